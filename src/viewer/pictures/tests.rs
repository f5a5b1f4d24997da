use std::path::Path;
use std::time::Duration;

use super::*;
use crate::formats;
use crate::render::Forecast;
use crate::viewer::app::{Event, Tone};
use crate::viewer::tasks::{self, Inbox};

struct Bench {
    pictures: Pictures,
    inbox: Inbox,
    scene: Arc<Scene>,
    settings: Settings,
}

impl Bench {
    fn new(mode: Mode) -> Self {
        let (tasks, inbox) = tasks::channel(|| {});
        let text = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
        let scene =
            formats::load_bytes(Path::new("a.obj"), text, &Default::default()).unwrap().scene;
        let settings = Settings { mode, size: [32, 24], ..Settings::for_scene(&scene) };
        Self { pictures: Pictures::new(&tasks), inbox, scene: Arc::new(scene), settings }
    }

    fn request(&mut self, paused: bool) {
        self.pictures.request(&self.scene, self.settings.clone(), 3, paused);
    }

    fn wait_until(&mut self, done: impl Fn(&Pictures) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(300);
        while !done(&self.pictures) {
            assert!(
                self.pictures.due().is_some() && Instant::now() < deadline,
                "nothing will come"
            );
            assert_eq!(self.pictures.failure(), None);
            std::thread::sleep(pace::TURN);
            Gpu::shared().poll().and_then(|()| self.pictures.advance(Gpu::shared())).unwrap();
        }
    }
}

#[test]
fn the_preview_stands_in_until_the_tracer_reaches_its_limit() {
    let mut bench = Bench::new(Mode::Ray);
    bench.request(true);
    bench.wait_until(|pictures| pictures.shown().is_some());
    assert_eq!(bench.pictures.shown().unwrap().quality, Quality::Raster);
    assert!(bench.pictures.settled().is_none());

    bench.request(false);
    bench.wait_until(|pictures| pictures.settled().is_some_and(|shown| shown.spp == 3));

    bench.settings.finish.exposure = 1.0;
    bench.request(true);
    bench.wait_until(|pictures| pictures.settled().is_some());
    assert_eq!(bench.pictures.traced().unwrap().spp, 3, "a new finish keeps the samples");

    bench.settings.camera.eye.x += 1.0;
    bench.request(true);
    assert!(bench.pictures.traced().is_none());
}

#[test]
fn a_long_compilation_is_reported_and_the_preview_follows_the_camera_meanwhile() {
    let mut bench = Bench::new(Mode::Path);
    let (finish, finished) = std::sync::mpsc::channel();
    let Pictures { tracing, tasks, .. } = &mut bench.pictures;
    tracing.slot.configured(Gpu::shared(), &bench.scene, &bench.settings).unwrap();
    tracing.slot.lend(tasks, move |_| finished.recv().unwrap_or(Ok(())));
    bench.request(false);
    bench.wait_until(Pictures::is_compiling);

    bench.settings.camera.eye.x += 1.0;
    bench.request(false);
    bench.wait_until(|pictures| !pictures.is_behind());
    assert!(bench.pictures.is_compiling());
    assert_eq!(bench.pictures.shown().unwrap().camera, bench.settings.camera);

    finish.send(Ok(())).unwrap();
    bench.wait_until(|pictures| pictures.settled().is_some());
    assert!(!bench.pictures.is_compiling());
}

#[test]
fn a_slow_preview_is_drafted_but_a_draft_never_counts_as_the_picture() {
    let mut bench = Bench::new(Mode::Preview);
    bench.request(false);
    bench.wait_until(|pictures| pictures.due().is_none());
    bench.pictures.preview.is_slow = true;

    bench.settings.camera.eye.x += 1.0;
    bench.request(false);
    bench.wait_until(|pictures| !pictures.is_behind());
    assert!(bench.pictures.shown().unwrap().texture.width() <= 16);
    assert!(bench.pictures.settled().is_none());
    bench.wait_until(|pictures| pictures.settled().is_some());
    assert_eq!(bench.pictures.shown().unwrap().texture.width(), 32);
}

#[test]
fn a_moving_view_stays_traced_where_that_is_quick_and_ends_as_the_plain_picture() {
    let mut bench = Bench::new(Mode::Path);
    (bench.settings.finish.history, bench.pictures.read_back) = (3, true);
    // Neither the time that the pictures take nor that of their shaders may decide the test.
    let mut first_after_a_move = |whole_cost: Duration| {
        let each = whole_cost.as_secs_f64() / (32.0 * 24.0);
        bench.pictures.tracing.forecast = Some(Forecast::assuming(each));
        bench.settings.camera.eye.x += 0.05;
        bench.request(false);
        let stood_in = bench.pictures.preview.due().is_some();
        bench.wait_until(|pictures| !pictures.is_behind());
        let first = bench.pictures.shown().map(|shown| (shown.quality, shown.texture.width()));
        bench.wait_until(|pictures| pictures.due().is_none());
        first.filter(|_| !stood_in)
    };
    assert_eq!(first_after_a_move(pace::SMOOTH * 100), None);
    assert_eq!(first_after_a_move(pace::SMOOTH * 12), Some((Quality::Moving, 8)));
    assert_eq!(first_after_a_move(pace::SMOOTH.mul_f32(1.2)), Some((Quality::Moving, 32)));

    bench.settings.finish.history = 0;
    let mut plain = Renderer::new(Gpu::shared(), bench.scene.clone(), bench.settings.clone());
    plain.step(Duration::MAX, 3).unwrap();
    let plain = for_screen(&plain.fetch(Renderer::display).unwrap());
    assert!(bench.pictures.settled().unwrap().pixels.as_deref() == Some(&plain));
}

#[test]
fn the_turn_after_a_move_shows_its_traced_picture_in_every_traced_mode() {
    for mode in [Mode::Ray, Mode::Path, Mode::Mlt] {
        let mut bench = Bench::new(mode);
        (bench.settings.finish.history, bench.settings.finish.denoise) = (3, true);
        // The first move in Metropolis compiles path mode's kernel.
        for is_warm in [false, false, true] {
            bench.pictures.tracing.forecast = Some(Forecast::assuming(1e-9));
            bench.settings.camera.eye.x += 0.05;
            bench.request(false);
            bench.pictures.advance(Gpu::shared()).unwrap();
            let shown = bench.pictures.shown().filter(|_| !bench.pictures.is_behind());
            assert!(
                !is_warm || shown.is_some_and(|own| own.quality >= Quality::Moving),
                "{mode:?}"
            );
            bench.wait_until(|pictures| pictures.due().is_none());
        }
    }
}

#[test]
fn a_picture_stays_on_the_device_and_work_ends_when_it_is_finished() {
    let mut bench = Bench::new(Mode::Path);
    bench.request(false);
    bench.wait_until(|pictures| pictures.due().is_none());
    let shown = bench.pictures.settled().unwrap();
    assert!(shown.spp == 3 && shown.pixels.is_none());
}

#[test]
fn a_query_is_answered_for_its_own_view_whatever_is_asked_for_later() {
    let mut bench = Bench::new(Mode::Preview);
    let width = |renderer: &mut Renderer| {
        Ok(renderer.display()?.map(|image| Event::Notice(Tone::Good, image.width().to_string())))
    };
    let view = (Arc::clone(&bench.scene), bench.settings.clone());
    bench.pictures.ask(Query::new(view, 1, width, |cause| panic!("{cause}")));
    bench.settings.size = [16, 12];
    bench.request(false);
    bench.wait_until(|pictures| pictures.settled().is_some());
    assert!(matches!(bench.inbox.next(), Some(Event::Notice(_, width)) if width == "32"));
}

#[test]
fn a_view_too_large_for_one_renderer_keeps_its_shape() {
    assert_eq!(renderable([4096, 4096]), [2048, 2048]);
    assert_eq!(renderable([16384, 100]), [8192, 50]);
    assert_eq!(renderable([0, 7]), [1, 7]);
}

#[test]
fn renderers_of_superseded_scenes_do_not_pile_up() {
    let mut bench = Bench::new(Mode::Path);
    let Pictures { tracing, tasks, .. } = &mut bench.pictures;
    let mut compiling = Vec::new();
    for _ in 0..100 {
        let scene = Arc::new(Scene::clone(&bench.scene));
        if tracing.slot.configured(Gpu::shared(), &scene, &bench.settings).unwrap().is_some() {
            let (finish, finished) = std::sync::mpsc::channel();
            tracing.slot.lend(tasks, move |_| finished.recv().unwrap_or(Ok(())));
            compiling.push(finish);
        }
    }
    assert_eq!(compiling.len(), 2);
    drop(compiling);
    bench.request(false);
    bench.wait_until(|pictures| pictures.settled().is_some());
}
