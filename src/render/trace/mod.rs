//! The tracers: samplers over a path function, as compute shaders.

mod accumulate;
mod classic;
mod emitters;
mod guides;
mod leaf;
mod metropolis;
mod quota;
mod sweep;

use std::time::Duration;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

use super::film::Film;
use super::stage::Stage;
use super::voxel::VoxelWorld;
use super::{Mode, Probe, Progress, Settings};
use crate::accel::NONE;
use crate::gpu::{Binding, Gpu, Kernel, Program, Result};
use crate::scene::NodeId;
use accumulate::Accumulator;
use classic::ClassicWorld;
pub use guides::Guides;
use metropolis::Metropolis;
#[cfg(test)]
pub use {
    metropolis::{Chain, Parameters},
    sweep::Work,
};

/// A kind of scene on the GPU. Its shaders supply the path function, and take bindings 4 to 15.
pub trait World: Send {
    /// Uploads what depends on the settings.
    fn update(&mut self, gpu: &Gpu, stage: &Stage, settings: &Settings) -> Result<()>;

    /// Adds the flags and the generated modules that its shaders need.
    fn specialise(&self, program: Program) -> Program;

    fn bindings(&self) -> Vec<(&'static str, Binding<'_>)>;

    /// How many groups of four random numbers a Markov chain should keep.
    fn random_groups(&self, stage: &Stage) -> u32;

    /// The nodes from the root down to what was sighted, and the triangle if it is a mesh.
    fn locate(&self, stage: &Stage, _sighting: &Sighting) -> (Vec<NodeId>, Option<u32>) {
        (vec![stage.scene.root], None)
    }
}

/// A way to spend samples on a path function.
pub trait Sampler: Send {
    /// Makes one dispatch of about `budget`, towards `spp` samples a pixel.
    fn advance(&mut self, context: &Context, budget: Duration, spp: u32) -> Result<()>;

    fn progress(&self) -> Progress;

    /// Writes the colours and the variances so far. `coverage` is the guides' albedo texture.
    fn resolve(
        &self,
        context: &Context,
        film: &Film,
        coverage: Option<&wgpu::TextureView>,
    ) -> Result<()>;

    /// Counters, and the buffers that hold the rest of its state.
    fn state(&self) -> (Vec<u32>, Vec<&wgpu::Buffer>);

    /// Takes the counters of [`Self::state`], and sizes the buffers for them. False if they are
    /// not of this kind of sampler.
    fn restore(&mut self, context: &Context, counters: &[u32]) -> bool;
}

/// What every dispatch needs.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub gpu: &'a Gpu,
    pub stage: &'a Stage,
    pub world: &'a dyn World,
    pub settings: &'a Settings,
}

/// Twin: `Sighting` in `kernels/features.wesl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Sighting {
    pub point: Vec3,
    pub material: u32,
    pub normal: Vec3,
    pub part: u32,
    pub uv: Vec2,
    pub record: u32,
    pub instance: u32,
}

pub fn new_world(gpu: &Gpu, stage: &Stage) -> Result<Box<dyn World>> {
    Ok(match &stage.scene.voxels {
        Some(voxels) => Box::new(VoxelWorld::new(gpu, voxels)?),
        None => Box::new(ClassicWorld::new(gpu, stage)?),
    })
}

impl Context<'_> {
    /// The sampler for the settings' mode, compiled and with no samples.
    pub fn new_sampler(&self) -> Result<Box<dyn Sampler>> {
        Ok(match self.settings.mode.on(&self.stage.scene) {
            Mode::Mlt if self.settings.metropolis.perturbation > 0.0 => {
                Box::new(Metropolis::new(self)?)
            }
            mode => Box::new(Accumulator::new(self, mode == Mode::Ray)?),
        })
    }

    pub fn program(&self, root: &'static str) -> Program {
        let program = self.stage.program(root).with("lens", self.stage.frame.lens_radius > 0.0);
        self.world.specialise(program.with("metropolis", root == metropolis::KERNEL))
    }

    /// Dispatches with the stage's and the world's bindings besides `own`.
    pub fn dispatch(&self, kernel: &Kernel, own: &[(&'static str, Binding)], groups: [u32; 2]) {
        let bindings = [own, &self.stage.bindings(), &self.world.bindings()].concat();
        kernel.dispatch(self.gpu, &bindings, groups);
    }

    pub fn probe(&self, pixel: [u32; 2]) -> Result<Option<Probe>> {
        let [x, y] = [0, 1].map(|i| (pixel[i] as f32 + 0.5) / self.settings.size[i] as f32);
        let film = self.gpu.uniform("film", &[x, y, 0.0, 0.0]);
        let result = self.gpu.storage("sighting", size_of::<Sighting>() as u64);
        let kernel = self.gpu.kernel(&self.program("kernels/probe"))?;
        let bindings = [("film", Binding::Buffer(&film)), ("sighting", Binding::Buffer(&result))];
        self.dispatch(&kernel, &bindings, [1, 1]);
        let seen = self.gpu.read::<Sighting>(&result)?[0];
        Ok((seen.material != NONE).then(|| {
            let (path, triangle) = self.world.locate(self.stage, &seen);
            let (point, normal) =
                (self.stage.origin + seen.point.as_dvec3(), seen.normal.as_dvec3());
            Probe { path, triangle, material: seen.material as usize, point, normal, uv: seen.uv }
        }))
    }
}
