//! Building a scene by the course's rules, whichever syntax it came in. Offsets are into the text.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::sync::Arc;

use glam::{DAffine3, DMat4, DVec3, DVec4, Vec2, Vec3};

use super::model::{Coefficients, LAMP_KINDS, Lamp, LampKind, Map, Surface, View};
use crate::formats::palette::Palette;
use crate::formats::{extent, meshes, repair};
use crate::limits;
use crate::scene::{Builder, Content, Conventions, Mesh, Node, NodeId, Shape};
use crate::source::{Loader, Result, Source, suggestion};

/// A word of the file, and its offset.
pub type Spot<'a> = (&'a str, usize);

pub struct Course<'a> {
    loader: &'a mut Loader,
    pub source: &'a Source,
    pub builder: Builder,
    /// It must be set before the first primitive.
    pub coefficients: Coefficients,
    /// The view, and where it is described.
    pub view: (View, usize),
    palette: Palette<24>,
    meshes: HashMap<u32, Arc<Mesh>>,
    ignored: HashSet<String>,
    triangles: usize,
    depth: usize,
}

impl<'a> Course<'a> {
    pub fn new(loader: &'a mut Loader, source: &'a Source) -> Self {
        let conventions = Conventions {
            mirror_depth: 4,
            opaque_shadows: true,
            shade_exits: false,
            ..Conventions::default()
        };
        let background = Some(Vec3::ZERO);
        Self {
            loader,
            source,
            builder: Builder { ambient: Vec3::ONE, background, conventions, ..Builder::default() },
            coefficients: Coefficients::default(),
            view: Default::default(),
            palette: Palette::default(),
            meshes: HashMap::new(),
            ignored: HashSet::new(),
            triangles: 0,
            depth: 0,
        }
    }

    pub fn warn(&mut self, offset: usize, message: impl Display) {
        self.loader.warn(self.source, offset, message);
    }

    /// Warns, once, of a name that means nothing in `parent`.
    pub fn ignore(&mut self, (name, offset): Spot, parent: &str, known: &[&str]) {
        if self.ignored.insert(name.to_owned()) {
            let hint = suggestion(name, known.iter().copied());
            self.warn(offset, format!("`{name}` means nothing in `{parent}` and is ignored{hint}"));
        }
    }

    /// Goes down into a group. [`Self::close_group`] comes back up.
    pub fn open_group(&mut self, offset: usize) -> Result<()> {
        self.depth += 1;
        limits::NESTING.check(self.depth).map_err(|limit| self.source.at(offset, limit))
    }

    pub fn close_group(
        &mut self,
        name: Spot,
        transform: DAffine3,
        children: Vec<NodeId>,
    ) -> Result<NodeId> {
        self.depth -= 1;
        self.node(name, transform, Content::Group(children))
    }

    /// The shape called `kind`, or `None` after a warning. `file` is the file of a mesh.
    pub fn shape(&mut self, (kind, offset): Spot, file: Option<Spot>) -> Result<Option<Shape>> {
        Ok(Some(match kind.trim().to_ascii_lowercase().as_str() {
            "cube" => Shape::Cube,
            "sphere" => Shape::Sphere,
            "cylinder" => Shape::Cone { top: 1.0, capped: true },
            "cone" => Shape::Cone { top: 0.0, capped: true },
            "mesh" => {
                let nameless = || self.source.at(offset, "expected the name of this mesh's file");
                return Ok(self.mesh(file.ok_or_else(nameless)?)?.map(Shape::Mesh));
            }
            "torus" => {
                self.warn(offset, "the format gives a torus no size, so it is left out");
                return Ok(None);
            }
            _ => {
                let kinds = ["cube", "sphere", "cylinder", "cone", "mesh"];
                return Err(self.source.at(offset, expected_one_of(kind, &kinds)));
            }
        }))
    }

    pub fn primitive(
        &mut self,
        offset: usize,
        (shape, transform): (Shape, DAffine3),
        surface: &Surface,
    ) -> Result<NodeId> {
        let make = || surface.material(self.coefficients);
        let material = self.palette.material(&mut self.builder, surface.key(), make);
        // The course's shapes span -0.5..0.5, and its meshes are as their files say.
        let size = if matches!(shape, Shape::Mesh(_)) { 1.0 } else { 0.5 };
        let transform = transform * DAffine3::from_scale(DVec3::splat(size));
        self.node(("", offset), transform, Content::Shape(shape, material))
    }

    pub fn map(&mut self, (file, offset): Spot, repeat: Vec2) -> Result<Option<Map>> {
        if file.trim().is_empty() {
            return Ok(None);
        }
        Ok(self.loader.image(file, self.source, offset)?.map(|image| Map { image, repeat }))
    }

    pub fn lamp_kind(&self, (name, offset): Spot) -> Result<LampKind> {
        let kind = LAMP_KINDS.iter().find(|kind| kind.0.eq_ignore_ascii_case(name.trim()));
        let unknown = || self.source.at(offset, expected_one_of(name, &LAMP_KINDS.map(|k| k.0)));
        kind.map(|kind| kind.1).ok_or_else(unknown)
    }

    pub fn lamp(&mut self, offset: usize, lamp: Lamp) -> Result<()> {
        self.builder.lights.push(lamp.light(self.source.location(offset)));
        limits::LIGHTS.check(self.builder.lights.len()).map_err(|e| self.source.at(offset, e))
    }

    pub fn rotation(&mut self, offset: usize, axis: DVec3, degrees: f64) -> DAffine3 {
        if axis != DVec3::ZERO {
            return DAffine3::from_axis_angle(axis.normalize(), degrees.to_radians());
        }
        if degrees != 0.0 {
            self.warn(offset, "this rotation has no axis and is ignored");
        }
        DAffine3::IDENTITY
    }

    pub fn matrix(&mut self, offset: usize, rows: [DVec4; 4]) -> DAffine3 {
        let [x, y, z, w] = rows;
        let matrix = DMat4::from_cols(x, y, z, w).transpose();
        if w.truncate() == DVec3::ZERO && w.w != 0.0 {
            return DAffine3::from_mat4(matrix / w.w);
        }
        self.warn(
            offset,
            "the last row is read as 0 0 0 1; a translation belongs in the last column",
        );
        DAffine3::from_mat4(matrix)
    }

    pub fn finish(mut self) -> Builder {
        let (View { mut camera, look }, offset) = std::mem::take(&mut self.view);
        if let Some(look) = look {
            camera.target = camera.eye + look.normalize_or_zero();
        }
        self.builder.camera = Some(camera);
        if let Some(problem) = repair::camera(&mut self.builder.camera) {
            self.warn(offset, problem);
        }
        if look.is_some() {
            extent::aim_at_contents(&mut self.builder);
        }
        self.builder.sets_ambient = self.builder.materials.iter().any(|m| m.ambient != Vec3::ZERO);
        self.builder
    }

    fn node(
        &mut self,
        (name, offset): Spot,
        transform: DAffine3,
        content: Content,
    ) -> Result<NodeId> {
        let location = self.source.location(offset);
        let node = self.builder.node(Node { name: name.to_owned(), location, transform, content });
        node.map_err(|limit| self.source.at(offset, limit))
    }

    fn mesh(&mut self, (name, offset): Spot) -> Result<Option<Arc<Mesh>>> {
        let Some(file) = self.loader.find_or_warn(name, self.source, offset)? else {
            return Ok(None);
        };
        if !self.meshes.contains_key(&file) {
            let source = self.loader.open(name, self.source, offset)?;
            let mesh = meshes::read_mesh(self.loader, &source)?;
            self.triangles += mesh.triangles.len();
            limits::TRIANGLES.check(self.triangles).map_err(|e| self.source.at(offset, e))?;
            self.meshes.insert(file, Arc::new(mesh));
        }
        Ok(self.meshes.get(&file).cloned())
    }
}

pub fn expected_one_of(found: &str, known: &[&str]) -> String {
    let hint = suggestion(found, known.iter().copied());
    format!("expected one of {}, found `{found}`{hint}", known.join(", "))
}
