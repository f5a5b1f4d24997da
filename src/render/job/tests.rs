use std::path::Path;

use super::*;
use crate::formats;
use crate::gpu::Gpu;
use crate::render::{Mode, Picture, Renderer, Tile};

const SCENE: &str = "screensize 48 32 2 persp 50 1.5 scale 1 1 -1 lookat 0 2 6 0 0.5 0 0 1 0
    world_space diffuse 1 1 1 0.7 poly3 4 -9 0 9 9 0 9 9 0 -9 -9 0 -9 sphere -1 1 0 1
    emissive 1 1 1 9 sphere 1.5 2 1 0.5";

fn job(output: &Path, mode: Mode, spp: u32) -> Job {
    let loaded = formats::load_bytes(Path::new("a.scene"), SCENE.as_bytes(), &Default::default());
    let scene = Arc::new(loaded.unwrap().scene);
    let settings = Settings { mode, ..Settings::for_scene(&scene) };
    let identity = Identity { files: vec![("a.scene".into(), 1)], ..Identity::default() };
    Job {
        spp: Some(spp),
        identity: Some(identity),
        ..Job::new(scene, settings, Output::File(output.into()))
    }
}

fn finish(job: &Job) -> (Progress, Picture) {
    let report = job.run(Gpu::shared().clone(), &mut |_| Flow::Continue).unwrap();
    let Output::File(path) = &job.output else { panic!("it writes no file") };
    (report.progress, read_picture(path).unwrap())
}

/// Drops a job's run, unfinished, as soon as `when` holds.
fn abandon(job: Job, when: impl Fn(&Status) -> bool) {
    let (mut run, gpu) = (Run::new(job).unwrap(), Gpu::shared());
    while !when(&run.status()) {
        match run.advance(Duration::ZERO).unwrap() {
            Turn::Device => gpu.wait().unwrap(),
            Turn::Host => run.work(gpu).unwrap(),
            Turn::Done(_) => panic!("it finished"),
        }
    }
}

/// Two pictures that differ only by rounding are at least this close, in dB.
const ROUNDING: f64 = 90.0;

#[test]
fn tiles_cover_a_large_picture_once_and_fit_the_renderer() {
    let mut settings = job(Path::new(""), Mode::Path, 1).settings;
    for (size, denoise) in [([8192, 8192], true), ([32_768, 3], false), ([2049, 2049], false)] {
        (settings.size, settings.finish.denoise) = (size, denoise);
        let pieces = tiles::split(settings.region(), denoise, None);
        let covered: u64 = pieces.iter().map(|piece| piece.kept.pixels()).sum();
        assert_eq!(covered, settings.region().pixels());
        for Piece { rendered, .. } in pieces {
            assert!(rendered.pixels() <= Renderer::MAX_PIXELS);
            assert!(rendered.size.iter().all(|&side| side <= Renderer::MAX_SIDE));
        }
    }
}

#[test]
fn tiles_leave_no_seam() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [
        ("a.pfm", Mode::Path, true),
        ("a.png", Mode::Path, false),
        ("a.png", Mode::Preview, false),
    ];
    for (name, mode, denoise) in cases {
        let path = folder.path().join(name);
        let mut whole = job(&path, mode, 2);
        (whole.settings.size, whole.settings.finish.denoise) = ([300, 24], denoise);
        let expected = finish(&whole);
        let tiled = finish(&Job { tile_side: Some(100), ..whole });
        assert_eq!(tiled.0, expected.0);
        assert!(psnr(&tiled.1, &expected.1) > 60.0, "{name}, {mode:?}");
    }
}

#[test]
fn a_region_is_that_part_of_the_picture() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.pfm");
    let mut job = job(&path, Mode::Path, 2);
    let whole = finish(&job).1;
    job.settings.tile = Some(Tile { origin: [10, 20], size: [30, 1] });
    let row = Picture { size: [30, 1], pixels: whole.pixels[20 * 48 + 10..][..30].to_vec() };
    assert!(psnr(&finish(&job).1, &row) > ROUNDING);
}

#[test]
fn a_render_that_ends_early_has_a_sample_in_every_tile() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.exr");
    let endless = || Job { tile_side: Some(16), ..job(&path, Mode::Path, MAX_SPP) };
    let stopped = endless().run(Gpu::shared().clone(), &mut |_| Flow::Finish).unwrap();
    let (timed, picture) = finish(&Job { time: Some(Duration::from_nanos(1)), ..endless() });
    assert_eq!((stopped.progress.spp, timed.spp), (1, 1));
    assert!(picture.pixels.iter().all(|pixel| pixel[3] == 1.0));
}

#[test]
fn a_cancelled_render_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.png");
    std::fs::write(&path, "old").unwrap();
    abandon(job(&path, Mode::Path, MAX_SPP), |status| status.spp > 0);
    assert_eq!(std::fs::read(&path).unwrap(), b"old");
}

#[test]
fn a_resumed_render_equals_one_that_never_stopped() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.exr");
    for (mode, tile_side) in [(Mode::Path, None), (Mode::Path, Some(32)), (Mode::Mlt, None)] {
        let upto = |spp, resume| finish(&Job { resume, tile_side, ..job(&path, mode, spp) });
        let (unbroken, first, resumed) = (upto(8, false), upto(3, false), upto(8, true));
        assert_eq!(resumed.0, unbroken.0, "{mode:?}");
        assert!(psnr(&resumed.1, &unbroken.1) > ROUNDING, "{mode:?}");
        assert!(psnr(&first.1, &unbroken.1) < ROUNDING, "{mode:?}");
        assert_eq!(upto(2, true).0.spp, 8, "samples are never thrown away");
    }
}

#[test]
fn a_render_that_dies_goes_on_from_its_last_refresh_to_its_own_goal() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.exr");
    let tiled =
        || Job { tile_side: Some(32), refresh: Duration::ZERO, ..job(&path, Mode::Path, 8) };
    abandon(tiled(), |_| path.exists());
    let resumed = finish(&Job { resume: true, spp: None, ..tiled() });
    assert_eq!(resumed.0.spp, 8);
    assert!(psnr(&resumed.1, &finish(&tiled()).1) > ROUNDING);
}

#[test]
fn a_damaged_or_later_record_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.exr");
    finish(&job(&path, Mode::Path, 1));
    let good = std::fs::read(&path).unwrap();
    for (mark, past, reason) in [("\"version\":", 0, "version 7"), ("State0", 999, "damaged")] {
        let at = good.windows(mark.len()).position(|bytes| bytes == mark.as_bytes()).unwrap();
        let mut bytes = good.clone();
        bytes[at + mark.len() + past] ^= b'3' ^ b'7';
        std::fs::write(&path, bytes).unwrap();
        let refusal = Job { resume: true, ..job(&path, Mode::Path, 2) }
            .run(Gpu::shared().clone(), &mut |_| Flow::Continue);
        assert!(refusal.unwrap_err().to_string().contains(reason), "{reason}");
    }
}

#[test]
fn a_pfm_runs_from_the_bottom_up_in_either_byte_order() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.pfm");
    let picture =
        Picture { size: [1, 2], pixels: vec![[2.0, 2.0, 2.0, 1.0], [0.5, 0.5, 0.5, 1.0]] };
    files::write_linear(&path, &picture, Default::default()).unwrap();
    let little = [[0, 0, 0, 0x3f].repeat(3), [0, 0, 0, 0x40].repeat(3)].concat();
    assert_eq!(std::fs::read(&path).unwrap(), [b"PF\n1 2\n-1.0\n", &little[..]].concat());
    assert_eq!(read_picture(&path).unwrap(), picture);
    std::fs::write(&path, b"Pf 1 2 1\n\x3f\0\0\0\x40\0\0\0").unwrap();
    assert_eq!(read_picture(&path).unwrap(), picture);
    for claim in ["PF 9000 9000 -1\n", "PF 0 0 -1\n", "PF 99999999999 99999999999 -1\n", "PF"] {
        std::fs::write(&path, claim).unwrap();
        assert!(read_picture(&path).is_err(), "{claim}");
    }
}

#[test]
fn an_environment_of_bytes_is_srgb() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.png");
    write_display(&path, &RgbaImage::from_pixel(2, 1, [0, 188, 255, 255].into())).unwrap();
    let [r, g, b, _] = read_environment(&path).unwrap().pixels[0];
    assert!(r == 0.0 && (g - 0.5029).abs() < 1e-3 && b == 1.0);
}

#[test]
fn a_gap_of_a_tenth_is_twenty_decibels() {
    let flat = |value| Picture { size: [2, 1], pixels: vec![[value, value, value, 1.0]; 2] };
    assert!((psnr(&flat(0.5), &flat(0.6)) - 20.0).abs() < 1e-4);
    assert_eq!(psnr(&flat(0.5), &flat(0.5)), f64::INFINITY);
    assert!(psnr(&flat(0.5), &flat(f32::NAN)) < 0.0);
    assert_eq!(difference(&flat(0.5), &flat(0.6), 2.0)[(1, 0)].0, [51, 51, 51, 255]);
}
