//! `inside` and `trace`: questions about an object while the scene is being read.

use glam::{DAffine3, DVec3, Vec3Swizzles};

use super::object::{Form, Object};
use crate::limits::Work;
use crate::scene::{Quadric, Shape};

/// The distance along a ray, and the normal there, of any length.
pub type Crossing = (f64, DVec3);

fn quadric_crossings(quadric: &Quadric, o: DVec3, d: DVec3) -> Vec<Crossing> {
    quadric.crossings(o, d).map(|t| (t, quadric.gradient(o + t * d))).collect()
}

/// Where a ray crosses `x² + z² + a y² + b y + c = 0`.
fn quadric(o: DVec3, d: DVec3, [a, b, c]: [f64; 3]) -> Vec<Crossing> {
    quadric_crossings(&Quadric::new(DVec3::new(1.0, a, 1.0), DVec3::ZERO, DVec3::Y * b, c), o, d)
}

/// Where a ray crosses the planes across `axis` at these levels, at points that `keep` accepts.
fn faces(
    o: DVec3,
    d: DVec3,
    axis: DVec3,
    levels: &[f64],
    keep: impl Fn(DVec3) -> bool,
) -> Vec<Crossing> {
    let crossing = |level: &f64| ((level - o.dot(axis)) / d.dot(axis), axis * level.signum());
    levels.iter().map(crossing).filter(|(t, _)| t.is_finite() && keep(o + *t * d)).collect()
}

fn cone_radius(top: f64, y: f64) -> f64 {
    (1.0 + top + (top - 1.0) * y) / 2.0
}

/// From the nearest point of a torus's ring.
fn from_ring(p: DVec3) -> DVec3 {
    p - p.with_y(0.0).normalize_or(DVec3::X)
}

/// The turning points of the quartic part its roots, and those of its derivative part them in turn.
fn torus(o: DVec3, d: DVec3, tube: f64) -> Vec<Crossing> {
    let (speed, way) = (d.length(), d.normalize_or_zero());
    let (closest, rim) = (-o.dot(way), 2.0 + 2.0 * tube);
    let o = o + closest * way;
    let p = o.length_squared() + 1.0 - tube * tube - 2.0 * way.xz().length_squared();
    let roots = |inner: Vec<f64>, of: &dyn Fn(f64) -> f64| -> Vec<f64> {
        let marks = [vec![-rim], inner, vec![rim]].concat();
        let halve = |[a, b]: [f64; 2], _| match a.midpoint(b) {
            middle if (of(middle) < 0.0) == (of(a) < 0.0) => [middle, b],
            middle => [a, middle],
        };
        let brackets = marks.array_windows().filter(|&&[a, b]| (of(a) < 0.0) != (of(b) < 0.0));
        brackets.map(|&ends| (0..52).fold(ends, halve)[0]).collect()
    };
    let bend = (-p / 3.0).max(0.0).sqrt();
    let turns = roots(vec![-bend, bend], &|t| (t * t + p) * t - 2.0 * o.xz().dot(way.xz()));
    let found = roots(turns, &|t| from_ring(o + t * way).length() - tube);
    found.into_iter().map(|t| ((closest + t) / speed, from_ring(o + t * way))).collect()
}

fn shape_crossings(shape: &Shape, o: DVec3, d: DVec3) -> Vec<Crossing> {
    match *shape {
        Shape::Torus { tube } => torus(o, d, tube),
        Shape::Sphere => quadric(o, d, [1.0, 0.0, -1.0]),
        Shape::Cube => {
            let on_face = |p: DVec3| p.abs().max_element() <= 1.0 + 1e-9;
            DVec3::AXES
                .into_iter()
                .flat_map(|axis| faces(o, d, axis, &[-1.0, 1.0], on_face))
                .collect()
        }
        Shape::Cone { top, capped } => {
            let (middle, slope) = (cone_radius(top, 0.0), (top - 1.0) / 2.0);
            let mut all = quadric(o, d, [-slope * slope, -2.0 * slope * middle, -middle * middle]);
            all.retain(|(t, _)| (o.y + t * d.y).abs() <= 1.0);
            let on_cap = |p: DVec3| capped && p.xz().length() <= cone_radius(top, p.y);
            [all, faces(o, d, DVec3::Y, &[-1.0, 1.0], on_cap)].concat()
        }
        Shape::Ring { inner } => {
            faces(o, d, DVec3::Y, &[0.0], |p| (inner..=1.0).contains(&p.xz().length()))
        }
        _ => Vec::new(),
    }
}

/// Asks `crossings` in the space that `place` takes to the ray's.
fn through(
    place: &DAffine3,
    o: DVec3,
    d: DVec3,
    crossings: impl FnOnce(DVec3, DVec3) -> Vec<Crossing>,
) -> Vec<Crossing> {
    let back = place.inverse();
    let mut all = crossings(back.transform_point3(o), back.transform_vector3(d));
    all.iter_mut().for_each(|crossing| crossing.1 = back.matrix3.transpose() * crossing.1);
    all
}

impl Object {
    /// Past the limit on work the answer means nothing, and the caller gives up.
    pub fn contains(&self, point: DVec3, work: &Work) -> bool {
        let p = self.transform.inverse().transform_point3(point);
        let apart = self.body.bounds.is_some_and(|b| p.cmplt(b.min).any() || p.cmpgt(b.max).any());
        if work.spend(1).is_err() || apart {
            return self.inverse;
        }
        let mut members = self.body.form.members().iter();
        let inside = match &self.body.form {
            Form::Exact(shape, place) => {
                let q = place.inverse().transform_point3(p);
                match shape {
                    Shape::Sphere => q.length_squared() <= 1.0,
                    Shape::Cone { top, .. } => {
                        q.y.abs() <= 1.0 && q.xz().length() <= cone_radius(*top, q.y)
                    }
                    Shape::Torus { tube } => from_ring(q).length() <= *tube,
                    _ => matches!(shape, Shape::Cube) && q.abs().max_element() <= 1.0,
                }
            }
            Form::HalfSpace(plane) => plane.dot(p.extend(1.0)) <= 0.0,
            Form::Tube { is_cone, place } => {
                let q = place.inverse().transform_point3(p);
                q.xz().length() <= if *is_cone { q.y.abs() } else { 1.0 }
            }
            Form::Quadric(quadric) => quadric.value(p) <= 0.0,
            Form::Facets(facets) => {
                // Upwards, so that a height field holds what is under it, and along no edge.
                facets.crossings(p, DVec3::new(1.3e-4, 1.0, 2.9e-4), work).len() % 2 == 1
            }
            Form::Implicit(implicit) => implicit.value(p, work) < 0.0,
            Form::Intersection(_) | Form::Clipped(_) => {
                members.all(|member| member.contains(p, work))
            }
            _ => members.any(|member| member.contains(p, work)),
        };
        inside != self.inverse
    }

    /// The first point that a ray meets, and the unit normal there.
    pub fn trace(&self, origin: DVec3, direction: DVec3, work: &Work) -> Option<(DVec3, DVec3)> {
        let direction = direction.try_normalize()?;
        let ahead = self.crossings(origin, direction, work).into_iter().filter(|(t, _)| *t > 1e-6);
        let (t, normal) = ahead.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((origin + t * direction, normal.normalize_or_zero()))
    }

    fn crossings(&self, origin: DVec3, direction: DVec3, work: &Work) -> Vec<Crossing> {
        // A torus's roots are found by bisection.
        let is_torus = matches!(self.body.form, Form::Exact(Shape::Torus { .. }, _));
        if work.spend(if is_torus { 100 } else { 5 }).is_err() {
            return Vec::new();
        }
        through(&self.transform, origin, direction, |o, d| match &self.body.form {
            Form::Exact(shape, place) => through(place, o, d, |o, d| shape_crossings(shape, o, d)),
            Form::HalfSpace(plane) => {
                let found = faces(o, d, plane.truncate(), &[-plane.w], |_| true);
                found.into_iter().map(|(t, _)| (t, plane.truncate())).collect()
            }
            Form::Tube { is_cone, place } => {
                let terms = if *is_cone { [-1.0, 0.0, 0.0] } else { [0.0, 0.0, -1.0] };
                through(place, o, d, |o, d| quadric(o, d, terms))
            }
            Form::Quadric(quadric) => quadric_crossings(quadric, o, d),
            Form::Facets(facets) => facets.crossings(o, d, work),
            Form::Implicit(implicit) => implicit.crossings(o, d, work),
            form => {
                let members = form.members();
                let surfaces = if matches!(form, Form::Clipped(_)) { 1 } else { members.len() };
                let mut all = Vec::new();
                for (index, member) in members.iter().enumerate().take(surfaces) {
                    all.extend(member.crossings(o, d, work).into_iter().filter(|(t, _)| {
                        let others = members.iter().enumerate().filter(|other| other.0 != index);
                        let mut inside = others.map(|other| other.1.contains(o + *t * d, work));
                        match form {
                            _ if work.left() == 0 => false,
                            Form::Intersection(_) | Form::Clipped(_) => inside.all(|is| is),
                            Form::Merge(_) => !inside.any(|is| is),
                            _ => true,
                        }
                    }));
                }
                all
            }
        })
    }
}
