//! A file's text as the editor shows it, with all that is needed to give the file's bytes back.
//!
//! Decoding loses nothing, so whatever the user does not edit is saved as it was read. Each line's
//! end is remembered. A byte that is no character, or whose character would be encoded otherwise,
//! is shown as a private-use character that stands for the byte, like Python's `surrogateescape`.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use serde::{Deserialize, Serialize};

use crate::source::TextEncoding;

/// The character that stands for byte 0. The other 255 follow it, to the end of Unicode.
const FIRST_ESCAPE: u32 = 0x10_ff00;
/// The most bytes that one character takes in any encoding.
const LONGEST_CHARACTER: usize = 4;
/// Each kind of line end, and the letter under which it is remembered.
const LINE_ENDS: [(&str, char); 3] = [("\r\n", 'w'), ("\r", 'r'), ("\n", 'n')];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Text {
    /// Its lines end in `\n`.
    text: String,
    /// The encoding's name in the WHATWG Encoding Standard.
    encoding: String,
    byte_order_mark: bool,
    /// One letter for each line end, in order.
    line_ends: String,
    /// The letter of the end that new lines get.
    usual_end: char,
}

/// A character that the file's encoding cannot hold.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{encoding} has no `{character}` (U+{:04X}), which is on line {line}", u32::from(*.character))]
pub struct Unencodable {
    pub character: char,
    /// Counted from 1.
    pub line: usize,
    pub encoding: &'static str,
}

impl Text {
    /// `None` if the bytes are not text.
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let TextEncoding { encoding, bom_length } = TextEncoding::of(bytes);
        let stored = decode_losslessly(encoding, &bytes[bom_length..])?;
        (!stored.contains('\0')).then(|| Self::new(&stored, encoding, bom_length > 0))
    }

    /// `stored` has the file's own line ends.
    pub fn new(stored: &str, encoding: &'static Encoding, byte_order_mark: bool) -> Self {
        let (mut text, mut line_ends, mut rest) = (String::new(), String::new(), stored);
        while let Some(at) = rest.find(['\r', '\n']) {
            let (line, from_end) = rest.split_at(at);
            let ended = |&(end, letter): &(&str, char)| Some((from_end.strip_prefix(end)?, letter));
            let (next, letter) = LINE_ENDS.iter().find_map(ended).unwrap_or_default();
            text.extend([line, "\n"]);
            line_ends.push(letter);
            rest = next;
        }
        text += rest;
        let letters = LINE_ENDS.map(|(_, letter)| letter).into_iter();
        let usual_end = letters.max_by_key(|&l| line_ends.matches(l).count()).unwrap_or('n');
        Self { text, encoding: encoding.name().to_owned(), byte_order_mark, line_ends, usual_end }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Takes the editor's new text. The lines before and after the edit keep their ends.
    pub fn set(&mut self, new: String) {
        let (old, edited) = (self.text.as_bytes(), new.as_bytes());
        let head = old.iter().zip(edited).take_while(|(a, b)| a == b).count();
        let tails = old[head..].iter().rev().zip(edited[head..].iter().rev());
        let tail = tails.take_while(|(a, b)| a == b).count();
        let lines = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b'\n').count();
        let [removed, added] = [old, edited].map(|text| lines(&text[head..text.len() - tail]));
        if removed != added {
            let (kept, ends) = (lines(&old[..head]), self.line_ends.chars());
            let inserted = std::iter::repeat_n(self.usual_end, added);
            self.line_ends =
                ends.clone().take(kept).chain(inserted).chain(ends.skip(kept + removed)).collect();
        }
        self.text = new;
    }

    /// The file's bytes for this text.
    pub fn encode(&self) -> Result<Vec<u8>, Unencodable> {
        let encoding = Encoding::for_label(self.encoding.as_bytes()).unwrap_or(UTF_8);
        let mark = if self.byte_order_mark { "\u{feff}" } else { "" };
        let mut bytes = encode(encoding, mark).unwrap_or_default().into_owned();
        let mut letters = self.line_ends.chars();
        for (line, number) in self.text.split_inclusive('\n').zip(1..) {
            let ended = line.strip_suffix('\n');
            let letter = ended.map(|_| letters.next().unwrap_or(self.usual_end));
            let end = LINE_ENDS.iter().find(|end| Some(end.1) == letter).map_or("", |end| end.0);
            let runs = ended.unwrap_or(line).split_inclusive(|c| escaped_byte(c).is_some());
            for run in runs.chain([end]) {
                // A lone byte would put the rest of a UTF-16 file out of step.
                let byte = run.chars().next_back().and_then(escaped_byte);
                let byte = byte.filter(|_| encoding.is_ascii_compatible());
                let run = &run[..run.floor_char_boundary(run.len() - usize::from(byte.is_some()))];
                let Some(encoded) = encode(encoding, run) else {
                    let fails = |c: &char| encode(encoding, &c.to_string()).is_none();
                    let character = run.chars().find(fails).unwrap_or_default();
                    return Err(Unencodable { character, line: number, encoding: encoding.name() });
                };
                bytes.extend(encoded.iter().chain(&byte));
            }
        }
        Ok(bytes)
    }

    /// The bytes that a load reads in the file's place. Text that its encoding cannot hold is
    /// given as UTF-8, so that the picture follows it before the user has decided how to save it.
    pub fn for_reading(&self) -> Vec<u8> {
        let readable = || self.text.replace(|c| escaped_byte(c).is_some(), "\u{fffd}").into_bytes();
        self.encode().unwrap_or_else(|_| readable())
    }

    /// Changes the encoding to UTF-8, and with it the name in any XML declaration.
    pub fn convert_to_utf8(&mut self) {
        UTF_8.name().clone_into(&mut self.encoding);
        let declaration = self.text.split("?>").next().filter(|text| text.starts_with("<?xml"));
        let label = declaration.and_then(|d| d.split_once("encoding")?.1.split(['"', '\'']).nth(1));
        if let Some(label) = label {
            self.text = self.text.replacen(label, UTF_8.name(), 1);
        }
    }
}

fn escaped_byte(character: char) -> Option<u8> {
    u32::from(character).checked_sub(FIRST_ESCAPE).map(|byte| byte as u8)
}

/// `None` if the encoding lacks one of the characters. encoding_rs does not write UTF-16 itself.
fn encode<'a>(encoding: &'static Encoding, text: &'a str) -> Option<Cow<'a, [u8]>> {
    if encoding == UTF_16LE {
        Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect())
    } else if encoding == UTF_16BE {
        Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect())
    } else {
        let (bytes, _, lossy) = encoding.encode(text);
        (!lossy).then_some(bytes)
    }
}

/// Text that encodes to exactly these bytes. `None` for UTF-16 that is damaged.
pub fn decode_losslessly<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Option<Cow<'a, str>> {
    let exactly = |bytes: &'a [u8]| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
        let is_plain = text.chars().all(|c| escaped_byte(c).is_none());
        (is_plain && *encode(encoding, &text)? == *bytes).then_some(text)
    };
    if let whole @ Some(_) = exactly(bytes) {
        return whole;
    }
    if !encoding.is_ascii_compatible() {
        return None;
    }
    let (mut text, mut rest) = (String::new(), bytes);
    while !rest.is_empty() {
        let is_character = |&length: &usize| {
            let decoded =
                encoding.decode_without_bom_handling_and_without_replacement(&rest[..length]);
            decoded.is_some()
        };
        let length = (1..=LONGEST_CHARACTER.min(rest.len())).find(is_character).unwrap_or(1);
        let unit;
        (unit, rest) = rest.split_at(length);
        match exactly(unit) {
            Some(character) => text += &character,
            None => {
                text.extend(unit.iter().flat_map(|&b| char::from_u32(FIRST_ESCAPE + u32::from(b))))
            }
        }
    }
    Some(text.into())
}
