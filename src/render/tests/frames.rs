//! A move of the camera costs one submission and makes nothing. These tests count, and time nothing.

use super::*;
use crate::render::{Draft, LONGEST_FLIGHT, Pace, WORKGROUP_LANES, job};

/// Long enough that no driver's speed decides how the work is divided.
const AMPLE: Duration = Duration::from_secs(60);

/// On a device of its own, so that the counts are this test's.
fn renderer(name: &str, capabilities: &str, change: impl FnOnce(&mut Settings)) -> Renderer {
    let loaded = formats::load(Path::new(&format!("bundled:{name}")), &Default::default());
    let scene = Arc::new(loaded.unwrap().scene);
    let mut settings = Settings { mode: Mode::Path, ..Settings::at_size(&scene, Some([48, 32])) };
    change(&mut settings);
    Renderer::new(&Gpu::forced(capabilities), scene, settings)
}

fn pace(spp: u32) -> Pace {
    Pace { budget: AMPLE, patience: AMPLE, spp }
}

fn drain(gpu: &Gpu) {
    while gpu.is_busy() {
        gpu.wait().unwrap();
    }
}

/// Returns the turns that it took, and the last picture.
fn show(renderer: &mut Renderer, spp: u32) -> (u32, Picture) {
    let (mut turns, mut last) = (0, None);
    while turns == 0 || !renderer.is_shown() || renderer.progress().spp < spp {
        drain(renderer.gpu());
        last = renderer.frame(pace(spp), true).unwrap().or(last);
        turns += 1;
    }
    let counts = renderer.gpu().take_counts();
    let pixels = renderer.fetch(|own| Ok(own.read(&last.unwrap().texture))).unwrap();
    renderer.gpu().count(|now| *now = counts);
    (turns, Picture::from(&pixels))
}

fn nudge(renderer: &mut Renderer) {
    let mut settings = renderer.settings().clone();
    settings.camera.eye += 0.01 * settings.camera.distance() * DVec3::X;
    renderer.configure(settings);
}

#[test]
fn a_moved_view_is_shown_by_one_submission_that_allocates_nothing() {
    let half = Draft { full_size: [96, 64], upsampled: true };
    for (name, mode, draft) in [
        ("lantern.scene", Mode::Path, None),
        ("lantern.scene", Mode::Path, Some(half)),
        ("lantern.scene", Mode::Ray, None),
        ("sponge.scene", Mode::Path, None),
    ] {
        let mut renderer = renderer(name, "", |s| {
            (s.mode, s.draft, s.finish.denoise, s.finish.history) = (mode, draft, true, 8);
        });
        show(&mut renderer, 1);
        renderer.gpu().take_counts();
        for _ in 0..3 {
            nudge(&mut renderer);
            assert!(renderer.is_prepared());
            assert_eq!(renderer.frame(pace(1), true).unwrap().map(|frame| frame.spp), Some(1));
            drain(renderer.gpu());
            assert!(renderer.frame(pace(1), true).unwrap().is_none() && renderer.is_shown());
            let counts = renderer.gpu().take_counts();
            assert_eq!((counts.submissions, counts.allocations), (1, 0), "{name} {mode:?}");
        }
    }
}

#[test]
fn a_view_that_was_moved_to_is_the_same_as_one_that_was_begun_with() {
    for mode in [Mode::Ray, Mode::Path, Mode::Mlt] {
        let mut moved =
            renderer("lantern.scene", "", |s| (s.mode, s.finish.denoise) = (mode, true));
        show(&mut moved, 5);
        nudge(&mut moved);
        // This view is left while its samples are in flight.
        moved.frame(pace(5), true).unwrap();
        nudge(&mut moved);
        let mut fresh = Renderer::new(moved.gpu(), moved.scene().clone(), moved.settings().clone());
        let agreement = job::psnr(&show(&mut moved, 5).1, &show(&mut fresh, 5).1);
        assert!(agreement > 60.0, "{mode:?}: {agreement} dB");
    }
}

#[test]
fn an_edited_material_shows_in_the_next_frame_and_keeps_the_pictures_buffers() {
    let mut edited = renderer("lantern.scene", "", |s| s.finish.denoise = true);
    show(&mut edited, 2);
    let mut settings = edited.settings().clone();
    Arc::make_mut(&mut settings.look.materials).iter_mut().for_each(|own| own.color.x *= 0.5);
    edited.gpu().take_counts();
    edited.configure(settings.clone());
    assert!(edited.frame(pace(2), true).unwrap().is_some());
    // Only the tables of materials and of emitters, and the bind groups that hold them.
    assert!(edited.gpu().take_counts().allocations <= 7);
    edited.show_again();
    let mut fresh = Renderer::new(edited.gpu(), edited.scene().clone(), settings);
    assert_eq!(show(&mut edited, 2).1, show(&mut fresh, 2).1);
}

#[test]
fn a_queue_that_answers_a_frame_late_still_gets_a_picture_in_every_frame() {
    let mut renderer = renderer("lantern.scene", "", |s| s.finish.denoise = true);
    show(&mut renderer, 1);
    let gpu = renderer.gpu().clone();
    let mut answers = [gpu.last_ticket(); 2];
    for frame in 0..12 {
        drain(&gpu);
        answers = [answers[1], gpu.last_ticket()];
        gpu.answer_up_to(answers[0]);
        gpu.take_counts();
        nudge(&mut renderer);
        assert!(renderer.frame(pace(1), true).unwrap().is_some(), "frame {frame}");
        // The first frames need a second receipt.
        assert!(frame < 3 || gpu.take_counts().allocations == 0, "frame {frame}");
    }
}

#[test]
fn a_queue_that_never_answers_is_given_only_a_few_frames() {
    let mut renderer = renderer("lantern.scene", "", |_| {});
    show(&mut renderer, 1);
    let gpu = renderer.gpu().clone();
    gpu.answer_up_to(gpu.last_ticket());
    gpu.take_counts();
    for _ in 0..10 {
        nudge(&mut renderer);
        renderer.frame(pace(1000), true).unwrap();
    }
    assert_eq!(gpu.take_counts().submissions, gpu.queue_depth() as u64 + 1);
    drain(&gpu);
}

#[test]
fn a_finished_picture_asks_nothing_more_of_the_device() {
    let mut renderer = renderer("lantern.scene", "", |_| {});
    show(&mut renderer, 4);
    renderer.gpu().take_counts();
    assert!(renderer.frame(pace(4), true).unwrap().is_none());
    assert_eq!(renderer.gpu().take_counts(), Default::default());
}

#[test]
fn a_draft_that_is_upsampled_keeps_the_full_pictures_textures_and_edges() {
    let full_size = [192, 128];
    let picture = |size, draft| {
        let change = |s: &mut Settings| (s.mode, s.size, s.draft) = (Mode::Ray, size, draft);
        let mut renderer = renderer("still-life.xml", "", change);
        renderer.step(Duration::MAX, 4).unwrap();
        Picture::from(&renderer.fetch(Renderer::display).unwrap())
    };
    let (truth, small) = (picture(full_size, None), picture([64, 43], None));
    let upsampled = picture([64, 43], Some(Draft { full_size, upsampled: true }));
    let nearest = |at: usize| small.pixels[at / 192 * 43 / 128 * 64 + at % 192 / 3];
    let stretched = Picture { size: full_size, pixels: (0..192 * 128).map(nearest).collect() };
    let [ours, plain] = [upsampled, stretched].map(|own| job::psnr(&own, &truth));
    assert!(ours > plain + 1.0, "{ours} dB against {plain}");
}

#[test]
fn metropolis_fills_a_gpu_with_chains() {
    let mut renderer =
        renderer("sponge.scene", "-few_lanes", |s| (s.mode, s.size) = (Mode::Mlt, [64, 64]));
    // As on a device that makes five million mutations a second.
    renderer.forecast().0.mutations.learn(5e7, 10.0, 10.0);
    renderer.advance(LONGEST_FLIGHT * 2, 1 << 20).unwrap();
    assert_eq!(renderer.gpu().take_counts().most_workgroups * WORKGROUP_LANES, 1 << 18);
    drain(renderer.gpu());
}

#[test]
fn every_mode_renders_within_webgpus_default_limits() {
    let gpu = Gpu::forced("");
    for name in ["csg.scn", "tea-set.gltf", "sponge.scene"] {
        let loaded = formats::load(Path::new(&format!("bundled:{name}")), &Default::default());
        let scene = Arc::new(loaded.unwrap().scene);
        for mode in Mode::ALL {
            let mut settings = Settings { mode, ..Settings::at_size(&scene, Some([24, 16])) };
            (settings.finish.denoise, settings.finish.history) = (true, 8);
            settings.metropolis.stratification = f32::from(scene.voxels.is_some()) / 2.0;
            let mut renderer = Renderer::new(&gpu, Arc::clone(&scene), settings);
            renderer.step(Duration::MAX, 1).unwrap();
            let picture = renderer.fetch(Renderer::display).unwrap();
            assert!(picture.pixels().any(|pixel| pixel[0] > 16), "{name} {mode:?}");
        }
    }
}
