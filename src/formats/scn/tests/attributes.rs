//! Surfaces, transforms and textures, and how far each reaches.

use glam::Vec3;

use super::*;
use crate::formats::scn::patterns::Solid;
use crate::scene::{Operation, Procedural};

const BALL: &str = "sphere 0 0 0 1";

fn material(attributes: &str) -> Material {
    materials(&format!("{attributes} {BALL}")).remove(0)
}

fn steps(material: &Material) -> Vec<&Procedural> {
    material.textures.iter().map(|texture| texture.procedural().unwrap()).collect()
}

#[test]
fn each_surface_form_has_its_terms() {
    // Diffuse, specular, exponent, metalness, transmission and index.
    let cases = [
        ("", [0.9, 0.1, 3.0, 0.0, 0.0, 1.0]),
        ("surface red", [0.9, 0.1, 3.0, 0.0, 0.1, 1.0]),
        ("surface blue mono 0.7 mono 0.3 15 0.7", [0.308, 0.3, 15.0, 0.7, 0.0, 1.0]),
        (
            "refraction 1.3 surface blue mono 0.2 mono 0.3 5 0 mono 0.5",
            [0.2, 0.3, 5.0, 0.0, 0.5, 1.3],
        ),
        ("surface strauss brown mono 0.9 mono 0.1", [0.24661, 0.729, 29.99, 0.1, 0.0, 1.0]),
        ("surface matte red", [0.999, 0.0, 3.0, 0.0, 0.0, 1.0]),
        ("surface plastic beige mono 0.8 0.5", [0.92, 0.08, 55.0, 0.0, 0.0, 1.0]),
        ("surface metal white mono 0.9 0.9", [0.00033, 0.95, 91.0, 1.0, 0.0, 1.0]),
        ("surface dielectric white mono 0.8 1.2", [0.0, 0.2, 100.0, 0.0, 0.8, 1.2]),
        ("surface glass white mono 0.95", [0.0, 0.05, 100.0, 0.0, 0.95, 1.52]),
    ];
    for (text, expected) in cases {
        let m = material(text);
        let found = [m.diffuse.x, m.mirror.x, m.shininess, m.metalness, m.transmission.x, m.ior];
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4), "{text}: {found:?}");
        assert_eq!(m.highlight, m.mirror);
    }
    // Metalness dims the direct light alone.
    assert_eq!(material("ambient white surface blue mono 0.7 mono 0.3 15 0.7").ambient.x, 0.7);
}

#[test]
fn an_emitter_only_glows_and_noshadow_receives_none() {
    let lamp = material("surface emitter matte 4 2 0");
    assert_eq!((lamp.radiance(), lamp.diffuse), (Vec3::new(4.0, 2.0, 0.0), Vec3::ZERO));
    assert!(lamp.classic.limb_darkening && lamp.classic.receives_shadows);
    assert!(!material("surface noshadow matte red").classic.receives_shadows);
}

#[test]
fn groups_and_data_keep_their_attributes_to_themselves() {
    let text = "transform none surface matte white box 1 0 0 1
        group
          surface matte red transform rotate y 90
          sphere 1 0 0 1
          cone surface matte green data 1 1 0 1 -1 0 1
          cube bump data 1 0 0 1
          cylinder 1 1 0 1 -1 0 1
        ungroup
        sphere 1 0 0 1";
    let found: Vec<_> = materials(text).iter().map(|m| (m.color, m.textures.len())).collect();
    assert_eq!(
        found,
        [(Vec3::ONE, 0), (Vec3::X, 0), (Vec3::Y, 0), (Vec3::X, 1), (Vec3::X, 0), (Vec3::ONE, 0)]
    );
    let turned = DVec3::NEG_Z;
    assert_eq!(centers(text), [DVec3::X, turned, turned, turned, turned, DVec3::X]);
}

#[test]
fn transforms_apply_as_written_and_the_innermost_scope_first() {
    let cases = [
        ("transform scale 2 transform translate 1 0 0", [3.0, 4.0, 6.0]),
        ("transform translate 1 0 0 group transform scale 2 1 -1", [3.0, 2.0, -3.0]),
        ("transform rotate x 90", [1.0, -3.0, 2.0]),
        ("transform rotate z 90", [-2.0, 1.0, 3.0]),
        ("transform rotate 2 2 2 120", [3.0, 1.0, 2.0]),
        ("transform general 1 1 0  0 1 0  0 0 2", [3.0, 2.0, 6.0]),
        ("transform general 1 1 0  0 1 0  0 0 2  10 20 30", [13.0, 22.0, 36.0]),
        ("transform scale 2 group transform scale 5 transform none", [2.0, 4.0, 6.0]),
    ];
    for (text, expected) in cases {
        let ending = if text.contains("group") { "ungroup" } else { "" };
        assert_near(centers(&format!("{text} sphere 1 2 3 1 {ending}"))[0], expected);
    }
}

#[test]
fn a_solids_attributes_act_on_the_whole_and_override_its_members() {
    let text = "csg union surface glass red mono 1 transform translate 5 0 0 marble data begin
          sphere surface matte blue refraction 3 transform scale 2 data 1 0 0 1
        csg next
          list surface matte green begin sphere 0 1 0 1 list end
        csg end
        sphere 0 0 0 1";
    assert_eq!(centers(text), [7.0 * DVec3::X, DVec3::new(5.0, 1.0, 0.0), DVec3::ZERO]);
    let found: Vec<_> =
        materials(text).iter().map(|m| (m.color, m.ior, m.textures.len())).collect();
    assert_eq!(found, [(Vec3::X, 1.52, 1), (Vec3::X, 1.52, 1), (Vec3::ONE, 1.0, 0)]);
}

#[test]
fn several_objects_on_one_side_of_a_csg_are_one_operand() {
    let scene = scene(&format!(
        "csg subtraction begin {BALL} csg next {BALL} group {BALL} ungroup csg end"
    ));
    let csg = &scene.nodes[scene.nodes[scene.root].children()[0]];
    let Content::Csg(Operation::Difference, operands) = &csg.content else { panic!("{csg:?}") };
    let sizes: Vec<_> = operands.iter().map(|&n| scene.nodes[n].children().len()).collect();
    assert_eq!(sizes, [0, 2]);
}

#[test]
fn a_textures_transform_also_moves_those_after_it() {
    let dressed = material(
        "round 0.25  bump 0.7 scale 20  texture translate 1 0 0  bump3 0.5 0.5 scale 1 4 1",
    );
    let patterns = [
        Solid::Round { strength: 0.75 },
        Solid::Bump { strength: 0.7 },
        Solid::Bump3 { strength: 0.5, size: 0.5 },
    ];
    let points = [DVec3::ONE, DVec3::splat(20.0), DVec3::new(21.0, 80.0, 20.0)];
    let found: Vec<_> = steps(&dressed)
        .iter()
        .map(|own| (own.pattern.clone(), own.spaces[0].transform_point3(DVec3::ONE)))
        .collect();
    assert_eq!(
        found,
        patterns.map(|own| own.pattern(&[])).into_iter().zip(points).collect::<Vec<_>>()
    );
    assert_eq!(material("marble texture none").textures, []);
}

#[test]
fn a_local_texture_sticks_to_its_object() {
    let ball = "sphere transform scale 0.2 1 2 transform rotate y ANGLE texture local
        blotch 0.5 surface matte yellow surface matte red data 0 0 0 1";
    let scene = scene(&format!(
        "#define ANGLE 25\n{ball} transform rotate x 10
         csg union transform translate 1 2 3 data begin {ball} csg next {ball} csg end"
    ));
    for (_, world, material) in leaves(&scene) {
        let [blotch] = steps(&material)[..] else { panic!() };
        let (space, other) = (blotch.spaces[0], blotch.other.unwrap());
        assert!((space * world).abs_diff_eq(DAffine3::IDENTITY, 1e-9));
        assert_eq!(
            (material.color, scene.look.materials[other].color),
            (Vec3::X, Vec3::new(1.0, 1.0, 0.0))
        );
    }
}

#[test]
fn local_undoes_only_the_transforms_before_it() {
    let dressed = material("transform scale 2 texture local transform scale 5 marble");
    assert_near(steps(&dressed)[0].spaces[0].transform_point3(DVec3::ONE), [0.5; 3]);
}

#[test]
fn an_objects_own_textures_come_before_its_groups() {
    let text = "texture scale 3 wood group agate scale 2 sphere marble data 0 0 0 1 ungroup";
    let all = materials(text);
    let found: Vec<_> = steps(&all[0])
        .into_iter()
        .map(|own| (&*own.pattern.name, own.spaces[0].matrix3.x_axis.x))
        .collect();
    assert_eq!(found, [("marble", 1.0), ("agate", 2.0), ("wood", 6.0)]);
}

#[test]
fn a_csgs_texture_replaces_its_members_and_a_lists_members_show_none() {
    let names = |text: &str| -> Vec<Vec<_>> {
        let text = text.replace("BALL", "sphere wood data 0 0 0 1");
        materials(&text)
            .iter()
            .map(|m| steps(m).iter().map(|own| own.pattern.name.clone()).collect())
            .collect()
    };
    assert_eq!(names("csg union begin BALL csg next BALL csg end"), [["wood"]; 2]);
    assert_eq!(names("agate csg union begin BALL csg next BALL csg end"), [["agate"]; 2]);
    assert_eq!(names("list begin BALL list end"), [[""; 0]]);
}

#[test]
fn a_solid_is_a_scope_in_which_a_bare_transform_does_nothing() {
    let text =
        format!("list begin surface matte red\ntransform scale 9 sphere 1 0 0 1 list end {BALL}");
    let loaded = load(&text).unwrap();
    assert_says(&loaded.warnings[0], 2, "no effect");
    let found: Vec<_> =
        leaves(&loaded.scene).iter().map(|l| (l.1.translation, l.2.color)).collect();
    assert_eq!(found, [(DVec3::X, Vec3::X), (DVec3::ZERO, Vec3::ONE)]);
}

#[test]
fn surface_numbers_count_distinct_surfaces_and_the_default_once_it_is_used() {
    let scene = scene(&format!(
        "{BALL} surface matte red surface matte 1 0 0 surface matte blue
         triangle general 0 0 0 0 0 1  1 0 0 0 0 1  0 1 0 0 0 1  1 2 3"
    ));
    let (Shape::Mesh(mesh), ..) = &leaves(&scene)[1] else { panic!() };
    let colors: Vec<_> = mesh.materials.iter().map(|&m| scene.look.materials[m].color).collect();
    assert_eq!(colors, [Vec3::ONE, Vec3::X, Vec3::Z]);
}

#[test]
fn a_pic_image_is_known_by_its_length() {
    let pic = "\x02\0\x01\0abcdef";
    let scene = scene_with(&format!("imagemap 0 0 1 2 a.pic {BALL}"), &[("a.pic", pic)]);
    assert_eq!(scene.images[0].size, [2, 1]);
    assert_eq!(scene.images[0].texels, [[97, 98, 99, 255], [100, 101, 102, 255]]);
    let cut = load_with("imagemap 0 0 1 2 a.pic", &[("a.pic", &pic[..9])], &options()).unwrap();
    assert_says(&cut.warnings[0], 1, "cannot read the image");
}

#[test]
fn a_colour_map_runs_from_its_first_row_to_its_last() {
    for rows in ["0 0 0\n1 0.2 0", "# bytes\n0 0 0\n255 51 0"] {
        let scene =
            scene_with(&format!("marble maps-1.0.map scale 2 {BALL}"), &[("maps-1.0.map", rows)]);
        let texels = &scene.images[0].texels;
        assert_eq!(
            [texels[0], texels[100], texels[255]],
            [[0, 0, 0, 255], [100, 20, 0, 255], [255, 51, 0, 255]]
        );
    }
}

#[test]
fn equal_materials_are_stored_once() {
    let text = format!("surface matte red {BALL} surface matte blue {BALL} ").repeat(50);
    assert_eq!(scene(&text).look.materials.len(), 2);
}
