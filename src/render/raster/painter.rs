//! From a graph and a view to draw calls.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::graph::{Graph, Solids};
use super::list::{Batch, List, Purpose, Request};
use super::models::{Faces, Models, Prototype};
use super::passes::{Call, Layer};
use super::pipelines::{Group, Input, PipelineKey, Pipelines, Resource};
use super::view::{Pose, View};
use crate::gpu::{Binding, Gpu, Result, WorkQueue};
use crate::render::gpu_scene::GpuScene;
use crate::render::shaders::{Flag, Variant};
use crate::scene::Bounds;

/// A graph with its buffers.
pub struct Geometry {
    pub graph: Graph,
    models: Models,
}

/// A list whose instances are on the GPU.
pub struct Listed {
    pub request: Request,
    pub grain: f64,
    batches: Vec<Batch>,
    instances: Option<wgpu::Buffer>,
}

/// What decides a batch's pipeline.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Style {
    pub input: Input,
    pub quadric: bool,
    pub splats: bool,
    pub blends_materials: bool,
    pub transparent: bool,
    /// It is a mesh, and some material has holes.
    pub cutouts: bool,
}

impl Style {
    /// For a pass that needs only where the surfaces are.
    pub fn coverage(self) -> Variant {
        Variant::new("raster/marks")
            .with(Flag::Splats, self.splats)
            .with(Flag::Cutouts, self.cutouts)
            .with(Flag::SoftCutouts, self.cutouts)
    }
}

/// What every pass of one frame needs.
pub struct Painter<'a> {
    pub gpu: &'a Gpu,
    pub gpu_scene: &'a GpuScene,
    pub pipelines: &'a mut Pipelines,
    pub solids: &'a mut Solids,
    /// Takes the drawing of what is kept from one picture to the next.
    pub work_queue: &'a mut WorkQueue,
}

impl Geometry {
    pub fn new(graph: Graph) -> Self {
        Self { graph, models: Models::default() }
    }
}

impl Painter<'_> {
    /// With nothing transparent, and the triangles that one picture may cost.
    pub fn request(&self, view: View, purpose: Purpose) -> Request {
        let budget = if self.gpu.capabilities.slow_rasterizer { 600_000 } else { 4_000_000 };
        let cutouts = self.gpu_scene.shading.flags.has(Flag::Cutouts);
        Request { view, purpose, transparent: Vec::new(), cutouts, budget }
    }

    /// The scene's extent, with the thickness of its points and lines.
    pub fn bounds(&self) -> Bounds {
        let (Bounds { min, max }, radius) =
            (self.gpu_scene.scene.extent, self.gpu_scene.scene.line_radius);
        Bounds { min: min - radius, max: max + radius }
    }

    pub fn list(&self, geometry: &Geometry, request: Request) -> Listed {
        let List { batches, instances, grain } =
            List::new(&self.gpu_scene.scene, &geometry.graph, self.gpu_scene.origin, &request);
        let instances = (!instances.is_empty())
            .then(|| self.gpu.upload("instances", &instances, wgpu::BufferUsages::VERTEX));
        Listed { request, grain, batches, instances }
    }

    /// The list in `slot`, made anew unless it was made for this request.
    pub fn relist<'a>(
        &self,
        slot: &'a mut Option<Listed>,
        geometry: &Geometry,
        request: Request,
    ) -> &'a Listed {
        slot.take_if(|old| old.request != request);
        slot.get_or_insert_with(|| self.list(geometry, request))
    }

    /// The GPU scene's group and the pose's, with which every pipeline's groups begin.
    pub fn groups(&self, pose: &Pose) -> Vec<Group> {
        let resource = |binding| match binding {
            Binding::Buffer(buffer) => Resource::Uniform(buffer.clone()),
            Binding::Texture(view) => Resource::Table(view.clone()),
            Binding::Layers(view, format) => Resource::ColorLayers(view.clone(), format),
            Binding::Sampler(sampler) => Resource::Bilinear(sampler.clone()),
            Binding::Structure(_) => unreachable!("the rasterizer traces no rays"),
        };
        let gpu_scene =
            self.gpu_scene.numbered_bindings().map(|(at, _, binding)| (at, resource(binding)));
        let pose = self.gpu.uniform("pose", pose);
        vec![
            Group::numbered(self.gpu, gpu_scene.collect()),
            Group::new(self.gpu, vec![Resource::Uniform(pose)]),
        ]
    }

    pub fn groups_for(&self, view: &View) -> Vec<Group> {
        self.groups(&view.pose(self.gpu_scene.origin))
    }

    pub fn screen(&mut self, pipeline_key: PipelineKey, groups: Vec<Group>) -> Result<Layer> {
        Ok(Layer::screen(self.pipelines.get(self.gpu, pipeline_key, &groups)?, groups))
    }

    /// Draws a list's faces, or its edges where `pipeline_key` asks for lines.
    pub fn layer(
        &mut self,
        Geometry { graph, models }: &mut Geometry,
        list: &Listed,
        groups: Vec<Group>,
        pipeline_key: impl Fn(Style) -> PipelineKey,
    ) -> Result<Layer> {
        let (gpu, mut known, mut calls) = (self.gpu, HashMap::new(), Vec::new());
        for &Batch { model, transparent, ref instances, coverage } in &list.batches {
            let (quadric, blends_materials) = match model.prototype {
                Prototype::Quadric(..) => (true, false),
                Prototype::Splats { .. } => (false, false),
                Prototype::Mesh { index, .. } => (false, graph.meshes[index].blends_materials),
            };
            let input = Input::Triangles { cull: model.faces != Faces::Either };
            let splats = matches!(model.prototype, Prototype::Splats { .. });
            let cutouts = !quadric && !splats && self.gpu_scene.shading.flags.has(Flag::Cutouts);
            let (input, pipeline) = match known.entry(Style {
                input,
                quadric,
                splats,
                blends_materials,
                transparent,
                cutouts,
            }) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => {
                    let pipeline_key = pipeline_key(*entry.key());
                    entry.insert((
                        pipeline_key.input,
                        self.pipelines.get(gpu, pipeline_key, &groups)?,
                    ))
                }
            };
            let chunks = match input {
                Input::Lines => {
                    models.edges(gpu, graph, model.prototype, self.gpu_scene.scene.line_radius)
                }
                _ => models.faces(gpu, graph, model),
            };
            calls.extend(chunks.iter().map(|chunk| Call {
                pipeline: pipeline.clone(),
                chunk: Some(chunk.clone()),
                elements: 0..chunk.count,
                instances: instances.clone(),
                rows: None,
                coverage: coverage / chunks.len() as f64,
            }));
        }
        Ok(Layer { groups, instances: list.instances.clone(), viewport: None, calls })
    }
}
