//! Files that are written whole or not at all.

mod lock;
mod temporary;

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Cursor, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub use self::lock::Lock;
use self::temporary::Temporary;
#[cfg(not(target_family = "wasm"))]
pub use self::temporary::remove_temporary_files;

/// Hands a file to the user by its name.
pub type Download = fn(&str, &[u8]);

/// Set where there is no disk. Every file is then a download.
pub static DOWNLOAD: OnceLock<Download> = OnceLock::new();

pub trait Sink: Write + Seek {}

impl<T: Write + Seek> Sink for T {}

/// Runs `write` on a temporary file, which takes the place of `path` only if all went well.
///
/// A symbolic link is written through, and an old file's permissions are kept. A pipe or a device
/// cannot be replaced, so it is written directly. In a browser the file is downloaded.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut dyn Sink) -> io::Result<()>,
) -> io::Result<()> {
    if let Some(download) = DOWNLOAD.get() {
        let mut bytes = Cursor::new(Vec::new());
        write(&mut bytes)?;
        download(&path.file_name().unwrap_or_default().to_string_lossy(), bytes.get_ref());
        return Ok(());
    }
    let Some((temporary, target)) = stand_in(path)? else {
        return fill(&File::options().write(true).open(path)?, write);
    };
    fill(&temporary.file, write)?;
    temporary.replace(&target)
}

/// Like [`write_whole`], but replaces nothing: the file gets the first path that `name` gives and
/// no other program takes first.
pub fn write_new(
    mut name: impl FnMut() -> PathBuf,
    write: impl FnOnce(&mut dyn Sink) -> io::Result<()>,
) -> io::Result<PathBuf> {
    let mut path = name();
    if DOWNLOAD.get().is_some() {
        return write_whole(&path, write).map(|()| path);
    }
    let mut temporary = Temporary::new(folder_of(&path)?)?;
    fill(&temporary.file, write)?;
    loop {
        match temporary.create(&path) {
            Err(taken) if taken.kind() == ErrorKind::AlreadyExists => path = name(),
            outcome => return outcome.map(|()| path),
        }
    }
}

/// Copies a file to the first free name like `wanted`, and returns that; `None` if it is gone.
pub fn duplicate(path: &Path, wanted: &Path) -> io::Result<Option<PathBuf>> {
    let mut file = match File::open(path) {
        Err(gone) if gone.kind() == ErrorKind::NotFound => return Ok(None),
        opened => opened?,
    };
    let name = || first_numbered(wanted, is_free);
    let copy = write_new(name, |copy| io::copy(&mut file, copy).map(drop))?;
    // FAT and some network file systems have no permissions to set.
    let _ = file.metadata().and_then(|own| fs::set_permissions(&copy, own.permissions()));
    Ok(Some(copy))
}

fn fill(file: &File, write: impl FnOnce(&mut dyn Sink) -> io::Result<()>) -> io::Result<()> {
    let mut writer = BufWriter::new(file);
    write(&mut writer).and_then(|()| writer.flush())
}

/// Fails as [`write_whole`] would before it has written a byte, and changes nothing.
pub fn check_writable(path: &Path) -> io::Result<()> {
    DOWNLOAD.get().map_or_else(|| stand_in(path).map(drop), |_| Ok(()))
}

/// Whether both paths lead to one existing file.
pub fn same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

/// Whether both paths lead to one file, or would once it is made.
pub fn same_place(a: &Path, b: &Path) -> bool {
    let resolved = |path: &Path| {
        let path = std::path::absolute(follow_links(path)).ok()?;
        path.ancestors()
            .find_map(|up| Some(up.canonicalize().ok()?.join(path.strip_prefix(up).ok()?)))
    };
    resolved(a).is_some_and(|a| Some(a) == resolved(b))
}

/// Whether nothing is at `path`, not even a link that leads nowhere.
pub fn is_free(path: &Path) -> bool {
    path.symlink_metadata().is_err()
}

/// The first of `a.png`, `a-2.png`, `a-3.png` and so on that `suits`.
pub fn first_numbered(wanted: &Path, suits: impl Fn(&Path) -> bool) -> PathBuf {
    let numbered = (2_u64..).map(|number| with_suffix(wanted, &format!("-{number}")));
    let mut names = std::iter::once(wanted.to_owned()).chain(numbered);
    names.find(|path| suits(path)).expect("no folder holds every number")
}

/// `path` with `suffix` before its extension.
pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut stem = path.file_stem().unwrap_or_default().to_owned();
    stem.push(suffix);
    path.with_file_name(stem).with_added_extension(path.extension().unwrap_or_default())
}

/// The CRC-32 of a regular file.
pub fn checksum(path: &Path) -> Option<u32> {
    let file = path.is_file().then(|| File::open(path).ok())??;
    let mut reader = flate2::CrcReader::new(file);
    io::copy(&mut reader, &mut io::sink()).ok()?;
    Some(reader.crc().sum())
}

/// An empty file and the path that it is to take; `None` for a pipe or a device.
fn stand_in(path: &Path) -> io::Result<Option<(Temporary, PathBuf)>> {
    let old = match fs::metadata(path) {
        Ok(old) if old.is_dir() => return Err(io::Error::other("it is a folder")),
        Ok(old) if !old.is_file() => return Ok(None),
        Ok(old) => Some(old),
        Err(cause) if cause.kind() == ErrorKind::NotFound => None,
        Err(cause) => return Err(cause),
    };
    // Renaming would go round the old file's protection.
    if old.is_some() {
        File::options().write(true).open(path)?;
    }
    let target = follow_links(path);
    let temporary = Temporary::new(folder_of(&target)?)?;
    if let Some(permissions) = old.as_ref().map(Metadata::permissions) {
        // FAT and some network file systems have none to set.
        let _ = temporary.file.set_permissions(permissions);
    }
    Ok(Some((temporary, target)))
}

fn folder_of(path: &Path) -> io::Result<&Path> {
    let folder = path.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        let message = format!("there is no folder {}", folder.display());
        return Err(io::Error::new(ErrorKind::NotFound, message));
    }
    Ok(folder)
}

/// The end of a chain of symbolic links, which need not exist.
fn follow_links(path: &Path) -> PathBuf {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;
    let next = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), next);
    chain.take(MOST_LINKS + 1).last().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write(path: &Path, text: &str) -> io::Result<()> {
        write_whole(path, |file| file.write_all(text.as_bytes()))
    }

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        write(&path, "old").unwrap();
        let full = write_whole(&path, |file| {
            file.write_all(&[0; 100_000])?;
            Err(ErrorKind::StorageFull.into())
        });
        assert_eq!(full.unwrap_err().kind(), ErrorKind::StorageFull);
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn checking_finds_faults_and_makes_no_file() {
        let folder = tempfile::tempdir().unwrap();
        assert!(check_writable(folder.path()).is_err());
        assert!(check_writable(&folder.path().join("none/a")).is_err());
        check_writable(&folder.path().join("a")).unwrap();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    #[cfg(unix)]
    #[test]
    fn permissions_are_the_old_files_or_those_of_any_new_file() {
        use std::os::unix::fs::PermissionsExt;
        let folder = tempfile::tempdir().unwrap();
        let [ours, plain] = ["ours", "plain"].map(|name| folder.path().join(name));
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        fs::write(&plain, "").unwrap();
        write(&ours, "").unwrap();
        assert_eq!(mode(&ours), mode(&plain));
        fs::set_permissions(&ours, fs::Permissions::from_mode(0o640)).unwrap();
        write(&ours, "").unwrap();
        assert_eq!(mode(&ours), 0o640);
    }

    #[cfg(unix)]
    #[test]
    fn a_link_stays_a_link() {
        let folder = tempfile::tempdir().unwrap();
        let link = folder.path().join("link");
        std::os::unix::fs::symlink("real", &link).unwrap();
        for text in ["while it dangles", "and afterwards"] {
            write(&link, text).unwrap();
            assert!(link.is_symlink());
            assert_eq!(fs::read_to_string(folder.path().join("real")).unwrap(), text);
        }
    }
}
