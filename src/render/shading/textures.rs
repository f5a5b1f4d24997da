//! A material's chain of textures, and its cutout.

use glam::{DAffine3, DVec3, Vec2};

use super::{MaterialRow, Shading};
use crate::layout::{Shared, shared_enum, shared_struct};
use crate::render::images::{Directory, sampler_bits};
use crate::render::shaders::Flag;
use crate::render::{Terms, layered, maps, patterns, wrappings};
use crate::scene::{ImageId, ImageMap, Material, Sampler, Texture};

shared_enum! {
    pub enum TextureKind {
        Decal,
        Relief,
        PropertyMap,
        SolidPattern,
        Wrapped,
        LayeredTexture,
    }
}

shared_struct! {
    /// One of a material's chain of textures. An [`ImageRow`] or a pattern's row follows it.
    pub struct TextureLink {
        kind: u32,
        /// Always further on in the table; 0 for none.
        next: u32,
        padding: [u32; 2],
    }
}

shared_struct! {
    /// A decal, a relief or a cutout. [`ImageMap`] describes the fields.
    pub struct ImageRow {
        /// Its first page, its width and its height.
        image: [u32; 3],
        /// A decal's blend, a relief's height, or a cutout's cutoff.
        amount: f32,
        repeat: Vec2,
        offset: Vec2,
        /// The bits of its sampler.
        how: u32,
        padding: [u32; 3],
    }
}

impl Shading {
    /// Adds the textures of the material whose row is the `index`th, and points that row to them.
    pub(super) fn dress(
        &mut self,
        index: usize,
        material: &Material,
        terms: Terms,
        origin: DVec3,
        images: &Directory,
    ) {
        let pages_at = self.pages_at;
        let first =
            self.add_textures(&material.textures, origin, &|image| images.handle(image, pages_at));
        let at = index * MaterialRow::TEXELS;
        MaterialRow::in_table(&mut self.texels, at).first_texture = first;
        self.first_textures.push(first);
        if let Some(cutout) = material.cutout {
            let row =
                self.add_image(cutout.map, cutout.cutoff, &|image| images.handle(image, pages_at));
            MaterialRow::in_table(&mut self.texels, at).cutout = row as u32;
            self.flags.add(Flag::Cutouts, true);
            // Light goes through a partly opaque texel as it does through thin glass.
            for flag in [Flag::SoftCutouts, Flag::Transmission] {
                self.flags.add(flag, cutout.soft && terms.refractions);
            }
        }
    }

    /// Returns where the chain starts; 0 if it is empty.
    fn add_textures(
        &mut self,
        chain: &[Texture],
        origin: DVec3,
        find: &dyn Fn(ImageId) -> [u32; 3],
    ) -> u32 {
        let first = if chain.is_empty() { 0 } else { self.texels.len() as u32 };
        for (index, texture) in chain.iter().enumerate() {
            let at = self.push(&TextureLink::default());
            let kind = self.add_texture(texture, origin, find) as u32;
            let next = if index + 1 < chain.len() { self.texels.len() as u32 } else { 0 };
            *TextureLink::in_table(&mut self.texels, at) =
                TextureLink { kind, next, ..TextureLink::default() };
        }
        first
    }

    fn add_texture(
        &mut self,
        texture: &Texture,
        origin: DVec3,
        find: &dyn Fn(ImageId) -> [u32; 3],
    ) -> TextureKind {
        let (flag, kind) = match *texture {
            Texture::Decal { map, blend } => {
                self.add_image(map, blend, find);
                (Flag::Decals, TextureKind::Decal)
            }
            Texture::Relief { map, height } => {
                self.add_image(map, height, find);
                (Flag::Reliefs, TextureKind::Relief)
            }
            Texture::Wrapped(ref wrapping) => {
                let row = wrappings::row(wrapping, origin, find, &mut self.flags);
                self.push(&row);
                (Flag::Wrappings, TextureKind::Wrapped)
            }
            Texture::Layered(ref texture) => {
                let at = self.push(&layered::LayeredRow::default());
                let (texels, flags, written) =
                    (&mut self.texels, &mut self.flags, &mut self.procedures);
                let row =
                    layered::Compiler { texels, flags, written, image: find }.row(texture, origin);
                *layered::LayeredRow::in_table(&mut self.texels, at) = row;
                (Flag::Layered, TextureKind::LayeredTexture)
            }
            Texture::Map { role, image, place, wrap, amount, second_chart } => {
                let how = sampler_bits(
                    Sampler { wrap, filter: None, srgb: role.is_color() },
                    self.filtering,
                );
                self.push(&maps::row(find(image), role, (second_chart, place), how, amount));
                self.flags.add(Flag::SecondCharts, second_chart);
                (Flag::PropertyMaps, TextureKind::PropertyMap)
            }
            Texture::Solid { ref pattern, space, object } => {
                let staged = |space: DAffine3| space * DAffine3::from_translation(origin);
                let spaces = (staged(space), object.map(staged));
                let row = patterns::row(pattern, spaces, find, self.noise_at, &mut self.flags);
                self.push(&row);
                (Flag::Patterns, TextureKind::SolidPattern)
            }
        };
        self.flags.add(flag, true);
        kind
    }

    /// Returns where the row starts.
    fn add_image(
        &mut self,
        map: ImageMap,
        amount: f32,
        find: &dyn Fn(ImageId) -> [u32; 3],
    ) -> usize {
        let ImageMap { image, repeat, offset, .. } = map;
        let (image, how) = (find(image), sampler_bits(map.sampler(None), self.filtering));
        self.push(&ImageRow { image, amount, repeat, offset, how, ..ImageRow::default() })
    }
}
