//! Asking the user for a file.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::{App, Event};
use crate::export::EXPORTERS;
use crate::render::job;
use crate::viewer::folder;

/// The system's dialog gives no reason when it fails. No user cancels it this quickly.
const NO_DIALOG: Duration = Duration::from_millis(600);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Scene,
    Comparison,
    Environment,
    Render,
    Export,
}

/// A form in the window: for what is to be saved, or in place of the system's dialog.
pub struct Dialog {
    pub purpose: Purpose,
    pub path: String,
    /// The system has no file dialog to show.
    pub typed_only: bool,
    pub size: [u32; 2],
    pub spp: u32,
    pub transparent: bool,
}

impl Purpose {
    pub fn title(self) -> &'static str {
        match self {
            Self::Scene => "Open a scene",
            Self::Comparison => "Compare with a picture",
            Self::Environment => "Light with a picture",
            Self::Render => "Save render",
            Self::Export => "Export the scene",
        }
    }

    pub fn writes(self) -> bool {
        matches!(self, Self::Render | Self::Export)
    }

    /// Those that can be written, the usual one first.
    pub fn extensions(self) -> Vec<&'static str> {
        match self {
            Self::Render => job::EXTENSIONS.to_vec(),
            Self::Export => EXPORTERS.iter().map(|exporter| exporter.extension).collect(),
            _ => Vec::new(),
        }
    }
}

impl Dialog {
    pub fn file(&self) -> PathBuf {
        let typed = Path::new(self.path.trim());
        match (typed.strip_prefix("~"), std::env::home_dir()) {
            (Ok(rest), Some(home)) => home.join(rest),
            _ => typed.to_owned(),
        }
    }
}

impl App {
    pub(super) fn ask(&mut self, purpose: Purpose) {
        match purpose {
            Purpose::Scene => self.browse(purpose),
            _ if self.document.is_none() => {}
            Purpose::Render if self.saving.is_some() => {}
            _ if purpose.writes() => self.dialog = Some(self.form(purpose)),
            _ => self.browse(purpose),
        }
    }

    fn form(&self, purpose: Purpose) -> Dialog {
        let path = match (&self.path, purpose.extensions().first()) {
            (Some(scene), Some(extension)) => {
                self.output_folder().join(format!("{}.{extension}", folder::stem(scene)))
            }
            (scene, _) => scene.as_deref().and_then(folder::of).unwrap_or_default().join(""),
        };
        let settings = self.document.as_ref().map(|document| &document.settings);
        Dialog {
            purpose,
            path: path.display().to_string(),
            typed_only: false,
            size: settings.map_or(self.view_size, |settings| settings.size),
            spp: self.launch.spp.unwrap_or(self.mode().default_spp()),
            transparent: settings.is_some_and(|settings| settings.transparent),
        }
    }

    /// Shows the system's dialog, on a thread of its own since it blocks.
    pub fn browse(&mut self, purpose: Purpose) {
        if std::mem::replace(&mut self.browsing, true) {
            return;
        }
        let mut dialog = rfd::FileDialog::new().set_title(purpose.title());
        let suggested = self.dialog.as_ref().map(Dialog::file);
        if let Some(start) =
            suggested.as_ref().or(self.path.as_ref()).and_then(|path| folder::of(path))
        {
            dialog = dialog.set_directory(start);
        }
        if let Some(suggested) = suggested {
            dialog = dialog.set_file_name(folder::name(&suggested));
        }
        let begun = Instant::now();
        self.tasks.run(
            move |_| Ok(if purpose.writes() { dialog.save_file() } else { dialog.pick_file() }),
            move |outcome| match outcome {
                Ok(path) if path.is_some() || begun.elapsed() > NO_DIALOG => {
                    Event::Chosen(purpose, path)
                }
                _ => Event::NoFileDialog(purpose),
            },
        );
    }

    pub(super) fn ask_by_typing(&mut self, purpose: Purpose) {
        self.browsing = false;
        let dialog = self.dialog.take().unwrap_or_else(|| self.form(purpose));
        self.dialog = Some(Dialog { typed_only: true, ..dialog });
    }

    pub(super) fn chosen(&mut self, purpose: Purpose, path: Option<PathBuf>) {
        self.browsing = false;
        match (path, &mut self.dialog) {
            (Some(path), _) if !purpose.writes() => self.read(purpose, path),
            (Some(path), Some(dialog)) => dialog.path = path.display().to_string(),
            _ => {}
        }
    }

    /// Does what the form says, and closes it.
    pub fn confirm(&mut self) {
        let Some(dialog) = self.dialog.take() else { return };
        match dialog.purpose {
            Purpose::Render => self.save_render(&dialog),
            Purpose::Export => self.export(dialog.file()),
            purpose => self.read(purpose, dialog.file()),
        }
    }

    fn read(&mut self, purpose: Purpose, path: PathBuf) {
        match purpose {
            Purpose::Comparison => self.read_comparison(path),
            Purpose::Environment => self.read_environment(path),
            _ => self.open_elsewhere(path),
        }
    }
}
