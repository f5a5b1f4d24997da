use base64::Engine;
use glam::{DVec3, Vec2, Vec3};
use serde_json::{Value, json};

use crate::formats::tests::{
    Folder, assert_bounds, assert_near, assert_says, clean, faces, leaves, refused, warned,
};
use crate::scene::texture::{Context, Input, Term};
use crate::scene::{Image, ImageId, LightShape, Scene, Shape};

fn data(bytes: &[u8]) -> String {
    format!("data:;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
}

/// Adds an accessor over a buffer of its own, and returns its index.
fn add(file: &mut Value, bytes: &[u8], mut accessor: Value) -> usize {
    let index = file["buffers"].as_array().unwrap().len();
    accessor["bufferView"] = index.into();
    for (list, item) in [
        ("buffers", json!({"byteLength": bytes.len(), "uri": data(bytes)})),
        ("bufferViews", json!({"buffer": index, "byteLength": bytes.len()})),
        ("accessors", accessor),
    ] {
        file[list].as_array_mut().unwrap().push(item);
    }
    index
}

fn floats(file: &mut Value, kind: &str, count: usize, numbers: &[f32]) -> usize {
    add(
        file,
        bytemuck::cast_slice(numbers),
        json!({"componentType": 5126, "type": kind, "count": count}),
    )
}

/// One node with one primitive, over the corners of the unit square in the order of a strip.
fn square() -> Value {
    let mut file = json!({
        "asset": {"version": "2.0"},
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 5}]}],
        "buffers": [], "bufferViews": [], "accessors": [],
    });
    floats(&mut file, "VEC3", 4, &[0., 0., 0., 1., 0., 0., 0., 1., 0., 1., 1., 0.]);
    file
}

fn primitive(file: &mut Value) -> &mut Value {
    &mut file["meshes"][0]["primitives"][0]
}

fn scene(file: &Value) -> Scene {
    clean("gltf", &file.to_string())
}

/// The square with a material, u and v, and one texture of two texels.
fn textured(material: Value) -> Value {
    let mut png = std::io::Cursor::new(Vec::new());
    let image = image::RgbaImage::from_raw(2, 1, vec![255, 0, 0, 100, 0, 255, 0, 200]).unwrap();
    image.write_to(&mut png, image::ImageFormat::Png).unwrap();
    let mut file = square();
    let uvs = floats(&mut file, "VEC2", 4, &[0., 0., 1., 0., 0., 1., 1., 1.]);
    primitive(&mut file)["attributes"]["TEXCOORD_0"] = uvs.into();
    primitive(&mut file)["material"] = 0.into();
    file["materials"] = json!([material]);
    file["images"] = json!([{"uri": data(png.get_ref())}]);
    file["samplers"] = json!([{"wrapS": 33071, "wrapT": 33071}]);
    file["textures"] = json!([{"source": 0, "sampler": 0}]);
    file
}

#[test]
fn a_child_is_scaled_turned_and_moved_and_shares_its_mesh() {
    let mut file = square();
    let quarter = std::f64::consts::FRAC_1_SQRT_2;
    file["nodes"] = json!([
        {"mesh": 0, "children": [1], "matrix": [1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,5,1]},
        {"mesh": 0, "scale": [2, 3, 1], "rotation": [0, 0, quarter, quarter], "translation": [0, 0, 1]},
    ]);
    let made = scene(&file);
    assert_bounds(&made, [-3.0, 0.0, 5.0], [1.0, 2.0, 6.0]);
    assert_eq!((made.shape_count(), leaves(&made).len()), (2, 1));
}

#[test]
fn every_mode_makes_its_shapes_and_keeps_the_winding() {
    let mut file = square();
    assert!(faces(&scene(&file)).iter().all(|[a, b, c]| (b - a).cross(c - a) == DVec3::Z));
    for (mode, shapes, triangles) in
        [(0, 1, 0), (1, 2, 0), (2, 4, 0), (3, 3, 0), (4, 1, 1), (6, 1, 2)]
    {
        primitive(&mut file)["mode"] = mode.into();
        let made = scene(&file);
        assert_eq!((leaves(&made).len(), faces(&made).len()), (shapes, triangles), "mode {mode}");
    }
}

#[test]
fn accessors_may_be_quantized_interleaved_and_sparse() {
    let mut file = square();
    let bytes = [0, 0, 0, 9, 255, 0, 0, 9, 0, 255, 0, 9, 255, 255, 51, 9];
    let accessor = json!({"componentType": 5121, "normalized": true, "type": "VEC3", "count": 4});
    primitive(&mut file)["attributes"]["POSITION"] = add(&mut file, &bytes, accessor).into();
    file["bufferViews"][1]["byteStride"] = 4.into();
    assert_bounds(&scene(&file), [0.0; 3], [1.0, 1.0, 0.2]);

    let mut file = square();
    let values = floats(&mut file, "VEC3", 1, &[7.0, 1.0, 0.0]);
    let at = add(&mut file, &[3], json!({"componentType": 5121, "type": "SCALAR", "count": 1}));
    file["accessors"][0]["sparse"] = json!({
        "count": 1, "indices": {"bufferView": at, "componentType": 5121}, "values": {"bufferView": values},
    });
    assert_bounds(&scene(&file), [0.0; 3], [7.0, 1.0, 0.0]);
}

#[test]
fn skins_and_morph_targets_show_their_rest_pose() {
    let mut file = square();
    let shift = floats(&mut file, "VEC3", 4, &[0., 0., 4.].repeat(4));
    let joints =
        add(&mut file, &[0; 16], json!({"componentType": 5121, "type": "VEC4", "count": 4}));
    let weights = floats(&mut file, "VEC4", 4, &[1., 0., 0., 0.].repeat(4));
    let unbind = glam::Mat4::from_translation(Vec3::NEG_X).to_cols_array();
    let unbind = floats(&mut file, "MAT4", 1, &unbind);
    primitive(&mut file)["attributes"] =
        json!({"POSITION": 0, "JOINTS_0": joints, "WEIGHTS_0": weights});
    primitive(&mut file)["targets"] = json!([{"POSITION": shift}]);
    file["meshes"][0]["weights"] = json!([0.5]);
    file["skins"] = json!([{"joints": [1], "inverseBindMatrices": unbind}]);
    file["nodes"] =
        json!([{"mesh": 0, "skin": 0, "translation": [0, 99, 0]}, {"translation": [10, 0, 0]}]);
    assert_bounds(&scene(&file), [9.0, 0.0, 2.0], [10.0, 1.0, 2.0]);
}

#[test]
fn cameras_and_lights_look_along_minus_z() {
    let mut file = square();
    file["cameras"] =
        json!([{"type": "perspective", "perspective": {"yfov": 1, "aspectRatio": 2, "znear": 1}}]);
    let light = json!({"type": "spot", "intensity": std::f64::consts::TAU, "spot": {"outerConeAngle": 0.5}});
    file["extensions"] = json!({"KHR_lights_punctual": {"lights": [light]}});
    let link = json!({"KHR_lights_punctual": {"light": 0}});
    file["nodes"] =
        json!([{"mesh": 0}, {"camera": 0, "translation": [0, 0, 3], "extensions": link}]);
    let made = scene(&file);
    assert_near(made.camera.axes().z_axis, [0.0, 0.0, -1.0]);
    assert_eq!(made.size[0], 2 * made.size[1]);
    let light = &made.look.lights[0];
    assert_eq!((light.shape, light.color), (LightShape::Point(3.0 * DVec3::Z), Vec3::splat(2.0)));
    assert_eq!(light.cone.map(|cone| (cone.axis, cone.angle)), Some((DVec3::NEG_Z, 0.5)));
    // A classic light would stop at 1.
    assert_eq!(light.fading_at(0.5), 4.0);
}

/// A point of a surface whose terms are all 1.
struct At<'a>(&'a Scene, Vec2);

impl Context for At<'_> {
    fn input(&self, input: Input) -> DVec3 {
        if let Input::Uv(_) = input { self.1.extend(0.0).as_dvec3() } else { DVec3::ONE }
    }

    fn image(&self, image: ImageId) -> &Image {
        &self.0.images[image]
    }
}

/// What the first material's maps multiply a term by, at its mesh's u and v.
fn factor(scene: &Scene, term: Term, uv: Vec2) -> DVec3 {
    let graph = &scene.look.materials[0].textures[0].procedural().unwrap().pattern.graph;
    graph.evaluate(&At(scene, uv))[graph.outputs.iter().position(|own| own.0 == term).unwrap()]
}

#[test]
fn each_texture_keeps_its_own_transform() {
    let transformed = |own| json!({"index": 0, "extensions": {"KHR_texture_transform": own}});
    let made = scene(&textured(json!({
        "pbrMetallicRoughness": {"baseColorTexture": transformed(json!({"scale": [2, 2]}))},
        "emissiveTexture": transformed(json!({"rotation": std::f64::consts::FRAC_PI_2, "offset": [0, 1]})),
    })));
    let (Shape::Mesh(mesh), _) = leaves(&made)[0] else { panic!() };
    // The file's (1, 0) goes to (2, 0) and to (0, 0), and its (0, 1) to (0, 2) and to (1, 1). The
    // image is clamped, with red on its left and green on its right.
    let colors = |term| [1, 2].map(|corner| factor(&made, term, mesh.uvs[corner]));
    assert_eq!(colors(Term::Color), [DVec3::Y, DVec3::X]);
    assert_eq!(colors(Term::Emission), [DVec3::X, DVec3::Y]);
}

#[test]
fn alpha_modes_decide_the_opacity() {
    let opacities = |mode: &str, factor: f32| {
        let pbr = json!({"baseColorTexture": {"index": 0}, "baseColorFactor": [1, 1, 1, factor]});
        let made = scene(&textured(json!({"alphaMode": mode, "pbrMetallicRoughness": pbr})));
        let image = &made.images[made.look.materials[0].cutout?.map.image];
        Some([image.texels[0][3], image.texels[1][3]])
    };
    assert_eq!(opacities("OPAQUE", 0.5), None);
    assert_eq!(opacities("MASK", 1.0), Some([0, 255]));
    assert_eq!(opacities("BLEND", 0.5), Some([50, 100]));
}

#[test]
fn a_mask_cuts_after_the_vertices_alpha() {
    let mut file = textured(json!({"alphaMode": "MASK", "alphaCutoff": 0.25}));
    let colors = floats(&mut file, "VEC4", 4, &[1., 1., 1., 0.5].repeat(4));
    primitive(&mut file)["attributes"]["COLOR_0"] = colors.into();
    let made = scene(&file);
    let (Shape::Mesh(mesh), material) = leaves(&made)[0] else { panic!() };
    assert_eq!((mesh.opacities[3], material.cutout.unwrap().cutoff), (0.5, 0.25));
}

#[test]
fn a_maps_alpha_can_be_a_strength_or_a_glossiness() {
    let first_texel = |name: &str, own: Value, term| {
        let made = scene(&textured(json!({"extensions": {format!("KHR_materials_{name}"): own}})));
        (255.0 * factor(&made, term, Vec2::ZERO).y).round()
    };
    // The alpha is 100.
    let strength = json!({"specularTexture": {"index": 0}});
    assert_eq!(first_texel("specular", strength, Term::Mirror), 100.0);
    let gloss = json!({"specularGlossinessTexture": {"index": 0}, "glossinessFactor": 0.5});
    assert_eq!(first_texel("pbrSpecularGlossiness", gloss, Term::Roughness), 205.0);
}

#[test]
fn extensions_set_the_reflectance_the_glow_and_what_goes_through() {
    let made = scene(&textured(json!({
        "emissiveFactor": [1, 0.5, 0],
        "pbrMetallicRoughness": {"baseColorFactor": [0, 0, 1, 1], "roughnessFactor": 0},
        "extensions": {
            "KHR_materials_ior": {"ior": 3},
            "KHR_materials_specular": {"specularFactor": 0.5, "specularColorFactor": [1, 2, 8]},
            "KHR_materials_emissive_strength": {"emissiveStrength": 4},
            "KHR_materials_transmission": {"transmissionFactor": 0.75},
        },
    })));
    let material = &made.look.materials[0];
    assert_eq!(material.mirror, Vec3::new(0.125, 0.25, 0.5));
    assert_eq!(material.radiance(), Vec3::new(4.0, 2.0, 0.0));
    assert_eq!((material.transmission.x, material.diffuse.x, material.ior), (0.75, 0.25, 1.0));
}

#[test]
fn an_extension_that_we_lack_is_named() {
    let text = |list: &str| {
        square().to_string().replacen(
            '{',
            &format!("{{\n\"{list}\": [\n\"KHR_draco_mesh_compression\"],\n"),
            1,
        )
    };
    refused(
        "gltf",
        &text("extensionsRequired"),
        3,
        "requires the extension KHR_draco_mesh_compression",
    );
    warned("gltf", &text("extensionsUsed"), 3, "KHR_draco_mesh_compression is left out");
}

#[test]
fn a_broken_reference_is_named() {
    for (pointer, value, words) in [
        ("/nodes/0", json!({"mesh": 4}), "nodes[0]: it refers to mesh 4"),
        ("/accessors/0/count", json!(5), "accessors[0]: its 5 items end past"),
        ("/accessors/0/count", json!(1_u64 << 40), "over the limit"),
        ("/bufferViews/0/byteLength", json!(u64::MAX), "bufferViews[0]: it ends past"),
        ("/buffers/0/uri", json!("gone.bin"), "cannot read `gone.bin`"),
        ("/nodes", json!([{"children": [1]}, {"children": [1]}]), "its own ancestor"),
        ("/asset/version", json!("1.0"), "only 2 is read"),
    ] {
        let mut file = square();
        *file.pointer_mut(pointer).unwrap() = value;
        refused("gltf", &file.to_string(), 1, words);
    }
}

#[test]
fn a_buffer_may_be_a_chunk_or_a_file_with_an_escaped_name() {
    let corners: &[u8] = bytemuck::cast_slice(&[0_f32, 0., 0., 2., 0., 0., 0., 3., 0., 2., 3., 0.]);
    let (folder, mut file) = (Folder::with(&[]), square());
    file["buffers"][0]["uri"] = "a%20b.bin".into();
    file["nodes"][0]["name"] = "a “quoted” name".into();
    folder.write("a b.bin", corners);
    folder.write("a.gltf", file.to_string());
    file["buffers"][0] = json!({"byteLength": 48});
    let mut text = file.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let word = |number: usize| (number as u32).to_le_bytes();
    let head = [*b"glTF", word(2), word(76 + text.len()), word(text.len()), *b"JSON"];
    let glb = [head.as_flattened(), &text, &word(48), b"BIN\0", corners].concat();
    folder.write("a", &glb);
    for name in ["a.gltf", "a"] {
        assert_bounds(&folder.load(name).unwrap().scene, [0.0; 3], [2.0, 3.0, 0.0]);
    }
    for length in 4..glb.len() {
        folder.write("a", &glb[..length]);
        assert_says(&folder.load("a").err().unwrap(), 0, "");
    }
}

#[test]
fn layers_become_closures_from_the_top_down_and_a_volume_a_medium() {
    use crate::scene::closure::{Lobe, Source};
    let made = scene(&textured(json!({
        "pbrMetallicRoughness": {"metallicFactor": 0},
        "extensions": {
            "KHR_materials_clearcoat": {"clearcoatFactor": 0.5, "clearcoatTexture": {"index": 0}},
            "KHR_materials_sheen": {"sheenColorFactor": [1, 0, 0]},
            "KHR_materials_anisotropy": {"anisotropyStrength": 0.5},
            "KHR_materials_iridescence": {"iridescenceFactor": 1},
            "KHR_materials_transmission": {"transmissionFactor": 1},
            "KHR_materials_volume":
                {"thicknessFactor": 1, "attenuationDistance": 2, "attenuationColor": [1, 0.5, 0.25]},
        },
    })));
    let material = &made.look.materials[0];
    let lobes = Vec::from_iter(material.closures.iter().map(|closure| &closure.lobe));
    let [
        Lobe::Coat { film: None, .. },
        Lobe::Sheen { .. },
        Lobe::Coat { film: Some(film), facets, .. },
        Lobe::Dielectric { ior: 1.5, outside: None, .. },
    ] = lobes[..]
    else {
        panic!("{lobes:?}")
    };
    assert!(material.closures[0].reads(Source::Parameter(0)));
    assert_eq!((film.thickness.constant.x, film.ior, facets.least.x), (400.0, 1.3, 0.25));
    let kept = (-2.0 * material.interior.as_ref().unwrap().extinction).exp();
    assert!(kept.abs_diff_eq(Vec3::new(1.0, 0.5, 0.25), 1e-6));
}
