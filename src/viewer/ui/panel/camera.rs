//! The Camera tab.

use egui::{DragValue, Ui};

use super::buttons;
use crate::scene::{Camera, Projection};
use crate::viewer::app::{App, Command, Toggle};
use crate::viewer::document::Document;
use crate::viewer::document::navigate::Side;
use crate::viewer::ui::widgets::{self, field, section, slider, vector};

pub fn show(ui: &mut Ui, app: &mut App) {
    section(ui, "Views");
    buttons(
        ui,
        app,
        [
            ("Front", "Look from the front", Command::LookFrom(Side::Front)),
            ("Right", "Look from the right", Command::LookFrom(Side::Right)),
            ("Top", "Look from above", Command::LookFrom(Side::Top)),
        ],
    );
    buttons(
        ui,
        app,
        [
            ("The file's camera", "Return to where the file looks from", Command::FileCamera),
            (
                "Frame selection",
                "Fill the view with the selection, or with everything",
                Command::Frame,
            ),
        ],
    );
    buttons(
        ui,
        app,
        [
            ("Orthographic", "A parallel projection", Command::Toggle(Toggle::Orthographic)),
            (
                "The file's aspect",
                "Show just what the file's own picture shows",
                Command::Toggle(Toggle::Aspect),
            ),
        ],
    );
    if let Some(document) = app.content.document_mut() {
        placement(ui, document);
        lens(ui, document);
    }
    section(ui, "Clipboard");
    let own_syntax = app.document().is_some_and(|document| document.format.write_camera.is_some());
    let camera = ("Copy camera", "This view, in the open file's own syntax", Command::CopyCamera);
    let command =
        ("Copy command", "The `scenelens render` command for this view", Command::CopyFlags);
    if own_syntax { buttons(ui, app, [camera, command]) } else { buttons(ui, app, [command]) }
}

fn placement(ui: &mut Ui, document: &mut Document) {
    section(ui, "Placement");
    let (original, speed) = (document.scene.camera, document.scale() / 300.0);
    let before = document.settings.camera;
    let camera = &mut document.settings.camera;
    field(ui, "Eye", &mut camera.eye, &original.eye, vector(speed));
    field(ui, "Target", &mut camera.target, &original.target, vector(speed));
    field(ui, "Up", &mut camera.up, &original.up, vector(0.01));
    if *camera != before {
        camera.clip = None;
    }
    let label = match camera.projection {
        Projection::Perspective { .. } => "Field of view",
        Projection::Orthographic { .. } => "View height",
    };
    field(
        ui,
        label,
        &mut camera.projection,
        &original.projection,
        |ui, projection| match projection {
            Projection::Perspective { fov } => narrow(ui, fov, slider(1.0..=150.0, 179.0)),
            Projection::Orthographic { height } => length(ui, height, speed),
        },
    );
}

fn lens(ui: &mut Ui, document: &mut Document) {
    section(ui, "Lens");
    let (original, speed) = (document.scene.camera, document.scale() / 300.0);
    let (camera, on) = (&mut document.settings.camera, &mut document.settings.depth_of_field);
    let was_on = *on;
    field(ui, "Depth of field", on, &false, widgets::switch);
    if *on && !was_on && camera.aperture == 0.0 {
        camera.aperture = usual_aperture(camera);
    }
    ui.add_enabled_ui(*on, |ui| {
        let distance = camera.distance();
        field(ui, "Aperture", &mut camera.aperture, &original.aperture, |ui, aperture| {
            length(ui, aperture, speed / 10.0)
        });
        field(ui, "Focus", &mut camera.focus, &original.focus, |ui, focus| {
            let mut edited = focus.unwrap_or(distance);
            length(ui, &mut edited, speed);
            if edited != focus.unwrap_or(distance) {
                *focus = Some(edited);
            }
        });
    });
    widgets::note(ui, "The traced modes blur. Double-click the picture to focus on a point.");
}

/// An aperture that blurs plainly but not wildly, for a file that gives none.
fn usual_aperture(camera: &Camera) -> f64 {
    camera.distance() / 40.0
}

fn length(ui: &mut Ui, length: &mut f64, speed: f64) {
    widgets::number(ui, 72.0, DragValue::new(length).speed(speed).range(1e-9..=1e12));
}

/// Edits an `f64` as an `f32`, leaving its digits alone until it is changed.
fn narrow(ui: &mut Ui, value: &mut f64, editor: impl FnOnce(&mut Ui, &mut f32)) {
    let mut edited = *value as f32;
    editor(ui, &mut edited);
    if edited != *value as f32 {
        *value = edited.into();
    }
}
