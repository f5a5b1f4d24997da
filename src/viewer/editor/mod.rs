//! The text in the Source tab, and the drafts: edits that have not been saved.
//!
//! A draft takes its file's place in every load, and is kept in the platform's store from the
//! first key on, so that it outlives the window. The file itself changes only in [`Editor::save`].

mod form;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use self::form::Form;
use super::load::{Held, files_with};
use crate::output;
use crate::platform::{self, Section, Store};
use crate::source::{FileSystem, Files, bundled};

/// The editor lays its whole text out, which takes too long past this many bytes.
const MOST_EDITED: usize = 256 << 10;
const MOST_SHOWN: u64 = 64 << 20;
const DRAFT_VERSION: u32 = 1;

pub struct Editor {
    /// The open scene's files, its own first.
    pub files: Vec<PathBuf>,
    /// The line that is to be scrolled to.
    pub goal: Option<u32>,
    /// The files that came in a link.
    linked: Held,
    /// By their files' canonical paths.
    drafts: BTreeMap<PathBuf, Draft>,
    chosen: Option<PathBuf>,
    /// The chosen file, once the tab has asked for it.
    sheet: Option<Sheet>,
    store: Store,
}

/// As JSON, this is what the store holds.
#[derive(Serialize, Deserialize)]
pub struct Draft {
    version: u32,
    pub file: PathBuf,
    /// The scene that was open, which may be another file.
    pub scene: PathBuf,
    /// The file as it was when the edits began.
    base: Checksum,
    form: Form,
    text: String,
}

/// A length and a CRC-32.
type Checksum = (u64, u32);

pub struct Sheet {
    /// As the scene's messages name it.
    pub path: PathBuf,
    pub content: Content,
    /// The file has changed since its draft began.
    pub outdated: bool,
    /// It is a file of the disk, and not of the bundle, an archive, a link or a browser.
    pub writable: bool,
    key: PathBuf,
    stored: Option<Checksum>,
}

pub enum Content {
    Editable(String, Form),
    /// With the offset of each line.
    ReadOnly(String, Vec<usize>),
    /// Why there is no text.
    None(String),
}

fn checksum(bytes: &[u8]) -> Checksum {
    (bytes.len() as u64, crc32fast::hash(bytes))
}

impl Editor {
    pub fn new(store: Store, linked: Held) -> Self {
        let drafts = store
            .all(Section::UnsavedText)
            .into_iter()
            .flat_map(|text| serde_json::from_str::<Draft>(&text));
        let drafts = drafts.filter(|draft| draft.version == DRAFT_VERSION);
        let drafts = drafts.map(|draft| (draft.file.clone(), draft)).collect();
        Self { files: Vec::new(), goal: None, linked, drafts, chosen: None, sheet: None, store }
    }

    /// What a load must read in place of files.
    pub fn held(&self) -> Held {
        let drafts = self.drafts.values().map(|d| (d.file.clone(), d.form.encode(&d.text)));
        self.linked.iter().cloned().chain(drafts).collect()
    }

    pub fn drafts(&self) -> impl Iterator<Item = &Draft> {
        self.drafts.values()
    }

    /// Whether any of the open scene's files has a draft.
    pub fn has_unsaved(&self) -> bool {
        let files = Files::default();
        !self.drafts.is_empty()
            && self.files.iter().any(|file| self.drafts.contains_key(&files.canonical(file)))
    }

    pub fn sheet_is_unsaved(&self) -> bool {
        self.sheet.as_ref().is_some_and(|sheet| self.drafts.contains_key(&sheet.key))
    }

    /// After a load, which read `files`, and for which any of them may have changed.
    pub fn follow(&mut self, files: Vec<PathBuf>) {
        if files.first() != self.files.first() {
            (self.chosen, self.goal) = (None, None);
        }
        (self.files, self.sheet) = (files, None);
    }

    pub fn show(&mut self, file: &Path, line: Option<u32>) {
        if self.sheet.as_ref().is_none_or(|sheet| sheet.path != file) {
            (self.chosen, self.sheet) = (Some(file.to_owned()), None);
        }
        self.goal = line;
    }

    /// `None` while no scene is open.
    pub fn sheet(&mut self) -> Option<&mut Sheet> {
        if self.sheet.is_none() {
            self.sheet = self.chosen.as_ref().or(self.files.first()).map(|path| self.read(path));
        }
        self.sheet.as_mut()
    }

    fn read(&self, path: &Path) -> Sheet {
        let files = files_with(&self.linked);
        let key = files.canonical(path);
        let bytes = files.length(path).and_then(|length| match length {
            ..=MOST_SHOWN => files.read(path, length),
            _ => Err(io::Error::other("it is too large")),
        });
        let (stored, draft) = (bytes.as_deref().ok().map(checksum), self.drafts.get(&key));
        let content = match (draft, bytes.map(|bytes| Form::decode(&bytes))) {
            (Some(draft), _) => Content::Editable(draft.text.clone(), draft.form),
            (_, Ok(Some((text, form)))) if text.len() <= MOST_EDITED => {
                Content::Editable(text, form)
            }
            (_, Ok(Some((text, _)))) => {
                let ends = text.match_indices('\n').map(|(at, _)| at + 1);
                let starts = std::iter::once(0).chain(ends).collect();
                Content::ReadOnly(text, starts)
            }
            (_, Ok(None)) => Content::None("This file is not plain text.".to_owned()),
            (_, Err(cause)) => Content::None(format!("This file cannot be shown: {cause}")),
        };
        Sheet {
            path: path.to_owned(),
            content,
            outdated: draft.zip(stored).is_some_and(|(draft, stored)| draft.base != stored),
            writable: platform::HAS_DISK && !bundled::holds(path) && path.is_file(),
            key,
            stored,
        }
    }

    /// After the sheet's text has been changed. An error means that only the window has it.
    pub fn edited(&mut self) -> io::Result<()> {
        let Some(Sheet { key, content: Content::Editable(text, form), stored, .. }) = &self.sheet
        else {
            return Ok(());
        };
        if Some(checksum(&form.encode(text))) == *stored {
            return self.discard();
        }
        let base = self.drafts.get(key).map(|draft| draft.base).or(*stored).unwrap_or_default();
        let scene = Files::default().canonical(self.files.first().unwrap_or(key));
        let (file, form, text) = (key.clone(), *form, text.clone());
        let draft = Draft { version: DRAFT_VERSION, file, scene, base, form, text };
        let json = serde_json::to_string(&draft);
        self.drafts.insert(key.clone(), draft);
        self.store.set(Section::UnsavedText, &platform::store_key(key), Some(&json?))
    }

    /// Drops the sheet's draft.
    pub fn discard(&mut self) -> io::Result<()> {
        let Some(sheet) = self.sheet.take() else { return Ok(()) };
        self.drafts.remove(&sheet.key);
        self.store.set(Section::UnsavedText, &platform::store_key(&sheet.key), None)
    }

    /// Writes the sheet's draft to its file, unless that has changed since the draft began.
    pub fn save(&mut self) -> io::Result<()> {
        let Some(sheet) = &mut self.sheet else { return Ok(()) };
        let Some(draft) = self.drafts.get(&sheet.key) else { return Ok(()) };
        sheet.outdated = checksum(&Files::default().read_whole(&sheet.path)?) != draft.base;
        if sheet.outdated {
            return Err(io::Error::other("it has changed since you began to edit it"));
        }
        output::write_whole(&sheet.path, |file| file.write_all(&draft.form.encode(&draft.text)))?;
        // A draft that stays in the store is the file's own text, and does no harm.
        self.discard().ok();
        Ok(())
    }

    /// Writes the sheet to a new file, beside its own or else in `folder`.
    pub fn save_copy(&self, folder: &Path) -> io::Result<PathBuf> {
        let Some(Sheet { path, content: Content::Editable(text, form), writable, .. }) =
            &self.sheet
        else {
            return Err(io::Error::other("no text is being edited"));
        };
        let folder = path.parent().filter(|_| *writable).unwrap_or(folder);
        let (name, stem) = (super::folder::name(path), super::folder::stem(path));
        let numbered = |number| match number {
            1 => folder.join(&name),
            _ => folder.join(format!("{stem}-{number}{}", &name[stem.len()..])),
        };
        let mut number = 1;
        while numbered(number).symlink_metadata().is_ok() {
            number += 1;
        }
        output::write_whole(&numbered(number), |file| file.write_all(&form.encode(text)))?;
        Ok(numbered(number))
    }
}
