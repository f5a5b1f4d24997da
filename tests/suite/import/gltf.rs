//! glTF's materials, by their numbers, and assimp's test models.

use std::path::Path;

use base64::Engine;
use glam::Vec3;
use serde_json::{Value, json};

use super::{mean_radiance, written};
use crate::common::{info, scenelens, stderr};

fn data(bytes: &[u8]) -> String {
    format!("data:;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
}

/// The radiance of a surface that faces the camera, under white light of radiance 1 from all
/// round. Its one texture is one texel.
fn in_a_furnace(material: &Value, texel: [u8; 4], mode: &str) -> Vec3 {
    let mut png = std::io::Cursor::new(Vec::new());
    image::RgbaImage::from_pixel(1, 1, texel.into())
        .write_to(&mut png, image::ImageFormat::Png)
        .unwrap();
    let numbers = [-9_f32, -9., -1., 9., -9., -1., 0., 9., -1.];
    let file = json!({
        "asset": {"version": "2.0"},
        "nodes": [{"mesh": 0, "camera": 0}],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 0.01, "znear": 0.1}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
        "materials": [material],
        "textures": [{"source": 0}],
        "images": [{"uri": data(png.get_ref())}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 3}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"byteLength": 36, "uri": data(bytemuck::cast_slice(&numbers))}],
    });
    let (folder, scene) = written("a.gltf", &file.to_string());
    let white = folder.path().join("white.hdr");
    image::Rgb32FImage::from_pixel(16, 8, [1.0; 3].into()).save(&white).unwrap();
    mean_radiance(&scene, &format!("--mode {mode} --size 8x8 --spp 64 --env {}", white.display()))
}

#[test]
fn every_mode_returns_a_materials_albedo() {
    let texture = json!({"index": 0});
    // The byte 188 is a half in sRGB. Its blue of 0 makes a dielectric, and its 255 a metal.
    let pbr = json!({"baseColorTexture": texture, "metallicRoughnessTexture": texture});
    let glowing = json!({"pbrMetallicRoughness": pbr, "emissiveTexture": texture, "emissiveFactor": [0, 1, 0]});
    for (texel, expected) in [
        ([255, 188, 0, 255], Vec3::new(1.0, 0.04 + 0.96 * 0.503 + 0.503, 0.04)),
        ([0, 188, 255, 255], Vec3::new(0.0, 0.503 + 0.503, 1.0)),
    ] {
        for mode in ["preview", "ray", "path"] {
            let found = in_a_furnace(&glowing, texel, mode);
            assert!(found.abs_diff_eq(expected, 0.025), "{mode}: {found} for {expected}");
        }
    }
}

/// The radiance at the middle of a triangle that faces the camera, on black, and under a light at
/// the camera. Each vertex has the same `attributes`. The one texture has two texels.
/// `file` holds the rest.
fn under_a_lamp(file: Value, attributes: &[(&str, &[f32])], mode: &str) -> Vec3 {
    let mut png = std::io::Cursor::new(Vec::new());
    let texels = vec![255, 128, 255, 255, 0, 0, 255, 255];
    let image = image::RgbaImage::from_raw(2, 1, texels).unwrap();
    image.write_to(&mut png, image::ImageFormat::Png).unwrap();
    let mut lists = vec![("POSITION", vec![-9_f32, -9., -1., 9., -9., -1., 0., 9., -1.])];
    lists.extend(attributes.iter().map(|(name, numbers)| (*name, numbers.repeat(3))));
    let (mut names, mut accessors, mut views, mut buffers) = (json!({}), vec![], vec![], vec![]);
    for (index, (name, numbers)) in lists.iter().enumerate() {
        let (bytes, kind) = (bytemuck::cast_slice(numbers), format!("VEC{}", numbers.len() / 3));
        names[name] = index.into();
        accessors
            .push(json!({"bufferView": index, "componentType": 5126, "type": kind, "count": 3}));
        views.push(json!({"buffer": index, "byteLength": bytes.len()}));
        buffers.push(json!({"byteLength": bytes.len(), "uri": data(bytes)}));
    }
    let lamp = json!({"KHR_lights_punctual": {"light": 0}});
    let mut whole = json!({
        "asset": {"version": "2.0"},
        "nodes": [{"mesh": 0, "camera": 0, "extensions": lamp}],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 0.01, "znear": 0.1}}],
        "meshes": [{"primitives": [{"attributes": names, "material": 0}]}],
        "textures": [{"source": 0}],
        "images": [{"uri": data(png.get_ref())}],
        "accessors": accessors, "bufferViews": views, "buffers": buffers,
    });
    whole.as_object_mut().unwrap().extend(file.as_object().unwrap().clone());
    let (folder, scene) = written("a.gltf", &whole.to_string());
    let black = folder.path().join("black.hdr");
    image::Rgb32FImage::new(16, 8).save(&black).unwrap();
    mean_radiance(&scene, &format!("--mode {mode} --size 8x8 --spp 1 --env {}", black.display()))
}

#[test]
fn a_second_chart_tangents_vertex_alpha_and_a_range_all_count() {
    let file = |mut material: Value| {
        material["pbrMetallicRoughness"] = json!({"metallicFactor": 0});
        material["extensions"] = json!({"KHR_materials_specular": {"specularFactor": 0}});
        let light = json!({"type": "point", "intensity": std::f64::consts::PI, "range": 2});
        json!({"materials": [material], "extensions": {"KHR_lights_punctual": {"lights": [light]}}})
    };
    // Halfway to its range, the light keeps 15/16.
    let lit = 15.0 / 16.0;
    let mut glowing = file(json!({
        "alphaMode": "BLEND",
        "emissiveTexture": {"index": 0, "texCoord": 1}, "emissiveFactor": [1, 1, 1],
    }));
    glowing["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": 0});
    let attributes: [(_, &[f32]); 3] = [
        ("TEXCOORD_0", &[0.25, 0.5]),
        ("TEXCOORD_1", &[0.75, 0.5]),
        ("COLOR_0", &[1., 0., 0., 0.5]),
    ];
    for mode in ["preview", "ray"] {
        let found = under_a_lamp(glowing.clone(), &attributes, mode);
        assert!(found.abs_diff_eq(0.5 * Vec3::new(lit, 0.0, 1.0), 0.01), "{mode}: {found}");
    }
    // The map leans 45 degrees along the tangent, which is back from a normal that leans as far.
    let attributes: [(_, &[f32]); 3] =
        [("TEXCOORD_0", &[0.25, 0.5]), ("NORMAL", &[0., 1., 1.]), ("TANGENT", &[0., -1., 1., 1.])];
    let found = under_a_lamp(file(json!({"normalTexture": {"index": 0}})), &attributes, "ray");
    assert!(found.abs_diff_eq(Vec3::splat(lit), 0.01), "{found}");
}

#[test]
fn a_single_sided_face_is_not_seen_from_behind() {
    for (double_sided, mode, expected) in
        [(false, "preview", 0.0), (false, "ray", 0.0), (true, "ray", 1.0)]
    {
        let unlit = json!({"doubleSided": double_sided, "extensions": {"KHR_materials_unlit": {}}});
        let turned = json!([{"mesh": 0, "rotation": [0, 1, 0, 0], "translation": [0, 0, -2]}, {"camera": 0}]);
        let file = json!({"materials": [unlit], "nodes": turned});
        assert_eq!(under_a_lamp(file, &[], mode).x, expected, "{mode}");
    }
}

#[test]
#[ignore = "needs assimp's models"]
fn assimps_models_open_or_are_refused_with_a_cause() {
    let models = Path::new("/usr/share/assimp/models/glTF2");
    for name in [
        "BoxTextured-glTF/BoxTextured.gltf",
        "BoxTextured-glTF-Binary/BoxTextured.glb",
        "BoxTextured-glTF-Embedded/BoxTextured.gltf",
        "BoxTextured-glTF-pbrSpecularGlossiness/BoxTextured.gltf",
    ] {
        let max: Vec3 =
            serde_json::from_value(info(&models.join(name))["bounds"]["max"].clone()).unwrap();
        assert!(max.abs_diff_eq(Vec3::splat(0.5), 1e-6), "{name}: {max}");
    }
    for (name, cause) in [
        ("draco/2CylinderEngine.gltf", "KHR_draco_mesh_compression"),
        ("MissingBin/BoxTextured.gltf", "BoxTextured0.bin"),
        ("RecursiveNodes/RecursiveNodes.gltf", "its own ancestor"),
        ("IndexOutOfRange/IndexOutOfRange.gltf", "uses vertex"),
    ] {
        let output = scenelens().arg("info").arg(models.join(name)).output().unwrap();
        assert!(!output.status.success() && stderr(&output).contains(cause), "{}", stderr(&output));
    }
}

/// Head on, a clear coat reflects 0.04 and leaves 0.96 to what is under it. A film of a quarter of a
/// wave, whose index is the root of its base's, reflects none of that wave.
#[test]
fn a_clear_coat_and_a_thin_film_reflect_what_optics_says() {
    let layered = |base: [f32; 4], extensions: Value| {
        let pbr = json!({"baseColorFactor": base, "metallicFactor": 0, "roughnessFactor": 0});
        let material = json!({"pbrMetallicRoughness": pbr, "extensions": extensions});
        in_a_furnace(&material, [128, 255, 0, 255], "path")
    };
    let coat = json!({"clearcoatFactor": 1, "clearcoatTexture": {"index": 0}});
    let found = layered([1.0, 0.0, 0.0, 1.0], json!({"KHR_materials_clearcoat": coat}));
    let black = 0.02 + 0.98 * 0.04;
    // Red also loses some of the light that comes in at grazing angles.
    assert!((found.y - black).abs() < 0.004 && (0.92..=1.0).contains(&found.x), "{found}");

    let ior = 1.5_f32.sqrt();
    let film = |waves: f32| {
        let thickness = waves * 545.0 / ior;
        let film = json!({"iridescenceFactor": 1, "iridescenceIor": ior, "iridescenceThicknessMaximum": thickness});
        layered([0.0, 0.0, 0.0, 1.0], json!({"KHR_materials_iridescence": film})).y
    };
    assert!(film(0.25) < 0.001 && (film(0.5) - 0.04).abs() < 0.002, "{} {}", film(0.25), film(0.5));
}
