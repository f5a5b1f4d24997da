//! A material's textures as one graph.

use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3};

use crate::formats::patterns::{Coordinates, transformed_uv};
use crate::scene::texture::{Input, Pattern, Sketch, Term, UvSet, Value};
use crate::scene::{ImageId, ImageMap, Sampler, Wrap};

/// What a texture does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// Its colour, which is in sRGB, multiplies a term.
    Tint(Term),
    /// Its green multiplies the roughness, and its blue the metalness.
    MetallicRoughness,
    /// Its alpha multiplies the mirror.
    SpecularStrength,
    /// Its alpha, times this, is one less the roughness.
    Glossiness(f32),
    /// A normal in tangent space, whose slope this multiplies.
    Normal(f32),
    /// Its red dims the light from all round, with this strength.
    Occlusion(f32),
    /// Its red is the share of the transmission that is kept. The rest becomes diffuse.
    Transmission,
    /// It takes one of the closures' parameters from the first of `range` to the second.
    Parameter { index: u8, channel: Channel, range: [Vec3; 2] },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Channel {
    Red,
    Green,
    Alpha,
    /// All three, in sRGB.
    Color,
}

pub const BASE_COLOR: Role = Role::Tint(Term::Color);

pub struct Map {
    pub role: Role,
    pub image: ImageId,
    pub sampler: Sampler,
    pub set: UvSet,
    /// From that set's u and v to the image's.
    pub place: Affine2,
}

pub fn pattern(maps: &[Map]) -> Arc<Pattern> {
    let mut outputs: Vec<(Term, Value)> = Vec::new();
    let mut change = |term, new: &dyn Fn(Value) -> Value| {
        let before = outputs.iter().position(|own| own.0 == term).map(|at| outputs.remove(at).1);
        outputs.push((term, new(before.unwrap_or(term.into()))));
    };
    for map in maps {
        let Coordinates { uv, gradients } = Coordinates::own(map.set).transformed(map.place);
        let turn = Affine2::from_mat2(map.place.matrix2);
        let steps = [0, 1].map(|way| transformed_uv(Input::UvStep(map.set, way).into(), turn));
        let srgb =
            matches!(map.role, Role::Tint(_) | Role::Parameter { channel: Channel::Color, .. });
        let sampler = Sampler { srgb, ..map.sampler };
        let [color, alpha] =
            [false, true].map(|alpha| uv.filtered_image(map.image, sampler, alpha, steps.clone()));
        match map.role {
            Role::Tint(term) => change(term, &|own| own * &color),
            Role::MetallicRoughness => {
                change(Term::Roughness, &|own| own * color.y());
                change(Term::Metalness, &|own| own * color.z());
            }
            Role::SpecularStrength => change(Term::Mirror, &|own| own * &alpha),
            Role::Glossiness(factor) => {
                change(Term::Roughness, &|own| own * (1.0 - &alpha * factor))
            }
            Role::Normal(scale) => {
                let local = (2.0 * color - 1.0) * Value::parameter(Vec3::new(scale, scale, 1.0));
                change(Term::Normal, &|own| from_tangent_space(&local, &own, &gradients));
            }
            Role::Occlusion(strength) => {
                change(Term::Occlusion, &|_| (1.0 - color.x()) * Value::parameter(strength));
            }
            Role::Parameter { index, channel, range: [least, most] } => {
                let texel = match channel {
                    Channel::Red => color.x(),
                    Channel::Green => color.y(),
                    Channel::Alpha => alpha,
                    Channel::Color => color,
                };
                let value = Value::parameter(least) + Value::parameter(most - least) * texel;
                change(Term::Parameter(index), &|_| value.clone());
            }
            Role::Transmission => {
                change(Term::Diffuse, &|own| 1.0 + (own - 1.0) * color.x());
                change(Term::Transmission, &|own| own * color.x());
            }
        }
    }
    let is_plain = |map: &&Map| {
        (map.role, map.set, map.place) == (BASE_COLOR, UvSet::First, Affine2::IDENTITY)
    };
    let base_color = maps.iter().find(is_plain).map(|map| ImageMap {
        clamp: map.sampler.wrap == [Wrap::Clamp; 2],
        ..ImageMap::new(map.image, Vec2::ONE)
    });
    Pattern::new("", Sketch::Maps { base_color }, outputs)
}

/// A mesh's own tangents count where it has them. Otherwise the tangent is the way in which u grows
/// while v stays, and so lies across the gradient of v.
fn from_tangent_space(local: &Value, normal: &Value, gradients: &[Value; 2]) -> Value {
    let has_tangents = Value::from(Input::Tangent(1)).abs().largest().greater(0.0);
    let [u, v] =
        [0, 1].map(|axis| has_tangents.select(Input::Tangent(axis as u8), &gradients[axis]));
    // The gradient is scaled first, so that its square stays within range.
    let tangent = (&v / v.abs().largest()).cross(normal).unit();
    let along = tangent.dot(u);
    let handedness = along.greater(0.0) - along.less(0.0);
    (&tangent * (handedness * local.x())
        + normal.cross(&tangent) * local.y()
        + normal * local.z().max(1e-3))
    .unit()
}
