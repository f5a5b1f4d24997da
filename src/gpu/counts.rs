//! Counts of what is asked of a device. They are the same on any driver, so tests can hold the
//! renderer to them where no time could be trusted.

use super::{Gpu, lock};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Buffers, textures, bind groups and pipelines that have been made.
    pub allocations: u64,
    pub submissions: u64,
    pub dispatches: u64,
    /// The most submissions that have been in flight at once.
    pub most_in_flight: usize,
    /// The most workgroups in one dispatch.
    pub most_workgroups: u32,
}

impl Gpu {
    /// The counts since the last call.
    pub fn take_counts(&self) -> Counts {
        std::mem::take(&mut lock(&self.shared.counts))
    }

    pub fn count(&self, change: impl FnOnce(&mut Counts)) {
        change(&mut lock(&self.shared.counts));
    }
}
