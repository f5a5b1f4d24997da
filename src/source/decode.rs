//! From the bytes that editors, mail and web pages leave to plain text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How much of a file's start is looked at to tell its encoding.
const SAMPLE: usize = 1024;
const DOS_END: char = '\x1a';

/// The text in `bytes`, with `\n` line ends and ASCII's spaces, minus signs and quotes.
pub fn text(bytes: &[u8]) -> String {
    let decoded = decode(bytes);
    let text = without_padding(&decoded);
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
    let start = decode(&bytes[..bytes.len().min(SAMPLE)]);
    without_padding(&start).matches('\0').count() > STRAY_ZEROS
}

fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let utf32 = |rest: &[u8], unit: fn([u8; 4]) -> u32| {
        let units = rest.as_chunks().0.iter().map(|&four| char::from_u32(unit(four)));
        units.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xff, 0xfe, rest @ ..] => UTF_16LE.decode_without_bom_handling(rest).0,
        [0xfe, 0xff, rest @ ..] => UTF_16BE.decode_without_bom_handling(rest).0,
        [0xef, 0xbb, 0xbf, rest @ ..] => narrow(rest),
        _ => match unmarked_utf16(bytes) {
            Some(encoding) => encoding.decode_without_bom_handling(bytes).0,
            None => narrow(bytes),
        },
    }
}

/// UTF-16 with no byte-order mark shows in its ASCII, where every other byte is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>().0;
    let mostly_ascii = |low: usize| {
        let ascii = |pair: &&[u8; 2]| pair[1 - low] == 0 && matches!(pair[low], 9..=13 | 32..=126);
        2 * pairs.iter().filter(ascii).count() > pairs.len()
    };
    [UTF_16LE, UTF_16BE].into_iter().enumerate().find(|&(low, _)| mostly_ascii(low)).map(|e| e.1)
}

/// UTF-8, or the code page that the file declares. With neither, each byte that is not UTF-8 is
/// read as Windows-1252, since a file that several people edited may hold both.
fn narrow(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    if let Some(encoding) = declared(bytes) {
        return encoding.decode_without_bom_handling(bytes).0;
    }
    let upper_half: Vec<u8> = (0x80..=0xff).collect();
    let upper_half: Vec<char> =
        WINDOWS_1252.decode_without_bom_handling(&upper_half).0.chars().collect();
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| upper_half[usize::from(byte & 0x7f)]));
    }
    text.into()
}

/// The code page in an XML declaration.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(SAMPLE)]);
    let declaration = start.strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // Editors save in another encoding and leave the declaration as it was.
    Encoding::for_label(label.as_bytes())
        .filter(|&encoding| encoding.is_ascii_compatible() && encoding != encoding_rs::UTF_8)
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
