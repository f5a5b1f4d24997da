//! The files of numbers that a scene names: polygons, patches, triangles and colour maps.

use std::iter::{from_fn, once};

use glam::DVec3;

use super::files::quote;
use super::solids;
use crate::limits::{self, Limit};
use crate::scene::{Image, Mesh};
use crate::source::{Comments, Result, Source, Word, Words};

/// Rows of indices, an empty line, then points.
struct Indexed<'s> {
    start: Words<'s>,
    row_count: usize,
    points: Vec<DVec3>,
}

impl<'s> Indexed<'s> {
    fn read(source: &'s Source) -> Result<Self> {
        let start = Words::new(source, Comments::Hash);
        let (mut words, mut row_count) = (start.clone(), 0);
        while let Some(first) = words.next() {
            words.skip_line();
            row_count += 1;
            let end = words.peek().map_or(first.offset, |next| next.offset);
            let mut between = source.text()[first.offset..end].split_inclusive('\n');
            if between.any(|line| line.ends_with('\n') && line.trim().is_empty()) {
                break;
            }
        }
        let points = triples(&mut words, "a point")?;
        if points.is_empty() {
            return Err(source.at(0, "expected rows of indices, an empty line, then the points"));
        }
        Ok(Self { start, row_count, points })
    }

    /// The words of each row, of which there is at least one.
    fn rows(&self) -> impl Iterator<Item = Vec<Word<'s>>> {
        let mut words = self.start.clone();
        let row =
            move || Some(once(words.next()?).chain(from_fn(|| words.next_on_line())).collect());
        from_fn(row).take(self.row_count)
    }
}

/// All the numbers that are left, in threes.
fn triples(words: &mut Words, what: &str) -> Result<Vec<DVec3>> {
    from_fn(|| words.peek().map(|_| words.vec3(what))).collect()
}

/// A whole number from 1 to `most`.
fn ordinal(source: &Source, word: Word, what: &str, most: usize) -> Result<usize> {
    word.count().filter(|number| (1..=most).contains(number)).ok_or_else(|| {
        let found = quote(word.text);
        source.at(word.offset, format!("expected {what} from 1 to {most}, found {found}"))
    })
}

/// The indices in a row that must have `wanted` of them, counted from 0.
fn indices(source: &Source, row: &[Word], wanted: usize, most: usize) -> Result<Vec<u32>> {
    if let Some(last) = row.last().filter(|_| row.len() != wanted) {
        let message = format!("this row needs {wanted} indices, but has {}", row.len());
        return Err(source.at(last.offset, message));
    }
    row.iter().map(|&word| Ok(ordinal(source, word, "an index", most)? as u32 - 1)).collect()
}

fn check(source: &Source, word: Word, limit: Limit, count: usize) -> Result<()> {
    limit.check(count).map_err(|exceeded| source.at(word.offset, exceeded))
}

pub fn polygons(source: &Source) -> Result<Mesh> {
    let table = Indexed::read(source)?;
    let mut mesh = Mesh { positions: table.points.clone(), ..Mesh::default() };
    for row in table.rows() {
        let count = ordinal(source, row[0], "a count", limits::CORNERS.most as usize)?;
        mesh.add_face(&indices(source, &row[1..], count, table.points.len())?);
        check(source, row[0], limits::TRIANGLES, mesh.triangles.len())?;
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
    let (table, mut mesh) = (Indexed::read(source)?, Mesh::default());
    // Patches grow a thousandfold, so a file with too many is refused before any is made.
    let facets = table.row_count * solids::PATCH_TRIANGLES;
    for row in table.rows() {
        check(source, row[0], limits::TRIANGLES, facets)?;
        let indices = indices(source, &row, 12, table.points.len())?;
        let controls = std::array::from_fn(|i| table.points[indices[i] as usize]);
        solids::append(&mut mesh, solids::patch(&controls));
    }
    Ok(mesh)
}

/// Triangles with normals. General ones get their surfaces' numbers in place of materials.
pub fn triangles(source: &Source, general: bool) -> Result<Mesh> {
    let (mut words, mut mesh) = (Words::new(source, Comments::Hash), Mesh::default());
    while let Some(first) = words.peek() {
        let mut vertex = || Ok((words.vec3("a vertex")?, words.vec3("a normal")?));
        let added = solids::add_smooth_triangle(&mut mesh, [vertex()?, vertex()?, vertex()?]);
        if general {
            let (what, most) = ("a surface's number", limits::NODES.most as usize);
            let mut surface = || ordinal(source, words.word(what)?, what, most);
            let surfaces = [surface()?, surface()?, surface()?];
            mesh.materials.extend(surfaces.iter().filter(|_| added));
        }
        check(source, first, limits::TRIANGLES, mesh.triangles.len())?;
    }
    Ok(mesh)
}

/// A colour map with another number of rows is stretched to this many.
const MAP_ROWS: usize = 256;

/// Rows of red, green and blue. They run from 0 to 1, or to 255 if any is above 1.
pub fn color_map(source: &Source, name: &str) -> Result<Image> {
    let colors = triples(&mut Words::new(source, Comments::Hash), "a colour")?;
    if colors.is_empty() {
        return Err(source.at(0, "a colour map needs rows of red, green and blue"));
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
