//! The clicked pixel's rays. They keep the camera of the click, so that the view can go round
//! them, and are traced again whenever the scene or its look changes.

use std::sync::Arc;

use glam::UVec2;

use super::{App, OpenScene};
use crate::render::explain::Explanation;
use crate::render::{Channel, Mode, Renderer, Settings};
use crate::scene::{Camera, Names, Scene};
use crate::viewer::pictures::Query;
use crate::viewer::tasks::{self, Awaited};

pub struct ClickedPixel {
    pub pixel: [u32; 2],
    /// The size of the picture that was clicked.
    pub size: [u32; 2],
    /// The latest answer, or why there is none.
    pub answer: Option<Result<Explained, String>>,
    /// Whether its card is unfolded. Nothing is traced or drawn for a folded one.
    pub open: bool,
    camera: Camera,
    /// The scene and the settings in which it was last traced.
    asked: Option<(Arc<Scene>, Settings)>,
    next_answer: Option<Awaited<Result<Explained, String>>>,
}

pub struct Explained {
    pub explanation: Explanation,
    pub text: String,
}

impl ClickedPixel {
    /// The rays to draw.
    pub fn explanation(&self) -> Option<&Explanation> {
        let explained = self.answer.as_ref().filter(|_| self.open)?.as_ref().ok()?;
        Some(&explained.explanation)
    }
}

impl OpenScene {
    pub(super) fn explain(&mut self, pixel: [u32; 2], view: &Settings) {
        let Settings { size, camera, .. } = *view;
        let (answer, open, asked, next_answer) = Default::default();
        let clicked = ClickedPixel { pixel, size, answer, open, camera, asked, next_answer };
        self.clicked = self.document.scene.voxels.is_none().then_some(clicked);
    }
}

impl App {
    pub(super) fn explain_worst_pixel(&mut self) {
        let Some(search) = self.content.comparing().and_then(|c| c.search.as_ref()) else {
            return;
        };
        let (pixel, size) = (UVec2::from(search.worst_pixel()), UVec2::from(self.picture_size()));
        self.probe((pixel.as_dvec2() + 0.5) / size.as_dvec2(), false);
    }

    /// Traces the pixel again if the scene has changed. Only one request is out at a time, so that
    /// a dragged slider does not pile them up.
    pub(super) fn update_explanation(&mut self) {
        let Some(OpenScene { document, clicked: Some(clicked), .. }) = self.content.scene_mut()
        else {
            return;
        };
        clicked.answer = tasks::arrived(&mut clicked.next_answer).or(clicked.answer.take());
        if !clicked.open || clicked.next_answer.is_some() {
            return;
        }
        let (scene, pixel) = (document.shown(), clicked.pixel);
        // The renderer is asked in the view's own mode, so that it keeps its samples.
        let view = Settings { camera: clicked.camera, ..document.view(clicked.size) };
        let (mode, channel, finish) = (Mode::Ray, Channel::Shaded, Default::default());
        let traced = Settings { mode, channel, finish, ..view.clone() };
        if clicked.asked.as_ref().is_some_and(|old| Arc::ptr_eq(&old.0, scene) && old.1 == traced) {
            return;
        }
        let (reply, answer) = tasks::reply();
        (clicked.asked, clicked.next_answer) = (Some((Arc::clone(scene), traced)), Some(answer));
        let failure = reply.clone();
        let ask = move |renderer: &mut Renderer| {
            let (scene, reply) = (Arc::clone(renderer.scene()), reply.clone());
            let names = Names::new(&scene);
            Ok(renderer.explain(pixel)?.map(move |outcome| {
                let explained = outcome.map(|explanation| Explained {
                    text: explanation.text(&scene, &names),
                    explanation,
                });
                reply.with(explained.map_err(|cause| cause.to_string()))
            }))
        };
        let failed = move |cause| failure.with(Err(cause));
        self.pictures.ask(Query::new((Arc::clone(scene), view), 0, ask, failed));
    }
}
