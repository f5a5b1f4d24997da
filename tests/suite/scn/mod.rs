//! SCN scenes through the command line.

use std::fs;
use std::path::Path;

use crate::common::{info, scenelens, stderr, succeed};

#[test]
fn the_demonstration_scenes_load_without_a_warning() {
    for name in ["objects", "textures", "csg", "lights"] {
        let info = info(&Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("assets/{name}.scn")));
        assert_eq!((&info["format"], &info["warnings"]), (&"scn".into(), &serde_json::json!([])));
    }
}

#[test]
fn a_define_reaches_the_scene_and_an_error_shows_its_line() {
    let folder = tempfile::tempdir().unwrap();
    let scene = folder.path().join("a.scn");
    fs::write(&scene, "surface matte red\nsphere 0 0 0 (6 / PARTS)\n").unwrap();
    let json = succeed(scenelens().arg("info").arg(&scene).args(["--json", "-D", "PARTS=2"]));
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(json["bounds"]["max"][0].as_f64(), Some(3.0));

    let output = scenelens().arg("info").arg(&scene).args(["-D", "PARTS=0"]).output().unwrap();
    let said = stderr(&output);
    assert_eq!(output.status.code(), Some(1));
    assert!(said.contains("a.scn:2:17") && said.contains("division by zero"), "{said}");
}

#[test]
fn info_names_the_points_that_the_dialect_decides_and_the_flag_decides_them() {
    let folder = tempfile::tempdir().unwrap();
    let scene = folder.path().join("a.scn");
    fs::write(&scene, "background black surface matte red\nsphere 0 0 0 1").unwrap();
    assert!(!succeed(scenelens().arg("info").arg(&scene)).contains("dialect"));
    fs::write(&scene, "background black surface matte red\ntorus 3 1").unwrap();
    let said = succeed(scenelens().arg("info").arg(&scene));
    assert!(
        said.contains("line 2: a torus lies in XY; with --dialect program it lies in XZ"),
        "{said}"
    );
    let json =
        succeed(scenelens().arg("info").arg(&scene).args(["--json", "--dialect", "program"]));
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(
        (json["bounds"]["max"][1].as_f64(), json["disagreements"][0]["line"].as_u64()),
        (Some(1.0), Some(2))
    );
}

#[test]
fn shaders_hold_only_the_textures_that_a_scene_uses() {
    let functions = |texture: &str| {
        let folder = tempfile::tempdir().unwrap();
        let (scene, out) = (folder.path().join("a.scn"), folder.path().join("a.png"));
        fs::write(&scene, format!("surface matte red {texture} sphere 0 0 0 1")).unwrap();
        let mut command = scenelens();
        command.arg("render").arg(scene).arg("-o").arg(out).args(["--size", "8x8"]);
        succeed(command.env("SCENELENS_DUMP_SHADERS", folder.path()));
        let files = fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path());
        let wgsl: String = files.filter_map(|path| fs::read_to_string(path).ok()).collect();
        ["apply_graph", "tabled_noise", "hashed_noise", "fn interpret"]
            .map(|name| wgsl.contains(name))
    };
    assert_eq!(functions(""), [false; 4]);
    assert_eq!(functions("checkers surface matte blue"), [true, false, false, false]);
    assert_eq!(functions("wood"), [true, true, false, false]);
}
