//! Mitsuba 3's XML, and that of versions 0.5, 0.6 and 2.
//!
//! `parse` turns the XML into a [`Document`] of plugins with typed properties. The other modules
//! each lower one family of plugins to the scene.

mod bsdfs;
mod document;
mod emitters;
mod inputs;
mod media;
mod meshes;
mod optics;
mod parse;
mod sensors;
mod serialized;
mod shapes;
mod spectra;
mod stand_ins;
#[cfg(test)]
mod tests;
mod textures;

use std::collections::HashMap;
use std::fmt::Display;

use glam::Vec3;

use super::{Format, Likeness, xml};
use crate::scene::{Builder, DisplayCurve, MaterialId, Medium, NodeId};
use crate::source::{Loader, Result, Source};
use document::{Document, Place, Plugin, PluginId};

pub const FORMAT: Format = Format {
    name: "mitsuba",
    title: "Mitsuba XML",
    // A broken `.xml` file that shows no sign of its format is taken for CS123's.
    extensions: &[],
    recognise,
    read,
    write_camera: Some(sensors::write),
};

/// What stands for a depth of -1, which is no limit. Russian roulette ends paths long before it.
const DEEPEST: u32 = 1024;

fn recognise(source: &Source) -> Likeness {
    let Some(text) = xml::from_root(source) else { return Likeness::None };
    let start = text[..text.floor_char_boundary(1 << 16)].to_ascii_lowercase();
    let is_scene =
        start.strip_prefix("<scene").is_some_and(|rest| !rest.starts_with(char::is_alphanumeric));
    let has_version = start.split('>').next().is_some_and(|tag| tag.contains("version"));
    match (is_scene, has_version) {
        (true, true) => Likeness::Certain,
        (true, false) if start.contains("<shape") => Likeness::Likely,
        _ => Likeness::None,
    }
}

struct Reader<'a> {
    loader: &'a mut Loader,
    document: &'a Document<'a>,
    builder: Builder,
    /// By the plugins for a shape's BSDF, emitter, and media inside and outside. Each has
    /// whether it shows a mesh's colours.
    materials: HashMap<[Option<PluginId>; 4], (MaterialId, bool)>,
    media: HashMap<PluginId, Option<Medium>>,
    /// The node of each shape and shape group that has been read.
    nodes: HashMap<PluginId, Option<NodeId>>,
    meshes: meshes::MeshCache,
    grids: media::GridCache,
    /// The bitmaps of floating-point values, by their files.
    float_images: HashMap<u32, Option<textures::Bitmap>>,
    /// Whether the integrator is one that takes account of media.
    is_volumetric: bool,
    /// Whether it hides the emitters from the camera.
    hides_emitters: bool,
}

fn read(loader: &mut Loader, source: &Source) -> Result<Builder> {
    let document = parse::document(loader, source)?;
    let mut reader = Reader {
        loader,
        document: &document,
        builder: Builder::default(),
        materials: HashMap::new(),
        media: HashMap::new(),
        nodes: HashMap::new(),
        meshes: Default::default(),
        grids: Default::default(),
        float_images: HashMap::new(),
        is_volumetric: false,
        hides_emitters: false,
    };
    reader.scene(document.scene())?;
    for (place, message) in document.unread() {
        reader.warn(place, message);
    }
    Ok(reader.builder)
}

impl<'a> Reader<'a> {
    fn scene(&mut self, scene: Plugin<'a>) -> Result<()> {
        self.builder.recipe.path_depth = Some(DEEPEST);
        if let Some(integrator) = scene.child("integrator") {
            self.integrator(integrator)?;
        }
        for shape in scene.children("shape").filter(|shape| shape.kind() != "shapegroup") {
            let node = self.shape(shape)?;
            self.builder.top.extend(node);
        }
        self.sensors(scene)?;
        self.emitters(scene)?;
        stand_ins::add(&mut self.builder);
        self.builder.background = Some(Vec3::ZERO);
        self.builder.conventions.curve = DisplayCurve::Gamma(100);
        self.builder.recipe.global_illumination = true;
        Ok(())
    }

    fn integrator(&mut self, integrator: Plugin) -> Result<()> {
        // Some integrators only add outputs to the one that they hold.
        if let Some(inner) = integrator.child("integrator") {
            let message =
                format!("`{}` is left out, but for the integrator in it", integrator.kind());
            self.warn(integrator.place(), message);
            integrator.pass_over();
            return self.integrator(inner);
        }
        let kind = integrator.kind();
        self.is_volumetric = !["path", "direct", "prb", "prb_basic", "ptracer"].contains(&kind);
        let converges_to_path = "path direct volpath volpathmis volpath_simple ptracer prb prb_basic \
            prbvolpath bdpt pssmlt mlt erpt photonmapper ppm sppm";
        if !converges_to_path.split(' ').any(|known| known == kind) {
            self.unsupported(integrator, "paths are traced in its place");
        }
        let depth = integrator.number("max_depth", if kind == "direct" { 2.0 } else { -1.0 })?;
        let depth = if depth < 0.0 { DEEPEST } else { (depth as u32).clamp(1, DEEPEST) };
        self.builder.recipe.path_depth = Some(depth);
        // Its other properties only change the noise.
        integrator.pass_over();
        self.hides_emitters = integrator.flag("hide_emitters", false)?;
        Ok(())
    }

    /// Each wording is given once for a file.
    fn warn(&mut self, place: Place, message: impl Display) {
        self.loader.warn_once(self.document.source(place), place.offset, message);
    }

    /// The one warning for a type of plugin that is not read. `outcome` says what is done.
    fn unsupported(&mut self, plugin: Plugin, outcome: &str) {
        plugin.pass_over();
        let message =
            format!("the {} `{}` is not supported; {outcome}", plugin.tag(), plugin.kind());
        self.warn(plugin.place(), message);
    }

    /// The file that a plugin's `filename` names, or a warning if it is missing.
    fn file(&mut self, plugin: Plugin) -> Result<Option<u32>> {
        let name = plugin.filename()?;
        let found = self.document.files.find(self.loader, name, plugin.place())?;
        let (source, offset) = (self.document.source(plugin.place()), plugin.place().offset);
        found.map_or_else(|| self.loader.find_or_warn(name, source, offset), |file| Ok(Some(file)))
    }
}
