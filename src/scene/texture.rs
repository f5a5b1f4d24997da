//! Images, and the steps of a material's texture chain.

use glam::{DAffine3, Vec2};

/// An index into [`super::Scene::images`].
pub type ImageId = usize;

/// Texels as the file stores them: a value is its byte / 255, with no gamma.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub name: String,
    pub size: [u32; 2],
    /// RGBA, the top row first.
    pub texels: Vec<[u8; 4]>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Texture {
    /// An image over the shape's own u and v, which takes `blend` of the diffuse colour's place.
    Decal { image: ImageId, repeat: Vec2, blend: f32 },
    /// A height map over the shape's own u and v.
    Relief { image: ImageId, repeat: Vec2 },
    /// A function of the point, which `space` takes from the world to the pattern.
    Solid { pattern: Pattern, space: DAffine3 },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {}
