//! Closed curves in a plane, such as a glyph's or a prism's, filled and swept into solids.

mod glyph;

use std::collections::HashSet;

use glam::{DVec2, DVec3, Vec3};

pub use self::glyph::Outline;
use crate::scene::Mesh;

/// Which curves are holes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fill {
    /// Those that run the other way than the largest.
    ByWinding,
    /// Those inside an odd number of others.
    EvenOdd,
}

/// Smooth runs of points, each starting where the last ended.
pub type Curve = Vec<Vec<DVec2>>;

fn sides(corners: &[DVec2]) -> impl Iterator<Item = (DVec2, DVec2)> {
    corners.iter().enumerate().map(|(i, &corner)| (corner, corners[(i + 1) % corners.len()]))
}

/// Positive when counter-clockwise.
fn signed_area(corners: &[DVec2]) -> f64 {
    sides(corners).map(|(a, b)| a.perp_dot(b)).sum::<f64>() / 2.0
}

fn surrounds(corners: &[DVec2], p: DVec2) -> bool {
    let straddling = sides(corners).filter(|(a, b)| (a.y <= p.y) != (b.y <= p.y));
    straddling.filter(|(a, b)| a.x + (p.y - a.y) / (b.y - a.y) * (b.x - a.x) < p.x).count() % 2 == 1
}

/// Outlines with more corners are not searched for sides that cross.
const MOST_SEARCHED: usize = 600;

/// The heights at which sides cross.
fn crossings(all: &[(DVec2, DVec2)]) -> Vec<f64> {
    let crossing = |(a, b): (DVec2, DVec2), (c, d): (DVec2, DVec2)| {
        let turn = (b - a).perp_dot(d - c);
        let [s, t] = [d - c, b - a].map(|way| (c - a).perp_dot(way) / turn);
        [s, t].iter().all(|share| (1e-6..1.0 - 1e-6).contains(share)).then(|| a.lerp(b, s).y)
    };
    let later = |(i, &one)| all[i..].iter().filter_map(move |&other| crossing(one, other));
    all.iter().enumerate().flat_map(later).take(MOST_SEARCHED).collect()
}

/// The corners of trapezoids that fill outlines which cross; `None` if none do.
fn trapezoids(rings: &[Ring]) -> Option<Vec<DVec2>> {
    let all = Vec::from_iter(rings.iter().flat_map(|ring| sides(&ring.corners)));
    let mut levels =
        (all.len() <= MOST_SEARCHED).then(|| crossings(&all)).filter(|l| !l.is_empty())?;
    levels.extend(all.iter().map(|side| side.0.y));
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let mut corners = Vec::new();
    for &[low, high] in levels.array_windows() {
        let middle = low.midpoint(high);
        let cut =
            |&(a, b): &(DVec2, DVec2)| [low, high].map(|y| a.lerp(b, (y - a.y) / (b.y - a.y)));
        let straddling = all.iter().filter(|(a, b)| (a.y <= middle) != (b.y <= middle));
        let mut cuts = Vec::from_iter(straddling.map(cut));
        cuts.sort_by(|a, b| (a[0].x + a[1].x).total_cmp(&(b[0].x + b[1].x)));
        corners.extend(cuts.as_chunks().0.iter().flat_map(|[l, r]| [l[0], r[0], r[1], l[1]]));
    }
    Some(corners)
}

/// The direction of a run at one of its points.
pub fn tangent(run: &[DVec2], i: usize) -> DVec2 {
    let last = run.len() - 1;
    match i {
        _ if last < 2 => run[last] - run[0],
        0 => 4.0 * run[1] - 3.0 * run[0] - run[2],
        _ if i == last => 3.0 * run[last] - 4.0 * run[last - 1] + run[last - 2],
        _ => run[i + 1] - run[i - 1],
    }
}

/// A Bézier curve of any degree, by de Casteljau's algorithm. It ends exactly on its end points.
pub fn bezier(controls: &[DVec2], pieces: usize) -> Vec<DVec2> {
    fn at(controls: &[DVec2], t: f64) -> DVec2 {
        match controls {
            [only] => *only,
            _ => at(&controls[..controls.len() - 1], t) * (1.0 - t) + at(&controls[1..], t) * t,
        }
    }
    (0..=pieces).map(|i| at(controls, i as f64 / pieces as f64)).collect()
}

/// A closed curve as a polygon, in which no corner is the same as the one before it.
#[derive(Default)]
struct Ring {
    corners: Vec<DVec2>,
    /// The directions in which the curve arrives at each corner and leaves it.
    tangents: Vec<[DVec2; 2]>,
}

impl Ring {
    fn new(curve: &Curve) -> Self {
        let mut ring = Self::default();
        for run in curve {
            for (index, &point) in run.iter().enumerate() {
                if ring.corners.last() != Some(&point) {
                    ring.corners.push(point);
                    ring.tangents.push([tangent(run, index); 2]);
                } else if let Some(last) = ring.tangents.last_mut() {
                    last[1] = tangent(run, index);
                }
            }
        }
        if ring.corners.len() > 1 && ring.corners.first() == ring.corners.last() {
            ring.corners.pop();
            ring.tangents[0][0] = ring.tangents.pop().unwrap_or_default()[0];
        }
        ring
    }

    fn reverse(&mut self) {
        self.corners.reverse();
        self.tangents.reverse();
        self.tangents.iter_mut().for_each(|own| *own = [-own[1], -own[0]]);
    }
}

/// One straight piece of an area's edge: its ends, each with the direction of the curve there.
type Side = [(DVec2, DVec2); 2];

/// An area as counter-clockwise triangles.
pub struct Area {
    pub points: Vec<DVec2>,
    pub triangles: Vec<[u32; 3]>,
    /// The area lies on their left.
    sides: Vec<Side>,
}

impl Area {
    pub fn new(curves: &[Curve], rule: Fill) -> Self {
        let mut rings = Vec::from_iter(curves.iter().map(Ring::new));
        rings.retain(|ring| ring.corners.len() > 2 && ring.corners.iter().all(|p| p.is_finite()));
        let islands = orient(&mut rings, rule);
        let mut area = Self { points: Vec::new(), triangles: Vec::new(), sides: Vec::new() };
        if rule == Fill::EvenOdd
            && let Some(corners) = trapezoids(&rings)
        {
            let firsts = (0..corners.len() as u32).step_by(4);
            area.triangles = firsts.flat_map(|i| [[i, i + 1, i + 2], [i, i + 2, i + 3]]).collect();
            area.points = corners;
            for Ring { corners, tangents } in &rings {
                let end = |i: usize, way: usize| (corners[i], tangents[i][way]);
                let next = |i: usize| (i + 1) % corners.len();
                area.sides.extend((0..corners.len()).map(|i| [end(i, 1), end(next(i), 0)]));
            }
        } else {
            for island in islands {
                area.add_island(island.into_iter().map(|index| &rings[index]));
            }
        }
        area
    }

    /// Adds an outer ring with its holes.
    fn add_island<'a>(&mut self, rings: impl Iterator<Item = &'a Ring>) {
        let (mut points, mut tangents, mut starts) = (Vec::new(), Vec::new(), Vec::new());
        for ring in rings {
            starts.push(points.len() as u32);
            points.extend_from_slice(&ring.corners);
            tangents.extend_from_slice(&ring.tangents);
        }
        let mut cut: Vec<u32> = Vec::new();
        earcut::Earcut::new().earcut(points.iter().map(DVec2::to_array), &starts[1..], &mut cut);
        let faces = cut.as_chunks_mut::<3>().0;
        let turn: f64 = faces.iter().map(|f| signed_area(&f.map(|i| points[i as usize]))).sum();
        if turn < 0.0 {
            faces.iter_mut().for_each(|face| face.swap(1, 2));
        }
        // The sides are the edges that only one triangle has. So a solid is closed, whichever
        // points the triangulation has passed over.
        let edges = || faces.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let all: HashSet<[u32; 2]> = edges().collect();
        let end = |i: u32, way: usize| (points[i as usize], tangents[i as usize][way]);
        let rim = edges().filter(|&[a, b]| !all.contains(&[b, a]));
        self.sides.extend(rim.map(|[a, b]| [end(a, 1), end(b, 0)]));
        let first = self.points.len() as u32;
        self.triangles.extend(faces.iter().map(|face| face.map(|i| first + i)));
        self.points.extend(points);
    }

    /// The solid between two copies of the area. `place` puts a point of it on copy 0 or 1.
    pub fn swept(&self, capped: bool, place: impl Fn(DVec2, usize) -> DVec3) -> Mesh {
        let mut mesh = Mesh::default();
        for side in &self.sides {
            let (first, chord) = (mesh.positions.len() as u32, side[1].0 - side[0].0);
            for &(point, tangent) in side {
                let tangent = if tangent.dot(chord) > 0.0 { tangent } else { chord };
                let [from, to] = [0, 1].map(|end| place(point, end));
                let ahead = place(point + tangent, 0) - from + place(point + tangent, 1) - to;
                mesh.positions.extend([from, to]);
                mesh.normals.extend([ahead.cross(to - from).normalize_or_zero().as_vec3(); 2]);
            }
            for face in [[0, 2, 1], [2, 3, 1]].map(|face| face.map(|i| first + i)) {
                let [a, b, c] = mesh.corners(face);
                mesh.triangles.extend((a != b && b != c && c != a).then_some(face));
            }
        }
        for (end, order) in [[0, 2, 1], [0, 1, 2]].into_iter().enumerate().filter(|_| capped) {
            let first = mesh.positions.len() as u32;
            mesh.positions.extend(self.points.iter().map(|&point| place(point, end)));
            mesh.triangles.extend(self.triangles.iter().map(|face| order.map(|i| first + face[i])));
        }
        mesh.normals.resize(mesh.positions.len(), Vec3::ZERO);
        mesh
    }
}

/// Turns outer rings counter-clockwise and holes clockwise. Each list that it returns has the index
/// of an outer ring, and then those of its holes.
fn orient(rings: &mut [Ring], rule: Fill) -> Vec<Vec<usize>> {
    let areas = Vec::from_iter(rings.iter().map(|ring| signed_area(&ring.corners)));
    let mut by_size = Vec::from_iter(0..rings.len());
    by_size.sort_by(|&a, &b| areas[a].abs().total_cmp(&areas[b].abs()));
    let outward = by_size.last().is_some_and(|&largest| areas[largest] > 0.0);
    // For each ring, the larger ones round it, from the smallest up.
    let mut around = vec![Vec::new(); rings.len()];
    for (rank, &own) in by_size.iter().enumerate() {
        let holds = |&&other: &&usize| surrounds(&rings[other].corners, rings[own].corners[0]);
        around[own].extend(by_size[rank + 1..].iter().filter(holds));
    }
    let is_hole = |own: usize| match rule {
        Fill::ByWinding => (areas[own] > 0.0) != outward,
        Fill::EvenOdd => around[own].len() % 2 == 1,
    };
    let mut islands: Vec<Vec<usize>> = vec![Vec::new(); rings.len()];
    // Larger rings come first, so an outer ring heads its list.
    for &own in by_size.iter().rev() {
        if (areas[own] < 0.0) != is_hole(own) {
            rings[own].reverse();
        }
        let outer = match is_hole(own) {
            true => around[own].iter().copied().find(|&other: &usize| !is_hole(other)),
            false => Some(own),
        };
        outer.inspect(|&outer| islands[outer].push(own));
    }
    islands.retain(|island| !island.is_empty());
    islands
}
