//! What floats over the view: errors, warnings, toasts and the comparison's controls.

use egui::text::{LayoutJob, TextFormat};
use egui::{
    Align2, Area, Button, Color32, Context, FontId, Id, Label, Rect, ScrollArea, Stroke, Ui, vec2,
};

use super::{action, theme};
use crate::source::{Diagnostic, printable};
use crate::viewer::app::{App, Command, Tone};
use crate::viewer::comparison::{GAIN, Layout};
use crate::viewer::document::Document;
use crate::viewer::folder;

const MARGIN: f32 = 12.0;
const WIDEST: f32 = 620.0;

pub fn show(context: &Context, view: Rect, app: &mut App) {
    let room = view.shrink(MARGIN);
    // A card's contents get the room that its margins and border leave.
    let width = room.width().min(WIDEST) - 26.0;
    let float = |name: &str, corner: Align2| {
        Area::new(Id::unique(name))
            .pivot(corner)
            .fixed_pos(corner.pos_in_rect(&room))
            .constrain_to(view)
            .fade_in(false)
    };
    let offered = app.content.scene().map(|open| open.kept.offered.parts());
    if app.content.error().is_some() || app.pictures.failure().is_some() {
        float("error", Align2::CENTER_TOP).interactable(false).show(context, |ui| {
            theme::card().stroke(Stroke::new(1.0, theme::ERROR)).show(ui, |ui| {
                ui.set_width(width);
                failure(ui, app);
            });
        });
    } else if app.comparison().is_some() {
        float("comparison", Align2::CENTER_TOP).show(context, |ui| {
            theme::card().inner_margin(6).show(ui, |ui| {
                lack(ui, app, width);
                let controls = ui.horizontal(|ui| comparison(ui, app)).response.rect;
                ui.set_max_width(controls.width());
                caveats(ui, app);
                hint(ui, app);
            });
        });
    } else if let Some(parts) = offered.filter(|parts| !parts.is_empty()) {
        float("offer", Align2::CENTER_TOP).show(context, |ui| {
            theme::card().inner_margin(6).show(ui, |ui| {
                ui.set_max_width(width);
                ui.horizontal_wrapped(|ui| offer(ui, app, &parts.join(", ")));
            });
        });
    }
    let warnings = app.document().map_or(&[][..], |document| &document.warnings);
    if app.switches.warnings && !warnings.is_empty() {
        float("warnings", Align2::LEFT_BOTTOM).show(context, |ui| {
            theme::card().show(ui, |ui| {
                ui.set_width(width);
                let height = 0.4 * view.height();
                ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(
                    ui,
                    |ui| {
                        warnings.iter().for_each(|warning| diagnostic(ui, warning, theme::WARNING));
                    },
                );
            });
        });
    }
    if !app.toasts.shown().is_empty() {
        float("toasts", Align2::RIGHT_BOTTOM)
            .interactable(false)
            .show(context, |ui| toasts(ui, app, width));
    }
}

fn offer(ui: &mut Ui, app: &mut App, edits: &str) {
    ui.label(format!("Your earlier edits: {edits}"));
    let restore = Button::new("Restore").fill(theme::SELECTED);
    action(ui, app, restore, "Apply them to this picture", Command::RestoreEdits);
    action(ui, app, Button::new("Forget"), "Delete them for good", Command::DiscardEdits);
}

fn failure(ui: &mut Ui, app: &App) {
    let Some(error) = app.content.error() else {
        ui.colored_label(theme::ERROR, "This view cannot be rendered");
        ui.label(app.pictures.failure().unwrap_or_default());
        return;
    };
    diagnostic(ui, error, theme::ERROR);
    ui.weak(match app.document() {
        Some(_) => "This is the last good picture. Mend the file, or its text in the Source tab.",
        None => "Mend the file, or its text in the Source tab.",
    });
}

fn diagnostic(ui: &mut Ui, diagnostic: &Diagnostic, color: Color32) {
    let Diagnostic { file, line, column, message, excerpt, mark } = diagnostic;
    let name = folder::name(file);
    ui.colored_label(color, if *line == 0 { name } else { format!("{name}:{line}:{column}") });
    ui.add(Label::new(message).wrap());
    if !excerpt.trim().is_empty() {
        egui::Frame::new().fill(theme::BACKDROP).corner_radius(4).inner_margin(6).show(ui, |ui| {
            ui.take_available_width();
            ui.add(Label::new(marked(excerpt, *mark, color)).wrap());
        });
    }
    ui.add_space(2.0);
}

/// A source line, with the word at `mark` underlined.
fn marked(line: &str, mark: usize, color: Color32) -> LayoutJob {
    let (before, rest) = line.split_at_checked(mark).unwrap_or((line, ""));
    let (word, after) = rest.split_at(rest.find(' ').unwrap_or(rest.len()));
    let plain = TextFormat::simple(FontId::monospace(12.0), theme::TEXT);
    let stressed = TextFormat { color, underline: Stroke::new(1.0, color), ..plain.clone() };
    let mut job = LayoutJob::default();
    job.append(before.trim_start(), 0.0, plain.clone());
    job.append(word, 0.0, stressed);
    job.append(after, 0.0, plain);
    job
}

fn toasts(ui: &mut Ui, app: &App, width: f32) {
    ui.set_width(width);
    ui.with_layout(egui::Layout::top_down(egui::Align::Max), |ui| {
        for toast in app.toasts.shown() {
            let color = match toast.tone {
                Tone::Good => theme::GOOD,
                Tone::Warning => theme::WARNING,
                Tone::Error => theme::ERROR,
            };
            let text = Label::new(&toast.text).wrap().halign(egui::Align::Min);
            let card = theme::card().show(ui, |ui| ui.add(text)).response.rect;
            let stripe =
                Rect::from_min_size(card.min + vec2(4.0, 8.0), vec2(3.0, card.height() - 16.0));
            ui.painter().rect_filled(stripe, 2, color);
        }
    });
}

/// Says first of all which files a picture lacks.
fn lack(ui: &mut Ui, app: &App, width: f32) {
    const MOST_NAMED: usize = 4;
    let (mut whose, mut lacking) =
        ("Our", app.document().map(Document::lacking).unwrap_or_default());
    if let (Some(comparison), true) = (app.comparison(), lacking.is_empty()) {
        (whose, lacking) = ("The other", comparison.lacking.iter().map(String::as_str).collect());
    }
    let (named, others) = lacking.split_at(lacking.len().min(MOST_NAMED));
    let more =
        if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
    if !named.is_empty() {
        let names = printable(&named.join(", "));
        let text = format!("{whose} picture lacks {names}{more}, so there is no verdict.");
        ui.scope(|ui| {
            ui.set_max_width(width.min(400.0));
            ui.add(Label::new(egui::RichText::new(text).color(theme::WARNING)).wrap());
        });
    }
}

fn comparison(ui: &mut Ui, app: &mut App) {
    let Some(comparison) = app.content.comparing_mut().map(|c| &mut c.comparison) else { return };
    ui.spacing_mut().item_spacing.x = 3.0;
    let difference = format!("Difference ×{GAIN}");
    let layouts = [
        (Layout::Wipe, "Wipe"),
        (Layout::Difference, &difference),
        (Layout::Theirs, "Yours"),
        (Layout::Ours, "Ours"),
    ];
    for (layout, label) in layouts {
        ui.selectable_value(&mut comparison.layout, layout, label);
    }
    ui.separator();
    let verdict = match comparison.verdict.as_ref().map(|verdict| verdict.psnr) {
        Some(Some(f64::INFINITY)) => "Identical".to_owned(),
        Some(Some(psnr)) => format!("PSNR {psnr:.1} dB"),
        Some(None) => "No verdict".to_owned(),
        None => "PSNR …".to_owned(),
    };
    super::widgets::cell(ui, 88.0, |ui| ui.colored_label(theme::ACCENT, verdict));
    action(ui, app, Button::new("×"), "Stop comparing", Command::EndComparison)
        .accessible_name("Stop comparing");
}

/// Says why our picture may not be the one that the file describes.
fn caveats(ui: &mut Ui, app: &App) {
    if let Some(differences) = app.differences() {
        let text = format!("Ours is not the file's picture. Edited: {differences}.");
        ui.add(Label::new(egui::RichText::new(text).color(theme::WARNING)).wrap());
    }
}

/// Shows the likely cause of the difference between the pictures.
fn hint(ui: &mut Ui, app: &mut App) {
    let Some(search) = app.content.comparing().and_then(|c| c.search.as_ref()) else { return };
    let color = if search.has_found() { theme::WARNING } else { theme::DIM };
    ui.add(Label::new(egui::RichText::new(search.status()).color(color)).wrap());
    let button = Button::new("Explain the worst pixel");
    action(ui, app, button, "List its rays, and draw them", Command::ExplainWorstPixel);
}
