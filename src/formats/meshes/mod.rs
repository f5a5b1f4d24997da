//! The mesh formats: OBJ with MTL, OFF, BYU, DXF, PLY and STL.
//!
//! The crates for these formats cannot say on which line a file is wrong, or read the tidied
//! text of a [`Source`] as leniently as old files need. Each module says what its own lacks.

mod byu;
mod dxf;
mod fields;
mod model;
mod mtl;
mod obj;
mod off;
mod ply;
mod stl;
#[cfg(test)]
mod tests;

use glam::{DAffine3, Vec2, Vec3};

use super::{Format, Likeness};
use crate::limits;
use crate::scene::{Builder, Content, Mesh, Shape};
use crate::source::{Diagnostic, Loader, Result, Source};

pub use byu::FORMAT as BYU;
pub use dxf::FORMAT as DXF;
pub use obj::FORMAT as OBJ;
pub use off::FORMAT as OFF;
pub use ply::FORMAT as PLY;
pub use stl::FORMAT as STL;

/// The faces of a file in any mesh format as one mesh, without the file's materials.
pub fn read_mesh(loader: &mut Loader, source: &Source) -> Result<Mesh> {
    let extension = source.path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let claim = |format: &Format| {
        ((format.recognise)(source), format.extensions.contains(&extension.as_str()))
    };
    let claims = [&BYU, &OFF, &DXF, &STL, &PLY, &OBJ].map(|format| (claim(format), format));
    let builder = match claims.into_iter().max_by_key(|&(claim, _)| claim) {
        None | Some(((Likeness::None, false), _)) => {
            let message = "this is not an OBJ, OFF, BYU, DXF, PLY or STL mesh";
            return Err(Diagnostic::about(&source.path, message));
        }
        Some((_, format)) if format.name == OBJ.name => obj::read_bare(loader, source)?,
        Some((_, format)) => (format.read)(loader, source)?,
    };
    merge(builder).map_err(|limit| Diagnostic::about(&source.path, limit))
}

/// Every instance of every mesh, in place.
fn merge(builder: Builder) -> Result<Mesh, limits::Exceeded> {
    let scene = builder.finish(Vec::new(), Vec::new())?;
    let sizes = scene.totals(|shape| match shape {
        Shape::Mesh(mesh) => mesh.triangles.len() as u64,
        _ => 0,
    });
    limits::TRIANGLES.check(sizes[scene.root])?;
    let mut all = Mesh::default();
    scene.walk(scene.root, &DAffine3::IDENTITY, &mut |id, node, world| {
        if let Content::Shape(Shape::Mesh(mesh), _) = &node.content {
            append(&mut all, mesh, world);
        }
        sizes[id] > 0
    });
    if !all.normals.is_empty() {
        all.normals.resize(all.positions.len(), Vec3::ZERO);
    }
    if !all.uvs.is_empty() {
        all.uvs.resize(all.positions.len(), Vec2::ZERO);
    }
    Ok(all)
}

/// Only DXF moves its meshes, and it has no normals to turn.
fn append(all: &mut Mesh, mesh: &Mesh, world: &DAffine3) {
    let first = all.positions.len();
    all.positions.extend(mesh.positions.iter().map(|&p| world.transform_point3(p)));
    if !mesh.normals.is_empty() {
        all.normals.resize(first, Vec3::ZERO);
        all.normals.extend(&mesh.normals);
    }
    if !mesh.uvs.is_empty() {
        all.uvs.resize(first, Vec2::ZERO);
        all.uvs.extend(&mesh.uvs);
    }
    let mirrored = world.matrix3.determinant() < 0.0;
    all.triangles.extend(
        mesh.triangles.iter().map(|&[a, b, c]| {
            if mirrored { [a, c, b] } else { [a, b, c] }.map(|i| i + first as u32)
        }),
    );
}
