//! Triangles, and what is done to them whichever shape they came from.

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec2};

use super::probe::Crossing;
use crate::formats::pov::looks::Draft;
use crate::limits::Work;
use crate::scene::{Bounds, Mesh};

/// In place of a texture's index: the object's own texture.
pub const INHERITED: usize = usize::MAX;
/// The triangles in a leaf of the tree of boxes.
const RUN: usize = 16;

pub struct Facets {
    /// Each with the index of its texture. A mesh's `materials` are such indices too.
    pub parts: Vec<(Arc<Mesh>, usize)>,
    pub textures: Vec<Rc<Draft>>,
    pub bounds: Bounds,
    /// The walls and the floor that make a height field a solid.
    pub base: Option<Arc<Mesh>>,
    /// For each part, boxes round runs of triangles, then round pairs of those, and so on.
    trees: OnceCell<Vec<Vec<Vec<Bounds>>>>,
}

impl Facets {
    /// About what the smallest takes.
    pub const BYTES: usize = size_of::<Self>() + 3 * size_of::<Mesh>();

    /// `corners` is empty, or has the textures at each triangle's corners.
    pub fn new(mesh: Mesh, textures: Vec<Rc<Draft>>, corners: &[[usize; 3]]) -> Self {
        let bounds = Bounds::of(mesh.positions.iter().copied().filter(|p| p.is_finite()));
        let parts = match corners.iter().all(|&own| own == [INHERITED; 3]) {
            true => vec![(Arc::new(mesh), INHERITED)],
            false => split(&mesh, corners),
        };
        Self { parts, textures, bounds, base: None, trees: OnceCell::new() }
    }

    pub fn triangles(&self) -> usize {
        self.parts.iter().map(|part| part.0.triangles.len()).sum()
    }

    /// Those ahead of the origin.
    pub fn crossings(&self, origin: DVec3, direction: DVec3, work: &Work) -> Vec<Crossing> {
        let trees =
            self.trees.get_or_init(|| self.parts.iter().map(|part| tree(&part.0)).collect());
        let mut found: Vec<Crossing> = Vec::new();
        for ((mesh, _), levels) in self.parts.iter().zip(trees) {
            let mut waiting = vec![(levels.len() - 1, 0)];
            while let Some((level, index)) = waiting.pop().filter(|_| work.spend(1).is_ok()) {
                match levels[level].get(index).and_then(|&bounds| span(bounds, origin, direction)) {
                    None => {}
                    Some(_) if level > 0 => {
                        waiting.extend([0, 1].map(|i| (level - 1, 2 * index + i)))
                    }
                    Some(_) => {
                        let run = mesh.triangles[RUN * index..].iter().take(RUN);
                        found.extend(
                            run.filter_map(|&face| cross_triangle(mesh, face, origin, direction)),
                        );
                    }
                }
            }
        }
        found
    }
}

fn tree(mesh: &Mesh) -> Vec<Vec<Bounds>> {
    let around = |run: &[[u32; 3]]| Bounds::of(run.iter().flat_map(|&face| mesh.corners(face)));
    let mut levels = vec![Vec::from_iter(mesh.triangles.chunks(RUN).map(around))];
    while let Some(last) = levels.last().filter(|last| last.len() > 1) {
        levels.push(last.chunks(2).map(|pair| pair[0].union(pair[pair.len() - 1])).collect());
    }
    levels
}

/// The stretch of a ray, from its origin on, that lies in a box.
pub fn span(bounds: Bounds, origin: DVec3, direction: DVec3) -> Option<[f64; 2]> {
    let direction = direction.map(|part| if part == 0.0 { 1e-30 } else { part });
    let [one, other] = [bounds.min - 1e-9, bounds.max + 1e-9].map(|end| (end - origin) / direction);
    let (near, far) = (one.min(other).max_element().max(0.0), one.max(other).min_element());
    (near <= far).then_some([near, far])
}

/// Möller and Trumbore's test.
fn cross_triangle(
    mesh: &Mesh,
    face: [u32; 3],
    origin: DVec3,
    direction: DVec3,
) -> Option<Crossing> {
    let [a, b, c] = mesh.corners(face);
    let (normal, turn) = ((b - a).cross(c - a), (origin - a).cross(direction));
    let speed = -direction.dot(normal);
    let (u, v, t) =
        ((c - a).dot(turn) / speed, -(b - a).dot(turn) / speed, (origin - a).dot(normal) / speed);
    let weights = [1.0 - u - v, u, v];
    (weights.iter().all(|&weight| weight >= -1e-12) && t > 0.0).then(|| {
        let own = face
            .iter()
            .zip(weights)
            .filter_map(|(&i, w)| Some(mesh.normals.get(i as usize)?.as_dvec3() * w));
        (t, own.sum::<DVec3>().try_normalize().unwrap_or(normal))
    })
}

/// Adds to `to` a vertex that is `share` of the way between two of `from`.
pub fn add_between(to: &mut Mesh, from: &Mesh, [a, b]: [u32; 2], share: f64) -> u32 {
    let (a, b, single) = (a as usize, b as usize, share as f32);
    to.positions.push(from.positions[a].lerp(from.positions[b], share));
    to.normals.extend(from.normals.get(a).map(|normal| normal.lerp(from.normals[b], single)));
    to.uvs.extend(from.uvs.get(a).map(|uv| uv.lerp(from.uvs[b], single)));
    to.materials.extend(from.materials.get(a));
    to.positions.len() as u32 - 1
}

/// A mesh for each texture, and one of the faces whose corners differ.
fn split(mesh: &Mesh, corners: &[[usize; 3]]) -> Vec<(Arc<Mesh>, usize)> {
    let mut parts: BTreeMap<Option<usize>, Mesh> = BTreeMap::new();
    let mut copies = HashMap::new();
    for (face, own) in mesh.triangles.iter().zip(corners) {
        let key = (*own == [own[0]; 3]).then_some(own[0]);
        let part = parts.entry(key).or_default();
        let face = [0, 1, 2].map(|i| {
            *copies.entry((key, face[i], own[i])).or_insert_with(|| {
                part.materials.extend(key.is_none().then_some(own[i]));
                add_between(part, mesh, [face[i]; 2], 0.0)
            })
        });
        part.triangles.push(face);
    }
    let part = |(key, mesh): (Option<usize>, Mesh)| {
        let texture = key.unwrap_or_else(|| mesh.materials[0]);
        (Arc::new(mesh), texture)
    };
    parts.into_iter().map(part).collect()
}

/// A vertex of a grid. A zero normal stands for the faces' own.
pub type Vertex = (DVec3, DVec3, DVec2);

/// Adds a grid of this many vertices along each side. Faces with no area are left out.
pub fn add_grid(
    mesh: &mut Mesh,
    [columns, rows]: [usize; 2],
    vertex: impl Fn(usize, usize) -> Vertex,
) {
    let first = mesh.positions.len();
    for index in 0..columns * rows {
        let (position, normal, uv) = vertex(index % columns, index / columns);
        mesh.positions.push(position);
        mesh.normals.push(normal.normalize_or_zero().as_vec3());
        mesh.uvs.push(uv.as_vec2());
    }
    for row in 1..rows {
        for column in 1..columns {
            let c = first + row * columns + column;
            let [a, b, d] = [c - columns - 1, c - columns, c - 1];
            for face in [[a, b, d], [b, c, d]].map(|face| face.map(|i| i as u32)) {
                let [p, q, r] = mesh.corners(face);
                mesh.triangles.extend((p != q && q != r && r != p).then_some(face));
            }
        }
    }
}

/// Adds flat triangles over points of their own.
pub fn add_flat(
    mesh: &mut Mesh,
    points: impl Iterator<Item = DVec3>,
    faces: impl Iterator<Item = [u32; 3]>,
) {
    let first = mesh.positions.len() as u32;
    mesh.positions.extend(points);
    mesh.triangles.extend(faces.map(|face| face.map(|i| first + i)));
    mesh.normals.resize(mesh.positions.len(), glam::Vec3::ZERO);
    mesh.uvs.resize(mesh.positions.len(), Vec2::ZERO);
}

/// Turns a mesh inside out if its volume is negative. Returns whether it did.
pub fn face_outwards(mesh: &mut Mesh) -> bool {
    let middle = mesh.positions.first().copied().unwrap_or_default();
    let volume = |&face: &[u32; 3]| {
        let [a, b, c] = mesh.corners(face).map(|corner| corner - middle);
        a.dot(b.cross(c))
    };
    let inverted = mesh.triangles.iter().map(volume).sum::<f64>() < 0.0;
    if inverted {
        mesh.triangles.iter_mut().for_each(|face| face.swap(1, 2));
    }
    inverted
}

/// Gives each vertex the mean normal of its faces.
pub fn smooth(mesh: &mut Mesh) {
    let mut sums = vec![DVec3::ZERO; mesh.positions.len()];
    for &face in &mesh.triangles {
        let [a, b, c] = mesh.corners(face);
        face.iter().for_each(|&i| sums[i as usize] += (b - a).cross(c - a));
    }
    mesh.normals = sums.into_iter().map(|sum| sum.normalize_or_zero().as_vec3()).collect();
}

/// The part of a mesh where `keep` holds. Faces longer than `finest` are halved until they are
/// not, or until the mesh has `most` more.
pub fn clipped(mesh: &Mesh, finest: f64, most: usize, keep: impl Fn(DVec3) -> bool) -> Mesh {
    let mut fine = Mesh { triangles: Vec::new(), ..mesh.clone() };
    let mut waiting = std::collections::VecDeque::from(mesh.triangles.clone());
    let between = |fine: &mut Mesh, ends: [u32; 2], share: f64| {
        let mut one = Mesh::default();
        add_between(&mut one, fine, ends, share);
        add_between(fine, &one, [0; 2], 0.0)
    };
    let mut kept: Vec<bool> = Vec::new();
    while let Some(mut face) = waiting.pop_front() {
        let corners = fine.corners(face);
        let lengths = DVec3::from([0, 1, 2].map(|i| corners[i].distance(corners[(i + 1) % 3])));
        if lengths.max_element() > finest && fine.positions.len() < mesh.positions.len() + most {
            face.rotate_left(lengths.max_position());
            let middle = between(&mut fine, [face[0], face[1]], 0.5);
            waiting.extend([[face[0], middle, face[2]], [middle, face[1], face[2]]]);
            continue;
        }
        kept.extend(fine.positions[kept.len()..].iter().map(|&p| keep(p)).collect::<Vec<_>>());
        let mut polygon = Vec::new();
        for ends in [[face[0], face[1]], [face[1], face[2]], [face[2], face[0]]] {
            let [from, to] = ends.map(|i| kept[i as usize]);
            polygon.extend(from.then_some(ends[0]));
            if from != to {
                let [inner, outer] = if from { ends } else { [ends[1], ends[0]] };
                let [a, b] = [inner, outer].map(|i| fine.positions[i as usize]);
                let halve = |share: f64, step: i32| {
                    let further = share + 0.5_f64.powi(step);
                    if keep(a.lerp(b, further)) { further } else { share }
                };
                polygon.push(between(&mut fine, [inner, outer], (1..12).fold(0.0, halve)));
            }
        }
        fine.triangles.extend((2..polygon.len()).map(|i| [polygon[0], polygon[i - 1], polygon[i]]));
    }
    let all = vec![[0; 3]; fine.triangles.len()];
    split(&fine, &all).pop().map(|part| Arc::unwrap_or_clone(part.0)).unwrap_or_default()
}
