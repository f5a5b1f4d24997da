//! The window's state, and all that can happen to it. Nothing here draws.
//!
//! Work that ends later belongs to the state that asked for it, as an [`Awaited`] value. Leaving
//! that state drops the value, so a late answer can never reach another scene, click or load.
//!
//! [`Awaited`]: super::tasks::Awaited

mod commands;
mod comparing;
mod content;
mod device;
mod dialog;
mod editing;
mod explaining;
mod hinting;
mod inspect;
mod keeping;
mod loading;
mod modal;
mod opening;
mod saving;
mod sharing;
mod toasts;

use glam::UVec2;
use web_time::Instant;

pub use self::commands::{Command, Toggle};
pub use self::content::{Content, OpenScene};
use self::dialog::FileDialog;
pub use self::dialog::{Form, Purpose};
pub use self::explaining::{ClickedPixel, Explained};
use self::loading::Loading;
pub use self::modal::{Modal, Question};
pub use self::saving::Saving;
use self::toasts::Toasts;
pub use self::toasts::Tone;
use super::comparison::Comparison;
use super::document::Document;
use super::editor::Editor;
use super::gallery::{Gallery, Thumbnail};
use super::pictures::{self, Pictures};
use super::tasks::Tasks;
use super::{Launch, folder};
use crate::formats::Loaded;
use crate::render::{Mode, Settings};

/// The samples a pixel at which path tracing rests, unless the user sets another limit.
const PATH_LIMIT: u32 = 512;
/// A path traced view blends in the views before it until it has this many samples a pixel.
const HISTORY: u32 = 32;

pub struct App {
    pub content: Content,
    loading: Loading,
    pub pictures: Pictures,
    pub gallery: Gallery,
    pub editor: Editor,
    pub modal: Option<Modal>,
    file_dialog: Option<FileDialog>,
    /// The render that is on its way to a file.
    pub saving: Option<Saving>,
    /// How many files are being written. Quitting waits for them.
    writes: usize,
    quitting: bool,
    pub toasts: Toasts,
    pub switches: Switches,
    preferences: Preferences,
    /// The pixels that the window has for the view.
    pub view_size: [u32; 2],
    /// Whether the window is minimised or covered.
    pub hidden: bool,
    /// Text on its way to the clipboard.
    pub copied: Option<String>,
    /// How many devices have failed since the last finished picture.
    losses: u32,
    launch: Launch,
    tasks: Tasks,
}

/// The state of the interface. None of it changes the rendered picture's colours.
#[derive(Default)]
pub struct Switches {
    pub panel: bool,
    pub tab: Tab,
    pub help: bool,
    pub warnings: bool,
    pub axes: bool,
    pub lights: bool,
    pub aspect: bool,
    pub paused: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tab {
    #[default]
    Render,
    Camera,
    Objects,
    Materials,
    Lights,
    Source,
}

/// The user's choices that carry over from one scene to the next.
struct Preferences {
    /// The samples a pixel at which ray mode rests, and at which the path tracers do.
    limits: [u32; 2],
    /// The settings of the last scene, of which the mode and the display's pass to the next.
    inherited: Option<Settings>,
}

/// What other threads, and the renderers, report.
pub enum Event {
    /// An awaited value has come, and [`App::update`] will find it.
    Replied,
    SceneSaved,
    ComparisonSaved,
    /// The scene of the gallery's example with this index has been read.
    Example(usize, Box<Loaded>),
    Thumbnail(usize, Option<Thumbnail>),
    /// A screenshot has been rendered. The text is the stem of its file's name.
    Screenshot(String, image::RgbaImage),
    /// A file has been written, or has failed to be.
    Written(Tone, String),
    Notice(Tone, String),
}

impl App {
    pub fn new(mut launch: Launch, tasks: Tasks) -> Self {
        let limits = [Mode::Ray.default_spp(), PATH_LIMIT].map(|limit| launch.spp.unwrap_or(limit));
        let mut app = Self {
            content: Content::Gallery,
            loading: Loading::new(&tasks),
            pictures: Pictures::new(&tasks),
            gallery: Gallery::new(),
            editor: Editor::new(launch.store.clone(), std::mem::take(&mut launch.linked)),
            modal: None,
            file_dialog: None,
            saving: None,
            writes: 0,
            quitting: false,
            toasts: Toasts::default(),
            switches: Switches { panel: true, ..Switches::default() },
            preferences: Preferences { limits, inherited: None },
            view_size: [1, 1],
            hidden: false,
            copied: None,
            losses: 0,
            launch,
            tasks,
        };
        match app.launch.path.clone() {
            Some(path) => app.open(path),
            None => app.show_gallery(),
        }
        app
    }

    pub fn receive(&mut self, event: Event) {
        match event {
            Event::Replied => {}
            Event::SceneSaved => self.reload(),
            Event::ComparisonSaved => self.reread_comparison(),
            Event::Example(index, loaded) => {
                self.gallery.query(index, *loaded).into_iter().for_each(|q| self.pictures.ask(q));
            }
            Event::Thumbnail(index, picture) => self.gallery.accept(index, picture, &self.tasks),
            Event::Screenshot(stem, image) => self.save_screenshot(stem, image),
            Event::Written(tone, text) => {
                self.writes -= 1;
                self.toast(tone, text);
            }
            Event::Notice(tone, text) => self.toast(tone, text),
        }
    }

    /// Acts on the time and on every change so far. Says when it next has to be called.
    pub fn update(&mut self) -> Option<Instant> {
        self.update_file_dialog();
        self.update_loading();
        self.update_environment();
        self.update_link();
        self.update_picking();
        self.accept_comparison();
        if let Some(open) = self.content.scene() {
            let paused = self.switches.paused || self.hidden || self.saving.is_some();
            self.pictures.read_back = open.comparing.is_some();
            let (view, limit) = (self.outlined_view(&open.document), self.limit());
            self.pictures.request(open.document.shown(), view, limit, paused);
        }
        self.update_comparison();
        self.update_explanation();
        [self.update_edits(), self.toasts.expire(), self.loading.due()].into_iter().flatten().min()
    }

    pub fn document(&self) -> Option<&Document> {
        self.content.scene().map(|open| &open.document)
    }

    pub fn comparison(&self) -> Option<&Comparison> {
        self.content.comparing().map(|comparing| &comparing.comparison)
    }

    /// The view as it is shown, with nothing outlined.
    fn shown_view(&self, document: &Document) -> Settings {
        let mut settings = document.view(self.picture_size());
        if matches!(settings.mode, Mode::Path | Mode::Mlt) {
            settings.finish.history = HISTORY.min(self.limit());
        }
        settings
    }

    fn outlined_view(&self, document: &Document) -> Settings {
        let mut settings = self.shown_view(document);
        if self.comparison().is_none() {
            settings.finish.selection = document.outlined();
        }
        settings
    }

    /// The pixels that are rendered: the view's, unless another picture sets the shape.
    pub fn picture_size(&self) -> [u32; 2] {
        let own = self.document().filter(|_| self.switches.aspect).map(|d| d.scene.size);
        match (self.comparison(), own) {
            (Some(comparison), _) => comparison.size(),
            (None, Some(own)) => {
                let [view, own] = [self.view_size, own].map(|size| UVec2::from(size).as_dvec2());
                pictures::renderable((own * (view / own).min_element()).round().as_uvec2().into())
            }
            (None, None) => pictures::renderable(self.view_size),
        }
    }

    pub fn mode(&self) -> Mode {
        let settings = self.document().map(|document| &document.settings);
        let settings = settings.or(self.preferences.inherited.as_ref());
        settings.map_or(Mode::Preview, |settings| settings.mode)
    }

    /// The samples a pixel at which the present mode rests.
    pub fn limit(&self) -> u32 {
        match self.document().filter(|document| document.has_fixed_samples()) {
            Some(document) => document.settings.samples(&document.scene),
            None => self.preferences.limits[usize::from(self.mode() != Mode::Ray)],
        }
    }

    pub fn set_limit(&mut self, limit: u32) {
        match self.content.document_mut().filter(|document| document.has_fixed_samples()) {
            Some(document) => document.settings.sampling.count = Some(limit.max(1)),
            None => self.preferences.limits[usize::from(self.mode() != Mode::Ray)] = limit.max(1),
        }
    }

    pub fn title(&self) -> String {
        match self.content.path() {
            Some(path) => format!("{} - {} - scenelens", folder::name(path), self.mode().name()),
            None => "scenelens".to_owned(),
        }
    }

    pub fn toast(&mut self, tone: Tone, text: impl Into<String>) {
        self.toasts.show(tone, text);
    }

    #[cfg(not(target_family = "wasm"))]
    pub fn has_finished(&self) -> bool {
        self.quitting && self.writes == 0
    }
}
