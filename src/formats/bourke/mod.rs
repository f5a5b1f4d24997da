//! Paul Bourke's SCENE format: geometry for interchange, where any other line is a comment.

mod commands;
mod definitions;
mod reader;
mod shapes;
#[cfg(test)]
mod tests;

use super::{Format, Likeness};
use crate::source::{NotANumber, Source, parse_number};
use commands::{Command, Commands, Failure};

pub const FORMAT: Format = Format {
    name: "bourke",
    title: "Bourke SCENE",
    extensions: &["scene"],
    recognise,
    read: reader::read,
    write_camera: None,
};

/// Any text is legal, so it takes a complete command.
fn recognise(source: &Source) -> Likeness {
    if source.is_binary() {
        return Likeness::None;
    }
    let mut likeness = Likeness::None;
    for (keyword, outcome) in Commands::new(source) {
        match outcome {
            Ok(Command::Material(..) | Command::Transformation(..)) => return Likeness::Likely,
            Ok(Command::Instance(words)) if words[1..].iter().any(|word| word.is("NONE")) => {
                return Likeness::Likely;
            }
            // Other formats have `sphere` and `polygon` too, with numbers straight after them.
            Ok(Command::Shape(shape)) if parse_number(shape.transformation.text).is_err() => {
                if keyword.exact || shape.transformation.is("NONE") {
                    return Likeness::Likely;
                }
                likeness = Likeness::Possible;
            }
            // The reader will name the cause.
            Err(Failure::Limit(_)) => likeness = Likeness::Possible,
            Err(Failure::Expected(_, Some(found)))
                if keyword.exact && parse_number(found.text) == Err(NotANumber::Comma) =>
            {
                likeness = Likeness::Possible;
            }
            _ => {}
        }
    }
    likeness
}
