//! Light in media, through transparent closures, and in solids that lie in one another.

use glam::{DAffine3, UVec3};

use super::*;
use crate::scene::closure::{Closure, Lobe, Microfacets};
use crate::scene::{Density, DensityGrid, Medium, Phase};

/// Shapes after `solid(n)` in Heckbert text get the `n`th of these materials, counted from 1.
fn shot(text: &str, materials: &[Material], mode: Mode) -> Shot {
    Shot::new(text, mode).with_materials(|m| {
        if m.diffuse.x > 1.5 {
            *m = materials[m.diffuse.x as usize - 2].clone();
        }
    })
}

fn solid(number: u32) -> String {
    format!("diffuse 1 1 1 {} ", number + 1)
}

fn filled(lobe: Lobe, interior: Option<Medium>) -> Material {
    Material { interior, ..Material::default() }.with_closures(vec![Closure::new(lobe, 1.0)])
}

fn glass(ior: f32) -> Lobe {
    let (reflectance, transmittance) = (1.0.into(), 1.0.into());
    Lobe::Dielectric {
        facets: Microfacets::smooth(),
        ior,
        outside: None,
        reflectance,
        transmittance,
    }
}

/// Two cells, with densities 0.5 and 1.5, fill the cube from -1 to 1. Their mean along y is 1.
fn two_cells(medium: Medium) -> Medium {
    let grid = Arc::new(DensityGrid { size: UVec3::new(1, 2, 1), values: vec![0.5, 1.5] });
    let to_world =
        DAffine3::from_translation(DVec3::NEG_ONE) * DAffine3::from_scale(DVec3::splat(2.0));
    Medium { density: Density::Grid { grid, to_world }, ..medium }
}

fn in_furnace(shot: Shot, depth: u32) -> Shot {
    shot.with(|s| (s.environment, s.max_depth) = (environment(|_, _| 1.0), Some(depth)))
}

const COLORED: Vec3 = Vec3::new(0.1, 0.4, 0.9);

#[test]
fn a_medium_dims_by_the_beer_lambert_law_and_its_boundary_costs_no_depth() {
    for albedo in [Vec3::ZERO, Vec3::ONE] {
        let even = Medium::even(COLORED, albedo);
        for medium in [even.clone(), two_cells(even)] {
            let materials = [filled(Lobe::Transparent, Some(medium))];
            let shot = shot(&(solid(1) + &cube()), &materials, Mode::Path);
            let seen = in_furnace(shot.aimed([0.0, 5.0, 0.001], [0.0; 3]), 1).mean(128);
            assert_near(seen, (-2.0 * COLORED).exp(), 0.008);
        }
    }
}

#[test]
fn a_white_furnace_hides_media_that_absorb_nothing() {
    let fog =
        Medium { phase: Phase::HenyeyGreenstein(0.5), ..Medium::even(2.0 * COLORED, Vec3::ONE) };
    let materials = [
        filled(Lobe::Transparent, Some(two_cells(fog.clone()))),
        filled(glass(1.3), Some(Medium { phase: Phase::Rayleigh, ..fog })),
    ];
    let text = format!("ambient 1 1 1 1 {} {} {} sphere 0.8 0 0.8 1", solid(1), cube(), solid(2));
    for mode in [Mode::Path, Mode::Mlt] {
        let shot = shot(&text, &materials, mode).seen_from([0.0, 1.0, 6.0], [0.3, 0.0, 0.0], 20.0);
        let seen = in_furnace(shot, 100).mean(512);
        assert!(seen.abs_diff_eq(Vec3::ONE, 0.015), "{mode:?}: {seen}");
    }
}

#[test]
fn a_medium_casts_a_shadow() {
    // A lamp 10 above a white floor gives it 1 / 100. The eye looks in under the medium.
    let lamp = "emissive 1 1 1 100 sphere 0 7 0 0.1 diffuse 1 1 1 1";
    let text = format!("{lamp} {} {} {}", floor(-3.0, 9.0), solid(1), cube());
    let even = Medium::even(COLORED, Vec3::ZERO);
    for medium in [even.clone(), two_cells(even)] {
        let shot = shot(&text, &[filled(Lobe::Transparent, Some(medium))], Mode::Path)
            .aimed([0.0, -2.0, 5.0], [0.0, -3.0, 0.0])
            .with(|s| s.max_depth = Some(2));
        assert_near(shot.mean(128) * 100.0, (-2.0 * COLORED).exp(), 0.01);
    }
}

/// The eye and the sun both look down into a deep layer, so light that scatters once at optical
/// depth t keeps exp(-2t). The integral is half the phase function, times the irradiance π.
#[test]
fn single_scattering_follows_the_phase_function() {
    let text = format!("ambient 0 0 0 0 {} {}", solid(1), cube());
    let backwards = |g: f32| (1.0 - g * g) / (1.0 + g).powi(3) / 4.0;
    for (phase, share) in
        [(Phase::HenyeyGreenstein(-0.3), backwards(-0.3)), (Phase::Rayleigh, 0.375)]
    {
        let medium = Medium { phase, ..Medium::even(Vec3::new(4.0, 6.0, 9.0), COLORED) };
        let sun = Shot::new("eyep 0 0 9 light 1 directional 0 1 0 sphere 1 0 0 0", Mode::Path);
        let shot = shot(&text, &[filled(Lobe::Transparent, Some(medium))], Mode::Path)
            .aimed([0.0, 5.0, 0.001], [0.0; 3])
            .with(|s| (s.look.lights, s.max_depth) = (sun.settings.look.lights, Some(2)));
        assert_near(shot.mean(64), COLORED * share / 2.0, 0.004);
    }
}

#[test]
fn a_glowing_medium_shows_its_emission_over_its_extinction() {
    let even = Medium { emission: Vec3::ONE, ..Medium::even(COLORED, Vec3::ZERO) };
    for medium in [even.clone(), two_cells(even)] {
        let materials = [filled(Lobe::Transparent, Some(medium))];
        let shot = shot(&(solid(1) + &cube()), &materials, Mode::Path)
            .aimed([0.0, 5.0, 0.001], [0.0; 3])
            .with(|s| s.look.background = Vec3::ZERO);
        assert_near(shot.mean(128), (1.0 - (-2.0 * COLORED).exp()) / COLORED, 0.02);
    }
}

#[test]
fn a_camera_in_a_medium_sees_out_of_its_boundary() {
    let medium = Some(Medium::even(COLORED, Vec3::ZERO));
    let materials = [filled(Lobe::Transparent, medium.clone())];
    let mut shot =
        shot(&(solid(1) + &cube()), &materials, Mode::Path).aimed([0.0; 3], [0.0, 0.0, 1.0]);
    Arc::make_mut(&mut shot.scene).atmosphere = medium;
    assert_near(in_furnace(shot, 1).mean(1), (-COLORED).exp(), 1e-3);
}

/// Head on, a pile of faces that each reflect R passes 1 / (1 + the sum of R / (1 - R)).
#[test]
fn a_dielectric_reflects_by_its_index_over_that_of_the_one_it_lies_in() {
    let lamp = format!("emissive 1 1 1 1 {}", floor(-3.0, 9.0));
    let text = format!("{lamp} {} {} {} scale .5 .5 .5 {}", solid(1), cube(), solid(2), cube());
    let odds = |eta: f32| (eta - 1.0).powi(2) / (4.0 * eta);
    for inner in [1.0, 2.0, 3.0] {
        let shot = shot(&text, &[filled(glass(2.0), None), filled(glass(inner), None)], Mode::Path)
            .aimed([0.0, 5.0, 0.001], [0.0; 3])
            .with(|s| (s.look.background, s.max_depth) = (Vec3::ZERO, Some(32)));
        assert_grey(shot.mean(128), 1.0 / (1.0 + 2.0 * odds(2.0) + 2.0 * odds(inner / 2.0)), 0.006);
    }
}

#[test]
fn light_is_sampled_through_a_mask_and_a_thin_sheet() {
    let lamp = "emissive 1 1 1 100 sphere 0 7 0 0.1 diffuse 1 1 1 1";
    let text = format!("{lamp} {} {} {}", floor(-3.0, 9.0), solid(1), floor(0.0, 1.0));
    let only = |lobe| vec![Closure::new(lobe, 1.0)];
    let (facets, reflectance, transmittance) = (Microfacets::smooth(), 1.0.into(), 1.0.into());
    let mask = Closure::mix(only(Lobe::Transparent), only(Lobe::Diffuse), &0.7.into());
    let sheet = only(Lobe::Sheet { facets, ior: 1.5, reflectance, transmittance });
    for (closures, passed) in [(mask, 0.3), (sheet, 0.96 / 1.04)] {
        let shot = shot(&text, &[Material::default().with_closures(closures)], Mode::Path)
            .aimed([0.0, -2.0, 5.0], [0.0, -3.0, 0.0])
            .with(|s| s.max_depth = Some(2));
        assert_grey(shot.mean(16) * 100.0, passed, 0.005);
    }
}

#[test]
fn an_edit_of_a_term_that_stands_for_closures_takes_effect() {
    let mut shot =
        in_furnace(Shot::new(&format!("ambient 1 1 1 1 {}", floor(0.0, 9.0)), Mode::Path), 2)
            .aimed([0.0, 5.0, 1.0], [0.0; 3])
            .with_materials(|m| *m = filled(Lobe::Diffuse, None));
    Arc::make_mut(&mut shot.scene).look = shot.settings.look.clone();
    assert_near(shot.with_materials(|m| m.diffuse = COLORED).mean(16), COLORED, 0.01);
}

#[test]
fn the_camera_sees_through_closures_that_are_hidden_from_it() {
    let shot =
        in_furnace(Shot::new(&format!("ambient 1 1 1 1 {}", floor(0.0, 9.0)), Mode::Path), 2)
            .aimed([0.0, 5.0, 1.0], [0.0; 3])
            .with_materials(|m| {
                *m = Material::default().with_closures(vec![Closure::new(Lobe::Diffuse, 0.0)]);
                m.seen_by.camera = false;
            });
    assert_grey(shot.mean(1), 1.0, 1e-3);
}
