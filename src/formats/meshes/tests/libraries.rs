//! Material libraries as exporters and people leave them.

use glam::Vec3;

use super::{load_files, texel};
use crate::formats::Loaded;
use crate::formats::tests::{Folder, assert_says};

const FACE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl paint\nf 1 2 3\n";
const IMAGE: &[u8] = b"P3 1 1 255 9 8 7\n";

/// A triangle of a material with these statements, which start on line 2.
fn painted(statements: &str) -> Loaded {
    load_files(&[
        ("a.obj", format!("mtllib b.mtl\n{FACE}").as_bytes()),
        ("b.mtl", format!("newmtl paint\n{statements}\nnewmtl spare\nmap_Ks t.ppm").as_bytes()),
        ("t.ppm", IMAGE),
        ("my map", IMAGE),
    ])
}

#[test]
fn a_bad_line_of_a_library_costs_only_itself() {
    for bad in ["Ks 0,000 0,000 0,000", "Ns high", "Ka", "Kd 1 0", "d -1.#IND", "Ka spectral a"] {
        let loaded = painted(&format!("{bad}\nKd 1 0 0"));
        assert_says(&loaded.warnings[0], 2, "the line is skipped");
        let material = &loaded.scene.look.materials[0];
        assert_eq!((loaded.warnings.len(), material.diffuse), (1, Vec3::X), "{bad}");
    }
}

#[test]
fn the_library_with_the_models_name_stands_in_for_a_missing_one() {
    for (head, says) in [("mtllib untitled.mtl\n", "`untitled.mtl`"), ("", "names no library")] {
        let model = format!("{head}{FACE}");
        let loaded =
            load_files(&[("a.obj", model.as_bytes()), ("a.mtl", b"newmtl paint\nKd 1 0 0")]);
        assert_says(&loaded.warnings[0], 1, says);
        assert_eq!((loaded.warnings.len(), loaded.scene.look.materials[0].diffuse), (1, Vec3::X));
    }
}

#[test]
fn an_image_is_found_whatever_stands_round_its_name() {
    for line in [
        "bump t.ppm -bm 1",
        "map_Kd t.ppm # wood",
        "map_Kd -blendu on -s 1 1 1 -mm 0 1 t.ppm -clamp off",
        "map_Kd my map -o 0 0",
        "map_Kd -texres 512 \"my map\" -s 1",
    ] {
        let Loaded { scene, warnings, .. } = painted(line);
        assert_eq!((texel(&scene, &scene.look.materials[0]), warnings), ([9, 8, 7, 255], vec![]));
    }
}

#[test]
fn what_would_change_the_picture_is_not_dropped_in_silence() {
    for line in ["map_Ks t.ppm", "norm t.ppm", "Pm 1", "map_Kd -t 1 t.ppm", "map_Kdd t.ppm"] {
        let warnings = painted(line).warnings;
        assert!(warnings.len() == 1 && warnings[0].line == 2, "{line}: {warnings:?}");
    }
    assert_eq!(painted("Pm 0\nsharpness 60\nTe 1").warnings, []);
}

#[test]
fn a_name_in_a_code_page_finds_its_file_or_names_the_page() {
    let load = |name: &str, spelling: &[u8]| {
        let folder = Folder::with(&[(&format!("maps/{name}.mtl"), "newmtl paint\nKd 1 0 0")]);
        folder.write("a.obj", [b"mtllib maps\\", spelling, b".mtl\n", FACE.as_bytes()].concat());
        folder.load("a.obj").unwrap()
    };
    for (name, page) in [
        ("红色", encoding_rs::GBK),
        // The second byte of the first letter is a backslash.
        ("表の色", encoding_rs::SHIFT_JIS),
        ("紅色的木頭", encoding_rs::BIG5),
        ("빨간색_나무", encoding_rs::EUC_KR),
        ("красный", encoding_rs::WINDOWS_1251),
        ("Größe", encoding_rs::WINDOWS_1252),
    ] {
        let loaded = load(name, &page.encode(name).0);
        assert_eq!((loaded.warnings, loaded.scene.look.materials[0].diffuse), (vec![], Vec3::X));
    }
    // DOS's code page 437 is not one that chardetng knows.
    assert!(load("Größe", b"Gr\x94\xe1e").warnings[0].message.ends_with("save this file as UTF-8"));
}

#[test]
fn an_image_with_no_real_alpha_cuts_no_holes() {
    let has_holes = |loaded: Loaded| loaded.scene.look.materials[0].cutout.is_some();
    assert!(has_holes(painted("map_d t.ppm")));
    assert!(!has_holes(painted("map_Kd t.ppm\nmap_d t.ppm")));
    // A Targa file of two texels, 32 bits each.
    let header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 1, 0, 32, 8];
    for (alpha, holes) in [(0, false), (255, true)] {
        let loaded = load_files(&[
            ("a.obj", format!("mtllib b.mtl\n{FACE}").as_bytes()),
            ("b.mtl", b"newmtl paint\nmap_Kd t.tga"),
            ("t.tga", &[&header[..], &[9, 9, 9, 0, 9, 9, 9, alpha]].concat()),
        ]);
        assert_eq!(has_holes(loaded), holes);
    }
}
