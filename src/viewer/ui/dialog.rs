//! The form for saving a render, exporting, and typing a path.

use egui::{
    Align, Button, Context, DragValue, Id, Key, Layout, ModalResponse, TextEdit, Ui, Vec2, vec2,
};

use super::{theme, widgets};
use crate::render::job::FileKind;
use crate::scene::Scene;
use crate::viewer::app::{App, Form, Modal, Purpose};
use crate::{export, limits, output};

#[derive(PartialEq)]
enum Answer {
    Browse,
    Confirm,
    Cancel,
}

pub const BUTTON: Vec2 = vec2(84.0, 26.0);

/// A card over the whole window, which takes all input while it shows.
pub fn modal<R>(
    context: &Context,
    title: &str,
    contents: impl FnOnce(&mut Ui) -> R,
) -> ModalResponse<R> {
    egui::Modal::new(Id::unique(title)).frame(theme::card().inner_margin(18)).show(context, |ui| {
        ui.set_width(470.0_f32.min(context.content_rect().width() - 48.0));
        ui.heading(title);
        ui.add_space(6.0);
        contents(ui)
    })
}

pub fn show(context: &Context, app: &mut App) {
    let (view, mode) = (app.picture_size(), app.mode());
    let Some(Modal::Form(dialog)) = &mut app.modal else { return };
    let document = app.content.scene().map(|open| &open.document);
    let modal = modal(context, dialog.purpose.title(), |ui| {
        if let Some(document) = document.filter(|_| dialog.purpose == Purpose::Render) {
            widgets::fact(ui, "Mode", mode.name());
            let presets = [("The file's", document.scene.size), ("The view's", view)];
            render_options(ui, dialog, presets, !document.settings.is_raster());
        }
        let answer = file(ui, dialog);
        ui.add_space(8.0);
        let scene = document.map(|document| &*document.scene);
        buttons(ui, dialog, objection(dialog, scene), answer)
    });
    let purpose = dialog.purpose;
    match modal.inner {
        Some(Answer::Browse) => app.browse(purpose),
        Some(Answer::Confirm) => app.confirm(),
        Some(Answer::Cancel) => app.modal = None,
        None if modal.should_close() => app.modal = None,
        None => {}
    }
}

fn render_options(ui: &mut Ui, dialog: &mut Form, presets: [(&str, [u32; 2]); 2], traced: bool) {
    widgets::row(ui, "Size", |ui| {
        for (side, name) in dialog.size.iter_mut().zip(["Width", "Height"]) {
            ui.name_inputs(name, |ui| {
                widgets::number(ui, 64.0, DragValue::new(side).range(1..=limits::IMAGE_SIDE.most))
            });
        }
        ui.add_space(6.0);
        for (name, size) in presets {
            ui.selectable_value(&mut dialog.size, size, name);
        }
        if ui.button("Double").clicked() {
            dialog.size = dialog.size.map(|side| (2 * side).min(limits::IMAGE_SIDE.most as u32));
        }
    });
    if traced {
        widgets::row(ui, "Samples", |ui| {
            widgets::number(ui, 64.0, DragValue::new(&mut dialog.spp).range(1..=999_999))
        });
    }
    widgets::row(ui, "Background", |ui| ui.checkbox(&mut dialog.transparent, "Transparent"));
}

fn file(ui: &mut Ui, dialog: &mut Form) -> Option<Answer> {
    if dialog.purpose.writes() {
        widgets::row(ui, "Format", |ui| ui.horizontal_wrapped(|ui| formats(ui, dialog)));
    }
    let answer = widgets::row(ui, "File", |ui| {
        let can_browse = !dialog.typed_only && crate::platform::HAS_DISK;
        let browse_width = if can_browse { 84.0 } else { 0.0 };
        let text = ui.add(
            TextEdit::singleline(&mut dialog.path)
                .desired_width(ui.available_width() - browse_width)
                .margin(vec2(6.0, 4.0)),
        );
        if text.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            return Some(Answer::Confirm);
        }
        if ui.memory(|memory| memory.focused().is_none())
            && !ui.input(|input| input.pointer.any_down())
        {
            text.request_focus();
        }
        (can_browse && ui.button("Browse…").clicked()).then_some(Answer::Browse)
    });
    if dialog.typed_only {
        ui.add_space(4.0);
        widgets::note(
            ui,
            "No file dialog could be shown: it needs a desktop portal or zenity. Type the path instead.",
        );
    }
    answer
}

fn formats(ui: &mut Ui, dialog: &mut Form) {
    for extension in dialog.purpose.extensions() {
        let file = dialog.file().with_extension(extension);
        let mut button = ui.selectable_label(file == dialog.file(), extension);
        if let Some(exporter) = export::exporter_for(&file) {
            button = button.on_hover_text(exporter.title);
        }
        if button.clicked() {
            dialog.path = file.display().to_string();
        }
    }
}

/// Why the form cannot be confirmed as it is.
fn objection(dialog: &Form, scene: Option<&Scene>) -> Option<&'static str> {
    let file = dialog.file();
    let sources = scene.map_or(&[][..], |scene| &scene.files);
    let theirs = scene.and_then(|scene| scene.recipe.their_picture.as_ref());
    let is_source = || file.exists() && sources.iter().any(|own| output::same_file(own, &file));
    match (dialog.purpose, FileKind::of(&file)) {
        (purpose, _) if purpose.writes() && is_source() => {
            Some("The scene is read from this file.")
        }
        (purpose, _)
            if purpose.writes()
                && theirs.is_some_and(|theirs| output::same_place(theirs, &file)) =>
        {
            Some("The job keeps this file for your own renderer.")
        }
        (Purpose::Render, Ok(kind)) if dialog.transparent && !kind.has_alpha() => {
            Some("Only png and exr can be transparent.")
        }
        (Purpose::Render, Err(_)) => Some("Choose one of the formats."),
        (Purpose::Export, _) if export::exporter_for(&file).is_none() => {
            Some("Choose one of the formats.")
        }
        (purpose, _) if !purpose.writes() && !file.exists() => Some("There is no such file."),
        _ => None,
    }
}

fn buttons(
    ui: &mut Ui,
    dialog: &Form,
    objection: Option<&str>,
    mut answer: Option<Answer>,
) -> Option<Answer> {
    let replaces = dialog.purpose.writes() && dialog.file().exists();
    let verb = match dialog.purpose {
        _ if replaces => "Replace",
        Purpose::Render => "Render",
        Purpose::Export => "Export",
        _ => "Open",
    };
    ui.allocate_ui_with_layout(
        vec2(ui.available_width(), BUTTON.y),
        Layout::right_to_left(Align::Center),
        |ui| {
            if ui
                .add_enabled(
                    objection.is_none(),
                    Button::new(verb).fill(theme::SELECTED).min_size(BUTTON),
                )
                .clicked()
            {
                answer = Some(Answer::Confirm);
            }
            if ui.add(Button::new("Cancel").min_size(BUTTON)).clicked() {
                answer = Some(Answer::Cancel);
            }
            if let Some(remark) = objection.or(replaces.then_some("This file already exists.")) {
                ui.colored_label(theme::WARNING, remark);
            }
        },
    );
    answer.filter(|answer| *answer != Answer::Confirm || objection.is_none())
}
