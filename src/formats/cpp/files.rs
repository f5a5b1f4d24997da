//! The files of one scene, and messages about places in them.

use std::collections::HashMap;
use std::fmt::Display;

use crate::limits::Limit;
use crate::scene::{Image, ImageId, Location};
use crate::source::{Diagnostic, Dialect, Disagreement, Loader, Result, Source};

/// 0 is the scene's own file.
pub type FileId = usize;

/// An offset into a file's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Spot {
    pub file: FileId,
    pub offset: usize,
}

pub struct Files<'a> {
    pub loader: &'a mut Loader,
    root: &'a Source,
    /// File `i` is at index `i - 1`.
    others: Vec<Source>,
    /// By their index in the loader's list.
    opened: HashMap<u32, FileId>,
    color_maps: HashMap<FileId, ImageId>,
    /// The dialect of a format that has only one.
    fixed_dialect: Option<Dialect>,
}

impl<'a> Files<'a> {
    pub fn new(loader: &'a mut Loader, root: &'a Source, fixed_dialect: Option<Dialect>) -> Self {
        let (others, opened, color_maps) = Default::default();
        Self { loader, root, others, opened, color_maps, fixed_dialect }
    }

    pub fn source(&self, file: FileId) -> &Source {
        file.checked_sub(1).map_or(self.root, |index| &self.others[index])
    }

    pub fn add(&mut self, source: Source) -> FileId {
        self.others.push(source);
        self.others.len()
    }

    /// The file that is named at `spot`. Each file is kept once.
    pub fn open(&mut self, name: &str, spot: Spot) -> Result<FileId> {
        let (loader, from) = self.loader_and(spot.file);
        let found = loader.find(name, from, spot.offset)?;
        if let Some(&file) = found.and_then(|found| self.opened.get(&found)) {
            return Ok(file);
        }
        let (loader, from) = self.loader_and(spot.file);
        let source = loader.open(name, from, spot.offset)?;
        self.opened.insert(source.file, self.others.len() + 1);
        Ok(self.add(source))
    }

    pub fn image(&mut self, name: &str, spot: Spot) -> Result<Option<ImageId>> {
        let (loader, from) = self.loader_and(spot.file);
        loader.image(name, from, spot.offset)
    }

    /// Those that have been read so far.
    pub fn images(&self) -> &[std::sync::Arc<Image>] {
        &self.loader.images
    }

    /// Each file is given to `read` once, with its name.
    pub fn color_map(
        &mut self,
        name: &str,
        spot: Spot,
        read: fn(&Source, &str) -> Result<Image>,
    ) -> Result<ImageId> {
        let file = self.open(name, spot)?;
        if !self.color_maps.contains_key(&file) {
            let map = read(self.source(file), name)?;
            self.color_maps.insert(file, self.loader.add_image(map));
        }
        Ok(self.color_maps[&file])
    }

    /// The dialect to follow on `point`, which the scene uses at `spot`.
    pub fn dialect(&mut self, point: Disagreement, spot: Spot) -> Dialect {
        let location = self.location(spot);
        self.fixed_dialect.unwrap_or_else(|| self.loader.dialect_on(point, location))
    }

    pub fn location(&self, spot: Spot) -> Location {
        self.source(spot.file).location(spot.offset)
    }

    pub fn error(&self, spot: Spot, message: impl Display) -> Diagnostic {
        self.source(spot.file).at(spot.offset, message)
    }

    pub fn warn(&mut self, spot: Spot, message: impl Display) {
        let (loader, source) = self.loader_and(spot.file);
        loader.warn(source, spot.offset, message);
    }

    /// Unless the same has been said of this file.
    pub fn warn_once(&mut self, spot: Spot, message: impl Display) {
        let (loader, source) = self.loader_and(spot.file);
        loader.warn_once(source, spot.offset, message);
    }

    /// Counts work that macros can multiply.
    pub fn spend(&self, spot: Spot, steps: u64) -> Result<()> {
        self.loader.work.spend(steps).map_err(|exceeded| self.error(spot, exceeded))
    }

    /// Counts memory that macros can multiply.
    pub fn allocate(&self, spot: Spot, bytes: usize) -> Result<()> {
        self.loader.work.allocate(bytes).map_err(|exceeded| self.error(spot, exceeded))
    }

    pub fn check(&self, spot: Spot, limit: Limit, count: usize) -> Result<()> {
        limit.check(count).map_err(|exceeded| self.error(spot, exceeded))
    }

    fn loader_and(&mut self, file: FileId) -> (&mut Loader, &Source) {
        (self.loader, file.checked_sub(1).map_or(self.root, |index| &self.others[index]))
    }
}

/// `text` in backticks, cut short if it is long.
pub fn quote(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}
