//! The expected values are those that Mitsuba 3.9 gives for the same text.

use std::io::Write;
use std::path::Path;

use glam::{DVec2, DVec3, Vec2, Vec3};

use crate::formats::tests::{
    Folder, assert_bounds, assert_near, assert_says, attempt, clean, leaves, pixel_of, refused,
    warned,
};
use crate::formats::{Loaded, load_bytes};
use crate::scene::closure::{Closure, Fresnel, Lobe, Side};
use crate::scene::{Camera, Content, Density, Mesh, PixelFilter, Projection, Scene, Shape};
use crate::source::LoadOptions;

fn text(body: &str) -> String {
    format!(r#"<scene version="3.0.0">{body}</scene>"#)
}

#[track_caller]
fn scene(body: &str) -> Scene {
    clean("mitsuba", &text(body))
}

#[track_caller]
fn closures(bsdf: &str) -> Vec<Closure> {
    scene(&format!(r#"<shape type="sphere">{bsdf}</shape>"#)).look.materials[0].closures.clone()
}

fn with_options(body: &str, options: LoadOptions) -> Loaded {
    load_bytes(Path::new("bundled:sample"), text(body).as_bytes(), &options).unwrap()
}

fn only_mesh(scene: &Scene) -> &Mesh {
    let [(Shape::Mesh(mesh), _)] = leaves(scene)[..] else { panic!("not one mesh") };
    mesh
}

/// The side of a mesh's first triangle that is its front, in the world.
fn front(scene: &Scene) -> DVec3 {
    let mesh = only_mesh(scene);
    let [a, b, c] = mesh.corners(mesh.triangles[0]);
    (scene.nodes[0].transform.matrix3.inverse().transpose() * (b - a).cross(c - a)).normalize()
}

#[test]
fn the_root_element_tells_it_from_cs123() {
    let format = |text: &str| {
        load_bytes(Path::new("a.xml"), text.as_bytes(), &Default::default()).unwrap().format.name
    };
    assert_eq!(
        format("<?xml version='1.0'?><!-- <scenefile> --><scene version='0.6.0'/>"),
        "mitsuba"
    );
    assert_eq!(
        format(&format!("<!-- <scene version='3.0.0'> -->{}", crate::formats::tests::xml_root(""))),
        "cs123"
    );
}

#[test]
fn a_define_overrides_a_default_and_the_longest_name_is_meant() {
    let body = r#"<default name="a" value="1"/><default name="ab" value="2"/>
        <shape type="sphere"><float name="radius" value="$ab$a"/></shape>"#;
    assert_bounds(&scene(body), [-21.0; 3], [21.0; 3]);
    let loaded = with_options(
        body,
        LoadOptions { defines: vec!["a=5".into(), "abc=1".into()], ..Default::default() },
    );
    assert_bounds(&loaded.scene, [-25.0; 3], [25.0; 3]);
    assert_eq!(loaded.warnings.len(), 1);
    assert_says(&loaded.warnings[0], 0, "`-D abc` has no effect");
    refused("mitsuba", &text("\n<shape type='$kind'/>"), 2, "-D kind=VALUE");
}

#[test]
fn includes_share_ids_and_defaults_and_have_their_own_lines() {
    let folder = Folder::with(&[
        (
            "a.xml",
            &text(
                "<default name='r' value='3'/><include filename='parts/b.xml'/><shape type='sphere'><float name='radius' value='$r'/><ref id='other'/></shape>",
            ),
        ),
        (
            "parts/b.xml",
            &text(
                "<default name='r' value='9'/><include filename='parts/c.xml'/><alias id='red' as='other'/>",
            ),
        ),
        (
            "parts/c.xml",
            "<bsdf type='diffuse' id='red'>\n<rgb name='reflectance' value='1 0 0'/>\n<float name='gloss' value='1'/></bsdf>",
        ),
        ("loop.xml", &text("\n<include filename='loop.xml'/>")),
    ]);
    let Loaded { scene, warnings, .. } = folder.load("a.xml").unwrap();
    assert_bounds(&scene, [-3.0; 3], [3.0; 3]);
    assert_eq!(scene.look.materials[0].closures[0].weight.constant, Vec3::X);
    assert!(warnings.len() == 1 && warnings[0].file.ends_with("c.xml"));
    assert_says(&warnings[0], 3, "`gloss` in `diffuse` is ignored");
    assert_says(&folder.load("loop.xml").err().unwrap(), 2, "includes itself");
}

#[test]
fn references_that_never_end_or_multiply_are_refused() {
    refused(
        "mitsuba",
        &text("<bsdf type='twosided' id='a'><ref id='a'/></bsdf>"),
        1,
        "refer to itself",
    );
    let blend = |i| {
        format!("<bsdf type='blendbsdf' id='b{}'><ref id='b{i}'/><ref id='b{i}'/></bsdf>", i + 1)
    };
    let doubling =
        format!("<bsdf type='diffuse' id='b0'/>{}", String::from_iter((0..40).map(blend)));
    refused("mitsuba", &text(&doubling), 1, "over the limit");
    let default = |i| format!("<default name='n{}x' value='$n{i}x$n{i}x'/>", i + 1);
    let growing =
        format!("<default name='n0x' value='1'/>{}", String::from_iter((0..60).map(default)));
    refused("mitsuba", &text(&growing), 1, "over the limit");
    refused(
        "mitsuba",
        &text("<bsdf type='null' id='wood'/>\n<shape type='cube'><ref id='wod'/></shape>"),
        2,
        "`wood`",
    );
}

#[test]
fn each_step_of_a_transform_acts_on_those_before_it() {
    let cube = |steps| {
        scene(&format!("<shape type='cube'><transform name='to_world'>{steps}</transform></shape>"))
    };
    let steps = "<scale x='2'/><translate value='3, 0, 0'/><rotate z='1' angle='90'/>";
    assert_bounds(&cube(steps), [-1.0, 1.0, -1.0], [1.0, 5.0, 1.0]);
    assert_bounds(
        &cube("<matrix value='2 0 0 5  0 1 0 6  0 0 1 7  0 0 0 1'/>"),
        [3.0, 5.0, 6.0],
        [7.0, 7.0, 8.0],
    );
    let aimed = cube("<lookat origin='0, 0, 0' target='1, 2, 3'/>");
    assert_near(aimed.nodes[0].transform.matrix3.x_axis, [0.079_286_5, -0.841_427, 0.534_522]);
}

#[test]
fn a_miswritten_value_is_named_on_its_line() {
    for (property, words) in [
        ("<float name='radius' value='0,5'/>", "decimal comma"),
        ("<float name='radius' value='nan'/>", "found `nan`"),
        ("<string name='radius' value='1'/>", "`radius` must be a `<float>`"),
        ("<point name='center' value='1, 2'/>", "expected 1 or 3 numbers"),
        ("<float value='1'/>", "needs the attribute `name`"),
        ("<bsdf type='conductor'><string name='material' value='Auu'/></bsdf>", "`Au`"),
        ("<bsdf type='dielectric'><string name='int_ior' value='jelly'/></bsdf>", "one of vacuum"),
        (
            "<bsdf type='diffuse'><spectrum name='reflectance' value='500:1, 400:1'/></bsdf>",
            "rising",
        ),
    ] {
        refused("mitsuba", &text(&format!("<shape type='sphere'>\n{property}</shape>")), 2, words);
    }
}

#[test]
fn what_is_not_supported_is_one_warning() {
    let twice = |part: &str| text(&format!("\n{part}\n{part}"));
    let hair =
        "<shape type='bsplinecurve'><string name='filename' value='a'/><bsdf type='hair'/></shape>";
    warned("mitsuba", &twice(hair), 2, "the shape `bsplinecurve` is not supported");
    let measured = "<shape type='cube'><bsdf type='measured'><string name='filename' value='a'/></bsdf></shape>";
    assert_eq!(leaves(&warned("mitsuba", &twice(measured), 2, "`measured`")).len(), 2);
    warned(
        "mitsuba",
        &twice("<emitter type='projector'><float name='fov' value='9'/></emitter>"),
        2,
        "`projector`",
    );
    let fog = "<shape type='cube'><medium type='homogeneous' name='interior'/></shape>";
    let unseen = warned("mitsuba", &twice(fog), 2, "`volpath`");
    assert_eq!(unseen.look.materials[0].interior, None);
}

#[test]
fn older_versions_spell_names_in_camel_case() {
    let old = r#"<scene version="0.6.0"><integrator type="path"><integer name="maxDepth" value="7"/></integrator>
        <sensor type="perspective"><float name="fov" value="30"/><string name="fovAxis" value="y"/>
          <transform name="toWorld"><lookAt origin="0 0 5" target="0 0 0" up="0 1 0"/></transform>
          <sampler type="sobol"><integer name="sampleCount" value="9"/></sampler>
          <film type="ldrfilm"><float name="gamma" value="2.2"/><boolean name="banner" value="false"/></film></sensor>
        <shape type="sphere"><bsdf type="plastic"><float name="intIOR" value="3"/><float name="extIOR" value="2"/>
          <srgb name="diffuseReflectance" value='#ff8000'/></bsdf></shape></scene>"#;
    let scene = clean("mitsuba", old);
    assert_eq!((scene.recipe.path_depth, scene.recipe.path_samples), (Some(7), Some(9)));
    assert!(
        matches!(scene.camera.projection, Projection::Perspective { fov } if (fov - 30.0).abs() < 1e-9)
    );
    let Lobe::Plastic { ior: 1.5, albedo, .. } = &scene.look.materials[0].closures[0].lobe else {
        panic!()
    };
    assert!(albedo.constant.abs_diff_eq(Vec3::new(1.0, 0.21586, 0.0), 1e-5));
}

#[test]
fn the_films_corner_is_where_mitsubas_is() {
    let fov =
        |axis| format!("<float name='fov' value='60'/><string name='fov_axis' value='{axis}'/>");
    let offset = "<float name='principal_point_offset_x' value='.1'/><float name='principal_point_offset_y' value='.2'/>";
    let crop = "<film type='hdrfilm'><integer name='crop_offset_x' value='384'/><integer name='crop_width' value='192'/>
        <integer name='crop_height' value='288'/></film>";
    for (kind, properties, [x, y]) in [
        ("perspective", String::new(), [0.346_133, 0.2596]),
        ("perspective", fov("x"), [0.577_35, 0.433_013]),
        ("perspective", fov("larger"), [0.577_35, 0.433_013]),
        ("thinlens", fov("y"), [0.7698, 0.577_35]),
        ("perspective", fov("smaller"), [0.7698, 0.577_35]),
        ("perspective", fov("diagonal"), [0.461_88, 0.346_41]),
        (
            "perspective",
            "<string name='focal_length' value='35mm'/>".into(),
            [0.494_476, 0.370_857],
        ),
        ("perspective", fov("x") + offset, [0.461_88, 0.259_808]),
        ("perspective", fov("x") + crop, [0.0, 0.433_013]),
        (
            "perspective",
            fov("x") + "<transform name='to_world'><scale x='-1'/></transform>",
            [-0.577_35, 0.433_013],
        ),
        (
            "orthographic",
            "<transform name='to_world'><scale x='2' y='3'/></transform>".into(),
            [2.0, 2.25],
        ),
    ] {
        let scene = scene(&format!("<sensor type='{kind}'>{properties}</sensor>"));
        let pixel = pixel_of(&scene, DVec3::new(x, y, 1.0));
        assert!(pixel.abs_diff_eq(DVec2::ZERO, 0.01), "{properties}: {pixel}");
    }
}

#[test]
fn a_sensor_is_chosen_by_its_id_and_brings_its_lens_and_filter() {
    let body = "<sensor type='perspective'/><sensor type='thinlens' id='close'><float name='aperture_radius' value='.1'/>
        <float name='focus_distance' value='3'/><film type='hdrfilm'><rfilter type='catmullrom'/></film></sensor>";
    let first = scene(body);
    assert_eq!((first.size, first.recipe.path_samples), ([768, 576], Some(4)));
    assert_eq!(first.recipe.pixel_filter, PixelFilter::Gaussian { deviation: 0.5 });
    let close =
        with_options(body, LoadOptions { view: Some("close".into()), ..Default::default() }).scene;
    assert_eq!(
        (close.camera.aperture, close.camera.focus, close.recipe.depth_of_field),
        (0.2, Some(3.0), true)
    );
    assert_eq!(close.recipe.pixel_filter, PixelFilter::Mitchell { b: 0.0, c: 0.5 });
}

#[test]
fn a_written_sensor_shows_the_same_view() {
    let perspective = Camera::new(DVec3::new(1.0, 2.0, 3.0), DVec3::X, DVec3::Z, 33.0);
    for camera in [
        perspective,
        Camera { projection: Projection::Orthographic { height: 5.0 }, ..perspective },
    ] {
        let read = scene(&super::sensors::write(&camera, [300, 200]));
        let point = DVec3::new(0.7, 0.4, -0.2);
        let expected = pixel_of(&Scene { camera, size: [300, 200], ..read.clone() }, point);
        assert!(pixel_of(&read, point).abs_diff_eq(expected, 1e-3));
    }
}

#[test]
fn an_instance_shares_its_group_which_alone_is_not_drawn() {
    let scene = scene(
        "<shape type='shapegroup' id='g'><shape type='sphere'/></shape>
        <shape type='instance'><ref id='g'/><transform name='to_world'><translate x='5'/></transform></shape>
        <shape type='instance'><ref id='g'/><transform name='to_world'><translate x='9'/></transform></shape>",
    );
    assert_bounds(&scene, [4.0, -1.0, -1.0], [10.0, 1.0, 1.0]);
    assert_eq!(
        scene.nodes.iter().filter(|node| matches!(node.content, Content::Shape(..))).count(),
        1
    );
}

#[test]
fn a_meshs_front_and_v_are_mitsubas() {
    let triangle = "mtllib none.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 .25\nvn 0 0 -1\n";
    let folder = Folder::with(&[
        ("plain.obj", &format!("{triangle}f 1/1 2/1 3/1")),
        ("normals.obj", &format!("{triangle}f 1//1 2//1 3//1")),
    ]);
    let load = |file: &str, more: &str| {
        folder.write(
            "a.xml",
            text(&format!(
                "<shape type='obj'><string name='filename' value='{file}.obj'/>{more}</shape>"
            )),
        );
        let loaded = folder.load("a.xml").unwrap();
        assert_eq!(loaded.warnings, []);
        loaded.scene
    };
    let mirror = "<transform name='to_world'><scale z='-1'/></transform>";
    for (file, more, z) in [
        ("plain", "", 1.0),
        ("plain", "<boolean name='flip_normals' value='true'/>", -1.0),
        ("plain", mirror, 1.0),
        ("normals", "", -1.0),
        ("normals", mirror, 1.0),
        ("normals", "<boolean name='face_normals' value='true'/>", 1.0),
    ] {
        assert_near(front(&load(file, more)), [0.0, 0.0, z]);
    }
    assert_eq!(only_mesh(&load("plain", "")).normals, [Vec3::Z; 3]);
    assert_eq!(only_mesh(&load("plain", "")).uvs[0], Vec2::new(0.0, 0.25));
    assert_eq!(
        only_mesh(&load("plain", "<boolean name='flip_tex_coords' value='false'/>")).uvs[0].y,
        0.75
    );
}

/// A serialized file of version 4, with a triangle at each of these heights.
fn serialized(heights: &[f32]) -> Vec<u8> {
    let (mut file, mut table) = (Vec::new(), Vec::new());
    for &z in heights {
        table.extend((file.len() as u64).to_le_bytes());
        file.extend([0x1c, 4, 4, 0]);
        let mut stream = flate2::write::ZlibEncoder::new(&mut file, Default::default());
        let positions = [0.0, 0.0, z, 1.0, 0.0, z, 0.0, 1.0, z].map(f32::to_le_bytes).concat();
        let (counts, corners) =
            ([3, 1].map(u64::to_le_bytes).concat(), [0, 1, 2].map(u32::to_le_bytes).concat());
        stream
            .write_all(
                &[&0x1000_u32.to_le_bytes(), &b"name\0"[..], &counts, &positions, &corners]
                    .concat(),
            )
            .unwrap();
        stream.finish().unwrap();
    }
    [file, table, (heights.len() as u32).to_le_bytes().into()].concat()
}

#[test]
fn a_serialized_file_gives_the_mesh_that_is_asked_for() {
    let folder = Folder::with(&[]);
    let load = |bytes: &[u8], index: u32| {
        folder.write("m.serialized", bytes);
        let properties = format!(
            "<string name='filename' value='m.serialized'/><integer name='shape_index' value='{index}'/>"
        );
        folder.write("a.xml", text(&format!("<shape type='serialized'>{properties}</shape>")));
        folder.load("a.xml")
    };
    let file = serialized(&[4.0, 5.0, 6.0]);
    assert_bounds(&load(&file, 0).unwrap().scene, [0.0, 0.0, 4.0], [1.0, 1.0, 4.0]);
    assert_bounds(&load(&file, 2).unwrap().scene, [0.0, 0.0, 6.0], [1.0, 1.0, 6.0]);
    assert_says(&load(&file, 3).err().unwrap(), 1, "there are 3");
    for length in 0..file.len() {
        assert!(load(&file[..length], 2).is_err(), "{length}");
    }
}

#[test]
fn a_grid_is_read_in_order_and_a_short_one_is_refused() {
    let header =
        [b"VOL\x03".to_vec(), [1, 2, 1, 1, 1].map(u32::to_le_bytes).concat(), vec![0; 24]].concat();
    let file = [header, [0.25, 2.0].map(f32::to_le_bytes).concat()].concat();
    let body = "<integrator type='volpath'/><shape type='cube'><bsdf type='null'/><medium type='heterogeneous' name='interior'>
        <float name='scale' value='3'/><volume type='gridvolume' name='sigma_t'><string name='filename' value='a.vol'/></volume></medium></shape>";
    let folder = Folder::with(&[("a.xml", &text(body))]);
    folder.write("a.vol", &file);
    let scene = folder.load("a.xml").unwrap().scene;
    let medium = scene.look.materials[0].interior.as_ref().unwrap();
    let Density::Grid { grid, .. } = &medium.density else { panic!("{medium:?}") };
    assert_eq!(
        (&grid.values[..], medium.extinction, medium.albedo.x),
        (&[0.25, 2.0][..], Vec3::splat(3.0), 0.75)
    );
    folder.write("a.vol", &file[..file.len() - 1]);
    assert_says(&folder.load("a.xml").err().unwrap(), 2, "ends before its last cell");
}

#[test]
fn opaque_bsdfs_have_one_side_unless_they_are_wrapped() {
    let sides = |bsdf| Vec::from_iter(closures(bsdf).iter().map(|closure| closure.side));
    assert_eq!(sides(""), [Side::Front]);
    assert_eq!(sides("<bsdf type='twosided'><bsdf type='plastic'/></bsdf>"), [Side::Both]);
    assert_eq!(
        sides("<bsdf type='twosided'><bsdf type='plastic'/><bsdf type='diffuse'/></bsdf>"),
        [Side::Front, Side::Back]
    );
    assert_eq!(sides("<bsdf type='mask'><bsdf type='diffuse'/></bsdf>"), [Side::Both, Side::Front]);
}

#[test]
fn a_conductor_is_a_perfect_mirror_unless_it_is_named() {
    let fresnel =
        |properties| match closures(&format!("<bsdf type='conductor'>{properties}</bsdf>"))
            .remove(0)
            .lobe
        {
            Lobe::Conductor { fresnel, .. } => fresnel,
            other => panic!("{other:?}"),
        };
    assert_eq!(fresnel(""), Fresnel::Schlick(1.0.into()));
    let Fresnel::Exact { eta, k } = fresnel("<string name='material' value='Au'/>") else {
        panic!()
    };
    assert!((eta.constant.x - 0.143).abs() < 1e-3 && (k.constant.x - 3.983).abs() < 1e-3);
}

#[test]
fn spectra_have_mitsubas_colours() {
    let radiance = |value| {
        let emitter =
            format!("<emitter type='area'><spectrum name='radiance' value='{value}'/></emitter>");
        scene(&format!("<shape type='sphere'>{emitter}</shape>")).look.materials[0].emission
    };
    let reflectance = |value| {
        closures(&format!(
            "<bsdf type='diffuse'><spectrum name='reflectance' value='{value}'/></bsdf>"
        ))[0]
            .weight
            .constant
    };
    for (found, expected) in [
        (radiance("2"), [2.4096, 1.8966, 1.8178]),
        (radiance("400:0, 500:8, 600:15.6, 700:18.4"), [20.711, 10.855, 2.771]),
        (radiance("400:0.1, 550:0.5, 700:0.1"), [0.3711, 0.4413, 0.1935]),
        (reflectance("0.3"), [0.3; 3]),
        (reflectance("400:0.1, 550:0.5, 700:0.1"), [0.3049, 0.4617, 0.2195]),
    ] {
        assert!(
            found.abs_diff_eq(expected.into(), 0.012 * found.max_element()),
            "{found} is not {expected:?}"
        );
    }
}

#[test]
fn a_black_body_has_its_luminance_and_reddens_as_it_cools() {
    // Platinum freezes at 2042 K, where a black body has 600,000 cd/m². The eye's response covers 106.86 nm.
    let cool = super::spectra::blackbody(2042.0);
    let luminance = 683.0 * 106.86 * cool.dot(Vec3::new(0.2126, 0.7152, 0.0722));
    assert!((luminance / 6e5 - 1.0).abs() < 0.02 && cool.x > 3.0 * cool.y, "{cool}");
    let white = super::spectra::blackbody(6504.0);
    assert!(white.max_element() < 1.08 * white.min_element(), "{white}");
}

#[test]
fn an_environment_map_starts_at_minus_z_and_turns_with_its_transform() {
    let texel = |index: u8| {
        [f32::from(index % 8), f32::from(3 - index / 8), 0.0].map(f32::to_le_bytes).concat()
    };
    let folder = Folder::with(&[]);
    folder
        .write("sky.pfm", [b"PF\n8 4\n-1\n".to_vec(), (0..32).flat_map(texel).collect()].concat());
    // The scene's own map has +x three quarters of the way along.
    let toward_x = |steps: &str| {
        let properties = format!(
            "<string name='filename' value='sky.pfm'/><float name='scale' value='2'/><transform name='to_world'>{steps}</transform>"
        );
        folder.write("a.xml", text(&format!("<emitter type='envmap'>{properties}</emitter>")));
        let map = folder.load("a.xml").unwrap().scene.environment.unwrap();
        let [width, height] = map.size.map(|side| side as usize);
        map.radiance[height / 4 * width + 3 * width / 4] / 2.0
    };
    assert!(toward_x("").abs_diff_eq(Vec3::new(1.5, 0.75, 0.0), 0.02), "{}", toward_x(""));
    assert!(toward_x("<rotate y='1' angle='90'/>").abs_diff_eq(Vec3::new(3.5, 0.75, 0.0), 0.02));
    assert!(attempt("mitsuba", &text("<emitter type='envmap'/>")).is_err());
}

#[test]
fn the_preview_gets_the_light_of_the_sky_and_of_each_lamp() {
    let scene = scene(
        "<emitter type='constant'><rgb name='radiance' value='0.3'/></emitter>
        <shape type='rectangle'><emitter type='area'><rgb name='radiance' value='5'/></emitter></shape>",
    );
    assert!(scene.look.ambient.abs_diff_eq(Vec3::splat(0.3), 2e-3));
    // A square of side 2 has an intensity of 4 times its radiance.
    let [light] = &scene.look.lights[..] else { panic!("not one light") };
    assert!(light.stands_in && (light.color.x * std::f32::consts::PI - 20.0).abs() < 1e-4);
    assert_near(light.cone.unwrap().axis.normalize(), [0.0, 0.0, 1.0]);
}

/// The terms that the only material's texture gives at Mitsuba's u and v.
fn textured(scene: &Scene, [u, v]: [f64; 2]) -> Vec<DVec3> {
    let graph = &scene.look.materials[0].textures[0].procedural().unwrap().pattern.graph;
    graph.evaluate(&super::textures::At(&scene.images, DVec3::new(u, 1.0 - v, 0.0)))
}

#[test]
fn a_checkerboard_starts_with_its_first_colour_however_it_is_scaled() {
    for scale in [1.0, 2.0, 3.0, 2.5] {
        let scene = scene(&format!(
            "<shape type='cube'><bsdf type='diffuse'><texture type='checkerboard' name='reflectance'>
            <transform name='to_uv'><scale value='{scale}'/></transform></texture></bsdf></shape>"
        ));
        for (uv, expected) in
            [([0.2, 0.2], 0.4), ([0.7, 0.2], 0.2), ([0.2, 0.7], 0.2), ([0.7, 0.7], 0.4)]
        {
            assert_near(textured(&scene, uv.map(|part| part / scale))[0], [expected; 3]);
        }
    }
}

#[test]
fn a_bitmap_is_read_from_its_top_and_each_texture_of_a_bsdf_varies() {
    let bitmap = |name, more| {
        format!(
            "<texture type='bitmap' name='{name}'><string name='filename' value='a.ppm'/>{more}</texture>"
        )
    };
    let raw = "<boolean name='raw' value='true'/>";
    let bsdf = [
        bitmap("diffuse_reflectance", ""),
        bitmap("specular_reflectance", raw),
        bitmap("alpha", raw),
    ]
    .concat();
    let body = text(&format!("<shape type='cube'><bsdf type='roughplastic'>{bsdf}</bsdf></shape>"));
    let folder = Folder::with(&[("a.xml", &body), ("a.ppm", "P3 1 2 255  51 0 0  0 255 0\n")]);
    let Loaded { scene, warnings, .. } = folder.load("a.xml").unwrap();
    assert_eq!(warnings, []);
    let [color, alpha, specular] = textured(&scene, [0.5, 0.25])[..] else {
        panic!("not three terms")
    };
    assert_near(color, [0.033_105, 0.0, 0.0]);
    assert_near(alpha, [0.2 * 0.212_671; 3]);
    assert_near(specular, [0.2, 0.0, 0.0]);
}

#[test]
fn a_checkerboard_that_gives_one_number_starts_with_its_second_colour() {
    let mask = "<bsdf type='mask'><texture type='checkerboard' name='opacity'/><bsdf type='diffuse'/></bsdf>";
    let scene = scene(&format!("<shape type='cube'>{mask}</shape>"));
    assert_near(textured(&scene, [0.2, 0.2])[0], [0.2; 3]);
    assert_near(textured(&scene, [0.7, 0.2])[0], [0.4; 3]);
}
