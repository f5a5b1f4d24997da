//! Real GPUs get other variants of the shaders than a software driver does.

use super::*;

fn assert_variants_agree(name: &str, cases: &[(Mode, u32, f32)]) {
    let scene = formats::load(Path::new(name), &Default::default()).unwrap().scene;
    let hardware = Gpu::like_hardware();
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
