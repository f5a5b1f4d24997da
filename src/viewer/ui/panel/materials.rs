//! The Materials tab.

use std::collections::BTreeSet;
use std::sync::Arc;

use egui::{Button, Color32, DragValue, ScrollArea, Ui};
use glam::Vec2;

use crate::scene::texture::Pattern;
use crate::scene::{Material, MaterialId, Scene, Texture};
use crate::viewer::document::Document;
use crate::viewer::ui::widgets::{self, ROW_HEIGHT, color, fact, field, section, slider, switch};

/// With its number, which `--material` takes.
pub fn title(document: &Document, id: MaterialId) -> String {
    format!("{id}  {}", document.names.material(id))
}

pub fn swatch(document: &Document, id: MaterialId) -> Option<Color32> {
    let material = document.settings.look.materials.get(id)?;
    Some(widgets::swatch(document.names.swatch(id, material)))
}

pub fn show(ui: &mut Ui, document: &mut Document) {
    list(ui, document, 5);
    let (id, materials) = (document.material, &mut document.settings.look.materials);
    let (Some(current), Some(original)) =
        (materials.get(id), document.scene.look.materials.get(id))
    else {
        return widgets::note(ui, "This scene has no materials.");
    };
    let mut edited = current.clone();
    section(ui, document.names.material(id));
    ui.push_id(id, |ui| {
        terms(ui, &mut edited, original);
        textures(ui, &mut edited, original, &document.scene);
    });
    if edited != *current {
        Arc::make_mut(materials)[id] = edited;
    }
    ui.add_space(4.0);
    let originals = &document.scene.look.materials;
    if ui.add_enabled(materials != originals, Button::new("Reset all materials")).clicked() {
        *materials = Arc::clone(originals);
    }
}

/// The list to choose from, at most `rows` high.
pub fn list(ui: &mut Ui, document: &mut Document, rows: u8) {
    let count = document.settings.look.materials.len();
    section(ui, &widgets::count(count as u64, "material"));
    // A material that was chosen elsewhere is brought into sight.
    let mut area = ScrollArea::vertical().id_salt("materials");
    let listed = ui.make_persistent_id("listed material");
    if ui.data(|data| data.get_temp(listed)) != Some(document.material) {
        area = area.vertical_scroll_offset(document.material.saturating_sub(2) as f32 * ROW_HEIGHT);
    }
    widgets::list(ui, area, f32::from(rows) * ROW_HEIGHT, count, |ui, id| {
        let (chosen, title) = (id == document.material, title(document, id));
        if widgets::list_item(ui, chosen, swatch(document, id), &title).clicked() {
            document.material = id;
        }
    });
    ui.data_mut(|data| data.insert_temp(listed, document.material));
}

fn terms(ui: &mut Ui, own: &mut Material, file: &Material) {
    field(ui, "Colour", &mut own.color, &file.color, color);
    field(ui, "Ambient", &mut own.ambient, &file.ambient, color);
    field(ui, "Diffuse", &mut own.diffuse, &file.diffuse, color);
    field(ui, "Highlight", &mut own.highlight, &file.highlight, color);
    field(ui, "Shininess", &mut own.shininess, &file.shininess, slider(0.0..=1000.0, 1e6));
    field(ui, "Mirror", &mut own.mirror, &file.mirror, color);
    field(ui, "Metalness", &mut own.metalness, &file.metalness, slider(0.0..=1.0, 1.0));
    field(ui, "Roughness", &mut own.roughness, &file.roughness, slider(0.0..=1.0, 1.0));
    field(ui, "Transmission", &mut own.transmission, &file.transmission, color);
    field(ui, "Index", &mut own.ior, &file.ior, slider(0.5..=3.0, 100.0));
    field(ui, "Emission", &mut own.emission, &file.emission, color);
    field(ui, "Dark limb", &mut own.classic.limb_darkening, &file.classic.limb_darkening, switch);
    field(
        ui,
        "Shadowed",
        &mut own.classic.receives_shadows,
        &file.classic.receives_shadows,
        switch,
    );
}

fn textures(ui: &mut Ui, own: &mut Material, file: &Material, scene: &Scene) {
    if !own.textures.is_empty() || own.cutout.is_some() {
        section(ui, "Textures");
    }
    if let Some(cutout) = own.cutout {
        fact(ui, "Opacity", &scene.images[cutout.map.image].name);
    }
    for (texture, original) in own.textures.iter_mut().zip(&file.textures) {
        match (texture, original) {
            (
                Texture::Decal { map, blend },
                Texture::Decal { map: file_map, blend: file_blend },
            ) => {
                fact(ui, "Image", &scene.images[map.image].name);
                field(ui, "Repeat", &mut map.repeat, &file_map.repeat, pair);
                field(ui, "Blend", blend, file_blend, slider(0.0..=1.0, 1.0));
            }
            (Texture::Relief { map, .. }, Texture::Relief { map: file_map, .. }) => {
                fact(ui, "Bump map", &scene.images[map.image].name);
                field(ui, "Repeat", &mut map.repeat, &file_map.repeat, pair);
            }
            (Texture::Procedural(own), _) => {
                let Pattern { name, graph, .. } = &*own.pattern;
                let images: BTreeSet<_> =
                    graph.images().map(|(image, _)| &scene.images[image].name).collect();
                if !images.contains(name) {
                    let nodes = widgets::count(graph.nodes.len() as u64, "node");
                    fact(ui, "Pattern", if name.is_empty() { &nodes } else { name });
                }
                images.into_iter().for_each(|image| fact(ui, "Image", image));
            }
            _ => {}
        }
    }
}

fn pair(ui: &mut Ui, pair: &mut Vec2) {
    let width = widgets::share(ui, 2);
    for part in pair.as_mut() {
        widgets::number(ui, width, DragValue::new(part).speed(0.02).range(-1e6..=1e6));
    }
}
