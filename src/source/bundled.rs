//! The demonstration scenes, which are built into the binary.

use std::path::{Path, PathBuf};

/// What stands before the name of a bundled file in its path.
const PREFIX: &str = "bundled:";

const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/assets.rs"));

/// The paths of the scenes: the files at the top of `assets/`. Its folders hold what they use.
pub fn scenes() -> impl Iterator<Item = PathBuf> {
    let top = FILES.iter().filter(|(name, _)| !name.contains('/'));
    top.map(|(name, _)| PathBuf::from(format!("{PREFIX}{name}")))
}

/// The content of a path such as `bundled:gallery.xml`.
pub fn bytes(path: &Path) -> Option<&'static [u8]> {
    let wanted = path.to_str()?.strip_prefix(PREFIX)?;
    FILES.iter().find(|(name, _)| *name == wanted).map(|(_, bytes)| *bytes)
}

/// Whether `path` lies among the bundled files. Such a file can name only others of them.
pub fn holds(path: &Path) -> bool {
    path.to_str().is_some_and(|path| path.starts_with(PREFIX))
}

/// The path of the bundled file that the bundled file `from` calls `reference`.
pub fn beside(from: &Path, reference: &str) -> Option<PathBuf> {
    let from = from.to_str()?.strip_prefix(PREFIX)?;
    let folder = &from[..from.rfind('/').map_or(0, |slash| slash + 1)];
    let paths = [folder, ""].map(|folder| PathBuf::from(format!("{PREFIX}{folder}{reference}")));
    paths.into_iter().find(|path| bytes(path).is_some())
}
