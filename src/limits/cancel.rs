//! Stopping work whose result is no longer wanted, such as a load that a newer one supersedes.
//!
//! Cancelled work unwinds from its next [`checkpoint`] to [`Cancel::run`], as in the Salsa
//! framework, so no reader can mistake the request for a fault in its file or return half a result.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A flag by which one thread stops another's work. Clones share the flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

/// The payload with which cancelled work unwinds.
struct Cancelled;

thread_local! {
    /// The flag of the innermost [`Cancel::run`] on this thread.
    static RUNNING: RefCell<Option<Cancel>> = const { RefCell::new(None) };
}

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Runs `work` on this thread, and gives `None` if it was cancelled on the way. Work that it
    /// hands to other threads is stopped only if it is also inside a `run` there.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let outer = RUNNING.replace(Some(self.clone()));
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            checkpoint();
            work()
        }));
        RUNNING.set(outer);
        match outcome {
            Ok(result) => (!self.is_cancelled()).then_some(result),
            Err(payload) if payload.is::<Cancelled>() => None,
            Err(panic) => resume_unwind(panic),
        }
    }
}

/// Leaves the work in hand if it has been cancelled. Every test of a limit calls this, and so does
/// each long loop that tests none. A browser's build cannot unwind, and ends the worker instead.
#[inline]
pub fn checkpoint() {
    let cancelled = |running: &Option<Cancel>| running.as_ref().is_some_and(Cancel::is_cancelled);
    if cfg!(panic = "unwind") && RUNNING.with_borrow(cancelled) {
        resume_unwind(Box::new(Cancelled));
    }
}
