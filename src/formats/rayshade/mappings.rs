//! Images and stripes, which a mapping lays over a surface, as graphs.

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{Affine2, DVec3, Vec2};

use crate::formats::patterns::Coordinates;
use crate::scene::texture::{Axes, Input, Pattern, Sketch, Term, UvSet, Value};
use crate::scene::{Image, ImageId, MaterialId, Sampler, TextureFilter};

/// How a point gets its u and v. Those that go round count u in turns about z, from x towards y.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mapping {
    /// The shape's own.
    Own,
    /// x and y.
    Planar,
    /// v goes from 0 at the lower pole to 1 at the upper.
    Spherical,
    /// v is z.
    Cylindrical,
    /// v is the distance from z.
    Polar,
}

/// What repeats on each unit square of u and v.
#[derive(Clone, Copy, Debug)]
pub enum TextureSource {
    /// The `other` material where u or v is under `width`. The tile that is left has a bevel of
    /// the same width, whose slope is `bump`.
    Stripes {
        other: MaterialId,
        width: f32,
        bump: f32,
    },
    Image(Picture),
}

/// An image that multiplies some terms, as far as its alpha says.
#[derive(Clone, Copy, Debug)]
pub struct Picture {
    pub image: ImageId,
    /// With none, the rise from one texel to the next tilts the normal.
    pub terms: &'static [Term],
    /// What black and white stand for.
    pub range: [f32; 2],
    /// How often it shows from 0 on, along u and v; 0 for no end either way. A negative number
    /// counts the tiles that are left out of an endless row.
    pub tiles: Vec2,
    /// Blends each texel with the next.
    pub smooth: bool,
    /// The material that it multiplies, in place of the surface's.
    pub base: Option<MaterialId>,
}

impl Mapping {
    fn coordinates(self) -> Coordinates {
        let p = Value::from(Input::Point(0));
        let (turn, outward) = (p.angle().fract(), &p * DVec3::new(1.0, 1.0, 0.0));
        let (radius, around) = (outward.length(), Value::from(DVec3::Z).cross(&p));
        let east = around.unit() / radius.max(1e-9);
        let (u, v, gradients) = match self {
            Self::Own => return Coordinates::own(UvSet::First),
            Self::Planar => (p.x(), p.y(), [DVec3::X.into(), DVec3::Y.into()]),
            Self::Polar => (turn, radius, [around, outward]),
            Self::Cylindrical => (turn, p.z(), [east / TAU, DVec3::Z.into()]),
            Self::Spherical => {
                let north = p.unit().cross(around.unit());
                (
                    turn,
                    2.0 * Value::join(-p.z(), radius, 0.0).angle(),
                    [east * (0.5 * p.length()), north],
                )
            }
        };
        let gradients = gradients.map(|own| Axes::of(0).normal_out(&own));
        Coordinates { uv: Value::join(u, v, 0.0), gradients }
    }
}

impl TextureSource {
    pub fn other(self) -> Option<MaterialId> {
        match self {
            Self::Stripes { other, .. } => Some(other),
            Self::Image(picture) => picture.base,
        }
    }

    /// `place` leads from the mapping's u and v to the motif's.
    pub fn pattern(self, mapping: Mapping, place: Affine2, images: &[Arc<Image>]) -> Arc<Pattern> {
        let Coordinates { uv, gradients } = mapping.coordinates().transformed(place);
        // `slope` is the rise along u and along v.
        let (name, (mut outputs, slope)) = match self {
            Self::Stripes { width, bump, .. } => ("stripes", stripes(&uv, width, bump)),
            Self::Image(picture) => {
                let image = &images[picture.image];
                (&*image.name, picture.lower(&uv, image))
            }
        };
        if slope.known() != Some(DVec3::ZERO) {
            let normal = Value::from(Term::Normal);
            let [u, v] = gradients.map(|own| normal.cross(own.across(&normal).unit()));
            outputs.push((Term::Normal, (normal + v * slope.x() - u * slope.y()).unit()));
        }
        Pattern::new(name, Sketch::Wrapped, outputs)
    }
}

fn stripes(uv: &Value, width: f32, bump: f32) -> (Vec<(Term, Value)>, Value) {
    // u stands in for z, so that the least and the largest of the three parts are those of u and v.
    let within = Value::join(uv.x(), uv.y(), uv.x()).fract();
    let is_stripe = within.smallest().less(width);
    let is_flat =
        within.smallest().greater(2.0 * width) * (1.0 - within.largest().greater(1.0 - width));
    let from_middle = within - 0.5 * (1.0 + width);
    let is_nearest_side = 1.0 - from_middle.abs().less(from_middle.abs().largest());
    let sign = from_middle.greater(0.0) - from_middle.less(0.0);
    let slope = sign * is_nearest_side * (1.0 - is_stripe.max(is_flat)) * bump;
    (vec![(Term::Replaced, is_stripe)], slope)
}

impl Picture {
    /// 1 on the tiles that show it, and else 0.
    fn is_tiled(self, uv: &Value) -> Value {
        let within_all = |counts: fn(f32) -> bool| {
            let axes = (0..2).filter(|&axis| counts(self.tiles[axis]));
            let within = axes.map(|axis| {
                let along = uv.part(axis);
                1.0 - along.less(0.0) - along.greater(self.tiles[axis].abs())
            });
            within.reduce(|a, b| a * b)
        };
        let is_in_gap = within_all(|tiles| tiles < 0.0).unwrap_or(0.0.into());
        within_all(|tiles| tiles > 0.0).unwrap_or(1.0.into()) * (1.0 - is_in_gap)
    }

    fn lower(self, uv: &Value, image: &Image) -> (Vec<(Term, Value)>, Value) {
        let texel = glam::UVec2::from(image.size).as_dvec2().recip().extend(0.0);
        // A blend starts at a texel's corner, and not at its centre.
        let (filter, place) = match self.smooth {
            true => (TextureFilter::Bilinear, uv + 0.5 * texel),
            false => (TextureFilter::Nearest, uv.clone()),
        };
        let sampler = Sampler::repeating(filter);
        let share = self.is_tiled(uv) * place.image_alpha(self.image, sampler);
        let color = place.image(self.image, sampler);
        let ranged = |level: &Value| level * (self.range[1] - self.range[0]) + self.range[0];
        if self.terms.is_empty() {
            let [u, v] = [DVec3::X, DVec3::Y]
                .map(|way| (&place + way * texel).image(self.image, sampler).x());
            return (
                Vec::new(),
                ranged(&(Value::join(u, v, 0.0) - color.x())) * share.greater(1e-3),
            );
        }
        let value = ranged(&color);
        let painted = |term| {
            let base = Value::from(if self.base.is_some() {
                Input::Other(term)
            } else {
                Input::Own(term)
            });
            let factor = match term {
                _ if !self.terms.contains(&term) => 1.0.into(),
                Term::Shininess => value.x(),
                Term::Ior => value.x().max(1e-3),
                _ => value.clone(),
            };
            (term, Value::from(term).mix(base * factor, &share))
        };
        let changed = if self.base.is_some() { &Term::BLENDED } else { self.terms };
        (changed.iter().copied().map(painted).collect(), 0.0.into())
    }
}
