//! RTrace's two kinds of surface, and SCN's forms of them.

use glam::Vec3;

use super::expression::HUGE;
use super::input::Input;
use super::keywords;
use crate::formats::cpp::lexer::Kind;
use crate::scene::{Classic, Material};
use crate::source::{Dialect, Result, suggestion};

const GLASS_INDEX: f32 = 1.52;
/// RTrace's ceiling on the specular and transparent shares.
const NEARLY_ALL: Vec3 = Vec3::splat(0.95);

pub type SurfaceKey = ([[u32; 3]; 5], [bool; 2]);

#[derive(Clone, Copy)]
pub struct Surface {
    pub color: Vec3,
    pub emitter: bool,
    pub noshadow: bool,
    pub finish: Finish,
    pub transparency: Vec3,
}

#[derive(Clone, Copy)]
pub enum Finish {
    Ordinary { diffuse: Vec3, specular: Vec3, exponent: f32, metalness: f32 },
    Strauss { smoothness: Vec3, metalness: Vec3 },
}

impl Finish {
    fn dielectric(diffuse: Vec3, specular: Vec3, exponent: f32) -> Self {
        Self::Ordinary { diffuse, specular, exponent, metalness: 0.0 }
    }

    fn usual(exponent: f32) -> Self {
        Self::dielectric(Vec3::splat(0.9), Vec3::splat(0.1), exponent)
    }
}

impl Surface {
    /// What objects have until a surface is given.
    pub fn default_in(dialect: Dialect) -> Self {
        let (grey, exponent) = if dialect == Dialect::Manual { (1.0, 3.0) } else { (0.9, 4.0) };
        let (color, finish) = (Vec3::splat(grey), Finish::usual(exponent));
        Self { color, emitter: false, noshadow: false, finish, transparency: Vec3::ZERO }
    }

    /// What follows `surface`, and the index of refraction of the forms that set it.
    pub fn read(input: &mut Input) -> Result<(Self, Option<f32>)> {
        let (mut emitter, mut noshadow) = (false, false);
        while let Some(attribute) = input.eat_any(&["emitter", "noshadow"])? {
            emitter |= attribute == "emitter";
            noshadow |= attribute == "noshadow";
        }
        let form = input.eat_any(keywords::SURFACES)?;
        if form.is_none() && input.token.kind == Kind::Word && !input.sees_color() {
            let forms = || keywords::SURFACES.iter().copied();
            if !suggestion(&input.token.text, forms()).is_empty() {
                return Err(input.expected_among("a colour or a kind of surface", forms()));
            }
        }
        let color = if emitter { input.extended_color()?.abs() } else { input.color()? };
        let (finish, transparency) = terms(input, form)?;
        let index = match form {
            Some("dielectric") => Some(index(input)?),
            Some("glass") => Some(GLASS_INDEX),
            _ => None,
        };
        Ok((Self { color, emitter, noshadow, finish, transparency }, index))
    }

    /// Equal for surfaces that scn2sff gives one number.
    pub fn key(&self) -> SurfaceKey {
        let [a, b, c] = match self.finish {
            Finish::Ordinary { diffuse, specular, exponent, metalness } => {
                [diffuse, specular, Vec3::new(exponent, metalness, 0.0)]
            }
            Finish::Strauss { smoothness, metalness } => [smoothness, metalness, Vec3::ONE],
        };
        let numbers = [self.color, self.transparency, a, b, c];
        (numbers.map(|three| three.to_array().map(f32::to_bits)), [self.emitter, self.noshadow])
    }

    pub fn material(&self) -> Material {
        let classic = Classic {
            limb_darkening: self.emitter,
            receives_shadows: !self.noshadow,
            ..Classic::default()
        };
        let plain = Material { color: self.color, classic, ..Material::default() };
        if self.emitter {
            let (ambient, diffuse) = (Vec3::ZERO, Vec3::ZERO);
            return Material { ambient, diffuse, emission: Vec3::ONE, ..plain };
        }
        let transmission = self.transparency.min(NEARLY_ALL);
        let (diffuse, specular, shininess, smoothness, metalness) = match self.finish {
            Finish::Ordinary { diffuse, specular, exponent, metalness } => {
                let exponent = exponent.max(3.0);
                let smoothness = Vec3::splat(1.0 - 3.0 / exponent);
                (diffuse, specular.min(NEARLY_ALL), exponent, smoothness, Vec3::splat(metalness))
            }
            Finish::Strauss { smoothness, metalness } => {
                let (smoothness, opacity) = (smoothness.min(Vec3::ONE), 1.0 - transmission);
                let (polish, exponent) =
                    (smoothness.powf(3.0), 9.0 / (3.0001 - smoothness.element_sum()));
                (
                    (1.0 - polish) * opacity,
                    polish * opacity,
                    exponent,
                    smoothness,
                    metalness.min(Vec3::ONE),
                )
            }
        };
        Material {
            ambient: diffuse,
            // A smooth metal scatters little of the direct light.
            diffuse: diffuse * (1.0 - smoothness * metalness),
            highlight: specular,
            mirror: specular,
            shininess,
            metalness: metalness.element_sum() / 3.0,
            transmission,
            ..plain
        }
    }
}

/// What follows the colour: the finish and the transparency.
fn terms(input: &mut Input, form: Option<&str>) -> Result<(Finish, Vec3)> {
    // scn2sff writes six digits, which decides whether a share of 0.01 is worth a ray.
    let written = |share: Vec3| ((share.as_dvec3() * 1e6).round() / 1e6).as_vec3();
    let finish = match form {
        Some("matte") => {
            return Ok((Finish::dielectric(Vec3::splat(0.999), Vec3::ZERO, 0.0), Vec3::ZERO));
        }
        Some(form @ ("plastic" | "metal")) => {
            let metalness = f32::from(form == "metal");
            let specular = written(0.9 * metalness + 0.1 * input.color()?.min(Vec3::ONE));
            let exponent = 10.0 + 90.0 * at_least_zero(input, "the Phong factor")?;
            let diffuse = written(1.0 - specular);
            return Ok((Finish::Ordinary { diffuse, specular, exponent, metalness }, Vec3::ZERO));
        }
        Some("dielectric" | "glass") => {
            let clear = input.color()?.min(Vec3::ONE);
            return Ok((Finish::dielectric(Vec3::ZERO, written(1.0 - clear), 100.0), clear));
        }
        Some(_) => Finish::Strauss { smoothness: input.color()?, metalness: input.color()? },
        None if input.sees_color() => Finish::Ordinary {
            diffuse: input.color()?,
            specular: input.color()?,
            exponent: at_least_zero(input, "the Phong exponent")?,
            metalness: input.within("the metalness", 0.0..=1.0)? as f32,
        },
        None => return Ok((Finish::usual(3.0), Vec3::splat(0.1))),
    };
    Ok((finish, input.optional_color()?.unwrap_or(Vec3::ZERO)))
}

/// An index of refraction.
pub fn index(input: &mut Input) -> Result<f32> {
    Ok(input.within("the index of refraction", 0.01..=HUGE)? as f32)
}

fn at_least_zero(input: &mut Input, what: &str) -> Result<f32> {
    Ok(input.within(what, 0.0..=HUGE)? as f32)
}
