//! The built-in C preprocessor. It works on tokens, so each keeps the place where the user wrote
//! it; what comes out of a macro's body gets the place where the macro was used.

mod condition;
mod directives;
mod external;
mod macros;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use self::directives::Conditional;
use self::external::LineMap;
use self::macros::{Expansion, Macro};
use super::files::{FileId, Files, Spot};
use super::lexer::{Context, Kind, Lexer, Syntax};
use crate::limits;
use crate::source::{Loader, Result, Source};

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub text: Rc<str>,
    pub spot: Spot,
    /// It is written against the token before it, other than as a macro's argument.
    pub attached: bool,
    /// It named a macro inside that macro's own expansion, and stays as it is for good.
    inert: bool,
}

/// A file that is being read.
#[derive(Default)]
struct Frame {
    file: FileId,
    /// The file has been included before.
    is_repeat: bool,
    lexer: Lexer,
    conditionals: Vec<Conditional>,
    /// For the output of an external preprocessor that marks its lines.
    lines: Option<LineMap>,
}

pub struct Preprocessor<'a> {
    pub files: Files<'a>,
    syntax: Syntax,
    frame: Frame,
    /// The files that include the one in `frame`, the scene's own first.
    includers: Vec<Frame>,
    included: HashSet<FileId>,
    /// The files that say `#pragma once`.
    once: HashSet<FileId>,
    macros: HashMap<Rc<str>, Rc<Macro>>,
    /// Tokens that come before the file's next one, the last entry's first.
    expansions: Vec<Expansion>,
    /// How many lists of tokens are being expanded by themselves, one inside another.
    isolated: usize,
}

impl<'a> Preprocessor<'a> {
    pub fn new(loader: &'a mut Loader, source: &'a Source, syntax: Syntax) -> Result<Self> {
        let options = loader.options.clone();
        let mut this = Self {
            files: Files::new(loader, source, None),
            syntax,
            frame: Frame::default(),
            includers: Vec::new(),
            included: HashSet::new(),
            once: HashSet::new(),
            macros: HashMap::new(),
            expansions: Vec::new(),
            isolated: 0,
        };
        for define in &options.defines {
            let (name, value) = define.split_once('=').unwrap_or((define, "1"));
            let text = format!("{name} {value}").into_bytes();
            let file = this.files.add(Source::new(source.file, "-D".into(), text));
            this.frame = Frame { file, ..Frame::default() };
            if !this.define()? {
                let message = "expected NAME or NAME=VALUE";
                return Err(this.files.error(Spot { file, offset: 0 }, message));
            }
        }
        this.frame = Frame::default();
        if let Some(command) = &options.preprocess {
            let output = external::run(command, source)?;
            this.frame.lines = LineMap::new(output.text(), source.text());
            this.frame.file = this.files.add(output);
        }
        Ok(this)
    }

    /// The next token of the files as written, with directives obeyed and line ends dropped.
    fn read(&mut self) -> Result<Token> {
        loop {
            let token = self.lex(Context::Scene)?;
            match token.kind {
                Kind::Hash => self.directive(token.spot)?,
                Kind::End => {
                    if let Some(open) = self.frame.conditionals.last() {
                        return Err(self.files.error(open.spot, "this `#if` has no `#endif`"));
                    }
                    let Some(includer) = self.includers.pop() else { return Ok(token) };
                    self.frame = includer;
                }
                Kind::LineEnd => {}
                _ if self.skipping() => {}
                _ => {
                    self.files.loader.work.note_new_words(usize::from(!self.frame.is_repeat));
                    return Ok(token);
                }
            }
        }
    }

    fn lex(&mut self, context: Context) -> Result<Token> {
        limits::checkpoint();
        let Frame { file, lexer, lines, .. } = &mut self.frame;
        let text = self.files.source(*file).text();
        lexer.syntax = self.syntax;
        let (kind, range) = lexer.next(text, context);
        // A message about a missing end should show the last line that has something on it.
        let offset = if kind == Kind::End { text.trim_end().len() } else { range.start };
        let spot = lines.as_ref().map_or(Spot { file: *file, offset }, |map| map.origin(offset));
        if kind == Kind::OpenComment {
            return Err(self.files.error(spot, "this comment has no `*/`"));
        }
        let before = &text[..range.start];
        let attached = before.ends_with(|c: char| c.is_alphanumeric() || "_-/.".contains(c))
            && !before.ends_with("*/");
        Ok(Token { kind, text: text[range].into(), spot, attached, inert: false })
    }

    /// The next token, unless the line is at its end, which is left to be read.
    fn lex_in_line(&mut self, context: Context) -> Result<Option<Token>> {
        let before = self.frame.lexer;
        let token = self.lex(context)?;
        if matches!(token.kind, Kind::LineEnd | Kind::End) {
            self.frame.lexer = before;
            return Ok(None);
        }
        Ok(Some(token))
    }

    fn lex_line(&mut self, context: Context) -> Result<Vec<Token>> {
        let mut tokens = Vec::new();
        while let Some(token) = self.lex_in_line(context)? {
            self.count_made(token.spot, 1)?;
            tokens.push(token);
        }
        Ok(tokens)
    }

    fn text_ahead(&self) -> &str {
        &self.files.source(self.frame.file).text()[self.frame.lexer.at..]
    }

    fn rest_of_line(&mut self) -> &str {
        self.frame.lexer.rest_of_line(self.files.source(self.frame.file).text())
    }

    /// Counts words that a macro has made, or that are read again. Each may become part of an object.
    fn count_made(&mut self, spot: Spot, words: usize) -> Result<()> {
        const WORD_STEPS: u64 = 12;
        self.files.spend(spot, WORD_STEPS * words as u64)
    }
}
