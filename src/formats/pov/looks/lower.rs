//! Pigments and normals as parts of a texture graph.

use std::rc::Rc;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::draft::{Custom, Draft, Kind};
use super::fields::{Site, contrasted, octaves, quilt};
use super::model::{Basis, Projected, Tint, Warp};
use crate::formats::pov::language::{GRAY, hermite};
use crate::scene::texture::{Axes, Context, Graph, Input, Op, Term, Type, UvSet, Value};
use crate::scene::{Image, ImageId, Sampler, TextureFilter};

/// Once a graph has this many nodes, each further map shows only its first entry.
pub const MOST_NODES: u64 = 60_000;

/// A pigment at a point: its colour, its filter and its transmit.
pub type Paint = [Value; 3];

/// The state of making one graph.
pub struct Lowering {
    /// What patterns take for the surface's normal; `None` where there is no surface.
    pub normal: Option<Value>,
    /// For a graph that only the host evaluates, the functions that it calls back.
    callbacks: Option<Vec<Rc<Custom>>>,
    images: Vec<(ImageId, Arc<Image>)>,
    started: u64,
    /// The brilliance and the highlights' exponents of each finish so far.
    pub exponents: Vec<Vec3>,
}

impl Default for Lowering {
    fn default() -> Self {
        let (callbacks, images, exponents) = Default::default();
        Self {
            normal: Some(Term::Normal.into()),
            callbacks,
            images,
            started: Value::made(),
            exponents,
        }
    }
}

fn plain(tint: Tint) -> Paint {
    [Value::parameter(tint.color), tint.filter.into(), tint.transmit.into()]
}

impl Lowering {
    pub fn is_spent(&self) -> bool {
        Value::made() - self.started > MOST_NODES
    }

    /// The point after a draft's warps.
    pub fn moved(draft: &Draft, point: &Value) -> Value {
        let start = if draft.charted { Input::Uv(UvSet::First).into() } else { point.clone() };
        draft
            .warps
            .iter()
            .copied()
            .chain(draft.last_warps())
            .fold(start, |point, warp| warp.of(&point))
    }

    /// The pattern's value at a point that has been [moved](Self::moved). `None` for an average, and
    /// for a pattern that cannot be drawn.
    pub fn level(&mut self, draft: &Draft, point: &Value) -> Option<Value> {
        let value = match (&draft.kind, &mut self.callbacks) {
            (Kind::Basis(basis), callbacks) => {
                let nudge =
                    if callbacks.is_some() { 1e-6.into() } else { nudge(&draft.warps, point) };
                basis.at(Site { point, nudged: point + nudge, normal: self.normal.as_ref() })
            }
            (Kind::Pigment(pigment), _) => self.pigment(pigment, point)[0].dot(GRAY),
            (Kind::Custom(own), Some(callbacks)) => {
                callbacks.push(own.clone());
                Value::node(Op::Callback, [point.clone()], vec![callbacks.len() as f64 - 1.0])
            }
            (Kind::Custom(own), None) => own.drawn.as_ref()?(point),
            _ => return None,
        };
        Some(draft.wave.of(value, draft.frequency, draft.phase))
    }

    /// Blends what `entry` makes of the entries of a draft's map.
    pub fn mapped<const N: usize>(
        &mut self,
        draft: &Draft,
        point: &Value,
        entry: fn(&mut Self, &Draft, &Value) -> [Value; N],
    ) -> [Value; N] {
        let entries = draft.entries();
        if let Some((_, first)) = entries.first().filter(|_| self.is_spent()) {
            return entry(self, first, point);
        }
        if let Some(level) = self.level(draft, point).filter(|_| !entries.is_empty()) {
            let runs = Vec::from_iter(entries.chunk_by(|a, b| Rc::ptr_eq(&a.1, &b.1)));
            return self.between(&runs, &level, &mut |this, own| entry(this, own, point));
        }
        let weighted = entries.iter().zip(draft.shares()).filter(|own| own.1 != 0.0);
        weighted.fold(std::array::from_fn(|_| 0.0.into()), |sum, ((_, own), share)| {
            let values = entry(self, own, point);
            std::array::from_fn(|index| &sum[index] + &values[index] * share)
        })
    }

    /// A balanced tree of mixes, of which a point computes only the branches that lead to the two
    /// entries round its level. Each run holds one entry at one place or more.
    fn between<const N: usize>(
        &mut self,
        runs: &[&[(f64, Rc<Draft>)]],
        level: &Value,
        entry: &mut dyn FnMut(&mut Self, &Draft) -> [Value; N],
    ) -> [Value; N] {
        let (lower, upper) = runs.split_at(runs.len() / 2);
        let Some(&[.., (low, _)]) = lower.last() else { return entry(self, &upper[0][0].1) };
        let share = level.between(Value::parameter(*low), upper[0][0].0 - low);
        let [below, above] = [lower, upper].map(|half| self.between(half, level, entry));
        std::array::from_fn(|index| below[index].mix(&above[index], &share))
    }

    pub fn pigment(&mut self, draft: &Draft, point: &Value) -> Paint {
        if let Kind::Color(tint) = draft.kind {
            return plain(tint);
        }
        let point = &Self::moved(draft, point);
        if let Kind::Image(projected, image, _) = &draft.kind {
            self.images.push((projected.image, image.clone()));
            return projected.at(point);
        }
        let stop = |(at, own): &(f64, Rc<Draft>)| match own.kind {
            Kind::Color(tint) => {
                Some(((*at, tint.color), (*at, Vec3::new(tint.filter, tint.transmit, 0.0))))
            }
            _ => None,
        };
        if let Some((colors, clear)) =
            draft.entries().iter().map(stop).collect::<Option<(Vec<_>, Vec<_>)>>()
            && let Some(level) = self.level(draft, point)
        {
            let clear = level.ramp(&clear);
            return [level.ramp(&colors), clear.x(), clear.y()];
        }
        self.mapped(draft, point, Self::pigment)
    }

    /// What a `normal` adds to the surface's, in the world's axes.
    pub fn tilt(&mut self, draft: &Draft, point: &Value) -> [Value; 1] {
        let point = &Self::moved(draft, point);
        if !draft.entries().is_empty() {
            return self.mapped(draft, point, Self::tilt);
        }
        // The push is in the pattern's space, and is as strong there beside a unit normal.
        let axes = Some(Warp::axes(&draft.warps)).filter(|axes| axes.inverse().is_finite());
        let turn = axes.unwrap_or(DMat3::IDENTITY).transpose();
        let (push, texture) =
            (self.push(draft, point) * Value::parameter(draft.bump_size), Axes::of(0));
        let normal = texture
            .normal_in(&Term::Normal.into())
            .transformed(DAffine3::from_mat3(turn.inverse()));
        [texture.normal_out(&push.transformed(DAffine3::from_mat3(turn))) * normal.length()]
    }

    fn push(&mut self, draft: &Draft, point: &Value) -> Value {
        match draft.kind {
            Kind::Basis(_) if draft.is_bumps => octaves(1).vector(point),
            Kind::Basis(Basis::Dents(contrast)) => {
                let noise = octaves(1).vector(point);
                let depth = contrasted(noise.x(), contrast);
                noise * (depth.squared() * depth)
            }
            Kind::Basis(Basis::Wrinkles) => octaves(10).sum(point, Type::Vector, true, 0.5),
            Kind::Basis(Basis::Ripples(rings)) => rings.at(point)[0].clone(),
            Kind::Basis(Basis::Quilted(controls)) => quilt(point, controls),
            _ => self.downhill(draft, point),
        }
    }

    /// The pattern's slope. The heights at a tetrahedron's corners, times their directions, sum to
    /// 4/3 of the gradient.
    fn downhill(&mut self, draft: &Draft, point: &Value) -> Value {
        // An image's slope is measured by the texel.
        let (reach, gain) = match draft.image_size()[0] {
            width @ 1.. if draft.frequency == 0.0 => {
                (f64::from(width).recip(), f64::from(width).recip())
            }
            _ => (draft.accuracy.into(), 2.0 / 15.0),
        };
        let heights = heights(draft);
        let corners = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];
        corners.map(|corner| DVec3::from(corner).normalize()).into_iter().fold(
            0.0.into(),
            |sum: Value, way| {
                let level = self.level(draft, &(point + way * reach)).unwrap_or(0.0.into());
                sum + level.ramp(&heights).x() * (way * -0.75 * gain / reach)
            },
        )
    }
}

/// How far a pattern of blocks looks beyond the point. An axis along which it is stretched has as
/// much less rounding, and a whole nudge would move its edges.
fn nudge(warps: &[Warp], point: &Value) -> Value {
    let rows = Warp::axes(warps).transpose();
    let rates = DVec3::from([0, 1, 2].map(|row| rows.col(row).length()));
    (1e-4 + 4e-6 * point.abs().largest())
        * Value::parameter(rates / rates.max_element().max(1e-300))
}

/// The slope map's cubics as straight pieces.
fn heights(draft: &Draft) -> Vec<(f64, Vec3)> {
    const PIECES: u32 = 8;
    let Some(slopes) = draft.slopes.as_ref().filter(|slopes| slopes.len() > 1) else {
        return vec![(0.0, Vec3::ZERO), (1.0, Vec3::ONE)];
    };
    let cubic = |pair: &[[f64; 3]]| {
        let ([from, low, leaving], [to, high, arriving]) = (pair[0], pair[1]);
        (0..=PIECES).map(|i| f64::from(i) / f64::from(PIECES)).map(move |t| {
            (
                from + t * (to - from),
                Vec3::splat(hermite([low, high], [leaving, arriving], t) as f32),
            )
        })
    };
    slopes.windows(2).flat_map(cubic).collect()
}

impl Projected {
    fn at(self, point: &Value) -> Paint {
        let filter = if self.bilinear { TextureFilter::Bilinear } else { TextureFilter::Nearest };
        // POV-Ray blends texels in its working colour space. If that is not linear it is near to sRGB.
        let decodes_first = self.srgb && (self.gamma == 1.0 || !self.bilinear);
        let sampler = Sampler { srgb: decodes_first, ..Sampler::repeating(filter) };
        let uv = point * DVec3::new(1.0, 1.0, 0.0);
        let is_outside = if self.once { uv.floor().abs().largest().min(1.0) } else { 0.0.into() };
        let (mut color, alpha) =
            (uv.image(self.image, sampler), uv.image_alpha(self.image, sampler));
        if self.srgb && !decodes_first {
            color = color.less(0.04045).select(&color / 12.92, ((&color + 0.055) / 1.055).pow(2.4));
        }
        let transmit = 1.0 - &alpha * (1.0 - self.transmit);
        [(color.pow(self.gamma), 1.0), (alpha * self.filter, 0.0), (transmit, 1.0)]
            .map(|(inside, outside)| is_outside.select(outside, inside))
    }
}

/// A pigment or a pattern as a function that the host can call.
pub struct Callable {
    graph: Graph,
    lowering: Lowering,
}

struct Call<'a>(&'a Lowering, DVec3);

impl Context for Call<'_> {
    /// With no shape, the point stands in for u and v too.
    fn input(&self, _: Input) -> DVec3 {
        self.1
    }

    fn image(&self, image: ImageId) -> &Image {
        &self
            .0
            .images
            .iter()
            .find(|own| own.0 == image)
            .expect("it was noted when it was lowered")
            .1
    }

    fn callback(&self, number: usize, point: DVec3) -> f64 {
        self.0.callbacks.as_ref().map_or(0.0, |all| (all[number].value)(point))
    }
}

impl Callable {
    /// With `is_color` it gives the pigment, and otherwise the pattern's value.
    pub fn new(draft: &Draft, is_color: bool) -> Self {
        let mut lowering =
            Lowering { normal: None, callbacks: Some(Vec::new()), ..Lowering::default() };
        let [color, filter, transmit] =
            lowering.as_function(draft, is_color, &Input::Point(0).into());
        let outputs =
            [(Term::Color, color), (Term::Transmission, Value::join(filter, transmit, 0.0))];
        Self { graph: Graph::new(outputs), lowering }
    }

    /// Red, green, blue, filter and transmit. A pattern's value is in the first three.
    pub fn at(&self, point: DVec3) -> [f64; 5] {
        let found = self.graph.evaluate(&Call(&self.lowering, point));
        [found[0].x, found[0].y, found[0].z, found[1].x, found[1].y]
    }
}

impl Lowering {
    /// See [`Callable`].
    pub fn as_function(&mut self, draft: &Draft, is_color: bool, point: &Value) -> Paint {
        if is_color {
            return self.pigment(draft, point);
        }
        [
            self.level(draft, &Self::moved(draft, point)).unwrap_or(0.0.into()),
            0.0.into(),
            0.0.into(),
        ]
    }
}
