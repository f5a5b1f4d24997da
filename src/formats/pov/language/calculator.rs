//! User functions as parts of a texture graph, which draws them as patterns.

use std::f64::consts::{LN_10, TAU};

use glam::{DVec3, Vec3};

use super::function::{Body, Function, Source, Term};
use super::value::Numbers;
use crate::formats::pov::looks::Lowering;
use crate::scene::texture::Value;

/// The most terms that are looked at, which calls within calls can multiply.
const MOST_VISITS: u32 = 10_000;

#[derive(Default)]
struct Calculator {
    lowering: Lowering,
    visits: u32,
}

impl Function {
    /// Its value at a point. `None` if it is too long, or has one of the rarer built-in functions, or
    /// a sum whose length varies.
    pub fn lowered(&self, point: &Value) -> Option<Value> {
        let arguments = (0..self.arity.min(64))
            .map(|axis| if axis < 3 { point.part(axis) } else { 0.0.into() });
        let value =
            Calculator::default().call(self, arguments.collect(), [1.0, 0.0, 0.0, 0.0, 0.0])?;
        Some(value.clamp(-1e18, 1e18))
    }
}

fn is_zero(value: &Value) -> Value {
    value.abs().less(1e-10)
}

fn truncated(value: &Value) -> Value {
    value.abs().floor() * (1.0 - 2.0 * value.less(0.0))
}

/// In radians.
fn angle(y: &Value, x: &Value) -> Value {
    Value::join(x, y, 0.0).angle() * TAU
}

fn unary(name: &str, a: &Value) -> Option<Value> {
    Some(match name {
        "-" => -a,
        "!" => is_zero(a),
        "abs" => a.abs(),
        "floor" => a.floor(),
        "int" => truncated(a),
        "ceil" => -(-a).floor(),
        "sqrt" => a.sqrt(),
        "exp" => a.exp(),
        "ln" => a.ln(),
        "log" => a.ln() / LN_10,
        "degrees" => a * 1_f64.to_degrees(),
        "radians" => a * 1_f64.to_radians(),
        "sin" => a.sin(),
        "cos" => (a * TAU.recip() + 0.25).sin_turns(),
        "tan" => a.sin() / unary("cos", a)?,
        "sinh" => 0.5 * (a.exp() - (-a).exp()),
        "cosh" => 0.5 * (a.exp() + (-a).exp()),
        "tanh" => unary("sinh", a)? / unary("cosh", a)?,
        "atan" => angle(a, &1.0.into()),
        "asin" => (0.25 - a.acos_turns()) * TAU,
        "acos" => a.acos_turns() * TAU,
        _ => return None,
    })
}

fn binary(name: &str, a: &Value, b: &Value) -> Option<Value> {
    Some(match name {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "pow" if b.known() == Some(DVec3::splat(2.0)) => a.squared(),
        "pow" => a.pow(b),
        "min" => a.min(b),
        "max" => a.max(b),
        "atan2" => angle(a, b),
        "div" => truncated(&(a / b)),
        "mod" => a - truncated(&(a / b)) * b,
        "<" => a.less(b),
        ">" => a.greater(b),
        "<=" => 1.0 - a.greater(b),
        ">=" => 1.0 - a.less(b),
        "=" => is_zero(&(a - b)),
        "!=" => 1.0 - is_zero(&(a - b)),
        "&" => 1.0 - is_zero(a).max(is_zero(b)),
        "|" => 1.0 - is_zero(a).min(is_zero(b)),
        _ => return None,
    })
}

impl Calculator {
    fn terms(&mut self, terms: &[Term], variables: &mut Vec<Value>) -> Option<Vec<Value>> {
        terms.iter().map(|term| self.term(term, variables)).collect()
    }

    fn term(&mut self, term: &Term, variables: &mut Vec<Value>) -> Option<Value> {
        self.visits += 1;
        if self.visits > MOST_VISITS || self.lowering.is_spent() {
            return None;
        }
        match term {
            Term::Constant(number) => Some((*number).into()),
            Term::Variable(index) => variables.get(*index).cloned(),
            Term::Unary((name, _), operand) => unary(name, &self.term(operand, variables)?),
            Term::Chain(first, rest) => {
                rest.iter().try_fold(self.term(first, variables)?, |a, ((name, _), term)| {
                    binary(name, &a, &self.term(term, variables)?)
                })
            }
            Term::Select(terms) => {
                let test = self.term(&terms[0], variables)?;
                let (is_negative, is_positive) = (test.less(0.0), test.greater(0.0));
                let choices = self.terms(&terms[1..], variables)?;
                let otherwise = is_positive.select(choices.last()?, &choices[1]);
                Some(is_negative.select(&choices[0], otherwise))
            }
            Term::Call(function, arguments, weights) => {
                let arguments = self.terms(arguments, variables)?;
                self.call(function, arguments, *weights)
            }
            Term::Series(series) => {
                let ends = self.terms(&series.terms[..2], variables)?;
                let (first, last) = (ends[0].known()?.x, ends[1].known()?.x);
                let (name, start) = if series.is_product { ("*", 1.0) } else { ("+", 0.0) };
                (0..(last - first + 1.0) as u32).try_fold(start.into(), |total, step| {
                    variables.resize(variables.len().max(series.counter + 1), 0.0.into());
                    variables[series.counter] = (first + f64::from(step)).into();
                    binary(name, &self.term(&series.terms[2], variables)?, &total)
                })
            }
        }
    }

    /// `weights` are those of the parts of the function's result, if it has several.
    fn call(
        &mut self,
        function: &Function,
        mut given: Vec<Value>,
        weights: [f64; 5],
    ) -> Option<Value> {
        let source = match &function.body {
            Body::Term(term) => return self.term(term, &mut given),
            Body::Native(_, source) => source,
        };
        let [x, y, z, radius] =
            std::array::from_fn(|i| given.get(i).cloned().unwrap_or(0.0.into()));
        let (point, channels) = (Value::join(&x, &y, &z), DVec3::from_slice(&weights));
        Some(match source {
            Source::Pattern(draft) => self.lowering.as_function(draft, false, &point)[0].clone(),
            Source::Pigment(draft) => {
                let [color, filter, transmit] = self.lowering.as_function(draft, true, &point);
                color.dot(channels) + filter * weights[3] + transmit * weights[4]
            }
            Source::Transform(transform) => point.transformed(*transform).dot(channels),
            // f_ph, f_r, f_sphere and f_th.
            Source::Internal(47) => angle(&Value::join(x, 0.0, z).length(), &y),
            Source::Internal(57 | 61) => point.length() - radius,
            Source::Internal(69) => angle(&x, &z),
            Source::Spline(spline) => {
                let part =
                    |own: Numbers| own.parts.iter().zip(weights).map(|(a, b)| a * b).sum::<f64>();
                let stops = spline.samples(256).map(|(t, own)| (t, Vec3::splat(part(own) as f32)));
                x.ramp(&Vec::from_iter(stops)).x()
            }
            Source::Internal(_) => return None,
        })
    }
}
