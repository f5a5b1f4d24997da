//! The files that an export puts beside its main one.
//!
//! The user does not name them, so they replace no file but those of the export that is being
//! replaced. To know those, a main file ends with a comment for each of its side files:
//! `scenelens 1 wrote NAME CRC`, where 1 is this record's version and CRC is a CRC-32 in hexadecimal.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::looks::Picture;
use crate::output;
use crate::scene::Scene;

const RECORD: &str = " scenelens 1 wrote ";
/// How many bytes at the end of an earlier export are searched for its record.
const LONGEST_RECORD: u64 = 1 << 22;

/// They are held back until the main file is complete, so a failed export changes nothing.
pub struct SideFiles<'a> {
    scene: &'a Scene,
    main: &'a Path,
    /// What their names start with. It needs no quoting in any format.
    stem: String,
    /// The checksum of each side file of the export that is at `main` now, by its name.
    earlier: HashMap<String, u32>,
    files: Vec<(String, Vec<u8>)>,
    pictures: HashMap<Picture, String>,
}

fn read_record(main: &Path) -> Option<HashMap<String, u32>> {
    let length = main.metadata().ok().filter(|file| file.is_file())?.len();
    let (mut file, mut end) = (File::open(main).ok()?, Vec::new());
    file.seek(SeekFrom::Start(length.saturating_sub(LONGEST_RECORD))).ok()?;
    file.read_to_end(&mut end).ok()?;
    let entry = |line: &str| {
        let (name, checksum) = line.split_once(RECORD)?.1.split_once(' ')?;
        Some((name.to_owned(), u32::from_str_radix(checksum, 16).ok()?))
    };
    Some(String::from_utf8_lossy(&end).lines().rev().map_while(entry).collect())
}

pub fn is_input(scene: &Scene, path: &Path) -> bool {
    path.exists() && scene.files.iter().any(|input| output::same_file(input, path))
}

impl<'a> SideFiles<'a> {
    pub fn new(scene: &'a Scene, main: &'a Path) -> Self {
        let given = main.file_stem().unwrap_or_default();
        let harmless = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        let mut stem = given.to_string_lossy().replace(|c| !harmless(c), "_");
        // A map's name that starts with `-` would be taken for an option.
        if stem.starts_with('-') {
            stem.insert(0, '_');
        }
        // Names that differ only in what was replaced must not share their side files.
        if *given != *stem {
            let step = |sum: u16, &byte: &u8| sum.wrapping_mul(257).wrapping_add(byte.into());
            stem += &format!("-{:04x}", given.as_encoded_bytes().iter().fold(0, step));
        }
        let earlier = read_record(main).unwrap_or_default();
        Self { scene, main, stem, earlier, files: Vec::new(), pictures: HashMap::new() }
    }

    pub fn stem(&self) -> &str {
        &self.stem
    }

    /// A name with this ending that is free, or that an unchanged file of the earlier export has.
    pub fn name(&self, ending: &str) -> String {
        self.first_name(ending, |name, path| {
            let is_ours = |&own: &u32| output::checksum(path) == Some(own);
            output::is_free(path) || self.earlier.get(name).is_some_and(is_ours)
        })
    }

    /// A name for the picture that the target's own renderer is to write.
    pub fn output_name(&self, ending: &str) -> String {
        self.first_name(ending, |_, _| true)
    }

    fn first_name(&self, ending: &str, suits: impl Fn(&str, &Path) -> bool) -> String {
        let name_of = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
        let wanted = self.main.with_file_name(format!("{}{ending}", self.stem));
        let suits = |path: &Path| !is_input(self.scene, path) && suits(&name_of(path), path);
        name_of(&output::first_numbered(&wanted, suits))
    }

    pub fn add(&mut self, name: String, bytes: Vec<u8>) {
        self.files.push((name, bytes));
    }

    /// The name of a PNG file of `picture`.
    pub fn picture(&mut self, picture: Picture) -> io::Result<String> {
        if !self.pictures.contains_key(&picture) {
            let name = self.name(&format!("-{}{}.png", self.extension(), self.pictures.len() + 1));
            self.add(name.clone(), picture.png(self.scene)?);
            self.pictures.insert(picture, name);
        }
        Ok(self.pictures[&picture].clone())
    }

    /// It keeps the pictures of `a.pov` apart from those of `a.obj`.
    fn extension(&self) -> String {
        super::text::clean(&self.main.extension().unwrap_or_default().to_string_lossy())
    }

    /// Ends the main file with the record of its side files. `comment` starts a line's comment.
    pub fn record(&self, out: &mut dyn Write, comment: &str) -> io::Result<()> {
        self.files.iter().try_for_each(|(name, bytes)| {
            writeln!(out, "{comment}{RECORD}{name} {:08x}", crc32fast::hash(bytes))
        })
    }

    /// Returns their names.
    pub fn write(self) -> io::Result<Vec<String>> {
        let named = |name: &str, cause: io::Error| {
            io::Error::new(cause.kind(), format!("its side file {name}: {cause}"))
        };
        for (name, _) in &self.files {
            output::check_writable(&self.main.with_file_name(name)).map_err(|e| named(name, e))?;
        }
        self.files.iter().try_for_each(|(name, bytes)| {
            let path = self.main.with_file_name(name);
            output::write_whole(&path, |file| file.write_all(bytes)).map_err(|e| named(name, e))
        })?;
        Ok(self.files.into_iter().map(|(name, _)| name).collect())
    }
}
