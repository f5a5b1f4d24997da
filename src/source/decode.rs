//! From the bytes that editors, mail and web pages leave to plain text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

/// How much of a file's start is searched for zero bytes or an XML declaration.
const SAMPLE: usize = 1024;
/// How many bytes chardetng is shown, from the first that is not ASCII. It is slow on more.
const EVIDENCE: usize = 64 << 10;
const DOS_END: char = '\x1a';

/// How a file stores its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextEncoding {
    pub encoding: &'static Encoding,
    /// The length in bytes of the byte-order mark that the file starts with, or 0.
    pub bom_length: usize,
}

impl TextEncoding {
    /// The encoding that a byte-order mark names, or else UTF-8 if the bytes are valid in it, or
    /// else the code page that an XML declaration names or that chardetng finds.
    pub fn of(bytes: &[u8]) -> Self {
        let (encoding, bom_length) = match Encoding::for_bom(bytes) {
            Some(marked) => marked,
            None if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
            None => (declared(bytes).unwrap_or_else(|| detected(bytes)), 0),
        };
        Self { encoding, bom_length }
    }

    /// Whether it is none of Unicode's encodings, and so cannot hold every character.
    pub fn is_code_page(self) -> bool {
        self.encoding.output_encoding() != UTF_8
    }

    /// The characters after the byte-order mark, just as they are stored.
    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        self.encoding.decode_without_bom_handling(&bytes[self.bom_length..]).0
    }
}

/// `decoded` with `\n` line ends and ASCII's spaces, minus signs and quotes.
pub fn tidied(decoded: &str) -> String {
    let text = without_padding(decoded);
    let plain = |byte: &u8| byte.is_ascii() & (*byte != b'\r') & (*byte != DOS_END as u8);
    // Without an early exit inside a block, the compiler tests many bytes at once.
    if text.as_bytes().chunks(256).all(|block| block.iter().fold(true, |all, b| all & plain(b))) {
        text.to_owned()
    } else {
        tidy(text)
    }
}

/// Whether the file starts with bytes that no text has.
pub fn is_binary(bytes: &[u8]) -> bool {
    const STRAY_ZEROS: usize = 2;
    let (start, ..) = UTF_8.decode(&bytes[..bytes.len().min(SAMPLE)]);
    without_padding(&start).matches('\0').count() > STRAY_ZEROS
}

fn detected(bytes: &[u8]) -> &'static Encoding {
    let end = bytes.len().min(Encoding::ascii_valid_up_to(bytes) + EVIDENCE);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..end], end == bytes.len());
    detector.guess(None, Utf8Detection::Deny)
}

/// The code page in an XML declaration.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(SAMPLE)]);
    let declaration = start.strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // Editors save in another encoding and leave the declaration as it was.
    Encoding::for_label(label.as_bytes())
        .filter(|&encoding| encoding.is_ascii_compatible() && encoding != UTF_8)
}

/// Drops a DOS end-of-file mark, and whatever fills the disk sector after it.
fn without_padding(text: &str) -> &str {
    const SECTOR: usize = 512;
    let text = text.trim_end_matches(['\0', DOS_END]);
    let tail = text.ceil_char_boundary(text.len().saturating_sub(SECTOR));
    let marks = text[tail..].match_indices(DOS_END).map(|(at, _)| &text[..tail + at]);
    marks.into_iter().find(|before| before.ends_with(['\n', '\r'])).unwrap_or(text)
}

fn tidy(text: &str) -> String {
    let mut tidied = String::with_capacity(text.len());
    // Between straight quotes, a typographic one is part of a name and stays.
    let mut open_quote = None;
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        let plain = match c {
            '\r' => {
                let rest = chars.as_str();
                let ends = rest.strip_prefix('\n').or_else(|| rest.strip_prefix("\r\n"));
                chars = ends.unwrap_or(rest).chars();
                '\n'
            }
            '"' | '\'' => {
                if open_quote == Some(c) {
                    open_quote = None;
                } else if open_quote.is_none() && (c == '"' || tidied.ends_with('=')) {
                    open_quote = Some(c);
                }
                c
            }
            DOS_END => ' ',
            _ if c.is_ascii() => c,
            '\u{85}' | '\u{2028}' | '\u{2029}' if open_quote.is_none() => '\n',
            '“' | '”' | '„' | '‟' | '″' if open_quote.is_none() => '"',
            '‘' | '’' | '‚' | '‛' | '′' if open_quote.is_none() => '\'',
            '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{fe63}' | '\u{ff0d}' => '-',
            '０'..='９' | '．' | '＋' => char::from((u32::from(c) - 0xfee0) as u8),
            // Soft hyphens, marks of no width, and the byte-order marks of joined files.
            '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}' => continue,
            _ if c.is_whitespace() => ' ',
            _ => c,
        };
        if plain == '\n' {
            open_quote = None;
        }
        tidied.push(plain);
    }
    tidied
}
