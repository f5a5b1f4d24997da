//! The language: tokens, directives, expressions and functions. It knows nothing of shapes.

mod builtins;
mod calculator;
mod colors;
mod directives;
mod expression;
mod files;
mod function;
mod internal;
mod lexer;
mod messages;
mod spline;
mod stream;
mod strings;
mod transform;
mod value;

pub use expression::GRAY;
pub use function::Function;
#[cfg(test)]
pub use internal::internal;
pub use spline::{catmull_rom, hermite, parabola};
pub use stream::{Machine, Place, Seen};
pub use value::{Numbers, Value};
