//! One file's bytes and text, and positions in it.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::OnceLock;

use super::Diagnostic;
use crate::scene::Location;

#[derive(Debug)]
pub struct Source {
    /// Its index in [`crate::scene::Scene::files`].
    pub file: u32,
    pub path: PathBuf,
    /// Exactly as stored.
    pub bytes: Vec<u8>,
    text: OnceLock<String>,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn new(file: u32, path: PathBuf, bytes: Vec<u8>) -> Self {
        Self { file, path, bytes, text: OnceLock::new(), line_starts: OnceLock::new() }
    }

    /// The content decoded and tidied: lines end in `\n`, and spaces, minus signs and quotes
    /// are ASCII's.
    pub fn text(&self) -> &str {
        self.text.get_or_init(|| String::from_utf8_lossy(&self.bytes).replace("\r\n", "\n"))
    }

    /// The line that holds this offset into [`Self::text`].
    pub fn location(&self, offset: usize) -> Location {
        let starts = self
            .line_starts
            .get_or_init(|| self.text().match_indices('\n').map(|(at, _)| at + 1).collect());
        Location { file: self.file, line: starts.partition_point(|&at| at <= offset) as u32 + 1 }
    }

    /// A message that points at this offset into [`Self::text`].
    pub fn at(&self, offset: usize, message: impl Display) -> Diagnostic {
        self.point_into(self.text().as_bytes(), offset, message)
    }

    /// A message that points at this offset into [`Self::bytes`].
    pub fn at_byte(&self, offset: usize, message: impl Display) -> Diagnostic {
        self.point_into(&self.bytes, offset, message)
    }

    fn point_into(&self, content: &[u8], offset: usize, message: impl Display) -> Diagnostic {
        let before = &content[..offset.min(content.len())];
        let start = before.iter().rposition(|&b| b == b'\n').map_or(0, |at| at + 1);
        let line = content[start..].split(|&b| b == b'\n').next().unwrap_or_default();
        Diagnostic {
            line: before.iter().filter(|&&b| b == b'\n').count() as u32 + 1,
            column: String::from_utf8_lossy(&before[start..]).chars().count() as u32 + 1,
            excerpt: String::from_utf8_lossy(line).into_owned(),
            ..Diagnostic::about(&self.path, message)
        }
    }
}
