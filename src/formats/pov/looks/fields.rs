//! The patterns' formulas, their waves and the warps, as parts of a texture graph.

use glam::{DVec3, IVec3, Vec2, Vec3};

use super::model::{Basis, Rings, Turbulence, Warp, Wave};
use crate::formats::patterns::{self, Source, odd};
use crate::scene::Octaves;
use crate::scene::texture::{Input, Noise, NoiseBasis, Op, Type, Value, cell_fractions};

const BASIS: NoiseBasis = NoiseBasis::Hashed;
const XY: DVec3 = DVec3::new(1.0, 1.0, 0.0);
const XZ: DVec3 = DVec3::new(1.0, 0.0, 1.0);

/// How far each `noise_generator` swings, as measured beside the first.
pub fn noise_contrast(generator: f64) -> f32 {
    match generator as u32 {
        1 => 1.0,
        3 => 0.59,
        _ => 0.49,
    }
}

/// The value of `f_noise3d`.
pub fn noise(point: DVec3, contrast: f32) -> f64 {
    (0.5 + f64::from(contrast) * BASIS.scalar(point)).clamp(0.0, 1.0)
}

/// The value of `vturbulence`.
pub fn vector_turbulence(point: DVec3, octaves: Octaves) -> DVec3 {
    octaves.sum(point, |at| BASIS.vector(at))
}

pub fn octaves(count: u32) -> Noise {
    Noise::new(BASIS, count)
}

/// Takes noise about 0 into 0..1.
pub fn contrasted(noise: Value, contrast: f32) -> Value {
    (0.5 + noise * Value::parameter(contrast)).saturate()
}

impl Turbulence {
    fn noise(self) -> Noise {
        Noise { basis: BASIS, octaves: self.octaves }
    }

    fn level(self, point: &Value) -> Value {
        self.noise().level(point) * self.amount.x
    }
}

/// The angle round y, in turns from x towards z.
fn longitude(point: &Value) -> Value {
    Value::join(point.x(), point.z(), 0.0).angle()
}

fn triangle(value: &Value) -> Value {
    1.0 - (2.0 * value.fract() - 1.0).abs()
}

/// The offset from the middle of a unit cube, scaled by a cubic in its length.
pub fn quilt(point: &Value, controls: Vec2) -> Value {
    let offset = point.fract() - 0.5;
    let t = offset.length();
    let control = &t * (controls.y - controls.x) + controls.x;
    offset * (1.1547 * &t * (t.squared() + 3.0 * (1.0 - &t) * control))
}

impl Rings {
    /// The waves' slope and their height.
    pub fn at(self, point: &Value) -> [Value; 2] {
        let sources = (0..10).map(|index| {
            let random = cell_fractions(IVec3::X * index);
            let pitch = if self.mixed { 0.1 + 0.9 * random.w } else { 1.0 };
            let center = (random.truncate() - 0.5).normalize();
            Source { center, frequency: f64::from(self.frequency) * pitch, amplitude: 0.1 / pitch }
        });
        patterns::rings(point, sources, self.phase, Value::sin_turns)
    }
}

/// The centre of the hexagon that holds a point. The centres lie on two rectangular grids.
fn hexagon_center(point: &Value) -> Value {
    let (flat, size) = (point * XZ, DVec3::new(3.0, 1.0, 3_f64.sqrt()));
    let cells = &flat / size;
    let (one, other) = (cells.round() * size, (cells.floor() + 0.5 * XZ) * size);
    (&flat - &one).length().less((&flat - &other).length()).select(one, other)
}

/// Where a pattern is evaluated.
pub struct Site<'a> {
    pub point: &'a Value,
    /// The point a little further along each axis. A floor at y = 0 lies just where blocks change,
    /// and shows those above it whatever the rounding.
    pub nudged: Value,
    /// `None` where there is no surface, as in an isosurface's function.
    pub normal: Option<&'a Value>,
}

impl Basis {
    pub fn at(&self, Site { point: p, nudged, normal }: Site) -> Value {
        match *self {
            Self::Checker => odd(&odd(&nudged).dot(1.0)),
            Self::Brick { size, mortar } => {
                let bricks = (nudged + mortar) / size;
                let course = odd(&bricks.y());
                let shifted = bricks + 0.5 * Value::join(&course, 0.0, 1.0 - &course);
                (shifted.fract() * size).smallest().greater(mortar)
            }
            Self::Hexagon => {
                let count =
                    hexagon_center(&nudged).dot(DVec3::new(1.0, 0.0, 3_f64.sqrt().recip())).round();
                &count - 3.0 * ((&count + 0.5) / 3.0).floor()
            }
            Self::Square => odd(&nudged).dot(DVec3::new(3.0, 0.0, -1.0)).abs(),
            Self::Triangular => {
                (6.0 * longitude(&(&nudged - hexagon_center(&nudged))).fract()).floor()
            }
            Self::Cubic => {
                let is_shorter = nudged.abs().less(nudged.abs().largest());
                let faces = 3.0 * nudged.less(0.0) + DVec3::new(0.0, 1.0, 2.0);
                is_shorter.x().select(is_shorter.y().select(faces.z(), faces.y()), faces.x())
            }
            Self::Gradient(direction) => {
                // A surface often lies just where the gradient starts again, and rounding must not choose.
                let margin: f64 = if normal.is_some() { 2e-6 } else { 0.0 };
                (p.dot(direction) + margin).fract()
            }
            Self::Onion => p.length().fract(),
            Self::Radial => (-longitude(p)).fract(),
            Self::Round(axes) => (1.0 - (p * axes).length()).max(0.0),
            Self::Boxed => (1.0 - p.abs().largest()).max(0.0),
            Self::Leopard => p.sin().dot(1.0 / 3.0).squared(),
            Self::Quilted(controls) => quilt(p, controls).abs().dot(1.0 / 3.0),
            Self::Spiral { arms, ringed, turbulence } => {
                let radius = (p * XY).length();
                let value =
                    p.z() + &radius + (p.angle() + 0.25).fract() * arms + turbulence.level(p);
                if ringed { triangle(&value) + triangle(&radius) } else { value }
            }
            Self::Fractal { seed, iterations } => {
                let c = seed.map_or(p.clone(), |seed| seed.extend(0.0).into());
                Value::node(
                    Op::EscapeTime,
                    [p.clone(), c, f64::from(iterations).into()],
                    Vec::new(),
                )
            }
            Self::Noise(contrast) => contrasted(octaves(1).signed(p), contrast),
            Self::Dents(contrast) => {
                let level = contrasted(octaves(1).signed(p), contrast);
                level.squared() * level
            }
            Self::Granite => octaves(6).sum(&(p * 4.0), Type::Scalar, true, 0.5),
            Self::Wrinkles => 0.5 * octaves(10).level(p),
            Self::Marble(stir) => p.x() + stir.level(p),
            Self::Agate(stir) => patterns::veins((1.3 * stir.level(p) + 1.1 * p.z()).sin_turns()),
            Self::Wood(stir) => {
                let sway = (p + stir.noise().vector(p)) * stir.amount;
                ((p + sway.sin_turns()) * XY).length()
            }
            Self::Ripples(rings) => {
                let [_, height] = rings.at(p);
                0.5 + height * if rings.mixed { 0.2 } else { 0.5 }
            }
            Self::Cells => nudged.cell_noise(),
            Self::Crackle { metric, solid: true, .. } => 0.25 + 0.5 * p.nearest_point(metric),
            Self::Crackle { form, metric, offset, .. } => {
                (p.distances(metric) + offset).dot(form).saturate()
            }
            Self::Slope { up, scale, altitude: [x, y, z, base] } => {
                normal.map_or(0.5.into(), |normal| {
                    (1.0 - 2.0 * normal.dot(up).acos_turns()) * scale
                        + p.dot(Vec3::new(x, y, z))
                        + base
                })
            }
            Self::Incidence => normal.map_or(0.5.into(), |normal| {
                1.0 - 2.0 * normal.dot(Input::ToEye).abs().acos_turns()
            }),
        }
    }
}

impl Wave {
    /// With a frequency of 0, the value goes into the wave as it is.
    pub fn of(self, value: Value, frequency: f32, phase: f32) -> Value {
        let turns = &value * frequency + phase;
        let value = match self {
            _ if frequency == 0.0 => value,
            // These have the same value at 0 and at 1.
            Self::Triangle | Self::Sine | Self::Scallop => turns,
            // A value of just 1 stays at the top of the map.
            _ => (turns.less(1.00001) - turns.less(1.0)).max(turns.fract()),
        };
        match self {
            Self::Ramp => value,
            Self::Triangle => triangle(&value),
            Self::Sine => 0.5 + 0.5 * value.sin_turns(),
            Self::Scallop => (0.5 * value).sin_turns().abs(),
            Self::Cubic => value.squared() * (3.0 - 2.0 * value),
            Self::Power(power) => value.max(0.0).pow(power),
        }
    }
}

impl Warp {
    pub fn of(self, p: &Value) -> Value {
        // `reach` is the distance from the axis, the centre or the ring.
        let unrolled = |v: Value, reach: Value, power: f32| {
            let gain = if power == 0.0 { 1.0.into() } else { reach.pow(power) };
            [longitude(p).fract() * &gain, v * gain]
        };
        let section = |major: f32| Value::join((p * XZ).length() - major, p.y(), 0.0);
        let [u, v] = match self {
            Self::Affine(affine) => return p.transformed(affine),
            Self::Turbulence(stir) => return p + stir.noise().vector(p) * stir.amount,
            Self::Repeat { axis, width, offset, flip } => {
                let stride = Vec3::AXES[axis as usize] * width;
                let copy = (p.part(axis as usize) / width).floor();
                let within = p - &copy * stride;
                let turned = &within * flip + stride * (-flip).max(Vec3::ZERO);
                return &copy * offset + within.mix(turned, odd(&copy));
            }
            Self::BlackHole { center, radius, strength, falloff, period } => {
                let period = period.max(Vec3::ZERO);
                let rate = period.map(|length| if length > 0.0 { length.recip() } else { 0.0 });
                let away = p - center - (p * rate).floor() * period;
                let depth = 1.0 - away.length() / radius;
                return p + away * ((depth.pow(falloff) * strength).min(1.0) * depth.greater(0.0));
            }
            Self::Cylindrical(power) => {
                let [u, _] = unrolled(0.0.into(), (p * XZ).length(), power);
                [u, p.y()]
            }
            Self::Spherical(power) => unrolled(0.5 + 2.0 * section(0.0).angle(), p.length(), power),
            Self::Toroidal(major, power) => {
                unrolled((0.5 + section(major).angle()).fract(), section(major).length(), power)
            }
        };
        Value::join(u, v, p.z())
    }
}
