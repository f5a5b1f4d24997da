//! Reading a scene, asking what it holds, and writing it or its picture.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Error, Options};
use crate::formats::{self, Loaded};
use crate::gpu::Gpu;
use crate::render::job::{self, Flow, Job, Output};
use crate::source::{Diagnostic, LoadOptions};
use crate::{export, scene};

/// A scene in any format that scenelens reads. Clones share it.
#[derive(Clone)]
pub struct Scene {
    pub(super) inner: Arc<scene::Scene>,
    format: &'static str,
    warnings: Arc<[String]>,
}

/// A picture as it is shown.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Image {
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// Four bytes a pixel, the top row first.
    pub rgba: Vec<u8>,
}

impl Scene {
    /// Reads a file. Its content decides its format.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::of(formats::load(path.as_ref(), &LoadOptions::default()))
    }

    /// Reads `bytes` as if they were the file `name`: messages give that name, and the files that
    /// the scene refers to are looked for beside it.
    pub fn from_bytes(name: impl AsRef<Path>, bytes: &[u8]) -> Result<Self, Error> {
        Self::of(formats::load_bytes(name.as_ref(), bytes, &LoadOptions::default()))
    }

    fn of(loaded: Result<Loaded, Diagnostic>) -> Result<Self, Error> {
        let Loaded { scene, format, warnings, .. } = loaded.map_err(Error::of)?;
        let warnings = warnings.iter().map(ToString::to_string).collect();
        Ok(Self { inner: Arc::new(scene), format: format.name, warnings })
    }

    /// The name of its format, as `--format` takes it.
    pub fn format(&self) -> &str {
        self.format
    }

    /// What could not be read, each with its file and line.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The names of the files that it needs, and that are missing or broken. Its picture is right
    /// only if there are none.
    pub fn lacking(&self) -> Vec<&str> {
        self.inner.inputs.lacking(true)
    }

    /// The width and height of the picture that the file asks for.
    pub fn size(&self) -> [u32; 2] {
        self.inner.size
    }

    /// The least and the greatest corner of the box round its shapes, if it has any.
    pub fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        let bounds = self.inner.bounds;
        (!bounds.is_empty()).then(|| [bounds.min.into(), bounds.max.into()])
    }

    /// Each instance of a shape counts.
    pub fn shape_count(&self) -> u64 {
        self.inner.shape_count()
    }

    /// Renders on the best adapter, and waits for the picture. A device that is lost is opened
    /// again. To share a device, or not to wait, use a [`Renderer`](super::Renderer).
    pub fn render(&self, options: &Options) -> Result<Image, Error> {
        let (settings, samples) = options.applied_to(&self.inner)?;
        let job = Job::new(Arc::clone(&self.inner), settings, Output::Pixels);
        let gpu = Gpu::new(None).map_err(Error::of_device)?;
        let report = Job { spp: Some(samples), ..job }.run(gpu, &mut |_| Flow::Continue);
        let pixels = report.map_err(|cause| match cause {
            job::Error::Gpu(cause) | job::Error::Unrendered(cause) => Error::of_device(cause),
            cause => Error::of(cause),
        })?;
        let pixels = pixels.pixels.unwrap_or_default();
        Ok(Image { width: pixels.width(), height: pixels.height(), rgba: pixels.into_raw() })
    }

    /// Writes the scene in the format that the path's extension names, as `scenelens convert`
    /// does. Returns a sentence for each thing that the format cannot hold.
    pub fn export(&self, path: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        let path = path.as_ref();
        let exported = exporter_for(path)?.export(&self.inner, path);
        Ok(exported.map_err(|cause| cannot_write(path, cause))?.losses)
    }

    /// The files, other than the scene's own, whose content [`Self::export`] would put into
    /// `path` or beside it. A scene can name any file, so look before you pass an export on.
    pub fn export_holds(&self, path: impl AsRef<Path>) -> Result<Vec<PathBuf>, Error> {
        Ok(exporter_for(path.as_ref())?.holds(&self.inner))
    }
}

fn exporter_for(path: &Path) -> Result<&'static export::Exporter, Error> {
    export::exporter_for(path).ok_or_else(|| cannot_write(path, "no format has this extension"))
}

fn cannot_write(path: &Path, cause: impl fmt::Display) -> Error {
    Error::of(format_args!("cannot write {}: {cause}", path.display()))
}

impl fmt::Debug for Scene {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Scene").field("format", &self.format).finish_non_exhaustive()
    }
}
