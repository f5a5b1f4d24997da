//! Tests of the built program. They are one binary, so that it is linked once.

mod cli;
mod common;
mod corpus;
mod course;
mod drivers;
mod export;
mod import;
mod input;
mod layers;
mod library;
mod meshes;
mod pov;
mod preview;
#[cfg(unix)]
mod release;
mod resume;
mod scn;
mod voxel;
mod window;
