//! Flags that would have no effect. They are refused, except for those that a script may well give
//! to every mode or output in turn, which get a warning.

use super::arguments::{Input, Render};
use super::{Failure, Result, terminal};
use crate::formats::Format;
use crate::render::job::{FileKind, Overrides};
use crate::render::{Mode, Settings};
use crate::source::LoadOptions;

/// The flags that change only how a picture is shown.
pub const DISPLAY: &str = "exposure tonemap edges grid";
const METROPOLIS: &str = "perturbation stratification";

/// Says which of the flags in `names` were given, if any, and why they have no effect.
fn complaint(given: &Overrides, names: &str, reason: &str) -> Option<String> {
    let names = Vec::from_iter(names.split(' ').filter(|name| given.has(name)));
    (!names.is_empty()).then(|| format!("--{} would have no effect: {reason}", names.join(", --")))
}

pub fn refuse(given: &Overrides, names: &str, reason: &str) -> Result {
    complaint(given, names, reason).map_or(Ok(()), |complaint| Err(Failure::Usage(complaint)))
}

pub fn in_reading(format: &Format, options: &LoadOptions) -> Result {
    let given = Overrides::of(&Input::of(options));
    let reason = format!("the scene's format is {}", format.name);
    let takers = [
        ("define", "scn rayshade pov voxel mitsuba"),
        ("preprocess", "scn rayshade"),
        ("view", "gltf radiance mitsuba"),
    ];
    let mut idle = takers.iter().filter(|(_, all)| !all.split(' ').any(|name| name == format.name));
    idle.try_for_each(|(flag, _)| refuse(&given, flag, &reason))
}

pub fn in_explain(given: &Overrides) -> Result {
    for (name, only) in [("mode", "ray"), ("channel", "shaded")] {
        if given.get::<String>(name).is_some_and(|own| own != only) {
            refuse(given, name, &format!("`explain` shows only --{name} {only}"))?;
        }
    }
    if given.get("spp") != Some(1) {
        refuse(given, "spp", "`explain` shows one sample")?;
    }
    let names = format!("region denoise transparent {METROPOLIS} {DISPLAY}");
    refuse(given, &names, "`explain` shows the linear colour of one pixel's rays")
}

pub fn in_render(arguments: &Render, settings: &Settings, kind: FileKind) -> Result {
    let mut given = arguments.flags.given();
    if let Some(time) = arguments.time {
        given.set("time", time.as_secs_f64());
    }
    // At 0, each asks for what the other modes do anyway.
    for name in METROPOLIS.split(' ').filter(|name| given.get(name) != Some(0)) {
        if settings.mode != Mode::Mlt {
            refuse(&given, name, "only --mode mlt mutates paths")?;
        }
    }
    let is_replaced = given.get::<Mode>("mode").is_some_and(|mode| mode != settings.mode);
    let cases = [
        (is_replaced, "mode", "a voxel scene has no ray mode, and is path traced"),
        (
            settings.is_raster(),
            "spp time seed pattern max-depth denoise ray-queries dof aperture focus",
            "this picture is rasterized in one pass",
        ),
        (settings.mode == Mode::Mlt, "pattern", "Metropolis places its own samples"),
        (settings.environment.is_some(), "background ambient", "--env replaces both"),
        (kind.is_linear(), DISPLAY, "EXR and PFM stay linear, with no overlay"),
    ];
    let holding = cases.into_iter().filter(|case| case.0);
    holding
        .filter_map(|(_, names, reason)| complaint(&given, names, reason))
        .for_each(terminal::warn);
    Ok(())
}
