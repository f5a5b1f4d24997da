//! Samples each pixel by itself, for ray mode and path mode, with `kernels/accumulate.wesl`.

use super::plan::Plan;
use super::schedule::Schedule;
use super::{Context, Costs, Integrator, Mark, clearing};
use crate::gpu::{Binding, Gpu, Launch, Pending, Result, Step, WorkQueue};
use crate::layout::shared_struct;
use crate::render::film::Film;
use crate::render::shaders::{Flag, Variant};
use crate::render::{Picture, Progress};

pub const KERNEL: &str = "kernels/accumulate";
/// Ray mode starts with slices of at most about this many shadow rays to a point.
const SLICE_SHADOW_RAYS: u32 = 64;
pub const LONGEST_PASS: u32 = 64;

shared_struct! {
    /// Of one pixel.
    pub struct Tally {
        pub units: u32,
        /// The sum of their squared luminances.
        pub squares: f32,
    }
}

/// What each pixel's samples have come to.
pub struct Sums {
    colors: wgpu::Buffer,
    tallies: wgpu::Buffer,
}

impl Sums {
    /// The words that a pixel takes in a checkpoint: all colours come first, and then all tallies.
    pub const WORDS: usize = 6;

    pub fn new(gpu: &Gpu, pixels: u64) -> Self {
        Self {
            colors: gpu.storage("sums", size_of::<[f32; 4]>() as u64 * pixels),
            tallies: gpu.storage("tallies", size_of::<Tally>() as u64 * pixels),
        }
    }

    pub fn bindings(&self) -> [(&'static str, Binding<'_>); 2] {
        [("sums", Binding::Buffer(&self.colors)), ("tallies", Binding::Buffer(&self.tallies))]
    }

    pub fn buffers(&self) -> Vec<&wgpu::Buffer> {
        vec![&self.colors, &self.tallies]
    }

    /// The colours and the tallies in a checkpoint's words, if there are so many.
    pub fn parse(words: &[u32], pixels: usize) -> Option<(&[[f32; 4]], &[Tally])> {
        let (colors, tallies) = words.split_at_checked(4 * pixels)?;
        (tallies.len() == 2 * pixels)
            .then(|| (bytemuck::cast_slice(colors), bytemuck::cast_slice(tallies)))
    }

    /// False unless every pixel has `done` units: one that had not would catch up in one dispatch.
    pub fn restore(&self, gpu: &Gpu, words: &[u32], done: u32) -> bool {
        let parsed = Self::parse(words, self.tallies.size() as usize / size_of::<Tally>());
        let sound = parsed.filter(|(_, tallies)| tallies.iter().all(|tally| tally.units >= done));
        sound.is_some_and(|(colors, tallies)| {
            gpu.write(&self.colors, colors);
            gpu.write(&self.tallies, tallies);
            true
        })
    }
}

pub struct PixelIntegrator {
    schedule: Schedule,
    pixels: u64,
    /// Ray mode does a sample's lights in this many parts, to keep each part short.
    slices: u32,
    most_slices: u32,
    sums: Sums,
}

impl PixelIntegrator {
    pub fn new(context: &Context, whitted: bool, costs: &Costs) -> Result<Self> {
        let Context { gpu, gpu_scene, settings, .. } = *context;
        let opaque = whitted && gpu_scene.scene.conventions.opaque_shadows;
        let variant = context.variant(KERNEL).with(Flag::Whitted, whitted);
        let kernel = gpu.kernel(&variant.with(Flag::GlassPassesLight, !opaque))?;
        let most_slices = if whitted { gpu_scene.frame.light_count.max(1) } else { 1 };
        let slices =
            gpu_scene.shading.light_samples.div_ceil(SLICE_SHADOW_RAYS).clamp(1, most_slices);
        let pixels = settings.region().pixels();
        let sums = Sums::new(gpu, pixels);
        let mut schedule =
            Schedule::new(context, &kernel, &sums.bindings(), LONGEST_PASS, &costs.samples);
        schedule.restart(0, slices);
        Ok(Self { schedule, pixels, slices, most_slices, sums })
    }

    /// What `kernels/resolve.wesl` would make of the buffers in a checkpoint.
    pub fn estimate(size: [u32; 2], words: &[u32]) -> Option<Picture> {
        let (sums, tallies) = Sums::parse(words, (size[0] * size[1]) as usize)?;
        let mean = |(sum, tally): (&[f32; 4], &Tally)| sum.map(|s| s / tally.units.max(1) as f32);
        Some(Picture { size, pixels: sums.iter().zip(tallies).map(mean).collect() })
    }
}

impl Integrator for PixelIntegrator {
    fn schedules(&mut self) -> Vec<&mut Schedule> {
        vec![&mut self.schedule]
    }

    fn restart(&mut self) -> Step {
        self.schedule.restart(0, self.slices);
        clearing(self.sums.buffers())
    }

    fn shorten_units(&mut self) -> bool {
        let slices = (4 * self.slices).min(self.most_slices);
        std::mem::replace(&mut self.slices, slices) < slices
    }

    fn plan(&mut self, plan: &mut Plan, spp: u32, _: u32) {
        self.schedule.plan(plan, spp.saturating_mul(self.slices));
    }

    fn mark(&self) -> Mark {
        let done = self.schedule.done();
        let samples = self.schedule.mean_done() / f64::from(self.slices) * self.pixels as f64;
        let progress = Progress { spp: done / self.slices, samples: samples as u64 };
        Mark { progress, counters: vec![done, self.slices] }
    }

    fn bind_resolve(&self, context: &Context, film: &Film) -> Result<Launch> {
        film.resolve(context, &Variant::new("kernels/resolve"), &self.sums.bindings())
    }

    fn save(&self, _: &Mark, work_queue: &mut WorkQueue) -> Pending<Vec<u32>> {
        work_queue.read(self.sums.buffers()).map(|data| super::words_of(&data))
    }

    fn restore(&mut self, gpu: &Gpu, counters: &[u32], words: &[u32]) -> bool {
        let &[done, slices] = counters else { return false };
        self.slices = slices.clamp(1, self.most_slices);
        self.schedule.restart(done, self.slices);
        self.slices == slices && self.sums.restore(gpu, words, done)
    }
}
