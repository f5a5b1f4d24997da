//! The rasterizer's pictures. Where they are slow, a small draft comes first, and the full picture
//! when the view has come to rest.

use std::collections::VecDeque;
use std::sync::Arc;

use web_time::Instant;

use super::frames::Frames;
use super::pace::{self, Draft};
use super::slot::Slot;
use super::{Change, Quality, RenderRequest, Shown};
use crate::gpu::{Gpu, Result, Submission};
use crate::render::{Pace, Settings};
use crate::viewer::tasks::Tasks;

#[derive(Default)]
pub struct Preview {
    pub slot: Slot,
    /// The latest request, until its full picture is begun.
    wanted: Option<RenderRequest>,
    /// The last request of which a picture was made, and whether that was the full one.
    drawn: Option<(RenderRequest, Quality)>,
    attempt: Option<Attempt>,
    /// The pictures that the device has yet to finish.
    timings: VecDeque<Timing>,
    draft: Draft,
    /// A full picture cannot keep up with a drag.
    pub is_slow: bool,
}

/// A picture that is being made.
struct Attempt {
    request: RenderRequest,
    quality: Quality,
    settings: Settings,
    frames: Frames,
    /// When it was begun, and whether all of it had still to be drawn.
    begun: Option<(Instant, bool)>,
    /// It has been shown, and waits only for its proof.
    is_shown: bool,
}

/// Measures a picture by an empty submission that follows it.
struct Timing {
    marker: Submission,
    begun: Instant,
    quality: Quality,
    /// The pictures that were in the queue, itself included.
    queued: u32,
}

impl Preview {
    /// `None` rests.
    pub fn assign(&mut self, request: Option<RenderRequest>) {
        // Under a drag, a picture that is dropped for each later view would never be finished.
        let is_stale = |attempt: &mut Attempt| {
            let scene = request.as_ref().map(|request| &request.scene);
            let lingers =
                attempt.quality == Quality::Raster && self.is_slow && self.drawn.is_some();
            lingers || scene.is_none_or(|scene| !Arc::ptr_eq(scene, &attempt.request.scene))
        };
        self.attempt.take_if(is_stale);
        self.wanted = request;
    }

    /// Begins its picture again, since the renderer is put to another use or has gone.
    pub fn interrupt(&mut self) {
        let attempt = self.attempt.take().filter(|attempt| !attempt.is_shown);
        self.wanted = self.wanted.take().or(attempt.map(|attempt| attempt.request));
    }

    pub fn is_drawing(&self) -> bool {
        self.attempt.as_ref().is_some_and(|attempt| !attempt.is_shown)
    }

    /// When it next has something to do.
    pub fn due(&self) -> Option<Instant> {
        match (&self.attempt, &self.wanted) {
            (Some(_), _) => Some(Instant::now()),
            _ if !self.timings.is_empty() => Some(Instant::now()),
            (None, wanted) => wanted.as_ref().map(|request| self.next_for(request).1),
        }
    }

    /// The next picture to make of a request, and when.
    fn next_for(&self, request: &RenderRequest) -> (Quality, Instant) {
        let Some((last, quality)) = self.drawn.as_ref().filter(|_| self.is_slow) else {
            return (Quality::Raster, request.start);
        };
        match (Change::since(Some(last), &request.scene, &request.settings), quality) {
            (Change::Scene, _) | (Change::Finish, Quality::Raster) => {
                (Quality::Raster, request.start)
            }
            _ if last.serial == request.serial => (Quality::Raster, request.start + pace::STILL),
            _ => (Quality::Draft, request.start),
        }
    }

    pub fn advance(&mut self, gpu: &Gpu, tasks: &Tasks) -> Result<Option<Shown>> {
        self.learn(gpu)?;
        if !self.is_drawing() && self.timings.len() < gpu.queue_depth() {
            self.attempt = self.begin().or(self.attempt.take());
        }
        let Some(attempt) = &mut self.attempt else { return Ok(None) };
        let Attempt { request, quality, settings, frames, begun, is_shown } = attempt;
        let Some(renderer) = self.slot.prepared((gpu, tasks), &request.scene, settings)? else {
            return Ok(None);
        };
        let (begun, is_fresh) =
            *begun.get_or_insert((Instant::now(), renderer.progress().spp == 0));
        let pace = Pace { budget: pace::BUDGET, patience: pace::BUDGET, spp: 1 };
        let shown = frames.next(renderer, request, *quality, pace, true)?;
        if shown.is_some() && !std::mem::replace(is_shown, true) {
            self.drawn = Some((request.clone(), *quality));
            if is_fresh {
                let (quality, queued) = (*quality, self.timings.len() as u32 + 1);
                self.timings.push_back(Timing {
                    marker: gpu.submit(|_| {}),
                    begun,
                    quality,
                    queued,
                });
            }
        }
        if renderer.is_shown() && !frames.is_reading() {
            self.attempt = None;
        }
        Ok(shown)
    }

    /// Adapts to the time that the finished pictures took. A browser's late answer is no part of it.
    fn learn(&mut self, gpu: &Gpu) -> Result<()> {
        while let Some(Timing { marker, begun, quality, queued }) = self.timings.front_mut()
            && marker.outcome(gpu)?.is_some()
        {
            let cost = begun.elapsed().saturating_sub(gpu.lag()) / *queued;
            match quality {
                Quality::Draft => self.draft.learn(cost),
                _ => self.is_slow = cost > pace::SMOOTH,
            }
            self.timings.pop_front();
        }
        Ok(())
    }

    fn begin(&mut self) -> Option<Attempt> {
        let request = self.wanted.clone()?;
        let (quality, _) = Some(self.next_for(&request)).filter(|(_, at)| *at <= Instant::now())?;
        let mut settings = request.settings.clone();
        match quality {
            Quality::Draft => settings.size = self.draft.size(settings.size),
            _ => self.wanted = None,
        }
        self.drawn.take_if(|(last, _)| !Arc::ptr_eq(&last.scene, &request.scene));
        Some(Attempt {
            request,
            quality,
            settings,
            frames: Frames::default(),
            begun: None,
            is_shown: false,
        })
    }
}
