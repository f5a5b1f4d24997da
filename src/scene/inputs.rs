//! Which files a scene was made from, and which it had to do without.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Inputs {
    /// The files whose content was read, the scene's own first. A file that the scene only names
    /// or asks about is not among them.
    pub read: Vec<Input>,
    /// The files that are missing or broken, so that the picture is not the one that was meant.
    pub lacking: Vec<Lack>,
    /// Every name that led to a file, whether or not that was then read.
    pub references: Vec<Reference>,
}

/// The file `from` calls the file `to` by `name`. Both are indices into [`super::Scene::files`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Reference {
    pub from: u32,
    pub name: String,
    pub to: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Input {
    pub path: PathBuf,
    pub is_texture: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lack {
    /// The file's name, without its folders.
    pub name: String,
    pub is_texture: bool,
}

impl Inputs {
    /// The names of the files that a picture lacks. One without `textures` needs no texture.
    pub fn lacking(&self, textures: bool) -> Vec<&str> {
        let needed = self.lacking.iter().filter(|lack| textures || !lack.is_texture);
        needed.map(|lack| &*lack.name).collect()
    }
}

/// The last part of a path that was written on any system.
pub fn bare_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}
