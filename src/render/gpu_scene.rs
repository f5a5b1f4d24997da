//! What the rasterizer and the tracers share on the GPU: the camera, materials, lights, images
//! and the environment.

use std::collections::HashSet;
use std::sync::Arc;

use glam::{DQuat, DVec2, DVec3, Mat4, Vec3, Vec4};

use super::closures::Surroundings;
use super::environment::EnvironmentTable;
use super::filter::FilterTable;
use super::images::Atlas;
use super::shading::{Inputs, Shading};
use super::{Environment, Mode, Picture, Settings, textures};
use crate::gpu::{Binding, Gpu, Result, Table};
use crate::layout::{shared_constants, shared_enum, shared_struct};
use crate::render::shaders::{Flag, Variant};
use crate::scene::{
    CurvedFilm, Filtering, ImageId, Lighting, PixelFilter, Projection, SamplePattern, Scene,
    ShadingModel, Texture,
};

/// Segments in a path, unless the user says otherwise.
const MAX_DEPTH: u32 = 12;
/// The same where brightness is to be measured. A room of reflectance 0.85 then loses under 1%.
const PHOTOMETRIC_DEPTH: u32 = 32;

shared_constants! {
    CONSTANTS:
    /// The deepest that ray mode goes, whatever the user says.
    const MOST_MIRRORS = 32;
}

shared_enum! {
    /// See [`CurvedFilm`].
    pub enum FilmKind {
        FlatFilm,
        FisheyeFilm,
        OmnimaxFilm,
        SinesFilm,
        EquirectangularFilm,
        UprightFilm,
        LyingFilm,
    }
}

shared_struct! {
    /// What stays the same for a whole picture. Positions are relative to [`GpuScene::origin`].
    pub struct Frame {
        /// See [`FilterTable`].
        pub filter_starts: Mat4,
        pub filter_slopes: Mat4,
        pub filter_bin_width: f32,
        pub filter_gain: f32,
        pub padding_after_filter: [u32; 2],
        pub eye: Vec3,
        pub orthographic: u32,
        /// The view plane's top left corner from the eye. `across` and `down` are its edges.
        pub corner: Vec3,
        pub lens_radius: f32,
        pub across: Vec3,
        pub focus: f32,
        pub down: Vec3,
        /// How far behind the eye an orthographic view's rays start.
        pub pull_back: f32,
        pub ahead: Vec3,
        pub seed: u32,
        /// A panorama's angles, and its lengths.
        pub panorama: Vec4,
        pub film_kind: u32,
        /// 1 if a cylindrical film's rays start along its axis.
        pub parallel_film: f32,
        /// See `scene::Gathering`.
        pub gathers: u32,
        pub gather_gain: f32,
        pub ambient: Vec3,
        /// Segments in a path; in ray mode, the mirror depth plus 2.
        pub max_depth: u32,
        pub background: Vec3,
        /// 0 for a transparent background, else 1.
        pub background_alpha: f32,
        /// Where the environment map's longitude starts. `zenith` is its up.
        pub east: Vec3,
        pub environment_strength: f32,
        pub zenith: Vec3,
        pub light_count: u32,
        pub size: [u32; 2],
        pub tile_origin: [u32; 2],
        pub tile_size: [u32; 2],
        /// Where the lights and the table that compensates GGX start in `shading`.
        pub lights_at: u32,
        pub compensation_at: u32,
        /// A pixel's cells along each side; 0 for the Sobol pattern.
        pub cells: u32,
        /// 1 if a sample lies anywhere in its cell, and 0 for the centre.
        pub jitter: f32,
        /// From one sample to the next, in pixels.
        pub sample_spacing: f32,
        /// `Conventions::depth_falloff`, for one unit of length.
        pub depth_falloff: f32,
        /// Where the fogs start in `shading`.
        pub fogs_at: u32,
        pub fog_count: u32,
        /// Where the sky's texture is in `shading`; 0 for none.
        pub sky_at: u32,
        /// Where the first material's `ClosureIndex` is in `shading`.
        pub closures_at: u32,
    }
}

fn film_kind(film: Option<CurvedFilm>) -> (FilmKind, bool) {
    match film {
        None => (FilmKind::FlatFilm, false),
        Some(CurvedFilm::Fisheye) => (FilmKind::FisheyeFilm, false),
        Some(CurvedFilm::Omnimax) => (FilmKind::OmnimaxFilm, false),
        Some(CurvedFilm::Sines) => (FilmKind::SinesFilm, false),
        Some(CurvedFilm::Equirectangular) => (FilmKind::EquirectangularFilm, false),
        Some(CurvedFilm::Cylinder { upright: true, parallel }) => (FilmKind::UprightFilm, parallel),
        Some(CurvedFilm::Cylinder { parallel, .. }) => (FilmKind::LyingFilm, parallel),
    }
}

#[derive(Clone)]
pub struct GpuScene {
    pub scene: Arc<Scene>,
    /// The world point that is the origin on the GPU, where `f32` is finest.
    pub origin: DVec3,
    pub frame: Frame,
    pub shading: Shading,
    inputs: Option<Inputs>,
    sky: Option<(Environment, Vec3)>,
    /// The scene's environment, for settings that have none.
    own_sky: Option<Environment>,
    plain_backdrop: bool,
    pub(super) texturing: textures::Options,
    grid_first: bool,
    frame_buffer: wgpu::Buffer,
    shading_table: Table,
    atlas: Atlas,
    environment_table: Table,
}

impl GpuScene {
    pub fn new(gpu: &Gpu, scene: Arc<Scene>) -> Result<Self> {
        let center = scene.bounds.center();
        let remote = center.length() > scene.bounds.diagonal() && scene.voxels.is_none();
        let own_sky = scene.environment.as_ref().map(|map| {
            let pixels = map.radiance.iter().map(|color| color.extend(1.0).into()).collect();
            let image = Some(Arc::new(Picture { size: map.size, pixels }));
            Environment { image, path: None, strength: 1.0, rotation: 0.0 }
        });
        Ok(Self {
            own_sky,
            plain_backdrop: false,
            origin: if remote { center } else { DVec3::ZERO },
            scene,
            frame: Frame::default(),
            shading: Shading::default(),
            inputs: None,
            sky: None,
            texturing: textures::Options {
                filtering: Filtering::default(),
                budget: textures::BUDGET,
                bakes_numbers: !gpu.interactive,
            },
            grid_first: false,
            frame_buffer: gpu.uniform("frame", &Frame::default()),
            shading_table: Table::texels(gpu, "materials", &[])?,
            atlas: Atlas::new(gpu, &[], false, &|_| false)?,
            environment_table: Table::texels(gpu, "environment", &[])?,
        })
    }

    /// A GPU scene for other settings, which shares with this one all that they leave alone.
    pub fn fork(&self, gpu: &Gpu, settings: &Settings) -> Result<Self> {
        let mut fork = Self { frame_buffer: gpu.uniform("frame", &self.frame), ..self.clone() };
        fork.update(gpu, settings).map(|()| fork)
    }

    /// Uploads what has changed. Bind groups made before may be out of date afterwards.
    pub fn update(&mut self, gpu: &Gpu, settings: &Settings) -> Result<()> {
        if self.inputs.is_none() || settings.filtering.mipmaps != self.texturing.filtering.mipmaps {
            self.upload_images(gpu, settings.filtering.mipmaps)?;
        }
        self.texturing.filtering = settings.filtering;
        self.grid_first = self.scene.conventions.grid_first && settings.samples(&self.scene) > 1;
        let classic = settings.is_classic();
        let headlight = classic && self.scene.lighting == Lighting::Emitters;
        let (look, terms, texturing) = (settings.look.clone(), settings.terms, self.texturing);
        let inputs = Inputs {
            stand_ins: classic,
            look,
            terms,
            headlight,
            texturing,
            is_raster: settings.is_raster(),
            surroundings: Surroundings {
                atmosphere: self.scene.atmosphere.clone(),
                classic_glass_nests: self.scene.conventions.nests_media,
                origin: self.origin,
            },
        };
        if self.inputs.as_ref() != Some(&inputs) {
            self.shading = Shading::new(&inputs, &self.scene, self.origin, &self.atlas.directory);
            let texels = std::mem::take(&mut self.shading.texels);
            self.shading_table = Table::texels(gpu, "materials", &texels)?;
            self.inputs = Some(inputs);
        }
        let is_hidden = self.scene.environment.as_ref().is_some_and(|map| !map.visible);
        self.plain_backdrop = is_hidden && settings.environment.is_none();
        match (settings.environment.as_ref().or(self.own_sky.as_ref()), &self.sky) {
            (None, _) => self.sky = None,
            (Some(new), Some((old, _))) if new.has_image_of(old) => {}
            (Some(new), _) => {
                let blurred = self.shading.flags.has(Flag::MetallicRoughness);
                let table = EnvironmentTable::new(new.image.as_deref(), blurred);
                self.environment_table = Table::texels(gpu, "environment", &table.texels)?;
                self.sky = Some((new.clone(), table.mean));
            }
        }
        self.frame = self.frame_for(settings);
        gpu.write(&self.frame_buffer, &[self.frame]);
        Ok(())
    }

    /// Whether the camera sees an environment where it sees no shape.
    pub fn shows_environment(&self) -> bool {
        self.sky.is_some() && !self.plain_backdrop
    }

    /// With `mipmaps`, each image is followed by its coarser levels.
    fn upload_images(&mut self, gpu: &Gpu, mipmaps: bool) -> Result<()> {
        let textures = self.scene.look.materials.iter().flat_map(|material| &material.textures);
        let images =
            textures.filter_map(Texture::procedural).flat_map(|own| own.pattern.graph.images());
        let colors: HashSet<_> =
            images.filter_map(|(image, is_srgb)| is_srgb.then_some(image)).collect();
        self.atlas = Atlas::new(gpu, &self.scene.images, mipmaps, &|id| colors.contains(&id))?;
        // The materials' rows say where the images are.
        self.inputs = None;
        Ok(())
    }

    /// The image whose first page has this place in the shading table.
    pub fn image_at(&self, first: u32) -> Option<ImageId> {
        self.atlas.directory.image_at(first.checked_sub(self.shading.pages_at)?)
    }

    fn frame_for(&self, settings: &Settings) -> Frame {
        let (scene, camera, tile) = (&self.scene, &settings.camera, settings.region());
        let (axes, plane) = (camera.axes(), camera.view_plane(settings.aspect()));
        let in_world = |v: DVec2| (axes * v.extend(0.0)).as_vec3();
        let reach = scene.bounds.diagonal() + 2.0 * scene.line_radius;
        let depth_of_middle = (scene.bounds.center() - camera.eye).dot(axes.z_axis);
        let near = camera.clip.filter(|_| scene.conventions.clips_rays);
        let lens = if settings.depth_of_field { camera.aperture / 2.0 } else { 0.0 };
        let (strength, rotation) =
            settings.environment.as_ref().map_or((1.0, 0.0), |e| (e.strength, e.rotation));
        let photometric = scene.lighting == Lighting::Photometric;
        let ambient = match (&settings.environment, &self.sky) {
            (Some(_), Some((_, mean))) => *mean * strength,
            _ if photometric && !settings.is_classic() => Vec3::ZERO,
            _ => settings.look.ambient,
        };
        let up = scene.conventions.up;
        let east =
            DQuat::from_axis_angle(up, f64::from(rotation).to_radians()) * DVec3::X.cross(up);
        let max_depth = match settings.max_depth {
            depth if settings.mode == Mode::Ray => {
                depth.unwrap_or(scene.conventions.mirror_depth + 2).min(MOST_MIRRORS + 2)
            }
            depth => depth.or(scene.recipe.path_depth).unwrap_or(if photometric {
                PHOTOMETRIC_DEPTH
            } else {
                MAX_DEPTH
            }),
        };
        let (pattern, samples) = (settings.pattern(), settings.samples(scene));
        let (cells, sample_spacing) = match pattern {
            // It has no last sample, so each stands for the whole pixel.
            SamplePattern::Sobol => (0, 1.0),
            SamplePattern::Random => (1, (samples as f32).sqrt().recip()),
            _ => (samples.isqrt(), (samples as f32).sqrt().recip()),
        };
        let (across, down) = (2.0 * plane.matrix2.x_axis, -2.0 * plane.matrix2.y_axis);
        let mut corner = plane.transform_point2(DVec2::new(-1.0, 1.0));
        if scene.conventions.centred_on_corners && !settings.is_raster() {
            corner -=
                (across / f64::from(settings.size[0]) + down / f64::from(settings.size[1])) / 2.0;
        }
        let gathering = scene.conventions.gathering;
        let panorama = camera.traced_panorama();
        let (film_kind, parallel_film) = film_kind(panorama.map(|own| own.film));
        let filter = FilterTable::new(scene.recipe.pixel_filter);
        Frame {
            filter_starts: filter.starts,
            filter_slopes: filter.slopes,
            filter_bin_width: filter.bin_width,
            filter_gain: filter.gain,
            padding_after_filter: [0; 2],
            panorama: panorama
                .map_or(Vec4::ZERO, |own| (own.angles.as_vec2(), own.lengths.as_vec2()).into()),
            film_kind: film_kind as u32,
            parallel_film: parallel_film.into(),
            gathers: gathering.map_or(0, |own| settings.max_depth.unwrap_or(own.bounces)),
            gather_gain: gathering.map_or(1.0, |own| own.gain),
            fogs_at: self.shading.fogs_at,
            fog_count: scene.fogs.len() as u32,
            cells,
            jitter: f32::from(pattern != SamplePattern::Grid),
            sample_spacing,
            eye: (camera.eye - self.origin).as_vec3(),
            orthographic: matches!(camera.projection, Projection::Orthographic { .. }).into(),
            corner: in_world(corner),
            lens_radius: lens as f32,
            across: in_world(across),
            focus: camera.focus.filter(|&d| d > 0.0).unwrap_or(camera.distance()) as f32,
            down: in_world(down),
            pull_back: near.map_or(reach - depth_of_middle, |[near, _]| -near) as f32,
            ahead: axes.z_axis.as_vec3(),
            seed: (settings.seed ^ (settings.seed >> 32).wrapping_mul(0x9e37_79b9)) as u32,
            ambient,
            max_depth,
            background: settings.look.background,
            background_alpha: if settings.transparent { 0.0 } else { 1.0 },
            east: east.as_vec3(),
            environment_strength: strength,
            zenith: up.as_vec3(),
            light_count: self.shading.lights.len() as u32,
            sky_at: self.shading.sky_at,
            closures_at: self.shading.closures.index_at,
            size: settings.size,
            tile_origin: tile.origin,
            tile_size: tile.size,
            lights_at: self.shading.lights_at,
            compensation_at: self.shading.compensation_at,
            depth_falloff: scene.conventions.depth_falloff / camera.distance().max(1e-15) as f32,
        }
    }

    /// A variant with the flags for what the materials, the lights and the settings use.
    pub fn variant(&self, root: &'static str) -> Variant {
        let mut flags = self.shading.flags.clone();
        if self.frame.ambient == Vec3::ZERO {
            flags.remove(Flag::Ambient);
        }
        let mipmaps = self.texturing.filtering.mipmaps
            && flags.has(Flag::Textures)
            && !self.scene.images.is_empty();
        // Only glass needs code of its own for it.
        let see_through = (self.frame.background_alpha == 0.0 || self.plain_backdrop)
            && flags.has(Flag::Transmission);
        let nests_media = self.scene.conventions.nests_media && flags.has(Flag::Transmission);
        let is_filtered =
            self.scene.recipe.pixel_filter != PixelFilter::Box && self.frame.cells == 0;
        Variant { flags, ..Variant::new(root) }
            .generate("used_traits", self.shading.closures.module())
            .generate("graphs", self.shading.graphs.clone())
            .with(Flag::AvertedNormals, self.scene.conventions.keeps_averted_normals)
            .with(Flag::Mipmaps, mipmaps)
            .with(Flag::Panorama, self.frame.film_kind != FilmKind::FlatFilm as u32)
            .with(Flag::Gathering, self.scene.conventions.gathering.is_some())
            .with(Flag::PixelCells, self.frame.cells > 0)
            .with(Flag::PixelFilter, is_filtered)
            .with(Flag::GridFirst, self.grid_first)
            .with(Flag::Environment, self.sky.is_some())
            .with(Flag::PlainBackdrop, self.plain_backdrop)
            .with(Flag::TransparentBackground, see_through)
            .with(Flag::Shadows, self.inputs.as_ref().is_some_and(|inputs| inputs.terms.shadows))
            .with(Flag::Sky, self.frame.sky_at != 0)
            .with(Flag::FreeStraightRays, !self.scene.conventions.counts_straight_rays)
            .with(Flag::ShadeExits, self.scene.conventions.shade_exits)
            .with(Flag::NestedMedia, nests_media)
            .with(Flag::Strauss, self.scene.conventions.shading == ShadingModel::Strauss)
            .with(Flag::DepthFalloff, self.scene.conventions.depth_falloff > 0.0)
    }

    /// What every shader finds in group 0, by name.
    pub fn bindings(&self) -> Vec<(&'static str, Binding<'_>)> {
        self.numbered_bindings().map(|(_, name, binding)| (name, binding)).collect()
    }

    pub fn numbered_bindings(&self) -> impl Iterator<Item = (u32, &'static str, Binding<'_>)> {
        let tables = [
            (0, "frame", Binding::Buffer(&self.frame_buffer)),
            (1, "shading", self.shading_table.binding()),
            (3, "environment", self.environment_table.binding()),
        ];
        tables.into_iter().chain(self.atlas.bindings())
    }
}
