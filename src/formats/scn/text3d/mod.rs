//! The text of `text3d`: lines of letters, set in an outline font and extruded.

mod fonts;

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use self::fonts::{Fonts, Letter};
use super::assembly::Assembly;
use super::rows::Rows;
use super::solids;
use crate::formats::cpp::files::{FileId, Files, Spot, quote};
use crate::limits;
use crate::scene::Mesh;
use crate::source::{Result, suggestion};

const COMMANDS: [&str; 6] = ["FONT", "ENCODING", "SPACING", "ORIENTATION", "SCALE", "AT"];

/// A file's name, and where it was given.
type Named = (Rc<str>, Spot);

/// What the commands have set. It carries over from one text file to the next.
#[derive(Clone, PartialEq)]
struct Style {
    font: Option<Named>,
    encoding: Option<Named>,
    /// Added between letters, in ems.
    spacing: f64,
    /// Along the text, up it, and into its depth.
    axes: DMat3,
    scale: DVec3,
}

impl Default for Style {
    fn default() -> Self {
        Self { font: None, encoding: None, spacing: 0.0, axes: DMat3::IDENTITY, scale: DVec3::ONE }
    }
}

/// One `AT`.
struct Line {
    text: String,
    spot: Spot,
    origin: DVec3,
    style: Style,
}

#[derive(Default)]
pub struct Typesetter {
    style: Style,
    fonts: Fonts,
    /// For each file, the styles before and after it was last set, and the result.
    known: HashMap<FileId, ([Style; 2], Arc<Mesh>)>,
}

impl Typesetter {
    /// The text in the file that is named at `spot`.
    pub fn set_file(
        &mut self,
        files: &mut Files,
        assembly: &mut Assembly,
        name: &str,
        spot: Spot,
    ) -> Result<Arc<Mesh>> {
        let file = files.open(name, spot)?;
        let before = self.style.clone();
        if let Some(([_, after], mesh)) = self.known.get(&file).filter(|(old, _)| old[0] == before)
        {
            self.style = after.clone();
            return Ok(mesh.clone());
        }
        let mut rows = Rows::alone(files.source(file));
        files.spend(spot, rows.source.bytes.len() as u64)?;
        let lines = self.commands(&mut rows, file)?;
        rows.skip_empty_lines();
        if rows.word_on_line().is_some_and(|word| COMMANDS.contains(&&*word.to_ascii_uppercase())) {
            let unread = Spot { file, offset: rows.offset() };
            files.warn(unread, "a text file ends at its first empty line, so this is not read");
        }
        let mesh = self.set(files, &lines)?;
        let mesh = assembly.keep(files, mesh, spot)?;
        self.known.insert(file, ([before, self.style.clone()], mesh.clone()));
        Ok(mesh)
    }

    /// The text that `rows` go on with, in the scene's own file.
    pub fn set_inline(
        &mut self,
        files: &mut Files,
        assembly: &mut Assembly,
        rows: &mut Rows,
    ) -> Result<Arc<Mesh>> {
        let spot = Spot { file: 0, offset: rows.offset() };
        let lines = self.commands(rows, 0)?;
        rows.skip_line();
        let mesh = self.set(files, &lines)?;
        assembly.keep(files, mesh, spot)
    }

    /// Reads up to the first empty line.
    fn commands(&mut self, rows: &mut Rows, file: FileId) -> Result<Vec<Line>> {
        let (style, mut lines) = (&mut self.style, Vec::new());
        while rows.has_word() {
            let command = rows.word("a command")?;
            let spot = Spot { file, offset: rows.offset() };
            match command.to_ascii_uppercase().as_str() {
                "FONT" => style.font = Some((rows.string("a font's name")?.into(), spot)),
                "ENCODING" => style.encoding = Some((rows.string("a file name")?.into(), spot)),
                "SPACING" => style.spacing = rows.number("the spacing")?,
                "ORIENTATION" => {
                    let mut axis = || {
                        let axis = rows.vec3("a direction")?.try_normalize();
                        axis.ok_or_else(|| rows.error("a zero vector has no direction"))
                    };
                    style.axes = DMat3::from_cols(axis()?, axis()?, axis()?);
                }
                "SCALE" => style.scale = rows.vec3("the scale")?,
                "AT" => {
                    let origin = rows.vec3("the text's place")?;
                    let text = rows.string("a text")?.to_owned();
                    lines.push(Line { text, spot, origin, style: style.clone() });
                    rows.check(limits::NODES, lines.len())?;
                }
                _ => {
                    let (word, hint) = (quote(command), suggestion(command, COMMANDS));
                    return Err(rows.error(format!("unknown command {word}{hint}")));
                }
            }
        }
        Ok(lines)
    }

    fn set(&mut self, files: &mut Files, lines: &[Line]) -> Result<Mesh> {
        let mut mesh = Mesh::default();
        for Line { text, spot, origin, style } in lines {
            let matrix = style.axes * DMat3::from_diagonal(style.scale);
            let place = DAffine3::from_mat3_translation(matrix, *origin);
            let font = self.fonts.open(files, style.font.as_ref(), style.encoding.as_ref())?;
            let (mut pen, mut rest, mut missing) = (0.0, text.as_str(), None);
            while let Some(first) = rest.chars().next() {
                // A slash that starts no glyph's name is itself.
                let named = glyph_name(rest).and_then(|name| {
                    Some((self.fonts.glyph(files, font, Letter::Named(name))?, name.len() + 2))
                });
                let (glyph, length) = match named {
                    Some((glyph, length)) => (Some(glyph), length),
                    None => (self.fonts.glyph(files, font, Letter::Coded(first)), first.len_utf8()),
                };
                if let Some(glyph) = &glyph {
                    let moved = place * DAffine3::from_translation(pen * DVec3::X);
                    mesh.append(solids::transformed(glyph.solid.clone(), &moved));
                    files.check(*spot, limits::TRIANGLES, mesh.triangles.len())?;
                } else {
                    missing =
                        missing.or(Some(glyph_name(rest).map_or(first.into(), str::to_owned)));
                }
                pen += glyph.map_or(fonts::SPACE, |glyph| glyph.advance) + style.spacing;
                rest = &rest[length..];
            }
            if let Some(letter) = missing {
                files.warn(*spot, format!("the font has no {}", quote(&letter)));
            }
        }
        Ok(mesh)
    }
}

/// The name in a text that starts with `/name/`.
fn glyph_name(text: &str) -> Option<&str> {
    let (name, _) = text.strip_prefix('/')?.split_once('/')?;
    (!name.is_empty() && !name.contains(' ')).then_some(name)
}
