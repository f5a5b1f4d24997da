//! All that the commands print goes through here.

use std::fmt::{Display, Write as _};
use std::io::{self, ErrorKind, Write as _};

use super::{Failure, Result};

/// Prints a message to standard error. If that fails there is nowhere to say so.
pub fn say(message: impl Display) {
    let _ = writeln!(io::stderr(), "{}", printable(&message));
}

/// Prints a message on one line, whatever the names in it hold.
pub fn say_line(message: impl Display) {
    say(one_line(message));
}

pub fn warn(message: impl Display) {
    say_line(format_args!("warning: {message}"));
}

/// Text that may hold a name from a file, with its line breaks spelt out.
pub fn one_line(text: impl Display) -> String {
    text.to_string().replace('\n', "\\n")
}

/// Prints a result to standard output. A reader that has stopped listening is no failure.
pub fn answer(result: impl Display) -> Result {
    let mut out = io::stdout().lock();
    match writeln!(out, "{}", printable(&result)).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Other(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Spells out what a terminal would obey, in the way that JSON does, so that JSON stays valid.
fn printable(text: &dyn Display) -> String {
    let mut safe = String::new();
    for c in text.to_string().trim_end().chars() {
        let reorders = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if reorders || (c.is_control() && c != '\n' && c != '\t') {
            let _ = write!(safe, "\\u{:04x}", u32::from(c));
        } else {
            safe.push(c);
        }
    }
    safe
}
