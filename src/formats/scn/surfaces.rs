//! The forms of `surface`, mapped onto the common material.

use glam::Vec3;

use super::expression::HUGE;
use super::input::Input;
use super::keywords;
use super::lexer::Kind;
use crate::scene::Material;
use crate::source::{Result, suggestion};

const GLASS_INDEX: f32 = 1.52;

pub struct Surface {
    pub material: Material,
    /// The index of refraction, for the forms that set it.
    pub index: Option<f32>,
}

impl Default for Surface {
    /// What objects have until a surface is given.
    fn default() -> Self {
        Self { material: phong(Vec3::splat(0.9), Vec3::splat(0.1), 3.0, 0.0), index: None }
    }
}

impl Surface {
    /// What follows `surface`.
    pub fn read(input: &mut Input) -> Result<Self> {
        let (mut emitter, mut receives_shadows) = (false, true);
        while let Some(attribute) = input.eat_any(&["emitter", "noshadow"])? {
            emitter |= attribute == "emitter";
            receives_shadows &= attribute != "noshadow";
        }
        let form = input.eat_any(keywords::SURFACES)?;
        if form.is_none() && input.token.kind == Kind::Word && !input.sees_color() {
            let forms = || keywords::SURFACES.iter().copied();
            if !suggestion(&input.token.text, forms()).is_empty() {
                return Err(input.expected_among("a colour or a kind of surface", forms()));
            }
        }
        let color = if emitter { input.extended_color()?.abs() } else { input.color()? };
        let (mut material, index) = terms(input, form)?;
        if emitter {
            let dark = phong(Vec3::ZERO, Vec3::ZERO, 0.0, 0.0);
            material = Material { emission: Vec3::ONE, limb_darkening: true, ..dark };
        }
        Ok(Self { material: Material { color, receives_shadows, ..material }, index })
    }
}

/// What follows the colour.
fn terms(input: &mut Input, form: Option<&str>) -> Result<(Material, Option<f32>)> {
    let material = match form {
        Some("matte") => phong(Vec3::splat(0.999), Vec3::ZERO, 0.0, 0.0),
        Some(form @ ("plastic" | "metal")) => {
            let metalness = f32::from(form == "metal");
            let specular = 0.9 * metalness + 0.1 * input.color()?.min(Vec3::ONE);
            let exponent = 10.0 + 90.0 * at_least_zero(input, "the Phong factor")?;
            phong(1.0 - specular, specular, exponent, metalness)
        }
        Some(form @ ("dielectric" | "glass")) => {
            let transmission = input.color()?.min(Vec3::ONE);
            let index = if form == "glass" { GLASS_INDEX } else { index(input)? };
            let shiny = phong(Vec3::ZERO, 1.0 - transmission, 100.0, 0.0);
            return Ok((Material { transmission, ..shiny }, Some(index)));
        }
        Some(_) => {
            let (smoothness, metalness) = (input.color()?, input.color()?);
            let transparency = input.optional_color()?.unwrap_or(Vec3::ZERO);
            strauss([smoothness, metalness, transparency].map(|share| share.min(Vec3::ONE)))
        }
        None if input.sees_color() => {
            let (diffuse, specular) = (input.color()?, input.color()?);
            let exponent = at_least_zero(input, "the Phong exponent")?;
            let metalness = input.within("the metalness", 0.0..=1.0)? as f32;
            let transmission = input.optional_color()?.unwrap_or(Vec3::ZERO);
            Material { transmission, ..phong(diffuse, specular, exponent, metalness) }
        }
        None => Material { transmission: Vec3::splat(0.1), ..Surface::default().material },
    };
    Ok((material, None))
}

/// An index of refraction.
pub fn index(input: &mut Input) -> Result<f32> {
    Ok(input.within("the index of refraction", 0.01..=HUGE)? as f32)
}

fn at_least_zero(input: &mut Input, what: &str) -> Result<f32> {
    Ok(input.within(what, 0.0..=HUGE)? as f32)
}

/// One specular colour drives both the highlight and the mirror.
fn phong(diffuse: Vec3, specular: Vec3, shininess: f32, metalness: f32) -> Material {
    Material {
        ambient: diffuse,
        diffuse,
        highlight: specular,
        mirror: specular,
        shininess,
        metalness,
        ..Material::default()
    }
}

/// Strauss's model of 1990, as it stands when the surface is seen head-on.
fn strauss([smoothness, metalness, transmission]: [Vec3; 3]) -> Material {
    let mean = |share: Vec3| share.element_sum() / 3.0;
    let (opacity, polish) = (1.0 - transmission, smoothness.powf(3.0));
    let diffuse = (1.0 - metalness * smoothness) * (1.0 - polish) * opacity;
    let exponent = 3.0 / (1.0 - mean(smoothness)).max(0.003);
    Material { transmission, ..phong(diffuse, polish * opacity, exponent, mean(metalness)) }
}
