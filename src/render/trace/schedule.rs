//! Divides sampling into dispatches that fit in a [`Plan`].
//!
//! A *pass* brings every lane, a pixel or a chain, up to a goal. Lanes keep their own counts, so a
//! dispatch that was dropped or cut short is simply made again, even after later ones.

use super::Context;
use super::cost::Cost;
use super::plan::{Plan, Role, Task};
use crate::gpu::{Binding, Kernel, Launch, Step};
use crate::layout::{shared_constants, shared_struct};

shared_constants! {
    SCHEDULE_CONSTANTS:
    /// Lanes in a workgroup, and workgroups in a run.
    const LANES = WORKGROUP_LANES;
    const RUN = 4;
}
pub const WORKGROUP_LANES: u32 = 64;
pub const RUN_LANES: u32 = RUN * LANES;
/// The lanes that keep a large GPU busy.
pub const FULL_DEVICE: u32 = 1 << 18;
/// A pass is spread over at most this many dispatches, unless a single unit needs more.
const PASS_DISPATCHES: u32 = 12;

shared_struct! {
    /// One dispatch's share of the work.
    pub struct Dispatch {
        /// Its first run of workgroups, the number in all, and a stride that shuffles them.
        first: u32,
        runs: u32,
        stride: u32,
        /// Each lane works until it has done this many units in all.
        goal: u32,
        /// The units that make one sample.
        slices: u32,
        /// Always 2, which the compiler cannot know.
        two: u32,
    }
}

impl Dispatch {
    /// For a kernel that takes one sample by itself.
    pub fn single() -> Self {
        Self { first: 0, runs: 1, stride: 1, goal: 0, slices: 1, two: 2 }
    }
}

/// Every lane has done `done` units, and those of the runs before `first` have done `goal`.
#[derive(Clone, Copy, Default)]
struct Cursor {
    done: u32,
    goal: u32,
    first: u32,
}

enum Resource {
    Buffer(wgpu::Buffer),
    Texture(wgpu::TextureView),
}

pub struct Schedule {
    launch: Launch,
    /// What it binds besides the scene, to bind again when the scene's tables are replaced.
    own: Vec<(&'static str, Resource)>,
    buffer: wgpu::Buffer,
    /// What all its dispatches have in common.
    common: Dispatch,
    /// How far the work has been planned.
    cursor: Cursor,
    /// The most units that a lane does in one dispatch.
    longest_pass: u32,
    few_lanes: bool,
    cost: Cost,
}

impl Schedule {
    /// With a lane for each pixel. `own` are the kernel's bindings besides the scene's.
    pub fn new(
        context: &Context,
        kernel: &Kernel,
        own: &[(&'static str, Binding)],
        longest_pass: u32,
        cost: &Cost,
    ) -> Self {
        let buffer = context.gpu.uniform("dispatch", &Dispatch::single());
        let bindings = [own, &[("dispatch", Binding::Buffer(&buffer))]].concat();
        let launch = context.bind(kernel, &bindings, [1, RUN]);
        let keep = |&(name, binding)| match binding {
            Binding::Buffer(buffer) => (name, Resource::Buffer(buffer.clone())),
            Binding::Texture(view) => (name, Resource::Texture(view.clone())),
            _ => unreachable!("a tracing kernel's own resources are buffers and textures"),
        };
        let own = bindings.iter().map(keep).collect();
        let (common, cursor, cost) = (Dispatch::single(), Cursor::default(), cost.clone());
        let few_lanes = context.gpu.capabilities.few_lanes;
        let mut schedule =
            Self { launch, own, buffer, common, cursor, longest_pass, few_lanes, cost };
        let [width, height] = context.settings.region().size;
        schedule.set_lanes(LANES * width.div_ceil(8) * height.div_ceil(8));
        schedule
    }

    /// Binds the scene's present tables.
    pub fn rebind(&mut self, context: &Context) {
        let own = self.own.iter().map(|(name, resource)| match resource {
            Resource::Buffer(buffer) => (*name, Binding::Buffer(buffer)),
            Resource::Texture(view) => (*name, Binding::Texture(view)),
        });
        self.launch = context.bind(&self.launch.kernel, &Vec::from_iter(own), [1, RUN]);
    }

    /// It must be between two passes.
    pub fn set_lanes(&mut self, lanes: u32) {
        let runs = lanes.div_ceil(RUN_LANES);
        let gcd = |mut a: u32, mut b: u32| {
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a
        };
        let mut strides = (1..=(f64::from(runs) * 0.618) as u32).rev();
        (self.common.runs, self.common.stride) =
            (runs, strides.find(|&stride| gcd(stride, runs) == 1).unwrap_or(1));
    }

    /// A dispatch with nothing to do, since some drivers compile a shader only when it first runs.
    pub fn warm_up(&self) -> Step {
        self.step(self.common, 1)
    }

    /// The dispatch that brings every lane up to one unit.
    pub fn first_pass(&self) -> Step {
        self.step(Dispatch { goal: 1, ..self.common }, self.common.runs)
    }

    /// Starts a new pass from `done` units.
    pub fn restart(&mut self, done: u32, slices: u32) {
        (self.cursor, self.common.slices) = (Cursor { done, goal: done, first: 0 }, slices);
    }

    /// The units that every lane will have done when all that is planned has run.
    pub fn done(&self) -> u32 {
        self.cursor.done
    }

    /// The mean over the lanes of the same.
    pub fn mean_done(&self) -> f64 {
        let Cursor { done, goal, first } = self.cursor;
        f64::from(done) + f64::from(first) / f64::from(self.common.runs) * f64::from(goal - done)
    }

    /// Adds the dispatches that fit, towards `limit` units in each lane. Says whether any did.
    pub fn plan(&mut self, plan: &mut Plan, limit: u32) -> bool {
        let before = plan.tasks.len();
        while self.cursor.done < limit
            && let Some(units) = plan.room(&self.cost)
        {
            let run_units = units * f64::from(self.common.slices) / f64::from(RUN_LANES);
            let whole_passes = run_units / f64::from(self.common.runs);
            let Cursor { done, mut goal, first } = self.cursor;
            if first == 0 {
                // The rest of a plan that is mostly spent is no place to begin a long pass.
                if whole_passes < 1.0 && 2.0 * plan.spent > plan.allowed && !plan.is_idle() {
                    break;
                }
                goal = done.saturating_add(self.pass_length(whole_passes)).min(limit);
            }
            let (length, left) = (goal - done, self.common.runs - first);
            let fitting = (run_units / f64::from(length)) as u32;
            if fitting < left.min(2) && !plan.is_idle() {
                break;
            }
            let runs = fitting.max(2).min(left);
            self.cursor = match runs == left {
                true => Cursor { done: goal, goal, first: 0 },
                false => Cursor { done, goal, first: first + runs },
            };
            let units =
                f64::from(runs * RUN_LANES) * f64::from(length) / f64::from(self.common.slices);
            plan.add(Task {
                step: self.step(Dispatch { first, goal, ..self.common }, runs),
                role: Role::Sampling(length),
                work: Some((self.cost.clone(), units)),
            });
        }
        plan.tasks.len() > before
    }

    /// In a long pass a lane whose path ends starts its next, and does not wait for its neighbours.
    /// But the first passes should be quick to show, and each dispatch must still fill the device.
    fn pass_length(&self, whole_passes: f64) -> u32 {
        let (spread, least) = match self.few_lanes {
            true => (PASS_DISPATCHES, 8),
            false => ((self.common.runs * RUN_LANES / FULL_DEVICE).clamp(1, PASS_DISPATCHES), 1),
        };
        let long = ((f64::from(spread) * whole_passes) as u32).max(least);
        let length = self.cursor.done.saturating_mul(2).clamp(1, long);
        length.max(whole_passes as u32).min(self.longest_pass)
    }

    fn step(&self, dispatch: Dispatch, runs: u32) -> Step {
        let (buffer, mut launch) = (self.buffer.clone(), self.launch.clone());
        launch.workgroups = [runs, RUN];
        Box::new(move |batch| {
            batch.write(&buffer, &dispatch);
            batch.dispatch(&launch);
        })
    }
}
