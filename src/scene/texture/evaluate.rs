//! Evaluates a graph on the host, in `f64`. Readers use it for shapes that a texture defines, and for
//! the mean of a pattern. A test in `render::textures` holds the GPU's evaluator to this one.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, DVec4, Vec3Swizzles};

use super::node::MOST_ITERATIONS;
use super::noise::{cell_fractions, nearest_points};
use super::{Graph, Image, ImageId, Input, Octaves, Op, Step, Type};

/// What a graph can ask of its caller.
pub trait Context {
    fn input(&self, input: Input) -> DVec3;

    fn image(&self, image: ImageId) -> &Image;

    /// See [`Op::Callback`].
    fn callback(&self, _number: usize, _point: DVec3) -> f64 {
        0.0
    }
}

impl Graph {
    /// The values of its outputs, in their order. A scalar fills all three parts. Images are read at
    /// their finest level, and by the nearest texel if their sampler names no filter.
    pub fn evaluate(&self, context: &impl Context) -> Vec<DVec3> {
        let mut values = vec![DVec3::ZERO; self.nodes.len()];
        let read = |values: &[DVec3], index| self.constant(index).unwrap_or(values[index as usize]);
        let mut at = 0;
        while let Some(&step) = self.steps.get(at) {
            at += 1;
            let index = match step {
                Step::Compute(index) => index,
                Step::Skip { guard, end } => {
                    let holds = read(&values, guard.share).x == f64::from(guard.value);
                    at = if holds { end as usize } else { at };
                    continue;
                }
            };
            let (node, mut operands) = (self.node(index), [DVec3::ZERO; 3]);
            operands.iter_mut().zip(node.operands()).for_each(|(to, &of)| *to = read(&values, of));
            let numbers = self.numbers(node);
            values[index as usize] = match node.op {
                Op::Input(input) => context.input(input),
                Op::Callback => DVec3::splat(context.callback(numbers[0] as usize, operands[0])),
                Op::Image { sampler, alpha } => {
                    let texel =
                        context.image(numbers[0] as usize).sample(sampler, operands[0].xy());
                    if alpha { DVec3::splat(texel.w) } else { texel.truncate() }
                }
                op => apply(op, node.result, operands, numbers).unwrap_or_default(),
            };
        }
        self.outputs.iter().map(|&(_, index)| read(&values, index)).collect()
    }
}

/// The value of a node; `None` for the kinds that need a [`Context`].
pub(super) fn apply(op: Op, result: Type, [a, b, c]: [DVec3; 3], numbers: &[f64]) -> Option<DVec3> {
    let each = |part: fn(f64, f64, f64) -> f64| match result {
        Type::Scalar => DVec3::splat(part(a.x, b.x, c.x)),
        Type::Vector => DVec3::from([0, 1, 2].map(|i| part(a[i], b[i], c[i]))),
    };
    Some(match op {
        Op::Input(_) | Op::Image { .. } | Op::Callback => return None,
        Op::Constant => DVec3::from_slice(numbers),
        Op::Add => a + b,
        Op::Subtract => a - b,
        Op::Multiply => a * b,
        Op::Divide => each(|a, b, _| a / if b == 0.0 { 1e-18 } else { b }),
        Op::Min => a.min(b),
        Op::Max => a.max(b),
        Op::Less => each(|a, b, _| (a < b).into()),
        Op::Mix => each(|a, b, share| match share {
            0.0 => a,
            1.0 => b,
            _ => a + (b - a) * share,
        }),
        Op::Abs => a.abs(),
        Op::Floor => a.floor(),
        Op::Fract => a - a.floor(),
        Op::Sqrt => each(|a, _, _| a.max(0.0).sqrt()),
        Op::Power => each(|a, b, _| {
            let size = a.abs().max(1e-30).powf(b).min(40_f64.exp());
            if a < 0.0 && b.rem_euclid(2.0) == 1.0 { -size } else { size }
        }),
        Op::Log => each(|a, _, _| a.abs().max(1e-30).ln()),
        Op::Sine => each(|a, _, _| (TAU * a).sin()),
        Op::Join => DVec3::new(a.x, b.x, c.x),
        Op::Part(axis) => DVec3::splat(a[axis.into()]),
        Op::Largest => DVec3::splat(a.max_element()),
        Op::Dot => DVec3::splat(a.dot(b)),
        Op::Cross => a.cross(b),
        Op::Unit => a.normalize_or_zero(),
        Op::Angle => DVec3::splat((a.y + 0.0).atan2(a.x + 0.0) / TAU),
        Op::Transform => {
            DVec3::from([0, 4, 8].map(|row| DVec4::from_slice(&numbers[row..]).dot(a.extend(1.0))))
        }
        Op::Noise { basis, channels, absolute } => {
            let octaves = Octaves { count: b.x as u32, gain: b.y as f32, lacunarity: b.z as f32 };
            octaves.sum(a, |point| {
                let noise = match channels {
                    Type::Scalar => DVec3::splat(basis.scalar(point)),
                    Type::Vector => basis.vector(point),
                };
                if absolute { noise.abs() } else { noise }.max(-c).min(c)
            })
        }
        Op::CellNoise => DVec3::splat(cell_fractions(a.floor().as_ivec3()).w),
        Op::Distances => nearest_points(a, b.x).0,
        Op::NearestPoint => DVec3::splat(nearest_points(a, b.x).1),
        Op::EscapeTime => DVec3::splat(escape_time(a.xy(), b.xy(), c.x as u32)),
        Op::Ramp => ramp(numbers.as_chunks().0, a.x),
    })
}

fn escape_time(mut z: DVec2, c: DVec2, iterations: u32) -> f64 {
    let iterations = iterations.clamp(1, MOST_ITERATIONS);
    let stays = |_: &u32| {
        z = z.rotate(z) + c;
        z.length_squared() <= 4.0
    };
    (0..iterations).take_while(stays).count() as f64 / f64::from(iterations)
}

/// There are at least two stops.
fn ramp(stops: &[[f64; 4]], value: f64) -> DVec3 {
    let after = stops.partition_point(|stop| stop[3] < value).clamp(1, stops.len() - 1);
    let [low, high] = [after - 1, after].map(|index| DVec4::from(stops[index]));
    low.lerp(high, ((value - low.w) / (high.w - low.w).max(1e-12)).clamp(0.0, 1.0)).truncate()
}
