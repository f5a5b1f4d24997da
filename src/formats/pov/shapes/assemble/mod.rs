//! From objects to the scene's nodes.

mod endless;
mod meshed;

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec2, Vec3};

use super::facets::Facets;
use super::object::{Body, Form, Object};
use crate::formats::pov::MIRROR;
use crate::formats::pov::language::Place;
use crate::formats::pov::looks::{MaterialDraft, Materials, medium};
use crate::formats::pov::reader::Reader;
use crate::limits;
use crate::scene::{
    Bounds, Content, Light, Material, MaterialId, Mesh, Node, NodeId, Operation, Shape,
};
use crate::source::Result;

/// Copies of a patterned object get nodes and materials of their own until they have made this
/// many, as the preview then shows each pattern in its place. Later copies are instances.
const MOST_COPIED: u64 = 256;

/// What an object's surroundings give it.
#[derive(Clone)]
struct Context {
    /// From the space in hand to the scene's world.
    world: DAffine3,
    dress: MaterialDraft,
    /// The only part of that space that matters; `None` for all of it.
    region: Option<Bounds>,
    /// It is an operand, and must bound a volume.
    solid: bool,
    /// It only clips another object, and is not seen.
    ghost: bool,
    /// It is within an instance whose patterns move with it.
    anchored: bool,
    at: Place,
}

/// A node, or all that is outside it.
#[derive(Clone, Copy)]
struct Part {
    node: NodeId,
    inverted: bool,
}

struct Assembler<'a, 'b> {
    reader: &'a mut Reader<'b>,
    materials: Materials,
    ghost: Option<MaterialId>,
    /// Round the camera and all that has ends, in the scene's world.
    subject: Bounds,
    instances: HashMap<(*const Body, [usize; 4]), Option<Part>>,
    /// The nodes that each patterned body has made.
    copied: HashMap<*const Body, u64>,
    /// The light groups that other lights leave dark. Their nodes come after all others.
    closed_groups: Vec<(Rc<Body>, Context)>,
    meshes: HashMap<([u64; 3], [u64; 6], bool), Rc<Facets>>,
}

impl Reader<'_> {
    pub fn assemble(&mut self, objects: &mut [Object]) -> Result<()> {
        let eye = self.scene.camera.map_or(DVec3::ZERO, |camera| camera.eye);
        let finite =
            objects.iter().fold(Bounds::EMPTY, |all, object| all.union(finite_part(object, 3)));
        let subject = finite.transformed(&MIRROR).union(Bounds::of([eye, DVec3::ZERO, DVec3::ONE]));
        let (settings, scene) = (&self.settings, &mut self.scene);
        let add = |density| Ok(scene.material(density));
        let atmosphere =
            medium(&settings.atmosphere, &MIRROR, settings.attenuated_light.is_some(), add);
        self.scene.atmosphere = atmosphere.map_err(|limit| self.error(limit))?;
        let materials = Materials::new(&self.settings.default, self.settings.has_media);
        let (instances, meshes, copied, closed_groups) = Default::default();
        let mut assembler = Assembler {
            reader: self,
            materials,
            ghost: None,
            subject,
            instances,
            meshes,
            copied,
            closed_groups,
        };
        for object in objects {
            let (dress, at) = (MaterialDraft::default(), object.at);
            let context = Context {
                world: DAffine3::IDENTITY,
                dress,
                region: None,
                solid: false,
                ghost: false,
                anchored: false,
                at,
            };
            object.transform(&MIRROR);
            let part = assembler.object(object, &context)?;
            assembler.reader.scene.top.extend(part.map(|part| part.node));
        }
        assembler.close_groups()?;
        let Materials { omissions, is_cut_short, .. } = assembler.materials;
        if is_cut_short {
            self.warn("a texture has too many parts to draw, so its later maps show only their first entries");
        }
        for (at, word) in omissions {
            self.warn_at(at, format!("`{word}` is not drawn"));
        }
        Ok(())
    }
}

/// A box with no thickness as one rectangle. Rounding would lose its two faces in each other.
fn sheet(place: &DAffine3) -> Option<Mesh> {
    let mut edges = [0, 1, 2].map(|axis| place.matrix3.col(axis));
    edges.sort_by(|a, b| a.length().total_cmp(&b.length()));
    let [thin, u, v] = edges;
    (thin.length() < 2e-6 * v.length() && thin.length() < 1e-3 * u.length()).then(|| Mesh {
        positions: [-u - v, u - v, u + v, v - u].map(|way| place.translation + way).into(),
        uvs: vec![Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y],
        triangles: vec![[0, 1, 2], [0, 2, 3]],
        ..Mesh::default()
    })
}

/// The box round what has ends, down to this many levels.
fn finite_part(object: &Object, levels: u32) -> Bounds {
    object.surface_bounds().unwrap_or_else(|| {
        let members = object.body.form.members().iter().filter(|_| levels > 0).take(1000);
        let each = members.map(|member| finite_part(member, levels - 1));
        each.fold(Bounds::EMPTY, Bounds::union).transformed(&object.transform)
    })
}

impl Assembler<'_, '_> {
    fn node(&mut self, content: Content, transform: DAffine3, at: Place) -> Result<Part> {
        self.reader.allocate(size_of::<Node>())?;
        let location = self.reader.machine.location(at);
        let node =
            self.reader.scene.node(Node { name: String::new(), location, transform, content });
        Ok(Part { node: node.map_err(|limit| self.reader.error_at(at, limit))?, inverted: false })
    }

    fn object(&mut self, object: &Object, outer: &Context) -> Result<Option<Part>> {
        self.reader.machine.at = object.at;
        self.reader.spend(8)?;
        let body = &object.body;
        // A pattern that is put on last lies in the parent's space, and is the same for all copies.
        let mut placed = object.dress.texture.iter().chain(&object.dress.interior_texture);
        let carries_pattern = placed.any(|own| !own.0.is_uniform() && own.1 != DAffine3::IDENTITY);
        let mut anchored = outer.anchored;
        if Rc::strong_count(body) > 1 && (body.is_patterned || carries_pattern) {
            let copied = self.copied.entry(Rc::as_ptr(body)).or_default();
            anchored |= *copied > MOST_COPIED;
            *copied = copied.saturating_add(body.size);
        }
        let mut dress = object.dress.clone();
        dress.anchored = outer.anchored || anchored && carries_pattern;
        dress.transform(&outer.world);
        let around = || outer.region.map(|region| region.transformed(&object.transform.inverse()));
        let context = Context {
            world: outer.world * object.transform,
            dress: dress.within(&outer.dress),
            region: body.bounds.or_else(around),
            at: object.at,
            anchored,
            ..*outer
        };
        if matches!(body.form, Form::LightGroup(_)) && !object.global_lights && !context.solid {
            self.closed_groups.push((body.clone(), context));
            return Ok(None);
        }
        if context.dress.hollow && !object.dress.media().is_empty() && !context.solid {
            self.note_camera_inside(object, outer, &context)?;
        }
        let is_shared = Rc::strong_count(body) > 1
            && !body.form.members().is_empty()
            && !body.is_rooted
            && body.bounds.is_some()
            && (anchored || !body.is_patterned);
        let part = if is_shared {
            let interior = context.dress.interior.as_ref().map_or(0, |own| Rc::as_ptr(own).addr());
            let likeness = self.materials.likeness(&context.dress, &context.world);
            let likeness = likeness.map_err(|limit| self.reader.error(limit))?;
            let state = [likeness, interior, context.solid.into(), context.ghost.into()];
            let key = (Rc::as_ptr(body), state);
            if !self.instances.contains_key(&key) {
                let part = self.body(body, &context)?;
                self.instances.insert(key, part);
            }
            match self.instances[&key] {
                Some(Part { node, inverted }) => Some(Part {
                    inverted,
                    ..self.node(Content::Group(vec![node]), DAffine3::IDENTITY, object.at)?
                }),
                None => None,
            }
        } else {
            match (&body.form, object.inverse && context.solid) {
                (Form::HalfSpace(plane), true) => {
                    Some(Part { inverted: true, ..self.plane(-*plane, &context)? })
                }
                _ => self.body(body, &context)?,
            }
        };
        let Some(part) = part else { return Ok(None) };
        let node = &mut self.reader.scene.nodes[part.node];
        node.transform = object.transform * node.transform;
        node.name =
            object.name.as_deref().map_or_else(|| std::mem::take(&mut node.name), str::to_owned);
        Ok(Some(Part { inverted: part.inverted != object.inverse, ..part }))
    }

    /// If the camera is in an object that holds media, its rays start in those.
    fn note_camera_inside(
        &mut self,
        object: &Object,
        outer: &Context,
        own: &Context,
    ) -> Result<()> {
        let eye = self.reader.scene.camera.map_or(DVec3::ZERO, |camera| camera.eye);
        if object.contains(outer.world.inverse().transform_point3(eye), &self.reader.machine.work) {
            let material = self.materials.id(&own.dress, &own.world, &mut self.reader.scene);
            let material = material.map_err(|limit| self.reader.error(limit))?;
            let scene = &mut self.reader.scene;
            scene.atmosphere =
                scene.materials[material].interior.clone().or(scene.atmosphere.take());
        }
        Ok(())
    }

    fn close_groups(&mut self) -> Result<()> {
        if self.closed_groups.is_empty() {
            return Ok(());
        }
        let open = 0..self.reader.scene.nodes.len();
        let global =
            self.reader.scene.lights.iter_mut().filter(|own| own.scope == Light::EVERYWHERE);
        global.for_each(|light| light.scope = open.clone());
        while let Some((body, context)) = self.closed_groups.pop() {
            if let Some(Part { node, .. }) = self.body(&body, &context)? {
                let scene = &mut self.reader.scene;
                scene.nodes[node].transform = context.world * scene.nodes[node].transform;
                scene.top.push(node);
            }
        }
        Ok(())
    }

    /// The node that it returns is new, so the caller may move it.
    fn body(&mut self, body: &Rc<Body>, context: &Context) -> Result<Option<Part>> {
        let is_clear =
            || body.is_clear || context.dress.textures().any(|texture| texture.is_clear());
        match &body.form {
            Form::Exact(Shape::Cube, place)
                if !context.solid
                    && let Some(sheet) = sheet(place) =>
            {
                self.shape(Shape::Mesh(Arc::new(sheet)), DAffine3::IDENTITY, context).map(Some)
            }
            Form::Exact(shape, place) => self.shape(shape.clone(), *place, context).map(Some),
            Form::HalfSpace(plane) => self.plane(*plane, context).map(Some),
            // A vast cone would have no digits left near its apex, which is a quadric's origin.
            Form::Tube { is_cone, place } if !is_cone || context.region.is_some() => {
                self.tube(*is_cone, place, context)
            }
            form if let Some(placed) = form.quadric() => self.quadric(placed, context),
            Form::Facets(facets) => self.facets(facets, context),
            Form::Implicit(implicit) => {
                let facets = self.meshed(body, implicit, context)?;
                self.facets(&facets, context)
            }
            Form::Intersection(members) => self.solid(members, true, context),
            // Where nothing is transparent, the inner surfaces are never seen.
            Form::Merge(members) if is_clear() => self.solid(members, false, context),
            Form::Clipped(pair) => self.clipped(pair, context),
            Form::Lamp(lamp) => {
                let location = self.reader.machine.location(context.at);
                self.reader.scene.lights.push(lamp.placed(&context.world, location));
                self.reader.within(limits::LIGHTS.check(self.reader.scene.lights.len()))?;
                self.group(body.form.members().iter().filter(|_| !context.solid), context)
            }
            form if context.solid => self.solid(form.members(), false, context),
            Form::LightGroup(members) => {
                let (lights, nodes) =
                    (self.reader.scene.lights.len(), self.reader.scene.nodes.len());
                // Nodes from before are outside the lights' scope.
                self.instances.clear();
                let part = self.group(members.iter(), context);
                self.instances.clear();
                let scope = nodes..self.reader.scene.nodes.len();
                let own = self.reader.scene.lights[lights..].iter_mut();
                own.filter(|light| light.scope == Light::EVERYWHERE)
                    .for_each(|light| light.scope = scope.clone());
                part
            }
            form => self.group(form.members().iter(), context),
        }
    }

    fn group<'o>(
        &mut self,
        members: impl Iterator<Item = &'o Object>,
        context: &Context,
    ) -> Result<Option<Part>> {
        let mut nodes = Vec::new();
        for member in members {
            nodes.extend(self.object(member, context)?.map(|part| part.node));
        }
        self.joined(None, nodes, context)
    }

    /// With no operation, a group.
    fn joined(
        &mut self,
        operation: Option<Operation>,
        nodes: Vec<NodeId>,
        context: &Context,
    ) -> Result<Option<Part>> {
        let content = match (operation, &nodes[..]) {
            (_, []) => return Ok(None),
            (_, &[node]) => return Ok(Some(Part { node, inverted: false })),
            (Some(operation), _) => Content::Csg(operation, nodes),
            (None, _) => Content::Group(nodes),
        };
        self.node(content, DAffine3::IDENTITY, context.at).map(Some)
    }

    fn solid(
        &mut self,
        members: &[Object],
        intersects: bool,
        context: &Context,
    ) -> Result<Option<Part>> {
        let inner = Context { solid: true, ..context.clone() };
        let mut parts = Vec::new();
        for member in members {
            match self.object(member, &inner)? {
                Some(part) => parts.push(part),
                None if intersects
                    && !member.inverse
                    && !matches!(member.body.form, Form::Lamp(_)) =>
                {
                    return Ok(None);
                }
                None => {}
            }
        }
        self.combined(&parts, intersects, context)
    }

    /// The scene has no complement, so De Morgan's laws move it outwards.
    fn combined(
        &mut self,
        parts: &[Part],
        intersects: bool,
        context: &Context,
    ) -> Result<Option<Part>> {
        let those = |inverted: bool| {
            Vec::from_iter(parts.iter().filter(|p| p.inverted == inverted).map(|p| p.node))
        };
        let (kept, cut) = (those(!intersects), those(intersects));
        let (part, inverted) = match self.joined(Some(Operation::Intersection), kept, context)? {
            None => (self.joined(Some(Operation::Union), cut, context)?, intersects),
            Some(body) => (
                self.joined(Some(Operation::Difference), [vec![body.node], cut].concat(), context)?,
                !intersects,
            ),
        };
        Ok(part.map(|part| Part { inverted, ..part }))
    }

    /// `place` is the shape's.
    fn material(&mut self, context: &Context, place: DAffine3) -> Result<MaterialId> {
        /// A material with its textures, and its entry among those that are known.
        const MATERIAL_BYTES: usize = 1500;
        let scene = &mut self.reader.scene;
        let before = scene.materials.len();
        let clear = Material {
            ambient: Vec3::ZERO,
            diffuse: Vec3::ZERO,
            transmission: Vec3::ONE,
            ..Material::default()
        };
        let id = match context.ghost {
            true => *self
                .ghost
                .get_or_insert_with(|| scene.material(Material { name: "clip".into(), ..clear })),
            false => {
                let id = self.materials.id(&context.dress, &(context.world * place), scene);
                id.map_err(|limit| self.reader.error(limit))?
            }
        };
        self.reader.allocate((self.reader.scene.materials.len() - before) * MATERIAL_BYTES)?;
        self.reader.spend(12)?;
        self.reader.within(limits::TEXTURES.check(id)).map(|()| id)
    }

    fn shape(&mut self, shape: Shape, place: DAffine3, context: &Context) -> Result<Part> {
        let material = self.material(context, place)?;
        self.node(Content::Shape(shape, material), place, context.at)
    }
}
