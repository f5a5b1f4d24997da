//! Draws a finished picture into a render pass, without its leaving the device.
//!
//! egui could, but its shader blends and filters. On a software driver that takes longer, over a
//! whole view, than a drag can wait.

use super::shaders::{Flag, Variant};
use crate::gpu::{Gpu, Result};

pub struct Blit {
    pipeline: wgpu::RenderPipeline,
    pub format: wgpu::TextureFormat,
    /// Plain and smooth.
    samplers: [wgpu::Sampler; 2],
    /// The last pictures, each with whether it was smoothed. A renderer writes two in turn.
    bound: Vec<((wgpu::Texture, bool), wgpu::BindGroup)>,
}

impl Blit {
    /// For targets of this format, of which it writes these channels.
    pub fn new(
        gpu: &Gpu,
        format: wgpu::TextureFormat,
        channels: wgpu::ColorWrites,
    ) -> Result<Self> {
        let module = &gpu.shader(&Variant::new("blit").with(Flag::SrgbTarget, format.is_srgb()))?;
        let target = wgpu::ColorTargetState { write_mask: channels, ..format.into() };
        let pipeline = gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("blit"),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(target)],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let sampler = |filter| {
            let (mag_filter, min_filter) = (filter, filter);
            let descriptor =
                wgpu::SamplerDescriptor { mag_filter, min_filter, ..Default::default() };
            gpu.device.create_sampler(&descriptor)
        };
        let samplers = [wgpu::FilterMode::Nearest, wgpu::FilterMode::Linear].map(sampler);
        Ok(Self { pipeline, format, samplers, bound: Vec::new() })
    }

    /// Stretches `picture` over the pass's viewport.
    pub fn draw(
        &mut self,
        gpu: &Gpu,
        pass: &mut wgpu::RenderPass,
        picture: &wgpu::Texture,
        smooth: bool,
    ) {
        let key = (picture.clone(), smooth);
        let known = self.bound.extract_if(.., |(own, _)| *own == key).next();
        let group = known.map_or_else(|| self.bind(gpu, picture, smooth), |(_, group)| group);
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.draw(0..3, 0..1);
        self.bound.insert(0, (key, group));
        self.bound.truncate(2);
    }

    fn bind(&self, gpu: &Gpu, picture: &wgpu::Texture, smooth: bool) -> wgpu::BindGroup {
        let (view, sampler) =
            (&picture.create_view(&Default::default()), &self.samplers[usize::from(smooth)]);
        let entries = &[
            wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(view) },
            wgpu::BindGroupEntry { binding: 1, resource: wgpu::BindingResource::Sampler(sampler) },
        ];
        let layout = &self.pipeline.get_bind_group_layout(0);
        gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries })
    }
}
