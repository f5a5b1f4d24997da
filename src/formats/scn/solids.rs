//! The meshes of the objects that have no exact shape. Closed ones face outward.

use std::collections::HashSet;

use glam::{DVec3, Vec2, Vec3};

use super::transforms::sin_cos;
use crate::scene::Mesh;

/// Adds the triangles of `more`, which must have the same attributes as `mesh`.
pub fn append(mesh: &mut Mesh, more: Mesh) {
    let first = mesh.positions.len() as u32;
    mesh.triangles.extend(more.triangles.iter().map(|triangle| triangle.map(|i| first + i)));
    mesh.positions.extend(more.positions);
    mesh.normals.extend(more.normals);
    mesh.uvs.extend(more.uvs);
    mesh.materials.extend(more.materials);
}

pub fn turn_inside_out(mesh: &mut Mesh) {
    mesh.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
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
    let mut base = base.to_vec();
    base.dedup();
    if base.len() > 1 && base.first() == base.last() {
        base.pop();
    }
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
pub fn loft(face: &Mesh, lift: impl Fn(DVec3) -> DVec3, capped: bool) -> Mesh {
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

/// A smooth surface over the unit square. `at` gives a point and the normal there, which is on
/// the side of the first direction crossed with the second.
fn grid([columns, rows]: [u32; 2], at: impl Fn(f64, f64) -> (DVec3, DVec3)) -> Mesh {
    let mut mesh = Mesh::default();
    for (column, row) in (0..=columns).flat_map(|column| (0..=rows).map(move |row| (column, row))) {
        let (u, v) = (f64::from(column) / f64::from(columns), f64::from(row) / f64::from(rows));
        let (point, normal) = at(u, v);
        mesh.positions.push(point);
        mesh.normals.push(normal.normalize_or_zero().as_vec3());
        mesh.uvs.push(Vec2::new(u as f32, v as f32));
        if column > 0 && row > 0 {
            let here = column * (rows + 1) + row;
            let [a, b, c, d] = [here - rows - 2, here - 1, here, here - rows - 1];
            mesh.triangles.extend([[a, b, c], [a, c, d]]);
        }
    }
    let positions = &mesh.positions;
    mesh.triangles.retain(|triangle| {
        let [a, b, c] = triangle.map(|i| positions[i as usize]);
        a != b && b != c && c != a
    });
    mesh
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
    grid([PATCH_FACETS; 2], |u, v| {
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

/// A torus, or an arc of one, about the z axis.
pub struct Torus {
    ring: f64,
    tube: f64,
    /// In degrees from the x axis.
    start: f64,
    sweep: f64,
    capped: bool,
    /// The facets along the arc and around the tube.
    pub samples: [u32; 2],
}

impl Torus {
    pub fn new([ring, tube]: [f64; 2], [start, end]: [f64; 2], capped: bool) -> Self {
        let sweep = (end - start).abs().clamp(0.0, 360.0);
        // A facet to five degrees puts vertices on the axes, and hides in the outline.
        let samples = [((sweep / 5.0).ceil() as u32).max(2), 24];
        Self { ring: ring.abs(), tube: tube.abs(), start: start.min(end), sweep, capped, samples }
    }

    /// A facet must turn by less than half a circle.
    pub fn fewest_samples(&self) -> u32 {
        (self.sweep / 180.0) as u32 + 1
    }

    /// Equal for equal meshes.
    pub fn key(&self) -> [u64; 6] {
        let samples = u64::from(self.samples[0]) << 32 | u64::from(self.samples[1]);
        let [ring, tube, start, sweep] =
            [self.ring, self.tube, self.start, self.sweep].map(f64::to_bits);
        [ring, tube, start, sweep, samples, self.capped.into()]
    }

    pub fn mesh(&self) -> Mesh {
        if self.tube == 0.0 || self.sweep == 0.0 {
            return Mesh::default();
        }
        // The remainders make the two sides of each seam the very same points.
        let mut mesh = grid(self.samples, |u, v| {
            let (sin, cos) = sin_cos(self.start + u * self.sweep % 360.0);
            let (height, reach) = sin_cos(v * 360.0 % 360.0);
            let outward = DVec3::new(cos, sin, 0.0);
            let normal = outward * reach + DVec3::Z * height;
            (outward * self.ring + normal * self.tube, normal)
        });
        if self.capped && self.sweep < 360.0 {
            let [along, around] = self.samples.map(|count| count as usize);
            let first = Mesh::polygon(&mesh.positions[..around]);
            let mut last = Mesh::polygon(&mesh.positions[along * (around + 1)..][..around]);
            turn_inside_out(&mut last);
            append(&mut mesh, first);
            append(&mut mesh, last);
            mesh.normals.resize(mesh.positions.len(), Vec3::ZERO);
            mesh.uvs.resize(mesh.positions.len(), Vec2::ZERO);
        }
        mesh
    }
}
