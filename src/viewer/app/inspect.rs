//! Asking what is under the pointer, and copying the camera.

use glam::{DVec2, UVec2, Vec3, Vec4};

use super::{App, Event, Tone};
use crate::render::{Probe, Renderer, Settings};
use crate::viewer::document::navigate;
use crate::viewer::pictures::Query;
use crate::viewer::tasks::{self, Awaited};

/// The last click, while it waits for the renderer.
pub enum Picking {
    /// The point that is hit becomes the pivot.
    Pivot(Awaited<Option<Probe>>),
    /// The object that is hit is selected. The click was on this pixel of this view.
    Object(Awaited<Option<Probe>>, UVec2, Box<Settings>),
    /// The clicked pixel's linear colour is being read.
    Color(Awaited<Vec3>),
}

impl App {
    /// Selects what is at `place`, or makes it the pivot, once the tracer has answered.
    pub(super) fn probe(&mut self, place: DVec2, pivot: bool) {
        let Some(view) = self.document().map(|document| self.outlined_view(document)) else {
            return;
        };
        let Some(open) = self.content.scene_mut() else { return };
        let size = UVec2::from(view.size);
        let pixel = (place * size.as_dvec2()).as_uvec2().min(size - 1);

        let (reply, hit) = tasks::reply();
        let ask = move |renderer: &mut Renderer| {
            let reply = reply.clone();
            Ok(renderer.probe(pixel.into())?.map(move |hit| reply.with(hit)))
        };
        let failed = |cause| Event::Notice(Tone::Error, format!("Cannot pick: {cause}"));
        self.pictures.ask(Query::new(
            (open.document.shown().clone(), view.clone()),
            0,
            ask,
            failed,
        ));
        open.picking = Some(if pivot {
            Picking::Pivot(hit)
        } else {
            open.explain(pixel.into(), &view);
            Picking::Object(hit, pixel, Box::new(view))
        });
    }

    /// Acts on the answer to the last click, if that has come.
    pub(super) fn update_picking(&mut self) {
        let Some(open) = self.content.scene_mut() else { return };
        match &open.picking {
            None => {}
            Some(Picking::Pivot(hit)) => {
                let Some(hit) = hit.take() else { return };
                open.picking = None;
                let camera = &mut open.document.settings.camera;
                hit.into_iter().for_each(|hit| navigate::set_pivot(camera, hit.point));
            }
            Some(Picking::Object(hit, pixel, view)) => {
                let Some(hit) = hit.take() else { return };
                let (pixel, view) = (*pixel, Settings::clone(view));
                open.picking = None;
                // Where the scene has photometric units, a click on the sky reads its luminance.
                let has_color =
                    hit.is_some() || open.document.scene.conventions.luminance.is_some();
                open.document.selection = None;
                if let Some(hit) = hit {
                    open.document.select_hit(hit);
                    self.reveal_selection();
                }
                if has_color {
                    self.read_color(pixel, view);
                }
            }
            Some(Picking::Color(color)) => {
                let Some(color) = color.take() else { return };
                open.picking = None;
                self.show_color(color);
            }
        }
    }

    /// Asks the renderer that made the clicked picture for the pixel's linear value.
    fn read_color(&mut self, pixel: UVec2, view: Settings) {
        let Some(open) = self.content.scene_mut() else { return };
        let (reply, color) = tasks::reply();
        let ask = move |renderer: &mut Renderer| {
            let reply = reply.clone();
            Ok(renderer.picture()?.map(move |picture| {
                let value = picture.pixels[(pixel.y * picture.size[0] + pixel.x) as usize];
                reply.with(Vec4::from(value).truncate())
            }))
        };
        let failed = |cause| Event::Notice(Tone::Error, format!("Cannot read the colour: {cause}"));
        self.pictures.ask(Query::new((open.document.shown().clone(), view), 1, ask, failed));
        open.picking = Some(Picking::Color(color));
    }

    fn show_color(&mut self, color: Vec3) {
        let Some(document) = self.content.document_mut() else { return };
        if let Some(selection) = document.selection.as_mut().filter(|own| own.hit.is_some()) {
            selection.color = Some(color);
        }
        if let Some(luminance) = document.scene.conventions.luminance.map(|w| color.dot(w)) {
            let decimals = (2.0 - luminance.max(1e-3).log10().floor()).max(0.0) as usize;
            self.toast(Tone::Good, format!("{luminance:.decimals$} cd/m²"));
        }
    }

    pub(super) fn copy_camera(&mut self) {
        let Some(document) = self.document() else { return };
        let Some(write) = document.format.write_camera else { return self.copy_command() };
        let text = format!("Copied the camera, in {} syntax.", document.format.title);
        self.copied = Some(write(&document.settings.camera, document.scene.size));
        self.toast(Tone::Good, text);
    }

    pub(super) fn copy_command(&mut self) {
        let Some(document) = self.document() else { return };
        let settings = document.view(self.picture_size());
        let spp = if settings.is_raster() { 1 } else { self.limit() };
        self.copied =
            Some((self.launch.render_command)(&document.scene, &self.launch.load, &settings, spp));
        self.toast(Tone::Good, "Copied the render command for this view.");
    }
}
