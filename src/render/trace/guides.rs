//! Albedo, coverage, normal and depth for each pixel. Twin: `kernels/guides.wesl`.

use std::time::Duration;

use super::Context;
use super::sweep::Sweep;
use crate::gpu::{Binding, Result};
use crate::render::film::float_texture;

pub struct Guides {
    sweep: Sweep,
    means: wgpu::Buffer,
    /// The albedo, and the share of the pixel that the scene covers.
    pub albedo: wgpu::TextureView,
    /// The mean normal and the distance from the eye; zero where nothing is hit.
    pub geometry: wgpu::TextureView,
}

impl Guides {
    /// More samples than this hardly change them.
    pub const SAMPLES: u32 = 16;

    pub fn new(context: &Context) -> Result<Self> {
        let (gpu, region) = (context.gpu, context.settings.region());
        let texture =
            |label| float_texture(gpu, label, region.size).create_view(&Default::default());
        let mut guides = Self {
            sweep: Sweep::over_pixels(context, gpu.kernel(&context.program("kernels/guides"))?, 1),
            means: gpu.storage("guides", 32 * region.pixels()),
            albedo: texture("albedo"),
            geometry: texture("geometry"),
        };
        guides.advance(context, Duration::ZERO, 0)?;
        Ok(guides)
    }

    /// Samples a pixel.
    pub fn done(&self) -> u32 {
        self.sweep.done
    }

    /// Makes one dispatch of about `budget`, towards `spp` samples a pixel.
    pub fn advance(&mut self, context: &Context, budget: Duration, spp: u32) -> Result<()> {
        let bindings = [
            ("guides", Binding::Buffer(&self.means)),
            ("albedo_out", Binding::Texture(&self.albedo)),
            ("geometry_out", Binding::Texture(&self.geometry)),
        ];
        match spp {
            0 => self.sweep.warm_up(context, &bindings),
            _ => self.sweep.advance(context, &bindings, budget, spp),
        }
    }
}
