//! Meshes from files, with the normals and the sides that Mitsuba gives them.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use glam::{DVec3, Vec3};

use super::document::Plugin;
use super::{Reader, serialized};
use crate::formats::meshes::{Wanted, read_mesh};
use crate::limits;
use crate::scene::Mesh;
use crate::source::{Result, Source};

#[derive(Default)]
pub struct MeshCache {
    files: HashMap<Request, Option<Arc<Mesh>>>,
    built_in: HashMap<(String, bool), Arc<Mesh>>,
    /// A serialized file holds many meshes, so it is kept for the next shape.
    archives: HashMap<u32, Rc<Source>>,
    triangles: usize,
}

/// All that decides a mesh from a file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Request {
    file: u32,
    /// Which mesh of a serialized file.
    index: Option<usize>,
    face_normals: bool,
    /// Whether Mitsuba's v is the file's, so that the scene's is not.
    keeps_v: bool,
    treatment: Treatment,
}

/// What a shape does with its mesh.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Treatment {
    pub is_flipped: bool,
    /// Its transform is a mirror.
    pub is_mirrored: bool,
    /// Its material shows the colours of its vertices.
    pub is_painted: bool,
}

impl MeshCache {
    pub fn built_in(
        &mut self,
        kind: &str,
        is_flipped: bool,
        make: impl FnOnce() -> Arc<Mesh>,
    ) -> Arc<Mesh> {
        self.built_in.entry((kind.to_owned(), is_flipped)).or_insert_with(make).clone()
    }
}

impl Reader<'_> {
    /// `None` if the file is missing or has no faces.
    pub fn mesh(&mut self, shape: Plugin, treatment: Treatment) -> Result<Option<Arc<Mesh>>> {
        shape.ignore("srgb collapse load_materials");
        let index = shape.number("shape_index", 0.0)? as usize;
        let face_normals = shape.flag("face_normals", false)?;
        let keeps_v = !shape.flag("flip_tex_coords", shape.kind() == "obj")?;
        let Some(file) = self.file(shape)? else { return Ok(None) };
        let index = (shape.kind() == "serialized").then_some(index);
        let request = Request { file, index, face_normals, keeps_v, treatment };
        if let Some(known) = self.meshes.files.get(&request) {
            return Ok(known.clone());
        }
        let mesh =
            self.mesh_as_stored(shape, request)?.map(|mesh| Arc::new(adapted(mesh, request)));
        self.meshes.triangles += mesh.as_ref().map_or(0, |mesh| mesh.triangles.len());
        limits::TRIANGLES.check(self.meshes.triangles).map_err(|limit| shape.error(limit))?;
        self.meshes.files.insert(request, mesh.clone());
        Ok(mesh)
    }

    fn mesh_as_stored(&mut self, shape: Plugin, request: Request) -> Result<Option<Mesh>> {
        let source = match self.meshes.archives.get(&request.file) {
            Some(kept) => kept.clone(),
            None => Rc::new(self.loader.reopen(request.file).map_err(|cause| shape.error(cause))?),
        };
        let Some(index) = request.index else {
            let piece = read_mesh(self.loader, &source, Wanted::Geometry)?.pop();
            return Ok(piece.map(|(mesh, _)| Arc::unwrap_or_clone(mesh)));
        };
        self.meshes.archives.insert(request.file, source.clone());
        let name = shape.filename()?;
        let mesh = serialized::mesh(&source.bytes, index);
        let mesh = mesh.map_err(|cause| shape.error(format!("cannot read `{name}`: {cause}")))?;
        Ok(Some(mesh).filter(|mesh| !mesh.triangles.is_empty()))
    }
}

fn adapted(mut mesh: Mesh, request: Request) -> Mesh {
    let Treatment { is_flipped, is_mirrored, is_painted } = request.treatment;
    if !is_painted {
        mesh.colors.clear();
    }
    if request.keeps_v {
        mesh.uvs.iter_mut().for_each(|uv| uv.y = 1.0 - uv.y);
    }
    if request.face_normals {
        mesh.normals.clear();
    }
    let has_normals = !mesh.normals.is_empty();
    if has_normals {
        face_the_normals(&mut mesh);
    } else if !request.face_normals {
        mesh.normals = vertex_normals(&mesh);
    }
    // Mitsuba takes missing normals from the winding in the world, which a mirror reverses.
    if is_flipped != (is_mirrored && !has_normals) {
        turn_inside_out(&mut mesh);
    }
    mesh
}

pub fn turn_inside_out(mesh: &mut Mesh) {
    mesh.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
    mesh.normals.iter_mut().for_each(|normal| *normal = -*normal);
}

/// Winds each triangle so that its front is where its normals point, which is Mitsuba's front.
fn face_the_normals(mesh: &mut Mesh) {
    for triangle in &mut mesh.triangles {
        let [a, b, c] = triangle.map(|corner| mesh.positions[corner as usize]);
        let normal: Vec3 = triangle.iter().map(|&corner| mesh.normals[corner as usize]).sum();
        if (b - a).cross(c - a).dot(normal.as_dvec3()) < 0.0 {
            triangle.swap(1, 2);
        }
    }
}

/// The mean of the normals of the faces at each vertex, weighted by their angles there (Thürmer and
/// Wüthrich 1998).
fn vertex_normals(mesh: &Mesh) -> Vec<Vec3> {
    let mut sums = vec![DVec3::ZERO; mesh.positions.len()];
    for &triangle in &mesh.triangles {
        let corners = mesh.corners(triangle);
        for (own, vertex) in triangle.into_iter().enumerate() {
            let [next, last] = [1, 2].map(|step| corners[(own + step) % 3] - corners[own]);
            let (normal, sine) = next.cross(last).normalize_and_length();
            sums[vertex as usize] += normal * sine.atan2(next.dot(last));
        }
    }
    sums.into_iter().map(|sum| sum.normalize_or_zero().as_vec3()).collect()
}
