//! Arguments, progress and exit codes.

use std::ffi::OsString;
use std::process::ExitCode;

/// Runs the `scenelens` command. The first argument is the program's name.
pub fn run(_arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    ExitCode::SUCCESS
}
