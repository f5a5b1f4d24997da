//! The files of numbers that a scene names: polygons, patches, triangles and colour maps.

use std::fmt::Display;

use glam::DVec3;

use super::expression::is_sound;
use super::files::quote;
use super::{lexer, solids};
use crate::limits;
use crate::scene::{Image, Mesh};
use crate::source::{Diagnostic, Result, Source};

/// The words of a line, or of a whole file, without comments.
#[derive(Clone)]
pub struct Words<'s> {
    source: &'s Source,
    pub rest: &'s str,
    /// The offset at which `rest` ends.
    end: usize,
    /// The offset of the last word taken.
    pub last: usize,
}

impl<'s> Words<'s> {
    pub fn of(source: &'s Source) -> Self {
        Self { source, rest: source.text(), end: source.text().len(), last: 0 }
    }

    /// Moves to the next word, and says whether there is one.
    pub fn any_left(&mut self) -> bool {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest.trim_start());
        }
        !self.rest.is_empty()
    }

    /// Takes the next `length` bytes.
    pub fn take(&mut self, length: usize) -> &'s str {
        self.last = self.end - self.rest.len();
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    pub fn word(&mut self, wanted: &str) -> Result<&'s str> {
        if !self.any_left() {
            return Err(self.error(format!("{wanted} is missing after this")));
        }
        Ok(self.take(self.rest.find(char::is_whitespace).unwrap_or(self.rest.len())))
    }

    /// Takes the next line, if it has words. One with only a comment is passed over.
    fn line(&mut self) -> Option<Self> {
        loop {
            let rest = self.take(self.rest.find('\n').map_or(self.rest.len(), |end| end + 1));
            let mut line = Self { rest, end: self.last + rest.len(), ..*self };
            if line.any_left() || !rest.contains('#') {
                return line.any_left().then_some(line);
            }
        }
    }

    pub fn number(&mut self) -> Result<f64> {
        let word = self.word("a number")?;
        lexer::number(word).ok_or_else(|| {
            let hint = if word.contains(',') { "; write a decimal point, not a comma" } else { "" };
            self.error(format!("expected a number, found {}{hint}", quote(word)))
        })
    }

    pub fn point(&mut self) -> Result<DVec3> {
        Ok(DVec3::new(self.number()?, self.number()?, self.number()?))
    }

    /// A whole number from 1 to `most`.
    fn ordinal(&mut self, what: &str, most: usize) -> Result<usize> {
        match self.number()? {
            value if value.fract() == 0.0 && value >= 1.0 && value <= most as f64 => {
                Ok(value as usize)
            }
            value => Err(self.error(format!("{what} must be from 1 to {most}, not {value}"))),
        }
    }

    fn expect_end(&mut self) -> Result<()> {
        self.word("").map_or(Ok(()), |_| Err(self.error("this line has too many numbers")))
    }

    pub fn error(&self, message: impl Display) -> Diagnostic {
        self.source.at(self.last, message)
    }

    pub fn check_size(&self, mesh: &Mesh) -> Result<()> {
        limits::TRIANGLES.check(mesh.triangles.len()).map_err(|limit| self.error(limit))
    }
}

/// Rows of indices, an empty line, then points: gives the rows still unread, and the points.
fn indexed(source: &Source) -> Result<(Words<'_>, Vec<DVec3>)> {
    let mut words = Words::of(source);
    words.any_left();
    let rows = words.clone();
    while words.line().is_some() {}
    let mut points = Vec::new();
    while words.any_left() {
        points.push(words.point()?);
    }
    if points.is_empty() {
        return Err(rows.error("expected rows of indices, then an empty line, then the points"));
    }
    Ok((rows, points))
}

pub fn polygons(source: &Source) -> Result<Mesh> {
    let (mut rows, positions) = indexed(source)?;
    let mut mesh = Mesh { positions, ..Mesh::default() };
    while let Some(mut row) = rows.line() {
        let count = row.ordinal("the number of vertices", limits::TESSELLATION.most as usize)?;
        let mut face = Vec::new();
        for _ in 0..count {
            face.push(row.ordinal("an index", mesh.positions.len())? as u32 - 1);
        }
        row.expect_end()?;
        if face.iter().all(|&i| is_sound(mesh.positions[i as usize])) {
            mesh.add_face(&face);
        }
        row.check_size(&mesh)?;
    }
    drop_unused_points(&mut mesh);
    Ok(mesh)
}

/// Points that no polygon has would widen the bounds.
fn drop_unused_points(mesh: &mut Mesh) {
    let all = std::mem::take(&mut mesh.positions);
    let mut renumbered = vec![None; all.len()];
    for index in mesh.triangles.as_flattened_mut() {
        *index = *renumbered[*index as usize].get_or_insert_with(|| {
            mesh.positions.push(all[*index as usize]);
            mesh.positions.len() as u32 - 1
        });
    }
}

pub fn patches(source: &Source) -> Result<Mesh> {
    let (mut rows, points) = indexed(source)?;
    let mut mesh = Mesh::default();
    while let Some(mut row) = rows.line() {
        let mut controls = [DVec3::ZERO; 12];
        for control in &mut controls {
            *control = points[row.ordinal("an index", points.len())? - 1];
        }
        row.expect_end()?;
        solids::append(&mut mesh, solids::patch(&controls));
        row.check_size(&mesh)?;
    }
    Ok(mesh)
}

/// Triangles with normals. General ones get their surfaces' numbers in place of materials.
pub fn triangles(source: &Source, general: bool) -> Result<Mesh> {
    let (mut words, mut mesh) = (Words::of(source), Mesh::default());
    while words.any_left() {
        let mut vertex = || Ok((words.point()?, words.point()?));
        let added = solids::add_smooth_triangle(&mut mesh, [vertex()?, vertex()?, vertex()?]);
        if general {
            let mut surface = || words.ordinal("a surface's number", limits::NODES.most as usize);
            let surfaces = [surface()?, surface()?, surface()?];
            mesh.materials.extend(surfaces.iter().filter(|_| added));
        }
        words.check_size(&mesh)?;
    }
    Ok(mesh)
}

/// A colour map with another number of rows is stretched to this many.
const MAP_ROWS: usize = 256;

/// Rows of red, green and blue. They run from 0 to 1, or to 255 if any is above 1.
pub fn color_map(source: &Source, name: &str) -> Result<Image> {
    let (mut words, mut colors) = (Words::of(source), Vec::new());
    while words.any_left() {
        colors.push(words.point()?);
        limits::TEXTURE_SIDE.check(colors.len()).map_err(|limit| words.error(limit))?;
    }
    if colors.is_empty() {
        return Err(words.error("a colour map needs rows of red, green and blue"));
    }
    let scale = if colors.iter().any(|color| color.max_element() > 1.0) { 1.0 } else { 255.0 };
    let texel = |row: usize| {
        let at = (row * (colors.len() - 1)) as f64 / (MAP_ROWS - 1) as f64;
        let color = colors[at as usize].lerp(colors[at.ceil() as usize], at.fract());
        (color * scale).extend(255.0).to_array().map(|value| value.round() as u8)
    };
    let texels = (0..MAP_ROWS).map(texel).collect();
    Ok(Image { name: name.to_owned(), size: [MAP_ROWS as u32, 1], texels })
}
