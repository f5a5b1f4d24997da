//! Pigments, normals, finishes and textures, and the materials that they become.

mod density_file;
mod draft;
mod fields;
mod finish;
mod images;
mod layers;
mod lower;
mod materials;
mod media;
mod model;
mod palettes;
mod patterns;
mod textures;
mod warps;

pub use density_file::DensityFile;
pub use draft::{CALM, Coat, Draft, Drawn, Map, Role};
pub use fields::{noise, noise_contrast, vector_turbulence};
pub use finish::{FinishDraft, Interior};
pub use images::IMAGE_TYPES;
pub use lower::{Callable, Lowering};
pub use materials::{Materials, sky};
pub use media::{Particles, medium};
pub use model::{Tint, Turbulence};
pub use palettes::indexed;
pub use textures::MaterialDraft;
