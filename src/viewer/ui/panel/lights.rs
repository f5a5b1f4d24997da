//! The Lights tab: the scene's lights, its ambient light and background, and the environment.

use std::sync::Arc;

use egui::{Response, ScrollArea, Ui};

use crate::render::Environment;
use crate::scene::{Light, LightShape, Lighting};
use crate::viewer::app::{App, Command};
use crate::viewer::document::Document;
use crate::viewer::folder;
use crate::viewer::ui::gestures;
use crate::viewer::ui::widgets::{self, ROW_HEIGHT, color, fact, field, numbers, section, slider};

pub fn title(index: usize, light: &Light) -> String {
    let kind = light.kind();
    if light.name.is_empty() {
        format!("light {index} ({kind})")
    } else {
        format!("{} ({kind})", light.name)
    }
}

pub fn show(ui: &mut Ui, app: &mut App) {
    let Some(document) = app.content.document_mut() else { return };
    if document.scene.voxels.is_some() {
        section(ui, "Lights");
        return widgets::note(
            ui,
            "A voxel scene is lit by its materials' shaders. Edit them in the file; saving reloads it.",
        );
    }
    list(ui, document);
    editor(ui, document);

    section(ui, "Surroundings");
    let (settings, file) = (&mut document.settings, &document.scene.look);
    let mut picture_button = None;
    field(ui, "Environment", &mut settings.environment, &None, |ui, own| {
        picture_button = Some(kinds(ui, own))
    });
    match &mut settings.environment {
        Some(environment) => {
            if let Some(path) = &environment.path {
                fact(ui, "Picture", folder::name(path));
            }
            field(ui, "Brightness", &mut environment.strength, &1.0, slider(0.0..=4.0, 1e6));
            field(ui, "Rotation", &mut environment.rotation, &0.0, slider(-180.0..=180.0, 360.0));
            widgets::note(ui, "It replaces the ambient light and the background.");
        }
        None => {
            field(ui, "Ambient", &mut settings.look.ambient, &file.ambient, color);
            field(ui, "Background", &mut settings.look.background, &file.background, color);
        }
    }
    if let Some(button) = picture_button {
        gestures::note(app, &button, &Command::AskEnvironment);
        if button.clicked() {
            app.run(Command::AskEnvironment);
        }
    }
}

fn list(ui: &mut Ui, document: &mut Document) {
    let lights = &document.settings.look.lights;
    section(ui, &widgets::count(lights.len() as u64, "light"));
    match document.scene.lighting {
        Lighting::Rig => widgets::note(ui, "The file sets no light, so these stand in."),
        Lighting::Emitters => widgets::note(ui, "Glowing materials light this scene."),
        Lighting::Photometric => {
            widgets::note(ui, "Path mode takes a lamp's light from its glowing material.")
        }
        Lighting::Own => {}
    }
    if lights.is_empty() {
        return;
    }
    widgets::list(
        ui,
        ScrollArea::vertical().id_salt("lights"),
        5.0 * ROW_HEIGHT,
        lights.len(),
        |ui, index| {
            let swatch = widgets::swatch(lights[index].intensity());
            if widgets::list_item(
                ui,
                index == document.light,
                Some(swatch),
                &title(index, &lights[index]),
            )
            .clicked()
            {
                document.light = index;
            }
        },
    );
}

fn editor(ui: &mut Ui, document: &mut Document) {
    let index = document.light;
    let Some(file) = document.scene.look.lights.get(index) else { return };
    let mut own = document.settings.look.lights[index].clone();
    section(ui, &title(index, file));
    ui.push_id(index, |ui| {
        field(ui, "On", &mut own.enabled, &file.enabled, widgets::switch);
        field(ui, "Colour", &mut own.color, &file.color, color);
        field(ui, "Strength", &mut own.strength, &file.strength, slider(0.0..=4.0, 1e6));
    });
    match own.shape {
        LightShape::Directional(travel) => fact(ui, "Direction", numbers(travel.to_array())),
        _ => fact(ui, "Position", numbers(own.position().unwrap_or_default().to_array())),
    }
    if let Some(location) = own.location {
        fact(ui, "Defined at", document.place(location));
    }
    let lights = &mut document.settings.look.lights;
    if own != lights[index] {
        Arc::make_mut(lights)[index] = own;
    }
}

/// Offers the kinds of environment, and returns the button that asks for a picture.
fn kinds(ui: &mut Ui, environment: &mut Option<Environment>) -> Response {
    ui.spacing_mut().button_padding.x = 8.0;
    let pictured = environment.as_ref().map(|environment| environment.image.is_some());
    if ui.selectable_label(pictured.is_none(), "None").clicked() {
        *environment = None;
    }
    if ui.selectable_label(pictured == Some(false), "Sky").clicked() {
        *environment = Some(Environment { image: None, path: None, strength: 1.0, rotation: 0.0 });
    }
    ui.selectable_label(pictured == Some(true), "Picture…")
        .on_hover_text("A latitude-longitude .hdr or .exr")
}
