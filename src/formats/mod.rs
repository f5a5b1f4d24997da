//! The readers, behind one table. A new format is a module and a row.

mod bourke;
mod cs123;
mod heckbert;
mod meshes;
mod scn;
mod voxel;

use std::path::Path;

use crate::scene::{Builder, Camera, Scene};
use crate::source::{Diagnostic, LoadOptions, Loader, Result, Source};

pub struct Format {
    /// What `--format` takes and `info` prints.
    pub name: &'static str,
    pub title: &'static str,
    /// In lower case. They only break ties, and name formats that have no signature.
    pub extensions: &'static [&'static str],
    /// How much the content looks like this format. It must be quick on any file.
    pub recognise: fn(&Source) -> Likeness,
    pub read: fn(&mut Loader, &Source) -> Result<Builder>,
    /// A camera and a picture size in the format's own syntax, if it has one.
    pub write_camera: Option<fn(&Camera, [u32; 2]) -> String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    None,
    /// It has a command of this format, which another format could have too.
    Possible,
    /// It has commands that are this format's own.
    Likely,
    /// It carries the format's signature.
    Certain,
}

pub static FORMATS: &[&Format] = &[
    &heckbert::FORMAT,
    &cs123::XML,
    &cs123::JSON,
    &bourke::FORMAT,
    &scn::FORMAT,
    &voxel::FORMAT,
    &meshes::OBJ,
    &meshes::OFF,
    &meshes::BYU,
    &meshes::DXF,
    &meshes::PLY,
    &meshes::STL,
];

/// A scene, and what reading it brought to light.
pub struct Loaded {
    pub scene: Scene,
    pub format: &'static Format,
    pub warnings: Vec<Diagnostic>,
}

pub fn load(path: &Path, options: &LoadOptions) -> Result<Loaded> {
    let mut loader = Loader { options: options.clone(), ..Loader::default() };
    let source = loader.read(path)?;
    read(loader, &source)
}

/// Reads a scene from memory, as if it were the file `path`.
pub fn load_bytes(path: &Path, bytes: &[u8], options: &LoadOptions) -> Result<Loaded> {
    let files = vec![path.to_owned()];
    let loader = Loader { options: options.clone(), files, ..Loader::default() };
    read(loader, &Source::new(0, path.to_owned(), bytes.to_vec()))
}

fn read(mut loader: Loader, source: &Source) -> Result<Loaded> {
    let format = match &loader.options.format {
        Some(name) => FORMATS.iter().find(|format| format.name == name),
        None => FORMATS.iter().rev().max_by_key(|format| (format.recognise)(source)),
    };
    let format = format.ok_or_else(|| Diagnostic::about(&source.path, "unknown format"))?;
    let builder = (format.read)(&mut loader, source)?;
    let scene = builder.finish(loader.files, loader.images);
    let scene = scene.map_err(|limit| Diagnostic::about(&source.path, limit))?;
    Ok(Loaded { scene, format, warnings: loader.warnings })
}
