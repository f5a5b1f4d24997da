use glam::{DVec3, Vec3};

use crate::formats::tests::{
    Folder, assert_bounds, assert_near, assert_says, attempt, clean, faces, leaves, refused, warned,
};
use crate::scene::{Lighting, Material, Scene, Shape};

const RED: &str = "Material m plastic 1 0 0 0 0\n";
const BALL: &str = "Sphere s m NONE 1  0 0 0 1\n";

/// `text` starts on line 2.
fn scene(text: &str) -> Scene {
    clean("bourke", &format!("{RED}{text}"))
}

fn nouns(scene: &Scene) -> Vec<&'static str> {
    leaves(scene).iter().map(|leaf| leaf.0.noun()).collect()
}

fn area(scene: &Scene) -> f64 {
    faces(scene).iter().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
}

fn material(definition: &str) -> Material {
    leaves(&scene(&format!("Material m {definition}\n{BALL}")))[0].1.clone()
}

#[test]
fn z_is_up_and_the_default_rig_lights_a_view_from_the_front_right() {
    let scene = scene(BALL);
    assert_eq!((scene.conventions.up, scene.lighting), (DVec3::Z, Lighting::Rig));
    assert_eq!(scene.camera.eye.signum(), DVec3::new(1.0, -1.0, 1.0));
}

#[test]
fn points_and_lines_have_no_thickness_in_the_bounds() {
    let scene =
        scene("Point p m NONE 2  0 0 0  1 2 3\nLine l m NONE 4  0 0 0  4 0 0  4 0 0  4 1 0");
    assert_eq!(nouns(&scene), ["point", "point", "line", "line"]);
    assert_bounds(&scene, [0.0; 3], [4.0, 2.0, 3.0]);
}

#[test]
fn a_polygon_may_be_concave_and_have_a_hole() {
    assert_eq!(area(&scene("Polygon f m NONE 5  0 0 0  2 0 0  1 1 0  2 2 0  0 2 0")), 3.0);
    let frame = "0 0 0  3 0 0  3 0 3  0 0 3  0 0 0  1 0 1  1 0 2  2 0 2  2 0 1  1 0 1";
    assert_eq!(area(&scene(&format!("Polygon f m NONE 10 {frame}"))), 8.0);
}

#[test]
fn a_grid_is_open_and_a_mesh_is_made_of_rings() {
    let rows = "2 4  0 0 0  1 0 0  1 1 0  0 1 0   0 0 2  1 0 2  1 1 2  0 1 2";
    assert_eq!(area(&scene(&format!("Grid g m NONE {rows}"))), 6.0);
    assert_eq!(area(&scene(&format!("Mesh g m NONE FALSE {rows}"))), 8.0);
    assert_eq!(area(&scene(&format!("Mesh g m NONE TRUE {rows}"))), 10.0);
}

#[test]
fn a_grids_counts_may_come_in_either_order_and_a_sharp_fold_stays() {
    let step = "0 0 0  1 0 0  4 0 4  6 0 4   0 2 0  1 2 0  4 2 4  6 2 4";
    let gable = "0 0 0  5 0 12  10 0 0   0 50 0  5 50 12  10 50 0";
    for (counts, points, expected) in
        [("2 4", step, 16.0), ("4 2", step, 16.0), ("2 3", gable, 1300.0)]
    {
        assert_eq!(area(&scene(&format!("Grid g m NONE {counts} {points}"))), expected);
    }
}

#[test]
fn a_capped_mesh_faces_outwards_whichever_way_it_runs() {
    let layer = |z| format!("0 0 {z}  2 0 {z}  1 1 {z}  2 2 {z}  0 2 {z} ");
    for heights in [[1, 3], [3, 1]] {
        let scene = scene(&format!("Mesh g m NONE TRUE 2 5 {}", heights.map(layer).concat()));
        let volume: f64 = faces(&scene).iter().map(|[a, b, c]| a.cross(*b).dot(*c) / 6.0).sum();
        assert!((volume - 6.0).abs() < 1e-9, "{volume}");
    }
}

#[test]
fn a_capped_tube_has_disks_at_its_ends_and_spheres_at_its_joints() {
    let path = "3  0 0 0 1  0 0 4 1  4 0 4 .5";
    assert_eq!(nouns(&scene(&format!("Tube t m NONE FALSE {path}"))), ["cylinder", "cone"]);
    let capped = scene(&format!("Tube t m NONE TRUE {path}"));
    assert_eq!(nouns(&capped), ["cylinder", "sphere", "cone", "disc", "disc"]);
    assert_bounds(&capped, [-1.0, -1.0, 0.0], [4.0, 1.0, 5.0]);
    let cone = scene("Tube t m NONE TRUE 2  0 0 0 0  0 0 1 1");
    assert_eq!(leaves(&cone)[0].0, &Shape::Cone { top: 0.0, capped: true });
}

#[test]
fn a_tube_that_widens_on_the_spot_has_a_ring_there() {
    let scene = scene("Tube t m NONE FALSE 4  0 0 0 1  0 0 1 1  0 0 1 2  0 0 2 2");
    assert_eq!(nouns(&scene), ["cylinder", "ring", "cylinder"]);
}

#[test]
fn radii_are_made_positive_and_normals_need_no_length() {
    assert_bounds(
        &scene("Sphere s m NONE 2  0 0 0 -1  5 0 0 2"),
        [-1.0, -2.0, -2.0],
        [7.0, 2.0, 2.0],
    );
    let disk = scene("Disk d m NONE 1  1 0 0  7 0 0  -1 4");
    assert_eq!(leaves(&disk)[0].0, &Shape::Ring { inner: 0.25 });
    assert_bounds(&disk, [1.0, -4.0, -4.0], [1.0, 4.0, 4.0]);
}

#[test]
fn operations_apply_in_the_order_written() {
    for (operations, place) in [
        ("0", [1.0, 2.0, 3.0]),
        ("3 TX 1 TY 2 TZ 3", [2.0, 4.0, 6.0]),
        ("1 RX 90", [1.0, -3.0, 2.0]),
        ("1 RY 90", [3.0, 2.0, -1.0]),
        ("1 RZ 90", [-2.0, 1.0, 3.0]),
        ("2 MX MZ", [-1.0, 2.0, -3.0]),
        ("3 TY 1 S 2 MY", [2.0, -6.0, 6.0]),
    ] {
        let scene = scene(&format!("Transformation t {operations}\nPoint p m t 1  1 2 3"));
        assert_near(scene.bounds.min, place);
    }
}

#[test]
fn colours_wrap_but_one_stays_one() {
    assert_eq!(material("plastic 1 1.25 -0.25 0 0").color, Vec3::new(1.0, 0.25, 0.75));
}

#[test]
fn the_surface_decides_tint_and_refraction() {
    let (plastic, metal) = (material("wood 1 0 0 1 0"), material("metal 1 0 0 1 0"));
    assert_eq!((plastic.specular_tint(), metal.specular_tint()), (Vec3::ONE, Vec3::X));
    assert!(plastic.diffuse.x > 0.5 && metal.mirror.x > plastic.mirror.x);
    let glass = material("glass 1 1 1 0 1");
    assert_eq!((glass.ior, glass.transmission, glass.diffuse), (1.5, Vec3::ONE, Vec3::ZERO));
    assert_eq!(material("glass 1 1 1 1 0").transmission, Vec3::ZERO);
}

#[test]
fn a_keyword_counts_only_at_the_start_of_a_line() {
    let text =
        format!("A {BALL}# {BALL}line up, everyone\nSphere a#1 m # why\nNONE 1 0 0 0 1# ok\n");
    assert_eq!(scene(&text).shape_count(), 1);
}

#[test]
fn an_incomplete_command_does_not_swallow_the_next() {
    for broken in [
        "Line up the chairs",
        "Point",
        "Polygon f m NONE 3  0 0 0",
        "Instance",
        "Line l m NONE 1 0 0 0",
    ] {
        let scene = warned("bourke", &format!("{RED}{broken}\n{BALL}"), 2, "incomplete");
        assert_eq!(nouns(&scene), ["sphere"]);
    }
    refused("bourke", "Line up the chairs", 1, "no complete command");
}

#[test]
fn numbers_left_over_get_a_warning() {
    warned("bourke", &format!("{RED}Point p m NONE 1  0 0 0\n1 1 1"), 3, "no more numbers");
}

#[test]
fn another_letter_case_gets_one_warning() {
    let text = format!("{RED}{}{}", BALL.to_lowercase(), BALL.replace("Sphere", "SPHERE"));
    assert_eq!(warned("bourke", &text, 2, "case").shape_count(), 2);
}

#[test]
fn unknown_names_get_a_warning_and_a_stand_in() {
    let color = leaves(&warned("bourke", &BALL.repeat(3), 1, "unknown material `m`"))[0].1.color;
    assert_eq!(color, Vec3::splat(color.x));
    let text = format!("{RED}Point p m t 1  1 2 3");
    assert_near(
        warned("bourke", &text, 2, "unknown transformation `t`").bounds.min,
        [1.0, 2.0, 3.0],
    );
}

#[test]
fn a_file_instanced_many_times_is_stored_once() {
    let uses = (0..50).map(|x| format!("{RED}Transformation t 1 TX {x}\nInstance in/pair t\n"));
    let files = [
        ("a", &*uses.collect::<String>()),
        ("in/pair.scene", "Instance my ball NONE\nInstance \"my ball\" NONE"),
        ("in/my ball", BALL),
    ];
    let loaded = Folder::with(&files).load("a").unwrap();
    assert_eq!((loaded.scene.shape_count(), leaves(&loaded.scene).len()), (100, 1));
    assert_bounds(&loaded.scene, [-1.0; 3], [50.0, 1.0, 1.0]);
    assert_eq!(loaded.warnings, []);
}

#[test]
fn an_instance_sees_the_definitions_so_far_and_keeps_its_own() {
    let blue = "Material m plastic 0 0 1 0 0\n";
    let main = format!("{RED}Instance via NONE\n{BALL}Material m x 0 1 0 0 0\nInstance via NONE");
    let files =
        [("a", &*main), ("via", "Instance part NONE"), ("part", &format!("{BALL}{blue}{BALL}"))];
    let scene = Folder::with(&files).load("a").unwrap().scene;
    let colors: Vec<_> = leaves(&scene).iter().map(|leaf| leaf.1.color).collect();
    assert_eq!(colors, [Vec3::X, Vec3::Z, Vec3::X, Vec3::Y, Vec3::Z]);
}

#[test]
fn packing_stays_inside_each_file() {
    let crowd = "Polygon f m NONE 3  0 0 0  1 0 0  0 1 0\n".repeat(3000);
    let main = format!("{RED}{crowd}Instance part NONE\n{crowd}Instance part NONE");
    let scene = Folder::with(&[("a", &main), ("part", &crowd)]).load("a").unwrap().scene;
    assert_eq!((scene.shape_count(), faces(&scene).len()), (12_000, 9000));
}

#[test]
fn a_cycle_of_instances_prints_its_chain() {
    let files = [("a", "Instance b NONE"), ("b", "Instance c NONE"), ("c", "\nInstance ./B NONE")];
    assert_says(&Folder::with(&files).load("a").err().unwrap(), 2, "b -> c -> b");
}

#[test]
fn a_missing_instance_is_a_warning() {
    let loaded = attempt("bourke", &format!("{RED}Instance absent NONE\n{BALL}")).unwrap();
    assert_says(&loaded.warnings[0], 2, "`absent`");
    assert_eq!(loaded.scene.shape_count(), 1);
}
