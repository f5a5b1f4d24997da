//! Stratification of Metropolis proposals, for `metropolis/quota.wesl`.
//!
//! The voxel format's own renderer rations a share J of its proposals: each pixel may take as many
//! as any other, and the rest are moved to pixels that have some left. Nothing makes up for the
//! move, so dark parts of the picture gain light and bright ones lose it. Voxel scenes were lit with
//! that in effect.
//!
//! A ration of three proposals means nothing when a GPU makes one for every pixel at once. So each
//! pixel is open with the chance that it would have in the long run, which follows from the *demand*
//! for it: the rationed proposals that have landed on it so far. Chains see the demand as it was at
//! the start of an *epoch*, so that the picture does not depend on the order in which they run.

use crate::gpu::{Binding, Gpu, Step};

/// An epoch adds this share to the mutations so far, and has at least this many turns.
const EPOCH_GROWTH: f64 = 0.03;
const SHORTEST_EPOCH: u32 = 4;
/// Demand is counted until its mean is this. It has then settled, and no count has overflowed.
const ENOUGH_DEMAND: f64 = 4096.0;

pub struct Quota {
    /// The mean demand that one mutation adds.
    per_mutation: f64,
    pub demand: wgpu::Buffer,
    pub demand_before: wgpu::Buffer,
}

impl Quota {
    pub fn new(gpu: &Gpu, pixels: u64, share: f32) -> Self {
        Self {
            per_mutation: f64::from(share) / pixels as f64,
            demand: gpu.storage("demand", 4 * pixels),
            demand_before: gpu.storage("demand before", 4 * pixels),
        }
    }

    /// The mean demand after so many mutations.
    pub fn mean_demand(&self, mutations: u64) -> f32 {
        (mutations as f64 * self.per_mutation) as f32
    }

    /// The turns in an epoch that begins after so many mutations; `None` for the last, which has
    /// no end and counts nothing.
    pub fn epoch_turns(&self, mutations: u64, chains: u32) -> Option<u32> {
        let wanted = EPOCH_GROWTH * (mutations as f64).max(1.0 / self.per_mutation);
        (f64::from(self.mean_demand(mutations)) < ENOUGH_DEMAND)
            .then(|| ((wanted / f64::from(chains)) as u32).max(SHORTEST_EPOCH))
    }

    pub fn end_epoch(&self) -> Step {
        let (from, to) = (self.demand.clone(), self.demand_before.clone());
        Box::new(move |batch| batch.encoder.copy_buffer_to_buffer(&from, 0, &to, 0, None))
    }

    pub fn bindings(&self) -> [(&'static str, Binding<'_>); 2] {
        [
            ("demand", Binding::Buffer(&self.demand)),
            ("demand_before", Binding::Buffer(&self.demand_before)),
        ]
    }
}
