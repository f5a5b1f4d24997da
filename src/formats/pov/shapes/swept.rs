//! Shapes that a curve makes as it turns or moves.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DAffine3, DVec2, DVec3, DVec4, Vec3Swizzles};

use super::facets::{add_grid, face_outwards};
use super::object::{Form, Object};
use crate::formats::outlines::{Area, Curve, Fill, bezier, tangent};
use crate::formats::pov::language::{catmull_rom, hermite, parabola};
use crate::formats::pov::reader::Reader;
use crate::limits;
use crate::scene::{Mesh, Shape};
use crate::source::Result;

/// The straight pieces of a circle, and of one segment of a spline.
const AROUND: usize = 64;
const PIECES: usize = 10;
const SPLINES: [&str; 4] = ["linear_spline", "quadratic_spline", "cubic_spline", "bezier_spline"];

/// A run of points, which ends exactly on `ends`.
fn sampled<T: Copy>(ends: [T; 2], pieces: usize, at: impl Fn(f64) -> T) -> Vec<T> {
    let inner = (1..pieces).map(|i| at(i as f64 / pieces as f64));
    [ends[0]].into_iter().chain(inner).chain([ends[1]]).collect()
}

/// The curves of a spline. With `closing`, one ends where it comes back to its start.
fn curves(kind: &str, points: &[DVec2], closing: bool) -> Vec<Curve> {
    // The points that a segment needs, and the step to the next segment's.
    let (span, step) = match kind {
        "quadratic_spline" => (3, 1),
        "cubic_spline" => (4, 1),
        "bezier_spline" => (4, 4),
        _ => (2, 1),
    };
    let (mut all, mut curve, mut at) = (Vec::new(), Curve::new(), 0);
    while let Some(window) = points.get(at..at + span) {
        let run = match *window {
            [a, b, c] => sampled([b, c], PIECES, |t| parabola([a, b, c], t)),
            [_, _, _, _] if step == 4 => bezier(window, PIECES),
            [a, b, c, d] => sampled([b, c], PIECES, |t| catmull_rom([a, b, c, d], t)),
            _ => window.to_vec(),
        };
        let end = run[run.len() - 1];
        curve.push(run);
        let closes = closing && end.abs_diff_eq(curve[0][0], 1e-9);
        at += if closes { span } else { step };
        all.extend(closes.then(|| std::mem::take(&mut curve)));
    }
    all.extend((!curve.is_empty()).then_some(curve));
    for curve in all.iter_mut().filter(|_| closing) {
        let (start, last) = (curve[0][0], curve.len() - 1);
        match curve[last].last_mut() {
            Some(end) if end.abs_diff_eq(start, 1e-9) => *end = start,
            end => {
                let end = end.map_or(start, |end| *end);
                curve.push(vec![end, start]);
            }
        }
    }
    all
}

/// The surface that radii and heights make as they turn round y.
fn revolved(profile: &Curve) -> Mesh {
    let mut mesh = Mesh::default();
    for (index, run) in profile.iter().enumerate() {
        add_grid(&mut mesh, [run.len(), AROUND + 1], |i, turn| {
            let way = DVec2::from_angle(TAU * (turn % AROUND) as f64 / AROUND as f64);
            let turned = |p: DVec2| DVec3::new(way.x * p.x, p.y, way.y * p.x);
            let v = (index as f64 + i as f64 / (run.len() - 1) as f64) / profile.len() as f64;
            (
                turned(run[i]),
                turned(-tangent(run, i).perp()),
                DVec2::new(turn as f64 / AROUND as f64, v),
            )
        });
    }
    face_outwards(&mut mesh);
    mesh
}

fn arc(center: DVec2, radius: f64, [from, to]: [f64; 2], pieces: usize) -> Vec<DVec2> {
    let at = |t: f64| center + radius * DVec2::from_angle(from + t * (to - from));
    sampled([at(0.0), at(1.0)], pieces, at)
}

impl Reader<'_> {
    /// A count, and as many of what `item` reads.
    pub(super) fn counted<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let count = (self.floats::<1>()?[0] + 1e-8) as usize;
        self.within(limits::MESH_VERTICES.check(count))?;
        let next = |_| {
            self.allocate(2 * size_of::<T>())?;
            item(self).and_then(|value| self.comma().map(|()| value))
        };
        (0..count).map(next).collect()
    }

    fn profile(&mut self) -> Result<Vec<DVec2>> {
        let points = self.counted(|reader| Ok(reader.expression()?.pair()))?;
        self.within(limits::CORNERS.check(points.len() * PIECES))?;
        Ok(points)
    }

    pub(super) fn torus(&mut self) -> Result<Form> {
        let [major, minor] = self.floats()?.map(f64::abs);
        let (shape, place) = Shape::torus(major, minor);
        // So that u starts where POV-Ray's does.
        Ok(Form::Exact(shape, place * DAffine3::from_scale(DVec3::new(-1.0, 1.0, -1.0))))
    }

    pub(super) fn lathe(&mut self) -> Result<Form> {
        let kind = self.one_of(&SPLINES)?.unwrap_or_default();
        let profile = curves(kind, &self.profile()?, false).pop().unwrap_or_default();
        self.generated(profile.iter().map(Vec::len).sum::<usize>() * AROUND, || revolved(&profile))
    }

    /// The square of the radius is a cubic in the height.
    pub(super) fn sor(&mut self) -> Result<Form> {
        let points = self.profile()?;
        let segment = |four: &[DVec2]| {
            let (low, high) = (four[1], four[2]);
            let slope = |i: usize| {
                let chord = four[i + 1] - four[i - 1];
                2.0 * four[i].x * chord.x / chord.y * (high.y - low.y)
            };
            sampled([low, high], PIECES, |t| {
                let square = hermite([low.x * low.x, high.x * high.x], [slope(1), slope(2)], t);
                DVec2::new(square.max(0.0).sqrt(), low.y + t * (high.y - low.y))
            })
        };
        let mut profile: Curve = points.windows(4).map(segment).collect();
        while self.eat_word("sturm")? {
            self.switch()?;
        }
        if !self.eat_word("open")? && points.len() >= 4 {
            let (low, high) = (points[1], points[points.len() - 2]);
            profile.insert(0, vec![low.with_x(0.0), low]);
            profile.push(vec![high, high.with_x(0.0)]);
        }
        self.generated(profile.len() * PIECES * AROUND, || revolved(&profile))
    }

    /// Two spheres, joined by an arc whose radius is twice the larger one's.
    pub(super) fn ovus(&mut self) -> Result<Form> {
        let [bottom, top] = self.floats()?;
        if top >= 2.0 * bottom || bottom <= 0.0 || top <= 0.0 {
            let (shape, place) =
                Shape::sphere(DVec3::Y * if top > 0.0 { bottom } else { 0.0 }, top.max(bottom));
            return Ok(Form::Exact(shape, place));
        }
        let joint = 2.0 * bottom.max(top);
        let (near, far) = (joint - bottom, joint - top);
        let y = (near * near - far * far + bottom * bottom) / (2.0 * bottom);
        let center = DVec2::new(-(near * near - y * y).max(0.0).sqrt(), y);
        let [low, high] = [-center, DVec2::Y * bottom - center].map(DVec2::to_angle);
        let mut all = arc(DVec2::ZERO, bottom, [-FRAC_PI_2, low], 16);
        all.extend(&arc(center, joint, [low, high], 8)[1..]);
        all.extend(&arc(DVec2::Y * bottom, top, [high, FRAC_PI_2], 12)[1..]);
        all.iter_mut().filter(|p| p.x < 1e-9 * joint).for_each(|p| p.x = 0.0);
        self.generated(0, || revolved(&vec![all]))
    }

    pub(super) fn prism(&mut self) -> Result<Form> {
        let (mut kind, mut is_conic) = ("", false);
        while let Some(word) =
            self.one_of(&[&SPLINES[..], &["linear_sweep", "conic_sweep"]].concat())?
        {
            match word {
                "linear_sweep" | "conic_sweep" => is_conic = word == "conic_sweep",
                _ => kind = word,
            }
        }
        let heights: [f64; 2] = self.floats()?;
        let outline = curves(kind, &self.profile()?, true);
        let area = self.area(outline)?;
        let open = self.eat_word("open")?;
        self.generated(0, || {
            let mut mesh = area.swept(!open, |p, end| {
                (p * if is_conic { heights[end] } else { 1.0 }).extend(heights[end]).xzy()
            });
            face_outwards(&mut mesh);
            mesh
        })
    }

    fn area(&mut self, curves: Vec<Curve>) -> Result<Area> {
        let points: usize = curves.iter().flatten().map(Vec::len).sum();
        self.within(limits::CORNERS.check(points))?;
        self.spend((40 + points * (64 + curves.len() + points / 100) / 8) as u64)?;
        Ok(Area::new(&curves, Fill::EvenOdd))
    }

    pub(super) fn polygon(&mut self) -> Result<Form> {
        let points = self.counted(Self::vector)?;
        self.within(limits::CORNERS.check(points.len()))?;
        let origin = points.first().copied().unwrap_or_default();
        let spans = points.windows(2).map(|pair| (pair[0] - origin).cross(pair[1] - origin));
        let widest = spans.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
        let (u, v) = widest.unwrap_or_default().normalize_or(DVec3::Z).any_orthonormal_pair();
        let flat: Vec<DVec2> =
            points.iter().map(|&p| DVec2::new((p - origin).dot(u), (p - origin).dot(v))).collect();
        let Area { points, triangles, .. } = self.area(curves("", &flat, true))?;
        let positions = points.iter().map(|p| origin + p.x * u + p.y * v).collect();
        self.generated(0, || Mesh { positions, triangles, ..Mesh::default() })
    }

    pub(super) fn superellipsoid(&mut self) -> Result<Form> {
        let DVec2 { x: east, y: north } = self.expression()?.pair();
        let powered = |step: usize, exponent: f64| {
            let circle = DVec2::from_angle(TAU * (step % AROUND) as f64 / AROUND as f64);
            circle.map(|part| {
                if part.abs() < 1e-9 { 0.0 } else { part.abs().powf(exponent).copysign(part) }
            })
        };
        self.generated(0, || {
            let mut mesh = Mesh::default();
            add_grid(&mut mesh, [AROUND + 1, AROUND / 2 + 1], |turn, rise| {
                let at = |east: f64, north: f64| {
                    let meridian = powered(rise + 3 * AROUND / 4, north);
                    (powered(turn, east) * meridian.x).extend(meridian.y)
                };
                (at(east, north), at(2.0 - east, 2.0 - north), DVec2::ZERO)
            });
            mesh
        })
    }

    /// Spheres, and the cones that touch each pair of them.
    pub(super) fn sphere_sweep(&mut self) -> Result<Form> {
        let kind = self.one_of(&["linear_spline", "b_spline", "cubic_spline"])?;
        self.comma()?;
        let given = self.counted(|reader| Ok(reader.point()?.extend(reader.float()?)))?;
        if self.eat_word("tolerance")? {
            self.float()?;
        }
        let segment = |four: &[DVec4]| {
            let [a, b, c, d] = [four[0], four[1], four[2], four[3]];
            let at = |t: f64| match kind {
                Some("b_spline") => hermite(
                    [(a + 4.0 * b + c) / 6.0, (b + 4.0 * c + d) / 6.0],
                    [(c - a) / 2.0, (d - b) / 2.0],
                    t,
                ),
                _ => catmull_rom([a, b, c, d], t),
            };
            sampled([at(0.0), at(1.0)], PIECES, at)
        };
        let is_curved = matches!(kind, Some("b_spline" | "cubic_spline"));
        let pieces = if is_curved { PIECES * given.len().saturating_sub(3) } else { given.len() };
        self.allocate(3 * pieces * Object::BYTES)?;
        let mut balls: Vec<DVec4> =
            if is_curved { given.windows(4).flat_map(segment).collect() } else { given };
        balls.dedup_by(|a, b| a.abs_diff_eq(*b, 1e-12));
        let spheres = balls
            .iter()
            .filter(|ball| ball.w != 0.0)
            .map(|ball| Shape::sphere(ball.truncate(), ball.w.abs()));
        let cones = balls.windows(2).filter_map(|pair| {
            let way = (pair[1] - pair[0]).truncate();
            let sine = (pair[0].w.abs() - pair[1].w.abs()) / way.length();
            let circle = |ball: DVec4| {
                (
                    ball.truncate() + way.normalize() * sine * ball.w.abs(),
                    ball.w.abs() * (1.0 - sine * sine).sqrt(),
                )
            };
            let is_thick = pair[0].w != 0.0 || pair[1].w != 0.0;
            (sine.abs() < 1.0 && is_thick)
                .then(|| Shape::cone(circle(pair[0]), circle(pair[1]), true))
        });
        let at = self.machine.at;
        Ok(Form::Merge(
            spheres
                .chain(cones)
                .map(|(shape, place)| Object::new(Form::Exact(shape, place), at))
                .collect(),
        ))
    }
}
