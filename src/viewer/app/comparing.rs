//! Holding a picture from another renderer against ours, and reading it again when it is rewritten.

use std::path::PathBuf;
use std::time::Duration;

use super::hinting::CauseSearch;
use super::opening::{unusable, watch_files};
use super::{App, Event, OpenScene, Purpose, Tone};
use crate::platform::Watch;
use crate::render::Settings;
use crate::source::Files;
use crate::viewer::comparison::Comparison;
use crate::viewer::edits::Edits;
use crate::viewer::tasks;

/// A renderer writes its picture more slowly than an editor saves, so it is given longer to finish.
const SETTLE: Duration = Duration::from_millis(320);

pub struct Comparing {
    pub comparison: Comparison,
    /// The search for the reason why the pictures differ.
    pub search: Option<CauseSearch>,
    _watch: Watch,
}

impl App {
    /// The picture that a job names as its output, if that has been written.
    pub(super) fn jobs_output(&self) -> Option<PathBuf> {
        let output = self.document()?.scene.recipe.their_picture.clone();
        output.filter(|output| Files::default().is_file(output))
    }

    pub(super) fn compare_with_output(&mut self) {
        match self.jobs_output() {
            Some(output) => self.read_comparison(output),
            None => self.ask(Purpose::Comparison),
        }
    }

    pub(super) fn read_comparison(&mut self, path: PathBuf) {
        let Some(open) = self.content.scene_mut() else { return };
        let read = move || Comparison::read(&path).map_err(|cause| unusable(&path, cause));
        open.next_comparison = Some(self.tasks.awaited(read));
    }

    pub(super) fn reread_comparison(&mut self) {
        if let Some(comparison) = self.comparison() {
            self.read_comparison(comparison.path.clone());
        }
    }

    pub(super) fn end_comparison(&mut self) {
        if let Some(open) = self.content.scene_mut() {
            (open.comparing, open.next_comparison) = (None, None);
        }
    }

    /// Starts or renews the comparison, once its picture has been read.
    pub(super) fn accept_comparison(&mut self) {
        let Some(open) = self.content.scene_mut() else { return };
        let new = match tasks::arrived(&mut open.next_comparison) {
            Some(Ok(new)) => new,
            Some(Err(message)) => return self.toast(Tone::Error, message),
            None => return,
        };
        let renewed = open.comparing.as_mut().map(|comparing| &mut comparing.comparison);
        if let Some(old) = renewed.filter(|old| old.path == new.path) {
            return *old = Comparison { layout: old.layout, wipe: old.wipe, ..new };
        }
        // Another renderer draws the file from its own camera, and does not rasterize it.
        let document = &mut open.document;
        open.kept.set_aside(Edits::of(document).only_camera());
        document.settings.camera = document.scene.camera;
        if document.settings.is_raster() {
            document.settings.mode = Settings::for_scene(&document.scene).mode;
        }
        let tasks = self.tasks.clone();
        let mut watch = Watch::new(SETTLE, move || tasks.send(Event::ComparisonSaved));
        watch_files(&mut watch, std::slice::from_ref(&new.path), &mut self.toasts);
        open.comparing = Some(Comparing { comparison: new, search: None, _watch: watch });
    }

    /// Brings the verdict, and the search for its cause, up to date with our picture.
    pub(super) fn update_comparison(&mut self) {
        let Some(OpenScene { document, comparing: Some(comparing), .. }) = self.content.scene_mut()
        else {
            return;
        };
        let ours = self.pictures.settled().and_then(|ours| ours.pixels.as_ref());
        comparing.comparison.judge(ours, document.lacking().is_empty());
        self.update_search();
    }
}
