//! Expected numbers are from geometry, or are what Radiance's own programs print.

use glam::{DVec2, DVec3, Vec3};

use super::calc::{Calculator, formula};
use super::sky::gensky;
use super::syntax::Arguments;
use super::view::words;
use crate::formats::tests::{
    Folder, assert_bounds, assert_near, assert_says, clean, faces, leaves, pixel_of, refused,
    warned,
};
use crate::scene::{EmitterKind, LightShape, Lighting, Scattering, Scene};
use crate::source::LoadOptions;

const GREY: &str = "void plastic m 0 0 5 .5 .5 .5 0 0\n";

fn scene(text: &str) -> Scene {
    clean("radiance", &format!("{GREY}{text}"))
}

/// Positive if the faces look outward.
fn volume(scene: &Scene) -> f64 {
    faces(scene).iter().map(|[a, b, c]| a.cross(*b).dot(*c) / 6.0).sum()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found} is not {expected}");
}

#[test]
fn every_surface_has_its_place() {
    for (surface, min, max) in [
        ("sphere s 0 0 4 1 2 3 1", [0.0, 1.0, 2.0], [2.0, 3.0, 4.0]),
        ("bubble s 0 0 4 0 0 0 2", [-2.0; 3], [2.0; 3]),
        ("cylinder s 0 0 7 0 0 0 0 0 3 1", [-1.0, -1.0, 0.0], [1.0, 1.0, 3.0]),
        ("tube s 0 0 7 0 0 0 3 0 0 -1", [0.0, -1.0, -1.0], [3.0, 1.0, 1.0]),
        ("cone s 0 0 8 0 0 0 0 0 1 0 2", [-2.0, -2.0, 0.0], [2.0, 2.0, 1.0]),
        ("cup s 0 0 8 0 0 0 0 0 1 2 1", [-2.0, -2.0, 0.0], [2.0, 2.0, 1.0]),
        ("ring s 0 0 8 0 0 1 0 0 5 1 2", [-2.0, -2.0, 1.0], [2.0, 2.0, 1.0]),
        ("polygon s 0 0 9 0 0 0 1 0 0 0 2 0", [0.0; 3], [1.0, 2.0, 0.0]),
    ] {
        assert_bounds(&scene(&format!("m {surface}")), min, max);
    }
}

#[test]
fn generated_solids_are_closed_and_face_outward() {
    use std::f64::consts::PI;
    let ball = "'sin(PI*s)*cos(2*PI*t)' 'sin(PI*s)*sin(2*PI*t)' 'cos(PI*s)' 60 60";
    for (command, expected, share) in [
        ("genbox m b 1 2 3".to_owned(), 6.0, 1e-9),
        ("genbox m b 1 2 3 -i".into(), -6.0, 1e-9),
        ("genbox m b 1 2 3 | xform -mx -s 2".into(), 48.0, 1e-9),
        ("genbox m b 1 2 3 | xform -I".into(), -6.0, 1e-9),
        // A bevel as deep as it can be leaves an octahedron.
        ("genbox m b 2 2 2 -b 1".into(), 4.0 / 3.0, 1e-9),
        ("genbox m b 2 2 2 -r 1".into(), 4.0 * PI / 3.0, 0.02),
        ("genprism m p 3 0 0 0 1 1 0 -l 0 0 4".into(), 2.0, 1e-9),
        ("genrev m r 'sin(2*PI*t)' '2+cos(2*PI*t)' 64 -s".into(), 4.0 * PI * PI, 0.01),
        (format!("gensurf m g {ball}"), 4.0 * PI / 3.0, 0.01),
    ] {
        assert_close(volume(&scene(&format!("!{command} | xform -t 1 1 1"))), expected, share);
    }
}

#[test]
fn xform_steps_through_arrays_in_order() {
    let made =
        scene("!genbox m b 1 1 1 | xform -t 1 0 0 -a 3 -t 2 0 0 \\\n -a 2 -t 0 5 0 -i 2 -rz 45\n");
    assert_eq!(made.shape_count(), 6);
    assert_bounds(&made, [-6.0, 1.0, 0.0], [0.0, 6.0, 1.0]);
}

#[test]
fn xform_reads_files_from_their_own_folder_and_replaces_modifiers() {
    let folder = Folder::with(&[
        ("main", "void metal gold 0 0 5 1 .8 .2 .9 0\n!xform -m gold -f places parts/a\n"),
        ("places", "# two copies\n-t 0 0 0\n\n-s 2 -t 10 0 0\n"),
        ("parts/a", "!xform -t 0 0 1 b\n"),
        ("parts/b", "nothing sphere s 0 0 4 0 0 0 1\n"),
    ]);
    let loaded = folder.load("main").unwrap();
    assert_eq!((loaded.format.name, &loaded.warnings[..]), ("radiance", &[][..]));
    assert_bounds(&loaded.scene, [-1.0, -2.0, 0.0], [12.0, 2.0, 4.0]);
    assert!(leaves(&loaded.scene).iter().all(|(_, material)| material.name == "gold"));
    assert_eq!(loaded.scene.look.materials.len(), 1);
}

#[test]
fn a_scene_runs_no_program() {
    let folder = Folder::with(&[]);
    let mark = folder.0.path().join("mark");
    for command in [format!("touch {mark:?}"), format!("genbox m b 1 1 1 > {mark:?}")] {
        warned("radiance", &format!("{GREY}!{command}\nm sphere s 0 0 4 0 0 0 1"), 2, "left out");
        assert!(!mark.exists());
    }
}

#[test]
fn endless_commands_meet_a_limit() {
    let folder = Folder::with(&[("a.rad", "!xform a.rad\n")]);
    assert_says(&folder.load("a.rad").err().unwrap(), 1, "levels of included files");
    for (command, words) in [
        ("genbox m b 1 1 1 | xform -a 100000 -a 100000", "copies"),
        ("gensurf m g s t 0 100000 100000", "facets"),
        ("genrev m r 'f(t)' 1 4 -e 'f(x)=f(x)+1'", "nesting in a formula"),
    ] {
        refused("radiance", &format!("{GREY}!{command}"), 2, words);
    }
}

#[test]
fn faults_are_named_at_their_line() {
    refused("radiance", &format!("{GREY}m sphere s 0 0 3 0 0 0"), 2, "takes 4");
    refused("radiance", &format!("{GREY}m spere s 0 0 4 0 0 0 1"), 2, "did you mean `sphere`");
    refused("radiance", "void plastic m 0 0 5\n.5 .5 x 0 0", 2, "found `x`");
    warned("radiance", "\nwood sphere s 0 0 4 0 0 0 1", 2, "`wood` is not defined");
    warned("radiance", &format!("{GREY}!genrev m r 't+' 1 4"), 2, "end of the formula");
}

#[test]
fn formulas_follow_radiances_rules() {
    let mut calculator = Calculator::default();
    calculator.define("{ a {nested} remark } f(n) : if(n - .5, n * f(n - 1), 1); k = 3").unwrap();
    for (text, expected) in [
        ("f(5) + k", 123.0),
        ("-2^2", 4.0),
        ("2^3^2", 512.0),
        ("8/4/2 - 1 - 1e-1", -0.1),
        ("1/0", 0.0),
        ("select(2, 7, 8, 9)", 8.0),
        ("hermite(0, 3, 0, -5, .5)", 2.125),
        ("bspline(0, 6, 0, 0, 0)", 4.0),
    ] {
        assert_close(calculator.value(&formula(text, &[]).unwrap(), &[]).unwrap(), expected, 1e-12);
    }
}

#[test]
fn materials_share_out_light_as_the_manual_says() {
    let material = |definition: &str| {
        let made = clean("radiance", &format!("{definition}\nx ring r 0 0 8 0 0 0 0 0 1 0 1"));
        made.look.materials[0].clone()
    };
    let trans = material("void trans x 0 0 7 1 1 1 .2 0 .5 .25");
    assert_near(trans.transmission.as_dvec3(), [0.1; 3]);
    assert_near((trans.diffuse * trans.translucency).as_dvec3(), [0.3; 3]);
    assert_near((trans.diffuse * (1.0 - trans.translucency)).as_dvec3(), [0.4; 3]);
    let metal = material("void metal y 0 0 5 1 .5 0 .8 .04\nvoid alias x y");
    assert_near((metal.mirror * metal.specular_tint()).as_dvec3(), [0.8, 0.4, 0.0]);
    assert_eq!(material("void glass x 0 0 3 1 1 1").scattering, Scattering::Pane);
    let lamp = material("void brightfunc half 2 A1/2 . 0 1 1\nhalf light x 0 0 3 8 4 2");
    assert_eq!((lamp.radiance(), lamp.emitter), (Vec3::new(4.0, 2.0, 1.0), EmitterKind::OneSided));
}

#[test]
fn a_pattern_is_one_warning_and_its_material_stays() {
    let text = "void brightfunc p 2 moss moss.cal 0 0\np plastic m 0 0 5 1 0 0 0 0\n\
                m sphere a 0 0 4 0 0 0 1\nm sphere b 0 0 4 3 0 0 1";
    assert_eq!(warned("radiance", text, 1, "brightfunc `p`").look.materials[0].color, Vec3::X);
}

#[test]
fn every_other_modifier_is_one_warning_and_a_plain_material() {
    use super::syntax::{MATERIALS, MIXTURES, PATTERNS};
    const WHOLE: [&str; 10] = [
        "light",
        "illum",
        "glow",
        "mirror",
        "plastic",
        "metal",
        "trans",
        "glass",
        "alias",
        "interface",
    ];
    for kind in MATERIALS.into_iter().chain(PATTERNS).chain(MIXTURES).filter(|k| !WHOLE.contains(k))
    {
        let user = if PATTERNS.contains(&kind) {
            "x plastic y 0 0 5 1 1 1 0 0"
        } else {
            "inherit alias y x"
        };
        let text = format!(
            "{GREY}void {kind} x 2 m m 0 9 .5 .5 .5 .5 .5 .5 .5 .5 .5\n{user}\n\
             y sphere a 0 0 4 0 0 0 1\ny sphere b 0 0 4 3 0 0 1\nm sphere c 0 0 4 6 0 0 1"
        );
        let shapes = if matches!(kind, "mist" | "antimatter") { 1 } else { 3 };
        assert_eq!(warned("radiance", &text, 2, kind).shape_count(), shapes, "{kind}");
    }
}

#[test]
fn a_pattern_that_needs_more_than_the_point_becomes_its_mean() {
    let (folder, library) =
        (Folder::with(&[]), Folder::with(&[("bars.cal", "bars = frac(Px) * A1 * T;")]));
    folder.write("a.dat", "1 0 1 2  .2 .6");
    // With no signature, as old pictures are. Both pixels are (1, .5, 2).
    folder.write("a.pic", b"pfilt\n\n-Y 1 +X 2\n\x40\x20\x80\x82\x40\x20\x80\x82");
    for (pattern, expected) in [
        ("brightfunc p 2 bars bars.cal 0 1 .6", [0.3; 3]),
        ("brightfunc p 2 dirt dirt.cal 0 1 .4", [0.8; 3]),
        ("colorfunc p 4 .5+.1*fnoise3(Px,Py,Pz) Nz*Nz T . 0 0", [0.5, 1.0 / 3.0, 1.0]),
        ("colorpict p 7 red green clip_b a.pic picture.cal tile_u tile_v 0 0", [1.0, 0.5, 1.0]),
        ("colordata p 8 noop noop noop a.dat a.dat a.dat . Px 0 0", [0.4; 3]),
        ("spectrum p 0 0 6 400 700 .1 .2 .3 .5", [0.4, 0.2, 0.1]),
    ] {
        let text = format!("void {pattern}\np plastic m 0 0 5 1 1 1 0 0\nm sphere s 0 0 4 0 0 0 1");
        folder.write("a.rad", text);
        let options =
            LoadOptions { libraries: vec![library.0.path().into()], ..LoadOptions::default() };
        let loaded = crate::formats::load(&folder.0.path().join("a.rad"), &options).unwrap();
        let color = loaded.scene.look.materials[0].color;
        assert!(color.abs_diff_eq(expected.into(), 0.015), "{pattern}: {color}");
        assert_eq!(loaded.warnings.len(), 1, "{pattern}");
        assert_says(&loaded.warnings[0], 1, "one plain colour");
    }
}

#[test]
fn a_mixture_that_needs_more_than_the_point_becomes_its_larger_part() {
    for (share, expected) in [(".8*T", 1.0), (".4*frac(Px)*T", 0.5)] {
        let text = format!(
            "{GREY}void mirror r 0 0 3 1 1 1\nvoid mixfunc x 4 r m {share} . 0 0\nx sphere s 0 0 4 0 0 0 1"
        );
        assert_eq!(warned("radiance", &text, 3, "two parts").look.materials[0].color.x, expected);
    }
}

#[test]
fn light_that_is_not_followed_is_a_warning() {
    let sunny =
        |more: &str| format!("# rvu -vp 0 0 1 -vd 0 1 0\n{GREY}m sphere s 0 0 4 0 5 0 1\n{more}");
    warned("radiance", &sunny("!gensky -ang 10 180"), 4, "in view");
    warned("radiance", &sunny("void mirror r 0 0 3 1 1 1\n!gensky -ang 10 0"), 4, "pass on a sun");
}

#[test]
fn a_luminaires_table_keeps_its_flux() {
    // 10 units in every downward direction make 20π in all, which a radiance of 20 gives off.
    let folder = Folder::with(&[
        ("a.dat", "1\n0 90 3\n10 10 10\n"),
        (
            "a.rad",
            "void brightdata d 4 flatcorr a.dat source.cal src_theta 0 1 1\n\
             d light l 0 0 3 1 1 1\nl ring r 0 0 8 0 0 0 0 0 -1 0 1\n",
        ),
    ]);
    let radiance = folder.load("a.rad").unwrap().scene.look.materials[0].radiance();
    assert_close(radiance.x.into(), 20.0, 1e-6);
}

#[test]
fn gensky_prints_what_radiances_does() {
    // The zenith, the ground, and the way to the sun.
    for (options, zenith, ground, sun) in [
        ("7 12 17", 5.858, 12.95, [-0.880176, 0.116485, 0.460132]),
        ("3 21 9:30EST -a 41 -o 74 +i", 16.47, 6.401, [0.620456, -0.519805, 0.587228]),
        ("12 1 +14 -a -33 -B 100 -R 200 -g .3", 32.79, 28.71, [-0.463235, 0.121341, 0.877889]),
        ("-ang 20 60 -t 4", 8.495, 10.57, [-0.813798, -0.469846, 0.34202]),
    ] {
        let made = gensky(&mut Arguments(&words(options))).unwrap();
        let reals = &made.last().unwrap().reals;
        assert_close(reals[1], zenith, 0.01);
        assert_close(reals[2], ground, 0.02);
        assert!(DVec3::from_slice(&reals[4..]).abs_diff_eq(sun.into(), 1e-4), "{options}");
    }
}

#[test]
fn the_sun_is_a_light_and_the_sky_an_environment() {
    let made = scene(
        "!gensky -ang 30 0 | xform -rz 90\nskyfunc glow g 0 0 4 1 1 1 0\n\
         g source sky 0 0 4 0 0 1 180\nm sphere s 0 0 4 0 0 0 1",
    );
    let LightShape::Directional(way) = made.look.lights[0].shape else { panic!() };
    assert_near(way, [-(0.75_f64.sqrt()), 0.0, -0.5]);
    let sky = &made.environment.as_ref().unwrap().radiance;
    assert!(sky[0].x > 1.0 && sky[sky.len() - 1] == Vec3::ZERO);
    assert_eq!(made.lighting, Lighting::Photometric);
}

#[test]
fn a_project_has_its_views_size_and_exposure() {
    let folder = Folder::with(&[
        ("a.rad", "void light l 0 0 3 1 1 1\nl sphere s 0 0 4 0 0 0 1\n"),
        ("side.vf", "rvu -vp 9 9 9\nrvu -vtv -vp 0 -5 0 -vd 0 1 0 -vh 90 -vv 53.130102 -vs .25\n"),
        ("job", "scene= a.rad # one\nEXP= +2\nRES= 200\nview= side -vf side.vf\nview= Z\n"),
    ]);
    let made = folder.load("job").unwrap().scene;
    assert_eq!((made.size, made.conventions.exposure), ([200, 100], 2.0));
    assert!(pixel_of(&made, DVec3::Z).abs_diff_eq(DVec2::new(50.0, 30.0), 1e-4));
    let written = super::view::write(&made.camera, made.size);
    assert!(written.contains("-vh 90 -vv 53.1301 -vs 0.25 -vl 0"), "{written}");

    let with_view = |view: &str| {
        let options = LoadOptions { view: Some(view.to_owned()), ..LoadOptions::default() };
        crate::formats::load(&folder.0.path().join("job"), &options)
    };
    assert_near(with_view("2").unwrap().scene.camera.axes().z_axis, [0.0, 0.0, -1.0]);
    assert_says(&with_view("back").err().unwrap(), 0, "the file has 1 side, 2 Z");
}

#[test]
fn a_project_with_no_scene_reads_its_octree_and_a_name_may_hold_spaces() {
    let scene = "void plastic 'dark oak' 0 0 5 .1 .1 0 0 0\n\"dark oak\" sphere s 0 0 4 0 0 0 2\n";
    let folder = Folder::with(&[("a.rif", "OCTREE= a.oct\n"), ("a.rad", scene)]);
    folder.write("a.oct", b"#?RADIANCE\n\n\x01\x1f0\x000\x000\x001\x00a.rad\x00\x00");
    let loaded = folder.load("a.rif").unwrap();
    assert_bounds(&loaded.scene, [-2.0; 3], [2.0; 3]);
    assert_eq!((&*loaded.scene.look.materials[0].name, loaded.warnings.len()), ("dark oak", 0));
}

#[test]
fn a_lit_room_with_no_view_is_seen_from_inside() {
    let made =
        scene("!genbox m room 4 4 3 -i\nvoid light l 0 0 3 9 9 9\nl sphere s 0 0 4 2 2 2 .1");
    assert!(made.camera.eye.cmpgt(DVec3::ZERO).all() && made.camera.eye.max_element() < 4.0);
}
