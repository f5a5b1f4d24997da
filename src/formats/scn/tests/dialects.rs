//! Each point on which the manual and the programs disagree, read both ways.

use glam::Vec3;

use super::*;
use crate::scene::{ConeEdge, Texture};
use crate::source::Dialect;

/// Sets all that has a default, so that it uses no disputed point.
const NEUTRAL: &str = "background black surface matte red\n";

/// `measure` of the scene under the manual and under the program. It must use just one point.
#[track_caller]
fn both<T>(text: &str, measure: impl Fn(&Scene) -> T) -> [T; 2] {
    [Dialect::Manual, Dialect::Program].map(|dialect| {
        let loaded = load_with(text, &[], &LoadOptions { dialect, ..options() }).unwrap();
        assert_eq!(loaded.disagreements.len(), 1, "{text}: {:?}", loaded.disagreements);
        measure(&loaded.scene)
    })
}

#[test]
fn a_scene_that_avoids_the_disputed_points_reports_none() {
    let text = "light spot 0 5 0 0 -1 0 red 30 1 transform scale 2 sphere marble data 0 0 0 1";
    assert_eq!(load(&format!("{NEUTRAL}{text}")).unwrap().disagreements, []);
    assert_eq!(load(&format!("{NEUTRAL}torus 2 1\ntorus 3 1")).unwrap().disagreements[0].1.line, 2);
}

#[test]
fn the_defaults_differ() {
    let backgrounds = both("surface red sphere 0 0 0 1", |scene| scene.look.background);
    assert_eq!(backgrounds, [Vec3::new(0.1, 0.5, 0.7), Vec3::new(0.2, 0.5, 0.7)]);
    let surface = |scene: &Scene| (leaves(scene)[0].2.color.x, leaves(scene)[0].2.shininess);
    assert_eq!(both("background black sphere 0 0 0 1", surface), [(1.0, 3.0), (0.9, 4.0)]);
}

#[test]
fn a_torus_lies_in_xy_or_in_xz() {
    let [manual, program] = both(&format!("{NEUTRAL}torus 3 1 0 90"), |scene| scene.bounds);
    assert_near(manual.max - manual.min, [4.0, 4.0, 2.0]);
    assert_near(program.min, [0.0, -1.0, 0.0]);
}

#[test]
fn a_face_grows_along_its_normal_or_against_that_of_its_first_corner() {
    let cases = [
        ("wedge 0 0 0  1 0 0  0 1 0  2", -2.0),
        ("prism 2 3  0 0 0  1 0 0  0 1 0", -2.0),
        ("pyramid 2 3  0 0 0  1 0 0  0 1 0", -2.0),
        ("prism 2 4  2 0 0  0.5 0.5 0  0 2 0  0 0 0", 2.0),
    ];
    for (text, program) in cases {
        let reach = |scene: &Scene| scene.bounds.min.z + scene.bounds.max.z;
        assert_eq!(both(&format!("{NEUTRAL}{text}"), reach), [2.0, program], "{text}");
    }
}

#[test]
fn a_textures_transform_moves_the_point_or_the_pattern() {
    let text = format!("{NEUTRAL}texture scale 4 marble translate 1 0 0 sphere 0 0 0 1");
    let seen = |scene: &Scene| match &leaves(scene)[0].2.textures[..] {
        [Texture::Procedural(own)] => own.spaces[0].transform_point3(DVec3::X).x,
        _ => panic!(),
    };
    assert_eq!(both(&text, seen), [5.0, -0.75]);
}

#[test]
fn a_spots_exponent_is_its_factor_or_the_reciprocal() {
    let text = format!("{NEUTRAL}light spot 0 5 0 0 -1 0 red 30 4");
    let edges = both(&text, |scene| scene.look.lights[0].cone.unwrap().edge);
    assert_eq!(edges, [4.0, 0.25].map(ConeEdge::Power));
}

#[test]
fn a_vertex_normal_is_squeezed_or_stretched_by_an_uneven_scale() {
    let text = "transform scale 2 1 1 triangle normal 0 0 0 1 0 1  1 0 0 1 0 1  0 1 0 1 0 1";
    let slopes = both(&format!("{NEUTRAL}{text}"), |scene| {
        let (Shape::Mesh(mesh), world, _) = &leaves(scene)[0] else { panic!() };
        let normal = world.matrix3.inverse().transpose() * mesh.normals[0].as_dvec3();
        (100.0 * normal.x / normal.z).round()
    });
    assert_eq!(slopes, [50.0, 200.0]);
}

#[test]
fn the_program_stops_reading_a_number_at_a_d() {
    let radii = both(&format!("{NEUTRAL}sphere 0 0 0 3D2"), |scene| scene.bounds.max.x);
    assert_eq!(radii, [300.0, 3.0]);
}
