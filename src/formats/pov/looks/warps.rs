//! `warp`, and turbulence.

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::draft::CALM;
use super::model::{Turbulence, Warp};
use crate::formats::pov::reader::Reader;
use crate::source::Result;

impl Reader<'_> {
    /// A vector as the shaders take it: finite.
    pub fn triple(&mut self) -> Result<Vec3> {
        Ok(self.expression()?.tint().color)
    }

    pub fn turbulence_item(&mut self, word: &str, stir: &mut Turbulence) -> Result<bool> {
        match word {
            "turbulence" => stir.amount = self.triple()?,
            "octaves" => stir.octaves.count = (self.float()? as u32).clamp(1, 10),
            "omega" => stir.octaves.gain = self.single()?,
            "lambda" => stir.octaves.lacunarity = self.single()?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// What follows `warp`, in the order in which it moves a point.
    pub(super) fn warp(&mut self) -> Result<Vec<Warp>> {
        let kinds =
            ["repeat", "black_hole", "cylindrical", "spherical", "toroidal", "planar", "cubic"];
        self.braced(|reader| match reader.one_of(&kinds)? {
            Some("repeat") => Ok(vec![reader.repeat()?]),
            Some("black_hole") => Ok(vec![reader.black_hole()?]),
            Some("cubic") => {
                reader.warn("the cubic warp is left out");
                reader.skip_rest().map(|()| Vec::new())
            }
            Some(kind) => reader.mapping(kind),
            None => {
                let mut stir = CALM;
                reader.items(("warp", b'}'), |reader, word| {
                    reader.turbulence_item(word, &mut stir)
                })?;
                Ok(vec![Warp::Turbulence(stir)])
            }
        })
    }

    fn repeat(&mut self) -> Result<Warp> {
        let step = self.triple()?;
        let (axis, mut offset, mut flip) = (step.abs().max_position(), Vec3::ZERO, Vec3::ONE);
        if step[axis] == 0.0 {
            return Err(self.error("a repeat warp needs a direction"));
        }
        self.items(("repeat", b'}'), |reader, word| {
            match word {
                "offset" => offset = reader.triple()?,
                "flip" => flip = reader.triple()?.map(|part| if part == 0.0 { 1.0 } else { -1.0 }),
                _ => return Ok(false),
            }
            Ok(true)
        })?;
        Ok(Warp::Repeat { axis: axis as u32, width: step[axis], offset, flip })
    }

    fn black_hole(&mut self) -> Result<Warp> {
        let center = self.triple()?;
        self.comma()?;
        let radius = self.single()?.max(1e-9);
        let (mut strength, mut sign, mut falloff, mut period) = (1.0, 1.0, 2.0, Vec3::ZERO);
        self.items(("black_hole", b'}'), |reader, word| {
            match word {
                "strength" => strength = reader.single()?,
                "falloff" => falloff = reader.single()?.max(1e-3),
                "inverse" => sign = -1.0,
                "repeat" => period = reader.triple()?,
                "type" => _ = reader.float()?,
                "turbulence" => {
                    reader.warn("black holes repeat evenly, without their turbulence");
                    reader.vector()?;
                }
                _ => return Ok(false),
            }
            Ok(true)
        })?;
        Ok(Warp::BlackHole { center, radius, strength: sign * strength, falloff, period })
    }

    fn mapping(&mut self, kind: &str) -> Result<Vec<Warp>> {
        let (mut facing, mut distance, mut power, mut major) = (DVec3::Z, 0.0, 0.0, 1.0);
        if kind == "planar" && self.starts_number()? {
            (facing, distance) = (self.point()?, self.float()?);
        }
        self.items(("warp", b'}'), |reader, word| {
            match word {
                "orientation" => facing = reader.vector()?,
                "dist_exp" => power = reader.single()?,
                "major_radius" => major = reader.single()?,
                _ => return Ok(false),
            }
            Ok(true)
        })?;
        // The flat result is turned into the plane that faces this way.
        let DVec3 { x, y, z } = facing.normalize_or(DVec3::Z);
        let turn = DMat3::from_cols_array(&[z + y, 0.0, -x, 0.0, x + z, -y, x, y, z]);
        let first = match kind {
            "cylindrical" => Warp::Cylindrical(power),
            "spherical" => Warp::Spherical(power),
            "toroidal" => Warp::Toroidal(major, power),
            _ => Warp::Affine(DAffine3::from_cols(
                DVec3::X,
                DVec3::Y,
                DVec3::ZERO,
                DVec3::Z * distance,
            )),
        };
        let last = (turn != DMat3::IDENTITY).then_some(Warp::Affine(DAffine3::from_mat3(turn)));
        Ok([first].into_iter().chain(last).collect())
    }
}
