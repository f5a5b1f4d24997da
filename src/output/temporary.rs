//! Files that must not outlive the program, however it ends.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

/// The path of every [`Transient`].
static TRANSIENTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn transients() -> MutexGuard<'static, Vec<PathBuf>> {
    TRANSIENTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary files, for a program that is about to end without unwinding. No thread
/// can make another afterwards.
#[cfg(not(target_family = "wasm"))]
pub fn remove_temporary_files() {
    let paths = transients();
    paths.iter().for_each(|path| drop(fs::remove_file(path)));
    std::mem::forget(paths);
}

/// A file's name, which is removed when this is dropped, or when a signal ends the program.
pub struct Transient(PathBuf);

impl Transient {
    /// Takes charge of the file that `make` makes.
    pub fn new<T>(make: impl FnOnce() -> io::Result<(T, PathBuf)>) -> io::Result<(T, Self)> {
        let mut paths = transients();
        let (made, path) = make()?;
        paths.push(path.clone());
        Ok((made, Self(path)))
    }

    /// Has `make` make a file in `folder`, under a hidden name that is free.
    fn hidden<T>(folder: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, Self)> {
        let mut builder = tempfile::Builder::new();
        Self::new(|| Ok(builder.prefix(".scenelens").make_in(folder, make)?.keep()?))
    }
}

impl Drop for Transient {
    fn drop(&mut self) {
        let mut paths = transients();
        paths.retain(|path| *path != self.0);
        // It is gone already if it has been renamed.
        let _ = fs::remove_file(&self.0);
    }
}

/// A file that is filled out of sight, and then given its name. It gets the permissions of any
/// new file, not those of a private one.
pub struct Temporary {
    pub file: File,
    folder: PathBuf,
    /// `None` where the system has files with no name, which not even `kill -9` can leave behind.
    name: Option<Transient>,
}

impl Temporary {
    pub fn new(folder: &Path) -> io::Result<Self> {
        match unnamed::create(folder) {
            Some(file) => Ok(Self { file, folder: folder.to_owned(), name: None }),
            None => Self::named(folder),
        }
    }

    fn named(folder: &Path) -> io::Result<Self> {
        let (file, name) = Transient::hidden(folder, |path| File::create_new(path))?;
        Ok(Self { file, folder: folder.to_owned(), name: Some(name) })
    }

    /// Takes the place of `target` in one step.
    pub fn replace(mut self, target: &Path) -> io::Result<()> {
        Ok(self.finish()?.persist(target)?)
    }

    /// Becomes `target`, unless that exists. Then another name can be tried.
    pub fn create(&mut self, target: &Path) -> io::Result<()> {
        Ok(self.finish()?.persist_noclobber(target)?)
    }

    /// Sees the content to the disk, and returns a path that the file can be moved from.
    fn finish(&mut self) -> io::Result<TempPath> {
        // Some file systems report a full disk only now.
        self.file.sync_all()?;
        let name = match self.name.take() {
            Some(name) => name,
            None => Transient::hidden(&self.folder, |path| unnamed::link(&self.file, path))?.1,
        };
        let mut path = TempPath::try_from_path(&self.name.insert(name).0)?;
        path.disable_cleanup(true);
        Ok(path)
    }
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::*;

    fn address(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?.into();
        address(&file).exists().then_some(file)
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, address(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::*;

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_with_a_hidden_name_is_listed_for_removal_for_as_long_as_it_is_there() {
        let folder = tempfile::tempdir().unwrap();
        let [taken, free] = ["taken", "free"].map(|name| folder.path().join(name));
        let listed = || transients().iter().filter(|path| path.starts_with(&folder)).count();
        fs::write(&taken, "mine").unwrap();
        let mut temporary = Temporary::named(folder.path()).unwrap();
        assert_eq!(temporary.create(&taken).unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(listed(), 1);
        temporary.replace(&free).unwrap();
        drop(Temporary::named(folder.path()).unwrap());
        assert_eq!((listed(), folder.path().read_dir().unwrap().count()), (0, 2));
        assert_eq!(fs::read_to_string(taken).unwrap(), "mine");
    }
}
