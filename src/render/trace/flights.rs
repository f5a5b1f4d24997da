//! The submissions that are in flight: proving them, timing them, and making them again.

use std::collections::VecDeque;
use std::ops::Range;

use super::cost::{Cost, estimate};
use super::plan::{Role, Task};
use crate::gpu::{Error, Gpu, Outcome, Result, Retries, Submission};

/// `T` says how far the work has come when a submission has ended.
pub struct Flights<T> {
    queue: VecDeque<Flight<T>>,
    retries: Retries,
}

struct Flight<T> {
    submission: Submission,
    /// Each with its place among the submission's dispatches.
    tasks: Vec<(Task, Range<usize>)>,
    /// For each task, its likely seconds and the most, over all the times that it was run.
    seconds: Vec<[f64; 2]>,
    /// `None` once its view has been left, when only its time matters.
    after: Option<T>,
    /// How often it may yet be cut short. Each try finishes a unit in every lane that has one left,
    /// unless one unit is too long.
    cuts_left: u32,
}

/// What has become of the oldest submission.
pub enum News<T> {
    Proved(T),
    /// The driver ended its loops early, or the device dropped it. It has been made again, without
    /// its picture.
    Repeated {
        dropped: bool,
    },
}

impl<T> Default for Flights<T> {
    fn default() -> Self {
        Self { queue: VecDeque::new(), retries: Retries::default() }
    }
}

impl<T> Flights<T> {
    pub fn len(&self) -> usize {
        self.queue.len()
    }

    /// Whether any is of the present view.
    pub fn is_busy(&self) -> bool {
        self.queue.back().is_some_and(|flight| flight.after.is_some())
    }

    /// Those in flight still take their turn and are timed, but are neither reported nor repeated.
    pub fn abandon(&mut self) {
        self.queue.iter_mut().for_each(|flight| flight.after = None);
    }

    pub fn submit(&mut self, gpu: &Gpu, tasks: Vec<Task>, after: T) {
        let length = |task: &Task| if let Role::Sampling(units) = task.role { units } else { 0 };
        let cuts_left = tasks.iter().map(length).sum();
        let seconds = vec![[0.0; 2]; tasks.len()];
        let mut tasks: Vec<_> = tasks.into_iter().map(|task| (task, 0..0)).collect();
        let submission = record(gpu, &mut tasks, |_| true);
        self.queue.push_back(Flight { submission, tasks, seconds, after: Some(after), cuts_left });
    }

    /// `None` while the oldest of the present view is still in flight.
    pub fn collect(&mut self, gpu: &Gpu) -> Result<Option<News<T>>> {
        while let Some(flight) = self.queue.front_mut() {
            let Some(outcome) = flight.submission.outcome(gpu)? else { break };
            flight.add_time(&outcome);
            let is_whole = outcome.proved && !outcome.unfinished;
            if is_whole {
                flight.teach();
                self.retries = Retries::default();
            } else if !outcome.proved {
                self.retries.allow_another()?;
            }
            if !is_whole && flight.after.is_some() {
                return flight.repeat(gpu, !outcome.proved).map(Some);
            }
            if let Some(after) = self.queue.pop_front().and_then(|flight| flight.after) {
                return Ok(Some(News::Proved(after)));
            }
        }
        Ok(None)
    }
}

impl<T> Flight<T> {
    fn repeat(&mut self, gpu: &Gpu, dropped: bool) -> Result<News<T>> {
        if !dropped {
            self.cuts_left = self.cuts_left.checked_sub(1).ok_or(Error::LoopsCut)?;
        }
        self.submission = record(gpu, &mut self.tasks, |role| match role {
            Role::Sampling(_) => true,
            Role::Upkeep => dropped,
            Role::Picture => false,
        });
        Ok(News::Repeated { dropped })
    }

    fn add_time(&mut self, outcome: &Outcome) {
        // Without timestamps, the tasks share the host's time as they were expected to.
        let expected = |(task, range): &(Task, Range<usize>)| match range.is_empty() {
            true => Some(0.0),
            false => task.seconds(),
        };
        let whole = estimate(outcome.took, self.tasks.iter().map(expected).sum());
        let weights: Vec<f64> = self.tasks.iter().map(|t| expected(t).unwrap_or(1.0)).collect();
        let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        for (((_, range), weight), sums) in self.tasks.iter().zip(weights).zip(&mut self.seconds) {
            let [likely, most] = match &outcome.timestamps {
                Some(times) => [times[range.clone()].iter().map(|t| t.as_secs_f64()).sum(); 2],
                None => [whole, outcome.took[1].as_secs_f64()].map(|all| all * weight / total),
            };
            *sums = [sums[0] + likely, sums[1] + most];
        }
    }

    /// Each kind of work learns once, from all its tasks together.
    fn teach(&self) {
        let mut kinds: Vec<(&Cost, [f64; 3])> = Vec::new();
        for ((task, _), [likely, most]) in self.tasks.iter().zip(&self.seconds) {
            let Some((cost, units)) = &task.work else { continue };
            match kinds.iter_mut().find(|(known, _)| known.is(cost)) {
                Some((_, sums)) => *sums = [sums[0] + units, sums[1] + likely, sums[2] + most],
                None => kinds.push((cost, [*units, *likely, *most])),
            }
        }
        kinds.into_iter().for_each(|(cost, [units, likely, most])| cost.learn(units, likely, most));
    }
}

/// Submits the tasks whose roles are `wanted`, and notes each one's dispatches.
fn record(
    gpu: &Gpu,
    tasks: &mut [(Task, Range<usize>)],
    wanted: impl Fn(Role) -> bool,
) -> Submission {
    gpu.submit(|batch| {
        for (task, range) in tasks {
            let first = batch.dispatches();
            if wanted(task.role) {
                (task.step)(batch);
            }
            *range = first..batch.dispatches();
        }
    })
}
