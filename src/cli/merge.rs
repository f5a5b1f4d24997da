//! `scenelens merge`

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use super::{Failure, Result, terminal, values};
use crate::output;
use crate::render::ToneMap;
use crate::render::job::{FileKind, Merger, Part};

#[derive(Debug, Args)]
pub struct Merge {
    /// Renders of one scene with the same flags, but for --seed, --region, --spp and --time
    #[arg(value_name = "PART.exr", required = true)]
    parts: Vec<PathBuf>,
    /// The picture: .exr, .pfm, .png, .jpg or .ppm
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Brighten or darken a picture of bytes
    #[arg(long, value_name = "STOPS", value_parser = values::stops, allow_hyphen_values = true)]
    exposure: Option<f64>,
    /// Show it by the sRGB curve, and not by that of the scene's format
    #[arg(long)]
    srgb: bool,
    /// Print the samples as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(Merge { parts: paths, output, exposure, srgb, json }: &Merge) -> Result {
    let kind = FileKind::of(output).map_err(|cause| Failure::Usage(cause.to_string()))?;
    if kind.is_linear() && (exposure.is_some() || *srgb) {
        let cause = "EXR and PFM stay linear, so they take neither --exposure nor --srgb";
        return Err(Failure::Usage(cause.into()));
    }
    let cannot_write = |cause| Failure::cannot("write", output, cause);
    if paths.iter().any(|path| output::same_file(path, output)) {
        return Err(Failure::cannot("write", output, "it is one of the parts"));
    }
    output::check_writable(output).map_err(cannot_write)?;

    let refuse = |path: &Path, cause: String| Failure::cannot("merge", path, cause);
    let mut parts: Vec<Part> = Vec::new();
    for path in paths {
        let part = Part::read(path).map_err(|cause| refuse(path, cause))?;
        let conflict = parts.first().and_then(|first| first.identity.conflict(&part.identity));
        if let Some(conflict) = conflict {
            return Err(refuse(path, format!("beside {}, {conflict}", paths[0].display())));
        }
        for (earlier, name) in parts.iter().zip(paths) {
            if let Some(seed) = earlier.common_seed(&part) {
                let cause =
                    format!("{} has the same pixels with the same seed, {seed}", name.display());
                return Err(refuse(path, cause));
            }
        }
        parts.push(part);
    }
    let identity = &parts[0].identity;
    if identity.has_file(output) {
        return Err(Failure::cannot("write", output, "it is one of the scene's files"));
    }
    let mut merger = Merger::new(&parts);
    for (path, part) in paths.iter().zip(&parts) {
        merger.add(path, part).map_err(|cause| refuse(path, cause))?;
    }
    if let Some([x, y]) = merger.gap() {
        return Err(Failure::Other(format!("a part is missing: none has the pixel {x},{y}")));
    }

    let (region, progress) = (merger.region, merger.progress());
    if region != parts[0].whole {
        let region = values::spell([region.origin, region.size].concat());
        terminal::warn(format_args!("the parts cover only the region {region}"));
    }
    if parts.iter().any(|part| part.identity.release != identity.release) {
        terminal::warn(
            "some parts are from an older release, which may draw the scene differently",
        );
    }
    if identity.settings.has("denoise") && parts.len() > 1 {
        terminal::warn("each part was denoised by itself, so seams or blur may remain");
    }
    let tone_map = if *srgb { ToneMap::Srgb } else { ToneMap::Format };
    let display = (exposure.unwrap_or(0.0) as f32, tone_map);
    if let Some(kept) = merger.write(output, &parts, display).map_err(cannot_write)? {
        terminal::warn(format_args!("{}: {kept}", output.display()));
    }
    if !json {
        return Ok(());
    }
    terminal::answer(json!({
        "parts": parts.len(),
        "size": region.size,
        "spp": progress.spp,
        "samples": progress.samples,
    }))
}
