//! Temporal reprojection: the last view's picture is carried over to the next, where it still holds.
//!
//! Once for each view, `shaders/history/warp.wesl` finds each pixel in the last picture. For each
//! picture, `blend.wesl` averages that with the new samples on their way to the denoiser, and its
//! result is the last picture from then on. The samples themselves are never touched, so once the
//! history has faded the picture is the plain one.

#[cfg(test)]
mod tests;

use super::bands::in_bands;
use super::denoise::Noisy;
use super::film::{float_texture, view};
use super::gpu_scene::Frame;
use super::shaders::Variant;
use super::trace::Context;
use crate::gpu::{Binding, Gpu, Launch, Result, Step};
use crate::layout::shared_struct;

shared_struct! {
    pub struct HistoryPass {
        /// The new picture's samples a pixel, and the old one's own.
        spp: f32,
        old_spp: f32,
        /// From 1 down to 0, as the new samples come in.
        fade: f32,
    }
}

#[derive(Default)]
pub struct History {
    resources: Option<Resources>,
    /// The view of the last picture, and its samples a pixel.
    last: Option<(Frame, u32)>,
    warped: Warped,
}

/// What the warped textures hold for the present view.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Warped {
    #[default]
    NotYet,
    Nothing,
    LastView,
}

/// A draft and the full picture share these. A picture is the top left corner of each texture.
struct Resources {
    pass: wgpu::Buffer,
    old_frame: wgpu::Buffer,
    warped: [wgpu::TextureView; 2],
    last: Noisy,
}

/// The two passes, bound to one tracer's film.
pub struct Reprojection {
    warp: Vec<Launch>,
    blend: Vec<Launch>,
    pub blended: Noisy,
}

impl History {
    /// Goes on to another view of the same light.
    pub fn turn(&mut self) {
        self.warped = Warped::NotYet;
    }

    /// For when the light has changed, or the last picture was not finished.
    pub fn forget(&mut self) {
        (self.last, self.warped) = (None, Warped::NotYet);
    }

    /// Binds the passes that blend `fresh` with the history.
    pub fn bind(&mut self, context: &Context, fresh: &Noisy) -> Result<Reprojection> {
        let (gpu, size) = (context.gpu, context.settings.full_size());
        let is_small = |own: &mut Resources| (0..2).any(|i| own.last.size[i] < size[i]);
        if self.resources.take_if(is_small).is_some() {
            self.forget();
        }
        let Resources { pass, old_frame, warped, last } =
            &*self.resources.get_or_insert_with(|| Resources::new(gpu, size));
        let [colors, variances, last_colors, last_variances] =
            [&fresh.color, &fresh.variance, &last.color, &last.variance].map(view);
        let textures = [
            ("colors", &colors),
            ("albedos", &fresh.albedo),
            ("geometries", &fresh.geometry),
            ("variances", &variances),
            ("old_colors", &last_colors),
            ("old_albedos", &last.albedo),
            ("old_geometries", &last.geometry),
            ("old_variances", &last_variances),
            ("warped_color_out", &warped[0]),
            ("warped_albedo_out", &warped[1]),
            ("warped_colors", &warped[0]),
            ("warped_albedos", &warped[1]),
            ("color_out", &last_colors),
            ("albedo_out", &last.albedo),
            ("geometry_out", &last.geometry),
            ("variance_out", &last_variances),
        ]
        .map(|(name, view)| (name, Binding::Texture(view)));
        let buffers =
            [("history_pass", Binding::Buffer(pass)), ("old_frame", Binding::Buffer(old_frame))];
        let launches = |root| -> Result<_> {
            let kernel = gpu.kernel(&Variant::new(root))?;
            Ok(in_bands(gpu, fresh.size, |band, groups| {
                context.bind(&kernel, &[&textures[..], &buffers, &[band]].concat(), groups)
            }))
        };
        Ok(Reprojection {
            warp: launches("history/warp")?,
            blend: launches("history/blend")?,
            blended: Noisy { size: fresh.size, ..last.clone() },
        })
    }

    /// Takes in a picture of `spp` samples a pixel, by a step and then the dispatches.
    pub fn take_in<'a>(
        &mut self,
        context: &Context,
        passes: &'a Reprojection,
        spp: u32,
    ) -> (Step, impl Iterator<Item = &'a Launch> + use<'a>) {
        let last = self.last.replace((context.gpu_scene.frame, spp)).filter(|&(_, spp)| spp > 0);
        let warps = self.warped == Warped::NotYet && last.is_some();
        if self.warped == Warped::NotYet {
            self.warped = if warps { Warped::LastView } else { Warped::Nothing };
        }
        let fade = 1.0 - spp as f32 / context.settings.finish.history as f32;
        let fade = if self.warped == Warped::LastView { fade } else { 0.0 };
        let (frame, old_spp) = last.unwrap_or_default();
        let values = HistoryPass { spp: spp.max(1) as f32, old_spp: old_spp as f32, fade };
        let Resources { pass, old_frame, .. } = self.resources.as_ref().expect("it was bound");
        let (pass, old_frame) = (pass.clone(), old_frame.clone());
        let setting: Step = Box::new(move |batch| {
            batch.write(&pass, &values);
            batch.write(&old_frame, &frame);
        });
        (setting, passes.warp.iter().filter(move |_| warps).chain(&passes.blend))
    }
}

impl Reprojection {
    /// Whether it is bound to the textures that `history` has now.
    pub fn is_of(&self, history: &History) -> bool {
        history.resources.as_ref().is_some_and(|own| own.last.color == self.blended.color)
    }
}

impl Resources {
    fn new(gpu: &Gpu, size: [u32; 2]) -> Self {
        let new = || float_texture(gpu, "history", size);
        let (albedo, geometry) = (view(&new()), view(&new()));
        Self {
            pass: gpu.uniform("history", &HistoryPass::default()),
            old_frame: gpu.uniform("frame", &Frame::default()),
            warped: [view(&new()), view(&new())],
            last: Noisy { size, color: new(), variance: new(), albedo, geometry },
        }
    }
}
