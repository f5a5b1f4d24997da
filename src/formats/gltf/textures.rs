//! Images, samplers and texture transforms.

use glam::{Affine2, Vec2};
use gltf_json::Index;
use gltf_json::texture::{self, MagFilter, WrappingMode};
use serde_json::Value;

use super::Reader;
use super::document::{Part, Resource, legal, resource};
use crate::limits;
use crate::scene::{Cutout, Image, ImageId, ImageMap, Sampler, TextureFilter, Wrap};
use crate::source::{Result, Source};

/// Turns glTF's v, which counts from an image's top, into ours, and back.
const FLIP: Affine2 = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);

/// Which texture coordinates a texture reads, and how they are transformed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Chart {
    pub set: u32,
    transform: Affine2,
}

pub fn number(value: &Value, default: f32) -> f32 {
    value.as_f64().map_or(default, |number| number as f32)
}

pub fn numbers<const N: usize>(value: &Value, default: f32) -> [f32; N] {
    std::array::from_fn(|index| number(&value[index], default))
}

pub fn is_blocky(sampler: &texture::Sampler) -> bool {
    sampler.mag_filter.and_then(legal) == Some(MagFilter::Nearest)
}

impl Chart {
    /// Of a reference to a texture.
    pub fn of(info: &Value) -> Self {
        let own = &info["extensions"]["KHR_texture_transform"];
        let set = own["texCoord"].as_u64().or(info["texCoord"].as_u64()).unwrap_or(0) as u32;
        let (scale, offset) = (numbers(&own["scale"], 1.0), numbers(&own["offset"], 0.0));
        let angle = -number(&own["rotation"], 0.0);
        Self {
            set,
            transform: Affine2::from_scale_angle_translation(scale.into(), angle, offset.into()),
        }
    }

    /// Other charts are given relative to a mesh's, so that needs an inverse.
    pub fn or_untransformed(self) -> Self {
        match self.transform.matrix2.determinant().is_normal() {
            true => self,
            false => Self { set: self.set, ..Self::default() },
        }
    }

    /// A mesh's u and v for the file's.
    pub fn place(&self, uv: Vec2) -> Vec2 {
        FLIP.transform_point2(self.transform.transform_point2(uv))
    }

    /// From the u and v that `base` gives to those that this chart would.
    pub fn relative_to(&self, base: &Self) -> Affine2 {
        if self == base {
            Affine2::IDENTITY
        } else {
            FLIP * self.transform * base.transform.inverse() * FLIP
        }
    }
}

impl Reader<'_> {
    /// The image that a reference leads to, unless it is missing or broken, and how it is read.
    pub fn texture(&mut self, info: &Value, from: Part) -> Result<Option<(ImageId, Sampler)>> {
        let (document, root) = (self.document, &self.document.root);
        let Some(index) = info["index"].as_u64() else { return Ok(None) };
        let index = Index::new(index.try_into().unwrap_or(u32::MAX));
        let (texture, part) =
            (document.item(&root.textures, index, from)?, ("textures", index.value()));
        if document.json(part).get("source").is_none() {
            self.warn(part, "a texture with no PNG or JPEG image is left out");
            return Ok(None);
        }
        let sampler =
            texture.sampler.map(|index| document.item(&root.samplers, index, part)).transpose()?;
        let wrap = |mode| match legal(mode) {
            Some(WrappingMode::ClampToEdge) => Wrap::Clamp,
            Some(WrappingMode::MirroredRepeat) => Wrap::Mirror,
            _ => Wrap::Repeat,
        };
        let wrap = sampler.map_or([Wrap::Repeat; 2], |own| [own.wrap_s, own.wrap_t].map(wrap));
        // If all are blocky, that is the scene's own filter, which the user can change.
        let is_exception = sampler.is_some_and(is_blocky) && !root.samplers.iter().all(is_blocky);
        let sampler =
            Sampler { wrap, filter: is_exception.then_some(TextureFilter::Nearest), srgb: false };
        document.item(&root.images, texture.source, part)?;
        let index = texture.source.value();
        if !self.images.contains_key(&index) {
            let image = self.image(index)?;
            self.images.insert(index, image);
        }
        Ok(self.images[&index].map(|image| (image, sampler)))
    }

    /// Looks for every image's file, shown or not, so that no output takes its place.
    pub fn find_images(&mut self) -> Result<()> {
        let addresses = self.document.root.images.iter().filter_map(|image| image.uri.as_deref());
        for address in addresses.filter(|address| !address.starts_with("data:")) {
            if let Ok(Resource::File(name)) = resource(address) {
                self.loader.find(&name, self.document.source, 0)?;
            }
        }
        Ok(())
    }

    fn image(&mut self, index: usize) -> Result<Option<ImageId>> {
        let (document, part) = (self.document, ("images", index));
        let own = &document.root.images[index];
        let mut name = own.name.clone().unwrap_or_else(|| format!("image {index}"));
        let bytes = match (own.buffer_view, own.uri.as_deref().map(resource)) {
            (Some(view), _) => Ok(document.view(view, part)?.0.to_vec()),
            (_, Some(Ok(Resource::Data(bytes)))) => Ok(bytes),
            (_, Some(Ok(Resource::File(file)))) => {
                let found = self.loader.open(&file, document.source, 0);
                name = file;
                found.map(|file| file.bytes).map_err(|error| error.message)
            }
            (_, Some(Err(cause))) => Err(cause),
            (None, None) => Err("it has no data".to_owned()),
        };
        self.spend(bytes.as_ref().map_or(0, |bytes| bytes.len() / 8), part)?;
        let file = |bytes| Source::new(document.source.file, name.clone().into(), bytes);
        match bytes.and_then(|bytes| self.loader.embedded_image(&file(bytes), &name)) {
            Ok(image) => return Ok(Some(image)),
            Err(cause) if cause.contains(limits::OVER) => return Err(document.about(part, cause)),
            Err(cause) => self.warn(part, format!("the image is left out: {cause}")),
        }
        self.loader.lack_texture(&name);
        Ok(None)
    }

    /// A copy of an image with each texel changed.
    fn altered(
        &mut self,
        image: ImageId,
        part: Part,
        change: impl Fn([u8; 4]) -> [u8; 4],
    ) -> Result<ImageId> {
        let original = self.loader.images[image].clone();
        let held: usize = self.loader.images.iter().map(|image| image.texels.len()).sum();
        self.spend(self.loader.images.len() + original.texels.len() / 8, part)?;
        let within = limits::TEXELS.check(held + original.texels.len());
        within.map_err(|limit| self.document.about(part, limit))?;
        Ok(self.loader.add_image(original.altered(change)))
    }

    /// The opacity of a base colour: `factor` times the image's alpha, cut at `cutoff` if given.
    pub fn cutout(
        &mut self,
        texture: Option<(ImageId, [Wrap; 2])>,
        (factor, cutoff): (f32, Option<f32>),
        part: Part,
    ) -> Result<Option<Cutout>> {
        let opacity = |byte: u8| {
            let alpha = factor * f32::from(byte) / 255.0;
            (255.0 * cutoff.map_or(alpha, |cutoff| f32::from(alpha >= cutoff))).round() as u8
        };
        if texture.is_none() && opacity(u8::MAX) == u8::MAX {
            return Ok(None);
        }
        let map = self.opacity_map(texture, opacity, part)?;
        Ok(Cutout::of(map, &self.loader.images[map.image]))
    }

    /// The same for a mesh whose vertices have an alpha too. The cut comes after that.
    pub fn faded_cutout(
        &mut self,
        texture: Option<(ImageId, [Wrap; 2])>,
        (factor, cutoff): (f32, Option<f32>),
        part: Part,
    ) -> Result<Option<Cutout>> {
        if cutoff.is_some_and(|cutoff| cutoff <= 0.0) {
            return Ok(None);
        }
        let map =
            self.opacity_map(texture, |byte| (factor * f32::from(byte)).round() as u8, part)?;
        Ok(Some(Cutout { map, soft: cutoff.is_none(), cutoff: cutoff.unwrap_or(0.0) }))
    }

    /// The base colour's image, or a white one, with `opacity` of its alpha.
    fn opacity_map(
        &mut self,
        texture: Option<(ImageId, [Wrap; 2])>,
        opacity: impl Fn(u8) -> u8,
        part: Part,
    ) -> Result<ImageMap> {
        let Some((image, wraps)) = texture else {
            let texels = vec![[255, 255, 255, opacity(255)]];
            let image = self.loader.add_image(Image { name: String::new(), size: [1, 1], texels });
            return Ok(ImageMap::new(image, Vec2::ONE));
        };
        self.spend(self.loader.images[image].texels.len() / 8, part)?;
        if wraps.contains(&Wrap::Mirror) || wraps[0] != wraps[1] {
            self.warn(part, "its opacity repeats, where its colour is mirrored or half clamped");
        }
        let texels = &self.loader.images[image].texels;
        let image = match texels.iter().all(|texel| opacity(texel[3]) == texel[3]) {
            true => image,
            false => self.altered(image, part, |[r, g, b, a]| [r, g, b, opacity(a)])?,
        };
        Ok(ImageMap { clamp: wraps == [Wrap::Clamp; 2], ..ImageMap::new(image, Vec2::ONE) })
    }
}
