//! Transformations.

use glam::{DAffine3, DMat3, DVec3};

use super::stream::Seen;
use super::value::Value;
use crate::formats::pov::reader::Reader;
use crate::source::Result;

/// About x, then y, then z, in degrees.
pub fn rotation(degrees: DVec3) -> DMat3 {
    let [x, y, z] = degrees.to_array().map(f64::to_radians);
    DMat3::from_rotation_z(z) * DMat3::from_rotation_y(y) * DMat3::from_rotation_x(x)
}

impl Reader<'_> {
    /// What follows `word`, if that is the keyword of a transformation.
    pub fn transformation(&mut self, word: &str) -> Result<Option<DAffine3>> {
        let change = match word {
            "translate" => DAffine3::from_translation(self.vector()?),
            "rotate" => self.spend(2).and(self.vector()).map(rotation).map(DAffine3::from_mat3)?,
            // POV-Ray reads a scale of 0 as 1.
            "scale" => DAffine3::from_scale(self.vector()?.map(|s| if s == 0.0 { 1.0 } else { s })),
            "matrix" => {
                self.expect(b'<')?;
                let matrix = DAffine3::from_cols_array(&self.floats()?);
                self.expect(b'>')?;
                if matrix.matrix3.determinant() == 0.0 {
                    return Err(self.error("this matrix is singular"));
                }
                matrix
            }
            "transform" => self.transform()?,
            _ => return Ok(None),
        };
        Ok(Some(change))
    }

    /// What follows `transform`.
    pub fn transform(&mut self) -> Result<DAffine3> {
        let named = |value: &Value| match value {
            Value::Transform(transform) => Some(**transform),
            _ => None,
        };
        if let Some(transform) = self.identifier(named)? {
            return Ok(transform);
        }
        self.braced(|reader| {
            let (mut all, mut inverse) = (DAffine3::IDENTITY, false);
            while !reader.eat(b'}')? {
                let token = reader.take()?;
                let change = match &token.seen {
                    Seen::Word(word) if &**word == "inverse" => {
                        inverse = true;
                        continue;
                    }
                    Seen::Word(word) => reader.transformation(word)?,
                    Seen::Value(value) => named(value),
                    _ => None,
                };
                all = change.ok_or_else(|| reader.unexpected(&token, "a transformation"))? * all;
            }
            Ok(if inverse { all.inverse() } else { all })
        })
    }
}
