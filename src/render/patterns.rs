//! Solid texture steps as the shaders read them. Twin: `textures/step.wesl`.

#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use glam::{DAffine3, DMat4, DVec3, Vec3};

use super::shading::texel;
use crate::scene::{ImageId, Octaves, Pattern};

/// The first kind that tints the colour, and the first that bends the normal.
const TINTS: u32 = 6;
const BENDS: u32 = 14;
/// Over a shorter distance than this, the slope of noise is lost in rounding.
const SHORTEST_SLOPE: f32 = 0.001;

/// Twin: `SolidStep`, which describes the fields.
struct Step {
    kind: u32,
    flag: &'static str,
    word: u32,
    own: Vec3,
    amount: f32,
    noise: Octaves,
    image: Option<ImageId>,
}

/// Returns the step's texels, and adds the `@if` flags that it needs. The caller links the next
/// step in the first texel's second word. `space` takes a point of the stage to the pattern, and
/// `image` gives what `image_color` takes.
pub fn pack(
    pattern: &Pattern,
    space: &DAffine3,
    image: &dyn Fn(ImageId) -> [u32; 3],
    features: &mut BTreeSet<&'static str>,
) -> Vec<[u32; 4]> {
    let step = Step::of(*pattern);
    let tints = (TINTS..BENDS).contains(&step.kind);
    let gloss = matches!(pattern, Pattern::Gloss { .. });
    let flags = [
        (step.flag, true),
        ("pattern_noise", step.noise.count > 0),
        ("pattern_tints", tints),
        ("pattern_maps", tints && step.image.is_some()),
        ("pattern_bends", step.kind >= BENDS),
        ("highlights", gloss),
        ("mirrors", gloss),
    ];
    features.extend(flags.into_iter().filter_map(|(flag, on)| on.then_some(flag)));

    let frequency = if matches!(pattern, Pattern::Granite { .. }) { 8.0 } else { 1.0 };
    let space = DAffine3::from_scale(DVec3::splat(frequency)) * *space;
    let row = |i| DMat4::from(space).row(i).as_vec4().to_array().map(f32::to_bits);
    let squares: f64 = space.matrix3.to_cols_array().iter().map(|entry| entry * entry).sum();
    let unscale = (3.0 / squares.max(1e-30)).sqrt() as f32;
    let [first, width, height] = step.image.map_or([0; 3], image);
    vec![
        [step.kind, 0, step.word, step.noise.count],
        row(0),
        row(1),
        row(2),
        texel(step.own, step.amount.to_bits()),
        texel(Vec3::new(step.noise.gain, step.noise.lacunarity, unscale), 0),
        [first, width, height, 0],
    ]
}

impl Step {
    /// With `count` octaves, each twice as fine and half as strong as the last.
    fn new(kind: u32, flag: &'static str, count: u32) -> Self {
        let noise = Octaves { count, gain: 0.5, lacunarity: 2.0 };
        Self { kind, flag, word: 0, own: Vec3::ZERO, amount: 0.0, noise, image: None }
    }

    fn of(pattern: Pattern) -> Self {
        let new = Self::new;
        let stirred = |kind, flag, turbulence: f32| {
            let count = if turbulence == 0.0 { 0 } else { 4 };
            Self { amount: turbulence, ..new(kind, flag, count) }
        };
        let bend = |kind, flag, count, amount| Self { amount, ..new(kind, flag, count) };
        match pattern {
            Pattern::Checkers { other } => {
                Self { word: other as u32, ..new(2, "pattern_checkers", 0) }
            }
            Pattern::Blotch { threshold, other } => {
                Self { word: other as u32, own: threshold * Vec3::X, ..new(3, "pattern_blotch", 1) }
            }
            Pattern::ImageMap { turbulence, once, axes: [u, v], image } => Self {
                word: u | v << 8 | u32::from(once) << 16,
                image: Some(image),
                ..stirred(4, "pattern_imagemap", turbulence)
            },
            Pattern::Gloss { scale } => Self { own: scale * Vec3::X, ..new(5, "pattern_gloss", 1) },
            Pattern::Marble { map } => Self { image: map, ..new(6, "pattern_marble", 6) },
            Pattern::Fbm { offset, scale, threshold, octaves, map } => Self {
                own: Vec3::new(offset, scale, threshold),
                noise: octaves,
                image: map,
                ..new(7, "pattern_fbm", 0)
            },
            Pattern::Wood { color } => Self { own: color, ..new(8, "pattern_wood", 7) },
            Pattern::Bozo { turbulence, map } => {
                let mut step = stirred(9, "pattern_bozo", turbulence);
                // One more look-up, at the point that the turbulence has moved.
                step.noise.count += 1;
                Self { image: map, ..step }
            }
            Pattern::Spotted { map } => Self { image: map, ..new(10, "pattern_spotted", 1) },
            Pattern::Agate { map } => Self { image: map, ..new(11, "pattern_agate", 4) },
            Pattern::Granite { map } => Self { image: map, ..new(12, "pattern_granite", 6) },
            Pattern::Gradient { turbulence, direction, map } => {
                Self { own: direction, image: map, ..stirred(13, "pattern_gradient", turbulence) }
            }
            Pattern::Bump { strength } => bend(14, "pattern_bump", 1, strength),
            Pattern::FbmBump { offset, strength, octaves } => Self {
                own: offset * Vec3::X,
                noise: octaves,
                ..bend(15, "pattern_fbmbump", 0, strength)
            },
            Pattern::Round { strength } => bend(16, "pattern_round", 1, strength),
            Pattern::Ripples { frequency, phase, strength } => Self {
                own: Vec3::new(frequency, phase, 0.0),
                ..bend(17, "pattern_ripples", 0, strength)
            },
            Pattern::Waves { frequency, phase, strength } => Self {
                own: Vec3::new(frequency, phase, 0.0),
                ..bend(18, "pattern_waves", 0, strength)
            },
            Pattern::Dents { strength } => bend(19, "pattern_dents", 1, strength),
            Pattern::Wrinkles { strength } => bend(20, "pattern_wrinkles", 10, strength),
            Pattern::Bump3 { strength, size } => Self {
                own: size.max(SHORTEST_SLOPE) * Vec3::X,
                ..bend(21, "pattern_bump3", 4, strength)
            },
        }
    }
}
