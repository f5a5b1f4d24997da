//! The window.
//!
//! `app` holds the state and obeys commands, and draws nothing. `ui` draws it and turns input into
//! commands. `window` ties both to a desktop, and `page` to a browser.

mod app;
mod comparison;
mod document;
mod editor;
mod edits;
mod folder;
mod gallery;
mod keys;
pub mod link;
pub mod load;
#[cfg(target_family = "wasm")]
pub mod page;
mod painter;
mod pictures;
mod screenshot;
mod tasks;
mod ui;
#[cfg(not(target_family = "wasm"))]
mod window;

use std::path::PathBuf;

use crate::render::Settings;
use crate::source::LoadOptions;

/// What the command line asks of the window.
pub struct Launch {
    /// A file or a folder; `None` for the gallery.
    pub path: Option<PathBuf>,
    pub load: LoadOptions,
    /// A part of the name of the adapter to use.
    pub adapter: Option<String>,
    pub screenshot_dir: Option<PathBuf>,
    /// The sample limit, if the user gave one.
    pub spp: Option<u32>,
    /// Applies the user's rendering flags to a newly opened scene's settings.
    pub adjust: Box<dyn Fn(&mut Settings) + Send + Sync>,
    /// The `render` command that makes a picture with these settings and samples a pixel.
    pub render_command: fn(&crate::scene::Scene, &LoadOptions, &Settings, u32) -> String,
    /// The flags that give this view, quoted as a link holds them.
    pub view_flags: fn(&crate::scene::Scene, &LoadOptions, &Settings) -> String,
    /// Where unsaved text and the edits of each scene are kept.
    pub store: crate::platform::Store,
    /// The files that came in a link.
    pub linked: load::Held,
}

/// Runs until the user quits. A broken scene opens, to be mended.
pub fn run(launch: Launch) -> Result<(), Box<dyn std::error::Error>> {
    #[cfg(not(target_family = "wasm"))]
    return window::run(launch);
    #[cfg(target_family = "wasm")]
    Err(format!("a page opens the viewer itself, not at {:?}", launch.path).into())
}
