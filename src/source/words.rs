//! A text as words between white space.

use glam::DVec3;

use super::number::microsoft_special;
use super::{Result, Source, expected_number, parse_number};

/// Where a comment starts. It runs to the end of its line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comments {
    None,
    /// At any `#`.
    Hash,
    /// At a `#` that starts a word or follows a number, so that a name may hold one.
    HashWord,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word<'a> {
    pub text: &'a str,
    /// Into [`Source::text`].
    pub offset: usize,
    /// Counted from 1.
    pub line: u32,
    pub starts_line: bool,
}

impl Word<'_> {
    /// Whether it is `keyword` in any letter case.
    pub fn is(&self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    /// Its value, if that is a whole number and not negative.
    pub fn count(&self) -> Option<usize> {
        let value = parse_number(self.text).ok()?;
        (value >= 0.0 && value.fract() == 0.0).then_some(value as usize)
    }
}

/// A place in a text. A clone is a bookmark.
#[derive(Clone, Debug)]
pub struct Words<'a> {
    source: &'a Source,
    text: &'a str,
    comments: Comments,
    at: usize,
    line: u32,
    /// The line of the last word, and the offset of its end.
    last: (u32, usize),
}

impl<'a> Words<'a> {
    pub fn new(source: &'a Source, comments: Comments) -> Self {
        Self { source, text: source.text(), comments, at: 0, line: 1, last: (0, 0) }
    }

    pub fn peek(&self) -> Option<Word<'a>> {
        self.clone().next()
    }

    /// The next word, unless it starts a line.
    pub fn next_on_line(&mut self) -> Option<Word<'a>> {
        let bytes = self.text.as_bytes();
        while bytes.get(self.at).is_some_and(|&byte| is_blank(byte) && byte != b'\n') {
            self.at += 1;
        }
        match bytes.get(self.at)? {
            b'\n' => None,
            b'#' if self.comments != Comments::None => None,
            _ => self.next(),
        }
    }

    /// Passes over the rest of the line.
    pub fn skip_line(&mut self) {
        self.at = self.text[self.at..].find('\n').map_or(self.text.len(), |end| self.at + end);
    }

    /// The next word, which must be there. `what` names it in a message, as in "a radius".
    pub fn word(&mut self, what: &str) -> Result<Word<'a>> {
        self.next().ok_or_else(|| {
            self.source.at(self.last.1, format!("expected {what}, found the end of the file"))
        })
    }

    pub fn number(&mut self, what: &str) -> Result<f64> {
        let word = self.word(what)?;
        parse_number(word.text)
            .map_err(|_| self.source.at(word.offset, expected_number(what, word.text)))
    }

    pub fn vec3(&mut self, what: &str) -> Result<DVec3> {
        Ok(DVec3::new(self.number(what)?, self.number(what)?, self.number(what)?))
    }

    /// A whole number that is not negative. The file only claims it: never allocate by it.
    pub fn whole_number(&mut self, what: &str) -> Result<usize> {
        let word = self.word(what)?;
        word.count().ok_or_else(|| self.source.at(word.offset, expected_number(what, word.text)))
    }

    /// Whether the `#` at `hash` ends the word that began at `start`.
    fn ends_word(&self, start: usize, hash: usize) -> bool {
        let special = || microsoft_special(&self.text.as_bytes()[hash.saturating_sub(2)..]);
        match self.comments {
            Comments::None => false,
            Comments::Hash => special().is_none(),
            Comments::HashWord => {
                const LONGEST_NUMBER: usize = 40;
                hash - start < LONGEST_NUMBER
                    && special().is_none()
                    && parse_number(&self.text[start..hash]).is_ok()
            }
        }
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = Word<'a>;

    fn next(&mut self) -> Option<Word<'a>> {
        crate::limits::checkpoint();
        let bytes = self.text.as_bytes();
        loop {
            match *bytes.get(self.at)? {
                b'#' if self.comments != Comments::None => self.skip_line(),
                byte if is_blank(byte) => {
                    self.line += u32::from(byte == b'\n');
                    self.at += 1;
                }
                _ => break,
            }
        }
        let offset = self.at;
        let mut end = offset + 1;
        while let Some(&byte) = bytes.get(end) {
            if is_blank(byte) || (byte == b'#' && self.ends_word(offset, end)) {
                break;
            }
            end += 1;
        }
        let starts_line = self.last.0 != self.line;
        (self.at, self.last) = (end, (self.line, end));
        Some(Word { text: &self.text[offset..end], offset, line: self.line, starts_line })
    }
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}
