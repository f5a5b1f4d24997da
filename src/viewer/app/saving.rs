//! Writing screenshots and renders.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use image::RgbaImage;

use super::{App, Event, Form, Tone};
use crate::gpu::{self, Gpu};
use crate::platform;
use crate::render::job::{self, Job, Output, Run, Turn};
use crate::render::{Renderer, Settings};
use crate::viewer::pictures::{Lent, Query, pace};
use crate::viewer::tasks::Tasks;
use crate::viewer::{folder, screenshot};

/// A render on its way to a file.
pub struct Saving {
    pub name: String,
    pub fraction: f32,
    path: PathBuf,
    run: Lent<Run, Result<(), job::Error>>,
    cancelled: bool,
    /// The failure of the device that the render was using, until the render has let go of it.
    loss: Option<gpu::Error>,
}

impl Saving {
    /// Gives the render one turn. With no device, it only lets go of the one that has failed.
    fn advance(&mut self, gpu: Option<&Gpu>, tasks: &Tasks) -> Result<Option<Turn>, job::Error> {
        self.run.take_back().map_err(gpu::Error::Unfit)?.transpose()?;
        let Lent::Here(run) = &mut self.run else { return Ok(None) };
        if self.cancelled {
            return Err(job::Error::Cancelled);
        }
        if let Some(cause) = self.loss.take() {
            run.detach();
            if !run.survives_loss() {
                self.run.lend(tasks, |run| Err(run.give_up(cause)));
                return Ok(None);
            }
        }
        self.fraction = run.status().fraction;
        let Some(gpu) = gpu.cloned() else { return Ok(None) };
        let turn = run.advance(pace::BUDGET)?;
        if matches!(turn, Turn::Host) {
            self.run.lend(tasks, move |run| run.work(&gpu));
        }
        Ok(Some(turn))
    }
}

impl App {
    pub(super) fn output_folder(&self) -> PathBuf {
        match &self.launch.screenshot_dir {
            Some(folder) => std::path::absolute(folder).unwrap_or_else(|_| folder.clone()),
            None => platform::output_folder(),
        }
    }

    /// Saves the view. It is rendered for the purpose, so a screenshot is never a draft or a stand-in.
    pub(super) fn screenshot(&mut self) {
        let (Some(document), Some(path)) = (self.document(), self.content.path()) else {
            return self.toast(Tone::Warning, "There is no picture to save.");
        };
        let (scene, settings) = (Arc::clone(document.shown()), self.shown_view(document));
        let (folder, stem) = (self.output_folder(), folder::stem(path));
        self.writes += 1;
        let ask = move |renderer: &mut Renderer| {
            let stem = stem.clone();
            Ok(renderer.display()?.map(|image| Event::Screenshot(stem, image)))
        };
        let failed = move |cause: String| not_written(&folder, &cause);
        self.pictures.ask(Query::new((scene, settings), 1, ask, failed));
    }

    pub(super) fn save_screenshot(&self, stem: String, image: RgbaImage) {
        let [folder, named] = [(); 2].map(|()| self.output_folder());
        self.tasks.run(
            move |_| screenshot::save(&folder, &stem, image).map_err(|cause| cause.to_string()),
            move |saved| saved.map_or_else(|cause| not_written(&named, &cause), |to| written(&to)),
        );
    }

    pub(super) fn save_render(&mut self, dialog: &Form) {
        let Some(document) = self.document() else { return };
        let settings = Settings { transparent: dialog.transparent, ..document.view(dialog.size) };
        let (scene, path) = (Arc::clone(document.shown()), dialog.file());
        let job = Job::new(scene, settings, Output::File(path.clone()));
        // A job rewrites its file as it goes, and in a browser each time would be another download.
        let refresh = if platform::HAS_DISK { job.refresh } else { Duration::from_secs(1 << 30) };
        match Run::new(Job { spp: Some(dialog.spp), refresh, ..job }) {
            Ok(run) => {
                let (name, run) = (folder::name(&path), Lent::Here(Box::new(run)));
                let (fraction, cancelled, loss) = Default::default();
                self.saving = Some(Saving { name, fraction, path, run, cancelled, loss });
                self.writes += 1;
            }
            Err(cause) => self.toast(Tone::Error, format!("The render failed: {cause}")),
        }
    }

    /// Says whether there is anything new to show. An error means that the device must be replaced.
    pub(super) fn advance_saving(&mut self, gpu: Option<&Gpu>) -> gpu::Result<bool> {
        let Some(saving) = &mut self.saving else { return Ok(false) };
        let percent = |saving: &Saving| (100.0 * saving.fraction) as u32;
        let before = percent(saving);
        let event = match saving.advance(gpu, &self.tasks) {
            Ok(Some(Turn::Done(job::Report { kept: Some(kept), .. }))) => {
                Event::Written(Tone::Warning, format!("Saved {}; {kept}.", saving.path.display()))
            }
            Ok(Some(Turn::Done(_))) => written(&saving.path),
            Ok(_) => return Ok(percent(saving) != before),
            // The render was on another thread when the device failed, so this loss is an old one.
            Err(job::Error::Gpu(cause)) if cause.needs_new_device() && saving.loss.is_some() => {
                return Ok(false);
            }
            Err(job::Error::Gpu(cause)) if cause.needs_new_device() => return Err(cause),
            Err(job::Error::Cancelled) => {
                Event::Written(Tone::Good, "The render was cancelled.".to_owned())
            }
            Err(cause) => Event::Written(Tone::Error, format!("The render failed: {cause}")),
        };
        self.saving = None;
        self.receive(event);
        Ok(true)
    }

    pub(super) fn detach_saving(&mut self, cause: &gpu::Error) {
        if let Some(saving) = &mut self.saving {
            saving.loss = Some(cause.clone());
        }
    }

    pub(super) fn cancel_render(&mut self) {
        if let Some(saving) = &mut self.saving {
            saving.cancelled = true;
        }
    }
}

fn written(path: &Path) -> Event {
    Event::Written(Tone::Good, format!("Saved {}", path.display()))
}

pub(super) fn not_written(path: &Path, cause: &str) -> Event {
    Event::Written(Tone::Error, format!("Cannot write to {}: {cause}", path.display()))
}
