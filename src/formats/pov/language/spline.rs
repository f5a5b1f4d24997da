//! Splines through values at given parameters.

use std::ops::{Add, Mul, Sub};

use super::value::{Numbers, Value};
use crate::formats::pov::reader::Reader;
use crate::source::Result;

const KINDS: [&str; 4] = ["linear_spline", "quadratic_spline", "cubic_spline", "natural_spline"];

/// The work of storing and sorting one point, and of solving for its second derivative.
const POINT_STEPS: u64 = 10;

#[derive(Clone)]
pub struct Spline {
    kind: &'static str,
    /// In rising order of the parameter.
    points: Vec<(f64, Numbers)>,
    len: usize,
    /// The natural spline's second derivatives.
    bends: Vec<[f64; 5]>,
}

/// The Catmull-Rom curve from the second point to the third.
pub fn catmull_rom<T>([a, b, c, d]: [T; 4], t: f64) -> T
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>,
{
    hermite([b, c], [(c - a) * 0.5, (d - b) * 0.5], t)
}

/// The parabola through three evenly spaced points, from the second to the third.
pub fn parabola<T>([a, b, c]: [T; 3], t: f64) -> T
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>,
{
    b + (c - a) * (0.5 * t) + (a + c - b * 2.0) * (0.5 * t * t)
}

pub fn hermite<T>([from, to]: [T; 2], [leaving, arriving]: [T; 2], t: f64) -> T
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>,
{
    let s = 1.0 - t;
    from + (to - from) * (t * t * (3.0 - 2.0 * t)) + leaving * (t * s * s) - arriving * (t * t * s)
}

impl Spline {
    pub fn len(&self) -> usize {
        self.len
    }

    /// Evenly spaced values from its first point to its last.
    pub fn samples(&self, count: u32) -> impl Iterator<Item = (f64, Numbers)> {
        let (first, last) = (self.points[0].0, self.points[self.points.len() - 1].0);
        let places =
            (0..=count).map(move |i| first + (last - first) * f64::from(i) / f64::from(count));
        places.map(|t| (t, self.at(t)))
    }

    pub fn at(&self, t: f64) -> Numbers {
        self.interpolated(self.kind, t)
    }

    fn interpolated(&self, kind: &str, t: f64) -> Numbers {
        let count = self.points.len();
        // A cubic spline's outer points only steer it.
        let spare = usize::from(kind == "cubic_spline" && count >= 3);
        let after = self.points.partition_point(|point| point.0 <= t);
        if after <= spare || after >= count - spare {
            let end = if after <= spare { spare } else { count - 1 - spare };
            return self.points[end].1;
        }
        let time = |i: usize| self.points[i].0;
        let (span, before) = (time(after) - time(after - 1), after - 1);
        let s = (t - time(before)) / span;
        let part = |part: usize| {
            let value = |i: usize| self.points[i].1.parts[part];
            let chord = |i: usize| (value(i + 1) - value(i)) / (time(i + 1) - time(i));
            let line = value(before) + s * (value(after) - value(before));
            match kind {
                "quadratic_spline" if count >= 3 => {
                    let first = before.saturating_sub(1);
                    let bend = (chord(first + 1) - chord(first)) / (time(first + 2) - time(first));
                    line + bend * (t - time(before)) * (t - time(after))
                }
                "cubic_spline" if count >= 4 => {
                    let slope = |i: usize| span * (chord(i - 1) + chord(i)) / 2.0;
                    hermite([value(before), value(after)], [slope(before), slope(after)], s)
                }
                "natural_spline" => {
                    let sag = |s: f64, i: usize| (s * s * s - s) * self.bends[i][part];
                    line + (sag(1.0 - s, before) + sag(s, after)) * span * span / 6.0
                }
                _ => line,
            }
        };
        Numbers { parts: std::array::from_fn(part), len: self.len }
    }

    /// Solves the tridiagonal system by Thomas's algorithm.
    fn bend(&mut self) {
        let count = self.points.len();
        let (mut upper, mut bends) = (vec![0.0; count], vec![[0.0; 5]; count]);
        for (i, three) in (1..).zip(self.points.windows(3)) {
            let (left, right) = (three[1].0 - three[0].0, three[2].0 - three[1].0);
            let pivot = 2.0 * (left + right) - left * upper[i - 1];
            upper[i] = right / pivot;
            bends[i] = std::array::from_fn(|part| {
                let [a, b, c] = [0, 1, 2].map(|k| three[k].1.parts[part]);
                (6.0 * ((c - b) / right - (b - a) / left) - left * bends[i - 1][part]) / pivot
            });
        }
        for i in (1..count.saturating_sub(1)).rev() {
            bends[i] = std::array::from_fn(|part| bends[i][part] - upper[i] * bends[i + 1][part]);
        }
        self.bends = bends;
    }
}

impl Reader<'_> {
    pub(super) fn spline(&mut self) -> Result<Spline> {
        self.braced(|reader| {
            let named = reader.identifier(|value| match value {
                Value::Spline(spline) => Some(Spline::clone(spline)),
                _ => None,
            })?;
            let empty = Spline { kind: KINDS[0], points: vec![], len: 2, bends: vec![] };
            let mut spline = named.unwrap_or(empty);
            reader.spend(spline.points.len() as u64 * POINT_STEPS)?;
            while !reader.eat(b'}')? {
                if let Some(kind) = reader.one_of(&KINDS)? {
                    spline.kind = kind;
                    continue;
                }
                let ([t], value) = (reader.floats()?, reader.expression()?);
                reader.comma()?;
                spline.len = spline.len.max(value.len);
                reader.spend(POINT_STEPS)?;
                spline.points.push((t, value));
            }
            if spline.points.is_empty() {
                return Err(reader.error("this spline has no points"));
            }
            // Of two points at one parameter, the later counts.
            spline.points.reverse();
            spline.points.sort_by(|a, b| a.0.total_cmp(&b.0));
            spline.points.dedup_by_key(|point| point.0);
            spline.points.iter_mut().for_each(|point| point.1 = point.1.promoted(spline.len));
            spline.bend();
            Ok(spline)
        })
    }

    /// `(PARAMETER [, KIND])`
    pub(super) fn sample_spline(&mut self, spline: &Spline) -> Result<Numbers> {
        self.expect(b'(')?;
        let [t] = self.floats()?;
        let kind = self.one_of(&KINDS)?.unwrap_or(spline.kind);
        self.expect(b')').map(|()| spline.interpolated(kind, t))
    }
}
