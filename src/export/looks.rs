//! Materials as the formats with one colour and one image see them.

use std::io;

use glam::{U8Vec3, U8Vec4, Vec2, Vec3};
use image::ImageEncoder;
use image::codecs::png::PngEncoder;

use crate::limits;
use crate::scene::texture::Sketch;
use crate::scene::{Image, ImageId, ImageMap, Material, Procedural, Scene, Texture};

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
    alpha: Alpha,
}

/// What becomes of opacity in a [`Picture`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Alpha {
    Dropped,
    /// The picture is the image's alpha, in grey.
    AsGrey,
    /// The picture has this image's alpha. It repeats and moves against the picture by these, as bits.
    From(ImageId, [u32; 4]),
}

impl Picture {
    pub fn plain(image: ImageId) -> Self {
        Self { image, gain: U8Vec3::MAX, base: U8Vec3::ZERO, alpha: Alpha::Dropped }
    }

    /// White where an image is opaque.
    pub fn mask(image: ImageId) -> Self {
        Self { alpha: Alpha::AsGrey, ..Self::plain(image) }
    }

    /// The diffuse colour and the opacity in one, laid as [`chart`] says. With no image for the
    /// colour, that is white.
    pub fn diffuse_and_opacity(material: &Material) -> Option<Self> {
        let Some(cutout) = material.cutout else { return Self::diffuse(material) };
        let white = Self { gain: U8Vec3::ZERO, base: U8Vec3::MAX, ..Self::plain(cutout.map.image) };
        let ImageMap { repeat, offset, .. } = relative(cutout.map, material);
        let alpha = Alpha::From(
            cutout.map.image,
            [repeat.x, repeat.y, offset.x, offset.y].map(f32::to_bits),
        );
        Some(Self { alpha, ..Self::diffuse(material).unwrap_or(white) })
    }

    /// The whole diffuse colour of a material that has an image.
    pub fn diffuse(material: &Material) -> Option<Self> {
        let (ImageMap { image, .. }, blend) = decal(material)?;
        let bytes = |color: Vec3| (255.0 * material.color * color).round().as_u8vec3();
        let (gain, base) = (bytes(Vec3::splat(blend)), bytes((1.0 - blend) * material.diffuse));
        Some(Self { image, gain, base, alpha: Alpha::Dropped })
    }

    /// That of the finer of its images.
    fn size(self, scene: &Scene) -> [u32; 2] {
        let own = scene.images[self.image].size;
        let Alpha::From(mask, _) = self.alpha else { return own };
        [0, 1].map(|axis| own[axis].max(scene.images[mask].size[axis]))
    }

    fn texels(self, scene: &Scene) -> u64 {
        self.size(scene).map(u64::from).iter().product()
    }

    pub fn png(self, scene: &Scene) -> io::Result<Vec<u8>> {
        let ([width, height], image) = (self.size(scene), &scene.images[self.image]);
        let (gain, base) = (self.gain.as_vec3() / 255.0, self.base.as_vec3());
        let mut bytes = Vec::new();
        for (x, y) in (0..height).rev().flat_map(|y| (0..width).map(move |x| (x, y))) {
            let uv = (Vec2::new(x as f32, y as f32) + 0.5) / Vec2::new(width as f32, height as f32);
            let texel = texel_at(image, uv);
            let color = U8Vec4::from_array(texel).truncate().as_vec3() * gain + base + 0.5;
            let [r, g, b] = color.as_u8vec3().to_array();
            match self.alpha {
                Alpha::Dropped => bytes.extend([r, g, b]),
                Alpha::AsGrey => bytes.extend([texel[3]; 3]),
                Alpha::From(mask, bits) => {
                    let [su, sv, u, v] = bits.map(f32::from_bits);
                    let place = uv * Vec2::new(su, sv) + Vec2::new(u, v);
                    bytes.extend([r, g, b, texel_at(&scene.images[mask], place)[3]]);
                }
            }
        }
        let kind = match self.alpha {
            Alpha::From(..) => image::ExtendedColorType::Rgba8,
            _ => image::ExtendedColorType::Rgb8,
        };
        let mut png = Vec::new();
        PngEncoder::new(&mut png)
            .write_image(&bytes, width, height, kind)
            .map_err(io::Error::other)?;
        Ok(png)
    }
}

/// The nearest texel of an image that repeats. v = 0 is its bottom.
fn texel_at(image: &Image, uv: Vec2) -> [u8; 4] {
    let [x, y] = [0, 1].map(|axis| {
        let side = image.size[axis];
        ((uv[axis].rem_euclid(1.0) * side as f32) as u32).min(side - 1)
    });
    image.texels[((image.size[1] - 1 - y) * image.size[0] + x) as usize]
}

/// Refuses a scene that blends its images with so many colours that their copies are too large.
pub fn check_pictures(scene: &Scene) -> io::Result<()> {
    let pictures = scene.look.materials.iter().filter_map(Picture::diffuse_and_opacity);
    let distinct: std::collections::HashSet<_> = pictures.collect();
    let texels: u64 = distinct.into_iter().map(|picture| picture.texels(scene)).sum();
    limits::TEXELS.check(texels).map_err(io::Error::other)
}

/// The map and the blend of a material's decal, if it shows.
pub fn decal(material: &Material) -> Option<(ImageMap, f32)> {
    material.textures.iter().rev().find_map(|texture| match *texture {
        Texture::Decal { map, blend } if blend != 0.0 => Some((map, blend)),
        _ => None,
    })
}

/// A material's height map, and its height.
pub fn relief(material: &Material) -> Option<(ImageMap, f32)> {
    material.textures.iter().find_map(|texture| match *texture {
        Texture::Relief { map, height } => Some((map, height)),
        _ => None,
    })
}

/// The map whose places go out as u and v, for formats in which an image fills the unit square.
pub fn chart(material: &Material) -> ImageMap {
    let own = decal(material).map(|(map, _)| map).or(material.cutout.map(|cutout| cutout.map));
    own.unwrap_or(ImageMap::new(0, Vec2::ONE))
}

/// One of a material's maps, over the u and v of its [`chart`].
pub fn relative(map: ImageMap, material: &Material) -> ImageMap {
    let chart = chart(material);
    let repeat =
        (map.repeat / chart.repeat).map(|times| if times.is_finite() { times } else { 0.0 });
    ImageMap { repeat, offset: map.offset - repeat * chart.offset, ..map }
}

/// What a material's graphs look like, each with its texture.
pub fn sketches(material: &Material) -> impl DoubleEndedIterator<Item = (&Sketch, &Procedural)> {
    material.textures.iter().filter_map(Texture::procedural).map(|own| (&own.pattern.sketch, own))
}

/// Whether the material has a pattern, which is fixed in the world.
pub fn has_pattern(material: &Material) -> bool {
    sketches(material).any(|own| own.0.is_solid())
}
