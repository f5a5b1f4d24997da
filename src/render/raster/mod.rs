//! The preview: instanced z-buffer rasterization with multisampling.
//!
//! [`graph`] rearranges the scene once. For each view, [`list`] walks it and picks the levels of
//! detail, [`models`] supplies their buffers, and [`painter`] turns both into draw calls.

mod closure;
mod edges;
mod graph;
mod list;
mod marks;
mod meshes;
mod models;
mod painter;
mod passes;
mod pipelines;
mod shadows;
mod slices;
mod splats;
#[cfg(test)]
mod tests;
mod view;

use glam::{DAffine3, Vec2, Vec3};
use wgpu::{BlendComponent, BlendFactor, BlendState, TextureFormat};

use self::graph::{Graph, Solids};
use self::list::{Purpose, Request};
use self::marks::{Marks, Wanted};
use self::painter::{Geometry, Listed, Painter, Style};
use self::passes::{Layer, Target};
use self::pipelines::{Depth, Input, Output, PipelineKey, Pipelines};
use self::shadows::Shadows;
pub use self::shadows::{Caster, Casters, Maps, SHADOW_CONSTANTS};
use self::view::View;
pub use self::{marks::Ground, pipelines::VERTICES, view::Pose};
use super::gpu_scene::GpuScene;
use super::{Channel, Mode, Settings};
use crate::gpu::{Gpu, Result, Step, WorkQueue};
use crate::render::shaders::{Flag, Variant};
use crate::scene::{Bounds, Material, Scene, Texture};

const COLOR: TextureFormat = TextureFormat::Rgba16Float;
/// With more lights than this, evenly chosen ones stand for the rest.
const MOST_LIGHTS: usize = 256;

pub struct Raster {
    solids: Solids,
    pipelines: Pipelines,
    target: Option<Target>,
    arrangement: Arrangement,
}

/// The scene as it is drawn, and what was worked out from that.
struct Arrangement {
    /// The materials that were transparent when it was made.
    transparent: Vec<bool>,
    geometry: Geometry,
    list: Option<Listed>,
    shadows: Option<Shadows>,
    wires: Marks,
    overlays: Marks,
}

impl Raster {
    /// Cuts the CSG solids of `gpu_scene.scene` and arranges it for drawing.
    pub fn new(scene: &Scene) -> Self {
        let (mut solids, pipelines, target) = Default::default();
        let transparent = transparent_materials(&scene.look.materials);
        let arrangement = Arrangement::new(scene, transparent, &mut solids);
        Self { solids, pipelines, target, arrangement }
    }

    /// Tessellates, uploads and compiles. Returns a float texture, and the steps that draw
    /// `settings.region()` into it: linear, with premultiplied alpha. What those need, such as
    /// shadow maps, goes to `work_queue` first.
    pub fn draw(
        &mut self,
        gpu: &Gpu,
        gpu_scene: &GpuScene,
        settings: &Settings,
        work_queue: &mut WorkQueue,
    ) -> Result<(wgpu::Texture, Vec<Step>)> {
        let target = Target::in_slot(&mut self.target, gpu, settings.region().size, COLOR).clone();
        let (mut painter, arranged) = self.begin(gpu, gpu_scene, settings, work_queue);
        let steps = if is_wireframe(settings) {
            arranged.wires.update(&mut painter, &mut arranged.geometry, settings, Wanted::EDGES)?;
            arranged.wires.ink(&mut painter, target.picture.texture(), true)?
        } else {
            target.paint(gpu, blank(settings), arranged.layers(&mut painter, settings)?)
        };
        Ok((target.picture.texture().clone(), steps))
    }

    /// The steps that draw edges, grid and outline over a finished `Rgba8Unorm` picture with
    /// straight alpha, which must be a render attachment and a copy source.
    pub fn overlay(
        &mut self,
        gpu: &Gpu,
        gpu_scene: &GpuScene,
        settings: &Settings,
        work_queue: &mut WorkQueue,
        target: &wgpu::Texture,
    ) -> Result<Vec<Step>> {
        let finish = &settings.finish;
        let edges = finish.edges && !is_wireframe(settings);
        if !edges && !finish.grid && finish.selection.is_empty() {
            return Ok(Vec::new());
        }
        let (mut painter, arranged) = self.begin(gpu, gpu_scene, settings, work_queue);
        let wanted = Wanted { edges, grid: finish.grid, selection: finish.selection.clone() };
        arranged.overlays.update(&mut painter, &mut arranged.geometry, settings, wanted)?;
        arranged.overlays.ink(&mut painter, target, false)
    }

    /// For when the work queue has been abandoned.
    pub fn forget_marks(&mut self) {
        self.arrangement.wires.forget();
        self.arrangement.overlays.forget();
    }

    /// Arranges the scene again if a material has turned transparent or opaque.
    fn begin<'a>(
        &'a mut self,
        gpu: &'a Gpu,
        gpu_scene: &'a GpuScene,
        settings: &Settings,
        work_queue: &'a mut WorkQueue,
    ) -> (Painter<'a>, &'a mut Arrangement) {
        let Self { solids, pipelines, arrangement, .. } = self;
        let transparent = transparent_materials(&settings.look.materials);
        if arrangement.transparent != transparent {
            *arrangement = Arrangement::new(&gpu_scene.scene, transparent, solids);
        }
        (Painter { gpu, gpu_scene, pipelines, solids, work_queue }, arrangement)
    }
}

impl Arrangement {
    fn new(scene: &Scene, transparent: Vec<bool>, solids: &mut Solids) -> Self {
        let graph = Graph::new(scene, (scene.root, DAffine3::IDENTITY), &transparent, solids);
        let (list, shadows, wires, overlays) = Default::default();
        Self { transparent, geometry: Geometry::new(graph), list, shadows, wires, overlays }
    }

    /// The environment and the surfaces, shaded or as a channel.
    fn layers(&mut self, painter: &mut Painter, settings: &Settings) -> Result<Vec<Layer>> {
        let (gpu, gpu_scene, shaded) =
            (painter.gpu, painter.gpu_scene, settings.channel == Channel::Shaded);
        let view = View::of_camera(settings, painter.bounds());
        let blends = shaded && settings.terms.refractions;
        let transparent = if blends { self.transparent.clone() } else { Vec::new() };
        let request = Request { transparent, ..painter.request(view, Purpose::Surfaces) };
        let list = painter.relist(&mut self.list, &self.geometry, request);

        let mut pose = view.cropped(settings.region()).pose(gpu_scene.origin);
        pose.depth_shades =
            depth_shades(&view, gpu_scene.scene.bounds, self.geometry.graph.subject);
        pose.light_stride = light_stride(gpu_scene) as u32;
        let (mut groups, mut layers) = (painter.groups(&pose), Vec::new());
        let has_sky = gpu_scene.shows_environment() || gpu_scene.frame.sky_at != 0;
        if shaded && has_sky && !settings.transparent {
            layers.push(painter.screen(sky(gpu_scene), groups.clone())?);
        }
        if shaded {
            let (slot, geometry) = (&mut self.shadows, &mut self.geometry);
            groups.extend(Shadows::update(slot, painter, geometry, settings, list.grain)?);
        }
        let variant = gpu_scene
            .variant("raster/shade")
            .with(Flag::ShadowMaps, groups.len() > 2)
            .with(Flag::NormalView, settings.channel == Channel::Normal)
            .with(Flag::DepthView, settings.channel == Channel::Depth)
            .with(Flag::UvView, settings.channel == Channel::Uv);
        let pipeline_key = |style| shading(gpu, variant.clone(), style);
        layers.push(painter.layer(&mut self.geometry, list, groups, pipeline_key)?);
        Ok(layers)
    }
}

/// From the front of the scene to its back, unless a floor runs on far beyond the subject.
fn depth_shades(view: &View, all: Bounds, subject: Bounds) -> Vec2 {
    let ([mut near, mut far], [front, back]) = (view.depths(all), view.depths(subject));
    if view.perspective {
        near = near.max(0.0);
    }
    if back > near.max(front) {
        (near, far) = (near.max(front - (back - front) / 2.0), far.min(2.0 * back - front));
    }
    Vec2::new(near as f32, far as f32)
}

fn sky(gpu_scene: &GpuScene) -> PipelineKey {
    PipelineKey {
        variant: gpu_scene.variant("raster/sky"),
        input: Input::Screen,
        output: Output::Multisampled(COLOR),
        depth: Depth::Ignore,
        blend: None,
    }
}

fn is_wireframe(settings: &Settings) -> bool {
    settings.mode == Mode::Wireframe && settings.channel == Channel::Shaded
}

fn light_stride(gpu_scene: &GpuScene) -> usize {
    gpu_scene.shading.lights.len().div_ceil(MOST_LIGHTS).max(1)
}

/// The colour where nothing is drawn.
fn blank(settings: &Settings) -> wgpu::Color {
    let [r, g, b] = settings.look.background.as_dvec3().into();
    match settings.channel {
        _ if settings.transparent => wgpu::Color::TRANSPARENT,
        Channel::Shaded => wgpu::Color { r, g, b, a: 1.0 },
        _ => wgpu::Color::BLACK,
    }
}

/// Whether each material lets light through somewhere.
fn transparent_materials(materials: &[Material]) -> Vec<bool> {
    let passes = |material: &Material| material.transmission != Vec3::ZERO;
    let borrows = |texture: &Texture| {
        texture
            .procedural()
            .and_then(|own| own.other)
            .is_some_and(|other| passes(&materials[other]))
    };
    materials.iter().map(|m| passes(m) || m.textures.iter().any(borrows)).collect()
}

/// Transparent surfaces write depth too: where the sorting errs, a far layer is lost, but the
/// nearest is never painted over.
fn shading(gpu: &Gpu, variant: Variant, style: Style) -> PipelineKey {
    // Without a second blend prototype, glass dims what is behind it but cannot colour it.
    let tints = gpu.capabilities.dual_source_blending;
    let dst_factor = if tints { BlendFactor::Src1 } else { BlendFactor::OneMinusSrcAlpha };
    let color = BlendComponent { dst_factor, ..BlendComponent::OVER };
    PipelineKey {
        variant: variant
            .with(Flag::Quadric, style.quadric)
            .with(Flag::Splats, style.splats)
            .with(Flag::BlendsMaterials, style.blends_materials)
            .with(Flag::SeeThrough, style.transparent)
            .with(Flag::Tints, style.transparent && tints),
        input: style.input,
        output: Output::Multisampled(COLOR),
        depth: Depth::Write,
        blend: style.transparent.then_some(BlendState { color, alpha: BlendComponent::OVER }),
    }
}
