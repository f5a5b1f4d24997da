use serde_json::json;

use super::{BALL, Desk};
use crate::common::succeed;

#[test]
fn the_json_has_the_contracts_fields() {
    let mut facts = Desk::new().json("info ball.scene");
    assert!(facts["materials"].take().is_u64());
    let expected = json!({
        "format": "heckbert",
        "size": [32, 24],
        "bounds": {"min": [-1.0, -1.0, -1.0], "max": [1.0, 1.0, 1.0]},
        "shapes": 1,
        "materials": null,
        "lights": 1,
        "warnings": [],
    });
    assert_eq!(facts, expected);
}

#[test]
fn an_empty_scene_has_no_bounds_and_the_default_rig_is_not_counted() {
    let desk = Desk::new();
    desk.put("empty.scene", "screensize 8 8 2\nworld_space\n");
    let facts = desk.json("info empty.scene");
    assert_eq!(json!([facts["bounds"], facts["shapes"], facts["lights"]]), json!([null, 0, 0]));
}

#[test]
fn a_syntax_error_shows_its_place_and_its_line() {
    let desk = Desk::new();
    desk.put("bad.scene", format!("{BALL}sphere 0 0 oops 1\n"));
    desk.refuse("info bad.scene --json", 1, "bad.scene:9:12");
    desk.refuse("render bad.scene -o a.png", 1, "sphere 0 0 oops 1");
}

#[test]
fn the_list_shows_what_edits_can_name() {
    let listing = Desk::new().succeed("info ball.scene --list");
    assert!(listing.contains("light 0: color=1 strength=1 enabled=on"), "{listing}");
}

#[cfg(target_os = "linux")]
#[test]
fn only_rendering_needs_an_adapter() {
    let desk = Desk::new();
    let without_adapter = |line| {
        let mut command = desk.command(line);
        command.env("WGPU_BACKEND", "metal");
        command
    };
    succeed(&mut without_adapter("info ball.scene"));
    succeed(&mut without_adapter("convert ball.scene -o ball.obj"));
    let output = without_adapter("render ball.scene -o a.png").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(crate::common::stderr(&output).contains("mesa-vulkan-drivers"));
}
