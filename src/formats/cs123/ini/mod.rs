//! The course's `.ini` jobs: a scene's name, and how a student's tracer is to render it.

mod syntax;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use crate::formats::{Likeness, detect};
use crate::limits;
use crate::scene::{Builder, Filtering, RenderOptions, SamplePattern, TextureFilter};
use crate::source::{Diagnostic, Loader, Result, Source, suggestion};
use syntax::{Entry, entries};

/// Each section's keys, with those that change no picture.
#[rustfmt::skip]
const KEYS: [(&str, &[&str]); 4] = [
    ("IO", &["scene", "output"]),
    ("Canvas", &["width", "height"]),
    ("Feature", &[
        "shadows", "reflect", "refract", "texture", "texture-filter", "mipmapping", "super-sample",
        "depthoffield", "parallel", "acceleration", "post-process", "num-samples",
    ]),
    ("Settings", &[
        "maximum-recursive-depth", "samples-per-pixel", "super-sampler-pattern",
        "only-render-normals",
    ]),
];

const FILTERS: [(&str, TextureFilter); 5] = [
    ("nearest", TextureFilter::Nearest),
    ("bilinear", TextureFilter::Bilinear),
    ("trilinear", TextureFilter::Trilinear),
    // Before 2025 it was a switch.
    ("false", TextureFilter::Nearest),
    ("true", TextureFilter::Bilinear),
];

const PATTERNS: [(&str, SamplePattern); 3] = [
    ("grid", SamplePattern::Grid),
    ("random", SamplePattern::Random),
    ("stratified", SamplePattern::Stratified),
];

/// What `super-sample` takes when the job gives no count.
const USUAL_SAMPLES: u32 = 4;
const MOST_SAMPLES: u32 = 1 << 24;
/// As deep as ray mode goes.
const DEEPEST: u32 = 32;

pub fn recognise(source: &Source) -> Likeness {
    const LARGEST_JOB: usize = 1 << 16;
    if source.bytes.len() > LARGEST_JOB || source.is_binary() {
        return Likeness::None;
    }
    let opens_io =
        |line: &str| line.trim().get(..4).is_some_and(|s| s.eq_ignore_ascii_case("[IO]"));
    let names_scene = || entries(source).flatten().any(|entry| entry.is("IO", "scene"));
    match source.text().lines().any(opens_io) && names_scene() {
        true => Likeness::Certain,
        false => Likeness::None,
    }
}

pub fn read(loader: &mut Loader, source: &Source) -> Result<Builder> {
    let job = Job::parse(loader, source)?;
    let named =
        job.get("IO", "scene").filter(|entry| !entry.value.is_empty()).ok_or_else(|| {
            Diagnostic::about(&source.path, "expected `scene = FILE` in the section `[IO]`")
        })?;
    let (mut recipe, size, depth) = (job.recipe()?, job.size()?, job.depth(loader)?);

    let scene = loader.open(named.value, source, named.offset())?;
    let format = detect::format(&scene, None)?;
    if format.name == super::INI.name {
        return Err(named.error("expected a scene, but this names a job"));
    }
    let mut builder = (format.read)(loader, &scene)?;
    detect::confirm(format, &scene, &builder)?;

    let output = job.get("IO", "output").filter(|entry| !entry.value.is_empty());
    recipe.their_picture =
        output.map(|output| project_root(source, &scene, named.value).join(route(output.value)));
    builder.recipe = recipe;
    builder.size = size.or(builder.size);
    builder.conventions.mirror_depth = depth.unwrap_or(builder.conventions.mirror_depth);
    Ok(builder)
}

/// The entries that mean something, one for each key.
struct Job<'a> {
    source: &'a Source,
    entries: Vec<Entry<'a>>,
}

impl<'a> Job<'a> {
    fn parse(loader: &mut Loader, source: &'a Source) -> Result<Self> {
        let mut known: Vec<Entry> = Vec::new();
        for entry in entries(source) {
            let entry = entry?;
            let keys = KEYS.iter().flat_map(|(section, keys)| keys.iter().map(|&k| (*section, k)));
            let hint = match keys.clone().find(|(_, key)| key.eq_ignore_ascii_case(entry.key)) {
                Some((section, key)) if entry.is(section, key) => {
                    known.retain(|earlier| !earlier.is(section, key));
                    known.push(entry);
                    continue;
                }
                Some((section, _)) => format!("; it belongs in `[{section}]`"),
                None => suggestion(entry.key, keys.map(|(_, key)| key)),
            };
            let Entry { section, key, .. } = entry;
            let message = format!("`{key}` means nothing in `[{section}]` and is ignored{hint}");
            loader.warn(source, source.offset_of(key), message);
        }
        Ok(Self { source, entries: known })
    }

    fn get(&self, section: &str, key: &str) -> Option<Entry<'a>> {
        self.entries.iter().copied().find(|entry| entry.is(section, key))
    }

    /// A switch that is absent is off.
    fn switch(&self, section: &str, key: &str) -> Result<bool> {
        self.get(section, key).map_or(Ok(false), |entry| entry.switch())
    }

    fn recipe(&self) -> Result<RenderOptions> {
        let feature = |key| self.switch("Feature", key);
        let (pattern, samples) =
            if feature("super-sample")? { self.sampling()? } else { (SamplePattern::Grid, 1) };
        Ok(RenderOptions {
            shadows: feature("shadows")?,
            reflections: feature("reflect")?,
            refractions: feature("refract")?,
            textures: feature("texture")?,
            depth_of_field: feature("depthoffield")?,
            normals: self.switch("Settings", "only-render-normals")?,
            filtering: self.filtering()?,
            pattern,
            samples: Some(samples),
            ..RenderOptions::default()
        })
    }

    fn sampling(&self) -> Result<(SamplePattern, u32)> {
        let pattern = self.get("Settings", "super-sampler-pattern");
        let samples = self.get("Settings", "samples-per-pixel");
        Ok((
            pattern.map_or(Ok(SamplePattern::Grid), |entry| entry.choice(&PATTERNS))?,
            samples.map_or(Ok(USUAL_SAMPLES), |entry| entry.whole_number(1, MOST_SAMPLES))?,
        ))
    }

    fn filtering(&self) -> Result<Filtering> {
        let mipmaps = self.switch("Feature", "mipmapping")?;
        let Some(entry) = self.get("Feature", "texture-filter") else {
            return Ok(Filtering { mipmaps, ..Filtering::default() });
        };
        match entry.choice(&FILTERS)? {
            TextureFilter::Trilinear if !mipmaps => {
                Err(entry.error("trilinear filtering needs `mipmapping = true`"))
            }
            filter => Ok(Filtering { filter, mipmaps }),
        }
    }

    fn size(&self) -> Result<Option<[u32; 2]>> {
        let side = |entry: Entry| entry.whole_number(1, limits::IMAGE_SIDE.most as u32);
        match ["width", "height"].map(|key| self.get("Canvas", key)) {
            [None, None] => Ok(None),
            [Some(width), Some(height)] => {
                let size = [side(width)?, side(height)?];
                limits::IMAGE_PIXELS.check(size[0] * size[1]).map_err(|e| height.error(e))?;
                Ok(Some(size))
            }
            [Some(lone), None] | [None, Some(lone)] => {
                Err(lone.error("expected both `width` and `height` in `[Canvas]`"))
            }
        }
    }

    fn depth(&self, loader: &mut Loader) -> Result<Option<u32>> {
        let Some(entry) = self.get("Settings", "maximum-recursive-depth") else { return Ok(None) };
        let depth = entry.whole_number(0, i32::MAX as u32)?;
        if depth > DEEPEST {
            loader.warn(self.source, entry.offset(), format!("rays go at most {DEEPEST} deep"));
        }
        Ok(Some(depth.min(DEEPEST)))
    }
}

/// A path as either kind of system writes it.
fn route(name: &str) -> PathBuf {
    name.replace('\\', "/").trim_start_matches("./").into()
}

/// The folder that the job is run from: the one in which `name` leads to the scene. For a scene
/// that was found some other way, the job's own.
fn project_root<'a>(job: &'a Source, scene: &'a Source, name: &str) -> &'a Path {
    let folded = |path: &Path| PathBuf::from(path.to_string_lossy().to_lowercase());
    let route = route(name);
    let leads_there = route.is_relative() && folded(&scene.path).ends_with(folded(&route));
    let root = scene.path.ancestors().nth(route.components().count()).filter(|_| leads_there);
    root.or(job.path.parent()).unwrap_or(Path::new(""))
}
