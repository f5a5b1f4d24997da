//! The mesh formats: OBJ with MTL, OFF, BYU, DXF, PLY and STL.
//!
//! The crates for these formats cannot say on which line a file is wrong, or read the tidied
//! text of a [`Source`] as leniently as old files need. Each module says what its own lacks.

mod byu;
mod dxf;
mod fields;
mod merge;
mod model;
mod mtl;
mod obj;
mod off;
mod ply;
mod stl;
#[cfg(test)]
mod tests;

use super::{Format, Likeness};
use crate::source::{Diagnostic, Loader, Result, Source};

pub use byu::FORMAT as BYU;
pub use dxf::FORMAT as DXF;
pub use merge::Piece;
pub use obj::FORMAT as OBJ;
pub use off::FORMAT as OFF;
pub use ply::FORMAT as PLY;
pub use stl::FORMAT as STL;

/// How much of a file's materials is read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Wanted {
    Materials,
    /// The same, as the course's path tracer understands them.
    CourseMaterials,
    /// Only what glows: the scene that names the file gives the rest.
    Emission,
    /// Nothing: the file is one surface, whatever its groups and smoothing groups.
    Geometry,
}

/// The faces of a file in any mesh format, as one mesh for each of the materials that are wanted.
pub fn read_mesh(loader: &mut Loader, source: &Source, wanted: Wanted) -> Result<Vec<Piece>> {
    let extension = source.path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let claim = |format: &Format| {
        ((format.recognise)(source), format.extensions.contains(&extension.as_str()))
    };
    let claims = [&BYU, &OFF, &DXF, &STL, &PLY, &OBJ].map(|format| (claim(format), format));
    let builder = match claims.into_iter().max_by_key(|&(claim, _)| claim) {
        None | Some(((Likeness::None, false), _)) => {
            let message = "this is not an OBJ, OFF, BYU, DXF, PLY or STL mesh";
            return Err(Diagnostic::about(&source.path, message));
        }
        Some((_, format)) if format.name == OBJ.name => obj::read(loader, source, wanted)?,
        Some((_, format)) => (format.read)(loader, source)?,
    };
    let over = |limit| Diagnostic::about(&source.path, limit);
    let (pieces, any_thin) = merge::by_material(builder, wanted).map_err(over)?;
    if any_thin {
        let message = "points and lines are left out of a mesh that a scene names";
        loader.warnings.push(Diagnostic::about(&source.path, message));
    }
    Ok(pieces)
}
