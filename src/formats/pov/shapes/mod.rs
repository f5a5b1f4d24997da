//! Objects: how they are written, measured, and turned into the scene's nodes.

mod assemble;
mod blob;
mod facets;
mod implicit;
mod mask;
mod meshes;
mod object;
mod parse;
mod patches;
mod probe;
mod swept;
mod text;

pub use object::{Form, Members, Object};
pub use parse::Stock;
