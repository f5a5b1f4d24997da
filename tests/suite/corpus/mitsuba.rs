//! Mitsuba's own scenes against its converged pictures of them.
//!
//! The small scenes meet the bounds for 1,024 samples with a quarter of them.

use super::physics::Score;
use crate::common::corpus;

/// `scene` is the file, and the reference is `name.pfm`.
fn assert_agrees(name: &str, scene: &str, flags: &str, most_error: f64) {
    let folder = corpus("mitsuba");
    let reference = folder.join(format!("{name}.pfm"));
    let Score { error, brightness } = Score::of(&folder.join(scene), &reference, flags, 4);
    println!("{name} {flags}: brightness {brightness:.4}, error {error:.5}");
    assert!((brightness - 1.0).abs() < 0.02 && error < most_error, "{name}: {brightness} {error}");
}

#[test]
#[ignore = "needs the corpus"]
fn each_family_of_materials_and_lights_agrees() {
    for name in ["conductors", "dielectrics", "plastics", "principled", "lights", "mixtures"] {
        assert_agrees(name, &format!("{name}.xml"), "--spp 256", 0.001);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn media_agree_under_both_samplers() {
    for name in ["fog", "smoke", "subsurface"] {
        for mode in ["path", "mlt"] {
            assert_agrees(name, &format!("{name}.xml"), &format!("--mode {mode} --spp 256"), 0.001);
        }
    }
}

/// In the last two, the reference's own noise is more than half of what is allowed.
#[test]
#[ignore = "needs the corpus"]
fn veachs_scenes_agree() {
    for (name, most_error) in [("veach-mis", 0.001), ("veach-ajar", 0.012), ("veach-bidir", 0.012)]
    {
        assert_agrees(name, &format!("{name}/scene.xml"), "--spp 1024", most_error);
    }
}
