//! The stream of tokens that the parsers see, and the scopes and calls behind it.

use std::cell::RefCell;
use std::collections::HashSet;
use std::rc::Rc;

use super::files::Library;
use super::lexer::{Directive, Kind, Script, Symbol, Symbols};
use super::value::{Array, Macro, Slot, Value};
use crate::formats::pov::reader::Reader;
use crate::limits;
pub(super) use crate::limits::Work;
use crate::scene::Location;
use crate::source::{Result, Source};

/// About what a block such as `finish { }` stores, in bytes.
const BLOCK_BYTES: usize = 320;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Place {
    pub script: u32,
    pub offset: u32,
}

#[derive(Clone)]
pub enum Seen {
    End,
    Number(f64),
    /// A word that is no identifier: a keyword or a mistake.
    Word(Rc<str>),
    Mark(u8),
    /// A string, or what an identifier stands for.
    Value(Value),
}

pub struct Token {
    pub seen: Seen,
    pub at: Place,
    pub symbol: Option<Symbol>,
    pub(super) slot: Option<Slot>,
}

/// A file or a macro that is running. Each is a scope.
pub struct Frame {
    pub script: Rc<Script>,
    pub number: u32,
    pub next: u32,
    /// The macro, and where it was called.
    pub call: Option<(Symbol, Place)>,
    pub locals: Vec<Symbol>,
    pub loops: Vec<Loop>,
}

/// A `#for` that is running.
pub struct Loop {
    pub opener: u32,
    pub body: u32,
    pub counter: Slot,
    pub last: f64,
    pub step: f64,
}

#[derive(Default)]
pub struct Machine {
    pub version: f64,
    pub work: Work,
    /// The last token that was taken.
    pub at: Place,
    pub(super) symbols: Symbols,
    pub(super) scripts: Vec<Rc<Script>>,
    pub(super) frames: Vec<Frame>,
    /// For each symbol, its slots by rising scope.
    pub(super) bindings: Vec<Vec<(usize, Slot)>>,
    pub(super) peeked: Option<Token>,
    /// While a value is being declared: how many frames there were at its start.
    pub(super) barrier: usize,
    /// The states of `rand`'s streams.
    pub(super) streams: Vec<u32>,
    pub(super) library: Library,
    nesting: u32,
    pub(super) warned: HashSet<String>,
}

impl Machine {
    pub fn source(&self, at: Place) -> &Source {
        &self.scripts[at.script as usize].source
    }

    pub fn location(&self, at: Place) -> Location {
        self.source(at).location(at.offset as usize)
    }

    pub(super) fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the scene's own frame stays")
    }

    pub(super) fn slot(&self, symbol: Symbol) -> Option<&Slot> {
        Some(&self.bindings.get(symbol as usize)?.last()?.1)
    }

    pub fn lookup(&mut self, name: &str) -> Option<Value> {
        let symbol = self.symbols.intern(name);
        Some(self.slot(symbol)?.borrow().clone())
    }

    /// The next token of the running frame as it is written.
    pub(super) fn raw(&self) -> Option<Kind> {
        let frame = self.frames.last()?;
        Some(frame.script.lexemes.get(frame.next as usize)?.kind)
    }

    /// Makes `slot` the symbol's in this scope, which is an index into the frames.
    pub(super) fn bind(&mut self, symbol: Symbol, scope: usize, slot: Slot) {
        let length = self.bindings.len().max(symbol as usize + 1);
        self.bindings.resize_with(length, Vec::new);
        let slots = &mut self.bindings[symbol as usize];
        let after = slots.partition_point(|bound| bound.0 <= scope);
        slots.insert(after, (scope, slot));
        if let Some(frame) = self.frames.get_mut(scope).filter(|_| scope > 0) {
            frame.locals.push(symbol);
        }
    }

    /// `#local` names a scope. `#declare` takes the innermost that has the symbol, or the outermost.
    pub(super) fn assign(&mut self, symbol: Symbol, scope: Option<usize>, value: Value) -> Slot {
        let slots = self.bindings.get(symbol as usize).map_or(&[][..], Vec::as_slice);
        if let Some((_, slot)) = slots.iter().rfind(|bound| scope.is_none_or(|s| s == bound.0)) {
            *slot.borrow_mut() = value;
            return slot.clone();
        }
        let slot = Rc::new(RefCell::new(value));
        self.bind(symbol, scope.unwrap_or(0), slot.clone());
        slot
    }

    pub(super) fn enter(&mut self, number: u32, next: u32, call: Option<(Symbol, Place)>) {
        let script = self.scripts[number as usize].clone();
        self.frames.push(Frame { script, number, next, call, locals: vec![], loops: vec![] });
    }

    /// The scene's own frame stays.
    pub(super) fn leave(&mut self) {
        let scope = self.frames.len() - 1;
        let Some(frame) = self.frames.pop_if(|_| scope > 0) else { return };
        for symbol in frame.locals {
            self.bindings[symbol as usize].pop_if(|bound| bound.0 >= scope);
        }
    }

    /// Whether the next token must wait until the declaration in hand is made: it may use the
    /// identifier, or end its scope. A conditional may go on with the value, unless `strict`.
    fn is_barred(&self, strict: bool) -> bool {
        use Directive::*;
        let (Some(frame), true) = (self.frames.last(), self.frames.len() <= self.barrier) else {
            return false;
        };
        match self.raw() {
            None => true,
            Some(Kind::Directive(End, links)) if !strict => {
                matches!(frame.script.directive(links.block), Some((While | For | Macro, _)))
            }
            Some(Kind::Directive(If | Else | Elseif | Switch | Case | Range, _)) => strict,
            Some(Kind::Directive(..)) => true,
            Some(Kind::Word(symbol)) => {
                self.slot(symbol).is_some_and(|slot| matches!(*slot.borrow(), Value::Macro(_)))
            }
            _ => false,
        }
    }
}

impl Reader<'_> {
    pub fn peek(&mut self) -> Result<&Seen> {
        self.fill(None)?;
        Ok(self.machine.peeked.as_ref().map_or(&Seen::End, |token| &token.seen))
    }

    /// Like [`Self::peek`], where a value may be complete. What must wait looks like the end.
    pub fn glance(&mut self, strict: bool) -> Result<&Seen> {
        self.fill(Some(strict))?;
        Ok(self.machine.peeked.as_ref().map_or(&Seen::End, |token| &token.seen))
    }

    pub fn take(&mut self) -> Result<Token> {
        self.fill(None)?;
        let end = Token { seen: Seen::End, at: self.machine.at, symbol: None, slot: None };
        let token = self.machine.peeked.take().unwrap_or(end);
        self.machine.at = token.at;
        Ok(token)
    }

    /// Runs the scene up to its next token.
    fn fill(&mut self, glancing: Option<bool>) -> Result<()> {
        while self.machine.peeked.is_none() {
            if glancing.is_some_and(|strict| self.machine.is_barred(strict)) {
                break;
            }
            let is_last = self.machine.frames.len() == 1;
            let frame = self.machine.frame();
            let Some(&lexeme) = frame.script.lexemes.get(frame.next as usize) else {
                if is_last {
                    break;
                }
                self.machine.leave();
                continue;
            };
            frame.next += 1;
            let at = Place { script: frame.number, offset: lexeme.offset };
            let is_new = frame.next > frame.script.tokens_run.get();
            if is_new {
                frame.script.tokens_run.set(frame.next);
            }
            let (mut symbol, mut slot) = (None, None);
            let seen = match lexeme.kind {
                Kind::Number(number) => Seen::Number(number),
                Kind::Mark(mark) => Seen::Mark(mark),
                Kind::Text(index) => {
                    Seen::Value(Value::Text(frame.script.strings[index as usize][0].clone()))
                }
                Kind::Directive(directive, links) => {
                    self.aside(at, |reader| reader.obey(directive, links))?;
                    continue;
                }
                Kind::Word(word) => {
                    (symbol, slot) = (Some(word), self.machine.slot(word).cloned());
                    let value = slot.as_ref().map(|slot| slot.borrow().clone());
                    match value {
                        None => Seen::Word(self.machine.symbols.names[word as usize].clone()),
                        Some(Value::Macro(called)) => {
                            self.aside(at, |reader| reader.call(&called))?;
                            continue;
                        }
                        Some(array @ Value::Array(_)) if self.next_is(b'[') => {
                            slot = None;
                            let item = self.aside(at, |reader| reader.element(array))?;
                            let unset = || self.error_at(at, "this element has no value yet");
                            Seen::Value(item.ok_or_else(unset)?)
                        }
                        Some(Value::Function(function)) => {
                            super::internal::omission(&function)
                                .inspect(|say| self.warn_at(at, say));
                            Seen::Value(Value::Function(function))
                        }
                        Some(value) => Seen::Value(value),
                    }
                }
            };
            self.machine.work.spend(1).map_err(|limit| self.refusal(at, limit))?;
            if is_new {
                self.machine.work.note_new_words(1);
            }
            self.machine.peeked = Some(Token { seen, at, symbol, slot });
        }
        Ok(())
    }

    /// Runs what starts at `at` in the middle of another statement.
    fn aside<T>(&mut self, at: Place, run: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let before = std::mem::replace(&mut self.machine.at, at);
        // A directive or a call takes as long as a few tokens.
        self.spend(3)?;
        let result = self.nested(run)?;
        self.machine.at = before;
        Ok(result)
    }

    /// Every recursion of the parsers goes through here. Inside, no declaration is in hand.
    pub fn nested<T>(&mut self, run: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.machine.nesting += 1;
        self.within(limits::POV_NESTING.check(self.machine.nesting))?;
        let barrier = std::mem::take(&mut self.machine.barrier);
        let result = run(self);
        self.machine.barrier = barrier;
        self.machine.nesting -= 1;
        result
    }

    pub(super) fn next_is(&self, mark: u8) -> bool {
        self.machine.peeked.is_none() && self.machine.raw() == Some(Kind::Mark(mark))
    }

    /// Reads subscripts for as long as there is an array to take them.
    pub(super) fn element(&mut self, mut value: Value) -> Result<Option<Value>> {
        while let (Value::Array(array), true) = (&value, self.next_is(b'[')) {
            let index = self.subscripts(array)?;
            let Some(item) = array.items[index].clone() else { return Ok(None) };
            value = item;
        }
        Ok(Some(value))
    }

    pub(super) fn subscripts(&mut self, array: &Array) -> Result<usize> {
        let mut index = 0;
        for &size in &array.sizes {
            self.expect(b'[')?;
            let wanted = (self.float()? + 1e-8).trunc();
            if !(0.0..size as f64).contains(&wanted) {
                return Err(self.error(format!("the index {wanted} is outside an array of {size}")));
            }
            self.expect(b']')?;
            index = index * size + wanted as usize;
        }
        Ok(index)
    }

    fn call(&mut self, called: &Macro) -> Result<()> {
        let at = self.machine.at;
        self.expect(b'(')?;
        let mut arguments = Vec::new();
        while !self.eat(b')')? {
            let is_alone = [b',', b')'].map(|mark| Some(Kind::Mark(mark)));
            let is_alone = is_alone.contains(&self.machine.raw());
            let shared = self.machine.peeked.take_if(|token| is_alone && token.slot.is_some());
            arguments.push(match shared.and_then(|token| token.slot) {
                Some(slot) => slot,
                None => Rc::new(RefCell::new(self.value()?)),
            });
            self.comma()?;
            // The values are counted only for the message.
            if arguments.len() > called.parameters.len() {
                self.allocate(2 * size_of::<Value>())?;
            }
        }
        let (wanted, given) = (called.parameters.len(), arguments.len());
        if wanted != given {
            let name = &self.machine.symbols.names[called.name as usize];
            return Err(self.error_at(at, format!("`{name}` takes {wanted} values, not {given}")));
        }
        let scope = self.machine.frames.len();
        limits::POV_CALLS.check(scope).map_err(|limit| self.error_at(at, limit))?;
        self.machine.enter(called.script, called.start, Some((called.name, at)));
        for (&parameter, slot) in called.parameters.iter().zip(arguments) {
            self.machine.bind(parameter, scope, slot);
        }
        Ok(())
    }

    pub fn eat(&mut self, mark: u8) -> Result<bool> {
        let found = matches!(self.peek()?, Seen::Mark(next) if *next == mark);
        if found {
            self.take()?;
        }
        Ok(found)
    }

    /// Nearly every comma may be left out.
    pub fn comma(&mut self) -> Result<()> {
        self.eat(b',').map(drop)
    }

    pub fn expect(&mut self, mark: u8) -> Result<()> {
        if self.eat(mark)? { Ok(()) } else { self.expected(format!("`{}`", char::from(mark))) }
    }

    /// The next token if it is a keyword. It is not taken.
    pub fn keyword(&mut self) -> Result<Option<Rc<str>>> {
        Ok(match self.peek()? {
            Seen::Word(word) => Some(word.clone()),
            _ => None,
        })
    }

    /// Takes the next token if it is one of these keywords.
    pub fn one_of(&mut self, words: &[&'static str]) -> Result<Option<&'static str>> {
        let next = self.keyword()?;
        let found = words.iter().copied().find(|word| next.as_deref() == Some(word));
        if found.is_some() {
            self.take()?;
        }
        Ok(found)
    }

    pub fn eat_word(&mut self, word: &'static str) -> Result<bool> {
        Ok(self.one_of(&[word])?.is_some())
    }

    /// Takes the next token if it is an identifier that `pick` accepts.
    pub fn identifier<T>(&mut self, pick: impl FnOnce(&Value) -> Option<T>) -> Result<Option<T>> {
        let Seen::Value(value) = self.peek()? else { return Ok(None) };
        let picked = pick(value);
        if picked.is_some() {
            self.take()?;
        }
        Ok(picked)
    }

    /// The identifier that the next token was written as.
    pub fn peeked_name(&self) -> Option<Rc<str>> {
        Some(self.machine.symbols.names[self.machine.peeked.as_ref()?.symbol? as usize].clone())
    }

    /// Reads `{`, and then runs `body`, which reads the `}`.
    pub fn braced<T>(&mut self, body: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.expect(b'{')?;
        self.allocate(BLOCK_BYTES)?;
        self.nested(body)
    }

    /// Reads keywords up to `close`. `item` reads what follows one, or says that it is not its own.
    pub fn items(
        &mut self,
        (what, close): (&str, u8),
        mut item: impl FnMut(&mut Self, &str) -> Result<bool>,
    ) -> Result<()> {
        loop {
            let token = self.take()?;
            match &token.seen {
                Seen::Mark(mark) if *mark == close => return Ok(()),
                Seen::Mark(b',' | b';') => continue,
                Seen::Word(word) if item(self, word)? => continue,
                _ => {}
            }
            let wanted = format!("a keyword of `{what}` or `{}`", char::from(close));
            return Err(self.unexpected(&token, wanted));
        }
    }

    /// Passes a block that is not used. Directives in it are still obeyed.
    pub fn skip_block(&mut self) -> Result<()> {
        self.braced(Self::skip_rest)
    }

    pub fn skip_rest(&mut self) -> Result<()> {
        let mut depth = 1;
        while depth > 0 {
            match self.take()?.seen {
                Seen::Mark(b'{') => depth += 1,
                Seen::Mark(b'}') => depth -= 1,
                Seen::End => return self.expected("`}`"),
                _ => {}
            }
        }
        Ok(())
    }
}
