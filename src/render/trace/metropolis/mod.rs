//! Metropolis light transport with many chains side by side, in `shaders/metropolis`.
//!
//! Each path's light is split in two. The *easy* part, which is dim or seen directly, is sampled
//! pixel by pixel as in path mode. The chains visit paths in proportion to the *hard* part alone,
//! so they are not spent where plain samples do better.
//!
//! A survey finds the brightness at which to split, and the dark parts of the picture, to which
//! the chains are then drawn. A bootstrap scores independent samples, and each chain starts at one of them, drawn in proportion to its score. The chains thus start in
//! their stationary distribution, however short they are to be. The bootstrap and every later large
//! step measure the hard part's brightness, which the chains cannot know. All of that happens on
//! the device, so the host waits for none of it.

mod buffers;
mod quota;
mod shared;
mod state;

use self::buffers::Buffers;
pub use self::shared::{Census, Chain, MLT_CONSTANTS, MltParameters, Phase, Seed};
use self::state::Counters;
pub use self::state::{estimate, from_version_1};
use super::accumulate;
use super::plan::Plan;
use super::schedule::{FULL_DEVICE, Schedule, WORKGROUP_LANES};
use super::{Context, Costs, Integrator, Mark, clearing};
use crate::gpu::{Gpu, Launch, Pending, Result, Step, WorkQueue};
use crate::render::film::Film;
use crate::render::shaders::{Flag, Variant};
use crate::render::{Metropolis, Progress, Settings};

const FEWEST_CHAINS: u32 = 1 << 9;
/// A chain marks its groups in the bits of one word.
const MOST_GROUPS: u32 = 31;
/// Mutations in one dispatch. Where loops are capped, few enough that the cap is seldom reached.
const LONGEST_PASS: u32 = 256;
const LONGEST_CAPPED_PASS: u32 = 24;
/// With no tree to walk, a mutation takes far fewer turns of loops.
const LONGEST_CAPPED_PASS_WITHOUT_A_TREE: u32 = 72;
/// The bootstrap takes at least this many samples in all, and this many for each chain.
const BOOTSTRAP_SAMPLES: u32 = 1 << 17;
const BOOTSTRAP_TURNS: u32 = 8;
/// There are so few chains that each makes at least this many mutations.
const SHORTEST_CHAIN: f32 = 256.0;
/// Quotas drive chains away from where the bootstrap put them. They settle in about this many large
/// steps, so under quotas each chain is to make as many.
const SETTLING_STEPS: f32 = 512.0;
/// The whole that the shares of the samples are counted in.
const PARTS: u64 = 64;

pub struct MltIntegrator {
    metropolis: Metropolis,
    pixels: u64,
    shares: Shares,
    buffers: Buffers,
    chains: Schedule,
    /// `None` where the chains carry all the light, and no alpha is wanted.
    easy: Option<Schedule>,
    census: Launch,
    clone: Launch,
    counters: Counters,
    /// The turn at which a phase other than the last one ends.
    phase_end: u32,
    /// The number of chains before they were last cloned.
    originals: u32,
    caps_loops: bool,
    transparent: bool,
    /// The last task must be proved before any other is planned.
    awaits_proof: bool,
}

/// Of every [`PARTS`] samples, those that are taken pixel by pixel, and those that are mutations.
#[derive(Clone, Copy)]
struct Shares {
    easy: u64,
    hard: u64,
}

impl Shares {
    fn of(settings: &Settings) -> Self {
        let Metropolis { perturbation, stratification } = settings.metropolis;
        if stratification > 0.0 {
            // Quotas change the whole picture, so the chains carry all of it. But they visit pixels
            // by their light, and cannot tell how much of one is covered.
            return Self { easy: if settings.transparent { PARTS / 8 } else { 0 }, hard: PARTS };
        }
        let easy =
            (((1.0 - perturbation) * PARTS as f32) as u64).clamp(PARTS / 16, PARTS - PARTS / 8);
        Self { easy, hard: PARTS - easy }
    }

    /// The passes over the pixels that belong to `spp` samples a pixel.
    fn passes(self, spp: u32) -> u32 {
        (u64::from(spp) * self.easy).div_ceil(PARTS) as u32
    }

    fn mutations(self, spp: u32, pixels: u64) -> u64 {
        (u64::from(spp) * self.hard * pixels).div_ceil(PARTS)
    }
}

impl MltIntegrator {
    pub fn new(context: &Context, costs: &Costs) -> Result<Self> {
        let Context { gpu, settings, .. } = *context;
        let (metropolis, pixels) = (settings.metropolis, settings.region().pixels());
        let groups = context.aggregate.random_groups(context.gpu_scene).min(MOST_GROUPS);
        let rationed = metropolis.stratification > 0.0;
        let most = match (gpu.capabilities.few_lanes, rationed) {
            (true, true) => FEWEST_CHAINS,
            (true, false) => {
                (pixels as u32 / 256).next_power_of_two().clamp(FEWEST_CHAINS, 1 << 12)
            }
            (false, _) => {
                (64 * pixels as u32).next_power_of_two().clamp(FEWEST_CHAINS, FULL_DEVICE)
            }
        };
        let buffers = Buffers::new(gpu, pixels, most, groups, metropolis.stratification);
        let bindings = buffers.bindings();

        let sized = |variant: Variant| {
            variant.generate("chain_size", format!("const CHAIN_GROUPS = {groups}u;"))
        };
        let tracing = |root| {
            let variant = context.variant(root).with(Flag::Metropolis, true);
            let variant = variant.with(Flag::Interleaved, true).with(Flag::Quotas, rationed);
            variant.with(Flag::GlassPassesLight, true)
        };
        let mutate = sized(tracing("metropolis/mutate").with(Flag::Chains, true));
        let longest_pass = match (gpu.capabilities.caps_loops, mutate.flags.has(Flag::Tree)) {
            (false, _) => LONGEST_PASS,
            (true, true) => LONGEST_CAPPED_PASS,
            (true, false) => LONGEST_CAPPED_PASS_WITHOUT_A_TREE,
        };
        let kernel = gpu.kernel(&mutate)?;
        let chains = Schedule::new(context, &kernel, &bindings, longest_pass, &costs.mutations);
        let shares = Shares::of(settings);
        let easy =
            (shares.easy > 0).then(|| gpu.kernel(&tracing(accumulate::KERNEL))).transpose()?;
        let easy = easy.map(|kernel| {
            Schedule::new(context, &kernel, &bindings, accumulate::LONGEST_PASS, &costs.samples)
        });
        let bound = |variant| gpu.kernel(&variant).map(|k| context.bind(&k, &bindings, [1, 1]));
        Ok(Self {
            metropolis,
            pixels,
            shares,
            chains,
            easy,
            census: bound(Variant::new("metropolis/census"))?,
            clone: bound(sized(Variant::new("metropolis/clone")))?,
            buffers,
            counters: Counters::default(),
            phase_end: 0,
            originals: 0,
            caps_loops: gpu.capabilities.caps_loops,
            transparent: settings.transparent,
            awaits_proof: false,
        })
    }

    /// As many chains as fill the device, unless they would be too short for `goal` samples a pixel.
    fn chains_for(&self, goal: u32) -> u32 {
        let turns = match self.buffers.quota {
            Some(_) => SETTLING_STEPS / (1.0 - self.perturbation()),
            None => SHORTEST_CHAIN,
        };
        let count = self.shares.mutations(goal, self.pixels) / turns as u64;
        (1 << count.clamp(1, FULL_DEVICE.into()).ilog2())
            .clamp(FEWEST_CHAINS, self.buffers.capacity)
    }

    /// Without large steps a chain might never leave its corner of the scene.
    fn perturbation(&self) -> f32 {
        self.metropolis.perturbation.min(0.99)
    }

    fn phase(&self) -> Phase {
        Phase::ALL[self.counters.phase as usize]
    }

    /// Those that the splats hold, when every chain has had `turns`.
    fn mutations(&self, turns: f64) -> u64 {
        let Counters { earlier_mutations, since, chains, .. } = self.counters;
        let own = (turns - f64::from(since)) * f64::from(chains);
        earlier_mutations + if self.phase() == Phase::Running { own as u64 } else { 0 }
    }

    /// The samples a pixel that the passes over the pixels are enough for, and those that the
    /// mutations are.
    fn reached(&self) -> [u32; 2] {
        let Shares { easy, hard } = self.shares;
        let passes = self.easy.as_ref().map_or(0, Schedule::done);
        // An inherited picture has no alpha.
        let has_alpha = !self.transparent || passes > self.counters.inherited_passes;
        let by_passes = (u64::from(passes) * u64::from(has_alpha) * PARTS).checked_div(easy);
        let mutations =
            self.mutations(self.chains.done().into()) + self.counters.inherited_mutations;
        let by_mutations = mutations * PARTS / (hard * self.pixels);
        [by_passes.unwrap_or(u64::MAX), by_mutations].map(|spp| spp.min(u32::MAX.into()) as u32)
    }

    fn parameters(&self) -> MltParameters {
        let (counters, quota) = (&self.counters, self.buffers.quota.as_ref());
        MltParameters {
            phase: counters.phase,
            chains: counters.chains,
            since: counters.since,
            originals: self.originals,
            perturbation: self.perturbation(),
            easy_share: self.shares.easy as f32 / PARTS as f32,
            stratification: self.metropolis.stratification,
            mean_demand: quota.map_or(0.0, |quota| quota.mean_demand(counters.epoch_mutations)),
            counts_demand: (counters.epoch_end < u32::MAX).into(),
            earlier_mutations: counters.earlier_mutations as f32,
            earlier_steps: counters.earlier_steps,
            earlier_sum: counters.earlier_sum,
            inherited_passes: counters.inherited_passes,
        }
    }

    /// The step that gives the kernels the present parameters, and then runs `launch`.
    fn with_parameters(&self, launch: Option<Launch>) -> Step {
        let (buffer, parameters) = (self.buffers.parameters.clone(), self.parameters());
        Box::new(move |batch| {
            batch.write(&buffer, &parameters);
            launch.iter().for_each(|launch| batch.dispatch(launch));
        })
    }

    /// Whether a task that relies on all before it may be planned now. If a view's first tasks are
    /// dropped, it starts again. That would lose resumed samples, and does not mend loops that were
    /// cut short; in those cases the tasks before and after it wait for proof.
    fn may_turn(&mut self, plan: &Plan, risks_samples: bool) -> bool {
        let is_wary = self.caps_loops || risks_samples;
        let may = !is_wary || plan.is_settled();
        self.awaits_proof = may && risks_samples;
        may
    }

    fn enter(&mut self, phase: Phase) {
        let (since, chains) = (self.chains.done(), self.counters.chains);
        (self.counters.phase, self.counters.since) = (phase as u32, since);
        let bootstrap = BOOTSTRAP_TURNS.max(BOOTSTRAP_SAMPLES / chains);
        self.phase_end = match phase {
            Phase::Survey => since + (bootstrap / 8).max(2),
            Phase::Bootstrap => since + bootstrap,
            Phase::Start => since + 1,
            Phase::Running => u32::MAX,
        };
        self.begin_epoch();
    }

    fn begin_epoch(&mut self) {
        let (done, counters) = (self.chains.done(), self.counters);
        let mutations = self.mutations(done.into()) - counters.uncounted_mutations;
        let quota = self.buffers.quota.as_ref();
        let turns = quota.and_then(|quota| quota.epoch_turns(mutations, counters.chains));
        self.counters.epoch_mutations = mutations;
        self.counters.epoch_end = turns.map_or(u32::MAX, |turns| done.saturating_add(turns));
    }

    /// Plans the next thing that is due, and says whether there may be room for another.
    fn plan_next(&mut self, plan: &mut Plan, spp: u32, goal: u32) -> bool {
        let [by_passes, by_mutations] = self.reached();
        if by_passes.min(by_mutations) >= spp || (self.awaits_proof && !plan.is_settled()) {
            return false;
        }
        self.awaits_proof = false;
        if self.counters.chains == 0 {
            self.counters.chains = self.chains_for(goal);
            self.chains.set_lanes(self.counters.chains);
            self.enter(Phase::Survey);
        }
        let (phase, done) = (self.phase(), self.chains.done());
        if phase != Phase::Running {
            if done < self.phase_end {
                return self.plan_mutations(plan, self.phase_end);
            }
            let may = self.may_turn(plan, self.mark().progress.samples > 0);
            if may {
                plan.add_upkeep(self.with_parameters(Some(self.census.clone())));
                self.enter(Phase::ALL[phase as usize + 1]);
            }
            return may;
        }
        let is_between_passes = self.chains.mean_done() == f64::from(done);
        if is_between_passes && self.chains_for(goal) > self.counters.chains {
            let may = self.may_turn(plan, true);
            if may {
                self.clone_chains(plan, self.chains_for(goal));
            }
            return may;
        }
        if let Some(step) = self
            .buffers
            .quota
            .as_ref()
            .filter(|_| done >= self.counters.epoch_end)
            .map(quota::Quota::end_epoch)
        {
            let may = self.may_turn(plan, false);
            if may {
                plan.add_upkeep(step);
                self.begin_epoch();
            }
            return may;
        }
        // The two parts take turns. The pixels keep a little ahead, so that their passes grow long.
        match self.easy.as_mut().filter(|_| by_passes <= by_mutations) {
            Some(easy) => {
                let ahead = spp.min(by_mutations.saturating_add(by_mutations / 4 + 1));
                easy.plan(plan, self.shares.passes(ahead).max(easy.done() + 1))
            }
            None => {
                let wanted = self.shares.mutations(spp.min(by_passes), self.pixels);
                let had = self.mutations(done.into()) + self.counters.inherited_mutations;
                let turns = (wanted - had).div_ceil(self.counters.chains.into());
                let limit = (u64::from(done) + turns).min(self.counters.epoch_end.into());
                self.plan_mutations(plan, limit as u32)
            }
        }
    }

    /// Each dispatch sets the parameters itself, so that it can be made again after later ones.
    fn plan_mutations(&mut self, plan: &mut Plan, limit: u32) -> bool {
        let first = plan.tasks.len();
        let planned = self.chains.plan(plan, limit);
        for task in &mut plan.tasks[first..] {
            let dispatch = std::mem::replace(&mut task.step, Box::new(|_| {}));
            let setting = self.with_parameters(None);
            task.step = Box::new(move |batch| {
                setting(batch);
                dispatch(batch);
            });
        }
        planned
    }

    /// A render that is to be longer than it was begun for gets more chains, as copies of its own.
    fn clone_chains(&mut self, plan: &mut Plan, count: u32) {
        let done = self.chains.done();
        self.counters.earlier_mutations = self.mutations(done.into());
        self.originals = std::mem::replace(&mut self.counters.chains, count);
        self.counters.since = done;
        self.chains.set_lanes(count);
        let mut launch = self.clone.clone();
        launch.workgroups = [(count - self.originals) / WORKGROUP_LANES, 1];
        plan.add_upkeep(self.with_parameters(Some(launch)));
    }
}

impl Integrator for MltIntegrator {
    fn schedules(&mut self) -> Vec<&mut Schedule> {
        self.easy.iter_mut().chain([&mut self.chains]).collect()
    }

    fn restart(&mut self) -> Step {
        (self.counters, self.awaits_proof) = Default::default();
        self.schedules().into_iter().for_each(|own| own.restart(0, 1));
        clearing(self.buffers.cleared())
    }

    fn plan(&mut self, plan: &mut Plan, spp: u32, goal: u32) {
        while self.plan_next(plan, spp, goal) {}
    }

    fn chains(&self) -> u32 {
        self.counters.chains
    }

    fn mark(&self) -> Mark {
        let passes = self.easy.as_ref().map_or(0.0, Schedule::mean_done);
        let samples = (passes * self.pixels as f64) as u64
            + self.mutations(self.chains.mean_done())
            + self.counters.inherited_mutations;
        let progress = Progress { spp: self.reached().into_iter().min().unwrap_or(0), samples };
        let passes = self.easy.as_ref().map_or(0, Schedule::done);
        let counters = Counters { turns: self.chains.done(), passes, ..self.counters };
        Mark { progress, counters: counters.stored() }
    }

    fn bind_resolve(&self, context: &Context, film: &Film) -> Result<Launch> {
        let variant = Variant::new("kernels/resolve").with(Flag::Metropolis, true);
        film.resolve(context, &variant, &self.buffers.bindings())
    }

    fn before_resolve(&self) -> Option<Step> {
        // Until the chains run, the splats are those of an earlier render alone.
        let chains = if self.phase() == Phase::Running { self.counters.chains } else { 0 };
        let parameters =
            MltParameters { phase: Phase::Running as u32, chains, ..self.parameters() };
        let (buffer, census) = (self.buffers.parameters.clone(), self.census.clone());
        Some(Box::new(move |batch| {
            batch.write(&buffer, &parameters);
            batch.dispatch(&census);
        }))
    }

    fn save(&self, mark: &Mark, work_queue: &mut WorkQueue) -> Pending<Vec<u32>> {
        self.buffers.save(Counters::read(&mark.counters).map_or(0, |own| own.chains), work_queue)
    }

    fn restore(&mut self, gpu: &Gpu, counters: &[u32], words: &[u32]) -> bool {
        let Some(counters) = Counters::read(counters) else { return false };
        let Some(kept) = self.buffers.restore(gpu, counters, words) else { return false };
        (self.counters, self.phase_end) = (kept, u32::MAX);
        self.chains.restart(kept.turns, 1);
        self.chains.set_lanes(kept.chains.max(FEWEST_CHAINS));
        self.easy.iter_mut().for_each(|easy| easy.restart(kept.passes, 1));
        true
    }
}
