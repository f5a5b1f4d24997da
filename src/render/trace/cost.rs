//! What a kind of work takes on this device, as far as that has been measured.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::gpu::lock;

/// Far below the two seconds after which Windows resets a GPU.
pub const LONGEST_FLIGHT: Duration = Duration::from_millis(120);
/// One submission may hold this many times the work that has been timed so far.
const MOST_GROWTH: f64 = 6.0;

/// Clones share what is learnt. A unit is one lane's sample, mutation or pixel.
#[derive(Clone, Default)]
pub struct Cost(Arc<Mutex<Option<Measured>>>);

#[derive(Clone, Copy)]
struct Measured {
    /// Seconds a unit: the best guess, and the most that the clocks allow.
    likely: f64,
    most: f64,
    /// The size of the dispatches that those are for, and the units that were ever timed.
    typical: f64,
    timed: f64,
}

impl Cost {
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// `None` until some of this work has been timed.
    pub fn seconds(&self, units: f64) -> Option<f64> {
        lock(&self.0).map(|measured| measured.likely * units)
    }

    /// The most units that are safe in one submission, however cheap they seem.
    pub fn safe_units(&self) -> Option<f64> {
        let longest = MOST_GROWTH * LONGEST_FLIGHT.as_secs_f64();
        lock(&self.0).map(|measured| (MOST_GROWTH * measured.timed).min(longest / measured.most))
    }

    /// Learns that `units` took `likely` seconds, and no more than `most`.
    pub fn learn(&self, units: f64, likely: f64, most: f64) {
        let mut slot = lock(&self.0);
        let old = slot.unwrap_or(Measured { likely: 0.0, most: 0.0, typical: 0.0, timed: 0.0 });
        // A small dispatch, such as the end of a pass, does not fill the device and says little of
        // a large one. It counts as if the rest of a typical one had run at the old rate.
        let rest = (old.typical - units).max(0.0);
        let blend = |seconds: f64, rate: f64| (seconds.max(1e-6) + rest * rate) / (units + rest);
        *slot = Some(Measured {
            likely: blend(likely, old.likely),
            most: blend(most, old.most),
            typical: units.max(old.typical / 2.0),
            timed: old.timed + units,
        });
    }
}

/// The costs of one mode in one scene. They outlive every change of view, size and material.
#[derive(Clone, Default)]
pub struct Costs {
    pub samples: Cost,
    pub mutations: Cost,
    pub aovs: Cost,
    /// For a pixel of one pass of resolving, reprojecting or denoising.
    pub filters: Cost,
    /// For a full-size pixel of an upsampled picture.
    pub upsampling: Cost,
}

/// A submission's seconds where there are no timestamps, from the least and the most that the host's
/// clock allows.
///
/// A caller that polls once a frame finds every short submission ended, and the most is then a whole
/// frame; in Firefox it is 100 ms. Believing that would shrink the work to nothing, so it is taken
/// to be somewhat quicker than `predicted` until it is seen to be still running.
pub fn estimate([least, most]: [Duration; 2], predicted: Option<f64>) -> f64 {
    let (least, most) = (least.as_secs_f64(), most.as_secs_f64());
    predicted.map_or(least.max(most.min(1e-3)), |seconds| (seconds / 1.5).clamp(least, most))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rare_answers_neither_starve_the_work_nor_let_it_grow_without_end() {
        let seconds = |least, most| estimate([least, most].map(Duration::from_millis), Some(0.009));
        assert_eq!((seconds(20, 20), seconds(2, 2)), (0.020, 0.002));
        assert!(seconds(0, 100) < 0.009);

        let cost = Cost::default();
        (0..100).for_each(|_| cost.learn(1000.0, 1e-9, 1.0));
        assert!(cost.safe_units().unwrap() < 1000.0);
    }

    #[test]
    fn the_short_end_of_a_pass_hardly_changes_the_rate() {
        let cost = Cost::default();
        cost.learn(1e6, 0.010, 0.010);
        cost.learn(1e3, 0.001, 0.001);
        assert!(cost.seconds(1e6).unwrap() < 0.0111);
    }
}
