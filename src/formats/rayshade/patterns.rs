//! The solid textures as graphs, by Rayshade's formulas.

use std::sync::Arc;

use glam::Vec3;

use crate::formats::patterns::{self, Fbm, grey_sketch};
use crate::scene::texture::{
    Axes, Bumps, Field, Input, Noise, NoiseBasis, Pattern, Sketch, Term, Value,
};
use crate::scene::{ImageId, MaterialId, Octaves, Sampler, TextureFilter};

pub const BASIS: NoiseBasis = NoiseBasis::Drand48Table;
/// A colour map has this many.
pub const MAP_ROWS: usize = 256;
/// The numbers that make the wood's fibres Rayshade's.
const WOOD: Vec3 = Vec3::new(0.5, 0.35, 0.5);

/// A solid texture as the file gives it. `map` is a colour map: an image one texel high, which takes
/// the place of the pattern's greys. A `strength` says how far the normal is bent.
#[derive(Clone, Copy, Debug)]
pub enum Solid {
    Checker {
        other: MaterialId,
    },
    Blotch {
        threshold: f32,
        other: MaterialId,
    },
    Marble {
        map: Option<ImageId>,
    },
    Fbm {
        fbm: Fbm,
        map: Option<ImageId>,
    },
    Wood,
    /// The map's colour for the height z, stirred by noise and lowered where the surface is steep.
    Mount {
        map: ImageId,
        turbulence: f32,
        slope: f32,
    },
    /// Clouds whose opacity is `offset + scale * noise`, within 0..1, to a power.
    Sky {
        offset: f32,
        scale: f32,
        power: f32,
        octaves: Octaves,
    },
    /// Gardner's cloud: a unit sphere that thins towards its outline. With a level of
    /// `0.5 + contrast * noise`, the opacity rises from 0 to 1 over `softness` past a threshold, which
    /// goes from `core` in the middle to `rim`. `shading` of the diffuse term is multiplied by the level.
    Cloud {
        contrast: f32,
        core: f32,
        rim: f32,
        softness: f32,
        shading: f32,
        octaves: Octaves,
    },
    Bump {
        strength: f32,
    },
    FbmBump {
        offset: f32,
        strength: f32,
        octaves: Octaves,
    },
    /// Choppy water, which a wind of `gusts` times noise roughens.
    Windy {
        strength: f32,
        wind_frequency: f32,
        gusts: f32,
        calm: f32,
        offset: f32,
        octaves: Octaves,
    },
}

type Outputs = Vec<(Term, Value)>;

fn noise(octaves: u32) -> Noise {
    Noise::new(BASIS, octaves)
}

fn fractal(octaves: Octaves) -> Noise {
    Noise { basis: BASIS, octaves }
}

/// The colour of the row that a value in 0..1 has reached.
fn mapped(level: Value, map: ImageId) -> Value {
    let column = (level.saturate() * (MAP_ROWS - 1) as f64).floor() + 0.5;
    Value::join(column / MAP_ROWS as f64, 0.5, 0.0)
        .image(map, Sampler::repeating(TextureFilter::Nearest))
}

fn tinted(terms: &[Term], tint: &Value) -> Outputs {
    terms.iter().map(|&term| (term, tint * term)).collect()
}

/// Multiplies the ambient and diffuse terms by a level, or by the colour that `map` has for it.
fn matte(level: Value, map: Option<ImageId>) -> Outputs {
    let tint = map.map_or(level.clone(), |map| mapped(level, map));
    tinted(&[Term::Ambient, Term::Diffuse], &tint)
}

/// What a cloud does not cover goes through. `shade` multiplies the diffuse term.
fn veiled(opacity: Value, shade: Value) -> Outputs {
    let passed = (1.0 - &opacity).max(0.0) * Term::Transmission;
    let diffuse = &opacity * shade * Term::Diffuse;
    vec![
        (Term::Ambient, opacity * Term::Ambient),
        (Term::Diffuse, diffuse),
        (Term::Transmission, passed),
    ]
}

/// A face that lies between two cells belongs to the one farther from 0, and at 0 to the negative one.
fn checker(point: &Value) -> Value {
    let border = point.round();
    let is_on_border = (point - &border).abs().less(3e-4 + 6e-6 * point.abs().largest());
    let cell = is_on_border.select(&border - 1.0 + border.greater(0.0), point.floor());
    patterns::odd(&cell.dot(1.0))
}

impl Solid {
    pub fn other(self) -> Option<MaterialId> {
        match self {
            Self::Checker { other } | Self::Blotch { other, .. } => Some(other),
            _ => None,
        }
    }

    pub fn reads_normal(self) -> bool {
        matches!(
            self,
            Self::Mount { .. } | Self::Bump { .. } | Self::FbmBump { .. } | Self::Windy { .. }
        )
    }

    /// With `in_object`, the texture's second space is that of its object, along whose axes it reads
    /// and bends the normal. A cloud's second space is always that of its unit sphere.
    pub fn pattern(self, in_object: bool) -> Arc<Pattern> {
        let p = &patterns::below_surface(Input::Point(0).into());
        let world_normal = Value::from(Term::Normal);
        let normal =
            if in_object { Axes::of(1).normal_in(&world_normal).unit() } else { world_normal };
        let bumps = |name, kind, push: Value, strength: f32, stretches: bool| {
            let bent = &normal + push * strength;
            let in_world = if in_object { Axes::of(1).normal_out(&bent) } else { bent.clone() };
            // Rayshade normalises only a normal that it has to transform.
            let stretch = if stretches && !in_object { bent.length() - 1.0 } else { 0.0.into() };
            let sketch =
                Option::map_or(kind, Sketch::Solid, |kind| Sketch::Bumps { kind, strength });
            (name, sketch, vec![(Term::Normal, in_world.unit()), (Term::Stretch, stretch)])
        };
        let (name, sketch, outputs) = match self {
            Self::Checker { .. } => {
                ("checkers", Sketch::Checkers, vec![(Term::Replaced, checker(p))])
            }
            Self::Blotch { threshold, .. } => {
                let share = patterns::blotch_share(noise(1).signed(p), threshold);
                let blended = |term| (term, Value::from(term).mix(Input::Other(term), &share));
                ("blotch", Sketch::Blotches { threshold }, Term::BLENDED.map(blended).into())
            }
            Self::Marble { map } => {
                let level = patterns::marble(p, noise(6).signed(p));
                ("marble", grey_sketch(Field::Marble, map, 1.0), matte(level, map))
            }
            Self::Fbm { fbm, map } => {
                ("fbm", fbm.sketch(map, 1.0), matte(fbm.level(fractal(fbm.octaves).signed(p)), map))
            }
            Self::Wood => {
                let color =
                    patterns::wood(p, noise(7).signed(p), WOOD, 0.9) * Vec3::new(1.0, 0.5, 1.0);
                ("wood", patterns::wood_sketch(WOOD, 1.0), matte(color, None))
            }
            Self::Mount { map, turbulence, slope } => {
                let height = p.z() + noise(7).signed(p) * turbulence - (1.0 - normal.z()) * slope;
                let terms = [Term::Ambient, Term::Diffuse, Term::Highlight, Term::Mirror];
                ("altitude", Sketch::Solid, tinted(&terms, &mapped(height * (256.0 / 255.0), map)))
            }
            Self::Sky { offset, scale, power, octaves } => {
                let level = (fractal(octaves).signed(p) * scale + offset).saturate();
                // A negative power makes it brighter than opaque.
                ("clouds", Sketch::Solid, veiled(level.pow(power).min(12_f64.exp()), 1.0.into()))
            }
            Self::Cloud { contrast, core, rim, softness, shading, octaves } => {
                let level = (0.5 + fractal(octaves).signed(p) * contrast).saturate();
                let on_sphere = Value::from(Input::Point(1));
                let along = on_sphere.dot(Axes::of(1).direction_in(&Input::ToEye.into()).unit());
                // The square of how far from the centre the ray passes: 0 in the middle, and 1 on the outline.
                let reach = on_sphere.dot(&on_sphere);
                let threshold = (&reach - along.squared()) * (rim - core) + core;
                let opacity = ((&level - threshold) * softness.recip().clamp(-1e6, 1e6)).saturate();
                // The far side only casts a shadow.
                let is_hidden =
                    along.less(0.0) * reach.less(1.01) * (1.0 - Value::from(Input::IsShadow));
                (
                    "cloud",
                    Sketch::Solid,
                    veiled(opacity * (1.0 - is_hidden), 1.0 + (level - 1.0) * shading),
                )
            }
            Self::Bump { strength } => {
                bumps("bump", Some(Bumps::Smooth), noise(1).vector(p), strength, false)
            }
            Self::FbmBump { offset, strength, octaves } => {
                let push = fractal(octaves).vector(p) * strength + offset;
                let (name, _, outputs) = bumps("fbmbump", None, push, 1.0, true);
                (name, Sketch::Bumps { kind: Bumps::Wrinkles, strength }, outputs)
            }
            Self::Windy { strength, wind_frequency, gusts, calm, offset, octaves } => {
                let wind = if gusts == 0.0 {
                    1.0.into()
                } else {
                    noise(7).signed(&(p * wind_frequency)) * gusts
                };
                let chop = fractal(octaves).vector(&(p * octaves.lacunarity));
                let push = (&wind + offset) * (noise(1).vector(p) * calm + &wind * chop);
                bumps("windy", None, push, strength, false)
            }
        };
        Pattern::new(name, sketch, outputs)
    }
}
