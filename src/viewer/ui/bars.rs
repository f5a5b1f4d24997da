//! The toolbar and the status bar.

use egui::{Align, Button, Label, Layout, ProgressBar, RichText, Ui, vec2};

use super::{action, gestures, theme, widgets};
use crate::render::{Channel, Mode};
use crate::viewer::app::{App, Command, Toggle};
use crate::viewer::{folder, keys};

/// Below this width the toolbar leaves to its menus what they also offer.
const ROOMY: f32 = 1000.0;
/// Below this width, as on a phone, the modes are a menu too.
pub const NARROW: f32 = 630.0;

const MODES: [(Mode, &str, &str); 5] = [
    (Mode::Preview, "Preview", "Rasterized at once. R switches between this and Path"),
    (Mode::Wireframe, "Wireframe", "The preview's edges"),
    (Mode::Ray, "Ray", "Ray traced by the format's own equation, as its author saw it"),
    (
        Mode::Path,
        "Path",
        "Path traced, with all light transport. R switches between this and Preview",
    ),
    (Mode::Mlt, "Metropolis", "Converges to Path, and sooner where light is hard to find"),
];

const OVERLAYS: [(Toggle, &str); 5] = [
    (Toggle::Edges, "Edges"),
    (Toggle::Grid, "Grid"),
    (Toggle::Axes, "Axes"),
    (Toggle::Lights, "Light markers"),
    (Toggle::Aspect, "The file's aspect"),
];

pub fn toolbar(ui: &mut Ui, app: &mut App) {
    let roomy = ui.available_width() >= ROOMY;
    let narrow = ui.ctx().content_rect().width() < NARROW;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.spacing_mut().interact_size = vec2(26.0, 26.0);
        ui.menu_button("File", |ui| file_menu(ui, app));
        if !app.in_gallery() {
            ui.menu_button("Show", |ui| show_menu(ui, app));
            ui.separator();
            for (arrow, name, step) in [("←", "Previous scene", -1), ("→", "Next scene", 1)] {
                action(ui, app, Button::new(arrow), name, Command::Step(step))
                    .accessible_name(name);
            }
            ui.separator();
            if narrow {
                ui.menu_button("Mode", |ui| modes(ui, app));
            } else {
                modes(ui, app);
            }
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            toggle(ui, app, "Help", "The keys", Toggle::Help);
            if app.in_gallery() {
                return;
            }
            toggle(ui, app, "Panel", "Show the panel", Toggle::Panel);
            if roomy && app.document().is_some() {
                ui.separator();
                action(
                    ui,
                    app,
                    Button::new("Save render…"),
                    "Render to a file, at any size",
                    Command::AskRender,
                );
                action(
                    ui,
                    app,
                    Button::new("Screenshot"),
                    "Save the view as a PNG",
                    Command::Screenshot,
                );
                action(
                    ui,
                    app,
                    Button::new("Compare…"),
                    "Hold your own renderer's picture against this one",
                    Command::Compare,
                );
            }
        });
    });
}

fn toggle(ui: &mut Ui, app: &mut App, label: &str, hint: &str, toggle: Toggle) {
    action(ui, app, Button::selectable(app.is_on(toggle), label), hint, Command::Toggle(toggle));
}

fn modes(ui: &mut Ui, app: &mut App) {
    for (mode, label, hint) in MODES {
        let offered =
            app.document().is_some_and(|document| document.modes().any(|own| own == mode));
        let button = Button::selectable(app.mode() == mode, label);
        ui.add_enabled_ui(offered, |ui| action(ui, app, button, hint, Command::Mode(mode)));
    }
}

fn item(ui: &mut Ui, app: &mut App, button: Button, command: Command) {
    let response = ui.add(button.shortcut_text(keys::shortcut(&command)));
    gestures::note(app, &response, &command);
    if response.clicked() {
        app.run(command);
    }
}

fn file_menu(ui: &mut Ui, app: &mut App) {
    ui.set_min_width(230.0);
    item(ui, app, Button::new("Open…"), Command::AskScene);
    item(ui, app, Button::new("Open a folder…"), Command::AskFolder);
    item(ui, app, Button::new("Gallery"), Command::Gallery);
    ui.add_enabled_ui(app.content.path().is_some(), |ui| {
        item(ui, app, Button::new("Reload"), Command::Reload)
    });
    ui.separator();
    ui.add_enabled_ui(app.document().is_some(), |ui| {
        item(ui, app, Button::new("Screenshot"), Command::Screenshot);
        item(ui, app, Button::new("Save render…"), Command::AskRender);
        item(ui, app, Button::new("Export…"), Command::AskExport);
        item(ui, app, Button::new("Copy link"), Command::CopyLink);
        item(ui, app, Button::new("Compare with a picture…"), Command::AskComparison);
    });
    if crate::platform::CAN_QUIT {
        ui.separator();
        item(ui, app, Button::new("Quit"), Command::Quit);
    }
}

fn show_menu(ui: &mut Ui, app: &mut App) {
    ui.set_min_width(200.0);
    for (toggle, label) in OVERLAYS {
        item(ui, app, Button::selectable(app.is_on(toggle), label), Command::Toggle(toggle));
    }
}

pub fn status(ui: &mut Ui, app: &mut App) {
    ui.horizontal(|ui| {
        ui.spacing_mut().button_padding.y = 1.0;
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            progress(ui, app);
            ui.add_space(8.0);
            warnings(ui, app);
            differences(ui, app);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| summary(ui, app));
        });
    });
}

fn summary(ui: &mut Ui, app: &App) {
    let text = match (app.reading(), app.document()) {
        (Some(path), _) => format!("Reading {}…", folder::name(path)),
        (None, Some(document)) => {
            let [width, height] = app.picture_size();
            let shapes = widgets::count(document.shape_count, "shape");
            let hidden = if document.visibility().hides_anything() { ", some hidden" } else { "" };
            format!("{}  ·  {shapes}{hidden}  ·  {width} × {height}", document.format.title)
        }
        (None, None) => "Drop scene files, a folder or a zip here to open them".to_owned(),
    };
    ui.add(Label::new(RichText::new(text).weak()).truncate());
}

fn warnings(ui: &mut Ui, app: &mut App) {
    let count = app.document().map_or(0, |document| document.warnings.len());
    if count > 0 {
        let text = RichText::new(widgets::count(count as u64, "warning")).color(theme::WARNING);
        let button = Button::selectable(app.switches.warnings, text);
        action(ui, app, button, "List the warnings", Command::Toggle(Toggle::Warnings));
    }
}

/// Says that the picture is not the file's, and offers to return to that.
fn differences(ui: &mut Ui, app: &mut App) {
    let Some(differences) = app.differences() else { return };
    if app.content.scene().is_some_and(|open| !open.kept.shown.is_empty()) {
        let hint = "Return to the file's own picture. Your edits can be brought back";
        action(ui, app, Button::new("Revert"), hint, Command::RevertEdits);
    }
    let text = RichText::new(format!("Edited: {differences}")).color(theme::ACCENT);
    ui.scope(|ui| {
        ui.set_max_width(0.6 * ui.available_width());
        ui.add(Label::new(text).truncate());
    });
}

/// Shows how far the work is, laid out from right to left.
fn progress(ui: &mut Ui, app: &mut App) {
    let bar = |fraction: f32| {
        ProgressBar::new(fraction).desired_width(110.0).desired_height(6.0).fill(theme::ACCENT)
    };
    if let Some((name, fraction)) =
        app.saving.as_ref().map(|saving| (saving.name.clone(), saving.fraction))
    {
        action(ui, app, Button::new("Cancel"), "Stop, and write nothing", Command::CancelRender);
        ui.add(bar(fraction));
        ui.label(format!("Rendering {name}: {:.0}%", 100.0 * fraction));
        return;
    }
    let Some(settings) = app.document().map(|document| &document.settings) else { return };
    if app.pictures.failure().is_some() {
        return;
    }
    if settings.is_raster() {
        ui.weak(match (app.pictures.shown(), settings.channel) {
            (None, _) => "Preparing the preview…",
            (_, Channel::Shaded) => "H lists the keys",
            (_, Channel::Normal) => "Showing normals",
            (_, Channel::Depth) => "Showing depth",
            (_, Channel::Uv) => "Showing UV",
        });
        return;
    }
    let (spp, limit) = (app.pictures.traced().map_or(0, |shown| shown.spp), app.limit());
    if spp >= limit {
        ui.label(format!("Done: {}", widgets::count(spp.into(), "sample")));
        return;
    }
    let label = if app.switches.paused { "Resume" } else { "Pause" };
    let button = Button::new(label).selected(app.switches.paused).min_size(vec2(66.0, 0.0));
    action(ui, app, button, "Pause or resume tracing", Command::Toggle(Toggle::Pause));
    ui.add(bar(spp as f32 / limit as f32));
    ui.label(match spp {
        0 if app.switches.paused => "Paused: this is the preview".to_owned(),
        _ if app.pictures.is_compiling() => "Compiling the scene and its shaders…".to_owned(),
        0 => "Starting to trace…".to_owned(),
        _ => format!("{spp} of {limit} samples"),
    });
}
