//! Pieces of texture graphs that several formats have in common.

use glam::{Affine2, DVec3, Vec2, Vec3};

use crate::scene::texture::{Axes, Field, Input, Sketch, Term, UvSet, Value};
use crate::scene::{ImageId, Octaves};

/// A point a hair below the surface, in the texture's first space. A floor at y = 0 lies just where
/// checkers change, and this keeps rounding from picking the side.
pub fn below_surface(point: Value) -> Value {
    let depth = 2e-4 + 4e-6 * point.abs().largest();
    point - depth * Axes::of(0).direction_in(&Term::Normal.into()).unit()
}

/// 1 where the whole part of a number is odd, and else 0.
pub fn odd(number: &Value) -> Value {
    2.0 * (0.5 * number.floor()).fract()
}

/// Makes a sine into a wave in 0..1 whose dark troughs are narrower than its crests.
pub fn veins(sine: Value) -> Value {
    (0.5 + 0.5 * sine).max(1e-6).pow(0.77)
}

/// Perlin's marble: veins across z, which `turbulence` bends.
pub fn marble(point: &Value, turbulence: Value) -> Value {
    veins((8.0 * turbulence + 7.0 * point.z()).sin())
}

/// Broad bands that slant across x and y, with a fine grain across z. `turbulence` warps both.
/// The late wood is at most `late` bright, and `color` says how warm it is.
pub fn wood(point: &Value, turbulence: Value, color: Vec3, late: f64) -> Value {
    let band =
        (8.0 * &turbulence + point.dot(DVec3::new(7.0, 3.0, 0.0))).sin().sin().abs().max(1e-6);
    let grain = (40.0 * turbulence + 50.0 * point.z()).sin().abs();
    let (late, early) = (0.3 + (late - 0.3) * &grain, 0.8 + 0.2 * &grain);
    let warm = &late * (color.x + color.z) * DVec3::new(0.5, 0.0, 0.25) + &early * color.y;
    let fibres = Value::join(warm.x(), late.max(early) * (0.85 + 0.15 * grain), warm.z());
    fibres * ((0.5 + 0.5 * &band).pow(0.6) * band.pow(0.3))
}

/// What [`wood`] looks like.
pub fn wood_sketch(color: Vec3, gain: f32) -> Sketch {
    let late = 0.65 * (color.x + color.z) * Vec3::new(0.5, 0.0, 0.25);
    let fibres = late + 0.9 * Vec3::new(color.y, 0.95, color.y);
    let stops = vec![(0.0, 0.4 * fibres), (0.4, 0.9 * fibres)];
    Sketch::Tint { field: Field::Wood, stops, map: None, gain }
}

/// The sketch of a field that is drawn in greys, unless it has a colour map.
pub fn grey_sketch(field: Field, map: Option<ImageId>, gain: f32) -> Sketch {
    let stops = [0.0, 0.25, 0.5, 0.75, 1.0].map(|level| (level, Vec3::splat(level))).into();
    Sketch::Tint { field, stops, map, gain }
}

/// Fractional Brownian motion with a floor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fbm {
    pub offset: f32,
    pub scale: f32,
    pub threshold: f32,
    pub octaves: Octaves,
}

impl Fbm {
    /// For a sum of its octaves of noise.
    pub fn level(self, sum: Value) -> Value {
        (sum - self.threshold).max(0.0) * self.scale + self.offset
    }

    pub fn sketch(self, map: Option<ImageId>, gain: f32) -> Sketch {
        let [low, high] = [0.0, self.scale].map(|rise| Vec3::splat((self.offset + rise).max(0.0)));
        Sketch::Tint {
            field: Field::Fractal(self.octaves),
            stops: vec![(0.5, low), (1.0, high)],
            map,
            gain,
        }
    }
}

/// The share of another material in a blotch, where the noise is `level`.
pub fn blotch_share(level: Value, threshold: f32) -> Value {
    level.between(threshold, (1.0 - threshold).max(1e-6).into())
}

/// A centre from which rings spread.
pub struct Source {
    pub center: DVec3,
    /// In rings for each unit of length.
    pub frequency: f64,
    pub amplitude: f64,
}

/// The sum of the sources' waves, each along its own direction; and their plain sum. `wave` takes turns.
pub fn rings(
    point: &Value,
    sources: impl Iterator<Item = Source>,
    phase: f32,
    wave: fn(&Value) -> Value,
) -> [Value; 2] {
    sources.fold([0.0.into(), 0.0.into()], |[slope, height]: [Value; 2], source| {
        let away = point - source.center;
        let distance = away.length();
        let own = wave(&(&distance * source.frequency + phase)) * source.amplitude;
        [slope + away * (&own / distance), height + own]
    })
}

/// Texture coordinates, as x and y, with the directions in the world in which they grow fastest.
pub struct Coordinates {
    pub uv: Value,
    pub gradients: [Value; 2],
}

impl Coordinates {
    /// The shape's own.
    pub fn own(set: UvSet) -> Self {
        Self {
            uv: Input::Uv(set).into(),
            gradients: [0, 1].map(|axis| Input::UvGradient(set, axis).into()),
        }
    }

    pub fn transformed(self, place: Affine2) -> Self {
        let [u, v] = &self.gradients;
        let gradients = [0, 1].map(|row| u * place.x_axis[row] + v * place.y_axis[row]);
        Self { uv: transformed_uv(self.uv, place), gradients }
    }
}

pub fn transformed_uv(uv: Value, place: Affine2) -> Value {
    if place == Affine2::IDENTITY {
        return uv;
    }
    let [x, y, shift] =
        place.to_cols_array_2d().map(|column| Vec2::from(column).extend(0.0).as_dvec3());
    uv.transformed(glam::DAffine3::from_cols(x, y, DVec3::ZERO, shift))
}
