//! The Objects tab: the selection, and the outliner.

use egui::{AtomExt, Button, RichText, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use super::{buttons, materials};
use crate::scene::Content;
use crate::viewer::app::{App, Command, Tab};
use crate::viewer::document::{Document, Selection};
use crate::viewer::ui::theme;
use crate::viewer::ui::widgets::{self, ROW_HEIGHT, fact, numbers, section};

/// The most height that the selection's facts take. The outliner keeps one height, so that a click on a
/// row does not move the row.
const SELECTION_HEIGHT: f32 = 290.0;

pub fn show(ui: &mut Ui, app: &mut App, height: f32) {
    let Some(document) = app.content.document_mut() else { return };
    section(ui, "Outliner");
    outliner(ui, document, (height - SELECTION_HEIGHT - 45.0).max(5.0 * ROW_HEIGHT));

    section(ui, "Selection");
    let (selected, can_hide) = (document.selection.is_some(), document.can_hide());
    let hidden = document.visibility().hides_anything();
    match &document.selection {
        Some(selection) if facts(ui, document, selection) => app.switches.tab = Tab::Materials,
        Some(_) => {}
        None => widgets::note(
            ui,
            "Click the picture to learn what is there, and why it has that colour.",
        ),
    }
    let show_all = ("Show all", "Bring back everything that is hidden", Command::ShowAll);
    if selected && can_hide {
        buttons(
            ui,
            app,
            [
                ("Frame", "Fill the view with it", Command::Frame),
                ("Hide", "Leave it out of the picture", Command::Hide),
                ("Isolate", "Leave out everything else", Command::Isolate),
                show_all,
            ],
        );
    } else if hidden {
        buttons(ui, app, [show_all]);
    }
}

/// Shows what is known of the selection, and says whether the user asked to edit its material.
fn facts(ui: &mut Ui, document: &Document, selection: &Selection) -> bool {
    let Some(node) = selection.path.last().map(|&node| &document.scene.nodes[node]) else {
        return false;
    };
    let title = match selection.is_cell() {
        true => "cell".to_owned(),
        false => document.names.instance(&document.scene, &selection.path),
    };
    match selection.hit.as_ref().and_then(|hit| hit.triangle) {
        Some(triangle) => fact(ui, "Object", format!("{title}, triangle {triangle}")),
        None => fact(ui, "Object", title),
    }
    fact(ui, "Defined at", document.place(selection.location(&document.scene)));
    let material = match (&selection.hit, &node.content) {
        (Some(hit), _) => Some(hit.material),
        (None, Content::Shape(_, material)) => Some(*material),
        _ => None,
    };
    let title = material.map(|id| materials::title(document, id));
    let link = |ui: &mut Ui, title| ui.link(title).on_hover_text("Edit this material").clicked();
    let edit = title.is_some_and(|title| widgets::row(ui, "Material", |ui| link(ui, title)));
    if let Some(hit) = &selection.hit {
        fact(ui, "Point", numbers(hit.point.to_array()));
        fact(ui, "Normal", numbers(hit.normal.to_array().map(|part| (part * 1e3).round() / 1e3)));
        fact(ui, "UV", numbers(hit.uv.to_array()));
        widgets::row(ui, "Linear colour", |ui| match selection.color {
            Some(color) => {
                ui.colored_label(widgets::swatch(color), "■");
                ui.add(egui::Label::new(numbers(color.to_array())).selectable(true))
            }
            None => ui.weak("…"),
        });
        if let Some((color, weights)) = selection.color.zip(document.scene.conventions.luminance) {
            fact(ui, "Luminance", format!("{} cd/m²", numbers([color.dot(weights)])));
        }
    }
    edit
}

fn outliner(ui: &mut Ui, document: &mut Document, height: f32) {
    let mut area = ScrollArea::vertical().id_salt("outliner");
    if let Some(row) = document.outline.revealed.take() {
        area =
            area.vertical_scroll_offset(((row as f32 + 0.5) * ROW_HEIGHT - height / 2.0).max(0.0));
    }
    let mut toggled = None;
    widgets::list(ui, area, height, document.outline.rows().len(), |ui, row| {
        if ui.horizontal(|ui| line(ui, document, row)).inner {
            toggled = Some(row);
        }
    });
    if let Some(row) = toggled {
        let path = document.outline.path(&document.scene, row);
        document.outline.toggle(&document.scene, &path);
    }
}

/// Shows a row of the outliner, and says whether the user asked to open or close it.
fn line(ui: &mut Ui, document: &mut Document, row: usize) -> bool {
    const INDENT: f32 = 10.0;
    const DEEPEST: usize = 12;
    let (path, row) = (document.outline.path(&document.scene, row), document.outline.rows()[row]);
    let node = &document.scene.nodes[row.node];
    let (title, line) = (document.names.node(&document.scene, row.node), node.location.line);
    let material = document.names.only_material(&document.scene, row.node);
    let swatch = material.and_then(|id| materials::swatch(document, id));
    ui.spacing_mut().item_spacing.x = 0.0;
    ui.spacing_mut().button_padding.x = 4.0;
    ui.add_space(INDENT * (path.len() - 2).min(DEEPEST) as f32);
    let toggled = if node.children().is_empty() {
        ui.allocate_space(vec2(16.0, 0.0));
        false
    } else {
        arrow(ui, row.open, &title)
    };

    let (shown, selected) = (
        document.visibility().shows(&path),
        document.selection.as_ref().is_some_and(|s| s.path == path),
    );
    let text = RichText::new(&title).color(if shown {
        theme::TEXT
    } else {
        theme::DIM.gamma_multiply(0.6)
    });
    let place =
        RichText::new(if line == 0 { String::new() } else { format!("line {line}") }).small();
    let place = if selected { place } else { place.weak() };
    let width = ui.available_width() - 30.0;
    let swatch =
        RichText::new(if swatch.is_some() { "■" } else { "□" }).color(swatch.unwrap_or(theme::DIM));
    let button = Button::selectable(selected, (swatch, text.atom_shrink(true)))
        .right_text(place)
        .truncate()
        .min_size(vec2(width, ROW_HEIGHT));
    if widgets::cell(ui, width, |ui| ui.add(button))
        .accessible_name(&title)
        .on_hover_text(&title)
        .clicked()
    {
        document.select(path.clone());
    }
    ui.add_space(4.0);
    let check = egui::Checkbox::without_text;
    if document.can_hide()
        && ui
            .add(check(&mut { shown }))
            .accessible_name(format!("Show {title}"))
            .on_hover_text("Shown")
            .clicked()
    {
        document.change_visibility(|visibility| {
            if shown { visibility.hide(&path) } else { visibility.show(&path) }
        });
    }
    toggled
}

fn arrow(ui: &mut Ui, open: bool, title: &str) -> bool {
    let (place, response) = ui.allocate_exact_size(vec2(16.0, ROW_HEIGHT), Sense::click());
    response.widget_info(|| {
        WidgetInfo::labeled(egui::accesskit::Role::Button, true, format!("Open {title}"))
    });
    let icon = response
        .clone()
        .with_new_rect(egui::Rect::from_center_size(place.center(), vec2(11.0, 11.0)));
    egui::collapsing_header::paint_default_icon(ui, f32::from(open), &icon);
    response.clicked()
}
