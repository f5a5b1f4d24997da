//! Each texture's effect, measured on square swatches that face the camera.

use std::sync::Arc;
use std::time::Duration;

use glam::{DVec3, Vec2, Vec3};

use crate::formats;
use crate::gpu::Gpu;
use crate::render::gpu_scene::GpuScene;
use crate::render::shaders::Flag;
use crate::render::{Mode, Renderer, Settings};
use crate::scene::{Camera, Projection};

/// A swatch runs from 0 to `UNITS` in x and y, and is `PIXELS` wide.
const UNITS: usize = 4;
const PIXELS: usize = 32;
/// The swatches' own colour.
const GREY: f32 = 0.4;

const TINTS: [&str; 11] = [
    "checkers surface red mono 1 mono 0 0 0",
    "blotch 0.4 surface matte red",
    "marble",
    "fbm 0.1 0.8 0.5 2 0.3 4",
    "wood",
    "bozo 0.5",
    "spotted",
    "agate",
    "granite",
    "gradient 0 1 0 0",
    "imagemap 0 0 1 2 quarters.png",
];
const BENDS: [&str; 8] = [
    "bump 0.5",
    "fbmbump 0 0.5 2 4",
    "round 0.5",
    "ripples 2 0 1",
    "waves 2 0 1",
    "dents 1",
    "wrinkles 0.5",
    "bump3 0.3",
];
const OTHERS: [&str; 10] = [
    "gloss 1",
    "",
    "bump 0",
    "spotted scale 8",
    "fbm 0.75 0 0.5 2 0 4",
    "gradient 0 1 0 0 blues.map",
    "gradient 0 1 0 0 scale 0.25",
    "gradient 0 1 0 0 gradient 0 0 1 0",
    "imagemap 0 1 1 2 quarters.png",
    "gradient 0.5 1 0 0",
];

#[derive(Clone, Copy)]
struct Sample {
    at: Vec2,
    /// What is reflected of the ambient light.
    color: Vec3,
    /// Between the normal and a light that comes in at 45 degrees.
    cosine: f32,
}

/// Every swatch is in one scene, so that one shader serves all the tests.
fn render(mode: Mode) -> Vec<Vec<Sample>> {
    let folder = tempfile::tempdir().unwrap();
    let quarters = [255, 0, 0, 0, 255, 0, 0, 0, 255, 255, 255, 255];
    let quarters = image::RgbImage::from_raw(2, 2, quarters.to_vec()).unwrap();
    quarters.save(folder.path().join("quarters.png")).unwrap();
    std::fs::write(folder.path().join("blues.map"), "0 0 0\n0 0 1").unwrap();
    let mut text = format!(
        "background black light directional -1 0 -1 surface mono {GREY} mono 1 mono 0 0 0\n"
    );
    for (i, texture) in all().enumerate() {
        text += &format!(
            "polygon transform translate ({i} * {UNITS}) 0 0 texture local {texture}
             data 4  0 0 0  {UNITS} 0 0  {UNITS} {UNITS} 0  0 {UNITS} 0\n"
        );
    }
    let path = folder.path().join("a.scn");
    let scene = formats::load_bytes(&path, text.as_bytes(), &Default::default()).unwrap().scene;
    let (width, middle) = (all().count() * PIXELS, scene.bounds.center());
    let mut settings =
        Settings { mode, size: [width as u32, PIXELS as u32], ..Settings::for_scene(&scene) };
    // So near, and aimed so far, that the depth fall-off is nothing.
    settings.camera = Camera::new(middle + 0.1 * DVec3::Z, middle - 1e3 * DVec3::Z, DVec3::Y, 45.0);
    settings.camera.projection = Projection::Orthographic { height: UNITS as f64 };
    settings.sampling.count = Some(1);
    let mut renderer = Renderer::new(Gpu::shared(), Arc::new(scene), settings.clone());
    let [dim, bright] = [1.0, 2.0].map(|ambient| {
        settings.look.ambient = Vec3::splat(ambient);
        renderer.configure(settings.clone());
        while renderer.step(Duration::from_secs(1), 1).unwrap().spp < 1 {}
        renderer.fetch(Renderer::picture).unwrap().pixels
    });
    let sample = |swatch: usize, x: usize, y: usize| {
        let index = (PIXELS - 1 - y) * width + swatch * PIXELS + x;
        let [dim, bright] = [dim[index], bright[index]].map(|rgba| Vec3::from_slice(&rgba));
        let at = (Vec2::new(x as f32, y as f32) + 0.5) * UNITS as f32 / PIXELS as f32;
        let color = bright - dim;
        Sample { at, color, cosine: dim.element_sum() / color.element_sum() - 1.0 }
    };
    let swatch = |i| (0..PIXELS * PIXELS).map(|p| sample(i, p % PIXELS, p / PIXELS)).collect();
    (0..all().count()).map(swatch).collect()
}

fn all() -> impl Iterator<Item = &'static str> {
    TINTS.into_iter().chain(BENDS).chain(OTHERS)
}

/// A texture's swatch in ray mode.
fn swatch(texture: &str) -> &'static [Sample] {
    static SWATCHES: std::sync::OnceLock<Vec<Vec<Sample>>> = std::sync::OnceLock::new();
    let index = all().position(|known| known == texture).unwrap();
    &SWATCHES.get_or_init(|| render(Mode::Ray))[index]
}

fn mean(samples: &[Sample], of: impl Fn(&Sample) -> f32) -> f32 {
    samples.iter().map(of).sum::<f32>() / samples.len() as f32
}

/// The standard deviations of the colour's green and of the cosine.
fn spreads(texture: &str) -> [f32; 2] {
    let lit: Vec<Sample> = swatch(texture).iter().copied().filter(|s| s.color.x > 0.02).collect();
    let measures: [fn(&Sample) -> f32; 2] = [|s| s.color.y, |s| s.cosine];
    measures.map(|of| {
        let middle = mean(&lit, of);
        mean(&lit, |s| (of(s) - middle).powi(2)).sqrt()
    })
}

#[track_caller]
fn assert_colors(texture: &str, expected: impl Fn(Vec2) -> Vec3) {
    for Sample { at, color, .. } in swatch(texture) {
        assert!(color.abs_diff_eq(expected(*at), 0.01), "{texture} at {at}: {color}");
    }
}

#[test]
fn colour_patterns_vary_the_colour_and_leave_the_normal() {
    for texture in TINTS {
        let [color, cosine] = spreads(texture);
        assert!(color > 0.03 && cosine < 0.005, "{texture}: {color} {cosine}");
    }
}

#[test]
fn bumps_vary_the_normal_and_leave_the_colour() {
    for texture in BENDS {
        let [color, cosine] = spreads(texture);
        assert!(color < 0.002 && cosine > 0.03, "{texture}: {color} {cosine}");
    }
    assert!(spreads("bump 0").iter().all(|&spread| spread < 0.002));
}

#[test]
fn no_two_textures_look_alike() {
    let apart = |a: &Sample, b: &Sample| {
        (a.color * (1.0 + a.cosine)).distance(b.color * (1.0 + b.cosine)) > 0.01
    };
    let twenty: Vec<_> = all().take(20).collect();
    for (i, a) in twenty.iter().enumerate() {
        for b in &twenty[..i] {
            let count = swatch(a).iter().zip(swatch(b)).filter(|(a, b)| apart(a, b)).count();
            assert!(count > PIXELS * PIXELS / 4, "{a} and {b}");
        }
    }
}

#[test]
fn checkers_are_clean_on_a_plane_between_two_layers_of_cubes() {
    // The cubes just under the plane z = 0 have z = -1.
    let odd = |at: Vec2| (at.floor().element_sum() as i32 - 1) % 2 != 0;
    assert_colors(TINTS[0], |at| if odd(at) { Vec3::X } else { Vec3::splat(GREY) });
}

#[test]
fn a_pattern_multiplies_the_colour_by_twice_its_value() {
    let tinted = |value: f32| Vec3::splat(2.0 * GREY * value);
    assert_colors("", |_| tinted(0.5));
    assert_colors("fbm 0.75 0 0.5 2 0 4", |_| tinted(0.75));
    assert_colors("gradient 0 1 0 0", |at| tinted(at.x.fract()));
    assert_colors("gradient 0 1 0 0 scale 0.25", |at| tinted(at.x / 4.0));
    assert_colors("gradient 0 1 0 0 blues.map", |at| tinted(at.x.fract()) * Vec3::Z);
    assert_colors("gradient 0 1 0 0 gradient 0 0 1 0", |at| {
        tinted(2.0 * at.x.fract() * at.y.fract()).min(Vec3::ONE)
    });
}

#[test]
fn turbulence_stirs_a_pattern() {
    let moved =
        mean(swatch("gradient 0.5 1 0 0"), |s| (s.color.x - 2.0 * GREY * s.at.x.fract()).abs());
    assert!(moved > 0.05, "{moved}");
}

#[test]
fn noise_keeps_the_mean_colour() {
    for texture in ["spotted scale 8", "granite"] {
        assert!((mean(swatch(texture), |s| s.color.x) - GREY).abs() < 0.03, "{texture}");
    }
}

#[test]
fn bozo_is_white_green_blue_and_red() {
    let colors = [Vec3::ONE, Vec3::Y, Vec3::Z, Vec3::X].map(|hue| (hue + 1.0) * GREY);
    let count =
        |color| swatch("bozo 0.5").iter().filter(|s| s.color.abs_diff_eq(color, 0.01)).count();
    assert_eq!(colors.map(count).iter().sum::<usize>(), PIXELS * PIXELS);
    assert!(colors.map(count).iter().all(|&count| count > 0));
}

#[test]
fn an_image_is_mirrored_and_blended_on_each_unit_square_or_on_one() {
    let quarter = |at: Vec2| {
        let (top, bottom) =
            (Vec3::Y.lerp(Vec3::X, at.x.fract()), Vec3::ONE.lerp(Vec3::Z, at.x.fract()));
        bottom.lerp(top, at.y.fract())
    };
    assert_colors("imagemap 0 0 1 2 quarters.png", quarter);
    let once = |at: Vec2| if at.max_element() < 1.0 { quarter(at) } else { Vec3::splat(GREY) };
    assert_colors("imagemap 0 1 1 2 quarters.png", once);
}

#[test]
fn gloss_takes_from_the_diffuse_term_what_noise_says() {
    for (gloss, noise) in swatch("gloss 1").iter().zip(swatch("spotted")) {
        assert!((gloss.color.x + noise.color.x / 2.0 - GREY).abs() < 0.01);
    }
}

#[test]
fn gloss_makes_a_mirror_only_while_reflections_are_on() {
    let text = b"surface matte red gloss 1 sphere 0 0 0 1";
    let scene = formats::load_bytes("a.scn".as_ref(), text, &Default::default()).unwrap().scene;
    let (gpu, mut settings) = (Gpu::shared(), Settings::for_scene(&scene));
    let mut gpu_scene = GpuScene::new(gpu, Arc::new(scene)).unwrap();
    for reflections in [true, false] {
        settings.terms.reflections = reflections;
        gpu_scene.update(gpu, &settings).unwrap();
        assert_eq!(gpu_scene.shading.flags.has(Flag::Mirrors), reflections);
    }
}

#[test]
fn the_preview_shows_the_same_textures() {
    for (texture, preview) in all().zip(render(Mode::Preview)) {
        let pairs = swatch(texture).iter().zip(&preview);
        let unlike = pairs.filter(|(a, b)| {
            a.color.distance(b.color) > 0.02 || (a.cosine - b.cosine).abs() > 0.05
        });
        // Along the edge between its two triangles, the preview shades off the pixel's centre.
        assert!(unlike.count() <= PIXELS + PIXELS / 2, "{texture}");
    }
}
