//! The preview: instanced z-buffer rasterization with multisampling.
//!
//! [`graph`] rearranges the scene once. For each view, [`list`] walks it and picks the levels of
//! detail, [`models`] supplies their buffers, and [`painter`] turns both into draw calls.

mod edges;
mod graph;
mod list;
mod marks;
mod meshes;
mod models;
mod painter;
mod passes;
mod shadows;
mod view;

use glam::{DAffine3, Vec2, Vec3};
use wgpu::{BlendComponent, BlendFactor, BlendState, TextureFormat};

use self::graph::{Graph, Solids};
use self::list::{Purpose, Request};
use self::marks::{Marks, Wanted};
use self::painter::{Geometry, Listed, Painter, Style};
use self::passes::{Canvas, Depth, Input, Layer, Output, Pipelines, Recipe};
use self::shadows::Shadows;
use self::view::View;
use super::stage::Stage;
use super::{Channel, Mode, Settings};
use crate::gpu::{Gpu, Program, Result};
use crate::scene::{Material, Pattern, Texture};

const COLOR: TextureFormat = TextureFormat::Rgba16Float;
/// With more lights than this, evenly chosen ones stand for the rest.
const MOST_LIGHTS: usize = 256;

pub struct Raster {
    geometry: Geometry,
    solids: Solids,
    pipelines: Pipelines,
    list: Option<Listed>,
    canvas: Option<Canvas>,
    shadows: Option<Shadows>,
    wires: Marks,
    overlays: Marks,
}

impl Raster {
    /// Cuts the CSG solids of `stage.scene` and arranges it for drawing.
    pub fn new(_gpu: &Gpu, stage: &Stage) -> Result<Self> {
        let (scene, mut solids) = (&stage.scene, Solids::new());
        Ok(Self {
            geometry: Geometry::new(Graph::new(scene, scene.root, DAffine3::IDENTITY, &mut solids)),
            solids,
            pipelines: Pipelines::default(),
            list: None,
            canvas: None,
            shadows: None,
            wires: Marks::default(),
            overlays: Marks::default(),
        })
    }

    /// Uploads and compiles what `draw` will need, and draws the shadow maps.
    pub fn prepare(&mut self, gpu: &Gpu, stage: &Stage, settings: &Settings) -> Result<()> {
        if is_wireframe(settings) {
            let painter = &mut Painter { gpu, stage, pipelines: &mut self.pipelines };
            let wanted = Wanted { edges: true, grid: false, selection: Vec::new() };
            self.wires.update(painter, (&mut self.geometry, &mut self.solids), settings, wanted)
        } else {
            self.layers(gpu, stage, settings).map(drop)
        }
    }

    /// Draws `settings.region()`, and returns it as a float texture: linear, with premultiplied
    /// alpha. Wireframes and channels are shown as they are, with no exposure or tone map.
    pub fn draw(&mut self, gpu: &Gpu, stage: &Stage, settings: &Settings) -> Result<wgpu::Texture> {
        let size = settings.region().size;
        let picture = Canvas::in_slot(&mut self.canvas, gpu, size, COLOR).picture.texture().clone();
        if is_wireframe(settings) {
            self.prepare(gpu, stage, settings)?;
            let painter = &mut Painter { gpu, stage, pipelines: &mut self.pipelines };
            self.wires.ink(painter, &picture, true)?;
        } else {
            let layers = self.layers(gpu, stage, settings)?;
            Canvas::in_slot(&mut self.canvas, gpu, size, COLOR).paint(
                gpu,
                blank(settings),
                &layers,
            );
        }
        gpu.check().map(|()| picture)
    }

    /// Draws edges, grid and outline over a finished `Rgba8Unorm` picture with straight alpha,
    /// which must be a render attachment and a copy source.
    pub fn overlay(
        &mut self,
        gpu: &Gpu,
        stage: &Stage,
        settings: &Settings,
        target: &wgpu::Texture,
    ) -> Result<()> {
        let finish = &settings.finish;
        let edges = finish.edges && !is_wireframe(settings);
        if edges || finish.grid || !finish.selection.is_empty() {
            let painter = &mut Painter { gpu, stage, pipelines: &mut self.pipelines };
            let wanted = Wanted { edges, grid: finish.grid, selection: finish.selection.clone() };
            self.overlays.update(
                painter,
                (&mut self.geometry, &mut self.solids),
                settings,
                wanted,
            )?;
            self.overlays.ink(painter, target, false)?;
        }
        gpu.check()
    }

    /// The environment and the surfaces, shaded or as a channel.
    fn layers(&mut self, gpu: &Gpu, stage: &Stage, settings: &Settings) -> Result<Vec<Layer>> {
        let painter = &mut Painter { gpu, stage, pipelines: &mut self.pipelines };
        let (view, shaded) =
            (View::of_camera(settings, painter.bounds()), settings.channel == Channel::Shaded);
        let (transparent, budget) = (transparent_materials(settings), painter.budget());
        let request = Request { view, purpose: Purpose::Surfaces, transparent, budget };
        let list = painter.relist(&mut self.list, &self.geometry, request);

        let mut pose = view.cropped(settings.region()).pose(stage.origin);
        let [near, far] = view.depths(stage.scene.bounds);
        let [_, behind] = view.depths(self.geometry.graph.subject);
        let near = if view.perspective { near.max(0.0) } else { near };
        let far = if behind > near { far.min(near + 3.0 * (behind - near)) } else { far };
        pose.depth_shades = Vec2::new(near as f32, far as f32);
        pose.light_stride = light_stride(stage) as u32;
        let (mut groups, mut layers) = (painter.groups(&pose), Vec::new());

        if shaded && settings.environment.is_some() && !settings.transparent {
            let recipe = Recipe {
                program: Program::new("raster/sky").with("environment", true),
                input: Input::Screen,
                output: Output::Canvas(COLOR),
                depth: Depth::Ignore,
                blend: None,
            };
            layers.push(painter.screen(recipe, groups.clone())?);
        }
        if shaded {
            let geometry = &mut self.geometry;
            groups.extend(Shadows::update(
                &mut self.shadows,
                painter,
                geometry,
                settings,
                list.grain,
            )?);
        }
        let program = stage
            .program("raster/shade")
            .with("shadow_maps", groups.len() > 2)
            .with("normal_view", settings.channel == Channel::Normal)
            .with("depth_view", settings.channel == Channel::Depth)
            .with("uv_view", settings.channel == Channel::Uv);
        let recipe = |style| shading(gpu, program.clone(), style);
        layers.push(painter.layer(&mut self.geometry, list, groups, recipe)?);
        Ok(layers)
    }
}

fn is_wireframe(settings: &Settings) -> bool {
    settings.mode == Mode::Wireframe && settings.channel == Channel::Shaded
}

fn light_stride(stage: &Stage) -> usize {
    stage.shading.lights.len().div_ceil(MOST_LIGHTS).max(1)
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

/// Whether each material lets light through somewhere. Empty if none does.
fn transparent_materials(settings: &Settings) -> Vec<bool> {
    let materials = &settings.look.materials;
    let passes = |material: &Material| material.transmission != Vec3::ZERO;
    let borrows = |texture: &Texture| match texture {
        Texture::Solid { pattern: Pattern::Checkers { other }, .. } => passes(&materials[*other]),
        _ => false,
    };
    let counts = settings.terms.refractions && settings.channel == Channel::Shaded;
    if !counts || !materials.iter().any(passes) {
        return Vec::new();
    }
    materials.iter().map(|m| passes(m) || m.textures.iter().any(borrows)).collect()
}

/// Transparent surfaces write depth too: where the sorting errs, a far layer is lost, but the
/// nearest is never painted over.
fn shading(gpu: &Gpu, program: Program, style: Style) -> Recipe {
    // Without a second blend source, glass dims what is behind it but cannot colour it.
    let tints = gpu.device.features().contains(wgpu::Features::DUAL_SOURCE_BLENDING);
    let dst_factor = if tints { BlendFactor::Src1 } else { BlendFactor::OneMinusSrcAlpha };
    let color = BlendComponent { dst_factor, ..BlendComponent::OVER };
    Recipe {
        program: program
            .with("quadric", style.quadric)
            .with("blends_materials", style.blends_materials)
            .with("see_through", style.transparent)
            .with("tints", style.transparent && tints),
        input: style.input,
        output: Output::Canvas(COLOR),
        depth: Depth::Write,
        blend: style.transparent.then_some(BlendState { color, alpha: BlendComponent::OVER }),
    }
}
