//! String expressions.

use std::rc::Rc;

use super::lexer::Kind;
use super::stream::Seen;
use super::value::Value;
use crate::formats::pov::reader::Reader;
use crate::limits;
use crate::source::Result;

#[rustfmt::skip]
const FUNCTIONS: [&str; 9] =
    ["concat", "str", "vstr", "chr", "substr", "strlwr", "strupr", "datetime", "input_file_name"];

/// The number that `text` starts with, or 0.
pub fn leading_number(text: &str) -> f64 {
    let text = text.trim_start();
    let length = text.bytes().take(64).take_while(|byte| b"+-.0123456789eE".contains(byte)).count();
    (1..=length).rev().find_map(|end| text[..end].parse().ok()).unwrap_or(0.0)
}

/// A negative width pads with zeros, and a negative precision means six digits.
fn formatted(number: f64, [width, precision]: [f64; 2]) -> String {
    let digits = if precision < 0.0 { 6 } else { precision.min(100.0) as usize };
    let least = width.abs().min(100.0) as usize;
    if width < 0.0 {
        format!("{number:0least$.digits$}")
    } else {
        format!("{number:least$.digits$}")
    }
}

impl Reader<'_> {
    pub fn starts_string(&mut self) -> Result<bool> {
        Ok(match self.peek()? {
            Seen::Value(Value::Text(_)) => true,
            Seen::Word(word) => FUNCTIONS.contains(&&**word),
            _ => false,
        })
    }

    pub fn string(&mut self) -> Result<Rc<str>> {
        let token = self.take()?;
        let text = match &token.seen {
            Seen::Value(Value::Text(text)) => text.clone(),
            Seen::Word(word) if &**word == "input_file_name" => {
                let path = &self.machine.scripts[0].source.path;
                path.file_name().unwrap_or_default().to_string_lossy().into()
            }
            Seen::Word(word) if FUNCTIONS.contains(&&**word) => {
                self.expect(b'(')?;
                let text = self.nested(|reader| reader.string_function(word))?;
                self.expect(b')')?;
                // Formatting a number takes about a step for each digit.
                let is_formatted = matches!(&**word, "str" | "vstr" | "datetime");
                self.spend(8 + if is_formatted { 2 * text.len() as u64 } else { 0 })?;
                text.into()
            }
            _ => return Err(self.unexpected(&token, "a string")),
        };
        self.spend(text.len() as u64 / 8).map(|()| text)
    }

    /// In a file's name, a backslash stands for itself.
    pub fn file_name(&mut self) -> Result<Rc<str>> {
        if let (None, Some(Kind::Text(index))) = (&self.machine.peeked, self.machine.raw()) {
            let written = self.machine.frame().script.strings[index as usize][1].clone();
            return self.take().map(|_| written);
        }
        self.string()
    }

    fn string_function(&mut self, word: &str) -> Result<String> {
        Ok(match word {
            "concat" => {
                let mut all = String::new();
                while self.starts_string()? {
                    all += &self.string()?;
                    self.within(limits::POV_STRING.check(all.len()))?;
                    self.comma()?;
                }
                all
            }
            "str" => formatted(self.floats::<1>()?[0], self.floats()?),
            "vstr" => {
                let count = (self.floats::<1>()?[0] as usize).clamp(2, 5);
                let vector = self.expression()?.promoted(count);
                self.comma()?;
                let separator = self.string()?;
                self.comma()?;
                let layout = self.floats()?;
                let text =
                    vector.parts.map(|part| formatted(part, layout))[..count].join(&separator);
                self.within(limits::POV_STRING.check(text.len()))?;
                text
            }
            "chr" => char::from_u32(self.float()? as u32).unwrap_or('?').into(),
            "strlwr" => self.string()?.to_ascii_lowercase(),
            "strupr" => self.string()?.to_ascii_uppercase(),
            "substr" => {
                let text = self.string()?;
                self.comma()?;
                let [first, count] = self.floats()?.map(|number| number as usize);
                if first == 0 || (first - 1).saturating_add(count) > text.chars().count() {
                    return Err(self.error("`substr` reaches outside its string"));
                }
                text.chars().skip(first - 1).take(count).collect()
            }
            _ => {
                let [days] = self.floats()?;
                let layout = match self.starts_string()? {
                    true => self.string()?,
                    false => "%Y-%m-%d %H:%M:%SZ".into(),
                };
                date(days, &layout)
            }
        })
    }
}

/// Days since 2000 in the numeric fields of `strftime`.
fn date(days: f64, layout: &str) -> String {
    let seconds = (days.clamp(0.0, 36_500.0) * 86_400.0).round() as u32;
    let (mut day, mut month) = (seconds / 86_400, 0_u32);
    loop {
        let february = 28 + u32::from((month / 12).is_multiple_of(4));
        let length = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month as usize % 12];
        if day < length {
            break;
        }
        (day, month) = (day - length, month + 1);
    }
    let fields = [
        ("%Y", 2000 + month / 12),
        ("%y", month / 12),
        ("%m", month % 12 + 1),
        ("%d", day + 1),
        ("%H", seconds / 3600 % 24),
        ("%M", seconds / 60 % 60),
        ("%S", seconds % 60),
    ];
    fields.iter().fold(layout.to_owned(), |text, (key, n)| text.replace(key, &format!("{n:02}")))
}
