mod needs;

use std::fs;
use std::path::{Path, PathBuf};

use glam::{DAffine3, DMat4, DQuat, DVec3, Vec3};
use gltf_json::validation::Validate;
use serde_json::Value;

use super::{EXPORTERS, exporter_for};
use crate::formats::{load, load_bytes};
use crate::scene::{
    Bounds, Builder, Content, Location, Material, Mesh, Node, Operation, Scene, Shape,
};
use crate::source::{LoadOptions, bundled};
use crate::tessellate::shape;

struct Written {
    folder: tempfile::TempDir,
    path: PathBuf,
    losses: Vec<String>,
}

impl Written {
    fn new(scene: &Scene, name: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        let losses = exporter_for(&path).unwrap().export(scene, &path).unwrap().losses;
        Self { folder, path, losses }
    }

    fn text(&self) -> String {
        fs::read_to_string(&self.path).unwrap()
    }

    /// How often `word` stands in the file as a whole word.
    fn count(&self, word: &str) -> usize {
        self.text().split_whitespace().filter(|found| *found == word).count()
    }

    fn reread(&self) -> Scene {
        let loaded = load(&self.path, &LoadOptions::default()).unwrap();
        assert_eq!(loaded.warnings, []);
        loaded.scene
    }

    /// The JSON of a .glb file, once the container and the document have been checked.
    fn gltf(&self) -> Value {
        let bytes = fs::read(&self.path).unwrap();
        let word = |at: usize| u32::from_le_bytes(*bytes[at..].first_chunk().unwrap()) as usize;
        assert_eq!((&bytes[..4], word(4), word(8)), (&b"glTF"[..], 2, bytes.len()));
        let text = &bytes[20..20 + word(12)];
        let root = gltf_json::Root::from_slice(text).unwrap();
        root.validate(&root, gltf_json::Path::new, &mut |path, fault| {
            panic!("{}: {fault}", path())
        });
        serde_json::from_slice(text).unwrap()
    }
}

fn read(name: &str, text: &str) -> Scene {
    load_bytes(Path::new(name), text.as_bytes(), &LoadOptions::default()).unwrap().scene
}

fn add(builder: &mut Builder, transform: DAffine3, content: Content) -> usize {
    builder
        .node(Node { name: String::new(), location: Location::default(), transform, content })
        .unwrap()
}

/// A scene with one material, whose only top node `build` returns.
fn build(build: impl FnOnce(&mut Builder) -> usize) -> Scene {
    let mut builder = Builder::default();
    builder.material(Material::default());
    builder.top = vec![build(&mut builder)];
    builder.finish(Vec::new(), Vec::new()).unwrap()
}

fn single(shape: Shape, transform: DAffine3) -> Scene {
    build(|builder| add(builder, transform, Content::Shape(shape, 0)))
}

/// 2 to the power `levels` instances of a shape.
fn doubled(shape: Shape, levels: i32) -> Scene {
    build(|builder| {
        let leaf = add(builder, DAffine3::IDENTITY, Content::Shape(shape, 0));
        (0..levels).fold(leaf, |half, level| {
            let shift = DAffine3::from_translation(DVec3::X * 2_f64.powi(level + 2));
            let moved = add(builder, shift, Content::Group(vec![half]));
            add(builder, DAffine3::IDENTITY, Content::Group(vec![half, moved]))
        })
    })
}

fn skewed() -> DAffine3 {
    let axes = [DVec3::new(-2.0, 0.5, 0.0), DVec3::new(0.7, 1.0, 0.2), DVec3::new(0.1, 0.3, 3.0)];
    DAffine3::from_cols(axes[0], axes[1], axes[2], DVec3::new(1.0, 2.0, 3.0))
}

/// The scene's extent with y up: a quarter turn about x takes z there.
fn upright_bounds(scene: &Scene) -> Bounds {
    let turn = DQuat::from_rotation_arc(scene.conventions.up, DVec3::Y);
    scene.extent.transformed(&DAffine3::from_quat(turn))
}

fn assert_near(got: Bounds, wanted: Bounds, share: f64, what: &str) {
    let slack = share * wanted.diagonal();
    let near = got.min.abs_diff_eq(wanted.min, slack) && got.max.abs_diff_eq(wanted.max, slack);
    assert!(near, "{what}: {got:?} for {wanted:?}");
}

#[test]
fn every_bundled_scene_keeps_its_bounds_through_scene_and_obj() {
    for path in bundled::scenes() {
        let scene = load(&path, &LoadOptions::default()).unwrap().scene;
        for name in ["a.scene", "a.obj"] {
            let back = Written::new(&scene, name).reread();
            let what = format!("{} as {name}", path.display());
            assert_near(upright_bounds(&back), upright_bounds(&scene), 0.002, &what);
        }
    }
}

#[test]
fn every_shape_keeps_its_bounds_under_any_transform() {
    let turned = DAffine3::from_rotation_x(0.5) * DAffine3::from_scale(DVec3::splat(-2.0));
    let (cone, ring) = (Shape::Cone { top: 0.25, capped: true }, Shape::Ring { inner: 0.5 });
    for shape in [Shape::Sphere, Shape::Cube, cone, ring, Shape::Segment] {
        for (place, name) in
            [turned, skewed()].into_iter().flat_map(|p| [(p, "a.scene"), (p, "a.obj")])
        {
            let scene = single(shape.clone(), place);
            let back = Written::new(&scene, name).reread();
            assert_near(upright_bounds(&back), scene.bounds, 0.002, shape.noun());
        }
    }
}

#[test]
fn each_format_gets_its_own_up_axis_and_handedness() {
    let scene = single(Shape::Sphere, DAffine3::from_translation(DVec3::new(1.0, 2.0, 3.0)));
    for (name, wanted) in [
        ("a.scene", "NONE 1 1 -3 2 1\n"),
        ("a.rad", "\n4 1 -3 2 1\n"),
        ("a.pov", "sphere { <1, 2, -3>, 1 "),
        ("a.rib", "[1 0 0 0  0 1 0 0  0 0 1 0  1 2 3 1]\nSphere 1 -1 1 360\n"),
        ("a.ray", "sphere m1 1  0 0 0 transform 1 0 0 0 1 0 0 0 1 1 2 3\n"),
    ] {
        let text = Written::new(&scene, name).text();
        assert!(text.contains(wanted), "{text}");
    }
}

#[test]
fn a_mirrored_shape_still_faces_outwards() {
    let back = Written::new(&single(Shape::Cube, skewed()), "a.obj").reread();
    let Content::Shape(Shape::Mesh(mesh), _) = &back.nodes[0].content else { panic!("no mesh") };
    let cones = mesh.triangles.iter().map(|&t| mesh.corners(t)).map(|[a, b, c]| a.dot(b.cross(c)));
    let volume = 8.0 * skewed().matrix3.determinant().abs();
    assert!((cones.sum::<f64>() / 6.0 - volume).abs() < 1e-6);
}

#[test]
fn a_billion_instances_stay_instances_or_are_refused() {
    let scene = doubled(Shape::Sphere, 30);
    for exporter in EXPORTERS {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        let outcome = exporter.export(&scene, &path);
        if ["pov", "rib", "ray"].contains(&exporter.extension) {
            assert!(outcome.is_ok() && fs::metadata(&path).unwrap().len() < 10_000);
        } else {
            assert!(outcome.unwrap_err().to_string().contains("over the limit of"));
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
        }
    }
}

#[test]
fn triangles_count_towards_the_limit() {
    let scene = doubled(Shape::Mesh(shape(&Shape::Sphere, 64)), 12);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.obj");
    let error = exporter_for(&path).unwrap().export(&scene, &path).unwrap_err();
    assert!(error.to_string().contains("shapes and triangles in an export"));
}

#[test]
fn too_many_instances_of_a_mesh_take_its_finest_stand_in_that_fits() {
    let stand_ins =
        [(0.1, 4), (0.2, 3)].map(|(size, segments)| (size, shape(&Shape::Sphere, segments)));
    let mesh = Mesh { stand_ins: stand_ins.into(), ..Mesh::clone(&shape(&Shape::Sphere, 64)) };
    let written = Written::new(&doubled(Shape::Mesh(mesh.into()), 9), "a.obj");
    // A sphere of 4 segments is an octahedron.
    assert_eq!(written.count("f"), 8 * 512);
    assert!(written.losses[0].contains("coarsened"));
}

#[test]
fn gltf_stores_an_instanced_mesh_once() {
    let gltf = Written::new(&doubled(Shape::Sphere, 4), "a.glb").gltf();
    let nodes = gltf["nodes"].as_array().unwrap();
    assert_eq!(nodes.iter().filter(|node| node["mesh"] == 0).count(), 16);
    assert_eq!(gltf["meshes"].as_array().unwrap().len(), 1);
}

#[test]
fn gltf_nodes_multiply_out_to_a_shear() {
    let gltf = Written::new(&single(Shape::Cube, skewed()), "a.glb").gltf();
    let matrix = |node: &Value| {
        let vector = |key, default| serde_json::from_value(node[key].clone()).unwrap_or(default);
        let rotation = serde_json::from_value(node["rotation"].clone()).unwrap();
        let (scale, translation) =
            (vector("scale", DVec3::ONE), vector("translation", DVec3::ZERO));
        DMat4::from_scale_rotation_translation(scale, rotation, translation)
    };
    assert_eq!(gltf["nodes"][1]["children"][0], 0);
    let product = matrix(&gltf["nodes"][1]) * matrix(&gltf["nodes"][0]);
    assert!(product.abs_diff_eq(skewed().into(), 1e-5), "{product}");
}

#[test]
fn every_bundled_scene_makes_valid_gltf_with_its_camera_and_lights() {
    for path in bundled::scenes() {
        let scene = load(&path, &LoadOptions::default()).unwrap().scene;
        let gltf = Written::new(&scene, "a.glb").gltf();
        let lights = gltf["extensions"]["KHR_lights_punctual"]["lights"].as_array();
        let real = scene.look.lights.iter().filter(|light| !light.stands_in).count();
        assert_eq!(lights.map_or(0, Vec::len), real);
        assert_eq!(gltf["cameras"].as_array().unwrap().len(), 1);
    }
}

#[test]
fn closed_solids_stay_csg_and_open_ones_become_triangles() {
    let drilled = |capped| {
        build(|builder| {
            let long = DAffine3::from_scale(DVec3::new(0.5, 2.0, 0.5));
            let block = add(builder, DAffine3::IDENTITY, Content::Shape(Shape::Cube, 0));
            let drill = add(builder, long, Content::Shape(Shape::Cone { top: 1.0, capped }, 0));
            add(
                builder,
                DAffine3::IDENTITY,
                Content::Csg(Operation::Difference, vec![block, drill]),
            )
        })
    };
    for (name, word) in
        [("a.pov", "difference"), ("a.ray", "difference"), ("a.rib", "\"difference\"")]
    {
        assert_eq!(Written::new(&drilled(true), name).count(word), 1);
        let open = Written::new(&drilled(false), name);
        assert_eq!(open.count(word), 0);
        assert!(open.losses.iter().any(|loss| loss.contains("open operands")));
    }
}

#[test]
fn every_block_of_rib_and_rayshade_is_closed() {
    for path in bundled::scenes() {
        let scene = load(&path, &LoadOptions::default()).unwrap().scene;
        let rib = Written::new(&scene, "a.rib").text();
        let mut open = Vec::new();
        for word in rib.lines().filter_map(|line| line.split(' ').next()) {
            open.extend(word.strip_suffix("Begin"));
            if let Some(block) = word.strip_suffix("End") {
                assert_eq!(open.pop(), Some(block));
            }
        }
        assert!(open.is_empty());
        let ray = Written::new(&scene, "a.ray").text();
        let count = |words: &[&str]| ray.split_whitespace().filter(|w| words.contains(w)).count();
        assert_eq!(count(&["list", "grid", "union", "intersect", "difference"]), count(&["end"]));
    }
}

#[test]
fn names_stay_names() {
    let name = "a\" }\n!rm #include */ \\ é";
    let mut scene = doubled(Shape::Sphere, 2);
    scene.nodes.iter_mut().for_each(|node| node.name = name.to_owned());
    scene.look.materials = vec![Material { name: name.to_owned(), ..Material::default() }].into();
    for extension in ["obj", "pov", "rad", "rib", "ray", "scene"] {
        let text = Written::new(&scene, &format!("a.{extension}")).text();
        assert!(text.is_ascii() && text.contains("a____") && !text.contains("!rm"), "{text}");
    }
    assert_eq!(Written::new(&scene, "a.glb").gltf()["nodes"][0]["name"], name);
}

#[test]
fn each_loss_is_listed_once() {
    let losses = Written::new(&doubled(Shape::Sphere, 3), "a.obj").losses;
    let curves = "curved shapes that the format lacks are written as triangles";
    assert_eq!(losses, [curves, "the camera is left out"]);
    assert_eq!(Written::new(&doubled(Shape::Sphere, 3), "a.pov").losses, [""; 0]);
}

#[test]
fn vertex_colours_survive_or_become_materials() {
    let mut mesh = Mesh::polygon(&DVec3::AXES);
    mesh.colors = vec![Vec3::X; 3];
    let scene = single(Shape::Mesh(mesh.into()), DAffine3::IDENTITY);
    assert!(Written::new(&scene, "a.obj").text().contains("v 0 1 0 1 0 0\n"));
    assert_eq!(Written::new(&scene, "a.scene").reread().look.materials[0].color, Vec3::X);
}

#[test]
fn an_empty_scene_reads_back_empty() {
    let scene = read("a.scene", "Material red plastic 1 0 0 0 0\n");
    for name in ["a.scene", "a.obj"] {
        assert_eq!(Written::new(&scene, name).reread().shape_count(), 0);
    }
    assert!(Written::new(&scene, "a.glb").gltf()["buffers"].is_null());
}

/// A textured triangle in a folder of its own, with `b.mtl` as its library.
fn textured() -> (tempfile::TempDir, Scene) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("a.obj", "mtllib b.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 1 .25\nf 1/1 2/1 3/1\n"),
        ("b.mtl", "newmtl m\nmap_Kd -s 2 2 c.ppm\n"),
        ("c.ppm", "P3 1 1 255 9 8 7\n"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let scene = load(&folder.path().join("a.obj"), &LoadOptions::default()).unwrap().scene;
    (folder, scene)
}

#[test]
fn a_texture_travels_with_an_export_of_any_name() {
    let written = Written::new(&textured().1, "-my mod\u{e8}le.OBJ");
    assert_eq!(written.reread().images[0].texels, [[9, 8, 7, 255]]);
    assert!(written.text().contains("vt 2 0.5\n"));
    assert_eq!(fs::read_dir(written.folder.path()).unwrap().count(), 3);
    assert_eq!(Written::new(&textured().1, "a.glb").gltf()["images"][0]["mimeType"], "image/png");
}

#[test]
fn opacity_and_a_maps_options_survive_or_are_listed_as_lost() {
    let (folder, _) = textured();
    fs::write(folder.path().join("b.mtl"), "newmtl m\nmap_Kd c.ppm\nmap_d -o .5 -clamp on d.ppm")
        .unwrap();
    fs::write(folder.path().join("d.ppm"), "P2 2 1 255 255 0\n").unwrap();
    let scene = load(&folder.path().join("a.obj"), &LoadOptions::default()).unwrap().scene;

    let back = Written::new(&scene, "a.obj").reread();
    let map = back.look.materials[0].cutout.unwrap().map;
    assert_eq!((map.offset.x, map.clamp), (0.5, true));
    assert_eq!(back.images[map.image].texels, [[255; 4], [0; 4]]);

    let written = Written::new(&scene, "a.glb");
    assert_eq!(written.gltf()["materials"][0]["alphaMode"], "MASK");
    let bytes = fs::read(&written.path).unwrap();
    let png = &bytes[bytes.windows(4).position(|start| start == b"\x89PNG").unwrap()..];
    assert_eq!(*image::load_from_memory(png).unwrap().into_rgba8(), [9, 8, 7, 0, 9, 8, 7, 255]);

    assert!(Written::new(&scene, "a.rib").losses.iter().any(|loss| loss.contains("holes")));
}

#[test]
fn a_cloud_stays_one_shape_or_becomes_its_points() {
    let scene = read("a.obj", "v 0 0 0 1 0 0\nv 4 0 0 0 1 0\nv 0 2 0 0 0 1\n");
    let gltf = Written::new(&scene, "a.glb").gltf();
    let points = &gltf["meshes"][0]["primitives"][0];
    assert!(points["mode"] == 0 && points["attributes"]["COLOR_0"].is_number());
    for (name, shapes) in [("a.obj", 1), ("a.scene", 3)] {
        let back = Written::new(&scene, name).reread();
        assert_eq!(back.shape_count(), shapes);
        assert_near(upright_bounds(&back), scene.bounds, 1e-6, name);
    }
    assert_eq!(Written::new(&scene, "a.pov").count("sphere"), 3);
}

#[test]
fn no_input_is_overwritten() {
    let (folder, scene) = textured();
    let export = |name: &str| {
        exporter_for(Path::new(name)).unwrap().export(&scene, &folder.path().join(name))
    };
    let inputs = || scene.files.iter().map(|file| fs::read(file).unwrap()).collect::<Vec<_>>();
    let before = inputs();
    assert!(export("a.obj").is_err());
    export("b.obj").unwrap();
    assert_eq!(inputs(), before);
    let back = load(&folder.path().join("b.obj"), &LoadOptions::default()).unwrap();
    assert_eq!(back.scene.images.len(), 1);
}

#[test]
fn a_side_file_replaces_only_that_of_the_export_before() {
    let (folder, scene) = textured();
    let at = |name: &str| folder.path().join(name);
    let export = |name| exporter_for(&at(name)).unwrap().export(&scene, &at(name)).unwrap();
    fs::write(at("out.obj"), "mtllib out.mtl").unwrap();
    fs::write(at("out.mtl"), "mine").unwrap();
    fs::create_dir(at("out-obj1.png")).unwrap();
    for _ in 0..2 {
        assert_eq!(export("out.obj").side_files, ["out-obj1-2.png", "out-2.mtl"]);
    }
    assert_eq!(fs::read_to_string(at("out.mtl")).unwrap(), "mine");
    let back = load(&at("out.obj"), &LoadOptions::default()).unwrap();
    assert_eq!((&back.scene.images[0].texels[..], back.warnings), (&[[9, 8, 7, 255]][..], vec![]));

    // An edit makes a side file the user's, and a renamed export keeps all of its own.
    fs::write(at("out-2.mtl"), "edited").unwrap();
    assert_eq!(export("out.obj").side_files, ["out-obj1-2.png", "out-3.mtl"]);
    fs::rename(at("out.obj"), at("kept.obj")).unwrap();
    assert_eq!(export("out.obj").side_files, ["out-obj1-3.png", "out-4.mtl"]);

    fs::write(at("out-pov1.png"), "mine").unwrap();
    for _ in 0..2 {
        assert_eq!(export("out.pov").side_files, ["out-pov1-2.png"]);
    }
}

#[test]
fn an_export_knows_which_files_it_holds() {
    let (folder, scene) = textured();
    let holds = |name| exporter_for(Path::new(name)).unwrap().holds(&scene);
    let [library, texture] = ["b.mtl", "c.ppm"].map(|name| folder.path().join(name));
    assert_eq!(holds("a.glb"), [library.clone(), texture]);
    assert_eq!(holds("a.scene"), [library]);
}
