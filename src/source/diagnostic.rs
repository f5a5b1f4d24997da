//! Errors and warnings that point into a file.

use std::fmt;
use std::path::PathBuf;

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub file: PathBuf,
    /// Counted from 1; 0 when the message is about the whole file.
    pub line: u32,
    /// In characters, counted from 1.
    pub column: u32,
    pub message: String,
    /// The source line.
    pub excerpt: String,
}

impl Diagnostic {
    /// A message about a file as a whole.
    pub fn about(file: impl Into<PathBuf>, message: impl fmt::Display) -> Self {
        let (file, message) = (file.into(), message.to_string());
        Self { file, line: 0, column: 0, message, excerpt: String::new() }
    }

    /// The whole message as plain text, with the source line. `level` is "error" or "warning".
    pub fn report(&self, level: &str) -> String {
        format!("{level}: {self}\n{}", self.excerpt)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}: {}", self.file.display(), self.line, self.column, self.message)
    }
}

impl std::error::Error for Diagnostic {}

/// "; did you mean `x`?" for the known word nearest to `word`, or nothing if none is near.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let word: String = word.chars().take(64).flat_map(char::to_lowercase).collect();
    let distance = |known: &str| strsim::damerau_levenshtein(&word, &known.to_lowercase());
    match known.into_iter().min_by_key(|known| distance(known)) {
        Some(best) if distance(best) <= word.len().div_ceil(3) => {
            format!("; did you mean `{best}`?")
        }
        _ => String::new(),
    }
}
