//! What one load shares between its readers: the files, the images and the warnings.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Diagnostic, Result, Source, bundled};
use crate::scene::{Image, ImageId};

/// What the user says about how to read a file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LoadOptions {
    /// The name of a format; `None` lets the content decide.
    pub format: Option<String>,
    /// Each is `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
    /// A command that the text goes through first.
    pub preprocess: Option<String>,
    /// The radius of points and lines.
    pub line_radius: Option<f64>,
}

#[derive(Debug, Default)]
pub struct Loader {
    pub options: LoadOptions,
    pub files: Vec<PathBuf>,
    pub images: Vec<Arc<Image>>,
    pub warnings: Vec<Diagnostic>,
}

impl Loader {
    /// Reads a regular or bundled file.
    pub fn read(&mut self, path: &Path) -> Result<Source> {
        self.files.push(path.to_owned());
        let bytes = match bundled::bytes(path) {
            Some(bytes) => bytes.to_vec(),
            None => std::fs::read(path).map_err(|cause| Diagnostic::about(path, cause))?,
        };
        Ok(Source::new(self.files.len() as u32 - 1, path.to_owned(), bytes))
    }

    /// Finds and reads the file that `from` names at `offset`. An error points there.
    pub fn open(&mut self, reference: &str, from: &Source, offset: usize) -> Result<Source> {
        let path = bundled::beside(&from.path, reference)
            .unwrap_or_else(|| from.path.with_file_name("").join(reference));
        self.read(&path)
            .map_err(|e| from.at(offset, format!("cannot read `{reference}`: {}", e.message)))
    }

    /// The image that `from` names at `offset`, decoded once. One that is missing or broken
    /// gets a warning and `None`; one that is over a limit is an error.
    pub fn image(
        &mut self,
        reference: &str,
        from: &Source,
        offset: usize,
    ) -> Result<Option<ImageId>> {
        let decoded = self
            .open(reference, from, offset)
            .ok()
            .and_then(|file| image::load_from_memory(&file.bytes).ok());
        let Some(decoded) = decoded.map(image::DynamicImage::into_rgba8) else {
            self.warn(from, offset, format!("cannot read `{reference}`"));
            return Ok(None);
        };
        let size = decoded.dimensions().into();
        let texels = decoded.pixels().map(|p| p.0).collect();
        Ok(Some(self.add_image(Image { name: reference.to_owned(), size, texels })))
    }

    pub fn add_image(&mut self, image: Image) -> ImageId {
        self.images.push(Arc::new(image));
        self.images.len() - 1
    }

    /// Records a warning at this offset into the text of `source`.
    pub fn warn(&mut self, source: &Source, offset: usize, message: impl Display) {
        self.warnings.push(source.at(offset, message));
    }
}
