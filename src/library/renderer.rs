//! Rendering progressively on the caller's device.

use std::sync::Arc;
use std::time::Duration;

use super::{Error, Options, Scene};
use crate::gpu::Gpu;
use crate::render::{self, Blit, Developed, LONGEST_FLIGHT, Pace};

/// Renders a scene on a device of yours, a little at each turn of your loop, and never waits for it.
///
/// The device needs no features, and only WebGPU's default limits. One picture may have 4 million
/// pixels, and 8192 on a side.
pub struct Renderer {
    /// The newest picture. It may be of earlier options.
    shown: Option<Developed>,
    goal: u32,
    blit: Option<Blit>,
    inner: render::Renderer,
}

impl Renderer {
    /// Builds the scene's tables and compiles its shaders. That may take seconds, and may be done
    /// on any thread.
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        scene: &Scene,
        options: &Options,
    ) -> Result<Self, Error> {
        let (settings, goal) = options.applied_to(&scene.inner)?;
        let gpu = Gpu::adopt(device, queue).map_err(Error::of_device)?;
        let mut inner = render::Renderer::new(&gpu, Arc::clone(&scene.inner), settings);
        inner.prepare().map_err(Error::of_device)?;
        Ok(Self { shown: None, goal, blit: None, inner })
    }

    /// Starts on another picture of the scene. A new camera makes nothing anew, a new size is quick,
    /// and a new mode compiles shaders. A change of the samples or of denoising alone keeps the samples so far.
    pub fn set_options(&mut self, options: &Options) -> Result<(), Error> {
        let (settings, goal) = options.applied_to(self.inner.scene())?;
        self.goal = goal;
        self.inner.configure(settings);
        self.inner.prepare().map_err(Error::of_device)
    }

    /// Polls the device, and keeps about `budget` of work in flight on it. Call it once a frame.
    ///
    /// After a move of the camera, the next call submits the new view's first picture, which
    /// [`Self::draw`] then shows. That may take up to 120 ms of the device, whatever the budget; a
    /// slower one comes some calls later. Returns whether the device has finished a picture with all
    /// its samples.
    pub fn advance(&mut self, budget: Duration) -> Result<bool, Error> {
        let patience = budget.clamp(LONGEST_FLIGHT, 4 * LONGEST_FLIGHT);
        let pace = Pace { budget, patience, spp: self.goal };
        let frame = self.inner.gpu().poll().and_then(|()| self.inner.frame(pace, true));
        self.shown = frame.map_err(Error::of_device)?.or(self.shown.take());
        Ok(self.inner.is_shown() && self.inner.progress().spp >= self.goal)
    }

    /// The samples that each pixel has in the picture that [`Self::draw`] shows; 0 before the first.
    pub fn samples(&self) -> u32 {
        self.shown.as_ref().map_or(0, |shown| shown.spp)
    }

    /// Submits a pass that stretches the newest picture over `target`, or clears that if there is
    /// none yet. The target must be a render attachment of one sample, in a colour format that is
    /// not an integer one. It gets the bytes that a PNG would have, whether or not it is sRGB.
    pub fn draw(&mut self, target: &wgpu::Texture) -> Result<(), Error> {
        let (gpu, format) = (self.inner.gpu(), target.format());
        let kind = format.sample_type(None, None);
        let fits = matches!(kind, Some(wgpu::TextureSampleType::Float { .. }))
            && target.usage().contains(wgpu::TextureUsages::RENDER_ATTACHMENT)
            && (target.sample_count(), target.depth_or_array_layers()) == (1, 1);
        if !fits {
            return Err(Error::of("the target is not a plain colour attachment"));
        }
        self.blit.take_if(|blit| blit.format != format);
        let drawn = gpu.guard(|| {
            let blit = match &mut self.blit {
                Some(blit) => blit,
                none => none.insert(Blit::new(gpu, format, wgpu::ColorWrites::ALL)?),
            };
            let first =
                wgpu::TextureViewDescriptor { mip_level_count: Some(1), ..Default::default() };
            let (view, ops) = (&target.create_view(&first), wgpu::Operations::default());
            let color = wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: None,
                ops,
            };
            gpu.submit(|batch| {
                let mut pass = batch.encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                    color_attachments: &[Some(color)],
                    ..Default::default()
                });
                self.shown.iter().for_each(|shown| blit.draw(gpu, &mut pass, &shown.texture, true));
            });
            Ok(())
        });
        drawn.inspect_err(|_| self.blit = None).map_err(Error::of_device)
    }
}
