//! How classic scenes behave under light transport: the rules of `docs/rendering.md`.

use super::*;

/// The origin of a floor, seen from a slant.
fn floor_shot(before: &str, after: &str, mode: Mode) -> Shot {
    Shot::new(&format!("{before}\n{}\n{after}", floor(0.0, 1000.0)), mode)
        .aimed([0.0, 0.5, 0.5], [0.0; 3])
}

const LAMP: &str = "pointlight 0 4 3  1 1 1 1  diffuse 1 1 1 0.5";

#[test]
fn a_format_light_is_as_bright_in_every_mode() {
    for mode in [Mode::Ray, Mode::Path, Mode::Mlt] {
        assert_grey(floor_shot(LAMP, "", mode).mean(64), 0.5 * 0.8, 0.002);
    }
}

#[test]
fn a_format_light_keeps_its_highlight_and_its_fall_off() {
    let text = "pointlight 0 4 -3  1 1 1 1  diffspec 1 1 1 0.5 0.25 0 10 1";
    let shot = floor_shot(text, "", Mode::Path)
        .with(|s| Arc::make_mut(&mut s.look.lights)[0].falloff = Vec3::new(1.0, 0.2, 0.08));
    let aligned = (0.8 + 0.6) / 2_f32.sqrt();
    assert_grey(shot.mean(16), (0.5 * 0.8 + 0.25 * aligned.powi(10)) / 4.0, 0.001);
}

#[test]
fn a_format_light_is_never_seen() {
    let shot = floor_shot(LAMP, "", Mode::Path).seen_from([0.0, 1.0, 3.0], [0.0, 4.0, 3.0], 20.0);
    assert_grey(shot.mean(16), 0.0, 0.0);
}

#[test]
fn hundreds_of_format_lights_add_up() {
    let lights = "pointlight 0 4 3  1 1 1 0.004  pointlight 0 9 0  1 1 1 0.001\n".repeat(150);
    for mode in [Mode::Ray, Mode::Path] {
        assert_grey(floor_shot(&lights, "", mode).mean(64), 150.0 * (0.004 * 0.8 + 0.001), 0.005);
    }
}

#[test]
fn a_shape_outside_a_lights_scope_is_dark_yet_blocks_it() {
    let outside = floor_shot("", "pointlight 0 4 3  1 1 1 1", Mode::Path);
    assert_grey(outside.mean(16), 0.0, 0.0);
    let blocked = floor_shot(&format!("sphere 0 2 1.5 0.1 {LAMP}"), "", Mode::Path);
    assert_grey(blocked.with(|s| s.max_depth = Some(2)).mean(16), 0.0, 0.0);
}

#[test]
fn a_surface_that_receives_no_shadows_is_lit_behind_a_blocker() {
    let shot = floor_shot(LAMP, "sphere 0 2 1.5 0.1", Mode::Path)
        .with_materials(|m| m.classic.receives_shadows = false);
    assert_grey(shot.with(|s| s.max_depth = Some(2)).mean(16), 0.4, 0.001);
}

#[test]
fn glass_dims_a_format_lights_shadow_ray_at_each_surface() {
    for mode in [Mode::Ray, Mode::Path] {
        let shot = floor_shot(LAMP, "diffspec 1 0.5 0 0 0 0.9 1 1.5 sphere 0 2 1.5 0.3", mode);
        let expected = 0.4 * Vec3::new(0.9, 0.45, 0.0).powf(2.0);
        assert_near(shot.with(|s| s.max_depth = Some(2)).mean(16), expected, 0.001);
    }
}

/// A ball of radiance L whose angular radius is a gives an irradiance of L π sin² a.
#[test]
fn a_ball_lights_a_floor_by_its_solid_angle() {
    for mode in [Mode::Path, Mode::Mlt] {
        let shot = floor_shot("diffuse 1 1 1 0.5", "emissive 1 1 1 100 sphere 0 5 0 0.5", mode);
        assert_grey(shot.mean(64), 0.5 * 100.0 * 0.01, 0.003);
    }
}

#[test]
fn an_emitters_light_gets_through_glass_only_by_refraction() {
    let text = "diffspec 1 1 1 0 0 1 1 1 sphere 0 5 0 3.5  emissive 1 1 1 1 sphere 0 5 0 3";
    let shot = floor_shot("diffuse 1 1 1 0.5", text, Mode::Path);
    assert_grey(shot.mean(256), 0.5 * 0.36, 0.003);
    assert_grey(shot.with(|s| s.max_depth = Some(2)).mean(16), 0.0, 0.0);
}

/// At normal incidence an index of 1.5 reflects (0.5 / 2.5)² of the light.
#[test]
fn glass_splits_light_by_fresnel() {
    let text = format!(
        "diffspec 1 1 1 0 0 1 1 1.5 {} emissive 1 1 1 1 {}",
        floor(0.0, 9.0),
        floor(2.0, 9.0)
    );
    assert_grey(
        Shot::new(&text, Mode::Path).aimed([0.0, 1.0, 0.0], [0.0; 3]).mean(256),
        0.04,
        0.001,
    );
}

#[test]
fn a_highlight_becomes_a_lobe_of_its_energy_unless_there_is_a_mirror() {
    let shot = |mirror| {
        floor_shot("ambient 1 1 1 1 diffspec 1 1 1 0 0.6 0 10 1", "", Mode::Path)
            .with_materials(|m| m.mirror = Vec3::splat(mirror))
            .with(|s| s.look.background = Vec3::ONE)
    };
    assert_grey(shot(0.0).mean(256), 2.0 * 0.6 / 12.0, 0.002);
    assert_grey(shot(0.3).mean(16), 0.3, 0.001);
}

#[test]
fn ambient_light_counts_as_far_as_the_sky_is_open() {
    let under = |ball: &str| floor_shot("ambient 1 1 1 0.8 diffuse 1 1 1 0.5", ball, Mode::Path);
    assert_grey(under("").mean(16), 0.4, 1e-4);
    assert_grey(under("diffuse 0 0 0 0 sphere 0 5 0 3").mean(256), 0.4 * (1.0 - 0.36), 0.003);
    assert_grey(under("diffspec 1 1 1 0 0 1 1 1 sphere 0 5 0 3").mean(64), 0.4, 0.003);
    assert_grey(under("sphere 0 0 0 3").mean(16), 0.0, 0.0);
}

#[test]
fn ambient_light_shows_on_a_surface_with_no_diffuse_colour() {
    let shot =
        floor_shot("ambient 1 1 1 0.8", "", Mode::Path).with_materials(|m| m.diffuse = Vec3::ZERO);
    assert_grey(shot.mean(16), 0.8, 1e-4);
}

#[test]
fn the_background_shows_in_mirrors_and_lights_nothing() {
    let shot = |material| {
        floor_shot(
            &format!("background 1 1 1 1 pointlight 0 -1 0 1 1 1 1 {material}"),
            "",
            Mode::Path,
        )
    };
    assert_grey(shot("diffuse 1 1 1 1").mean(16), 0.0, 0.0);
    assert_grey(shot("diffspec 1 1 1 0 0.7 0 9 1").mean(16), 0.7, 1e-4);
}

#[test]
fn an_environment_replaces_the_background_and_the_ambient_light() {
    for mode in [Mode::Ray, Mode::Path] {
        let shot = floor_shot("background 1 0 0 1 ambient 0 1 0 1 diffuse 1 1 1 0.5", "", mode)
            .with(|s| s.environment = environment(|_, _| 0.6));
        assert_grey(shot.mean(256), 0.3, 0.002);
        assert_grey(shot.aimed([0.0, 1.0, 0.0], [1.0, 2.0, 0.0]).mean(1), 0.6, 1e-4);
    }
}

#[test]
fn without_shadows_an_emitter_shines_through_a_blocker() {
    let text = "diffuse 0 0 0 0 sphere 0 2 0 1  emissive 1 1 1 100 sphere 0 5 0 0.5";
    let shot = floor_shot("diffuse 1 1 1 0.5", text, Mode::Path);
    assert_grey(shot.mean(16), 0.0, 0.0);
    assert_grey(shot.with(|s| s.terms.shadows = false).mean(64), 0.5, 0.003);
}

/// Reconnection changes the measure, so a slip in its Jacobian moves light about the picture.
#[test]
fn metropolis_converges_to_path_tracing_pixel_by_pixel() {
    let text = format!(
        "diffuse 1 0.8 0.6 0.8 {} sphere 0.4 -0.6 0 0.4 emissive 1 1 1 30 sphere -0.7 0.7 0.5 0.1",
        cube()
    );
    let picture = |mode| {
        let shot = Shot::new(&text, mode).seen_from([0.0, 0.0, 0.9], [0.0, -0.3, 0.0], 90.0);
        shot.with(|s| s.size = [6, 6]).picture(if mode == Mode::Mlt { 40_000 } else { 4096 })
    };
    for (chains, plain) in colors(&picture(Mode::Mlt)).zip(colors(&picture(Mode::Path))) {
        assert_grey(chains / plain, 1.0, 0.08);
    }
}
