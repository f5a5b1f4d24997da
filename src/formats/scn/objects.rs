//! The objects: their words and numbers, and their way into the graph.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::files::{FileId, Spot};
use super::input::Input;
use super::reader::{Reader, SurfaceId};
use super::solids::{self, Torus};
use super::{data, text3d};
use crate::limits;
use crate::scene::{Content, MaterialId, Mesh, Shape};
use crate::source::Result;

/// The meshes made so far.
#[derive(Default)]
pub struct Store {
    triangles: usize,
    files: HashMap<(FileId, Form), Arc<Mesh>>,
    tori: HashMap<[u64; 6], Arc<Mesh>>,
    batch: Option<Batch>,
}

/// Polygons that follow one another with the same attributes share a mesh.
struct Batch {
    mesh: Mesh,
    spot: Spot,
    transform: DAffine3,
    material: MaterialId,
}

/// An object's name and the words that qualify it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Form {
    name: &'static str,
    open: bool,
    truncated: bool,
    normal: bool,
    general: bool,
    file: bool,
}

impl Form {
    fn read(input: &mut Input, name: &'static str) -> Result<Self> {
        let qualifiers: &[&str] = match name {
            "cone" | "pyramid" => &["open", "truncated"],
            "cylinder" | "prism" | "torus" => &["open"],
            "patch" | "polygon" | "text3d" => &["file"],
            "triangle" => &["normal", "general", "file"],
            _ => &[],
        };
        let mut form = Self { name, file: name == "text3d", ..Self::default() };
        while let Some(qualifier) = input.eat_any(qualifiers)? {
            *match qualifier {
                "open" => &mut form.open,
                "truncated" => &mut form.truncated,
                "normal" => &mut form.normal,
                "general" => &mut form.general,
                _ => &mut form.file,
            } = true;
        }
        Ok(form)
    }
}

impl Reader<'_> {
    /// What follows an object's name.
    pub(super) fn object(&mut self, name: &'static str, spot: Spot) -> Result<()> {
        let form = Form::read(&mut self.input, name)?;
        let outer = self.state.clone();
        let has_attributes = self.attributes()?;
        let has_data = self.input.eat("data")?;
        let has_geometry = self.input.sees_point() || form.file;
        if !has_data && (has_attributes || !has_geometry && self.input.sees_unknown_word()) {
            return Err(self.unended_attributes("data"));
        }
        match name {
            _ if form.file => {
                let shape = self.file_object(form, spot)?;
                self.add_shape(name, shape, spot)?;
            }
            "polygon" | "triangle" | "quadrangle" => {
                let polygon = self.polygon(form, spot)?;
                self.add_polygon(name, polygon, spot)?;
            }
            "torus" => {
                let mesh = self.torus(form, spot)?;
                self.add_shape(name, (Shape::Mesh(mesh), DAffine3::IDENTITY), spot)?;
            }
            "wedge" | "tetra" | "prism" | "pyramid" | "patch" => {
                let mesh = faceted(&mut self.input, form)?;
                let mesh = self.keep(mesh, spot)?;
                self.add_shape(name, (Shape::Mesh(mesh), DAffine3::IDENTITY), spot)?;
            }
            _ => {
                let shape = exact(&mut self.input, form)?;
                self.add_shape(name, shape, spot)?;
            }
        }
        self.state = outer;
        Ok(())
    }

    fn polygon(&mut self, form: Form, spot: Spot) -> Result<Mesh> {
        let input = &mut self.input;
        if !form.normal && !form.general {
            return Ok(Mesh::polygon(&match form.name {
                "triangle" => input.points::<3>()?.to_vec(),
                "quadrangle" => input.points::<4>()?.to_vec(),
                _ => vertices(input)?,
            }));
        }
        let mut vertex = || Ok((input.point()?, input.vector()?));
        let mut mesh = Mesh::default();
        let added = solids::add_smooth_triangle(&mut mesh, [vertex()?, vertex()?, vertex()?]);
        if form.general {
            for _ in 0..3 {
                let surface = self.vertex_surface()?;
                if added {
                    mesh.materials.push(self.material(Some(surface), spot)?);
                }
            }
        }
        Ok(mesh)
    }

    /// A surface in full, or the number of an earlier one.
    fn vertex_surface(&mut self) -> Result<SurfaceId> {
        if self.input.sees_number() {
            let spot = self.input.spot();
            let number = self.input.count("a surface's number", 1)?;
            return self.numbered_surface(number as usize, spot);
        }
        self.input.choose(&["surface"])?;
        self.define_surface()
    }

    fn numbered_surface(&self, number: usize, spot: Spot) -> Result<SurfaceId> {
        match self.surfaces.len() - 1 {
            defined if number <= defined => Ok(number),
            defined => {
                let message = format!("there is no surface {number}; {defined} are defined so far");
                Err(self.input.error(spot, message))
            }
        }
    }

    fn torus(&mut self, form: Form, spot: Spot) -> Result<Arc<Mesh>> {
        let input = &mut self.input;
        let radii = [input.number()?, input.number()?];
        let angles = match input.optional_number()? {
            Some(start) => [start, input.number()?],
            None => [0.0, 360.0],
        };
        let mut torus = Torus::new(radii, angles, !form.open);
        if input.sees_number() {
            let (along, around) = ("the samples along a torus", "the samples around a torus");
            torus.samples = [input.count(along, torus.fewest_samples())?, input.count(around, 3)?];
        }
        let facets = (torus.samples[0] as usize).saturating_mul(torus.samples[1] as usize);
        input.files().check(spot, limits::TESSELLATION, facets)?;
        if !self.store.tori.contains_key(&torus.key()) {
            let mesh = self.keep(torus.mesh(), spot)?;
            self.store.tori.insert(torus.key(), mesh);
        }
        Ok(self.store.tori[&torus.key()].clone())
    }

    fn file_object(&mut self, form: Form, spot: Spot) -> Result<(Shape, DAffine3)> {
        let input = &mut self.input;
        let shift = if input.sees_point() { input.point()? } else { DVec3::ZERO };
        let scale = if input.sees_point() { input.point()? } else { DVec3::ONE };
        let (name, named_at) = input.file_name()?;
        let files = input.files();
        let key = (files.open(&name, named_at)?, form);
        if !self.store.files.contains_key(&key) {
            let source = files.source(key.0);
            let mesh = match form.name {
                "polygon" => data::polygons(source)?,
                "patch" => data::patches(source)?,
                "triangle" => data::triangles(source, form.general)?,
                _ => text3d::read(files, key.0)?,
            };
            let mesh = self.keep(mesh, spot)?;
            self.store.files.insert(key, mesh);
        }
        let mut mesh = self.store.files[&key].clone();
        if form.general {
            mesh = self.with_materials(&mesh, named_at)?;
        }
        let place = DAffine3::from_mat3_translation(DMat3::from_diagonal(scale), shift);
        Ok((Shape::Mesh(mesh), place))
    }

    /// Turns the surface numbers of a file's triangles into materials.
    fn with_materials(&mut self, numbered: &Mesh, spot: Spot) -> Result<Arc<Mesh>> {
        let (mut mesh, mut known) = (numbered.clone(), HashMap::new());
        for number in &mut mesh.materials {
            if !known.contains_key(number) {
                let surface = self.numbered_surface(*number, spot)?;
                known.insert(*number, self.material(Some(surface), spot)?);
            }
            *number = known[number];
        }
        self.keep(mesh, spot)
    }

    /// Counts a new mesh against the limit.
    fn keep(&mut self, mesh: Mesh, spot: Spot) -> Result<Arc<Mesh>> {
        self.count_triangles(&mesh, spot).map(|()| Arc::new(mesh))
    }

    fn count_triangles(&mut self, mesh: &Mesh, spot: Spot) -> Result<()> {
        self.store.triangles += mesh.triangles.len();
        self.input.files().check(spot, limits::TRIANGLES, self.store.triangles)
    }

    fn add_shape(&mut self, name: &str, placed: (Shape, DAffine3), spot: Spot) -> Result<()> {
        self.flush_polygons()?;
        let (shape, transform) = (placed.0, self.state.transform * placed.1);
        let blended = match &shape {
            Shape::Mesh(mesh) => mesh.materials.first().copied(),
            _ => None,
        };
        let material = blended.map_or_else(|| self.material(None, spot), Ok)?;
        let node = self.node(name, spot, transform, Content::Shape(shape, material))?;
        self.members().push(node);
        Ok(())
    }

    fn add_polygon(&mut self, name: &str, polygon: Mesh, spot: Spot) -> Result<()> {
        if polygon.triangles.is_empty() {
            let flaw = "has no area, or a NaN or infinite corner,";
            self.input.files().warn(spot, format!("this {name} {flaw} and is left out"));
            return Ok(());
        }
        let transform = self.state.transform;
        self.count_triangles(&polygon, spot)?;
        let blended = polygon.materials.first().copied();
        let material = blended.map_or_else(|| self.material(None, spot), Ok)?;
        let layout = |mesh: &Mesh| (mesh.normals.is_empty(), mesh.materials.is_empty());
        if !self.store.batch.as_ref().is_some_and(|batch| {
            (batch.spot.file, batch.transform, batch.material) == (spot.file, transform, material)
                && layout(&batch.mesh) == layout(&polygon)
        }) {
            self.flush_polygons()?;
        }
        let line = self.input.files().location(spot).line;
        let fresh = || Batch { mesh: Mesh::default(), spot, transform, material };
        let mesh = &mut self.store.batch.get_or_insert_with(fresh).mesh;
        mesh.packed.push((mesh.triangles.len() as u32, line));
        solids::append(mesh, polygon);
        Ok(())
    }

    /// Gives the waiting polygons their node.
    pub(super) fn flush_polygons(&mut self) -> Result<()> {
        if let Some(Batch { mesh, spot, transform, material }) = self.store.batch.take() {
            let name = if mesh.packed.len() == 1 { "polygon" } else { "polygons" };
            let content = Content::Shape(Shape::Mesh(Arc::new(mesh)), material);
            let node = self.node(name, spot, transform, content)?;
            self.members().push(node);
        }
        Ok(())
    }
}

/// The objects that the tracer intersects as they are.
fn exact(input: &mut Input, form: Form) -> Result<(Shape, DAffine3)> {
    let (first, capped) = (input.point()?, !form.open);
    // NaN would get lost in the comparisons that put two radii in order.
    let radius = |input: &mut Input| {
        input.number().map(|radius| if radius.is_nan() { f64::INFINITY } else { radius.abs() })
    };
    Ok(match form.name {
        "sphere" => Shape::sphere(first, radius(input)?),
        "box" | "cube" => {
            let box_like = form.name == "box";
            let reach = if box_like { input.factors()? } else { DVec3::splat(input.number()?) };
            (Shape::Cube, DAffine3::from_mat3_translation(DMat3::from_diagonal(reach.abs()), first))
        }
        "cone" => {
            let tip = if form.truncated { radius(input)? } else { 0.0 };
            Shape::cone((input.point()?, radius(input)?), (first, tip), capped)
        }
        "cylinder" => {
            let (base, radius) = (input.point()?, radius(input)?);
            Shape::cone((base, radius), (first, radius), capped)
        }
        _ => {
            let (normal, outer) = (input.vector()?, radius(input)?);
            let inner = if form.name == "ring" { radius(input)? } else { 0.0 };
            Shape::ring(first, normal, [outer, inner])
        }
    })
}

/// The objects that become a mesh of their own.
fn faceted(input: &mut Input, form: Form) -> Result<Mesh> {
    Ok(match form.name {
        "patch" => solids::patch(&input.points()?),
        "tetra" => solids::tetrahedron(input.points()?),
        "wedge" => solids::frustum(&input.points::<3>()?, input.number()?, 1.0, true),
        _ => {
            let depth = input.number()?;
            let apex_scale = match form.name {
                "prism" => 1.0,
                _ if form.truncated => input.number()?.abs(),
                _ => 0.0,
            };
            solids::frustum(&vertices(input)?, depth, apex_scale, !form.open)
        }
    })
}

/// A count and that many points.
fn vertices(input: &mut Input) -> Result<Vec<DVec3>> {
    let spot = input.spot();
    let count = input.count("the number of vertices", 3)? as usize;
    input.files().check(spot, limits::CORNERS, count)?;
    let mut points = Vec::new();
    while points.len() < count && (input.sees_point() || input.keyword.is_empty()) {
        points.push(input.point()?);
    }
    if points.len() < count {
        let message = format!("{count} vertices are announced, but {} follow", points.len());
        return Err(input.error(spot, message));
    }
    Ok(points)
}
