//! STL, as text or binary. The `stl_io` crate gives no lines, reads only a file's first solid,
//! and takes a binary file for text when its header starts with "solid", as many do.

use glam::{DVec3, Vec3};

use super::fields::{Fields, lower};
use super::model::{Corner, FACE_LOST, Model, Part, VERTEX_LOST};
use crate::formats::{Format, Likeness};
use crate::limits::{self, Exceeded};
use crate::scene::Builder;
use crate::source::{Diagnostic, Loader, Result, Source, suggestion};

pub const FORMAT: Format =
    Format { name: "stl", title: "STL", extensions: &["stl"], recognise, read, write_camera: None };

/// A binary file's comment and its count of triangles.
const HEADER: usize = 84;
/// A normal, three corners and two spare bytes.
const RECORD: usize = 50;

const KEYWORDS: [&str; 7] =
    ["solid", "facet", "outer", "vertex", "endloop", "endfacet", "endsolid"];

/// How many triangles a binary file claims, and how many it has room for.
fn counts(source: &Source) -> Option<(usize, usize)> {
    let claimed = source.bytes.get(HEADER - 4..)?.first_chunk()?;
    Some((u32::from_le_bytes(*claimed) as usize, (source.bytes.len() - HEADER) / RECORD))
}

fn fits_binary(source: &Source) -> bool {
    counts(source).is_some_and(|(claimed, room)| claimed == room && room > 0)
}

fn is_text(source: &Source) -> bool {
    let mut fields = Fields::opening(source);
    let mut next = || fields.statement().map(lower).unwrap_or_default();
    next() == "solid" && matches!(&*next(), "facet" | "endsolid" | "end" | "color")
}

fn recognise(source: &Source) -> Likeness {
    if fits_binary(source) || is_text(source) { Likeness::Certain } else { Likeness::None }
}

/// How many triangles to read, if the file is binary.
fn binary_count(source: &Source) -> Option<usize> {
    let (claimed, room) = counts(source)?;
    let whole_records = (source.bytes.len() - HEADER).is_multiple_of(RECORD);
    // A count within the limit has a zero byte, which text has only in UTF-16.
    let is_text = || is_text(source) || source.is_unread_unicode();
    let binary = claimed == room || !is_text() && (claimed < 1 << 24 || source.is_binary());
    // Programs that stream leave the count at 0. What is no whole number of records is padding.
    let trusted = (1..room).contains(&claimed) && !whole_records;
    binary.then_some(if trusted { claimed } else { room })
}

fn read(loader: &mut Loader, source: &Source) -> Result<Builder> {
    let mut model = Model::whole(source);
    if let Some((count, (claimed, room))) = binary_count(source).zip(counts(source)) {
        if claimed != room {
            let message = format!("the file claims {claimed} triangles, but holds {room}");
            let outcome = if count == room { "those are shown" } else { "the count is trusted" };
            model.faults.add(outcome, || Diagnostic::about(&source.path, message));
        }
        let records = &source.bytes[HEADER..HEADER + count * RECORD];
        if is_painted(records) {
            let message = "the colours of its faces are not shown: programs disagree on their bits";
            loader.warnings.push(Diagnostic::about(&source.path, message));
        }
        binary(&mut model, records).map_err(|limit| Diagnostic::about(&source.path, limit))?;
    } else {
        text(&mut model, source)?;
    }
    let mut scene = Builder::default();
    scene.conventions.up = DVec3::Z;
    model.finish(scene, loader, source)
}

/// Whether the spare bytes, where some programs put a colour, differ from face to face.
fn is_painted(records: &[u8]) -> bool {
    let spare = |record: &[u8; RECORD]| record.last_chunk::<2>().copied();
    records.as_chunks().0.array_windows().any(|[a, b]| spare(a) != spare(b))
}

/// The stored normals are often wrong, so the order of the corners decides.
fn binary(model: &mut Model, records: &[u8]) -> Result<(), Exceeded> {
    limits::TRIANGLES.check(records.len() / RECORD)?;
    for record in records.as_chunks::<RECORD>().0 {
        let numbers: &[[u8; 4]] = record.as_chunks().0;
        let mut corner = |first: usize| {
            let xyz = std::array::from_fn(|axis| f32::from_le_bytes(numbers[first + axis]));
            model.vertex(Vec3::from_array(xyz).as_dvec3())
        };
        let face = [corner(3)?, corner(6)?, corner(9)?];
        model.face(0, &face)?;
    }
    Ok(())
}

fn text(model: &mut Model, source: &Source) -> Result<()> {
    let mut fields = Fields::free_form(source);
    let mut face: Vec<Corner> = Vec::new();
    let mut in_facet = false;
    fields.clone().word("`solid`")?;
    while let Some(word) = fields.any_word() {
        let part = model.parts.len() - 1;
        let mut keyword = lower(word);
        if keyword == "end" {
            keyword += lower(fields.word_on_line().unwrap_or("solid"));
        }
        // A facet also ends where the next begins.
        if matches!(&*keyword, "endloop" | "endfacet" | "facet" | "endsolid") {
            if face.len() >= 3 {
                model.face(part, &face).map_err(|limit| fields.error(limit))?;
            } else if keyword == "endloop" || !face.is_empty() {
                model.faults.add(FACE_LOST, || fields.error("a facet needs 3 vertices"));
            }
            face.clear();
            in_facet = keyword == "facet";
        }
        match &*keyword {
            "solid" => {
                limits::NODES.check(part).map_err(|limit| fields.error(limit))?;
                model.parts.push(Part::new(fields.rest(), fields.location()));
            }
            "endsolid" | "color" => _ = fields.rest(),
            "normal" => (0..3).for_each(|_| _ = fields.word_on_line()),
            "facet" | "outer" | "loop" | "outerloop" | "endloop" | "endfacet" => {}
            "vertex" => {
                (model.has_faces, in_facet) = (true, true);
                let position = match fields.vector_or_nan(&mut model.faults, VERTEX_LOST) {
                    Err(_) if fields.is_finished() => break,
                    position => position?,
                };
                face.push(model.vertex(position).map_err(|limit| fields.error(limit))?);
            }
            _ => {
                model.faults.add("the line is skipped", || {
                    fields.error(format!("unknown keyword `{word}`{}", suggestion(word, KEYWORDS)))
                });
                fields.rest();
            }
        }
    }
    if in_facet {
        model.faults.add(FACE_LOST, || fields.error("the file ends inside a facet"));
    }
    Ok(())
}
