//! Getting pictures of the view without ever making the window wait.
//!
//! There are two workers, each with a thread and a device. One rasterizes and one traces, so the
//! preview answers a drag at once while the tracer compiles, finishes a step or denoises.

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
    change: Change,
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
    /// For the first traced picture after a change, how long it took.
    time_to_first: Option<Duration>,
}

pub struct Pictures {
    raster: mpsc::Sender<Message>,
    tracer: mpsc::Sender<Message>,
    order: Option<Order>,
    serial: u64,
    /// The serial of the last order that threw samples away.
    restarted: u64,
    /// Frames with a lower serial show a scene that has been closed.
    opened: u64,
    frame: Option<Frame>,
    /// The tracer keeps up with a drag, and needs no stand-in.
    tracer_is_quick: bool,
    failure: Option<String>,
}

impl Source {
    pub fn of(settings: &Settings) -> Self {
        if settings.is_raster() { Self::Raster } else { Self::Tracer }
    }
}

impl Pictures {
    pub fn new(tasks: &Tasks) -> Self {
        Self {
            raster: worker::spawn(tasks, Source::Raster),
            tracer: worker::spawn(tasks, Source::Tracer),
            order: None,
            serial: 0,
            restarted: 0,
            opened: 0,
            frame: None,
            tracer_is_quick: false,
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
        let change = match last
            .map(|last| Settings { finish: settings.finish.clone(), ..last.settings.clone() })
        {
            None => Change::Scene,
            Some(refinished) if refinished == settings => Change::Finish,
            Some(_) => Change::View,
        };
        // Another scene or mode has shaders to compile first.
        self.tracer_is_quick &= last.is_some_and(|last| last.settings.mode == settings.mode);
        self.serial += 1;
        if change != Change::Finish {
            self.restarted = self.serial;
        }
        let (serial, scene, start) = (self.serial, Arc::clone(scene), Instant::now());
        let order = Order { serial, change, scene, settings, limit, paused, start };
        self.dispatch(&order);
        self.order = Some(order);
        self.failure = None;
    }

    fn dispatch(&self, order: &Order) {
        let (raster, tracer) = if order.settings.is_raster() {
            (Some(order.clone()), None)
        } else if self.traced().is_some() || (self.tracer_is_quick && !order.paused) {
            (None, Some(order.clone()))
        } else {
            let mut stand_in = order.clone();
            stand_in.settings.mode = Mode::Preview;
            stand_in.settings.finish.denoise = false;
            (Some(stand_in), Some(Order { start: order.start + pace::STILL, ..order.clone() }))
        };
        self.send(Source::Tracer, Message::Order(tracer.map(Box::new)));
        self.send(Source::Raster, Message::Order(raster.map(Box::new)));
    }

    /// Stops work, and forgets the picture.
    pub fn clear(&mut self) {
        for source in [Source::Tracer, Source::Raster] {
            self.send(source, Message::Order(None));
            self.errand(source, Studio::forget_scene);
        }
        (self.order, self.frame, self.failure) = (None, None, None);
        self.opened = self.serial + 1;
    }

    /// Runs `work` on a worker's thread, ahead of its pictures.
    pub fn errand(&self, source: Source, work: impl FnOnce(&mut Studio) + Send + 'static) {
        self.send(source, Message::Errand(Box::new(work)));
    }

    fn send(&self, source: Source, message: Message) {
        let worker = match source {
            Source::Raster => &self.raster,
            Source::Tracer => &self.tracer,
        };
        // A worker listens for as long as this lives.
        worker.send(message).ok();
    }

    /// Takes a frame unless a better one is showing.
    pub fn accept(&mut self, frame: Frame) {
        if let Some(time) = frame.time_to_first {
            self.tracer_is_quick = time <= pace::SMOOTH;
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
        self.frame().filter(|frame| {
            let full = frame.image.size == frame.size.map(|side| side as usize);
            full && (frame.serial, frame.source) == (self.serial, wanted)
        })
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
