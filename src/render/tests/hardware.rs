//! Real GPUs get other variants of the shaders than a software driver does.

use super::*;

const LIKE_A_GPU: &str = "-inline_storage_fetch,-overruns_loops,-serial_stores,+scarce_registers,\
    -few_lanes,-slow_rasterizer";

fn assert_variants_agree(name: &str, cases: &[(Mode, u32, f32)]) {
    let scene = formats::load(Path::new(name), &Default::default()).unwrap().scene;
    let hardware = Gpu::forced(LIKE_A_GPU);
    for &(mode, spp, tolerance) in cases {
        let shot = Shot::of(scene.clone(), mode).with(|s| {
            (s.size, s.finish.denoise) = ([32, 24], mode == Mode::Path);
            s.metropolis.stratification = 0.1;
        });
        let mut renderer = Renderer::new(&hardware, Arc::clone(&shot.scene), shot.settings.clone());
        let mean = colors(&finish(&mut renderer, spp)).sum::<Vec3>() / (32.0 * 24.0);
        assert_grey(mean / shot.mean(spp), 1.0, tolerance);
    }
}

#[test]
fn meshes_and_images_look_the_same_with_a_real_gpus_shaders() {
    let cases = [(Mode::Preview, 1, 0.02), (Mode::Ray, 1, 1e-3), (Mode::Path, 1, 0.01)];
    assert_variants_agree("bundled:still-life.xml", &cases);
}

#[test]
fn emitters_look_the_same_with_a_real_gpus_shaders() {
    assert_variants_agree("bundled:lantern.scene", &[(Mode::Path, 1, 0.01)]);
}

#[test]
fn voxels_and_chains_look_the_same_with_a_real_gpus_shaders() {
    assert_variants_agree("bundled:sponge.scene", &[(Mode::Mlt, 256, 0.08)]);
}

/// They draw the same numbers, so each pixel agrees, and not just the mean.
#[test]
fn the_interleaved_integrator_gives_the_plain_ones_picture() {
    let plain = Gpu::forced("-lockstep_lanes");
    // No tree; a tree whose traversals are broken off; a tree with glass and lights.
    let room = format!("diffuse 1 0.8 0.6 0.7 {} emissive 1 1 1 9 sphere 0 0.6 0 0.2\n", cube());
    let glass = "pointlight 0 0 0.8 1 1 1 1 diffspec 1 1 1 0.2 0.3 0.5 9 1.5 sphere 0 0 0 0.4";
    for more in [String::new(), specks(), specks() + glass] {
        let shot = Shot::new(&(room.clone() + &more), Mode::Path);
        let shot = shot.seen_from([0.0, 0.0, 0.9], [0.0; 3], 90.0);
        let mut reference = Renderer::new(&plain, Arc::clone(&shot.scene), shot.settings.clone());
        let (expected, found) = (finish(&mut reference, 4), shot.picture(4));
        assert!(colors(&expected).any(|color| color.x > 0.05));
        // Rounding may turn a path now and then.
        let pairs = colors(&expected).zip(colors(&found));
        assert!(pairs.filter(|(a, b)| !a.abs_diff_eq(*b, 1e-3)).count() <= 4);
    }
}

#[test]
fn chains_that_are_cloned_for_a_longer_render_keep_the_pictures_brightness() {
    let shot = Shot::new("emissive 1 1 1 0.5 sphere 0 0 0 9", Mode::Mlt).seen_from(
        [0.0; 3],
        [0.0, 0.0, 1.0],
        40.0,
    );
    let shot = shot
        .with(|s| (s.size, s.max_depth, s.metropolis.stratification) = ([64, 64], Some(1), 0.1));
    let mut renderer =
        Renderer::new(&Gpu::forced("-few_lanes"), Arc::clone(&shot.scene), shot.settings);
    finish(&mut renderer, 600);
    assert_eq!(renderer.chains(), 512);
    let picture = finish(&mut renderer, 1400);
    assert!(colors(&picture).all(|color| (color.x - 0.5).abs() < 0.1));
    assert_grey(colors(&picture).sum::<Vec3>() / 4096.0, 0.5, 1e-3);
    assert!(renderer.chains() > 512);
}

#[test]
fn large_shapes_look_the_same_in_the_tree_as_outside_it() {
    let text = format!("diffuse 1 0.8 0.6 0.7 {} emissive 1 1 1 9 sphere 0 0.6 0 0.2\n", cube());
    let row: String =
        (0..70).map(|i| format!("sphere {} -0.3 0 0.02\n", f64::from(i - 35) / 44.0)).collect();
    let shot = Shot::new(&(text + &row), Mode::Path).seen_from([0.0, 0.0, 0.9], [0.0; 3], 90.0);
    let mut inside = Renderer::new(
        &Gpu::forced("-quick_compiler"),
        Arc::clone(&shot.scene),
        shot.settings.clone(),
    );
    let (expected, found) = (finish(&mut inside, 4), shot.picture(4));
    let pairs = colors(&expected).zip(colors(&found));
    assert!(pairs.filter(|(a, b)| !a.abs_diff_eq(*b, 1e-3)).count() <= 4);
}
