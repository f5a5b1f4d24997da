//! The Render tab: sampling, the equation's terms and the picture's finish.

use egui::{Button, DragValue, Ui};

use crate::render::{Channel, Mode, Settings, ToneMap};
use crate::scene::{Filtering, SamplePattern, TextureFilter};
use crate::source::{Dialect, Disagreement};
use crate::viewer::app::{App, Command};
use crate::viewer::ui::action;
use crate::viewer::ui::widgets::{self, choice, field, row, section, slider};

const CHANNELS: [(Channel, &str); 4] = [
    (Channel::Shaded, "Shaded"),
    (Channel::Normal, "Normals"),
    (Channel::Depth, "Depth"),
    (Channel::Uv, "UV"),
];
const TONE_MAPS: [(ToneMap, &str); 4] = [
    (ToneMap::Format, "The format's own"),
    (ToneMap::Srgb, "sRGB"),
    (ToneMap::Agx, "AgX"),
    (ToneMap::FalseColor, "False colour"),
];
const FILTERS: [(Filtering, &str); 5] = [
    (Filtering { filter: TextureFilter::Nearest, mipmaps: false }, "Nearest"),
    (Filtering { filter: TextureFilter::Bilinear, mipmaps: false }, "Bilinear"),
    (Filtering { filter: TextureFilter::Nearest, mipmaps: true }, "Nearest, mipmaps"),
    (Filtering { filter: TextureFilter::Bilinear, mipmaps: true }, "Bilinear, mipmaps"),
    (Filtering { filter: TextureFilter::Trilinear, mipmaps: true }, "Trilinear"),
];
const PATTERNS: [(SamplePattern, &str); 4] = [
    (SamplePattern::Sobol, "Sobol"),
    (SamplePattern::Grid, "Grid"),
    (SamplePattern::Random, "Random"),
    (SamplePattern::Stratified, "Stratified"),
];
/// The depth that the field starts from when it is switched on.
const USUAL_DEPTH: u32 = 12;

pub fn show(ui: &mut Ui, app: &mut App) {
    dialect(ui, app);
    let (spp, mut limit) = (app.pictures.traced().map_or(0, |shown| shown.spp), app.limit());
    let old_limit = limit;
    let Some(document) = app.content.document_mut() else { return };
    let (original, voxels) =
        (Settings::for_scene(&document.scene), document.scene.voxels.is_some());
    let settings = &mut document.settings;

    section(ui, "Picture");
    field(ui, "Shows", &mut settings.channel, &original.channel, choice(&CHANNELS));
    field(ui, "Exposure", &mut settings.finish.exposure, &0.0, slider(-6.0..=6.0, 30.0));
    field(
        ui,
        "Tone map",
        &mut settings.finish.tone_map,
        &original.finish.tone_map,
        choice(&TONE_MAPS),
    );
    row(ui, "Overlays", |ui| {
        ui.checkbox(&mut settings.finish.edges, "Edges");
        ui.add_space(10.0);
        ui.checkbox(&mut settings.finish.grid, "Grid");
    });

    section(ui, "Sampling");
    widgets::fact(
        ui,
        "So far",
        match settings.is_raster() {
            true => "Not tracing: press R".to_owned(),
            false => widgets::count(spp.into(), "sample") + " a pixel",
        },
    );
    row(ui, "Stop at", |ui| {
        widgets::number(ui, 64.0, DragValue::new(&mut limit).range(1..=999_999))
    });
    let pattern = &mut settings.sampling.pattern;
    field(ui, "Pattern", pattern, &original.sampling.pattern, choice(&PATTERNS));
    if !voxels {
        field(ui, "Texture filter", &mut settings.filtering, &original.filtering, choice(&FILTERS));
    }
    field(ui, "Denoise", &mut settings.finish.denoise, &true, widgets::switch);
    field(ui, "Path depth", &mut settings.max_depth, &None, depth);
    field(ui, "Seed", &mut settings.seed, &0, |ui, seed| {
        drop(widgets::number(ui, 64.0, DragValue::new(seed).range(0..=999_999)))
    });

    if voxels || settings.mode == Mode::Mlt {
        section(ui, "Metropolis");
        let [small, even] = if voxels {
            ["I: small steps", "J: even spread"]
        } else {
            ["Small steps", "Even spread"]
        };
        let (own, file) = (&mut settings.metropolis, original.metropolis);
        field(ui, small, &mut own.perturbation, &file.perturbation, slider(0.0..=1.0, 1.0));
        field(ui, even, &mut own.stratification, &file.stratification, slider(0.0..=1.0, 1.0));
    }
    if !voxels {
        section(ui, "Terms of the equation");
        let terms = &mut settings.terms;
        ui.columns_const(|[left, right]| {
            left.checkbox(&mut terms.shadows, "Shadows");
            left.checkbox(&mut terms.textures, "Textures");
            right.checkbox(&mut terms.reflections, "Reflections");
            right.checkbox(&mut terms.refractions, "Refractions");
        });
    }
    if limit != old_limit {
        app.set_limit(limit);
    }
}

/// Offers the choice of dialect, if the dialects read this scene differently.
fn dialect(ui: &mut Ui, app: &mut App) {
    let points = app.document().into_iter().flat_map(|document| &document.disagreements);
    let (current, points) = (app.dialect(), Vec::from_iter(points.cloned()));
    if points.is_empty() {
        return;
    }
    section(ui, "Dialect");
    row(ui, "Follow the", |ui| {
        for (dialect, label) in [(Dialect::Manual, "Manual"), (Dialect::Program, "Program")] {
            let line = |point: &Disagreement<String>| {
                format!("{} {}", point.subject, point.reading(dialect))
            };
            let hint = Vec::from_iter(points.iter().map(line)).join("\n");
            let button = Button::new(label).selected(dialect == current);
            action(ui, app, button, &hint, Command::Dialect(dialect));
        }
    });
}

fn depth(ui: &mut Ui, depth: &mut Option<u32>) {
    let mut usual = depth.is_none();
    if ui.checkbox(&mut usual, "Default").changed() {
        *depth = (!usual).then_some(USUAL_DEPTH);
    }
    if let Some(depth) = depth {
        ui.add_space(6.0);
        widgets::number(ui, 52.0, DragValue::new(depth).speed(0.1).range(1..=64));
    }
}
