//! Formulas of a point on a surface, as parts of a texture graph.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use glam::{DAffine3, DMat3, DVec3};

use super::calc::{Calculator, DEPTH, Formula, LUMINANCE};
use crate::limits::Limit;
use crate::scene::texture::{Input, Noise, NoiseBasis, Term, Type, UvSet, Value};

const STEPS: Limit = Limit::new(20_000, "steps in a pattern's formulas");
/// These make our noise swing as far as `noise3`, `fnoise3` and `noise3x` do in `rtrace`, where their
/// standard deviations are 0.27, 0.36 and 0.71. Its spots lie elsewhere.
const NOISE_GAIN: f64 = 1.03;
const FRACTAL_GAIN: f64 = 1.19;
const SLOPE_GAIN: f64 = 2.7;

type Result<T> = std::result::Result<T, String>;

pub struct Lowering<'a> {
    calculator: &'a Calculator,
    /// The inputs, and the variables that have been worked out.
    known: HashMap<String, Value>,
    steps: u64,
}

impl<'a> Lowering<'a> {
    /// `place` leads from the pattern's space to the world, which is the graph's first space. It has
    /// the same scale along all axes.
    pub fn new(calculator: &'a Calculator, place: DAffine3) -> Self {
        let scale = place.matrix3.x_axis.length();
        let turn = DAffine3::from_mat3(rotation(place).transpose());
        let point = Value::from(Input::Point(0)).transformed(place.inverse());
        let (normal, to_eye) = (Value::from(Term::Normal), Value::from(Input::ToEye));
        let (cosine, normal) = (normal.dot(&to_eye), normal.transformed(turn));
        let mut known = HashMap::from(plane_coordinates(&point, &normal));
        let vectors = [
            (["Px", "Py", "Pz"], point),
            (["Dx", "Dy", "Dz"], -to_eye.transformed(turn)),
            (["Nx", "Ny", "Nz"], normal.clone()),
            (["NxP", "NyP", "NzP"], normal),
            (["Rdot", "RdotP", "S"], Value::join(&cosine, &cosine, scale)),
        ];
        for (names, vector) in vectors {
            known.extend(
                names.into_iter().enumerate().map(|(axis, name)| (name, vector.part(axis))),
            );
        }
        known.extend(
            [("Lu", 0), ("Lv", 1)]
                .map(|(name, axis)| (name, Value::from(Input::Uv(UvSet::First)).part(axis))),
        );
        let known = known.into_iter().filter(|own| !calculator.defines(own.0));
        Self {
            calculator,
            known: known.map(|(name, value)| (name.to_owned(), value)).collect(),
            steps: 0,
        }
    }

    /// One formula as a scalar, or three as a vector.
    pub fn channels(&mut self, formulas: &[Formula]) -> Result<Value> {
        let values = formulas.iter().map(|formula| self.value(formula, &[], 0));
        Ok(match &values.collect::<Result<Vec<_>>>()?[..] {
            [x, y, z] => Value::join(x, y, z),
            values => values[0].clone(),
        })
    }

    fn value(&mut self, formula: &Formula, parameters: &[Value], depth: u32) -> Result<Value> {
        self.steps += 1;
        STEPS.check(self.steps).and(DEPTH.check(depth)).map_err(|limit| limit.to_string())?;
        match formula {
            Formula::Number(number) => Ok((*number).into()),
            Formula::Parameter(index) => Ok(parameters[*index].clone()),
            Formula::Chain(terms) => {
                terms.iter().try_fold(0.0.into(), |left: Value, (operator, term)| {
                    let right = self.value(term, parameters, depth + 1)?;
                    Ok(match operator {
                        b'+' => left + right,
                        b'-' => left - right,
                        b'*' => left * right,
                        b'/' => left / right,
                        _ if right.known() == Some(DVec3::splat(2.0)) => left.squared(),
                        _ => left.pow(right),
                    })
                })
            }
            Formula::Call(name, given) => self.call(name, given, parameters, depth + 1),
        }
    }

    fn call(
        &mut self,
        name: &str,
        given: &[Formula],
        outer: &[Value],
        depth: u32,
    ) -> Result<Value> {
        match (name, given) {
            (_, []) if self.known.contains_key(name) => return Ok(self.known[name].clone()),
            ("if", [test, yes, no]) => {
                let holds = self.value(test, outer, depth)?.greater(0.0);
                return match holds.known() {
                    // Only the side that is taken is looked at, so that a recursion can end.
                    Some(known) => self.value(if known.x > 0.0 { yes } else { no }, outer, depth),
                    None => {
                        Ok(holds
                            .select(self.value(yes, outer, depth)?, self.value(no, outer, depth)?))
                    }
                };
            }
            _ => {}
        }
        let values = given.iter().map(|argument| self.value(argument, outer, depth));
        let values = values.collect::<Result<Vec<_>>>()?;
        let Some(body) = self.calculator.definition(name, values.len())? else {
            let numbers: Option<Vec<f64>> = values.iter().map(|own| Some(own.known()?.x)).collect();
            let real = numbers.and_then(|numbers| self.calculator.real(name, &numbers));
            let found = real.map(Value::from).or_else(|| built_in(name, &values));
            return found.ok_or_else(|| format!("`{name}` is not known at a point of a surface"));
        };
        let value = self.value(&body, &values, depth)?;
        self.known.extend(given.is_empty().then(|| (name.to_owned(), value.clone())));
        Ok(value)
    }
}

/// The part of a pattern's transform that turns directions.
pub fn rotation(place: DAffine3) -> DMat3 {
    place.matrix3 / place.matrix3.x_axis.length()
}

/// `U` runs level along the surface and `V` up it. On a level surface they are x and y.
fn plane_coordinates(point: &Value, normal: &Value) -> [(&'static str, Value); 2] {
    let outward = normal * DVec3::new(1.0, 1.0, 0.0);
    let slope = outward.dot(&outward);
    let is_sloped = slope.greater(1e-7);
    let level = outward.cross(point).z() / &slope;
    let rising = point.z() - normal.z() * point.dot(&outward) / slope;
    [("U", is_sloped.select(level, point.x())), ("V", is_sloped.select(rising, point.y()))]
}

fn built_in(name: &str, arguments: &[Value]) -> Option<Value> {
    let noise = |octaves| Noise::new(NoiseBasis::Hashed, octaves);
    Some(match (name, arguments) {
        ("PI", []) => PI.into(),
        ("sqrt", [x]) => x.sqrt(),
        ("sin", [x]) => x.sin(),
        ("cos", [x]) => (x * TAU.recip() + 0.25).sin_turns(),
        ("asin", [x]) => (0.25 - x.acos_turns()) * TAU,
        ("acos", [x]) => x.acos_turns() * TAU,
        ("atan2", [y, x]) => Value::join(x, y, 0.0).angle() * TAU,
        ("exp", [x]) => x.exp(),
        ("log", [x]) => x.ln(),
        ("floor", [x]) => x.floor(),
        ("abs", [x]) => x.abs(),
        ("luminance", [r, g, b]) => Value::join(r, g, b).dot(LUMINANCE),
        ("min", [first, rest @ ..]) => rest.iter().fold(first.clone(), |least, own| least.min(own)),
        ("max", [first, rest @ ..]) => rest.iter().fold(first.clone(), |most, own| most.max(own)),
        ("select", [index, choices @ ..]) => {
            let count = Value::from(choices.len() as f64);
            let chosen = (0..).zip([&count].into_iter().chain(choices));
            chosen.fold(0.0.into(), |rest, (at, own)| {
                (index - f64::from(at)).abs().less(0.5).select(own, rest)
            })
        }
        ("rand", [x]) => Value::join(x, x.fract() * 65_536.0, 0.0).cell_noise(),
        ("turbulence", [x, y, z, finest]) => {
            let octaves = (1.01 / finest.known()?.x).log2().ceil() as u32;
            let coarsest = finest.known()?.x * f64::from(octaves.saturating_sub(1)).exp2();
            let point = Value::join(x, y, z) / coarsest;
            noise(octaves.min(16)).sum(&point, Type::Scalar, true, 2.0) * (coarsest * NOISE_GAIN)
        }
        (_, [x, y, z]) => {
            let point = Value::join(x, y, z);
            match name {
                "noise3" => noise(1).signed(&point) * NOISE_GAIN,
                "fnoise3" => noise(5).signed(&point) * FRACTAL_GAIN,
                "noise3x" | "noise3a" => noise(1).vector(&point).x() * SLOPE_GAIN,
                "noise3y" | "noise3b" => noise(1).vector(&point).y() * SLOPE_GAIN,
                "noise3z" | "noise3c" => noise(1).vector(&point).z() * SLOPE_GAIN,
                _ => return None,
            }
        }
        _ => return None,
    })
}
