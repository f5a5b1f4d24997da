//! A picture from another renderer, held against ours.

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Color32, ColorImage};

use super::pictures;
use crate::render::{Picture, job};
use crate::source::Files;

/// What the difference view multiplies by, so that small errors show.
pub const GAIN: f32 = 4.0;

pub struct Comparison {
    pub path: PathBuf,
    pub theirs: Arc<ColorImage>,
    /// The files that this picture lacked, if it is itself an EXR that scenelens rendered.
    pub lacking: Vec<String>,
    pub layout: Layout,
    /// How much of the width, from the left, shows their picture.
    pub wipe: f32,
    /// How it compares with our latest finished picture.
    pub verdict: Option<Verdict>,
}

pub struct Verdict {
    pub ours: Arc<ColorImage>,
    /// `None` while our picture lacks a file, since the number would blame the other renderer.
    pub psnr: Option<f64>,
    pub difference: Arc<ColorImage>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Wipe,
    Difference,
    Theirs,
    Ours,
}

impl Comparison {
    pub fn read(path: &Path) -> Result<Self, String> {
        let file = Files::default().read_whole(path).map(Cursor::new);
        let picture = file.and_then(|file| crate::picture::decode_picture(file, path));
        let Picture { size, pixels } = picture.map_err(|cause| cause.to_string())?;
        if pictures::renderable(size) != size {
            return Err("it is too large for the window; use `scenelens compare`".to_owned());
        }
        let to_bytes = |pixel: &[f32; 4]| {
            let [r, g, b, _] = pixel.map(|value| (value * 255.0).round() as u8);
            Color32::from_rgb(r, g, b)
        };
        let theirs =
            ColorImage::new(size.map(|side| side as usize), pixels.iter().map(to_bytes).collect());
        Ok(Self {
            path: path.to_owned(),
            theirs: Arc::new(theirs),
            lacking: job::lacking_in(path),
            layout: Layout::Wipe,
            wipe: 0.5,
            verdict: None,
        })
    }

    /// The size at which ours must be rendered.
    pub fn size(&self) -> [u32; 2] {
        self.theirs.size.map(|side| side as u32)
    }

    /// Brings the verdict up to date. `ours` is `None` while the view has no finished picture, and
    /// `is_whole` says that it lacks no file.
    pub fn judge(&mut self, ours: Option<&Arc<ColorImage>>, is_whole: bool) {
        let ours = ours.filter(|ours| ours.size == self.theirs.size);
        if ours.map(Arc::as_ptr) == self.verdict.as_ref().map(|verdict| Arc::as_ptr(&verdict.ours))
        {
            return;
        }
        self.verdict = ours.map(|ours| {
            let [a, b] = [ours, &self.theirs].map(|image| as_picture(image));
            let difference = Arc::new(pictures::for_screen(&job::difference(&a, &b, GAIN)));
            let is_whole = is_whole && self.lacking.is_empty();
            Verdict {
                ours: Arc::clone(ours),
                psnr: is_whole.then(|| job::psnr(&a, &b)),
                difference,
            }
        });
    }
}

/// The image's displayed values as a picture, from 0 to 1 and not made linear.
pub fn as_picture(image: &ColorImage) -> Picture {
    let pixels = image.pixels.iter().map(|pixel| pixel.to_normalized_gamma_f32()).collect();
    Picture { size: image.size.map(|side| side as u32), pixels }
}
