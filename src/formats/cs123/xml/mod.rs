//! The XML syntax.

mod values;

use std::collections::HashSet;

use glam::{DAffine3, DMat4, DVec3, Vec2};

use super::course::{Course, expected_one_of};
use super::masters::{Masters, Request};
use super::model::{Lamp, LampKind, Surface};
use crate::formats::Likeness;
use crate::formats::xml::{self, Attribute, Element};
use crate::scene::{Builder, ImageMap, NodeId, Projection};
use crate::source::{Disagreement, Loader, Result, Source};

const AFTER_OBJECT: Disagreement = Disagreement {
    subject: "What follows the first object of a `transblock`",
    manual: "is ignored",
    program: "counts, and every transformation applies to every object",
};
const LIGHT_PLACE: Disagreement = Disagreement {
    subject: "A light with no `position`",
    manual: "is at the origin",
    program: "is at 3, 3, 3",
};

pub fn recognise(source: &Source) -> Likeness {
    const ROOT: &str = "<scenefile";
    match xml::from_root(source).map(|text| text.get(..ROOT.len())) {
        Some(Some(start)) if start.eq_ignore_ascii_case(ROOT) => Likeness::Certain,
        // It breaks off before the first tag is complete.
        None if xml::is_markup(source) && source.text().contains(ROOT) => Likeness::Likely,
        _ => Likeness::None,
    }
}

struct Reader<'a> {
    course: Course<'a>,
    masters: Masters<&'a Element<'a>>,
    /// The names that some object uses as a master.
    used: HashSet<String>,
    /// The offsets of the trees inside others that serve as masters too.
    inner_masters: HashSet<usize>,
}

pub fn read(loader: &mut Loader, source: &Source) -> Result<Builder> {
    let root = xml::parse(loader, source)?;
    let mut reader = Reader {
        course: Course::new(loader, source),
        masters: Masters::new(),
        used: HashSet::new(),
        inner_masters: HashSet::new(),
    };
    if !root.is("scenefile") {
        let message = format!("expected `<scenefile>`, found `<{}>`", root.name());
        return Err(source.at(reader.offset(&root), message));
    }
    for child in &root.children {
        match lower(child).as_str() {
            "globaldata" => reader.globals(child)?,
            "cameradata" => reader.camera(child)?,
            "lightdata" => reader.light(child)?,
            "object" => {}
            _ => reader.ignore(child, &root, "globaldata cameradata lightdata object"),
        }
    }
    reader.objects(&root)?;
    reader.course.finish()
}

fn lower(element: &Element) -> String {
    element.name().to_ascii_lowercase()
}

impl<'a> Reader<'a> {
    fn globals(&mut self, element: &Element<'a>) -> Result<()> {
        const KNOWN: &str = "ambientcoeff diffusecoeff specularcoeff transparentcoeff";
        for child in &element.children {
            let mut global = self.course.coefficients;
            match lower(child).as_str() {
                "ambientcoeff" => global.ambient = self.scalar(child)? as f32,
                "diffusecoeff" => global.diffuse = self.scalar(child)? as f32,
                "specularcoeff" => global.specular = self.scalar(child)? as f32,
                "transparentcoeff" => global.transparent = self.scalar(child)? as f32,
                _ => self.ignore(child, element, KNOWN),
            }
            self.course.coefficients = global;
        }
        Ok(())
    }

    fn camera(&mut self, element: &Element<'a>) -> Result<()> {
        let (mut view, _) = std::mem::take(&mut self.course.view);
        let camera = &mut view.camera;
        for child in &element.children {
            match lower(child).as_str() {
                "pos" | "position" => camera.eye = self.vector(child)?,
                "look" => view.look = Some(self.vector(child)?),
                "focus" => (camera.target, view.look) = (self.vector(child)?, None),
                "up" => camera.up = self.vector(child)?,
                "heightangle" | "angle" => {
                    camera.projection = Projection::Perspective { fov: self.scalar(child)? };
                }
                "aperture" => camera.aperture = self.scalar(child)?,
                "focallength" => camera.focus = Some(self.scalar(child)?),
                _ => self.ignore(
                    child,
                    element,
                    "pos look focus up heightangle aperture focallength",
                ),
            }
        }
        self.course.view = (view, self.offset(element));
        Ok(())
    }

    fn light(&mut self, element: &Element<'a>) -> Result<()> {
        const KNOWN: &str = "id type color function position direction angle penumbra width height";
        let (mut lamp, mut known_kind) = (Lamp::default(), true);
        for child in &element.children {
            match lower(child).as_str() {
                "id" => lamp.name = format!("light {}", self.word(child)?.value),
                "type" => {
                    let Attribute { value, offset } = self.word(child)?;
                    known_kind = self.course.set_lamp_kind(&mut lamp, (&value, offset));
                }
                "color" => lamp.color = self.color(child)?,
                "function" => lamp.falloff = self.vector(child)?.as_vec3(),
                "position" | "pos" => lamp.position = self.vector(child)?,
                "direction" => lamp.direction = self.vector(child)?,
                "angle" => lamp.angle = self.scalar(child)? as f32,
                "penumbra" => lamp.penumbra = self.scalar(child)? as f32,
                "width" => lamp.width = self.scalar(child)?,
                "height" => lamp.height = self.scalar(child)?,
                _ => self.ignore(child, element, KNOWN),
            }
        }
        let placed = element.children.iter().any(|child| child.is("position") || child.is("pos"));
        if !placed
            && !matches!(lamp.kind, LampKind::Directional)
            && self.course.follows_program(LIGHT_PLACE, self.offset(element))
        {
            lamp.position = DVec3::splat(3.0);
        }
        if known_kind { self.course.lamp(self.offset(element), lamp) } else { Ok(()) }
    }

    /// Builds the objects at the top of the file, and shows the one called `root`.
    fn objects(&mut self, file: &'a Element<'a>) -> Result<()> {
        let mut top = Vec::new();
        for object in file.children.iter().filter(|child| child.is("object")) {
            let name = self.name_if(object, "tree");
            if let Some(name) = name.as_ref().filter(|name| !self.masters.define(name, object)) {
                let message = format!("`{name}` is already defined, so this object is ignored");
                self.course.warn(self.offset(object), message);
            } else {
                top.push((object, name));
            }
        }
        self.find_uses(file);
        self.find_inner_masters(file);
        let is_root = |name: &String| name.eq_ignore_ascii_case("root");
        let has_root = top.iter().any(|(_, name)| name.as_ref().is_some_and(is_root));
        for (object, name) in top {
            let offset = self.offset(object);
            let node = match &name {
                Some(name) => Some(self.master(name, offset)?),
                None => self.object(object, DAffine3::IDENTITY)?,
            };
            if name.as_ref().is_some_and(is_root) {
                self.course.builder.top.extend(node);
            } else if !has_root && name.as_ref().is_none_or(|name| !self.used.contains(name)) {
                self.course.warn(offset, "no object is named `root`, so this one is shown");
                self.course.builder.top.extend(node);
            } else if name.is_none() {
                self.course.warn(offset, "this object is neither a named tree nor in `root`");
            }
        }
        Ok(())
    }

    /// The name of an object of this type.
    fn name_if(&mut self, object: &Element<'a>, kind: &str) -> Option<String> {
        let [given, name] = object.is("object").then(|| self.type_and_name(object))?;
        given?.value.trim().eq_ignore_ascii_case(kind).then_some(name?.value.into_owned())
    }

    fn find_uses(&mut self, parent: &Element<'a>) {
        for child in &parent.children {
            let name = self.name_if(child, "master");
            self.used.extend(name);
            self.find_uses(child);
        }
    }

    fn find_inner_masters(&mut self, parent: &'a Element<'a>) {
        for child in &parent.children {
            if let Some(name) = self.name_if(child, "tree")
                && self.used.contains(&name)
                && self.masters.define(&name, child)
            {
                self.inner_masters.insert(self.offset(child));
            }
            self.find_inner_masters(child);
        }
    }

    fn master(&mut self, name: &str, offset: usize) -> Result<NodeId> {
        match self.masters.request(name).map_err(|e| self.course.source.at(offset, e))? {
            Request::Built(node) => Ok(node),
            Request::Build(tree) => {
                let node = self.tree(tree, DAffine3::IDENTITY)?;
                self.masters.built(node);
                Ok(node)
            }
        }
    }

    fn object(&mut self, element: &'a Element<'a>, transform: DAffine3) -> Result<Option<NodeId>> {
        let ([kind, name], offset) = (self.type_and_name(element), self.offset(element));
        let Some(kind) = kind else { return Ok(self.incomplete(element, "type")) };
        match kind.value.trim().to_ascii_lowercase().as_str() {
            "primitive" => self.primitive(element, transform),
            "tree" if !self.inner_masters.contains(&offset) => {
                self.tree(element, transform).map(Some)
            }
            "tree" | "master" => {
                let Some(name) = name else { return Ok(self.incomplete(element, "name")) };
                if !self.masters.has(&name.value) {
                    let cause = || self.masters.undefined(&name.value);
                    self.course.leave_out(name.offset, cause);
                    return Ok(None);
                }
                self.course.open_group(offset)?;
                let master = self.master(&name.value, name.offset)?;
                self.course.close_group((&name.value, offset), transform, vec![master]).map(Some)
            }
            _ => {
                let cause = || expected_one_of(&kind.value, &["primitive", "tree", "master"]);
                self.course.leave_out(kind.offset, cause);
                Ok(None)
            }
        }
    }

    fn tree(&mut self, element: &'a Element<'a>, transform: DAffine3) -> Result<NodeId> {
        let offset = self.offset(element);
        self.course.open_group(offset)?;
        let mut children = Vec::new();
        for child in &element.children {
            match lower(child).as_str() {
                "transblock" => children.extend(self.transblock(child)?),
                "object" => children.extend(self.object(child, DAffine3::IDENTITY)?),
                _ => self.ignore(child, element, "transblock"),
            }
        }
        let name = self.optional(element, &["name"]).map(|name| name.value).unwrap_or_default();
        self.course.close_group((&name, offset), transform, children)
    }

    /// By the specification, it ends at its first object. The courses' parsers keep every object,
    /// and apply every transformation to them all.
    fn transblock(&mut self, element: &'a Element<'a>) -> Result<Vec<NodeId>> {
        let mut children = &element.children[..];
        let first = children.iter().position(|child| child.is("object"));
        if let Some(extra) = first.map(|at| at + 1).filter(|&extra| extra < children.len())
            && !self.course.follows_program(AFTER_OBJECT, self.offset(&children[extra]))
        {
            let message = "everything after the first object of a `transblock` is ignored; \
                           `--dialect program` keeps it, as the courses' parsers do";
            self.course.warn(self.offset(&children[extra]), message);
            children = &children[..extra];
        }
        let (mut transform, mut nodes) = (DAffine3::IDENTITY, Vec::new());
        for child in children.iter().filter(|child| !child.is("object")) {
            transform *= self.transformation(child, element)?;
        }
        for child in children.iter().filter(|child| child.is("object")) {
            nodes.extend(self.object(child, transform)?);
        }
        Ok(nodes)
    }

    fn transformation(&mut self, element: &Element<'a>, block: &Element) -> Result<DAffine3> {
        let offset = self.offset(element);
        Ok(match lower(element).as_str() {
            "translate" => DAffine3::from_translation(self.vector(element)?),
            "scale" => DAffine3::from_scale(self.vector(element)?),
            "rotate" => {
                let (axis, angle) = self.turn(element)?;
                self.course.rotation(offset, axis, angle)
            }
            "matrix" => self.matrix(element)?,
            _ => {
                self.ignore(element, block, "translate rotate scale matrix object");
                DAffine3::IDENTITY
            }
        })
    }

    fn matrix(&mut self, element: &Element<'a>) -> Result<DAffine3> {
        const ROWS: [&str; 4] = ["row0", "row1", "row2", "row3"];
        let offset = self.offset(element);
        let mut rows = [0, 1, 2, 3].map(|row| DMat4::IDENTITY.row(row));
        for (index, (row, name)) in rows.iter_mut().zip(ROWS).enumerate() {
            let named = element.children.iter().find(|child| child.is(name));
            match named.or(element.children.get(index).filter(|child| child.is("row"))) {
                Some(child) => *row = self.row(child)?,
                None if name == "row3" => {}
                None => {
                    return Err(self
                        .course
                        .source
                        .at(offset, format!("expected `<{name}>` in it")));
                }
            }
        }
        Ok(self.course.matrix(offset, rows))
    }

    fn primitive(&mut self, element: &Element<'a>, transform: DAffine3) -> Result<Option<NodeId>> {
        const FILE: &[&str] = &["meshfile", "filename", "file"];
        let [_, kind] = self.type_and_name(element);
        let Some(kind) = kind else { return Ok(self.incomplete(element, "name")) };
        let is_mesh = kind.value.trim().eq_ignore_ascii_case("mesh");
        let [.., file] = if is_mesh {
            self.slots(element, [&["type"], &["name"], FILE])
        } else {
            Default::default()
        };
        let file = file.as_ref().map(|file| (&*file.value, file.offset));
        let (surface, offset) = (self.surface(element)?, self.offset(element));
        self.course.primitive((offset, transform), (&kind.value, kind.offset), file, &surface)
    }

    fn surface(&mut self, element: &Element<'a>) -> Result<Surface> {
        const KNOWN: &str =
            "diffuse ambient specular reflective transparent shininess ior blend texture bumpmap";
        let mut surface = Surface { given: !element.children.is_empty(), ..Surface::default() };
        for child in &element.children {
            match lower(child).as_str() {
                "diffuse" => surface.diffuse = self.color(child)?,
                "ambient" => surface.ambient = self.color(child)?,
                "specular" => surface.specular = self.color(child)?,
                "reflective" | "reflect" => surface.reflective = self.color(child)?,
                "transparent" => surface.transparent = self.color(child)?,
                "shininess" | "shine" => surface.shininess = self.scalar(child)? as f32,
                "ior" => surface.ior = self.scalar(child)? as f32,
                "blend" => surface.blend = self.scalar(child)? as f32,
                "texture" => surface.texture = self.map(child)?,
                "bumpmap" => surface.bumps = self.map(child)?,
                _ => self.ignore(child, element, KNOWN),
            }
        }
        if surface.texture.is_some() && !element.children.iter().any(|child| child.is("blend")) {
            surface.blend = self.course.default_blend(self.offset(element));
        }
        Ok(surface)
    }

    fn map(&mut self, element: &Element<'a>) -> Result<Option<ImageMap>> {
        const FILE: &[&str] = &["file", "filename"];
        let [file, u, v] = self.slots(element, [FILE, &["u"], &["v"]]);
        let Some(file) = file else {
            self.course.warn(self.offset(element), "this map names no `file`, and is ignored");
            return Ok(None);
        };
        let mut times = |given: Option<_>| given.map_or(Ok(1.0), |u| self.number(element, u));
        let repeat = Vec2::new(times(u)? as f32, times(v)? as f32);
        self.course.map((&file.value, file.offset), repeat)
    }
}
