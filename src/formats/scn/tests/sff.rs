//! SFF, against the SCN that scn2sff would make it from.

use glam::Vec3;

use super::*;
use crate::formats::tests::{attempt, refused, warned};
use crate::scene::{Camera, ConeEdge, LightShape, Texture};
use crate::source::Dialect;

const VIEW: &str = "view\n5 0 0\n0 0 0\n0 1 0\n22.5 22.5\ncolors\n0.2 0.5 0.7\n0.1 0.1 0.1\n";
const RED: &str = "1 1 0 0 0.999 0.999 0.999 0 0 0 0 0 0 0 0\n";
const BLUE: &str = "1 0 0 1 0.999 0.999 0.999 0 0 0 0 0 0 0 0\n";
const UNMOVED: &str = "0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0";
/// The line of the first object in [`file`].
const FIRST: u32 = 17;

fn file(objects: &str) -> String {
    format!("{VIEW}lights\n1 1 2 3 1 1 1\n\nsurfaces\n{RED}{BLUE}\nobjects\n{objects}\n\nend\n")
}

fn sff(text: &str) -> Scene {
    clean(attempt("sff", text))
}

#[track_caller]
fn assert_same(objects: &str, scn: &str) {
    let program = LoadOptions { dialect: Dialect::Program, ..options() };
    let scn =
        clean(load_with(&format!("light point 1 2 3 surface matte red {scn}"), &[], &program));
    let sff = sff(&file(objects));
    assert!(sff.bounds.min.abs_diff_eq(scn.bounds.min, 1e-9), "{objects}");
    assert!(sff.bounds.max.abs_diff_eq(scn.bounds.max, 1e-9), "{objects}");
    let look = |scene: &Scene| -> Vec<_> {
        leaves(scene).into_iter().map(|(shape, _, material)| (shape.noun(), material)).collect()
    };
    assert_eq!(look(&sff), look(&scn), "{objects}");
    assert_eq!((sff.camera, sff.conventions), (scn.camera, scn.conventions));
}

#[test]
fn each_object_is_its_twin_in_scn() {
    assert_same("1 1 1 1 2 3 2 - a comment", "sphere 1 2 3 2");
    assert_same("2 2 1.5 1 2 3 1 2 3", "box surface matte blue ior 1.5 data 1 2 3 1 2 3");
    assert_same("4 1 1 0 0 0 2 0 3 0 2e-06", "cone open 0 3 0 0 0 0 2");
    assert_same("4 1 1 0 0 0 2 0 0 0.001 1", "ring 0 0 0 0 0 1 2 1");
    assert_same(
        "5 1 1 1 0 0 2 2 2 -\n3 1 2 3\n\n0 0 0\n1 0 0\n0 1 0\n",
        "triangle 1 0 0 3 0 0 1 2 0",
    );
    let smooth = "0 0 0 0 0 1 1 0 0 0 0 1 0 1 0 0 0 1";
    assert_same(
        &format!("6 0 1 0 0 0 1 1 1 -\n{smooth} 2 1 1\n\n1 1 1 0 0 0 1"),
        &format!("triangle general {smooth} surface matte blue 1 1 sphere 0 0 0 1"),
    );
}

#[test]
fn solids_transforms_and_textures_are_their_twins_in_scn() {
    let doubled = "2 0 0 0 0 2 0 0 0 0 2 0 0 0 0 1";
    assert_same(
        &format!(
            "66 0 2 0 1\n65 0 {doubled}\n65 0 1 0 0 5 0 1 0 0 0 0 1 0 0 0 0 1\n64 4 0 {doubled} -
             1 1 1 0 0 0 1\n66 1\n67 0 0 0\n2 1 1 1 0 0 1 1 1\n67 1\n66 2"
        ),
        "csg subtraction surface matte blue transform scale 2 transform translate 5 0 0 marble scale 2
         data begin sphere 0 0 0 1 csg next list begin cube 1 0 0 1 list end csg end",
    );
    #[rustfmt::skip]
    let textures = [
        (1, "2", "checkers surface matte blue"), (2, "0.4 2 -", "blotch 0.4 surface matte blue"),
        (3, "0.5", "bump 0.5"), (5, "0.1 0.8 0.5 2 0.3 4 -", "fbm 0.1 0.8 0.5 2 0.3 4"),
        (6, "0 0.5 2 4", "fbmbump 0 0.5 2 4"), (6, "0 0.5 0.5 2 4", "fbmbump 0 0.5 2 4"),
        (7, "-1", "wood"), (7, "1 0 0", "wood red"), (8, "0.2", "round 0.2"), (9, "0.5 -", "bozo 0.5"),
        (10, "2 0 1", "ripples 2 0 1"), (11, "2 0 1", "waves 2 0 1"), (12, "-", "spotted"),
        (13, "1", "dents 1"), (14, "", "agate"), (15, "0.5", "wrinkles 0.5"), (16, "-", "granite"),
        (17, "0 0 1 0 -", "gradient 0 0 1 0"), (19, "1", "gloss 1"), (20, "0.3 0.001", "bump3 0.3"),
    ];
    for (kind, numbers, scn) in textures {
        let (sff, ball) = (
            sff(&file(&format!("1 1 1 0 0 0 1\n64 {kind} 1 {UNMOVED} {numbers}"))),
            "sphere 0 0 0 1",
        );
        // With no light, the default ones would change the material.
        let twin = format!("light point 1 1 1 surface matte red {scn} {ball}");
        assert_eq!(leaves(&sff)[0].2, materials(&twin)[0]);
    }
}

#[test]
fn textures_may_have_a_section_of_their_own() {
    let text = file(&format!("1 1 1 0 0 0 1\n1 1 1 0 0 0 2\n\nTextures\n4 1 {UNMOVED} - Marble"));
    let found = leaves(&sff(&text));
    assert!(matches!(found[0].2.textures[..], [Texture::Procedural(_)]));
    assert_eq!(found[1].2.textures, []);
}

#[test]
fn text_may_follow_its_row() {
    let scene = sff(&file("7 1 1 -\nSCALE 1 1 3\nAT 0 0 0 \"I\"\n\n1 1 1 0 0 -5 1"));
    assert_eq!((scene.shape_count(), scene.bounds.min.z, scene.bounds.max.z), (2, -6.0, 3.0));
}

#[test]
fn lights_are_read_as_the_program_reads_them() {
    let lights = "1 0 100000 0 -1 -1 -0\n2 0 5 0 1 0 0 0 -1 0 30 4\n4 0 5 0 1 1 1 0 0 2 0 0 0 8 0";
    let loaded = attempt("sff", &file("1 1 1 0 0 0 1").replace("1 1 2 3 1 1 1", lights)).unwrap();
    let [sun, spot, line] = &loaded.scene.look.lights[..] else { panic!() };
    assert_eq!(sun.shape, LightShape::Directional(DVec3::NEG_Y));
    assert_eq!(sun.color, Vec3::new(1.0, 1.0, 0.0));
    assert_eq!((spot.cone.unwrap().edge, line.shadow_grid), (ConeEdge::Power(0.25), Some([8, 1])));
    assert_eq!(loaded.disagreements, []);
}

#[test]
fn the_signs_of_red_and_green_mean_emitter_and_noshadow() {
    let text = file("1 1 1 0 0 0 1").replacen(RED, "2 -1 -0.5 0 0 0 0 0 0 0 0 0 0\n", 1);
    let lamp = &leaves(&sff(&text))[0].2;
    assert_eq!((lamp.radiance(), lamp.classic.receives_shadows), (Vec3::new(1.0, 0.5, 0.0), false));
}

#[test]
fn a_section_may_be_empty() {
    let scene = sff(&file("1 1 1 0 0 0 1").replace("1 1 2 3 1 1 1\n", ""));
    assert_eq!((scene.shape_count(), scene.lighting), (1, crate::scene::Lighting::Rig));
}

#[test]
fn a_written_camera_reads_back() {
    let camera = Camera::new(DVec3::new(1.5, -2.0, 3.0), DVec3::X, DVec3::Z, 50.0);
    let view = crate::formats::scn::sff::write_camera(&camera, [400, 400]);
    assert_eq!(sff(&file("").replace("5 0 0\n0 0 0\n0 1 0\n22.5 22.5\n", &view)).camera, camera);
}

#[test]
fn bad_rows_name_their_line() {
    #[rustfmt::skip]
    let cases = [
        ("9 1 1", "no kind of object"), ("1 3 1 0 0 0 1", "from 1 to 2"), ("1 1 1 0 0 0", "an empty line"),
        ("1 1 1 0 0 0,5 1", "decimal comma"), ("65 0", "after its object"), ("66 2", "belongs to no csg"),
        ("67 0 0 0", "no `list end`"), ("5 1 1 0 0 0 1 1 1", "a file name"),
        ("5 1 1 0 0 0 1 1 1 gone.pol", "gone.pol"),
    ];
    for (row, words) in cases {
        refused("sff", &file(row), FIRST, words);
    }
    let flat = "1 0 0 0 0 0 0 0 0 0 1 0 0 0 0 1";
    refused("sff", &file(&format!("1 1 1 0 0 0 1\n64 4 0 {flat} -")), FIRST + 1, "zero scale");
    refused("sff", &file(&format!("1 1 1 0 0 0 1\n65 2 {flat}")), FIRST + 1, "from 0 to 1");
    refused("sff", VIEW, 8, "before its section of lights");
    warned("sff", &file("1 1 1 0 0 0 1\n1 1 1 nan 0 0 1"), FIRST + 1, "left out");
}

#[test]
fn limits_are_named() {
    refused("sff", &file(&"67 0 0 0\n".repeat(300)), FIRST + 256, "nesting");
    let bumps = format!("64 3 0 {UNMOVED} 1\n").repeat(33);
    refused("sff", &file(&format!("1 1 1 0 0 0 1\n{bumps}")), FIRST + 33, "textures on one object");
}
