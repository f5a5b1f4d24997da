//! The one load that the window wants. Asking for another cancels it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use web_time::Instant;

use super::{Command, Event};
use crate::limits::Cancel;
use crate::platform::Watch;
use crate::viewer::load::{Outcome, Request, Requester};
use crate::viewer::tasks::{self, Awaited, Tasks};

/// An editor's save is several events, and the file is whole only this long after the last.
const SETTLE: Duration = Duration::from_millis(80);
/// A cancelled load runs on to its next checkpoint, which may lie beyond a whole image's decoding.
/// No new load starts while this many are doing so, which bounds the threads and their memory.
const MOST_STOPPING: usize = 2;

pub struct Loading {
    state: State,
    /// The cancelled loads that have not ended yet.
    stopping: Vec<Awaited<Option<Outcome>>>,
    /// Reports saves of the files that the scene read or looked for.
    pub watch: Watch,
    /// The commands that wait for the load to end, in order.
    pub deferred: Vec<Command>,
}

#[derive(Default)]
enum State {
    #[default]
    Idle,
    /// The load starts at this time, or as soon after it as there is room.
    Waiting(Load, Instant),
    Reading(Load, Cancel, Awaited<Option<Outcome>>),
}

#[derive(Clone)]
pub struct Load {
    pub path: PathBuf,
    /// Whether this is the shown file again, so that the user's view of it stays.
    pub is_reload: bool,
}

impl Loading {
    pub fn new(tasks: &Tasks) -> Self {
        let tasks = tasks.clone();
        let watch = Watch::new(SETTLE, move || tasks.send(Event::SceneSaved));
        Self { state: State::Idle, stopping: Vec::new(), watch, deferred: Vec::new() }
    }

    /// The load that is waiting or running.
    pub fn wanted(&self) -> Option<&Load> {
        match &self.state {
            State::Idle => None,
            State::Waiting(load, _) | State::Reading(load, ..) => Some(load),
        }
    }

    /// The file that is to take the shown one's place.
    pub fn opening(&self) -> Option<&Path> {
        self.wanted().filter(|load| !load.is_reload).map(|load| &*load.path)
    }

    /// The file that is being opened or read again. A reload that is still waiting is left out,
    /// so that the status bar does not flicker while the user types.
    pub fn reading(&self) -> Option<&Path> {
        match &self.state {
            State::Reading(load, ..) => Some(&load.path),
            _ => self.opening(),
        }
    }

    /// Puts `load` in the place of any other. It starts after `delay`.
    pub fn want(&mut self, load: Load, delay: Duration) {
        self.cancel();
        self.state = State::Waiting(load, Instant::now() + delay);
    }

    pub fn cancel(&mut self) {
        if let State::Reading(_, cancel, outcome) = std::mem::take(&mut self.state) {
            cancel.cancel();
            self.stopping.push(outcome);
        }
    }

    /// When the waiting load can start. `None` if it waits for a cancelled one, whose end is an event.
    pub fn due(&self) -> Option<Instant> {
        match self.state {
            State::Waiting(_, start) if self.stopping.len() < MOST_STOPPING => Some(start),
            _ => None,
        }
    }

    /// Starts the waiting load, if it is due.
    pub fn start(&mut self, tasks: &Tasks, request: impl FnOnce(PathBuf) -> Request) {
        self.stopping.retain(|outcome| outcome.take().is_none());
        let is_due = self.due().is_some_and(|start| start <= Instant::now());
        let Some(load) = self.wanted().filter(|_| is_due).cloned() else { return };
        let (tasks, cancel, (reply, outcome)) = (tasks.clone(), Cancel::default(), tasks::reply());
        let done = move |outcome| tasks.send(reply.with(outcome));
        request(load.path.clone()).start(Requester::View, cancel.clone(), done);
        self.state = State::Reading(load, cancel, outcome);
    }

    /// The running load and its outcome, once it has ended.
    pub fn take_ended(&mut self) -> Option<(Load, Outcome)> {
        let State::Reading(load, _, outcome) = &self.state else { return None };
        let ended = (load.clone(), outcome.take()??);
        self.state = State::Idle;
        Some(ended)
    }
}

/// Closing the window stops its load.
impl Drop for Loading {
    fn drop(&mut self) {
        self.cancel();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::viewer::load::Held;

    /// Asks for a scene that counts to `turns` before it makes a ball of this radius.
    fn advance(loading: &mut Loading, tasks: &Tasks, turns: u32, radius: u32) -> Option<f64> {
        let text = format!("#for (i, 1, {turns}) #end camera {{}} sphere {{ 0, {radius} }}");
        let held = Held { files: vec![("a.pov".into(), text.into())], ..Held::default() };
        let request = |path| Request { path, options: Default::default(), held };
        loading.start(tasks, request);
        let (_, (loaded, _)) = loading.take_ended()?;
        Some(loaded.unwrap().scene.bounds.max.x)
    }

    #[test]
    fn of_a_hundred_quick_loads_few_run_at_once_and_the_last_is_the_one_that_ends() {
        let (tasks, _inbox) = tasks::channel(|| {});
        let (mut loading, mut flags) = (Loading::new(&tasks), Vec::new());
        let load = Load { path: "a.pov".into(), is_reload: true };
        for radius in 1..100 {
            loading.want(load.clone(), Duration::ZERO);
            let ended = advance(&mut loading, &tasks, 100_000, radius);
            assert!(ended.is_none_or(|ended| ended == f64::from(radius)));
            let is_reading = matches!(loading.state, State::Reading(..));
            assert!(loading.stopping.len() + usize::from(is_reading) <= MOST_STOPPING);
            if let State::Reading(_, cancel, _) = &loading.state {
                flags.push(cancel.clone());
            }
        }
        loading.want(load, Duration::ZERO);
        let last =
            std::iter::repeat_with(|| advance(&mut loading, &tasks, 1, 100)).flatten().next();
        assert_eq!(last, Some(100.0));
        assert!(loading.wanted().is_none() && flags.iter().all(Cancel::is_cancelled));
        // The inbox waits for every sender as it is dropped.
        drop((loading, tasks));
    }
}
