//! A texture's row: its kind, its object, its matrix and its own numbers.

use glam::Vec3;

use super::Reader;
use crate::formats::patterns::Fbm;
use crate::formats::scn::data;
use crate::formats::scn::patterns::Solid;
use crate::formats::scn::textures::{self, LAMBDAS, PINE};
use crate::limits;
use crate::scene::{ImageId, MaterialId, Octaves};
use crate::source::Result;

impl Reader<'_> {
    pub(super) fn texture(&mut self) -> Result<()> {
        let kind = self.rows.whole("a kind of texture", 0, 20)?;
        let spot = self.spot();
        let (entry, matrix) = self.target()?;
        let pattern = self.row(|reader| reader.pattern(kind))?;
        let chain = &mut self.attributes_of(entry).chain;
        let outcome = chain.move_point(matrix.inverse());
        chain.add(pattern);
        let length = chain.steps.len();
        outcome.map_err(|message| self.files.error(spot, message))?;
        self.entries.textures += usize::from(pattern.is_some());
        self.files.check(spot, limits::NODES, self.entries.textures)?;
        self.files.check(spot, limits::TEXTURE_CHAIN, length)
    }

    /// `None` for kind 0, which only moves the point, and for an image that cannot be read.
    fn pattern(&mut self, kind: usize) -> Result<Option<Solid>> {
        Ok(Some(match kind {
            0 => return Ok(None),
            1 => Solid::Checkers { other: self.other_surface()? },
            2 => Solid::Blotch { threshold: self.scale()?, other: self.other_surface()? },
            3 => Solid::Bump { strength: self.scale()? },
            4 => Solid::Marble { map: self.color_map()? },
            5 => {
                let (offset, scale) = (self.real("the offset")?, self.scale()?);
                let (spectrum, threshold) = (self.spectrum()?, self.real("the threshold")?);
                let octaves = self.octaves(spectrum)?;
                Solid::Fbm {
                    fbm: Fbm { offset, scale, threshold, octaves },
                    map: self.color_map()?,
                }
            }
            6 => {
                let (offset, strength) = (self.real("the offset")?, self.scale()?);
                // RTrace reads an omega here, which its document and scn2sff leave out.
                let spectrum = match self.rows.sees_numbers(3) {
                    true => self.spectrum()?,
                    false => (strength, self.within("lambda", LAMBDAS)? as f32),
                };
                Solid::FbmBump { offset, strength, octaves: self.octaves(spectrum)? }
            }
            7 => Solid::Wood { color: self.wood_color()? },
            8 => Solid::Round { strength: 1.0 - self.scale()? },
            9 => Solid::Bozo { turbulence: self.turbulence()?, map: self.color_map()? },
            10 | 11 => {
                let (frequency, phase) = (self.real("the frequency")?, self.real("the phase")?);
                match kind {
                    10 => Solid::Ripples { frequency, phase, strength: self.scale()? },
                    _ => Solid::Waves { frequency, phase, strength: self.scale()? },
                }
            }
            12 => Solid::Spotted { map: self.color_map()? },
            13 => Solid::Dents { strength: self.scale()? },
            14 => Solid::Agate { map: self.color_map()? },
            15 => Solid::Wrinkles { strength: self.scale()? },
            16 => Solid::Granite { map: self.color_map()? },
            17 => Solid::Gradient {
                turbulence: self.turbulence()?,
                direction: self.reals("the direction")?,
                map: self.color_map()?,
            },
            18 => return self.image_map(),
            19 => Solid::Gloss { scale: self.scale()? },
            _ => Solid::Bump3 { strength: self.scale()?, size: self.real("the size")? },
        }))
    }

    fn scale(&mut self) -> Result<f32> {
        self.real("the texture's scale")
    }

    fn turbulence(&mut self) -> Result<f32> {
        self.real("the turbulence")
    }

    /// Omega and lambda.
    fn spectrum(&mut self) -> Result<(f32, f32)> {
        Ok((self.real("omega")?, self.within("lambda", LAMBDAS)? as f32))
    }

    fn octaves(&mut self, (omega, lambda): (f32, f32)) -> Result<Octaves> {
        let count = self.rows.whole("a number of octaves", 0, u32::MAX as usize)? as u32;
        let spot = self.spot();
        Ok(textures::octaves(&mut self.files, spot, count, omega, lambda))
    }

    /// A negative number stands for the default.
    fn wood_color(&mut self) -> Result<Vec3> {
        let what = "the wood's colour";
        if self.rows.clone().number(what)? < 0.0 {
            return self.real(what).map(|_| PINE);
        }
        self.color(what)
    }

    fn other_surface(&mut self) -> Result<MaterialId> {
        let surface = self.surface_number(1)?.unwrap_or_default();
        let spot = self.spot();
        self.assembly.plain_material(&self.files, surface, 1.0, spot)
    }

    fn color_map(&mut self) -> Result<Option<ImageId>> {
        let name = self.rows.word_on_line().filter(|&name| name != "-");
        let spot = self.spot();
        name.map(|name| self.files.color_map(name, spot, data::color_map)).transpose()
    }

    fn image_map(&mut self) -> Result<Option<Solid>> {
        let (turbulence, once) = (self.turbulence()?, self.real("the mode")? > 0.0);
        let mut axis = || self.rows.whole("an axis", 1, 3).map(|axis| axis as u32 - 1);
        let axes = [axis()?, axis()?];
        if axes[0] == axes[1] {
            return Err(self.rows.error("an image's axes must be two of 1, 2 and 3"));
        }
        let name = self.rows.word("an image's file name")?;
        let image = self.files.image(name, self.spot())?;
        Ok(image.map(|image| Solid::ImageMap { turbulence, once, axes, image }))
    }
}
