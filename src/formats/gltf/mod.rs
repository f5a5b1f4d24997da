//! glTF 2.0, as `.gltf` and `.glb`. `gltf-json` reads the JSON.

mod accessor;
mod document;
mod exported;
mod layers;
mod maps;
mod materials;
mod meshes;
mod nodes;
mod stage;
#[cfg(test)]
mod tests;
mod textures;

use std::collections::HashMap;

use super::{Format, Likeness};
use crate::scene::{Builder, ImageId, NodeId};
use crate::source::{Loader, Result, Source};
use document::{Document, GLB_MAGIC, Part};

pub const FORMAT: Format = Format {
    name: "gltf",
    title: "glTF",
    extensions: &["gltf", "glb"],
    recognise,
    read,
    write_camera: None,
};

fn recognise(source: &Source) -> Likeness {
    if source.bytes.starts_with(GLB_MAGIC) {
        return Likeness::Certain;
    }
    if source.is_binary() || !source.text().trim_start().starts_with('{') {
        return Likeness::None;
    }
    let has = |key: &str| source.text().contains(&format!("\"{key}\""));
    match (has("asset") && has("version"), has("accessors") || has("bufferViews")) {
        (true, true) => Likeness::Certain,
        (false, false) => Likeness::None,
        _ => Likeness::Likely,
    }
}

struct Reader<'a> {
    loader: &'a mut Loader,
    document: &'a Document<'a>,
    builder: Builder,
    /// By the file's index, or `None` for the default material; and whether vertices have alpha.
    materials: HashMap<(Option<usize>, bool), materials::Paint>,
    has_several_solids: bool,
    images: HashMap<usize, Option<ImageId>>,
    /// The nodes of each mesh that has been used as it is.
    meshes: HashMap<usize, Vec<NodeId>>,
    /// Vertices and indices read so far.
    work: u64,
    triangles: usize,
    warned: Vec<String>,
    /// See [`exported`].
    extras: Option<crate::extras::Stage>,
}

impl Reader<'_> {
    /// Each wording is given once, for the first part that earns it.
    fn warn(&mut self, part: Part, message: impl Into<String>) {
        const MOST: usize = 200;
        let message = message.into();
        if self.warned.len() < MOST && !self.warned.contains(&message) {
            self.loader.warnings.push(self.document.about(part, &message));
            self.warned.push(message);
        }
    }
}

fn read(loader: &mut Loader, source: &Source) -> Result<Builder> {
    let document = Document::open(loader, source)?;
    let mut reader = Reader {
        loader,
        document: &document,
        builder: Builder::default(),
        materials: HashMap::new(),
        has_several_solids: materials::has_several_solids(&document),
        images: HashMap::new(),
        meshes: HashMap::new(),
        work: 0,
        triangles: 0,
        warned: Vec::new(),
        extras: exported::extras(&document.json(("asset", 0))),
    };
    for (index, name) in document.root.extensions_used.iter().enumerate() {
        if !document::is_known(name) {
            reader.warn(("extensionsUsed", index), format!("the extension {name} is left out"));
        }
    }
    let placed = reader.hierarchy()?;
    reader.stage(&placed)?;
    reader.find_images()?;
    Ok(reader.builder)
}
