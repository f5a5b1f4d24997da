//! Under uniform light, whatever absorbs nothing cannot be seen.

use super::*;

fn assert_hidden(material: &str, roughness: f32) {
    let text = format!(
        "{material} sphere -1 0 0 1  translate 1 0 0 rotate y 30 scale .6 .6 .6 {}",
        cube()
    );
    for mode in [Mode::Path, Mode::Mlt] {
        let shot = Shot::new(&format!("ambient 1 1 1 1 {text}"), mode)
            .seen_from([0.0, 1.0, 6.0], [0.0; 3], 25.0)
            .with_materials(|m| m.roughness = roughness)
            .with(|s| (s.environment, s.max_depth) = (environment(|_, _| 1.0), Some(64)));
        let picture = shot.picture(2048);
        assert_grey(colors(&picture).sum::<Vec3>() / 256.0, 1.0, 0.01);
        colors(&picture).for_each(|pixel| assert_grey(pixel, 1.0, 0.25));
    }
}

#[test]
fn a_white_furnace_hides_diffuse_shapes() {
    assert_hidden("diffuse 1 1 1 1", 0.0);
}

#[test]
fn a_white_furnace_hides_glossy_shapes() {
    assert_hidden("diffspec 1 1 1 0 1 0 50 1", 0.6);
}

#[test]
fn a_white_furnace_hides_glass_shapes() {
    assert_hidden("diffspec 1 1 1 0 0 1 50 1.5", 0.0);
}

#[test]
fn lobes_that_sum_to_more_than_one_are_scaled_down_together() {
    assert_hidden("diffspec 1 1 1 0.9 0.8 0.7 50 1.5", 0.0);
}

#[test]
fn rough_glass_makes_no_light_and_loses_little() {
    let shot = Shot::new("ambient 1 1 1 1 diffspec 1 1 1 0 0 1 50 1.5 sphere 0 0 0 1", Mode::Path)
        .seen_from([0.0, 0.0, 6.0], [0.0; 3], 12.0)
        .with_materials(|m| m.roughness = 0.3)
        .with(|s| (s.environment, s.max_depth) = (environment(|_, _| 1.0), Some(64)));
    assert_grey(shot.mean(512), 0.98, 0.025);
}

/// Walls that give off 1 and reflect half sum to 1 + 1/2 + 1/4 and so on, a term to a segment.
#[test]
fn a_glowing_room_sums_the_series_of_its_bounces() {
    // In a tree this large, rays are broken off and taken up again.
    let dust =
        (0..27_000).map(|i| [i % 30, i / 30 % 30, i / 900].map(|n| f64::from(n) / 20.0 - 0.7));
    let dust = dust.map(|[x, y, z]| format!("sphere {x} {y} {z} 0.005\n")).collect::<String>();
    let egg = format!("scale 1 2 3 sphere 0 0 0 1 {}", specks());
    for room in [cube(), "sphere 0 0 0 1".to_owned(), egg, cube() + &dust] {
        let shot = Shot::new(&format!("emissive 1 1 1 1 {room}"), Mode::Path)
            .seen_from([0.12, 0.2, 0.3], [0.0; 3], 90.0)
            .with_materials(|m| m.diffuse = Vec3::splat(0.5));
        let mut renderer = shot.renderer();
        for (depth, expected) in [(1, 1.0), (2, 1.5), (3, 1.75), (20, 2.0)] {
            renderer.configure(Settings { max_depth: Some(depth), ..shot.settings.clone() });
            assert_grey(colors(&finish(&mut renderer, 128)).sum::<Vec3>() / 256.0, expected, 0.01);
        }
    }
}
