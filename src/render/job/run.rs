//! A job under way. It never waits: its caller polls the device and calls it again.

use std::sync::Arc;
use std::time::Duration;

use glam::Vec3;
use web_time::Instant;

use super::destination::Destination;
use super::resume::{self, Manifest};
use super::tiles::{self, Canvas, Piece};
use super::{Error, FileKind, Job, Kept, Output, RELEASE, Report, Status, files};
use crate::gpu::{self, Gpu, Pending};
use crate::render::{Checkpoint, Picture, Progress, Renderer};
use crate::{limits, output};

/// A job is given up when this many devices in a row have failed it and added nothing.
const MOST_LOSSES: u32 = 3;
/// Saving takes at most one part in this many of the time.
const SAVING_SHARE: u32 = 25;
/// About what it takes to read one pixel's state back, and the pixels whose state is as large as a
/// Markov chain's. They say when the first checkpoint is due, before any has been timed.
const PIXEL_SAVING: Duration = Duration::from_nanos(40);
const CHAIN_PIXELS: u64 = 16;

/// What a run needs next.
pub enum Turn {
    /// Another call of [`Run::advance`], once the device has had time.
    Device,
    /// A call of [`Run::work`].
    Host,
    Done(Report),
}

enum Phase {
    /// The piece in hand needs a renderer that is prepared for it.
    Preparing,
    /// The device has the work that comes before the first sample.
    Warming,
    Sampling,
    /// No more samples are issued, so that they can be saved.
    Draining(Reason),
    Reading {
        reason: Reason,
        pixels: Option<Pending<Canvas>>,
        state: Option<Pending<Checkpoint>>,
        /// For the metered pixels, whatever form the canvas has.
        linear: Option<Pending<Picture>>,
    },
    Writing(Reason),
    Done,
}

/// Why the samples are read back.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    /// To write an unfinished EXR.
    Refresh,
    /// The piece is finished.
    End,
}

pub struct Run {
    job: Job,
    phase: Phase,
    renderer: Option<Renderer>,
    canvas: Canvas,
    readings: Vec<Vec3>,
    pieces: Vec<Piece>,
    /// That of the piece in hand.
    index: usize,
    /// For each piece, how far it had come when it was last read back, and its state then.
    reached: Vec<Progress>,
    states: Vec<Option<Checkpoint>>,
    /// A state to go on from, should the device be lost. Sampling goes on while it is on its way.
    safeguard: Option<(Progress, Pending<Checkpoint>)>,
    /// `None` unless the output is an EXR.
    destination: Option<Destination>,
    resumable: bool,
    goal: u32,
    finishing: bool,
    /// In a row, with no samples gained; and in all.
    barren_losses: u32,
    losses: u32,
    called: Instant,
    /// When the first piece, and the one in hand, got their first samples to do.
    started: Option<Instant>,
    began: Option<Instant>,
    /// When the last read-back was begun.
    paused: Instant,
    next_safety: Instant,
    next_refresh: Instant,
}

impl Run {
    /// Checks the job, and reads the file that it is to go on from.
    pub fn new(job: Job) -> Result<Self, Error> {
        let (called, region) = (Instant::now(), job.settings.region());
        limits::IMAGE_SIDE.check(region.size[0].max(region.size[1]))?;
        limits::IMAGE_PIXELS.check(region.pixels())?;
        let kind = match &job.output {
            Output::File(path) => FileKind::of(path)
                .and_then(|kind| output::check_writable(path).map(|()| kind))
                .map_err(|cause| Error::Write(path.clone(), cause))?,
            Output::Pixels => FileKind::Png,
        };
        let destination = match (&job.output, kind) {
            (Output::File(path), FileKind::Exr) => Some(
                Destination::claim(path, job.resume).map_err(|e| Error::Write(path.clone(), e))?,
            ),
            _ => None,
        };
        let pieces = tiles::split(region, job.settings.finish.denoise, job.tile_side);
        let mut run = Self {
            phase: Phase::Preparing,
            renderer: None,
            canvas: Canvas::new(kind, region),
            readings: vec![Vec3::ZERO; job.metered.len()],
            index: 0,
            reached: vec![Progress::default(); pieces.len()],
            states: vec![None; pieces.len()],
            pieces,
            safeguard: None,
            destination,
            resumable: kind == FileKind::Exr && job.identity.is_some(),
            goal: job.goal(None),
            finishing: false,
            barren_losses: 0,
            losses: 0,
            called,
            started: None,
            began: None,
            paused: called,
            next_safety: called,
            next_refresh: called,
            job,
        };
        if let (true, Output::File(path)) = (run.job.resume, &run.job.output) {
            let refuse = |reason| Error::Resume(path.clone(), reason);
            let (manifest, states) =
                resume::read(path, run.job.identity.as_ref(), run.pieces.len()).map_err(refuse)?;
            // Until their turn comes, the tiles keep their old pixels in each refreshed file.
            if run.pieces.len() > 1 {
                let old = files::read_picture(path).map_err(|cause| refuse(cause.to_string()))?;
                run.canvas.start_from(old);
            }
            (run.reached, run.states) = (manifest.reached(), states);
            run.goal = run.job.goal(Some(manifest.goal));
            if let Some(identity) = &mut run.job.identity {
                identity.release = manifest.identity.release;
            }
        }
        Ok(run)
    }

    /// Writes the picture as soon as every pixel has a sample.
    pub fn finish_early(&mut self) {
        self.finishing = true;
    }

    pub fn status(&self) -> Status {
        let sampling = self.renderer.as_ref().filter(|_| !matches!(self.phase, Phase::Preparing));
        let Progress { spp, samples } =
            sampling.map_or(self.reached[self.index], Renderer::progress);
        let wanted = self.pieces[self.index].rendered.pixels() as f32 * self.goal as f32;
        let of_piece = (samples as f32 / wanted).max(spp as f32 / self.goal as f32).min(1.0);
        let by_samples = (self.index as f32 + of_piece) / self.pieces.len() as f32;
        let timed = self.job.time.zip(self.started);
        let by_time = timed.map_or(0.0, |(time, since)| since.elapsed().div_duration_f32(time));
        let fraction = by_samples.max(by_time).min(1.0);
        let is_inherited = self.job.identity.as_ref().is_some_and(|own| own.release != RELEASE);
        Status { fraction, spp, losses: self.losses, is_inherited, kept: self.kept() }
    }

    fn kept(&self) -> Option<Kept> {
        self.destination.as_ref()?.kept.clone()
    }

    /// Does what is slow on the host, on any thread: building, compiling or writing.
    pub fn work(&mut self, gpu: &Gpu) -> Result<(), Error> {
        match self.phase {
            Phase::Preparing => {
                let settings = self.job.settings_for(&self.pieces[self.index]);
                let fresh = || Renderer::new(gpu, Arc::clone(&self.job.scene), settings.clone());
                let renderer = self.renderer.get_or_insert_with(fresh);
                renderer.configure(settings);
                self.states[self.index].iter().try_for_each(|state| renderer.resume(state))?;
                renderer.prepare()?;
                self.phase = Phase::Warming;
            }
            Phase::Writing(Reason::End) => {
                self.write()?;
                self.phase = Phase::Done;
            }
            Phase::Writing(_) => {
                self.write()?;
                self.next_refresh = self.next_saving(self.job.refresh);
                self.phase = Phase::Sampling;
            }
            _ => {}
        }
        Ok(())
    }

    /// Goes on as far as it can without waiting, and keeps about `budget` of work in flight.
    pub fn advance(&mut self, budget: Duration) -> Result<Turn, Error> {
        loop {
            self.collect_safeguard();
            let next = match (&mut self.phase, &mut self.renderer) {
                (Phase::Done, _) => return Ok(Turn::Done(self.report())),
                (Phase::Preparing | Phase::Writing(_), _) | (_, None) => return Ok(Turn::Host),
                (Phase::Sampling, _) => self.sample(budget)?,
                (_, Some(renderer)) => {
                    renderer.advance(budget, 0)?;
                    if renderer.is_busy() { None } else { Some(self.after_lull()?) }
                }
            };
            let Some(phase) = next else { return Ok(Turn::Device) };
            self.phase = phase;
        }
    }

    /// Works on the piece in hand in its share of the time that is left.
    fn sample(&mut self, budget: Duration) -> Result<Option<Phase>, Error> {
        let (now, renderer) = (Instant::now(), self.renderer.as_mut().expect("it is prepared"));
        let (started, began) = (self.started.unwrap_or(now), self.began.unwrap_or(now));
        let to_come = (self.pieces.len() - self.index) as u32;
        let share = self.job.time.map(|time| time.saturating_sub(began - started) / to_come);
        let left = share.map_or(Duration::MAX, |share| share.saturating_sub(now - began));
        let (budget, goal) = match self.finishing || left.is_zero() {
            true => (budget, 1),
            false => (budget.min(left), self.goal),
        };
        let progress = renderer.advance(budget, goal)?;
        if progress.spp >= goal {
            return Ok(Some(Phase::Draining(Reason::End)));
        }
        if self.resumable && (self.index > 0 || progress.spp > 0) && now >= self.next_refresh {
            return Ok(Some(Phase::Draining(Reason::Refresh)));
        }
        let has_news = progress.spp > self.reached[self.index].spp;
        let items =
            renderer.settings().region().pixels() + CHAIN_PIXELS * u64::from(renderer.chains());
        let is_worth_saving = now - began >= SAVING_SHARE * PIXEL_SAVING * items as u32;
        if has_news && is_worth_saving && now >= self.next_safety && self.safeguard.is_none() {
            (self.safeguard, self.paused) = (Some((progress, renderer.checkpoint()?)), now);
            renderer.advance(budget, goal)?;
        }
        Ok(None)
    }

    /// Keeps the safeguard, if it has come.
    fn collect_safeguard(&mut self) {
        let Some((progress, pending)) = &mut self.safeguard else { return };
        if let (progress, Some(state)) = (*progress, pending.try_take()) {
            self.safeguard = None;
            self.record(progress, Some(state));
        }
    }

    /// What follows a phase that waits for the renderer to be idle.
    fn after_lull(&mut self) -> Result<Phase, Error> {
        let (now, renderer) = (Instant::now(), self.renderer.as_mut().expect("it is prepared"));
        match std::mem::replace(&mut self.phase, Phase::Preparing) {
            Phase::Draining(reason) => {
                (self.paused, self.safeguard) = (now, None);
                let piece = &self.pieces[self.index];
                let shows = renderer.progress().samples > 0;
                let pixels = shows.then(|| self.canvas.part(renderer, piece)).transpose()?;
                let keeps = self.resumable || reason != Reason::End;
                let keeps = keeps && !self.job.settings.is_raster();
                let state = keeps.then(|| renderer.checkpoint()).transpose()?;
                let meters = shows && self.job.metered.iter().any(|&at| piece.kept.contains(at));
                let linear = meters.then(|| renderer.picture()).transpose()?;
                Ok(Phase::Reading { reason, pixels, state, linear })
            }
            Phase::Reading { reason, pixels, state, linear } => {
                let progress = renderer.progress();
                if let Some(part) = pixels.and_then(|mut pixels| pixels.try_take()) {
                    self.canvas.paste(&part, self.pieces[self.index].kept);
                }
                if let Some(picture) = linear.and_then(|mut linear| linear.try_take()) {
                    self.meter(&picture);
                }
                self.record(progress, state.and_then(|mut state| state.try_take()));
                Ok(match reason {
                    Reason::End if self.index + 1 < self.pieces.len() => {
                        (self.index, self.began) = (self.index + 1, None);
                        Phase::Preparing
                    }
                    reason => Phase::Writing(reason),
                })
            }
            _ => {
                if self.started.is_none() {
                    (self.started, self.next_refresh) = (Some(now), now + self.job.refresh);
                }
                self.began.get_or_insert(now);
                Ok(Phase::Sampling)
            }
        }
    }

    /// Takes the readings that lie in the piece in hand, whose picture this is.
    fn meter(&mut self, picture: &Picture) {
        let Piece { kept, rendered } = self.pieces[self.index];
        for (reading, &[x, y]) in self.readings.iter_mut().zip(&self.job.metered) {
            if kept.contains([x, y]) {
                let index = (y - rendered.origin[1]) * rendered.size[0] + x - rendered.origin[0];
                *reading = Vec3::from_slice(&picture.pixels[index as usize]);
            }
        }
    }

    fn next_saving(&self, least: Duration) -> Instant {
        Instant::now() + least.max(SAVING_SHARE * self.paused.elapsed())
    }

    fn record(&mut self, progress: Progress, state: Option<Checkpoint>) {
        if progress.samples > self.reached[self.index].samples {
            self.barren_losses = 0;
        }
        (self.reached[self.index], self.states[self.index]) = (progress, state);
        // Twice as seldom each time, since a device that has lasted is likely to.
        let lasted = self.began.filter(|_| self.losses == 0).map(|began| began.elapsed());
        self.next_safety = self.next_saving(lasted.unwrap_or_default().min(self.job.refresh));
    }

    /// Lets go of a device that has failed. The next work is done on a new one, from the samples
    /// that were last read back.
    pub fn detach(&mut self) -> Option<Renderer> {
        self.collect_safeguard();
        self.safeguard = None;
        if !matches!(self.phase, Phase::Writing(Reason::End) | Phase::Done) {
            self.phase = Phase::Preparing;
        }
        self.renderer.take()
    }

    /// Takes samples that were salvaged from the failed device.
    pub fn keep(&mut self, progress: Progress, state: Checkpoint) {
        if progress.samples > self.reached[self.index].samples {
            self.record(progress, Some(state));
        }
    }

    /// Counts a failed device, and says whether another is worth trying.
    pub fn survives_loss(&mut self) -> bool {
        (self.losses, self.barren_losses) = (self.losses + 1, self.barren_losses + 1);
        self.next_safety = Instant::now();
        self.barren_losses <= MOST_LOSSES
    }

    /// Writes the samples so far, if there are any, and returns the error that says so.
    pub fn give_up(&mut self, cause: gpu::Error) -> Error {
        let piece = self.pieces[self.index];
        let settings = self.job.settings_for(&piece);
        if let Some(picture) = self.states[self.index].as_ref().and_then(|s| s.estimate(&settings))
        {
            let part = self.canvas.part_on_host(picture, &settings, &self.job.scene);
            self.canvas.paste(&part, piece.kept);
        }
        match (self.job.output.clone(), self.progress()) {
            (Output::File(path), Progress { spp, samples: 1.. }) => {
                self.write().err().unwrap_or(Error::Abandoned(cause, spp, path))
            }
            _ => Error::Unrendered(cause),
        }
    }

    fn progress(&self) -> Progress {
        let own = |(piece, reached): (&Piece, &Progress)| {
            let kept = u128::from(reached.samples) * u128::from(piece.kept.pixels());
            (kept / u128::from(piece.rendered.pixels())) as u64
        };
        Progress {
            spp: self.reached.iter().map(|reached| reached.spp).min().unwrap_or(0),
            samples: self.pieces.iter().zip(&self.reached).map(own).sum(),
        }
    }

    fn report(&mut self) -> Report {
        let started = self.started.unwrap_or(self.called);
        let pixels = match (&self.job.output, &mut self.canvas) {
            (Output::Pixels, Canvas::Display(_, image)) => Some(std::mem::take(image)),
            _ => None,
        };
        let (preparation, duration) = (started - self.called, started.elapsed());
        Report {
            progress: self.progress(),
            preparation,
            duration,
            pixels,
            readings: self.readings.clone(),
            kept: self.kept(),
        }
    }

    fn write(&mut self) -> Result<(), Error> {
        let Output::File(path) = &self.job.output else { return Ok(()) };
        let identity = self.job.identity.as_ref().filter(|_| self.resumable);
        let attributes = identity.map(|identity| {
            let mut manifest = Manifest::new(identity, self.goal, self.progress(), &self.reached);
            manifest.exposure = Some(self.job.scene.conventions.exposure).filter(|&own| own != 0.0);
            manifest.curve = Some(self.job.scene.conventions.curve);
            manifest.attributes(&self.states)
        });
        let progress = self.progress();
        let write = || match &self.canvas {
            Canvas::Display(_, image) => files::write_display(path, image),
            Canvas::Linear(_, picture) => {
                files::write_linear(path, picture, attributes.unwrap_or_default())
            }
        };
        let written = match &mut self.destination {
            Some(destination) => destination.save(progress, write),
            None => write(),
        };
        written.map_err(|cause| Error::Write(path.clone(), cause))
    }
}
