//! What a picture of any size is expected to take, from the work that has been timed.

use super::Costs;
use super::filters::Filters;
use super::tracer::needs_aovs;
use crate::render::Settings;

/// For one scene and mode. It goes on learning as the renderer does. Its answers are in seconds of
/// the device's time, and `None` while that has not been measured.
#[derive(Clone)]
pub struct Forecast(pub Costs);

impl Forecast {
    /// One by which a sample takes so many seconds, and filtering none.
    #[cfg(test)]
    pub fn assuming(seconds: f64) -> Self {
        let costs = Costs::default();
        costs.samples.learn(1e9, 1e9 * seconds, 1e9 * seconds);
        costs.filters.learn(1e9, 0.0, 0.0);
        Self(costs)
    }

    /// For a view's first sample, up to the picture that shows it.
    pub fn first_picture_seconds(&self, settings: &Settings) -> Option<f64> {
        let Self(costs) = self;
        let sample = costs.samples.seconds(1.0).or(costs.mutations.seconds(1.0))?;
        // Until they have been timed, the AOVs are taken to be a quarter of a sample.
        let aov = costs.aovs.seconds(1.0).unwrap_or(sample / 4.0);
        let traced = sample + f64::from(needs_aovs(settings)) * aov;
        let upsampling = settings.upsampled_size().map_or(0.0, |[width, height]| {
            let each = costs.upsampling.seconds(1.0).unwrap_or(1.5 * aov);
            each * f64::from(width) * f64::from(height)
        });
        Some(
            settings.region().pixels() as f64 * traced
                + self.filter_seconds(settings)?
                + upsampling,
        )
    }

    /// For making a picture of the samples that there are.
    pub fn filter_seconds(&self, settings: &Settings) -> Option<f64> {
        let passes = f64::from(Filters::passes(settings));
        self.0.filters.seconds(passes * settings.region().pixels() as f64)
    }
}
