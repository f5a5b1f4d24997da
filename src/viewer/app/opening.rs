//! Opening files, and reading them again when they are saved.

use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::loading::Load;
use super::toasts::Toasts;
use super::{App, Content, OpenScene, Tab, Tone};
use crate::formats::Loaded;
use crate::platform::{self, Watch};
use crate::render::{Channel, Environment, Mode, Settings, Terms};
use crate::source::{Dialect, Files, bundled};
use crate::viewer::document::Document;
use crate::viewer::load::{Outcome, Request};
use crate::viewer::{folder, tasks};

impl App {
    /// The file that is being read.
    pub fn reading(&self) -> Option<&Path> {
        self.loading.reading()
    }

    pub fn in_gallery(&self) -> bool {
        matches!(self.content, Content::Gallery) && self.reading().is_none()
    }

    pub(super) fn show_gallery(&mut self) {
        self.close();
        self.loading.cancel();
        self.loading.deferred.clear();
        self.watch(&[]);
        self.gallery.start(0, &self.tasks);
    }

    /// Opens a file that the user chose in the window. `--format` and `--preprocess` were meant
    /// for the file on the command line, so they end here.
    pub(super) fn open_elsewhere(&mut self, path: PathBuf) {
        (self.launch.load.format, self.launch.load.preprocess) = (None, None);
        self.loading.deferred.clear();
        self.open(path);
    }

    /// Opens a file, or a scene of a folder or a zip archive.
    pub(super) fn open(&mut self, path: PathBuf) {
        let path = match folder::scene_at(&path) {
            Ok(scene) => scene,
            Err(reason) => {
                if self.in_gallery() {
                    self.show_gallery();
                }
                return self.toast(Tone::Error, reason);
            }
        };
        self.gallery.stop();
        self.pictures.drop_optional_queries();
        // Watching starts before reading, or a save in between would be missed.
        self.watch(std::slice::from_ref(&path));
        self.loading.want(Load { path, is_reload: false }, Duration::ZERO);
        // The first scene is read while the window and its device are still being made.
        self.start_load();
    }

    pub(super) fn step(&mut self, step: i32) {
        let neighbour = match self.reading().or(self.content.path()) {
            Some(path) => folder::neighbour(path, step),
            None => bundled::scenes().next(),
        };
        match neighbour {
            Some(path) => self.open(path),
            None => self.toast(Tone::Warning, "There is no other scene in this folder."),
        }
    }

    pub(super) fn reload(&mut self) {
        self.reload_after(Duration::ZERO);
    }

    /// Reads the shown file again, or starts again on the one that is being opened.
    pub(super) fn reload_after(&mut self, delay: Duration) {
        let shown = self.content.path().map(|path| Load { path: path.into(), is_reload: true });
        if let Some(load) = self.loading.wanted().cloned().or(shown) {
            self.loading.want(load, delay);
        }
    }

    pub fn dialect(&self) -> Dialect {
        self.launch.load.dialect
    }

    pub(super) fn read_as(&mut self, dialect: Dialect) {
        self.launch.load.dialect = dialect;
        self.reload();
    }

    /// Advances the load, and obeys the commands that were waiting for its end.
    pub(super) fn update_loading(&mut self) {
        self.start_load();
        if let Some((load, outcome)) = self.loading.take_ended() {
            self.loaded(load, outcome);
        }
        if self.loading.wanted().is_none() {
            let deferred = std::mem::take(&mut self.loading.deferred);
            deferred.into_iter().for_each(|command| self.run(command));
        }
    }

    fn start_load(&mut self) {
        let request =
            |path| Request { path, options: self.launch.load.clone(), held: self.editor.held() };
        self.loading.start(&self.tasks, request);
    }

    fn loaded(&mut self, Load { path, is_reload }: Load, (outcome, mut files): Outcome) {
        if !is_reload {
            self.close();
        }
        self.editor.follow(if files.is_empty() { vec![path.clone()] } else { files.clone() });
        let unsaved = self.editor.has_unsaved();
        if unsaved && !(self.switches.tab == Tab::Source && self.switches.panel) {
            self.toast(Tone::Warning, "This is your unsaved text, which is in the Source tab.");
        }
        // The terminal hears of faults in files, but not of those in half-typed text.
        if let (Err(error), false) = (&outcome, unsaved) {
            platform::log(&error.report("error"));
        }
        files.push(path.clone());
        self.watch(&files);
        match (outcome, self.content.scene_mut()) {
            (Err(error), Some(open)) => open.error = Some(error),
            (Err(error), None) => self.content = Content::Broken { path, error },
            (Ok(loaded), Some(open)) => {
                (open.error, open.picking) = (None, None);
                let unmatched = open.document.unmatched.count();
                open.document.reload(loaded);
                self.report_unmatched(unmatched);
            }
            (Ok(loaded), None) => {
                let settings = self.first_settings(&loaded);
                let open = OpenScene::new(path, Document::new(loaded, settings));
                self.content = Content::Scene(Box::new(open));
                self.offer_edits();
            }
        }
    }

    fn close(&mut self) {
        self.flush_edits();
        if let Content::Scene(open) = std::mem::replace(&mut self.content, Content::Gallery) {
            // Terms and a channel that the file itself asked for do not pass to the next scene.
            let own = Settings::for_scene(&open.document.scene);
            let mut settings = open.document.settings;
            if settings.terms == own.terms {
                settings.terms = Terms::ALL;
            }
            if settings.channel == own.channel {
                settings.channel = Channel::Shaded;
            }
            self.preferences.inherited = Some(settings);
        }
        self.modal = None;
        self.pictures.clear();
    }

    /// A new scene's own view, shown in the manner that the user last chose.
    fn first_settings(&self, loaded: &Loaded) -> Settings {
        let own = Settings::for_scene(&loaded.scene);
        let mut settings = Settings { mode: Mode::Preview, ..own.clone() };
        settings.finish.denoise = true;
        (self.launch.adjust)(&mut settings);
        match self.preferences.inherited.clone() {
            Some(Settings { mode, channel, terms, environment, finish, .. }) => {
                let terms = if own.terms == Terms::ALL { terms } else { settings.terms };
                let channel =
                    if own.channel == Channel::Shaded { channel } else { settings.channel };
                Settings { mode, channel, terms, environment, finish, ..settings }
            }
            None => settings,
        }
    }

    fn watch(&mut self, files: &[PathBuf]) {
        watch_files(&mut self.loading.watch, files, &mut self.toasts);
    }

    pub(super) fn dropped(&mut self, path: PathBuf) {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let picture = folder::is_picture(&path);
        match extension.to_str() {
            _ if !picture => self.open_elsewhere(path),
            _ if self.document().is_none() => {
                self.toast(Tone::Warning, "Open a scene before dropping a picture.")
            }
            Some("hdr" | "exr") => self.read_environment(path, 1.0, 0.0),
            _ => self.read_comparison(path),
        }
    }

    pub(super) fn read_environment(&mut self, path: PathBuf, strength: f32, rotation: f32) {
        let Some(open) = self.content.scene_mut() else { return };
        open.next_environment = Some(self.tasks.awaited(move || {
            let file = Files::default().read_whole(&path).map(Cursor::new);
            let image = file.and_then(|file| crate::picture::decode_environment(file, &path));
            let image = Some(Arc::new(image.map_err(|cause| unusable(&path, cause))?));
            Ok(Environment { image, path: Some(path), strength, rotation })
        }));
    }

    pub(super) fn update_environment(&mut self) {
        let Some(open) = self.content.scene_mut() else { return };
        match tasks::arrived(&mut open.next_environment) {
            Some(Ok(environment)) => open.document.settings.environment = Some(environment),
            Some(Err(message)) => self.toast(Tone::Error, message),
            None => {}
        }
    }
}

/// Turns `watch` to these files. For a file in a zip archive, it is the archive that is saved.
pub(super) fn watch_files(watch: &mut Watch, files: &[PathBuf], toasts: &mut Toasts) {
    let (store, files) = (Files::default(), files.iter().filter(|file| !bundled::holds(file)));
    let files: Vec<_> = files.map(|file| store.container(file).to_owned()).collect();
    if let Err(cause) = watch.follow(&files) {
        toasts.show(Tone::Warning, format!("Saves will go unnoticed ({cause}). F5 reloads."));
    }
}

pub(super) fn unusable(picture: &Path, cause: impl std::fmt::Display) -> String {
    format!("Cannot use {}: {cause}", folder::name(picture))
}
