//! Loose polygons: a leaf each in a small scene, packed by material in a large one.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use crate::limits::{self, Exceeded};
use crate::scene::{Builder, Content, Location, MaterialId, Mesh, NodeId, Shape};

/// The number of nodes from which polygons are packed. Below it, each can be picked by itself.
const CROWD: usize = 2000;

/// What became of a polygon.
pub enum Placed {
    /// A new node, which is not yet anyone's child.
    Node(NodeId),
    /// It joined an earlier node.
    Packed,
    /// It was left out, and this is the warning.
    Dropped(&'static str),
}

#[derive(Default)]
pub struct Polygons {
    /// For each material, the node that takes further polygons.
    open: HashMap<MaterialId, NodeId>,
    triangles: usize,
}

impl Polygons {
    /// Keeps later polygons apart from earlier ones: they have other lights or another parent.
    pub fn close(&mut self) {
        self.open = HashMap::new();
    }

    /// Counts triangles that are stored elsewhere towards the same limit.
    pub fn count(&mut self, triangles: usize) -> Result<(), Exceeded> {
        self.triangles = self.triangles.saturating_add(triangles);
        limits::TRIANGLES.check(self.triangles)
    }

    /// Adds a polygon. `transform` is applied to `corners` here, so it may flatten space.
    pub fn add(
        &mut self,
        builder: &mut Builder,
        (corners, transform): (&mut [DVec3], &DAffine3),
        material: MaterialId,
        location: Location,
    ) -> Result<Placed, Exceeded> {
        limits::CORNERS.check(corners.len())?;
        self.count(corners.len().saturating_sub(2))?;
        corners.iter_mut().for_each(|corner| *corner = transform.transform_point3(*corner));
        if !corners.iter().all(|corner| corner.is_finite()) {
            return Ok(Placed::Dropped(
                "this polygon has a NaN or infinite corner and is left out",
            ));
        }
        if transform.matrix3.determinant() < 0.0 {
            // A mirror image keeps its outside.
            corners.reverse();
        }
        let pack = |mesh: &mut Mesh| {
            let first = mesh.triangles.len();
            mesh.add_polygon(corners);
            let has_area = mesh.triangles.len() > first;
            mesh.packed.extend(has_area.then_some((first as u32, location.line)));
            has_area
        };
        let no_area = Placed::Dropped("this polygon has no area and is left out");
        if let Some(node) = self.open.get(&material).map(|&node| &mut builder.nodes[node])
            && let Content::Shape(Shape::Mesh(mesh), _) = &mut node.content
        {
            node.name.clear();
            return Ok(if pack(Arc::make_mut(mesh)) { Placed::Packed } else { no_area });
        }
        let mut mesh = Mesh::default();
        if !pack(&mut mesh) {
            return Ok(no_area);
        }
        if builder.nodes.len() < CROWD {
            mesh.packed = Vec::new();
        } else {
            self.open.insert(material, builder.nodes.len());
        }
        let shape = (Shape::Mesh(Arc::new(mesh)), DAffine3::IDENTITY);
        builder.shape(shape, material, location).map(Placed::Node)
    }
}
