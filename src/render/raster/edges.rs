//! The edges of a mesh that a wireframe shows.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use crate::scene::{Bounds, Mesh};

/// Faces whose normals have a larger cosine, about 0.06°, are one flat face.
const FLAT: f64 = 1.0 - 5e-7;
/// The same, about 1°, across the diagonal of a quadrangle: rounded coordinates bend it a little.
const FLAT_QUADRANGLE: f64 = 0.99985;
/// Faces whose normals have a smaller cosine, about 35°, meet in a crease.
const CREASE: f64 = 0.82;

pub struct Edge {
    pub ends: [u32; 2],
    /// A border or a crease, and not just the side of a facet of a curved surface.
    pub feature: bool,
    /// About how far away the next edge is. Crowded edges are drawn faintly.
    pub room: f32,
}

/// One side of one triangle.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side {
    /// The places of its ends, the lower first.
    places: [u32; 2],
    /// The vertices there.
    ends: [u32; 2],
    forwards: bool,
    triangle: u32,
}

impl Edge {
    fn feature(mesh: &Mesh, ends: [u32; 2]) -> Self {
        let [from, to] = ends.map(|i| mesh.positions[i as usize]);
        Self { ends, feature: true, room: from.distance(to) as f32 }
    }
}

impl Side {
    /// The triangle's, as long as twice its area, were it wound from `ends[0]` to `ends[1]`.
    fn normal(&self, mesh: &Mesh) -> DVec3 {
        let [a, b, c] = mesh.corners(mesh.triangles[self.triangle as usize]);
        (b - a).cross(c - a) * if self.forwards { 1.0 } else { -1.0 }
    }

    fn is_longest(&self, mesh: &Mesh) -> bool {
        let [from, to] = self.ends.map(|i| mesh.positions[i as usize]);
        let [a, b, c] = mesh.corners(mesh.triangles[self.triangle as usize]);
        [a - b, b - c, c - a].iter().all(|side| side.length() <= from.distance(to))
    }

    /// Which of the packed polygons it belongs to.
    fn polygon(&self, mesh: &Mesh) -> usize {
        mesh.packed.partition_point(|&(first, _)| first <= self.triangle)
    }
}

/// Each edge once, leaving out those inside flat faces.
pub fn edges(mesh: &Mesh) -> Vec<Edge> {
    let places = places(mesh);
    let mut sides = Vec::with_capacity(3 * mesh.triangles.len());
    for (triangle, &[a, b, c]) in (0..).zip(&mesh.triangles) {
        for [from, to] in [[a, b], [b, c], [c, a]] {
            let forwards = places[from as usize] < places[to as usize];
            let ends = if forwards { [from, to] } else { [to, from] };
            sides.push(Side { places: ends.map(|i| places[i as usize]), ends, forwards, triangle });
        }
    }
    sides.par_sort_unstable();
    let (mut edges, mut lone) = (Vec::new(), Vec::new());
    for sides in sides.chunk_by(|a, b| a.places == b.places) {
        match sides {
            [side] => lone.push(*side),
            [one, other] => edges.extend(between(mesh, one, other)),
            _ => edges.push(Edge::feature(mesh, sides[0].ends)),
        }
    }
    edges.extend(borders(mesh, &lone));
    edges
}

/// For each vertex, a number that it shares with those at the same point.
fn places(mesh: &Mesh) -> Vec<u32> {
    let bits = mesh.positions.iter().map(|p| (*p + 0.0).to_array().map(f64::to_bits));
    let mut sorted: Vec<_> = bits.zip(0..).collect();
    sorted.par_sort_unstable();
    let mut places = vec![0; sorted.len()];
    for (place, same) in (0..).zip(sorted.chunk_by(|a, b| a.0 == b.0)) {
        same.iter().for_each(|&(_, vertex): &(_, usize)| places[vertex] = place);
    }
    places
}

/// What is left of sides with no partner once those that lie against each other in one plane
/// have cancelled, as they do where small rectangles border on a large one.
fn borders(mesh: &Mesh, sides: &[Side]) -> Vec<Edge> {
    let bounds = Bounds::of(mesh.positions.iter().copied());
    let at = |vertex: u32| (mesh.positions[vertex as usize] - bounds.min) / bounds.diagonal();
    let rounded = |v: DVec3| (v * 1e7).round().as_ivec3().to_array();
    let mut steps = Vec::with_capacity(2 * sides.len());
    for side in sides {
        let [from, to] = side.ends.map(at);
        let way = (to - from).normalize_or_zero();
        let way = way * way[way.abs().max_position()].signum();
        let turn = if side.forwards { 1 } else { -1 };
        let normal = side.normal(mesh).normalize_or_zero() * f64::from(turn);
        let line = ([way, from.cross(way), normal].map(rounded), side.polygon(mesh));
        for (vertex, step) in side.ends.into_iter().zip([turn, -turn]) {
            steps.push((line, (at(vertex).dot(way) * 1e9).round() as i32, vertex, step));
        }
    }
    steps.par_sort_unstable();
    // Along each line, `sum` counts the faces on its left less those on its right.
    let (mut edges, mut sum, mut start) = (Vec::new(), 0, 0);
    for together in steps.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (before, vertex) = (sum, together[0].2);
        sum += together.iter().map(|step| step.3).sum::<i32>();
        match (before, sum) {
            (0, _) => start = vertex,
            (_, 0) => edges.push(Edge::feature(mesh, [start, vertex])),
            _ => {}
        }
    }
    edges
}

fn between(mesh: &Mesh, one: &Side, other: &Side) -> Option<Edge> {
    let feature = Edge::feature(mesh, one.ends);
    let [a, b] = [one, other].map(|side| side.normal(mesh));
    let cosine = -a.normalize_or_zero().dot(b.normalize_or_zero());
    let normals = |side: &Side| side.ends.map(|i| mesh.normals.get(i as usize));
    let agree =
        |(a, b): (Option<&Vec3>, Option<&Vec3>)| a.zip(b).is_some_and(|(a, b)| a.dot(*b) > 0.99);
    let smooth = normals(one).into_iter().zip(normals(other)).any(agree);
    let diagonal = one.is_longest(mesh) && other.is_longest(mesh);
    if cosine > if diagonal { FLAT_QUADRANGLE } else { FLAT } {
        (one.polygon(mesh) != other.polygon(mesh)).then_some(feature)
    } else if cosine < CREASE && !smooth {
        Some(feature)
    } else {
        let width = a.length().max(b.length()) as f32 / feature.room;
        Some(Edge { feature: false, room: width, ..feature })
    }
}
