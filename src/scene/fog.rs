//! Fog: what the air does to the rays that cross it.

use glam::{DVec3, Vec3};
use serde::{Deserialize, Serialize};

use super::texture::NoiseBasis;

/// It takes the place of what lies behind it, by the Beer-Lambert law. It casts no shadow.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fog {
    pub color: Vec3,
    /// The extinction coefficient of each channel, which `profile` multiplies.
    pub density: Vec3,
    pub profile: FogProfile,
    /// The unit vector along which heights are measured, and the height that counts as 0.
    pub up: DVec3,
    pub level: f64,
    /// How far `color` tints what shows through, and the least share that does.
    pub filter: f32,
    pub transmit: f32,
    /// It dims the light of the fogs after it in the scene's list. If not, theirs adds to its own.
    pub veils_others: bool,
}

/// How the density depends on the height h.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum FogProfile {
    Even,
    /// `exp(-h / scale)`
    Exponential {
        scale: f32,
    },
    /// Even below 0, and `1 / (1 + (h / scale)²)` above.
    Ground {
        scale: f32,
    },
    /// Clear until a ray crosses h = 0. From there on it is `offset + amount * turbulence`, for the
    /// turbulence at the crossing times `frequency`.
    Deck {
        offset: f32,
        amount: f32,
        frequency: Vec3,
        octaves: u32,
        /// One that has a table.
        basis: NoiseBasis,
    },
}

impl Fog {
    /// Every ray is taken through each of a scene's fogs, so it has no more than these.
    pub const MOST: usize = 32;
}
