//! All that differs between a desktop and a browser. Both modules offer the same names.

#[cfg(target_family = "wasm")]
pub mod browser;
#[cfg(not(target_family = "wasm"))]
mod desktop;

use std::path::{Path, PathBuf};

#[cfg(target_family = "wasm")]
pub use self::browser::*;
#[cfg(not(target_family = "wasm"))]
pub use self::desktop::*;

/// Whether there is a disk to write to. Without one, what is saved is a download.
pub const HAS_DISK: bool = cfg!(not(target_family = "wasm"));

/// A part of the [`Store`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    UnsavedText,
    Edits,
}

impl Section {
    /// Its folder on a desktop, and the middle of its keys in a browser.
    fn name(self) -> &'static str {
        match self {
            Self::UnsavedText => "unsaved",
            Self::Edits => "edits",
        }
    }
}

/// The key under which something is stored for a file: the CRC-32 of its path, and of its reverse.
pub fn store_key(file: &Path) -> String {
    let name = file.as_os_str().as_encoded_bytes();
    let reversed: Vec<u8> = name.iter().rev().copied().collect();
    format!("{:08x}{:08x}", crc32fast::hash(name), crc32fast::hash(&reversed))
}

/// What a file dialog is for.
#[cfg_attr(target_family = "wasm", expect(dead_code, reason = "a browser words its own"))]
pub struct FileRequest {
    pub title: &'static str,
    pub kind: Wanted,
    pub folder: Option<PathBuf>,
    pub name: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    File,
    Folder,
    /// The name of a file to write.
    Name,
}

/// The system has no file dialog to show.
pub struct NoDialog;

/// Takes the answer of a helper, or the reason why there is none.
pub type Reply = Box<dyn FnOnce(Result<Vec<u8>, String>) + Send>;
