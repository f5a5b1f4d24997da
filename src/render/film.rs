//! Pictures: a tracer's linear one, and the step from linear to shown.

use glam::Vec3;
use image::RgbaImage;
use wgpu::{TextureFormat, TextureUsages};

use super::trace::Context;
use super::{Channel, Mode, Settings, ToneMap};
use crate::gpu::{Binding, Gpu, Launch, Result, Step};
use crate::layout::{shared_enum, shared_struct};
use crate::picture::Picture;
use crate::render::shaders::{Flag, Variant};
use crate::scene::color::{LUMINANCE, linear_to_srgb};
use crate::scene::{Conventions, DisplayCurve};

/// Where an integrator's sums are resolved to.
#[derive(Clone)]
pub struct Film {
    pub color: wgpu::Texture,
    /// Of each pixel's mean luminance.
    pub variance: wgpu::Texture,
}

shared_enum! {
    /// From a linear value to a byte.
    pub enum Curve {
        Linear,
        Rounded,
        SquareRoot,
        Srgb,
        Agx,
        Neutral,
        FalseColor,
    }
}

shared_struct! {
    pub struct Development {
        /// For false colour: the luminance of each channel, and the legend's highest power of ten.
        pub luminance: Vec3,
        pub top_decade: f32,
        /// The whole picture's size, and where this tile of it starts.
        pub size: [u32; 2],
        pub tile_origin: [u32; 2],
        pub gain: f32,
        pub curve: u32,
        /// The colour is raised to it before sRGB's curve.
        pub power: f32,
        /// 1 if the luminance is in cd/m².
        pub has_unit: u32,
    }
}

const WRITTEN: TextureUsages = TextureUsages::STORAGE_BINDING.union(TextureUsages::COPY_SRC);

/// An `Rgba32Float` texture that a kernel can write.
pub fn float_texture(gpu: &Gpu, label: &str, size: [u32; 2]) -> wgpu::Texture {
    gpu.texture(label, size, TextureFormat::Rgba32Float, WRITTEN)
}

pub fn view(texture: &wgpu::Texture) -> wgpu::TextureView {
    texture.create_view(&Default::default())
}

/// The workgroups of 8 by 8 that cover a picture.
pub fn covering(size: [u32; 2]) -> [u32; 2] {
    size.map(|side| side.div_ceil(8))
}

impl Film {
    pub fn new(gpu: &Gpu, size: [u32; 2]) -> Self {
        let variance = gpu.texture("variance", size, TextureFormat::R32Float, WRITTEN);
        Self { color: float_texture(gpu, "color", size), variance }
    }

    /// The dispatch that runs a variant of `kernels/resolve.wesl` over an integrator's buffers.
    pub fn resolve(
        &self,
        context: &Context,
        variant: &Variant,
        own: &[(&'static str, Binding)],
    ) -> Result<Launch> {
        let (color, variance) = (view(&self.color), view(&self.variance));
        let outputs = [
            ("color_out", Binding::Texture(&color)),
            ("variance_out", Binding::Texture(&variance)),
        ];
        let kernel = context.gpu.kernel(variant)?;
        let workgroups = covering(context.settings.region().size);
        Ok(context.bind(&kernel, &[own, &outputs].concat(), workgroups))
    }
}

/// The top left corner of a linear texture of any float format, from the bytes that were read back.
pub fn picture_of(linear: &wgpu::Texture, size: [u32; 2], bytes: &[u8]) -> Picture {
    let mut pixels: Vec<[f32; 4]> = if linear.format() == TextureFormat::Rgba16Float {
        let halves: Vec<[u16; 4]> = bytemuck::pod_collect_to_vec(bytes);
        let single = |bits| exr::prelude::f16::from_bits(bits).to_f32();
        halves.iter().map(|pixel| pixel.map(single)).collect()
    } else {
        bytemuck::pod_collect_to_vec(bytes)
    };
    let [width, height] = size.map(|side| side as usize);
    if size != [linear.width(), linear.height()] {
        let rows = pixels.chunks(linear.width() as usize).take(height);
        pixels = rows.flat_map(|row| &row[..width]).copied().collect();
    }
    Picture { size, pixels }
}

impl Curve {
    pub fn of(tone_map: ToneMap, own: DisplayCurve) -> Self {
        match (tone_map, own) {
            (ToneMap::Format, DisplayCurve::Linear) => Self::Linear,
            (ToneMap::Format, DisplayCurve::Rounded) => Self::Rounded,
            (ToneMap::Format, DisplayCurve::SquareRoot) => Self::SquareRoot,
            // The nearest. Only a `Developer` applies the power itself.
            (ToneMap::Format, DisplayCurve::Gamma(..160)) => Self::Srgb,
            (ToneMap::Format, DisplayCurve::Gamma(_)) => Self::Linear,
            (ToneMap::Srgb, _) => Self::Srgb,
            (ToneMap::Agx, _) => Self::Agx,
            (ToneMap::Format, DisplayCurve::Neutral) => Self::Neutral,
            (ToneMap::FalseColor, _) => Self::FalseColor,
        }
    }
}

fn is_diagram(settings: &Settings) -> bool {
    settings.mode == Mode::Wireframe || settings.channel != Channel::Shaded
}

/// The gain and the curve that the settings ask for.
pub fn development(settings: &Settings, own: &Conventions) -> (f32, Curve) {
    match is_diagram(settings) {
        true => (1.0, Curve::Linear),
        false => (
            (own.exposure + settings.finish.exposure).exp2(),
            Curve::of(settings.finish.tone_map, own.curve),
        ),
    }
}

/// What a [`Developer`] does, for when there is no device. sRGB stands in for the other tone maps.
pub fn develop_on_host(linear: &Picture, (gain, curve): (f32, Curve)) -> RgbaImage {
    let byte = |v: f32| match (curve, v.clamp(0.0, 1.0)) {
        (Curve::Linear, v) => 255.0 * v + 1e-3,
        (Curve::Rounded, v) => 256.0 * v + 0.5,
        (Curve::SquareRoot, v) => 254.0 * v.sqrt() + 1.0,
        (_, v) => 255.0 * linear_to_srgb(v.into()) as f32 + 0.5,
    } as u8;
    let mut image = RgbaImage::new(linear.size[0], linear.size[1]);
    for (pixel, &[r, g, b, a]) in image.pixels_mut().zip(&linear.pixels) {
        let [r, g, b] = [r, g, b].map(|v| byte(v * gain / a.max(1e-6)));
        pixel.0 = [r, g, b, (255.0 * a).round() as u8];
    }
    image
}

/// Turns a linear picture into the one that is shown, with exposure, the tone map and straight
/// alpha. It writes two `Rgba8Unorm` textures in turn, so that one can be shown meanwhile.
pub struct Developer {
    linear: wgpu::Texture,
    values: Development,
    uniform: wgpu::Buffer,
    targets: [(wgpu::Texture, Launch); 2],
    next: usize,
}

impl Developer {
    pub fn new(
        gpu: &Gpu,
        linear: &wgpu::Texture,
        settings: &Settings,
        own: &Conventions,
    ) -> Result<Self> {
        let (values, size) = (Development::of(settings, own), settings.developed_size());
        let (uniform, kernel) =
            (gpu.uniform("development", &values), gpu.kernel(&values.variant())?);
        let target = |()| {
            let usage = WRITTEN | TextureUsages::RENDER_ATTACHMENT;
            let shown = gpu.texture("shown", size, TextureFormat::Rgba8Unorm, usage);
            let (from, to) = (view(linear), view(&shown));
            let bindings = [
                ("development", Binding::Buffer(&uniform)),
                ("linear", Binding::Texture(&from)),
                ("shown", Binding::Texture(&to)),
            ];
            let launch = kernel.bind(gpu, &bindings, covering(size));
            (shown, launch)
        };
        let targets = [(); 2].map(target);
        Ok(Self { linear: linear.clone(), values, uniform, targets, next: 0 })
    }

    /// Whether [`Self::configure`] is all that these settings need.
    pub fn suits(&self, linear: &wgpu::Texture, settings: &Settings, own: &Conventions) -> bool {
        let shown = &self.targets[0].0;
        self.linear == *linear
            && [shown.width(), shown.height()] == settings.developed_size()
            && self.values.variant() == Development::of(settings, own).variant()
    }

    pub fn configure(&mut self, settings: &Settings, own: &Conventions) {
        self.values = Development::of(settings, own);
    }

    pub fn textures(&self) -> [wgpu::Texture; 2] {
        [0, 1].map(|index| self.targets[index].0.clone())
    }

    /// The texture whose turn it is, with its index and the step that writes it.
    pub fn next(&mut self) -> (usize, wgpu::Texture, Step) {
        let index = self.next;
        self.next = 1 - index;
        let (texture, launch) = self.targets[index].clone();
        let (uniform, values) = (self.uniform.clone(), self.values);
        let step: Step = Box::new(move |batch| {
            batch.write(&uniform, &values);
            batch.dispatch(&launch);
        });
        (index, texture, step)
    }
}

impl Development {
    fn of(settings: &Settings, own: &Conventions) -> Self {
        let (gain, curve) = development(settings, own);
        let (curve, power) = match (settings.finish.tone_map, own.curve) {
            (ToneMap::Format, DisplayCurve::Gamma(hundredths)) if !is_diagram(settings) => {
                (Curve::Srgb, f32::from(hundredths) / 100.0)
            }
            _ => (curve, 1.0),
        };
        let luminance = own.luminance.unwrap_or(LUMINANCE);
        Self {
            luminance,
            // The scale reaches some way past what the exposure shows as white.
            top_decade: (2.0 * luminance.element_sum() / gain).log10().ceil().clamp(-2.0, 9.0),
            size: settings.upsampled_size().unwrap_or(settings.size),
            tile_origin: settings.region().origin,
            gain,
            curve: curve as u32,
            has_unit: own.luminance.is_some().into(),
            power,
        }
    }

    fn variant(&self) -> Variant {
        Variant::new("kernels/develop")
            .with(Flag::ToneMap, self.curve >= Curve::Srgb as u32)
            .with(Flag::FalseColor, self.curve == Curve::FalseColor as u32)
    }
}
