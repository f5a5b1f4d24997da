//! From a scene and settings to a picture. The window and the command line share all of it.

mod bands;
mod blit;
mod blocking;
mod checkpoint;
mod closures;
mod contract;
#[cfg(test)]
mod csg_tests;
mod denoise;
mod environment;
pub mod explain;
mod film;
mod filter;
mod fogs;
mod gpu_scene;
mod history;
mod images;
pub mod job;
mod raster;
mod renderer;
mod settings;
mod shaders;
mod shading;
#[cfg(test)]
mod tests;
mod textures;
mod trace;
mod voxel;

pub use crate::picture::Picture;
pub use blit::Blit;
pub use checkpoint::Checkpoint;
pub use renderer::{Developed, Probe, Progress, Renderer};
pub use settings::{
    Channel, Draft, Environment, Metropolis, Mode, Sampling, Settings, Terms, Tile, ToneMap,
};
pub use trace::{Forecast, LONGEST_FLIGHT, Pace, WORKGROUP_LANES};
