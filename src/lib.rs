//! A GPU viewer and renderer for classic ray-tracing scene files.
//!
//! [`Scene`] reads a file, says what it holds, renders it to pixels and exports it. [`Renderer`]
//! renders one progressively on a wgpu device of yours. [`run`] is the command line.
//!
//! ```no_run
//! use scenelens::{Mode, Options, Scene};
//!
//! let scene = Scene::load("chess.xml")?;
//! let picture = scene.render(&Options::default().mode(Mode::Path).samples(64).denoise(true))?;
//! assert_eq!([picture.width, picture.height], scene.size());
//! scene.export("chess.glb")?;
//! # Ok::<(), scenelens::Error>(())
//! ```

#![warn(missing_docs)]
#![cfg_attr(not(feature = "app"), allow(dead_code, unused_imports))]

mod accel;
#[cfg(feature = "app")]
mod cli;
#[cfg(feature = "app")]
mod diagnosis;
mod export;
mod extras;
mod formats;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(feature = "app")]
mod gpu;
mod layout;
#[cfg(feature = "app")]
mod library;
mod limits;
mod output;
mod picture;
#[cfg(feature = "app")]
mod platform;
#[cfg(feature = "app")]
mod render;
mod scene;
mod source;
mod tessellate;
#[cfg(feature = "app")]
mod viewer;

#[cfg(feature = "app")]
pub use cli::run;
#[cfg(feature = "app")]
pub use library::{Error, Image, Mode, Options, Renderer, Scene};
/// The release of wgpu whose devices and textures [`Renderer`] takes.
#[cfg(feature = "app")]
pub use wgpu;
