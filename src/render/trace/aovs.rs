//! Arbitrary output variables (AOVs): albedo, coverage, normal and depth for each pixel, from
//! `kernels/aovs.wesl`. They guide the denoiser, the history and the upsampler.

use glam::Vec3;

use super::schedule::Schedule;
use super::{Context, Cost, clearing};
use crate::gpu::{Binding, Result, Step};
use crate::layout::shared_struct;
use crate::render::film::float_texture;

shared_struct! {
    /// What the denoiser knows of a pixel. Its depth and normal are zero where nothing is hit.
    pub struct Aov {
        albedo: Vec3,
        /// 1 where the camera ray hits something.
        coverage: f32,
        normal: Vec3,
        depth: f32,
    }
}

pub struct Aovs {
    /// Its unit is a sample.
    pub schedule: Schedule,
    /// The albedo, and the share of the pixel that the scene covers.
    pub albedo: wgpu::TextureView,
    /// The mean normal and the distance from the eye; zero where nothing is hit.
    pub geometry: wgpu::TextureView,
    counts: wgpu::Buffer,
}

impl Aovs {
    /// More samples than this hardly change them.
    pub const SAMPLES: u32 = 16;

    /// `own` are bindings that take the place of the scene's.
    pub fn new(context: &Context, own: &[(&'static str, Binding)], cost: &Cost) -> Result<Self> {
        let (gpu, region) = (context.gpu, context.settings.region());
        let [albedo, geometry] = ["albedo", "geometry"]
            .map(|label| float_texture(gpu, label, region.size).create_view(&Default::default()));
        let means = gpu.storage("aovs", size_of::<Aov>() as u64 * region.pixels());
        let counts = gpu.storage("counts", size_of::<u32>() as u64 * region.pixels());
        let bindings = [
            ("aovs", Binding::Buffer(&means)),
            ("counts", Binding::Buffer(&counts)),
            ("albedo_out", Binding::Texture(&albedo)),
            ("geometry_out", Binding::Texture(&geometry)),
        ];
        let kernel = gpu.kernel(&context.variant("kernels/aovs"))?;
        let schedule = Schedule::new(context, &kernel, &[own, &bindings].concat(), 1, cost);
        Ok(Self { schedule, albedo, geometry, counts })
    }

    /// Forgets the samples, and returns the step that has the device do so.
    pub fn restart(&mut self) -> Step {
        self.schedule.restart(0, 1);
        self.clearing()
    }

    pub fn clearing(&self) -> Step {
        clearing(vec![&self.counts])
    }
}
