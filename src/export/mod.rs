//! The writers, behind one table.

use std::io;
use std::path::Path;

use crate::scene::Scene;

pub struct Exporter {
    pub title: &'static str,
    pub extension: &'static str,
}

pub static EXPORTERS: &[Exporter] = &[];

/// The exporter that a file name's extension asks for.
pub fn exporter_for(_path: &Path) -> Option<&'static Exporter> {
    None
}

impl Exporter {
    /// Writes `scene` to `path`, and returns what the target cannot hold, each thing once.
    pub fn export(&self, _scene: &Scene, _path: &Path) -> io::Result<Vec<String>> {
        Ok(Vec::new())
    }
}
