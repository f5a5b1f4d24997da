//! Painting the interface, and the picture under it, on the device that renders too.

use std::collections::HashMap;
use std::error::Error;
use std::rc::Rc;

use egui::epaint::{ClippedShape, ImageDelta};
use egui::{ClippedPrimitive, TextureId, TexturesDelta};
use wgpu::{CurrentSurfaceTexture, TextureFormat};

use crate::gpu::{self, Gpu};
use crate::render::Blit;
use crate::viewer::ui::{self, Underlay};

/// The window is given up after this many devices in a row on which nothing was painted.
const MOST_FAILURES: u32 = 3;

/// What is painted on: a window, or a page's canvas.
pub trait Canvas {
    fn surface(&self, instance: &wgpu::Instance) -> Result<wgpu::Surface<'static>, Box<dyn Error>>;
    /// In pixels.
    fn size(&self) -> [u32; 2];
    fn request_redraw(&self);
    fn pre_present_notify(&self) {}
}

pub struct Painter {
    window: Rc<dyn Canvas>,
    /// `None` from a device's failure until nothing holds it any more.
    target: Option<Target>,
    is_released: Box<dyn Fn() -> bool>,
    shapes: Vec<ClippedShape>,
    layers: Layers,
    /// Each texture's last whole image and the patches since, for a new device.
    textures: HashMap<TextureId, Vec<ImageDelta>>,
    /// The changes that the device has not had yet.
    pending: TexturesDelta,
    failures: u32,
}

/// All that one paint draws.
#[derive(Default)]
struct Layers {
    underlay: Option<Underlay>,
    primitives: Vec<ClippedPrimitive>,
    pixels_per_point: f32,
}

/// A device, and all that it needs to paint.
pub struct Target {
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    configured: bool,
    renderer: egui_wgpu::Renderer,
    blit: Blit,
    gpu: Gpu,
}

impl Painter {
    pub fn new(window: Rc<dyn Canvas>, target: Target) -> Self {
        Self {
            window,
            target: Some(target),
            is_released: Box::new(|| true),
            shapes: Vec::new(),
            layers: Layers { pixels_per_point: 1.0, ..Layers::default() },
            textures: HashMap::new(),
            pending: TexturesDelta::default(),
            failures: 0,
        }
    }

    pub fn max_texture_side(&self) -> usize {
        self.gpu().map_or(0, |gpu| gpu.device.limits().max_texture_dimension_2d as usize)
    }

    pub fn gpu(&self) -> Option<&Gpu> {
        self.target.as_ref().map(|target| &target.gpu)
    }

    /// Keeps the picture for the next paint, and says whether it differs from the last.
    pub fn stage_underlay(&mut self, underlay: Option<&Underlay>) -> bool {
        std::mem::replace(&mut self.layers.underlay, underlay.cloned()).as_ref() != underlay
    }

    /// Keeps a pass's output for the next paint, and says whether it differs from the last.
    pub fn stage(
        &mut self,
        context: &egui::Context,
        shapes: Vec<ClippedShape>,
        textures: TexturesDelta,
    ) -> bool {
        if shapes == self.shapes && textures.is_empty() {
            return false;
        }
        for (id, deltas) in &textures.set {
            let history = self.textures.entry(*id).or_default();
            if deltas.iter().any(ImageDelta::is_whole) {
                history.clear();
            }
            history.extend(deltas.iter().cloned());
        }
        self.textures.retain(|id, _| !textures.free.contains(id));
        self.pending.append(textures);
        self.layers.pixels_per_point = context.pixels_per_point();
        self.layers.primitives = context.tessellate(shapes.clone(), context.pixels_per_point());
        self.shapes = shapes;
        true
    }

    /// Says whether anything reached the screen. After an error the device must be replaced.
    pub fn paint(&mut self) -> gpu::Result<bool> {
        let size = self.window.size();
        let Some(target) = self.target.as_mut().filter(|_| !size.contains(&0)) else {
            return Ok(false);
        };
        let painted = target.gpu.clone().guard(|| {
            self.pending.set.drain().for_each(|(id, deltas)| target.upload(id, &deltas));
            target.paint(&*self.window, size, &self.layers)
        })?;
        self.pending.free.drain().for_each(|id| target.renderer.free_texture(&id));
        self.failures = if painted { 0 } else { self.failures };
        Ok(painted)
    }

    /// Lets go of a device that has failed. An error means that no other is worth trying.
    pub fn lose_device(&mut self, cause: gpu::Error) -> Result<(), Box<dyn Error>> {
        self.layers.underlay = None;
        if let Some(target) = self.target.take() {
            self.is_released = target.gpu.release_check();
        }
        self.failures += 1;
        if self.failures > MOST_FAILURES { Err(cause.into()) } else { Ok(()) }
    }

    /// Whether nothing holds the device that failed: Direct3D 12 makes no other before.
    #[cfg_attr(target_family = "wasm", expect(dead_code, reason = "a browser does not wait"))]
    pub fn is_released(&self) -> bool {
        (self.is_released)()
    }

    pub fn replace_device(
        &mut self,
        opened: Result<Target, Box<dyn Error>>,
    ) -> Result<(), Box<dyn Error>> {
        match opened {
            Ok(mut target) => {
                self.pending.clear();
                self.textures.iter().for_each(|(id, history)| target.upload(*id, history));
                self.target = Some(target);
                self.window.request_redraw();
                Ok(())
            }
            Err(cause) => self.lose_device(gpu::Error::Lost(cause.to_string())),
        }
    }
}

impl Drop for Painter {
    fn drop(&mut self) {
        self.pending.clear();
    }
}

impl Target {
    pub async fn open(window: &dyn Canvas, adapter: Option<&str>) -> Result<Self, Box<dyn Error>> {
        let instance = gpu::instance();
        // With no driver there is no surface either, and the driver is what the user must hear of.
        let surface = window.surface(&instance);
        let mut gpu = Gpu::open(&instance, adapter, surface.as_ref().ok()).await?;
        gpu.interactive = true;
        let adapter = gpu.adapter().expect("it was opened here");
        let surface = surface?;
        let mut configuration = surface
            .get_default_config(adapter, 1, 1)
            .ok_or("the graphics adapter cannot draw to this display")?;
        // egui blends in these as it was designed to.
        let plain = [TextureFormat::Bgra8Unorm, TextureFormat::Rgba8Unorm];
        let formats = surface.get_capabilities(adapter).formats;
        configuration.format =
            formats.into_iter().find(|f| plain.contains(f)).unwrap_or(configuration.format);
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        let renderer = egui_wgpu::Renderer::new(&gpu.device, configuration.format, options);
        let blit = gpu.guard(|| Blit::new(&gpu, configuration.format, wgpu::ColorWrites::COLOR))?;
        Ok(Self { surface, configuration, configured: false, renderer, blit, gpu })
    }

    fn upload(&mut self, id: TextureId, deltas: &[ImageDelta]) {
        for delta in deltas {
            self.renderer.update_texture(&self.gpu.device, &self.gpu.queue, id, delta);
        }
    }

    fn paint(
        &mut self,
        window: &dyn Canvas,
        size: [u32; 2],
        &Layers { ref underlay, ref primitives, pixels_per_point }: &Layers,
    ) -> gpu::Result<bool> {
        let Some(frame) = self.acquire(window, size)? else { return Ok(false) };
        let Gpu { device, queue, .. } = &self.gpu;
        let screen = egui_wgpu::ScreenDescriptor { size_in_pixels: size, pixels_per_point };
        let view = frame.texture.create_view(&Default::default());
        let [r, g, b, a] = ui::PANEL.to_normalized_gamma_f32().map(f64::from);
        let load = wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a });
        self.gpu.submit(|batch| {
            let encoder = &mut batch.encoder;
            self.renderer.update_buffers(device, queue, encoder, primitives, &screen);
            let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                    view: &view,
                    depth_slice: None,
                    resolve_target: None,
                    ops: wgpu::Operations { load, store: wgpu::StoreOp::Store },
                })],
                ..Default::default()
            });
            if let Some(Underlay { texture, pixels: place, smooth }) = underlay {
                let smooth = *smooth || !self.gpu.capabilities.slow_rasterizer;
                pass.set_viewport(
                    place.left(),
                    place.top(),
                    place.width(),
                    place.height(),
                    0.0,
                    1.0,
                );
                self.blit.draw(&self.gpu, &mut pass, texture, smooth);
            }
            self.renderer.render(&mut pass.forget_lifetime(), primitives, &screen);
        });
        window.pre_present_notify();
        queue.present(frame);
        Ok(true)
    }

    /// The texture to paint on; `None` if this paint has to be skipped.
    fn acquire(
        &mut self,
        window: &dyn Canvas,
        size: [u32; 2],
    ) -> gpu::Result<Option<wgpu::SurfaceTexture>> {
        if !self.configured || [self.configuration.width, self.configuration.height] != size {
            [self.configuration.width, self.configuration.height] = size;
            self.gpu.guard(|| {
                self.surface.configure(&self.gpu.device, &self.configuration);
                Ok(())
            })?;
            self.configured = true;
        }
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(frame) => Ok(Some(frame)),
            CurrentSurfaceTexture::Suboptimal(frame) => {
                self.configured = false;
                Ok(Some(frame))
            }
            CurrentSurfaceTexture::Occluded => Ok(None),
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Outdated => {
                self.configured = false;
                window.request_redraw();
                Ok(None)
            }
            CurrentSurfaceTexture::Lost | CurrentSurfaceTexture::Validation => {
                Err(gpu::Error::Lost("the window's surface is gone".to_owned()))
            }
        }
    }
}
