//! Edges, the grid and the selection's outline, and the wireframe, which is edges alone.
//!
//! Each is first drawn as coverage into a channel of its own, and then inked in a colour that
//! stands out from what lies below.

use glam::{DAffine3, DVec2, DVec3, Vec2, Vec3};
use wgpu::{TextureFormat, TextureUsages};

use super::graph::{Graph, Solids};
use super::list::{Purpose, Request};
use super::painter::{Geometry, Listed, Painter, Style};
use super::passes::{self, Layer, Target};
use super::pipelines::{Depth, Group, Input, Output, PipelineKey, Resource};
use super::view::View;
use crate::gpu::{Result, Step};
use crate::layout::shared_struct;
use crate::render::shaders::{Flag, Variant};
use crate::render::{Settings, Tile};
use crate::scene::{NodeId, Scene};

const COVERAGE: TextureFormat = TextureFormat::Rgba8Unorm;
const STRONGER: wgpu::BlendComponent = wgpu::BlendComponent {
    src_factor: wgpu::BlendFactor::One,
    dst_factor: wgpu::BlendFactor::One,
    operation: wgpu::BlendOperation::Max,
};

shared_struct! {
    /// Places on the ground are in cells, along x and across it.
    pub struct Ground {
        below_eye: Vec2,
        /// The grid fades out `reach` from this place, which counts from `below_eye`.
        middle: Vec2,
        up: Vec3,
        /// The eye's, above the ground.
        height: f32,
        cell: f32,
        /// The fine lines fade as the next power of ten comes near.
        fine_strength: f32,
        reach: f32,
        padding: f32,
    }
}

#[derive(Clone, PartialEq)]
pub struct Wanted {
    pub edges: bool,
    pub grid: bool,
    pub selection: Vec<NodeId>,
}

impl Wanted {
    pub const EDGES: Self = Self { edges: true, grid: false, selection: Vec::new() };
}

#[derive(Default)]
pub struct Marks {
    target: Option<Target>,
    /// What the target holds, and whether holes were cut in it.
    drawn: Option<(Wanted, View, Tile, bool)>,
    list: Option<Listed>,
    selected: Option<(Vec<NodeId>, Geometry)>,
}

impl Marks {
    /// For when the drawing of the coverage may have been abandoned.
    pub fn forget(&mut self) {
        self.drawn = None;
    }

    /// Draws the coverage, unless it is there already.
    pub fn update(
        &mut self,
        painter: &mut Painter,
        geometry: &mut Geometry,
        settings: &Settings,
        wanted: Wanted,
    ) -> Result<()> {
        let (view, tile) = (View::of_camera(settings, painter.bounds()), settings.region());
        let key =
            Some((wanted.clone(), view, tile, painter.gpu_scene.shading.flags.has(Flag::Cutouts)));
        if self.drawn == key {
            return Ok(());
        }
        let groups = painter.groups_for(&view.cropped(tile));
        let plain = painter.request(view, Purpose::Surfaces);
        let request = |purpose| Request { purpose, ..plain.clone() };
        let mut layers = Vec::new();
        if wanted.edges || wanted.grid {
            let purpose = if wanted.edges { Purpose::Edges } else { Purpose::Surfaces };
            let list = painter.relist(&mut self.list, geometry, request(purpose));
            let hiding = |style: Style| covering(Flag::Surfaces, style, Depth::WriteBehind);
            layers.push(painter.layer(geometry, list, groups.clone(), hiding)?);
            if wanted.edges {
                let lines = |_| marking(Flag::Edges, Input::Lines, Depth::Test);
                layers.push(painter.layer(geometry, list, groups.clone(), lines)?);
            }
        }
        if wanted.grid {
            layers.push(grid(painter, settings, &view, groups.clone())?);
        }
        if let Some(selected) =
            self.select(&painter.gpu_scene.scene, painter.solids, &wanted.selection)
        {
            let list = painter.list(selected, request(Purpose::Surfaces));
            let mask = |style: Style| covering(Flag::Selection, style, Depth::Ignore);
            layers.push(painter.layer(selected, &list, groups, mask)?);
        }
        let target = Target::in_slot(&mut self.target, painter.gpu, tile.size, COVERAGE);
        painter.work_queue.add(target.paint(painter.gpu, wgpu::Color::TRANSPARENT, layers));
        self.drawn = key;
        Ok(())
    }

    /// `None` for an empty path, and for one left over from another scene.
    fn select(
        &mut self,
        scene: &Scene,
        solids: &mut Solids,
        path: &[NodeId],
    ) -> Option<&mut Geometry> {
        self.selected.take_if(|(old, _)| old != path);
        let (&node, above) = path.split_last()?;
        if path.iter().any(|&id| id >= scene.nodes.len()) {
            return None;
        }
        let (_, geometry) = self.selected.get_or_insert_with(|| {
            let parent: DAffine3 = above.iter().map(|&id| &scene.nodes[id].transform).product();
            (path.to_vec(), Geometry::new(Graph::new(scene, (node, parent), &[], solids)))
        });
        Some(geometry)
    }

    /// The steps that ink the coverage over the picture in `target`, or as a wireframe in place of it.
    pub fn ink(
        &self,
        painter: &mut Painter,
        target: &wgpu::Texture,
        wireframe: bool,
    ) -> Result<Vec<Step>> {
        let (Some(coverage), Some((wanted, view, tile, _))) = (&self.target, &self.drawn) else {
            return Ok(Vec::new());
        };
        let gpu = painter.gpu;
        let (mut pictures, mut steps) = (vec![coverage.picture.clone()], Vec::<Step>::new());
        if !wireframe {
            let below = gpu.texture("below", tile.size, target.format(), TextureUsages::COPY_DST);
            pictures.push(below.create_view(&Default::default()));
            let target = target.clone();
            steps.push(Box::new(move |batch| {
                let (from, to) = (target.as_image_copy(), below.as_image_copy());
                batch.encoder.copy_texture_to_texture(from, to, below.size());
            }));
        }
        let mut groups = painter.groups_for(view);
        groups.push(Group::new(gpu, pictures.into_iter().map(Resource::Picture).collect()));
        let pipeline_key = PipelineKey {
            variant: Variant::new("raster/ink")
                .with(Flag::Wireframe, wireframe)
                .with(Flag::Selection, !wanted.selection.is_empty()),
            input: Input::Screen,
            output: Output::Plain(target.format()),
            depth: Depth::Ignore,
            blend: None,
        };
        let layer = painter.screen(pipeline_key, groups)?;
        steps.extend(passes::paint_plain(gpu, target.create_view(&Default::default()), layer));
        Ok(steps)
    }
}

fn covering(what: Flag, style: Style, depth: Depth) -> PipelineKey {
    PipelineKey { variant: style.coverage().with(what, true), ..marking(what, style.input, depth) }
}

fn marking(what: Flag, input: Input, depth: Depth) -> PipelineKey {
    PipelineKey {
        variant: Variant::new("raster/marks").with(what, true),
        input,
        output: Output::Multisampled(COVERAGE),
        depth,
        blend: (what != Flag::Surfaces)
            .then_some(wgpu::BlendState { color: STRONGER, alpha: STRONGER }),
    }
}

/// The ground is the plane under the scene. Its cells are a power of ten wide, to suit the view.
fn grid(
    painter: &mut Painter,
    settings: &Settings,
    view: &View,
    mut groups: Vec<Group>,
) -> Result<Layer> {
    let (scene, camera) = (&painter.gpu_scene.scene, &settings.camera);
    let up = scene.conventions.up;
    let heights = scene.bounds.corners().map(|corner| corner.dot(up));
    let lowest = heights.into_iter().fold(f64::INFINITY, f64::min);
    let height = view.eye.dot(up) - if scene.bounds.is_empty() { 0.0 } else { lowest };
    let distance = if view.perspective { camera.distance().max(height.abs()) } else { 1.0 };
    let span = distance * f64::from(view.size[1]) / view.pixels();
    let scale = (span / 5.0).log10();
    let cell = 10_f64.powf(scale.floor());
    let in_cells = |p: DVec3| DVec2::new(p.x, p.dot(DVec3::X.cross(up))) / cell;
    let ground = Ground {
        below_eye: in_cells(view.eye).rem_euclid(DVec2::splat(10.0)).as_vec2(),
        middle: in_cells(camera.target - view.eye).as_vec2(),
        up: up.as_vec3(),
        height: height as f32,
        cell: cell as f32,
        fine_strength: (1.0 - (scale - scale.floor()).powi(4)) as f32,
        reach: (2.0 * span / cell) as f32,
        padding: 0.0,
    };
    let ground = painter.gpu.uniform("ground", &ground);
    groups.push(Group::new(painter.gpu, vec![Resource::Uniform(ground)]));
    let variant = Variant::new("raster/grid");
    painter
        .screen(PipelineKey { variant, ..marking(Flag::Edges, Input::Screen, Depth::Test) }, groups)
}
