//! The Materials tab of a voxel scene, whose materials and volumes are functions in its file.

use egui::{ScrollArea, Ui};

use super::materials;
use crate::scene::voxels::CELLS;
use crate::scene::{Location, Voxels};
use crate::viewer::document::Document;
use crate::viewer::ui::widgets::{self, ROW_HEIGHT, count, fact, section};

pub fn show(ui: &mut Ui, document: &mut Document) {
    let Some(voxels) = document.scene.voxels.clone() else { return };
    materials::list(ui, document, 7);
    if let Some(material) = voxels.materials.get(document.material) {
        fact(
            ui,
            "Shader",
            format!("{} (material {})", material.name.escape_debug(), material.number),
        );
        fact(
            ui,
            "Defined at",
            match material.line {
                0 => "nowhere: it ends the path".to_owned(),
                line => document.place(Location { file: 0, line }),
            },
        );
        fact(ui, "Used by", count(material.cells, "cell"));
    }
    widgets::note(ui, "Materials are programs. Edit them in the file; saving reloads it.");

    section(ui, &count(voxels.volumes.len() as u64, "volume"));
    let area = ScrollArea::vertical().id_salt("volumes");
    widgets::list(ui, area, 10.0 * ROW_HEIGHT, voxels.volumes.len(), |ui, volume| {
        let filled = document.filled_cells[volume];
        ui.horizontal(|ui| {
            ui.add_space(8.0);
            widgets::cell(ui, 110.0, |ui| {
                ui.label(format!("{volume}: shader {}", Voxels::shader_name(volume)))
            });
            ui.weak(format!(
                "{}, {:.0}% full",
                count(filled as u64, "cell"),
                100.0 * filled as f64 / CELLS as f64
            ));
        });
    });
}
