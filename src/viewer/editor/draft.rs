//! Unsaved text as the store holds it: JSON, in version 2. Version 1 is read too.

use std::path::PathBuf;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::{Deserialize, Serialize};

use super::text::{Text, decode_losslessly};
use crate::source::TextEncoding;

const VERSION: u32 = 2;

/// A file's length and its CRC-32.
pub type Checksum = (u64, u32);

pub fn checksum(bytes: &[u8]) -> Checksum {
    (bytes.len() as u64, crc32fast::hash(bytes))
}

#[derive(Serialize, Deserialize)]
pub struct Draft<T = Text> {
    version: u32,
    pub file: PathBuf,
    /// The scene that was open, which may be another file.
    pub scene: PathBuf,
    /// The file as it was when the edits began.
    pub base: Checksum,
    #[serde(flatten)]
    pub text: T,
}

impl Draft {
    pub fn new(file: PathBuf, scene: PathBuf, base: Checksum, text: Text) -> Self {
        Self { version: VERSION, file, scene, base, text }
    }

    /// `None` for text that is damaged, or is from a later release.
    pub fn read(json: &str) -> Option<Self> {
        match serde_json::from_str::<Draft<FirstVersion>>(json) {
            Ok(Draft { version: 1, file, scene, base, text }) => {
                Some(Self::new(file, scene, base, text.migrated()))
            }
            _ => serde_json::from_str(json).ok().filter(|draft: &Self| draft.version == VERSION),
        }
    }
}

#[derive(Deserialize)]
struct FirstVersion {
    form: FirstForm,
    text: String,
}

#[derive(Deserialize)]
struct FirstForm {
    encoding: String,
    line_end: String,
}

impl FirstVersion {
    fn migrated(self) -> Text {
        let text = match &*self.form.line_end {
            "CrLf" => self.text.replace('\n', "\r\n"),
            "Cr" => self.text.replace('\n', "\r"),
            _ => self.text,
        };
        match &*self.form.encoding {
            "Bytes" => in_its_code_page(&text),
            "Utf16Le" => Text::new(&text, UTF_16LE, true),
            "Utf16Be" => Text::new(&text, UTF_16BE, true),
            other => Text::new(&text, UTF_8, other == "MarkedUtf8"),
        }
    }
}

/// Version 1 read every code page as Windows-1252. So the characters of that page stand for the
/// file's bytes, and any others were typed by the user and mean themselves.
fn in_its_code_page(text: &str) -> Text {
    let is_typed = |c: char| WINDOWS_1252.encode(&c.to_string()).2;
    let encoding = TextEncoding::of(&WINDOWS_1252.encode(&text.replace(is_typed, "")).0).encoding;
    let mut decoded = String::new();
    for run in text.split_inclusive(is_typed) {
        let (read, typed) = run.split_at(run.trim_end_matches(is_typed).len());
        let bytes = WINDOWS_1252.encode(read).0;
        decoded.extend([&decode_losslessly(encoding, &bytes).unwrap_or(read.into()), typed]);
    }
    Text::new(&decoded, encoding, false)
}
