//! The layer under every reader: files, text, words and messages.

pub mod bundled;
mod decode;
mod diagnostic;
mod dialect;
pub mod files;
mod images;
mod loader;
mod number;
mod rle;
mod search;
#[cfg(test)]
mod tests;
mod text;
mod words;

pub use decode::TextEncoding;
pub use diagnostic::{Diagnostic, Result, printable, suggestion};
pub use dialect::{Dialect, Disagreement};
pub use files::{FileSystem, Files};
pub use loader::{LoadOptions, Loader};
pub use number::{NotANumber, expected_number, parse_number};
pub use text::Source;
pub use words::{Comments, Word, Words};
