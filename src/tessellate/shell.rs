//! Triangles that share their vertices, and the repairs that make them bound a volume.

use std::collections::{BTreeMap, HashMap};
use std::ops::{Add, Mul};

use glam::{DAffine3, DVec2, DVec3, I64Vec3};

use crate::scene::{Bounds, MaterialId, Mesh};

/// What a triangle's corner carries through a cut, which blends the corners of one triangle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Corner {
    /// Of either sign: the winding says which side is out.
    pub normal: DVec3,
    pub uv: DVec2,
    /// The same whole number at all three corners, so that blending keeps it.
    pub material: f64,
}

impl Add for Corner {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let Self { normal, uv, material } = other;
        Self { normal: self.normal + normal, uv: self.uv + uv, material: self.material + material }
    }
}

impl Mul<f64> for Corner {
    type Output = Self;

    fn mul(self, by: f64) -> Self {
        Self { normal: self.normal * by, uv: self.uv * by, material: self.material * by }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Face {
    pub vertices: [usize; 3],
    pub corners: [Corner; 3],
}

impl Face {
    fn edges(&self) -> [[usize; 2]; 3] {
        let [a, b, c] = self.vertices;
        [[a, b], [b, c], [c, a]]
    }

    fn flip(&mut self) {
        self.vertices.swap(1, 2);
        self.corners.swap(1, 2);
    }
}

#[derive(Clone, Debug, Default)]
pub struct Shell {
    pub positions: Vec<DVec3>,
    pub faces: Vec<Face>,
}

impl Shell {
    pub fn new(mesh: &Mesh, transform: &DAffine3, material: MaterialId) -> Self {
        let positions = mesh.positions.iter().map(|&p| transform.transform_point3(p)).collect();
        let mut shell = Self { positions, faces: Vec::new() };
        let to_normal = transform.matrix3.inverse().transpose();
        for triangle in &mesh.triangles {
            let vertices = triangle.map(|i| i as usize);
            let flat = shell.area(vertices).normalize_or_zero();
            let material = *mesh.materials.get(vertices[0]).unwrap_or(&material) as f64;
            let corners = vertices.map(|i| {
                let normal = mesh.normals.get(i).map(|n| to_normal * n.as_dvec3());
                let normal = normal.and_then(DVec3::try_normalize).unwrap_or(flat);
                let uv = mesh.uvs.get(i).map_or(DVec2::ZERO, |uv| uv.as_dvec2());
                Corner { normal, uv, material }
            });
            shell.faces.push(Face { vertices, corners });
        }
        shell
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.positions.iter().copied())
    }

    /// The triangle's normal, as long as twice its area.
    pub fn area(&self, vertices: [usize; 3]) -> DVec3 {
        let [a, b, c] = vertices.map(|i| self.positions[i]);
        (b - a).cross(c - a)
    }

    pub fn append(&mut self, other: Self) {
        let first = self.positions.len();
        self.positions.extend(other.positions);
        let moved = |face: Face| Face { vertices: face.vertices.map(|i| first + i), ..face };
        self.faces.extend(other.faces.into_iter().map(moved));
    }

    /// Joins vertices that nearly coincide, and drops the faces and vertices left with no use.
    pub fn weld(&mut self) {
        let bounds = self.bounds();
        let reach = 2e-7 * bounds.diagonal();
        let cell = |p: DVec3| ((p - bounds.min) / (64.0 * reach) + 0.37).floor().as_i64vec3();
        let mut grid: HashMap<I64Vec3, Vec<usize>> = HashMap::new();
        let old = std::mem::take(&mut self.positions);
        let mut moved = vec![None; old.len()];
        let mut place = |p: DVec3| {
            let mut cells = Bounds::around(p, DVec3::splat(reach)).corners().map(cell).to_vec();
            cells.dedup();
            let mut near = cells.iter().filter_map(|cell| grid.get(cell)).flatten().copied();
            near.find(|&i| self.positions[i].distance(p) <= reach).unwrap_or_else(|| {
                grid.entry(cell(p)).or_default().push(self.positions.len());
                self.positions.push(p);
                self.positions.len() - 1
            })
        };
        self.faces.retain_mut(|face| {
            face.vertices = face.vertices.map(|i| *moved[i].get_or_insert_with(|| place(old[i])));
            face.edges().iter().all(|[from, to]| from != to)
        });
    }

    /// Whether each edge is walked exactly once in each direction.
    pub fn is_closed(&self) -> bool {
        let mut edges: Vec<_> = self.faces.iter().flat_map(Face::edges).collect();
        let mut reversed: Vec<_> = edges.iter().map(|&[from, to]| [to, from]).collect();
        edges.sort_unstable();
        reversed.sort_unstable();
        edges == reversed && edges.windows(2).all(|pair| pair[0] != pair[1])
    }

    /// Negative for a closed shell that is inside out.
    pub fn volume(&self) -> f64 {
        let center = self.bounds().center();
        let cone = |f: &Face| self.area(f.vertices).dot(self.positions[f.vertices[0]] - center);
        self.faces.iter().map(cone).sum::<f64>() / 6.0
    }

    pub fn face_outwards(&mut self) {
        if self.volume() < 0.0 {
            self.faces.iter_mut().for_each(Face::flip);
        }
    }

    /// The connected pieces, each wound one way throughout.
    pub fn pieces(mut self) -> Vec<Self> {
        let mut sharing: HashMap<[usize; 2], Vec<usize>> = HashMap::new();
        let unordered = |[a, b]: [usize; 2]| [a.min(b), a.max(b)];
        for (index, face) in self.faces.iter().enumerate() {
            for edge in face.edges() {
                sharing.entry(unordered(edge)).or_default().push(index);
            }
        }
        let mut taken = vec![false; self.faces.len()];
        let mut pieces = Vec::new();
        for seed in 0..self.faces.len() {
            if std::mem::replace(&mut taken[seed], true) {
                continue;
            }
            let (mut faces, mut waiting) = (Vec::new(), vec![seed]);
            while let Some(index) = waiting.pop() {
                faces.push(self.faces[index]);
                for edge in self.faces[index].edges() {
                    for next in sharing.remove(&unordered(edge)).unwrap_or_default() {
                        if !std::mem::replace(&mut taken[next], true) {
                            if self.faces[next].edges().contains(&edge) {
                                self.faces[next].flip();
                            }
                            waiting.push(next);
                        }
                    }
                }
            }
            pieces.push(self.part(faces));
        }
        pieces
    }

    /// Some faces, with only the vertices that they use.
    fn part(&self, mut faces: Vec<Face>) -> Self {
        let (mut positions, mut moved) = (Vec::new(), HashMap::new());
        for vertex in faces.iter_mut().flat_map(|face| &mut face.vertices) {
            *vertex = *moved.entry(*vertex).or_insert_with(|| {
                positions.push(self.positions[*vertex]);
                positions.len() - 1
            });
        }
        Self { positions, faces }
    }

    /// Puts a lid on each opening.
    pub fn cap(&mut self) {
        let mut edges: Vec<_> = self.faces.iter().flat_map(Face::edges).collect();
        edges.sort_unstable();
        let mut rim = BTreeMap::new();
        for face in &self.faces {
            for [from, to] in face.edges() {
                if edges.binary_search(&[to, from]).is_err() {
                    rim.insert(to, (from, face.corners[0].material));
                }
            }
        }
        while let Some((first, (mut next, material))) = rim.pop_first() {
            let mut opening = vec![first];
            while let Some((after, _)) = rim.remove(&next) {
                opening.push(std::mem::replace(&mut next, after));
            }
            self.add_lid(&opening, material);
        }
    }

    fn add_lid(&mut self, opening: &[usize], material: f64) {
        let outline: Vec<_> = opening.iter().map(|&i| self.positions[i]).collect();
        let flat = Mesh::polygon(&outline).triangles;
        let triangles: Vec<_> = if flat.len() + 2 == opening.len() {
            flat.iter().map(|triangle| triangle.map(|i| opening[i as usize])).collect()
        } else {
            (2..opening.len()).map(|i| [opening[0], opening[i - 1], opening[i]]).collect()
        };
        for vertices in triangles {
            let normal = self.area(vertices).normalize_or_zero();
            let corners = [Corner { normal, uv: DVec2::ZERO, material }; 3];
            self.faces.push(Face { vertices, corners });
        }
    }

    /// Moves each vertex outwards by `distance`.
    pub fn grow(&mut self, distance: f64) {
        let mut outwards = vec![DVec3::ZERO; self.positions.len()];
        for face in &self.faces {
            let normal = self.area(face.vertices).normalize_or_zero();
            for turn in 0..3 {
                let [a, b, c] = [0, 1, 2].map(|i| self.positions[face.vertices[(turn + i) % 3]]);
                outwards[face.vertices[turn]] += normal * (b - a).angle_between(c - a);
            }
        }
        for (position, outwards) in self.positions.iter_mut().zip(outwards) {
            *position += distance * outwards.normalize_or_zero();
        }
    }

    /// A mesh for each material.
    pub fn meshes(&self) -> Vec<(Mesh, MaterialId)> {
        let mut meshes: BTreeMap<MaterialId, Mesh> = BTreeMap::new();
        let mut known = HashMap::new();
        for face in &self.faces {
            let material = face.corners[0].material.round() as MaterialId;
            let mesh = meshes.entry(material).or_default();
            let out = self.area(face.vertices);
            let triangle = std::array::from_fn(|i| {
                let (vertex, Corner { normal, uv, .. }) = (face.vertices[i], face.corners[i]);
                let normal = (normal * normal.dot(out).signum()).normalize_or(DVec3::Y).as_vec3();
                let rounded = ((normal * 1e5).round().as_ivec3(), (uv * 1e5).round().as_ivec2());
                *known.entry((material, vertex, rounded)).or_insert_with(|| {
                    mesh.positions.push(self.positions[vertex]);
                    mesh.normals.push(normal);
                    mesh.uvs.push(uv.as_vec2());
                    mesh.positions.len() as u32 - 1
                })
            });
            mesh.triangles.push(triangle);
        }
        meshes.into_iter().map(|(material, mesh)| (mesh, material)).collect()
    }
}
