//! The twenty textures, and the chains that they form.

use std::ops::RangeInclusive;

use glam::{DAffine3, Vec3};

use super::expression::{HUGE, is_sound};
use super::input::Input;
use super::keywords::TRANSFORMS;
use super::reader::Reader;
use super::{data, dialects};
use crate::formats::cpp::files::{Files, Spot};
use crate::formats::cpp::lexer::Kind;
use crate::formats::patterns::Fbm;
use crate::formats::scn::patterns::Solid;
use crate::scene::{ImageId, MaterialId, Octaves};
use crate::source::{Dialect, Result};

/// Finer octaves are lost in a float's rounding.
const MOST_OCTAVES: u32 = 16;
pub const LAMBDAS: RangeInclusive<f64> = 0.01..=100.0;
/// The colour of wood that names none.
pub const PINE: Vec3 = Vec3::new(0.5, 0.5, 0.35);

/// Textures in the order in which they apply. Each takes the point from the one before.
#[derive(Clone, Default)]
pub struct Chain {
    /// Each pattern, and what takes a point from the chain's start to it.
    pub steps: Vec<(Solid, DAffine3)>,
    /// From the chain's start to its end.
    space: DAffine3,
    /// It holds something, if only a transform.
    pub is_used: bool,
}

impl Chain {
    /// Transforms the point for all that follows.
    pub fn move_point(&mut self, transform: DAffine3) -> Result<(), &'static str> {
        (self.space, self.is_used) = (transform * self.space, true);
        let DAffine3 { matrix3: m, translation } = self.space;
        let sound = [m.x_axis, m.y_axis, m.z_axis, translation].into_iter().all(is_sound);
        sound.then_some(()).ok_or("a texture's transform must be finite, and have no zero scale")
    }

    pub fn add(&mut self, pattern: Option<Solid>) {
        self.steps.extend(pattern.map(|pattern| (pattern, self.space)));
        self.is_used = true;
    }

    pub fn followed_by(&self, next: &Self) -> Self {
        let later = next.steps.iter().map(|&(pattern, space)| (pattern, space * self.space));
        Self {
            steps: self.steps.iter().copied().chain(later).collect(),
            space: next.space * self.space,
            is_used: self.is_used || next.is_used,
        }
    }
}

impl Reader<'_> {
    /// What follows `texture`.
    pub(super) fn texture_command(&mut self) -> Result<()> {
        let spot = self.input.spot();
        if TRANSFORMS.contains(&self.input.keyword) {
            self.texture_transforms()?;
        } else if self.input.choose(&[TRANSFORMS, &["none", "local"]].concat())? == "none" {
            self.scope.own.chain = Chain::default();
            return Ok(());
        } else {
            // `local` undoes the transforms that have been written so far.
            let world = self.assembly.surroundings().transform * self.scope.transform();
            if world != DAffine3::IDENTITY && world.matrix3.determinant().is_normal() {
                self.move_point(world.inverse(), spot)?;
            }
        }
        self.check_scope(spot)
    }

    /// What follows a texture's name.
    pub(super) fn texture(&mut self, name: &str) -> Result<()> {
        let spot = self.input.previous;
        let pattern = self.pattern(name)?;
        self.texture_transforms()?;
        self.scope.own.chain.add(pattern);
        self.check_scope(spot)
    }

    fn texture_transforms(&mut self) -> Result<()> {
        while let Some(kind) = self.input.eat_any(TRANSFORMS)? {
            let spot = self.input.spot();
            let transform = self.input.transform(kind)?;
            match self.input.files().dialect(dialects::TEXTURE_TRANSFORM, spot) {
                Dialect::Manual => self.move_point(transform, spot)?,
                Dialect::Program => self.move_point(transform.inverse(), spot)?,
            }
        }
        Ok(())
    }

    fn move_point(&mut self, transform: DAffine3, spot: Spot) -> Result<()> {
        let moved = self.scope.own.chain.move_point(transform);
        moved.map_err(|message| self.input.error(spot, message))
    }

    /// `None` for an image map whose image cannot be read.
    fn pattern(&mut self, name: &str) -> Result<Option<Solid>> {
        let input = &mut self.input;
        Ok(Some(match name {
            "checkers" => Solid::Checkers { other: self.other_surface()? },
            "blotch" => {
                let (threshold, other) = (input.real()?, self.other_surface()?);
                let spot = self.input.spot();
                if self.color_map()?.is_some() {
                    self.input.files().warn(spot, "`blotch` makes no use of a colour map");
                }
                Solid::Blotch { threshold, other }
            }
            "marble" => Solid::Marble { map: self.color_map()? },
            "fbm" => {
                let (offset, scale, omega) = (input.real()?, input.real()?, input.real()?);
                let (lambda, threshold) = (lambda(input)?, input.real()?);
                let octaves = read_octaves(input, omega, lambda)?;
                Solid::Fbm {
                    fbm: Fbm { offset, scale, threshold, octaves },
                    map: self.color_map()?,
                }
            }
            "wood" => Solid::Wood { color: input.optional_color()?.unwrap_or(PINE) },
            "bozo" => Solid::Bozo { turbulence: input.real()?, map: self.color_map()? },
            "spotted" => Solid::Spotted { map: self.color_map()? },
            "agate" => Solid::Agate { map: self.color_map()? },
            "granite" => Solid::Granite { map: self.color_map()? },
            "gradient" => Solid::Gradient {
                turbulence: input.real()?,
                direction: input.finite(Input::vector)?.as_vec3(),
                map: self.color_map()?,
            },
            "imagemap" => return image_map(input),
            "gloss" => Solid::Gloss { scale: input.real()? },
            _ => bump(input, name)?,
        }))
    }

    /// A surface that a texture names. It does not become the current one.
    fn other_surface(&mut self) -> Result<MaterialId> {
        let spot = self.input.spot();
        self.input.choose(&["surface"])?;
        let (surface, index) = self.define_surface()?;
        self.assembly.plain_material(self.input.files(), surface, index.unwrap_or(1.0), spot)
    }

    fn color_map(&mut self) -> Result<Option<ImageId>> {
        if self.input.token.kind != Kind::FileName {
            return Ok(None);
        }
        let (name, spot) = self.input.file_name()?;
        self.input.files().color_map(&name, spot, data::color_map).map(Some)
    }
}

/// The textures that bend the normal.
fn bump(input: &mut Input, name: &str) -> Result<Solid> {
    let optional = |input: &mut Input, default| {
        if input.sees_number() { input.real() } else { Ok(default) }
    };
    Ok(match name {
        "bump" => Solid::Bump { strength: optional(input, 0.5)? },
        "fbmbump" => {
            let (offset, strength, lambda) = (input.real()?, input.real()?, lambda(input)?);
            // As in the original, the scale also serves as omega.
            Solid::FbmBump { offset, strength, octaves: read_octaves(input, strength, lambda)? }
        }
        "round" => Solid::Round { strength: 1.0 - input.real()? },
        "ripples" | "waves" => {
            let (frequency, phase, strength) = (input.real()?, input.real()?, input.real()?);
            match name {
                "ripples" => Solid::Ripples { frequency, phase, strength },
                _ => Solid::Waves { frequency, phase, strength },
            }
        }
        "dents" => Solid::Dents { strength: input.real()? },
        "wrinkles" => Solid::Wrinkles { strength: input.real()? },
        _ => Solid::Bump3 { strength: input.real()?, size: optional(input, 0.001)? },
    })
}

fn lambda(input: &mut Input) -> Result<f32> {
    Ok(input.within("lambda", LAMBDAS)? as f32)
}

fn read_octaves(input: &mut Input, omega: f32, lambda: f32) -> Result<Octaves> {
    let spot = input.spot();
    let count = input.count("the number of octaves", 0)?;
    Ok(octaves(input.files(), spot, count, omega, lambda))
}

pub fn octaves(files: &mut Files, spot: Spot, count: u32, omega: f32, lambda: f32) -> Octaves {
    if count > MOST_OCTAVES {
        files.warn(spot, format!("only the first {MOST_OCTAVES} octaves are used"));
    }
    let gain = lambda.powf(-0.5 - omega).min(10.0);
    Octaves { count: count.clamp(1, MOST_OCTAVES), gain, lacunarity: lambda }
}

fn image_map(input: &mut Input) -> Result<Option<Solid>> {
    let (turbulence, once) = (input.real()?, input.within("the mode", 0.0..=HUGE)? != 0.0);
    let spot = input.spot();
    let first = input.count("an axis", 1)?;
    let second = input.sees_number().then(|| input.count("an axis", 1)).transpose()?;
    // The manual shows one axis, along which the image is then projected.
    let axes = match (first, second) {
        (1, None) => [2, 1],
        (2, None) => [0, 2],
        (3, None) => [0, 1],
        (u @ 1..=3, Some(v @ 1..=3)) if u != v => [u - 1, v - 1],
        _ => return Err(input.error(spot, "an image's axes must be two of 1, 2 and 3")),
    };
    let (name, spot) = input.file_name()?;
    let image = input.files().image(&name, spot)?;
    Ok(image.map(|image| Solid::ImageMap { turbulence, once, axes, image }))
}
