//! Surfaces, transforms and textures, and how far each reaches.

use glam::Vec3;

use super::*;
use crate::scene::{Operation, Pattern, Texture};

const BALL: &str = "sphere 0 0 0 1";

fn material(attributes: &str) -> Material {
    materials(&format!("{attributes} {BALL}")).remove(0)
}

fn steps(material: &Material) -> Vec<(Pattern, DAffine3)> {
    let solid = |texture: &Texture| match texture {
        Texture::Solid { pattern, space } => (*pattern, *space),
        _ => panic!("{texture:?}"),
    };
    material.textures.iter().map(solid).collect()
}

#[test]
fn each_surface_form_has_its_terms() {
    // Diffuse, specular, exponent, metalness, transmission and index.
    let cases = [
        ("", [0.9, 0.1, 3.0, 0.0, 0.0, 1.0]),
        ("surface red", [0.9, 0.1, 3.0, 0.0, 0.1, 1.0]),
        ("surface blue mono 0.7 mono 0.3 15 0.7", [0.7, 0.3, 15.0, 0.7, 0.0, 1.0]),
        (
            "refraction 1.3 surface blue mono 0.2 mono 0.3 5 0 mono 0.5",
            [0.2, 0.3, 5.0, 0.0, 0.5, 1.3],
        ),
        ("surface strauss brown mono 0.9 mono 0.1", [0.24661, 0.729, 30.0, 0.1, 0.0, 1.0]),
        ("surface matte red", [0.999, 0.0, 0.0, 0.0, 0.0, 1.0]),
        ("surface plastic beige mono 0.8 0.5", [0.92, 0.08, 55.0, 0.0, 0.0, 1.0]),
        ("surface metal white mono 0.9 0.9", [0.01, 0.99, 91.0, 1.0, 0.0, 1.0]),
        ("surface dielectric white mono 0.8 1.2", [0.0, 0.2, 100.0, 0.0, 0.8, 1.2]),
        ("surface glass white mono 0.95", [0.0, 0.05, 100.0, 0.0, 0.95, 1.52]),
    ];
    for (text, expected) in cases {
        let m = material(text);
        let found = [m.diffuse.x, m.mirror.x, m.shininess, m.metalness, m.transmission.x, m.ior];
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4), "{text}: {found:?}");
        assert_eq!((m.highlight, m.ambient), (m.mirror, m.diffuse));
    }
}

#[test]
fn an_emitter_only_glows_and_noshadow_receives_none() {
    let lamp = material("surface emitter matte 4 2 0");
    assert_eq!((lamp.radiance(), lamp.diffuse), (Vec3::new(4.0, 2.0, 0.0), Vec3::ZERO));
    assert!(lamp.limb_darkening && lamp.receives_shadows);
    assert!(!material("surface noshadow matte red").receives_shadows);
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
fn transforms_apply_in_the_order_written() {
    let cases = [
        ("transform scale 2 transform translate 1 0 0", [3.0, 4.0, 6.0]),
        ("transform translate 1 0 0 group transform scale 2 1 -1", [4.0, 2.0, -3.0]),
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
    let chain = steps(&material(
        "round 0.5  bump 0.7 scale 20  texture translate 1 0 0  bump3 0.5 0.5 scale 1 4 1",
    ));
    let patterns = [
        Pattern::Round { strength: 0.5 },
        Pattern::Bump { strength: 0.7 },
        Pattern::Bump3 { strength: 0.5, size: 0.5 },
    ];
    let points = [DVec3::ONE, DVec3::splat(20.0), DVec3::new(21.0, 80.0, 20.0)];
    let found: Vec<_> =
        chain.iter().map(|(p, space)| (*p, space.transform_point3(DVec3::ONE))).collect();
    assert_eq!(found, patterns.into_iter().zip(points).collect::<Vec<_>>());
    assert_eq!(material("marble texture none").textures, []);
}

#[test]
fn a_local_texture_sticks_to_its_object() {
    let ball = "sphere transform scale 0.2 1 2 transform rotate y ANGLE texture local
        blotch 0.5 surface matte yellow surface matte red data 0 0 0 1";
    let scene = scene(&format!(
        "#define ANGLE 25\n{ball} list transform translate 1 2 3 data begin {ball} list end"
    ));
    for (_, world, material) in leaves(&scene) {
        let [(Pattern::Blotch { other, .. }, space)] = steps(&material)[..] else { panic!() };
        assert!((space * world).abs_diff_eq(DAffine3::IDENTITY, 1e-9));
        assert_eq!(
            (material.color, scene.look.materials[other].color),
            (Vec3::X, Vec3::new(1.0, 1.0, 0.0))
        );
    }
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
