//! Says what is wrong with a scene. The language has no syntax errors, so a damaged file shows
//! only in what its shaders do, and the damage has to be looked for.

use super::machine::Fault;
use super::parse::is_statement;
use crate::scene::voxels::{Function, Program};
use crate::source::{Diagnostic, Loader, Result, Source};

/// A function's name in backquotes.
pub fn quoted(name: u8) -> String {
    match name {
        b'!'..=b'~' => format!("`{}`", char::from(name)),
        _ => format!("`{}`", name.escape_ascii()),
    }
}

pub fn line_of(program: &Program, offset: usize) -> u32 {
    program.bytes[..offset].split(|&byte| byte == b'\n').count() as u32
}

pub fn describe(fault: &Fault, program: &Program, source: &Source) -> Diagnostic {
    let offset = |name| program.function(name).map_or(0, |function| function.offset);
    match fault {
        Fault::Endless { shader, cycle } => {
            let names: Vec<_> = cycle.iter().map(|&name| quoted(name)).collect();
            let calls = match &names[..] {
                [name] => format!("function {name} calls itself"),
                _ => format!("functions {} call one another", names.join(", ")),
            };
            let shader = quoted(*shader);
            source.at_byte(
                offset(cycle[0]),
                format!("shader {shader} never returns: {calls} endlessly (`R=0` returns)"),
            )
        }
        Fault::Random(at) => {
            source.at_byte(*at, "a volume shader cannot ask for a random number (`5:`)")
        }
        Fault::Limit(limit) => {
            source.at_byte(offset(b'A'), format!("the shaders run too long: {limit}"))
        }
    }
}

/// Why a function ends although a statement seems to follow.
#[derive(Clone, Copy, PartialEq)]
enum Cut {
    CarriageReturn,
    /// The line ends in `+` and so takes the line end as a variable, and the next has no tab.
    LostIndentation,
    Spaces,
}

fn cut(bytes: &[u8], function: &Function) -> Option<Cut> {
    function.statements.last()?;
    let (before, rest) = bytes.split_at_checked(function.end)?;
    let after_blanks = rest.trim_ascii_start();
    let blanks = &bytes[function.end - 1..bytes.len() - after_blanks.len()];
    let next_line = blanks.iter().filter(|&&byte| byte == b'\n').count() <= 1;
    if !is_statement(after_blanks) || !next_line {
        None
    } else if blanks.windows(2).any(|pair| pair == b"\r\n") {
        Some(Cut::CarriageReturn)
    } else if before.ends_with(b"+\n") && is_statement(rest) {
        Some(Cut::LostIndentation)
    } else {
        Some(Cut::Spaces)
    }
}

/// Looks for damage in the functions that were `called`. `failure` is what became of the scene,
/// and stands if no damage explains it.
pub fn check_damage(
    loader: &mut Loader,
    source: &Source,
    program: &Program,
    called: impl Fn(u8) -> bool,
    failure: Option<&Diagnostic>,
) -> Result<()> {
    let bytes = &program.bytes[..];
    let mut functions: Vec<_> =
        (0..=u8::MAX).filter(|&name| called(name)).filter_map(|n| program.function(n)).collect();
    functions.sort_by_key(|function| function.offset);
    for function in functions {
        let Some(cut) = cut(bytes, function) else { continue };
        let (name, line) = (quoted(bytes[function.offset]), line_of(program, function.end - 1));
        let (offset, cause) = match cut {
            Cut::CarriageReturn => (
                function.end - 1,
                "the line ends in CRLF (Windows line ends), but one byte alone may end a \
                 statement; convert the file to LF line ends",
            ),
            Cut::LostIndentation => (
                first_unindented(bytes).unwrap_or(function.end),
                "a trailing `+` is followed by an unindented statement, so the indentation was \
                 probably lost; each such statement needs one tab before it",
            ),
            Cut::Spaces => (
                function.end - 1,
                "more than one byte stands between this statement and the next; look for \
                 trailing spaces, or for tabs that became spaces",
            ),
        };
        let effect = failure.map(|e| format!(", and {}", e.message)).unwrap_or_default();
        let message = format!("{cause}. Function {name} ends early on line {line}{effect}");
        let fatal = match cut {
            // An author may end one function so; more is an editor's doing.
            Cut::CarriageReturn => bytes.windows(2).filter(|pair| pair == b"\r\n").count() > 1,
            Cut::LostIndentation => true,
            Cut::Spaces => false,
        };
        if fatal || failure.is_some() {
            return Err(source.at_byte(offset, message));
        }
        loader.warnings.push(source.at_byte(offset, message));
    }
    Ok(())
}

/// The first `+` that ends a line with an unindented statement after it.
fn first_unindented(bytes: &[u8]) -> Option<usize> {
    bytes.windows(4).position(|four| four.starts_with(b"+\n") && is_statement(&four[2..]))
}
