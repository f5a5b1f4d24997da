//! The renderer's interface, over the rasterizer and the tracers.

mod frames;
mod queries;

use std::sync::Arc;
use std::time::Duration;

pub use self::frames::Developed;
pub use self::queries::Probe;
use super::film::Developer;
use super::gpu_scene::GpuScene;
use super::history::History;
use super::raster::Raster;
use super::trace::{self, Aggregate, Context, Costs, Forecast, Pace, Tracer};
use super::{Checkpoint, Mode, Settings};
use crate::gpu::{Error, Gpu, Pending, Result, WorkQueue};
use crate::scene::Scene;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// The samples that every pixel is known to have had. The rasterizer goes to 1 and no further.
    pub spp: u32,
    /// All samples so far, those of an unfinished pass too.
    pub samples: u64,
}

/// Renders one scene progressively, and never waits for the device.
///
/// [`Self::prepare`] does what is slow on the host, on any thread. Each turn of the caller's loop
/// then polls the device, and calls [`Self::frame`] to show the picture as it grows or
/// [`Self::advance`] only to add to it. What else is asked for comes as a [`Pending`] value some
/// turns later. Each part is made when it is first needed, and kept until a setting outdates it.
pub struct Renderer {
    scene: Arc<Scene>,
    settings: Settings,
    gpu_scene: Option<GpuScene>,
    raster: Option<Raster>,
    aggregate: Option<Box<dyn Aggregate>>,
    /// For the full picture and for a draft, so that going between the two makes nothing.
    outfits: [Outfit; 2],
    history: History,
    /// Of light transport, and of ray mode.
    costs: [Costs; 2],
    /// The device's work besides the tracer's.
    work_queue: WorkQueue,
    current: Current,
    /// The last to be dropped: see [`Gpu::release_check`].
    gpu: Gpu,
}

/// The resources for pictures of one size.
#[derive(Default)]
struct Outfit {
    tracer: Option<Tracer>,
    developer: Option<Developer>,
}

/// All that belongs to one choice of settings.
#[derive(Default)]
struct Current {
    has_gpu_scene: bool,
    has_aggregate: bool,
    /// The outfit's tracer holds this view's samples.
    has_tracer: bool,
    is_prepared: bool,
    drawing: Option<Drawing>,
    showing: frames::Showing,
}

/// The rasterizer's picture.
struct Drawing {
    linear: wgpu::Texture,
    /// `None` once it is drawn.
    proof: Option<Pending<Vec<Vec<u8>>>>,
}

/// What a tracer works with, borrowed all at once.
struct Tracing<'a> {
    context: Context<'a>,
    outfit: &'a mut Outfit,
    history: &'a mut History,
    work_queue: &'a mut WorkQueue,
    current: &'a mut Current,
}

impl Renderer {
    /// The most pixels that one renderer takes; larger pictures are rendered in tiles.
    pub const MAX_PIXELS: u64 = 4 << 20;
    /// The longest side that one renderer takes.
    pub const MAX_SIDE: u32 = 8192;

    /// Does no work yet.
    pub fn new(gpu: &Gpu, scene: Arc<Scene>, settings: Settings) -> Self {
        let (gpu_scene, raster, aggregate, outfits, history, costs, work_queue, current) =
            Default::default();
        let gpu = gpu.clone();
        Self {
            scene,
            settings,
            gpu_scene,
            raster,
            aggregate,
            outfits,
            history,
            costs,
            work_queue,
            current,
            gpu,
        }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    pub fn scene(&self) -> &Arc<Scene> {
        &self.scene
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Starts afresh, unless nothing but `finish` has changed; what is pending then never comes.
    /// The geometry is never rebuilt. After a mere move of the camera it is still prepared.
    pub fn configure(&mut self, settings: Settings) {
        if self.settings == settings {
            return;
        }
        if self.outfit().tracer.as_ref().is_some_and(Tracer::is_picturing)
            || self.work_queue.has_steps()
        {
            self.history.forget();
        }
        self.outfits.iter_mut().flat_map(|own| &mut own.tracer).for_each(Tracer::drop_picture);
        let keeps_tables = self.settings.shows_light_of(&settings);
        if !keeps_tables {
            self.outfits.iter_mut().flat_map(|own| &mut own.tracer).for_each(Tracer::unbind);
            self.history.forget();
        }
        self.settings.finish.clone_from(&settings.finish);
        (self.current.is_prepared, self.current.showing) = Default::default();
        if self.settings != settings {
            self.settings = settings;
            self.start_afresh();
        }
        // An error comes again when the caller prepares.
        if keeps_tables && self.guarded(Self::has_all_it_needs).unwrap_or(false) {
            self.prepare().ok();
        }
    }

    fn start_afresh(&mut self) {
        self.current = Current::default();
        self.history.turn();
        self.work_queue.abandon();
        self.raster.iter_mut().for_each(Raster::forget_marks);
    }

    /// Whether preparing would build, compile and allocate nothing.
    fn has_all_it_needs(&mut self) -> Result<bool> {
        if self.settings.is_raster() || self.settings.finish.has_overlays() {
            return Ok(false);
        }
        if self.outfit().tracer.is_none() {
            return Ok(false);
        }
        let Tracing { context, outfit, history, .. } = self.tracing()?;
        let (Some(tracer), Some(developer)) = (&outfit.tracer, &outfit.developer) else {
            return Ok(false);
        };
        Ok(tracer.suits(&context)
            && tracer.is_prepared(context.settings, history)
            && developer.suits(
                tracer.linear(),
                context.settings,
                &context.gpu_scene.scene.conventions,
            ))
    }

    /// Whether advancing, and asking for a picture, are now quick.
    pub fn is_prepared(&self) -> bool {
        self.current.is_prepared
    }

    /// Builds and compiles what the settings need, which may take seconds. Every call that needs
    /// it does so too.
    pub fn prepare(&mut self) -> Result<()> {
        if !self.current.is_prepared {
            self.guarded(|this| {
                this.update_gpu_scene()?;
                if this.settings.is_raster() { this.draw() } else { this.make_tracer() }?;
                this.prepare_frames()
            })?;
            self.current.is_prepared = true;
        }
        Ok(())
    }

    /// Learns what the device had done by its last poll, and gives it about `budget` of work in
    /// all: first for what is pending, and then samples, but none past `spp` a pixel.
    pub fn advance(&mut self, budget: Duration, spp: u32) -> Result<Progress> {
        if spp > 0 {
            self.prepare()?;
        }
        self.guarded(|this| {
            let may_sample = this.collect()?;
            if this.current.has_tracer {
                let pace =
                    Pace { budget, patience: Duration::ZERO, spp: spp * u32::from(may_sample) };
                let Tracing { context, outfit, work_queue, .. } = this.tracing()?;
                let tracer = outfit.tracer.as_mut().expect("it has one");
                while !work_queue.has_lasting() && tracer.submit(&context, pace, None) {}
            }
            Ok(())
        })?;
        Ok(self.progress())
    }

    /// Learns what has ended, and goes on with what is pending. Says whether samples may follow.
    fn collect(&mut self) -> Result<bool> {
        let Self { gpu, settings, outfits, work_queue, current, .. } = self;
        let mut is_spoilt = work_queue.collect(gpu)?;
        if let Some(drawing) = &mut current.drawing {
            drawing.proof.take_if(|proof| proof.try_take().is_some());
        }
        let tracer = outfits[usize::from(settings.draft.is_some())].tracer.as_mut();
        let mut has_aovs = true;
        if let Some(tracer) = tracer.filter(|_| current.has_tracer) {
            is_spoilt |= tracer.collect(gpu)?;
            has_aovs = tracer.has_aovs(settings);
        }
        if is_spoilt {
            current.showing.spoil();
        }
        // A picture that has been asked for waits for AOVs with as many samples as it has.
        if has_aovs || work_queue.has_lasting() {
            work_queue.submit(gpu);
        }
        // On a paced queue, samples would only hold up what is pending. And no receipt would show
        // that a sample was traced through a structure that was never built.
        let is_clear = if gpu.is_paced() { work_queue.is_empty() } else { !work_queue.has_steps() };
        Ok(is_clear && !work_queue.has_lasting())
    }

    /// Whether any work is in flight, or still to be submitted for what is pending.
    pub fn is_busy(&self) -> bool {
        !self.work_queue.is_empty() || self.tracer().is_some_and(Tracer::is_busy)
    }

    pub fn progress(&self) -> Progress {
        match (self.tracer(), &self.current.drawing) {
            (Some(tracer), _) => tracer.progress(),
            (None, Some(Drawing { proof: None, .. })) => {
                Progress { spp: 1, samples: self.settings.region().pixels() }
            }
            _ => Progress::default(),
        }
    }

    /// The Markov chains that run side by side; 0 outside Metropolis.
    pub fn chains(&self) -> u32 {
        self.tracer().map_or(0, Tracer::chains)
    }

    /// The state of the samples that have been proved so far. More may be added until it comes.
    pub fn checkpoint(&mut self) -> Result<Pending<Checkpoint>> {
        self.prepare()?;
        let tracer = self.outfits[self.outfit_index()].tracer.as_ref();
        Ok(match tracer.filter(|_| self.current.has_tracer) {
            Some(tracer) => Checkpoint::of(tracer, &mut self.work_queue),
            None => self.work_queue.add(Vec::new()).map(|_| Checkpoint { words: Vec::new() }),
        })
    }

    /// Goes on from a checkpoint that was made with the same scene and settings.
    pub fn resume(&mut self, checkpoint: &Checkpoint) -> Result<()> {
        if self.settings.is_raster() {
            return Ok(());
        }
        self.discard_tracer();
        self.prepare()?;
        self.guarded(|this| {
            let Tracing { context, outfit, .. } = this.tracing()?;
            let tracer = outfit.tracer.as_mut().expect("it is prepared");
            checkpoint.restore(context.gpu, context.settings, tracer)
        })
        .inspect_err(|_| self.discard_tracer())
    }

    fn discard_tracer(&mut self) {
        self.outfits[self.outfit_index()].tracer = None;
        self.start_afresh();
    }

    /// Gives up all work, and returns a renderer's samples by copies alone: a device that runs no
    /// dispatch may still make those. `None` if there are none.
    pub(super) fn salvage(&mut self) -> Option<(Progress, Pending<Checkpoint>)> {
        let tracer = self.outfits[self.outfit_index()].tracer.take();
        let tracer = tracer.filter(|_| std::mem::take(&mut self.current).has_tracer)?;
        self.work_queue = WorkQueue::default();
        Some((tracer.progress(), Checkpoint::of(&tracer, &mut self.work_queue)))
    }

    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.gpu.clone().guard(|| work(self))
    }

    fn outfit_index(&self) -> usize {
        self.settings.draft.is_some().into()
    }

    fn outfit(&self) -> &Outfit {
        &self.outfits[self.outfit_index()]
    }

    /// The one that holds this view's samples.
    fn tracer(&self) -> Option<&Tracer> {
        self.outfit().tracer.as_ref().filter(|_| self.current.has_tracer)
    }

    fn update_gpu_scene(&mut self) -> Result<()> {
        let region = self.settings.region();
        let fits = region.size.iter().all(|side| (1..=Self::MAX_SIDE).contains(side));
        if !fits || region.pixels() > Self::MAX_PIXELS {
            let [width, height] = region.size;
            return Err(Error::Unfit(format!("{width}x{height} pixels do not fit in one pass")));
        }
        let gpu_scene = match &mut self.gpu_scene {
            Some(gpu_scene) => gpu_scene,
            none => none.insert(GpuScene::new(&self.gpu, Arc::clone(&self.scene))?),
        };
        if !self.current.has_gpu_scene {
            gpu_scene.update(&self.gpu, &self.settings)?;
            self.current.has_gpu_scene = true;
        }
        Ok(())
    }

    /// Brings the GPU scene and the aggregate up to date.
    fn tracing(&mut self) -> Result<Tracing<'_>> {
        self.update_gpu_scene()?;
        let outfit = &mut self.outfits[usize::from(self.settings.draft.is_some())];
        let Self { gpu, settings, work_queue, history, current, .. } = self;
        let gpu_scene = self.gpu_scene.as_ref().expect("just made");
        let aggregate = match &mut self.aggregate {
            Some(aggregate) => aggregate,
            none => none.insert(trace::new_aggregate(gpu, gpu_scene)?),
        };
        if !current.has_aggregate {
            aggregate.update(gpu, gpu_scene, settings, work_queue)?;
            current.has_aggregate = true;
        }
        let context = Context { gpu, gpu_scene, aggregate: &**aggregate, settings };
        Ok(Tracing { context, outfit, history, work_queue, current })
    }

    /// What a tracing kernel needs, and where its work goes.
    pub(super) fn context(&mut self) -> Result<(Context<'_>, &mut WorkQueue)> {
        self.tracing().map(|tracing| (tracing.context, tracing.work_queue))
    }

    /// What it knows of the cost of tracing in its present mode.
    pub fn forecast(&self) -> Forecast {
        // Metropolis takes its plain samples as path mode does.
        Forecast(self.costs[usize::from(self.settings.mode.on(&self.scene) == Mode::Ray)].clone())
    }

    fn make_tracer(&mut self) -> Result<()> {
        let costs = self.forecast().0;
        let Tracing { context, outfit, history, work_queue, current } = self.tracing()?;
        if !current.has_tracer {
            outfit.tracer.take_if(|tracer| !tracer.suits(&context));
            match &mut outfit.tracer {
                Some(tracer) => tracer.restart(),
                none => *none = Some(Tracer::new(&context, &costs, work_queue)?),
            }
            current.has_tracer = true;
        }
        outfit.tracer.as_mut().expect("just made").prepare(&context, history, work_queue)
    }

    fn draw(&mut self) -> Result<()> {
        if self.current.drawing.is_none() {
            let gpu_scene = self.gpu_scene.as_ref().expect("it is updated first");
            let raster = self.raster.get_or_insert_with(|| Raster::new(&self.scene));
            let (linear, steps) =
                raster.draw(&self.gpu, gpu_scene, &self.settings, &mut self.work_queue)?;
            self.current.drawing =
                Some(Drawing { linear, proof: Some(self.work_queue.add(steps)) });
        }
        Ok(())
    }

    /// The float texture whose top left corner the linear picture is put in. It must be prepared.
    fn linear(&self) -> &wgpu::Texture {
        let drawn = self.current.drawing.as_ref().map(|drawing| &drawing.linear);
        drawn.or(self.tracer().map(Tracer::linear)).expect("there is a drawing or a tracer")
    }
}
