//! Triangle meshes, and polygons cut into them.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};
use serde::{Deserialize, Serialize};

use super::{MaterialId, wire};

/// Each vertex attribute is either empty or as long as `positions`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mesh {
    pub positions: Vec<DVec3>,
    /// Counter-clockwise when seen from outside.
    pub triangles: Vec<[u32; 3]>,
    /// Empty for flat shading; a zero normal also stands for the face's own.
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    /// For the maps that ask for them.
    pub second_uvs: Vec<Vec2>,
    /// A normal map's x axis. Its y axis is w times the normal crossed with that. If there are
    /// none, and in the preview, they are the directions of u and v.
    pub tangents: Vec<Vec4>,
    /// They multiply the opacity of the material's cutout.
    pub opacities: Vec<f32>,
    /// Linear, in 0..1. They multiply the material's colour.
    pub colors: Vec<Vec3>,
    /// Blended across each face in place of the node's material. Not used together with `colors`.
    pub materials: Vec<MaterialId>,
    /// For polygons that were packed into one mesh: each one's first triangle and its line.
    pub packed: Vec<(u32, u32)>,
    /// The preview leaves out faces that are seen from behind.
    pub one_sided: bool,
    /// Ever coarser meshes for the preview, each with the size of the detail that it loses.
    #[serde(with = "wire")]
    pub stand_ins: Vec<(f64, Arc<Mesh>)>,
}

impl Mesh {
    /// The triangles of a polygon, which may be concave and have holes joined by seams.
    pub fn polygon(corners: &[DVec3]) -> Self {
        let mut mesh = Self::default();
        mesh.add_polygon(corners);
        mesh
    }

    /// Adds a polygon with vertices of its own. One with no area adds nothing.
    pub fn add_polygon(&mut self, corners: &[DVec3]) {
        let first = self.positions.len();
        let before = self.triangles.len();
        self.positions.extend(corners);
        let face: Vec<u32> = (first..self.positions.len()).map(|i| i as u32).collect();
        self.add_face(&face);
        if self.triangles.len() == before {
            self.positions.truncate(first);
        }
    }

    /// Adds a polygon over existing vertices, keeping its winding. Every index must be in range.
    pub fn add_face(&mut self, face: &[u32]) {
        crate::limits::checkpoint();
        let at = |i: usize| self.positions[face[i] as usize];
        let normal: DVec3 = (2..face.len()).map(|i| (at(i - 1) - at(0)).cross(at(i) - at(0))).sum();
        let Some(normal) = normal.try_normalize() else { return };
        let turn = |[a, b, c]: [usize; 3]| (at(b) - at(a)).cross(at(c) - at(a)).dot(normal);
        let fan = (2..face.len()).map(|i| [0, i - 1, i]);
        if fan.clone().all(|corners| turn(corners) > 0.0) {
            self.triangles.extend(fan.map(|corners| corners.map(|i| face[i])));
            return;
        }
        let (u, v) = normal.any_orthonormal_pair();
        let flat = (0..face.len()).map(|i| at(i) - at(0)).map(|p| [p.dot(u), p.dot(v)]);
        let mut cut: Vec<usize> = Vec::new();
        earcut::Earcut::new().earcut(flat, &[], &mut cut);
        for &[a, b, c] in cut.as_chunks().0 {
            let corners = if turn([a, b, c]) < 0.0 { [a, c, b] } else { [a, b, c] };
            self.triangles.push(corners.map(|i| face[i]));
        }
    }

    /// A smooth surface over the unit square. `at` gives a point and the normal there, which is on
    /// the side of the first direction crossed with the second.
    pub fn grid([columns, rows]: [u32; 2], at: impl Fn(f64, f64) -> (DVec3, DVec3)) -> Self {
        let mut mesh = Self::default();
        for (column, row) in
            (0..=columns).flat_map(|column| (0..=rows).map(move |row| (column, row)))
        {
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

    /// Adds the triangles of `more`, which must have the same attributes.
    pub fn append(&mut self, more: Self) {
        let first = self.positions.len() as u32;
        self.triangles.extend(more.triangles.iter().map(|triangle| triangle.map(|i| first + i)));
        self.positions.extend(more.positions);
        self.normals.extend(more.normals);
        self.uvs.extend(more.uvs);
        self.second_uvs.extend(more.second_uvs);
        self.tangents.extend(more.tangents);
        self.opacities.extend(more.opacities);
        self.colors.extend(more.colors);
        self.materials.extend(more.materials);
    }

    /// About how much memory its triangles, positions, normals and texture coordinates take.
    pub fn bytes(&self) -> usize {
        let vertices = size_of_val(&self.positions[..]) + size_of_val(&self.normals[..]);
        let lists = vertices + size_of_val(&self.uvs[..]) + size_of_val(&self.triangles[..]);
        // A list that has grown by doubling is two thirds full on average.
        size_of::<Self>() + lists * 3 / 2
    }

    pub fn corners(&self, triangle: [u32; 3]) -> [DVec3; 3] {
        triangle.map(|i| self.positions[i as usize])
    }

    /// Whether every edge is also there the other way round, so that hashes of the two ways cancel.
    /// Vertices are one if their `rounded` positions are, as at a seam in the texture.
    pub fn is_closed(&self, rounded: impl Fn(DVec3) -> DVec3) -> bool {
        let name = |&point: &DVec3| {
            let bits = rounded(point).to_array().map(f64::to_bits);
            BuildHasherDefault::<DefaultHasher>::default().hash_one(bits)
        };
        let names: Vec<u64> = self.positions.iter().map(name).collect();
        let stir = |word: u64| (word ^ (word >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let edge = |from: u64, to: u64| stir(stir(stir(from).wrapping_add(to)).rotate_left(32));
        let turn = |from, to| edge(from, to).wrapping_sub(edge(to, from));
        let corners = self.triangles.iter().map(|triangle| triangle.map(|i| names[i as usize]));
        let turns = corners.flat_map(|[a, b, c]| [turn(a, b), turn(b, c), turn(c, a)]);
        turns.fold(0, u64::wrapping_add) == 0
    }

    /// The line that a triangle came from, if polygons were packed.
    pub fn line_of(&self, triangle: u32) -> Option<u32> {
        let after = self.packed.partition_point(|&(first, _)| first <= triangle);
        Some(self.packed[after.checked_sub(1)?].1)
    }
}
