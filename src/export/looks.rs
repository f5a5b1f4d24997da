//! Materials as the formats with one colour and one image see them.

use std::io;

use glam::{U8Vec3, U8Vec4, Vec2, Vec3};
use image::ImageEncoder;
use image::codecs::png::PngEncoder;

use crate::limits;
use crate::scene::{ImageId, Material, Scene, Texture};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Substance {
    Plastic,
    Metal,
    Glass,
}

/// A material reduced to a substance of one colour. Every number is in 0..=1.
pub struct Likeness {
    pub substance: Substance,
    pub color: Vec3,
    /// The share that is mirrored.
    pub mirror: f32,
    pub transparency: f32,
    /// GGX's alpha or Ward's, for the mirror if there is one, and else for the highlight.
    pub alpha: f32,
}

impl Likeness {
    pub fn of(material: &Material) -> Self {
        let diffuse = material.color * material.diffuse;
        let mirrored = material.specular_tint() * material.mirror;
        let passed = material.color * material.transmission;
        let [matte, mirror, transparency] = [diffuse, mirrored, passed].map(Vec3::max_element);
        let (substance, color) = if transparency > matte.max(0.0) / 2.0 {
            (Substance::Glass, diffuse + passed)
        } else if mirror > matte.max(0.0) {
            (Substance::Metal, diffuse + mirrored)
        } else {
            // The formats take the mirrored share out of the colour themselves.
            let color = (diffuse + passed) / (1.0 - mirror).max(0.5);
            (Substance::Plastic, if matte > 0.0 { color } else { material.radiance() })
        };
        let alpha = if mirror > 0.0 || transparency > 0.0 {
            material.roughness.powi(2)
        } else if material.highlight.max_element() > 0.0 {
            // Blinn's exponent is about four times Phong's.
            (2.0 / (4.0 * material.shininess.max(0.0) + 2.0)).sqrt()
        } else {
            1.0
        };
        Self {
            substance,
            color: color.max(Vec3::ZERO) / color.max_element().max(1.0),
            mirror: mirror.clamp(0.0, 1.0),
            transparency: material.transmission.max_element().clamp(0.0, 1.0),
            alpha: alpha.clamp(0.0, 1.0),
        }
    }
}

/// One of the scene's images, as `gain * texel + base`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Picture {
    image: ImageId,
    gain: U8Vec3,
    base: U8Vec3,
}

impl Picture {
    pub fn plain(image: ImageId) -> Self {
        Self { image, gain: U8Vec3::MAX, base: U8Vec3::ZERO }
    }

    /// The whole diffuse colour of a material that has an image.
    pub fn diffuse(material: &Material) -> Option<Self> {
        let (image, _, blend) = decal(material)?;
        let bytes = |color: Vec3| (255.0 * material.color * color).round().as_u8vec3();
        let (gain, base) = (bytes(Vec3::splat(blend)), bytes((1.0 - blend) * material.diffuse));
        Some(Self { image, gain, base })
    }

    fn texels(self, scene: &Scene) -> usize {
        scene.images[self.image].texels.len()
    }

    pub fn png(self, scene: &Scene) -> io::Result<Vec<u8>> {
        let image = &scene.images[self.image];
        let (gain, base) = (self.gain.as_vec3() / 255.0, self.base.as_vec3());
        let shade = |&texel| U8Vec4::from_array(texel).truncate().as_vec3() * gain + base + 0.5;
        let bytes: Vec<u8> =
            image.texels.iter().flat_map(|t| shade(t).as_u8vec3().to_array()).collect();
        let mut png = Vec::new();
        let [width, height] = image.size;
        PngEncoder::new(&mut png)
            .write_image(&bytes, width, height, image::ExtendedColorType::Rgb8)
            .map_err(io::Error::other)?;
        Ok(png)
    }
}

/// Refuses a scene that blends its images with so many colours that their copies are too large.
pub fn check_pictures(scene: &Scene) -> io::Result<()> {
    let pictures = scene.look.materials.iter().filter_map(Picture::diffuse);
    let distinct: std::collections::HashSet<_> = pictures.collect();
    let texels: usize = distinct.into_iter().map(|picture| picture.texels(scene)).sum();
    limits::TEXELS.check(texels).map_err(io::Error::other)
}

/// The image, the repeats and the blend of a material's decal, if it shows.
pub fn decal(material: &Material) -> Option<(ImageId, Vec2, f32)> {
    material.textures.iter().rev().find_map(|texture| match *texture {
        Texture::Decal { image, repeat, blend } if blend != 0.0 => Some((image, repeat, blend)),
        _ => None,
    })
}

/// The image and the repeats of a material's height map.
pub fn relief(material: &Material) -> Option<(ImageId, Vec2)> {
    material.textures.iter().find_map(|texture| match *texture {
        Texture::Relief { image, repeat } => Some((image, repeat)),
        _ => None,
    })
}

/// What u and v are multiplied by, for formats in which an image repeats once in a unit square.
pub fn repeat(material: &Material) -> Vec2 {
    decal(material).map_or(Vec2::ONE, |(_, repeat, _)| repeat)
}

/// Whether the material has a pattern, which is fixed in the world.
pub fn has_pattern(material: &Material) -> bool {
    material.textures.iter().any(|texture| matches!(texture, Texture::Solid { .. }))
}
