//! MOVIE.BYU geometry: counts, each part's range of polygons, the vertices, then the polygons.

use super::fields::Fields;
use super::model::{Model, Part};
use crate::formats::{Format, Likeness};
use crate::limits;
use crate::scene::Builder;
use crate::source::{Loader, Result, Source};

pub const FORMAT: Format = Format {
    name: "byu",
    title: "MOVIE.BYU",
    extensions: &["byu", "g"],
    recognise,
    read,
    write_camera: None,
};

/// It has no signature, but starts with four or five counts and a first part from polygon 1.
fn recognise(source: &Source) -> Likeness {
    let mut fields = Fields::opening(source);
    let counted = matches!(fields.left_on_line(6), 4 | 5)
        && (0..4).all(|_| fields.word_on_line().is_some_and(|word| word.parse::<u32>().is_ok()));
    if counted && fields.statement() == Some("1") { Likeness::Likely } else { Likeness::None }
}

fn read(loader: &mut Loader, source: &Source) -> Result<Builder> {
    let mut fields = Fields::free_form(source);
    fields.run_together = true;
    let parts: u64 = fields.whole("the number of parts")?;
    limits::NODES.check(parts).map_err(|limit| fields.error(limit))?;
    let vertices: u64 = fields.whole("the number of vertices")?;
    let polygons: u64 = fields.whole("the number of polygons")?;
    fields.whole::<u64>("the number of edges")?;
    if fields.left_on_line(2) == 1 {
        fields.word_on_line();
    }

    let mut model = Model::whole(source);
    // Each part's first polygon, with the part's index.
    let mut starts = Vec::new();
    for part in 1..=parts {
        starts.push((fields.whole::<u64>("a part's first polygon")?, part as usize));
        fields.whole::<u64>("a part's last polygon")?;
        model.parts.push(Part::new(&format!("part {part}"), fields.location()));
    }
    starts.sort_unstable();
    for _ in 0..vertices {
        model.vertex(fields.vector()?).map_err(|limit| fields.error(limit))?;
    }

    let mut face = Vec::new();
    for polygon in 1..=polygons {
        face.clear();
        // A polygon's last vertex is negative.
        let mut index: i64 = 0;
        while index >= 0 {
            index = fields.whole("the number of a vertex")?;
            face.push(model.index(index.saturating_abs(), 1).map_err(|e| fields.error(e))?);
        }
        let begun = &starts[..starts.partition_point(|&(first, _)| first <= polygon)];
        let part = begun.last().map_or(0, |&(_, part)| part);
        model.face(part, &face).map_err(|limit| fields.error(limit))?;
    }
    model.finish(Builder::default(), loader, source)
}
