//! The transforms that objects and textures share.

use glam::{DAffine3, DMat3, DVec3};

use super::input::Input;
use crate::source::Result;

impl Input<'_> {
    /// What follows `kind`, which is one of [`super::keywords::TRANSFORMS`].
    pub fn transform(&mut self, kind: &str) -> Result<DAffine3> {
        Ok(match kind {
            "scale" => DAffine3::from_scale(self.factors()?),
            "translate" => DAffine3::from_translation(self.point()?),
            "rotate" => {
                let axis = match self.eat_any(&["x", "y", "z"])? {
                    Some("x") => DVec3::X,
                    Some("y") => DVec3::Y,
                    Some(_) => DVec3::Z,
                    None if self.sees_point() => self.vector()?.normalize(),
                    None => return Err(self.expected("`x`, `y`, `z` or a vector")),
                };
                let degrees = self.number()?;
                if !axis.is_normalized() {
                    return Ok(DAffine3::NAN);
                }
                DAffine3::from_mat3(rotation(axis, degrees))
            }
            _ => {
                let [x, y, z] = self.points()?;
                let shift = if self.sees_point() { self.point()? } else { DVec3::ZERO };
                DAffine3::from_mat3_translation(DMat3::from_cols(x, y, z).transpose(), shift)
            }
        })
    }
}

/// A right-handed turn about a unit vector.
fn rotation(axis: DVec3, degrees: f64) -> DMat3 {
    let (sin, cos) = sin_cos(degrees);
    let turn = |v: DVec3| v * cos + axis.cross(v) * sin + axis * axis.dot(v) * (1.0 - cos);
    DMat3::from_cols(turn(DVec3::X), turn(DVec3::Y), turn(DVec3::Z))
}

/// Exact at right angles, so that faces which should meet do.
pub fn sin_cos(degrees: f64) -> (f64, f64) {
    let (sin, cos) = degrees.to_radians().sin_cos();
    if degrees % 90.0 == 0.0 { (sin.round(), cos.round()) } else { (sin, cos) }
}
