//! A DXF file's pairs of a group code and a value, gathered into records.

use std::fmt::Display;

use glam::DVec3;

use crate::scene::Location;
use crate::source::{Diagnostic, Result, Source, expected_number, parse_number};

#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub code: i32,
    pub value: &'a str,
    /// Of the value.
    offset: usize,
}

/// A pair with code 0, which names the record's kind, and the pairs up to the next such.
pub struct Record<'a> {
    pub source: &'a Source,
    /// In upper case.
    pub kind: String,
    pub offset: usize,
    pub pairs: Vec<Pair<'a>>,
}

pub struct Records<'a> {
    source: &'a Source,
    at: usize,
    /// The pair that ended the last record.
    ahead: Option<Pair<'a>>,
}

impl<'a> Records<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, at: 0, ahead: None }
    }

    fn line(&mut self) -> Option<(&'a str, usize)> {
        crate::limits::checkpoint();
        let start = self.at;
        let line = self.source.text()[start..].split_inclusive('\n').next()?;
        self.at += line.len();
        Some((line.trim(), start))
    }

    /// The next pair that is not a comment.
    pub fn pair(&mut self) -> Result<Option<Pair<'a>>> {
        while let Some((word, start)) = self.line() {
            if word.is_empty() {
                continue;
            }
            let fault = format_args!("expected a group code, found `{word}`");
            let code = word.parse().map_err(|_| self.source.at(start, fault))?;
            let Some((value, offset)) = self.line() else {
                return Err(self.source.at(start, "the file ends after a group code"));
            };
            if code != 999 {
                return Ok(Some(Pair { code, value, offset }));
            }
        }
        Ok(None)
    }

    /// The next record; `None` at `EOF` or the end of the file.
    pub fn record(&mut self) -> Result<Option<Record<'a>>> {
        let head = if self.ahead.is_some() { self.ahead.take() } else { self.pair()? };
        let Some(head) = head.filter(|head| !head.value.eq_ignore_ascii_case("EOF")) else {
            return Ok(None);
        };
        let mut pairs = Vec::new();
        while let Some(pair) = self.pair()? {
            if pair.code == 0 {
                self.ahead = Some(pair);
                break;
            }
            pairs.push(pair);
        }
        let kind = head.value.to_ascii_uppercase();
        Ok(Some(Record { source: self.source, kind, offset: head.offset, pairs }))
    }
}

impl<'a> Record<'a> {
    fn find(&self, code: i32) -> Option<&Pair<'a>> {
        self.pairs.iter().find(|pair| pair.code == code)
    }

    pub fn has(&self, code: i32) -> bool {
        self.find(code).is_some()
    }

    /// Empty if the code is absent.
    pub fn text(&self, code: i32) -> &'a str {
        self.find(code).map_or("", |pair| pair.value)
    }

    pub fn parse(&self, pair: &Pair) -> Result<f64> {
        let fault = || expected_number(&format!("code {}", pair.code), pair.value);
        parse_number(pair.value).map_err(|_| self.source.at(pair.offset, fault()))
    }

    pub fn number_or(&self, code: i32, default: f64) -> Result<f64> {
        self.find(code).map_or(Ok(default), |pair| self.parse(pair))
    }

    /// 0 if the code is absent.
    pub fn whole(&self, code: i32) -> Result<i64> {
        Ok(self.number_or(code, 0.0)? as i64)
    }

    /// The point whose x has this code; y's and z's are 10 and 20 higher.
    pub fn point(&self, code: i32) -> Result<DVec3> {
        let axis = |step| self.number_or(code + step, 0.0);
        Ok(DVec3::new(axis(0)?, axis(10)?, axis(20)?))
    }

    /// The values of every pair with this code.
    pub fn numbers(&self, code: i32) -> Result<Vec<f64>> {
        self.pairs.iter().filter(|pair| pair.code == code).map(|pair| self.parse(pair)).collect()
    }

    /// Every point whose x has this code.
    pub fn points(&self, code: i32) -> Result<Vec<DVec3>> {
        let mut points: Vec<DVec3> = Vec::new();
        for pair in &self.pairs {
            match (pair.code.wrapping_sub(code), points.last_mut()) {
                (0, _) => points.push(DVec3::ZERO.with_x(self.parse(pair)?)),
                (10, Some(point)) => point.y = self.parse(pair)?,
                (20, Some(point)) => point.z = self.parse(pair)?,
                _ => {}
            }
        }
        Ok(points)
    }

    pub fn error(&self, message: impl Display) -> Diagnostic {
        self.source.at(self.offset, message)
    }

    pub fn location(&self) -> Location {
        self.source.location(self.offset)
    }
}
