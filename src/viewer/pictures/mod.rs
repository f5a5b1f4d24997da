//! Getting pictures of the view, on the window's own device, without ever making the window wait.
//!
//! One renderer rasterizes and one traces. Each turn of the event loop advances both. Whatever is
//! slow on the host is done while the renderer is lent to another thread.

mod frames;
mod motion;
pub mod pace;
mod preview;
mod query;
mod slot;
#[cfg(test)]
mod tests;
mod tracing;

use std::collections::VecDeque;
use std::sync::Arc;

use egui::ColorImage;
use image::RgbaImage;
use web_time::Instant;

use self::preview::Preview;
pub use self::query::Query;
pub use self::slot::Lent;
use self::tracing::Tracing;
use super::tasks::Tasks;
use crate::gpu::{self, Gpu};
use crate::render::{Developed, Mode, Renderer, Settings};
use crate::scene::{Camera, Scene};

/// What the window wants to see.
#[derive(Clone)]
struct RenderRequest {
    /// Grows with each change.
    serial: u64,
    scene: Arc<Scene>,
    settings: Settings,
    /// Samples a pixel.
    limit: u32,
    paused: bool,
    /// Its pictures are wanted on the host too.
    read_back: bool,
    /// No work is done on it before this.
    start: Instant,
}

/// How a request differs from the one before it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    Scene,
    View,
    /// The samples stay good.
    Finish,
}

/// Of two pictures for one request, the later is the better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quality {
    Draft,
    Raster,
    /// Traced while the view moves: smaller, or by other samples than the request's own.
    Moving,
    Traced,
}

/// A picture for the window.
pub struct Shown {
    /// That of the request which it answers.
    pub serial: u64,
    pub quality: Quality,
    pub texture: wgpu::Texture,
    /// There if the request asked for them.
    pub pixels: Option<Arc<ColorImage>>,
    /// The size that was asked for. A draft's texture is smaller.
    pub size: [u32; 2],
    pub camera: Camera,
    pub spp: u32,
}

pub struct Pictures {
    tasks: Tasks,
    preview: Preview,
    tracing: Tracing,
    queries: VecDeque<Query>,
    request: Option<RenderRequest>,
    serial: u64,
    /// The serial of the last request that threw samples away.
    restarted: u64,
    shown: Option<Shown>,
    failure: Option<String>,
    is_compiling: bool,
    /// Whether later requests want their pictures on the host too.
    pub read_back: bool,
}

impl Change {
    fn since(last: Option<&RenderRequest>, scene: &Arc<Scene>, settings: &Settings) -> Self {
        let last = last.filter(|last| Arc::ptr_eq(&last.scene, scene));
        match last.map(|last| Settings { finish: settings.finish.clone(), ..last.settings.clone() })
        {
            None => Self::Scene,
            Some(refinished) if refinished == *settings => Self::Finish,
            Some(_) => Self::View,
        }
    }
}

impl Shown {
    fn new(
        request: &RenderRequest,
        quality: Quality,
        Developed { texture, spp }: Developed,
    ) -> Self {
        let Settings { size, camera, .. } = request.settings;
        Self { serial: request.serial, quality, texture, pixels: None, size, camera, spp }
    }
}

impl Pictures {
    pub fn new(tasks: &Tasks) -> Self {
        Self {
            tasks: tasks.clone(),
            preview: Preview::default(),
            tracing: Tracing::default(),
            queries: VecDeque::new(),
            request: None,
            serial: 0,
            restarted: 0,
            shown: None,
            failure: None,
            is_compiling: false,
            read_back: false,
        }
    }

    /// Asks for this view, unless it is the one that was last asked for.
    pub fn request(&mut self, scene: &Arc<Scene>, settings: Settings, limit: u32, paused: bool) {
        let last = self.request.as_ref().filter(|last| Arc::ptr_eq(&last.scene, scene));
        let (read_back, start) = (self.read_back, Instant::now());
        if last.is_some_and(|last| {
            (&last.settings, last.limit, last.paused, last.read_back)
                == (&settings, limit, paused, read_back)
        }) {
            return;
        }
        let change = Change::since(last, scene, &settings);
        // Another scene or mode has shaders to compile first.
        if last.is_none_or(|last| last.settings.mode != settings.mode) {
            self.tracing.forecast = None;
        }
        self.serial += 1;
        if change != Change::Finish {
            self.restarted = self.serial;
        }
        let (serial, scene) = (self.serial, Arc::clone(scene));
        self.request =
            Some(RenderRequest { serial, scene, settings, limit, paused, read_back, start });
        self.dispatch();
    }

    fn dispatch(&mut self) {
        self.failure = None;
        let Some(request) = self.request.clone() else { return };
        if self.traced().is_none() && self.tracing.follow(&request) {
            return self.preview.assign(None);
        }
        let (preview, traced) = if request.settings.is_raster() {
            (Some(request), None)
        } else if self.traced().is_some() {
            (None, Some(request))
        } else {
            let mut stand_in = request.clone();
            stand_in.settings.mode = Mode::Preview;
            (stand_in.settings.finish.denoise, stand_in.settings.finish.history) = (false, 0);
            (Some(stand_in), Some(RenderRequest { start: request.start + pace::STILL, ..request }))
        };
        self.preview.assign(preview);
        self.tracing.assign(traced);
    }

    /// Stops work on the view, and forgets the picture.
    pub fn clear(&mut self) {
        self.preview.assign(None);
        self.tracing.assign(None);
        (self.request, self.shown, self.failure) = (None, None, None);
        self.drop_optional_queries();
        if self.queries.is_empty() {
            let mut slots = [&mut self.preview.slot, &mut self.tracing.slot].map(std::mem::take);
            slots.iter_mut().for_each(slot::Slot::release);
            (self.preview, self.tracing) = Default::default();
            [self.preview.slot, self.tracing.slot] = slots;
        }
    }

    pub fn ask(&mut self, query: Query) {
        self.queries.push_back(query);
    }

    pub fn drop_optional_queries(&mut self) {
        self.queries.retain(|query| !query.optional);
    }

    /// Lets go of all that was made on a device that has failed, and starts again on the next.
    pub fn detach(&mut self) {
        (self.preview, self.tracing, self.shown) = Default::default();
        self.queries.iter_mut().for_each(Query::restart);
        self.dispatch();
    }

    /// Gives up the view and the queries, since no device can be had for them.
    pub fn give_up(&mut self, cause: &str) {
        self.preview.assign(None);
        self.tracing.assign(None);
        self.failure = Some(cause.to_owned());
        for query in self.queries.drain(..) {
            self.tasks.send((query.failed)(cause.to_owned()));
        }
    }

    /// When [`Self::advance`] next has something to do.
    pub fn due(&self) -> Option<Instant> {
        let asked = (!self.queries.is_empty()).then(Instant::now);
        [asked, self.preview.due(), self.tracing.due()].into_iter().flatten().min()
    }

    /// One turn, after the device has been polled. Says whether there is anything new to show.
    /// An error means that the device must be replaced.
    pub fn advance(&mut self, gpu: &Gpu) -> gpu::Result<bool> {
        self.preview.slot.forget_stopped();
        self.tracing.slot.forget_stopped();
        let asked = self.advance_query(gpu)?;
        let mut news = false;
        if asked != Some(Quality::Raster) {
            let outcome = self.preview.advance(gpu, &self.tasks);
            if outcome.is_err() {
                self.preview = Preview::default();
            }
            news |= self.accept(outcome)?;
        }
        if asked != Some(Quality::Traced) {
            let yielding = gpu.is_paced() && (asked.is_some() || self.preview.is_drawing());
            let outcome = self.tracing.advance(gpu, &self.tasks, yielding);
            let is_compiling = self.tracing.is_compiling();
            news |= std::mem::replace(&mut self.is_compiling, is_compiling) != is_compiling;
            if outcome.is_err() {
                self.tracing = Tracing::default();
            }
            news |= self.accept(outcome)?;
        }
        Ok(news)
    }

    /// Says whose renderer the first query is using.
    fn advance_query(&mut self, gpu: &Gpu) -> gpu::Result<Option<Quality>> {
        let Some(query) = self.queries.front_mut() else { return Ok(None) };
        let (slot, used) = if query.is_for_raster() {
            self.preview.interrupt();
            (&mut self.preview.slot, Quality::Raster)
        } else {
            self.tracing.interrupt();
            (&mut self.tracing.slot, Quality::Traced)
        };
        let answer = match query.advance(gpu, &self.tasks, slot) {
            Ok(None) => return Ok(Some(used)),
            Err(cause) if cause.needs_new_device() => return Err(cause),
            Ok(Some(answer)) => Ok(answer),
            Err(cause) => {
                *slot = Default::default();
                Err(cause.to_string())
            }
        };
        let failed = self.queries.pop_front().expect("it was the first").failed;
        self.tasks.send(answer.unwrap_or_else(failed));
        Ok(Some(used))
    }

    /// Takes a picture unless a better one is showing, or the reason why there is none.
    fn accept(&mut self, outcome: gpu::Result<Option<Shown>>) -> gpu::Result<bool> {
        let rank = |shown: &Shown| (shown.serial, shown.quality);
        match outcome {
            Ok(Some(new)) if self.shown.as_ref().is_none_or(|old| rank(&new) >= rank(old)) => {
                self.shown = Some(new);
            }
            Ok(_) => return Ok(false),
            Err(cause) if cause.needs_new_device() => return Err(cause),
            Err(cause) => self.failure = Some(cause.to_string()),
        }
        Ok(true)
    }

    /// Why the view cannot be rendered.
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    /// Whether the tracer is in a long wait for its tree and its kernels.
    pub fn is_compiling(&self) -> bool {
        self.is_compiling
    }

    pub fn shown(&self) -> Option<&Shown> {
        self.shown.as_ref()
    }

    /// The picture, if it is a traced one of the present view.
    pub fn traced(&self) -> Option<&Shown> {
        self.shown().filter(|s| s.quality == Quality::Traced && s.serial >= self.restarted)
    }

    /// The picture, if it is the latest that was asked for, and no stand-in or draft.
    pub fn settled(&self) -> Option<&Shown> {
        let is_raster = self.request.as_ref()?.settings.is_raster();
        let wanted = if is_raster { Quality::Raster } else { Quality::Traced };
        self.shown().filter(|shown| (shown.serial, shown.quality) == (self.serial, wanted))
    }

    /// Whether a picture for the latest request is still to come.
    #[cfg_attr(target_family = "wasm", expect(dead_code, reason = "a page holds back no paint"))]
    pub fn is_behind(&self) -> bool {
        self.request.is_some() && self.shown().is_none_or(|shown| shown.serial < self.serial)
    }

    /// That of the latest request.
    #[cfg_attr(target_family = "wasm", expect(dead_code, reason = "a page measures no latency"))]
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
