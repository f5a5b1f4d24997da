//! PLY, as text or binary. The `ply_rs_bw` crate reads the header's lines. Its reader of the body
//! refuses numbers such as `.5` and keeps every record, so the body goes straight into the model.

use std::fmt::Display;

use glam::{DVec3, Vec2, Vec3};
use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{DefaultElement, ElementDef, Encoding, Header, PropertyType, ScalarType};

use super::fields::{Fields, lower};
use super::model::{Corner, Model};
use crate::formats::{Format, Likeness};
use crate::scene::{Builder, Material, Texture};
use crate::source::{Diagnostic, Loader, Result, Source};

pub const FORMAT: Format = Format {
    name: "ply",
    title: "Stanford PLY",
    extensions: &["ply"],
    recognise,
    read,
    write_camera: None,
};

fn recognise(source: &Source) -> Likeness {
    let signed = source.bytes.starts_with(b"ply\n")
        || Fields::opening(source).any_word().is_some_and(|word| lower(word) == "ply");
    if signed { Likeness::Certain } else { Likeness::None }
}

fn read(loader: &mut Loader, source: &Source) -> Result<Builder> {
    // A binary body must not be decoded as text, so its header is read as a file of its own.
    let split = binary_start(&source.bytes);
    let head =
        split.map(|at| Source::new(source.file, source.path.clone(), source.bytes[..at].into()));
    let mut fields = Fields::new(head.as_ref().unwrap_or(source));
    let (header, texture) = header(&mut fields, loader)?;
    let mut scene = Builder::default();
    let mut model = Model::whole(source);
    if let Some((name, offset)) = texture
        && let Some(image) = loader.image(name, fields.source, offset)?
    {
        let textures = vec![Texture::Decal { image, repeat: Vec2::ONE, blend: 1.0 }];
        model.parts[0].material = Some(scene.material(Material { textures, ..Default::default() }));
    }
    let mut body = match (header.encoding, split) {
        (Encoding::Ascii, _) => Body::Text(fields),
        (encoding, Some(at)) => {
            Body::Binary { source, at, big_endian: encoding == Encoding::BinaryBigEndian }
        }
        (_, None) => return Err(fields.error("a binary file's header must be plain ASCII")),
    };
    for element in header.elements.values().filter(|element| !element.properties.is_empty()) {
        records(element, &mut body, &mut model)?;
    }
    if let Body::Text(fields) = &mut body
        && fields.statement().is_some()
    {
        loader.warn(
            source,
            fields.start,
            "the header declares nothing from here on, so it is skipped",
        );
    }
    model.rescale_colors();
    model.finish(scene, loader, source)
}

/// Where the body starts, if the header says that it is binary.
fn binary_start(bytes: &[u8]) -> Option<usize> {
    let find = |bytes: &[u8], word: &[u8]| {
        bytes.windows(word.len()).position(|window| window.eq_ignore_ascii_case(word))
    };
    let end = find(&bytes[..bytes.len().min(1 << 20)], b"end_header")?;
    find(&bytes[..end], b"_endian ")?;
    let at = end + bytes[end..].iter().position(|b| b"\r\n".contains(b))?;
    // After a lone CR, a first byte of 10 is data.
    let crlf = bytes[at..].starts_with(b"\r\n") && bytes[..end].contains(&b'\n');
    Some(at + 1 + usize::from(crlf))
}

/// The header, and the name and offset of its texture, if it has one.
fn header<'a>(
    fields: &mut Fields<'a>,
    loader: &mut Loader,
) -> Result<(Header, Option<(&'a str, usize)>)> {
    // The statements alone, tidied, and the offset of each.
    let (mut text, mut offsets) = (String::new(), Vec::new());
    let mut texture = None;
    loop {
        let word = fields.statement().ok_or_else(|| fields.error("`end_header` is missing"))?;
        match &*lower(word) {
            "comment" if fields.word_on_line().is_some_and(|w| lower(w) == "texturefile") => {
                texture = Some((fields.rest(), fields.start));
            }
            keyword @ ("ply" | "format" | "element" | "property" | "end_header") => {
                offsets.push(fields.start);
                text += &format!("{keyword} {}\n", lower(fields.rest()));
                if keyword == "end_header" {
                    break;
                }
            }
            "comment" | "obj_info" => _ = fields.rest(),
            _ => {
                loader.warn(fields.source, fields.start, "skipped an unknown line of the header");
                fields.rest();
            }
        }
    }
    let header = Parser::<DefaultElement>::new().read_ply_header(&mut text.as_bytes());
    let header = header.map_err(|error| {
        let line = error.line().unwrap_or(1).clamp(1, offsets.len()) - 1;
        let form = match text.lines().nth(line).and_then(|line| line.split(' ').next()) {
            Some("element") if line > 0 => "`element NAME COUNT`",
            Some("property") if line > 0 => "`property [list TYPE] TYPE NAME` after an `element`",
            _ => "`ply` and then `format ascii|binary_little_endian|binary_big_endian 1.0`",
        };
        fields.source.at(offsets[line], format!("expected {form}"))
    })?;
    if header.elements.len() != text.lines().filter(|line| line.starts_with("element")).count() {
        return Err(fields.error("two elements have the same name"));
    }
    let placed = |e: &ElementDef| e.properties.contains_key("x") && e.properties.contains_key("y");
    if !header.elements.get("vertex").is_some_and(placed) {
        return Err(fields.error("the header has no `vertex` element with `x` and `y`"));
    }
    Ok((header, texture))
}

/// The places in [`Record::values`]: each starts a vector.
const POSITION: usize = 0;
const NORMAL: usize = 3;
const COLOR: usize = 6;
const UV: usize = 9;
const ENDS: usize = 11;
const UNUSED: usize = 13;

fn slot(name: &str) -> usize {
    match name.strip_prefix("diffuse_").or(name.strip_prefix("texture_")).unwrap_or(name) {
        "x" => POSITION,
        "y" => POSITION + 1,
        "z" => POSITION + 2,
        "nx" => NORMAL,
        "ny" => NORMAL + 1,
        "nz" => NORMAL + 2,
        "red" | "r" => COLOR,
        "green" | "g" => COLOR + 1,
        "blue" | "b" => COLOR + 2,
        "u" | "s" => UV,
        "v" | "t" => UV + 1,
        "vertex1" => ENDS,
        "vertex2" => ENDS + 1,
        _ => UNUSED,
    }
}

#[derive(Default)]
struct Record {
    values: [f64; UNUSED + 1],
    /// Which of `values` the element has.
    has: [bool; UNUSED + 1],
    indices: Vec<f64>,
    /// A u and a v for each corner.
    uvs: Vec<f64>,
    face: Vec<Corner>,
}

fn records(element: &ElementDef, body: &mut Body, model: &mut Model) -> Result<()> {
    let properties: Vec<_> = element.properties.values().map(|p| (slot(&p.name), p)).collect();
    let mut record = Record::default();
    let mut skipped = Vec::new();
    for number in 0..element.count {
        if !body.start_record() {
            let (name, count) = (&element.name, element.count);
            return Err(body.error(format!("the file ends after {number} of {count} `{name}`s")));
        }
        for &(slot, property) in &properties {
            match &property.data_type {
                PropertyType::Scalar(kind) => {
                    let full = match (slot, kind) {
                        (COLOR..UV, ScalarType::UChar) => 255.0,
                        (COLOR..UV, ScalarType::UShort) => 65535.0,
                        _ => 1.0,
                    };
                    (record.values[slot], record.has[slot]) = (body.value(kind)? / full, true);
                }
                PropertyType::List(length, kind) => {
                    let list = match property.name.as_str() {
                        "vertex_indices" | "vertex_index" => &mut record.indices,
                        "texcoord" => &mut record.uvs,
                        _ => &mut skipped,
                    };
                    body.list(length, kind, list)?;
                }
            }
        }
        record.add_to(model, &element.name).map_err(|cause| body.error(cause))?;
    }
    Ok(())
}

impl Record {
    fn vector(&self, slot: usize) -> Option<Vec3> {
        self.has[slot].then(|| DVec3::from_slice(&self.values[slot..]).as_vec3())
    }

    fn add_to(
        &mut self,
        model: &mut Model,
        element: &str,
    ) -> Result<(), Box<dyn std::error::Error>> {
        match element {
            "vertex" => {
                model.vertex(DVec3::from_slice(&self.values[POSITION..]))?;
                model.normals.extend(self.vector(NORMAL));
                model.colors.extend(self.vector(COLOR));
                model.uvs.extend(self.vector(UV).map(Vec3::truncate));
            }
            "face" | "edge" => {
                let ends = &self.values[ENDS..UNUSED];
                self.face.clear();
                for &index in if self.has[ENDS] { ends } else { &self.indices } {
                    self.face.push(model.index(index as i64, 0)?);
                }
                if let Some(color) = self.vector(COLOR) {
                    model.paint(&mut self.face, color);
                }
                for (corner, &[u, v]) in self.face.iter_mut().zip(self.uvs.as_chunks().0) {
                    model.uvs.resize(model.uvs.len().max(model.positions.len()), Vec2::NAN);
                    corner.uv = model.uvs.len() as u32;
                    model.uvs.push(Vec2::new(u as f32, v as f32));
                }
                model.face(0, &self.face)?;
            }
            "tristrips" => {
                for strip in self.indices.split(|&index| index < 0.0) {
                    for (number, window) in strip.windows(3).enumerate() {
                        let odd = number % 2;
                        let corner = |i: usize| model.index(window[i] as i64, 0);
                        let face = [corner(odd)?, corner(1 - odd)?, corner(2)?];
                        model.face(0, &face)?;
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }
}

enum Body<'a> {
    /// A record on each line.
    Text(Fields<'a>),
    Binary {
        source: &'a Source,
        at: usize,
        big_endian: bool,
    },
}

impl Body<'_> {
    /// False at the end of the file.
    fn start_record(&mut self) -> bool {
        match self {
            Self::Text(fields) => fields.statement().inspect(|_| fields.unread()).is_some(),
            Self::Binary { source, at, .. } => *at < source.bytes.len(),
        }
    }

    fn value(&mut self, kind: &ScalarType) -> Result<f64> {
        if let Self::Text(fields) = self {
            return fields.number();
        }
        Ok(match kind {
            ScalarType::Char => i8::from_le_bytes(self.bytes()?).into(),
            ScalarType::UChar => u8::from_le_bytes(self.bytes()?).into(),
            ScalarType::Short => i16::from_le_bytes(self.bytes()?).into(),
            ScalarType::UShort => u16::from_le_bytes(self.bytes()?).into(),
            ScalarType::Int => i32::from_le_bytes(self.bytes()?).into(),
            ScalarType::UInt => u32::from_le_bytes(self.bytes()?).into(),
            ScalarType::Float => f32::from_le_bytes(self.bytes()?).into(),
            ScalarType::Double => f64::from_le_bytes(self.bytes()?),
        })
    }

    /// The next binary value, least significant byte first.
    fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        if let Self::Binary { source, at, big_endian } = self {
            let chunk = source.bytes[*at..].first_chunk().copied();
            *at = source.bytes.len().min(*at + N);
            if let Some(mut bytes) = chunk {
                if *big_endian {
                    bytes.reverse();
                }
                return Ok(bytes);
            }
        }
        Err(self.error("the file ends inside a record: it is cut short, or was copied as text"))
    }

    fn list(&mut self, length: &ScalarType, kind: &ScalarType, list: &mut Vec<f64>) -> Result<()> {
        list.clear();
        // Some exporters declare a last list and never write it.
        if matches!(self, Self::Text(fields) if fields.left_on_line(1) == 0) {
            return Ok(());
        }
        let length = self.value(length)?;
        if length < 0.0 || length.fract() != 0.0 {
            return Err(self.error(format!("a list cannot have {length} items")));
        }
        crate::limits::TRIANGLES.check(length as u64 / 3).map_err(|limit| self.error(limit))?;
        for _ in 0..length as u64 {
            list.push(self.value(kind)?);
        }
        Ok(())
    }

    fn error(&self, message: impl Display) -> Diagnostic {
        match self {
            Self::Text(fields) => fields.error(message),
            Self::Binary { source, at, .. } => {
                Diagnostic::about(&source.path, format!("{message} (at byte {at})"))
            }
        }
    }
}
