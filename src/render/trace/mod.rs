//! The tracers: integrators over an aggregate, as compute shaders.

mod accumulate;
mod aovs;
mod bvh;
mod cost;
mod emitters;
mod filters;
mod flights;
mod forecast;
mod hardware;
mod large;
mod metropolis;
mod plan;
mod schedule;
mod tracer;
mod upsample;

use glam::{Vec2, Vec3};

use self::accumulate::PixelIntegrator;
pub use self::accumulate::Tally;
pub use self::aovs::{Aov, Aovs};
use self::bvh::BvhAggregate;
pub use self::cost::{Cost, Costs, LONGEST_FLIGHT};
pub use self::emitters::{EMITTER_CONSTANTS, EmitterNode, EmitterRow};
pub use self::forecast::Forecast;
pub use self::metropolis::{
    Census, Chain, MLT_CONSTANTS, MltParameters, Phase, Seed, from_version_1,
};
use self::plan::Plan;
use self::schedule::Schedule;
pub use self::schedule::{Dispatch, SCHEDULE_CONSTANTS, WORKGROUP_LANES};
pub use self::tracer::{Ending, Pace, Tracer};
use super::film::Film;
use super::gpu_scene::GpuScene;
use super::shaders::{Flag, Variant};
use super::voxel::VoxelAggregate;
use super::{Picture, Probe, Progress, Settings};
use crate::accel::NONE;
use crate::gpu::{Binding, Gpu, Kernel, Launch, Pending, Result, Step, WorkQueue};
use crate::layout::shared_struct;
use crate::scene::NodeId;

/// Gives the nodes from the root down to what was picked, and the triangle if it is a mesh.
pub type Locator = Box<dyn Fn(&Pick) -> (Vec<NodeId>, Option<u32>) + Send>;

/// All that rays can hit, on the GPU. Its shaders take bindings 4 to 15.
pub trait Aggregate: Send {
    /// Uploads what depends on the settings.
    fn update(
        &mut self,
        gpu: &Gpu,
        gpu_scene: &GpuScene,
        settings: &Settings,
        work_queue: &mut WorkQueue,
    ) -> Result<()>;

    /// Adds the flags and the generated modules that its shaders need.
    fn specialise(&self, variant: Variant) -> Variant;

    fn bindings(&self) -> Vec<(&'static str, Binding<'_>)>;

    /// How many groups of four random numbers a Markov chain should keep.
    fn random_groups(&self, gpu_scene: &GpuScene) -> u32;

    fn locator(&self, gpu_scene: &GpuScene) -> Locator {
        let root = gpu_scene.scene.root;
        Box::new(move |_| (vec![root], None))
    }
}

/// A way to spend samples on an aggregate. It only plans work; a [`Tracer`] submits that.
trait Integrator: Send {
    /// Those of all its kernels that trace.
    fn schedules(&mut self) -> Vec<&mut Schedule>;

    /// Forgets the samples, and returns the step that has the device do so.
    fn restart(&mut self) -> Step;

    /// Makes a lane's unit of work shorter from the next restart on, if it can.
    fn shorten_units(&mut self) -> bool {
        false
    }

    /// Adds the work that fits, towards `spp` samples a pixel. The picture is to get `goal` in all.
    fn plan(&mut self, plan: &mut Plan, spp: u32, goal: u32);

    /// The Markov chains that it runs side by side.
    fn chains(&self) -> u32 {
        0
    }

    /// How far it will have come when all that it has planned has run.
    fn mark(&self) -> Mark;

    /// The dispatch that writes the colours and the variances.
    fn bind_resolve(&self, context: &Context, film: &Film) -> Result<Launch>;

    /// What has to run before that, each time.
    fn before_resolve(&self) -> Option<Step> {
        None
    }

    /// The words that make its state together with the counters of a mark that has been proved.
    fn save(&self, mark: &Mark, work_queue: &mut WorkQueue) -> Pending<Vec<u32>>;

    /// Goes on from a saved state. False if that is not of this kind of integrator and this size.
    fn restore(&mut self, gpu: &Gpu, counters: &[u32], words: &[u32]) -> bool;
}

/// A point in an integrator's work.
#[derive(Clone)]
struct Mark {
    progress: Progress,
    counters: Vec<u32>,
}

/// The picture in an integrator's state, worked out on the host.
pub fn estimate(settings: &Settings, counters: &[u32], words: &[u32]) -> Option<Picture> {
    match counters {
        [_, _] => PixelIntegrator::estimate(settings.region().size, words),
        _ => metropolis::estimate(settings, counters, words),
    }
}

/// The step that fills buffers with zeros.
fn clearing(buffers: Vec<&wgpu::Buffer>) -> Step {
    let buffers: Vec<_> = buffers.into_iter().cloned().collect();
    Box::new(move |batch| buffers.iter().for_each(|b| batch.encoder.clear_buffer(b, 0, None)))
}

/// Buffers that were read back, one after the other.
fn words_of(data: &[Vec<u8>]) -> Vec<u32> {
    let mut words = Vec::with_capacity(data.iter().map(|bytes| bytes.len() / 4).sum());
    for bytes in data {
        words.extend(bytes.as_chunks().0.iter().map(|&word| u32::from_ne_bytes(word)));
    }
    words
}

/// What every dispatch needs.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub gpu: &'a Gpu,
    pub gpu_scene: &'a GpuScene,
    pub aggregate: &'a dyn Aggregate,
    pub settings: &'a Settings,
}

shared_struct! {
    /// What one ray meets first.
    pub struct Pick {
        pub point: Vec3,
        /// [`NONE`] where nothing is hit.
        pub material: u32,
        /// Outward.
        pub normal: Vec3,
        pub part: u32,
        pub uv: Vec2,
        pub record: u32,
        pub instance: u32,
    }
}

pub fn new_aggregate(gpu: &Gpu, gpu_scene: &GpuScene) -> Result<Box<dyn Aggregate>> {
    Ok(match &gpu_scene.scene.voxels {
        Some(voxels) => Box::new(VoxelAggregate::new(gpu, voxels)?),
        None => Box::new(BvhAggregate::new(gpu, gpu_scene)?),
    })
}

impl Context<'_> {
    pub fn variant(&self, root: &'static str) -> Variant {
        let variant =
            self.gpu_scene.variant(root).with(Flag::Lens, self.gpu_scene.frame.lens_radius > 0.0);
        let variant = variant.with(Flag::Interleaved, self.gpu.capabilities.lockstep_lanes);
        self.aggregate.specialise(variant)
    }

    /// Binds the GPU scene's and the aggregate's resources besides `own`.
    pub fn bind(
        &self,
        kernel: &Kernel,
        own: &[(&'static str, Binding)],
        groups: [u32; 2],
    ) -> Launch {
        let bindings = [own, &self.gpu_scene.bindings(), &self.aggregate.bindings()].concat();
        kernel.bind(self.gpu, &bindings, groups)
    }

    pub fn probe(
        &self,
        work_queue: &mut WorkQueue,
        pixel: [u32; 2],
    ) -> Result<Pending<Option<Probe>>> {
        let [x, y] = [0, 1].map(|i| (pixel[i] as f32 + 0.5) / self.settings.size[i] as f32);
        let film = self.gpu.uniform("film", &[x, y, 0.0, 0.0]);
        let result = self.gpu.storage("pick", size_of::<Pick>() as u64);
        let kernel = self.gpu.kernel(&self.variant("kernels/probe"))?;
        let bindings = [("film", Binding::Buffer(&film)), ("pick", Binding::Buffer(&result))];
        work_queue.add(vec![self.bind(&kernel, &bindings, [1, 1]).into()]);
        let (locate, origin) = (self.aggregate.locator(self.gpu_scene), self.gpu_scene.origin);
        Ok(work_queue.read(vec![&result]).map(move |data| {
            let seen: Pick = bytemuck::pod_read_unaligned(&data[0]);
            (seen.material != NONE).then(|| {
                let (path, triangle) = locate(&seen);
                let (point, normal) = (origin + seen.point.as_dvec3(), seen.normal.as_dvec3());
                let material = seen.material as usize;
                Probe { path, triangle, material, point, normal, uv: seen.uv }
            })
        }))
    }
}
