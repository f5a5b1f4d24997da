//! The functions that `functions.inc` declares by number. `docs/formats/pov.md` says where each kind
//! comes from.

mod algebraic;
mod solids;

use glam::DVec3;

use super::function::{Body, Function, Source};
use crate::formats::pov::looks::{noise, noise_contrast};

/// It takes the point, and then its parameters.
pub type Formula = Box<dyn Fn(DVec3, &[f64]) -> f64>;

pub const NOISE: u32 = 76;
const COMMA: u32 = 9;
const HELICAL_TORUS: u32 = 24;
const FAR_OUTSIDE: f64 = 1e6;

/// The warning for using a function whose shape neither the manual nor any publication defines.
pub fn omission(function: &Function) -> Option<String> {
    let name = match function.body {
        Body::Native(_, Source::Internal(COMMA)) => "f_comma",
        Body::Native(_, Source::Internal(HELICAL_TORUS)) => "f_helical_torus",
        _ => return None,
    };
    Some(format!("the shape of `{name}` is left out, as no equation for it is published"))
}

/// How many parameters it takes, its cost, and the function. `generator` is the scene's noise.
pub fn internal(number: u32, generator: f64) -> Option<(usize, u64, Formula)> {
    let contrast = noise_contrast(generator);
    Some(match number {
        NOISE => (0, 40, Box::new(move |p, _| noise(p, contrast))),
        78 => (1, 40, Box::new(|p, k| noise(p, noise_contrast(k[0])))),
        29 => (6, 300, Box::new(heterogeneous)),
        58 => (6, 300, Box::new(ridge)),
        59 => (6, 300, Box::new(ridged)),
        // The scene may declare these, and `omission` warns where it uses them. Nothing is inside.
        COMMA => (1, 1, Box::new(|_, _| FAR_OUTSIDE)),
        HELICAL_TORUS => (10, 1, Box::new(|_, _| FAR_OUTSIDE)),
        _ => match solids::solid(number) {
            Some((count, run)) => (count, 12, Box::new(run)),
            None => algebraic::surface(number)?,
        },
    })
}

/// For each octave, signed noise and its weight. The parameters start with H, the lacunarity and
/// the count, and end with the kind of noise.
fn octaves(point: DVec3, k: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    let (lacunarity, gain, contrast) = (k[1], k[1].powf(-k[0]), noise_contrast(k[5]));
    (0..k[2].clamp(1.0, 12.0) as i32).map(move |octave| {
        (2.0 * noise(point * lacunarity.powi(octave), contrast) - 1.0, gain.powi(octave))
    })
}

/// Musgrave's ridged multifractal, with an offset and a gain.
fn ridged(point: DVec3, k: &[f64]) -> f64 {
    let (mut sum, mut damping) = (0.0, 1.0);
    for (noise, weight) in octaves(point, k) {
        let signal = (k[3] - noise.abs()).powi(2) * damping;
        (sum, damping) = (sum + signal * weight, (signal * k[4]).clamp(0.0, 1.0));
    }
    sum
}

/// Musgrave's heterogeneous terrain, with an offset and a degree of heterogeneity.
fn heterogeneous(point: DVec3, k: &[f64]) -> f64 {
    let mut octaves = octaves(point, k).map(|(noise, weight)| (noise + k[3]) * weight);
    let first = octaves.next().unwrap_or(0.0);
    octaves.fold(first, |sum, rise| sum + rise * (1.0 + k[4] * (sum - 1.0)))
}

/// The weighted mean, over the octaves, of the noise's distance from a level.
fn ridge(point: DVec3, k: &[f64]) -> f64 {
    let [lacunarity, count, gain, offset, level, kind] = std::array::from_fn(|i| k[i]);
    let (mut sum, mut weights) = (0.0, 0.0);
    for octave in 0..count.clamp(1.0, 12.0) as i32 {
        let value = noise(point * lacunarity.powi(octave), noise_contrast(kind));
        sum += gain.powi(octave) * (value - level).abs() / level.max(1.0 - level);
        weights += gain.powi(octave);
    }
    (sum / weights - offset) / (1.0 - offset)
}
