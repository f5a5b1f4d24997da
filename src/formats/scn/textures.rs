//! The twenty textures, and the chains that they form.

use glam::{DAffine3, Vec3};

use super::data;
use super::expression::{HUGE, is_sound};
use super::input::Input;
use super::keywords::TRANSFORMS;
use super::lexer::Kind;
use super::reader::Reader;
use crate::limits;
use crate::scene::{ImageId, MaterialId, Octaves, Pattern, Texture};
use crate::source::Result;

/// Finer octaves are lost in a float's rounding.
const MOST_OCTAVES: u32 = 16;
const PINE: Vec3 = Vec3::new(0.5, 0.5, 0.35);

/// The textures in force, in the order written.
#[derive(Clone, Default)]
pub struct Chain {
    pub steps: Vec<(Pattern, Space)>,
    /// For the next texture.
    space: Space,
}

/// How a point gets to a pattern.
#[derive(Clone, Copy, Default)]
pub struct Space {
    /// The object's own transforms are undone first.
    local: bool,
    transform: DAffine3,
}

impl Chain {
    /// The steps from `first` on, for an object whose transforms come to `world`.
    pub fn resolve(&self, first: usize, world: &DAffine3) -> impl Iterator<Item = Texture> {
        self.steps.iter().skip(first).map(move |&(pattern, Space { local, transform })| {
            let undone = local && world.matrix3.determinant().is_normal();
            let space = if undone { transform * world.inverse() } else { transform };
            Texture::Solid { pattern, space }
        })
    }
}

impl Reader<'_> {
    /// What follows `texture`.
    pub(super) fn texture_command(&mut self) -> Result<()> {
        if TRANSFORMS.contains(&self.input.keyword) {
            return self.texture_transforms();
        }
        match self.input.choose(&[TRANSFORMS, &["none", "local"]].concat())? {
            "none" => self.state.chain = self.inherited().chain,
            _ => self.state.chain.space.local = true,
        }
        Ok(())
    }

    /// What follows a texture's name.
    pub(super) fn texture(&mut self, name: &str) -> Result<()> {
        let spot = self.input.spot();
        let pattern = self.pattern(name)?;
        self.texture_transforms()?;
        let chain = &mut self.state.chain;
        chain.steps.extend(pattern.map(|pattern| (pattern, chain.space)));
        self.input.files().check(spot, limits::TEXTURE_CHAIN, chain.steps.len())
    }

    fn texture_transforms(&mut self) -> Result<()> {
        while let Some(kind) = self.input.eat_any(TRANSFORMS)? {
            let spot = self.input.spot();
            let space = &mut self.state.chain.space;
            space.transform = self.input.transform(kind)? * space.transform;
            let DAffine3 { matrix3: m, translation } = space.transform;
            if ![m.x_axis, m.y_axis, m.z_axis, translation].into_iter().all(is_sound) {
                return Err(self.input.error(spot, "a texture's transform must be finite"));
            }
        }
        Ok(())
    }

    /// `None` for an image map whose image cannot be read.
    fn pattern(&mut self, name: &str) -> Result<Option<Pattern>> {
        let input = &mut self.input;
        Ok(Some(match name {
            "checkers" => Pattern::Checkers { other: self.other_surface()? },
            "blotch" => {
                let (threshold, other) = (input.real()?, self.other_surface()?);
                let spot = self.input.spot();
                if self.color_map()?.is_some() {
                    self.input.files().warn(spot, "`blotch` makes no use of a colour map");
                }
                Pattern::Blotch { threshold, other }
            }
            "marble" => Pattern::Marble { map: self.color_map()? },
            "fbm" => {
                let (offset, scale, omega) = (input.real()?, input.real()?, input.real()?);
                let (lambda, threshold) = (lambda(input)?, input.real()?);
                let octaves = octaves(input, omega, lambda)?;
                Pattern::Fbm { offset, scale, threshold, octaves, map: self.color_map()? }
            }
            "wood" => Pattern::Wood { color: input.optional_color()?.unwrap_or(PINE) },
            "bozo" => Pattern::Bozo { turbulence: input.real()?, map: self.color_map()? },
            "spotted" => Pattern::Spotted { map: self.color_map()? },
            "agate" => Pattern::Agate { map: self.color_map()? },
            "granite" => Pattern::Granite { map: self.color_map()? },
            "gradient" => Pattern::Gradient {
                turbulence: input.real()?,
                direction: input.finite(Input::vector)?.as_vec3(),
                map: self.color_map()?,
            },
            "imagemap" => return image_map(input),
            "gloss" => Pattern::Gloss { scale: input.real()? },
            _ => bump(input, name)?,
        }))
    }

    /// A surface that a texture names. It does not become the current one.
    fn other_surface(&mut self) -> Result<MaterialId> {
        let spot = self.input.spot();
        self.input.choose(&["surface"])?;
        let surface = self.define_surface()?;
        self.plain_material(surface, spot)
    }

    fn color_map(&mut self) -> Result<Option<ImageId>> {
        if self.input.token.kind != Kind::FileName {
            return Ok(None);
        }
        let (name, spot) = self.input.file_name()?;
        let files = self.input.files();
        let file = files.open(&name, spot)?;
        if let Some(&known) = self.color_maps.get(&file) {
            return Ok(Some(known));
        }
        let map = data::color_map(files.source(file), &name)?;
        let map = files.loader.add_image(map);
        self.color_maps.insert(file, map);
        Ok(Some(map))
    }
}

/// The textures that bend the normal.
fn bump(input: &mut Input, name: &str) -> Result<Pattern> {
    let optional = |input: &mut Input, default| {
        if input.sees_number() { input.real() } else { Ok(default) }
    };
    Ok(match name {
        "bump" => Pattern::Bump { strength: optional(input, 0.5)? },
        "fbmbump" => {
            let (offset, strength, lambda) = (input.real()?, input.real()?, lambda(input)?);
            // As in the original, the scale also serves as omega.
            Pattern::FbmBump { offset, strength, octaves: octaves(input, strength, lambda)? }
        }
        "round" => Pattern::Round { strength: input.real()? },
        "ripples" | "waves" => {
            let (frequency, phase, strength) = (input.real()?, input.real()?, input.real()?);
            match name {
                "ripples" => Pattern::Ripples { frequency, phase, strength },
                _ => Pattern::Waves { frequency, phase, strength },
            }
        }
        "dents" => Pattern::Dents { strength: input.real()? },
        "wrinkles" => Pattern::Wrinkles { strength: input.real()? },
        _ => Pattern::Bump3 { strength: input.real()?, size: optional(input, 0.001)? },
    })
}

fn lambda(input: &mut Input) -> Result<f32> {
    Ok(input.within("lambda", 0.01..=100.0)? as f32)
}

fn octaves(input: &mut Input, omega: f32, lambda: f32) -> Result<Octaves> {
    let spot = input.spot();
    let count = input.count("the number of octaves", 0)?;
    if count > MOST_OCTAVES {
        input.files().warn(spot, format!("only the first {MOST_OCTAVES} octaves are used"));
    }
    let gain = lambda.powf(-0.5 - omega).min(10.0);
    Ok(Octaves { count: count.clamp(1, MOST_OCTAVES), gain, lacunarity: lambda })
}

fn image_map(input: &mut Input) -> Result<Option<Pattern>> {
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
    Ok(image.map(|image| Pattern::ImageMap { turbulence, once, axes, image }))
}
