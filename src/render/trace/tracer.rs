//! An integrator with its AOVs and its filters, and the submissions that they have in flight.
//!
//! It outlives a move of the camera: [`Tracer::restart`] only has the next submission begin by
//! clearing the counts. That submission holds the samples, the AOVs and the filters together, so
//! the new view's picture is there without the host hearing from the device.

use std::collections::VecDeque;
use std::time::Duration;

use super::accumulate::PixelIntegrator;
use super::filters::Filters;
use super::flights::{Flights, News};
use super::metropolis::MltIntegrator;
use super::plan::{Plan, Role, Task};
use super::{Aovs, Context, Costs, Integrator, LONGEST_FLIGHT, Mark};
use crate::gpu::{Error, Gpu, Pending, Result, Step, WorkQueue};
use crate::render::history::History;
use crate::render::shaders::Variant;
use crate::render::{Metropolis, Mode, Progress, Settings};

/// How much work a turn gives the device.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// The time of all that is in flight.
    pub budget: Duration,
    /// A view's first sample is taken in one submission if that needs no longer than this.
    pub patience: Duration,
    /// No pixel gets more samples than this.
    pub spp: u32,
}

/// Given the samples a pixel that there will be, it returns the tasks that make a picture of them.
pub type Ending<'a> = &'a mut dyn FnMut(&Tracer, u32) -> Vec<Task>;

pub struct Tracer {
    key: Key,
    /// The scene's tables may have been replaced since its kernels were bound.
    is_unbound: bool,
    integrator: Box<dyn Integrator>,
    /// There once the settings have needed them.
    aovs: Option<Aovs>,
    filters: Option<Filters>,
    costs: Costs,
    /// Each with the samples that the AOVs then have.
    flights: Flights<(Mark, u32)>,
    proved: (Mark, u32),
    /// What the next submission has to begin with.
    upkeep: Vec<Step>,
    /// The tasks of a picture that are still to be submitted.
    picture: VecDeque<Task>,
    /// A submission has failed, so the last picture may lack a part.
    spoilt: bool,
}

/// All that a tracer's kernels and buffers are made for.
#[derive(PartialEq)]
struct Key {
    mode: Mode,
    size: [u32; 2],
    variant: Variant,
    metropolis: Metropolis,
    transparent: bool,
    max_depth: u32,
    light_count: u32,
}

impl Key {
    fn of(context: &Context) -> Self {
        let Context { settings, gpu_scene, .. } = *context;
        Self {
            mode: settings.mode.on(&gpu_scene.scene),
            size: settings.region().size,
            variant: context.variant(""),
            metropolis: settings.metropolis,
            transparent: settings.transparent,
            max_depth: gpu_scene.frame.max_depth,
            light_count: gpu_scene.frame.light_count,
        }
    }
}

pub(super) fn needs_aovs(settings: &Settings) -> bool {
    settings.finish.denoise || settings.has_history() || settings.upsampled_size().is_some()
}

impl Tracer {
    /// With no samples.
    pub fn new(context: &Context, costs: &Costs, work_queue: &mut WorkQueue) -> Result<Self> {
        let key = Key::of(context);
        let mut integrator: Box<dyn Integrator> = match key.mode {
            Mode::Mlt if context.settings.metropolis.perturbation > 0.0 => {
                Box::new(MltIntegrator::new(context, costs)?)
            }
            mode => Box::new(PixelIntegrator::new(context, mode == Mode::Ray, costs)?),
        };
        work_queue.add(integrator.schedules().iter().map(|own| own.warm_up()).collect());
        let (proved, costs) = ((integrator.mark(), 0), costs.clone());
        let (aovs, filters, flights, upkeep, picture, spoilt) = Default::default();
        Ok(Self {
            key,
            is_unbound: false,
            integrator,
            aovs,
            filters,
            costs,
            flights,
            proved,
            upkeep,
            picture,
            spoilt,
        })
    }

    /// Whether it can trace these settings.
    pub fn suits(&self, context: &Context) -> bool {
        self.key == Key::of(context)
    }

    /// Whether [`Self::prepare`] has nothing to make.
    pub fn is_prepared(&self, settings: &Settings, history: &History) -> bool {
        !self.is_unbound && self.filters.as_ref().is_some_and(|own| own.suit(settings, history))
    }

    /// Has the next [`Self::prepare`] bind the scene's tables again, as after an edit of a material.
    pub fn unbind(&mut self) {
        self.is_unbound = true;
    }

    /// Makes the AOVs and the filters that the settings need.
    pub fn prepare(
        &mut self,
        context: &Context,
        history: &mut History,
        work_queue: &mut WorkQueue,
    ) -> Result<()> {
        if std::mem::take(&mut self.is_unbound) {
            let upsampler = self.filters.iter_mut().flat_map(|own| &mut own.upsampler);
            let aovs = self.aovs.iter_mut().chain(upsampler.map(|own| &mut own.aovs));
            let schedules = aovs.map(|own| &mut own.schedule).chain(self.integrator.schedules());
            schedules.for_each(|schedule| schedule.rebind(context));
        }
        if self.aovs.is_none() && needs_aovs(context.settings) {
            let aovs = self.aovs.insert(Aovs::new(context, &[], &self.costs.aovs)?);
            work_queue.add(vec![aovs.schedule.warm_up()]);
        }
        if !self.is_prepared(context.settings, history) {
            (self.filters, self.picture) = Default::default();
            let aovs = self.aovs.as_ref().filter(|_| needs_aovs(context.settings));
            let integrator = &*self.integrator;
            self.filters = Some(Filters::new(context, integrator, aovs, history, &self.costs)?);
        }
        Ok(())
    }

    /// Forgets the samples. It makes nothing, and keeps what it has learnt of their cost.
    pub fn restart(&mut self) {
        self.upkeep = vec![self.integrator.restart()];
        self.upkeep.extend(self.aovs.as_mut().map(Aovs::restart));
        self.flights.abandon();
        (self.proved, self.picture) = ((self.integrator.mark(), 0), VecDeque::new());
    }

    pub fn is_busy(&self) -> bool {
        self.flights.is_busy() || !self.picture.is_empty()
    }

    /// Whether any of this view's samples have been submitted.
    pub fn is_begun(&self) -> bool {
        self.integrator.mark().progress.samples > 0
    }

    pub fn chains(&self) -> u32 {
        self.integrator.chains()
    }

    /// What has been proved.
    pub fn progress(&self) -> Progress {
        self.proved.0.progress
    }

    /// Learns what has become of the work in flight. Says whether a picture may have been spoilt.
    pub fn collect(&mut self, gpu: &Gpu) -> Result<bool> {
        loop {
            match self.flights.collect(gpu) {
                Ok(None) => return Ok(std::mem::take(&mut self.spoilt)),
                Ok(Some(News::Proved(mark))) => self.proved = mark,
                Ok(Some(News::Repeated { dropped })) => {
                    // A view's first submissions rely on each other, and hold nothing to lose.
                    if dropped && self.progress().samples == 0 {
                        self.restart();
                    }
                    self.spoilt = true;
                }
                Err(Error::LoopsCut) if self.integrator.shorten_units() => {
                    self.restart();
                    self.spoilt = true;
                }
                Err(cause) => return Err(cause),
            }
        }
    }

    /// Whether the AOVs are proved to have the samples that a picture needs.
    pub fn has_aovs(&self, settings: &Settings) -> bool {
        !needs_aovs(settings) || self.proved.1 >= self.aov_goal()
    }

    fn aov_goal(&self) -> u32 {
        self.integrator.mark().progress.spp.min(Aovs::SAMPLES)
    }

    /// Makes one submission, if there is room and need for one, and says whether it has.
    ///
    /// `ending` is called if every pixel has a sample planned. The tracer then [`Self::is_picturing`]
    /// until the last of its tasks has been submitted.
    pub fn submit(&mut self, context: &Context, pace: Pace, ending: Option<Ending>) -> bool {
        let (gpu, is_first) = (context.gpu, !self.is_begun());
        // The last view's samples must not hold up a new view's first picture.
        let extra = usize::from(is_first && !self.flights.is_busy() && !gpu.is_paced());
        if self.flights.len() >= gpu.queue_depth() + extra {
            return false;
        }
        let share = pace.budget / gpu.queue_depth().min(2) as u32;
        let allowed = share.min(LONGEST_FLIGHT).as_secs_f64();
        let longest = if is_first { allowed.max(pace.patience.as_secs_f64()) } else { allowed };
        let mut plan = Plan::new(longest, !self.flights.is_busy());
        self.upkeep.drain(..).for_each(|step| plan.add_upkeep(step));
        if self.picture.is_empty() {
            if is_first {
                self.plan_samples(context.settings, &mut plan, pace.spp.min(1), pace.spp);
            }
            let filters = self.filters.as_ref().filter(|_| ending.is_some());
            plan.allowed = allowed - filters.map_or(0.0, Filters::seconds).min(allowed / 2.0);
            self.plan_samples(context.settings, &mut plan, pace.spp, pace.spp);
            let spp = self.integrator.mark().progress.spp;
            let aovs = self.aovs.as_ref().filter(|_| needs_aovs(context.settings));
            let has_aovs = aovs.is_none_or(|aovs| aovs.schedule.done() >= self.aov_goal());
            if let Some(ending) = ending.filter(|_| spp > 0 && has_aovs) {
                self.picture = ending(self, spp).into();
            }
        }
        // On a paced queue a picture goes in pieces, between which the window can paint.
        let fits =
            |plan: &Plan, task: &Task| task.seconds().is_some_and(|s| plan.spent + s <= longest);
        while let Some(task) =
            self.picture.pop_front_if(|task| !gpu.is_paced() || plan.is_idle() || fits(&plan, task))
        {
            plan.add(task);
        }
        if plan.tasks.is_empty() {
            return false;
        }
        let aovs = self.aovs.as_ref().map_or(0, |aovs| aovs.schedule.done());
        self.flights.submit(gpu, plan.tasks, (self.integrator.mark(), aovs));
        true
    }

    /// The AOVs follow the samples, and catch up before any more of those are taken.
    fn plan_samples(&mut self, settings: &Settings, plan: &mut Plan, spp: u32, goal: u32) {
        let reached = self.aov_goal();
        let aovs = self.aovs.as_mut().filter(|_| needs_aovs(settings));
        let Some(Aovs { schedule, .. }) = aovs.filter(|g| g.schedule.done() < Aovs::SAMPLES) else {
            return self.integrator.plan(plan, spp, goal);
        };
        schedule.plan(plan, reached);
        if schedule.done() >= reached {
            let [sample, aov] = [&self.costs.samples, &self.costs.aovs].map(|c| c.seconds(1.0));
            let share = sample.zip(aov).map_or(0.0, |(sample, aov)| aov / (sample + aov));
            let kept = share * (plan.allowed - plan.spent).max(0.0);
            plan.allowed -= kept;
            self.integrator.plan(plan, spp, goal);
            // A little more, so that rounding never leaves the picture without its AOVs.
            plan.allowed += 1.1 * kept;
            schedule.plan(plan, self.integrator.mark().progress.spp.min(Aovs::SAMPLES));
        }
    }

    /// Whether a part of the last picture is still to be submitted.
    pub fn is_picturing(&self) -> bool {
        !self.picture.is_empty()
    }

    /// Gives up the picture that is being submitted.
    pub fn drop_picture(&mut self) {
        self.picture.clear();
    }

    /// The texture that the filters end in. The picture is its top left corner.
    pub fn linear(&self) -> &wgpu::Texture {
        &self.filters.as_ref().expect("it is prepared").output
    }

    /// The tasks that put the picture so far into [`Self::linear`], and then take steps `after`.
    pub fn filter(&self, context: &Context, history: &mut History, after: Vec<Step>) -> Vec<Task> {
        let filters = self.filters.as_ref().expect("it is prepared");
        let before = self.integrator.before_resolve().map(|step| Task {
            step,
            role: Role::Picture,
            work: None,
        });
        let pixels = context.settings.developed_size().map(f64::from).iter().product();
        let work = Some((self.costs.filters.clone(), pixels));
        let after =
            after.into_iter().map(|step| Task { step, role: Role::Picture, work: work.clone() });
        let spp = self.integrator.mark().progress.spp;
        before.into_iter().chain(filters.tasks(context, history, spp)).chain(after).collect()
    }

    /// The counters and the words of the state that has been proved. Some lanes may be further on.
    pub fn save(&self, work_queue: &mut WorkQueue) -> Pending<(Vec<u32>, Vec<u32>)> {
        let counters = self.proved.0.counters.clone();
        self.integrator.save(&self.proved.0, work_queue).map(|words| (counters, words))
    }

    /// It must be new. False if the state is not of this integrator.
    pub fn restore(&mut self, gpu: &Gpu, counters: &[u32], words: &[u32]) -> bool {
        let fits = self.integrator.restore(gpu, counters, words);
        self.proved.0 = self.integrator.mark();
        fits
    }
}
