//! Pixel filters: how much the light at each distance from a pixel's centre counts towards it.

use std::f32::consts::PI;

use serde::{Deserialize, Serialize};

/// A filter's weight is the product of its profile along x and along y. Lengths are in pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum PixelFilter {
    /// All of the pixel's own square counts alike.
    #[default]
    Box,
    Tent {
        radius: f32,
    },
    /// It ends at four standard deviations.
    Gaussian {
        deviation: f32,
    },
    /// The cubics of Mitchell and Netravali (1988). Catmull and Rom's has b = 0 and c = ½.
    Mitchell {
        b: f32,
        c: f32,
    },
    Lanczos {
        lobes: f32,
    },
}

impl PixelFilter {
    /// Beyond it the profile is 0.
    pub fn radius(self) -> f32 {
        match self {
            Self::Box => 0.5,
            Self::Tent { radius } => radius,
            Self::Gaussian { deviation } => 4.0 * deviation,
            Self::Mitchell { .. } => 2.0,
            Self::Lanczos { lobes } => lobes,
        }
    }

    /// The weight at a distance `x` within the radius, up to a constant factor.
    pub fn profile(self, x: f32) -> f32 {
        let sinc = |x: f32| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
        let cubic = |terms: [f32; 4]| terms.into_iter().fold(0.0, |sum, term| sum * x + term);
        match self {
            Self::Box => 1.0,
            Self::Tent { radius } => radius - x,
            Self::Gaussian { deviation } => (-0.5 * (x / deviation).powi(2)).exp(),
            Self::Mitchell { b, c } if x < 1.0 => {
                cubic([12.0 - 9.0 * b - 6.0 * c, 12.0 * b + 6.0 * c - 18.0, 0.0, 6.0 - 2.0 * b])
            }
            Self::Mitchell { b, c } => {
                cubic([-b - 6.0 * c, 6.0 * b + 30.0 * c, -12.0 * b - 48.0 * c, 8.0 * b + 24.0 * c])
            }
            Self::Lanczos { lobes } => sinc(x) * sinc(x / lobes),
        }
    }
}
