//! Paul Heckbert's Scene format: a stream of commands that change a graphics state.

mod camera;
mod reader;
mod surface;
#[cfg(test)]
mod tests;
mod write;

use super::{Format, Likeness};
use crate::source::{Comments, NotANumber, Source, Words, parse_number};

pub const FORMAT: Format = Format {
    name: "heckbert",
    title: "Heckbert Scene",
    extensions: &["scene"],
    recognise,
    read: reader::read,
    write_camera: Some(write::camera),
};

/// The first [`SHARED`] are commands of other formats too.
#[rustfmt::skip]
const KEYWORDS: [&str; 23] = [
    "sphere", "translate", "rotate", "scale", "ambient", "background",
    "poly3", "poly2", "rotgen", "push", "pop", "gpush", "gpop", "pointlight", "emissive",
    "screensize", "xyzrange", "zrange", "persp", "lookat", "world_space", "diffspec", "diffuse",
];
const SHARED: usize = 6;

/// Apart from numbers and axes, a scene holds nothing but keywords, and perhaps a typing error.
fn recognise(source: &Source) -> Likeness {
    const WORDS_READ: usize = 4000;
    if source.is_binary() {
        return Likeness::None;
    }
    let (mut own, mut shared, mut foreign) = (0, 0, 0);
    for word in Words::new(source, Comments::Hash).take(WORDS_READ) {
        match KEYWORDS.iter().position(|keyword| word.is(keyword)) {
            Some(SHARED..) => own += 1,
            Some(_) => shared += 1,
            None if ["x", "y", "z"].iter().any(|axis| word.is(axis)) => {}
            None => foreign += usize::from(parse_number(word.text) == Err(NotANumber::Other)),
        }
    }
    match (own, shared) {
        (0, 0) => Likeness::None,
        _ if own + shared < foreign => Likeness::None,
        (0, _) => Likeness::Possible,
        _ => Likeness::Likely,
    }
}
