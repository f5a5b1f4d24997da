//! An XML file as a tree of elements that know where they stand. No entity is ever expanded.

use std::borrow::Cow;

use quick_xml::events::attributes::{AttrError, Attributes};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, escape};

use crate::limits::{self, Exceeded};
use crate::source::{Diagnostic, Loader, Result, Source};

pub struct Element<'a> {
    /// The start tag between its brackets, as a slice of the text.
    tag: &'a str,
    name_length: usize,
    pub children: Box<[Element<'a>]>,
}

pub struct Attribute<'a> {
    /// With XML's own escapes resolved.
    pub value: Cow<'a, str>,
    /// Of the value, into the text.
    pub offset: usize,
}

impl<'a> Element<'a> {
    pub fn name(&self) -> &'a str {
        &self.tag[..self.name_length]
    }

    pub fn is(&self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    /// Each attribute's name and value, in order.
    pub fn attributes(&self, source: &Source) -> Vec<(&'a str, Attribute<'a>)> {
        let mut all = Attributes::new(self.tag, self.name_length);
        let each = all.with_checks(false).flatten();
        each.filter_map(|found| Some((found.key.0, Attribute::new(source, found.value)?))).collect()
    }

    /// The first attribute with one of these names, in any letter case.
    pub fn attribute(&self, source: &Source, names: &[&str]) -> Option<Attribute<'a>> {
        let mut all = Attributes::new(self.tag, self.name_length);
        let wanted = |key: &str| names.iter().any(|name| name.eq_ignore_ascii_case(key));
        let found = all.with_checks(false).flatten().find(|attribute| wanted(attribute.key.0))?;
        Attribute::new(source, found.value)
    }
}

impl<'a> Attribute<'a> {
    fn new(source: &Source, raw: Cow<'a, str>) -> Option<Self> {
        let Cow::Borrowed(raw) = raw else { return None };
        let value = escape::unescape(raw).unwrap_or(Cow::Borrowed(raw));
        Some(Self { value, offset: source.offset_of(raw) })
    }
}

/// The XML parser, which can start afresh after a tag that is not XML.
struct Events<'a> {
    text: &'a str,
    /// Where `reader` started.
    base: usize,
    reader: Reader<&'a [u8]>,
}

impl<'a> Events<'a> {
    fn new(text: &'a str, base: usize) -> Self {
        let mut reader = Reader::from_str(&text[base..]);
        let config = reader.config_mut();
        // End tags are matched here, in any letter case.
        (config.check_end_names, config.allow_unmatched_ends) = (false, true);
        config.allow_dangling_amp = true;
        Self { text, base, reader }
    }

    fn offset(&self) -> usize {
        self.base + self.reader.buffer_position() as usize
    }

    /// Skips what was meant as a comment, such as `<-->` or `<-- text -->`, if that comes next.
    fn skip_near_comment(&mut self) -> bool {
        let rest = self.text.get(self.offset()..).unwrap_or_default();
        let starts =
            |start: &str| rest.get(..start.len()).is_some_and(|s| s.eq_ignore_ascii_case(start));
        let declaration = || ["<!--", "<![", "<!DOCTYPE"].into_iter().any(starts);
        if !(starts("<-") || starts("</-") || starts("<!") && !declaration()) {
            return false;
        }
        let Some(mut end) = rest.find('>') else { return false };
        // It may hold tags, if it is closed before the next comment opens.
        if starts("<--") && !rest[..end].ends_with('-') {
            let dashes = rest[end..].find("--").map(|at| end + at);
            end = dashes
                .filter(|&at| rest[at..].starts_with("-->") && !rest[..at].ends_with('<'))
                .map_or(end, |at| at + 2);
        }
        *self = Self::new(self.text, self.offset() + end + 1);
        true
    }

    /// The offset of the next start tag.
    fn next_element(&mut self) -> Option<usize> {
        loop {
            while self.skip_near_comment() {}
            let offset = self.offset();
            match self.reader.read_event().ok()? {
                Event::Start(_) | Event::Empty(_) => return Some(offset),
                Event::Eof => return None,
                _ => {}
            }
        }
    }
}

/// The text from the first start tag on, if the file starts as XML does and has one.
pub fn from_root(source: &Source) -> Option<&str> {
    let text = Some(source).filter(|source| is_markup(source))?.text();
    Some(&text[Events::new(text, 0).next_element()?..])
}

pub fn is_markup(source: &Source) -> bool {
    !source.is_binary() && source.text().trim_start().starts_with('<')
}

/// The root element.
pub fn parse<'a>(loader: &mut Loader, source: &'a Source) -> Result<Element<'a>> {
    let text = source.text();
    if let Some((offset, _)) = text.match_indices('<').nth(limits::ELEMENTS.most as usize) {
        return Err(source.at(offset, Exceeded(limits::ELEMENTS)));
    }
    let mut events = Events::new(text, 0);
    let mut open: Vec<(Element, Vec<Element>)> = Vec::new();
    loop {
        let offset = events.offset();
        if events.skip_near_comment() {
            loader.warn(source, offset, "this is read as a comment; XML's is `<!-- text -->`");
            continue;
        }
        let event = events.reader.read_event();
        let failed_at = events.base + events.reader.error_position() as usize;
        let complete = match event.map_err(|error| source.at(failed_at, error))? {
            Event::Start(tag) => {
                // A level of the scene takes two elements, and the outermost and innermost more.
                limits::NESTING
                    .check(open.len().saturating_sub(4) / 2)
                    .map_err(|e| source.at(offset, e))?;
                open.push((element(source, offset, &tag)?, Vec::new()));
                continue;
            }
            Event::Empty(tag) => element(source, offset, &tag)?,
            Event::End(tag) => match open.pop() {
                Some((element, children)) if element.is(tag.name().0) => {
                    Element { children: children.into(), ..element }
                }
                other => {
                    return Err(unclosed(source, offset, other, &format!("`</{}>`", tag.name().0)));
                }
            },
            Event::Eof => {
                return Err(unclosed(
                    source,
                    text.trim_end().len(),
                    open.pop(),
                    "the end of the file",
                ));
            }
            Event::Text(_) | Event::GeneralRef(_) | Event::CData(_) => {
                let stray = text[offset..events.offset()].trim_start();
                if !stray.is_empty() {
                    loader.warn(
                        source,
                        source.offset_of(stray),
                        "text between elements is ignored",
                    );
                }
                continue;
            }
            _ => continue,
        };
        let Some((_, siblings)) = open.last_mut() else {
            if let Some(offset) = events.next_element() {
                loader.warn(source, offset, "everything after the root element is ignored");
            }
            return Ok(complete);
        };
        siblings.push(complete);
    }
}

fn element<'a>(source: &'a Source, bracket: usize, tag: &BytesStart) -> Result<Element<'a>> {
    let start = bracket + 1;
    if let Some(error) = tag.attributes().find_map(Result::err) {
        let (at, message) = match error {
            AttrError::ExpectedEq(at) => (at, "expected `=` after an attribute's name, or `>`"),
            AttrError::ExpectedValue(at) | AttrError::UnquotedValue(at) => {
                (at, "expected a value in quotes")
            }
            AttrError::ExpectedQuote(at, _) => (at, "expected a closing quote"),
            AttrError::Duplicated(at, _) => (at, "this attribute is given twice"),
        };
        return Err(source.at(start + at, message));
    }
    let name_length = tag.name().0.len();
    let tag = source.text().get(start..start + name_length + tag.attributes_raw().len());
    let tag = tag.filter(|tag| name_length > 0 && tag.is_char_boundary(name_length));
    let tag = tag.ok_or_else(|| source.at(start, "expected an element's name"))?;
    Ok(Element { tag, name_length, children: Box::default() })
}

fn unclosed(
    source: &Source,
    offset: usize,
    open: Option<(Element, Vec<Element>)>,
    found: &str,
) -> Diagnostic {
    let expected = open.map_or("an element".to_owned(), |(element, _)| {
        let line = source.location(source.offset_of(element.tag)).line;
        format!("`</{}>` to close the element of line {line}", element.name())
    });
    source.at(offset, format!("expected {expected}, found {found}"))
}
