//! A pixel filter as the table from which `pixel.wesl` draws its samples.

use glam::Mat4;

use crate::scene::PixelFilter;

/// The profile is taken to be even within each of this many equal parts of its radius.
const BINS: usize = 16;

/// A sample falls in each bin in proportion to the size of the filter's weight there.
pub struct FilterTable {
    /// For each bin, the probability of those before it.
    pub starts: Mat4,
    /// One over each bin's probability, with the sign of its weight.
    pub slopes: Mat4,
    /// In pixels.
    pub bin_width: f32,
    /// The size of a sample's weight along one axis. It is over 1 if there are negative lobes.
    pub gain: f32,
}

impl FilterTable {
    pub fn new(filter: PixelFilter) -> Self {
        let bin_width = filter.radius() / BINS as f32;
        let weights: [f32; BINS] =
            std::array::from_fn(|bin| filter.profile((bin as f32 + 0.5) * bin_width));
        let total: f32 = weights.iter().map(|weight| weight.abs()).sum();
        let mut before = 0.0;
        let starts = weights.map(|weight| {
            let start = before;
            before += weight.abs() / total;
            start
        });
        Self {
            starts: Mat4::from_cols_array(&starts),
            slopes: Mat4::from_cols_array(&weights.map(|weight| (total / weight).clamp(-1e9, 1e9))),
            bin_width,
            gain: total / weights.iter().sum::<f32>(),
        }
    }
}
