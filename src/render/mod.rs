//! From a scene and settings to a picture. The window and the command line share all of it.

mod denoise;
mod environment;
mod ggx;
pub mod job;
mod patterns;
mod raster;
mod renderer;
mod settings;
mod shading;
mod stage;

pub use renderer::{Checkpoint, Picture, Probe, Progress, Renderer};
pub use settings::{
    Channel, Environment, Finish, Metropolis, Mode, Settings, Terms, Tile, ToneMap,
};
