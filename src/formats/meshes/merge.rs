//! A mesh file as a part of another scene.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DAffine3, Vec2, Vec3};

use super::Wanted;
use super::model::GREY;
use crate::limits::{self, Exceeded};
use crate::scene::{Builder, Content, Material, Mesh, Shape};

/// Faces, and the material that their file gives them, if any.
pub type Piece = (Arc<Mesh>, Option<Material>);

/// Every instance of every mesh, in place, and whether there are points or lines too.
pub fn by_material(mut builder: Builder, wanted: Wanted) -> Result<(Vec<Piece>, bool), Exceeded> {
    // The default rig would change the materials.
    builder.sets_ambient = true;
    let scene = builder.finish(Vec::new(), Vec::new())?;
    let sizes = scene.totals(|shape| match shape {
        Shape::Mesh(mesh) => mesh.triangles.len() as u64,
        _ => 0,
    });
    limits::TRIANGLES.check(sizes[scene.root])?;
    let counts = |material: &Material| match wanted {
        Wanted::Emission => material.emits(),
        Wanted::Geometry => false,
        _ => material.color != GREY,
    };
    let materials = &scene.look.materials;
    let mut meshes: BTreeMap<_, Mesh> = BTreeMap::new();
    scene.walk(scene.root, &DAffine3::IDENTITY, &mut |id, node, world| {
        if let Content::Shape(Shape::Mesh(mesh), material) = &node.content {
            let all = meshes.entry(Some(*material).filter(|&id| counts(&materials[id])));
            append(all.or_default(), mesh, world, wanted != Wanted::Emission);
        }
        sizes[id] > 0
    });
    let pieces = meshes.into_iter().map(|(material, mut mesh)| {
        let count = mesh.positions.len();
        pad(&mut mesh.normals, count, Vec3::ZERO);
        pad(&mut mesh.uvs, count, Vec2::ZERO);
        pad(&mut mesh.colors, count, Vec3::ONE);
        (Arc::new(mesh), material.map(|id| materials[id].clone()))
    });
    let thin = scene.totals(|shape| u64::from(!matches!(shape, Shape::Mesh(_))));
    Ok((pieces.collect(), thin[scene.root] > 0))
}

/// Only DXF moves its meshes, and it has no normals to turn.
fn append(all: &mut Mesh, mesh: &Mesh, world: &DAffine3, with_colors: bool) {
    fn extend<T: Copy>(all: &mut Vec<T>, first: usize, own: &[T], lacking: T) {
        if !own.is_empty() {
            all.resize(first, lacking);
            all.extend(own);
        }
    }
    let first = all.positions.len();
    all.positions.extend(mesh.positions.iter().map(|&p| world.transform_point3(p)));
    extend(&mut all.normals, first, &mesh.normals, Vec3::ZERO);
    extend(&mut all.uvs, first, &mesh.uvs, Vec2::ZERO);
    if with_colors {
        extend(&mut all.colors, first, &mesh.colors, Vec3::ONE);
    }
    let mirrored = world.matrix3.determinant() < 0.0;
    all.triangles.extend(
        mesh.triangles.iter().map(|&[a, b, c]| {
            if mirrored { [a, c, b] } else { [a, b, c] }.map(|i| i + first as u32)
        }),
    );
}

/// Gives every vertex an attribute that some have.
fn pad<T: Copy>(values: &mut Vec<T>, count: usize, lacking: T) {
    if !values.is_empty() {
        values.resize(count, lacking);
    }
}
