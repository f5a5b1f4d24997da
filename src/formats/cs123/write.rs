//! A camera in the two syntaxes. Neither has a picture size or a parallel view.

use crate::formats::numerals::{listed, short};
use crate::scene::{Camera, Projection};

pub fn xml_camera(camera: &Camera, _size: [u32; 2]) -> String {
    let mut text = "<cameradata>\n".to_owned();
    for (name, vector) in [("pos", camera.eye), ("focus", camera.target), ("up", camera.up)] {
        let [x, y, z] = vector.to_array().map(short);
        text += &format!("  <{name} x=\"{x}\" y=\"{y}\" z=\"{z}\"/>\n");
    }
    for (name, value) in scalars(camera) {
        text += &format!("  <{} v=\"{}\"/>\n", name.to_lowercase(), short(value));
    }
    text + "</cameradata>\n"
}

pub fn json_camera(camera: &Camera, _size: [u32; 2]) -> String {
    let vectors = [("position", camera.eye), ("focus", camera.target), ("up", camera.up)]
        .map(|(name, vector)| format!("  \"{name}\": [{}]", listed(&vector.to_array(), ", ")));
    let scalars = scalars(camera).map(|(name, value)| format!("  \"{name}\": {}", short(value)));
    let fields: Vec<_> = vectors.into_iter().chain(scalars).collect();
    format!("\"cameraData\": {{\n{}\n}}\n", fields.join(",\n"))
}

fn scalars(camera: &Camera) -> impl Iterator<Item = (&'static str, f64)> {
    let angle = match camera.projection {
        Projection::Perspective { fov } => fov,
        // The perspective view that shows as much at the target.
        Projection::Orthographic { height } => {
            2.0 * (height / 2.0).atan2(camera.distance()).to_degrees()
        }
    };
    let focus = camera.focus.unwrap_or(camera.distance());
    let all = [("heightAngle", angle), ("aperture", camera.aperture), ("focalLength", focus)];
    all.into_iter().take(if camera.aperture > 0.0 { 3 } else { 1 })
}
