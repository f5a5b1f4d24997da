//! Radiance and glTF, against other programs and against our own exports.

mod gltf;
mod radiance;

use std::fs;
use std::path::{Path, PathBuf};

use glam::Vec3;
use tempfile::TempDir;

use crate::common::{corpus, info, psnr, render, scenelens, succeed};

/// A new folder that holds one file, and the file's path.
fn written(name: &str, text: &str) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, text).unwrap();
    (folder, path)
}

/// The mean of the linear picture.
fn mean_radiance(scene: &Path, flags: &str) -> Vec3 {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("a.pfm");
    succeed(
        scenelens().arg("render").arg(scene).arg("-o").arg(&out).args(flags.split_whitespace()),
    );
    let bytes = fs::read(out).unwrap();
    let floats = bytes.splitn(4, |&byte| byte == b'\n').last().unwrap().as_chunks().0;
    let floats: Vec<f32> = floats.iter().map(|&word| f32::from_le_bytes(word)).collect();
    floats.chunks(3).map(Vec3::from_slice).sum::<Vec3>() / (floats.len() / 3) as f32
}

const CLASSIC: &str = "screensize 64 48 2\npersp 40 1.3333\nscale 1 1 -1\nlookat 0 2 6  0 0 0  0 1 0\n\
    world_space\nbackground 0 0 0 1\nambient 1 1 1 .1\npointlight -40 60 50  1 1 1 .8\n\
    diffuse .9 .9 .5 1\npoly3 4  -3 -1 3  3 -1 3  3 -1 -3  -3 -1 -3\n\
    diffuse 1 .3 .2 1\nsphere -1 0 0 1\ndiffuse .2 .4 1 1\nsphere 1.2 -.4 .5 .6\n";

/// How near a scene that is exported and read again is to the original, in dB. Their bounds
/// must have the same diagonal.
fn read_back(scene: &Path, name: &str) -> f64 {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join(name);
    succeed(scenelens().arg("convert").arg(scene).arg("-o").arg(&copy));
    let [before, after] = [scene, &copy].map(|path| {
        let bounds = &info(path)["bounds"];
        let [min, max]: [Vec3; 2] =
            ["min", "max"].map(|end| serde_json::from_value(bounds[end].clone()).unwrap());
        (min.distance(max), render(path, "--size 64x48 --spp 4"))
    });
    assert!((before.0 / after.0 - 1.0).abs() < 0.005, "{} became {}", before.0, after.0);
    assert!(
        psnr(&image::RgbImage::new(64, 48), &before.1, 1) < 18.0,
        "a dark picture proves little"
    );
    let score = psnr(&before.1, &after.1, 1);
    println!("{score:.1} dB for {scene:?} as {name}");
    score
}

#[test]
fn the_light_that_comes_through_a_sheet_is_among_a_pixels_terms() {
    let rayshade = "light 1 directional 0 1 0 disc translu .5  .8 .8 .8  0  9  0 0 0  0 1 0";
    let radiance = "# rvu -vp 0 -9 0 -av 0 0 0\nvoid light l 0 0 3 1e4 1e4 1e4\n\
        l source s 0 0 4 0 1 0 1\nvoid trans t 0 0 7 1 1 1 0 0 1 0\nt ring r 0 0 8 0 0 0 0 1 0 0 9\n";
    // The source's irradiance over π is its radiance times the square of its radius in radians.
    for (text, expected) in [(rayshade, 0.4), (radiance, 1e4 * 0.5_f64.to_radians().powi(2))] {
        let (_folder, scene) = written("a", text);
        let flags = ["--size", "9x9", "--pixel", "4,4", "--json"];
        let answer = succeed(scenelens().arg("explain").arg(scene).args(flags));
        let answer: serde_json::Value = serde_json::from_str(&answer).unwrap();
        let adds = answer["rays"][0]["terms"][0]["adds"][0].as_f64().unwrap();
        assert!((adds - expected).abs() < 1e-3, "{answer}");
    }
}

#[test]
fn our_exports_come_back_as_the_same_picture() {
    let (_folder, scene) = written("a.scene", CLASSIC);
    assert!(read_back(&scene, "a.rad") > 35.0);
    assert!(read_back(&scene, "a.glb") > 35.0);
    assert!(read_back(Path::new("bundled:still-life.xml"), "a.glb") > 30.0);
}

/// `file` was exported by the first release, and `picture` is what that release drew of it.
fn assert_opens_as_it_did(file: &Path, picture: &Path, flags: &str) {
    let expected = image::open(picture).unwrap().into_rgb8();
    let (width, height) = expected.dimensions();
    let score = psnr(&render(file, &format!("--size {width}x{height} {flags}")), &expected, 1);
    assert!(score > 45.0, "{score} dB");
}

#[test]
fn extras_of_version_1_keep_their_lights_and_their_image() {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite/import/decal-v1.glb");
    assert_opens_as_it_did(&file, &file.with_extension("png"), "--spp 4");
}

#[test]
#[ignore = "needs the corpus"]
fn the_corpus_export_of_the_first_release_opens_as_it_did() {
    let file = corpus("released/pearls-v1.glb");
    assert_opens_as_it_did(&file, &file.with_extension("png"), "--spp 4");
}
