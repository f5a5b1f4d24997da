//! The flags that decide a picture, and what each does to the settings.
//!
//! One struct stands behind the command line, a link, a copied command and an EXR's record. Clap
//! fills it from words, `between` from settings, and serde turns it into [`Overrides`].

mod between;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, value_parser};
use glam::{DVec3, Vec3};
use serde::{Serialize, Serializer};

use super::edits::{Edit, Editable};
use super::values::{self, Parsed};
use super::{Failure, Result, choices};
use crate::render::job::{self, Overrides};
use crate::render::{Channel, Environment, Mode, Settings, Tile, ToneMap};
use crate::scene::{Camera, Filtering, Light, Material, Projection, SamplePattern, TextureFilter};

/// What `--env` takes for the built-in sky.
pub const SKY: &str = "sky";

#[derive(Debug, Default, PartialEq, Args, Serialize)]
#[serde(rename_all = "kebab-case")]
#[command(next_help_heading = "Rendering")]
pub struct Flags {
    /// How to render
    #[arg(long, ignore_case = true)]
    #[serde(serialize_with = "choices::word")]
    mode: Option<Mode>,
    /// A part of the name of the adapter to use; `doctor` lists them
    #[arg(long, value_name = "NAME")]
    pub adapter: Option<String>,
    /// Find hits with the adapter's ray queries [default: on, where a GPU has them]
    #[arg(long, value_name = "on|off", value_parser = values::switch)]
    ray_queries: Option<bool>,
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    pub size: Option<[u32; 2]>,
    /// Render only this part of it, counted from the top left
    #[arg(long, value_name = "X,Y,W,H", value_parser = values::region)]
    region: Option<[u32; 4]>,
    /// Samples a pixel [default: 8 for ray, 64 for path and mlt]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=i64::from(job::MAX_SPP)))]
    pub spp: Option<u32>,
    /// Where they lie in the pixel; a grid rounds their number up to a square [default: sobol]
    #[arg(long, ignore_case = true)]
    #[serde(serialize_with = "choices::word")]
    pattern: Option<SamplePattern>,
    /// How texels are blended [default: nearest]
    #[arg(long, value_name = "FILTER", ignore_case = true)]
    #[serde(serialize_with = "choices::word")]
    texture_filter: Option<TextureFilter>,
    /// Read each image at the resolution that fits a sample's footprint
    #[arg(long, overrides_with = "no_mipmaps")]
    mipmaps: bool,
    /// Chooses the random numbers [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The longest path: 1 shows emitters, 2 adds direct light [default: 12]
    #[arg(long, value_name = "SEGMENTS", value_parser = value_parser!(u32).range(1..=1024))]
    max_depth: Option<u32>,
    /// Filter the noise out
    #[arg(long)]
    denoise: bool,
    /// Give the background alpha 0
    #[arg(long)]
    transparent: bool,
    /// Leave out shadows
    #[arg(long)]
    no_shadows: bool,
    /// Leave out mirror reflections
    #[arg(long)]
    no_reflections: bool,
    /// Leave out transmitted light
    #[arg(long)]
    no_refractions: bool,
    /// Leave out textures
    #[arg(long)]
    no_textures: bool,
    /// The chance that a Metropolis mutation is small: a voxel scene's I
    #[arg(long, value_name = "CHANCE", value_parser = single(values::fraction))]
    perturbation: Option<f32>,
    /// The share of Metropolis proposals that is spread evenly, lightening shadows: a voxel scene's J
    #[arg(long, value_name = "CHANCE", value_parser = single(values::fraction))]
    stratification: Option<f32>,
    #[command(flatten)]
    #[serde(flatten)]
    job: JobFlags,
    #[command(flatten)]
    #[serde(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    #[serde(flatten)]
    look: LookFlags,
    #[command(flatten)]
    #[serde(flatten)]
    display: DisplayFlags,
}

#[derive(Debug, Default, PartialEq, Args, Serialize)]
#[serde(rename_all = "kebab-case")]
#[command(next_help_heading = "Overriding a job")]
struct JobFlags {
    /// Keep shadows
    #[arg(long, overrides_with = "no_shadows")]
    shadows: bool,
    /// Keep mirror reflections
    #[arg(long, overrides_with = "no_reflections")]
    reflections: bool,
    /// Keep transmitted light
    #[arg(long, overrides_with = "no_refractions")]
    refractions: bool,
    /// Keep textures
    #[arg(long, overrides_with = "no_textures")]
    textures: bool,
    /// Use no mipmaps; trilinear becomes bilinear
    #[arg(long)]
    no_mipmaps: bool,
    /// Use no depth of field
    #[arg(long, conflicts_with_all = ["dof", "aperture", "focus"])]
    no_dof: bool,
}

#[derive(Debug, Default, PartialEq, Args, Serialize)]
#[serde(rename_all = "kebab-case")]
#[command(next_help_heading = "Camera")]
struct CameraFlags {
    /// Where the camera is
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    eye: Option<DVec3>,
    /// The point that it looks at
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    target: Option<DVec3>,
    /// Which way is up
    #[arg(long, value_name = "X,Y,Z", value_parser = values::direction, allow_hyphen_values = true)]
    up: Option<DVec3>,
    /// The vertical field of view
    #[arg(long, value_name = "DEGREES", value_parser = values::field_of_view)]
    fov: Option<f64>,
    /// A parallel view, this high in scene units or as high as the view is at the target
    #[arg(long, value_name = "HEIGHT", require_equals = true, value_parser = values::positive)]
    ortho: Option<Option<f64>>,
    /// Shift the view right and up, in halves of its height
    #[arg(long, value_name = "X,Y", value_parser = values::pair, allow_hyphen_values = true)]
    shift: Option<[f64; 2]>,
    /// Depth of field, with the file's lens if it has one
    #[arg(long)]
    dof: bool,
    /// The lens's diameter in scene units; implies --dof
    #[arg(long, value_name = "DIAMETER", value_parser = values::not_negative)]
    aperture: Option<f64>,
    /// The distance that is sharp; implies --dof
    #[arg(long, value_name = "DISTANCE", value_parser = values::positive)]
    focus: Option<f64>,
}

#[derive(Debug, Default, PartialEq, Args, Serialize)]
#[serde(rename_all = "kebab-case")]
#[command(next_help_heading = "Light and materials")]
struct LookFlags {
    /// The backdrop's linear colour
    #[arg(long, value_name = "R,G,B", value_parser = values::color)]
    background: Option<Vec3>,
    /// The ambient light's linear colour
    #[arg(long, value_name = "R,G,B", value_parser = values::color)]
    ambient: Option<Vec3>,
    /// An environment in place of both: the built-in sky, or a latitude-longitude .hdr or .exr
    #[arg(long, value_name = "sky|FILE")]
    #[serde(serialize_with = "lossy")]
    env: Option<PathBuf>,
    /// Multiplies the environment
    #[arg(long, value_name = "N", requires = "env", value_parser = single(values::not_negative))]
    env_strength: Option<f32>,
    /// Turns the environment about the up axis
    #[arg(long, value_name = "DEGREES", requires = "env", allow_hyphen_values = true)]
    #[arg(value_parser = single(values::number))]
    env_rotation: Option<f32>,
    /// Change a material, as in 3.color=1,0,0; `info --list` shows them
    #[arg(long, value_name = "WHICH.FIELD=VALUE", value_parser = edit::<Material>)]
    material: Vec<String>,
    /// Change a light, as in 0.strength=2
    #[arg(long, value_name = "WHICH.FIELD=VALUE", value_parser = edit::<Light>)]
    light: Vec<String>,
}

#[derive(Debug, Default, PartialEq, Args, Serialize)]
#[serde(rename_all = "kebab-case")]
#[command(next_help_heading = "Display (EXR and PFM stay linear, with no overlay)")]
struct DisplayFlags {
    /// Brighten or darken
    #[arg(long, value_name = "STOPS", value_parser = single(values::stops), allow_hyphen_values = true)]
    exposure: Option<f32>,
    /// How linear values become bytes
    #[arg(long, ignore_case = true)]
    #[serde(serialize_with = "choices::word")]
    tonemap: Option<ToneMap>,
    /// What a pixel shows
    #[arg(long, ignore_case = true)]
    #[serde(serialize_with = "choices::word")]
    channel: Option<Channel>,
    /// Draw the shapes' edges
    #[arg(long)]
    edges: bool,
    /// Draw a grid on the ground
    #[arg(long)]
    grid: bool,
}

fn set<T>(field: &mut T, flag: Option<T>) {
    if let Some(value) = flag {
        *field = value;
    }
}

/// A parser for a number that the settings hold in single precision.
fn single(parse: fn(&str) -> Parsed<f64>) -> impl Fn(&str) -> Parsed<f32> + Clone {
    move |text| parse(text).map(|value| value as f32)
}

/// A parser that checks an edit, and keeps its text.
fn edit<T: Editable>(text: &str) -> Parsed<String> {
    Edit::<T>::parse(text).map(|_| text.to_owned())
}

fn lossy<S: Serializer>(path: &Option<PathBuf>, out: S) -> std::result::Result<S::Ok, S::Error> {
    path.as_deref().map(Path::to_string_lossy).serialize(out)
}

/// Applies a pair of flags that switch one thing on and off.
fn switch(field: &mut bool, on: bool, off: bool) {
    *field = (*field || on) && !off;
}

impl Flags {
    pub fn sets_size(&self) -> bool {
        self.size.is_some()
    }

    /// Those that were given.
    pub fn given(&self) -> Overrides {
        Overrides::of(self)
    }

    /// The environment's picture file, if it has one.
    pub fn environment_file(&self) -> Option<&Path> {
        self.look.env.as_deref().filter(|&path| path != Path::new(SKY))
    }

    /// Reads the environment that the flags ask for.
    pub fn environment(&self) -> Result<Option<Environment>> {
        let read = |path| job::read_environment(path).map_err(|e| Failure::cannot("read", path, e));
        let image = self.environment_file().map(read).transpose()?.map(Arc::new);
        Ok(self.look.env.is_some().then(|| Environment {
            image,
            path: self.environment_file().map(Path::to_owned),
            strength: self.look.env_strength.unwrap_or(1.0),
            rotation: self.look.env_rotation.unwrap_or(0.0),
        }))
    }

    /// Applies every flag that fits the scene, and names the first that does not.
    pub fn apply(
        &self,
        environment: Option<&Environment>,
        settings: &mut Settings,
    ) -> std::result::Result<(), String> {
        set(&mut settings.mode, self.mode);
        set(&mut settings.size, self.size);
        set(&mut settings.seed, self.seed);
        settings.ray_queries = self.ray_queries.or(settings.ray_queries);
        set(&mut settings.max_depth, self.max_depth.map(Some));
        set(&mut settings.metropolis.perturbation, self.perturbation);
        set(&mut settings.metropolis.stratification, self.stratification);
        settings.transparent |= self.transparent;
        set(&mut settings.sampling.pattern, self.pattern);
        set(&mut settings.sampling.count, self.spp.map(Some));
        let (terms, job) = (&mut settings.terms, &self.job);
        switch(&mut terms.shadows, job.shadows, self.no_shadows);
        switch(&mut terms.reflections, job.reflections, self.no_reflections);
        switch(&mut terms.refractions, job.refractions, self.no_refractions);
        switch(&mut terms.textures, job.textures, self.no_textures);
        switch(&mut settings.depth_of_field, self.camera.wants_depth_of_field(), job.no_dof);

        set(&mut settings.environment, environment.cloned().map(Some));
        set(&mut settings.look.background, self.look.background);
        set(&mut settings.look.ambient, self.look.ambient);

        set(&mut settings.channel, self.display.channel);
        set(&mut settings.finish.exposure, self.display.exposure);
        set(&mut settings.finish.tone_map, self.display.tonemap);
        settings.finish.denoise |= self.denoise;
        settings.finish.edges |= self.display.edges;
        settings.finish.grid |= self.display.grid;

        let mut outcome = self.camera.apply(&mut settings.camera).and(self.crop(settings));
        outcome = outcome.and(self.filter(&mut settings.filtering));
        for edit in &self.look.material {
            outcome = outcome.and(Edit::parse(edit)?.apply(&mut settings.look.materials));
        }
        for edit in &self.look.light {
            outcome = outcome.and(Edit::parse(edit)?.apply(&mut settings.look.lights));
        }
        outcome
    }

    fn filter(&self, filtering: &mut Filtering) -> std::result::Result<(), String> {
        let is = |filter| self.texture_filter == Some(filter);
        if is(TextureFilter::Trilinear) && self.job.no_mipmaps {
            return Err("trilinear filtering needs mipmaps".into());
        }
        set(&mut filtering.filter, self.texture_filter);
        // To ask for the nearest texel alone is to ask for no filtering.
        let off = self.job.no_mipmaps || (is(TextureFilter::Nearest) && !self.mipmaps);
        switch(&mut filtering.mipmaps, self.mipmaps || is(TextureFilter::Trilinear), off);
        if !filtering.mipmaps && filtering.filter == TextureFilter::Trilinear {
            filtering.filter = TextureFilter::Bilinear;
        }
        Ok(())
    }

    fn crop(&self, settings: &mut Settings) -> std::result::Result<(), String> {
        let Some([left, top, width, height]) = self.region else { return Ok(()) };
        let region = Tile { origin: [left, top], size: [width, height] };
        let [width, height] = settings.size;
        if region.origin[0] + region.size[0] > width || region.origin[1] + region.size[1] > height {
            return Err(format!("--region reaches outside the {width}x{height} picture"));
        }
        settings.tile = Some(region);
        Ok(())
    }
}

impl CameraFlags {
    /// The lens that `--dof` gives a camera with none, as a share of the target's distance.
    const APERTURE: f64 = 0.025;

    fn wants_depth_of_field(&self) -> bool {
        self.dof || self.aperture.is_some() || self.focus.is_some()
    }

    fn apply(&self, camera: &mut Camera) -> std::result::Result<(), String> {
        if self.fov.is_some() && matches!(self.ortho, Some(Some(_))) {
            return Err("--fov has no effect on a parallel view whose height is given".into());
        }
        if self.eye.is_some() || self.target.is_some() {
            let (eye, target) =
                (self.eye.unwrap_or(camera.eye), self.target.unwrap_or(camera.target));
            if eye == target {
                return Err("the eye and the target are the same point".into());
            }
            (camera.eye, camera.target, camera.clip) = (eye, target, None);
        }
        set(&mut camera.up, self.up);
        set(&mut camera.window.translation, self.shift.map(Into::into));
        set(&mut camera.projection, self.fov.map(|fov| Projection::Perspective { fov }));
        if let Some(height) = self.ortho {
            let height = height.unwrap_or(match camera.projection {
                Projection::Perspective { fov } => {
                    2.0 * camera.distance() * (fov.to_radians() / 2.0).tan()
                }
                Projection::Orthographic { height } => height,
            });
            camera.projection = Projection::Orthographic { height };
        }
        if self.wants_depth_of_field() && camera.aperture == 0.0 {
            camera.aperture = Self::APERTURE * camera.distance();
        }
        set(&mut camera.aperture, self.aperture);
        set(&mut camera.focus, self.focus.map(Some));
        Ok(())
    }
}
