//! The public library, used as another crate uses it.

use std::time::Duration;

use scenelens::{Mode, Options, Renderer, Scene, wgpu};

/// Every pixel of a narrow view along -z shows (0.8, 0.4, 0.2).
const BALL: &[u8] =
    b"screensize 64 4 1 persp 0.1 16 scale 1 1 -1 lookat 0 0 5 0 0 0 0 1 0 world_space
    pointlight 0 0 9 1 1 1 1 diffuse 1 0.5 0.25 0.8 sphere 0 0 0 1";

fn assert_ball(rgba: &[u8]) {
    let near =
        |pixel: &[u8]| pixel.iter().zip([204, 102, 51, 255]).all(|(a, b)| a.abs_diff(b) <= 2);
    assert!(rgba.len() == 4 * 64 * 4 && rgba.chunks(4).all(near), "{:?}", &rgba[..4]);
}

#[test]
fn a_scene_from_bytes_says_what_it_holds_renders_and_exports() {
    let scene = Scene::from_bytes("ball", BALL).unwrap();
    assert_eq!((scene.format(), scene.size(), scene.shape_count()), ("heckbert", [64, 4], 1));
    assert_eq!((scene.bounds(), scene.warnings()), (Some([[-1.0; 3], [1.0; 3]]), &[][..]));
    assert_ball(&scene.render(&Options::default().samples(2)).unwrap().rgba);

    let folder = tempfile::tempdir().unwrap();
    scene.export(folder.path().join("ball.obj")).unwrap();
    assert_eq!(Scene::load(folder.path().join("ball.obj")).unwrap().format(), "obj");
    assert!(scene.export(folder.path().join("ball.doc")).is_err());
}

#[test]
fn faults_are_errors_that_say_where() {
    let broken = Scene::from_bytes("a.scene", b"diffuse 1 1 1 1\nsphere 0 0 oops 1").unwrap_err();
    assert!(broken.to_string().contains("a.scene:2:"), "{broken}");
    let scene = Scene::from_bytes("ball", BALL).unwrap();
    let plain = Options::default;
    for options in [plain().size(0, 4), plain().samples(0), plain().look_at([0.0; 3], [0.0; 3])] {
        assert!(!scene.render(&options).unwrap_err().is_device_lost());
    }
}

#[test]
fn a_renderer_draws_into_the_callers_texture_on_a_device_with_default_limits() {
    let adapter =
        pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()));
    let opened = pollster::block_on(adapter.unwrap().request_device(&Default::default()));
    let (device, queue) = opened.unwrap();
    let scene = Scene::from_bytes("ball", BALL).unwrap();
    let mut renderer = Renderer::new(&device, &queue, &scene, &Options::default()).unwrap();
    use wgpu::TextureFormat::{Rgba8Unorm, Rgba8UnormSrgb};
    for (mode, samples, format) in [(Mode::Path, 5, Rgba8Unorm), (Mode::Preview, 1, Rgba8UnormSrgb)]
    {
        renderer.set_options(&Options::default().mode(mode).samples(5)).unwrap();
        while !renderer.advance(Duration::from_millis(10)).unwrap() {
            std::thread::sleep(Duration::from_millis(1));
        }
        assert_eq!(renderer.samples(), samples);

        let size = wgpu::Extent3d { width: 64, height: 4, depth_or_array_layers: 1 };
        let target = device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        });
        renderer.draw(&target).unwrap();

        let buffer = &device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: 4 * 64 * 4,
            usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(256), ..Default::default() };
        let mut encoder = device.create_command_encoder(&Default::default());
        let to = wgpu::TexelCopyBufferInfo { buffer, layout };
        encoder.copy_texture_to_buffer(target.as_image_copy(), to, size);
        queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
        device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        assert_ball(&buffer.get_mapped_range(..).unwrap());
    }
}

#[test]
fn a_scene_says_what_it_lacks_and_what_an_export_would_hold() {
    let folder = tempfile::tempdir().unwrap();
    let library = folder.path().join("m.mtl");
    std::fs::write(&library, "newmtl m\nmap_Kd textures/gone.png").unwrap();
    let model = b"mtllib m.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
    let scene = Scene::from_bytes(folder.path().join("m.obj"), model).unwrap();
    assert_eq!(scene.lacking(), ["gone.png"]);
    assert_eq!(scene.export_holds("m.glb").unwrap(), [library]);
}
