//! Everything that decides a picture. Flags, keys and the panel all set this one struct.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Picture;
use crate::scene::{Camera, Filtering, Lighting, Look, NodeId, SamplePattern, Scene};

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub mode: Mode,
    /// The whole picture's, in pixels.
    pub size: [u32; 2],
    /// The part of the picture to render; `None` for all of it.
    pub tile: Option<Tile>,
    /// It stands in for a larger picture while the camera moves.
    pub draft: Option<Draft>,
    pub camera: Camera,
    pub depth_of_field: bool,
    /// The scene's materials and lights, as the user has edited them.
    pub look: Look,
    /// Replaces both the background and the ambient light.
    pub environment: Option<Environment>,
    pub seed: u64,
    /// The most segments in a path: 1 shows emitters, 2 adds direct light. `None` for the default.
    pub max_depth: Option<u32>,
    pub terms: Terms,
    pub filtering: Filtering,
    pub sampling: Sampling,
    /// The background gets alpha 0.
    pub transparent: bool,
    pub metropolis: Metropolis,
    /// Whether the hardware finds the hits; `None` for wherever that is faster.
    pub ray_queries: Option<bool>,
    /// Anything but `Shaded` is drawn by the rasterizer, whatever the mode.
    pub channel: Channel,
    /// A change here keeps the samples.
    pub finish: Finish,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mode {
    /// Rasterized, with the scene's lights and textures
    Preview,
    /// The preview's edges
    Wireframe,
    /// Whitted ray tracing by the format's own equation
    Ray,
    /// Progressive path tracing
    Path,
    /// Metropolis light transport; converges to `path`
    Mlt,
}

/// A rectangle of pixels, counted from the top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tile {
    pub origin: [u32; 2],
    pub size: [u32; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Draft {
    pub full_size: [u32; 2],
    /// A traced draft is brought to the full size, by the full picture's depths and normals.
    pub upsampled: bool,
}

#[derive(Clone, Debug)]
pub struct Environment {
    /// A latitude-longitude map whose top row is straight up; `None` for the built-in sky.
    pub image: Option<Arc<Picture>>,
    /// The file that `image` was read from.
    pub path: Option<PathBuf>,
    pub strength: f32,
    /// About the up axis, in degrees.
    pub rotation: f32,
}

/// The terms of the lighting equation that are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    pub shadows: bool,
    pub reflections: bool,
    pub refractions: bool,
    pub textures: bool,
}

/// Where a pixel's samples lie, in ray mode and path mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sampling {
    pub pattern: SamplePattern,
    /// The samples that it is laid out for; `None` for the file's or the mode's.
    pub count: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Metropolis {
    /// The chance that a mutation is a small one. At 0 every sample is independent.
    pub perturbation: f32,
    /// The share of proposals that is rationed evenly among the pixels. Above 0 it is a bias.
    pub stratification: f32,
}

/// What a pixel shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Channel {
    #[default]
    Shaded,
    Normal,
    Depth,
    Uv,
}

/// What is done to the samples on their way to the screen or a file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Finish {
    pub denoise: bool,
    /// Path mode and Metropolis blend in the view before this one, until they have this many samples.
    pub history: u32,
    /// In stops. Like the tone map and the overlays, it leaves linear pictures alone.
    pub exposure: f32,
    pub tone_map: ToneMap,
    /// Draws the shapes' edges over the picture.
    pub edges: bool,
    /// Draws a grid on the ground.
    pub grid: bool,
    /// The instance to outline: the nodes from the root down to it. Empty for none.
    pub selection: Vec<NodeId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ToneMap {
    /// The format's own display curve
    #[default]
    Format,
    Srgb,
    Agx,
    /// Luminance as colour, with a legend.
    FalseColor,
}

impl Settings {
    /// The file's own view, in the mode that `render` uses for it.
    pub fn for_scene(scene: &Scene) -> Self {
        let (mode, [perturbation, stratification]) = match (&scene.voxels, scene.lighting) {
            (Some(voxels), _) => (Mode::Mlt, [voxels.perturbation, voxels.stratification]),
            (None, Lighting::Emitters | Lighting::Photometric) => (Mode::Path, [0.9, 0.0]),
            (None, _) if scene.recipe.global_illumination => (Mode::Path, [0.9, 0.0]),
            (None, _) => (Mode::Ray, [0.9, 0.0]),
        };
        let recipe = &scene.recipe;
        Self {
            mode,
            size: scene.size,
            tile: None,
            draft: None,
            camera: scene.camera,
            depth_of_field: recipe.depth_of_field,
            look: scene.look.clone(),
            environment: None,
            seed: 0,
            max_depth: None,
            terms: Terms {
                shadows: recipe.shadows,
                reflections: recipe.reflections,
                refractions: recipe.refractions,
                textures: recipe.textures,
            },
            filtering: recipe.filtering,
            sampling: Sampling { pattern: recipe.pattern, count: None },
            transparent: false,
            metropolis: Metropolis { perturbation, stratification },
            ray_queries: None,
            channel: if recipe.normals { Channel::Normal } else { Channel::Shaded },
            finish: Finish::default(),
        }
    }

    /// The scene's own settings for a picture of another size, which a fitted camera must suit.
    pub fn at_size(scene: &Scene, size: Option<[u32; 2]>) -> Self {
        let size = size.unwrap_or(scene.size);
        Self { size, camera: scene.camera_for(size), ..Self::for_scene(scene) }
    }

    /// The pattern that is really used: the rasterizer and Metropolis place their own samples.
    pub fn pattern(&self) -> SamplePattern {
        match self.is_raster() || self.mode == Mode::Mlt {
            true => SamplePattern::Sobol,
            false => self.sampling.pattern,
        }
    }

    /// Samples a pixel in a finished picture, unless a time sets the limit.
    pub fn samples(&self, scene: &Scene) -> u32 {
        let mode = self.mode.on(scene);
        let own = if mode == Mode::Ray { scene.recipe.samples } else { scene.recipe.path_samples };
        let count = self.sampling.count.or(own);
        if self.is_raster() {
            1
        } else {
            self.pattern().rounded(count.unwrap_or(mode.default_spp()))
        }
    }

    /// The pixels that are rendered.
    pub fn region(&self) -> Tile {
        self.tile.unwrap_or(Tile { origin: [0, 0], size: self.size })
    }

    /// That of the picture that it is a draft of, or else its own.
    pub fn full_size(&self) -> [u32; 2] {
        self.draft.map_or(self.size, |draft| draft.full_size)
    }

    pub fn upsampled_size(&self) -> Option<[u32; 2]> {
        self.draft.filter(|draft| draft.upsampled && !self.is_raster()).map(|draft| draft.full_size)
    }

    /// That of the pictures that a renderer makes.
    pub fn developed_size(&self) -> [u32; 2] {
        self.upsampled_size().unwrap_or(self.region().size)
    }

    /// Whether `other` shows the same light, perhaps from elsewhere or by other samples.
    pub fn shows_light_of(&self, other: &Self) -> bool {
        let Self { size, draft, camera, seed, sampling, .. } = *other;
        let transport = |mode| matches!(mode, Mode::Path | Mode::Mlt);
        let mode =
            if transport(self.mode) && transport(other.mode) { other.mode } else { self.mode };
        let finish = other.finish.clone();
        *other == Self { mode, size, draft, camera, seed, sampling, finish, ..self.clone() }
    }

    pub fn aspect(&self) -> f64 {
        f64::from(self.size[0]) / f64::from(self.size[1])
    }

    /// Whether the picture takes in the view before it, and is kept for the next.
    pub fn has_history(&self) -> bool {
        let is_path = !self.is_classic();
        let is_flat = self.camera.traced_panorama().is_none();
        is_path && is_flat && self.finish.history > 0 && self.tile.is_none() && !self.transparent
    }

    /// Whether the picture has direct light only, by the format's own equation.
    pub fn is_classic(&self) -> bool {
        self.is_raster() || self.mode == Mode::Ray
    }

    /// Whether the picture is drawn in one pass by the rasterizer.
    pub fn is_raster(&self) -> bool {
        matches!(self.mode, Mode::Preview | Mode::Wireframe) || self.channel != Channel::Shaded
    }
}

impl Mode {
    pub const ALL: [Self; 5] = [Self::Preview, Self::Wireframe, Self::Ray, Self::Path, Self::Mlt];

    pub fn name(self) -> &'static str {
        match self {
            Self::Preview => "preview",
            Self::Wireframe => "wireframe",
            Self::Ray => "ray",
            Self::Path => "path",
            Self::Mlt => "mlt",
        }
    }

    /// Samples a pixel, when the user gives neither a count nor a time.
    pub fn default_spp(self) -> u32 {
        match self {
            Self::Preview | Self::Wireframe => 1,
            Self::Ray => 8,
            Self::Path | Self::Mlt => 64,
        }
    }

    /// The mode that really renders `scene`: a voxel scene has no ray mode.
    pub fn on(self, scene: &Scene) -> Self {
        if self == Self::Ray && scene.voxels.is_some() { Self::Path } else { self }
    }
}

impl Finish {
    pub fn has_overlays(&self) -> bool {
        self.edges || self.grid || !self.selection.is_empty()
    }
}

impl Terms {
    pub const ALL: Self =
        Self { shadows: true, reflections: true, refractions: true, textures: true };
}

impl Sampling {
    /// One sample, at the pixel's centre.
    pub const CENTRE: Self = Self { pattern: SamplePattern::Grid, count: Some(1) };
}

impl Tile {
    pub fn pixels(self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.size[1])
    }

    /// Just past its last pixel.
    fn end(self) -> [u32; 2] {
        [0, 1].map(|axis| self.origin[axis].saturating_add(self.size[axis]))
    }

    pub fn contains(self, pixel: [u32; 2]) -> bool {
        (0..2).all(|i| (self.origin[i]..self.end()[i]).contains(&pixel[i]))
    }

    pub fn holds(self, other: Self) -> bool {
        (0..2).all(|i| self.origin[i] <= other.origin[i] && other.end()[i] <= self.end()[i])
    }

    pub fn meets(self, other: Self) -> bool {
        (0..2).all(|i| self.origin[i] < other.end()[i] && other.origin[i] < self.end()[i])
    }

    pub fn union(self, other: Self) -> Self {
        let origin = [0, 1].map(|i| self.origin[i].min(other.origin[i]));
        Self { origin, size: [0, 1].map(|i| self.end()[i].max(other.end()[i]) - origin[i]) }
    }

    /// Its pixels' places in the whole picture, row by row.
    pub fn places(self) -> impl Iterator<Item = [u32; 2]> {
        let ([left, top], [right, bottom]) = (self.origin, self.end());
        (top..bottom).flat_map(move |y| (left..right).map(move |x| [x, y]))
    }

    /// Where a place comes among [`Self::places`].
    pub fn index_of(self, [x, y]: [u32; 2]) -> usize {
        (y - self.origin[1]) as usize * self.size[0] as usize + (x - self.origin[0]) as usize
    }
}

impl Environment {
    /// Images are compared by identity: they are large, and never edited.
    pub fn has_image_of(&self, other: &Self) -> bool {
        self.image.as_ref().map(Arc::as_ptr) == other.image.as_ref().map(Arc::as_ptr)
    }
}

impl PartialEq for Environment {
    fn eq(&self, other: &Self) -> bool {
        self.has_image_of(other)
            && (self.strength, self.rotation) == (other.strength, other.rotation)
    }
}
