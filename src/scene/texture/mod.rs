//! Textures. Every format's are lowered to one kind of [`Graph`], whose nodes each return a value and
//! change nothing. A graph reads a surface's [`Term`]s and the point, and returns new terms.

mod evaluate;
mod graph;
mod image;
mod node;
mod noise;
mod sketch;
#[cfg(test)]
mod tests;
mod value;

use std::borrow::Cow;
use std::sync::Arc;

use glam::{DAffine3, Vec2};
use serde::{Deserialize, Serialize};

pub use self::evaluate::Context;
pub use self::graph::{Graph, Guard, Node, NodeIndex, Step};
pub use self::image::{Cutout, Image, ImageId, ImageMap, Sampler, Wrap};
pub use self::node::{Input, MOST_ITERATIONS, MOST_OCTAVES, Op, Term, Type, UvSet};
pub use self::noise::{Lattice, NoiseBasis, Octaves, cell_fractions};
pub use self::sketch::{Bumps, Field, Sketch};
pub use self::value::{Axes, Noise, Value};
use super::color::LUMINANCE;
use super::{MaterialId, TextureFilter, wire};

/// One of a material's chain of textures. The two commonest graphs have a short form, which the panel
/// can edit and every exporter can write; [`Texture::lowered`] spells them out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Texture {
    /// An image that takes `blend` of the diffuse colour's place.
    Decal {
        map: ImageMap,
        blend: f32,
    },
    /// A height map. White stands `height` fiftieths of the image's width above black.
    Relief {
        map: ImageMap,
        height: f32,
    },
    Procedural(Procedural),
}

/// A graph, with what users and exporters are told of it. Many materials can share one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pattern {
    /// What a user would call it. It may be empty.
    pub name: String,
    pub graph: Graph,
    pub sketch: Sketch,
}

impl Pattern {
    pub fn new(
        name: &str,
        sketch: Sketch,
        outputs: impl IntoIterator<Item = (Term, Value)>,
    ) -> Arc<Self> {
        Arc::new(Self { name: name.to_owned(), graph: Graph::new(outputs), sketch })
    }
}

/// A pattern in its place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Procedural {
    #[serde(with = "wire")]
    pub pattern: Arc<Pattern>,
    /// From the world to each space that the graph reads. There are at most two.
    pub spaces: Vec<DAffine3>,
    /// From the shape's own space to the first of them, so that the texture moves with each instance.
    /// The tracers prefer it, and the first of `spaces` is then right for one instance only.
    pub anchor: Option<Box<DAffine3>>,
    /// The material that the graph blends with the surface's, or puts in its place.
    pub other: Option<MaterialId>,
}

impl Procedural {
    pub fn new(pattern: Arc<Pattern>, spaces: impl Into<Vec<DAffine3>>) -> Self {
        Self { pattern, spaces: spaces.into(), anchor: None, other: None }
    }
}

impl From<Procedural> for Texture {
    fn from(procedural: Procedural) -> Self {
        Self::Procedural(procedural)
    }
}

impl Texture {
    pub fn procedural(&self) -> Option<&Procedural> {
        match self {
            Self::Procedural(procedural) => Some(procedural),
            _ => None,
        }
    }

    /// As a graph. With `tints_ambient`, a decal takes the ambient colour's place too.
    pub fn lowered(&self, images: &[Arc<Image>], tints_ambient: bool) -> Cow<'_, Procedural> {
        let outputs = match *self {
            Self::Procedural(ref procedural) => return Cow::Borrowed(procedural),
            Self::Decal { map, blend } => decal(map, blend, tints_ambient),
            Self::Relief { map, height } => relief(map, height, &images[map.image]),
        };
        Cow::Owned(Procedural::new(Pattern::new("", Sketch::Wrapped, outputs), []))
    }
}

/// The place on the image, and the factor that leads there from the shape's u and v.
fn placed(map: ImageMap) -> (Value, Value) {
    let [repeat, offset] = [map.repeat, map.offset].map(|pair| Value::parameter(pair.extend(0.0)));
    (&repeat * Input::Uv(UvSet::First) + offset, repeat)
}

fn decal(map: ImageMap, blend: f32, tints_ambient: bool) -> Vec<(Term, Value)> {
    let (place, repeat) = placed(map);
    let steps = [0, 1].map(|way| &repeat * Input::UvStep(UvSet::First, way));
    let color = place.filtered_image(map.image, map.sampler(None), false, steps);
    let blend = Value::parameter(blend);
    let terms = [Term::Diffuse].into_iter().chain(tints_ambient.then_some(Term::Ambient));
    terms.map(|term| (term, Value::from(term) * (1.0 - &blend) + &color * &blend)).collect()
}

/// Tilts the normal by central differences of the image's luminance.
fn relief(map: ImageMap, height: f32, image: &Image) -> Vec<(Term, Value)> {
    let (place, sampler) = (placed(map).0, map.sampler(Some(TextureFilter::Nearest)));
    let normal = Value::from(Term::Normal);
    let [along_u, along_v] = [0, 1].map(|axis| {
        let texels = image.size[axis] as f32;
        let reach = Value::parameter(Vec2::AXES[axis].extend(0.0) / texels);
        let [ahead, behind] =
            [&place + &reach, &place - &reach].map(|at| at.image(map.image, sampler));
        let slope = (ahead - behind).dot(LUMINANCE) * Value::parameter(0.01 * height * texels);
        slope * Value::from(Input::UvGradient(UvSet::First, axis as u8)).across(&normal).unit()
    });
    vec![(Term::Normal, (normal - along_u - along_v).unit())]
}
