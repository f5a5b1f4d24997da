//! Drawing the state with egui, and turning input into commands.

mod bars;
mod dialog;
mod gallery;
pub mod gestures;
mod help;
mod input;
mod markers;
mod messages;
mod panel;
mod question;
mod rays;
mod source;
#[cfg(test)]
mod tests;
mod theme;
mod view;
mod widgets;

use std::sync::Arc;

use egui::{
    Button, CentralPanel, ColorImage, Panel, Response, TextureHandle, TextureId, TextureOptions, Ui,
};
use web_time::Instant;

use self::input::{Input, ViewLayout};
pub use self::theme::{PANEL, install as install_theme};
pub use self::view::Underlay;
pub use self::widgets::count;
use super::app::{App, Command, Tab};
use super::keys;

const PANEL_WIDTH: f32 = 324.0;

/// What the interface remembers from one pass to the next.
#[derive(Default)]
pub struct Interface {
    input: Input,
    places: ViewLayout,
    view: view::View,
    thumbnails: Vec<Texture>,
    has_begun: bool,
}

impl Interface {
    /// The picture that belongs under the last pass's shapes.
    pub fn underlay(&self) -> Option<&Underlay> {
        self.view.underlay.as_ref()
    }

    /// Lets go of the picture, since its device has failed.
    pub fn forget_picture(&mut self) {
        self.view = Default::default();
    }

    pub fn show(&mut self, ui: &mut Ui, app: &mut App) {
        let context = ui.ctx().clone();
        if !std::mem::replace(&mut self.has_begun, true) {
            // On a phone the panel would leave no room for the picture.
            app.switches.panel &= context.content_rect().width() >= bars::NARROW;
        }
        let save = self.input.read(&context, self.places, app);
        app.update();

        Panel::top("toolbar").frame(theme::bar(8, 6)).show(ui, |ui| bars::toolbar(ui, app));
        Panel::bottom("status").frame(theme::bar(10, 2)).show(ui, |ui| bars::status(ui, app));
        if app.switches.panel && !app.in_gallery() {
            let widest = (0.7 * ui.available_width()).max(PANEL_WIDTH);
            let side = match app.switches.tab {
                Tab::Source => Panel::right("source")
                    .default_size((0.42 * ui.available_width()).max(PANEL_WIDTH))
                    .size_range(PANEL_WIDTH..=widest),
                _ => Panel::right("panel").exact_size(PANEL_WIDTH).resizable(false),
            };
            side.frame(theme::bar(0, 0)).show(ui, |ui| panel::show(ui, app));
        }
        save.into_iter().for_each(|command| app.run(command));
        let area = ui.available_rect_before_wrap();
        CentralPanel::no_frame().show(ui, |ui| {
            if app.in_gallery() {
                (self.view, self.places) = Default::default();
                gallery::show(ui, app, &mut self.thumbnails);
            } else {
                self.places = self.view.show(ui, app);
            }
        });
        messages::show(&context, area, app);
        rays::card(&context, area, app);
        if app.switches.help {
            help::show(&context, app);
        }
        dialog::show(&context, app);
        question::show(&context, app);

        if let Some(text) = app.copied.take() {
            context.copy_text(text);
        }
        if let Some(due) = app.update() {
            context.request_repaint_after(due.saturating_duration_since(Instant::now()));
        }
    }
}

/// A picture on the interface's device, uploaded only when it changes.
#[derive(Default)]
struct Texture(Option<(Arc<ColorImage>, TextureHandle)>);

impl Texture {
    fn of(&mut self, ui: &Ui, image: &Arc<ColorImage>) -> TextureId {
        let load = || ui.ctx().load_texture("picture", Arc::clone(image), TextureOptions::LINEAR);
        let (held, handle) = self.0.get_or_insert_with(|| (Arc::clone(image), load()));
        if !Arc::ptr_eq(held, image) {
            *held = Arc::clone(image);
            handle.set(Arc::clone(image), TextureOptions::LINEAR);
        }
        handle.id()
    }
}

/// A button that runs `command`. Its tool tip gives `hint` and the key.
fn action(ui: &mut Ui, app: &mut App, button: Button, hint: &str, command: Command) -> Response {
    let response = match keys::shortcut(&command) {
        key if key.is_empty() => ui.add(button).on_hover_text(hint),
        key => ui.add(button).on_hover_text(format!("{hint}  ({key})")),
    };
    gestures::note(app, &response, &command);
    if response.clicked() {
        app.run(command);
    }
    response
}
