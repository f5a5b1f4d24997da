//! The resolution at which a tracer keeps up with a moving view, if there is one.

use super::pace::SMOOTH;
use crate::render::{Draft, Mode, Settings};

/// Each step has this many times fewer pixels than the one before.
const STEP: f64 = std::f64::consts::SQRT_2;
/// Past about a third of the width, the full-size rays that upsampling takes cost more than the
/// draft. The coarsest draft of all has about a sixth.
const COARSEST_UPSAMPLED: i32 = 6;
const COARSEST: i32 = 10;
/// A finer choice must be this much quicker than smooth, and the present one may be this much
/// slower, so that the resolution does not flutter.
const MARGIN: f64 = 1.25;

#[derive(Default)]
pub struct Motion {
    /// The place of the last choice among [`choices`].
    chosen: Option<usize>,
}

/// The ways to trace a moving view, the best first.
fn choices(settings: &Settings) -> impl Iterator<Item = Settings> {
    // A chain needs many samples to show anything, and converges to path mode's picture anyway.
    let mode = if settings.mode == Mode::Mlt { Mode::Path } else { settings.mode };
    let draft = move |step: i32, upsampled| {
        let scale = STEP.powf(-0.5 * f64::from(step));
        let size = settings.size.map(|side| ((f64::from(side) * scale).round() as u32).max(1));
        let is_draft = step > 0 || mode != settings.mode;
        let draft = is_draft.then_some(Draft { full_size: settings.size, upsampled });
        Settings { mode, size, draft, ..settings.clone() }
    };
    let upsampled = (1..=COARSEST_UPSAMPLED).map(move |step| draft(step, true));
    [draft(0, false)]
        .into_iter()
        .chain(upsampled)
        .chain((1..=COARSEST).map(move |step| draft(step, false)))
}

impl Motion {
    /// The settings for a picture that follows the view. `seconds` forecasts such a picture's time.
    pub fn choose(
        &mut self,
        settings: &Settings,
        seconds: impl Fn(&Settings) -> Option<f64>,
    ) -> Option<Settings> {
        let is_smooth = |(index, choice): &(usize, Settings)| {
            let allowance = match self.chosen.map(|chosen| index.cmp(&chosen)) {
                Some(std::cmp::Ordering::Less) => 1.0 / MARGIN,
                Some(std::cmp::Ordering::Equal) => MARGIN,
                _ => 1.0,
            };
            seconds(choice).is_some_and(|seconds| seconds <= allowance * SMOOTH.as_secs_f64())
        };
        let (chosen, choice) = choices(settings).enumerate().find(is_smooth).unzip();
        self.chosen = chosen;
        choice
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats;

    /// The width that is traced and whether it is upsampled, if a whole picture takes `whole` ms and
    /// its camera rays alone `rays`.
    fn chosen(motion: &mut Motion, whole: f64, rays: f64) -> Option<(u32, bool)> {
        let loaded = formats::load_bytes("a".as_ref(), b"sphere 0 0 0 1", &Default::default());
        let settings = Settings { size: [800, 600], ..Settings::for_scene(&loaded.unwrap().scene) };
        let seconds = |choice: &Settings| {
            let upsampling = choice.upsampled_size().map_or(0.0, |_| rays);
            Some(1e-3 * (whole * (f64::from(choice.size[0]) / 800.0).powi(2) + upsampling))
        };
        motion.choose(&settings, seconds).map(|own| (own.size[0], own.upsampled_size().is_some()))
    }

    #[test]
    fn the_finest_smooth_resolution_is_taken_or_else_the_preview_stands_in() {
        let fresh = |whole, rays| chosen(&mut Motion::default(), whole, rays);
        assert_eq!(fresh(30.0, 5.0), Some((800, false)));
        assert_eq!(fresh(80.0, 12.0), Some((400, true)));
        assert_eq!(fresh(500.0, 80.0), Some((200, false)));
        assert_eq!(fresh(2000.0, 300.0), None);
    }

    #[test]
    fn a_cost_that_wavers_round_the_limit_leaves_the_resolution_alone() {
        let mut motion = Motion::default();
        for whole in [32.0, 36.0, 31.0, 38.0] {
            assert_eq!(chosen(&mut motion, whole, 5.0), Some((800, false)));
        }
        let coarser = chosen(&mut motion, 45.0, 5.0);
        assert_ne!(coarser, Some((800, false)));
        assert_eq!(chosen(&mut motion, 42.0, 5.0), coarser);
    }
}
