//! Where a picture goes when the user names no file. It replaces only a picture that went there
//! in the same way and has not been changed.

use std::fs;
use std::path::{Path, PathBuf};

use super::{Failure, Result, terminal, view};
use crate::output;
use crate::render::job::FileKind;
use crate::scene::Scene;

/// The file that a voxel scene names, or one named after a job, in the current folder.
pub fn choose(scene: &Scene) -> Result<PathBuf> {
    let wanted = match scene.recipe.their_picture {
        Some(_) => Some(view::picture_name(scene).into()),
        None => scene.voxels.as_ref().and_then(|voxels| bare_name(voxels.output_name.as_ref()?)),
    };
    let wanted =
        wanted.ok_or_else(|| Failure::Usage("say where the picture goes: -o OUT".into()))?;
    let chosen = output::first_numbered(&wanted, |path| {
        (output::is_free(path) || is_ours(path)) && super::spare_sources(scene, path).is_ok()
    });
    if chosen != wanted {
        let (wanted, chosen) = (wanted.display(), chosen.display());
        terminal::warn(format_args!("{wanted} is taken, so the picture goes to {chosen}"));
    }
    Ok(chosen)
}

/// Notes the checksum of a picture that has been written. Without the note, the next picture only
/// gets another name.
pub fn remember(picture: &Path) -> Option<()> {
    let note = note_for(picture)?;
    fs::create_dir_all(note.parent()?).ok()?;
    fs::write(note, output::checksum(picture)?.to_string()).ok()
}

fn is_ours(picture: &Path) -> bool {
    let noted = || fs::read_to_string(note_for(picture)?).ok()?.parse().ok();
    !picture.is_symlink() && noted().is_some_and(|noted| output::checksum(picture) == Some(noted))
}

/// The notes are in the cache, so that a picture holds nothing but what its format's programs expect.
fn note_for(picture: &Path) -> Option<PathBuf> {
    let key = crc32fast::hash(picture.canonicalize().ok()?.as_os_str().as_encoded_bytes());
    Some(crate::platform::cache_folder()?.join(format!("pictures-1/{key:08x}")))
}

/// A picture's name with no folder. The scene is a stranger's, so it cannot pick a hidden file or
/// one that is not a picture: any other name gets the extension of the format's own renderer.
fn bare_name(name: &str) -> Option<PathBuf> {
    let name = name.rsplit(['/', '\\', ':']).next()?.replace(char::is_control, "");
    let name = name.trim().trim_start_matches(['.', '-']);
    let suffix = if FileKind::of(Path::new(name)).is_ok() { "" } else { ".ppm" };
    (!name.is_empty()).then(|| format!("{name}{suffix}").into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scene_names_only_a_visible_picture_in_the_current_folder() {
        for (given, bare) in [
            ("room.ppm", "room.ppm"),
            ("../../up/room.png", "room.png"),
            ("C:\\pictures\\room.ppm\r", "room.ppm"),
            ("/home/me/.profile", "profile.ppm"),
            ("Makefile", "Makefile.ppm"),
        ] {
            assert_eq!(bare_name(given), Some(bare.into()));
        }
        assert_eq!(bare_name("pictures/.."), None);
    }
}
