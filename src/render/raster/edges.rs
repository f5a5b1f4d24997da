//! The edges of a mesh that a wireframe shows.

use glam::Vec3;
use rayon::prelude::*;

use crate::scene::Mesh;

/// Faces whose normals have a larger cosine, about 0.06°, are one flat face.
const FLAT: f64 = 1.0 - 5e-7;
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
    sides.chunk_by(|a, b| a.places == b.places).filter_map(|sides| edge(mesh, sides)).collect()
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

fn edge(mesh: &Mesh, sides: &[Side]) -> Option<Edge> {
    let ends = sides[0].ends;
    let length = mesh.positions[ends[0] as usize].distance(mesh.positions[ends[1] as usize]);
    let feature = Edge { ends, feature: true, room: length as f32 };
    let [one, other] = sides else { return Some(feature) };
    let polygon = |side: &Side| mesh.packed.partition_point(|&(first, _)| first <= side.triangle);
    let [a, b] = [one, other].map(|side| {
        let [a, b, c] = mesh.corners(mesh.triangles[side.triangle as usize]);
        (b - a).cross(c - a) * if side.forwards { 1.0 } else { -1.0 }
    });
    let cosine = -a.normalize_or_zero().dot(b.normalize_or_zero());
    let normals = |side: &Side| side.ends.map(|i| mesh.normals.get(i as usize));
    let agree =
        |(a, b): (Option<&Vec3>, Option<&Vec3>)| a.zip(b).is_some_and(|(a, b)| a.dot(*b) > 0.99);
    let smooth = normals(one).into_iter().zip(normals(other)).any(agree);
    if cosine > FLAT {
        (polygon(one) != polygon(other)).then_some(feature)
    } else if cosine < CREASE && !smooth {
        Some(feature)
    } else {
        let width = a.length().max(b.length()) / length;
        Some(Edge { ends, feature: false, room: width as f32 })
    }
}
