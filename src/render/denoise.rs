//! The denoiser.

use crate::gpu::{Gpu, Result};

/// A traced picture and its guides, all of one size.
pub struct Noisy<'a> {
    /// `Rgba32Float`, linear, with premultiplied alpha.
    pub color: &'a wgpu::Texture,
    /// `R32Float`: the variance of the pixel's mean luminance, as if samples were independent.
    pub variance: &'a wgpu::Texture,
    /// See [`super::trace::Guides`].
    pub albedo: &'a wgpu::TextureView,
    pub geometry: &'a wgpu::TextureView,
    pub spp: u32,
}

#[derive(Default)]
pub struct Denoiser {}

impl Denoiser {
    /// Returns an `Rgba32Float` texture that can be copied from.
    pub fn run(&mut self, _gpu: &Gpu, noisy: &Noisy) -> Result<wgpu::Texture> {
        Ok(noisy.color.clone())
    }
}
