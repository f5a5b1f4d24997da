//! Real scenes against other renderers' pictures.

mod mitsuba;
mod physics;

use std::path::Path;

use serde_json::json;

use crate::common::{corpus, info, psnr, render};

/// What a case with no floor of its own must reach, in dB.
const USUAL_FLOOR: f64 = 35.0;

/// Renders each row of `cases.tsv` (scene, reference, flags, floor) and reports all that fall short.
/// The pictures are compared in blocks of `block` pixels a side.
fn check_cases(folder: &Path, spp: u32, block: u32) {
    let table = std::fs::read_to_string(folder.join("cases.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert!(!rows.is_empty());
    let mut shortfalls = Vec::new();
    for row in rows {
        let usual = (1024 / spp.isqrt(), 768 / spp.isqrt());
        let (width, height) = image::image_dimensions(folder.join(row[1])).unwrap_or(usual);
        let flags = row.get(2).unwrap_or(&"");
        let flags = format!("--mode ray --size {width}x{height} --spp {spp} {flags}");
        let ours = render(&folder.join(row[0]), &flags);
        let floor = match row.get(3) {
            Some(&"-") => continue,
            Some(floor) => floor.parse().unwrap(),
            None => USUAL_FLOOR,
        };
        let reached = psnr(&ours, &image::open(folder.join(row[1])).unwrap().into_rgb8(), block);
        println!("{} {reached:.1}", row[0]);
        if reached < floor {
            shortfalls.push(format!("{}: {reached:.1} dB, under {floor}", row[0]));
        }
    }
    assert!(shortfalls.is_empty(), "{}", shortfalls.join("\n"));
}

#[test]
#[ignore = "needs the corpus"]
fn the_courses_xml_scenes_look_like_the_staffs_renders() {
    let folder = corpus("cs123");
    check_cases(&folder, 1, 4);
}

#[test]
#[ignore = "needs the corpus"]
fn the_courses_json_scenes_look_like_the_staffs_renders() {
    let folder = corpus("cs1230-json");
    check_cases(&folder, 1, 4);
}

#[test]
#[ignore = "needs the corpus"]
fn scn_and_sff_scenes_look_like_rtraces_pictures() {
    check_cases(&corpus("scn"), 16, 1);
}

#[test]
#[ignore = "needs the corpus"]
fn rayshades_examples_look_like_its_own_pictures() {
    check_cases(&corpus("rayshade"), 16, 4);
}

#[test]
#[ignore = "needs the corpus"]
fn bourkes_demonstration_has_its_bounds_and_nothing_is_dropped() {
    let folder = corpus("bourke");
    let facts = info(&folder.join("demo.scene"));
    assert_eq!(json!([facts["format"], facts["warnings"]]), json!(["bourke", []]));
    for (corner, expected) in [("min", [0.0; 3]), ("max", [10.0, 10.0, 3.0])] {
        for (axis, expected) in expected.into_iter().enumerate() {
            let found = facts["bounds"][corner][axis].as_f64().unwrap();
            assert!((found - expected).abs() < 1e-6, "{}", facts["bounds"]);
        }
    }
}
