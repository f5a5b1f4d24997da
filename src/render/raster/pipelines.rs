//! Render pipelines and their bind groups.

use std::collections::HashMap;
use std::sync::Arc;

use wgpu::{CompareFunction, TextureFormat, TextureUsages};

use super::list::Instance;
use super::models::{Chunk, EdgeEnd, Vertex};
use super::passes::{self, Layer, Target};
use crate::gpu::{Gpu, Result, rehearsal};
use crate::layout::{Field, Layout, Shared};
use crate::render::shaders::{Flag, Variant};

/// What vertex shaders take, each with its first location.
pub const VERTICES: [(Layout, u32); 3] =
    [(Instance::LAYOUT, 0), (Vertex::LAYOUT, 5), (EdgeEnd::LAYOUT, 5)];
pub const SAMPLES: u32 = 4;
pub const DEPTH: TextureFormat = TextureFormat::Depth32Float;

#[derive(Clone)]
pub enum Resource {
    Uniform(wgpu::Buffer),
    Table(wgpu::TextureView),
    Picture(wgpu::TextureView),
    /// With the format that they are seen in.
    ColorLayers(wgpu::TextureView, TextureFormat),
    Bilinear(wgpu::Sampler),
    DepthLayers(wgpu::TextureView),
    /// Filters the results of four depth tests.
    Comparison,
}

#[derive(Clone)]
pub struct Group {
    layout: wgpu::BindGroupLayout,
    pub group: wgpu::BindGroup,
    resources: Arc<[(u32, Resource)]>,
}

impl Group {
    /// The bindings are numbered in order.
    pub fn new(gpu: &Gpu, resources: Vec<Resource>) -> Self {
        Self::numbered(gpu, (0..).zip(resources).collect())
    }

    pub fn numbered(gpu: &Gpu, resources: Vec<(u32, Resource)>) -> Self {
        let comparison = std::cell::OnceCell::new();
        let visibility = wgpu::ShaderStages::VERTEX_FRAGMENT;
        let each = resources.iter().map(|&(binding, ref resource)| {
            let (ty, resource) = resource.describe(gpu, &comparison);
            let layout = wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
            (layout, wgpu::BindGroupEntry { binding, resource })
        });
        let (types, entries): (Vec<_>, Vec<_>) = each.unzip();
        let descriptor = wgpu::BindGroupLayoutDescriptor { label: None, entries: &types };
        let layout = gpu.device.create_bind_group_layout(&descriptor);
        let descriptor =
            wgpu::BindGroupDescriptor { label: None, layout: &layout, entries: &entries };
        Self {
            group: gpu.device.create_bind_group(&descriptor),
            layout,
            resources: resources.into(),
        }
    }
}

impl Resource {
    /// An empty one of the same kind, on a device for rehearsals.
    fn stand_in(&self, understudy: &Gpu) -> Self {
        let like = |view: &wgpu::TextureView, dimension| {
            let descriptor = wgpu::TextureViewDescriptor { dimension, ..Default::default() };
            understudy.texture_like(view.texture()).create_view(&descriptor)
        };
        match self {
            Self::Uniform(buffer) => {
                Self::Uniform(understudy.buffer("rehearsal", buffer.size(), buffer.usage()))
            }
            Self::Table(view) => Self::Table(like(view, None)),
            Self::Picture(view) => Self::Picture(like(view, None)),
            Self::DepthLayers(view) => {
                Self::DepthLayers(like(view, Some(wgpu::TextureViewDimension::D2Array)))
            }
            Self::ColorLayers(view, format) => {
                Self::ColorLayers(understudy.layers_like(view.texture(), *format), *format)
            }
            Self::Bilinear(_) => Self::Bilinear(understudy.bilinear_sampler()),
            Self::Comparison => Self::Comparison,
        }
    }

    fn describe<'a>(
        &'a self,
        gpu: &Gpu,
        comparison: &'a std::cell::OnceCell<wgpu::Sampler>,
    ) -> (wgpu::BindingType, wgpu::BindingResource<'a>) {
        use wgpu::TextureSampleType::{Depth, Float, Uint};
        use wgpu::TextureViewDimension::{D2, D2Array};
        let texture = |view, sample_type, view_dimension| {
            let ty =
                wgpu::BindingType::Texture { sample_type, view_dimension, multisampled: false };
            (ty, wgpu::BindingResource::TextureView(view))
        };
        match self {
            Self::Table(view) if gpu.capabilities.inline_storage_fetch => (
                wgpu::BindingType::StorageTexture {
                    access: wgpu::StorageTextureAccess::ReadOnly,
                    format: view.texture().format(),
                    view_dimension: D2,
                },
                wgpu::BindingResource::TextureView(view),
            ),
            Self::Table(view) => texture(view, Uint, D2),
            Self::Picture(view) => texture(view, Float { filterable: false }, D2),
            Self::ColorLayers(view, _) => texture(view, Float { filterable: true }, D2Array),
            Self::Bilinear(sampler) => (
                wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
                wgpu::BindingResource::Sampler(sampler),
            ),
            Self::DepthLayers(view) => texture(view, Depth, D2Array),
            Self::Comparison => (
                wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Comparison),
                wgpu::BindingResource::Sampler(comparison.get_or_init(|| {
                    gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                        mag_filter: wgpu::FilterMode::Linear,
                        min_filter: wgpu::FilterMode::Linear,
                        compare: Some(CompareFunction::GreaterEqual),
                        ..Default::default()
                    })
                })),
            ),
            Self::Uniform(buffer) => (
                wgpu::BindingType::Buffer {
                    ty: wgpu::BufferBindingType::Uniform,
                    has_dynamic_offset: false,
                    min_binding_size: None,
                },
                buffer.as_entire_binding(),
            ),
        }
    }
}

/// All that a pipeline is made from. Its variant has one vertex and at most one fragment entry.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct PipelineKey {
    pub variant: Variant,
    pub input: Input,
    pub output: Output,
    pub depth: Depth,
    pub blend: Option<wgpu::BlendState>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Input {
    Triangles {
        cull: bool,
    },
    Lines,
    /// One triangle over the whole target.
    Screen,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Output {
    Multisampled(TextureFormat),
    /// A texture with one sample and no depth.
    Plain(TextureFormat),
    DepthOnly,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Depth {
    Write,
    /// Writes a little too far, so that lines on the surface pass.
    WriteBehind,
    Test,
    Ignore,
}

#[derive(Default)]
pub struct Pipelines(HashMap<PipelineKey, wgpu::RenderPipeline>);

impl Pipelines {
    /// A variant must always come with groups of the same layouts.
    pub fn get(
        &mut self,
        gpu: &Gpu,
        pipeline_key: PipelineKey,
        groups: &[Group],
    ) -> Result<wgpu::RenderPipeline> {
        if let Some(pipeline) = self.0.get(&pipeline_key) {
            return Ok(pipeline.clone());
        }
        if let Some(understudy) = gpu.understudy() {
            pipeline_key.rehearse(understudy, groups)?;
        }
        let pipeline = pipeline_key.compile(gpu, groups)?;
        self.0.insert(pipeline_key, pipeline.clone());
        Ok(pipeline)
    }
}

impl PipelineKey {
    /// Whether it needs a fragment entry even to draw depth alone.
    fn discards(&self) -> bool {
        self.variant.flags.has(Flag::Cutouts) || self.variant.flags.has(Flag::Splats)
    }

    /// Draws one triangle of zeros. See [`rehearsal`].
    fn rehearse(&self, understudy: &Gpu, groups: &[Group]) -> Result<()> {
        let stand_in = |group: &Group| {
            let stand_ins = group.resources.iter().map(|(at, own)| (*at, own.stand_in(understudy)));
            Group::numbered(understudy, stand_ins.collect())
        };
        let groups: Vec<_> = groups.iter().map(stand_in).collect();
        let mut layer = Layer::screen(self.compile(understudy, &groups)?, groups);
        if self.input != Input::Screen {
            let usage = wgpu::BufferUsages::VERTEX | wgpu::BufferUsages::INDEX;
            let zeros = understudy.buffer("rehearsal", rehearsal::BUFFER_BYTES, usage);
            let indices = (self.input != Input::Lines).then(|| zeros.clone());
            layer.calls[0].chunk = Some(Chunk { vertices: zeros.clone(), indices, count: 3 });
            layer.instances = Some(zeros);
        }
        let plain = |format| {
            passes::attachment(understudy, [3; 2], 1, format, 1, TextureUsages::empty())
                .create_view(&Default::default())
        };
        let steps = match self.output {
            Output::Multisampled(format) => Target::in_slot(&mut None, understudy, [3; 2], format)
                .paint(understudy, wgpu::Color::BLACK, vec![layer]),
            Output::Plain(format) => passes::paint_plain(understudy, plain(format), layer),
            Output::DepthOnly => passes::paint_depth(understudy, plain(DEPTH), vec![layer]),
        };
        understudy.submit(|batch| steps.iter().for_each(|step| step(batch)));
        understudy.finish_rehearsal();
        Ok(())
    }

    fn compile(&self, gpu: &Gpu, groups: &[Group]) -> Result<wgpu::RenderPipeline> {
        let module = &gpu.shader(&self.variant)?;
        let layouts: Vec<_> = groups.iter().map(|group| Some(&group.layout)).collect();
        let layout = gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &layouts,
            ..Default::default()
        });
        let (format, count) = match self.output {
            Output::Multisampled(format) => (Some(format), SAMPLES),
            Output::Plain(format) => (Some(format), 1),
            Output::DepthOnly => (None, 1),
        };
        let targets = &[format.map(|f| wgpu::ColorTargetState { blend: self.blend, ..f.into() })];
        let inputs = self.input.buffers();
        let steps = [wgpu::VertexStepMode::Instance, wgpu::VertexStepMode::Vertex];
        let buffers = inputs.iter().zip(steps).map(|((stride, attributes), step_mode)| {
            Some(wgpu::VertexBufferLayout { array_stride: *stride, step_mode, attributes })
        });
        let buffers: Vec<_> = buffers.collect();
        let descriptor = wgpu::RenderPipelineDescriptor {
            label: Some(self.variant.root),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            primitive: self.input.primitive(),
            depth_stencil: (!matches!(self.output, Output::Plain(_))).then(|| self.depth.state()),
            multisample: wgpu::MultisampleState { count, ..Default::default() },
            fragment: (format.is_some() || self.discards()).then(|| wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: if format.is_some() { targets } else { &[] },
            }),
            multiview_mask: None,
            cache: gpu.pipeline_cache(),
        };
        gpu.guard(|| Ok(gpu.device.create_render_pipeline(&descriptor)))
    }
}

fn vertex_format(field: &Field) -> wgpu::VertexFormat {
    use wgpu::VertexFormat as Format;
    match field.host {
        "f32" => Format::Float32,
        "Vec2" => Format::Float32x2,
        "Vec3" => Format::Float32x3,
        "Vec4" => Format::Float32x4,
        "u32" => Format::Uint32,
        "[u32; 3]" => Format::Uint32x3,
        "[i16; 4]" => Format::Snorm16x4,
        "[u16; 4]" => Format::Unorm16x4,
        other => unreachable!("no vertex holds a {other}"),
    }
}

impl Input {
    /// The instances' buffer and the vertices': the stride and the attributes of each.
    fn buffers(self) -> Vec<(u64, Vec<wgpu::VertexAttribute>)> {
        let [instance, vertex, edge_end] = VERTICES.map(|(layout, first_location)| {
            let attribute = |(shader_location, field): (u32, &Field)| wgpu::VertexAttribute {
                format: vertex_format(field),
                offset: field.offset as u64,
                shader_location,
            };
            (layout.size as u64, (first_location..).zip(layout.fields()).map(attribute).collect())
        });
        match self {
            Self::Triangles { .. } => vec![instance, vertex],
            Self::Lines => vec![instance, edge_end],
            Self::Screen => Vec::new(),
        }
    }

    fn primitive(self) -> wgpu::PrimitiveState {
        let mut state = wgpu::PrimitiveState::default();
        match self {
            Self::Triangles { cull: true } => state.cull_mode = Some(wgpu::Face::Back),
            Self::Lines => state.topology = wgpu::PrimitiveTopology::LineList,
            _ => {}
        }
        state
    }
}

impl Depth {
    fn state(self) -> wgpu::DepthStencilState {
        let behind = wgpu::DepthBiasState { constant: -64, slope_scale: -1.5, clamp: 0.0 };
        let ignore = self == Self::Ignore;
        wgpu::DepthStencilState {
            format: DEPTH,
            depth_write_enabled: Some(matches!(self, Self::Write | Self::WriteBehind)),
            depth_compare: Some(if ignore {
                CompareFunction::Always
            } else {
                CompareFunction::GreaterEqual
            }),
            stencil: Default::default(),
            bias: if self == Self::WriteBehind { behind } else { Default::default() },
        }
    }
}
