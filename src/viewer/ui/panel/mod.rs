//! The side panel and its tabs.

mod camera;
mod lights;
mod materials;
mod objects;
mod render;
mod voxels;

use egui::{Button, Frame, Margin, ScrollArea, Ui, vec2};

pub use self::lights::title as light_title;
use super::{action, theme, widgets};
use crate::viewer::app::{App, Command, Tab};

const TABS: [(Tab, &str); 6] = [
    (Tab::Render, "Render"),
    (Tab::Camera, "Camera"),
    (Tab::Objects, "Objects"),
    (Tab::Materials, "Materials"),
    (Tab::Lights, "Lights"),
    (Tab::Source, "Source"),
];

pub fn show(ui: &mut Ui, app: &mut App) {
    let margins =
        |top, bottom| Frame::new().inner_margin(Margin { left: 12, right: 12, top, bottom });
    margins(6, 0).show(ui, |ui| ui.horizontal(|ui| tabs(ui, app)));
    if app.switches.tab == Tab::Source {
        return super::source::show(ui, app);
    }
    let height = ui.available_height();
    ScrollArea::vertical().id_salt(app.switches.tab as u8).auto_shrink(false).show(ui, |ui| {
        margins(0, 10).show(ui, |ui| match (app.switches.tab, app.content.document_mut()) {
            (_, None) | (Tab::Source, _) => widgets::note(ui, "No scene is open."),
            (Tab::Render, _) => render::show(ui, app),
            (Tab::Camera, _) => camera::show(ui, app),
            (Tab::Objects, _) => objects::show(ui, app, height),
            (Tab::Materials, Some(document)) if document.scene.voxels.is_some() => {
                voxels::show(ui, document)
            }
            (Tab::Materials, Some(document)) => materials::show(ui, document),
            (Tab::Lights, _) => lights::show(ui, app),
        });
    });
}

fn tabs(ui: &mut Ui, app: &mut App) {
    ui.spacing_mut().item_spacing.x = 0.0;
    ui.spacing_mut().button_padding.x = 3.0;
    let rail = ui.max_rect().x_range();
    for (tab, label) in TABS {
        let text = egui::RichText::new(label).size(13.0).color(if app.switches.tab == tab {
            egui::Color32::WHITE
        } else {
            theme::DIM
        });
        let button = ui.add(Button::new(text).frame_when_inactive(false).min_size(vec2(0.0, 28.0)));
        let base = button.rect.bottom();
        if tab == Tab::Render {
            ui.painter().hline(rail, base, (1.0, theme::LINE));
        }
        if button.clicked() {
            app.switches.tab = tab;
        }
        if app.switches.tab == tab {
            ui.painter().hline(button.rect.x_range(), base, (2.0, theme::ACCENT));
        }
    }
}

/// A line of equally wide buttons, each a label, a hint and a command.
fn buttons<const N: usize>(ui: &mut Ui, app: &mut App, buttons: [(&str, &str, Command); N]) {
    ui.horizontal(|ui| {
        let size = vec2(widgets::share(ui, N), 24.0);
        for (label, hint, command) in buttons {
            let on = matches!(command, Command::Toggle(toggle) if app.is_on(toggle));
            let layout = egui::Layout::centered_and_justified(egui::Direction::LeftToRight);
            ui.allocate_ui_with_layout(size, layout, |ui| {
                action(ui, app, Button::new(label).selected(on), hint, command)
            });
        }
    });
}
