//! `scenelens info`

use serde_json::{Value, json};

use super::arguments::Info;
use super::edits::Editable;
use super::{Result, terminal};
use crate::formats::Loaded;
use crate::scene::{Location, Scene};
use crate::source::{Diagnostic, Dialect, Disagreement, LoadOptions, printable};

pub fn run(arguments: &Info, options: &LoadOptions) -> Result {
    let loaded = super::load_only(&arguments.file, options)?;
    if arguments.json {
        return terminal::answer(json(&loaded, options.dialect));
    }
    let mut lines = summary(&loaded);
    lines.extend(disagreements(&loaded, options.dialect));
    if arguments.list {
        lines.extend(listing(&loaded.scene.look.materials));
        lines.extend(listing(&loaded.scene.look.lights));
    }
    terminal::answer(lines.join("\n"))
}

fn json(Loaded { scene, format, warnings, disagreements }: &Loaded, dialect: Dialect) -> Value {
    let bounds = scene.bounds;
    let warning = |warning: &Diagnostic| {
        let file = warning.file.to_string_lossy();
        json!({"file": file, "line": warning.line, "message": warning.message})
    };
    let mut facts = json!({
        "format": format.name,
        "size": scene.size,
        "bounds": (!bounds.is_empty()).then(|| json!({"min": bounds.min, "max": bounds.max})),
        "shapes": scene.shape_count(),
        "materials": scene.look.materials.len(),
        "lights": own_lights(scene),
        "warnings": warnings.iter().map(warning).collect::<Value>(),
    });
    if let Some(voxels) = &scene.voxels {
        facts["volumes"] = json!(voxels.histograms());
    }
    if !disagreements.is_empty() {
        let point = |(point, Location { file, line }): &(Disagreement<String>, Location)| {
            let Disagreement { subject, manual, program } = point;
            let file = scene.files.get(*file as usize).map(|file| file.to_string_lossy());
            json!({"file": file, "line": line, "subject": subject, "manual": manual, "program": program})
        };
        facts["dialect"] = json!(dialect.name());
        facts["disagreements"] = disagreements.iter().map(point).collect();
    }
    facts
}

/// The default rig's lights are not the file's.
fn own_lights(scene: &Scene) -> usize {
    scene.look.lights.iter().filter(|light| light.location.is_some()).count()
}

fn summary(Loaded { scene, format, warnings, .. }: &Loaded) -> Vec<String> {
    // Single precision hides the rounding that transforms leave, and adding 0 a zero's sign.
    let [min, max] = [scene.bounds.min, scene.bounds.max].map(|corner| corner.as_vec3() + 0.0);
    let bounds = if scene.bounds.is_empty() { "none".into() } else { format!("{min} to {max}") };
    let mut rows = vec![
        ("format", format!("{} ({})", format.name, format.title)),
        ("size", format!("{}x{}", scene.size[0], scene.size[1])),
        ("bounds", bounds),
        ("shapes", scene.shape_count().to_string()),
        ("materials", scene.look.materials.len().to_string()),
        ("lights", own_lights(scene).to_string()),
        ("warnings", warnings.len().to_string()),
    ];
    rows.extend(scene.voxels.iter().map(|voxels| ("volumes", voxels.volumes.len().to_string())));
    rows.into_iter().map(|(label, value)| format!("{label:<10} {value}")).collect()
}

/// A line for each point of the scene that the other dialect would read otherwise.
fn disagreements(loaded: &Loaded, dialect: Dialect) -> impl Iterator<Item = String> {
    let other = if dialect == Dialect::Manual { Dialect::Program } else { Dialect::Manual };
    loaded.disagreements.iter().map(move |(point, location)| {
        let place = match (location.line, loaded.scene.files.get(location.file as usize)) {
            (0, _) | (_, None) => String::new(),
            (line, _) if location.file == 0 => format!("line {line}: "),
            (line, Some(file)) => format!("{}:{line}: ", printable(&file.to_string_lossy())),
        };
        let (subject, now, otherwise) =
            (&point.subject, point.reading(dialect), point.reading(other));
        format!("dialect    {place}{subject} {now}; with --dialect {} it {otherwise}", other.name())
    })
}

fn listing<T: Editable>(items: &[T]) -> impl Iterator<Item = String> {
    items.iter().enumerate().map(|(index, item)| {
        let title = format!("{} {index} {:.80}", T::NOUN, printable(item.name()));
        format!("{}: {}", title.trim_end(), item.assignments().join(" "))
    })
}
