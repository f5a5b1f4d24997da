//! A scene's neighbours in its folder.

use std::path::{Path, PathBuf};

use crate::formats;
use crate::source::bundled;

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

pub fn first_scene(folder: &Path) -> Option<PathBuf> {
    let mut files = files(folder);
    files.sort_by_cached_key(|file| sort_key(file));
    files.into_iter().find(|file| formats::is_scene(file))
}

/// The next scene if `step` is positive and the previous one if not, going round at the ends.
pub fn neighbour(path: &Path, step: i32) -> Option<PathBuf> {
    let mut files = match of(path) {
        Some(folder) => files(&folder),
        None => bundled::scenes().collect(),
    };
    files.retain(|file| file.file_name() != path.file_name());
    files.sort_by_cached_key(|file| sort_key(file));
    let before = files.partition_point(|file| sort_key(file) < sort_key(path));
    files.rotate_left(before);
    if step < 0 {
        files.reverse();
    }
    let found = files.into_iter().find(|file| formats::is_scene(file))?;
    Some(path.with_file_name(found.file_name()?))
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    // Editors keep their copies under such names.
    let own = |name: String| !name.starts_with(['.', '#']) && !name.ends_with('~');
    entries.filter(|path| own(name(path))).collect()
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
    fn stepping_goes_round_the_scenes_in_natural_order() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name| folder.path().join(name);
        for name in ["b10.obj", "B2.obj", "a.obj", "a.obj~"] {
            std::fs::write(at(name), "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").unwrap();
        }
        image::RgbImage::new(2, 2).save(at("a2.png")).unwrap();
        assert_eq!(first_scene(folder.path()), Some(at("a.obj")));
        for (from, to) in [("a.obj", "B2.obj"), ("B2.obj", "b10.obj"), ("b10.obj", "a.obj")] {
            assert_eq!(neighbour(&at(from), 1), Some(at(to)));
            assert_eq!(neighbour(&at(to), -1), Some(at(from)));
        }
    }
}
