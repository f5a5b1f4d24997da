//! A renderer's frames for one request, with their pixels on the host too if the request wants them.

use std::sync::Arc;

use image::RgbaImage;

use super::{Quality, RenderRequest, Shown, for_screen};
use crate::gpu::{Pending, Result};
use crate::render::{Pace, Renderer};

#[derive(Default)]
pub enum Frames {
    /// The request needs a picture of its own, even if the renderer has shown these samples before.
    #[default]
    Unbegun,
    Rendering,
    /// No other picture is made until this one's pixels have come.
    Reading(Box<Shown>, Pending<RgbaImage>),
}

impl Frames {
    /// One turn of the renderer. With `show`, it is to make a picture.
    pub fn next(
        &mut self,
        renderer: &mut Renderer,
        request: &RenderRequest,
        quality: Quality,
        pace: Pace,
        show: bool,
    ) -> Result<Option<Shown>> {
        if matches!(self, Self::Unbegun) {
            renderer.show_again();
            *self = Self::Rendering;
        }
        if let Some(developed) = renderer.frame(pace, show && !self.is_reading())? {
            let shown = Shown::new(request, quality, developed);
            if !request.read_back {
                return Ok(Some(shown));
            }
            let pixels = renderer.read(&shown.texture);
            *self = Self::Reading(Box::new(shown), pixels);
        }
        let Self::Reading(_, pixels) = self else { return Ok(None) };
        let Some(pixels) = pixels.try_take() else { return Ok(None) };
        let Self::Reading(shown, _) = std::mem::replace(self, Self::Rendering) else {
            return Ok(None);
        };
        Ok(Some(Shown { pixels: Some(Arc::new(for_screen(&pixels))), ..*shown }))
    }

    pub fn is_reading(&self) -> bool {
        matches!(self, Self::Reading(..))
    }
}
