//! Images, and how they are read.

use glam::{DVec2, DVec4, Vec2};
use serde::{Deserialize, Serialize};

use crate::scene::TextureFilter;
use crate::scene::color::srgb_to_linear;

/// An index into [`crate::scene::Scene::images`].
pub type ImageId = usize;

/// Texels as the file stores them: a value is its byte / 255, with no gamma.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Image {
    pub name: String,
    pub size: [u32; 2],
    /// RGBA, the top row first.
    pub texels: Vec<[u8; 4]>,
}

impl Image {
    /// The colour and the alpha at `uv`, where v = 0 is the bottom. A sampler that names no filter
    /// takes the nearest texel.
    pub fn sample(&self, sampler: Sampler, uv: DVec2) -> DVec4 {
        let size = DVec2::from(self.size.map(f64::from));
        let texel = |place: DVec2| {
            let [x, y] = [0, 1].map(|axis| {
                let (index, side) = (place[axis].floor(), size[axis]);
                let within = match sampler.wrap[axis] {
                    Wrap::Repeat => index.rem_euclid(side),
                    Wrap::Mirror => side - 0.5 - (index.rem_euclid(2.0 * side) - side + 0.5).abs(),
                    Wrap::Clamp => index,
                };
                within.min(side - 1.0) as usize
            });
            let [width, height] = self.size.map(|side| side as usize);
            let coded =
                DVec4::from(self.texels[(height - 1 - y) * width + x].map(f64::from)) / 255.0;
            if sampler.srgb { coded.truncate().map(srgb_to_linear).extend(coded.w) } else { coded }
        };
        if sampler.filter.is_none_or(|filter| filter == TextureFilter::Nearest) {
            return texel(uv * size);
        }
        let low = uv * size - 0.5;
        let share = low - low.floor();
        let row = |low: DVec2| texel(low).lerp(texel(low + DVec2::X), share.x);
        row(low).lerp(row(low + DVec2::Y), share.y)
    }

    /// A copy with each texel changed.
    pub fn altered(&self, change: impl Fn([u8; 4]) -> [u8; 4]) -> Self {
        let texels = self.texels.iter().map(|&texel| change(texel)).collect();
        Self { name: self.name.clone(), size: self.size, texels }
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

impl Sampler {
    pub const fn repeating(filter: TextureFilter) -> Self {
        Self { wrap: [Wrap::Repeat; 2], filter: Some(filter), srgb: false }
    }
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
