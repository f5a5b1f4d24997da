//! POV-Ray's media. Each value is worked out by hand, and POV-Ray 3.7 gives it too.

use super::*;

/// A hollow, clear slab from z = 0 to z = 1.
fn slab(media: &str, more: &str) -> String {
    format!(
        "box {{ <-1, -1, 0>, 1 hollow pigment {{ rgbt 1 }} interior {{ media {{ {media} }} }} {more} }}\n"
    )
}

const WALL: &str = "plane { z, 2 hollow pigment { rgb 1 } finish { diffuse 1 ambient 0 } }\n";

/// What a ray along the z axis sees from z = -5.
fn seen(objects: &str, mode: Mode) -> Vec3 {
    let camera = "camera { location -5 * z look_at 0 angle 0.01 }";
    let text = format!("#version 3.7;\nglobal_settings {{ assumed_gamma 1 }}\n{camera}\n{objects}");
    Shot::new(&text, mode).mean(if mode == Mode::Ray { 4 } else { 64 })
}

#[test]
fn a_slab_glows_by_the_integral_of_its_density_and_dims_its_own_light() {
    let ramp = "density { gradient z color_map { [0 rgb 0] [1 rgb <1, 0.5, 0>] } }";
    let dimmed = [1.0, 1.0 - (-1_f32).exp(), (1.0 - (-3_f32).exp()) / 3.0];
    for mode in [Mode::Ray, Mode::Path] {
        assert_near(seen(&slab("emission 1 absorption <0, 1, 3>", ""), mode), dimmed, 2e-3);
        assert_near(
            seen(&slab(&format!("emission 1 {ramp}"), "scale 2"), mode),
            [1.0, 0.5, 0.0],
            0.02,
        );
        // Two densities multiply, and two media add.
        let both = format!("emission 1 {ramp} {ramp} }} media {{ emission 0.1");
        assert_near(seen(&slab(&both, ""), mode), [0.4333, 0.1833, 0.1], 0.01);
    }
}

#[test]
fn media_add_in_hollow_objects_and_stay_out_of_solid_ones() {
    let inner = "box { <-0.5, -0.5, 0.25>, <0.5, 0.5, 0.75> pigment { rgbt 1 }";
    let outer = slab("emission 0.1", "");
    for (objects, expected) in [
        (slab("emission 0.1", "hollow off"), 0.0),
        (format!("{outer}{inner} }}"), 0.05),
        (format!("{outer}{inner} hollow }}"), 0.1),
        (format!("{outer}{}", slab("emission 0.2", "scale 0.5 translate 0.25 * z")), 0.2),
        (format!("{outer}{WALL}media {{ emission 0.1 }}"), 0.8),
        // The camera is in this one, which ends at z = 1.
        (slab("emission 0.1", "translate -z scale 9 translate z"), 0.6),
    ] {
        assert_grey(seen(&objects, Mode::Ray), expected, 2e-3);
    }
}

#[test]
fn an_objects_media_cast_shadows_and_the_atmosphere_only_when_a_light_asks() {
    let lit = |media: &str, light| format!("{media}{WALL}light_source {{ -z rgb 1 {light} }}");
    for mode in [Mode::Ray, Mode::Path] {
        for (objects, optical_depth) in [
            (lit(&slab("absorption 0.5", ""), ""), 1.0),
            (lit(&slab("absorption 1 density { gradient z }", ""), ""), 1.0),
            (lit(&slab("absorption 0.5", "no_shadow"), ""), 0.5),
            (lit("media { absorption 0.1 }", ""), 0.7),
            (lit("media { absorption 0.1 }", "media_attenuation on"), 1.0),
        ] {
            assert_grey(seen(&objects, mode), f32::exp(-optical_depth), 0.01);
        }
    }
}

#[test]
fn each_type_of_scattering_has_pov_rays_strength() {
    let from_30_degrees = "light_source { <0.5, 0, 0.866> * 1e4 rgb 1 }";
    for (kind, expected) in [(1, 0.1), (2, 0.3557), (3, 0.3191), (4, 0.1399), (5, 0.3152)] {
        let media = format!("scattering {{ {kind}, 0.1 eccentricity 0.5 extinction 0 }}");
        assert_grey(seen(&(slab(&media, "") + from_30_degrees), Mode::Ray), expected, 2e-3);
    }
}

#[test]
fn light_is_dimmed_on_its_way_to_a_particle_and_from_it() {
    let lit = |light| {
        slab("scattering { 1, 0.5 }", "")
            + &format!("light_source {{ <1e4, 0, 0.5> rgb 1 {light} }}")
    };
    let once = (-0.5_f32).exp() * (1.0 - (-0.5_f32).exp());
    assert_grey(seen(&lit(""), Mode::Ray), once, 2e-3);
    assert_grey(seen(&lit("media_interaction off"), Mode::Ray), 0.0, 1e-6);
    // A path of two segments scatters once.
    let text =
        format!("#version 3.7; camera {{ location -5 * z look_at 0 angle 0.01 }} {}", lit(""));
    assert_grey(Shot::new(&text, Mode::Path).with(|s| s.max_depth = Some(2)).mean(64), once, 0.01);
}
