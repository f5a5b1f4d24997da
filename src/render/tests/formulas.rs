//! Radiance's patterns, textures and mixtures, which are formulas of the point.

use super::*;

/// The colour of the point (x, y, 0) of a floor of the material `m`, under an ambient light of 1.
fn floor_color(modifiers: &str, x: f64, y: f64) -> Vec3 {
    let text = format!("{modifiers}\nm ring floor 0 0 8 0 0 0 0 0 1 0 20\n");
    let loaded =
        formats::load_bytes(Path::new("a.rad"), text.as_bytes(), &Default::default()).unwrap();
    assert!(loaded.warnings.is_empty(), "{:?}", loaded.warnings);
    let shot = Shot::of(loaded.scene, Mode::Ray).aimed([x, y, 1.0], [x, y, 0.0]);
    let lit = shot.with(|settings| {
        (settings.look.ambient, settings.look.lights) = (Vec3::ONE, Arc::default());
        settings.look.background = Vec3::Z;
    });
    lit.mean(1)
}

#[test]
fn patterns_multiply_the_colour_at_the_point_in_their_own_spaces() {
    let modifiers = "void brightfunc a 6 frac(Px)*A1 . -s 4 -rz 90 0 1 .8
        a colorfunc b 4 1 tri(Px,1) if(Nz,Py/4,0) . 0 0
        b plastic m 0 0 5 1 1 .5 0 0";
    // The first pattern's x is a quarter of the world's y.
    assert_near(floor_color(modifiers, 1.75, 2.0), [0.4, 0.4 * 0.25, 0.4 * 0.5 * 0.5], 2e-3);
}

#[test]
fn a_mixture_blends_two_materials_with_their_patterns_and_void_is_a_hole() {
    let parts =
        "void plastic r 0 0 5 1 0 0 0 0\nvoid brightfunc p 2 Py . 0 0\np plastic g 0 0 5 0 1 0 0 0";
    let mixture = |back| format!("{parts}\nvoid mixfunc m 4 r {back} Px . 0 0");
    assert_near(floor_color(&mixture("g"), 0.25, 0.4), [0.25, 0.75 * 0.4, 0.0], 2e-3);
    assert_near(floor_color(&mixture("g"), 3.0, 0.4), Vec3::X, 2e-3);
    assert_near(floor_color(&mixture("void"), -3.0, 0.4), Vec3::Z, 2e-3);
}

#[test]
fn a_texture_tilts_the_normal() {
    let text = "void texfunc t 6 Px 0 0 . -rz 90 0 0\nt plastic m 0 0 5 1 1 1 0 0\nm ring r 0 0 8 0 0 0 0 0 1 0 9";
    let scene = formats::load_bytes(Path::new("a.rad"), text.as_bytes(), &Default::default())
        .unwrap()
        .scene;
    let shot =
        Shot::of(scene, Mode::Ray).aimed([2.0, 0.75, 1.0], [2.0, 0.75, 0.0]).with(|settings| {
            let from_y = crate::scene::LightShape::Directional(DVec3::new(0.0, -0.8, -0.6));
            settings.look.lights =
                Arc::new(vec![crate::scene::Light::new(from_y, Vec3::ONE, None)]);
            settings.look.ambient = Vec3::ZERO;
        });
    // The normal is (0, 0.6, 0.8).
    assert_grey(shot.mean(1), 0.96, 2e-3);
}
