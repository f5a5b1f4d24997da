use std::sync::Arc;

use glam::{DVec2, DVec3, Vec3};

use super::*;
use crate::render::{
    Channel, Environment, Metropolis, Mode, Sampling, Settings, Terms, Tile, ToneMap,
};
use crate::scene::{Camera, Filtering, Projection, SamplePattern, TextureFilter};

const SCENE: &str = "screensize 40 30 2 persp 90 1.3333333333333333 scale 1 1 -1
    lookat 0 0 5 0 0 0 0 1 0 world_space pointlight 4 6 5 1 1 1 1
    diffuse 1 0 0 1 sphere 0 0 0 1 diffuse 0 1 0 1 sphere 2 0 0 1";

fn scene() -> Scene {
    let path = Path::new("-it's a.scene");
    formats::load_bytes(path, SCENE.as_bytes(), &LoadOptions::default()).unwrap().scene
}

fn parse(command: &str) -> arguments::Render {
    match Arguments::read(shlex::split(command).unwrap()).unwrap().command {
        Some(Command::Render(render)) => *render,
        other => panic!("{other:?}"),
    }
}

fn settings_of(render: &arguments::Render) -> Settings {
    let mut settings = Settings::for_scene(&scene());
    render.flags.apply(render.flags.environment().unwrap().as_ref(), &mut settings).unwrap();
    settings
}

/// Settings in which nothing is as the scene has it.
fn edited(scene: &Scene) -> Settings {
    let mut look = scene.look.clone();
    (look.ambient, look.background) = (Vec3::new(0.1, 0.2, 0.3), Vec3::splat(1.0 / 3.0));
    let material = &mut Arc::make_mut(&mut look.materials)[1];
    (material.mirror, material.ior, material.classic.receives_shadows) =
        (Vec3::X * 0.7, 1.33, false);
    let light = &mut Arc::make_mut(&mut look.lights)[0];
    (light.color, light.strength, light.enabled) = (Vec3::Y, 2.5, false);
    let eye = DVec3::new(-1.0 / 3.0, 2.0, 1e-9);
    let mut camera = Camera::new(eye, DVec3::NEG_ONE, DVec3::NEG_Z, 33.3);
    camera.window = scene.camera.window;
    camera.window.translation = DVec2::new(-0.25, 0.5);
    (camera.aperture, camera.focus, camera.stretch) = (0.2, Some(4.0), scene.camera.stretch);
    let mut finish = Settings::for_scene(scene).finish;
    (finish.exposure, finish.tone_map) = (-1.5, ToneMap::Agx);
    (finish.denoise, finish.edges, finish.grid) = (true, true, true);
    Settings {
        ray_queries: None,
        mode: Mode::Mlt,
        size: [321, 123],
        tile: Some(Tile { origin: [1, 2], size: [30, 40] }),
        draft: None,
        camera,
        depth_of_field: true,
        look,
        environment: Some(Environment { image: None, path: None, strength: 0.3, rotation: -45.0 }),
        seed: u64::MAX,
        max_depth: Some(3),
        terms: Terms { shadows: false, reflections: false, refractions: false, textures: false },
        filtering: Filtering { filter: TextureFilter::Bilinear, mipmaps: true },
        sampling: Sampling { pattern: SamplePattern::Random, count: None },
        transparent: true,
        metropolis: Metropolis { perturbation: 0.1, stratification: 0.2 },
        channel: Channel::Shaded,
        finish,
    }
}

#[test]
fn the_arguments_are_well_formed() {
    Arguments::command().debug_assert();
}

#[test]
fn the_render_command_gives_back_its_settings() {
    let scene = scene();
    let options = LoadOptions {
        view: Some("close".to_owned()),
        format: Some("scn".into()),
        defines: vec!["B".into(), "NAME=two words".into()],
        libraries: vec!["my includes".into()],
        preprocess: Some("m4 -D'X'".into()),
        line_radius: Some(0.125),
        dialect: crate::source::Dialect::Program,
    };
    let mut parallel = Settings { channel: Channel::Uv, ..edited(&scene) };
    parallel.camera.projection = Projection::Orthographic { height: 7.0 };
    for mut wanted in [Settings::for_scene(&scene), edited(&scene), parallel] {
        let command = view::render_command(&scene, &options, &wanted, 77);
        let render = parse(&command);
        wanted.sampling.count = render.flags.spp;
        assert_eq!(settings_of(&render), wanted, "{command}");
        assert_eq!(render.flags.spp, (!wanted.is_raster()).then_some(77));
        assert_eq!(render.file, Path::new("./-it's a.scene"));
        assert_eq!(render.input.options(), options);
    }
}

#[test]
fn an_untouched_view_needs_no_camera_flags() {
    let scene = scene();
    let flags = view::flags(&scene, &Default::default(), &Settings::for_scene(&scene));
    assert_eq!(flags, "--mode ray --size 40x30");
}

#[test]
fn a_parallel_view_keeps_the_size_of_things_at_the_target() {
    let render = parse("scenelens render --ortho a --eye 0,0,3 --target 0,0,0 --fov 90");
    let Projection::Orthographic { height } = settings_of(&render).camera.projection else {
        panic!("the view is not parallel");
    };
    assert!((height - 6.0).abs() < 1e-12);
}

#[test]
fn edits_apply_in_order_and_all_means_every_one() {
    let render = parse("scenelens render a --material all.mirror=0.5 --material 1.mirror=0,1,0");
    let materials = settings_of(&render).look.materials;
    assert_eq!([materials[0].mirror, materials[1].mirror], [Vec3::splat(0.5), Vec3::Y]);
}
