//! From the file's objects to the scene's nodes.
//!
//! A named object is stored once for each surface that it inherits. One with a texture or a plane
//! gets nodes for each use, since those are placed in the world; its meshes are still shared.

use std::collections::HashMap;
use std::rc::Rc;

use glam::{DAffine3, Vec3};

use super::objects::{Body, Object};
use super::patterns::Solid;
use super::primitives::Primitive;
use super::reader::Reader;
use super::surfaces::{self, SurfaceId};
use super::textures::{Layer, Paint, Site};
use crate::formats::extent;
use crate::formats::materials::Interner;
use crate::limits::{self, Exceeded};
use crate::scene::{Bounds, Builder, Content, Material, MaterialId, Node, NodeId, Shape};
use crate::source::Result;

/// What the objects around an object give it.
#[derive(Clone, Copy, Default)]
struct Inheritance {
    world: DAffine3,
    surface: SurfaceId,
    in_solid: bool,
}

/// A plane whose node waits until the scene's size is known.
struct Plane {
    node: NodeId,
    material: MaterialId,
    /// From its frame to the world.
    frame: DAffine3,
    around: Inheritance,
}

struct Unfolding<'r, 'a> {
    reader: &'r mut Reader<'a>,
    interner: Interner,
    /// The textures of the objects around, the innermost last, each with its space in the world.
    layers: Vec<(Layer, DAffine3)>,
    shared: HashMap<(*const Object, SurfaceId), Option<NodeId>>,
    planes: Vec<Plane>,
    visits: usize,
}

pub fn unfold(reader: &mut Reader, world: &[Object]) -> Result<()> {
    let material = |&surface: &SurfaceId| reader.surfaces[surface].material(reader.air);
    reader.builder.materials = reader.texture_materials.iter().map(material).collect();
    let (interner, layers, shared, planes) = Default::default();
    let mut unfolding = Unfolding { reader, interner, layers, shared, planes, visits: 0 };
    let top =
        unfolding.nodes(world, Inheritance { surface: surfaces::DEFAULT, ..Default::default() })?;
    let Unfolding { reader: Reader { builder, .. }, planes, .. } = unfolding;
    builder.top = top.into_iter().flatten().collect();
    spread(builder, &planes);
    Ok(())
}

impl Unfolding<'_, '_> {
    fn nodes(&mut self, objects: &[Object], around: Inheritance) -> Result<Vec<Option<NodeId>>> {
        objects.iter().map(|object| self.node(object, around)).collect()
    }

    /// `None` for an object that holds nothing.
    fn node(&mut self, object: &Object, around: Inheritance) -> Result<Option<NodeId>> {
        self.visits += 1;
        let outer_layers = self.layers.len();
        self.layers.extend(object.textures.iter().rev().map(|&layer| (layer, around.world)));
        let files = self.reader.input.files();
        files.check(object.spot, limits::NODES, self.visits)?;
        files.check(object.spot, limits::TEXTURE_CHAIN, self.layers.len())?;
        files.allocate(object.spot, size_of::<Node>())?;
        files.spend(object.spot, 4 + 8 * self.layers.len() as u64)?;
        let location = files.location(object.spot);
        let (world, mut transform) = (around.world * object.transform, object.transform);
        let inner =
            Inheritance { world, surface: object.surface.unwrap_or(around.surface), ..around };
        let content = match &object.body {
            Body::Primitive(primitive) => {
                transform *= primitive.place;
                let content = self.shape(object, primitive, inner, around);
                content.map_err(|over| self.reader.input.error(object.spot, over))?
            }
            Body::Instance(named) => {
                self.instance(named, inner)?.map(|node| Content::Group(vec![node]))
            }
            Body::Aggregate(operation, members) => {
                let in_solid = inner.in_solid || operation.is_some();
                let members = self.nodes(members, Inheritance { in_solid, ..inner })?;
                let kept = Vec::from_iter(members.iter().copied().flatten());
                match *operation {
                    _ if kept.is_empty() => None,
                    Some(operation) if kept.len() == members.len() => {
                        Some(Content::Csg(operation, kept))
                    }
                    // Rayshade passes over what it cannot make, and then finds too few operands.
                    Some(_) => None,
                    None => Some(Content::Group(kept)),
                }
            }
        };
        self.layers.truncate(outer_layers);
        let Some(content) = content else { return Ok(None) };
        let node = Node { name: object.name.to_string(), location, transform, content };
        self.reader
            .builder
            .node(node)
            .map(Some)
            .map_err(|e| self.reader.input.error(object.spot, e))
    }

    fn instance(&mut self, named: &Rc<Object>, around: Inheritance) -> Result<Option<NodeId>> {
        if named.depends_on_place || !self.layers.is_empty() {
            return self.node(named, around);
        }
        let key = (Rc::as_ptr(named), around.surface);
        if !self.shared.contains_key(&key) {
            let node = self.node(named, around)?;
            self.shared.insert(key, node);
        }
        Ok(self.shared[&key])
    }

    /// The surface, with the textures of the objects around.
    fn material(&mut self, object: &Object, primitive: &Primitive, own: Inheritance) -> Material {
        let surface = &self.reader.surfaces[own.surface];
        let mut material = surface.material(self.reader.air);
        // A shadow ray stops at a surface that is opaque before it is textured.
        let is_opaque = material.transmission == Vec3::ZERO;
        let has_chart = !matches!(object.keyword, "box" | "blob");
        let chart = has_chart.then_some((primitive.mapping, primitive.frame));
        for &(layer, parent) in self.layers.iter().rev() {
            match layer.paint {
                Paint::Solid(Solid::Sky { .. } | Solid::Cloud { .. }) => {
                    material.transmission = surface.body.max(Vec3::ZERO);
                }
                Paint::Wrapped(None, _) if object.keyword == "triangle" => {
                    let message = "a triangle with no u and v is mapped by its x and y";
                    self.reader.input.files().warn_once(object.spot, message);
                }
                _ => {}
            }
            let (site, images) =
                (Site { parent, primitive: own.world, chart }, self.reader.input.files().images());
            material.textures.push(layer.texture(&site, &mut self.interner, images).into());
        }
        let clears = |m: &Material| m.transmission != Vec3::ZERO;
        let others = &self.reader.builder.materials[..self.reader.texture_materials.len()];
        material.classic.casts_full_shadows = is_opaque
            && !material.textures.is_empty()
            && (clears(&material) || others.iter().any(clears));
        material
    }

    fn shape(
        &mut self,
        object: &Object,
        primitive: &Primitive,
        own: Inheritance,
        around: Inheritance,
    ) -> Result<Option<Content>, Exceeded> {
        let frame = own.world * primitive.frame;
        let material = self.material(object, primitive, own);
        let material = self.interner.id(&mut self.reader.builder.materials, material)?;
        Ok(match &primitive.shape {
            Some(Shape::Mesh(mesh)) if mesh.triangles.is_empty() => None,
            Some(shape) => Some(Content::Shape(shape.clone(), material)),
            None => {
                self.planes.push(Plane {
                    node: self.reader.builder.nodes.len(),
                    material,
                    frame,
                    around,
                });
                Some(Content::Group(Vec::new()))
            }
        })
    }
}

/// Gives each plane its shape, which depends on where all else is.
fn spread(builder: &mut Builder, planes: &[Plane]) {
    if planes.is_empty() {
        return;
    }
    let boxes = extent::boxes(&builder.nodes);
    let view = Bounds::of(builder.camera.iter().flat_map(|camera| [camera.eye, camera.target]));
    let subject = builder.top.iter().fold(view, |all, &node| all.union(boxes[node]));
    for plane in planes {
        let (shape, place) = Shape::plane(&plane.frame, subject, plane.around.in_solid);
        let node = &mut builder.nodes[plane.node];
        node.transform = plane.around.world.inverse() * place;
        node.content = Content::Shape(shape, plane.material);
    }
}
