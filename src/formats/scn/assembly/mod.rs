//! Puts objects into the scene's graph, with the materials that RTrace would give them.

mod blocks;

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use self::blocks::Block;
pub use self::blocks::Kind;
use super::data::Table;
use super::patterns::Solid;
use super::rows::Rows;
use super::surfaces::Surface;
use super::textures::Chain;
use super::{dialects, solids};
use crate::formats::cpp::files::{FileId, Files, Spot};
use crate::formats::materials::Interner;
use crate::limits;
use crate::scene::{
    Builder, Content, Conventions, DisplayCurve, Material, MaterialId, Mesh, Node, NodeId,
    Procedural, ShadingModel, Shape,
};
use crate::source::{Dialect, Result};

/// RTrace dims light over a distance d by g / (g + d / 4), where g is that from the eye to the
/// look point. This is the quarter.
pub const FALLOFF: f32 = 0.25;

/// Surfaces are counted from 1.
pub type SurfaceId = usize;

/// What an object, a list or a CSG has besides its shape.
#[derive(Clone, Default)]
pub struct Attributes {
    /// A list or a CSG that has none leaves its members their own.
    pub surface: Option<SurfaceId>,
    pub index: Option<f32>,
    pub transform: DAffine3,
    pub chain: Chain,
}

pub struct Object<'a> {
    pub name: &'static str,
    pub spot: Spot,
    pub attributes: &'a Attributes,
}

#[derive(Default)]
pub struct Assembly {
    pub builder: Builder,
    surfaces: Vec<Surface>,
    interner: Interner,
    /// The groups, lists and CSG operations that are open, the outermost first.
    blocks: Vec<Block>,
    triangles: usize,
    tables: HashMap<(FileId, Table), Arc<Mesh>>,
    batch: Option<Batch>,
}

/// Polygons that follow one another with the same attributes share a mesh.
struct Batch {
    mesh: Mesh,
    spot: Spot,
    transform: DAffine3,
    material: MaterialId,
}

impl Assembly {
    pub fn surface_count(&self) -> usize {
        self.surfaces.len()
    }

    pub fn add_surface(
        &mut self,
        files: &Files,
        surface: Surface,
        spot: Spot,
    ) -> Result<SurfaceId> {
        self.surfaces.push(surface);
        files.check(spot, limits::NODES, self.surfaces.len())?;
        Ok(self.surfaces.len())
    }

    fn surface(&self, files: &Files, number: SurfaceId, spot: Spot) -> Result<Material> {
        let surface = number.checked_sub(1).and_then(|index| self.surfaces.get(index));
        surface.map(Surface::material).ok_or_else(|| {
            let defined = self.surfaces.len();
            files.error(spot, format!("there is no surface {number}; {defined} are defined so far"))
        })
    }

    /// The material of a surface that a texture names. An index of 1 stands for the object's.
    pub fn plain_material(
        &mut self,
        files: &Files,
        surface: SurfaceId,
        ior: f32,
        spot: Spot,
    ) -> Result<MaterialId> {
        let material = Material { ior, ..self.surface(files, surface, spot)? };
        self.interner
            .id(&mut self.builder.materials, material)
            .map_err(|limit| files.error(spot, limit))
    }

    /// The material of an object or a vertex that has `surface`, unless a solid overrides it.
    fn material(
        &mut self,
        files: &Files,
        object: &Object,
        surface: Option<SurfaceId>,
        (shape, place): (Option<&Shape>, &DAffine3),
    ) -> Result<MaterialId> {
        let (around, own) = (self.surroundings(), object.attributes);
        let number = around.surface.or(surface).unwrap_or(0);
        let mut material = self.surface(files, number, object.spot)?;
        material.ior = around.index.or(own.index).unwrap_or(1.0);
        let world = around.transform * own.transform * *place;
        let steps = &around.chain.as_ref().unwrap_or(&own.chain).steps.clone();
        files.spend(object.spot, 8 * steps.len() as u64)?;
        for &(solid, mut space) in steps {
            if let Solid::Checkers { .. } = solid {
                space = beyond_flat_ends(space, shape, &world);
            }
            let pattern = self.interner.pattern(solid, || solid.pattern(files.images()));
            material.textures.push(
                Procedural { other: solid.other(), ..Procedural::new(pattern, [space]) }.into(),
            );
        }
        // RTrace takes every lone, opaque shape to be convex. That shows if it is open, bumped or
        // lit by an extended light.
        material.classic.occludes_itself =
            around.in_solid || material.transmission.max_element() > 0.0;
        self.interner
            .id(&mut self.builder.materials, material)
            .map_err(|limit| files.error(object.spot, limit))
    }

    /// Turns the surface numbers of a mesh's vertices into materials.
    fn paint_vertices(&mut self, files: &Files, object: &Object, mesh: &mut Mesh) -> Result<()> {
        let mut known = HashMap::new();
        for number in &mut mesh.materials {
            if !known.contains_key(number) {
                let unplaced = (None, &DAffine3::IDENTITY);
                known.insert(*number, self.material(files, object, Some(*number), unplaced)?);
            }
            *number = known[number];
        }
        Ok(())
    }

    /// Counts a new mesh against the limit.
    pub fn keep(&mut self, files: &Files, mesh: Mesh, spot: Spot) -> Result<Arc<Mesh>> {
        self.count_triangles(files, &mesh, spot).map(|()| Arc::new(mesh))
    }

    fn count_triangles(&mut self, files: &Files, mesh: &Mesh, spot: Spot) -> Result<()> {
        self.triangles += mesh.triangles.len();
        files.check(spot, limits::TRIANGLES, self.triangles)
    }

    /// The mesh in the data file that is named at `spot`. Each file is read once.
    pub fn data_file(
        &mut self,
        files: &mut Files,
        table: Table,
        name: &str,
        spot: Spot,
    ) -> Result<Arc<Mesh>> {
        let key = (files.open(name, spot)?, table);
        if !self.tables.contains_key(&key) {
            let mesh = table.read(&mut Rows::alone(files.source(key.0)))?;
            let mesh = self.keep(files, mesh, spot)?;
            self.tables.insert(key, mesh);
        }
        Ok(self.tables[&key].clone())
    }

    /// Adds a shape, which `place` takes to where the object's numbers put it.
    pub fn add_shape(
        &mut self,
        files: &mut Files,
        object: &Object,
        (mut shape, mut place): (Shape, DAffine3),
    ) -> Result<()> {
        self.flush_polygons(files)?;
        let in_solid = self.surroundings().in_solid;
        let mut blended = None;
        match &mut shape {
            Shape::Mesh(mesh) => {
                let given = object.name == "triangle" || object.name == "torus" && !in_solid;
                let skew = given.then(|| normal_skew(files, object, &place.matrix3)).flatten();
                if skew.is_some() || !mesh.materials.is_empty() {
                    let mut own = Mesh::clone(mesh);
                    skew.inspect(|skew| solids::transform_normals(&mut own, skew));
                    self.paint_vertices(files, object, &mut own)?;
                    blended = own.materials.first().copied();
                    *mesh = self.keep(files, own, object.spot)?;
                }
            }
            // RTrace's disc is a very flat cone, so it shows on a face that it lies on.
            Shape::Ring { .. } if !in_solid => {
                place.translation += 5e-5 * place.matrix3.y_axis.clamp_length_max(1.0);
            }
            _ => {}
        }
        let Attributes { surface, transform, .. } = *object.attributes;
        let material = match blended {
            Some(material) => material,
            None => self.material(files, object, surface, (Some(&shape), &place))?,
        };
        let content = Content::Shape(shape, material);
        self.add_member(files, object.name, object.spot, transform * place, content)
    }

    /// Adds a small mesh, which may join the one before it.
    pub fn add_polygon(&mut self, files: &mut Files, object: &Object, mut new: Mesh) -> Result<()> {
        let (spot, &Attributes { surface, transform, .. }) = (object.spot, object.attributes);
        if new.triangles.is_empty() {
            let flaw = "has no area, or a NaN or infinite corner,";
            files.warn(spot, format!("this {} {flaw} and is left out", object.name));
            return Ok(());
        }
        self.count_triangles(files, &new, spot)?;
        if !new.normals.is_empty()
            && let Some(skew) = normal_skew(files, object, &DMat3::IDENTITY)
        {
            solids::transform_normals(&mut new, &skew);
        }
        self.paint_vertices(files, object, &mut new)?;
        let material = match new.materials.first() {
            Some(&material) => material,
            None => self.material(files, object, surface, (None, &DAffine3::IDENTITY))?,
        };
        let layout = |mesh: &Mesh| (mesh.normals.is_empty(), mesh.materials.is_empty());
        if !self.batch.as_ref().is_some_and(|batch| {
            (batch.spot.file, batch.transform, batch.material) == (spot.file, transform, material)
                && layout(&batch.mesh) == layout(&new)
        }) {
            self.flush_polygons(files)?;
        }
        let fresh = || Batch { mesh: Mesh::default(), spot, transform, material };
        let mesh = &mut self.batch.get_or_insert_with(fresh).mesh;
        mesh.packed.push((mesh.triangles.len() as u32, files.location(spot).line));
        mesh.append(new);
        Ok(())
    }

    /// Gives the waiting polygons their node.
    fn flush_polygons(&mut self, files: &Files) -> Result<()> {
        let Some(Batch { mesh, spot, transform, material }) = self.batch.take() else {
            return Ok(());
        };
        let name = if mesh.packed.len() == 1 { "polygon" } else { "polygons" };
        let content = Content::Shape(Shape::Mesh(Arc::new(mesh)), material);
        self.add_member(files, name, spot, transform, content)
    }

    fn node(
        &mut self,
        files: &Files,
        name: &str,
        spot: Spot,
        transform: DAffine3,
        content: Content,
    ) -> Result<NodeId> {
        let (name, location) = (name.to_owned(), files.location(spot));
        let node = self.builder.node(Node { name, location, transform, content });
        node.map_err(|limit| files.error(spot, limit))
    }

    fn add_member(
        &mut self,
        files: &Files,
        name: &str,
        spot: Spot,
        transform: DAffine3,
        content: Content,
    ) -> Result<()> {
        let node = self.node(files, name, spot, transform, content)?;
        self.members().push(node);
        Ok(())
    }

    pub fn finish(mut self, files: &Files) -> Result<Builder> {
        self.expect_all_closed(files)?;
        self.flush_polygons(files)?;
        let conventions = Conventions {
            shading: ShadingModel::Strauss,
            depth_falloff: FALLOFF,
            mirror_depth: 7,
            opaque_shadows: true,
            grid_first: true,
            curve: DisplayCurve::Rounded,
            ..Conventions::default()
        };
        Ok(Builder { conventions, ..self.builder })
    }
}

/// RTrace takes a vertex normal through the object's transform as if it were a direction, and not
/// through a data file's `scale` at all. This is the matrix that has the same effect on a true
/// normal, if that dialect is wanted and it makes a difference.
fn normal_skew(files: &mut Files, object: &Object, scale: &DMat3) -> Option<DMat3> {
    let transform = object.attributes.transform.matrix3;
    let skew = (transform * *scale).transpose() * transform;
    let even = DMat3::from_diagonal(DVec3::splat(skew.x_axis.x));
    let differs = skew.is_finite() && !skew.abs_diff_eq(even, 1e-4 * skew.x_axis.x.abs());
    (differs && files.dialect(dialects::VERTEX_NORMAL, object.spot) == Dialect::Program)
        .then_some(skew)
}

/// A floor often lies just where checkers change. RTrace's discs and caps bulge a little, and so
/// show the cubes outside them. This moves a pattern's `space` to match.
fn beyond_flat_ends(space: DAffine3, shape: Option<&Shape>, world: &DAffine3) -> DAffine3 {
    const BULGE: f64 = 1e-3;
    let share = BULGE / space.transform_vector3(world.matrix3.y_axis).length();
    let bulge = match shape {
        Some(Shape::Ring { .. }) => DAffine3::from_translation(share * DVec3::Y),
        Some(Shape::Cone { capped: true, .. }) => {
            DAffine3::from_scale(DVec3::ONE + share * DVec3::Y)
        }
        _ => return space,
    };
    Some(space * *world * bulge * world.inverse()).filter(DAffine3::is_finite).unwrap_or(space)
}
