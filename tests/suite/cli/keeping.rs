//! No command loses a file that the user did not name, or a long render.

use super::Desk;

const MODEL: &str = "mtllib m.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n";

#[test]
fn an_export_leaves_a_strangers_library_and_says_where_its_own_went() {
    let desk = Desk::new();
    desk.put("model.mtl", "mine");
    for _ in 0..2 {
        assert!(desk.messages("convert ball.scene -o model.obj").contains("model-2.mtl"));
    }
    assert_eq!(desk.names(), ["ball.scene", "model-2.mtl", "model.mtl", "model.obj"]);
    assert_eq!(desk.get("model.mtl"), b"mine");
}

#[test]
fn the_name_that_a_scene_gives_replaces_only_its_own_last_picture() {
    let (desk, cache) = (Desk::new(), tempfile::tempdir().unwrap());
    desk.put("room.scene", format!("{}\n]]room.ppm\n", include_str!("../../samples/voxel.txt")));
    desk.put("room.ppm", "mine");
    let render = || {
        let mut command = desk.command("render room.scene --mode preview");
        crate::common::succeed(command.env("XDG_CACHE_HOME", cache.path()));
    };
    render();
    render();
    assert_eq!(desk.names(), ["ball.scene", "room-2.ppm", "room.ppm", "room.scene"]);
    desk.put("room-2.ppm", "retouched");
    render();
    assert_eq!([desk.get("room.ppm"), desk.get("room-2.ppm")], [&b"mine"[..], b"retouched"]);
    assert!(desk.get("room-3.ppm").starts_with(b"P6"));
}

#[test]
fn no_output_replaces_an_image_that_the_scene_names_but_does_not_show() {
    let desk = Desk::new();
    let maps = ["map_Kd", "map_Ks", "map_Ka", "disp -mm 0 1", "refl -type sphere", "map_RMA"];
    let lines = maps.iter().enumerate().map(|(number, map)| format!("{map} {number}.ppm\n"));
    desk.put("m.mtl", format!("newmtl m\n{}", String::from_iter(lines)));
    desk.put("m.obj", MODEL);
    (0..maps.len()).for_each(|n| desk.put(&format!("{n}.ppm"), format!("P3 1 1 255 {n} 0 0\n")));
    desk.succeed("render m.obj --size 4x4 --spp 1 -o part.exr");
    for number in 0..maps.len() {
        desk.refuse(&format!("render m.obj -o {number}.ppm"), 1, "the scene names it");
        desk.refuse(&format!("merge part.exr -o {number}.ppm"), 1, "the scene's files");
    }
    let unused = r#"{"asset": {"version": "2.0"}, "images": [{"uri": "1.ppm"}]}"#;
    desk.put("a.gltf", unused);
    desk.refuse("render a.gltf -o 1.ppm", 1, "the scene names it");
}

#[test]
fn a_longer_render_is_kept_beside_the_one_that_takes_its_name() {
    let desk = Desk::new();
    desk.succeed("render ball.scene -o a.exr --spp 2");
    assert_eq!(desk.messages("render ball.scene -o a.exr --spp 9"), "");
    let long = desk.get("a.exr");
    desk.put("a-9spp.exr", "mine");
    assert!(desk.messages("render ball.scene -o a.exr --spp 3").contains("kept as a-9spp-2.exr"));
    assert_eq!([desk.get("a-9spp-2.exr"), desk.get("a-9spp.exr")], [long, b"mine".to_vec()]);
    assert_eq!(desk.json("render ball.scene -o a-9spp-2.exr --spp 10 --resume")["spp"], 10);

    desk.succeed("render ball.scene -o part.exr --spp 1");
    assert!(desk.messages("merge part.exr -o a.exr").contains("kept as a-3spp.exr"));
}

#[test]
fn one_render_at_a_time_writes_to_an_exr() {
    let desk = Desk::new();
    desk.succeed("render ball.scene -o part.exr --spp 1");
    let mut endless = desk.command("render ball.scene -o a.exr --time 9999");
    let running = desk.start(&mut endless, |_| desk.is_locked());
    desk.refuse("render ball.scene -o ./a.exr --spp 1", 1, "another render");
    desk.refuse("merge part.exr -o a.exr", 1, "another render");
    desk.succeed("render ball.scene -o b.exr --spp 1");
    // A render that is killed holds nobody up.
    drop(running);
    desk.succeed("render ball.scene -o a.exr --spp 1");
    assert!(!desk.is_locked());
}
