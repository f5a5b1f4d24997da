//! The parts of a pigment, a normal and a finish, as a scene gives them.

use glam::{DAffine3, DMat3, Vec2, Vec3};

use crate::scene::{ImageId, Octaves};

/// After a distance d inside a solid, `color + (1 - color) / (1 + (d / distance)^power)` of the
/// light is left. With no power it is Beer's law, `exp(-(1 - color) d / distance)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fade {
    pub color: Vec3,
    pub distance: f32,
    pub power: Option<f32>,
}

/// A colour with two kinds of transparency: `filter` tints what passes, and `transmit` does not.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tint {
    pub color: Vec3,
    pub filter: f32,
    pub transmit: f32,
}

/// An image on the unit square of x and y. Its alpha adds to `transmit`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Projected {
    pub image: ImageId,
    /// It is clear outside the square, where otherwise it repeats.
    pub once: bool,
    pub bilinear: bool,
    /// A texel is decoded from sRGB if `srgb`, and then raised to `gamma`.
    pub srgb: bool,
    pub gamma: f32,
    pub filter: f32,
    pub transmit: f32,
}

/// How a layer answers light. Its pigment and opacity multiply the first three terms.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Finish {
    pub ambient: Vec3,
    pub emission: Vec3,
    /// On the side of the light. The material's `translucency` adds the other side's.
    pub diffuse: f32,
    /// The exponent of the diffuse term's cosine.
    pub brilliance: f32,
    /// The strength and the exponent of Phong's highlight, and of Blinn's.
    pub phong: Vec2,
    pub blinn: Vec2,
    /// How far the pigment tints the highlights, and the mirror. Both whiten at grazing angles.
    pub metallic: Vec2,
    /// Head on, and at a grazing angle.
    pub mirror: [Vec3; 2],
    /// The power of one less the cosine that blends the two; `None` for Fresnel's equations.
    pub mirror_falloff: Option<f32>,
    /// What is mirrored is taken from what is transmitted.
    pub conserves_energy: bool,
    /// `filter` takes from the opacity only in proportion to the pigment's brightest channel.
    pub dark_filters_cover: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wave {
    Ramp,
    Triangle,
    Sine,
    Scallop,
    Cubic,
    Power(f32),
}

/// Those from `Checker` to `Cubic` count their blocks from 0.
#[derive(Clone, Debug, PartialEq)]
pub enum Basis {
    Checker,
    /// Mortar, then brick.
    Brick {
        size: Vec3,
        mortar: f32,
    },
    Hexagon,
    Square,
    Triangular,
    Cubic,
    /// The distance along a unit vector.
    Gradient(Vec3),
    /// The distance from the origin.
    Onion,
    /// The angle round y.
    Radial,
    /// One less the length of the point's parts on the axes that the vector keeps.
    Round(Vec3),
    /// One less the largest coordinate.
    Boxed,
    Leopard,
    /// With the two inner control values of its cubic.
    Quilted(Vec2),
    Spiral {
        arms: f32,
        ringed: bool,
        turbulence: Turbulence,
    },
    /// Escape time under z² + c, in the plane of x and y. `seed` is c for a Julia set.
    Fractal {
        seed: Option<Vec2>,
        iterations: u32,
    },
    /// Noise round one half, with this factor on its swing.
    Noise(f32),
    /// Its cube.
    Dents(f32),
    Granite,
    Wrinkles,
    Marble(Turbulence),
    Agate(Turbulence),
    Wood(Turbulence),
    Ripples(Rings),
    /// A random number for each unit cube.
    Cells,
    /// Worley's cellular noise: `form` weighs the distances to the three nearest points.
    Crackle {
        form: Vec3,
        metric: f32,
        offset: f32,
        solid: bool,
    },
    /// `scale` times the normal's angle from `-up`, in half turns, plus `altitude` · (point, 1).
    Slope {
        up: Vec3,
        scale: f32,
        altitude: [f32; 4],
    },
    /// One less the angle of incidence, in half turns.
    Incidence,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turbulence {
    pub amount: Vec3,
    pub octaves: Octaves,
}

/// Waves from ten fixed sources near the origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rings {
    pub frequency: f32,
    pub phase: f32,
    /// Each source has a frequency of its own, and the slower are the higher.
    pub mixed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Warp {
    Affine(DAffine3),
    Turbulence(Turbulence),
    /// Repeats a slab across `axis`. Each copy is moved by `offset`, and odd ones are multiplied
    /// by `flip`.
    Repeat {
        axis: u32,
        width: f32,
        offset: Vec3,
        flip: Vec3,
    },
    /// Moves points within `radius` by `strength (1 - d / radius)^falloff` of their way from the
    /// centre. It recurs every `period`, on the axes where that is not 0.
    BlackHole {
        center: Vec3,
        radius: f32,
        strength: f32,
        falloff: f32,
        period: Vec3,
    },
    /// These three unroll a surface round y on to the unit square. The result is multiplied by the
    /// distance from the axis, centre or ring to the power given.
    Cylindrical(f32),
    Spherical(f32),
    Toroidal(f32, f32),
}

impl Warp {
    /// What the affine ones among them do to a direction.
    pub fn axes(warps: &[Self]) -> DMat3 {
        warps.iter().fold(DMat3::IDENTITY, |axes, warp| match warp {
            Self::Affine(affine) => affine.matrix3 * axes,
            _ => axes,
        })
    }
}

impl Tint {
    /// The share of what lies behind that shows.
    pub fn passed(self) -> Vec3 {
        self.color * self.filter + self.transmit
    }
}
