//! The built-in identifiers and functions that give numbers.

use glam::{DMat3, DVec3};

use super::expression::Operator;
use super::transform::rotation;
use super::value::{Numbers, Value};
use crate::formats::pov::looks::vector_turbulence;
use crate::formats::pov::reader::Reader;
use crate::formats::pov::shapes::Object;
use crate::scene::Octaves;
use crate::source::Result;

pub fn unary(word: &str) -> Option<fn(f64) -> f64> {
    Some(match word {
        "abs" => f64::abs,
        "acos" => |a| a.clamp(-1.0, 1.0).acos(),
        "acosh" => f64::acosh,
        "asin" => |a| a.clamp(-1.0, 1.0).asin(),
        "asinh" => f64::asinh,
        "atan" => f64::atan,
        "atanh" => f64::atanh,
        "ceil" => f64::ceil,
        "cos" => f64::cos,
        "cosh" => f64::cosh,
        "degrees" => f64::to_degrees,
        "exp" => f64::exp,
        "floor" => f64::floor,
        "int" => f64::trunc,
        "ln" => f64::ln,
        "log" => f64::log10,
        "radians" => f64::to_radians,
        "sin" => f64::sin,
        "sinh" => f64::sinh,
        "sqrt" => f64::sqrt,
        "tan" => f64::tan,
        "tanh" => f64::tanh,
        _ => return None,
    })
}

/// More than two arguments are folded from the left.
pub fn binary(word: &str) -> Option<Operator> {
    Some(match word {
        "atan2" => f64::atan2,
        "bitwise_and" => |a, b| f64::from(a as i32 & b as i32),
        "bitwise_or" => |a, b| f64::from(a as i32 | b as i32),
        "bitwise_xor" => |a, b| f64::from(a as i32 ^ b as i32),
        "div" => |a, b| (a / b).trunc(),
        "max" => f64::max,
        "min" => f64::min,
        "mod" => |a, b| a % b,
        "pow" => |a, b| if b == 2.0 { a * a } else { a.powf(b) },
        _ => return None,
    })
}

/// Which of `select`'s two or three choices `test` picks.
pub fn selected(test: f64, choices: usize) -> usize {
    usize::from(test >= 0.0) + usize::from(choices == 3 && test > 0.0)
}

/// `-D` gives other values to those of the animation and the picture.
pub fn constant(word: &str) -> Option<Numbers> {
    Some(match word {
        "x" => DVec3::X.into(),
        "y" => DVec3::Y.into(),
        "z" => DVec3::Z.into(),
        "t" => Numbers::of(&[0.0, 0.0, 0.0, 1.0]),
        "u" => Numbers::of(&[1.0, 0.0]),
        "v" => Numbers::of(&[0.0, 1.0]),
        "pi" => std::f64::consts::PI.into(),
        "true" | "yes" | "on" => 1.0.into(),
        "false" | "no" | "off" | "clock" | "clock_delta" | "frame_number" => 0.0.into(),
        "initial_clock" | "final_clock" | "initial_frame" | "final_frame" => 0.0.into(),
        // Days since 2000. It stands still, so that a scene always gives the same picture.
        "now" => 5000.5.into(),
        "image_width" => 1024.0.into(),
        "image_height" => 768.0.into(),
        _ => return None,
    })
}

#[rustfmt::skip]
pub fn is_builtin(word: &str) -> bool {
    constant(word).is_some() || unary(word).is_some() || binary(word).is_some() || matches!(
        word,
        "version" | "clock_on" | "defined" | "select" | "seed" | "rand" | "asc" | "val" | "strlen"
            | "strcmp" | "file_exists" | "dimensions" | "dimension_size" | "vdot" | "vlength"
            | "vcross" | "vnormalize" | "vrotate" | "vaxis_rotate" | "vturbulence" | "min_extent"
            | "max_extent" | "inside" | "trace"
    )
}

impl Reader<'_> {
    pub(super) fn builtin(&mut self, word: &str) -> Result<Numbers> {
        match word {
            "version" => return Ok(self.machine.version.into()),
            "clock_on" => return Ok(f64::from(self.machine.lookup("clock").is_some()).into()),
            "defined" => return Ok(f64::from(self.is_defined()?).into()),
            "image_width" | "image_height" if let Some(size) = self.scene.size => {
                return Ok(f64::from(size[usize::from(word == "image_height")]).into());
            }
            _ => {}
        }
        if let Some(constant) = constant(word) {
            return Ok(constant);
        }
        self.expect(b'(')?;
        let result = match word.as_bytes() {
            [b'v', ..] if word != "val" => self.vector_function(word)?,
            b"min_extent" | b"max_extent" | b"inside" | b"trace" => self.object_function(word)?,
            _ => self.float_function(word)?.into(),
        };
        self.expect(b')').map(|()| result)
    }

    /// Floats up to a `)`, which is not taken.
    pub(super) fn arguments(&mut self) -> Result<Vec<f64>> {
        let mut all = Vec::new();
        while all.is_empty() || self.starts_number()? {
            all.extend(self.floats::<1>()?);
        }
        Ok(all)
    }

    fn float_function(&mut self, word: &str) -> Result<f64> {
        if let Some(apply) = unary(word) {
            return self.float().map(apply);
        }
        if let Some(apply) = binary(word) {
            let [first] = self.floats()?;
            return Ok(self.arguments()?.into_iter().fold(first, apply));
        }
        Ok(match word {
            "select" => match &self.arguments()?[..] {
                [test, choices @ ..] if matches!(choices.len(), 2 | 3) => {
                    choices[selected(*test, choices.len())]
                }
                _ => return Err(self.error("`select` takes three or four values")),
            },
            "seed" => {
                let seed = self.float()? as i64 as u32;
                self.machine.streams.push(seed);
                self.machine.streams.len() as f64 - 1.0
            }
            "rand" => {
                let stream = self.float()? as usize;
                let Some(state) = self.machine.streams.get_mut(stream) else {
                    return Err(self.error("`rand` takes a stream that `seed` gave"));
                };
                // A linear congruential generator, whose constants are the first numbers that
                // POV-Ray prints for the seeds 0 and 1.
                *state = state.wrapping_mul(1_812_433_253).wrapping_add(12_345);
                f64::from(*state) / f64::from(u32::MAX)
            }
            "asc" => self.string()?.chars().next().map_or(0, u32::from).into(),
            "val" => super::strings::leading_number(&self.string()?),
            "strlen" => self.string()?.chars().count() as f64,
            "strcmp" => {
                let first = self.string()?;
                self.comma()?;
                f64::from(first.cmp(&self.string()?) as i8)
            }
            "file_exists" => {
                let name = self.file_name()?;
                f64::from(self.exists(&name)?)
            }
            _ => {
                let sizes = self.identifier(|value| match value {
                    Value::Array(array) => Some(array.sizes.clone()),
                    _ => None,
                })?;
                let Some(sizes) = sizes else { return self.expected("an array") };
                if word == "dimensions" {
                    return Ok(sizes.len() as f64);
                }
                self.comma()?;
                let dimension = (self.float()? as usize).wrapping_sub(1);
                sizes.get(dimension).map_or(0.0, |&size| size as f64)
            }
        })
    }

    fn vector_function(&mut self, word: &str) -> Result<Numbers> {
        if word == "vturbulence" {
            let [lacunarity, gain, count] = self.floats()?.map(|n| n as f32);
            let octaves = Octaves { count: (count as u32).clamp(1, 10), gain, lacunarity };
            self.spend(5 * u64::from(octaves.count))?;
            return Ok(vector_turbulence(self.vector()?, octaves).into());
        }
        let a = self.point()?;
        Ok(match word {
            "vlength" => a.length().into(),
            "vnormalize" => a.normalize_or_zero().into(),
            "vdot" => a.dot(self.vector()?).into(),
            "vcross" => a.cross(self.vector()?).into(),
            "vrotate" => (rotation(self.vector()?) * a).into(),
            _ => {
                let axis = self.point()?.normalize_or(DVec3::Y);
                (DMat3::from_axis_angle(axis, self.float()?.to_radians()) * a).into()
            }
        })
    }

    fn object_function(&mut self, word: &str) -> Result<Numbers> {
        let object: std::rc::Rc<Object> = match self.value()? {
            Value::Object(object) => object,
            Value::Pattern(_, pigment) if word == "max_extent" => {
                let size = pigment.image_size();
                return Ok(Numbers::of(&[size[0].into(), size[1].into(), 0.0]));
            }
            other => return Err(self.error(format!("expected an object, found {}", other.noun()))),
        };
        self.comma()?;
        let work = self.machine.work.clone();
        let result = match word {
            "min_extent" => object.extent().min.into(),
            "max_extent" => object.extent().max.into(),
            "inside" => f64::from(object.contains(self.vector()?, &work)).into(),
            _ => {
                let (origin, direction) = (self.point()?, self.point()?);
                let (point, normal) = object.trace(origin, direction, &work).unwrap_or_default();
                self.peek()?;
                if let Some(slot) = self.machine.peeked.take_if(|token| token.slot.is_some()) {
                    slot.slot.inspect(|slot| *slot.borrow_mut() = Value::Numbers(normal.into()));
                }
                point.into()
            }
        };
        self.spend(0).map(|()| result)
    }
}
