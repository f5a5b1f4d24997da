//! The layer under every reader: files, text, words and messages.

pub mod bundled;
mod diagnostic;
mod loader;
mod text;

pub use diagnostic::{Diagnostic, Result, suggestion};
pub use loader::{LoadOptions, Loader};
pub use text::Source;
