//! The scene as plain data. Every reader makes one; every renderer and exporter takes one.

mod bounds;
mod builder;
mod camera;
pub mod closure;
mod cloud;
pub mod color;
mod environment;
pub mod fields;
mod filter;
mod fog;
mod graph;
mod inputs;
mod light;
mod material;
mod medium;
mod mesh;
mod names;
pub mod octree;
mod principled;
mod quadric;
mod recipe;
mod shape;
mod stand_in;
pub mod texture;
pub mod voxels;
pub mod wire;

use std::path::PathBuf;
use std::sync::Arc;

use glam::{DVec3, Vec3};
use serde::{Deserialize, Serialize};

pub use bounds::Bounds;
pub use builder::Builder;
pub use camera::{Camera, CurvedFilm, Panorama, Projection};
pub use cloud::Cloud;
pub use environment::EnvironmentMap;
pub use filter::PixelFilter;
pub use fog::{Fog, FogProfile};
pub use graph::{Content, Node, NodeId, Operation};
pub use inputs::{Input, Inputs, Lack, Reference, bare_name};
pub use light::{Beam, Cone, ConeEdge, Light, LightShape};
pub use material::{Backlight, Classic, EmitterKind, Material, MaterialId, Rays, Scattering};
pub use medium::{Density, DensityGrid, LightResponse, Medium, Phase};
pub use mesh::Mesh;
pub use names::Names;
pub use principled::Principled;
pub use quadric::{ClippedQuadric, Quadric};
pub use recipe::{Filtering, RenderOptions, SamplePattern, TextureFilter};
pub use shape::Shape;
pub use texture::{Cutout, Image, ImageId, ImageMap, Octaves, Procedural, Sampler, Texture, Wrap};
pub use voxels::Voxels;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scene {
    /// Every file that was read or looked for, the scene's own first.
    pub files: Vec<PathBuf>,
    pub inputs: Inputs,
    /// Children come before their parents, so the graph has no cycles.
    pub nodes: Vec<Node>,
    pub root: NodeId,
    /// Tight and in the file's own axes, without endless planes; empty when there are no shapes.
    pub bounds: Bounds,
    /// The same with the planes, as far as they reach where they cannot be endless.
    pub extent: Bounds,
    pub look: Look,
    #[serde(with = "wire")]
    pub images: Vec<Arc<Image>>,
    /// The file's own, which the user's replaces. It leaves the ambient light as it is.
    #[serde(with = "wire")]
    pub environment: Option<Arc<EnvironmentMap>>,
    pub fogs: Vec<Fog>,
    /// The medium that the camera is in.
    pub atmosphere: Option<Medium>,
    pub lighting: Lighting,
    pub camera: Camera,
    /// The picture's size in pixels: the file's, or the default at the file's aspect.
    pub size: [u32; 2],
    pub conventions: Conventions,
    pub recipe: RenderOptions,
    /// The radius, in world units, given to shapes that have no thickness.
    pub line_radius: f64,
    /// What the tracers render in place of the graph, which then holds meshes of the same cells.
    #[serde(with = "wire")]
    pub voxels: Option<Arc<Voxels>>,
}

impl Scene {
    /// Whether the camera was fitted to the bounds, as it is for a file that has none.
    pub fn frames_itself(&self) -> bool {
        let mut fitted = self.camera;
        fitted.frame(self.bounds, aspect(self.size));
        fitted.eye.distance(self.camera.eye) <= 1e-9 * fitted.distance()
    }

    /// The camera for a picture of this size. A fitted one steps back for a narrower picture.
    pub fn camera_for(&self, size: [u32; 2]) -> Camera {
        let mut camera = self.camera;
        if aspect(size) < aspect(self.size) && self.frames_itself() {
            camera.frame(self.bounds, aspect(size));
        }
        camera
    }
}

fn aspect([width, height]: [u32; 2]) -> f64 {
    f64::from(width) / f64::from(height)
}

/// All that can change without moving a surface. It is cheap to clone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Look {
    #[serde(with = "wire")]
    pub materials: Arc<Vec<Material>>,
    #[serde(with = "wire")]
    pub lights: Arc<Vec<Light>>,
    pub ambient: Vec3,
    pub background: Vec3,
}

/// Where a scene's light comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Lighting {
    /// The file's lights or ambient light.
    Own,
    /// Glowing surfaces alone: the preview and ray mode add a headlight.
    Emitters,
    /// Lamps and skies in physical units. The ambient light only stands in for interreflection,
    /// so the modes that compute that leave it out.
    Photometric,
    /// The file has none, and the lights are the default rig.
    Rig,
}

/// The habits in which the formats' own renderers differ.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Conventions {
    /// The world's up axis.
    pub up: DVec3,
    pub shading: ShadingModel,
    /// What an eye, mirror or refracted ray brings back from a distance d is divided by
    /// `1 + depth_falloff * d / g`, where g is the distance from the eye to the camera's target.
    pub depth_falloff: f32,
    /// In ray mode, a normal that a bump has turned away from the ray still steers the later rays.
    /// Otherwise the surface's true normal does.
    pub keeps_averted_normals: bool,
    /// How many mirror or refracted rays follow one another in ray mode.
    pub mirror_depth: u32,
    /// In ray mode, transparent objects cast full shadows.
    pub opaque_shadows: bool,
    /// In ray mode, a ray that leaves a transparent object is shaded and dimmed again.
    pub shade_exits: bool,
    /// In ray mode, a pixel's first 16 Sobol samples lie on a regular grid. A lone one is still
    /// at its centre.
    pub grid_first: bool,
    /// A traced pixel is centred on what would otherwise be its top left corner.
    pub centred_on_corners: bool,
    /// In ray mode, a ray that goes on through a surface unbent counts towards `mirror_depth`.
    pub counts_straight_rays: bool,
    /// In ray mode, a ray remembers the transparent objects that it has entered and not left. The
    /// last of them bends it and dims it, in the air's place.
    pub nests_media: bool,
    /// For a file that says how light is to bounce.
    pub gathering: Option<Gathering>,
    /// A parallel view's rays start at the camera's near plane, while it has one.
    pub clips_rays: bool,
    /// A material whose texture glows on the unit sphere of directions. Where it is clear,
    /// the background shows.
    pub sky: Option<MaterialId>,
    pub curve: DisplayCurve,
    /// In stops. The user's exposure is added to it.
    pub exposure: f32,
    /// The luminance in cd/m² of a radiance of 1 in each channel, if the format has such units.
    pub luminance: Option<Vec3>,
}

impl Default for Conventions {
    fn default() -> Self {
        Self {
            up: DVec3::Y,
            shading: ShadingModel::Phong,
            depth_falloff: 0.0,
            keeps_averted_normals: false,
            mirror_depth: 8,
            opaque_shadows: false,
            shade_exits: true,
            grid_first: false,
            centred_on_corners: false,
            counts_straight_rays: true,
            nests_media: false,
            gathering: None,
            clips_rays: false,
            sky: None,
            curve: DisplayCurve::Linear,
            exposure: 0.0,
            luminance: None,
        }
    }
}

/// The light that diffuse surfaces gather from other surfaces and from the sky.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Gathering {
    /// The most diffuse bounces in a path, unless the user sets a depth. After them, a surface
    /// gets the ambient light as it does in ray mode.
    pub bounces: u32,
    /// Multiplies it at each.
    pub gain: f32,
}

/// How the terms of a material make a colour, in ray mode and for the direct light of the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ShadingModel {
    /// Lambert's and Phong's terms, and mirror and refracted rays of constant weight.
    Phong,
    /// Strauss's model of 1990, as RTrace has it. Towards grazing angles the specular terms grow
    /// and lose their tint. Only metalness tints what is transmitted. Bumps move neither the
    /// highlight nor the mirror ray, and refractions enter and leave by turns.
    Strauss,
}

/// How a linear value `v` in 0..1 becomes a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DisplayCurve {
    /// `floor(255 v)`
    Linear,
    /// `round(256 v)`
    Rounded,
    /// `floor(254 sqrt(v) + 1)`
    SquareRoot,
    /// sRGB of `v` to the power of this many hundredths.
    Gamma(u16),
    /// Khronos's PBR Neutral, which keeps base colours and rolls highlights off; then sRGB.
    Neutral,
}

/// A line of one of [`Scene::files`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location {
    pub file: u32,
    /// Counted from 1; 0 where there is no line, as in a binary file.
    pub line: u32,
}
