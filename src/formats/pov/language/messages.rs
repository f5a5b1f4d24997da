//! Errors and warnings.

use std::fmt::Display;

use super::lexer;
use super::stream::{Place, Seen, Token};
use crate::formats::pov::reader::Reader;
use crate::limits::Exceeded;
use crate::source::{Diagnostic, Result, suggestion};

impl Reader<'_> {
    pub fn expected<T>(&mut self, wanted: impl Display) -> Result<T> {
        let token = self.take()?;
        Err(self.unexpected(&token, wanted))
    }

    pub fn unexpected(&self, token: &Token, wanted: impl Display) -> Diagnostic {
        let names = &self.machine.symbols.names;
        let found = match &token.seen {
            Seen::End => "the end of the file".to_owned(),
            Seen::Number(number) => format!("the number {number}"),
            Seen::Mark(lexer::AT_MOST | lexer::AT_LEAST | lexer::UNEQUAL) => "a comparison".into(),
            Seen::Mark(mark) if mark.is_ascii() => format!("`{}`", char::from(*mark)),
            Seen::Mark(_) => "a character that is not ASCII".to_owned(),
            Seen::Value(value) => value.noun().to_owned(),
            // Keywords are all in lower case.
            Seen::Word(word) if word.contains(char::is_uppercase) => {
                let declared = names.iter().zip(&self.machine.bindings);
                let declared = declared.filter(|pair| !pair.1.is_empty()).map(|pair| &**pair.0);
                format!("`{word}`, which is not declared{}", suggestion(word, declared))
            }
            Seen::Word(word) => format!("`{word}`"),
        };
        self.error_at(token.at, format!("expected {wanted}, found {found}"))
    }

    pub fn error(&self, message: impl Display) -> Diagnostic {
        self.error_at(self.machine.at, message)
    }

    /// With the calls of macros that led there, the innermost first.
    pub fn error_at(&self, at: Place, message: impl Display) -> Diagnostic {
        const CALLS_SHOWN: usize = 6;
        let machine = &self.machine;
        let mut message = message.to_string();
        let mut calls = machine.frames.iter().rev().filter_map(|frame| frame.call);
        for (name, from) in calls.by_ref().take(CALLS_SHOWN) {
            let name = &machine.symbols.names[name as usize];
            message += &format!("; in `{name}`, called at {}", self.file_and_line(from));
        }
        if let more @ 1.. = calls.count() {
            message += &format!("; and {more} more calls");
        }
        machine.source(at).at(at.offset as usize, message)
    }

    fn file_and_line(&self, at: Place) -> String {
        let file = self.machine.source(at).path.file_name().unwrap_or_default().display();
        format!("{file}:{}", self.machine.location(at).line)
    }

    /// The error for a limit. Its usual cause is a loop that never ends, so it names the `#while`s
    /// that are running.
    pub(super) fn refusal(&self, at: Place, limit: Exceeded) -> Diagnostic {
        const LOOPS_SHOWN: usize = 3;
        let loops = self.machine.frames.iter().rev().flat_map(|frame| {
            let offsets = frame.script.whiles_around(frame.next);
            offsets.map(|offset| self.file_and_line(Place { script: frame.number, offset }))
        });
        match Vec::from_iter(loops.take(LOOPS_SHOWN)).join(" or ") {
            loops if loops.is_empty() => self.error_at(at, limit),
            loops => self.error_at(at, format!("{limit}; the `#while` at {loops} may never end")),
        }
    }

    pub fn within(&self, checked: Result<(), Exceeded>) -> Result<()> {
        checked.map_err(|limit| self.refusal(self.machine.at, limit))
    }

    /// Counts memory that the scene takes, whether or not it keeps it.
    pub fn allocate(&self, bytes: usize) -> Result<()> {
        self.within(self.machine.work.allocate(bytes))
    }

    pub fn spend(&self, steps: u64) -> Result<()> {
        self.within(self.machine.work.spend(steps))
    }

    pub fn warn(&mut self, message: impl Display) {
        self.warn_at(self.machine.at, message);
    }

    /// Each message is given once in a scene.
    pub fn warn_at(&mut self, at: Place, message: impl Display) {
        const REMEMBERED: usize = 10_000;
        let message = message.to_string();
        // Past the limit, the next token is refused.
        self.machine.work.spend(10 + message.len() as u64 / 8).ok();
        if !self.machine.warned.contains(&message) {
            self.loader.warn(self.machine.source(at), at.offset as usize, &message);
            if self.machine.warned.len() < REMEMBERED {
                self.machine.warned.insert(message);
            }
        }
    }
}
