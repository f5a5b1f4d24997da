//! The scenes in a folder or a zip archive.

use std::path::{Path, PathBuf};

use crate::formats;
use crate::source::{FileSystem, Files, bundled};

/// The file's name as the user is shown it.
pub fn name(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
    let name = match bundled::bytes(path) {
        Some(_) => name.rsplit(':').next().unwrap_or_default(),
        None => &name,
    };
    name.replace(char::is_control, "?")
}

/// The name without its extension.
pub fn stem(path: &Path) -> String {
    let name = name(path);
    Path::new(&name).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The folder that a file is in, unless it is built in.
pub fn of(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok().filter(|_| bundled::bytes(path).is_none())?;
    path.parent().map(Path::to_owned)
}

pub fn is_picture(path: &Path) -> bool {
    image::ImageFormat::from_path(path).is_ok()
        || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pfm"))
}

/// What opening `path` means: the file itself; a folder's first scene; or else the main one of
/// the scenes that lie least deep in the folder or archive.
pub fn scene_at(path: &Path) -> Result<PathBuf, String> {
    const DEEPEST: usize = 6;
    const MOST_FILES: usize = 2000;
    let store = Files::default();
    if store.is_archive(path) {
        store.archive_opens(path).map_err(|cause| format!("{}: {cause}", name(path)))?;
    } else if !store.is_folder(path) {
        return Ok(path.to_owned());
    }
    let mut level = files(&store, path);
    let first = level.iter().find(|file| formats::is_scene(&store, file));
    if let Some(first) = first.filter(|_| path.is_dir()) {
        return Ok(first.clone());
    }
    for _ in 0..DEEPEST {
        level.truncate(MOST_FILES);
        if let Some(scene) = main_scene(&store, &level) {
            return Ok(scene);
        }
        let folders = level.iter().filter(|path| store.is_folder(path));
        level = folders.flat_map(|folder| files(&store, folder)).take(MOST_FILES).collect();
    }
    Err(format!("There is no scene in {}.", name(path)))
}

/// Of files that were chosen or dropped together, the one to open.
pub fn principal(mut paths: Vec<PathBuf>) -> Option<PathBuf> {
    paths.sort_by_cached_key(|path| (is_picture(path), sort_key(path)));
    let main_scene = (paths.len() > 1).then(|| main_scene(&Files::default(), &paths)).flatten();
    main_scene.or(paths.into_iter().next())
}

/// The first scene that no other names: a mesh or an included file is only a part of one.
fn main_scene(store: &Files, files: &[PathBuf]) -> Option<PathBuf> {
    const MOST_SCENES: usize = 64;
    const BYTES_READ: u64 = 1 << 18;
    let scenes = files.iter().filter(|file| formats::is_scene(store, file)).take(MOST_SCENES);
    let text = |file| {
        String::from_utf8_lossy(&store.read(file, BYTES_READ).unwrap_or_default()).to_lowercase()
    };
    let scenes: Vec<_> = scenes.map(|file| (file, text(file))).collect();
    let is_part = |file: &Path| {
        let name = name(file).to_lowercase();
        scenes.iter().any(|(other, text)| *other != file && text.contains(&name))
    };
    scenes.iter().find(|(file, _)| !is_part(file)).or(scenes.first()).map(|&(file, _)| file.clone())
}

/// The next scene if `step` is positive and the previous one if not, going round at the ends.
pub fn neighbour(path: &Path, step: i32) -> Option<PathBuf> {
    let store = Files::default();
    let mut files = match bundled::holds(path) {
        false => files(&store, path.parent()?),
        true => bundled::scenes().collect(),
    };
    files.retain(|file| file.file_name() != path.file_name());
    files.sort_by_cached_key(|file| sort_key(file));
    let before = files.partition_point(|file| sort_key(file) < sort_key(path));
    files.rotate_left(before);
    if step < 0 {
        files.reverse();
    }
    files.into_iter().find(|file| formats::is_scene(&store, file))
}

/// The entries of a folder or an archive, in natural order and without hidden files or backups.
fn files(store: &Files, folder: &Path) -> Vec<PathBuf> {
    let entries = store.list(folder).into_iter().flatten().map(|name| folder.join(name));
    // Editors keep their copies under such names, and macOS its notes on an archive's files.
    let own =
        |name: String| !name.starts_with(['.', '#']) && !name.ends_with('~') && name != "__MACOSX";
    let mut files: Vec<_> = entries.filter(|path| own(name(path))).collect();
    files.sort_by_cached_key(|file| sort_key(file));
    files
}

/// Orders names as people do: case aside, and 2 before 10.
fn sort_key(path: &Path) -> (Vec<u8>, String) {
    let (name, mut key) = (name(path), Vec::new());
    for run in
        name.to_lowercase().as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit())
    {
        if run[0].is_ascii_digit() {
            key.extend(std::iter::repeat_n(b'0', 20usize.saturating_sub(run.len())));
        }
        key.extend(run);
    }
    (key, name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_several_files_the_scene_opens_and_not_its_parts() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name| folder.path().join("deep/down").join(name);
        std::fs::create_dir_all(at("")).unwrap();
        let names = ["bowl.obj", "cloth.png", "still-life.xml"];
        for (name, inside) in names.into_iter().zip(["still-life/", "still-life/", ""]) {
            let bytes = bundled::bytes(Path::new(&format!("bundled:{inside}{name}"))).unwrap();
            std::fs::write(at(name), bytes).unwrap();
        }
        assert_eq!(principal(names.map(at).into()), Some(at("still-life.xml")));
        assert_eq!(scene_at(folder.path()), Ok(at("still-life.xml")));
    }

    #[test]
    fn stepping_goes_round_the_scenes_in_natural_order() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name| folder.path().join(name);
        for name in ["b10.obj", "B2.obj", "a.obj", "a.obj~"] {
            std::fs::write(at(name), "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").unwrap();
        }
        image::RgbImage::new(2, 2).save(at("a2.png")).unwrap();
        assert_eq!(scene_at(folder.path()), Ok(at("a.obj")));
        for (from, to) in [("a.obj", "B2.obj"), ("B2.obj", "b10.obj"), ("b10.obj", "a.obj")] {
            assert_eq!(neighbour(&at(from), 1), Some(at(to)));
            assert_eq!(neighbour(&at(to), -1), Some(at(from)));
        }
    }
}
