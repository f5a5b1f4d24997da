//! A question that needs the user's consent. No key gives that, so it is never given by habit.

use egui::{Align, Button, Context, Label, Layout, RichText, ScrollArea, Ui, vec2};

use super::dialog::{self, BUTTON};
use super::{theme, widgets};
use crate::viewer::app::{App, Modal, Question};

pub fn show(context: &Context, app: &mut App) {
    let Some(Modal::Question(question)) = &app.modal else { return };
    let modal = dialog::modal(context, &question.title, |ui| contents(ui, question));
    match modal.inner {
        Some(true) => app.confirm(),
        Some(false) => app.modal = None,
        None if modal.should_close() => app.modal = None,
        None => {}
    }
}

/// Returns whether the user consents, once a button is pressed.
fn contents(ui: &mut Ui, Question { text, files, verb, .. }: &Question) -> Option<bool> {
    ui.add(Label::new(text).wrap());
    if !files.is_empty() {
        let height = 0.35 * ui.ctx().content_rect().height();
        ui.add_space(4.0);
        ScrollArea::vertical().max_height(height).auto_shrink([false, true]).show(ui, |ui| {
            for (name, stressed) in files {
                match stressed {
                    true => {
                        drop(ui.add(Label::new(RichText::new(name).color(theme::WARNING)).wrap()))
                    }
                    false => widgets::note(ui, name),
                }
            }
        });
    }
    ui.add_space(8.0);
    let row = vec2(ui.available_width(), BUTTON.y);
    let buttons = ui.allocate_ui_with_layout(row, Layout::right_to_left(Align::Center), |ui| {
        let consents = ui.add(Button::new(*verb).fill(theme::SELECTED).min_size(BUTTON)).clicked();
        let declines = ui.add(Button::new("Cancel").min_size(BUTTON)).clicked();
        (consents || declines).then_some(consents)
    });
    buttons.inner
}
