//! A file as tokens, with each conditional and loop linked to its other parts.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use crate::limits;
use crate::source::{Result, Source, suggestion};

pub type Symbol = u32;

/// Every word that has been seen, numbered.
#[derive(Default)]
pub struct Symbols {
    numbers: HashMap<Rc<str>, Symbol>,
    pub names: Vec<Rc<str>>,
}

impl Symbols {
    pub fn intern(&mut self, word: &str) -> Symbol {
        if let Some(&known) = self.numbers.get(word) {
            return known;
        }
        let symbol = self.names.len() as Symbol;
        self.names.push(word.into());
        self.numbers.insert(self.names[symbol as usize].clone(), symbol);
        symbol
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[rustfmt::skip]
pub enum Directive {
    Declare, Local, Undef, Include, Version, Default, Macro,
    If, Ifdef, Ifndef, Elseif, Else, Switch, Case, Range, Break, While, For, End,
    Message, Warning, Error, Fopen, Fclose, Read, Write,
}

#[rustfmt::skip]
const DIRECTIVES: [(&str, Directive); 28] = {
    use Directive::*;
    [
        ("declare", Declare), ("local", Local), ("end", End), ("if", If), ("else", Else),
        ("undef", Undef), ("include", Include), ("version", Version), ("default", Default),
        ("macro", Macro), ("ifdef", Ifdef), ("ifndef", Ifndef), ("elseif", Elseif),
        ("switch", Switch), ("case", Case), ("range", Range), ("break", Break), ("while", While),
        ("for", For), ("debug", Message), ("render", Message), ("statistics", Message),
        ("warning", Warning), ("error", Error), ("fopen", Fopen), ("fclose", Fclose),
        ("read", Read), ("write", Write),
    ]
};

/// The marks of two characters.
pub const AT_MOST: u8 = b'l';
pub const AT_LEAST: u8 = b'g';
pub const UNEQUAL: u8 = b'n';
/// A link that leads nowhere.
pub const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Number(f64),
    /// An index into [`Script::strings`].
    Text(u32),
    Word(Symbol),
    Mark(u8),
    Directive(Directive, Links),
}

/// Indices of other tokens.
#[derive(Clone, Copy, PartialEq)]
pub struct Links {
    /// The next branch of the same block, or its `#end`.
    pub next: u32,
    /// For a directive that opens a block, its `#end`. For any other, the one that opened it.
    pub block: u32,
}

#[derive(Clone, Copy)]
pub struct Lexeme {
    pub kind: Kind,
    pub offset: u32,
}

pub struct Script {
    pub source: Source,
    pub lexemes: Vec<Lexeme>,
    /// Each with its escapes worked out, and as it is written.
    pub strings: Vec<[Rc<str>; 2]>,
    /// The index after the furthest token that has run.
    pub tokens_run: Cell<u32>,
}

impl Script {
    pub fn new(source: Source, symbols: &mut Symbols) -> Result<Self> {
        let (mut lexemes, mut strings) = (Vec::new(), Vec::new());
        let (text, mut at) = (source.text(), 0);
        let bytes = text.as_bytes();
        loop {
            at = skip_blanks(&source, at)?;
            let (start, Some(&first)) = (at, bytes.get(at)) else { break };
            let second = bytes.get(at + 1).copied().unwrap_or(0);
            let kind = match first {
                _ if first.is_ascii_digit() || first == b'.' && second.is_ascii_digit() => {
                    at = number_end(bytes, at);
                    Kind::Number(text[start..at].parse().unwrap_or(0.0))
                }
                b'a'..=b'z' | b'A'..=b'Z' | b'_' => {
                    at = word_end(bytes, at);
                    Kind::Word(symbols.intern(&text[start..at]))
                }
                b'#' => {
                    let name = skip_blanks(&source, at + 1)?;
                    at = word_end(bytes, name);
                    match DIRECTIVES.iter().find(|known| known.0 == &text[name..at]) {
                        Some(known) => Kind::Directive(known.1, Links { next: NONE, block: NONE }),
                        // POV-Ray passes over a stray one.
                        None if at == name => continue,
                        None => {
                            let word = &text[name..at];
                            let hint = suggestion(word, DIRECTIVES.map(|known| known.0));
                            return Err(
                                source.at(start, format!("`#{word}` is no directive{hint}"))
                            );
                        }
                    }
                }
                b'"' => {
                    at = string_end(bytes, at)
                        .ok_or_else(|| source.at(start, "this string has no closing quote"))?;
                    let written = &text[start + 1..at - 1];
                    strings.push([unescaped(written).into(), written.into()]);
                    Kind::Text(strings.len() as u32 - 1)
                }
                b'<' | b'>' | b'!' if second == b'=' => {
                    at += 2;
                    Kind::Mark(match first {
                        b'<' => AT_MOST,
                        b'>' => AT_LEAST,
                        _ => UNEQUAL,
                    })
                }
                _ => {
                    at = text.ceil_char_boundary(at + 1);
                    Kind::Mark(first)
                }
            };
            limits::POV_TOKENS.check(lexemes.len()).map_err(|limit| source.at(start, limit))?;
            lexemes.push(Lexeme { kind, offset: start as u32 });
        }
        link(&mut lexemes, &source)?;
        Ok(Self { source, lexemes, strings, tokens_run: Cell::new(0) })
    }

    /// The `#while`s whose bodies hold the token at `index`, the innermost first, by their offsets.
    pub fn whiles_around(&self, index: u32) -> impl Iterator<Item = u32> {
        let before = self.lexemes.iter().take(index as usize).rev();
        before.filter_map(move |lexeme| match lexeme.kind {
            Kind::Directive(Directive::While, links) if links.block + 1 >= index => {
                Some(lexeme.offset)
            }
            _ => None,
        })
    }

    pub fn directive(&self, index: u32) -> Option<(Directive, Links)> {
        match self.lexemes.get(index as usize)?.kind {
            Kind::Directive(directive, links) => Some((directive, links)),
            _ => None,
        }
    }
}

/// Passes spaces and comments. Block comments nest.
fn skip_blanks(source: &Source, mut at: usize) -> Result<usize> {
    let bytes = source.text().as_bytes();
    let (mut depth, mut opened) = (0, at);
    while at < bytes.len() {
        match (bytes[at], bytes.get(at + 1)) {
            (b'/', Some(b'*')) => {
                opened = if depth == 0 { at } else { opened };
                (depth, at) = (depth + 1, at + 2);
            }
            (b'*', Some(b'/')) if depth > 0 => (depth, at) = (depth - 1, at + 2),
            (b'/', Some(b'/')) if depth == 0 => {
                at += bytes[at..].iter().take_while(|&&byte| byte != b'\n').count();
            }
            (byte, _) if depth > 0 || byte <= b' ' => at += 1,
            _ => break,
        }
    }
    if depth > 0 { Err(source.at(opened, "this comment has no `*/`")) } else { Ok(at) }
}

fn word_end(bytes: &[u8], mut at: usize) -> usize {
    while at < bytes.len() && (bytes[at].is_ascii_alphanumeric() || bytes[at] == b'_') {
        at += 1;
    }
    at
}

fn number_end(bytes: &[u8], start: usize) -> usize {
    let digits = |mut at: usize| {
        while at < bytes.len() && bytes[at].is_ascii_digit() {
            at += 1;
        }
        at
    };
    let mut at = digits(start);
    if bytes.get(at) == Some(&b'.') {
        at = digits(at + 1);
    }
    match bytes[at..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(at + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(at + 2),
        _ => at,
    }
}

fn string_end(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += 1;
        match bytes.get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 1,
            _ => {}
        }
    }
}

fn unescaped(written: &str) -> String {
    let (mut text, mut rest) = (String::new(), written.chars());
    while let Some(c) = rest.next() {
        text.push(match if c == '\\' { rest.next() } else { None } {
            None => c,
            Some('n') => '\n',
            Some('t') => '\t',
            Some('r') => '\r',
            Some('a' | 'b' | 'f' | 'v' | '0') => ' ',
            Some('u') => {
                let digits: String = rest.by_ref().take(4).collect();
                u32::from_str_radix(&digits, 16).ok().and_then(char::from_u32).unwrap_or('?')
            }
            Some(other) => other,
        });
    }
    text
}

fn link(lexemes: &mut [Lexeme], source: &Source) -> Result<()> {
    use Directive::*;
    fn links(lexemes: &mut [Lexeme], at: u32, change: impl FnOnce(&mut Links)) {
        if let Kind::Directive(_, links) = &mut lexemes[at as usize].kind {
            change(links);
        }
    }
    // For each open block: its first directive, its latest branch, and what a `#break` leaves.
    let mut open: Vec<[u32; 3]> = Vec::new();
    for at in 0..lexemes.len() as u32 {
        let Lexeme { kind: Kind::Directive(directive, _), offset } = lexemes[at as usize] else {
            continue;
        };
        let breakable = open.last().map_or(NONE, |block| block[2]);
        match directive {
            If | Ifdef | Ifndef => open.push([at, at, breakable]),
            Switch | While | For | Macro => open.push([at; 3]),
            Break => links(lexemes, at, |links| links.block = breakable),
            Elseif | Else | Case | Range | End => {
                let stray = || source.at(offset as usize, "no directive opens a block for this");
                let [first, latest, _] = open.pop().ok_or_else(stray)?;
                links(lexemes, latest, |links| links.next = at);
                links(lexemes, at, |links| links.block = first);
                match directive {
                    End => links(lexemes, first, |links| links.block = at),
                    _ => open.push([first, at, breakable]),
                }
            }
            _ => {}
        }
    }
    match open.last() {
        Some(block) => {
            Err(source.at(lexemes[block[0] as usize].offset as usize, "this has no `#end`"))
        }
        None => Ok(()),
    }
}
