//! The preview.

use super::Settings;
use super::stage::Stage;
use crate::gpu::{Gpu, Result};

pub struct Raster;

impl Raster {
    /// Tessellates and uploads `stage.scene`.
    pub fn new(_gpu: &Gpu, _stage: &Stage) -> Result<Self> {
        Ok(Self)
    }

    /// Compiles what `draw` will need.
    pub fn prepare(&mut self, _gpu: &Gpu, _stage: &Stage, _settings: &Settings) -> Result<()> {
        Ok(())
    }

    /// Draws `settings.region()`, and returns it as a float texture: linear, with premultiplied
    /// alpha. Wireframes and channels are shown as they are, with no exposure or tone map.
    pub fn draw(
        &mut self,
        gpu: &Gpu,
        _stage: &Stage,
        settings: &Settings,
    ) -> Result<wgpu::Texture> {
        let usage = wgpu::TextureUsages::RENDER_ATTACHMENT;
        Ok(gpu.texture("preview", settings.region().size, wgpu::TextureFormat::Rgba16Float, usage))
    }

    /// Draws edges, grid and outline over a finished `Rgba8Unorm` picture with straight alpha.
    pub fn overlay(
        &mut self,
        _gpu: &Gpu,
        _stage: &Stage,
        _settings: &Settings,
        _target: &wgpu::Texture,
    ) -> Result<()> {
        Ok(())
    }
}
