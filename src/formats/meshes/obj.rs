//! Wavefront OBJ. The errors of the `tobj` crate carry no line, so this is its own parser.

use std::collections::{HashMap, HashSet};

use glam::{DVec3, Vec2, Vec3};

use super::Wanted;
use super::fields::{Fields, lower};
use super::model::{Corner, FACE_LOST, Model, NONE, Part, VERTEX_LOST};
use super::mtl::Library;
use crate::formats::repair::Faults;
use crate::formats::{Format, Likeness};
use crate::limits;
use crate::scene::Builder;
use crate::source::{Diagnostic, Loader, Result, Source, suggestion};

pub const FORMAT: Format = Format {
    name: "obj",
    title: "Wavefront OBJ",
    extensions: &["obj"],
    recognise,
    read: |loader, source| read(loader, source, Wanted::Materials),
    write_camera: None,
};

const STATEMENTS: &[&str] = &["v", "vt", "vn", "f", "l", "p", "o", "g", "s", "usemtl", "mtllib"];
const FREE_FORM: &[&str] = &["curv", "curv2", "surf"];
/// What only describes a free-form shape, or is a hint to another renderer.
const IGNORED: &str = "vp cstype deg bmat step parm trim hole scrv sp end con mg bevel c_interp \
    d_interp lod shadow_obj trace_obj ctech stech maplib usemap";

const NO_NORMAL: &str = "the face's own normal is used";
const NO_UV: &str = "u and v are 0 there";
/// Marks a corner's `normal` as the number of a smoothing group.
const SMOOTH: u32 = 1 << 31;

fn recognise(source: &Source) -> Likeness {
    let mut fields = Fields::opening(source);
    let (mut vertices, mut libraries, mut foreign) = (0, 0, 0);
    while let Some(word) = fields.statement() {
        match &*lower(word) {
            "v" if fields.left_on_line(3) == 3 => vertices += 1,
            "mtllib" => libraries += 1,
            word if STATEMENTS.contains(&word) => {}
            _ => foreign += 1,
        }
    }
    if vertices + libraries > foreign { Likeness::Likely } else { Likeness::None }
}

pub fn read(loader: &mut Loader, source: &Source, wanted: Wanted) -> Result<Builder> {
    let mut reader = Reader {
        loader,
        fields: Fields::new(source),
        model: Model::whole(source),
        wanted,
        library: Library::new(wanted),
        name: "",
        material: None,
        smoothing: NONE,
        part: None,
        parts: HashMap::new(),
        materials: vec![None],
        face: Vec::new(),
        blemishes: Faults::default(),
        reported: HashSet::new(),
    };
    while let Some(word) = reader.fields.statement() {
        reader.statement(&lower(word))?;
    }
    reader.finish()
}

struct Reader<'a> {
    loader: &'a mut Loader,
    fields: Fields<'a>,
    model: Model,
    wanted: Wanted,
    library: Library,
    /// The current object or group.
    name: &'a str,
    /// The current material's name, and the offset of its `usemtl`.
    material: Option<(&'a str, usize)>,
    /// The `normal` of corners that name none.
    smoothing: u32,
    /// The part for `name` and `material`, once a face has needed it.
    part: Option<usize>,
    parts: HashMap<(&'a str, Option<&'a str>), usize>,
    /// Each part's `material`.
    materials: Vec<Option<(&'a str, usize)>>,
    face: Vec<Corner>,
    /// Faults in normals, colours and texture coordinates, which cost no face.
    blemishes: Faults,
    /// The statements that have had their warning.
    reported: HashSet<String>,
}

impl Reader<'_> {
    fn statement(&mut self, keyword: &str) -> Result<()> {
        match keyword {
            "v" => self.vertex()?,
            "vn" => {
                let normal = self.blemishes.excuse(NO_NORMAL, self.fields.vector())?;
                self.model.normals.push(normal.unwrap_or_default().as_vec3());
            }
            "vt" => {
                let outcome = self.texture_vertex();
                self.model.uvs.push(self.blemishes.excuse(NO_UV, outcome)?.unwrap_or(Vec2::NAN));
            }
            "f" | "fo" | "l" | "p" => self.element(keyword)?,
            "o" | "g" | "s" | "usemtl" | "mtllib" if self.wanted == Wanted::Geometry => {}
            "o" | "g" => (self.name, self.part) = (self.fields.rest(), None),
            "s" => {
                self.smoothing = match self.fields.word_on_line().map(lower).as_deref() {
                    None | Some("off" | "0" | "null") => NONE,
                    Some(group) => SMOOTH | (group.parse().unwrap_or(1) % (SMOOTH - 1)),
                }
            }
            "usemtl" => {
                (self.material, self.part) = (Some((self.fields.rest(), self.fields.start)), None);
            }
            "mtllib" => {
                let (names, offset) = (self.fields.rest(), self.fields.start);
                self.library.open(self.loader, names, self.fields.source, offset)?;
            }
            _ => self.skip(keyword),
        }
        Ok(())
    }

    fn skip(&mut self, keyword: &str) {
        if IGNORED.split(' ').any(|known| known == keyword)
            || !self.reported.insert(keyword.to_owned())
        {
            return;
        }
        let message = if FREE_FORM.contains(&keyword) {
            "free-form curves and surfaces are left out".to_owned()
        } else {
            let hint = suggestion(keyword, STATEMENTS.iter().copied().filter(|s| s.len() > 2));
            format!("skipped the unknown statement `{keyword}`{hint}")
        };
        self.loader.warn(self.fields.source, self.fields.start, message);
    }

    /// `v x y z`, then a weight, which only free-form shapes use, or a colour.
    fn vertex(&mut self) -> Result<()> {
        let index = self.model.positions.len();
        let line = self.fields.clone();
        let position = match self.fields.vector_or_nan(&mut self.model.faults, VERTEX_LOST) {
            Err(comma) if line.clone().rest().contains(',') => return Err(comma),
            position => self.model.faults.excuse(VERTEX_LOST, position)?.unwrap_or(DVec3::NAN),
        };
        self.model.vertex(position).map_err(|limit| self.fields.error(limit))?;
        if self.fields.left_on_line(3) == 3 {
            let color = self.blemishes.excuse("the vertex has no colour", self.fields.vector())?;
            self.model.colors.resize(index, Vec3::NAN);
            self.model.colors.push(color.unwrap_or(DVec3::NAN).as_vec3());
        }
        Ok(())
    }

    fn texture_vertex(&mut self) -> Result<Vec2> {
        let u = self.fields.number()?;
        let v = if self.fields.left_on_line(1) > 0 { self.fields.number()? } else { 0.0 };
        let uv = Vec2::new(u as f32, v as f32);
        if uv.is_finite() { Ok(uv) } else { Err(self.fields.error("u or v is NaN or infinite")) }
    }

    fn element(&mut self, keyword: &str) -> Result<()> {
        self.model.has_faces = true;
        self.face.clear();
        while let Some(word) = self.fields.word_on_line() {
            match self.corner(word) {
                Ok(corner) => self.face.push(corner),
                Err(cause) => {
                    self.model.faults.add(FACE_LOST, || self.fields.error(cause));
                    return Ok(());
                }
            }
        }
        if self.face.is_empty() {
            let fault = || self.fields.error(format!("`{keyword}` names no vertex"));
            self.model.faults.add(FACE_LOST, fault);
            return Ok(());
        }
        let part = self.part()?;
        match keyword {
            "l" => self.model.polyline(part, &self.face),
            "p" => self.face.chunks(1).try_for_each(|point| self.model.face(part, point)),
            _ => self.model.face(part, &self.face),
        }
        .map_err(|limit| self.fields.error(limit))
    }

    /// `v`, `v/vt`, `v//vn` or `v/vt/vn`. Only the vertex must exist.
    fn corner(&mut self, word: &str) -> Result<Corner, String> {
        let Self { model, fields, blemishes, .. } = self;
        let mut lengths = word.as_bytes().split(|&b| b == b'/').map(<[u8]>::len);
        let mut at = 0;
        let mut next = || {
            let length = lengths.next()?;
            at += length + 1;
            Some(&word[at - 1 - length..at - 1])
        };
        let (vertex, count) = (next().unwrap_or_default(), model.positions.len());
        let position = resolve(vertex, count).ok_or_else(|| unresolved(vertex, count, "vertex"))?;
        let mut optional = |count: usize, what: &str, outcome| {
            let index = next().filter(|index| !index.is_empty())?;
            let found = resolve(index, count);
            if found.is_none() {
                blemishes.add(outcome, || fields.error(unresolved(index, count, what)));
            }
            found
        };
        let uv = optional(model.uvs.len(), "texture vertex", NO_UV).unwrap_or(NONE);
        let normal = optional(model.normals.len(), "normal", NO_NORMAL).unwrap_or(self.smoothing);
        Ok(Corner { position, normal, uv, color: position })
    }

    fn part(&mut self) -> Result<usize> {
        if let Some(part) = self.part {
            return Ok(part);
        }
        let fresh = self.model.parts.len();
        limits::NODES.check(fresh).map_err(|limit| self.fields.error(limit))?;
        let key = (self.name, self.material.map(|(name, _)| name));
        let part = *self.parts.entry(key).or_insert(fresh);
        if part == fresh {
            self.model.parts.push(Part::new(self.name, self.fields.location()));
            self.materials.push(self.material);
        }
        Ok(*self.part.insert(part))
    }

    fn finish(mut self) -> Result<Builder> {
        let source = self.fields.source;
        // A file that only names its library is an empty model.
        let empty_model = self.reported.is_empty() && Fields::new(source).statement().is_some();
        if self.model.positions.is_empty() && !empty_model {
            return Err(Diagnostic::about(&source.path, "this is not OBJ: it has no vertex"));
        }
        let mut scene = Builder::default();
        self.library.close(self.loader, source, self.materials.iter().any(Option::is_some))?;
        for (part, material) in self.model.parts.iter_mut().zip(self.materials) {
            let Some((name, offset)) = material else { continue };
            part.material = self.library.find(name, &mut scene, self.loader, source, offset)?;
        }
        self.blemishes.report(self.loader, true)?;
        smooth(&mut self.model);
        self.model.rescale_colors();
        self.model.finish(scene, self.loader, source)
    }
}

/// An index counts from 1, or back from the latest entry if it is negative.
fn resolve(word: &str, count: usize) -> Option<u32> {
    let index: i64 = word.parse().ok()?;
    let place = if index < 0 { count as i64 + index } else { index - 1 };
    (0..count as i64).contains(&place).then_some(place as u32)
}

/// Why [`resolve`] found no `what`.
fn unresolved(word: &str, count: usize, what: &str) -> String {
    match word.parse::<i64>() {
        Ok(index) => {
            format!("there is no {what} {index}: there are {count} so far, counted from 1")
        }
        Err(_) => format!("expected the number of a {what}, found `{word}`"),
    }
}

/// Gives the corners of each smoothing group the area-weighted normal of the faces that meet there.
fn smooth(model: &mut Model) {
    let in_group = |corner: &Corner| corner.normal >= SMOOTH && corner.normal != NONE;
    let mut slots: HashMap<(u32, u32), u32> = HashMap::new();
    for part in &model.parts {
        for face in part.faces().filter(|face| face.iter().any(in_group)) {
            let at = |i: usize| model.positions[face[i].position as usize];
            let fan = (2..face.len()).map(|i| (at(i - 1) - at(0)).cross(at(i) - at(0)));
            let area = fan.sum::<glam::DVec3>().as_vec3();
            for corner in face.iter().filter(|corner| in_group(corner)) {
                let slot = *slots.entry((corner.position, corner.normal)).or_insert_with(|| {
                    model.normals.push(Vec3::ZERO);
                    model.normals.len() as u32 - 1
                });
                model.normals[slot as usize] += area;
            }
        }
    }
    for corner in model.parts.iter_mut().flat_map(|part| &mut part.corners) {
        if in_group(corner) {
            corner.normal = slots[&(corner.position, corner.normal)];
        }
    }
}
