//! Choosing what a link holds, and naming it so that it tells nothing of the sender's machine.
//!
//! Only files that the scene read are held. Those in the scene's folder keep their paths from it.
//! Any other keeps its bare name, in a numbered folder that stands for its real one.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::{Header, open, pack, too_large};
use crate::formats;
use crate::limits::LINK_BYTES;
use crate::scene::{Reference, Scene, wire};
use crate::source::files::{Alias, normalized};
use crate::source::{FileSystem, Files, LoadOptions, bundled};

pub struct Contents {
    /// The link's fragment, without its `#`.
    pub fragment: String,
    /// The files whose content it holds, the scene's own first.
    pub files: Vec<PathBuf>,
    /// The files of which it tells only that they exist, since the scene's picture depends on that.
    pub mentioned: Vec<PathBuf>,
}

/// The options as a link's flags give them, with no path of this machine.
pub fn portable(files: &Files, scene: &Scene, options: &LoadOptions) -> LoadOptions {
    let named = |view| Some(names(files, scene).swap_remove(view_file(scene, view)?.to as usize));
    let view = options.view.as_ref().map(|view| named(view).unwrap_or_else(|| view.clone()));
    LoadOptions { view, libraries: Vec::new(), ..options.clone() }
}

/// The file that `--view` names, if it names one.
fn view_file<'a>(scene: &'a Scene, view: &str) -> Option<&'a Reference> {
    scene.inputs.references.iter().find(|reference| (reference.from, &*reference.name) == (0, view))
}

impl Contents {
    /// `scene` was read from `files` with `options`, and `flags` give its view.
    pub fn gather(
        files: &Files,
        scene: &Scene,
        options: &LoadOptions,
        flags: String,
    ) -> Result<Self, String> {
        let was_read: HashSet<_> = scene.inputs.read.iter().map(|input| &input.path).collect();
        let found: HashSet<_> = scene.inputs.references.iter().map(|r| r.to as usize).collect();
        let mut packing = Packing::new(files, scene, options, flags);
        let mut unread = Vec::new();
        for (index, path) in scene.files.iter().enumerate() {
            if was_read.contains(path) {
                packing.add(index, &packing.read(path)?);
            } else if found.contains(&index) && !bundled::holds(path) {
                unread.push(index);
            }
        }
        let paths = |indices: &[usize]| indices.iter().map(|&i| scene.files[i].clone()).collect();
        let held = paths(&packing.held);
        // A scene can ask whether a file exists. If the answer matters, an empty file gives it.
        if unread.is_empty() || packing.gives_the_same_scene() {
            unread.clear();
        }
        unread.iter().for_each(|&index| packing.add(index, &[]));
        let fragment = pack(&packing.header(), &packing.body)?;
        Ok(Self { fragment, files: held, mentioned: paths(&unread) })
    }
}

struct Packing<'a> {
    files: &'a Files,
    scene: &'a Scene,
    options: &'a LoadOptions,
    /// The name in the link of each of [`Scene::files`].
    names: Vec<String>,
    /// The indices of those that the link holds so far.
    held: Vec<usize>,
    /// The header, but for its aliases.
    header: Header,
    body: Vec<u8>,
}

impl<'a> Packing<'a> {
    fn new(files: &'a Files, scene: &'a Scene, options: &'a LoadOptions, flags: String) -> Self {
        let names = names(files, scene);
        let header = Header { scene: names[0].clone(), flags, ..Header::default() };
        Self { files, scene, options, names, held: Vec::new(), header, body: Vec::new() }
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        let length = self.files.length(path).map_err(|cause| cause.to_string())?;
        LINK_BYTES.check(self.body.len() as u64 + length).map_err(too_large)?;
        self.files.read(path, length).map_err(|cause| cause.to_string())
    }

    /// A bundled file that has not been edited is left out, since every site has it.
    fn add(&mut self, index: usize, bytes: &[u8]) {
        if bundled::bytes(&self.scene.files[index]) != Some(bytes) {
            self.held.push(index);
            self.header.files.push((self.names[index].clone(), bytes.len()));
            self.body.extend(bytes);
        }
    }

    fn header(&self) -> Header {
        let places: HashMap<_, _> =
            self.held.iter().zip(0..).map(|(&i, at)| (i as u32, at)).collect();
        let view = self.options.view.as_ref().and_then(|view| view_file(self.scene, view));
        let alias = |Reference { from, name, to }: &Reference| {
            let [own, target] = [from, to].map(|&file| Path::new(&self.names[file as usize]));
            // `..` stops at the top of a path, so a way out of the link's folder is tested from below.
            let beside = |path: &Path| normalized(&Path::new("link").join(path));
            let is_plain = beside(&own.with_file_name(name)) == beside(target);
            let needed = !is_plain && !bundled::holds(own);
            needed.then_some((*places.get(from)?, Alias::checksum(name), *places.get(to)?))
        };
        let references = self.scene.inputs.references.iter().filter(|&own| Some(own) != view);
        Header { aliases: references.filter_map(alias).collect(), ..self.header.clone() }
    }

    /// Whether a receiver, who has nothing but the link, would read the scene as it was read here.
    fn gives_the_same_scene(&self) -> bool {
        let Some(link) = open(self.header(), &self.body) else { return false };
        let options = portable(self.files, self.scene, self.options);
        let (received, _) =
            formats::load_from(&link.held.over(Files::none()), &link.scene, &options);
        let substance = |scene: &Scene| {
            let Scene { nodes, look, camera, fogs, conventions, size, .. } = scene;
            wire::encode(&(nodes, look, camera, fogs, conventions, size))
        };
        received.is_ok_and(|received| substance(&received.scene) == substance(self.scene))
    }
}

/// The name in a link of each of the scene's files.
fn names(files: &Files, scene: &Scene) -> Vec<String> {
    let own = &scene.files[0];
    let spell =
        |path: &Path| Vec::from_iter(path.iter().map(|part| part.to_string_lossy())).join("/");
    let bare = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let inside = |(index, path): (usize, &PathBuf)| match index {
        _ if bundled::holds(path) => Some(spell(path)),
        0 => Some(bare(path)),
        _ => files.path_from_folder_of(own, path).map(|path| spell(&path)),
    };
    let inside: Vec<_> = scene.files.iter().enumerate().map(inside).collect();
    let mut prefix = "outside-".to_owned();
    while inside.iter().flatten().any(|name| name.starts_with(&prefix)) {
        prefix.insert(0, '_');
    }
    let mut folders = HashMap::new();
    let mut outside = |path: &Path| {
        let (folder, next) = (files.canonical(path.parent().unwrap_or(path)), folders.len() + 1);
        format!("{prefix}{}/{}", folders.entry(folder).or_insert(next), bare(path))
    };
    scene
        .files
        .iter()
        .zip(inside)
        .map(|(path, name)| name.unwrap_or_else(|| outside(path)))
        .collect()
}
