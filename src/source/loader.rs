//! What one load shares between its readers: the files, the images and the warnings.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::images::{self, Failure};
use super::search::Search;
use super::{Diagnostic, Dialect, Disagreement, FileSystem, Files, Result, Source, bundled};
use crate::limits;
use crate::scene::{Image, ImageId, Input, Inputs, Lack, Location, Reference, bare_name};

/// Warnings past this many are only counted.
const WARNINGS_SHOWN: usize = 100;
/// Opening a file takes about as long as reading this many bytes.
const OPENING_COST: u64 = 4096;

/// What the user says about how to read a file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LoadOptions {
    /// The name of a format; `None` lets the content decide.
    pub format: Option<String>,
    /// Each is `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
    /// Folders to search for included files.
    pub libraries: Vec<PathBuf>,
    /// A command that the text goes through first.
    pub preprocess: Option<String>,
    /// The radius of points and lines.
    pub line_radius: Option<f64>,
    pub dialect: Dialect,
    /// Which of a file's views or cameras: a name, a number from 1, or a Radiance view file.
    pub view: Option<String>,
}

#[derive(Debug, Default)]
pub struct Loader {
    pub options: LoadOptions,
    /// Every file that was read or looked for, once each.
    pub files: Vec<PathBuf>,
    pub images: Vec<Arc<Image>>,
    pub warnings: Vec<Diagnostic>,
    /// Where the files come from.
    pub store: Files,
    /// The points on which the dialects differ that the scene uses, each with its first use.
    pub disagreements: Vec<(Disagreement, Location)>,
    /// What the scene's loops, macros and commands have cost so far.
    pub work: limits::Work,
    /// Indices into `files`, by the path with its links resolved.
    identities: HashMap<PathBuf, u32>,
    search: Search,
    /// What each file meant by each name.
    references: HashMap<(u32, String), Option<u32>>,
    decoded: HashMap<u32, Option<ImageId>>,
    /// The files whose content was read, each with whether it is a texture.
    was_read: BTreeMap<u32, bool>,
    /// The same for the names of the files that the scene does without.
    lacking: BTreeMap<String, bool>,
    texels: u64,
    bytes_read: u64,
    warned: HashSet<(u32, usize, String)>,
    warnings_not_shown: usize,
}

impl Loader {
    pub fn new(options: LoadOptions) -> Self {
        Self::over(Files::default(), options)
    }

    pub fn over(store: Files, options: LoadOptions) -> Self {
        Self { store, options, ..Self::default() }
    }

    /// Takes `bytes` as the content of the file `path`.
    pub fn adopt(&mut self, path: &Path, bytes: Vec<u8>) -> Source {
        let file = self.identify(path);
        self.was_read.entry(file).or_default();
        Source::new(file, path.to_owned(), bytes)
    }

    /// Reads a regular file.
    pub fn read(&mut self, path: &Path) -> Result<Source> {
        let file = self.identify(path);
        let bytes = self.read_regular(path).inspect_err(|_| self.lack(&path.to_string_lossy()));
        let bytes = bytes.map_err(|cause| Diagnostic::about(path, plainly(&cause)))?;
        self.was_read.entry(file).or_default();
        Ok(Source::new(file, path.to_owned(), bytes))
    }

    /// Notes that the scene goes on without a file that it needs.
    pub fn lack(&mut self, reference: &str) {
        self.lacking.entry(bare_name(reference).to_owned()).or_default();
    }

    /// The same for a file that is needed only where textures are shown.
    pub fn lack_texture(&mut self, reference: &str) {
        self.lacking.insert(bare_name(reference).to_owned(), true);
    }

    /// What has been read so far, and what is lacking.
    pub fn inputs(&self) -> Inputs {
        let input = |(&file, &is_texture): (&u32, _)| Input {
            path: self.files[file as usize].clone(),
            is_texture,
        };
        let lack = |(name, &is_texture): (&String, _)| Lack { name: name.clone(), is_texture };
        let reference = |((from, name), to): (&(u32, String), &Option<u32>)| {
            Some(Reference { from: *from, name: name.clone(), to: (*to)? })
        };
        let mut references = Vec::from_iter(self.references.iter().filter_map(reference));
        references.sort();
        Inputs {
            references,
            read: self.was_read.iter().map(input).collect(),
            lacking: self.lacking.iter().map(lack).collect(),
        }
    }

    /// The index in [`Self::files`] of the file that `from` names at `offset`, if it is there.
    /// All names of one file give one index.
    pub fn find(&mut self, reference: &str, from: &Source, offset: usize) -> Result<Option<u32>> {
        let key = (from.file, reference.to_owned());
        if let Some(&known) = self.references.get(&key) {
            return Ok(known);
        }
        limits::FILES.check(self.references.len() + 1).map_err(|e| from.at(offset, e))?;
        let found = if bundled::holds(&from.path) {
            bundled::beside(&from.path, reference).map(|path| self.identify(&path))
        } else if let Some(path) = self.alias(reference, from) {
            Some(self.identify(&path))
        } else {
            let path = self.search.find(&self.store, reference, from);
            let path = path.or_else(|expected| self.in_libraries(reference).ok_or(expected));
            // A missing file is listed too, so that the viewer notices when it appears.
            let file = self.identify(path.as_ref().unwrap_or_else(|expected| expected));
            path.is_ok_and(|path| self.store.is_file(&path)).then_some(file)
        };
        self.references.insert(key, found);
        Ok(found)
    }

    /// The file of that relative name in the first of the user's library folders that has one.
    fn in_libraries(&self, reference: &str) -> Option<PathBuf> {
        let is_relative = !reference.starts_with(['/', '\\']) && !reference.contains(':');
        let folders = self.options.libraries.iter().filter(|_| is_relative);
        let mut paths = folders.map(|folder| self.store.canonical(folder).join(reference));
        paths.find(|path| self.store.is_file(path))
    }

    /// The first of `candidates` that is a file, for a format with its own order of search. It is
    /// recorded as what `from` means by `reference`.
    pub fn find_among(
        &mut self,
        mut candidates: impl Iterator<Item = PathBuf>,
        reference: &str,
        from: &Source,
    ) -> Option<PathBuf> {
        let alias = self.alias(reference, from);
        let path = alias.or_else(|| candidates.find(|path| self.store.is_file(path)))?;
        let file = self.identify(&path);
        self.references.insert((from.file, reference.to_owned()), Some(file));
        Some(path)
    }

    fn alias(&self, reference: &str, from: &Source) -> Option<PathBuf> {
        self.store.alias(self.files.get(from.file as usize)?, reference)
    }

    /// Reads a file that [`Self::find`] found.
    pub fn reopen(&mut self, file: u32) -> Result<Source> {
        self.read(&self.files[file as usize].clone())
    }

    /// Finds and reads the file that `from` names at `offset`. An error points there.
    pub fn open(&mut self, reference: &str, from: &Source, offset: usize) -> Result<Source> {
        let found = self.find(reference, from, offset)?;
        let Some(file) = found else {
            self.lack(reference);
            return Err(from.at(offset, missing(reference)));
        };
        self.reopen(file)
            .map_err(|e| from.at(offset, format!("cannot read `{reference}`: {}", e.message)))
    }

    /// Like [`Self::find`], for a file that the scene can do without: a missing one gets a
    /// warning, the first time that `from` names it.
    pub fn find_or_warn(
        &mut self,
        reference: &str,
        from: &Source,
        offset: usize,
    ) -> Result<Option<u32>> {
        let found = self.find(reference, from, offset)?;
        if found.is_none() {
            self.lack(reference);
            self.warn_once(from, offset, missing(reference));
        }
        Ok(found)
    }

    /// The image that `from` names at `offset`, decoded once. One that is missing or broken
    /// gets a warning and `None`; one that is over a limit is an error.
    pub fn image(
        &mut self,
        reference: &str,
        from: &Source,
        offset: usize,
    ) -> Result<Option<ImageId>> {
        let Some(file) = self.find_or_warn(reference, from, offset)? else {
            self.lack_texture(reference);
            return Ok(None);
        };
        self.image_at(&self.files[file as usize].clone(), reference, from, offset)
    }

    /// Like [`Self::image`], for a reader that has found the file by itself.
    pub fn image_at(
        &mut self,
        path: &Path,
        reference: &str,
        from: &Source,
        offset: usize,
    ) -> Result<Option<ImageId>> {
        let file = self.identify(path);
        if let Some(&known) = self.decoded.get(&file) {
            return Ok(known);
        }
        let problem = |cause: &dyn Display| format!("cannot read the image `{reference}`: {cause}");
        let decoded = match self.reopen(file) {
            Ok(source) => images::decode(&source, reference, self.texels),
            Err(unread) if unread.message.starts_with(limits::OVER) => {
                return Err(from.at(offset, problem(&unread.message)));
            }
            Err(unread) => Err(Failure::Broken(io::Error::other(unread.message).into())),
        };
        let image = match decoded {
            Ok(image) => {
                self.was_read.insert(file, true);
                Some(self.add_image(image))
            }
            Err(Failure::TooLarge(limit)) => return Err(from.at(offset, problem(&limit))),
            Err(Failure::Broken(cause)) => {
                self.warn(from, offset, problem(&cause));
                self.lack_texture(reference);
                None
            }
        };
        self.decoded.insert(file, image);
        Ok(image)
    }

    /// Decodes an image that a scene holds in itself. An error is the cause.
    pub fn embedded_image(&mut self, file: &Source, name: &str) -> Result<ImageId, String> {
        match images::decode(file, name, self.texels) {
            Ok(image) => Ok(self.add_image(image)),
            Err(Failure::TooLarge(limit)) => Err(limit.to_string()),
            Err(Failure::Broken(cause)) => Err(cause.to_string()),
        }
    }

    pub fn add_image(&mut self, image: Image) -> ImageId {
        self.texels += image.texels.len() as u64;
        self.images.push(Arc::new(image));
        self.images.len() - 1
    }

    /// Records a warning at this offset into the text of `source`.
    pub fn warn(&mut self, source: &Source, offset: usize, message: impl Display) {
        self.warn_unless_known(source, offset, offset, message);
    }

    /// Records a warning, unless `source` has had one with the same words.
    pub fn warn_once(&mut self, source: &Source, offset: usize, message: impl Display) {
        self.warn_unless_known(source, offset, usize::MAX, message);
    }

    /// Records a warning about a line of any file.
    pub fn warn_on_line(&mut self, main: &Source, location: Location, message: impl Display) {
        if self.has_room() {
            let warning = self.on_line(main, location, message);
            if self.warnings.last() != Some(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    /// A message about a line of any file. It quotes the line if that is in `main`.
    pub fn on_line(&self, main: &Source, location: Location, message: impl Display) -> Diagnostic {
        let Location { file, line } = location;
        if file == main.file && line > 0 {
            return main.on_line(line, message);
        }
        let path = self.files.get(file as usize).unwrap_or(&main.path);
        Diagnostic { line, column: line.min(1), ..Diagnostic::about(path, message) }
    }

    /// The warnings, with a last one that counts those left out.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        let mut warnings = std::mem::take(&mut self.warnings);
        let more = self.warnings_not_shown + warnings.len().saturating_sub(WARNINGS_SHOWN);
        warnings.truncate(WARNINGS_SHOWN);
        if let (1.., Some(main)) = (more, self.files.first()) {
            warnings.push(Diagnostic::about(main, format!("{more} more warnings are not shown")));
        }
        warnings
    }

    fn warn_unless_known(&mut self, source: &Source, offset: usize, key: usize, say: impl Display) {
        let key = (source.file, key, say.to_string());
        if !self.warned.contains(&key) && self.has_room() {
            self.warnings.push(source.at(offset, &key.2));
            self.warned.insert(key);
        }
    }

    /// Whether another warning is shown. If not, it is counted.
    fn has_room(&mut self) -> bool {
        let room = self.warnings.len() < WARNINGS_SHOWN;
        self.warnings_not_shown += usize::from(!room);
        room
    }

    fn identify(&mut self, path: &Path) -> u32 {
        let identity = self.store.canonical(path);
        *self.identities.entry(identity).or_insert_with(|| {
            self.files.push(path.to_owned());
            self.files.len() as u32 - 1
        })
    }

    fn spend(&mut self, bytes: u64) -> io::Result<()> {
        limits::FILE_SIZE.check(bytes).map_err(io::Error::other)?;
        self.bytes_read += bytes.max(OPENING_COST);
        limits::BYTES_READ.check(self.bytes_read).map_err(io::Error::other)
    }

    fn read_regular(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let length = self.store.length(path)?;
        self.spend(length)?;
        self.store.read(path, length)
    }
}

fn missing(reference: &str) -> String {
    format!("cannot read `{reference}`: no regular file of that name was found")
}

/// An error's text without the system's number for it.
fn plainly(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
