//! Getting pictures of the view without ever making the window wait.
//!
//! There are three workers, each with a thread and a device, since GPU work cannot be interrupted.
//! One traces and one rasterizes. Where that is slow, the third rasterizes small drafts, and is
//! free to answer a drag whatever the others are in the middle of.

mod pace;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use egui::ColorImage;
use image::RgbaImage;

use self::worker::Message;
pub use self::worker::Studio;
use super::tasks::Tasks;
use crate::render::{Mode, Renderer, Settings};
use crate::scene::{Camera, Scene};

/// What the window wants to see.
#[derive(Clone)]
struct Order {
    /// Grows with each change.
    serial: u64,

    scene: Arc<Scene>,
    settings: Settings,
    /// Samples a pixel.
    limit: u32,
    paused: bool,
    /// No work is done on it before this.
    start: Instant,
}

/// How an order differs from the one before it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    Scene,
    View,
    /// The samples stay good.
    Finish,
}

/// Of two pictures for one order, the later source's is the better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Draft,
    Raster,
    Tracer,
}

pub struct Frame {
    /// That of the order which it answers.
    pub serial: u64,
    pub source: Source,
    pub image: Arc<ColorImage>,
    /// The size that was asked for. A draft's image is smaller.
    pub size: [u32; 2],
    pub camera: Camera,
    pub spp: u32,
    /// For the first picture of a view, how long it took.
    cost: Option<Duration>,
}

pub struct Pictures {
    /// In the order of [`Source::ALL`].
    workers: [mpsc::Sender<Message>; 3],
    order: Option<Order>,
    /// The last order that the rasterizer had. It keeps that picture.
    previewed: Option<Order>,
    serial: u64,
    /// The serial of the last order that threw samples away.
    restarted: u64,
    /// Frames with a lower serial show a scene that has been closed.
    opened: u64,
    frame: Option<Frame>,
    /// One that is quick keeps up with a drag, and needs no stand-in.
    tracer_is_quick: bool,
    raster_is_quick: bool,
    /// The drafts' worker has built this scene.
    drafts_are_ready: bool,
    failure: Option<String>,
}

impl Order {
    fn delayed(&self) -> Self {
        Self { start: self.start + pace::STILL, ..self.clone() }
    }
}

impl Change {
    fn since(last: Option<&Order>, scene: &Arc<Scene>, settings: &Settings) -> Self {
        let last = last.filter(|last| Arc::ptr_eq(&last.scene, scene));
        match last.map(|last| Settings { finish: settings.finish.clone(), ..last.settings.clone() })
        {
            None => Self::Scene,
            Some(refinished) if refinished == *settings => Self::Finish,
            Some(_) => Self::View,
        }
    }
}

impl Source {
    const ALL: [Self; 3] = [Self::Draft, Self::Raster, Self::Tracer];

    pub fn of(settings: &Settings) -> Self {
        if settings.is_raster() { Self::Raster } else { Self::Tracer }
    }
}

impl Pictures {
    pub fn new(tasks: &Tasks) -> Self {
        Self {
            workers: Source::ALL.map(|source| worker::spawn(tasks, source)),
            order: None,
            previewed: None,
            serial: 0,
            restarted: 0,
            opened: 0,
            frame: None,
            tracer_is_quick: false,
            raster_is_quick: true,
            drafts_are_ready: false,
            failure: None,
        }
    }

    /// Asks for this view, unless it is the one that was last asked for.
    pub fn request(&mut self, scene: &Arc<Scene>, settings: Settings, limit: u32, paused: bool) {
        let last = self.order.as_ref().filter(|last| Arc::ptr_eq(&last.scene, scene));
        if last.is_some_and(|last| {
            (&last.settings, last.limit, last.paused) == (&settings, limit, paused)
        }) {
            return;
        }
        let change = Change::since(last, scene, &settings);
        // Another scene or mode has shaders to compile first.
        self.tracer_is_quick &= last.is_some_and(|last| last.settings.mode == settings.mode);
        self.serial += 1;
        if change != Change::Finish {
            self.restarted = self.serial;
        }
        let (serial, scene, start) = (self.serial, Arc::clone(scene), Instant::now());
        let order = Order { serial, scene, settings, limit, paused, start };
        self.dispatch(&order);
        self.order = Some(order);
        self.failure = None;
    }

    fn dispatch(&mut self, order: &Order) {
        if order.settings.is_raster() {
            self.assign(Source::Tracer, None);
            self.preview(order.clone());
        } else if self.traced().is_some() || (self.tracer_is_quick && !order.paused) {
            self.assign(Source::Draft, None);
            self.assign(Source::Raster, None);
            self.assign(Source::Tracer, Some(order.clone()));
        } else {
            self.assign(Source::Tracer, Some(order.delayed()));
            let mut stand_in = order.clone();
            stand_in.settings.mode = Mode::Preview;
            stand_in.settings.finish.denoise = false;
            self.preview(stand_in);
        }
    }

    /// A slow preview is drafted at once, and drawn in full when the view has come to rest.
    fn preview(&mut self, order: Order) {
        let change = Change::since(self.previewed.as_ref(), &order.scene, &order.settings);
        self.drafts_are_ready &= change != Change::Scene;
        if change == Change::View && self.drafts_are_ready && !self.raster_is_quick {
            self.assign(Source::Raster, Some(order.delayed()));
            self.assign(Source::Draft, Some(order.clone()));
        } else {
            self.assign(Source::Raster, Some(order.clone()));
        }
        self.previewed = Some(order);
    }

    fn assign(&self, source: Source, order: Option<Order>) {
        self.send(source, Message::Order(order.map(Box::new)));
    }

    /// Stops work, and forgets the picture.
    pub fn clear(&mut self) {
        for source in Source::ALL {
            self.assign(source, None);
            self.errand(source, Studio::forget_scene);
        }
        (self.order, self.previewed, self.frame, self.failure) = (None, None, None, None);
        self.opened = self.serial + 1;
    }

    /// Runs `work` on a worker's thread, ahead of its pictures.
    pub fn errand(&self, source: Source, work: impl FnOnce(&mut Studio) + Send + 'static) {
        self.send(source, Message::Errand(Box::new(work)));
    }

    fn send(&self, source: Source, message: Message) {
        // A worker listens for as long as this lives.
        self.workers[source as usize].send(message).ok();
    }

    /// Takes a frame unless a better one is showing.
    pub fn accept(&mut self, frame: Frame) {
        match (frame.source, frame.cost.map(|cost| cost <= pace::SMOOTH)) {
            (Source::Tracer, Some(quick)) => self.tracer_is_quick = quick,
            (Source::Raster, Some(quick)) => self.raster_is_quick = quick,
            _ => {}
        }
        if frame.source == Source::Raster && !self.raster_is_quick && !self.drafts_are_ready {
            // This draft is not for showing: it has the scene built before the first drag.
            self.assign(Source::Draft, self.previewed.clone());
            self.drafts_are_ready = self.previewed.is_some();
        }
        let rank = |frame: &Frame| (frame.serial, frame.source);
        let better = frame.serial >= self.opened
            && self.frame.as_ref().is_none_or(|shown| rank(&frame) >= rank(shown));
        if better {
            self.frame = Some(frame);
        }
    }

    pub fn fail(&mut self, serial: u64, message: String) {
        if serial == self.serial {
            self.failure = Some(message);
        }
    }

    /// Why the view cannot be rendered.
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    pub fn frame(&self) -> Option<&Frame> {
        self.frame.as_ref()
    }

    /// The frame, if it is a traced one of the present view.
    pub fn traced(&self) -> Option<&Frame> {
        self.frame()
            .filter(|frame| frame.source == Source::Tracer && frame.serial >= self.restarted)
    }

    /// The frame, if it is the latest that was asked for, and no stand-in or draft.
    pub fn settled(&self) -> Option<&Frame> {
        let wanted = Source::of(&self.order.as_ref()?.settings);
        self.frame().filter(|frame| (frame.serial, frame.source) == (self.serial, wanted))
    }

    /// Whether a picture for the latest order is still to come.
    pub fn is_behind(&self) -> bool {
        self.order.is_some() && self.frame().is_none_or(|frame| frame.serial < self.serial)
    }

    /// That of the latest order.
    pub fn serial(&self) -> u64 {
        self.serial
    }
}

/// The largest size of this aspect, up to `size` itself, that one renderer takes.
pub fn renderable(size: [u32; 2]) -> [u32; 2] {
    let [width, height] = size.map(|side| f64::from(side.max(1)));
    let by_area = (Renderer::MAX_PIXELS as f64 / (width * height)).sqrt();
    let scale = by_area.min(f64::from(Renderer::MAX_SIDE) / width.max(height)).min(1.0);
    [width, height].map(|side| ((side * scale) as u32).max(1))
}

pub fn for_screen(image: &RgbaImage) -> ColorImage {
    ColorImage::from_rgba_unmultiplied([image.width() as usize, image.height() as usize], image)
}
