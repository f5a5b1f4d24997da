//! Colours, fonts and spacing. The greys are neutral enough to judge a picture's colours against.

use std::sync::Arc;

use egui::epaint::text::{GlyphBitmap, GlyphRasterizer, GlyphRasterizerRequest, RasterizedGlyph};
use egui::{
    Color32, ColorImage, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Frame,
    Margin, Shadow, Stroke, Style, TextStyle, Theme, Visuals, vec2,
};

pub const BACKDROP: Color32 = Color32::from_rgb(18, 19, 22);
pub const PANEL: Color32 = Color32::from_rgb(30, 32, 36);
pub const CONTROL: Color32 = Color32::from_rgb(47, 50, 57);
pub const LINE: Color32 = Color32::from_rgb(56, 59, 67);
pub const TEXT: Color32 = Color32::from_rgb(226, 229, 235);
pub const DIM: Color32 = Color32::from_rgb(158, 164, 176);
pub const ACCENT: Color32 = Color32::from_rgb(104, 168, 255);
pub const SELECTED: Color32 = Color32::from_rgb(43, 98, 178);
pub const GOOD: Color32 = Color32::from_rgb(118, 206, 140);
pub const WARNING: Color32 = Color32::from_rgb(244, 194, 92);
pub const ERROR: Color32 = Color32::from_rgb(255, 122, 116);
/// The colours of the x, y and z axes.
pub const AXES: [Color32; 3] = [ERROR, GOOD, ACCENT];

pub fn install(context: &egui::Context) {
    context.set_fonts(fonts());
    context.add_glyph_rasterizer(GlyphRasterizer::new("copy", copy_icon));
    context.set_theme(Theme::Dark);
    context.style_mut_of(Theme::Dark, style);
    context.options_mut(|options| options.quit_shortcuts.clear());
}

/// A bar or a panel along the window's edge. It needs no fill: the window is cleared to [`PANEL`].
pub fn bar(across: i8, down: i8) -> Frame {
    Frame::new().inner_margin(Margin::symmetric(across, down))
}

/// The frame of anything that floats over the view.
pub fn card() -> Frame {
    bar(12, 9).fill(PANEL).corner_radius(7).stroke(Stroke::new(1.0, LINE))
}

fn fonts() -> FontDefinitions {
    let mut fonts = FontDefinitions::empty();
    let faces = [
        ("text", epaint_default_fonts::UBUNTU_LIGHT),
        ("code", epaint_default_fonts::HACK_REGULAR),
    ];
    for (name, bytes) in faces {
        fonts.font_data.insert(name.to_owned(), Arc::new(FontData::from_static(bytes)));
    }
    fonts.families.insert(FontFamily::Proportional, vec!["text".into(), "code".into()]);
    fonts.families.insert(FontFamily::Monospace, vec!["code".into(), "text".into()]);
    fonts
}

/// Draws two pages for the colour picker's copy button, whose symbol neither font has.
fn copy_icon(request: &GlyphRasterizerRequest) -> Option<RasterizedGlyph> {
    let side = (0.8 * request.font_size_px) as usize;
    let shift = side / 4;
    let within =
        |at: [usize; 2], from: usize, to: usize| at.iter().all(|part| (from..to).contains(part));
    let texel = |index: usize| {
        let at = [index % side, index / side];
        let inked = within(at, shift + 1, side)
            || (within(at, 0, side - shift) && !within(at, shift, side));
        if inked { Color32::WHITE } else { Color32::TRANSPARENT }
    };
    (request.cluster == "📋").then(|| {
        let image = ColorImage::new([side; 2], (0..side * side).map(texel).collect());
        let bitmap = GlyphBitmap { image, offset_px: vec2(0.0, -(side as f32)), is_color: false };
        RasterizedGlyph { bitmap, advance_px: side as f32 }
    })
}

fn style(style: &mut Style) {
    style.text_styles.extend([
        (TextStyle::Small, FontId::proportional(11.5)),
        (TextStyle::Body, FontId::proportional(13.5)),
        (TextStyle::Button, FontId::proportional(13.5)),
        (TextStyle::Heading, FontId::proportional(18.0)),
        (TextStyle::Monospace, FontId::monospace(12.0)),
    ]);
    // Every repaint takes time from the tracer on a software driver.
    style.animation_time = 0.0;
    style.scroll_animation = egui::style::ScrollAnimation::none();
    style.interaction.selectable_labels = false;
    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(6.0, 5.0);
    spacing.button_padding = vec2(8.0, 3.0);
    spacing.interact_size = vec2(40.0, 22.0);
    spacing.slider_rail_height = 4.0;
    spacing.tooltip_width = 320.0;
    spacing.scroll = egui::style::ScrollStyle::thin();
    spacing.scroll.foreground_color = true;
    spacing.scroll.dormant_handle_opacity = 0.3;
    colors(&mut style.visuals);
}

fn colors(visuals: &mut Visuals) {
    visuals.panel_fill = PANEL;
    visuals.window_fill = PANEL;
    visuals.window_stroke = Stroke::new(1.0, LINE);
    visuals.popup_shadow = Shadow::NONE;
    visuals.extreme_bg_color = BACKDROP;
    visuals.weak_text_color = Some(DIM);
    visuals.hyperlink_color = ACCENT;
    visuals.selection.bg_fill = SELECTED;
    visuals.selection.stroke = Stroke::new(1.0, Color32::WHITE);
    visuals.slider_trailing_fill = true;
    visuals.handle_shape = egui::style::HandleShape::Rect { aspect_ratio: 0.45 };
    visuals.text_cursor.blink = false;
    let widgets = &mut visuals.widgets;
    let lit = Color32::from_rgb(66, 71, 81);
    for (widget, fill, text) in [
        (&mut widgets.noninteractive, PANEL, TEXT),
        (&mut widgets.inactive, CONTROL, TEXT),
        (&mut widgets.hovered, lit, Color32::WHITE),
        (&mut widgets.active, SELECTED, Color32::WHITE),
        (&mut widgets.open, lit, Color32::WHITE),
    ] {
        (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
        widget.fg_stroke = Stroke::new(1.2, text);
        widget.bg_stroke = Stroke::NONE;
        widget.corner_radius = CornerRadius::same(4);
        widget.expansion = 0.0;
    }
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, LINE);
}
