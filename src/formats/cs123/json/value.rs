//! JSON values that know where they stand. Each is a slice of the text, parsed when it is used.

use std::fmt;

use glam::{DVec3, Vec3};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::limits;
use crate::source::{Diagnostic, Result, Source, expected_number, parse_number};

#[derive(Clone, Copy)]
pub struct Value<'a> {
    source: &'a Source,
    text: &'a str,
}

pub struct Field<'a> {
    /// As written, and its offset.
    pub name: (&'a str, usize),
    /// The name in lower case.
    pub key: String,
    pub value: Value<'a>,
}

impl<'a> Value<'a> {
    /// The whole file, with its syntax checked.
    pub fn root(source: &'a Source) -> Result<Self> {
        check_size(source)?;
        let raw: &RawValue =
            serde_json::from_str(source.text()).map_err(|error| syntax_error(source, &error))?;
        Ok(Self { source, text: raw.get() })
    }

    pub fn offset(self) -> usize {
        self.source.offset_of(self.text)
    }

    /// An object's fields in order, less those that are `null`.
    pub fn fields(self) -> Result<Vec<Field<'a>>> {
        let Pairs(pairs) = self.parse("an object in `{ }`")?;
        let field = |(name, value): (&'a RawValue, &'a RawValue)| {
            let name = name.get().trim_matches('"');
            let (key, value) = (name.to_ascii_lowercase(), Self { text: value.get(), ..self });
            Field { name: (name, self.source.offset_of(name)), key, value }
        };
        Ok(pairs.into_iter().filter(|(_, value)| value.get() != "null").map(field).collect())
    }

    pub fn items(self) -> Result<Vec<Self>> {
        let items: Vec<&RawValue> = self.parse("a list in `[ ]`")?;
        Ok(items.into_iter().map(|item| Self { text: item.get(), ..self }).collect())
    }

    pub fn string(self) -> Result<String> {
        self.parse("a string")
    }

    /// A number, which may be in quotes.
    pub fn number(self) -> Result<f64> {
        let text = self.text.trim_matches('"').trim();
        parse_number(text).map_err(|_| self.error(expected_number("this value", text)))
    }

    pub fn numbers<const N: usize>(self) -> Result<[f64; N]> {
        let numbers = self.items()?.into_iter().map(Self::number).collect::<Result<Vec<_>>>()?;
        numbers.try_into().map_err(|found: Vec<f64>| {
            let hint =
                if found.len() > N { "; a decimal comma splits a number in two" } else { "" };
            self.error(format!("expected {N} numbers, found {}{hint}", found.len()))
        })
    }

    pub fn vector(self) -> Result<DVec3> {
        self.numbers().map(DVec3::from_array)
    }

    pub fn color(self) -> Result<Vec3> {
        Ok(self.vector()?.as_vec3())
    }

    pub fn error(self, message: impl fmt::Display) -> Diagnostic {
        self.source.at(self.offset(), message)
    }

    fn parse<T: Deserialize<'a>>(self, what: &str) -> Result<T> {
        serde_json::from_str(self.text).map_err(|_| self.error(format!("expected {what}")))
    }
}

/// An object's names and values, unparsed.
struct Pairs<'a>(Vec<(&'a RawValue, &'a RawValue)>);

impl<'a> Deserialize<'a> for Pairs<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Pairs(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Pairs<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(pair) = map.next_entry()? {
            self.0.push(pair);
        }
        Ok(self)
    }
}

/// Refuses a file that is too deep or too long before any of it is parsed.
fn check_size(source: &Source) -> Result<()> {
    let (mut depth, mut values, mut in_string) = (0_usize, 0_usize, false);
    let mut bytes = source.text().bytes().enumerate();
    while let Some((offset, byte)) = bytes.next() {
        let within = match byte {
            b'"' => {
                in_string = !in_string;
                continue;
            }
            b'\\' => {
                bytes.next();
                continue;
            }
            b']' | b'}' if !in_string => {
                depth = depth.saturating_sub(1);
                continue;
            }
            b'[' | b'{' if !in_string => {
                depth += 1;
                // A level of the scene takes a list and an object, and the innermost more.
                limits::NESTING.check(depth.saturating_sub(4) / 2)
            }
            b',' if !in_string => {
                values += 1;
                limits::ELEMENTS.check(values)
            }
            _ => continue,
        };
        within.map_err(|limit| source.at(offset, limit))?;
    }
    Ok(())
}

fn syntax_error(source: &Source, error: &serde_json::Error) -> Diagnostic {
    let text = source.text();
    let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    let offset =
        text.floor_char_boundary(if error.is_eof() { text.trim_end().len() } else { offset });
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    let hint = match text.as_bytes()[offset.saturating_sub(2)..] {
        [b'0'..=b'9', b',', b'0'..=b'9', ..] => "; a decimal comma must be a point",
        _ if cause.contains("escape") => "; write `/` in paths, and save the file as UTF-8",
        _ if text[offset..].starts_with(['/', '#']) => "; JSON has no comments",
        _ if text[offset..].starts_with("```") => "; remove the Markdown fence round the JSON",
        _ if text[offset..].starts_with(['}', ']']) && text[..offset].trim_end().ends_with(',') => {
            "; JSON allows no comma after the last item"
        }
        _ if text[offset..].starts_with(['N', 'I']) => "; JSON has no NaN or infinity",
        _ if text[offset..].starts_with(['.', '+']) => "; a JSON number starts with a digit or `-`",
        _ => "",
    };
    source.at(offset, format!("invalid JSON: {cause}{hint}"))
}
