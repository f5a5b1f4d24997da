//! The renderer's interface.

use std::sync::Arc;
use std::time::Duration;

use glam::{DVec3, Vec2};

use super::Settings;
use crate::gpu::{Gpu, Result};
use crate::scene::{MaterialId, NodeId, Scene};

/// Linear RGBA with premultiplied alpha, the top row first.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub size: [u32; 2],
    pub pixels: Vec<[f32; 4]>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// The samples that every pixel has had. The rasterizer goes to 1 and no further.
    pub spp: u32,
    /// All samples so far, those of an unfinished pass too.
    pub samples: u64,
}

/// What the ray through a pixel's centre meets first.
#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    /// The nodes from the root down to the shape. Only the root in a voxel scene.
    pub path: Vec<NodeId>,
    /// The triangle, if the shape is a mesh.
    pub triangle: Option<u32>,
    pub material: MaterialId,
    pub point: DVec3,
    pub normal: DVec3,
    pub uv: Vec2,
}

/// The state of a traced render, from which it can go on exactly as it would have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    /// Their layout is the renderer's own, and starts with its version.
    pub words: Vec<u32>,
}

/// Renders one scene progressively. Every call blocks until its GPU work is done.
pub struct Renderer {
    settings: Settings,
    progress: Progress,
}

impl Renderer {
    /// The most pixels that one renderer takes; larger pictures are rendered in tiles.
    pub const MAX_PIXELS: u64 = 4 << 20;
    /// The longest side that one renderer takes.
    pub const MAX_SIDE: u32 = 8192;

    /// Does no work yet.
    pub fn new(_gpu: &Gpu, _scene: Arc<Scene>, settings: Settings) -> Self {
        Self { settings, progress: Progress::default() }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Starts afresh, unless nothing but `finish` has changed. The geometry is never rebuilt.
    pub fn configure(&mut self, settings: Settings) {
        self.settings = settings;
        self.progress = Progress::default();
    }

    /// Builds and compiles what the mode needs, which may take seconds. `step` does so too.
    pub fn prepare(&mut self) -> Result<()> {
        Ok(())
    }

    /// Adds samples for about `budget`, but none past `spp` a pixel.
    pub fn step(&mut self, _budget: Duration, spp: u32) -> Result<Progress> {
        self.progress.spp = if self.settings.is_raster() { 1 } else { spp };
        Ok(self.progress)
    }

    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// The linear picture so far, denoised if the settings say so.
    pub fn picture(&mut self) -> Result<Picture> {
        let region = self.settings.region();
        Ok(Picture { size: region.size, pixels: vec![[0.5; 4]; region.pixels() as usize] })
    }

    /// The picture so far as it is shown: tone-mapped, with overlays, and with straight alpha.
    pub fn display(&mut self) -> Result<image::RgbaImage> {
        let [width, height] = self.settings.region().size;
        Ok(image::RgbaImage::from_pixel(width, height, image::Rgba([90, 90, 90, 255])))
    }

    /// Looks along the ray through `pixel`, counted from the picture's top left.
    pub fn probe(&mut self, _pixel: [u32; 2]) -> Result<Option<Probe>> {
        Ok(None)
    }

    pub fn checkpoint(&mut self) -> Result<Checkpoint> {
        Ok(Checkpoint { words: Vec::new() })
    }

    /// Goes on from a checkpoint that was made with the same scene and settings.
    pub fn resume(&mut self, _checkpoint: &Checkpoint) -> Result<()> {
        Ok(())
    }
}
