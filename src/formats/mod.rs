//! The readers, behind one table. A new format is a module and a row.

mod bourke;
mod cpp;
mod cs123;
mod detect;
mod extent;
mod gltf;
mod heckbert;
mod materials;
mod meshes;
mod mitsuba;
mod numerals;
mod outlines;
mod palette;
mod patterns;
mod polygons;
mod pov;
mod radiance;
mod rayshade;
mod repair;
mod scn;
#[cfg(test)]
mod tests;
mod views;
mod voxel;
mod welder;
mod xml;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::scene::wire::{self, Wire};
use crate::scene::{Builder, Camera, Location, Scene};
use crate::source::{Diagnostic, Disagreement, Files, LoadOptions, Loader, Result, Source};
pub use detect::is_scene;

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
    &cs123::INI,
    &bourke::FORMAT,
    &scn::FORMAT,
    &scn::SFF,
    &rayshade::FORMAT,
    &pov::FORMAT,
    &voxel::FORMAT,
    &radiance::FORMAT,
    &mitsuba::FORMAT,
    &gltf::FORMAT,
    &meshes::OBJ,
    &meshes::OFF,
    &meshes::BYU,
    &meshes::DXF,
    &meshes::PLY,
    &meshes::STL,
];

/// A scene, and what reading it brought to light.
#[derive(Serialize, Deserialize)]
pub struct Loaded {
    pub scene: Scene,
    #[serde(with = "wire")]
    pub format: FormatRef,
    pub warnings: Vec<Diagnostic>,
    /// What `--dialect` decides in this scene, each with its first use.
    pub disagreements: Vec<(Disagreement<String>, Location)>,
}

/// Written out, the lifetime would make serde borrow the format from its input.
type FormatRef = &'static Format;

impl Wire for FormatRef {
    type Sent = String;
    fn send(&self) -> String {
        self.name.to_owned()
    }
    fn receive(name: String) -> Option<Self> {
        FORMATS.iter().copied().find(|format| format.name == name)
    }
}

pub fn load(path: &Path, options: &LoadOptions) -> Result<Loaded> {
    load_watched(path, options).0
}

/// Also lists the files that were read or looked for, whether or not the scene loads.
pub fn load_watched(path: &Path, options: &LoadOptions) -> (Result<Loaded>, Vec<PathBuf>) {
    load_from(&Files::default(), path, options)
}

/// As [`load_watched`], with the scene and all that it names taken from `files`.
pub fn load_from(
    files: &Files,
    path: &Path,
    options: &LoadOptions,
) -> (Result<Loaded>, Vec<PathBuf>) {
    let mut loader = Loader::over(files.clone(), options.clone());
    let loaded = loader.read(path).and_then(|source| read(&mut loader, &source));
    (loaded, loader.files)
}

/// Reads a scene from memory, as if it were the file `path`.
pub fn load_bytes(path: &Path, bytes: &[u8], options: &LoadOptions) -> Result<Loaded> {
    let mut loader = Loader::new(options.clone());
    let source = loader.adopt(path, bytes.to_vec());
    read(&mut loader, &source)
}

fn read(loader: &mut Loader, source: &Source) -> Result<Loaded> {
    let explained = |error| detect::with_encoding_advice(error, source);
    let format = detect::format(source, loader.options.format.as_deref()).map_err(explained)?;
    let mut builder = (format.read)(loader, source).map_err(explained)?;
    detect::confirm(format, source, &builder).map_err(explained)?;
    repair::scene(&mut builder, loader, source)?;
    let scene = builder.finish(loader.files.clone(), std::mem::take(&mut loader.images));
    let mut scene = scene.map_err(|limit| Diagnostic::about(&source.path, limit))?;
    scene.inputs = loader.inputs();
    if let Some(radius) = loader.options.line_radius {
        scene.line_radius = radius;
    }
    let disagreements =
        loader.disagreements.iter().map(|&(point, at)| (point.owned(), at)).collect();
    Ok(Loaded { scene, format, warnings: loader.take_warnings(), disagreements })
}
