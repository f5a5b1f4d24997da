//! Objects as they are written: the simple shapes, their combinations, and the modifiers.

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use glam::{DAffine3, DVec3};

use super::facets::Facets;
use super::object::{Body, Form, Members, Object};
use super::text::Fonts;
use crate::formats::pov::MIRROR;
use crate::formats::pov::language::{Seen, Value};
use crate::formats::pov::looks::DensityFile;
use crate::formats::pov::looks::MaterialDraft;
use crate::formats::pov::reader::Reader;
use crate::limits;
use crate::scene::{Mesh, Shape};
use crate::source::Result;

#[rustfmt::skip]
const OBJECTS: [&str; 38] = [
    "object", "sphere", "box", "cylinder", "cone", "plane", "disc", "torus", "union", "merge",
    "intersection", "difference", "composite", "light_group", "light_source", "quadric", "poly",
    "cubic", "quartic", "polynomial", "triangle", "smooth_triangle", "polygon", "mesh", "mesh2",
    "lathe", "sor", "prism", "ovus", "blob", "superellipsoid", "sphere_sweep", "bicubic_patch",
    "height_field", "text", "isosurface", "parametric", "julia_fractal",
];

/// A triangle's indices, and its share of the vertices of a smooth mesh.
const TRIANGLE_BYTES: usize = 48;

/// What the shapes of a scene share.
#[derive(Default)]
pub struct Stock {
    pub fonts: Fonts,
    pub density_files: HashMap<PathBuf, DensityFile>,
    /// How many have been made.
    pub triangles: usize,
}

fn is_object(word: &str) -> bool {
    OBJECTS.contains(&word)
}

impl Reader<'_> {
    pub(super) fn count_triangles(&mut self, count: usize) -> Result<()> {
        self.shapes.triangles += count;
        self.within(limits::TRIANGLES.check(self.shapes.triangles))?;
        self.allocate(count * TRIANGLE_BYTES)
    }

    pub(super) fn facets(&mut self, mesh: Mesh) -> Result<Rc<Facets>> {
        self.count_triangles(mesh.triangles.len())?;
        self.allocate(Facets::BYTES + mesh.positions.len() * size_of::<DVec3>())?;
        Ok(Rc::new(Facets::new(mesh, Vec::new(), &[])))
    }

    /// `quads` is about the mesh's size, if that could be large.
    pub(super) fn generated(&mut self, quads: usize, make: impl FnOnce() -> Mesh) -> Result<Form> {
        self.within(limits::TESSELLATION.check(quads))?;
        self.facets(make()).map(Form::Facets)
    }

    /// The next object, if one comes next.
    pub fn object(&mut self) -> Result<Option<Object>> {
        match self.peek()? {
            Seen::Value(Value::Object(object)) => {
                let object = Object::clone(object);
                let name = self.peeked_name();
                self.allocate(size_of::<Object>())?;
                Ok(Some(Object { name, at: self.take()?.at, ..object }))
            }
            Seen::Word(word) if is_object(word) => {
                let word = word.clone();
                self.take()?;
                self.object_after(&word)
            }
            _ => Ok(None),
        }
    }

    pub fn expect_object(&mut self) -> Result<Object> {
        self.object()?.map_or_else(|| self.expected("an object"), Ok)
    }

    /// What follows `word`, if that is the keyword of an object.
    pub fn object_after(&mut self, word: &str) -> Result<Option<Object>> {
        if !is_object(word) {
            return Ok(None);
        }
        let at = self.machine.at;
        self.spend(4)?;
        let object = self.braced(|reader| {
            let is_group = matches!(
                word,
                "union" | "merge" | "intersection" | "difference" | "composite" | "light_group"
            );
            let is_copy = !is_group && matches!(reader.peek()?, Seen::Value(Value::Object(_)));
            let object = match word {
                _ if is_copy || word == "object" => reader.expect_object()?,
                "light_source" => return reader.light_source(),
                _ => {
                    let form = if is_group { reader.group(word)? } else { reader.form(word)? };
                    // With room for the walls of an endless body.
                    reader.allocate(size_of::<Body>() + 64)?;
                    Object::new(form, at)
                }
            };
            match &object.body.form {
                Form::Lamp(lamp) if word == "light_source" => {
                    reader.lamp_modifiers(lamp, object.transform)
                }
                _ => reader.modifiers(object, word),
            }
        })?;
        self.within(limits::POV_OBJECT_DEPTH.check(object.depth())).map(|()| Some(object))
    }

    fn members(&mut self) -> Result<Vec<Object>> {
        let mut members = Members::default();
        while let Some(member) = self.object()? {
            self.within(members.push(member))?;
            while self.eat(b';')? {}
        }
        Ok(members.all)
    }

    fn group(&mut self, word: &str) -> Result<Form> {
        let mut members = self.members()?;
        Ok(match word {
            "merge" => Form::Merge(members),
            "light_group" => Form::LightGroup(members),
            "intersection" | "difference" if !members.is_empty() => {
                if word == "difference" {
                    members[1..].iter_mut().for_each(|cutter| cutter.inverse ^= true);
                }
                self.spend(Object::bounding_cost(&members))?;
                Form::Intersection(members)
            }
            _ => Form::Union(members),
        })
    }

    fn form(&mut self, word: &str) -> Result<Form> {
        let (shape, place) = match word {
            "sphere" => {
                let (shape, place) = Shape::sphere(self.point()?, self.float()?.abs());
                // So that u runs round it as POV-Ray's does.
                (shape, place * MIRROR)
            }
            "box" => {
                let (a, b) = (self.point()?, self.point()?);
                let half = (b - a).abs() / 2.0;
                let half = half.max(DVec3::splat(1e-6 * half.max_element()));
                (
                    Shape::Cube,
                    DAffine3::from_translation(a.midpoint(b)) * DAffine3::from_scale(half),
                )
            }
            "cylinder" => {
                let (a, b, [radius]) = (self.point()?, self.point()?, self.floats()?);
                Shape::cone((a, radius.abs()), (b, radius.abs()), true)
            }
            "cone" => {
                let (a, [wide], b, [narrow]) =
                    (self.point()?, self.floats()?, self.point()?, self.floats()?);
                Shape::cone((a, wide.abs()), (b, narrow.abs()), true)
            }
            "disc" => {
                let (center, normal, [radius]) = (self.point()?, self.point()?, self.floats()?);
                Shape::ring(center, normal, [radius.abs(), self.float_or(0.0)?.abs()])
            }
            "plane" => {
                let (normal, distance) = (self.point()?.try_normalize(), self.float()?);
                let normal =
                    normal.ok_or_else(|| self.error("this plane's normal has no direction"))?;
                return Ok(Form::HalfSpace(normal.extend(-distance)));
            }
            _ => return self.curved_form(word),
        };
        Ok(Form::Exact(shape, place))
    }

    fn curved_form(&mut self, word: &str) -> Result<Form> {
        match word {
            "torus" => self.torus(),
            "quadric" => self.quadric(),
            "poly" | "cubic" | "quartic" | "polynomial" => self.poly(word),
            "triangle" | "smooth_triangle" => self.triangle(word),
            "polygon" => self.polygon(),
            "mesh" => self.mesh(),
            "mesh2" => self.mesh2(),
            "lathe" => self.lathe(),
            "sor" => self.sor(),
            "prism" => self.prism(),
            "ovus" => self.ovus(),
            "blob" => self.blob(),
            "superellipsoid" => self.superellipsoid(),
            "sphere_sweep" => self.sphere_sweep(),
            "bicubic_patch" => self.bicubic_patch(),
            "height_field" => self.height_field(),
            "text" => self.text(),
            "isosurface" => self.isosurface(),
            "parametric" => self.parametric(),
            _ => self.julia_fractal(),
        }
    }

    /// Reads up to the object's `}`.
    pub fn modifiers(&mut self, mut object: Object, what: &str) -> Result<Object> {
        // The last `bounded_by` or `clipped_by`, which the other may name.
        let mut limit: Option<Object> = None;
        self.items((what, b'}'), |reader, word| {
            if let Some(change) = reader.transformation(word)? {
                object.transform(&change);
                limit.iter_mut().for_each(|limit| limit.transform(&change));
                return Ok(true);
            }
            match word {
                "inverse" => object.inverse ^= true,
                "bounded_by" | "clipped_by" => {
                    let own = reader.limiting_object()?.or(limit.take());
                    if let Some(own) = &own {
                        object = reader.limited(object.clone(), own, word == "clipped_by")?;
                    }
                    limit = own;
                }
                "open" => {
                    if let Form::Exact(Shape::Cone { top, .. }, place) = object.body.form {
                        let open = Form::Exact(Shape::Cone { top, capped: false }, place);
                        object.body = Object::new(open, object.at).body;
                    }
                }
                "cutaway_textures" => {
                    let first = object.body.form.members().first().map(|first| first.dress.clone());
                    let mut first = first.unwrap_or_default();
                    first.transform(&object.transform);
                    object.dress = std::mem::take(&mut object.dress).within(&first);
                }
                "hollow" => object.dress.hollow = reader.switch()?,
                "no_shadow" => object.dress.no_shadow = reader.switch()?,
                "no_image" => object.dress.no_image = reader.switch()?,
                "no_reflection" => object.dress.no_reflection = reader.switch()?,
                "double_illuminate" => object.dress.double_illuminate = reader.switch()?,
                "global_lights" => object.global_lights = reader.switch()?,
                "uv_mapping" => object.dress.charted = true,
                _ => return Ok(reader.dress_item(word, &mut object.dress)? || reader.hint(word)?),
            }
            Ok(true)
        })?;
        Ok(object)
    }

    /// Modifiers that change nothing here.
    pub fn hint(&mut self, word: &str) -> Result<bool> {
        match word {
            "hollow" | "sturm" | "hierarchy" | "split_union" | "no_radiosity" | "smooth"
            | "no_reflection" | "no_image" | "no_shadow" | "all_intersections" | "max_gradient"
            | "accuracy" | "max_trace" => {
                self.switch()?;
            }
            "inside_vector" => _ = self.vector()?,
            "photons" | "radiosity" => self.skip_block()?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The block of a `bounded_by` or a `clipped_by`; `None` if it names the other.
    fn limiting_object(&mut self) -> Result<Option<Object>> {
        self.braced(|reader| {
            let is_other = reader.one_of(&["bounded_by", "clipped_by"])?.is_some();
            let mut members = reader.members()?;
            reader.spend(Object::bounding_cost(&members))?;
            let at = reader.machine.at;
            let mut all = match members.len() {
                0 | 1 => members.pop().filter(|_| !is_other),
                _ => Some(Object::new(Form::Intersection(members), at)),
            };
            reader.items(("bounded_by", b'}'), |reader, word| {
                let change = reader.transformation(word)?;
                all.iter_mut().zip(change).for_each(|(all, change)| all.transform(&change));
                Ok(change.is_some())
            })?;
            Ok(all)
        })
    }

    /// Bounds matter only to an object that has no end of its own.
    fn limited(&mut self, mut object: Object, limit: &Object, clips: bool) -> Result<Object> {
        self.allocate(3 * Object::BYTES)?;
        self.within(limits::POV_OBJECT_DEPTH.check(object.depth().max(limit.depth())))?;
        if !clips && (object.body.bounds.is_some() || limit.bounds().is_none()) {
            return Ok(object);
        }
        // What it wears stays outermost, where later modifiers can change it.
        let (dress, at, name): (MaterialDraft, _, _) =
            (std::mem::take(&mut object.dress), object.at, object.name.take());
        let limited = match &object.body.form {
            _ if !clips => {
                let inverse = std::mem::take(&mut object.inverse);
                Object {
                    inverse,
                    ..Object::bounded(Form::Union(vec![object]), limit.bounds(), Vec::new(), at)
                }
            }
            Form::Lamp(_) => object,
            Form::Union(members) if !object.inverse => {
                let mut inner = limit.clone();
                inner.transform(&object.transform.inverse());
                let clipped =
                    members.iter().map(|member| self.limited(member.clone(), &inner, true));
                let union = Form::Union(clipped.collect::<Result<_>>()?);
                Object { transform: object.transform, ..Object::new(union, at) }
            }
            _ => {
                let pair = [object, limit.clone()];
                self.spend(Object::bounding_cost(&pair))?;
                Object::new(Form::Clipped(Box::new(pair)), at)
            }
        };
        Ok(Object { dress, name, ..limited })
    }
}
