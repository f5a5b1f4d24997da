//! From light to bytes, and the lens.

use super::*;
use crate::render::ToneMap;

fn byte(value: f32, tone_map: ToneMap, exposure: f32) -> u8 {
    let shot = Shot::new(&format!("emissive 1 1 1 {value} sphere 0 0 0 1"), Mode::Ray)
        .aimed([0.0, 0.0, 5.0], [0.0; 3])
        .with(|s| (s.finish.tone_map, s.finish.exposure) = (tone_map, exposure));
    let mut renderer = shot.renderer();
    assert_grey(colors(&finish(&mut renderer, 1)).next().unwrap(), value, 1e-6);
    renderer.fetch(Renderer::display).unwrap()[(8, 8)][0]
}

#[test]
fn each_tone_map_gives_its_published_bytes() {
    assert_eq!(byte(0.5, ToneMap::Format, 0.0), 127);
    assert_eq!(byte(0.25, ToneMap::Format, 1.0), 127);
    assert_eq!(byte(7.0, ToneMap::Format, 0.0), 255);
    assert_eq!(byte(0.5, ToneMap::Srgb, 0.0), 188);
    // AgX puts middle grey at about a half, and keeps four stops above it.
    assert!(byte(0.18, ToneMap::Agx, 0.0).abs_diff(127) <= 2);
    assert!(byte(2.88, ToneMap::Agx, 0.0) < 245);
}

#[test]
fn a_transparent_background_has_alpha_zero_in_every_tracer() {
    for mode in [Mode::Ray, Mode::Path, Mode::Mlt] {
        let shot = Shot::new("background 1 0 0 1 emissive 0 1 0 1 sphere 0 0 0 1", mode)
            .seen_from([0.0, 0.0, 5.0], [0.0; 3], 40.0)
            .with(|s| s.transparent = true);
        let picture = shot.picture(16);
        assert_eq!(picture.pixels[0], [0.0; 4]);
        assert_eq!(picture.pixels[8 * 16 + 8][3], 1.0);
    }
}

/// A disc of radius 1/4 stands halfway to the focus of a lens of radius 1, where the rays are
/// spread over a radius of 1/2.
#[test]
fn the_lens_blurs_what_is_out_of_focus_once_it_is_switched_on() {
    let mean = |depth_of_field, focus| {
        Shot::new("emissive 1 1 1 1 scale 1 1 0.001 sphere 0 0 0 0.25", Mode::Path)
            .aimed([0.0, 0.0, 5.0], [0.0; 3])
            .with(|s| {
                (s.depth_of_field, s.camera.aperture, s.camera.focus) = (depth_of_field, 2.0, focus)
            })
            .mean(64)
    };
    assert_grey(mean(true, Some(10.0)), 0.25, 0.005);
    assert_grey(mean(true, None), 1.0, 0.0);
    assert_grey(mean(false, Some(10.0)), 1.0, 0.0);
}

/// A white sheet under an even sky covers the picture's right half. A pixel to the left of its edge
/// gets the integral of the filter's tail, from half a pixel out or from one and a half.
#[test]
fn a_pixel_filter_spreads_an_edge_by_its_profile() {
    let tails =
        [("tent", [0.125, 0.0]), ("gaussian", [0.1587, 0.0013]), ("catmullrom", [0.0807, -0.013])];
    for (mode, (filter, expected)) in
        [Mode::Path, Mode::Mlt].into_iter().flat_map(|mode| tails.map(|tail| (mode, tail)))
    {
        let text = format!(
            "<scene version='3.0.0'><integrator type='path'><boolean name='hide_emitters' value='true'/></integrator>
            <sensor type='perspective'><film type='hdrfilm'><rfilter type='{filter}'/></film></sensor><emitter type='constant'/>
            <shape type='rectangle'><transform name='to_world'><translate x='1'/><scale value='9'/></transform>
            <bsdf type='diffuse'><rgb name='reflectance' value='1'/></bsdf></shape></scene>"
        );
        // A chain's samples are neither stratified nor independent, so it needs more of them.
        let spp = if mode == Mode::Mlt { 16_384 } else { 1024 };
        let picture =
            Shot::new(&text, mode).seen_from([0.0, 0.0, 5.0], [0.0; 3], 20.0).picture(spp);
        for (column, expected) in [(7, expected[0]), (6, expected[1]), (12, 1.0)] {
            let found = colors(&picture).skip(column).step_by(16).sum::<Vec3>() / 16.0;
            assert_grey(found, expected, 0.004 + 0.04 * expected.abs());
        }
    }
}
