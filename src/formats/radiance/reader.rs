//! From primitives to nodes.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::rc::Rc;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::commands::{Placement, counted_transforms};
use super::geometry::Surface;
use super::lighting::Survey;
use super::materials::{Modifier, Role};
use super::syntax::{self, Arguments, Primitive, Statement, Statements};
use super::{mesh, octree};
use crate::formats::materials::Interner;
use crate::formats::polygons::{Placed, Polygons};
use crate::limits;
use crate::scene::{Builder, Content, Location, MaterialId, Mesh, Node, NodeId, Shape};
use crate::source::{Diagnostic, Loader, Result, Source, suggestion};

/// The steps that making one copy of a file takes, besides reading it.
const COPY_STEPS: u64 = 16;
/// The bytes of a file that are read in one step.
const BYTES_PER_STEP: u64 = 5;

/// Where a statement stands.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub source: &'a Source,
    pub offset: usize,
}

impl Place<'_> {
    pub fn error(self, message: impl Display) -> Diagnostic {
        self.source.at(self.offset, message)
    }

    pub fn location(self) -> Location {
        self.source.location(self.offset)
    }
}

pub struct Reader<'a> {
    pub loader: &'a mut Loader,
    /// Its `top` is the innermost open group. All nodes are in world space.
    pub builder: Builder,
    pub survey: Survey,
    /// The latest definition of each name.
    pub modifiers: HashMap<String, Rc<Modifier>>,
    pub formula_steps: u64,
    /// The file and the offset of each command that has run a generator.
    pub generators_run: HashSet<(u32, usize)>,
    pub interner: Interner,
    polygons: Polygons,
    files: HashMap<u32, Rc<Source>>,
    depth: usize,
    /// The files that have been read as scenes.
    read: HashSet<u32>,
}

impl<'a> Reader<'a> {
    pub fn new(loader: &'a mut Loader) -> Self {
        Self {
            loader,
            builder: Builder::default(),
            survey: Survey::default(),
            modifiers: HashMap::new(),
            formula_steps: 0,
            generators_run: HashSet::new(),
            interner: Interner::default(),
            polygons: Polygons::default(),
            files: HashMap::new(),
            depth: 0,
            read: HashSet::new(),
        }
    }

    /// One warning for each file and wording, at the first line that earns it.
    pub fn warn(&mut self, at: Place, message: impl Display) {
        self.loader.warn_once(at.source, at.offset, message);
    }

    /// Counts the work of reading this many bytes, which commands can multiply.
    pub fn spend(&mut self, bytes: usize, at: Place) -> Result<()> {
        self.spend_steps(COPY_STEPS + bytes as u64 / BYTES_PER_STEP, at)
    }

    pub fn spend_steps(&self, steps: u64, at: Place) -> Result<()> {
        self.loader.work.spend(steps).map_err(|limit| at.error(limit))
    }

    fn allocate(&self, bytes: usize, at: Place) -> Result<()> {
        self.loader.work.allocate(bytes).map_err(|limit| at.error(limit))
    }

    fn cached(&mut self, file: u32) -> Result<Rc<Source>> {
        if !self.files.contains_key(&file) {
            self.files.insert(file, Rc::new(self.loader.reopen(file)?));
        }
        Ok(Rc::clone(&self.files[&file]))
    }

    /// A file that is missing gets a warning.
    pub fn open(&mut self, name: &str, at: Place) -> Result<Option<Rc<Source>>> {
        let found = self.loader.find_or_warn(name, at.source, at.offset)?;
        found.map(|file| self.cached(file)).transpose()
    }

    /// A file of data or formulas, or a picture.
    pub fn auxiliary(&mut self, name: &str, at: Place) -> Result<Rc<Source>, String> {
        let found = self.loader.find(name, at.source, at.offset).map_err(|e| e.message)?;
        let Some(file) = found else {
            self.loader.lack(name);
            return Err(format!("`{name}` was not found"));
        };
        let file = self.cached(file).map_err(|error| error.message)?;
        self.spend(file.bytes.len(), at).map_err(|error| error.message)?;
        Ok(file)
    }

    pub fn text_of(&mut self, name: &str, at: Place) -> Result<String, String> {
        Ok(self.auxiliary(name, at)?.text().to_owned())
    }

    pub fn nested<E: From<Diagnostic>>(
        &mut self,
        at: Place,
        inside: impl FnOnce(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        limits::INCLUDE_DEPTH.check(self.depth + 1).map_err(|limit| at.error(limit))?;
        self.depth += 1;
        let outcome = inside(self);
        self.depth -= 1;
        outcome
    }

    /// Puts what `inside` makes under one node. A nameless group is not worth one.
    pub fn group<E: From<Diagnostic>>(
        &mut self,
        name: &str,
        at: Place,
        inside: impl FnOnce(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        if name.is_empty() {
            return inside(self);
        }
        let outer = std::mem::take(&mut self.builder.top);
        self.polygons.close();
        let outcome = inside(self);
        self.polygons.close();
        let members = std::mem::replace(&mut self.builder.top, outer);
        if !members.is_empty() {
            self.allocate(size_of::<Node>() + name.len() + 64, at)?;
            let (content, location) = (Content::Group(members), at.location());
            let group =
                Node { name: name.into(), location, transform: DAffine3::IDENTITY, content };
            let group = self.builder.node(group).map_err(|limit| at.error(limit))?;
            self.builder.top.push(group);
        }
        outcome
    }

    pub fn include(&mut self, file: &Source, at: Place, placement: &Placement) -> Result<()> {
        self.spend(if self.read.contains(&file.file) { file.bytes.len() } else { 0 }, at)?;
        self.nested(at, |reader| reader.scene(file, placement))
    }

    pub fn scene(&mut self, source: &Source, placement: &Placement) -> Result<()> {
        let mut statements = Statements::new(source);
        let is_new = self.read.insert(source.file);
        while let Some(statement) = statements.read()? {
            if is_new {
                self.loader.work.note_new_words(match &statement {
                    Statement::Primitive(primitive) => 6 + primitive.reals.len(),
                    Statement::Command(line, _) => line.split_whitespace().count(),
                });
            }
            match statement {
                Statement::Primitive(primitive) => self.primitive(&primitive, source, placement)?,
                Statement::Command(line, offset) => {
                    self.command(&line, Place { source, offset }, placement)?;
                }
            }
        }
        Ok(())
    }

    pub fn primitive(&mut self, p: &Primitive, source: &Source, outer: &Placement) -> Result<()> {
        let (at, kind) = (Place { source, offset: p.offset }, p.kind);
        match kind {
            "instance" | "mesh" => self.instance(p, at, outer),
            _ if syntax::SURFACES.contains(&kind) => {
                let surface = Surface::of(kind, &p.reals).map_err(|wanted| {
                    let found = p.reals.len();
                    at.error(format!("a {kind} has {found} real arguments, but takes {wanted}"))
                })?;
                self.surface(surface, (p.modifier, p.name), at, outer)
            }
            _ if syntax::is_type(kind) => self.define(p, at, outer),
            _ => {
                let hint = suggestion(kind, syntax::types());
                Err(at.error(format!("`{kind}` is not a type of primitive{hint}")))
            }
        }
    }

    /// An octree's scene or a compiled mesh, whose names are its own.
    fn instance(&mut self, p: &Primitive, at: Place, outer: &Placement) -> Result<()> {
        let words: Vec<String> = p.strings.iter().map(|&word| word.to_owned()).collect();
        let mut arguments = Arguments(&words);
        let is_mesh = p.kind == "mesh";
        let what = if is_mesh { "a compiled mesh" } else { "an octree" };
        let name = arguments.word(what).map_err(|cause| at.error(cause))?;
        let copies = counted_transforms(&mut arguments, &self.loader.work)
            .map_err(|cause| at.error(cause))?;
        let Some(file) = self.open(name, at)? else { return Ok(()) };
        self.spend(file.bytes.len() + self.modifiers.len() * 16, at)?;
        let read = if is_mesh { mesh::read } else { octree::read };
        let Some(mut contents) = read(&file.bytes) else {
            self.warn(at, format!("`{name}` is not {what}, and is left out"));
            return Ok(());
        };
        let transform = copies.first().copied().unwrap_or_default();
        let mut placement = outer.after(&Placement { transform, ..Placement::default() });
        let names = self.modifiers.clone();
        let own = placement.modifier.take().unwrap_or_else(|| p.modifier.to_owned());
        if let Some(modifier) = names.get(&own) {
            // No name in the octree can hide this one, as none holds a space.
            self.modifiers.insert(format!("{own} "), Rc::clone(modifier));
            placement.modifier = Some(format!("{own} "));
        }
        self.group(p.name, at, |reader| {
            for name in contents.files {
                if let Some(file) = reader.open(name, at)? {
                    reader.include(&file, at, &placement)?;
                }
            }
            let mut triangles = |reader: &mut Self, index, modifier| {
                let Some(mesh) = contents.meshes.remove(&index) else { return Ok(()) };
                reader.surface(Surface::Mesh(Box::new(mesh)), (modifier, ""), at, &placement)
            };
            triangles(reader, None, "void")?;
            reader.nested(at, |reader| {
                contents.frozen.into_iter().enumerate().try_for_each(|(index, primitive)| {
                    let primitive = Primitive { offset: at.offset, ..primitive };
                    reader.primitive(&primitive, at.source, &placement)?;
                    triangles(reader, Some(index), primitive.name)
                })
            })
        })?;
        self.modifiers = names;
        Ok(())
    }

    pub fn surface(
        &mut self,
        mut surface: Surface,
        (modifier, name): (&str, &str),
        at: Place,
        placement: &Placement,
    ) -> Result<()> {
        match &surface {
            Surface::Polygon(corners) => self.allocate(2 * size_of_val(&corners[..]), at)?,
            Surface::Mesh(mesh) => self.allocate(mesh.bytes(), at)?,
            _ => {}
        }
        self.spend_steps(8, at)?;
        let modifier = placement.modifier.as_deref().unwrap_or(modifier);
        let Some(paint) = self.paint(modifier, at) else { return Ok(()) };
        surface.place(&placement.transform, placement.invert);
        if let Surface::Source { direction, angle } = surface {
            return self.source(&paint, (direction, angle), name, at);
        }
        if !surface.area().is_normal() {
            self.warn(at, "a surface with no area, or a NaN or infinite number, is left out");
            return Ok(());
        }
        let mut material = self.material_on(&surface, &paint, at);
        if !self.note_light(&surface, &paint.role, &material, name, at)? {
            return Ok(());
        }
        if matches!(paint.role, Role::Spot { .. }) {
            material.emission = glam::Vec3::ZERO;
        }
        material.name = modifier.trim_end().to_owned();
        let material = self
            .interner
            .id(&mut self.builder.materials, material)
            .map_err(|limit| at.error(limit))?;
        let node = self.node(surface, material, at).map_err(|limit| at.error(limit))?;
        if let Some(node) = node {
            let is_mesh =
                matches!(self.builder.nodes[node].content, Content::Shape(Shape::Mesh(_), _));
            self.allocate(
                size_of::<Node>() + name.len() + usize::from(is_mesh) * size_of::<Mesh>(),
                at,
            )?;
            self.builder.nodes[node].name = name.to_owned();
            self.builder.top.push(node);
        }
        Ok(())
    }

    fn node(
        &mut self,
        surface: Surface,
        material: MaterialId,
        at: Place,
    ) -> Result<Option<NodeId>, limits::Exceeded> {
        let shape = match surface {
            Surface::Polygon(mut corners) => {
                let polygon = (&mut corners[..], &DAffine3::IDENTITY);
                let placed = self.polygons.add(&mut self.builder, polygon, material, at.location());
                return placed.map(|placed| match placed {
                    Placed::Node(node) => Some(node),
                    Placed::Packed | Placed::Dropped(_) => None,
                });
            }
            Surface::Mesh(mesh) => {
                self.polygons.count(mesh.triangles.len())?;
                (Shape::Mesh(Arc::from(mesh)), DAffine3::IDENTITY)
            }
            Surface::Sphere { center, radius, .. } => Shape::sphere(center, radius),
            Surface::Cone { ends: [a, b], .. } if a.0 == b.0 => {
                Shape::ring(a.0, DVec3::Z, [a.1, b.1])
            }
            Surface::Cone { ends: [a, b], .. } => Shape::cone(a, b, false),
            Surface::Ring { center, normal, radii } => Shape::ring(center, normal, radii),
            Surface::Source { .. } => return Ok(None),
        };
        self.builder.shape(shape, material, at.location()).map(Some)
    }
}
