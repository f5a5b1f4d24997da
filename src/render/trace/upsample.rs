//! Brings a draft to full size, by the albedo, depth and normals of one full-size camera ray a pixel.
//! `shaders/kernels/upsample.wesl` is the filter.

use super::{Context, Cost, Guides};
use crate::gpu::{Binding, Launch, Result, Step};
use crate::render::Settings;
use crate::render::denoise::Noisy;
use crate::render::film::{covering, float_texture, view};
use crate::render::shaders::Variant;
use crate::render::stage::Frame;

pub struct Upsampler {
    /// The stage's, but of the full size.
    frame: wgpu::Buffer,
    pub guides: Guides,
    launch: Launch,
    pub output: wgpu::Texture,
}

impl Upsampler {
    pub fn new(context: &Context, draft: &Noisy, size: [u32; 2]) -> Result<Self> {
        let gpu = context.gpu;
        let frame = gpu.uniform("frame", &Frame::default());
        let full = Context { settings: &Settings { size, ..context.settings.clone() }, ..*context };
        let guides = Guides::new(&full, &[("frame", Binding::Buffer(&frame))], &Cost::default())?;
        let output = float_texture(gpu, "upsampled", size);
        let (colors, color_out) = (view(&draft.color), view(&output));
        let bindings = [
            ("draft_colors", Binding::Texture(&colors)),
            ("draft_albedos", Binding::Texture(&draft.albedo)),
            ("draft_geometries", Binding::Texture(&draft.geometry)),
            ("full_albedos", Binding::Texture(&guides.albedo)),
            ("full_geometries", Binding::Texture(&guides.geometry)),
            ("color_out", Binding::Texture(&color_out)),
        ];
        let kernel = gpu.kernel(&Variant::new("kernels/upsample"))?;
        let launch = context.bind(&kernel, &bindings, covering(size));
        Ok(Self { frame, guides, launch, output })
    }

    pub fn size(&self) -> [u32; 2] {
        [self.output.width(), self.output.height()]
    }

    pub fn pixels(&self) -> f64 {
        self.size().map(f64::from).iter().product()
    }

    /// Traces the guides of the present view, and filters.
    pub fn step(&self, context: &Context) -> Step {
        let frame = Frame { size: self.size(), tile_size: self.size(), ..context.stage.frame };
        let (buffer, launch) = (self.frame.clone(), self.launch.clone());
        let (clear, trace) = (self.guides.clearing(), self.guides.schedule.first_pass());
        Box::new(move |batch| {
            batch.write(&buffer, &frame);
            clear(batch);
            trace(batch);
            batch.dispatch(&launch);
        })
    }
}
