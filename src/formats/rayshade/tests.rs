use glam::{DVec2, DVec3, Vec3};

use super::mappings::{Mapping, Picture, TextureSource};
use crate::formats::tests::*;
use crate::limits;
use crate::scene::texture::Term;
use crate::scene::{Camera, ConeEdge, LightShape, Scene, Shape, Texture};

fn scene(text: &str) -> Scene {
    clean("rayshade", text)
}

fn value(expression: &str) -> f64 {
    scene(&format!("define two 2 eyep 0 -9 {expression} starttime 3")).camera.eye.z
}

#[test]
fn a_bare_sphere_has_the_guides_defaults() {
    let scene = scene("sphere 1 0 0 0");
    let material = leaves(&scene)[0].1;
    assert_eq!([material.ambient.x, material.diffuse.x, material.highlight.x], [0.1, 0.6, 0.5]);
    assert_eq!((scene.camera.eye, scene.conventions.up), (-10.0 * DVec3::Y, DVec3::Z));
    assert_eq!((scene.look.ambient, scene.look.background), (Vec3::ONE, Vec3::ZERO));
    let LightShape::Directional(way) = scene.look.lights[0].shape else { panic!() };
    assert_near(way * 3_f64.sqrt(), [-1.0, 1.0, -1.0]);
}

#[test]
fn expressions_have_rayshades_precedence_and_see_the_first_frames_time() {
    let cases = [
        ("(1 + 2 * 3 - 4 / 8)", 6.5),
        ("(-2^2)", -4.0),
        ("(2^3^2)", 512.0),
        ("(7.9 % two)", 1.0),
        ("(hypot(3, 2 * two))", 5.0),
        ("(cos(pi))", -1.0),
        ("(time + frame)", 3.0),
        ("(linear(1, 10, 5, 30))", 20.0),
    ];
    for (text, expected) in cases {
        assert_eq!(value(text), expected, "{text}");
    }
}

#[test]
fn the_nearest_surface_wins_and_applysurf_ends_with_its_aggregate() {
    let scene = scene(
        "surface a diffuse 1 0 0 surface Box diffuse 2 0 0 surface my-c a diffuse 3 0 0
         name pair list sphere 1 0 0 0 sphere Box 1 0 0 0 end
         object a pair
         list applysurf my-c sphere 1 0 0 0 sphere cursurf diffuse 4 0 0 1 0 0 0 end
         sphere 1 0 0 0",
    );
    let reds = Vec::from_iter(leaves(&scene).iter().map(|leaf| leaf.1.diffuse.x));
    assert_eq!(reds, [1.0, 2.0, 3.0, 4.0, 0.6]);
}

#[test]
fn the_mirror_takes_the_specular_colour_and_the_transmission_the_bodys() {
    let scene = scene(
        "atmosphere 2 sphere specular 1 .5 0 specpow 0 reflect .5 transp .5 body 0 1 1
         index 1.5 extinct .5 1 0 0 0",
    );
    let m = leaves(&scene)[0].1;
    assert_eq!((m.mirror, m.highlight), (Vec3::new(0.5, 0.25, 0.0), Vec3::ZERO));
    assert_eq!((m.transmission, m.ior), (Vec3::new(0.0, 0.5, 0.5), 0.75));
    assert!(((-m.extinction).exp() - 0.5).abs() < 1e-6);
}

#[test]
fn transforms_apply_as_written_and_a_matrix_lists_its_axes() {
    let moved = scene("box 0 0 0 1 2 3 translate 1 0 0 rotate 0 0 1 90");
    assert_bounds(&moved, [-2.0, 1.0, 0.0], [0.0, 2.0, 3.0]);
    let sheared = scene("box 0 0 0 1 1 1 transform 1 0 2  0 1 0  0 0 1  5 0 0");
    assert_bounds(&sheared, [5.0, 0.0, 0.0], [6.0, 1.0, 3.0]);
}

#[test]
fn each_primitive_has_its_extent() {
    assert_bounds(&scene("cone 2 0 0 1  1 0 0 4"), [-2.0, -2.0, 1.0], [2.0, 2.0, 4.0]);
    assert_bounds(&scene("disc 2 1 0 0  1 0 0"), [1.0, -2.0, -2.0], [1.0, 2.0, 2.0]);
    assert_bounds(&scene("torus 2 .5  0 0 0  0 1 0"), [-2.5, -0.5, -2.5], [2.5, 0.5, 2.5]);
    assert_bounds(&scene("poly 0 0 0  2 0 0  1 1 0  1 3 0"), [0.0; 3], [2.0, 3.0, 0.0]);
    assert!((scene("blob .25  1 2  0 0 0").bounds.max.x - 2_f64.sqrt()).abs() < 0.01);
    let ground = scene("plane 0 0 -1  0 0 1").extent;
    assert!(ground.max.x > 5000.0 && (ground.max.z + 1.0).abs() < 1e-9);
    assert_bounds(&scene("plane 0 0 -1  0 0 1 sphere 1 0 0 0"), [-1.0; 3], [1.0; 3]);
}

#[test]
fn a_height_field_is_read_in_either_byte_order_and_can_have_holes() {
    let words = [3, 0, 0, 0, 0, 2_f32.to_bits(), 0, 0, 0, (-1000_f32).to_bits()];
    for bytes in [u32::to_le_bytes, u32::to_be_bytes] {
        let folder =
            Folder::with(&[("a.ray", "surface s diffuse 1 1 1 heightfield s maps/a-1.hf")]);
        folder.write("maps/a-1.hf", words.map(bytes).concat());
        let scene = folder.load("a.ray").unwrap().scene;
        assert_bounds(&scene, [0.0; 3], [1.0, 1.0, 2.0]);
        assert_eq!(faces(&scene).len(), 7);
    }
}

#[test]
fn a_named_object_is_stored_once_and_triangles_share_a_mesh() {
    let strip = "triangle 0 0 0 1 0 0 0 1 0\n".repeat(3);
    let scene = scene(&format!("name a list {strip} end {}", "object a ".repeat(100)));
    let [(Shape::Mesh(mesh), _)] = leaves(&scene)[..] else { panic!() };
    assert_eq!((scene.shape_count(), mesh.line_of(2)), (300, Some(3)));
}

#[test]
fn a_texture_moves_with_its_objects_parents_and_not_with_the_object() {
    let scene = scene(
        "name a sphere 1 0 0 0 translate 5 0 0 texture wood scale 2 2 2
         object a translate 0 8 0 texture bump 1",
    );
    let [wood, bump] =
        [0, 1].map(|index| leaves(&scene)[0].1.textures[index].procedural().unwrap().spaces[0]);
    assert_near(wood.transform_point3(DVec3::new(5.0, 8.0, 0.0)), [2.5, 0.0, 0.0]);
    assert_near(bump.transform_point3(DVec3::new(5.0, 8.0, 0.0)), [5.0, 8.0, 0.0]);
}

#[test]
fn an_image_takes_its_primitives_mapping_and_its_options() {
    let text = "cylinder 2  1 0 0  1 0 4
        texture image tutorial/tiles.png component transp range .9 .2 tile 1 0 scale .5 1 1";
    let scene = scene(text);
    let Texture::Procedural(wrapping) = &leaves(&scene)[0].1.textures[0] else { panic!() };
    assert_near(wrapping.spaces[0].transform_point3(DVec3::new(1.0, 2.0, 3.0)), [0.0, 2.0, 0.75]);
    let (terms, range, tiles) = (&[Term::Transmission], [0.2, 0.9], glam::Vec2::X);
    let picture = Picture { image: 0, terms, range, tiles, smooth: false, base: None };
    let place = glam::Affine2::from_scale(glam::Vec2::new(2.0, 1.0));
    assert_eq!(
        wrapping.pattern,
        TextureSource::Image(picture).pattern(Mapping::Cylindrical, place, &scene.images)
    );
}

#[test]
fn lights_have_their_shapes() {
    let scene = scene(
        "light .5 ambient light 1 0 0 area 0 0 5  2 0 5 3  0 4 5 2 noshadow
         light 1 spot 0 0 9  0 0 0  4 10 30",
    );
    let [area, spot] = &scene.look.lights[..] else { panic!() };
    assert_eq!((area.position(), area.samples), (Some(DVec3::new(1.0, 2.0, 5.0)), 6));
    assert!(!area.casts_shadows && spot.casts_shadows && scene.look.ambient == Vec3::splat(0.5));
    let ConeEdge::Cosine { exponent: 4.0, penumbra } = spot.cone.unwrap().edge else { panic!() };
    assert!((penumbra.to_degrees() - 20.0).abs() < 1e-4);
}

#[test]
fn the_upward_angle_follows_the_screen_and_a_written_camera_reads_back() {
    let wide = scene("eyep 0 -1 0 fov 90 screen 200 100");
    let corner = DVec3::new(1.0, 0.0, 22.5_f64.to_radians().tan());
    assert!(pixel_of(&wide, corner).abs_diff_eq(DVec2::new(200.0, 0.0), 1e-6));
    let camera = Camera::new(DVec3::new(1.5, -2.0, 3.0), DVec3::X, DVec3::Z, 50.0);
    let again = scene(&super::view::write_camera(&camera, [400, 200]));
    assert_eq!((again.camera, again.size), (camera, [400, 200]));
}

#[test]
fn a_comment_parts_two_words() {
    assert_eq!(scene("screen /* 3 2 */90 60 sphere/**/1 0 0 0").size, [90, 60]);
}

#[test]
fn a_window_and_a_crop_keep_their_pixels_of_the_screen() {
    let point = DVec3::new(1.0, 0.0, 0.5);
    let whole = pixel_of(&scene("screen 200 100"), point);
    for (part, size, corner) in [
        ("window 20 79 10 49", [60, 40], [20.0, 50.0]),
        ("window 100 180 0 80 crop .5 1 .25 .5", [41, 21], [140.0, 59.0]),
    ] {
        let part = scene(&format!("{part} screen 200 100"));
        assert_eq!(part.size, size);
        assert!(pixel_of(&part, point).abs_diff_eq(whole - DVec2::from(corner), 1e-6));
    }
}

#[test]
fn a_generic_image_starts_with_its_bottom_row() {
    let folder = Folder::with(&[("a.ray", "sphere 1 0 0 0 texture image a.mtv")]);
    folder.write("a.mtv", b"1 2\n\x01\x02\x03\n\x05\x06");
    assert_eq!(
        folder.load("a.ray").unwrap().scene.images[0].texels,
        [[10, 5, 6, 255], [1, 2, 3, 255]]
    );
}

#[test]
fn what_is_left_out_is_one_warning_at_its_line() {
    let cases = [
        ("atmosphere 1.3", "read as 1"),
        ("light 1 spot 0 0 1  0 0 0  -2", "negative exponent"),
        ("aperture .1", "lens is round"),
        ("filter gauss", "filter is left out"),
        ("maxdepth 99", "32 deep"),
        ("triangle 0 0 0 1 0 0 0 1 0 texture stripe cursurf .1 0", "by its x and y"),
        ("shutter 1 sphere 1 0 0 0 translate (time) 0 0", "motion blur"),
        ("union sphere 1 0 0 0 end", "two objects"),
        ("triangle 0 0 0 1 1 1 2 2 2", "no area"),
        ("sphere 1 0 0 0 texture image /gone/a.rle smooth scale 2 2 2", "/gone/a.rle"),
    ];
    for (text, words) in cases {
        warned(
            "rayshade",
            &format!("report verbose 5 filter box sample 2 jitter\n{text}"),
            2,
            words,
        );
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    let cases = [
        ("spher 1 0 0 0", "did you mean `sphere`"),
        ("sphere 1 0 0", "expected a number"),
        ("sphere 1,5 0 0 0", "decimal point"),
        ("sphere rde 1 0 0 0", "no surface `rde`"),
        ("define r 1 sphere r 0 0 0", "parentheses"),
        ("object chair", "no object `chair`"),
        ("list sphere 1 0 0 0", "no `end`"),
        ("fov (1 / 0)", "division by zero"),
        ("fov (sqrt(-1))", "finite"),
        ("screen 9 9 window 0 9 0 5", "within the screen"),
        ("fov 180", "between 0 and 180"),
        ("triangle 0 0 0 1 1 1", "3 points"),
        ("sphere 1 0 0 0 texture marbel", "did you mean `marble`"),
        ("sphere 1 0 0 0 texture wood scale 0 1 1", "zero scale"),
        ("heightfield gone.hf", "gone.hf"),
    ];
    for (text, words) in cases {
        refused("rayshade", &format!("/* first */\n{text}\n\nsphere 1 0 0 0"), 2, words);
    }
}

#[test]
fn limits_are_named() {
    let refuse = |text: &str, limit: limits::Limit| refused("rayshade", text, 1, limit.what);
    refuse(&"list ".repeat(9000), limits::OBJECT_NESTING);
    refuse(
        &format!("name a sphere 1 0 0 0 {}", "name a object a ".repeat(300)),
        limits::OBJECT_NESTING,
    );
    refuse(&format!("fov {}", "(-".repeat(9000)), limits::EXPRESSION_DEPTH);
    let deepest = format!("{} sphere 1 0 0 0 {}", "list ".repeat(64), "end ".repeat(64));
    assert_eq!(scene(&deepest).shape_count(), 1);
    let textured = "name a object a texture wood ".repeat(33);
    refuse(&format!("name a sphere 1 0 0 0 {textured} object a"), limits::TEXTURE_CHAIN);
}
