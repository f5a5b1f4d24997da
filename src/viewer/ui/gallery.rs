//! The page that a bare start shows.

use egui::{
    Align2, Button, FontId, Rect, Response, RichText, ScrollArea, Sense, StrokeKind, Ui,
    WidgetInfo, vec2,
};

use super::{Texture, action, theme};
use crate::viewer::app::{App, Command, Tab};
use crate::viewer::folder;
use crate::viewer::gallery::Example;

const GAP: f32 = 16.0;
const NARROWEST_CARD: f32 = 210.0;
const WIDEST_PAGE: f32 = 1080.0;
const CAPTION: f32 = 48.0;

pub fn show(ui: &mut Ui, app: &mut App, thumbnails: &mut Vec<Texture>) {
    thumbnails.resize_with(app.gallery.examples.len(), Texture::default);
    ui.painter().rect_filled(ui.max_rect(), 0, theme::BACKDROP);
    let width = (ui.available_width() - 48.0).min(WIDEST_PAGE);
    let margin = vec2((ui.available_width() - width) / 2.0, 28.0);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let page = Rect::from_min_size(ui.cursor().min + margin, vec2(width, 0.0));
        ui.scope_builder(egui::UiBuilder::new().max_rect(page), |ui| {
            heading(ui, app);
            cards(ui, app, thumbnails, width);
        });
    });
}

fn heading(ui: &mut Ui, app: &mut App) {
    ui.label(RichText::new("scenelens").size(32.0).strong());
    ui.weak("A viewer and renderer for classic ray-tracing scenes. Open one of yours, or try one of these.");
    ui.add_space(6.0);
    let open = Button::new("Open a scene…").fill(theme::SELECTED).min_size(vec2(0.0, 30.0));
    ui.horizontal_wrapped(|ui| {
        action(
            ui,
            app,
            open,
            "Any supported format or a zip, whatever its name",
            Command::AskScene,
        );
        let button = |label: String| Button::new(label).min_size(vec2(0.0, 30.0));
        let hint = "So that a scene's textures and included files come with it";
        action(ui, app, button("Open a folder…".into()), hint, Command::AskFolder);
        let drafts =
            app.editor.drafts().map(|draft| (folder::name(&draft.file), draft.scene.clone()));
        for (name, scene) in drafts.collect::<Vec<_>>() {
            let hint = "Go on with the text that you did not save";
            if action(ui, app, button(format!("{name} (unsaved)")), hint, Command::Open(scene))
                .clicked()
            {
                app.switches.tab = Tab::Source;
            }
        }
    });
    ui.add_space(GAP);
}

fn cards(ui: &mut Ui, app: &mut App, thumbnails: &mut [Texture], width: f32) {
    let columns = ((width + GAP) / (NARROWEST_CARD + GAP)).floor().max(1.0);
    let card_width = ((width + GAP) / columns - GAP).floor();
    ui.spacing_mut().item_spacing = vec2(GAP, GAP);
    let mut chosen = None;
    let rows =
        app.gallery.examples.chunks(columns as usize).zip(thumbnails.chunks_mut(columns as usize));
    for (examples, textures) in rows {
        ui.horizontal(|ui| {
            for (example, texture) in examples.iter().zip(textures) {
                if card(ui, example, texture, card_width).clicked() {
                    chosen = Some(example.path.clone());
                }
            }
        });
    }
    ui.add_space(GAP);
    if let Some(path) = chosen {
        app.run(Command::Open(path));
    }
}

fn card(ui: &mut Ui, example: &Example, texture: &mut Texture, width: f32) -> Response {
    let (whole, response) =
        ui.allocate_exact_size(vec2(width, 0.75 * width + CAPTION), Sense::click());
    let name = folder::name(&example.path);
    response.widget_info(|| WidgetInfo::labeled(egui::accesskit::Role::Button, true, &name));
    let (picture, caption) = whole.split_top_bottom_at_y(whole.bottom() - CAPTION);
    let painter = ui.painter_at(whole);
    painter.rect_filled(whole, 8, theme::PANEL);
    let line = |down: f32, text: &str, size: f32, color| {
        painter.text(
            caption.min + vec2(12.0, down),
            Align2::LEFT_TOP,
            text,
            FontId::proportional(size),
            color,
        );
    };
    line(7.0, &name, 14.5, theme::TEXT);
    match &example.thumbnail {
        Some(thumbnail) => {
            let top = egui::CornerRadius { nw: 8, ne: 8, sw: 0, se: 0 };
            egui::Image::new((texture.of(ui, &thumbnail.image), picture.size()))
                .corner_radius(top)
                .paint_at(ui, picture);
            line(26.0, thumbnail.format, 12.0, theme::DIM);
        }
        None => {
            painter.text(
                picture.center(),
                Align2::CENTER_CENTER,
                "Rendering…",
                FontId::proportional(13.0),
                theme::DIM,
            );
        }
    }
    let edge = if response.hovered() || response.has_focus() {
        (2.0, theme::ACCENT)
    } else {
        (1.0, theme::LINE)
    };
    painter.rect_stroke(whole, 8, edge, StrokeKind::Inside);
    response.on_hover_cursor(egui::CursorIcon::PointingHand)
}
