//! The denoiser: an à-trous filter whose taps are weighted by a small neural network.
//!
//! `shaders/denoise/prepare.wesl` packs the picture and its AOVs into two texels a pixel,
//! `atrous.wesl` runs over that with ever wider taps, and `finish.wesl` makes a picture again.

#[cfg(test)]
mod tests;

use wgpu::{TextureFormat, TextureUsages};

use super::bands::in_bands;
use super::film::{float_texture, view};
use crate::gpu::{Binding, Gpu, Launch, Result, Step};
use crate::layout::shared_struct;
use crate::render::shaders::Variant;

/// The distance between a pass's taps, in pixels. The network is trained for these.
const STRIDES: [u32; 7] = [1, 2, 4, 8, 16, 2, 1];

/// How far from a pixel another can be and still change it.
pub const REACH: u32 = {
    let (mut reach, mut pass) = (1, 0);
    while pass < STRIDES.len() {
        (reach, pass) = (reach + STRIDES[pass], pass + 1);
    }
    reach
};

/// With the first and the last.
pub const PASSES: u32 = STRIDES.len() as u32 + 2;

/// A traced picture and its AOVs.
#[derive(Clone)]
pub struct Noisy {
    /// The picture is this much of the top left corner of each texture.
    pub size: [u32; 2],
    /// `Rgba32Float`, linear, with premultiplied alpha.
    pub color: wgpu::Texture,
    /// In red, the variance of the pixel's mean luminance, as if samples were independent.
    pub variance: wgpu::Texture,
    /// See [`super::trace::Aovs`].
    pub albedo: wgpu::TextureView,
    pub geometry: wgpu::TextureView,
}

shared_struct! {
    pub struct DenoisePass {
        size: [u32; 2],
        /// The distance between taps, in pixels.
        stride: u32,
        /// Which of [`STRIDES`] that is.
        number: u32,
    }
}

/// The passes, bound to one noisy picture.
pub struct Denoiser {
    samples: wgpu::Buffer,
    pub launches: Vec<Launch>,
    /// `Rgba32Float`.
    pub clean: wgpu::Texture,
}

impl Denoiser {
    pub fn new(gpu: &Gpu, noisy: &Noisy) -> Result<Self> {
        let (size, usage) = (noisy.size, TextureUsages::STORAGE_BINDING);
        let texture = || view(&gpu.texture("denoising", size, TextureFormat::Rgba32Uint, usage));
        // Each pass reads one pair and writes the other.
        let packed = [(); 2].map(|()| [texture(), texture()]);
        let (clean, samples) = (float_texture(gpu, "denoised", size), gpu.uniform("samples", &0));
        let [color, variance, clean_out] = [&noisy.color, &noisy.variance, &clean].map(view);

        let filters = (0..).zip(STRIDES).map(|(number, stride)| ("denoise/atrous", number, stride));
        let passes = [("denoise/prepare", 0, 0)].into_iter().chain(filters).chain([(
            "denoise/finish",
            0,
            0,
        )]);
        let mut launches = Vec::new();
        for (index, (root, number, stride)) in passes.enumerate() {
            let pass = gpu.uniform("denoising", &DenoisePass { size, stride, number });
            let (read, written) = (&packed[index % 2], &packed[1 - index % 2]);
            let bindings = [
                ("this_pass", Binding::Buffer(&pass)),
                ("samples", Binding::Buffer(&samples)),
                ("colors", Binding::Texture(&color)),
                ("variances", Binding::Texture(&variance)),
                ("albedos", Binding::Texture(&noisy.albedo)),
                ("geometries", Binding::Texture(&noisy.geometry)),
                ("lights_in", Binding::Texture(&read[0])),
                ("aovs_in", Binding::Texture(&read[1])),
                ("lights_out", Binding::Texture(&written[0])),
                ("aovs_out", Binding::Texture(&written[1])),
                ("clean_out", Binding::Texture(&clean_out)),
            ];
            let kernel = gpu.kernel(&Variant::new(root))?;
            launches.extend(in_bands(gpu, size, |band, groups| {
                kernel.bind(gpu, &[&bindings[..], &[band]].concat(), groups)
            }));
        }
        Ok(Self { samples, launches, clean })
    }

    /// The step that tells the passes how many samples each pixel has.
    pub fn setting(&self, spp: u32) -> Step {
        let samples = self.samples.clone();
        Box::new(move |batch| batch.write(&samples, &spp))
    }
}
