//! The text in the Source tab, and the drafts: edits that have not been saved.
//!
//! A draft takes its file's place in every load, and is kept in the platform's store from the
//! first key on, so that it outlives the window. The file itself changes only in [`Editor::save`].

mod draft;
#[cfg(test)]
mod tests;
mod text;

use std::collections::{BTreeMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};

use self::draft::{Checksum, Draft, checksum};
use self::text::Text;
pub use self::text::Unencodable;
use super::load::Held;
use crate::output;
use crate::platform::{self, Section, Store};
use crate::source::{FileSystem, Files, bundled};

/// The editor lays its whole text out, which takes too long past this many bytes.
const MOST_EDITED: usize = 256 << 10;
const MOST_SHOWN: u64 = 64 << 20;

pub struct Editor {
    /// The open scene's files, its own first.
    pub files: Vec<PathBuf>,
    /// The canonical paths of those files.
    keys: HashSet<PathBuf>,
    /// The line that is to be scrolled to.
    pub scroll_to: Option<u32>,
    /// The files that came in a link.
    linked: Held,
    /// The drafts of all scenes, by their files' canonical paths.
    drafts: BTreeMap<PathBuf, Draft>,
    chosen: Option<PathBuf>,
    /// The chosen file, once the tab has asked for it.
    buffer: Option<Buffer>,
    store: Store,
}

/// The file that the Source tab shows.
pub struct Buffer {
    /// The file, as the scene's messages name it.
    pub path: PathBuf,
    pub content: Content,
    /// Whether the file has changed since its draft began.
    pub outdated: bool,
    /// Whether it is a file of the disk, and not of the bundle, an archive, a link or a browser.
    pub writable: bool,
    key: PathBuf,
    stored: Option<Checksum>,
}

pub enum Content {
    Editable(Text),
    /// Text that is too long to edit, with the offset of each line.
    ReadOnly(Text, Vec<usize>),
    /// Why there is no text.
    None(String),
}

impl Editor {
    pub fn new(store: Store, linked: Held) -> Self {
        let drafts =
            store.all(Section::UnsavedText).into_iter().filter_map(|json| Draft::read(&json));
        let drafts = drafts.map(|draft| (draft.file.clone(), draft)).collect();
        let (files, keys, scroll_to, chosen, buffer) = Default::default();
        Self { files, keys, scroll_to, linked, drafts, chosen, buffer, store }
    }

    /// What a load must read in place of files.
    pub fn held(&self) -> Held {
        let drafts = self.drafts.values().map(|d| (d.file.clone(), d.text.for_reading()));
        let mut held = self.linked.clone();
        held.files.extend(drafts);
        held
    }

    pub fn drafts(&self) -> impl Iterator<Item = &Draft> {
        self.drafts.values()
    }

    /// Whether any of the open scene's files has a draft.
    pub fn has_unsaved(&self) -> bool {
        self.drafts.keys().any(|file| self.keys.contains(file))
    }

    pub fn buffer_is_unsaved(&self) -> bool {
        self.buffer.as_ref().is_some_and(|buffer| self.drafts.contains_key(&buffer.key))
    }

    /// Takes the files that a load has read. Any of them may have changed.
    pub fn follow(&mut self, files: Vec<PathBuf>) {
        if files.first() != self.files.first() {
            (self.chosen, self.scroll_to) = (None, None);
        }
        let store = Files::default();
        self.keys = files.iter().map(|file| store.canonical(file)).collect();
        (self.files, self.buffer) = (files, None);
    }

    pub fn show(&mut self, file: &Path, line: Option<u32>) {
        if self.buffer.as_ref().is_none_or(|buffer| buffer.path != file) {
            (self.chosen, self.buffer) = (Some(file.to_owned()), None);
        }
        self.scroll_to = line;
    }

    /// The chosen file, or else the scene's own. `None` while no scene is open.
    pub fn buffer(&mut self) -> Option<&mut Buffer> {
        if self.buffer.is_none() {
            self.buffer = self.chosen.as_ref().or(self.files.first()).map(|path| self.read(path));
        }
        self.buffer.as_mut()
    }

    fn read(&self, path: &Path) -> Buffer {
        let files = self.linked.over(Files::default());
        let key = files.canonical(path);
        let bytes = files.length(path).and_then(|length| match length {
            ..=MOST_SHOWN => files.read(path, length),
            _ => Err(io::Error::other("it is too large")),
        });
        let (stored, draft) = (bytes.as_deref().ok().map(checksum), self.drafts.get(&key));
        let content = match (draft, bytes.map(|bytes| Text::decode(&bytes))) {
            (Some(draft), _) => Content::Editable(draft.text.clone()),
            (_, Ok(Some(text))) if text.as_str().len() <= MOST_EDITED => Content::Editable(text),
            (_, Ok(Some(text))) => {
                let ends = text.as_str().match_indices('\n').map(|(at, _)| at + 1);
                let starts = std::iter::once(0).chain(ends).collect();
                Content::ReadOnly(text, starts)
            }
            (_, Ok(None)) => Content::None("This file is not plain text.".to_owned()),
            (_, Err(cause)) => Content::None(format!("This file cannot be shown: {cause}")),
        };
        Buffer {
            path: path.to_owned(),
            content,
            outdated: draft.zip(stored).is_some_and(|(draft, stored)| draft.base != stored),
            writable: platform::HAS_DISK && !bundled::holds(path) && path.is_file(),
            key,
            stored,
        }
    }

    /// Changes the buffer's text. An error means that only the window has the new text.
    pub fn edit(&mut self, change: impl FnOnce(&mut Text)) -> io::Result<()> {
        // A load may have left the buffer to be read again.
        self.buffer();
        let Some(Buffer { key, content: Content::Editable(text), stored, .. }) = &mut self.buffer
        else {
            return Ok(());
        };
        change(text);
        if text.encode().is_ok_and(|bytes| Some(checksum(&bytes)) == *stored) {
            return self.discard();
        }
        let base = self.drafts.get(key).map(|draft| draft.base).or(*stored).unwrap_or_default();
        let scene = Files::default().canonical(self.files.first().unwrap_or(key));
        let draft = Draft::new(key.clone(), scene, base, text.clone());
        let json = serde_json::to_string(&draft);
        self.drafts.insert(key.clone(), draft);
        self.store.set(Section::UnsavedText, &platform::store_key(key), Some(&json?))
    }

    /// What keeps the buffer from being saved in its file's encoding, if anything does.
    pub fn unencodable(&mut self) -> Option<Unencodable> {
        match &self.buffer()?.content {
            Content::Editable(text) => text.encode().err(),
            _ => None,
        }
    }

    /// Drops the buffer's draft.
    pub fn discard(&mut self) -> io::Result<()> {
        let Some(buffer) = self.buffer.take() else { return Ok(()) };
        self.drafts.remove(&buffer.key);
        self.store.set(Section::UnsavedText, &platform::store_key(&buffer.key), None)
    }

    /// Writes the buffer's draft to its file, unless that has changed since the draft began.
    pub fn save(&mut self) -> io::Result<()> {
        let Some(buffer) = &mut self.buffer else { return Ok(()) };
        let Some(draft) = self.drafts.get(&buffer.key) else { return Ok(()) };
        buffer.outdated = checksum(&Files::default().read_whole(&buffer.path)?) != draft.base;
        if buffer.outdated {
            return Err(io::Error::other("it has changed since you began to edit it"));
        }
        let bytes = draft.text.encode().map_err(io::Error::other)?;
        output::write_whole(&buffer.path, |file| file.write_all(&bytes))?;
        // A draft that stays in the store is the file's own text, and does no harm.
        self.discard().ok();
        Ok(())
    }

    /// Writes the buffer to a new file, beside its own or else in `folder`.
    pub fn save_copy(&self, folder: &Path) -> io::Result<PathBuf> {
        let Some(Buffer { path, content: Content::Editable(text), writable, .. }) = &self.buffer
        else {
            return Err(io::Error::other("no text is being edited"));
        };
        let folder = path.parent().filter(|_| *writable).unwrap_or(folder);
        let (name, stem) = (super::folder::name(path), super::folder::stem(path));
        let mut number = 0;
        let next_name = || {
            number += 1;
            let suffix = if number == 1 { String::new() } else { format!("-{number}") };
            folder.join(format!("{stem}{suffix}{}", &name[stem.len()..]))
        };
        let bytes = text.encode().map_err(io::Error::other)?;
        output::write_new(next_name, |file| file.write_all(&bytes))
    }
}
