//! The device, its capabilities, buffers, kernels and read-back. Nothing here knows of scenes.

mod acceleration;
mod batch;
mod belt;
mod capabilities;
mod clock;
mod counts;
mod device;
mod dx12;
mod error;
mod guard;
mod kernel;
mod pipeline_cache;
pub mod rehearsal;
mod rewrite;
mod shader;
mod timeline;
mod transfer;
mod work_queue;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use acceleration::{AccelerationStructure, Geometry};
pub use batch::Batch;
pub use belt::{Outcome, Receipt, Retries, Submission};
pub use capabilities::Capabilities;
pub use device::{Gpu, adapter_title, adapters, instance};
pub use error::{Error, Result};
pub use kernel::{Binding, Kernel, Launch};
pub use pipeline_cache::keep_pipelines_in;
pub use shader::Shader;
pub use transfer::{TABLE_CONSTANTS, Table};
pub use work_queue::{Pending, Step, WorkQueue};

/// What the locks here guard stays sound if a thread panics.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
