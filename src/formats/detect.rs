//! Telling a file's format.

use std::path::Path;

use super::{FORMATS, Format, Likeness};
use crate::scene::{Builder, Content};
use crate::source::{Diagnostic, FileSystem, Files, Result, Source, suggestion};

/// The format called `name`, or else the one that the content is most like.
pub fn format(source: &Source, name: Option<&str>) -> Result<&'static Format> {
    let names = || FORMATS.iter().map(|format| format.name);
    let all = || names().collect::<Vec<_>>().join(", ");
    let refusal = |message| Diagnostic::about(&source.path, message);
    // Only a small file is decoded for this, as a large one may be binary.
    if source.bytes.len() < 4096 && !source.is_binary() && source.text().trim().is_empty() {
        return Err(refusal("the file is empty: it holds no command of any format".to_owned()));
    }
    let Some(name) = name else {
        return best_match(source).map(|best| best.1).ok_or_else(|| {
            refusal(format!(
                "unknown format: found no command or signature of {}; \
                 `--format NAME` overrides this test",
                all()
            ))
        });
    };
    FORMATS.iter().copied().find(|format| format.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        refusal(format!("`{name}` is none of the formats {}{}", all(), suggestion(name, names())))
    })
}

/// Refuses a file that made nothing and shows no sign of the format that it was read in. Some
/// readers pass over whatever they do not know.
pub fn confirm(format: &Format, source: &Source, made: &Builder) -> Result<()> {
    let any_shape = made.nodes.iter().any(|node| matches!(node.content, Content::Shape(..)));
    let nothing = !any_shape && made.lights.is_empty() && made.camera.is_none();
    if nothing && (format.recognise)(source) == Likeness::None {
        let message = format!("the file holds no shape or command of the format {}", format.name);
        return Err(Diagnostic::about(&source.path, message));
    }
    Ok(())
}

/// Text in an encoding that is not read fails in many ways, so its error also names that cause.
pub fn with_encoding_advice(mut error: Diagnostic, source: &Source) -> Diagnostic {
    if source.is_unread_unicode() {
        error.message += "; text in UTF-32, or in UTF-16 with no byte-order mark, is not read: \
                          save it as UTF-8";
    }
    error
}

/// Whether a file is worth opening as a scene, judged by its start.
pub fn is_scene(files: &Files, path: &Path) -> bool {
    const BYTES_READ: usize = 1 << 20;
    let Ok(start) = files.read(path, BYTES_READ as u64) else { return false };
    let is_cut = start.len() == BYTES_READ;
    match best_match(&Source::new(0, path.to_owned(), start)) {
        Some((Likeness::Likely | Likeness::Certain, _)) => true,
        Some((Likeness::Possible, format)) => claims(format, path),
        // Binary STL is known by its length.
        _ => is_cut && FORMATS.iter().any(|format| claims(format, path)),
    }
}

fn claims(format: &Format, path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    format.extensions.iter().any(|own| extension.eq_ignore_ascii_case(own))
}

/// Ties go to the formats that claim the extension, and then to the table's order. Content that
/// is like nothing goes to the only format with its extension, whose reader says what is wrong.
fn best_match(source: &Source) -> Option<(Likeness, &'static Format)> {
    let (named, others): (Vec<_>, Vec<_>) =
        FORMATS.iter().copied().partition(|format| claims(format, &source.path));
    let mut best = (named.len() == 1).then(|| (Likeness::None, named[0]));
    for format in named.into_iter().chain(others) {
        let likeness = (format.recognise)(source);
        if likeness > best.map_or(Likeness::None, |best| best.0) {
            best = Some((likeness, format));
        }
        if likeness == Likeness::Certain {
            break;
        }
    }
    best
}
