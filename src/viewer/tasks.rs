//! The threads behind the window, and how they report to it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};

use super::app::Event;
use crate::gpu::Pending;

/// Starts threads, and carries their events to the window.
#[derive(Clone)]
pub struct Tasks {
    events: mpsc::Sender<Event>,
    wake: Arc<dyn Fn() + Send + Sync>,
}

pub struct Inbox(mpsc::Receiver<Event>);

/// A value that other work will supply. Dropping this discards the value, whenever it comes.
pub struct Awaited<T>(mpsc::Receiver<T>);

/// The means to supply an [`Awaited`] value.
pub struct Reply<T>(mpsc::Sender<T>);

pub fn reply<T>() -> (Reply<T>, Awaited<T>) {
    let (sender, receiver) = mpsc::channel();
    (Reply(sender), Awaited(receiver))
}

impl<T> Reply<T> {
    /// Supplies the value, and returns the event that has the window look for it.
    pub fn with(&self, value: T) -> Event {
        self.0.send(value).ok();
        Event::Replied
    }
}

impl<T> Clone for Reply<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Awaited<T> {
    /// The value, at the first call after it has come.
    pub fn take(&self) -> Option<T> {
        self.0.try_recv().ok()
    }
}

/// The value that `slot` awaits, if it has come. The slot is then empty.
pub fn arrived<T>(slot: &mut Option<Awaited<T>>) -> Option<T> {
    let value = slot.as_ref()?.take()?;
    *slot = None;
    Some(value)
}

/// `wake` is called, on any thread, after each event.
pub fn channel(wake: impl Fn() + Send + Sync + 'static) -> (Tasks, Inbox) {
    let (events, inbox) = mpsc::channel();
    (Tasks { events, wake: Arc::new(wake) }, Inbox(inbox))
}

impl Tasks {
    pub fn send(&self, event: Event) {
        if self.events.send(event).is_ok() {
            (self.wake)();
        }
    }

    pub fn spawn(&self, work: impl FnOnce(&Self) + Send + 'static) {
        let tasks = self.clone();
        crate::platform::spawn(move || work(&tasks));
    }

    /// Runs `work` on a thread of its own. An error is a panic's message.
    pub fn background<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Pending<Result<T, String>> {
        let (pending, deliver) = Pending::new();
        self.spawn(|_| deliver(guarded(work)));
        pending
    }

    /// Runs `work` on a thread of its own, and wakes the window when it has ended.
    pub fn awaited<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, String> + Send + 'static,
    ) -> Awaited<Result<T, String>> {
        let (reply, awaited) = reply();
        self.run(|_| work(), move |outcome| reply.with(outcome));
        awaited
    }

    /// Runs `work` on a thread of its own, and sends what `report` makes of the outcome.
    pub fn run<T>(
        &self,
        work: impl FnOnce(&Self) -> Result<T, String> + Send + 'static,
        report: impl FnOnce(Result<T, String>) -> Event + Send + 'static,
    ) {
        self.spawn(|tasks| tasks.send(report(guarded(|| work(tasks)).flatten())));
    }
}

impl Inbox {
    pub fn next(&self) -> Option<Event> {
        self.0.try_recv().ok()
    }

    /// Waits for the last [`Tasks`] to be dropped, and says whether it was.
    #[cfg(not(target_family = "wasm"))]
    pub fn wait_for_silence(&self, patience: std::time::Duration) -> bool {
        let deadline = std::time::Instant::now() + patience;
        loop {
            if let Err(cause) =
                self.0.recv_timeout(deadline.saturating_duration_since(std::time::Instant::now()))
            {
                return cause == mpsc::RecvTimeoutError::Disconnected;
            }
        }
    }
}

/// The tests' process must not exit under a thread that is still in the driver.
#[cfg(test)]
impl Drop for Inbox {
    fn drop(&mut self) {
        self.wait_for_silence(std::time::Duration::from_secs(120));
    }
}

/// Turns a panic into a message, so that the window never waits for a thread that has died.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work))
        .map_err(|_| "an internal error stopped the work; the terminal has the details".to_owned())
}
