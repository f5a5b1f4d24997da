//! A camera as commands.

use glam::{DAffine2, DMat2, DVec2};

use crate::formats::numerals::listed;
use crate::scene::{Camera, Projection};

pub fn camera(camera: &Camera, [width, height]: [u32; 2]) -> String {
    let aspect = f64::from(width) / f64::from(height);
    let plain = Camera { window: DAffine2::IDENTITY, stretch: None, ..*camera }.view_plane(aspect);
    let window = camera.view_plane(aspect).inverse() * plain;
    let DVec2 { x, y } = plain.transform_vector2(DVec2::ONE);
    let command = |name: &str, numbers: &[f64]| format!("{name} {}\n", listed(numbers, " "));

    let mut text = format!("screensize {width} {height} 2\n");
    if !window.translation.abs_diff_eq(DVec2::ZERO, 1e-9) {
        text += &command("translate", &window.translation.extend(0.0).to_array());
    }
    if !window.matrix2.abs_diff_eq(DMat2::IDENTITY, 1e-9) {
        let (last, scale, first) = turn_scale_turn(window.matrix2);
        text += &command("rotate z", &[last.to_degrees()]);
        text += &command("scale", &[scale.x, scale.y, 1.0]);
        text += &command("rotate z", &[first.to_degrees()]);
    }
    text += &match camera.projection {
        Projection::Perspective { .. } => command("persp", &[2.0 * x.atan().to_degrees(), aspect]),
        Projection::Orthographic { .. } => {
            let depth = 1000.0 * camera.distance();
            command("xyzrange", &[-x, x, -y, y, -depth, depth])
        }
    };
    let points = [camera.eye, camera.target, camera.up].map(|p| listed(&p.to_array(), " "));
    text + &format!("scale 1 1 -1\nlookat {}\nworld_space\n", points.join("  "))
}

/// The singular value decomposition, with angles in radians: the format has no shear command.
fn turn_scale_turn(matrix: DMat2) -> (f64, DVec2, f64) {
    let [a, c, b, d] = matrix.to_cols_array();
    let (turning, mirroring) = (DVec2::new(a + d, c - b) / 2.0, DVec2::new(a - d, c + b) / 2.0);
    let (sum, difference) = (turning.to_angle(), mirroring.to_angle());
    let scale = turning.length() + mirroring.length() * DVec2::new(1.0, -1.0);
    ((sum + difference) / 2.0, scale, (sum - difference) / 2.0)
}
