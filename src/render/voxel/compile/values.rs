//! What the compiler knows of a number before the shader runs.

use std::collections::BTreeSet;

use crate::scene::voxels::{Builtin, Operator, to_byte};

/// More values than this are kept as a range.
const MOST_LISTED: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub enum Values {
    /// As bits, so that NaN equals itself.
    OneOf(BTreeSet<u64>),
    /// Both ends included. It may also be NaN, which then names and indexes nothing.
    Between(f64, f64),
}

impl Values {
    pub const ANY: Self = Self::Between(f64::NEG_INFINITY, f64::INFINITY);

    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let bits: BTreeSet<u64> = values.into_iter().map(f64::to_bits).collect();
        match bits.len() {
            ..=MOST_LISTED => Self::OneOf(bits),
            _ => Self::around(bits.into_iter().map(f64::from_bits)),
        }
    }

    fn around(values: impl IntoIterator<Item = f64>) -> Self {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for value in values {
            if value.is_nan() {
                return Self::ANY;
            }
            (low, high) = (low.min(value), high.max(value));
        }
        Self::Between(low, high)
    }

    pub fn listed(&self) -> Option<Vec<f64>> {
        match self {
            Self::OneOf(bits) => Some(bits.iter().copied().map(f64::from_bits).collect()),
            Self::Between(..) => None,
        }
    }

    pub fn constant(&self) -> Option<f64> {
        match self {
            Self::OneOf(bits) if bits.len() == 1 => bits.first().copied().map(f64::from_bits),
            _ => None,
        }
    }

    /// The least and the greatest.
    pub fn ends(&self) -> [f64; 2] {
        match self {
            Self::OneOf(bits) => Self::around(bits.iter().copied().map(f64::from_bits)).ends(),
            Self::Between(low, high) => [*low, *high],
        }
    }

    pub fn or(&self, other: &Self) -> Self {
        match self.listed().zip(other.listed()) {
            Some((own, others)) => Self::of(own.into_iter().chain(others)),
            None => Self::around(self.ends().into_iter().chain(other.ends())),
        }
    }

    /// Takes in `other`, and says whether that changed anything. A range that grows is given up,
    /// so that the analysis of a loop ends.
    pub fn absorb(&mut self, other: &Self) -> bool {
        if self == other {
            return false;
        }
        let both = self.or(other);
        let grown = both != *self;
        if grown {
            *self = if matches!(self, Self::Between(..)) { Self::ANY } else { both };
        }
        grown
    }

    /// The outcomes of `f` for every pair, if both are lists.
    pub fn pairwise(&self, other: &Self, f: impl Fn(f64, f64) -> f64) -> Option<Self> {
        let (own, others) = self.listed().zip(other.listed())?;
        Some(Self::of(
            own.iter().flat_map(|&a| others.iter().map(|&b| f(a, b)).collect::<Vec<_>>()),
        ))
    }

    /// The outcomes of any operator but `:` and `#`.
    pub fn combine(&self, operator: Operator, other: &Self) -> Self {
        let apply = |a: f64, b: f64| match operator {
            Operator::Multiply => a * b,
            Operator::Divide => a / b,
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            _ => f64::from(a < b),
        };
        let [low, high] = other.ends();
        self.pairwise(other, apply).unwrap_or_else(|| match operator {
            Operator::Less => Self::of([0.0, 1.0]),
            Operator::Divide if low <= 0.0 && high >= 0.0 => Self::ANY,
            _ => {
                Self::around(self.ends().into_iter().flat_map(|a| [apply(a, low), apply(a, high)]))
            }
        })
    }

    /// Every whole number from the floor of the least to the floor of the greatest.
    pub fn floor(&self) -> Self {
        match self.ends().map(f64::floor) {
            [low, high] if high - low < MOST_LISTED as f64 => {
                Self::of((0..=(high - low) as u32).map(|step| low + f64::from(step)))
            }
            [low, high] => Self::Between(low, high),
        }
    }

    /// The bytes that it names when `base` is added.
    pub fn bytes(&self, base: u8) -> BTreeSet<u8> {
        let byte = |value: f64| to_byte(value + f64::from(base));
        let [low, high] = self.ends().map(|end| (end + f64::from(base)).trunc());
        match self.listed() {
            Some(values) => values.into_iter().map(byte).collect(),
            None if high - low < 256.0 => {
                (0..=(high - low) as u32).map(|step| to_byte(low + f64::from(step))).collect()
            }
            None => (0..=u8::MAX).collect(),
        }
    }

    /// The built-in functions that it can be the id of.
    pub fn builtins(&self) -> Vec<Builtin> {
        let [low, high] = self.ends().map(Builtin::of);
        let listed = self.listed();
        let possible = |builtin: &Builtin| match &listed {
            Some(ids) => ids.iter().any(|&id| Builtin::of(id) == *builtin),
            None => (low..=high).contains(builtin),
        };
        Builtin::ALL.into_iter().filter(possible).collect()
    }
}
