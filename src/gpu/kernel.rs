//! Compute pipelines, whose resources are bound by their names in the shader.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use wgpu::BufferUsages;

use super::shader::hash_of;
use super::{Error, Gpu, Result, Shader, lock, rehearsal, rewrite};

/// Each edit of a scene can make new kernels, so the cache must not grow for ever.
const KEPT_KERNELS: usize = 128;
/// What `receipt.wesl` calls its buffer.
const RECEIPT: &str = "receipt";

/// What a shader can be given.
#[derive(Clone, Copy)]
pub enum Binding<'a> {
    Buffer(&'a wgpu::Buffer),
    Texture(&'a wgpu::TextureView),
    /// A texture of several layers, which can be filtered, and the format that it is seen in.
    Layers(&'a wgpu::TextureView, wgpu::TextureFormat),
    Sampler(&'a wgpu::Sampler),
    Structure(&'a wgpu::Tlas),
}

#[derive(Clone)]
pub struct Kernel(Arc<Compiled>);

struct Compiled {
    pipeline: wgpu::ComputePipeline,
    /// The name and binding number of each resource that the entry point uses.
    resources: Vec<(String, u32)>,
    wgsl: String,
    rehearsed: AtomicBool,
}

/// A kernel with its resources and its size: all that one dispatch needs.
#[derive(Clone)]
pub struct Launch {
    pub kernel: Kernel,
    group: wgpu::BindGroup,
    pub workgroups: [u32; 2],
}

impl Gpu {
    /// The pipeline for a shader with one compute entry point and one bind group, compiled once.
    pub fn kernel(&self, shader: &impl Shader) -> Result<Kernel> {
        let key = hash_of(shader);
        if let Some(kernel) = lock(&self.shared.kernels).get(&key) {
            return Ok(kernel.clone());
        }
        let mut syntax = self.assemble(shader)?;
        if self.capabilities.bakes_uniforms {
            rewrite::uniforms_to_storage(
                &mut syntax,
                self.device.limits().max_storage_buffers_per_shader_stage,
            );
        }
        let kernel = self.kernel_from(shader.label(), syntax.to_string())?;
        let mut kernels = lock(&self.shared.kernels);
        if kernels.len() >= KEPT_KERNELS {
            kernels.clear();
        }
        kernels.insert(key, kernel.clone());
        Ok(kernel)
    }

    pub(super) fn kernel_from(&self, label: &str, wgsl: String) -> Result<Kernel> {
        let resources = resources(&wgsl).map_err(Error::Shader)?;
        let descriptor = wgpu::ComputePipelineDescriptor {
            label: Some(label),
            layout: None,
            module: &self.compile(label, &wgsl)?,
            entry_point: None,
            // Every kernel writes its workgroup memory before it reads it.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: self.pipeline_cache(),
        };
        self.count(|counts| counts.allocations += 1);
        let pipeline = self.guard(|| Ok(self.device.create_compute_pipeline(&descriptor)))?;
        Ok(Kernel(Arc::new(Compiled { pipeline, resources, wgsl, rehearsed: false.into() })))
    }
}

/// Specialisation strips resources, so ask naga which are left.
fn resources(wgsl: &str) -> Result<Vec<(String, u32)>, String> {
    use wgpu::naga::{front, valid};
    let module = front::wgsl::parse_str(wgsl).map_err(|cause| cause.emit_to_string(wgsl))?;
    let info = valid::Validator::new(valid::ValidationFlags::all(), valid::Capabilities::all())
        .validate(&module)
        .map_err(|cause| cause.emit_to_string(wgsl))?;
    let used =
        module.global_variables.iter().filter(|(id, _)| !info.get_entry_point(0)[*id].is_empty());
    Ok(used
        .filter_map(|(_, v)| {
            let name = v.name.as_ref()?.trim_start_matches(rewrite::STORED);
            Some((name.to_owned(), v.binding.as_ref()?.binding))
        })
        .collect())
}

impl Kernel {
    /// Bindings that the shader does not use are ignored. The first call may be slow.
    pub fn bind(&self, gpu: &Gpu, bindings: &[(&str, Binding)], workgroups: [u32; 2]) -> Launch {
        if !self.0.rehearsed.swap(true, Ordering::Relaxed)
            && let Some(understudy) = gpu.understudy()
        {
            self.rehearse(understudy, bindings);
        }
        let receipt = [(RECEIPT, Binding::Buffer(&gpu.shared.belt.receipt))];
        let entry = |(name, binding): &(String, u32)| {
            let resource = match bindings.iter().chain(&receipt).find(|b| b.0 == name)?.1 {
                Binding::Buffer(buffer) => buffer.as_entire_binding(),
                Binding::Texture(view) | Binding::Layers(view, _) => {
                    wgpu::BindingResource::TextureView(view)
                }
                Binding::Sampler(sampler) => wgpu::BindingResource::Sampler(sampler),
                Binding::Structure(structure) => structure.as_binding(),
            };
            Some(wgpu::BindGroupEntry { binding: *binding, resource })
        };
        gpu.count(|counts| counts.allocations += 1);
        let group = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.0.pipeline.get_bind_group_layout(0),
            entries: &self.0.resources.iter().filter_map(entry).collect::<Vec<_>>(),
        });
        Launch { kernel: self.clone(), group, workgroups }
    }

    /// Runs one workgroup on zeros, which give it nothing to do. See [`rehearsal`].
    fn rehearse(&self, understudy: &Gpu, bindings: &[(&str, Binding)]) {
        let Ok(kernel) = understudy.kernel_from("rehearsal", self.0.wgsl.clone()) else { return };
        let usage = BufferUsages::STORAGE | BufferUsages::UNIFORM;
        let (mut buffers, mut views, mut samplers) = (Vec::new(), Vec::new(), Vec::new());
        for &(name, binding) in bindings {
            match binding {
                Binding::Buffer(_) => {
                    buffers.push((name, understudy.buffer(name, rehearsal::BUFFER_BYTES, usage)));
                }
                Binding::Texture(view) => {
                    let texture = understudy.texture_like(view.texture());
                    views.push((name, texture.create_view(&Default::default())));
                }
                Binding::Layers(view, format) => {
                    views.push((name, understudy.layers_like(view.texture(), format)));
                }
                Binding::Sampler(_) => samplers.push((name, understudy.bilinear_sampler())),
                Binding::Structure(_) => return,
            }
        }
        let buffers = buffers.iter().map(|(name, buffer)| (*name, Binding::Buffer(buffer)));
        let views = views.iter().map(|(name, view)| (*name, Binding::Texture(view)));
        let samplers = samplers.iter().map(|(name, sampler)| (*name, Binding::Sampler(sampler)));
        let launch =
            kernel.bind(understudy, &Vec::from_iter(buffers.chain(views).chain(samplers)), [1, 1]);
        understudy.submit(|batch| batch.dispatch(&launch));
        understudy.finish_rehearsal();
    }
}

impl Launch {
    /// Runs it, waits, and returns what `results` then holds.
    #[cfg(test)]
    pub fn results<T: bytemuck::Pod>(self, gpu: &Gpu, results: &wgpu::Buffer) -> Vec<T> {
        let results = results.clone();
        super::WorkQueue::run(gpu, vec![self.into(), Box::new(move |b| b.read_buffer(&results))])
            .unwrap()
    }

    /// Returns how many workgroups will sign the receipt.
    pub(super) fn record(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        timestamp_writes: Option<wgpu::ComputePassTimestampWrites>,
    ) -> u32 {
        let (Compiled { pipeline, resources, .. }, [x, y]) = (&*self.kernel.0, self.workgroups);
        let mut pass = encoder
            .begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &self.group, &[]);
        pass.dispatch_workgroups(x, y, 1);
        if resources.iter().any(|(name, _)| name == RECEIPT) { x * y } else { 0 }
    }
}
