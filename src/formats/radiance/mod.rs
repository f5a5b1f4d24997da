//! Radiance: scene files, and the `.rif` projects of its `rad` program.

mod calc;
mod commands;
mod generators;
mod geometry;
mod lighting;
mod lower;
mod materials;
mod means;
mod mesh;
mod octree;
mod patterns;
mod project;
mod reader;
mod sky;
mod syntax;
#[cfg(test)]
mod tests;
mod view;

use super::{Format, Likeness};
use crate::scene::Builder;
use crate::source::{Loader, Result, Source, parse_number};
use reader::Reader;
use syntax::{Statement, Statements};

pub const FORMAT: Format = Format {
    name: "radiance",
    title: "Radiance",
    extensions: &["rad", "rif"],
    recognise,
    read,
    write_camera: Some(view::write),
};

fn recognise(source: &Source) -> Likeness {
    const STATEMENTS_TRIED: usize = 16;
    if source.is_binary() {
        return Likeness::None;
    }
    if project::is_project(source) {
        return Likeness::Likely;
    }
    let mut statements = Statements::new(source);
    for _ in 0..STATEMENTS_TRIED {
        match statements.read() {
            Ok(Some(Statement::Primitive(first)))
                if syntax::is_type(first.kind) && parse_number(first.name).is_err() =>
            {
                return Likeness::Certain;
            }
            Ok(Some(Statement::Command(line, _))) if commands::is_known(&line) => {
                return Likeness::Certain;
            }
            Ok(Some(_)) => {}
            // The reader will name the cause.
            Err(_)
                if statements.last_type.is_some_and(syntax::is_type)
                    && source.text().contains("void") =>
            {
                return Likeness::Possible;
            }
            _ => break,
        }
    }
    Likeness::None
}

fn read(loader: &mut Loader, source: &Source) -> Result<Builder> {
    let mut reader = Reader::new(loader);
    let options = match project::is_project(source) {
        true => project::read(&mut reader, source)?,
        false => {
            reader.scene(source, &Default::default())?;
            view::of_scene_file(&mut reader, source)?
        }
    };
    Ok(lighting::finish(reader, source, &options))
}
