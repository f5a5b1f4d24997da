//! Odd geometry renders, or is left out with a warning.

use std::path::Path;

use glam::{DVec3, Vec3};

use super::{assert_bounds, assert_near, attempt, clean, faces, leaves, warned, xml_root};
use crate::formats::load_bytes;
use crate::scene::Projection;
use crate::source::LoadOptions;

#[test]
fn a_shape_that_cannot_be_drawn_is_left_out_and_the_rest_stays() {
    for (odd, why) in [
        ("sphere 5 5 5 0", "zero size"),
        ("sphere nan 5 5 1", "NaN"),
        ("sphere 5 5 5 inf", "infinite"),
        ("sphere 5 5 1.#INF 1", "infinite"),
        ("scale 1 0 1 sphere 5 5 5 1", "zero scale"),
        ("rotate x 30 scale 9 0 9 rotate z 40 sphere 5 5 5 1", "zero scale"),
        ("rotate x nan sphere 5 5 5 1", "NaN"),
        ("poly3 3  5 5 5  6 6 6  7 7 7", "no area"),
        ("poly3 2  5 5 5  6 6 6", "no area"),
        ("poly3 0", "no area"),
        ("poly3 3  5 5 5  6 nan 6  7 0 7", "NaN"),
    ] {
        let scene = warned("heckbert", &format!("sphere 0 0 0 1\n{odd}"), 2, why);
        assert_eq!(scene.shape_count(), 1, "{odd}");
        assert_bounds(&scene, [-1.0; 3], [1.0; 3]);
    }
}

#[test]
fn a_polygon_may_be_pressed_flat() {
    let scene = clean("heckbert", "scale 2 2 0 poly3 3  0 0 5  1 0 6  0 1 7");
    assert_bounds(&scene, [0.0; 3], [2.0, 2.0, 0.0]);
}

#[test]
fn a_flattened_group_of_solids_is_left_out() {
    let inner = r#"<object type="tree"><object type="primitive" name="cube"/></object>"#;
    let text = xml_root(&format!(r#"<transblock><scale x="0" y="1" z="1"/>{inner}</transblock>"#));
    assert_eq!(warned("cs123", &text, 1, "zero scale").shape_count(), 0);
}

#[test]
fn a_mirrored_polygon_keeps_its_outside() {
    let [a, b, c] = faces(&clean("heckbert", "scale -1 1 1 poly2 3  0 0  1 0  0 1"))[0];
    assert_near((b - a).cross(c - a), [0.0, 0.0, 1.0]);
}

#[test]
fn a_bent_polygon_is_drawn() {
    assert_eq!(faces(&clean("heckbert", "poly3 4  0 0 0  1 0 0  1 1 1  0 1 0")).len(), 2);
}

#[test]
fn only_the_faces_at_a_broken_vertex_are_lost() {
    let text =
        "Material m x 1 1 1 0 0\nGrid g m NONE 2 3  0 0 0  1 0 0  nan 0 0  0 1 0  1 1 0  2 1 0";
    let scene = warned("bourke", text, 2, "NaN");
    assert!(faces(&scene).len() >= 2 && faces(&scene).as_flattened().iter().all(|p| p.is_finite()));
    assert_eq!(scene.bounds.min, DVec3::ZERO);
}

#[test]
fn colours_and_lights_come_out_finite() {
    let scene = warned("heckbert", "diffuse nan 1 inf 1\nsphere 0 0 0 1", 2, "NaN");
    assert_eq!(leaves(&scene)[0].1.color, Vec3::Y);
    let scene =
        warned("heckbert", "pointlight 1 1 1 1 1 1 1\npointlight nan 0 0 1 1 1 1", 2, "NaN");
    assert_eq!(scene.look.lights.len(), 1);
}

#[test]
fn a_degenerate_camera_is_repaired() {
    for (odd, why) in [
        (r#"<pos x="0" y="5" z="0"/>"#, "up vector"),
        (r#"<up x="0" y="0" z="0"/>"#, "up vector"),
        (r#"<look x="0" y="0" z="0"/>"#, "no direction"),
        (r#"<pos x="nan" y="0" z="0"/>"#, "NaN"),
        (r#"<heightangle v="0"/>"#, "field of view"),
        (r#"<heightangle v="180"/>"#, "field of view"),
    ] {
        let text = format!("<scenefile>\n<cameradata>{odd}</cameradata></scenefile>");
        let camera = warned("cs123", &text, 2, why).camera;
        assert!((camera.target - camera.eye).cross(camera.up).length() > 0.1, "{camera:?}");
        assert!(matches!(camera.projection, Projection::Perspective { fov: 30.0..60.0 }));
    }
}

#[test]
fn a_flood_of_warnings_is_counted() {
    let warnings = attempt("heckbert", &"poly3 0 ".repeat(5000)).unwrap().warnings;
    assert_eq!(warnings.len(), 101);
    assert_eq!(warnings[100].message, "4900 more warnings are not shown");
}

#[test]
fn names_carry_no_control_codes() {
    let scene = clean("bourke", "Material \x1b[2J x 1 1 1 0 0\nPoint \x07 \x1b[2J NONE 1 0 0 0");
    assert_eq!((&*scene.nodes[0].name, &*leaves(&scene)[0].1.name), ("\u{fffd}", "\u{fffd}[2J"));
}

#[test]
fn lines_are_a_four_hundredth_of_the_diagonal_unless_the_user_says() {
    let text = "Material m x 1 1 1 0 0\nLine l m NONE 2  0 0 0  0 120 160";
    assert_eq!(clean("bourke", text).line_radius, 0.5);
    let options = LoadOptions { line_radius: Some(3.0), ..LoadOptions::default() };
    assert_eq!(
        load_bytes(Path::new("a"), text.as_bytes(), &options).unwrap().scene.line_radius,
        3.0
    );
}
