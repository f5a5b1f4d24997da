//! A projection, the camera's or a light's.

use bytemuck::Zeroable;
use glam::{DAffine2, DMat3, DMat4, DVec2, DVec3, DVec4, Mat4, Vec2, Vec3};

use crate::layout::shared_struct;
use crate::render::{Settings, Tile};
use crate::scene::{Bounds, Projection};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    pub eye: DVec3,
    /// Right, up and ahead.
    pub axes: DMat3,
    /// From the view plane to -1..1, with y up.
    pub window: DAffine2,
    pub perspective: bool,
    /// The distances ahead that are drawn. A perspective view's second may be infinite.
    pub range: [f64; 2],
    /// In pixels.
    pub size: [u32; 2],
}

shared_struct! {
    /// A view as the shaders take it.
    pub struct Pose {
        /// From a point less the eye. Depth is reversed: 1 at the near plane.
        to_clip: Mat4,
        eye: Vec3,
        /// Pixels to a unit of length where clip space's w is 1.
        pixels: f32,
        /// The distances ahead that the depth view shows brightest and darkest.
        pub depth_shades: Vec2,
        /// One light in so many is used, and counts so many times.
        pub light_stride: u32,
        padding: u32,
    }
}

impl View {
    /// The whole picture's view of what lies within `bounds`.
    pub fn of_camera(settings: &Settings, bounds: Bounds) -> Self {
        let camera = &settings.camera;
        let mut view = Self {
            eye: camera.eye,
            axes: camera.axes(),
            window: camera.view_plane(settings.aspect()).inverse(),
            perspective: matches!(camera.projection, Projection::Perspective { .. }),
            range: [0.0; 2],
            size: settings.size,
        };
        let [nearest, farthest] = view.depths(bounds);
        // Reversed floating-point depth is as fine far off as close by, so `near` can be tiny.
        let scale = [camera.distance(), farthest].into_iter().filter(|&d| d > 0.0).reduce(f64::min);
        let least = 1e-4 * scale.unwrap_or(1.0);
        let margin = 0.01 * bounds.diagonal() + least;
        let clip = camera.clip.filter(|[near, far]| near < far && settings.is_raster());
        view.range = match (view.perspective, clip) {
            (true, Some([near, far])) => [near.max(least), far.max(2.0 * least)],
            (true, None) => [least.max(nearest / 2.0), f64::INFINITY],
            (false, Some([near, far])) if near < farthest && far > nearest => {
                [near.max(nearest - margin), far.min(farthest + margin)]
            }
            (false, Some(range)) => range,
            (false, None) => [nearest - margin, farthest + margin],
        };
        view
    }

    /// The part of the view that a tile shows.
    pub fn cropped(&self, tile: Tile) -> Self {
        let [whole, origin, size] =
            [self.size, tile.origin, tile.size].map(|pair| DVec2::from(pair.map(f64::from)));
        let middle = ((2.0 * origin + size) / whole - 1.0) * DVec2::new(1.0, -1.0);
        let crop = DAffine2::from_scale(whole / size) * DAffine2::from_translation(-middle);
        Self { window: crop * self.window, size: tile.size, ..*self }
    }

    /// How far ahead the box begins and ends.
    pub fn depths(&self, bounds: Bounds) -> [f64; 2] {
        let reach = if bounds.is_empty() { DVec3::ZERO } else { (bounds.max - bounds.min) / 2.0 };
        let middle = (bounds.center() - self.eye).dot(self.axes.z_axis);
        [-1.0, 1.0].map(|side| middle + side * reach.dot(self.axes.z_axis.abs()))
    }

    /// Pixels to a unit of length: 1 ahead of the eye, if the view is a perspective one.
    pub fn pixels(&self) -> f64 {
        let area = f64::from(self.size[0]) * f64::from(self.size[1]);
        (area * self.window.matrix2.determinant().abs()).sqrt() / 2.0
    }

    /// Whether a counter-clockwise triangle comes out clockwise.
    pub fn is_mirrored(&self) -> bool {
        self.axes.determinant() * self.window.matrix2.determinant() > 0.0
    }

    /// The rows of the matrix from a point less the eye to clip space. Depth is 1 at `near`.
    fn rows(&self) -> [DVec4; 4] {
        let ([near, far], ahead) = (self.range, self.axes.z_axis.extend(0.0));
        let (z, w) = if self.perspective {
            ((DVec4::W - ahead / far) * near / (1.0 - near / far), ahead)
        } else {
            ((DVec4::W * far - ahead) / (far - near), DVec4::W)
        };
        let [x, y] = [0, 1].map(|row| {
            let across = self.axes * self.window.matrix2.row(row).extend(0.0);
            across.extend(0.0) + w * self.window.translation[row]
        });
        [x, y, z, w]
    }

    /// Planes whose positive sides share the view's volume. They act on a point less the eye.
    pub fn planes(&self) -> [DVec4; 6] {
        let [x, y, z, w] = self.rows();
        [w + x, w - x, w + y, w - y, z, w - z]
    }

    /// `origin` is the GPU scene's.
    pub fn pose(&self, origin: DVec3) -> Pose {
        let [x, y, z, w] = self.rows();
        Pose {
            to_clip: DMat4::from_cols(x, y, z, w).transpose().as_mat4(),
            eye: (self.eye - origin).as_vec3(),
            pixels: self.pixels() as f32,
            ..Pose::zeroed()
        }
    }
}
