use glam::Vec3;

use super::{scene, value};
use crate::formats::tests::leaves;
use crate::scene::{Material, Texture};

fn material(text: &str) -> Material {
    leaves(&scene(text))[0].1.clone()
}

#[test]
fn a_plain_texture_needs_no_procedure() {
    let plain = material("sphere { 0, 1 pigment { rgb <1, 0.5, 0> } finish { phong 0.5 } }");
    assert_eq!((plain.diffuse, plain.highlight), (Vec3::new(0.6, 0.3, 0.0), Vec3::splat(0.5)));
    assert_eq!((plain.shininess, plain.textures.len()), (40.0, 0));
}

#[test]
fn a_filter_covers_as_it_does_in_each_version() {
    for (version, byte) in [(3.7, 64.0), (3.6, 96.0)] {
        let glass = "sphere { 0, 1 pigment { rgbf <0.5, 0.25, 0.1, 0.5> } finish { ambient 1 } }";
        let glass = material(&format!("#version {version}; {glass}"));
        assert_eq!(((255.0 * glass.ambient.x).round(), glass.transmission.y), (byte, 0.125));
    }
}

#[test]
fn members_take_a_texture_only_if_they_have_none() {
    let scene = scene("union { box { 0, 1 } box { 1, 2 pigment { green 1 } } pigment { red 1 } }");
    let reds = Vec::from_iter(leaves(&scene).iter().map(|leaf| leaf.1.diffuse.x));
    assert_eq!(reds, [0.6, 0.0]);
}

#[test]
fn a_pattern_moves_only_with_what_comes_after_it() {
    let moved = material("sphere { 0, 1 translate x pigment { onion } translate y }");
    let [Texture::Procedural(texture)] = &moved.textures[..] else { panic!("{moved:?}") };
    assert_eq!(texture.spaces[0].translation.to_array(), [0.0, -1.0, 0.0]);
}

#[test]
fn patterns_give_pov_rays_numbers() {
    for (pattern, point, expected) in [
        ("gradient <1, 1, 0>", "-0.9, 0.1, 0.2", 0.434),
        ("spiral1 3", "-0.9, 0.1, 0.2", 0.61),
        ("spiral2 3", "-0.9, 0.1, 0.2", 0.41),
        ("quilted", "-0.9, 0.1, 0.2", 0.40),
        ("leopard", "0.95, 0.1, 1.75", 0.40),
        ("radial", "0, 0, 1.01", 0.75),
        ("hexagon", "1.5, 0, 0.866", 2.0),
        ("mandel 50", "-0.8, 0.5, 0", 0.08),
        ("gradient x scallop_wave", "0.3, 0, 0", 0.809),
        ("gradient y warp { spherical }", "1, 0.3, 0.2", 0.591),
        ("gradient y warp { toroidal major_radius 1 }", "1, 0.3, 0.2", 0.74),
        ("gradient x warp { black_hole 0, 1 strength 0.5 }", "0.3, 0, 0", 0.374),
    ] {
        let setup = format!("#declare F = function {{ pattern {{ {pattern} }} }}");
        let found = value(&setup, &format!("F({point})")).x;
        assert!((found - expected).abs() < 0.006, "{pattern}: {found}");
    }
}

#[test]
fn noisy_patterns_have_pov_rays_mean_and_spread() {
    for (pattern, mean, spread) in
        [("bozo", 0.508, 0.123), ("granite", 0.398, 0.163), ("crackle", 0.195, 0.159)]
    {
        let setup = format!(
            "#declare F = function {{ pattern {{ {pattern} }} }} #declare S = seed(1); #declare Sum = 0;
            #for (I, 1, 600) #declare V = F(50 * rand(S), 50 * rand(S), 50 * rand(S));
            #declare Sum = Sum + <V, V * V, 0> / 600; #end"
        );
        let found = value(&setup, "<Sum.x, sqrt(Sum.y - Sum.x * Sum.x), 0>");
        assert!(
            (found.x - mean).abs() < 0.04 && (found.y - spread).abs() < 0.03,
            "{pattern}: {found}"
        );
    }
}

struct Anywhere;

impl crate::scene::texture::Context for Anywhere {
    fn input(&self, _: crate::scene::texture::Input) -> glam::DVec3 {
        glam::DVec3::ONE
    }

    fn image(&self, _: crate::scene::ImageId) -> &crate::scene::Image {
        unreachable!("there are no images")
    }
}

#[test]
fn a_skys_filter_tints_only_from_version_3_7_on() {
    for (version, expected) in [(3.6, 0.5), (3.7, 0.1)] {
        let sky = "sky_sphere { pigment { rgbf <0.2, 0.4, 0.6, 0.5> } }";
        let scene = scene(&format!("#version {version}; {sky}"));
        let sky = &scene.look.materials[scene.conventions.sky.unwrap()];
        let [Texture::Procedural(texture)] = &sky.textures[..] else { panic!("{sky:?}") };
        let graph = &texture.pattern.graph;
        let [_, passed] = graph.evaluate(&Anywhere)[..] else { panic!("{graph:?}") };
        assert!((passed.x - expected).abs() < 1e-6, "{passed}");
    }
}

#[test]
fn a_palette_gives_its_indices() {
    use crate::source::Source;
    // Two pixels, whose indices are 1 and 0.
    let gif =
        b"GIF87a\x02\0\x01\0\x80\0\0\xff\0\0\0\xff\0,\0\0\0\0\x02\0\x01\0\0\x02\x02\x0c\x0a\0;";
    let file = Source::new(0, "a.gif".into(), gif.to_vec());
    let (palette, indices) = crate::formats::pov::looks::indexed(&file).unwrap();
    assert_eq!(palette, [[255, 0, 0], [0, 255, 0]]);
    assert_eq!(image::load_from_memory(&indices.bytes).unwrap().into_luma8().into_raw(), [1, 0]);
}

#[test]
fn a_density_file_has_pov_rays_values_in_any_depth_and_a_short_one_is_refused() {
    use crate::formats::tests::{Folder, assert_says};
    let folder = Folder::with(&[]);
    let load = |cells: &[u8], interpolate: u32| {
        folder.write("grid.df3", [&[0, 2, 0, 1, 0, 2], cells].concat());
        let function = format!(
            "function {{ pattern {{ density_file df3 \"grid.df3\" interpolate {interpolate} }} }}"
        );
        let values = "<F(0.125, 0.5, 0), F(0.875, 0.5, 0.75), F(1.1, 0.5, 0.5)>";
        folder.write(
            "a.pov",
            format!("#declare F = {function}\nlight_source {{ 255 * {values}, 1 }}"),
        );
        folder.load("a.pov").map(|loaded| loaded.scene.look.lights[0].position().unwrap().abs())
    };
    let bytes = [50, 200, 0, 100];
    for (cells, interpolate, expected) in [
        (bytes.to_vec(), 0, [50.0, 100.0, 0.0]),
        (bytes.to_vec(), 1, [87.5, 56.25, 0.0]),
        (bytes.map(|byte| [byte; 2]).concat(), 1, [87.5, 56.25, 0.0]),
        (bytes.map(|byte| [byte; 4]).concat(), 0, [50.0, 100.0, 0.0]),
    ] {
        let found = load(&cells, interpolate).unwrap();
        assert!(found.abs_diff_eq(expected.into(), 0.01), "{found} is not {expected:?}");
    }
    assert_says(&load(&bytes[..3], 0).unwrap_err(), 1, "not a df3 file");
}
