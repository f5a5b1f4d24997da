//! The clicked pixel: its rays in the scene, and a card with the worked example.

use egui::{
    Align2, Color32, Context, FontId, Id, Rect, RichText, ScrollArea, TextStyle, Ui, Window, vec2,
};
use glam::DVec3;

use super::markers::Overlay;
use super::theme;
use crate::render::Mode;
use crate::render::explain::{Explanation, RayKind};
use crate::viewer::app::{App, Explained};

/// More rays than this would bury the picture.
const MOST_RAYS: usize = 64;
const EYE: Color32 = Color32::WHITE;
const MIRROR: Color32 = theme::ACCENT;
const REFRACTED: Color32 = theme::GOOD;
const LIT: Color32 = theme::WARNING;
const BLOCKED: Color32 = theme::ERROR;

pub fn draw(overlay: &Overlay, explanation: &Explanation) {
    // A ray that meets nothing is drawn half as long as the eye ray.
    let first = explanation.rays.first().and_then(|ray| ray.hit.as_ref());
    let reach = first.map_or(overlay.camera.distance(), |hit| 0.5 * f64::from(hit.t));
    for ray in explanation.rays.iter().take(MOST_RAYS) {
        let color = match ray.kind {
            RayKind::Eye => EYE,
            RayKind::Mirror => MIRROR,
            RayKind::Refracted => REFRACTED,
        };
        let beyond = ray.origin + reach * ray.direction.as_dvec3();
        line(overlay, ray.origin, ray.hit.as_ref().map_or(beyond, |hit| hit.point), 2.0, color);
        for sample in ray.hit.iter().flat_map(|hit| &hit.lights).take(MOST_RAYS) {
            let Some(shadow) = &sample.shadow else { continue };
            let light = shadow.origin
                + sample.distance.map_or(reach, f64::from) * sample.direction.as_dvec3();
            match &shadow.blocker {
                Some((_, point)) if shadow.passes.max_element() == 0.0 => {
                    line(overlay, shadow.origin, *point, 1.2, BLOCKED);
                    if let Some(at) = overlay.place(*point) {
                        overlay.painter.circle(at, 3.0, BLOCKED, (1.0, Color32::BLACK));
                    }
                }
                _ => line(overlay, shadow.origin, light, 1.2, LIT),
            }
        }
    }
    // Each hit has its ray's number in the worked example.
    for (index, ray) in explanation.rays.iter().enumerate().take(MOST_RAYS) {
        if let Some(at) = ray.hit.as_ref().and_then(|hit| overlay.place(hit.point)) {
            overlay.painter.circle(at, 7.5, theme::BACKDROP, (1.0, Color32::WHITE));
            let font = FontId::monospace(10.0);
            overlay.painter.text(at, Align2::CENTER_CENTER, index, font, Color32::WHITE);
        }
    }
}

/// Draws as much of a segment as is in front of the camera.
fn line(overlay: &Overlay, from: DVec3, to: DVec3, width: f32, color: Color32) {
    const STEPS: u32 = 64;
    let mut seen =
        (0..=STEPS).filter_map(|i| overlay.place(from.lerp(to, f64::from(i) / f64::from(STEPS))));
    if let (Some(start), Some(end)) = (seen.next(), seen.next_back()) {
        overlay.painter.line_segment([start, end], (width + 1.5, Color32::from_black_alpha(150)));
        overlay.painter.line_segment([start, end], (width, color));
    }
}

/// Shows the clicked pixel's card. It starts unfolded in ray mode, whose picture it explains, and
/// folded in the other modes.
pub fn card(context: &Context, view: Rect, app: &mut App) {
    let Some(clicked) = app.content.clicked() else { return };
    let ([x, y], [width, height]) = (clicked.pixel, clicked.size);
    let title = format!("Pixel {x},{y} of {width} × {height}, in ray mode");
    let theirs = app.comparison().filter(|other| other.size() == clicked.size);
    let theirs = theirs.map(|other| other.theirs[(x as usize, y as usize)]);
    let (mut open, mut copied) = (true, None);
    let is_ray = app.mode() == Mode::Ray;
    let shown = Window::new(RichText::new(title).text_style(TextStyle::Body))
        .id(Id::unique(("pixel", is_ray)))
        .open(&mut open)
        .default_open(is_ray)
        .frame(theme::card())
        .pivot(Align2::LEFT_BOTTOM)
        .default_pos(view.left_bottom() + vec2(12.0, -12.0))
        .default_size((view.size() * vec2(0.55, 0.33)).min(vec2(620.0, 420.0)))
        .constrain_to(view)
        .show(context, |ui| match &clicked.answer {
            None => drop(ui.weak("Tracing…")),
            Some(Err(cause)) => drop(ui.colored_label(theme::ERROR, cause)),
            Some(Ok(Explained { text, .. })) => {
                ui.horizontal_wrapped(|ui| {
                    copied = ui.button("Copy").clicked().then(|| text.clone());
                    legend(ui);
                });
                if let Some([r, g, b, _]) = theirs.map(|color| color.to_array()) {
                    ui.label(format!("Your picture has ({r}, {g}, {b}) here."));
                }
                worked_example(ui, text);
            }
        });
    app.copied = copied.or(app.copied.take());
    let Some(scene) = app.content.scene_mut() else { return };
    scene.clicked.take_if(|_| !open);
    if let Some(clicked) = &mut scene.clicked {
        clicked.open = shown.is_some_and(|shown| shown.inner.is_some());
    }
}

fn legend(ui: &mut Ui) {
    let kinds = [
        (EYE, "eye"),
        (MIRROR, "mirror"),
        (REFRACTED, "refracted"),
        (LIT, "to a light"),
        (BLOCKED, "blocked"),
    ];
    for (color, name) in kinds {
        ui.label(RichText::new(format!("■\u{a0}{name}")).small().color(color));
    }
}

/// Shows the explanation's text. Only the lines in sight are laid out.
fn worked_example(ui: &mut Ui, text: &str) {
    let (lines, font) = (Vec::from_iter(text.lines()), FontId::monospace(11.5));
    let height = ui.fonts_mut(|fonts| fonts.row_height(&font));
    ui.spacing_mut().item_spacing.y = 1.0;
    ScrollArea::both().auto_shrink(false).show_rows(ui, height, lines.len(), |ui, rows| {
        for line in &lines[rows] {
            let color = if line.starts_with(' ') { theme::TEXT } else { theme::ACCENT };
            ui.add(egui::Label::new(RichText::new(*line).font(font.clone()).color(color)).extend());
        }
    });
}
