//! We draw POV-Ray's scenes as POV-Ray does. `scripts/benchmark/povray_sweep.py` has the whole sweep.

use std::path::Path;
use std::process::Command;

use image::RgbImage;

use crate::common::{psnr, render, scenelens, succeed};

const RAY: &str = "--mode ray --size 128x96 --spp 1";
const EXAMPLES: &str = "/usr/share/doc/povray/examples";

fn povray(scene: &Path) -> RgbImage {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new("povray");
    command.current_dir(folder.path()).arg(scene).args(["+W128", "+H96", "-D", "-A", "+Oa.png"]);
    succeed(command.arg(format!("+L{}", scene.parent().unwrap().display())));
    image::open(folder.path().join("a.png")).unwrap().into_rgb8()
}

fn own(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite/pov").join(name)
}

fn assert_alike(what: &Path, [a, b]: [RgbImage; 2], floor: f64) {
    let score = psnr(&a, &b, 4);
    println!("{score:.1} dB for {}", what.display());
    assert!(score >= floor, "{what:?}: {score:.1} dB");
}

#[test]
#[ignore = "needs povray"]
fn shapes_and_looks_without_noise_are_within_32_db() {
    for scene in ["shapes.pov", "looks.pov", "lights.pov", "formulas.pov"].map(own) {
        assert_alike(&scene, [povray(&scene), render(&scene, RAY)], 32.0);
    }
}

#[test]
#[ignore = "needs povray"]
fn tori_quadrics_blobs_and_horizons_are_within_45_db() {
    for scene in ["curved.pov", "horizon.pov"].map(own) {
        assert_alike(&scene, [povray(&scene), render(&scene, RAY)], 45.0);
    }
}

#[test]
#[ignore = "needs povray"]
fn curved_films_are_within_32_db() {
    let folder = tempfile::tempdir().unwrap();
    let scene = folder.path().join("a.pov");
    for kind in [
        "fisheye angle 200",
        "omnimax",
        "ultra_wide_angle angle 150",
        "panoramic",
        "spherical",
        "cylinder 1",
        "cylinder 4",
    ] {
        let room = "box { -2, 2 pigment { cubic } finish { ambient 1 } }";
        let camera = format!("camera {{ {kind} location 0.5 look_at <1, 0, 2> }}");
        std::fs::write(&scene, format!("{camera} {room}")).unwrap();
        assert_alike(Path::new(kind), [povray(&scene), render(&scene, RAY)], 32.0);
    }
}

#[test]
#[ignore = "needs povray and povray-examples"]
fn some_of_pov_rays_examples_are_within_28_db() {
    for name in ["objects/superel1", "lights/arealit1", "textures/patterns/hexagon"] {
        let scene = Path::new(EXAMPLES).join(name).with_extension("pov");
        assert_alike(&scene, [povray(&scene), render(&scene, RAY)], 28.0);
    }
}

#[test]
fn radiosity_bounces_as_often_and_as_brightly_as_it_says() {
    let folder = tempfile::tempdir().unwrap();
    let scene = folder.path().join("a.pov");
    let text = "#version 3.7; global_settings { radiosity { recursion_limit 1 brightness 1.5 } }
        camera {} sphere { 0, 1 pigment { rgb 1 } finish { emission 0.2 diffuse 0.5 } }";
    std::fs::write(&scene, format!("// File_Gamma=1\n{text}")).unwrap();
    let picture = render(&scene, "--size 16x12 --spp 16");
    let mean = picture.iter().map(|&byte| f64::from(byte)).sum::<f64>() / picture.len() as f64;
    assert!((mean - 255.0 * 0.2 * (1.0 + 0.5 * 1.5)).abs() < 2.0, "{mean}");
}

#[test]
fn photons_alone_give_ray_modes_ambient_light_and_shadows() {
    let folder = tempfile::tempdir().unwrap();
    let scene = folder.path().join("a.pov");
    let text = "global_settings { photons { count 1 } } camera {} light_source { -0.9 * z, 0.5 }
        sphere { 0, 1 pigment { rgb 1 } }
        #for (I, 1, 80) sphere { <I / 1000, 0, -0.5>, 0.2 no_shadow } #end";
    std::fs::write(&scene, text).unwrap();
    let pictures = [RAY, "--size 128x96 --spp 1"].map(|flags| render(&scene, flags));
    assert_alike(&scene, pictures, 45.0);
}

#[test]
fn the_preview_agrees_with_ray_mode_on_patterns_and_the_sky() {
    let scene = own("patterns.pov");
    assert_alike(
        &scene,
        [
            render(&scene, "--mode preview --size 128x96"),
            render(&scene, "--mode ray --size 128x96 --spp 4"),
        ],
        30.0,
    );
}

#[test]
fn the_preview_agrees_with_ray_mode_on_tori_and_quadrics() {
    let scene = own("curved.pov");
    let modes = ["--mode preview --size 128x96", "--mode ray --size 128x96 --spp 4"];
    assert_alike(&scene, modes.map(|mode| render(&scene, mode)), 28.0);
}

#[test]
fn our_exports_read_back_as_the_same_picture() {
    let folder = tempfile::tempdir().unwrap();
    let (scene, export) = (Path::new("bundled:pearls.scene"), folder.path().join("a.pov"));
    succeed(scenelens().arg("convert").arg(scene).arg("-o").arg(&export));
    assert_alike(scene, [render(scene, RAY), render(&export, RAY)], 32.0);
}

#[test]
#[ignore = "needs the corpus"]
fn the_corpus_media_and_density_file_are_within_32_db() {
    for name in ["pov-media", "pov-density-file"] {
        let scene = crate::common::corpus("wild").join(name).with_extension("pov");
        let theirs = image::open(scene.with_extension("png")).unwrap().into_rgb8();
        assert_alike(&scene, [theirs, render(&scene, RAY)], 32.0);
    }
}
