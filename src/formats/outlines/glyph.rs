//! A glyph's outline, as a font draws it.

use glam::DVec2;
use ttf_parser::OutlineBuilder;

use super::{Area, Curve, Fill, bezier};
use crate::scene::Mesh;

/// No real glyph has this many points or contours. Sorting out its holes would take too long.
const MOST_POINTS: usize = 20_000;
const MOST_CONTOURS: usize = 500;

/// Closed curves, in ems.
pub struct Outline {
    /// In the font's units.
    em: f64,
    /// The straight pieces that stand for one Bézier curve.
    pieces: usize,
    contours: Vec<Curve>,
    pen: DVec2,
    points: usize,
}

impl Outline {
    pub fn new(em: f64, pieces: usize) -> Self {
        Self { em, pieces, contours: Vec::new(), pen: DVec2::ZERO, points: 0 }
    }

    fn is_too_large(&self) -> bool {
        self.points > MOST_POINTS || self.contours.len() > MOST_CONTOURS
    }

    /// Starts a contour.
    pub fn start(&mut self, point: DVec2) {
        if !self.is_too_large() {
            self.contours.push(Curve::new());
            self.pen = point / self.em;
        }
    }

    /// Draws the Bézier curve from the last point through these.
    pub fn draw(&mut self, controls: &[DVec2]) {
        let is_full = self.is_too_large();
        let Some(contour) = self.contours.last_mut().filter(|_| !is_full) else { return };
        let controls = controls.iter().map(|&point| point / self.em);
        let controls = Vec::from_iter([self.pen].into_iter().chain(controls));
        let run = bezier(&controls, if controls.len() > 2 { self.pieces } else { 1 });
        (self.pen, self.points) = (run[run.len() - 1], self.points + run.len());
        contour.push(run);
    }

    pub fn right_edge(&self) -> f64 {
        let points = self.contours.iter().flatten().flatten();
        points.map(|point| point.x).reduce(f64::max).unwrap_or(0.0)
    }

    /// The solid from z = 0 to 1.
    pub fn extrude(&self, rule: Fill) -> Mesh {
        if self.is_too_large() {
            return Mesh::default();
        }
        Area::new(&self.contours, rule).swept(true, |point, end| point.extend(end as f64))
    }
}

fn point(x: f32, y: f32) -> DVec2 {
    DVec2::new(x.into(), y.into())
}

impl OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.start(point(x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.draw(&[point(x, y)]);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.draw(&[point(x1, y1), point(x, y)]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.draw(&[point(x1, y1), point(x2, y2), point(x, y)]);
    }

    fn close(&mut self) {}
}
