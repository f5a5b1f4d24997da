//! Images as pigments, patterns and bumps.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use glam::{DVec2, Vec3, Vec4};

use super::draft::{Draft, Kind, Map, Role};
use super::model::{Projected, Tint, Warp};
use super::palettes::indexed;
use crate::formats::pov::reader::Reader;
use crate::limits;
use crate::scene::color::srgb_to_linear;
use crate::scene::{Image, ImageId};
use crate::source::Result;

pub const IMAGE_TYPES: [&str; 12] =
    ["png", "gif", "tga", "jpeg", "tiff", "ppm", "pgm", "iff", "sys", "pot", "hdr", "exr"];

fn decoded(projected: &Projected, texel: Vec4) -> Tint {
    let decode =
        |value: f32| if projected.srgb { srgb_to_linear(value.into()) as f32 } else { value };
    Tint {
        color: texel.truncate().map(decode).powf(projected.gamma),
        filter: projected.filter * texel.w,
        transmit: 1.0 - texel.w * (1.0 - projected.transmit),
    }
}

fn fractions(texel: [u8; 4]) -> Vec4 {
    Vec4::from(texel.map(f32::from)) / 255.0
}

/// A map with a step for each level of grey.
fn by_index(entries: impl Iterator<Item = Rc<Draft>>) -> Rc<Map> {
    let step = |(index, entry): (usize, Rc<Draft>)| {
        [-0.5, 0.5].map(|side| ((index as f64 + side) / 255.0, entry.clone()))
    };
    Rc::new(entries.enumerate().flat_map(step).collect())
}

pub fn mean(projected: &Projected, image: &Image) -> Tint {
    let some = image.texels.iter().step_by((image.texels.len() / 4096) | 1);
    let mut mean = some.clone().map(|&texel| fractions(texel)).sum::<Vec4>() / some.len() as f32;
    mean.w = if projected.once { mean.w.min(0.9) } else { mean.w };
    decoded(projected, mean)
}

/// An image's block, as it is written.
struct Picture {
    /// `None` if it is missing.
    image: Option<ImageId>,
    name: Option<Rc<str>>,
    projected: Projected,
    wrap: Option<Warp>,
    /// The filter and the transmit of entries of its palette.
    clear: HashMap<usize, [f32; 2]>,
    uses_index: bool,
    uses_alpha: bool,
}

impl Reader<'_> {
    /// The keywords that an image does not have go to `other`.
    fn picture(
        &mut self,
        is_color: bool,
        mut other: impl FnMut(&mut Self, &str) -> Result<bool>,
    ) -> Result<Picture> {
        self.braced(|reader| {
            let (image, name) = if reader.eat_word("function")? {
                (Some(reader.drawn_image()?), None)
            } else {
                let kind = reader.one_of(&IMAGE_TYPES)?;
                let name = reader.name_with(kind)?;
                (reader.image_file(&name)?, Some(name))
            };
            let working = reader.gamma().filter(|_| is_color && reader.settings.version >= 3.7);
            let (srgb, gamma) = (working.is_some(), working.unwrap_or(1.0).recip() as f32);
            let projected = Projected { srgb, gamma, ..Projected::default() };
            let (wrap, clear, uses_index, uses_alpha) = Default::default();
            let mut picture =
                Picture { image, name, projected, wrap, clear, uses_index, uses_alpha };
            reader.items(("an image", b'}'), |reader, word| {
                Ok(reader.picture_item(word, &mut picture)? || other(reader, word)?)
            })?;
            Ok(picture)
        })
    }

    fn picture_item(&mut self, word: &str, picture: &mut Picture) -> Result<bool> {
        let projected = &mut picture.projected;
        match word {
            "once" => projected.once = true,
            "interpolate" => projected.bilinear = self.float()? >= 2.0,
            "map_type" => {
                picture.wrap = match self.float()? as u32 {
                    1 => Some(Warp::Spherical(0.0)),
                    2 => Some(Warp::Cylindrical(0.0)),
                    5 => Some(Warp::Toroidal(1.0, 0.0)),
                    _ => None,
                }
            }
            "gamma" => {
                projected.srgb = self.eat_word("srgb")?;
                let own = if projected.srgb { 1.0 } else { self.single()? };
                projected.gamma = own / self.gamma().unwrap_or(2.2) as f32;
            }
            "filter" | "transmit" | "alpha" if !self.eat_word("all")? => {
                let ([index], amount) = (self.floats()?, self.single()?);
                picture.clear.entry(index as usize).or_default()[usize::from(word == "transmit")] =
                    amount;
            }
            "transmit" => projected.transmit = self.single()?,
            "filter" | "alpha" => projected.filter = self.single()?,
            "premultiplied" => _ = self.switch()?,
            "use_color" | "use_colour" | "use_index" | "use_alpha" => {
                (picture.uses_index, picture.uses_alpha) =
                    (word == "use_index", word == "use_alpha");
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// A missing image is grey.
    fn image_kind(&self, picture: &Picture) -> Kind {
        match picture.image {
            Some(image) => {
                let texels = Arc::clone(&self.loader.images[image]);
                Kind::Image(Projected { image, ..picture.projected }, texels, picture.wrap)
            }
            None => Kind::Color(Tint { color: Vec3::splat(0.5), ..Tint::default() }),
        }
    }

    fn brightness(&self, picture: &Picture) -> Kind {
        Kind::Pigment(Rc::new(Draft::new(Role::Pigment, self.image_kind(picture))))
    }

    /// Makes the picture the grey one that `level` gives for each texel.
    fn regray(&mut self, picture: &mut Picture, level: impl Fn([u8; 4]) -> u8) -> Result<()> {
        let Some(old) = picture.image.map(|id| self.loader.images[id].clone()) else {
            return Ok(());
        };
        self.spend(old.texels.len() as u64)?;
        let gray = old.altered(|texel| [level(texel), level(texel), level(texel), 255]);
        picture.image = Some(self.loader.add_image(gray));
        (picture.projected.srgb, picture.projected.gamma) = (false, 1.0);
        Ok(())
    }

    /// Makes the picture one of indices, and returns its palette. Without one, red is the index.
    fn take_indices(&mut self, picture: &mut Picture, count: usize) -> Result<Vec<[u8; 3]>> {
        let path = picture.name.as_ref().map(|name| self.find(name)).transpose()?.flatten();
        let file = path.map(|path| self.read_file(&path)).transpose()?;
        let mut palette = Vec::new();
        if let Some((own, file)) = file.as_ref().and_then(indexed) {
            (palette, picture.image) = (own, self.loader.embedded_image(&file, "indices").ok());
        }
        self.regray(picture, |texel| (usize::from(texel[0]) % count) as u8)?;
        Ok(palette)
    }

    /// The block of an `image_map`. One with clear entries in its palette gives `draft` a map.
    pub(super) fn image_map(&mut self, draft: &mut Draft) -> Result<Kind> {
        let mut picture = self.picture(true, |_, _| Ok(false))?;
        let (colors, projected) = (self.image_kind(&picture), picture.projected);
        if picture.clear.is_empty() {
            return Ok(colors);
        }
        let palette = self.take_indices(&mut picture, 256)?;
        if palette.is_empty() {
            self.warn("this image has no palette, so no entry of one is made clear");
            return Ok(colors);
        }
        let tint = |(index, &[r, g, b]): (usize, &[u8; 3])| {
            let own = decoded(&projected, fractions([r, g, b, 255]));
            let [filter, transmit] =
                picture.clear.get(&index).copied().unwrap_or([own.filter, own.transmit]);
            Draft::plain(Tint { filter, transmit, ..own })
        };
        draft.map = Some(by_index(palette.iter().enumerate().map(tint)));
        picture.projected.bilinear = false;
        if projected.once {
            self.warn("an image with clear entries in its palette repeats, in spite of `once`");
            picture.projected.once = false;
        }
        Ok(self.brightness(&picture))
    }

    /// The block of an `image_pattern`, or with `is_bump` of a `bump_map`.
    pub(super) fn image_pattern(&mut self, draft: &mut Draft, is_bump: bool) -> Result<Kind> {
        let mut picture = self.picture(false, |reader, word| {
            let is_size = is_bump && word == "bump_size";
            draft.bump_size = if is_size { reader.single()? } else { draft.bump_size };
            Ok(is_size)
        })?;
        if picture.uses_index {
            self.take_indices(&mut picture, 256)?;
            // Each index is a whole unit of height.
            draft.slopes = is_bump.then(|| Rc::new(vec![[0.0, 0.0, 255.0], [1.0, 255.0, 255.0]]));
        } else if picture.uses_alpha {
            self.regray(&mut picture, |texel| texel[3])?;
        }
        Ok(self.brightness(&picture))
    }

    pub(super) fn material_map(&mut self, draft: &mut Draft) -> Result<()> {
        let mut textures = Vec::new();
        let mut picture = self.picture(false, |reader, word| {
            if word == "texture" {
                textures.push(reader.pattern(Role::Texture, None)?);
            }
            Ok(word == "texture")
        })?;
        self.take_indices(&mut picture, textures.len().max(1))?;
        picture.projected.bilinear = false;
        // Outside an image that is drawn once, the value is 1.
        let outside = textures.first().filter(|_| picture.projected.once).cloned();
        let entries = textures.into_iter().take(255).chain(outside);
        draft.map = Some(by_index(entries)).filter(|map| !map.is_empty());
        draft.kind = self.brightness(&picture);
        Ok(())
    }

    /// `WIDTH, HEIGHT { FUNCTION }`: its values over the unit square, from the top row.
    pub fn function_image(&mut self) -> Result<([u32; 2], Vec<[f32; 3]>)> {
        let size = self
            .floats()?
            .map(|side: f64| (side as u32).clamp(2, limits::TEXTURE_SIDE.most as u32));
        let function = self.function()?;
        let count = u64::from(size[0]) * u64::from(size[1]);
        self.spend(count.saturating_mul(2 + function.cost / 64))?;
        let value = |index: u64| {
            let place = DVec2::new(
                (index % u64::from(size[0])) as f64,
                (index / u64::from(size[0])) as f64,
            );
            let point = place / (DVec2::from(size.map(f64::from)) - 1.0);
            function.color(point.extend(0.0)).map(|part| part as f32)
        };
        Ok((size, (0..count).map(value).collect()))
    }

    fn drawn_image(&mut self) -> Result<usize> {
        let (size, values) = self.function_image()?;
        let texel = |color: [f32; 3]| {
            let [r, g, b] = color.map(|part| (255.0 * part).round() as u8);
            [r, g, b, 255]
        };
        let texels = values.into_iter().map(texel).collect();
        Ok(self.loader.add_image(Image { name: "function".to_owned(), size, texels }))
    }
}
