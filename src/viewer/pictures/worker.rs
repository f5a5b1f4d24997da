//! A thread that owns a device and a renderer, and works on the latest order.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use image::RgbaImage;

use super::pace::Draft;
use super::{Frame, Order, Source, pace};
use crate::gpu::{self, Gpu};
use crate::render::{Renderer, Settings};
use crate::scene::Scene;
use crate::viewer::app::{Event, Tone};
use crate::viewer::tasks::{Tasks, guarded};

/// How long the tracer works before it looks for a new order.
const STEP: Duration = Duration::from_millis(25);
/// A device that is lost this often with no picture in between is given up.
const MOST_LOSSES: u32 = 3;

pub enum Message {
    /// Replaces the order before it. `None` rests.
    Order(Option<Box<Order>>),
    Errand(Errand),
}

/// Work that is done once, ahead of any order, and never dropped for a later one.
pub type Errand = Box<dyn FnOnce(&mut Studio) + Send>;

/// The thread ends when the sender is dropped.
pub fn spawn(tasks: &Tasks, source: Source) -> mpsc::Sender<Message> {
    let (sender, messages) = mpsc::channel();
    tasks.spawn(move |tasks| {
        let studio = Studio { tasks: tasks.clone(), gpu: None, renderer: None, losses: 0 };
        Worker { studio, source, job: None, draft: Draft::default() }.serve(&messages);
    });
    sender
}

/// A device and a renderer, made when they are first needed and again when they are lost.
pub struct Studio {
    pub tasks: Tasks,
    gpu: Option<Gpu>,
    renderer: Option<(Arc<Scene>, Renderer)>,
    losses: u32,
}

impl Studio {
    /// Runs `work` on a renderer of `scene` with `settings`.
    pub fn with<T>(
        &mut self,
        scene: &Arc<Scene>,
        settings: &Settings,
        mut work: impl FnMut(&mut Renderer) -> gpu::Result<T>,
    ) -> Result<T, String> {
        loop {
            let cause = match guarded(|| work(self.renderer(scene, settings)?)) {
                Ok(Ok(value)) => return Ok(value),
                Ok(Err(cause)) => cause.to_string(),
                Err(cause) => cause,
            };
            self.renderer = None;
            // A loss can first show as any error, or as a panic in wgpu, so the device is asked.
            let Some(Err(lost @ gpu::Error::Lost(_))) = self.gpu.as_ref().map(Gpu::wait) else {
                return Err(cause);
            };
            self.gpu = None;
            if self.losses == MOST_LOSSES {
                return Err(lost.to_string());
            }
            self.losses += 1;
            let text = "The graphics device was lost. Starting it again.".to_owned();
            self.tasks.send(Event::Notice(Tone::Warning, text));
        }
    }

    /// Like [`Studio::with`], once every pixel has a sample.
    pub fn sampled<T>(
        &mut self,
        scene: &Arc<Scene>,
        settings: &Settings,
        read: fn(&mut Renderer) -> gpu::Result<T>,
    ) -> Result<T, String> {
        self.with(scene, settings, |renderer| {
            while renderer.progress().spp == 0 {
                renderer.step(STEP, 1)?;
            }
            read(renderer)
        })
    }

    fn renderer(&mut self, scene: &Arc<Scene>, settings: &Settings) -> gpu::Result<&mut Renderer> {
        let gpu = match &mut self.gpu {
            Some(gpu) => gpu,
            none => none.insert(Gpu::new()?),
        };
        self.renderer.take_if(|(own, _)| !Arc::ptr_eq(own, scene));
        let fresh = || (Arc::clone(scene), Renderer::new(gpu, Arc::clone(scene), settings.clone()));
        let (_, renderer) = self.renderer.get_or_insert_with(fresh);
        if renderer.settings() != settings {
            renderer.configure(settings.clone());
        }
        Ok(renderer)
    }

    pub fn forget_scene(&mut self) {
        self.renderer = None;
    }

    #[cfg(test)]
    pub fn lose_device(&self) {
        self.gpu.as_ref().expect("a device is in use").device.destroy();
    }
}

struct Worker {
    studio: Studio,
    source: Source,
    job: Option<Job>,
    draft: Draft,
}

/// An order, and how far it has come.
struct Job {
    order: Order,
    /// When to work on it next; `None` once it is done.
    due: Option<Instant>,
    /// When its first picture was begun.
    begun: Option<Instant>,
    /// When its next picture is due; `None` before the first.
    refresh: Option<Instant>,
}

impl Worker {
    fn serve(mut self, messages: &mpsc::Receiver<Message>) {
        while let Some(errands) = self.listen(messages) {
            if errands.is_empty() {
                self.advance();
            }
            errands.into_iter().for_each(|errand| errand(&mut self.studio));
        }
    }

    /// Sleeps until there is work. `None` when the window has gone.
    fn listen(&mut self, messages: &mpsc::Receiver<Message>) -> Option<Vec<Errand>> {
        let mut errands = Vec::new();
        loop {
            let due = if errands.is_empty() {
                self.job.as_ref().and_then(|job| job.due)
            } else {
                Some(Instant::now())
            };
            let message = match due {
                Some(due) => messages.recv_timeout(due.saturating_duration_since(Instant::now())),
                None => messages.recv().map_err(Into::into),
            };
            match message {
                Ok(Message::Errand(errand)) => errands.push(errand),
                Ok(Message::Order(order)) => {
                    let job = |order: Box<Order>| Job {
                        due: Some(order.start),
                        order: *order,
                        begun: None,
                        refresh: None,
                    };
                    self.job = order.map(job);
                }
                Err(mpsc::RecvTimeoutError::Timeout) => return Some(errands),
                Err(mpsc::RecvTimeoutError::Disconnected) => return None,
            }
        }
    }

    fn advance(&mut self) {
        let Some(mut job) = self.job.take() else { return };
        let outcome = match self.source {
            Source::Draft | Source::Raster => self.rasterize(&mut job),
            Source::Tracer => self.trace(&mut job),
        };
        match outcome {
            Ok(()) => self.job = Some(job),
            Err(message) => self.studio.tasks.send(Event::RenderFailed(job.order.serial, message)),
        }
    }

    fn rasterize(&mut self, job: &mut Job) -> Result<(), String> {
        let (order, drafts) = (&job.order, self.source == Source::Draft);
        let size = if drafts { self.draft.size(order.settings.size) } else { order.settings.size };
        let settings = Settings { size, ..order.settings.clone() };
        let prepare = |renderer: &mut Renderer| renderer.prepare().map(|()| renderer.progress());
        let fresh = self.studio.with(&order.scene, &settings, prepare)?.spp == 0;
        let begun = Instant::now();
        let image = self.studio.sampled(&order.scene, &settings, Renderer::display)?;
        let cost = fresh.then(|| begun.elapsed());
        if let Some(cost) = cost.filter(|_| drafts) {
            self.draft.learn(cost);
        }
        job.due = None;
        self.deliver(order, &image, 1, cost);
        Ok(())
    }

    fn trace(&mut self, job: &mut Job) -> Result<(), String> {
        let Order { scene, settings, limit, .. } = &job.order;
        let begun = *job.begun.get_or_insert_with(Instant::now);
        let (before, spp) = self.studio.with(scene, settings, |renderer| {
            let before = renderer.progress().spp;
            // A new finish for samples that are already there is shown without delay.
            let rest =
                job.order.paused || before >= *limit || (before > 0 && job.refresh.is_none());
            Ok((before, if rest { before } else { renderer.step(STEP, *limit)?.spp }))
        })?;
        let done = job.order.paused || spp >= *limit;
        job.due = (!done).then(Instant::now);
        let wanted = job.refresh.is_none_or(|due| spp > before && Instant::now() >= due);
        if spp > 0 && (done || wanted) {
            let showing = Instant::now();
            let image = self.studio.with(scene, settings, Renderer::display)?;
            let cost = (before == 0).then(|| begun.elapsed());
            job.refresh = Some(Instant::now() + pace::refresh(begun.elapsed(), showing.elapsed()));
            self.deliver(&job.order, &image, spp, cost);
        }
        Ok(())
    }

    fn deliver(&mut self, order: &Order, image: &RgbaImage, spp: u32, cost: Option<Duration>) {
        self.studio.losses = 0;
        let frame = Frame {
            serial: order.serial,
            source: self.source,
            image: Arc::new(super::for_screen(image)),
            size: order.settings.size,
            camera: order.settings.camera,
            spp,
            cost,
        };
        self.studio.tasks.send(Event::Frame(Box::new(frame)));
    }
}
