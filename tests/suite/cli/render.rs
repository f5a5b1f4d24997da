use serde_json::json;

use super::{BALL, Desk};

#[test]
fn the_json_has_the_contracts_fields_and_defaults() {
    let report = Desk::new().json("render ball.scene -o a.png");
    let fields: Vec<_> = report.as_object().unwrap().keys().collect();
    assert_eq!(fields, ["mode", "size", "spp", "samples", "adapter", "load_seconds", "seconds"]);
    let counts = json!([report["mode"], report["size"], report["spp"], report["samples"]]);
    assert_eq!(counts, json!(["ray", [32, 24], 8, 32 * 24 * 8]));
}

#[test]
fn the_devices_own_time_is_a_part_of_the_whole_or_null() {
    let report = Desk::new().json("render ball.scene -o a.png --timestamps");
    let whole = report["load_seconds"].as_f64().unwrap() + report["seconds"].as_f64().unwrap();
    let own = &report.as_object().unwrap()["gpu_seconds"];
    assert!(own.is_null() || (0.0..whole).contains(&own.as_f64().unwrap()), "{report}");
}

#[test]
fn every_kind_of_file_holds_the_same_picture() {
    let desk = Desk::new();
    desk.succeed("render ball.scene -o a.png");
    for (name, signature, floor) in [
        ("a.JPG", &b"\xff\xd8"[..], 30),
        ("a.ppm", b"P6", 999),
        ("a.exr", b"v/1\x01", 48),
        ("a.pfm", b"PF", 48),
    ] {
        assert_eq!(desk.succeed(&format!("render ball.scene -o {name}")), "");
        assert!(desk.get(name).starts_with(signature), "{name}");
        desk.succeed(&format!("compare a.png {name} --min-psnr {floor}"));
    }
}

#[test]
fn the_flags_reach_the_picture() {
    let desk = Desk::new();
    let flags = "--eye -4,0,0 --target -0,0,0 --ambient 1 --light 0.enabled=off";
    desk.succeed(&format!(
        "render ball.scene -o a.png --size 21x11 --transparent {flags} --material all.color=0,0,1"
    ));
    let picture = image::open(desk.path("a.png")).unwrap().into_rgba8();
    assert_eq!(picture.dimensions(), (21, 11));
    assert_eq!((picture[(10, 5)].0, picture[(0, 0)][3]), ([0, 0, 255, 255], 0));
}

#[test]
fn given_both_limits_the_first_one_ends_the_render() {
    let desk = Desk::new();
    assert_eq!(desk.json("render ball.scene -o a.png --spp 3 --time 1e30")["spp"], 3);
    assert_eq!(desk.json("render ball.scene -o a.png --spp 9999999 --time 1e-9")["spp"], 1);
}

#[test]
fn an_unwritable_output_is_reported_before_an_endless_render() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("folder.png")).unwrap();
    for name in ["nowhere/a.png", "folder.png", "ball.scene/a.png"] {
        desk.refuse(&format!("render ball.scene -o {name} --time 9999"), 1, "cannot write");
    }
}

#[test]
fn resuming_goes_on_only_with_the_same_scene_and_settings() {
    let desk = Desk::new();
    let line = "render ball.scene -o a.exr --resume --spp 5";
    desk.refuse(line, 1, "cannot resume");
    desk.succeed("render ball.scene -o a.exr --spp 2");
    let first = desk.get("a.exr");
    desk.refuse(&format!("{line} --seed 1"), 1, "without `--seed 1`");
    desk.refuse(&format!("{line} --mode path"), 1, "with `--mode ray`, not `--mode path`");
    desk.put("ball.scene", BALL.replace("diffuse 1 0 0", "diffuse 0 1 0"));
    desk.refuse(line, 1, "ball.scene is not as it was");
    assert_eq!(desk.get("a.exr"), first);
    desk.put("ball.scene", BALL);
    assert_eq!(desk.json(&format!("{line} --exposure 1"))["spp"], 5);
}

#[test]
fn a_voxel_scene_names_its_picture_but_not_the_folder() {
    let desk = Desk::new();
    let naming = |name| format!("{}\n]]{name}\n", include_str!("../../samples/voxel.txt"));
    desk.put("room.scene", naming("../up/room.ppm"));
    assert_eq!(desk.json("render room.scene --spp 1")["mode"], "mlt");
    assert!(desk.get("room.ppm").starts_with(b"P6"));
    desk.put("self.ppm", naming("self.ppm"));
    assert!(desk.messages("render self.ppm --spp 1").contains("wrote self-2.ppm"));
    assert_eq!(desk.get("self.ppm"), naming("self.ppm").as_bytes());
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_writes_the_picture_so_far() {
    use std::process::{Command, Stdio};
    const SIGINT_BIT: u64 = 1 << 1;

    let desk = Desk::new();
    let mut command = desk.command("render ball.scene -o a.png --time 9999 --json");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let id = child.id();
    let catches_interrupts = || {
        let status = std::fs::read_to_string(format!("/proc/{id}/status")).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & SIGINT_BIT != 0
    };
    while child.try_wait().unwrap().is_none() && !catches_interrupts() {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    crate::common::succeed(Command::new("sh").arg("-c").arg(format!("kill -INT {id}")));
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(report["spp"].as_u64().unwrap() >= 1);
    assert!(image::open(desk.path("a.png")).unwrap().into_rgb8()[(16, 12)][0] > 240);
}
