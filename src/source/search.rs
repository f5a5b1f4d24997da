//! Finding the file that a scene means, though the name was written on another machine.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::{FileSystem, Files, Source, TextEncoding, decode};

/// How many folders above a scene's own are searched.
const LEVELS_ABOVE: usize = 6;
/// Where courses keep what their scenes use.
const ASSET_FOLDERS: [&str; 6] = ["image", "images", "textures", "texture", "mesh", "meshes"];
/// No file system takes a longer path.
const LONGEST_PATH: usize = 4096;

#[derive(Debug, Default)]
pub struct Search {
    /// The entries of each folder that was listed, by their folded names, for scenes in each
    /// encoding.
    listings: HashMap<(PathBuf, TextEncoding), Option<HashMap<String, OsString>>>,
}

impl Search {
    /// What the file `from` means by `reference`. If that is not there, the error is the path
    /// at which it was expected.
    pub fn find(
        &mut self,
        files: &Files,
        reference: &str,
        from: &Source,
    ) -> Result<PathBuf, PathBuf> {
        let (from, encoding) = (&from.path, from.encoding());
        let reference = reference.trim();
        let reference = reference.strip_prefix("file:").unwrap_or(reference);
        let reference = &reference[..reference.floor_char_boundary(LONGEST_PATH)];
        let parts: Vec<_> =
            reference.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect();
        let home = from.parent().unwrap_or(Path::new(""));
        let Some(&name) = parts.last() else { return Err(home.to_owned()) };

        // Joining the parts anew keeps `\\host\share` from reaching the network.
        let has_drive = parts[0].len() == 2 && parts[0].ends_with(':');
        let (start, below) = match has_drive {
            true if cfg!(windows) => (PathBuf::from(format!("{}\\", parts[0])), &parts[1..]),
            true => (home.to_owned(), &parts[1..]),
            false if reference.starts_with(['/', '\\']) => (PathBuf::from("/"), &parts[..]),
            false => (home.to_owned(), &parts[..]),
        };
        if let Some(found) =
            self.follow(files, &start, below, encoding).filter(|path| !files.is_folder(path))
        {
            return Ok(found);
        }

        let whole = files.canonical(home);
        let above = whole.ancestors().skip(1).take(LEVELS_ABOVE);
        let folders: Vec<&Path> = [home].into_iter().chain(above).collect();
        let tail = |length: usize| parts[parts.len().saturating_sub(length)..].to_vec();
        let mut guesses = Vec::new();
        for route in [below.to_vec(), tail(3), tail(2)] {
            guesses.extend(folders.iter().map(|&folder| (folder, route.clone())));
        }
        guesses.push((home, vec![name]));
        for &folder in &folders {
            guesses.extend(ASSET_FOLDERS.map(|assets| (folder, vec![assets, name])));
        }
        // A guess that leads back to the scene itself is never what it meant.
        let own = files.canonical(from);
        guesses
            .into_iter()
            .filter_map(|(folder, route)| self.follow(files, folder, &route, encoding))
            .find(|path| files.is_file(path) && files.canonical(path) != own)
            .ok_or_else(|| below.iter().fold(start, |path, part| path.join(part)))
    }

    /// Goes down from `folder`, taking at each step the entry of that name or one that differs
    /// only in letter case, encoding or typography.
    fn follow(
        &mut self,
        files: &Files,
        folder: &Path,
        route: &[&str],
        encoding: TextEncoding,
    ) -> Option<PathBuf> {
        let whole = route.iter().fold(folder.to_owned(), |path, part| path.join(part));
        if files.entry(&whole).is_ok() {
            return Some(whole);
        }
        route.iter().try_fold(folder.to_owned(), |path, part| {
            let listing = self.listings.entry((path.clone(), encoding));
            let listing = listing.or_insert_with(|| list(files, &path, encoding));
            let (listing, exact) = (listing.as_ref()?, path.join(part));
            if files.entry(&exact).is_ok() {
                return Some(exact);
            }
            listing.get(&folded(part)).map(|name| path.join(name))
        })
    }
}

/// A name that is not UTF-8 is read in the scene's `encoding` if that is a code page, as it is when
/// both were unpacked from one old archive.
fn list(files: &Files, folder: &Path, encoding: TextEncoding) -> Option<HashMap<String, OsString>> {
    let mut names = files.list(folder)?;
    // Of names that fold alike, the same one wins on every machine.
    names.sort();
    let key = |name: &OsString| match (name.to_str(), name.as_encoded_bytes()) {
        (None, bytes) if encoding.is_code_page() => folded(&encoding.decode(bytes)),
        (_, bytes) => folded(&TextEncoding::of(bytes).decode(bytes)),
    };
    Some(names.into_iter().map(|name| (key(&name), name)).collect())
}

fn folded(name: &str) -> String {
    decode::tidied(name).to_lowercase()
}
