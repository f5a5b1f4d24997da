//! The input of Rayshade 4, the ray tracer by Craig Kolb and Rod Bogart.
//!
//! `input` takes words and numbers from the C preprocessor. `reader` makes a tree of objects of
//! them, and `instances` unfolds that into the scene's graph.

mod atmosphere;
mod expression;
mod input;
mod instances;
mod lights;
mod mappings;
mod objects;
mod patterns;
mod primitives;
mod reader;
mod recognise;
mod surfaces;
mod textures;
mod view;

#[cfg(test)]
mod tests;

use super::Format;

pub const FORMAT: Format = Format {
    name: "rayshade",
    title: "Rayshade 4",
    extensions: &["ray"],
    recognise: recognise::likeness,
    read: reader::read,
    write_camera: Some(view::write_camera),
};
