//! The XML syntax.

mod document;
mod values;

use std::collections::HashSet;

use glam::{DAffine3, DMat4, Vec2};

use super::course::{Course, expected_one_of};
use super::masters::{Masters, Request};
use super::model::{Lamp, Map, Surface};
use crate::formats::Likeness;
use crate::scene::{Builder, NodeId, Projection};
use crate::source::{Loader, Result, Source};
use document::{Attribute, Element};

pub fn recognise(source: &Source) -> Likeness {
    const ROOT: &str = "<scenefile";
    if source.is_binary() || !source.text().trim_start().starts_with('<') {
        return Likeness::None;
    }
    let text = source.text();
    let first = document::next_element(&mut quick_xml::Reader::from_str(text));
    match first.map(|offset| text.get(offset..offset + ROOT.len())) {
        Some(Some(start)) if start.eq_ignore_ascii_case(ROOT) => Likeness::Certain,
        // It breaks off before the first tag is complete.
        None if text.contains(ROOT) => Likeness::Likely,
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
    let root = document::parse(loader, source)?;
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
    Ok(reader.course.finish())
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
        let mut lamp = Lamp::default();
        for child in &element.children {
            match lower(child).as_str() {
                "id" => lamp.name = format!("light {}", self.required(child, &["v"])?.value),
                "type" => {
                    let Attribute { value, offset } = self.required(child, &["v"])?;
                    lamp.kind = self.course.lamp_kind((&value, offset))?;
                }
                "color" => lamp.color = self.color(child)?,
                "function" => lamp.falloff = self.color(child)?,
                "position" | "pos" => lamp.position = self.vector(child)?,
                "direction" => lamp.direction = self.vector(child)?,
                "angle" => lamp.angle = self.scalar(child)? as f32,
                "penumbra" => lamp.penumbra = self.scalar(child)? as f32,
                "width" => lamp.width = self.scalar(child)?,
                "height" => lamp.height = self.scalar(child)?,
                _ => self.ignore(child, element, KNOWN),
            }
        }
        self.course.lamp(self.offset(element), lamp)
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
    fn name_if(&self, object: &Element<'a>, kind: &str) -> Option<String> {
        let given = object.is("object").then(|| self.optional(object, &["type"]))??;
        let name = given
            .value
            .trim()
            .eq_ignore_ascii_case(kind)
            .then(|| self.optional(object, &["name"]))??;
        Some(name.value.into_owned())
    }

    fn find_uses(&mut self, parent: &Element<'a>) {
        for child in &parent.children {
            self.used.extend(self.name_if(child, "master"));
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
        let (kind, offset) = (self.required(element, &["type"])?, self.offset(element));
        match kind.value.trim().to_ascii_lowercase().as_str() {
            "primitive" => self.primitive(element, transform),
            "tree" if !self.inner_masters.contains(&offset) => {
                self.tree(element, transform).map(Some)
            }
            "tree" | "master" => {
                let name = self.required(element, &["name"])?;
                self.course.open_group(offset)?;
                let master = self.master(&name.value, name.offset)?;
                self.course.close_group((&name.value, offset), transform, vec![master]).map(Some)
            }
            _ => {
                let message = expected_one_of(&kind.value, &["primitive", "tree", "master"]);
                Err(self.course.source.at(kind.offset, message))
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

    fn transblock(&mut self, element: &'a Element<'a>) -> Result<Option<NodeId>> {
        let mut transform = DAffine3::IDENTITY;
        let mut children = element.children.iter();
        while let Some(child) = children.next() {
            if child.is("object") {
                let node = self.object(child, transform)?;
                if let Some(extra) = children.next() {
                    let message = "everything after the first object of a `transblock` is ignored";
                    self.course.warn(self.offset(extra), message);
                }
                return Ok(node);
            }
            transform *= self.transformation(child, element)?;
        }
        Ok(None)
    }

    fn transformation(&mut self, element: &Element<'a>, block: &Element) -> Result<DAffine3> {
        let offset = self.offset(element);
        Ok(match lower(element).as_str() {
            "translate" => DAffine3::from_translation(self.vector(element)?),
            "scale" => DAffine3::from_scale(self.vector(element)?),
            "rotate" => {
                let (axis, angle) = (self.vector(element)?, self.number(element, &["angle"])?);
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
        let kind = self.required(element, &["name"])?;
        let file = self.optional(element, &["meshfile", "filename", "file"]);
        let file = file.as_ref().map(|file| (&*file.value, file.offset));
        let shape = self.course.shape((&kind.value, kind.offset), file)?;
        let (surface, offset) = (self.surface(element)?, self.offset(element));
        shape.map(|shape| self.course.primitive(offset, (shape, transform), &surface)).transpose()
    }

    fn surface(&mut self, element: &Element<'a>) -> Result<Surface> {
        const KNOWN: &str =
            "diffuse ambient specular reflective transparent shininess ior blend texture bumpmap";
        let mut surface = Surface::default();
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
        Ok(surface)
    }

    fn map(&mut self, element: &Element<'a>) -> Result<Option<Map>> {
        let file = self.required(element, &["file", "filename"])?;
        let mut repeat = Vec2::ONE;
        for (axis, name) in ["u", "v"].into_iter().enumerate() {
            if self.optional(element, &[name]).is_some() {
                repeat[axis] = self.number(element, &[name])? as f32;
            }
        }
        self.course.map((&file.value, file.offset), repeat)
    }
}
