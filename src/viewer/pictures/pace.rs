//! How often, and how large, pictures are made.

use std::time::Duration;

use crate::gpu::Gpu;

/// The pause between two turns while the device has work.
pub const TURN: Duration = Duration::from_millis(1);
/// The work that a query or a paced queue keeps in flight: a paint, or a new view, waits behind it.
pub const BUDGET: Duration = Duration::from_millis(16);
/// A GPU has two frames in flight, each of which leaves a 60 Hz display time to paint.
const GPU_BUDGET: Duration = Duration::from_millis(24);
/// After this long without a change, a drag has paused, and quick work may go on.
pub const PAUSE: Duration = Duration::from_millis(50);
/// The view counts as still after this long without a change. Slow work waits for that.
pub const STILL: Duration = Duration::from_millis(200);
/// A picture that takes no longer than this can follow a drag.
pub const SMOOTH: Duration = Duration::from_millis(33);
/// A wait that is longer than this is explained in the status bar.
pub const NOTICED: Duration = Duration::from_millis(250);

/// The work that a tracer keeps in flight.
pub fn budget(gpu: &Gpu) -> Duration {
    if gpu.is_paced() { BUDGET } else { GPU_BUDGET }
}

/// The pause between traced pictures. It grows with their `age`, as they change less and less,
/// and keeps the `cost` of showing them to a fifth of the time.
pub fn refresh(age: Duration, cost: Duration) -> Duration {
    (age / 8).clamp(SMOOTH, Duration::from_secs(2)).max(4 * cost)
}

/// How much smaller the pictures are that follow a drag.
pub struct Draft {
    divisor: u32,
}

impl Default for Draft {
    fn default() -> Self {
        Self { divisor: 4 }
    }
}

impl Draft {
    const COARSEST: u32 = 8;

    pub fn size(&self, full: [u32; 2]) -> [u32; 2] {
        full.map(|side| side.div_ceil(self.divisor))
    }

    /// Adapts to the time that a picture of the present size took.
    pub fn learn(&mut self, cost: Duration) {
        let full_cost = cost * self.divisor.pow(2);
        let smooth = |divisor: &u32| full_cost <= SMOOTH * divisor.pow(2);
        self.divisor = (2..Self::COARSEST).find(smooth).unwrap_or(Self::COARSEST);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drafts_shrink_until_they_are_smooth_and_grow_back() {
        let mut draft = Draft::default();
        assert_eq!(draft.size([800, 601]), [200, 151]);
        draft.learn(Duration::from_millis(50));
        assert_eq!(draft.size([800, 600]), [160, 120]);
        draft.learn(Duration::from_millis(32));
        assert_eq!(draft.size([800, 600]), [160, 120]);
        draft.learn(Duration::from_millis(2));
        assert_eq!(draft.size([800, 600]), [400, 300]);
    }
}
