//! The Source tab: the scene's text, with line numbers, its faults and the selection's line.

use std::ops::Range;
use std::path::Path;

use egui::text::LayoutJob;
use egui::{
    Align, Align2, Button, Color32, ComboBox, Context, FontId, Frame, Id, Label, Layout, Margin,
    Rangef, Rect, RichText, ScrollArea, Sense, TextBuffer, TextEdit, Ui, pos2, vec2,
};

use super::widgets;
use super::{action, theme};
use crate::platform;
use crate::source::Diagnostic;
use crate::viewer::app::{App, Command};
use crate::viewer::editor::Content;
use crate::viewer::folder;

const FONT: FontId = FontId::monospace(12.0);
/// Of a line in a file that is too long to edit, this many bytes are drawn.
const LONGEST_LINE: usize = 400;

/// A line that stands out.
struct Mark {
    line: u32,
    color: Color32,
    message: Option<String>,
}

/// Whether keys go into the text.
pub fn has_focus(context: &Context) -> bool {
    let editor = context.data(|data| data.get_temp::<Id>(Id::unique("source")));
    editor.is_some() && context.memory(|memory| memory.focused()) == editor
}

pub fn show(ui: &mut Ui, app: &mut App) {
    Frame::new().inner_margin(Margin::symmetric(12, 4)).show(ui, |ui| header(ui, app));
    let Some(path) = app.editor.buffer().map(|buffer| buffer.path.clone()) else { return };
    let (marks, scroll_to) = (marks(app, &path), app.editor.scroll_to.take());
    let Some(buffer) = app.editor.buffer() else { return };
    ui.painter().rect_filled(ui.available_rect_before_wrap(), 0, theme::BACKDROP);
    let area = ScrollArea::both().id_salt(&path).auto_shrink(false);
    match &buffer.content {
        Content::Editable(text) => {
            let (size, mut text) = (ui.available_size(), text.as_str().to_owned());
            if area.show(ui, |ui| editor(ui, &path, &mut text, size, &marks, scroll_to)).inner {
                app.edit_source(text);
            }
        }
        Content::ReadOnly(text, starts) => {
            listing(ui, area, text.as_str(), starts, &marks, scroll_to)
        }
        Content::None(reason) => {
            Frame::new().inner_margin(12).show(ui, |ui| widgets::note(ui, &*reason));
        }
    }
}

fn header(ui: &mut Ui, app: &mut App) {
    let Some(buffer) = app.editor.buffer() else { return widgets::note(ui, "No scene is open.") };
    let (path, writable, outdated) = (buffer.path.clone(), buffer.writable, buffer.outdated);
    let editable = matches!(buffer.content, Content::Editable(..));
    let too_long = matches!(buffer.content, Content::ReadOnly(..));
    let unsaved = app.editor.buffer_is_unsaved();
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let hint = "An address that holds this scene and view, to send to others";
            action(ui, app, Button::new("Copy link"), hint, Command::CopyLink);
            ui.add_enabled_ui(unsaved, |ui| {
                let hint = "Return to the file's own text";
                action(ui, app, Button::new("Discard"), hint, Command::DiscardSource);
            });
            let (label, hint, command) = if !platform::HAS_DISK {
                ("Download", "Download this text", Command::SaveSource)
            } else if writable && !outdated {
                ("Save", "Write the file", Command::SaveSource)
            } else {
                ("Save a copy", "Write this text to a new file", Command::SaveSourceCopy)
            };
            ui.add_enabled_ui(editable && (unsaved || !writable), |ui| {
                action(ui, app, Button::new(label), hint, command);
            });
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                file_menu(ui, app, &path, unsaved);
            });
        });
    });
    if outdated {
        let text = "The file has changed since you began to edit it, and will not be written \
                    over. Save a copy of your text, or discard it.";
        ui.colored_label(theme::WARNING, text);
    }
    if too_long {
        widgets::note(ui, "This file is too long to edit here.");
    }
}

fn file_menu(ui: &mut Ui, app: &mut App, shown: &Path, unsaved: bool) {
    let title = format!("{}{}", folder::name(shown), if unsaved { " (unsaved)" } else { "" });
    let is_text = |file: &&std::path::PathBuf| image::ImageFormat::from_path(file).is_err();
    if app.editor.files.iter().filter(is_text).nth(1).is_none() {
        ui.add(Label::new(title).truncate());
        return;
    }
    let mut chosen = None;
    let menu = ComboBox::from_id_salt("file").selected_text(title).truncate();
    let menu = menu.width(ui.available_width() - 8.0).show_ui(ui, |ui| {
        for file in app.editor.files.iter().filter(is_text) {
            if ui.selectable_label(file == shown, folder::name(file)).clicked() {
                chosen = Some(file.clone());
            }
        }
    });
    menu.response.accessible_name("File to edit");
    if let Some(file) = chosen {
        app.editor.show(&file, None);
    }
}

/// The lines of `path` that stand out, the most pressing first.
fn marks(app: &App, path: &Path) -> Vec<Mark> {
    let fault = |color| {
        move |fault: &Diagnostic| {
            let message = Some(fault.message.clone());
            (fault.file == path).then_some(Mark { line: fault.line, color, message })
        }
    };
    let mut marks = Vec::from_iter(app.content.error().and_then(fault(theme::ERROR)));
    // Warnings and the selection belong to the last text that loaded. After an error, its lines may
    // have moved, so they are not marked.
    if let Some(document) = app.document().filter(|_| app.content.error().is_none()) {
        marks.extend(document.warnings.iter().filter_map(fault(theme::WARNING)));
        let place = document.selection.as_ref().map(|chosen| chosen.location(&document.scene));
        let files = &document.scene.files;
        let place = place.filter(|at| files.get(at.file as usize).is_some_and(|own| own == path));
        marks.extend(place.map(|at| Mark { line: at.line, color: theme::ACCENT, message: None }));
    }
    marks
}

/// Shows editable text, and says whether the user changed it.
fn editor(
    ui: &mut Ui,
    path: &Path,
    text: &mut String,
    size: egui::Vec2,
    marks: &[Mark],
    scroll_to: Option<u32>,
) -> bool {
    let gutter = gutter_width(text.lines().count());
    // Lines never wrap, so each is one row.
    let mut lay_out = |ui: &Ui, text: &dyn TextBuffer, _| {
        let job = LayoutJob::simple(text.as_str().to_owned(), FONT, theme::TEXT, f32::INFINITY);
        ui.fonts_mut(|fonts| fonts.layout_job(job))
    };
    // Each file has its own history to undo.
    let id = ui.make_persistent_id(path);
    ui.data_mut(|data| data.insert_temp(Id::unique("source"), id));
    let margin = Margin { left: gutter as i8 + 6, right: 8, top: 4, bottom: 4 };
    let output = TextEdit::multiline(text)
        .id(id)
        .code_editor()
        .frame(Frame::new().inner_margin(margin))
        .desired_width(f32::INFINITY)
        .min_size(size)
        .layouter(&mut lay_out)
        .show(ui);
    let response = output.response.response.accessible_name("Scene text");
    for (row, line) in output.galley.rows.iter().zip(1..) {
        let rows = row.rect().translate(output.galley_pos.to_vec2()).y_range();
        if scroll_to == Some(line) {
            let start = Rect::from_x_y_ranges(Rangef::point(response.rect.left()), rows);
            ui.scroll_to_rect(start, Some(Align::Center));
        }
        number(ui, rows, gutter, line, marks);
    }
    response.changed()
}

/// Shows text that is too long to edit. Only the lines in view are laid out.
fn listing(
    ui: &mut Ui,
    mut area: ScrollArea,
    text: &str,
    starts: &[usize],
    marks: &[Mark],
    scroll_to: Option<u32>,
) {
    const HEIGHT: f32 = 16.0;
    ui.spacing_mut().item_spacing.y = 0.0;
    if let Some(line) = scroll_to {
        let offset = line as f32 * HEIGHT - ui.available_height() / 2.0;
        area = area.vertical_scroll_offset(offset.max(0.0));
    }
    let gutter = gutter_width(starts.len());
    area.show_rows(ui, HEIGHT, starts.len(), |ui, shown: Range<usize>| {
        for index in shown {
            let rest = &text[starts[index]..];
            let line = rest[..rest.floor_char_boundary(LONGEST_LINE)].lines().next();
            let galley = ui.painter().layout_no_wrap(line.unwrap_or("").into(), FONT, theme::TEXT);
            let size = vec2(gutter + 14.0 + galley.size().x, HEIGHT);
            let (row, _) = ui.allocate_exact_size(size, Sense::hover());
            ui.painter().galley(row.min + vec2(gutter + 6.0, 1.0), galley, theme::TEXT);
            number(ui, row.y_range(), gutter, index as u32 + 1, marks);
        }
    });
}

fn gutter_width(lines: usize) -> f32 {
    14.0 + 7.3 * (lines.max(100).ilog10() + 1) as f32
}

/// Draws a line's number, which stays at the left as the text scrolls, and its mark.
fn number(ui: &Ui, rows: Rangef, gutter: f32, line: u32, marks: &[Mark]) {
    let view = ui.clip_rect();
    if !view.y_range().intersects(rows) {
        return;
    }
    let cell = Rect::from_x_y_ranges(view.left()..=view.left() + gutter, rows);
    let mark = marks.iter().find(|mark| mark.line == line);
    ui.painter().rect_filled(cell, 0, theme::BACKDROP);
    if let Some(Mark { color, message, .. }) = mark {
        let whole = Rect::from_x_y_ranges(view.x_range(), rows);
        ui.painter().rect_filled(whole, 0, color.gamma_multiply(0.22));
        if let Some(message) = message {
            let hover = ui.interact(cell, ui.scope_id().with(line), Sense::hover());
            hover.on_hover_text(RichText::new(message).color(*color));
        }
    }
    let color = mark.map_or(theme::DIM.gamma_multiply(0.7), |mark| mark.color);
    let at = pos2(cell.right() - 6.0, rows.center());
    ui.painter().text(at, Align2::RIGHT_CENTER, line, FONT, color);
}
