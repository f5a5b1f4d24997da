use glam::{DVec3, Vec2, Vec3};

mod tolerance;

use super::write;
use crate::formats::tests::{
    Folder, assert_bounds, assert_near, assert_says, clean, leaves, refused, warned, xml_root,
};
use crate::scene::{
    Camera, ConeEdge, ImageMap, Light, LightShape, Projection, Scene, Shape, Texture,
};

const CUBE: &str = "<object type='primitive' name='cube'/>";
const JSON: &str = "cs1230-json";

fn file(content: &str) -> Scene {
    clean("cs123", &format!("<scenefile>{content}</scenefile>"))
}

fn block(content: &str) -> String {
    xml_root(&format!("<transblock>{content}</transblock>"))
}

fn tree(name: &str, content: &str) -> String {
    format!("<object type='tree' name='{name}'><transblock>{content}</transblock></object>")
}

fn master(name: &str) -> String {
    format!("<object type='master' name='{name}'/>")
}

fn light(content: &str) -> Light {
    file(&format!("<lightdata>{content}</lightdata>")).look.lights[0].clone()
}

#[test]
fn an_empty_file_has_the_courses_defaults() {
    let scene = clean("cs123", &block(CUBE));
    assert_eq!(scene.camera, Camera::new(DVec3::splat(5.0), DVec3::ZERO, DVec3::Y, 45.0));
    assert_eq!((scene.size, scene.look.background), ([1024, 768], Vec3::ZERO));
    let (m, rules) = (leaves(&scene)[0].1, scene.conventions);
    assert_eq!((m.diffuse, m.highlight, m.ior), (Vec3::splat(0.5), Vec3::ZERO, 1.0));
    assert_eq!((rules.mirror_depth, rules.opaque_shadows, rules.shade_exits), (4, true, false));
}

#[test]
fn every_primitive_fills_the_unit_cube() {
    for (name, noun) in
        [("cube", "box"), ("sphere", "sphere"), ("cylinder", "cylinder"), ("cone", "cone")]
    {
        let scene = clean("cs123", &block(&CUBE.replace("cube", name)));
        assert_eq!(leaves(&scene)[0].0.noun(), noun);
        assert_bounds(&scene, [-0.5; 3], [0.5; 3]);
    }
}

#[test]
fn the_last_transformation_acts_first() {
    let steps = "<translate x='10' y='0' z='0'/><rotate x='0' y='0' z='2' angle='90'/>\
                 <scale v1='2' v2='2' v3='2'/><translate x='1' y='0' z='0'/>";
    assert_bounds(
        &clean("cs123", &block(&format!("{steps}{CUBE}"))),
        [9.0, 1.0, -1.0],
        [11.0, 3.0, 1.0],
    );
}

#[test]
fn a_matrix_is_given_by_rows() {
    let rows = "<matrix><row0 v1='1' v2='2' v3='0' v4='5'/><row1 v1='0' v2='1' v3='0' v4='0'/>\
                <row2 v1='0' v2='0' v3='1' v4='0'/><row3 v1='0' v2='0' v3='0' v4='1'/></matrix>";
    let json = r#"{"groups": [{"matrix": [[1,2,0,5], [0,1,0,0], [0,0,1,0], [0,0,0,1]],
                               "primitives": [{"type": "cube"}]}]}"#;
    for scene in [clean("cs123", &block(&format!("{rows}{CUBE}"))), clean(JSON, json)] {
        assert_bounds(&scene, [3.5, -0.5, -0.5], [6.5, 0.5, 0.5]);
    }
}

#[test]
fn global_coefficients_scale_their_terms_wherever_they_stand() {
    let colors = ["ambient", "diffuse", "specular", "reflect", "transparent"]
        .map(|name| format!("<{name} r='1' g='0' b='0'/>"))
        .concat();
    let cube =
        format!("<object type='primitive' name='cube'>{colors}<shine v='9'/><ior v='2'/></object>");
    let globals = "<globaldata><ambientcoeff v='.1'/><diffusecoeff v='.2'/>\
                   <specularcoeff v='.3'/><transparentcoeff v='.4'/></globaldata>";
    let json = r#"{"groups": [{"primitives": [{"type": "cube", "ambient": [1,0,0], "diffuse": [1,0,0],
        "specular": [1,0,0], "reflective": [1,0,0], "transparent": [1,0,0], "shininess": 9, "ior": 2}]}],
        "globalData": {"ambientCoeff": 0.1, "diffuseCoeff": 0.2, "specularCoeff": 0.3, "transparentCoeff": 0.4}}"#;
    for scene in [file(&(tree("root", &cube) + globals)), clean(JSON, json)] {
        let m = leaves(&scene)[0].1;
        let terms =
            [m.ambient * scene.look.ambient, m.diffuse, m.highlight, m.mirror, m.transmission];
        assert_eq!(terms, [0.1, 0.2, 0.3, 0.3, 0.4].map(|k| k * Vec3::X));
        assert_eq!((m.shininess, m.ior), (9.0, 2.0));
    }
}

#[test]
fn a_look_vector_puts_the_target_at_the_scenes_depth() {
    let camera = "<cameradata><pos x='1' y='0' z='8'/><look x='0' y='0' z='-3'/><heightangle v='30'/>\
                  <aperture v='.5'/><focallength v='6'/></cameradata>";
    let camera = file(&(tree("root", CUBE) + camera)).camera;
    assert_near(camera.target, [1.0, 0.0, 0.0]);
    let lens = (camera.projection, camera.aperture, camera.focus);
    assert_eq!(lens, (Projection::Perspective { fov: 30.0 }, 0.5, Some(6.0)));
}

#[test]
fn a_written_camera_reads_back() {
    let plain = Camera::new(DVec3::new(1.5, -2.0, 3.0), DVec3::X, DVec3::Z, 33.0);
    for camera in [plain, Camera { aperture: 0.25, focus: Some(4.0), ..plain }] {
        assert_eq!(file(&write::xml_camera(&camera, [4, 3])).camera, camera);
        assert_eq!(
            clean(JSON, &format!("{{{}}}", write::json_camera(&camera, [4, 3]))).camera,
            camera
        );
    }
}

#[test]
fn a_point_light_fades_and_a_directional_one_does_not() {
    let parts = "<position x='1' y='2' z='3'/><direction x='0' y='0' z='2'/><function v1='2' v2='1' v3='0'/>";
    let point = light(parts);
    assert_eq!(point.shape, LightShape::Point(DVec3::new(1.0, 2.0, 3.0)));
    assert_eq!(point.falloff, Vec3::new(2.0, 1.0, 0.0));
    let sun = light(&format!("{parts}<type v='directional'/>"));
    assert_eq!((sun.shape, sun.falloff), (LightShape::Directional(DVec3::Z), Vec3::X));
}

#[test]
fn a_spots_angles_are_in_degrees() {
    let spot =
        light("<type v='spot'/><direction x='3' y='0' z='0'/><angle v='90'/><penumbra v='45'/>");
    let (cone, quarter) = (spot.cone.unwrap(), std::f32::consts::FRAC_PI_4);
    assert_eq!(
        (cone.axis, cone.angle, cone.edge),
        (DVec3::X, 2.0 * quarter, ConeEdge::Penumbra(quarter))
    );
}

#[test]
fn an_area_light_faces_its_direction() {
    let area =
        light("<type v='area'/><direction x='0' y='0' z='-1'/><width v='2'/><height v='3'/>");
    let LightShape::Rectangle { edges, .. } = area.shape else { panic!("{area:?}") };
    assert_eq!(edges.map(DVec3::abs), [2.0 * DVec3::X, 3.0 * DVec3::Y]);
}

#[test]
fn there_may_be_more_than_eight_lights_with_one_id() {
    assert_eq!(file(&"<lightdata><id v='0'/></lightdata>".repeat(20)).look.lights.len(), 20);
}

#[test]
fn a_master_is_stored_once_and_may_be_defined_anywhere() {
    let uses = format!("{}</transblock><transblock><translate x='2' y='0' z='0'/>{0}", master("m"));
    let (root, part) = (tree("root", &uses), tree("m", CUBE));
    for text in [
        format!("{part}{root}"),
        format!("{root}{part}"),
        format!("{}{root}", tree("unused", &part)),
    ] {
        let scene = file(&text);
        assert_eq!((scene.shape_count(), leaves(&scene).len()), (2, 1));
        assert_bounds(&scene, [-0.5; 3], [2.5, 0.5, 0.5]);
    }
}

#[test]
fn a_master_must_exist_and_not_contain_itself() {
    let wrap = |trees: [String; 2]| format!("<scenefile>{}</scenefile>", trees.join("\n"));
    let misspelt = |leg| wrap([tree("leg", leg), tree("root", &master("lag"))]);
    refused("cs123", &misspelt(""), 2, "did you mean `leg`");
    warned("cs123", &misspelt(CUBE), 2, "left out; did you mean `leg`");
    refused("cs123", &wrap([tree("a", &master("b")), tree("b", &master("a"))]), 2, "a -> b -> a");
    refused(JSON, r#"{"templateGroups": [{"name": "a", "groups": [{"name": "a"}]}]}"#, 1, "a -> a");
}

#[test]
fn what_real_files_get_wrong_is_a_warning() {
    for (text, why) in [
        (block(&format!("<translate x='0' y='0' z=''/>{CUBE}")), "empty attribute"),
        (block(&format!("{CUBE}{CUBE}")), "after the first object"),
        (block(&format!("<scael x='2' y='2' z='2'/>{CUBE}")), "did you mean `scale`"),
        (block(&format!("<rotate x='0' y='0' z='0' angle='30'/>{CUBE}")), "no axis"),
        (block(&format!("scale x='2'/>{CUBE}")), "text between elements"),
        (block(CUBE).replace("root", "main"), "no object is named `root`"),
        (block(CUBE) + "<more/>", "after the root"),
    ] {
        assert_bounds(&warned("cs123", &text, 1, why), [-0.5; 3], [0.5; 3]);
    }
}

#[test]
fn textures_and_bump_maps_repeat_and_blend() {
    let maps = "<texture file='t' u='2' v='3'/><blend v='.5'/><bumpmap filename='t'/>";
    let xml = block(&format!("<object type='primitive' name='cube'>{maps}</object>"));
    let json = r#"{"groups": [{"primitives": [{"type": "cube", "textureFile": "t", "textureU": 2,
                   "textureV": 3, "blend": 0.5, "bumpMapFile": "t"}]}]}"#;
    let folder = Folder::with(&[("xml", &xml), ("json", json), ("t", "P3 1 1 255 1 2 3\n")]);
    let decal = Texture::Decal { map: ImageMap::new(0, Vec2::new(2.0, 3.0)), blend: 0.5 };
    for scene in ["xml", "json"].map(|name| folder.load(name).unwrap().scene) {
        assert_eq!(
            leaves(&scene)[0].1.textures,
            [decal.clone(), Texture::Relief { map: ImageMap::new(0, Vec2::ONE), height: 1.0 }]
        );
    }
}

#[test]
fn a_mesh_keeps_its_size_and_is_read_once() {
    let mesh = |file| format!("<object type='primitive' name='mesh' {file}/>");
    let text =
        xml_root(&["meshfile='m.obj'", "filename='M.OBJ'", "filename='absent'"].map(mesh).concat());
    let files = [("a", &*text), ("mesh/m.obj", "v 0 0 0\nv 4 0 0\nv 0 2 0\nf 1 2 3\n")];
    let loaded = Folder::with(&files).load("a").unwrap();
    assert_says(&loaded.warnings[0], 1, "`absent`");
    assert_bounds(&loaded.scene, [0.0; 3], [4.0, 2.0, 0.0]);
    let [(Shape::Mesh(a), _), (Shape::Mesh(b), _)] = leaves(&loaded.scene)[..] else { panic!() };
    assert!(std::sync::Arc::ptr_eq(a, b));
}

#[test]
fn an_entity_is_never_expanded() {
    let text = block(&format!("<scale x='&two;' y='1' z='1'/>{CUBE}"));
    refused(
        "cs123",
        &format!("<!DOCTYPE scenefile [<!ENTITY two '2'>]>\n{text}"),
        2,
        "found `&two;`",
    );
}

#[test]
fn an_xml_error_names_its_place_and_what_was_expected() {
    let error = refused("cs123", &block("\n<scale x='1' y='two' z='1'/>"), 2, "found `two`");
    assert_eq!(error.column, 17);
    refused("cs123", &block("\n<scale x='1' y='1'/>"), 2, "attribute `z`");
    refused("cs123", &block("\n<scale x=1/>"), 2, "in quotes");
    refused(
        "cs123",
        &block("\n<scale x='1' y='1' z='1'>\n"),
        3,
        "`</scale>` to close the element of line 2",
    );
    refused(
        "cs123",
        "<scenefile>\n<lightdata><type v='laser'/></lightdata></scenefile>",
        2,
        "point",
    );
    refused("cs123", "<scenefile>\n<cameradata>", 2, "the end of the file");
    refused("cs123", "<svg/>", 1, "`<scenefile>`");
}

#[test]
fn a_json_group_scales_turns_and_moves_whatever_the_order_of_its_fields() {
    let text = r#"{"groups": [{"scale": [4, 2, 2], "primitives": [{"type": "cube"}],
                               "translate": [10, 0, 0], "rotate": [0, 0, 1, 90]}]}"#;
    assert_bounds(&clean(JSON, text), [9.0, -2.0, -1.0], [11.0, 2.0, 1.0]);
}

#[test]
fn each_use_of_a_template_shares_its_shapes_and_carries_its_lights() {
    let text = r#"{"templateGroups": [{"name": "lamp", "translate": [1, 0, 0],
        "primitives": [{"type": "cone"}], "lights": [{"type": "spot", "direction": [1, 0, 0]}]}],
        "groups": [{"name": "lamp"}, {"rotate": [0, 0, 1, 90], "groups": [{"name": "lamp"}]}]}"#;
    let scene = clean(JSON, text);
    assert_eq!((scene.shape_count(), leaves(&scene).len(), scene.look.lights.len()), (2, 1, 2));
    for (light, expected) in scene.look.lights.iter().zip([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]) {
        assert_near(light.position().unwrap(), expected);
        assert_near(light.cone.unwrap().axis, expected);
    }
    assert_eq!(scene.nodes[0].location.line, 2);
}

#[test]
fn a_json_message_names_its_line() {
    let group = |content: &str| format!("{{\"groups\": [{{\n{content}\n}}]}}");
    assert_eq!(refused(JSON, &group(r#""scale": [1, 2]"#), 2, "3 numbers, found 2").column, 10);
    refused(JSON, &group(r#""scale": [1, 2, "big"]"#), 2, "found `big`");
    refused(JSON, &group(r#""scale" [1, 2, 3]"#), 2, "expected `:`");
    refused(JSON, &group("// a remark"), 2, "no comments");
    refused(JSON, &group(r#""scale": [1, 2, 3],"#), 3, "no comma after the last");
    refused(JSON, &format!("```json\n{}\n```", group("")), 1, "Markdown fence");
    refused(JSON, &group(r#""name": "maps\wood""#), 2, "write `/`");
    refused(JSON, &group(r#""groups": {}"#), 2, "a list");
    refused(JSON, &group(r#""primitives": [{}]"#), 2, "`type`");
    warned(JSON, &group(r#""scael": [1, 2, 3]"#), 2, "did you mean `scale`");
}
