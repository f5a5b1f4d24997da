//! The values after the header, as text or binary.

use std::fmt::Display;

use ply_rs_bw::ply::ScalarType;

use crate::formats::meshes::fields::Fields;
use crate::formats::meshes::model::VERTEX_LOST;
use crate::formats::repair::Faults;
use crate::source::{Diagnostic, Result, Source};

pub enum Body<'a> {
    /// A record on each line.
    Text(Fields<'a>),
    Binary {
        source: &'a Source,
        at: usize,
        big_endian: bool,
    },
}

impl Body<'_> {
    /// False at the end of the file.
    pub fn start_record(&mut self) -> bool {
        crate::limits::checkpoint();
        match self {
            Self::Text(fields) => fields.statement().inspect(|_| fields.unread()).is_some(),
            Self::Binary { source, at, .. } => *at < source.bytes.len(),
        }
    }

    pub fn is_finished(&self) -> bool {
        match self {
            Self::Text(fields) => fields.is_finished(),
            Self::Binary { source, at, .. } => *at == source.bytes.len(),
        }
    }

    /// A property that is no list. As text, it need be a number only if it is `used`.
    pub fn scalar(&mut self, kind: &ScalarType, used: bool, faults: &mut Faults) -> Result<f64> {
        match self {
            Self::Text(fields) if used => fields.number_or_nan(faults, VERTEX_LOST),
            Self::Text(fields) => fields.word("a number").map(|_| 0.0),
            Self::Binary { .. } => self.value(kind),
        }
    }

    fn value(&mut self, kind: &ScalarType) -> Result<f64> {
        if let Self::Text(fields) = self {
            return fields.number();
        }
        Ok(match kind {
            ScalarType::Char => i8::from_le_bytes(self.bytes()?).into(),
            ScalarType::UChar => u8::from_le_bytes(self.bytes()?).into(),
            ScalarType::Short => i16::from_le_bytes(self.bytes()?).into(),
            ScalarType::UShort => u16::from_le_bytes(self.bytes()?).into(),
            ScalarType::Int => i32::from_le_bytes(self.bytes()?).into(),
            ScalarType::UInt => u32::from_le_bytes(self.bytes()?).into(),
            ScalarType::Float => f32::from_le_bytes(self.bytes()?).into(),
            ScalarType::Double => f64::from_le_bytes(self.bytes()?),
        })
    }

    /// The next binary value, least significant byte first.
    fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        if let Self::Binary { source, at, big_endian } = self {
            let chunk = source.bytes[*at..].first_chunk().copied();
            *at = source.bytes.len().min(*at + N);
            if let Some(mut bytes) = chunk {
                if *big_endian {
                    bytes.reverse();
                }
                return Ok(bytes);
            }
        }
        Err(self.error("the file ends inside a record: it is cut short, or was copied as text"))
    }

    pub fn list(
        &mut self,
        length: &ScalarType,
        kind: &ScalarType,
        list: &mut Vec<f64>,
    ) -> Result<()> {
        list.clear();
        // Some exporters declare a last list and never write it.
        if matches!(self, Self::Text(fields) if fields.left_on_line(1) == 0) {
            return Ok(());
        }
        let length = self.value(length)?;
        if length < 0.0 || length.fract() != 0.0 {
            return Err(self.error(format!("a list cannot have {length} items")));
        }
        crate::limits::TRIANGLES.check(length as u64 / 3).map_err(|limit| self.error(limit))?;
        for _ in 0..length as u64 {
            list.push(self.value(kind)?);
        }
        Ok(())
    }

    pub fn error(&self, message: impl Display) -> Diagnostic {
        match self {
            Self::Text(fields) => fields.error(message),
            Self::Binary { source, at, .. } => {
                Diagnostic::about(&source.path, format!("{message} (at byte {at})"))
            }
        }
    }
}
