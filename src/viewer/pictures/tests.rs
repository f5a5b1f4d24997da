use std::path::Path;

use super::*;
use crate::formats;
use crate::viewer::app::Event;
use crate::viewer::tasks::{self, Inbox};

struct Bench {
    pictures: Pictures,
    inbox: Inbox,
    woken: mpsc::Receiver<()>,
    scene: Arc<Scene>,
    settings: Settings,
    notices: Vec<String>,
}

impl Bench {
    fn new(mode: Mode) -> Self {
        let (wake, woken) = mpsc::channel();
        let (tasks, inbox) = tasks::channel(move || wake.send(()).unwrap_or_default());
        let text = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
        let scene =
            formats::load_bytes(Path::new("a.obj"), text, &Default::default()).unwrap().scene;
        let settings = Settings { mode, size: [32, 24], ..Settings::for_scene(&scene) };
        Self {
            pictures: Pictures::new(&tasks),
            inbox,
            woken,
            scene: Arc::new(scene),
            settings,
            notices: Vec::new(),
        }
    }

    fn request(&mut self, paused: bool) {
        self.pictures.request(&self.scene, self.settings.clone(), 3, paused);
    }

    fn wait_until(&mut self, done: impl Fn(&Pictures) -> bool) {
        while !done(&self.pictures) {
            self.woken.recv_timeout(Duration::from_secs(300)).expect("the workers went quiet");
            match self.inbox.next() {
                Some(Event::Frame(frame)) => self.pictures.accept(*frame),
                Some(Event::Notice(_, text)) => self.notices.push(text),
                Some(Event::RenderFailed(_, cause)) => panic!("{cause}"),
                _ => {}
            }
        }
    }
}

#[test]
fn the_preview_stands_in_until_the_tracer_reaches_its_limit() {
    let mut bench = Bench::new(Mode::Ray);
    bench.request(true);
    bench.wait_until(|pictures| pictures.frame().is_some());
    assert_eq!(bench.pictures.frame().unwrap().source, Source::Raster);
    assert!(bench.pictures.settled().is_none());

    bench.request(false);
    bench.wait_until(|pictures| pictures.settled().is_some_and(|frame| frame.spp == 3));

    bench.settings.finish.exposure = 1.0;
    bench.request(true);
    bench.wait_until(|pictures| pictures.settled().is_some());
    assert_eq!(bench.pictures.traced().unwrap().spp, 3, "a new finish keeps the samples");

    bench.settings.camera.eye.x += 1.0;
    bench.request(true);
    assert!(bench.pictures.traced().is_none());
}

#[test]
fn a_slow_preview_is_drafted_but_a_draft_never_counts_as_the_picture() {
    let mut bench = Bench::new(Mode::Preview);
    bench.request(false);
    bench.wait_until(|pictures| pictures.settled().is_some());
    (bench.pictures.raster_is_quick, bench.pictures.drafts_are_ready) = (false, true);
    let (release, released) = mpsc::channel::<()>();
    bench.pictures.errand(Source::Raster, move |_| released.recv().unwrap_or_default());

    bench.settings.camera.eye.x += 1.0;
    bench.request(false);
    bench.wait_until(|pictures| !pictures.is_behind());
    assert!(bench.pictures.frame().unwrap().image.width() <= 16);
    assert!(bench.pictures.settled().is_none());
    drop(release);
    bench.wait_until(|pictures| pictures.settled().is_some());
    assert_eq!(bench.pictures.frame().unwrap().image.size, [32, 24]);
}

#[test]
fn a_lost_device_is_made_again() {
    let mut bench = Bench::new(Mode::Preview);
    bench.request(false);
    bench.wait_until(|pictures| pictures.settled().is_some());
    bench.pictures.errand(Source::Raster, |studio| studio.lose_device());
    bench.settings.size = [16, 12];
    bench.request(false);
    bench.wait_until(|pictures| pictures.settled().is_some());
    assert!(bench.notices.concat().contains("lost"));
}

#[test]
fn a_view_too_large_for_one_renderer_keeps_its_shape() {
    assert_eq!(renderable([4096, 4096]), [2048, 2048]);
    assert_eq!(renderable([16384, 100]), [8192, 50]);
    assert_eq!(renderable([0, 7]), [1, 7]);
}
