//! Writing screenshots, renders and exports.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{App, Dialog, Event, Tone};
use crate::export;
use crate::gpu::Gpu;
use crate::render::job::{self, Flow, Job};
use crate::render::{Renderer, Settings};
use crate::scene::Scene;
use crate::viewer::pictures::Source;
use crate::viewer::tasks::{Tasks, guarded};
use crate::viewer::{folder, screenshot};

/// A render on its way to a file.
pub struct Saving {
    pub name: String,
    pub fraction: f32,
    cancelled: Arc<AtomicBool>,
}

impl App {
    pub(super) fn output_folder(&self) -> PathBuf {
        let folder = self.launch.screenshot_dir.as_deref().unwrap_or(Path::new("."));
        std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned())
    }

    /// The worker renders this very view for it, so it is never a draft or a stand-in.
    pub(super) fn screenshot(&mut self) {
        let (Some(document), Some(path)) = (&self.document, &self.path) else {
            return self.toast(Tone::Warning, "There is no picture to save.");
        };
        let (scene, settings) = (Arc::clone(document.shown()), document.view(self.picture_size()));
        let (folder, stem) = (self.output_folder(), folder::stem(path));
        self.writes += 1;
        self.pictures.errand(Source::of(&settings), move |studio| {
            let image = studio.sampled(&scene, &settings, Renderer::display);
            let saved = image.and_then(|image| {
                screenshot::save(&folder, &stem, image).map_err(|cause| cause.to_string())
            });
            studio.tasks.send(match saved {
                Ok(path) => written(&path),
                Err(cause) => not_written(&folder, &cause),
            });
        });
    }

    pub(super) fn save_render(&mut self, dialog: &Dialog) {
        let Some(document) = &self.document else { return };
        let settings = Settings { transparent: dialog.transparent, ..document.view(dialog.size) };
        let (scene, path, spp) = (Arc::clone(document.shown()), dialog.file(), dialog.spp);
        let cancelled = Arc::new(AtomicBool::new(false));
        self.saving = Some(Saving {
            name: folder::name(&path),
            fraction: 0.0,
            cancelled: Arc::clone(&cancelled),
        });
        self.writes += 1;
        self.tasks.spawn(move |tasks| {
            let render = || {
                let gpu = Gpu::new()?;
                Job { spp: Some(spp), ..Job::new(&gpu, scene, settings, &path) }
                    .run(&mut |status| follow(tasks, status, &cancelled))
            };
            let event = match guarded(render) {
                Ok(Ok(_)) => written(&path),
                Ok(Err(job::Error::Cancelled)) => {
                    Event::Written(Tone::Good, "The render was cancelled.".to_owned())
                }
                Ok(Err(cause)) => {
                    Event::Written(Tone::Error, format!("The render failed: {cause}"))
                }
                Err(cause) => not_written(&path, &cause),
            };
            tasks.send(Event::RenderEnded);
            tasks.send(event);
        });
    }

    pub(super) fn cancel_render(&mut self) {
        if let Some(saving) = &self.saving {
            saving.cancelled.store(true, Ordering::Relaxed);
        }
    }

    /// Exports what the window shows: with its edits and its camera, and without what is hidden.
    pub(super) fn export(&mut self, path: PathBuf) {
        let Some(document) = &self.document else { return };
        let (shown, Settings { look, camera, .. }) =
            (Arc::clone(document.shown()), document.settings.clone());
        let target = path.clone();
        let write = move |tasks: &Tasks| {
            let exporter = export::exporter_for(&target).ok_or("no format has this extension")?;
            let scene = Scene { look, camera, ..Scene::clone(&shown) };
            let losses = exporter.export(&scene, &target).map_err(|cause| cause.to_string())?;
            if !losses.is_empty() {
                tasks.send(Event::Notice(
                    Tone::Warning,
                    format!("Lost in {}:\n{}", exporter.title, losses.join("\n")),
                ));
            }
            Ok(())
        };
        self.writes += 1;
        self.tasks.run(write, move |outcome| match outcome {
            Ok(()) => written(&path),
            Err(cause) => not_written(&path, &cause),
        });
    }
}

fn follow(tasks: &Tasks, status: &job::Status, cancelled: &AtomicBool) -> Flow {
    tasks.send(Event::RenderProgress(status.fraction));
    if cancelled.load(Ordering::Relaxed) { Flow::Cancel } else { Flow::Continue }
}

fn written(path: &Path) -> Event {
    Event::Written(Tone::Good, format!("Saved {}", path.display()))
}

fn not_written(path: &Path, cause: &str) -> Event {
    Event::Written(Tone::Error, format!("Cannot write to {}: {cause}", path.display()))
}
