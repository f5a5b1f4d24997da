//! Where files come from. Nothing above this module opens a scene's files by itself.

mod archive;
mod disk;
mod memory;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::ffi::OsString;
use std::fmt::Debug;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use serde::{Deserialize, Serialize};

use self::archive::Archive;
use self::disk::Disk;
use self::memory::Memory;
use super::bundled::{self, Bundle};

/// A tree of files that can be read.
pub trait FileSystem: Debug + Send + Sync {
    fn entry(&self, path: &Path) -> io::Result<Entry>;

    /// At most the first `most` bytes of a regular file.
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>>;

    /// The names in a folder, in any order. `None` where files can only be asked for by their
    /// whole paths, as on a web server.
    fn list(&self, folder: &Path) -> Option<Vec<OsString>>;

    /// The one path that all names of a file share.
    fn canonical(&self, path: &Path) -> PathBuf {
        normalized(path)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// With its length in bytes.
    File(u64),
    Folder,
    /// A device, a pipe or a socket.
    Special,
}

/// Says what a file means by a name, where a link has moved the file that is meant.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Alias {
    pub from: PathBuf,
    /// The name's [`Alias::checksum`]. The name itself may be a path of the sender's machine.
    pub name: u32,
    pub to: PathBuf,
}

impl Alias {
    pub fn checksum(name: &str) -> u32 {
        crc32fast::hash(name.as_bytes())
    }
}

/// All that a load can reach: files in memory, which hide the others; the bundle; the host's
/// files; and what the host's zip archives hold, as in `course.zip/scenes/chess.xml`.
#[derive(Clone, Debug)]
pub struct Files {
    memory: Memory,
    aliases: Arc<HashMap<(PathBuf, u32), PathBuf>>,
    host: Arc<dyn FileSystem>,
    /// Each is read once, so a `Files` does not see it change.
    archives: Arc<Mutex<HashMap<PathBuf, Arc<Archive>>>>,
}

static HOST: OnceLock<Arc<dyn FileSystem>> = OnceLock::new();

impl Default for Files {
    fn default() -> Self {
        Self::over(Arc::clone(HOST.get_or_init(|| Arc::new(Disk))))
    }
}

impl Files {
    /// Puts `host` in the disk's place. It must be called before any file is asked for.
    #[cfg(target_family = "wasm")]
    pub fn mount(host: impl FileSystem + 'static) {
        HOST.get_or_init(|| Arc::new(host));
    }

    pub fn over(host: Arc<dyn FileSystem>) -> Self {
        Self { memory: Memory::default(), aliases: Arc::default(), host, archives: Arc::default() }
    }

    /// Only the bundle and what is inserted, as the receiver of a link has.
    pub fn none() -> Self {
        Self::over(Arc::new(Memory::default()))
    }

    pub fn add_alias(&mut self, Alias { from, name, to }: Alias) {
        Arc::make_mut(&mut self.aliases).insert((from, name), to);
    }

    /// The file that `from` means by `reference`, if an alias says.
    pub fn alias(&self, from: &Path, reference: &str) -> Option<PathBuf> {
        self.aliases.get(&(from.to_owned(), Alias::checksum(reference))).cloned()
    }

    /// The path of `file` from the folder that holds `scene`. `None` if it lies outside that, or a
    /// symbolic link leads there.
    pub fn path_from_folder_of(&self, scene: &Path, file: &Path) -> Option<PathBuf> {
        self.canonical(file).strip_prefix(self.canonical(scene).parent()?).ok().map(Path::to_owned)
    }

    /// Makes `bytes` the content of `path`, under any of its names.
    pub fn insert(&mut self, path: &Path, bytes: impl Into<Arc<[u8]>>) {
        self.memory.insert(self.canonical(path), bytes.into());
    }

    pub fn is_file(&self, path: &Path) -> bool {
        matches!(self.entry(path), Ok(Entry::File(_)))
    }

    pub fn is_folder(&self, path: &Path) -> bool {
        matches!(self.entry(path), Ok(Entry::Folder))
    }

    /// Whether `path` is a file with the name of a zip archive, and so can be listed.
    pub fn is_archive(&self, path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip"))
            && matches!(self.host.entry(path), Ok(Entry::File(_)))
    }

    /// Says what is wrong with an archive that cannot be listed.
    pub fn archive_opens(&self, path: &Path) -> io::Result<()> {
        self.archive(path).map(drop)
    }

    /// The archive that `path` lies in, or else `path` itself.
    pub fn container<'a>(&self, path: &'a Path) -> &'a Path {
        path.ancestors().skip(1).find(|above| self.is_archive(above)).unwrap_or(path)
    }

    /// The length of a regular file. Anything else is an error that says what it is.
    pub fn length(&self, path: &Path) -> io::Result<u64> {
        let kind = match self.entry(path)? {
            Entry::File(length) => return Ok(length),
            Entry::Folder => "a folder",
            Entry::Special => "a device, pipe or socket",
        };
        Err(io::Error::other(format!("this is {kind}, not a regular file")))
    }

    /// The whole of a regular file, within the limit on a file's size.
    pub fn read_whole(&self, path: &Path) -> io::Result<Vec<u8>> {
        let length = self.length(path)?;
        crate::limits::FILE_SIZE.check(length).map_err(io::Error::other)?;
        self.read(path, length)
    }

    /// Calls `ask` with the file system that `path` lies in, and its path there.
    fn route<T>(
        &self,
        path: &Path,
        ask: impl FnOnce(&dyn FileSystem, &Path) -> io::Result<T>,
    ) -> io::Result<T> {
        if let Some(held) = self.in_memory(path) {
            return ask(&self.memory, &held);
        }
        if bundled::holds(path) {
            return ask(&Bundle, path);
        }
        let container = self.container(path);
        match path.strip_prefix(container) {
            Ok(inside) if container != path => ask(&*self.archive(container)?, inside),
            _ => ask(&*self.host, path),
        }
    }

    /// The name under which memory holds `path`: a file, or a folder that only memory has.
    fn in_memory(&self, path: &Path) -> Option<PathBuf> {
        if self.memory.is_empty() {
            return None;
        }
        let held = self.canonical(path);
        match self.memory.entry(&held).ok()? {
            Entry::File(_) => Some(held),
            _ => {
                let below = Self { memory: Memory::default(), ..self.clone() };
                below.entry(path).is_err().then_some(held)
            }
        }
    }

    fn archive(&self, path: &Path) -> io::Result<Arc<Archive>> {
        let archives = || self.archives.lock().unwrap_or_else(PoisonError::into_inner);
        let name = self.host.canonical(path);
        if let Some(known) = archives().get(&name) {
            return Ok(Arc::clone(known));
        }
        let archive = Arc::new(Archive::new(self.read_whole(path)?)?);
        archives().insert(name, Arc::clone(&archive));
        Ok(archive)
    }
}

impl FileSystem for Files {
    fn entry(&self, path: &Path) -> io::Result<Entry> {
        self.route(path, |system, path| system.entry(path))
    }

    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>> {
        self.route(path, |system, path| system.read(path, most))
    }

    fn list(&self, folder: &Path) -> Option<Vec<OsString>> {
        let names = if self.is_archive(folder) {
            self.archive(folder).map(|archive| archive.list(Path::new("")))
        } else {
            self.route(folder, |system, folder| Ok(system.list(folder)))
        };
        names.unwrap_or(Some(Vec::new()))
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        if bundled::holds(path) {
            return path.to_owned();
        }
        let container = self.container(path);
        match path.strip_prefix(container) {
            Ok(inside) if container != path => {
                self.host.canonical(container).join(normalized(inside))
            }
            _ => self.host.canonical(path),
        }
    }
}

/// `path` with `.` and `..` worked out by its text alone. `..` stops at the top.
pub fn normalized(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => drop(plain.pop()),
            part => plain.push(part),
        }
    }
    plain
}

pub fn not_found() -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, "No such file or directory")
}
