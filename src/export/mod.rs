//! The writers, behind one table. A new format is a module and a row.
//!
//! A writer says what its format can hold in a [`Target`]. A [`Plan`] then hands it the scene as
//! steps in those terms, with the rest expanded or tessellated.

mod adapt;
mod bourke;
mod clouds;
mod geometry;
mod gltf;
mod looks;
mod losses;
mod obj;
mod physical;
mod plan;
mod povray;
mod radiance;
mod rayshade;
mod rib;
mod sharing;
mod side_files;
mod strauss;
mod substitutes;
#[cfg(test)]
mod tests;
mod text;
mod view;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::output;
use crate::scene::Scene;
use losses::Feature;
use plan::{Plan, Target};
use side_files::SideFiles;

pub struct Exporter {
    pub title: &'static str,
    pub extension: &'static str,
    target: Target,
    write: fn(&Plan, &mut dyn Write, &mut SideFiles) -> io::Result<()>,
}

/// What an export has to report.
#[derive(Debug)]
pub struct Exported {
    /// What the target cannot hold, each thing once.
    pub losses: Vec<String>,
    /// The names of the files that were written beside the main one.
    pub side_files: Vec<String>,
}

pub static EXPORTERS: &[Exporter] = &[
    gltf::EXPORTER,
    obj::EXPORTER,
    povray::EXPORTER,
    radiance::EXPORTER,
    rib::EXPORTER,
    rayshade::EXPORTER,
    bourke::EXPORTER,
];

/// The exporter that a file name's extension asks for.
pub fn exporter_for(path: &Path) -> Option<&'static Exporter> {
    let extension = path.extension()?;
    EXPORTERS.iter().find(|exporter| extension.eq_ignore_ascii_case(exporter.extension))
}

impl Exporter {
    /// The files, other than the scene's own, whose content goes into an export of `scene`.
    pub fn holds(&self, scene: &Scene) -> Vec<PathBuf> {
        let has_images = self.target.holds.contains(&Feature::Images);
        let held = scene.inputs.read.iter().skip(1).filter(|file| has_images || !file.is_texture);
        held.map(|file| file.path.clone()).collect()
    }

    /// Writes `scene` to `path`.
    pub fn export(&self, scene: &Scene, path: &Path) -> io::Result<Exported> {
        if side_files::is_input(scene, path) {
            return Err(io::Error::other("the scene is read from this file"));
        }
        let (scene, changes) = adapt::adapted(scene, self.target.needs);
        let plan = Plan::new(&scene, &self.target)?;
        changes.into_iter().for_each(|change| plan.lose(change));
        let mut side_files = Vec::new();
        output::write_whole(path, |file| {
            let mut beside = SideFiles::new(&scene, path);
            (self.write)(&plan, file, &mut beside)?;
            // A full disk shows now, before any old file has been replaced.
            file.flush()?;
            beside.write().map(|names| side_files = names)
        })?;
        Ok(Exported { losses: plan.losses(), side_files })
    }
}
