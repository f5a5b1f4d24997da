//! The twenty textures as graphs, by RTrace's formulas.

use std::sync::Arc;

use glam::{DVec3, Vec3};

use crate::formats::patterns::{self, Fbm, Source, grey_sketch, veins};
use crate::scene::texture::{
    Axes, Bumps, Field, Input, Noise, NoiseBasis, Pattern, Sketch, Term, Type, Value,
};
use crate::scene::{Image, ImageId, MaterialId, Octaves, Sampler, TextureFilter};

const BASIS: NoiseBasis = NoiseBasis::ShuffledTable;
/// A pattern multiplies the colour by twice its own, so that one of a middle grey leaves it alone.
const GAIN: f32 = 2.0;
/// Over a shorter distance than this, the slope of noise is lost in rounding.
const SHORTEST_SLOPE: f32 = 0.001;
const BILINEAR: Sampler = Sampler::repeating(TextureFilter::Bilinear);

/// A texture as the file gives it. `map` is a colour map: an image one texel high, which takes the
/// place of the pattern's own greys or colours. A `strength` says how far the normal is bent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Solid {
    Checkers {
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
    Wood {
        color: Vec3,
    },
    Bozo {
        turbulence: f32,
        map: Option<ImageId>,
    },
    Spotted {
        map: Option<ImageId>,
    },
    Agate {
        map: Option<ImageId>,
    },
    Granite {
        map: Option<ImageId>,
    },
    Gradient {
        turbulence: f32,
        direction: Vec3,
        map: Option<ImageId>,
    },
    /// `axes`, each 0 to 2, run towards the image's left and its top.
    ImageMap {
        turbulence: f32,
        once: bool,
        axes: [u32; 2],
        image: ImageId,
    },
    Gloss {
        scale: f32,
    },
    Bump {
        strength: f32,
    },
    FbmBump {
        offset: f32,
        strength: f32,
        octaves: Octaves,
    },
    Round {
        strength: f32,
    },
    /// `phase` is in turns.
    Ripples {
        frequency: f32,
        phase: f32,
        strength: f32,
    },
    Waves {
        frequency: f32,
        phase: f32,
        strength: f32,
    },
    Dents {
        strength: f32,
    },
    Wrinkles {
        strength: f32,
    },
    /// The normal that the surface would have if noise displaced it, measured over `size`.
    Bump3 {
        strength: f32,
        size: f32,
    },
}

/// A graph that is being made.
struct Lowering<'a> {
    images: &'a [Arc<Image>],
    point: Value,
    outputs: Vec<(Term, Value)>,
}

fn noise(octaves: u32) -> Noise {
    Noise::new(BASIS, octaves)
}

/// The sine of a number of turns. It is mirrored about 0 and has 1,000 steps, as RTrace's table does.
fn cycle(turns: &Value) -> Value {
    ((1000.0 * turns.abs().fract()).floor() * 0.001).sin_turns()
}

/// Two unit tangents, of which the first is level.
fn tangents(normal: &Value) -> [Value; 2] {
    let is_upright = normal.squared().dot(DVec3::new(1.0, 0.0, 1.0)).less(1e-10);
    let level = normal.cross(is_upright.select(DVec3::X, DVec3::Y)).unit();
    [level.clone(), level.cross(normal)]
}

impl Solid {
    pub fn other(self) -> Option<MaterialId> {
        match self {
            Self::Checkers { other } | Self::Blotch { other, .. } => Some(other),
            _ => None,
        }
    }

    pub fn pattern(self, images: &[Arc<Image>]) -> Arc<Pattern> {
        // Turbulence moves the point for all the textures that follow.
        let drifted = Axes::of(0).direction_in(&Term::Drift.into()) + Input::Point(0);
        let mut lowering =
            Lowering { images, point: patterns::below_surface(drifted), outputs: Vec::new() };
        let sketch = lowering.lower(self);
        let variant = format!("{self:?}").to_lowercase();
        Pattern::new(variant.split(' ').next().unwrap_or_default(), sketch, lowering.outputs)
    }
}

impl Lowering<'_> {
    fn lower(&mut self, solid: Solid) -> Sketch {
        let p = &self.point.clone();
        match solid {
            Solid::Checkers { .. } => {
                self.outputs.push((Term::Replaced, patterns::odd(&p.floor().dot(1.0))));
                Sketch::Checkers
            }
            Solid::Blotch { threshold, .. } => {
                let share = patterns::blotch_share(noise(1).level(p), threshold);
                let color = Value::from(Term::Color).mix(Input::Other(Term::Color), share);
                self.outputs.push((Term::Color, color));
                Sketch::Blotches { threshold }
            }
            Solid::Marble { map } => {
                self.grey(patterns::marble(p, noise(6).level(p)), Field::Marble, map)
            }
            Solid::Fbm { fbm, map } => {
                let level = fbm.level(Noise { basis: BASIS, octaves: fbm.octaves }.level(p));
                self.tint(&level, level.clone(), map);
                fbm.sketch(map, GAIN)
            }
            Solid::Wood { color } => {
                self.tint(p, patterns::wood(p, noise(7).level(p), color, 1.0), None);
                patterns::wood_sketch(color, GAIN)
            }
            Solid::Bozo { turbulence, map } => self.bozo(turbulence, map),
            Solid::Spotted { map } => {
                self.grey(noise(1).level(p), Field::Noise { turbulence: 0.0 }, map)
            }
            Solid::Agate { map } => self.agate(map),
            Solid::Granite { map } => {
                self.grey(0.5 * noise(6).level(&(p * 8.0)), Field::Granite, map)
            }
            Solid::Gradient { turbulence, direction, map } => {
                let level = self.stirred(turbulence).dot(direction).fract();
                self.grey(level, Field::Gradient { direction, turbulence }, map)
            }
            Solid::ImageMap { turbulence, once, axes, image } => {
                self.image(turbulence, once, axes, image)
            }
            Solid::Gloss { scale } => self.gloss(scale),
            Solid::Bump { strength } => self.push(noise(1).vector(p), strength, Bumps::Smooth),
            Solid::FbmBump { offset, strength, octaves } => self.push(
                Noise { basis: BASIS, octaves }.vector(p) + offset,
                strength,
                Bumps::Wrinkles,
            ),
            Solid::Round { strength: ..=0.0 } => self.push(0.0.into(), 0.0, Bumps::Smooth),
            Solid::Round { strength } => {
                let first = 2.0 * noise(1).level(p) - 1.0;
                let second = 2.0 * noise(1).level(&self.drift(&first)) - 1.0;
                let [level, rising] = tangents(&Term::Normal.into());
                let push = level * &first + rising * (second * (1.0 - first.squared()).sqrt());
                self.push(push, strength, Bumps::Smooth)
            }
            Solid::Ripples { frequency, phase, strength } => {
                self.rings(frequency, phase, strength, false)
            }
            Solid::Waves { frequency, phase, strength } => {
                self.rings(frequency, phase, strength, true)
            }
            Solid::Dents { strength } => {
                let push = noise(1).vector(p);
                self.push(&push * (push.x() + 0.5).saturate(), strength, Bumps::Dents)
            }
            Solid::Wrinkles { strength } => {
                let creases = noise(9).sum(&(p * 2.0), Type::Vector, true, 2.0);
                self.push(noise(1).vector(p) + 0.5 * creases, strength, Bumps::Wrinkles)
            }
            Solid::Bump3 { strength, size } => self.displace(strength, size.max(SHORTEST_SLOPE)),
        }
    }

    /// The point after it has moved, as it stays for the textures that follow.
    fn drift(&mut self, by: &Value) -> Value {
        self.outputs.push((Term::Drift, Axes::of(0).direction_out(by) + Term::Drift));
        &self.point + by
    }

    fn stirred(&mut self, turbulence: f32) -> Value {
        self.drift(&(noise(4).vector(&self.point) * turbulence))
    }

    /// Multiplies the colour by `own`, or by the colour that `map` has for `level`.
    fn tint(&mut self, level: &Value, own: Value, map: Option<ImageId>) {
        let tint = map.map_or(own, |map| {
            // RTrace blends each row with the next the wrong way round, and the last with the first.
            // A map with sharp changes shows it.
            let rows = f64::from(self.images[map].size[0]);
            let place = level.saturate() * rows;
            let is_inside = level.less(1.0) - level.less(0.0);
            let column = place.floor().min(rows - 1.0) + 1.5 - is_inside.select(place.fract(), 1.0);
            Value::join(column / rows, 0.5, 0.0).image(map, BILINEAR)
        });
        // Only an emitter's colour can be above 1 to begin with.
        let color = Value::from(Term::Color);
        self.outputs.push((Term::Color, (tint * GAIN * &color).clamp(0.0, color.max(1.0))));
    }

    fn grey(&mut self, level: Value, field: Field, map: Option<ImageId>) -> Sketch {
        self.tint(&level, level.clone(), map);
        grey_sketch(field, map, GAIN)
    }

    /// Patches of white, green, blue and red.
    fn bozo(&mut self, turbulence: f32, map: Option<ImageId>) -> Sketch {
        let [green, blue, red] = [Vec3::Y, Vec3::Z, Vec3::X].map(|own| 0.5 + 0.5 * own);
        let stops =
            [(0.4, Vec3::ONE), (0.4, green), (0.6, green), (0.6, blue), (0.8, blue), (0.8, red)];
        let level = noise(1).level(&self.stirred(turbulence));
        self.tint(&level, level.ramp(&stops.map(|(at, color)| (f64::from(at), color))), map);
        Sketch::Tint { field: Field::Noise { turbulence }, stops: stops.into(), map, gain: GAIN }
    }

    /// Cream that yellows, a thin ochre band, then brown.
    fn agate(&mut self, map: Option<ImageId>) -> Sketch {
        let stops = [
            (0.0_f32, [1.0, 1.0, 1.0]),
            (0.5, [0.95, 0.9, 0.5]),
            (0.5, [0.9, 0.7, 0.5]),
            (0.6, [0.9, 0.7, 0.4]),
            (0.6, [1.0, 0.7, 0.4]),
            (1.0, [0.6, 0.3, 0.0]),
        ]
        .map(|(at, color)| (at, Vec3::from(color)));
        let band = veins(cycle(&(1.3 * noise(4).level(&self.point) + 1.1 * self.point.z())));
        self.tint(&band, band.ramp(&stops.map(|(at, color)| (f64::from(at), color))), map);
        Sketch::Tint { field: Field::Agate, stops: stops.into(), map, gain: GAIN }
    }

    /// The image's corner texels lie on the corners of each unit square.
    fn image(&mut self, turbulence: f32, once: bool, axes: [u32; 2], image: ImageId) -> Sketch {
        let point = self.stirred(turbulence);
        let uv = Value::join(point.part(axes[0] as usize), point.part(axes[1] as usize), 0.0);
        let is_outside = if once { uv.floor().abs().largest().min(1.0) } else { 0.0.into() };
        let size = glam::UVec2::from(self.images[image].size).extend(1).as_dvec3();
        let from_top_left = ((1.0 - uv.fract()) * (size - 1.0) + 0.5) / size;
        let color =
            (from_top_left * DVec3::new(1.0, -1.0, 0.0)).image(image, BILINEAR) * (255.0 / 256.0);
        self.outputs.push((Term::Color, is_outside.select(Term::Color, color)));
        Sketch::Projection { axes, image }
    }

    /// Moves a share of the diffuse term into the specular terms, and sharpens the highlight.
    fn gloss(&mut self, scale: f32) -> Sketch {
        let share = (noise(1).level(&self.point) * scale).saturate();
        let moved = Value::from(Term::Diffuse).max(Term::Ambient) * &share;
        self.outputs
            .extend([Term::Diffuse, Term::Ambient].map(|term| (term, (1.0 - &share) * term)));
        self.outputs.extend([Term::Highlight, Term::Mirror].map(|term| (term, &moved + term)));
        self.outputs.push((Term::Shininess, 1.0 + 1000.0 * share));
        Sketch::Solid
    }

    /// Adds to the normal along the world's axes, however the pattern is turned.
    fn push(&mut self, push: Value, strength: f32, kind: Bumps) -> Sketch {
        self.outputs.push((Term::Normal, (push * strength + Term::Normal).unit()));
        Sketch::Bumps { kind, strength }
    }

    /// Rings about ten fixed points of the unit sphere. With `mixed`, each has a frequency of its own.
    fn rings(&mut self, frequency: f32, phase: f32, strength: f32, mixed: bool) -> Sketch {
        let pitches = BASIS.lattice().into_iter().flat_map(|lattice| lattice.leftovers);
        let sources = (0..).zip(pitches).map(|(index, pitch)| {
            let pitch = if mixed { pitch } else { 1.0 };
            let center = BASIS.vector(DVec3::X * f64::from(index)).normalize();
            Source { center, frequency: f64::from(frequency) * pitch, amplitude: 0.1 * pitch }
        });
        let [slope, _] = patterns::rings(&self.point, sources, phase, cycle);
        self.push(slope, strength, Bumps::Rings { frequency, phase, mixed })
    }

    fn displace(&mut self, strength: f32, size: f32) -> Sketch {
        let [level, rising] = tangents(&Term::Normal.into()).map(|tangent| {
            let step = &tangent * size;
            let [ahead, behind] =
                [&self.point + &step, &self.point - &step].map(|at| noise(1).vector(&at));
            tangent + (ahead - behind) * (strength / (2.0 * size))
        });
        let moved = noise(1).vector(&self.point) * strength;
        self.drift(&moved);
        self.outputs.push((Term::Normal, rising.cross(level).unit()));
        self.outputs.push((Term::Displacement, moved + Term::Displacement));
        Sketch::Bumps { kind: Bumps::Smooth, strength }
    }
}
