//! Objects as the file nests them: primitives, aggregates and uses of a name.

use std::rc::Rc;
use std::sync::Arc;

use glam::DAffine3;

use super::input::{self, AGGREGATES, PRIMITIVES, Word};
use super::primitives::Primitive;
use super::reader::Reader;
use super::surfaces::SurfaceId;
use super::textures::Layer;
use crate::formats::cpp::files::{Files, Spot, quote};
use crate::formats::cpp::lexer::Kind;
use crate::limits;
use crate::scene::{Mesh, Operation, Shape};
use crate::source::{Result, suggestion};

pub struct Object {
    pub name: Rc<str>,
    pub spot: Spot,
    /// The word that it starts with.
    pub keyword: &'static str,
    pub body: Body,
    /// For the primitives in it that have none, and none nearer to them.
    pub surface: Option<SurfaceId>,
    pub transform: DAffine3,
    /// They lie in the space that `transform` leads to.
    pub textures: Vec<Layer>,
    /// How deeply objects nest in it.
    pub height: usize,
    /// It holds a texture or a plane, so what it becomes depends on where it is put.
    pub depends_on_place: bool,
}

pub enum Body {
    Primitive(Primitive),
    /// A list, a grid or a CSG operation.
    Aggregate(Option<Operation>, Vec<Object>),
    Instance(Rc<Object>),
}

/// The objects of an aggregate.
pub struct Members {
    pub all: Vec<Object>,
    /// Polygons that follow one another with one surface share a mesh.
    packs: bool,
}

impl Members {
    pub fn packing(packs: bool) -> Self {
        Self { all: Vec::new(), packs }
    }

    pub fn add(&mut self, mut object: Object, files: &Files) {
        let key = |object: &Object| (object.surface, object.spot.file);
        let (own, line) = (key(&object), files.location(object.spot).line);
        if let Some(last) = self.all.last_mut().filter(|last| self.packs && key(last) == own)
            && let first_line = files.location(last.spot).line
            && let (Some(mesh), Some(more)) = (last.loose_polygons(), object.loose_polygons())
            && (mesh.normals.is_empty(), mesh.uvs.is_empty())
                == (more.normals.is_empty(), more.uvs.is_empty())
        {
            if mesh.packed.is_empty() {
                mesh.packed.push((0, first_line));
            }
            mesh.packed.push((mesh.triangles.len() as u32, line));
            mesh.append(std::mem::take(more));
        } else {
            self.all.push(object);
        }
    }
}

impl Object {
    fn loose_polygons(&mut self) -> Option<&mut Mesh> {
        let is_bare = self.transform == DAffine3::IDENTITY && self.textures.is_empty();
        match &mut self.body {
            Body::Primitive(Primitive {
                shape: Some(Shape::Mesh(mesh)), is_polygon: true, ..
            }) if is_bare && !mesh.triangles.is_empty() => Arc::get_mut(mesh),
            _ => None,
        }
    }
}

impl Reader<'_> {
    /// An object with its transforms and textures, inside `depth` aggregates.
    pub(super) fn object(&mut self, depth: usize) -> Result<Object> {
        let spot = self.input.spot();
        self.input.files().check(spot, limits::OBJECT_NESTING, depth)?;
        let keyword =
            self.input.sees(PRIMITIVES).or(self.input.sees(AGGREGATES)).unwrap_or_default();
        let (surface, body) = if let Some(kind) = self.input.eat_any(PRIMITIVES)? {
            self.primitive(kind, spot).map(|(surface, shape)| (surface, Body::Primitive(shape)))?
        } else {
            match self.input.eat_any(AGGREGATES)? {
                Some("object") => self.instance()?,
                Some(kind) => (None, self.aggregate(kind, spot, depth)?),
                None => return Err(self.input.expected_among("an object", input::commands())),
            }
        };
        let (transform, textures) = (self.input.transforms()?, self.textures()?);
        let bytes = size_of::<Object>() + textures.capacity() * size_of::<Layer>();
        self.input.files().allocate(spot, bytes)?;
        let parts = match &body {
            Body::Primitive(_) => &[],
            Body::Aggregate(_, members) => &members[..],
            Body::Instance(named) => std::slice::from_ref(&**named),
        };
        let height = parts.iter().map(|part| part.height + 1).max().unwrap_or(0);
        self.input.files().check(spot, limits::OBJECT_NESTING, height)?;
        let depends_on_place = !textures.is_empty()
            || matches!(body, Body::Primitive(Primitive { shape: None, .. }))
            || parts.iter().any(|part| part.depends_on_place);
        let (name, surface) = ("".into(), surface.or(self.current_surface));
        Ok(Object {
            name,
            spot,
            keyword,
            body,
            surface,
            transform,
            textures,
            height,
            depends_on_place,
        })
    }

    /// Perhaps a surface, and then a name. Two names in a row can only be those.
    pub(super) fn surface_and_name(&mut self, what: &str) -> Result<(Option<SurfaceId>, Word)> {
        if !self.input.sees_name() {
            return Ok((self.optional_surface()?, self.input.name(what)?));
        }
        let first = self.input.name(what)?;
        let more = self.input.sees_name() || self.input.sees(input::COMPONENTS).is_some();
        match self.surface_names.get(&first.text).copied() {
            Some(base) if more => Ok((self.modified(Some(base))?, self.input.name(what)?)),
            None if more && !self.objects.contains_key(&first.text) => {
                Err(self.unknown_surface(&first))
            }
            _ => Ok((None, first)),
        }
    }

    /// What follows `object`.
    fn instance(&mut self) -> Result<(Option<SurfaceId>, Body)> {
        let (surface, name) = self.surface_and_name("an object's name")?;
        let named = self.objects.get(&name.text).ok_or_else(|| {
            let hint = suggestion(&name.text, self.objects.keys().map(|name| &**name));
            self.input.error(name.spot, format!("there is no object {}{hint}", quote(&name.text)))
        })?;
        Ok((surface, Body::Instance(named.clone())))
    }

    fn aggregate(&mut self, kind: &str, spot: Spot, depth: usize) -> Result<Body> {
        let operation = match kind {
            "union" => Some(Operation::Union),
            "intersect" => Some(Operation::Intersection),
            "difference" => Some(Operation::Difference),
            "grid" => self.input.point().map(|_| None)?,
            _ => None,
        };
        let outer_surface = self.current_surface.take();
        let mut members = Members::packing(operation.is_none());
        while !self.input.eat("end")? {
            if self.input.token.kind == Kind::End {
                return Err(self.input.error(spot, format!("this `{kind}` has no `end`")));
            }
            if !self.member(&mut members, depth + 1)? {
                let known = input::commands().chain(["end"]);
                return Err(self.input.expected_among("an object, a surface or `end`", known));
            }
        }
        self.current_surface = outer_surface;
        if operation.is_some() && members.all.len() < 2 {
            self.input
                .files()
                .warn(spot, format!("this `{kind}` needs two objects and is left out"));
            members.all.clear();
        }
        Ok(Body::Aggregate(operation, members.all))
    }
}
