//! Turns each way in which wgpu reports a failure into an error.
//!
//! A call that is not valid goes to the innermost error scope, or else to the device's handler,
//! which panics unless its owner has set another. Safari never calls that handler, and wgpu panics
//! in it on a browser's internal errors, so all work runs inside scopes. Once a device is lost,
//! wgpu also panics in several calls.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Once};

use wgpu::ErrorFilter;

use super::device::Loss;
use super::{Error, Gpu, Result};

thread_local! {
    /// Those of the devices that this thread is calling.
    static GUARDED: RefCell<Vec<Loss>> = const { RefCell::new(Vec::new()) };
    /// The first error that this thread's calls have caused, and that has not been reported.
    static ERROR: RefCell<Option<Error>> = const { RefCell::new(None) };
}

/// In a browser an internal error shows as the validation errors that follow from it.
const FILTERS: &[ErrorFilter] = match cfg!(target_family = "wasm") {
    true => &[ErrorFilter::Validation, ErrorFilter::OutOfMemory],
    false => &[ErrorFilter::Validation, ErrorFilter::OutOfMemory, ErrorFilter::Internal],
};

/// Keeps an error for the end of this thread's present or next guard.
pub(super) fn note(error: wgpu::Error) {
    ERROR.with_borrow_mut(|first| _ = first.get_or_insert(Error::Device(error.to_string())));
}

impl Gpu {
    /// Runs work that calls wgpu, and reports the first error that it causes; in a browser, a later
    /// call does. If the device is lost, that is the error, though wgpu shows it first as any other
    /// or as a panic. Any other panic is a bug, and goes on its way.
    pub fn guard<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        silence_panics_of_lost_devices();
        let scopes: Vec<_> = FILTERS.iter().map(|&f| self.device.push_error_scope(f)).collect();
        GUARDED.with_borrow_mut(|all| all.push(Arc::clone(&self.shared.loss)));
        let outcome = panic::catch_unwind(AssertUnwindSafe(work));
        GUARDED.with_borrow_mut(Vec::pop);
        for scope in scopes.into_iter().rev() {
            let caught = scope.pop();
            let noting = async { caught.await.into_iter().for_each(note) };
            // Outside a browser the answer is there at once.
            #[cfg(not(target_family = "wasm"))]
            pollster::block_on(noting);
            #[cfg(target_family = "wasm")]
            wasm_bindgen_futures::spawn_local(noting);
        }
        let error = ERROR.take();
        match (outcome, self.shared.loss.get().cloned().or(error)) {
            (_, Some(error)) => Err(error),
            (Ok(result), None) => result,
            (Err(bug), None) => panic::resume_unwind(bug),
        }
    }
}

fn silence_panics_of_lost_devices() {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            let lost = GUARDED.try_with(|all| all.borrow().iter().any(|loss| loss.get().is_some()));
            if lost != Ok(true) {
                report(panic);
            }
        }));
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_validation_error_on_a_callers_device_is_an_error_and_not_a_panic() {
        let adapter = Gpu::shared().adapter().unwrap();
        let (device, queue) =
            pollster::block_on(adapter.request_device(&Default::default())).unwrap();
        let gpu = Gpu::adopt(&device, &queue).unwrap();
        let outcome = gpu.guard(|| Ok(gpu.storage("too large", 1 << 40)));
        assert!(matches!(outcome, Err(Error::Device(text)) if text.contains("too large")));
        assert!(gpu.guard(|| Ok(gpu.storage("small", 4))).is_ok());
    }
}
