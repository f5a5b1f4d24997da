//! Brings a draft to full size, by the albedo, depth and normals of one full-size camera ray a pixel.
//! `shaders/kernels/upsample.wesl` is the filter.

use super::{Aovs, Context, Cost};
use crate::gpu::{Binding, Launch, Result, Step};
use crate::render::Settings;
use crate::render::denoise::Noisy;
use crate::render::film::{covering, float_texture, view};
use crate::render::gpu_scene::Frame;
use crate::render::shaders::Variant;

pub struct Upsampler {
    /// The GPU scene's, but of the full size.
    frame: wgpu::Buffer,
    pub aovs: Aovs,
    launch: Launch,
    pub output: wgpu::Texture,
}

impl Upsampler {
    pub fn new(context: &Context, draft: &Noisy, size: [u32; 2]) -> Result<Self> {
        let gpu = context.gpu;
        let frame = gpu.uniform("frame", &Frame::default());
        let full = Context { settings: &Settings { size, ..context.settings.clone() }, ..*context };
        let aovs = Aovs::new(&full, &[("frame", Binding::Buffer(&frame))], &Cost::default())?;
        let output = float_texture(gpu, "upsampled", size);
        let (colors, color_out) = (view(&draft.color), view(&output));
        let bindings = [
            ("draft_colors", Binding::Texture(&colors)),
            ("draft_albedos", Binding::Texture(&draft.albedo)),
            ("draft_geometries", Binding::Texture(&draft.geometry)),
            ("full_albedos", Binding::Texture(&aovs.albedo)),
            ("full_geometries", Binding::Texture(&aovs.geometry)),
            ("color_out", Binding::Texture(&color_out)),
        ];
        let kernel = gpu.kernel(&Variant::new("kernels/upsample"))?;
        let launch = context.bind(&kernel, &bindings, covering(size));
        Ok(Self { frame, aovs, launch, output })
    }

    pub fn size(&self) -> [u32; 2] {
        [self.output.width(), self.output.height()]
    }

    pub fn pixels(&self) -> f64 {
        self.size().map(f64::from).iter().product()
    }

    /// Traces the AOVs of the present view, and filters.
    pub fn step(&self, context: &Context) -> Step {
        let frame = Frame { size: self.size(), tile_size: self.size(), ..context.gpu_scene.frame };
        let (buffer, launch) = (self.frame.clone(), self.launch.clone());
        let (clear, trace) = (self.aovs.clearing(), self.aovs.schedule.first_pass());
        Box::new(move |batch| {
            batch.write(&buffer, &frame);
            clear(batch);
            trace(batch);
            batch.dispatch(&launch);
        })
    }
}
