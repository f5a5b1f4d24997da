//! A view of a scene, as a link, a copied command and an EXR's record hold it.

use std::path::Path;

use serde::Serialize;

use super::arguments::Input;
use super::flags::Flags;
use super::{shell, unused};
use crate::render::Settings;
use crate::render::job::Overrides;
use crate::scene::{SamplePattern, Scene};
use crate::source::LoadOptions;

fn overrides(scene: &Scene, load: &LoadOptions, settings: &Settings) -> Overrides {
    #[derive(Serialize)]
    struct Both {
        #[serde(flatten)]
        input: Input,
        #[serde(flatten)]
        flags: Flags,
    }
    Overrides::of(&Both { input: Input::of(load), flags: Flags::between(scene, settings) })
}

/// The flags that give this view, quoted for a POSIX shell.
pub fn flags(scene: &Scene, load: &LoadOptions, settings: &Settings) -> String {
    overrides(scene, load, settings).as_flags(shell::posix)
}

/// The settings that decide a render's samples.
pub fn sampling(scene: &Scene, load: &LoadOptions, settings: &Settings) -> Overrides {
    let mut overrides = overrides(scene, load, settings).without_paths();
    unused::DISPLAY.split(' ').for_each(|name| overrides.remove(name));
    // Any other pattern is laid out for its number of samples, and cannot be extended.
    if settings.pattern() != SamplePattern::Sobol {
        overrides.set("spp", settings.samples(scene));
    }
    overrides
}

/// A command for a POSIX shell that renders this picture.
pub fn render_command(scene: &Scene, load: &LoadOptions, settings: &Settings, spp: u32) -> String {
    let mut overrides = overrides(scene, load, settings);
    if !settings.is_raster() {
        overrides.set("spp", spp.max(1));
    }
    let (file, picture) = (scene.files.first().cloned().unwrap_or_default(), picture_name(scene));
    let [file, picture] =
        [&file, Path::new(&picture)].map(|path| shell::posix(&shell::operand(path)).into_owned());
    format!("scenelens render {file} -o {picture} {}", overrides.as_flags(shell::posix))
}

/// [`render_command`], for the shell of the user's system.
pub fn local_command(scene: &Scene, load: &LoadOptions, settings: &Settings, spp: u32) -> String {
    let command = render_command(scene, load, settings, spp);
    if crate::platform::is_windows() { shell::for_windows(&command) } else { command }
}

/// The suffix keeps it apart from a texture or a student's picture that is named after the scene.
pub fn picture_name(scene: &Scene) -> String {
    let stem = scene.files.first().and_then(|file| file.file_stem()).unwrap_or_default();
    format!("{}-render.png", stem.to_string_lossy().trim_start_matches("bundled:"))
}
