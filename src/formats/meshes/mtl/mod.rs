//! The material libraries of an OBJ file.

mod entry;
mod images;
mod map;

use std::collections::{HashMap, HashSet};

use super::Wanted;
use super::fields::{Fields, lower};
use crate::formats::repair::Faults;
use crate::scene::{Builder, MaterialId};
use crate::source::{Loader, Result, Source};
use entry::Entry;
use images::Images;

pub struct Library {
    wanted: Wanted,
    /// The files that have been read.
    opened: HashSet<u32>,
    /// The libraries that were not found, each with the offset of its `mtllib`.
    missing: Vec<(String, usize)>,
    defined: HashMap<String, Entry>,
    used: HashMap<String, Option<MaterialId>>,
    images: Images,
}

impl Library {
    pub fn new(wanted: Wanted) -> Self {
        let (opened, missing, defined, used, images) = Default::default();
        Self { wanted, opened, missing, defined, used, images }
    }

    /// Reads what follows `mtllib`: several names, or one with spaces in it.
    pub fn open(
        &mut self,
        loader: &mut Loader,
        names: &str,
        from: &Source,
        offset: usize,
    ) -> Result<()> {
        let names = names.split(" #").next().unwrap_or(names).trim_end();
        let several = names.split_whitespace().all(|name| lower(name).ends_with(".mtl"));
        let names = if several { names.split_whitespace().collect() } else { vec![names] };
        for name in names.into_iter().map(|name| name.trim_matches('"')) {
            match loader.find(name, from, offset)? {
                Some(file) => self.read(loader, file)?,
                None => self.missing.push((name.to_owned(), offset)),
            }
        }
        Ok(())
    }

    /// Follows the last `mtllib`. Models are renamed together with their library, so the one with
    /// the model's own name stands in for a missing one, or for none where `needed`.
    pub fn close(&mut self, loader: &mut Loader, from: &Source, needed: bool) -> Result<()> {
        let own = from.path.with_extension("mtl");
        let own = own.file_name().unwrap_or_default().to_string_lossy();
        let lacking = !self.missing.is_empty() || (needed && self.opened.is_empty());
        let found = if lacking { loader.find(&own, from, 0)? } else { None };
        let stand_in = found.filter(|file| *file != from.file && !self.opened.contains(file));
        if let Some(file) = stand_in {
            // What the named libraries define comes first.
            let named = std::mem::take(&mut self.defined);
            self.read(loader, file)?;
            self.defined.extend(named);
        }
        if self.wanted == Wanted::Emission {
            return Ok(());
        }
        for (name, offset) in &self.missing {
            if stand_in.is_some() {
                let message = format!("`{name}` was not found, so `{own}` is read in its place");
                loader.warn_once(from, *offset, message);
            } else {
                loader.find_or_warn(name, from, *offset)?;
            }
        }
        if stand_in.is_some() {
            if self.missing.is_empty() {
                loader.warn(from, 0, format!("the file names no library, so `{own}` is read"));
            }
            self.missing.clear();
        }
        Ok(())
    }

    /// Adds a material to the scene at its first use. An unknown one gets a warning.
    pub fn find(
        &mut self,
        name: &str,
        scene: &mut Builder,
        loader: &mut Loader,
        from: &Source,
        offset: usize,
    ) -> Result<Option<MaterialId>> {
        if let Some(&known) = self.used.get(name) {
            return Ok(known);
        }
        let entry = self.defined.remove(name);
        // A missing library explains every unknown material.
        if entry.is_none() && self.missing.is_empty() && self.wanted != Wanted::Emission {
            loader.warn(from, offset, format!("no library defines the material `{name}`"));
        }
        let material = entry.map(|entry| entry.finish(loader, &mut self.images, self.wanted));
        let material = material.transpose().map_err(|limit| from.at(offset, limit))?;
        let id = material.map(|material| scene.material(material));
        self.used.insert(name.to_owned(), id);
        Ok(id)
    }

    fn read(&mut self, loader: &mut Loader, file: u32) -> Result<()> {
        let mut faults = Faults::default();
        if self.opened.insert(file)
            && let Some(source) = faults.excuse("its materials are grey", loader.reopen(file))?
        {
            let mut fields = Fields::new(&source);
            let mut current: Option<Entry> = None;
            while let Some(word) = fields.statement() {
                let (keyword, rest) = (lower(word), fields.clone());
                match (&*keyword, &mut current) {
                    ("newmtl", _) => self.define(current.replace(Entry::new(fields.rest()))),
                    (keyword, Some(entry))
                        if keyword == "ke" || self.wanted != Wanted::Emission =>
                    {
                        let outcome = entry.statement(keyword, &mut fields, loader);
                        faults.excuse("the line is skipped", outcome)?;
                    }
                    _ => {}
                }
                map::Map::find(&keyword, rest, loader)?;
            }
            self.define(current);
        }
        faults.report(loader, true)
    }

    fn define(&mut self, entry: Option<Entry>) {
        self.defined.extend(entry.map(|entry| (entry.name().to_owned(), entry)));
    }
}
