//! Shapes and solids as triangles.

use std::sync::Arc;

use crate::scene::{MaterialId, Mesh, NodeId, Scene, Shape};

/// A shape in its unit space, with normals, u and v, and `segments` facets round each circle.
/// A mesh is returned as it is; points and segments must be thickened first.
pub fn shape(_shape: &Shape, _segments: u32) -> Arc<Mesh> {
    Arc::default()
}

/// The surface of a CSG node in the node's own space, a mesh for each material.
pub fn solid(_scene: &Scene, _node: NodeId, _segments: u32) -> Vec<(Mesh, MaterialId)> {
    Vec::new()
}
