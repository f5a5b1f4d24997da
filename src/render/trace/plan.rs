//! The tasks of one submission, chosen so that together they take about a given time.

use super::cost::Cost;
use crate::gpu::Step;

/// The units in the first dispatch of a kind, before anything is known of their cost.
const FIRST_UNITS: f64 = 4096.0;
/// With a picture's filters, this stays within the dispatches that the device can time.
const MOST_TASKS: usize = 44;

pub struct Task {
    pub step: Step,
    pub role: Role,
    /// The kind of work that it is, and its units. `None` if it is too short to matter.
    pub work: Option<(Cost, f64)>,
}

/// What becomes of a task if its submission fails.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Its lanes keep their own counts, so it is run again whenever some are behind. Each has so
    /// many units to do.
    Sampling(u32),
    /// It is run again only if the device may have dropped it.
    Upkeep,
    /// It is not run again: a later picture takes its place.
    Picture,
}

pub struct Plan {
    pub tasks: Vec<Task>,
    /// The time that it may take, and that its tasks are expected to.
    pub allowed: f64,
    pub spent: f64,
    /// All earlier work has been proved.
    settled: bool,
    closed: bool,
}

impl Task {
    pub fn seconds(&self) -> Option<f64> {
        self.work.as_ref().map_or(Some(0.0), |(cost, units)| cost.seconds(*units))
    }
}

impl Plan {
    pub fn new(allowed: f64, settled: bool) -> Self {
        Self { tasks: Vec::new(), allowed, spent: 0.0, settled, closed: false }
    }

    /// Whether it holds nothing that takes time. It then takes some work, however little fits.
    pub fn is_idle(&self) -> bool {
        self.tasks.iter().all(|task| task.work.is_none())
    }

    /// The units of this kind that still fit; `None` if it takes no more.
    pub fn room(&self, cost: &Cost) -> Option<f64> {
        if self.closed || self.tasks.len() >= MOST_TASKS {
            return None;
        }
        let (Some(each), Some(safe)) = (cost.seconds(1.0), cost.safe_units()) else {
            return self.is_idle().then_some(FIRST_UNITS);
        };
        let same = self.tasks.iter().filter_map(|task| task.work.as_ref());
        let planned: f64 = same.filter(|(own, _)| own.is(cost)).map(|(_, units)| units).sum();
        Some(((self.allowed - self.spent) / each).min(safe - planned).max(0.0))
    }

    /// Work of an unknown cost is the last that it takes, so that its time can be told.
    pub fn add(&mut self, task: Task) {
        self.closed |= task.seconds().is_none();
        self.spent += task.seconds().unwrap_or(0.0);
        self.tasks.push(task);
    }

    pub fn add_upkeep(&mut self, step: Step) {
        self.add(Task { step, role: Role::Upkeep, work: None });
    }

    /// Whether a task that is added now would come after the proof of all other work.
    pub fn is_settled(&self) -> bool {
        self.settled && self.tasks.is_empty()
    }
}
