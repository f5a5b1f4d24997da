//! A glyph's outline as a solid.

use glam::{DVec2, DVec3};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

use crate::formats::scn::solids;
use crate::scene::Mesh;

/// The straight pieces that stand for one curve.
const PIECES: u32 = 6;
/// No real glyph has this many points. Sorting out its holes would take too long.
const MOST_POINTS: usize = 20_000;

type Contour = Vec<DVec2>;

/// The glyph in ems, from z = 0 to 1.
pub fn extrude(face: &Face, glyph: GlyphId) -> Mesh {
    let mut pen = Pen { em: face.units_per_em().into(), contours: Vec::new(), points: 0 };
    face.outline_glyph(glyph, &mut pen);
    if pen.points > MOST_POINTS {
        return Mesh::default();
    }
    solids::loft(&fill(pen.contours), |point| point + DVec3::Z, true)
}

/// The triangles inside the contours, facing +z.
fn fill(mut contours: Vec<Contour>) -> Mesh {
    contours.retain(|contour| area(contour) != 0.0);
    contours.sort_by(|a, b| area(a).abs().total_cmp(&area(b).abs()));
    // TrueType winds its outer contours one way and PostScript the other. The largest is one.
    let outward = contours.last().is_some_and(|largest| area(largest) > 0.0);
    let (outers, holes): (Vec<_>, Vec<_>) =
        contours.into_iter().partition(|contour| (area(contour) > 0.0) == outward);
    let mut islands: Vec<Vec<&Contour>> = outers.iter().map(|outer| vec![outer]).collect();
    for hole in &holes {
        if let Some(island) = islands.iter_mut().find(|island| encloses(island[0], hole[0])) {
            island.push(hole);
        }
    }
    let mut mesh = Mesh::default();
    for island in islands {
        solids::append(&mut mesh, triangulate(&island));
    }
    mesh
}

/// An outer contour, then its holes.
fn triangulate(island: &[&Contour]) -> Mesh {
    let (mut points, mut starts, mut cut) = (Vec::new(), Vec::new(), Vec::new());
    for contour in island {
        starts.push(points.len() as u32);
        points.extend_from_slice(contour);
    }
    earcut::Earcut::new().earcut(points.iter().map(DVec2::to_array), &starts[1..], &mut cut);
    let triangles: Vec<[u32; 3]> = cut.as_chunks().0.to_vec();
    let turn: f64 = triangles.iter().map(|t| area(&t.map(|i| points[i as usize]))).sum();
    let positions = points.iter().map(|point| point.extend(0.0)).collect();
    let mut mesh = Mesh { positions, triangles, ..Mesh::default() };
    if turn < 0.0 {
        solids::turn_inside_out(&mut mesh);
    }
    mesh
}

fn edges(contour: &[DVec2]) -> impl Iterator<Item = (DVec2, DVec2)> {
    contour.iter().copied().zip(contour.iter().copied().cycle().skip(1))
}

/// Positive when counter-clockwise.
fn area(contour: &[DVec2]) -> f64 {
    edges(contour).map(|(a, b)| a.perp_dot(b)).sum::<f64>() / 2.0
}

fn encloses(contour: &[DVec2], point: DVec2) -> bool {
    let crossings = edges(contour).filter(|&(a, b)| {
        (a.y > point.y) != (b.y > point.y) && ((b - a).perp_dot(point - a) > 0.0) == (b.y > a.y)
    });
    crossings.count() % 2 == 1
}

struct Pen {
    em: f64,
    contours: Vec<Contour>,
    points: usize,
}

impl Pen {
    /// Draws the Bézier curve from the last point through these, in the font's units.
    fn draw(&mut self, controls: &[[f32; 2]]) {
        let Some(contour) = self.contours.last_mut() else { return };
        let controls = controls.iter().map(|&point| DVec2::from(point.map(f64::from)) / self.em);
        let controls: Vec<DVec2> = contour.last().copied().into_iter().chain(controls).collect();
        let pieces = if controls.len() > 2 { PIECES } else { 1 };
        self.points += pieces as usize;
        if self.points <= MOST_POINTS {
            contour
                .extend((1..=pieces).map(|i| bezier(&controls, f64::from(i) / f64::from(pieces))));
        }
    }
}

fn bezier(controls: &[DVec2], t: f64) -> DVec2 {
    match controls {
        [only] => *only,
        _ => bezier(&controls[..controls.len() - 1], t) * (1.0 - t) + bezier(&controls[1..], t) * t,
    }
}

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.contours.push(Vec::new());
        self.draw(&[[x, y]]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.draw(&[[x, y]]);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.draw(&[[x1, y1], [x, y]]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.draw(&[[x1, y1], [x2, y2], [x, y]]);
    }

    fn close(&mut self) {
        if let Some(contour) = self.contours.last_mut() {
            contour.dedup();
            if contour.first() == contour.last() {
                contour.pop();
            }
        }
    }
}
