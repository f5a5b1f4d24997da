//! Lines that start with `#`. One that is not a well-formed directive is a comment.

use std::rc::Rc;

use super::condition::{self, Fault};
use super::macros::Macro;
use super::{Frame, Preprocessor, Token};
use crate::formats::cpp::files::Spot;
use crate::formats::cpp::lexer::{Context, Kind};
use crate::limits;
use crate::source::Result;

/// An `#if` whose `#endif` is still to come.
pub struct Conditional {
    pub spot: Spot,
    reading: bool,
    /// A branch has been taken, or the whole `#if` is being skipped.
    settled: bool,
    past_else: bool,
}

impl Preprocessor<'_> {
    pub(super) fn skipping(&self) -> bool {
        self.frame.conditionals.last().is_some_and(|open| !open.reading)
    }

    /// Obeys what follows the `#` at `spot`.
    pub(super) fn directive(&mut self, spot: Spot) -> Result<()> {
        let after_hash = self.frame.lexer;
        let ahead = self.text_ahead();
        let words = ahead.trim_start_matches([' ', '\t']);
        let name = words.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or("");
        // `#if` is most likely meant as a directive, while `# if` may well start a sentence.
        let attached = words.len() == ahead.len();
        let shouted = attached && !name.contains(char::is_lowercase);
        let name = if shouted { name.to_ascii_lowercase() } else { name.to_owned() };
        let may_have_label = attached && !self.frame.conditionals.is_empty();
        self.frame.lexer.at += ahead.len() - words.len() + name.len();
        let obeyed = match name.as_str() {
            "if" | "elif" => self.test(&name, attached, spot)?,
            "ifdef" | "ifndef" => match self.lone_word()? {
                Some(word) => self.open(self.macros.contains_key(&word) == (name == "ifdef"), spot),
                None => false,
            },
            // Old files repeat the condition after these, as a label.
            "else" | "endif" if may_have_label || self.lex_line(Context::Scene)?.is_empty() => {
                self.lex_line(Context::Scene)?;
                if name == "else" { self.branch(None, spot)? } else { self.close(spot)? }
            }
            _ if self.skipping() => false,
            "define" if attached || self.reads_as_definition() => self.define()?,
            "undef" => self.lone_word()?.map(|word| self.macros.remove(&word)).is_some(),
            "include" => self.include(attached, spot)?,
            "pragma" => {
                self.lone_word()?.is_some_and(|word| &*word == "once")
                    && self.once.insert(self.frame.file)
            }
            "error" if attached => {
                let message = format!("#error{}", self.rest_of_line());
                return Err(self.files.error(spot, message.chars().take(200).collect::<String>()));
            }
            _ => false,
        };
        if !obeyed {
            self.frame.lexer = after_hash;
            self.rest_of_line();
        }
        Ok(())
    }

    /// Tells `# define R 2` from `# define surface colours`, which would ruin a keyword, and from
    /// other prose: there a word in small letters is followed by another.
    fn reads_as_definition(&self) -> bool {
        let line = self.text_ahead().lines().next().unwrap_or("");
        let mut words = line.split_whitespace();
        let name = words.next().unwrap_or("");
        let prose = name.chars().all(char::is_lowercase)
            && words.next().is_none_or(|word| word.starts_with(char::is_alphabetic));
        !prose
    }

    /// The rest of the line, if that is one word.
    fn lone_word(&mut self) -> Result<Option<Rc<str>>> {
        Ok(match &self.lex_line(Context::Scene)?[..] {
            [Token { kind: Kind::Word, text, .. }] => Some(text.clone()),
            _ => None,
        })
    }

    pub(super) fn define(&mut self) -> Result<bool> {
        let name = self.lex_in_line(Context::Scene)?.filter(|name| name.kind == Kind::Word);
        let Some(name) = name else { return Ok(false) };
        let definition = if self.text_ahead().starts_with('(') {
            Macro::with_parameters(&self.lex_line(Context::MacroBody)?)
        } else {
            Some(Macro::plain(self.lex_line(Context::Scene)?))
        };
        Ok(definition.map(|definition| self.macros.insert(name.text, definition.into())).is_some())
    }

    fn include(&mut self, attached: bool, spot: Spot) -> Result<bool> {
        let line = self.text_ahead().lines().next().unwrap_or("").trim_start();
        let name: Rc<str> = match line.strip_prefix('<').and_then(|rest| rest.split_once('>')) {
            Some((name, _)) => {
                let name = name.into();
                self.rest_of_line();
                name
            }
            None => {
                let quoted = line.starts_with('"');
                let line = self.lex_line(Context::Scene)?;
                match &self.expand_alone(line, spot)?[..] {
                    [name] if name.kind == Kind::FileName && (attached || quoted) => {
                        name.text.clone()
                    }
                    _ => return Ok(false),
                }
            }
        };
        self.files.check(spot, limits::INCLUDE_DEPTH, self.includers.len() + 1)?;
        let file = self.files.open(&name, spot)?;
        if self.once.contains(&file) {
            return Ok(true);
        }
        let is_repeat = !self.included.insert(file);
        if is_repeat {
            // A word and its space take about four bytes.
            self.count_made(spot, 1 + self.files.source(file).bytes.len() / 4)?;
        }
        let frame = Frame { file, is_repeat, ..Frame::default() };
        self.includers.push(std::mem::replace(&mut self.frame, frame));
        Ok(true)
    }

    /// `#if` and `#elif`.
    fn test(&mut self, name: &str, attached: bool, spot: Spot) -> Result<bool> {
        let last = self.frame.conditionals.last();
        let matters = if name == "if" { !self.skipping() } else { last.is_none_or(|c| !c.settled) };
        let line = self.lex_line(Context::Condition)?;
        let line = condition::resolve_defined(&line, |word| self.macros.contains_key(word));
        let prose = line.windows(2).any(|pair| pair.iter().all(|token| token.kind == Kind::Word));
        let holds = match condition::holds(&self.expand_alone(line, spot)?) {
            Ok(holds) => holds,
            Err(Fault::Malformed) if prose || !attached => return Ok(false),
            Err(_) if !matters => false,
            Err(fault) => return Err(self.files.error(spot, fault)),
        };
        if name == "if" { Ok(self.open(holds, spot)) } else { self.branch(Some(holds), spot) }
    }

    fn open(&mut self, holds: bool, spot: Spot) -> bool {
        let (reading, settled) = (holds && !self.skipping(), holds || self.skipping());
        self.frame.conditionals.push(Conditional { spot, reading, settled, past_else: false });
        true
    }

    /// `#elif` with its condition, or `#else`.
    fn branch(&mut self, holds: Option<bool>, spot: Spot) -> Result<bool> {
        let Some(open) = self.frame.conditionals.last_mut().filter(|open| !open.past_else) else {
            return Err(self.files.error(spot, "this branch belongs to no `#if`"));
        };
        open.reading = !open.settled && holds != Some(false);
        open.settled |= open.reading;
        open.past_else = holds.is_none();
        Ok(true)
    }

    fn close(&mut self, spot: Spot) -> Result<bool> {
        let closed = self.frame.conditionals.pop();
        closed.map(|_| true).ok_or_else(|| self.files.error(spot, "this `#endif` has no `#if`"))
    }
}
