//! Formulas from which graphs are made. A reader writes a texture as ordinary arithmetic on
//! [`Value`]s, and each operation makes a node.

use std::cell::Cell;
use std::f64::consts::{E, TAU};
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::rc::Rc;

use glam::{DAffine3, DMat4, DVec3, Vec3};

use super::evaluate::apply;
use super::{ImageId, Input, NoiseBasis, Octaves, Op, Sampler, Term, Type};

/// A scalar or a vector that depends on the point being shaded. It is cheap to clone.
#[derive(Clone)]
pub struct Value(pub(super) Rc<Expression>);

pub(super) struct Expression {
    pub op: Op,
    pub result: Type,
    pub operands: Vec<Value>,
    pub numbers: Vec<f64>,
    /// A graph computes its values in the order in which they were made, as a program would.
    pub serial: u64,
    /// It is a constant that arithmetic may simplify away.
    folds: bool,
}

thread_local! {
    static MADE: Cell<u64> = const { Cell::new(0) };
}

/// A long chain of operands would overflow the stack if each dropped the next.
impl Drop for Expression {
    fn drop(&mut self) {
        while let Some(operand) = self.operands.pop() {
            if let Some(mut last_use) = Rc::into_inner(operand.0) {
                self.operands.append(&mut last_use.operands);
            }
        }
    }
}

impl Value {
    /// How many values this thread has made so far, by which a reader can limit its work.
    pub fn made() -> u64 {
        MADE.get()
    }

    fn make(op: Op, result: Type, operands: Vec<Self>, mut numbers: Vec<f64>, folds: bool) -> Self {
        // Nodes are compared by their numbers' bits, and this turns -0 into 0.
        numbers.iter_mut().for_each(|number| *number += 0.0);
        let serial = MADE.replace(MADE.get() + 1);
        Self(Rc::new(Expression { op, result, operands, numbers, serial, folds }))
    }

    fn constant(result: Type, value: DVec3) -> Self {
        Self::make(Op::Constant, result, Vec::new(), value.to_array().into(), true)
    }

    /// A constant that is never simplified away, even if it is 0 or 1. Graphs that differ only in
    /// such numbers share their shader code, so an edit of one compiles nothing.
    pub fn parameter(constant: impl Into<Self>) -> Self {
        let given = constant.into();
        assert_eq!(given.0.op, Op::Constant);
        Self::make(Op::Constant, given.0.result, Vec::new(), given.0.numbers.clone(), false)
    }

    /// A node, or its value if that is known already.
    pub fn node<const N: usize>(op: Op, operands: [Self; N], numbers: Vec<f64>) -> Self {
        let (wanted, result) = op.signature();
        let fits = |(own, wanted): (&Self, &Option<Type>)| wanted.is_none_or(|t| own.0.result <= t);
        assert!(wanted.len() == N && operands.iter().zip(wanted).all(fits), "{op:?}");
        let widest = operands.iter().map(|operand| operand.0.result).max();
        let result = result.or(widest).unwrap_or(Type::Scalar);
        let known = operands.each_ref().map(Self::known);
        if known.iter().all(Option::is_some) {
            let given = [0, 1, 2].map(|i| known.get(i).copied().flatten().unwrap_or_default());
            if let Some(value) = apply(op, result, given, &numbers) {
                return Self::constant(result, value);
            }
        }
        let is = |index: usize, number: f64| known[index] == Some(DVec3::splat(number));
        let same = |a: usize, b: usize| {
            operands[a].id() == operands[b].id() || known[a].is_some() && known[a] == known[b]
        };
        let kept = match op {
            Op::Add | Op::Subtract if is(1, 0.0) => 0,
            Op::Add if is(0, 0.0) => 1,
            Op::Multiply if is(0, 0.0) || is(1, 1.0) => 0,
            Op::Multiply if is(1, 0.0) || is(0, 1.0) => 1,
            Op::Divide | Op::Power if is(1, 1.0) => 0,
            Op::Mix if is(2, 0.0) || same(0, 1) => 0,
            Op::Mix if is(2, 1.0) => 1,
            Op::Part(_) | Op::Largest if widest == Some(Type::Scalar) => 0,
            Op::Part(axis) if operands[0].0.op == Op::Join => {
                return operands[0].0.operands[usize::from(axis)].clone();
            }
            _ => return Self::make(op, result, operands.into(), numbers, false),
        };
        operands[kept].clone()
    }

    /// Its value, if that is the same everywhere and it is no parameter.
    pub fn known(&self) -> Option<DVec3> {
        self.0.folds.then(|| DVec3::from_slice(&self.0.numbers))
    }

    /// Differs from that of any value but its own clones.
    pub fn id(&self) -> u64 {
        self.0.serial
    }

    pub fn join(x: impl Into<Self>, y: impl Into<Self>, z: impl Into<Self>) -> Self {
        Self::node(Op::Join, [x.into(), y.into(), z.into()], Vec::new())
    }

    pub fn part(&self, axis: usize) -> Self {
        Self::node(Op::Part(axis as u8), [self.clone()], Vec::new())
    }

    pub fn x(&self) -> Self {
        self.part(0)
    }

    pub fn y(&self) -> Self {
        self.part(1)
    }

    pub fn z(&self) -> Self {
        self.part(2)
    }

    /// This value where `share` is 0, and `other` where it is 1. Make `share` before the other two,
    /// so that the one which is not needed can be skipped.
    pub fn mix(&self, other: impl Into<Self>, share: impl Into<Self>) -> Self {
        Self::node(Op::Mix, [self.clone(), other.into(), share.into()], Vec::new())
    }

    /// `yes` where this value is 1, and `no` where it is 0.
    pub fn select(&self, yes: impl Into<Self>, no: impl Into<Self>) -> Self {
        no.into().mix(yes, self)
    }

    /// 1 where this value is above `other`, and else 0.
    pub fn greater(&self, other: impl Into<Self>) -> Self {
        other.into().less(self)
    }

    pub fn clamp(&self, low: impl Into<Self>, high: impl Into<Self>) -> Self {
        self.max(low).min(high)
    }

    pub fn saturate(&self) -> Self {
        self.clamp(0.0, 1.0)
    }

    pub fn smallest(&self) -> Self {
        -(-self).largest()
    }

    pub fn round(&self) -> Self {
        (self + 0.5).floor()
    }

    pub fn squared(&self) -> Self {
        self * self
    }

    pub fn exp(&self) -> Self {
        Self::from(E).pow(self)
    }

    /// Of an angle in radians.
    pub fn sin(&self) -> Self {
        (self * TAU.recip()).sin_turns()
    }

    /// The angle in turns, from 0 to 1/2, that has this cosine.
    pub fn acos_turns(&self) -> Self {
        Self::join(self, (1.0 - self.squared()).sqrt(), 0.0).angle()
    }

    pub fn length(&self) -> Self {
        self.dot(self).sqrt()
    }

    /// This vector without its part along the unit vector `normal`.
    pub fn across(&self, normal: &Self) -> Self {
        self - normal * normal.dot(self)
    }

    pub fn transformed(&self, transform: DAffine3) -> Self {
        let rows = DMat4::from(transform).transpose().to_cols_array();
        Self::node(Op::Transform, [self.clone()], rows[..12].into())
    }

    /// The colour for this value, between `stops` at places in rising order.
    pub fn ramp(&self, stops: &[(f64, Vec3)]) -> Self {
        match *stops {
            [] => Vec3::ZERO.into(),
            [(_, only), ..] if stops.iter().all(|stop| stop.1 == only) => only.into(),
            [(low, first), (high, last)] => {
                let share = self.between(Self::parameter(low), high - low);
                Self::parameter(first).mix(Self::parameter(last), share)
            }
            _ => {
                let numbers = stops.iter().map(|(at, color)| color.as_dvec3().extend(*at));
                Self::node(Op::Ramp, [self.clone()], numbers.flat_map(<[_; 4]>::from).collect())
            }
        }
    }

    /// How far this value has come, from 0 to 1, over a stretch of `width` from `start`.
    pub fn between(&self, start: impl Into<Self>, width: f64) -> Self {
        ((self - start) * Self::parameter(width.max(1e-12).recip())).saturate()
    }

    /// The colour of an image at this u and v, without mipmaps.
    pub fn image(&self, image: ImageId, sampler: Sampler) -> Self {
        self.filtered_image(image, sampler, false, [0.0.into(), 0.0.into()])
    }

    pub fn image_alpha(&self, image: ImageId, sampler: Sampler) -> Self {
        self.filtered_image(image, sampler, true, [0.0.into(), 0.0.into()])
    }

    /// See [`Op::Image`].
    pub fn filtered_image(
        &self,
        image: ImageId,
        sampler: Sampler,
        alpha: bool,
        steps: [Self; 2],
    ) -> Self {
        let [across, down] = steps;
        Self::node(Op::Image { sampler, alpha }, [self.clone(), across, down], vec![image as f64])
    }
}

macro_rules! methods {
    ($($name:ident($($other:ident)?) => $op:ident,)*) => {
        /// [`Op`] describes these.
        impl Value {
            $(pub fn $name(&self $(, $other: impl Into<Self>)?) -> Self {
                Self::node(Op::$op, [self.clone() $(, $other.into())?], Vec::new())
            })*
        }
    };
}

methods! {
    abs() => Abs,
    floor() => Floor,
    fract() => Fract,
    sqrt() => Sqrt,
    ln() => Log,
    sin_turns() => Sine,
    largest() => Largest,
    unit() => Unit,
    angle() => Angle,
    cell_noise() => CellNoise,
    min(other) => Min,
    max(other) => Max,
    less(other) => Less,
    pow(exponent) => Power,
    dot(other) => Dot,
    cross(other) => Cross,
    distances(metric) => Distances,
    nearest_point(metric) => NearestPoint,
}

macro_rules! operators {
    ($($trait:ident $method:ident => $op:ident,)*) => {$(
        impl<T: Into<Value>> $trait<T> for Value {
            type Output = Self;
            fn $method(self, other: T) -> Self {
                Self::node(Op::$op, [self, other.into()], Vec::new())
            }
        }

        impl<T: Into<Value>> $trait<T> for &Value {
            type Output = Value;
            fn $method(self, other: T) -> Value {
                self.clone().$method(other)
            }
        }

        impl $trait<Value> for f64 {
            type Output = Value;
            fn $method(self, other: Value) -> Value {
                Value::from(self).$method(other)
            }
        }

        impl $trait<&Value> for f64 {
            type Output = Value;
            fn $method(self, other: &Value) -> Value {
                Value::from(self).$method(other)
            }
        }
    )*};
}

operators! {
    Add add => Add,
    Sub sub => Subtract,
    Mul mul => Multiply,
    Div div => Divide,
}

impl Neg for &Value {
    type Output = Value;
    fn neg(self) -> Value {
        self * -1.0
    }
}

impl Neg for Value {
    type Output = Self;
    fn neg(self) -> Self {
        -&self
    }
}

macro_rules! conversions {
    ($($given:ident: $from:ty => $value:expr,)*) => {
        $(impl From<$from> for Value {
            fn from($given: $from) -> Self {
                $value
            }
        })*
    };
}

conversions! {
    value: &Value => value.clone(),
    number: f64 => Self::constant(Type::Scalar, DVec3::splat(number)),
    number: f32 => f64::from(number).into(),
    vector: DVec3 => Self::constant(Type::Vector, vector),
    vector: Vec3 => vector.as_dvec3().into(),
    input: Input => Self::node(Op::Input(input), [], Vec::new()),
    term: Term => Input::Own(term).into(),
}

/// Sums of octaves of noise at a point.
#[derive(Clone, Copy)]
pub struct Noise {
    pub basis: NoiseBasis,
    pub octaves: Octaves,
}

impl Noise {
    /// With `count` octaves, each twice as fine and half as strong as the last.
    pub fn new(basis: NoiseBasis, count: u32) -> Self {
        Self { basis, octaves: Octaves { count, gain: 0.5, lacunarity: 2.0 } }
    }

    /// See [`Op::Noise`].
    pub fn sum(self, point: &Value, channels: Type, absolute: bool, ceiling: f64) -> Value {
        let Self { basis, octaves: Octaves { count, gain, lacunarity } } = self;
        if count == 0 {
            return 0.0.into();
        }
        let operands =
            [point.clone(), Vec3::new(count as f32, gain, lacunarity).into(), ceiling.into()];
        Value::node(Op::Noise { basis, channels, absolute }, operands, Vec::new())
    }

    /// Each octave is about -1/2..1/2.
    pub fn signed(self, point: &Value) -> Value {
        self.sum(point, Type::Scalar, false, 2.0)
    }

    /// The same in three independent channels.
    pub fn vector(self, point: &Value) -> Value {
        self.sum(point, Type::Vector, false, 2.0)
    }

    /// Each octave is in 0..1.
    pub fn level(self, point: &Value) -> Value {
        let weights = (0..self.octaves.count).map(|octave| self.octaves.gain.powi(octave as i32));
        self.sum(point, Type::Scalar, false, 0.5) + 0.5 * weights.sum::<f32>()
    }
}

/// The matrix that takes directions from the world to one of a texture's spaces, by its rows.
pub struct Axes([Value; 3]);

impl Axes {
    pub fn of(space: u8) -> Self {
        Self([0, 1, 2].map(|row| Input::Row { space, row }.into()))
    }

    pub fn direction_in(&self, direction: &Value) -> Value {
        let [x, y, z] = self.0.each_ref().map(|row| row.dot(direction));
        Value::join(x, y, z)
    }

    /// Takes a normal or a gradient back to the world, by the transpose.
    pub fn normal_out(&self, normal: &Value) -> Value {
        &self.0[0] * normal.x() + &self.0[1] * normal.y() + &self.0[2] * normal.z()
    }

    pub fn direction_out(&self, direction: &Value) -> Value {
        self.inverse_transpose().normal_out(direction)
    }

    pub fn normal_in(&self, normal: &Value) -> Value {
        self.inverse_transpose().direction_in(normal)
    }

    /// The cofactors over the determinant.
    fn inverse_transpose(&self) -> Self {
        let cofactors = [0, 1, 2].map(|row| self.0[(row + 1) % 3].cross(&self.0[(row + 2) % 3]));
        let determinant = self.0[0].dot(&cofactors[0]);
        Self(cofactors.map(|row| row / &determinant))
    }
}
