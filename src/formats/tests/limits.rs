//! Past a limit, a scene is refused by that limit's name.

use std::fs::File;
use std::path::Path;

use glam::DVec3;

use super::{Folder, attempt, clean, refused, sample, textured, xml_root};
use crate::formats::polygons::Polygons;
use crate::formats::{FORMATS, Loaded};
use crate::limits::*;
use crate::scene::{Builder, Content, Image, Shape};
use crate::source::{Loader, Result};

#[track_caller]
fn assert_over(outcome: Result<Loaded>, limit: Limit) {
    let error = outcome.err().expect("a refusal");
    assert!(error.message.contains(&Exceeded(limit).to_string()), "{error}");
}

/// One more than the limit allows.
fn too_many(limit: Limit) -> usize {
    limit.most as usize + 1
}

/// CS123 masters `0` to `levels`, each holding the one before `copies` times.
fn tower(levels: usize, copies: usize) -> String {
    let mut text =
        r#"<object type="tree" name="0"><object type="primitive" name="cube"/></object>"#
            .to_owned();
    for level in 1..=levels {
        let name = if level == levels { "root".to_owned() } else { level.to_string() };
        let below = format!(r#"<object type="master" name="{}"/>"#, level - 1).repeat(copies);
        text += &format!(r#"<object type="tree" name="{name}">{below}</object>"#);
    }
    format!("<scenefile>{text}</scenefile>")
}

#[test]
fn a_huge_file_is_refused_unread() {
    let folder = Folder::with(&[("a.xml", &textured("huge"))]);
    File::create(folder.0.path().join("huge")).unwrap().set_len(FILE_SIZE.most + 1).unwrap();
    assert_over(folder.load("huge"), FILE_SIZE);
    assert_over(folder.load("a.xml"), FILE_SIZE);
}

#[test]
fn reading_a_file_again_and_again_comes_to_an_end() {
    let (mut loader, path) = (Loader::default(), Path::new("bundled:lighthouse/fir.scene"));
    let error = (0..too_many(BYTES_READ)).find_map(|_| loader.read(path).err());
    assert_over(Err(error.unwrap()), BYTES_READ);
}

#[test]
fn a_scene_names_only_so_many_files() {
    let text: String = (0..too_many(FILES)).map(|i| format!("Instance {i} NONE\n")).collect();
    assert_over(attempt("bourke", &text), FILES);
}

#[test]
fn nesting_is_limited_in_text_and_through_masters() {
    let trees = |n| {
        xml_root(
            &(r#"<transblock><object type="tree">"#.repeat(n)
                + &"</object></transblock>".repeat(n)),
        )
    };
    let groups = |n| r#"{"groups": ["#.repeat(n + 1) + &"]}".repeat(n + 1);
    clean("cs123", &trees(255));
    clean("cs1230-json", &groups(256));
    for depth in [257, 100_000] {
        assert_over(attempt("cs123", &trees(depth)), NESTING);
        assert_over(attempt("cs1230-json", &groups(depth)), NESTING);
    }
    assert_over(attempt("cs123", &tower(5000, 1)), NESTING);
    assert_over(attempt("heckbert", &"gpush push ".repeat(too_many(SAVED_STATES))), SAVED_STATES);
}

#[test]
fn instanced_files_nest_only_so_deep() {
    let folder = Folder::with(&[]);
    for level in 0..=too_many(INCLUDE_DEPTH) {
        folder.write(&level.to_string(), format!("Instance {} NONE", level + 1));
    }
    assert!(folder.load("1").is_ok());
    assert_over(folder.load("0"), INCLUDE_DEPTH);
}

#[test]
fn instances_inherit_only_so_many_names() {
    let count = too_many(INHERITED_NAMES).isqrt() + 2;
    let part: String = (0..count).map(|i| format!("Point p {i} NONE 1 0 0 0\n")).collect();
    let folder = Folder::with(&[("part", &part), ("a", &"Instance part NONE\n".repeat(count))]);
    assert_over(folder.load("a"), INHERITED_NAMES);
}

#[test]
fn instancing_is_counted_without_being_expanded() {
    assert_eq!(clean("cs123", &tower(9, 10)).shape_count(), 1_000_000_000);
    assert_over(attempt("cs123", &tower(40, 10)), SHAPES);
}

#[test]
fn a_document_has_only_so_many_parts() {
    assert_over(attempt("cs123", &xml_root(&"<a/>".repeat(too_many(ELEMENTS)))), ELEMENTS);
    let values = format!(r#"{{"groups": [{}0]}}"#, "0,".repeat(too_many(ELEMENTS)));
    assert_over(attempt("cs1230-json", &values), ELEMENTS);
}

#[test]
fn a_claimed_count_takes_no_memory() {
    refused("heckbert", "poly3 99999999999999 0 0 0", 1, "end of the file");
    refused("bourke", "Grid g m NONE 4000000000 4000000000 0 0 0", 1, "incomplete");
}

#[test]
fn a_list_is_only_so_long() {
    let numbers = "0 ".repeat(too_many(NUMBERS));
    assert_over(attempt("bourke", &format!("Point p m NONE 999999999 {numbers}")), NUMBERS);
}

#[test]
fn a_polygon_has_only_so_many_corners() {
    let count = too_many(CORNERS);
    let corners = format!("{count} {}", "0 0 0 ".repeat(count));
    assert_over(attempt("heckbert", &format!("poly3 {corners}")), CORNERS);
    assert_over(attempt("bourke", &format!("Polygon p m NONE {corners}")), CORNERS);
}

#[test]
fn a_scene_has_only_so_many_nodes() {
    let (mut builder, point) = (Builder::default(), Shape::point(DVec3::ZERO));
    let mut add = || builder.shape(point.clone(), 0, Default::default());
    assert_eq!((0..too_many(NODES)).position(|_| add().is_err()), Some(NODES.most as usize));
}

#[test]
fn polygons_count_towards_the_stored_triangles() {
    let mut polygons = Polygons::default();
    polygons.count(TRIANGLES.most as usize).unwrap();
    let triangle = (&mut DVec3::AXES.to_vec()[..], &Default::default());
    let outcome = polygons.add(&mut Builder::default(), triangle, 0, Default::default());
    assert_eq!(outcome.err().unwrap().0.what, TRIANGLES.what);
}

#[test]
fn lights_are_limited_also_through_templates() {
    assert_over(attempt("heckbert", &"pointlight 0 0 0 1 1 1 1 ".repeat(too_many(LIGHTS))), LIGHTS);
    let doubling = (1..40).map(|level| {
        format!(
            r#", {{"name": "{level}", "groups": [{{"name": "{0}"}}, {{"name": "{0}"}}]}}"#,
            level - 1
        )
    });
    let templates: String = doubling.collect();
    let text = format!(r#"{{"templateGroups": [{{"name": "0", "lights": [{{}}]}}{templates}]}}"#);
    assert_over(attempt("cs1230-json", &text), LIGHTS);
}

#[test]
fn coordinates_must_fit_single_precision() {
    clean("heckbert", "sphere 1e14 0 0 1e13");
    for text in ["sphere 1e16 0 0 1", "sphere 0 0 0 1e300", "poly2 3  0 0  1e30 0  0 1"] {
        assert_over(attempt("heckbert", text), COORDINATE);
    }
}

#[test]
fn a_picture_is_only_so_large() {
    assert_eq!(clean("heckbert", "screensize 8192 8192 2").size, [8192, 8192]);
    assert_over(attempt("heckbert", "screensize 40000 1 2"), IMAGE_SIDE);
    assert_over(attempt("heckbert", "screensize 30000 30000 2"), IMAGE_PIXELS);
}

#[test]
fn a_texture_is_refused_by_its_header() {
    for (header, limit) in [
        ("P6 20000 1 255\n", TEXTURE_SIDE),
        ("P6 16000 16000 255\n", TEXELS),
        ("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 10000 +X 10000\n", TEXTURE_BYTES),
    ] {
        assert_over(Folder::with(&[("a.xml", &textured("t")), ("t", header)]).load("a.xml"), limit);
    }
}

#[test]
fn texels_add_up_over_a_scenes_images() {
    let folder = Folder::with(&[("t", "P6 16384 8192 255\n")]);
    let mut loader = Loader::default();
    let scene = loader.adopt(&folder.0.path().join("scene"), Vec::new());
    loader.add_image(Image { name: String::new(), size: [1, 1], texels: vec![[0; 4]] });
    assert_over(Err(loader.image("t", &scene, 0).unwrap_err()), TEXELS);
}

#[test]
fn every_reader_stops_once_it_is_cancelled() {
    for format in FORMATS {
        let (cancel, mut loader, mut finished) = (Cancel::default(), Loader::default(), false);
        let source = loader.adopt(Path::new("bundled:sample"), sample(format.name).into());
        let outcome = cancel.run(|| {
            cancel.cancel();
            finished = (format.read)(&mut loader, &source).is_ok();
        });
        assert!(outcome.is_none() && !finished, "{}", format.name);
        // The flag does not outlive its run.
        assert!(Cancel::default().run(|| attempt(format.name, &sample(format.name))).is_some());
        assert!(attempt(format.name, &sample(format.name)).is_ok());
    }
}

#[test]
fn cutting_a_solid_stops_once_it_is_cancelled() {
    let scene = clean("pov", "difference { box { -1, 1 } sphere { 0, 1.2 } }");
    let solid = scene.nodes.iter().position(|node| matches!(node.content, Content::Csg(..)));
    let (cancel, mut meshes) = (Cancel::default(), None);
    cancel.run(|| {
        cancel.cancel();
        meshes = Some(crate::tessellate::solid(&scene, solid.unwrap(), 16));
    });
    assert!(meshes.is_none());
}

#[test]
fn the_manual_lists_every_limit() {
    let manual = include_str!("../../../docs/limits.md").replace(',', "");
    for definition in include_str!("../../limits.rs").split("Limit::new(").skip(1) {
        let what = definition.split('"').nth(1).unwrap();
        assert!(manual.contains(&what.replace(',', "")), "{what}");
    }
}
