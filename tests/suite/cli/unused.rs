//! No flag is ignored in silence.

use super::Desk;

#[test]
fn a_flag_that_a_command_cannot_obey_is_refused() {
    let desk = Desk::new();
    for (line, flag) in [
        ("explain ball.scene --pixel 1,1 --mode path", "--mode"),
        ("explain ball.scene --pixel 1,1 --spp 4", "--spp"),
        ("explain ball.scene --pixel 1,1 --channel uv", "--channel"),
        ("explain ball.scene --pixel 1,1 --denoise --exposure 1", "--denoise, --exposure"),
        ("explain ball.scene --pixel 1,1 --pixel 2,2", "--pixel"),
        ("render ball.scene -o a.png --channel depth --channel normal", "--channel"),
        ("render ball.scene -o a.png -o b.png", "--output"),
        ("render ball.scene -o a.png --perturbation 0.5", "--perturbation"),
        ("render ball.scene -o a.png --ortho=2 --fov 30", "--fov"),
        ("render ball.scene -o a.png --view 2", "--view"),
        ("info ball.scene -D A=1", "--define"),
        ("convert ball.scene -o a.obj --preprocess m4", "--preprocess"),
        ("check ball.scene --pictures a --pictures b", "--pictures"),
        ("compare a.png b.png --gain 4", "--output"),
        ("merge a.exr -o b.exr --exposure 1", "--exposure"),
        ("-D A=1 merge a.exr -o b.png", "reads no scene"),
        ("ball.scene --region 0,0,4,4", "--region"),
    ] {
        desk.refuse(line, 2, flag);
    }
    desk.succeed("explain ball.scene --pixel 1,1 --mode ray --spp 1");
}

#[test]
fn a_flag_that_only_this_mode_or_output_cannot_use_gets_a_warning() {
    let desk = Desk::new();
    let said = desk.messages("render ball.scene -o a.exr --mode preview --spp 4 --exposure 1");
    assert!(said.contains("--spp would have no effect") && said.contains("--exposure would"));
}

#[test]
fn the_last_value_of_a_setting_counts() {
    let report = Desk::new().json("render ball.scene -o a.png --spp 9 --size 4x4 --spp 2 --json");
    assert_eq!(report["spp"], 2);
}

#[test]
fn a_library_folder_is_searched_for_any_formats_files() {
    let desk = Desk::new();
    desk.put("a.obj", "mtllib m.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    desk.put("far/away/m.mtl", "newmtl m\nKd 1 0 0");
    assert_eq!(desk.messages("info a.obj -L far/away"), "");
}

#[cfg(unix)]
#[test]
fn a_name_prints_on_one_line() {
    let (desk, name) = (Desk::new(), "x\nforged");
    let json = r#"{"name": "x\nforged", "globalData": {}, "cameraData": {"position": [0, 0, 5],
        "look": [0, 0, -1], "up": [0, 1, 0], "heightAngle": 30}, "groups": [{"name": "x\nforged",
        "lights": [{"name": "x\nforged", "type": "directional", "color": [1, 1, 1],
        "direction": [0, 0, -1]}], "primitives": [{"type": "sphere", "diffuse": [1, 1, 1]}]}]}"#;
    desk.put(&format!("{name}.json"), json);
    for line in ["info --list", "explain --size 9x9 --pixel 4,4", "check", "merge -o a.png"] {
        let output = desk.command(line).arg(format!("{name}.json")).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(!text.contains(name) && text.contains("forged"), "{text}");
    }
}
