//! The files that `text3d` names: lines of text, set in an outline font and extruded.

mod outline;

use std::collections::HashMap;
use std::rc::Rc;

use glam::{DAffine3, DMat3, DVec3};
use ttf_parser::{Face, GlyphId};

use super::files::{FileId, Files, Spot, quote};
use super::solids;
use crate::limits;
use crate::scene::Mesh;
use crate::source::{Comments, Result, Source, Words, suggestion};

const COMMANDS: [&str; 6] = ["FONT", "ENCODING", "SPACING", "ORIENTATION", "SCALE", "AT"];

/// One `AT`, with the settings that are in force there.
struct Line {
    text: String,
    offset: usize,
    /// A name, and the offset at which it was given.
    font: Option<(Rc<str>, usize)>,
    /// Added between letters, in ems.
    spacing: f64,
    /// From ems along the text and up it, and from the depth in 0..1.
    place: DAffine3,
}

pub fn read(files: &mut Files, file: FileId) -> Result<Mesh> {
    let (mut mesh, mut fonts) = (Mesh::default(), HashMap::new());
    for line in lines(files.source(file))? {
        let mut font = None;
        if let Some((name, offset)) = &line.font {
            font = *fonts
                .entry(name.clone())
                .or_insert_with(|| open_font(files, name, Spot { file, offset: *offset }));
        }
        let bytes = font.map_or(epaint_default_fonts::HACK_REGULAR, |f| &files.source(f).bytes);
        let spot = Spot { file, offset: line.offset };
        let face = Face::parse(bytes, 0).map_err(|cause| files.error(spot, cause))?;
        let missing = set(&face, &line, &mut mesh).map_err(|limit| files.error(spot, limit))?;
        if let Some(letter) = missing {
            files.warn(spot, format!("the font has no {letter:?}"));
        }
    }
    Ok(mesh)
}

/// `None`, with a warning, if the built-in font has to stand in.
fn open_font(files: &mut Files, name: &str, spot: Spot) -> Option<FileId> {
    let font = files.open(name, spot).ok();
    let font = font.filter(|&font| Face::parse(&files.source(font).bytes, 0).is_ok());
    if font.is_none() {
        let name = quote(name);
        files
            .warn(spot, format!("cannot read {name} as a TrueType font; the built-in one is used"));
    }
    font
}

fn lines(source: &Source) -> Result<Vec<Line>> {
    let (mut words, mut lines) = (Words::new(source, Comments::Hash), Vec::new());
    let (mut font, mut spacing, mut axes, mut scale) = (None, 0.0, DMat3::IDENTITY, DVec3::ONE);
    while let Some(command) = words.next() {
        let offset = command.offset;
        match command.text.to_ascii_uppercase().as_str() {
            "FONT" => font = Some((string(source, &mut words)?.into(), offset)),
            // The text is read as Unicode, which needs no table.
            "ENCODING" => words.skip_line(),
            "SPACING" => spacing = words.number("the spacing")?,
            "ORIENTATION" => {
                let mut axis = || {
                    let axis = words.vec3("a direction")?.try_normalize();
                    axis.ok_or_else(|| source.at(offset, "a zero vector has no direction"))
                };
                axes = DMat3::from_cols(axis()?, axis()?, axis()?);
            }
            "SCALE" => scale = words.vec3("the scale")?,
            "AT" => {
                let matrix = axes * DMat3::from_diagonal(scale);
                let place =
                    DAffine3::from_mat3_translation(matrix, words.vec3("the text's place")?);
                let text = string(source, &mut words)?.to_owned();
                lines.push(Line { text, offset, font: font.clone(), spacing, place });
            }
            _ => {
                let (word, hint) = (quote(command.text), suggestion(command.text, COMMANDS));
                return Err(source.at(offset, format!("unknown command {word}{hint}")));
            }
        }
    }
    Ok(lines)
}

/// One word, or text in quotes, which ends its line.
fn string<'s>(source: &'s Source, words: &mut Words<'s>) -> Result<&'s str> {
    let word = words.word("a name or a text")?;
    let Some(rest) = source.text()[word.offset..].strip_prefix('"') else { return Ok(word.text) };
    words.skip_line();
    let inside = rest.lines().next().and_then(|line| line.split_once('"'));
    Ok(inside.ok_or_else(|| source.at(word.offset, "this text has no closing quote"))?.0)
}

/// Adds a line's letters to `mesh`, and gives one that the font lacks, if any.
fn set(face: &Face, line: &Line, mesh: &mut Mesh) -> Result<Option<char>, limits::Exceeded> {
    let em = f64::from(face.units_per_em());
    let (mut pen, mut missing, mut shapes) = (0.0, None, HashMap::new());
    for letter in line.text.chars() {
        let glyph = face.glyph_index(letter).unwrap_or_else(|| {
            missing = Some(letter);
            GlyphId(0)
        });
        let mut solid =
            shapes.entry(glyph).or_insert_with(|| outline::extrude(face, glyph)).clone();
        for point in &mut solid.positions {
            *point = line.place.transform_point3(*point + pen * DVec3::X);
        }
        if line.place.matrix3.determinant() < 0.0 {
            solids::turn_inside_out(&mut solid);
        }
        solids::append(mesh, solid);
        limits::TRIANGLES.check(mesh.triangles.len())?;
        pen += f64::from(face.glyph_hor_advance(glyph).unwrap_or(0)) / em + line.spacing;
    }
    Ok(missing)
}
