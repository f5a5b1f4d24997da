//! The window.

use std::path::PathBuf;

use crate::render::Settings;
use crate::source::LoadOptions;

/// What the command line asks of the window.
pub struct Launch {
    /// A file or a folder; `None` for the gallery.
    pub path: Option<PathBuf>,
    pub load: LoadOptions,
    pub screenshot_dir: Option<PathBuf>,
    /// The sample limit, if the user gave one.
    pub spp: Option<u32>,
    /// Applies the user's rendering flags to a newly opened scene's settings.
    pub adjust: Box<dyn Fn(&mut Settings) + Send + Sync>,
    /// The `render` command that makes a picture with these settings and samples a pixel.
    pub render_command: fn(&crate::scene::Scene, &LoadOptions, &Settings, u32) -> String,
}

/// Runs until the user quits.
pub fn run(_launch: Launch) -> Result<(), Box<dyn std::error::Error>> {
    Ok(())
}
