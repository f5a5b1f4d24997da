//! António Costa's SCN, the scene language of the RTrace ray tracer, and SFF, the numbers that
//! his scn2sff turns it into.
//!
//! SCN text goes through `cpp` to `input`, which `reader` takes commands from.
//! Both readers hand their objects to `assembly`, which builds the scene by RTrace's rules.

mod assembly;
mod colors;
mod data;
mod dialects;
mod expression;
mod input;
mod keywords;
mod lights;
mod objects;
mod patterns;
mod reader;
mod recognise;
mod rows;
mod scopes;
mod sff;
mod solids;
mod surfaces;
mod text3d;
mod textures;
mod torus;
mod transforms;
mod view;

#[cfg(test)]
mod tests;

use super::Format;

pub const FORMAT: Format = Format {
    name: "scn",
    title: "Costa's SCN",
    extensions: &["scn"],
    recognise: recognise::likeness,
    read: reader::read,
    write_camera: Some(view::write_camera),
};

pub const SFF: Format = Format {
    name: "sff",
    title: "RTrace's SFF",
    extensions: &["sff"],
    recognise: sff::likeness,
    read: sff::read,
    write_camera: Some(sff::write_camera),
};
