//! Words and numbers, line by line. Unlike [`crate::source::Words`], it knows joined lines and
//! Fortran's columns, and counts no lines on the way: meshes have millions.

use std::fmt::Display;

use glam::DVec3;

use crate::formats::repair::Faults;
use crate::scene::Location;
use crate::source::{Diagnostic, NotANumber, Result, Source, parse_number};

/// A cursor in a file's text. `#` starts a comment, and `\` joins a line to the next.
#[derive(Clone)]
pub struct Fields<'a> {
    pub source: &'a Source,
    text: &'a str,
    at: usize,
    /// The offset of the last word read, which messages point at.
    pub start: usize,
    /// Words run on over lines.
    pub free_form: bool,
    /// A minus sign after a digit starts a new word, as in Fortran's fixed columns.
    pub run_together: bool,
}

impl<'a> Fields<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, text: source.text(), at: 0, start: 0, free_form: false, run_together: false }
    }

    pub fn free_form(source: &'a Source) -> Self {
        Self { free_form: true, ..Self::new(source) }
    }

    /// Only the lines at the file's start, which is enough to recognise it.
    pub fn opening(source: &'a Source) -> Self {
        let text = source.text();
        Self { text: &text[..text.floor_char_boundary(1 << 16)], ..Self::new(source) }
    }

    /// The next word on this line.
    pub fn word_on_line(&mut self) -> Option<&'a str> {
        crate::limits::checkpoint();
        let bytes = self.text.as_bytes();
        loop {
            match bytes[self.at..] {
                [] | [b'\n' | b'#', ..] => return None,
                [b'\\', b'\n', ..] => self.at += 2,
                [..=b' ', ..] => self.at += 1,
                _ => break,
            }
        }
        self.start = self.at;
        self.at += 1;
        while let Some(&byte) = bytes.get(self.at) {
            match byte {
                ..=b' ' => break,
                b'#' if !self.is_windows_number() => break,
                b'\\' if bytes.get(self.at + 1) == Some(&b'\n') => break,
                b'-' if self.run_together && bytes[self.at - 1].is_ascii_digit() => break,
                _ => self.at += 1,
            }
        }
        Some(&self.text[self.start..self.at])
    }

    /// Whether the `#` at hand is part of a NaN or an infinity such as `-1.#IND00`.
    #[cold]
    fn is_windows_number(&self) -> bool {
        let ahead = self.text.as_bytes()[self.at..].iter().take(32);
        let end = self.at + ahead.take_while(|b| **b == b'#' || b.is_ascii_alphanumeric()).count();
        self.text[..self.at].ends_with("1.") && parse_number(&self.text[self.at - 2..end]).is_ok()
    }

    /// The next word, on this line or a later one.
    pub fn any_word(&mut self) -> Option<&'a str> {
        while self.at < self.text.len() {
            if let Some(word) = self.word_on_line() {
                return Some(word);
            }
            self.rest();
            self.at = self.text.len().min(self.at + 1);
        }
        None
    }

    /// The first word of the next line that has one.
    pub fn statement(&mut self) -> Option<&'a str> {
        if self.at > 0 {
            while self.word_on_line().is_some() {}
        }
        self.any_word()
    }

    /// Goes back to the start of the last word.
    pub fn unread(&mut self) {
        self.at = self.start;
    }

    /// Whether no word is left in the file.
    pub fn is_finished(&self) -> bool {
        self.clone().any_word().is_none()
    }

    /// Moves past this many bytes of the line.
    pub fn skip(&mut self, bytes: usize) {
        self.at = self.text.ceil_char_boundary(self.at + bytes);
    }

    /// The rest of the line, trimmed. It may hold `#`, as names do.
    pub fn rest(&mut self) -> &'a str {
        let tail = &self.text[self.at..];
        let line = &tail[..tail.find('\n').unwrap_or(tail.len())];
        self.at += line.len();
        line.trim()
    }

    /// How many words are left on this line, counting no further than `most`.
    pub fn left_on_line(&self, most: usize) -> usize {
        let mut ahead = self.clone();
        std::iter::from_fn(|| ahead.word_on_line()).take(most).count()
    }

    /// The next word, which must be there. `what` names it in the message.
    pub fn word(&mut self, what: &str) -> Result<&'a str> {
        let word = if self.free_form { self.any_word() } else { self.word_on_line() };
        word.ok_or_else(|| {
            let ended = if self.free_form { "file" } else { "line" };
            self.error(format!("expected {what}, but the {ended} ends"))
        })
    }

    /// It may be infinite or NaN.
    pub fn number(&mut self) -> Result<f64> {
        let word = self.word("a number")?;
        parse_number(word).map_err(|cause| self.error(format!("`{word}` {cause}")))
    }

    pub fn vector(&mut self) -> Result<DVec3> {
        Ok(DVec3::new(self.number()?, self.number()?, self.number()?))
    }

    /// Three numbers. Each is as [`Self::number_or_nan`] reads it.
    pub fn vector_or_nan(&mut self, faults: &mut Faults, outcome: &'static str) -> Result<DVec3> {
        let mut vector = DVec3::ZERO;
        for axis in 0..3 {
            vector[axis] = self.number_or_nan(faults, outcome)?;
        }
        Ok(vector)
    }

    /// A word that is no number is NaN, and a fault. A decimal comma is an error: it is in every
    /// number of its file, and the few whole ones would make a wrong picture.
    pub fn number_or_nan(&mut self, faults: &mut Faults, outcome: &'static str) -> Result<f64> {
        let word = self.word("a number")?;
        parse_number(word).or_else(|cause| {
            let fault = || self.error(format!("`{word}` {cause}"));
            if cause == NotANumber::Comma {
                return Err(fault());
            }
            faults.add(outcome, fault);
            Ok(f64::NAN)
        })
    }

    /// A whole number of type `T`.
    pub fn whole<T: std::str::FromStr>(&mut self, what: &str) -> Result<T> {
        let word = self.word(what)?;
        word.parse().map_err(|_| self.error(format!("expected {what}, found `{word}`")))
    }

    pub fn error(&self, message: impl Display) -> Diagnostic {
        self.source.at(self.start, message)
    }

    pub fn location(&self) -> Location {
        self.source.location(self.start)
    }
}

/// The word in lower case, copied only if it is not already.
pub fn lower(word: &str) -> std::borrow::Cow<'_, str> {
    if word.bytes().any(|b| b.is_ascii_uppercase()) {
        word.to_ascii_lowercase().into()
    } else {
        word.into()
    }
}
