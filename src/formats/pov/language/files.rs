//! Finding files, including them, and reading data from them. What a scene writes stays in memory.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::colors;
use super::lexer::{Kind, Script};
use super::stream::{Place, Seen};
use super::value::{Numbers, Value};
use crate::formats::pov::reader::Reader;
use crate::limits;
use crate::scene::ImageId;
use crate::source::{FileSystem, Result, Source, bundled};

/// The include files that come with POV-Ray, without `.inc`.
const STANDARD: &str = "arrays chars consts debug finish functions glass glass_old golds ior logo \
    makegrass math meshmaker metals rad_def rand screen shapes shapes2 shapes3 shapes_old shapesq \
    skies stage1 stars stdcam stdinc stoneold stones stones1 stones2 strings sunpos textures \
    transforms woodmaps woods";

/// The work of looking up a file that is known already.
const INCLUDE_STEPS: u64 = 16;

#[derive(Default)]
pub struct Library {
    /// Those of `-L`, then those of an installed POV-Ray.
    folders: Vec<PathBuf>,
    /// What each script meant by each name.
    found: HashMap<(u32, Rc<str>), Option<PathBuf>>,
    /// The script of each file that has been read.
    scripts: HashMap<PathBuf, u32>,
    written: HashMap<Rc<str>, Rc<RefCell<DataFile>>>,
    tokens: usize,
}

pub enum DataFile {
    /// A script, and its next token.
    Reading(u32, usize),
    Writing(String),
}

fn installed_folders() -> Vec<PathBuf> {
    if cfg!(target_family = "wasm") {
        return Vec::new();
    }
    let variable = |name| std::env::var_os(name).map(PathBuf::from);
    let mut folders = Vec::from_iter(variable("POVINC"));
    for version in ["3.7", "3.8"] {
        let prefixes = ["/usr", "/usr/local", "/opt/homebrew", "/opt/local"].map(PathBuf::from);
        let below = format!("share/povray-{version}/include");
        folders.extend(prefixes.map(|prefix| prefix.join(&below)));
        let documents = format!("Documents/POV-Ray/v{version}/include");
        folders.extend(variable("USERPROFILE").map(|home| home.join(documents)));
    }
    folders.push("/usr/share/povray/include".into());
    folders
}

impl Reader<'_> {
    /// Starts on the scene's own file, after the identifiers of `-D`.
    pub fn begin(&mut self, source: &Source) -> Result<()> {
        self.machine.version = self.settings.version;
        self.settings.adapt_default();
        // A bundled file can name only bundled files.
        if !bundled::holds(&source.path) {
            let given = self.loader.options.libraries.iter().cloned();
            let folders = given.chain(installed_folders());
            let store = &self.loader.store;
            self.machine.library.folders = folders.map(|folder| store.canonical(&folder)).collect();
        }
        self.load(Source::new(source.file, source.path.clone(), source.bytes.clone()))?;
        self.machine.enter(0, 0, None);
        for define in self.loader.options.defines.clone() {
            let (name, value) = define.split_once('=').unwrap_or((&define, "1"));
            let text = format!("#declare {name} = {value};");
            let script = self.load(Source::new(source.file, "-D".into(), text.into()))?;
            self.machine.enter(script, 0, None);
        }
        // They run from the top of the stack down.
        self.machine.frames[1..].reverse();
        Ok(())
    }

    fn load(&mut self, source: Source) -> Result<u32> {
        let script = Script::new(source, &mut self.machine.symbols)?;
        self.machine.library.tokens += script.lexemes.len() + 100;
        let checked = limits::POV_TOKENS.check(self.machine.library.tokens);
        checked.map_err(|limit| script.source.at(0, limit))?;
        self.machine.scripts.push(Rc::new(script));
        Ok(self.machine.scripts.len() as u32 - 1)
    }

    /// Looks beside the scene and the running file, then in the library, and last wherever a file
    /// whose name was written on another machine may be.
    pub fn find(&mut self, name: &Rc<str>) -> Result<Option<PathBuf>> {
        let at = self.machine.at;
        if let Some(known) = self.machine.library.found.get(&(at.script, name.clone())) {
            return Ok(known.clone());
        }
        self.within(limits::FILES.check(self.machine.library.found.len() + 1))?;
        let (main, here) = (self.machine.source(Place::default()), self.machine.source(at));
        let homes = [main, here].into_iter().filter_map(|source| source.path.parent());
        let folders = homes.chain(self.machine.library.folders.iter().map(PathBuf::as_path));
        let is_plain = !name.contains(['\\', ':']) && !name.starts_with('/');
        let folders = folders.filter(|_| is_plain && !bundled::holds(&main.path));
        let mut found = self.loader.find_among(folders.map(|path| path.join(&**name)), name, here);
        if found.is_none() {
            let file = self.loader.find(name, main, 0)?;
            found = file.map(|file| self.loader.files[file as usize].clone());
        }
        self.machine.library.found.insert((at.script, name.clone()), found.clone());
        Ok(found)
    }

    /// The name of an image or a font, whose extension may be left out.
    pub fn name_with(&mut self, extension: Option<&str>) -> Result<Rc<str>> {
        let name = self.file_name()?;
        Ok(match extension.filter(|_| !name.contains('.')) {
            Some("jpeg") => format!("{name}.jpg").into(),
            Some(extension) => format!("{name}.{extension}").into(),
            None => name,
        })
    }

    pub(super) fn exists(&mut self, name: &Rc<str>) -> Result<bool> {
        Ok(self.machine.library.written.contains_key(name) || self.find(name)?.is_some())
    }

    pub fn read_file(&mut self, path: &Path) -> Result<Source> {
        let unread = |cause: String| format!("cannot read `{}`: {cause}", path.display());
        self.loader.read(path).map_err(|cause| self.error(unread(cause.message)))
    }

    /// One that is missing or broken gets a warning.
    pub fn image_file(&mut self, name: &Rc<str>) -> Result<Option<ImageId>> {
        let Some(path) = self.find(name)? else {
            self.warn(format!("the image `{name}` was not found, and is left out"));
            self.loader.lack_texture(name);
            return Ok(None);
        };
        let (source, offset) = (self.machine.source(self.machine.at), self.machine.at.offset);
        self.loader.image_at(&path, name, source, offset as usize)
    }

    fn script_named(&mut self, name: &Rc<str>) -> Result<u32> {
        let file = self.machine.source(self.machine.at).file;
        if let Some(written) = self.machine.library.written.get(name).cloned()
            && let DataFile::Writing(text) = &*written.borrow()
        {
            self.spend(text.len() as u64)?;
            let script = self.load(Source::new(file, (**name).into(), text.clone().into()))?;
            // What the scene wrote itself can be repeated without end, and so earns it no steps.
            let Script { lexemes, tokens_run, .. } = &*self.machine.scripts[script as usize];
            tokens_run.set(u32::MAX);
            return self.allocate(size_of_val(&lexemes[..]) + 3 * text.len()).map(|()| script);
        }
        let found = self.find(name)?;
        let path = found.clone().unwrap_or_else(|| (**name).into());
        if let Some(&known) = self.machine.library.scripts.get(&path) {
            return Ok(known);
        }
        let stem = name.to_ascii_lowercase();
        let source = match stem.strip_suffix(".inc") {
            _ if found.is_some() => self.read_file(&path)?,
            Some("colors") => Source::new(file, path.clone(), colors::text().into()),
            Some(stem) if STANDARD.split(' ').any(|standard| standard == stem) => {
                return Err(self.error(format!(
                    "`{name}` comes with POV-Ray, which was not found. Install it (Debian's \
                     povray-includes, Homebrew's povray, or from povray.org), and if need be name \
                     its include folder with `-L DIR`; or put the file beside the scene"
                )));
            }
            _ => {
                return Err(self.error(format!(
                    "cannot read `{name}`: it is not beside the scene or in a folder of `-L`"
                )));
            }
        };
        let script = self.load(source)?;
        self.machine.library.scripts.insert(path, script);
        Ok(script)
    }

    pub(super) fn include(&mut self) -> Result<()> {
        let name = self.file_name()?;
        let depth = self.machine.frames.iter().filter(|frame| frame.call.is_none()).count();
        self.within(
            limits::INCLUDE_DEPTH.check(depth.saturating_sub(self.loader.options.defines.len())),
        )?;
        self.spend(INCLUDE_STEPS + self.machine.frames.len() as u64 / 16)?;
        let script = self.script_named(&name)?;
        self.machine.enter(script, 0, None);
        Ok(())
    }

    pub(super) fn open_data(&mut self) -> Result<()> {
        let (symbol, name) = (self.name()?, self.file_name()?);
        let file = match self.one_of(&["read", "write", "append"])? {
            None => return self.expected("`read`, `write` or `append`"),
            Some("read") => Rc::new(RefCell::new(DataFile::Reading(self.script_named(&name)?, 0))),
            Some(mode) => {
                self.warn("no file is written; the scene can read back what it writes");
                let written = &mut self.machine.library.written;
                if mode == "write" {
                    written.remove(&name);
                }
                let count = written.len();
                self.within(limits::FILES.check(count))?;
                let written = &mut self.machine.library.written;
                let empty = || Rc::new(RefCell::new(DataFile::Writing(String::new())));
                written.entry(name).or_insert_with(empty).clone()
            }
        };
        self.machine.assign(symbol, Some(0), Value::File(file));
        Ok(())
    }

    pub(super) fn close_data(&mut self) -> Result<()> {
        let symbol = self.name()?;
        self.machine.bindings.get_mut(symbol as usize).and_then(Vec::pop);
        Ok(())
    }

    /// `(FILE`
    fn data_file(&mut self) -> Result<(u32, Rc<RefCell<DataFile>>)> {
        self.expect(b'(')?;
        let token = self.take()?;
        match (&token.seen, token.symbol) {
            (Seen::Value(Value::File(file)), Some(symbol)) => Ok((symbol, file.clone())),
            _ => Err(self.unexpected(&token, "an open file")),
        }
    }

    pub(super) fn write_data(&mut self) -> Result<()> {
        let (_, file) = self.data_file()?;
        self.comma()?;
        while !self.eat(b')')? {
            let piece = match self.value()? {
                Value::Text(text) => text.to_string(),
                Value::Numbers(Numbers { parts: [float, ..], len: 1 }) => float.to_string(),
                Value::Numbers(Numbers { parts, len }) => {
                    format!("<{}>", parts.map(|part| part.to_string())[..len].join(","))
                }
                other => return Err(self.error(format!("{} cannot be written", other.noun()))),
            };
            self.spend(4 + piece.len() as u64 / 2)?;
            match &mut *file.borrow_mut() {
                DataFile::Writing(text) => *text += &piece,
                DataFile::Reading(..) => return Err(self.error("this file is open for reading")),
            }
            self.comma()?;
        }
        Ok(())
    }

    /// At its end the file is closed, so that `defined` finds it gone.
    pub(super) fn read_data(&mut self) -> Result<()> {
        let (handle, file) = self.data_file()?;
        self.comma()?;
        let names = self.parameters()?;
        let DataFile::Reading(script, next) = &mut *file.borrow_mut() else {
            return Err(self.error("this file is open for writing"));
        };
        let script = self.machine.scripts[*script as usize].clone();
        for symbol in names {
            let Some(first) = script.lexemes.get(*next) else { break };
            let wrong = "expected a number, a vector or a string";
            let value = datum(&script, next);
            let value = value.ok_or_else(|| script.source.at(first.offset as usize, wrong))?;
            self.machine.assign(symbol, None, value);
        }
        if *next >= script.lexemes.len() {
            self.machine.bindings.get_mut(handle as usize).and_then(Vec::pop);
        }
        Ok(())
    }
}

/// A literal and the comma after it.
fn datum(script: &Script, next: &mut usize) -> Option<Value> {
    let kind = |at: usize| script.lexemes.get(at).map(|lexeme| lexeme.kind);
    let eat = |next: &mut usize, mark| {
        let found = kind(*next) == Some(Kind::Mark(mark));
        *next += usize::from(found);
        found
    };
    let number = |next: &mut usize| {
        let sign = if !eat(next, b'+') && eat(next, b'-') { -1.0 } else { 1.0 };
        let Kind::Number(number) = kind(*next)? else { return None };
        *next += 1;
        eat(next, b',');
        Some(sign * number)
    };
    let value = if let Kind::Text(index) = kind(*next)? {
        *next += 1;
        Value::Text(script.strings[index as usize][0].clone())
    } else if eat(next, b'<') {
        let mut vector = Numbers::of(&[]);
        while vector.len == 0 || !eat(next, b'>') {
            *vector.parts.get_mut(vector.len)? = number(next)?;
            vector.len += 1;
        }
        Value::Numbers(vector)
    } else {
        Value::Numbers(number(next)?.into())
    };
    eat(next, b',');
    Some(value)
}
