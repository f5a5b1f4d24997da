//! The meshes of the objects that have no exact shape. Closed ones face outward.

use std::collections::HashSet;

use glam::{DAffine3, DMat3, DVec3};

use crate::scene::Mesh;

pub fn turn_inside_out(mesh: &mut Mesh) {
    mesh.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
}

pub fn transform_normals(mesh: &mut Mesh, matrix: &DMat3) {
    for normal in &mut mesh.normals {
        *normal = (*matrix * normal.as_dvec3()).normalize_or_zero().as_vec3();
    }
}

/// The mesh after `transform`, still facing outward.
pub fn transformed(mut mesh: Mesh, transform: &DAffine3) -> Mesh {
    mesh.positions.iter_mut().for_each(|point| *point = transform.transform_point3(*point));
    transform_normals(&mut mesh, &transform.matrix3.inverse().transpose());
    if transform.matrix3.determinant() < 0.0 {
        turn_inside_out(&mut mesh);
    }
    mesh
}

/// A radius as the file gives it. NaN would get lost in the comparisons that put two in order.
pub fn radius(written: f64) -> f64 {
    if written.is_nan() { f64::INFINITY } else { written.abs() }
}

/// A closed outline in which no point is the same as the one before it.
pub fn without_repeats<P: Copy + PartialEq>(outline: &[P]) -> Vec<P> {
    let mut outline = outline.to_vec();
    outline.dedup();
    if outline.len() > 1 && outline.first() == outline.last() {
        outline.pop();
    }
    outline
}

/// Adds a triangle of points and normals, facing the way that they do, unless it has no area.
pub fn add_smooth_triangle(mesh: &mut Mesh, vertices: [(DVec3, DVec3); 3]) -> bool {
    let [a, b, c] = vertices.map(|(point, _)| point);
    let normals = vertices.map(|(_, normal)| normal.normalize_or_zero());
    let Some(face) = (b - a).cross(c - a).try_normalize() else { return false };
    let order = if face.dot(normals.iter().sum()) < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
    mesh.triangles.push(order.map(|i| mesh.positions.len() as u32 + i));
    mesh.positions.extend([a, b, c]);
    mesh.normals.extend(normals.map(|normal| normal.as_vec3()));
    true
}

pub fn tetrahedron(corners: [DVec3; 4]) -> Mesh {
    let [a, b, c, d] = corners;
    let volume = (b - a).cross(c - a).dot(d - a);
    if volume == 0.0 {
        return Mesh::default();
    }
    let positions = if volume > 0.0 { vec![a, b, c, d] } else { vec![a, c, b, d] };
    let triangles = vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
    Mesh { positions, triangles, ..Mesh::default() }
}

/// The solid between `base` and a copy of it that is scaled about its centre and lifted by `depth`
/// along its right-hand normal. Scale 1 makes a prism, and 0 a pyramid.
pub fn frustum(base: &[DVec3], depth: f64, scale: f64, capped: bool) -> Mesh {
    let base = without_repeats(base);
    let face = Mesh::polygon(&base);
    let areas = face.triangles.iter().map(|&triangle| {
        let [a, b, c] = face.corners(triangle);
        (b - a).cross(c - a)
    });
    let lift = areas.sum::<DVec3>().normalize_or_zero() * depth;
    if lift == DVec3::ZERO || !lift.is_finite() {
        return Mesh::default();
    }
    let center = base.iter().sum::<DVec3>() / base.len() as f64;
    let mut mesh = loft(&face, |point| point * scale + center * (1.0 - scale) + lift, capped);
    if depth < 0.0 {
        turn_inside_out(&mut mesh);
    }
    mesh
}

/// Joins a flat mesh to its image under `lift`, which must lie on the side that it faces.
///
/// The walls stand on the edges that only one triangle has. So the solid is closed whatever holes
/// the face has, and whichever points its triangulation has passed over.
fn loft(face: &Mesh, lift: impl Fn(DVec3) -> DVec3, capped: bool) -> Mesh {
    let count = face.positions.len() as u32;
    let mut positions = face.positions.clone();
    positions.extend(face.positions.iter().map(|&point| lift(point)));
    let pointed = positions[count as usize..].windows(2).all(|pair| pair[0] == pair[1]);
    let top = |i: u32| if pointed { count } else { count + i };
    let edges = || face.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let all: HashSet<[u32; 2]> = edges().collect();
    let rim = edges().filter(|&[a, b]| !all.contains(&[b, a]));
    let mut triangles: Vec<_> =
        rim.flat_map(|[a, b]| [[a, b, top(b)], [a, top(b), top(a)]]).collect();
    if capped {
        triangles
            .extend(face.triangles.iter().flat_map(|&[a, b, c]| [[a, c, b], [a, b, c].map(top)]));
    }
    triangles.retain(|[a, b, c]| a != b && b != c && c != a);
    positions.truncate(if pointed { count as usize + 1 } else { positions.len() });
    Mesh { positions, triangles, ..Mesh::default() }
}

/// The facets along each side of a patch.
const PATCH_FACETS: u32 = 16;
pub const PATCH_TRIANGLES: usize = (2 * PATCH_FACETS * PATCH_FACETS) as usize;

/// The Coons patch whose edges are the Catmull-Rom curves of a 4×4 grid without its corners.
pub fn patch(points: &[DVec3; 12]) -> Mesh {
    // Written so that the ends, and the whole of an edge that is one point, come out exactly.
    let curve = |indices: [usize; 4], t: f64| {
        let [before, start, end, after] = indices.map(|i| points[i]);
        let (chord, s) = (end - start, 1.0 - t);
        let bend = ((end - before) / 2.0 - chord) * s - ((after - start) / 2.0 - chord) * t;
        mix(start, end, t) + bend * s * t
    };
    let at = |u: f64, v: f64| {
        let (near, far) = (curve([2, 3, 4, 5], u), curve([6, 7, 8, 9], u));
        let (left, right) = (curve([0, 3, 7, 10], v), curve([1, 4, 8, 11], v));
        let bulges = [left - mix(points[3], points[7], v), right - mix(points[4], points[8], v)];
        match u {
            0.0 => left,
            1.0 => right,
            _ => mix(near, far, v) + mix(bulges[0], bulges[1], u),
        }
    };
    Mesh::grid([PATCH_FACETS; 2], |u, v| {
        const STEP: f64 = 1e-4;
        // Just inside the edge, a patch that narrows to a point still has a normal.
        let (s, t) = (u.clamp(STEP, 1.0 - STEP), v.clamp(STEP, 1.0 - STEP));
        let along = at(s + STEP, t) - at(s - STEP, t);
        (at(u, v), along.cross(at(s, t + STEP) - at(s, t - STEP)))
    })
}

fn mix(a: DVec3, b: DVec3, t: f64) -> DVec3 {
    if t == 1.0 { b } else { a + (b - a) * t }
}
