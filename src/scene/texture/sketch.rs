//! What a graph looks like, in the terms of the classic patterns. Exporters go by this, because their
//! targets have such patterns and no graphs. No renderer reads it.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::{ImageId, ImageMap, Octaves};

/// Those that depend on the point lie in the first of the texture's spaces.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Sketch {
    /// A function of the point that resembles none of the others.
    Solid,
    /// The other material on odd unit cubes.
    Checkers,
    /// Blends towards the other material's colour where noise, in 0..1, is over `threshold`.
    Blotches {
        threshold: f32,
    },
    /// Multiplies the colour by `gain` times the colour for a field's value. That is between `stops`,
    /// unless there is a `map`: an image one texel high.
    Tint {
        field: Field,
        stops: Vec<(f32, Vec3)>,
        map: Option<ImageId>,
        gain: f32,
    },
    /// An image in place of the colour, one to a unit square. `axes`, each 0 to 2, run towards the
    /// image's left and its top.
    Projection {
        axes: [u32; 2],
        image: ImageId,
    },
    Bumps {
        kind: Bumps,
        strength: f32,
    },
    /// An image or stripes under a mapping of their own.
    Wrapped,
    /// Images over a mesh's u and v that multiply its terms, with the base colour's if it lies
    /// plainly over the first set.
    Maps {
        base_color: Option<ImageMap>,
    },
}

/// A number in 0..1 at each point.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Field {
    /// Turbulent veins across z.
    Marble,
    /// Broad bands that slant across x and y.
    Wood,
    Agate,
    Granite,
    /// Plain noise, at a point that turbulence has moved.
    Noise {
        turbulence: f32,
    },
    Fractal(Octaves),
    /// The fractional part of `direction` · point.
    Gradient {
        direction: Vec3,
        turbulence: f32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Bumps {
    Smooth,
    Wrinkles,
    Dents,
    /// Rings about fixed centres. `phase` is in turns, and with `mixed` each has its own frequency.
    Rings {
        frequency: f32,
        phase: f32,
        mixed: bool,
    },
}

impl Sketch {
    /// Whether it is fixed in space, and not laid over the surface.
    pub fn is_solid(&self) -> bool {
        !matches!(self, Self::Wrapped | Self::Maps { .. })
    }
}
