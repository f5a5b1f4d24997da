//! One file's bytes and text, and positions in it.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::OnceLock;

use super::{Diagnostic, TextEncoding, decode};
use crate::scene::Location;

#[derive(Debug)]
pub struct Source {
    /// Its index in [`crate::scene::Scene::files`].
    pub file: u32,
    pub path: PathBuf,
    /// Exactly as stored.
    pub bytes: Vec<u8>,
    encoding: OnceLock<TextEncoding>,
    text: OnceLock<String>,
    /// For each block of the text, the line ends before it. A table of lines could be larger
    /// than the file.
    lines_before: OnceLock<Vec<u32>>,
}

const BLOCK: usize = 128;

impl Source {
    pub fn new(file: u32, path: PathBuf, bytes: Vec<u8>) -> Self {
        let (encoding, text, lines_before) = Default::default();
        Self { file, path, bytes, encoding, text, lines_before }
    }

    pub fn encoding(&self) -> TextEncoding {
        *self.encoding.get_or_init(|| TextEncoding::of(&self.bytes))
    }

    /// The content decoded and tidied: lines end in `\n`, and spaces, minus signs and quotes
    /// are ASCII's.
    pub fn text(&self) -> &str {
        self.text.get_or_init(|| decode::tidied(&self.encoding().decode(&self.bytes)))
    }

    /// Whether the file starts with bytes that no text has. It is quick on any file.
    pub fn is_binary(&self) -> bool {
        decode::is_binary(&self.bytes)
    }

    /// Whether the file starts as UTF-32 does, or UTF-16 with no byte-order mark. Neither is decoded.
    pub fn is_unread_unicode(&self) -> bool {
        matches!(
            self.bytes[..],
            [0xff, 0xfe, 0, 0, ..]
                | [0, 0, 0xfe, 0xff, ..]
                | [0, 1..=0x7f, 0, 1..=0x7f, ..]
                | [1..=0x7f, 0, 1..=0x7f, 0, ..]
        )
    }

    /// Where `part`, which is a slice of [`Self::text`], starts in it.
    pub fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr().saturating_sub(self.text().as_ptr().addr())
    }

    /// The line that holds this offset into [`Self::text`].
    pub fn location(&self, offset: usize) -> Location {
        let text = self.text().as_bytes();
        let offset = offset.min(text.len());
        let block = offset / BLOCK;
        let line = self.lines_before()[block] + line_ends(&text[block * BLOCK..offset]) + 1;
        Location { file: self.file, line }
    }

    /// A message that points at this offset into [`Self::text`].
    pub fn at(&self, offset: usize, message: impl Display) -> Diagnostic {
        let line = self.location(offset).line;
        self.naming_code_page(self.point_into(self.text().as_bytes(), offset, line, message))
    }

    /// A message that points at this offset into [`Self::bytes`].
    pub fn at_byte(&self, offset: usize, message: impl Display) -> Diagnostic {
        let line = line_ends(&self.bytes[..offset.min(self.bytes.len())]) + 1;
        self.point_into(&self.bytes, offset, line, message)
    }

    /// A message that points at the first word of a line of [`Self::text`].
    pub fn on_line(&self, line: u32, message: impl Display) -> Diagnostic {
        let before = self.lines_before();
        let block = before.partition_point(|&ends| ends + 1 < line).saturating_sub(1);
        let text = self.text().as_bytes();
        let (mut offset, mut reached) = ((block * BLOCK).min(text.len()), before[block] + 1);
        while offset < text.len() && (reached < line || matches!(text[offset], b' ' | b'\t')) {
            reached += u32::from(text[offset] == b'\n');
            offset += 1;
        }
        self.naming_code_page(self.point_into(text, offset, line, message))
    }

    /// A few bytes can be taken for the wrong code page, so a message about such letters names it.
    fn naming_code_page(&self, mut said: Diagnostic) -> Diagnostic {
        let is_ascii = said.message.is_ascii() && said.excerpt[said.mark..].is_ascii();
        if !is_ascii && self.encoding().is_code_page() {
            let page = self.encoding().encoding.name();
            said.message +=
                &format!("; if these letters are wrong in {page}, save this file as UTF-8");
        }
        said
    }

    fn lines_before(&self) -> &[u32] {
        self.lines_before.get_or_init(|| {
            let mut before = vec![0];
            for block in self.text().as_bytes().chunks(BLOCK) {
                before.push(before[before.len() - 1] + line_ends(block));
            }
            before
        })
    }

    fn point_into(&self, all: &[u8], offset: usize, line: u32, say: impl Display) -> Diagnostic {
        let (before, after) = all.split_at(offset.min(all.len()));
        let start = before.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
        Diagnostic::about(&self.path, say).pointing(line, &before[start..], after)
    }
}

fn line_ends(bytes: &[u8]) -> u32 {
    bytes.iter().map(|&byte| u32::from(byte == b'\n')).sum()
}
