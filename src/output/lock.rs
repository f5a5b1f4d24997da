//! Keeps two programs from writing to one file in turns.

use std::fs::{File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;

use same_file::Handle;

use super::temporary::Transient;

/// The sole right to write a file. The file itself is replaced at each write, so the lock is on an
/// empty hidden one beside it. The system lets go of it when the program ends.
pub struct Lock {
    // The name goes first, while the file is still locked.
    _name: Transient,
    _file: Handle,
}

impl Lock {
    /// Fails if another holds it. `None` for a pipe, a device or a download.
    pub fn take(path: &Path) -> io::Result<Option<Self>> {
        if super::DOWNLOAD.get().is_some() || (path.exists() && !path.is_file()) {
            return Ok(None);
        }
        let target = super::follow_links(path);
        // A checksum is short however long the name is. Some file systems ignore letter case.
        let mut name = target.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if cfg!(any(windows, target_vendor = "apple")) {
            name = name.to_lowercase();
        }
        let name = format!(".scenelens-{:08x}.lock", crc32fast::hash(name.as_bytes()));
        let path = target.with_file_name(name);
        let (_file, _name) = Transient::new(|| Ok((locked(&path)?, path)))?;
        Ok(Some(Self { _name, _file }))
    }
}

fn locked(path: &Path) -> io::Result<Handle> {
    loop {
        let file =
            File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        // Any other error comes from a file system that has no locks.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(io::Error::new(ErrorKind::ResourceBusy, "another render is writing to it"));
        }
        // The last holder may have removed the file since it was opened.
        let file = Handle::from_file(file)?;
        match Handle::from_path(path) {
            Ok(now) if now == file => return Ok(file),
            Err(cause) if cause.kind() != ErrorKind::NotFound => return Err(cause),
            _ => {}
        }
    }
}
