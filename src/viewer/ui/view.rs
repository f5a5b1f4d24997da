//! The picture, and the one it is compared with.

use egui::emath::GuiRounding;
use egui::{
    Align2, Color32, CursorIcon, Painter, Rect, Stroke, StrokeKind, TextureId, Ui, Vec2, pos2, vec2,
};

use super::input::{ViewLayout, WIPE_REACH};
use super::{Texture, markers, theme};
use crate::viewer::app::App;
use crate::viewer::comparison::{Comparison, Layout};
use crate::viewer::folder;

#[derive(Default)]
pub struct View {
    pub underlay: Option<Underlay>,
    theirs: Texture,
    difference: Texture,
    /// The last picture and its full size. It stays until the next scene has one.
    last: Option<(wgpu::Texture, [u32; 2])>,
}

/// The rendered picture, which the window draws before the interface.
#[derive(Clone, PartialEq)]
pub struct Underlay {
    pub texture: wgpu::Texture,
    pub pixels: Rect,
    /// Whether to filter the picture. That is worth its time for a scaled one, but not for a draft.
    pub smooth: bool,
}

impl View {
    pub fn show(&mut self, ui: &mut Ui, app: &mut App) -> ViewLayout {
        let view = ui.max_rect().round_to_pixels(ui.pixels_per_point());
        let pixels = (view.size() * ui.pixels_per_point()).round();
        app.view_size = [pixels.x as u32, pixels.y as u32];
        let painter = ui.painter_at(view);
        let picture = fit(ui, view, app.picture_size());

        match app.pictures.shown() {
            Some(shown) => self.last = Some((shown.texture.clone(), shown.size)),
            None if app.document().is_none() || app.pictures.failure().is_some() => {
                self.last = None
            }
            None => {}
        }
        let empty = Rect::from_min_size(view.min, Vec2::ZERO);
        let covered = self.last.as_ref().map_or(empty, |(_, size)| fit(ui, view, *size));
        surround(&painter, view, covered);
        self.underlay =
            self.last.clone().filter(|_| covered.is_positive()).map(|(texture, size)| {
                let pixels = covered * ui.pixels_per_point();
                Underlay { texture, pixels, smooth: (pixels.width() - size[0] as f32).abs() > 1.5 }
            });
        if self.last.is_none() && app.content.error().is_none() && app.pictures.failure().is_none()
        {
            markers::tag(&painter, view.center(), Align2::CENTER_CENTER, "Loading…");
        }
        match app.comparison() {
            Some(comparison) => self.compare(ui, &painter, picture, comparison),
            None => (self.theirs, self.difference) = Default::default(),
        }
        markers::show(&ui.painter_at(picture), picture, app);
        if ui.input(|input| !input.raw.hovered_files.is_empty()) {
            painter.rect(
                view.shrink(8.0),
                8,
                Color32::from_black_alpha(140),
                (2.0, theme::ACCENT),
                StrokeKind::Inside,
            );
            markers::tag(
                &painter,
                view.center(),
                Align2::CENTER_CENTER,
                "Drop a scene, a picture to compare, or an environment",
            );
        }
        ViewLayout { view, picture }
    }

    fn compare(&mut self, ui: &Ui, painter: &Painter, picture: Rect, comparison: &Comparison) {
        let theirs = self.theirs.of(ui, &comparison.theirs);
        match (comparison.layout, &comparison.verdict) {
            (Layout::Theirs, _) => paint(painter, theirs, picture),
            (Layout::Difference, Some(verdict)) => {
                paint(painter, self.difference.of(ui, &verdict.difference), picture)
            }
            (Layout::Wipe, _) => {
                let (left, right) = picture.split_left_right_at_fraction(comparison.wipe);
                let (left_side, right_side) =
                    (painter.with_clip_rect(left), painter.with_clip_rect(right));
                paint(&left_side, theirs, picture);
                let name = folder::name(&comparison.path);
                markers::tag(
                    &left_side,
                    left.right_bottom() + vec2(-8.0, -8.0),
                    Align2::RIGHT_BOTTOM,
                    &name,
                );
                markers::tag(
                    &right_side,
                    right.left_bottom() + vec2(8.0, -8.0),
                    Align2::LEFT_BOTTOM,
                    "scenelens",
                );
                painter.vline(left.right(), picture.y_range(), Stroke::new(1.5, Color32::WHITE));
                painter.circle(left.right_center(), 8.0, theme::SELECTED, (1.5, Color32::WHITE));
                let grip = Rect::from_center_size(
                    left.right_center(),
                    vec2(2.0 * WIPE_REACH, picture.height()),
                );
                if ui.rect_contains_pointer(grip) {
                    ui.ctx().set_cursor_icon(CursorIcon::ResizeHorizontal);
                }
            }
            _ => {}
        }
    }
}

/// The largest rectangle of this shape in the middle of `view`, on whole pixels.
fn fit(ui: &Ui, view: Rect, size: [u32; 2]) -> Rect {
    let size = Vec2::from(size.map(|side| side as f32));
    let fitted = size * (view.size() / size).min_elem();
    Rect::from_center_size(view.center(), fitted).round_to_pixels(ui.pixels_per_point())
}

/// Darkens the part of the view that the picture leaves free.
fn surround(painter: &Painter, view: Rect, picture: Rect) {
    let sides = [
        view.with_max_x(picture.left()),
        view.with_min_x(picture.right()),
        view.with_max_y(picture.top()),
        view.with_min_y(picture.bottom()),
    ];
    for side in sides.into_iter().filter(Rect::is_positive) {
        painter.rect_filled(side, 0, theme::BACKDROP);
    }
}

fn paint(painter: &Painter, texture: TextureId, place: Rect) {
    painter.image(
        texture,
        place,
        Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)),
        Color32::WHITE,
    );
}
