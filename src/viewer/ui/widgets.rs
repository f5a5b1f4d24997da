//! The rows that the panel is made of: a label, an editor and a reset button.

use std::ops::RangeInclusive;

use egui::{
    Align, AtomExt, Button, Color32, ComboBox, DragValue, Label, Layout, Response, RichText,
    Slider, SliderClamping, Ui, vec2,
};
use glam::{DVec3, Vec3};

use super::theme;

const LABEL_WIDTH: f32 = 88.0;
const RESET_WIDTH: f32 = 18.0;
const NUMBER_WIDTH: f32 = 52.0;
pub const ROW_HEIGHT: f32 = 22.0;

pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(7.0);
    let title = RichText::new(title.to_uppercase()).small().extra_letter_spacing(0.8);
    ui.label(title.color(theme::ACCENT));
}

pub fn note(ui: &mut Ui, text: impl Into<String>) {
    ui.add(Label::new(RichText::new(text).weak()).wrap());
}

/// Lays `contents` out from left to right in a space of exactly this width.
pub fn cell<R>(ui: &mut Ui, width: f32, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let layout = Layout::left_to_right(Align::Center);
    let sized = |ui: &mut Ui| {
        ui.set_width(width);
        contents(ui)
    };
    ui.allocate_ui_with_layout(vec2(width, ROW_HEIGHT), layout, sized).inner
}

/// A label, and the inputs that it names.
pub fn row<R>(ui: &mut Ui, label: &str, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let line = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        let label =
            cell(ui, LABEL_WIDTH, |ui| ui.add(Label::new(RichText::new(label).weak()).truncate()));
        ui.label_inputs_by(label.id, contents)
    };
    ui.horizontal(line).inner
}

/// A row that shows a value which cannot be edited.
pub fn fact(ui: &mut Ui, label: &str, value: impl Into<String>) {
    row(ui, label, |ui| ui.add(Label::new(value.into()).truncate().selectable(true)));
}

/// A row that edits `value`, with a way back to `original` once they differ.
pub fn field<T: Clone + PartialEq>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    original: &T,
    editor: impl FnOnce(&mut Ui, &mut T),
) {
    row(ui, label, |ui| {
        ui.spacing_mut().button_padding.x = 3.0;
        cell(ui, ui.available_width() - RESET_WIDTH - 3.0, |ui| editor(ui, value));
        let reset = || Button::new(RichText::new("↺").color(theme::ACCENT).size(16.0)).frame(false);
        if value != original {
            let reset = ui.add(reset()).accessible_name(format!("Reset {label}"));
            if reset.on_hover_text("Reset").clicked() {
                value.clone_from(original);
            }
        }
    });
}

/// A slider and a number. A typed number may go past the slider's end, as far as `most`.
pub fn slider(range: RangeInclusive<f32>, most: f32) -> impl FnOnce(&mut Ui, &mut f32) {
    move |ui, value| {
        ui.spacing_mut().slider_width = ui.available_width() - NUMBER_WIDTH - 6.0;
        let (least, span) = (*range.start(), range.end() - range.start());
        let slider = Slider::new(value, range).show_value(false).clamping(SliderClamping::Edits);
        ui.add(slider.logarithmic(span > 500.0).smallest_positive(1.0));
        ui.add_space(3.0);
        number(ui, NUMBER_WIDTH, DragValue::new(value).speed(span / 300.0).range(least..=most));
    }
}

pub fn number(ui: &mut Ui, width: f32, value: DragValue) -> Response {
    let value = value.clamp_existing_to_range(false).custom_formatter(|value, _| short(value));
    let value =
        value.custom_parser(|text| text.trim().parse().ok().filter(|v: &f64| v.is_finite()));
    ui.add_sized([width, ROW_HEIGHT], value.clip_text(true))
}

/// The width of each of `count` things that share what is left of the line.
pub fn share(ui: &Ui, count: usize) -> f32 {
    let gap = ui.spacing().item_spacing.x;
    ((ui.available_width() + gap) / count as f32 - gap).floor()
}

/// A colour picker and three numbers, which may exceed 1.
pub fn color(ui: &mut Ui, value: &mut Vec3) {
    let peak = value.max_element().max(1.0);
    let [r, g, b, _] = swatch(*value).to_array();
    let mut bytes = [r, g, b];
    ui.spacing_mut().interact_size.x = 26.0;
    if ui.color_edit_button_srgb(&mut bytes).changed() {
        *value = Vec3::from(bytes.map(f32::from)) * peak / 255.0;
    }
    let width = share(ui, 3);
    for channel in value.as_mut() {
        number(ui, width, DragValue::new(channel).speed(0.005 * peak).range(0.0..=1e6));
    }
}

/// A colour as the classic formats show it, with no gamma, and scaled down to fit.
pub fn swatch(color: Vec3) -> Color32 {
    let [r, g, b] =
        (color / color.max_element().max(1.0) * 255.0).round().to_array().map(|c| c as u8);
    Color32::from_rgb(r, g, b)
}

pub fn vector(speed: f64) -> impl FnOnce(&mut Ui, &mut DVec3) {
    move |ui, value| {
        let width = share(ui, 3);
        for part in value.as_mut() {
            number(ui, width, DragValue::new(part).speed(speed).range(-1e12..=1e12));
        }
    }
}

pub fn switch(ui: &mut Ui, value: &mut bool) {
    // egui centres a box without a label in a square, so it is moved into line with labelled ones.
    ui.add_space((ui.spacing().icon_width - ROW_HEIGHT) / 2.0);
    ui.add(egui::Checkbox::without_text(value));
}

pub fn choice<T: Copy + PartialEq>(options: &[(T, &str)]) -> impl FnOnce(&mut Ui, &mut T) {
    move |ui, value| {
        ui.spacing_mut().button_padding.x = 8.0;
        let current =
            options.iter().find(|(option, _)| option == value).map_or("", |(_, name)| name);
        let list = ComboBox::from_id_salt(ui.next_auto_id()).width(ui.available_width());
        list.selected_text(current).show_ui(ui, |ui| {
            for &(option, name) in options {
                ui.selectable_value(value, option, name);
            }
        });
    }
}

/// A line of a list, as wide as there is room, with an optional colour before its text.
pub fn list_item(ui: &mut Ui, selected: bool, color: Option<Color32>, text: &str) -> Response {
    let item = match color {
        Some(color) => {
            Button::selectable(selected, (RichText::new("■").color(color), text.atom_shrink(true)))
        }
        None => Button::selectable(selected, text),
    };
    let item = item.truncate().right_text("").min_size(vec2(ui.available_width(), ROW_HEIGHT));
    ui.add(item).accessible_name(text)
}

/// A scrolling list on a dark ground, at most `height` high, of which only the rows in sight are laid out.
pub fn list(
    ui: &mut Ui,
    area: egui::ScrollArea,
    height: f32,
    count: usize,
    mut item: impl FnMut(&mut Ui, usize),
) {
    egui::Frame::new().fill(theme::BACKDROP).corner_radius(5).inner_margin(3).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let area = area.max_height(height).min_scrolled_height(height).auto_shrink([false, true]);
        area.show_rows(ui, ROW_HEIGHT, count, |ui, rows| {
            rows.for_each(|row| drop(ui.push_id(row, |ui| item(ui, row))));
        });
    });
}

/// A number to about four significant digits, with no trailing zeros.
pub fn short(value: f64) -> String {
    let decimals = match value.abs() {
        size if size >= 1e6 || (1e-9..1e-3).contains(&size) => return format!("{value:.1e}"),
        1000.0.. => return format!("{value:.0}"),
        100.0.. => 1,
        10.0.. => 2,
        _ => 3,
    };
    let text = format!("{value:.decimals$}");
    let text = text.trim_end_matches('0').trim_end_matches('.');
    if text == "-0" { "0" } else { text }.to_owned()
}

pub fn numbers<T: Into<f64>>(values: impl IntoIterator<Item = T>) -> String {
    values.into_iter().map(|value| short(value.into())).collect::<Vec<_>>().join(",  ")
}

/// A number and its noun, such as `1 light` or `2,900,000 shapes`.
pub fn count(number: u64, noun: &str) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{} {noun}{}", groups.join(","), if number == 1 { "" } else { "s" })
}
