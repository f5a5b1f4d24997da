use std::sync::Arc;

use glam::{Vec3, dvec2};

use super::*;
use crate::formats::{self, Loaded};
use crate::scene::{Content, NodeId};
use crate::viewer::document::navigate;

/// The colour and the place along x of a ball. Each has a material of its own, without a name.
type Ball = (&'static str, i32);

const RED: &str = "1,0,0";
const GREEN: &str = "0,1,0";
const BLUE: &str = "0,0,1";

fn read(text: &str) -> Loaded {
    formats::load_bytes("a.json".as_ref(), text.as_bytes(), &Default::default()).unwrap()
}

/// A CS1230 scene with a white light at each of these heights.
fn lit(balls: &[Ball], heights: &[i32]) -> Loaded {
    let ball = |(color, x): &Ball| {
        format!(
            r#"{{"translate":[{x},0,0],"primitives":[{{"type":"sphere","diffuse":[{color}]}}]}}"#
        )
    };
    let light = |y| {
        let light = r#"{"type":"point","color":[1,1,1],"attenuationCoeff":[1,0,0]}"#;
        format!(r#"{{"translate":[0,{y},0],"lights":[{light}]}}"#)
    };
    let groups = Vec::from_iter(heights.iter().map(light).chain(balls.iter().map(ball))).join(",");
    read(&format!(
        r#"{{"globalData":{{"ambientCoeff":1,"diffuseCoeff":1,"specularCoeff":1}},
        "cameraData":{{"position":[0,0,9],"focus":[0,0,0],"up":[0,1,0],"heightAngle":40}},
        "groups":[{groups}]}}"#
    ))
}

fn scene(balls: &[Ball]) -> Loaded {
    lit(balls, &[5])
}

fn open(loaded: Loaded) -> Document {
    let settings = Settings::for_scene(&loaded.scene);
    Document::new(loaded, settings)
}

/// The place, the path and the material of each ball that is shown.
fn balls(document: &Document) -> Vec<(i32, Vec<NodeId>, usize)> {
    let scene = document.shown();
    let ball = |&group: &NodeId| {
        let &node = scene.nodes[group].children().first()?;
        let Content::Shape(_, material) = scene.nodes[node].content else { return None };
        let x = scene.nodes[group].transform.translation.x as i32;
        Some((x, vec![scene.root, group, node], material))
    };
    scene.nodes[scene.root].children().iter().filter_map(ball).collect()
}

fn ball_at(document: &Document, x: i32) -> (i32, Vec<NodeId>, usize) {
    balls(document).into_iter().find(|ball| ball.0 == x).unwrap()
}

fn polish(document: &mut Document, x: i32) {
    let material = ball_at(document, x).2;
    Arc::make_mut(&mut document.settings.look.materials)[material].mirror = Vec3::splat(0.25);
}

fn polished(document: &Document) -> Vec<i32> {
    let materials = &document.settings.look.materials;
    let mirrors = balls(document).into_iter().filter(|ball| materials[ball.2].mirror.x == 0.25);
    mirrors.map(|ball| ball.0).collect()
}

#[test]
fn an_edit_follows_its_material_whatever_the_file_does_around_it() {
    let before = [(RED, 0), (BLUE, 2)];
    let versions: [(&[Ball], &[i32]); 8] = [
        (&[(GREEN, -2), (RED, 0), (BLUE, 2)], &[2]),
        (&[(RED, 0), (BLUE, 2), (GREEN, 4)], &[2]),
        (&[(BLUE, 2)], &[2]),
        (&[(BLUE, 2), (RED, 0)], &[2]),
        (&[(GREEN, -2), (RED, 0), (BLUE, 7)], &[7]),
        (&[("1,1,0", -2), (RED, 0), (GREEN, 2)], &[2]),
        (&[(RED, 0)], &[]),
        (&[(GREEN, -2), (RED, 0)], &[]),
    ];
    for (after, wanted) in versions {
        let mut document = open(scene(&before));
        polish(&mut document, 2);
        let stored = Edits::of(&document).write().unwrap();
        document.reload(scene(after));
        assert_eq!(polished(&document), wanted, "reloaded as {after:?}");

        let mut document = open(scene(after));
        Edits::read(&stored).unwrap().apply(&mut document);
        assert_eq!(polished(&document), wanted, "opened again as {after:?}");
    }
}

#[test]
fn an_edit_returns_with_a_material_that_was_cut_and_pasted() {
    let mut document = open(scene(&[(RED, 0), (BLUE, 2)]));
    polish(&mut document, 2);
    for between in [&[(RED, 0)][..], &[(RED, 0), (GREEN, 2)]] {
        document.reload(scene(between));
        assert_eq!((polished(&document), document.unmatched.count()), (vec![], 1));
    }
    document.reload(scene(&[(BLUE, 2), (RED, 0)]));
    assert_eq!((polished(&document), document.unmatched.count()), (vec![2], 0));
}

#[test]
fn the_file_wins_only_the_value_that_it_changes() {
    let mut document = open(scene(&[(RED, 0)]));
    polish(&mut document, 0);
    let id = ball_at(&document, 0).2;
    Arc::make_mut(&mut document.settings.look.materials)[id].diffuse = Vec3::ONE;
    document.reload(scene(&[(GREEN, 0)]));
    let material = &document.settings.look.materials[id];
    assert_eq!((material.diffuse, material.mirror.x), (Vec3::Y, 0.25));
}

#[test]
fn lights_hidden_objects_and_the_selection_follow_too() {
    let mut document = open(lit(&[(RED, 0), (RED, 2), (RED, 4)], &[5, 6]));
    Arc::make_mut(&mut document.settings.look.lights)[1].enabled = false;
    let [hidden, selected] = [2, 4].map(|x| ball_at(&document, x).1);
    document.change_visibility(|visibility| visibility.hide(&hidden));
    document.select(selected);

    document.reload(lit(&[(RED, -2), (RED, 0), (RED, 2), (RED, 4)], &[4, 5, 6]));
    let lights = document.settings.look.lights.iter().map(|light| light.enabled);
    assert_eq!(Vec::from_iter(lights), [true, true, false]);
    assert_eq!(Vec::from_iter(balls(&document).iter().map(|ball| ball.0)), [-2, 0, 4]);
    let group = document.selection.as_ref().unwrap().path[1];
    assert_eq!(document.scene.nodes[group].transform.translation.x, 4.0);
}

#[test]
fn reverting_gives_the_files_picture_and_the_edits_give_the_users_again() {
    let mut document = open(scene(&[(RED, 0), (BLUE, 2)]));
    let file = document.settings.clone();
    polish(&mut document, 2);
    navigate::pan(&mut document.settings.camera, dvec2(0.1, 0.2));
    document.toggle_projection();
    let settings = &mut document.settings;
    (settings.seed, settings.terms.shadows, settings.look.background) = (7, false, Vec3::X);
    settings.environment =
        Some(Environment { image: None, path: None, strength: 2.0, rotation: 9.0 });
    let edited = settings.clone();

    let edits = Edits::read(&Edits::take_from(&mut document).write().unwrap()).unwrap();
    assert!(document.settings == file && Edits::of(&document).is_empty());
    let parts = "the camera, 1 material, the environment, background, seed, shadows";
    assert_eq!(edits.parts().join(", "), parts);
    assert!(edits.would_change(&mut document) && document.settings == file);
    edits.clone().apply(&mut document);
    assert!(document.settings == edited && !edits.would_change(&mut document));
}

#[test]
fn edits_of_version_1_are_still_read() {
    // They were made on a red ball at 0, which is hidden, and a blue one at 2, which is polished.
    let stored = r#"{"version":1,"camera":{"eye":[1.0,2.0,9.0],"target":[1.0,2.0,0.0],
        "up":[0.0,1.0,0.0],"fov":30.0,"shift":[0.0,0.0],"aperture":0.0,"focus":null},
        "environment":null,"settings":{"seed":{"file":0,"user":7}},
        "materials":[[[[2659718160,0,1],null,[4240844710,0,1],[2941771990,0,1],null],
        {"mirror":{"file":[0.0,0.0,0.0],"user":[0.25,0.25,0.25]}}]],"lights":[],
        "hidden":[[[[1392927123,0,1],null,[3984839227,0,2],[2186736356,0,1],null],
        [[1562534995,0,1],null,[2986925565,0,1],[4017513026,0,1],[1442408071,0,1]]]],
        "isolated":null}"#;
    let mut document = open(scene(&[(GREEN, -2), (RED, 0), (BLUE, 2)]));
    Edits::read(stored).unwrap().apply(&mut document);
    assert_eq!(polished(&document), [2]);
    assert_eq!(Vec::from_iter(balls(&document).iter().map(|ball| ball.0)), [-2, 2]);
    let Settings { camera, seed, .. } = document.settings;
    assert_eq!(
        (camera.eye.y, camera.projection, seed),
        (2.0, Projection::Perspective { fov: 30.0 }, 7)
    );
    assert!(Edits::read(&stored.replace(r#""version":1"#, r#""version":2"#)).is_none());
}
