//! Images, and the steps of a material's texture chain.

use glam::{Affine2, DAffine3, Vec2, Vec3};
use serde::{Deserialize, Serialize};

use super::procedure::Layered;
use super::{MaterialId, TextureFilter, Wrapping};

/// An index into [`super::Scene::images`].
pub type ImageId = usize;

/// Texels as the file stores them: a value is its byte / 255, with no gamma.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Image {
    pub name: String,
    pub size: [u32; 2],
    /// RGBA, the top row first.
    pub texels: Vec<[u8; 4]>,
}

/// How an image is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Sampler {
    /// Along u, and along v.
    pub wrap: [Wrap; 2],
    /// `None` takes the filter that the picture's settings choose.
    pub filter: Option<TextureFilter>,
    /// The colours are decoded from sRGB before they are filtered.
    pub srgb: bool,
}

/// An image over a shape's own u and v, which are multiplied by `repeat` and then moved by `offset`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ImageMap {
    pub image: ImageId,
    pub repeat: Vec2,
    pub offset: Vec2,
    /// Outside 0..1 the image's edge goes on, where otherwise the image repeats.
    pub clamp: bool,
}

impl ImageMap {
    pub fn new(image: ImageId, repeat: Vec2) -> Self {
        Self { image, repeat, offset: Vec2::ZERO, clamp: false }
    }

    /// Its texels count as they are stored.
    pub fn sampler(&self, filter: Option<TextureFilter>) -> Sampler {
        let wrap = if self.clamp { Wrap::Clamp } else { Wrap::Repeat };
        Sampler { wrap: [wrap; 2], filter, srgb: false }
    }

    /// Where a point of the shape is on the image, before it is wrapped or clamped.
    pub fn place(&self, uv: Vec2) -> Vec2 {
        uv * self.repeat + self.offset
    }
}

/// Opacity, from the alpha of an image. It is 0 in a hole, which no ray or shadow meets.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cutout {
    pub map: ImageMap,
    /// Some texel is neither a hole nor opaque.
    pub soft: bool,
    /// Above 0, less opacity than this is a hole, and the rest is opaque.
    pub cutoff: f32,
}

impl Cutout {
    /// `None` if the map's image, which is `image`, is opaque everywhere.
    pub fn of(map: ImageMap, image: &Image) -> Option<Self> {
        let mut alphas =
            image.texels.iter().map(|texel| texel[3]).skip_while(|&alpha| alpha == 255);
        let first = alphas.next()?;
        let soft = first != 0 || alphas.any(|alpha| (1..255).contains(&alpha));
        Some(Self { map, soft, cutoff: 0.0 })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Texture {
    /// An image that takes `blend` of the diffuse colour's place.
    Decal { map: ImageMap, blend: f32 },
    /// A height map. White stands `height` fiftieths of the image's width above black.
    Relief { map: ImageMap, height: f32 },
    /// An image that drives one property. `place` takes the shape's u and v to the image's, or
    /// with `second_chart` a mesh's second u and v.
    Map {
        role: MapRole,
        image: ImageId,
        place: Affine2,
        wrap: [Wrap; 2],
        amount: f32,
        second_chart: bool,
    },
    /// A function of the point, which `space` takes from the world to the pattern. `object`
    /// leads from the world to the axes along which it reads and bends the normal, if those are
    /// not the world's; and for a cloud, to its unit sphere.
    Solid { pattern: Pattern, space: DAffine3, object: Option<DAffine3> },
    /// An image or stripes, by a mapping of their own.
    Wrapped(Wrapping),
    /// Layers of nested patterns, which take the place of all the terms.
    Layered(Layered),
}

/// What a [`Texture::Map`] does. Colours are in sRGB, and the rest are linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum MapRole {
    /// Multiplies the colour.
    Color,
    /// Its green multiplies the roughness, and its blue the metalness.
    MetallicRoughness,
    /// A normal in tangent space, whose slope `amount` multiplies.
    Normal,
    /// Its red dims the light from all round, by `amount`, in the preview and in ray mode.
    Occlusion,
    /// Multiplies the emission.
    Emission,
    /// Multiplies the mirror.
    Specular,
    /// Its red is the share of the transmission that is kept. The rest becomes diffuse.
    Transmission,
}

impl MapRole {
    pub fn is_color(self) -> bool {
        matches!(self, Self::Color | Self::Emission | Self::Specular)
    }
}

/// What lies beyond an image's edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Wrap {
    #[default]
    Repeat,
    Mirror,
    Clamp,
}

/// A solid texture. `map` is a colour map: an image one texel high, which takes the place of the
/// pattern's own greys or colours. A `strength` says how far the normal is bent.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Pattern {
    /// The whole `other` material on odd unit cubes.
    Checkers { other: MaterialId },
    /// Blends toward the colour of `other` where noise, in 0..1, is over `threshold`.
    Blotch { threshold: f32, other: MaterialId },
    /// Turbulent veins across z.
    Marble { map: Option<ImageId> },
    /// `offset + scale * max(0, sum - threshold)`, for a sum of octaves of noise.
    Fbm { offset: f32, scale: f32, threshold: f32, octaves: Octaves, map: Option<ImageId> },
    /// Fine grain in broad bands.
    Wood { color: Vec3 },
    /// Patches of white, green, blue and red.
    Bozo { turbulence: f32, map: Option<ImageId> },
    /// Plain noise.
    Spotted { map: Option<ImageId> },
    /// Turbulent bands across z, from cream to brown.
    Agate { map: Option<ImageId> },
    /// Six octaves of fine noise.
    Granite { map: Option<ImageId> },
    /// The fractional part of `direction` · point.
    Gradient { turbulence: f32, direction: Vec3, map: Option<ImageId> },
    /// The map's colour for the height z, stirred by noise and lowered where the surface is steep.
    /// It tints the specular terms too.
    Altitude { map: ImageId, turbulence: f32, slope: f32 },
    /// Clouds. The opacity is `offset + scale * sum`, within 0..1, to a power. It multiplies the
    /// ambient and diffuse terms, and what it leaves multiplies the transmission.
    Veil { offset: f32, scale: f32, power: f32, octaves: Octaves },
    /// Gardner's cloud: a unit sphere that thins towards its outline. With a level of
    /// `0.5 + contrast * sum`, the opacity rises from 0 to 1 over `softness` past a threshold, which
    /// goes from `core` in the middle to `rim`. It acts as a veil's does, and `shading` of the diffuse
    /// term is multiplied by the level. The far side only casts a shadow.
    Cloud { contrast: f32, core: f32, rim: f32, softness: f32, shading: f32, octaves: Octaves },
    /// Replaces the colour by an image, one to a unit square. `axes`, each 0 to 2, run towards the
    /// image's left and its top.
    ImageMap { turbulence: f32, once: bool, axes: [u32; 2], image: ImageId },
    /// Moves a share of the diffuse term, `scale` times noise, into the specular terms.
    Gloss { scale: f32 },
    /// Adds vector noise to the normal.
    Bump { strength: f32 },
    /// Adds `offset` and octaves of vector noise to the normal. With signed noise and the world's
    /// axes, the lighting equation takes the sum as it is, longer or shorter than 1.
    FbmBump { offset: f32, strength: f32, octaves: Octaves },
    /// Tilts the normal by noise in the tangent plane.
    Round { strength: f32 },
    /// Rings of one frequency about fixed centres. `phase` is in turns.
    Ripples { frequency: f32, phase: f32, strength: f32 },
    /// Like ripples, but each centre has its own frequency.
    Waves { frequency: f32, phase: f32, strength: f32 },
    /// Adds noise times vector noise to the normal.
    Dents { strength: f32 },
    /// Adds octaves of creased vector noise to the normal.
    Wrinkles { strength: f32 },
    /// Choppy water. With a wind w of `gusts` times noise, or 1 if that is 0, it adds
    /// `(w + offset) * (calm * vector noise + w * finer octaves of it)` to the normal.
    Windy {
        strength: f32,
        wind_frequency: f32,
        gusts: f32,
        calm: f32,
        offset: f32,
        octaves: Octaves,
    },
    /// The normal that the surface would have if noise displaced it, measured over `size`.
    Bump3 { strength: f32, size: f32 },
}

/// A sum of ever finer noise.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Octaves {
    pub count: u32,
    /// The factor on the amplitude from one octave to the next.
    pub gain: f32,
    /// The factor on the frequency.
    pub lacunarity: f32,
}

impl Pattern {
    pub fn bends_normal(&self) -> bool {
        use Pattern::*;
        matches!(self, Bump { .. } | FbmBump { .. } | Round { .. } | Dents { .. } | Bump3 { .. })
            || matches!(self, Ripples { .. } | Waves { .. } | Wrinkles { .. } | Windy { .. })
    }

    /// What a user would call it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Checkers { .. } => "checkers",
            Self::Blotch { .. } => "blotch",
            Self::Marble { .. } => "marble",
            Self::Fbm { .. } => "fbm",
            Self::Wood { .. } => "wood",
            Self::Bozo { .. } => "bozo",
            Self::Spotted { .. } => "spotted",
            Self::Agate { .. } => "agate",
            Self::Granite { .. } => "granite",
            Self::Gradient { .. } => "gradient",
            Self::ImageMap { .. } => "imagemap",
            Self::Altitude { .. } => "altitude",
            Self::Veil { .. } => "clouds",
            Self::Cloud { .. } => "cloud",
            Self::Windy { .. } => "windy",
            Self::Gloss { .. } => "gloss",
            Self::Bump { .. } => "bump",
            Self::FbmBump { .. } => "fbmbump",
            Self::Round { .. } => "round",
            Self::Ripples { .. } => "ripples",
            Self::Waves { .. } => "waves",
            Self::Dents { .. } => "dents",
            Self::Wrinkles { .. } => "wrinkles",
            Self::Bump3 { .. } => "bump3",
        }
    }
}
