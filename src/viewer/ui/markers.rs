//! What is drawn over the picture: the axes, the lights, the clicked point and the file's frame.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, StrokeKind, Vec2, vec2};
use glam::DVec3;

use super::{rays, theme, widgets};
use crate::scene::{Camera, Light, LightShape};
use crate::viewer::app::{App, ClickedPixel};
use crate::viewer::document::{Document, navigate};

/// More markers than this would bury the picture.
const MOST_LIGHTS: usize = 256;
const MOST_NAMED: usize = 16;

pub fn show(painter: &Painter, picture: Rect, app: &App) {
    let (Some(document), Some(shown)) = (app.document(), app.pictures.shown()) else { return };
    // Markers follow the picture's camera, which may be a moment behind the document's.
    let overlay = Overlay { painter, picture, camera: shown.camera };
    if app.switches.aspect && app.comparison().is_none() {
        let [width, height] = document.scene.size;
        painter.rect_stroke(picture, 0, (1.0, theme::ACCENT), StrokeKind::Inside);
        let corner = picture.right_top() + vec2(-8.0, 8.0);
        tag(painter, corner, Align2::RIGHT_TOP, &format!("The file's frame: {width} × {height}"));
    }
    if app.switches.lights {
        let lights = &document.settings.look.lights;
        for (index, light) in lights.iter().enumerate().take(MOST_LIGHTS) {
            let name =
                (lights.len() <= MOST_NAMED).then(|| super::panel::light_title(index, light));
            overlay.light(document, light, name.as_deref());
        }
    }
    if app.switches.axes {
        overlay.axes();
    }
    let hit = document.selection.as_ref().and_then(|selection| selection.hit.as_ref());
    if let Some(at) = hit.and_then(|hit| overlay.place(hit.point)) {
        painter.circle(at, 3.0, Color32::WHITE, (1.0, Color32::BLACK));
    }
    if let Some(explanation) = app.content.clicked().and_then(ClickedPixel::explanation) {
        rays::draw(&overlay, explanation);
    }
}

/// Draws text on a dark ground, so that it can be read over any picture.
pub fn tag(painter: &Painter, at: Pos2, anchor: Align2, text: &str) {
    let padding = vec2(6.0, 3.0);
    let text = painter.layout_no_wrap(text.to_owned(), FontId::proportional(13.0), theme::TEXT);
    let place = anchor.anchor_size(at, text.size() + 2.0 * padding);
    painter.rect_filled(place, 4, theme::BACKDROP.gamma_multiply(0.85));
    painter.galley(place.min + padding, text, theme::TEXT);
}

pub struct Overlay<'a> {
    pub painter: &'a Painter,
    picture: Rect,
    pub camera: Camera,
}

impl Overlay<'_> {
    pub fn place(&self, point: DVec3) -> Option<Pos2> {
        let seen = navigate::project(&self.camera, self.picture.aspect_ratio().into(), point)?;
        // A point far outside the picture is dropped, since lines to it would lose their precision.
        let seen = Some(seen.as_vec2()).filter(|seen| seen.abs().max_element() < 100.0)?;
        Some(self.picture.center() + vec2(seen.x, -seen.y) * self.picture.size() / 2.0)
    }

    /// Which way a direction points on the screen; shorter as it turns along the view.
    fn heading(&self, direction: DVec3) -> Vec2 {
        let across = (self.camera.axes().transpose() * direction.normalize_or_zero()).truncate();
        let seen =
            (self.camera.window.matrix2.inverse() * across).normalize_or_zero() * across.length();
        vec2(seen.x as f32, -seen.y as f32)
    }

    fn axes(&self) {
        const LENGTH: f32 = 30.0;
        let center = self.picture.left_bottom() + vec2(54.0, -54.0);
        self.painter.circle_filled(center, LENGTH + 13.0, theme::BACKDROP.gamma_multiply(0.7));
        let ahead = self.camera.axes().z_axis;
        let mut far_to_near = [0, 1, 2];
        far_to_near.sort_by(|&a, &b| ahead[b].total_cmp(&ahead[a]));
        for axis in far_to_near {
            let (tip, color) =
                (center + LENGTH * self.heading(DVec3::AXES[axis]), theme::AXES[axis]);
            self.painter.line_segment([center, tip], (2.0, color));
            self.painter.circle_filled(tip, 8.0, color);
            self.painter.text(
                tip,
                Align2::CENTER_CENTER,
                ["X", "Y", "Z"][axis],
                FontId::monospace(11.0),
                Color32::BLACK,
            );
        }
    }

    /// Marks a light. One that is out of sight is marked at the picture's edge, on its side.
    fn light(&self, document: &Document, light: &Light, name: Option<&str>) {
        let (position, shine) = match light.shape {
            LightShape::Directional(travel) => {
                let back = 0.6 * document.scale() * travel.normalize_or_zero();
                (document.scene.bounds.center() - back, Some(travel))
            }
            _ => (light.position().unwrap_or_default(), light.cone.map(|cone| cone.axis)),
        };
        let color = if light.enabled {
            widgets::swatch(light.color / light.color.max_element().max(1e-6))
        } else {
            theme::LINE
        };
        if let LightShape::Rectangle { center, edges: [a, b] } = light.shape {
            let corners =
                [a + b, a - b, -a - b, b - a].map(|corner| self.place(center + corner / 2.0));
            if let Some(corners) = corners.into_iter().collect() {
                self.painter.add(egui::Shape::closed_line(corners, Stroke::new(1.5, color)));
            }
        }
        let inside = self.picture.shrink(16.0);
        let seen = self.place(position).filter(|&at| inside.contains(at));
        let at = seen.unwrap_or_else(|| {
            let towards = self.heading(position - self.camera.eye) + vec2(1e-6, -1e-6);
            inside.center() + towards * (inside.size() / 2.0 / towards.abs()).min_elem()
        });
        if let Some(shine) = shine {
            self.painter.arrow(at, 42.0 * self.heading(shine), Stroke::new(1.5, color));
        }
        self.painter.circle_filled(at, 8.5, theme::BACKDROP);
        self.painter.circle(
            at,
            6.0,
            if seen.is_some() { color } else { theme::BACKDROP },
            (1.5, color),
        );
        if let Some(name) = name {
            let (side, anchor) = if at.x < inside.center().x {
                (12.0, Align2::LEFT_CENTER)
            } else {
                (-12.0, Align2::RIGHT_CENTER)
            };
            tag(self.painter, at + vec2(side, 0.0), anchor, name);
        }
    }
}
