//! One picture from start to file: limits on samples and time, tiles, stopping and resuming.

mod compare;
mod destination;
mod files;
mod identity;
mod merge;
mod overrides;
mod resume;
mod run;
#[cfg(test)]
mod tests;
mod tiles;

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use glam::Vec3;
use image::RgbaImage;
use thiserror::Error;

pub use self::compare::{difference, psnr};
pub use self::destination::Kept;
pub use self::files::{EXTENSIONS, FileKind, read_environment, read_picture, write_display};
pub use self::identity::{Identity, RELEASE};
pub use self::merge::{Merger, Part};
pub use self::overrides::Overrides;
pub use self::resume::lacking_in;
pub use self::run::{Run, Turn};
use self::tiles::Piece;
use super::{Progress, Settings};
use crate::scene::Scene;
use crate::{gpu, limits};

/// The most samples that a pixel takes: past it, a single-precision count stands still.
pub const MAX_SPP: u32 = 1 << 24;

#[derive(Debug, Error)]
pub enum Error {
    #[error(transparent)]
    Gpu(#[from] gpu::Error),
    #[error("cannot write {}: {}", .0.display(), .1)]
    Write(PathBuf, io::Error),
    #[error("cannot resume from {}: {}", .0.display(), .1)]
    Resume(PathBuf, String),
    #[error("the picture is {0}")]
    Size(#[from] limits::Exceeded),
    #[error("{}. Opening it again did not help; the samples so far, {} a pixel, are saved in {}", .0, .1, .2.display())]
    Abandoned(gpu::Error, u32, PathBuf),
    #[error("{0}. Opening it again did not help, and there are no samples to save")]
    Unrendered(gpu::Error),
    #[error("the render was cancelled")]
    Cancelled,
}

#[derive(Clone)]
pub enum Output {
    /// Its extension gives the format.
    File(PathBuf),
    /// The report holds the picture as it is shown.
    Pixels,
}

#[derive(Clone)]
pub struct Job {
    pub scene: Arc<Scene>,
    pub settings: Settings,
    pub output: Output,
    /// Samples a pixel, those of a resumed render included. With no `time` either, the mode's.
    pub spp: Option<u32>,
    /// Every pixel gets one sample, however short this is.
    pub time: Option<Duration>,
    /// What is being rendered. With it, an EXR can be resumed.
    pub identity: Option<Identity>,
    /// Carries on from `output`.
    pub resume: bool,
    /// The least time between two saves of an unfinished EXR.
    pub refresh: Duration,
    /// The side of the tiles, if they are to be smaller than the renderer needs.
    pub tile_side: Option<u32>,
    /// The pixels whose linear colours the report is to give.
    pub metered: Vec<[u32; 2]>,
}

#[derive(Clone, Debug)]
pub struct Status {
    /// Of the whole job, in 0..=1.
    pub fraction: f32,
    /// In the tile at work.
    pub spp: u32,
    /// The devices that have failed so far.
    pub losses: u32,
    /// Whether it goes on from samples that another release made.
    pub is_inherited: bool,
    /// The longer render that was in the output's place.
    pub kept: Option<Kept>,
}

/// What the caller wants after hearing a [`Status`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Continue,
    /// Writes the picture as soon as every pixel has a sample.
    Finish,
}

#[derive(Clone, Debug)]
pub struct Report {
    /// The samples that every pixel has had, and all samples.
    pub progress: Progress,
    /// Spent on building and on compiling shaders.
    pub preparation: Duration,
    /// All the rest.
    pub duration: Duration,
    /// See [`Output::Pixels`].
    pub pixels: Option<RgbaImage>,
    /// One for each of [`Job::metered`].
    pub readings: Vec<Vec3>,
    /// The longer render that was in the output's place.
    pub kept: Option<Kept>,
}

impl Job {
    pub fn new(scene: Arc<Scene>, settings: Settings, output: Output) -> Self {
        Self {
            scene,
            settings,
            output,
            spp: None,
            time: None,
            identity: None,
            resume: false,
            refresh: Duration::from_secs(10),
            tile_side: None,
            metered: Vec::new(),
        }
    }

    /// The samples a pixel at which to stop. `earlier` is the goal of the render being resumed.
    fn goal(&self, earlier: Option<u32>) -> u32 {
        let default = self.settings.samples(&self.scene);
        match (self.spp, self.time) {
            _ if self.settings.is_raster() => 1,
            (Some(spp), _) => self.settings.pattern().rounded(spp),
            (None, Some(_)) => MAX_SPP,
            (None, None) => earlier.filter(|&goal| goal < MAX_SPP).unwrap_or(default),
        }
    }

    fn settings_for(&self, piece: &Piece) -> Settings {
        let whole = piece.rendered.size == self.settings.size;
        let mut settings = self.settings.clone();
        settings.sampling.count = self.spp.or(settings.sampling.count);
        Settings { tile: (!whole).then_some(piece.rendered), ..settings }
    }
}
