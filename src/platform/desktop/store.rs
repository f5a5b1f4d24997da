//! Small texts that outlive the program, each in a file of the user's state folder.

use std::path::PathBuf;
use std::{fs, io};

use crate::output;
use crate::platform::Section;

#[derive(Clone, Debug)]
pub struct Store {
    folder: Option<PathBuf>,
}

impl Store {
    /// The user's store, in the folder where the system keeps such things.
    pub fn of_user() -> Self {
        Self { folder: super::state_folder() }
    }

    #[cfg(test)]
    pub fn at(folder: PathBuf) -> Self {
        Self { folder: Some(folder) }
    }

    fn folder(&self, section: Section) -> io::Result<PathBuf> {
        let folder = self.folder.as_ref().map(|folder| folder.join(section.name()));
        folder.ok_or_else(|| io::Error::other("no home folder"))
    }

    pub fn get(&self, section: Section, key: &str) -> Option<String> {
        fs::read_to_string(self.folder(section).ok()?.join(format!("{key}.json"))).ok()
    }

    pub fn all(&self, section: Section) -> Vec<String> {
        let entries = self.folder(section).into_iter().flat_map(fs::read_dir).flatten().flatten();
        let ours = |path: &PathBuf| path.extension().is_some_and(|e| e == "json") && path.is_file();
        entries.map(|entry| entry.path()).filter(ours).flat_map(fs::read_to_string).collect()
    }

    /// Stores `text`, or removes the key's text if it is `None`. The key must be a valid file name.
    pub fn set(&self, section: Section, key: &str, text: Option<&str>) -> io::Result<()> {
        let folder = self.folder(section)?;
        let path = folder.join(format!("{key}.json"));
        let Some(text) = text else {
            return fs::remove_file(path).or_else(|cause| match cause.kind() {
                io::ErrorKind::NotFound => Ok(()),
                _ => Err(cause),
            });
        };
        let mut builder = fs::DirBuilder::new();
        // The folder is private, since the text may be that of a file which others cannot read.
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(folder)?;
        output::write_whole(&path, |file| file.write_all(text.as_bytes()))
    }
}
