//! Resumable renders that earlier releases wrote. The EXRs here are of version 1, but for
//! `flags.exr`, which is of version 2.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::common::{corpus, scenelens, stderr, succeed};

/// Resumes a copy of `saved`, and returns the report and the warnings.
fn resume(scene: &Path, saved: &Path, copy: &Path, flags: &str) -> (Value, String) {
    fs::write(copy, fs::read(saved).unwrap()).unwrap();
    let mut command = scenelens();
    command.arg("render").arg(scene).args(["--resume", "--json", "-o"]).arg(copy);
    let output = command.args(flags.split(' ')).output().unwrap();
    assert!(output.status.success(), "{saved:?}: {}", stderr(&output));
    (serde_json::from_slice(&output.stdout).unwrap(), stderr(&output))
}

fn assert_close(a: &Path, b: &Path, decibels: &str) {
    succeed(scenelens().arg("compare").args([a, b]).args(["--min-psnr", decibels]));
}

/// Asked for fewer samples than it has, a render gives back the very picture that it stored.
fn assert_keeps_its_samples(scene: &Path, saved: &Path, flags: &str, spp: u32) -> String {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("copy.exr");
    let (report, _) = resume(scene, saved, &copy, &format!("{flags} --spp 1"));
    assert_eq!(report["spp"], spp);
    assert_close(saved, &copy, "90");
    let (report, warnings) = resume(scene, saved, &copy, &format!("{flags} --spp {}", 2 * spp));
    assert!(report["spp"].as_u64() >= Some(2 * u64::from(spp)));
    warnings
}

fn own(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite/resume").join(name)
}

#[test]
fn files_of_version_1_resume_with_their_samples_kept() {
    for (name, flags, spp) in [
        ("ray.exr", "--mode ray", 4),
        ("path.exr", "--mode path", 16),
        ("mlt.exr", "--mode mlt --max-depth 2", 64),
        ("quotas.exr", "--mode mlt --max-depth 2 --stratification 0.5", 64),
    ] {
        let warnings = assert_keeps_its_samples(&own("room.scene"), &own(name), flags, spp);
        assert!(warnings.contains("older release") && warnings.lines().count() == 1);
    }
}

#[test]
fn a_file_of_version_1_goes_on_to_the_picture_of_an_unbroken_render() {
    let folder = tempfile::tempdir().unwrap();
    let [resumed, whole] = ["a.exr", "b.exr"].map(|name| folder.path().join(name));
    resume(&own("room.scene"), &own("path.exr"), &resumed, "--spp 40");
    succeed(
        scenelens().arg("render").arg(own("room.scene")).args(["--spp", "40", "-o"]).arg(&whole),
    );
    assert_close(&resumed, &whole, "50");
}

#[test]
fn samples_from_an_older_release_are_kept_and_warned_of_for_as_long_as_they_are_there() {
    let (scene, flags) = (own("ball.scn"), "--mode ray --size 16x12");
    assert!(
        assert_keeps_its_samples(&scene, &own("corrected.exr"), flags, 4).contains("older release")
    );

    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["a.exr", "b.exr"].map(|name| folder.path().join(name));
    resume(&scene, &own("corrected.exr"), &first, flags);
    assert!(resume(&scene, &first, &second, flags).1.contains("older release"));
    succeed(scenelens().arg("render").arg(&scene).args(flags.split(' ')).arg("-o").arg(&first));
    assert_eq!(resume(&scene, &first, &second, flags).1, "");
}

#[test]
fn a_file_of_version_2_resumes_and_merges_with_a_new_one_whatever_its_flags() {
    let flags = "--mode path --size 8x6 --region 1,1,6,4 --max-depth 3 --no-textures --transparent \
        --texture-filter trilinear --eye -0.1,0.2,3 --up 0,1,0.1 --shift 0.1,0 --ortho=2.5 \
        --aperture 0.1 --focus 2 --ambient 0.1,0.2,0.3 --material 0.color=0.3,0.6,0.9 -L include \
        --line-radius 0.5 --dialect program --env sky --env-strength 0.3 --env-rotation -20";
    let (scene, saved) = (own("room.scene"), own("flags.exr"));
    assert_keeps_its_samples(&scene, &saved, &format!("{flags} --seed 5"), 2);

    let folder = tempfile::tempdir().unwrap();
    let [new, both] = ["a.exr", "b.exr"].map(|name| folder.path().join(name));
    let mut render = scenelens();
    succeed(
        render.arg("render").arg(&scene).args(flags.split(' ')).arg("--spp=3").arg("-o").arg(&new),
    );
    let report = succeed(scenelens().args(["merge", "--json", "-o"]).args([&both, &saved, &new]));
    assert_eq!(serde_json::from_str::<Value>(&report).unwrap()["spp"], 5);
}

#[test]
#[ignore = "needs the corpus"]
fn the_corpus_files_of_the_released_program_resume_with_their_samples_kept() {
    for (name, scene, mode, spp) in [
        ("box-mlt.exr", "physics/box.scene", "mlt", 64),
        ("box-path.exr", "physics/box.scene", "path", 64),
        ("box-mlt-v2.exr", "physics/box.scene", "mlt", 64),
        ("box-path-v2.exr", "physics/box.scene", "path", 64),
        ("room-mlt-v2.exr", "voxel/room.scene", "mlt", 64),
        ("room-mlt.exr", "voxel/room.scene", "mlt", 64),
        ("sphere-ray.exr", "scn/sphere.scn", "ray", 4),
    ] {
        let flags = format!("--mode {mode} --size 32x24");
        assert_keeps_its_samples(&corpus(scene), &corpus("released").join(name), &flags, spp);
    }
}
