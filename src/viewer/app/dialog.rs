//! Asking the user for a file.

use std::path::{Path, PathBuf};

use super::{App, Command, Modal};
use crate::export::EXPORTERS;
use crate::platform::{self, FileRequest, NoDialog, Wanted};
use crate::render::job;
use crate::viewer::folder;
use crate::viewer::tasks::{self, Awaited};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Scene,
    Folder,
    Comparison,
    Environment,
    Render,
    Export,
}

/// A form in the window. It asks what to save, or for a path where the system has no file dialog.
pub struct Form {
    pub purpose: Purpose,
    pub path: String,
    /// Whether the path must be typed, since the system has no file dialog to show.
    pub typed_only: bool,
    pub size: [u32; 2],
    pub spp: u32,
    pub transparent: bool,
}

/// The system's file dialog, while it is open.
pub struct FileDialog {
    purpose: Purpose,
    answer: Awaited<Result<Vec<PathBuf>, NoDialog>>,
}

impl Purpose {
    pub fn title(self) -> &'static str {
        match self {
            Self::Scene => "Open a scene",
            Self::Folder => "Open a folder",
            Self::Comparison => "Compare with a picture",
            Self::Environment => "Light with a picture",
            Self::Render => "Save render",
            Self::Export => "Export the scene",
        }
    }

    fn wanted(self) -> Wanted {
        match self {
            Self::Folder => Wanted::Folder,
            Self::Render | Self::Export => Wanted::Name,
            Self::Scene | Self::Comparison | Self::Environment => Wanted::File,
        }
    }

    pub fn writes(self) -> bool {
        matches!(self, Self::Render | Self::Export)
    }

    /// The extensions of the files that can be written, the usual one first.
    pub fn extensions(self) -> Vec<&'static str> {
        match self {
            Self::Render => job::EXTENSIONS.to_vec(),
            Self::Export => EXPORTERS.iter().map(|exporter| exporter.extension).collect(),
            _ => Vec::new(),
        }
    }
}

impl Form {
    pub fn file(&self) -> PathBuf {
        let typed = Path::new(self.path.trim());
        match (typed.strip_prefix("~"), std::env::home_dir()) {
            (Ok(rest), Some(home)) => home.join(rest),
            _ => typed.to_owned(),
        }
    }
}

impl App {
    /// What the system's dialog would ask for, if `command` would open that at once.
    pub fn asks_for(&self, command: &Command) -> Option<Wanted> {
        let purpose = match command {
            _ if self.modal.is_some() || self.must_wait(command) => return None,
            Command::AskScene => Purpose::Scene,
            Command::AskFolder => Purpose::Folder,
            _ if self.document().is_none() => return None,
            Command::Compare if self.jobs_output().is_none() => Purpose::Comparison,
            Command::AskComparison => Purpose::Comparison,
            Command::AskEnvironment => Purpose::Environment,
            _ => return None,
        };
        Some(purpose.wanted())
    }

    pub(super) fn ask(&mut self, purpose: Purpose) {
        match purpose {
            Purpose::Scene | Purpose::Folder => self.browse(purpose),
            _ if self.document().is_none() => {}
            Purpose::Render if self.saving.is_some() => {}
            _ if purpose.writes() => self.modal = Some(Modal::Form(self.new_form(purpose))),
            _ => self.browse(purpose),
        }
    }

    fn new_form(&self, purpose: Purpose) -> Form {
        let path = match (self.content.path(), purpose.extensions().first()) {
            (Some(scene), Some(extension)) => {
                self.output_folder().join(format!("{}.{extension}", folder::stem(scene)))
            }
            (scene, _) => scene.and_then(folder::of).unwrap_or_default().join(""),
        };
        let settings = self.document().map(|document| &document.settings);
        Form {
            purpose,
            path: path.display().to_string(),
            typed_only: false,
            size: settings.map_or(self.view_size, |settings| settings.size),
            spp: self.document().map_or(1, |d| d.settings.samples(&d.scene)),
            transparent: settings.is_some_and(|settings| settings.transparent),
        }
    }

    /// Shows the system's dialog.
    pub fn browse(&mut self, purpose: Purpose) {
        // A browser may never answer, so there a new request takes the place of the old.
        if self.file_dialog.is_some() && platform::HAS_DISK {
            return;
        }
        let suggested = self.form_mut().map(|form| form.file());
        let request = FileRequest {
            title: purpose.title(),
            kind: purpose.wanted(),
            folder: suggested.as_deref().or(self.content.path()).and_then(folder::of),
            name: suggested.as_deref().map(folder::name),
        };
        let (tasks, (reply, answer)) = (self.tasks.clone(), tasks::reply());
        self.file_dialog = Some(FileDialog { purpose, answer });
        platform::choose(request, move |answer| tasks.send(reply.with(answer)));
    }

    /// Acts on the answer of the system's dialog, if that has come.
    pub(super) fn update_file_dialog(&mut self) {
        let Some(FileDialog { purpose, answer }) = &self.file_dialog else { return };
        let (purpose, Some(answer)) = (*purpose, answer.take()) else { return };
        self.file_dialog = None;
        match (answer.map(folder::principal), self.form_mut()) {
            (Ok(Some(path)), _) if !purpose.writes() => self.read(purpose, path),
            (Ok(Some(path)), Some(dialog)) => dialog.path = path.display().to_string(),
            (Ok(_), _) => {}
            (Err(NoDialog), Some(dialog)) => dialog.typed_only = true,
            (Err(NoDialog), None) => {
                self.modal = Some(Modal::Form(Form { typed_only: true, ..self.new_form(purpose) }));
            }
        }
    }

    pub(super) fn submit(&mut self, dialog: &Form) {
        match dialog.purpose {
            Purpose::Render => self.save_render(dialog),
            Purpose::Export => self.export(dialog.file()),
            purpose => self.read(purpose, dialog.file()),
        }
    }

    fn read(&mut self, purpose: Purpose, path: PathBuf) {
        match purpose {
            Purpose::Comparison => self.read_comparison(path),
            Purpose::Environment => self.read_environment(path, 1.0, 0.0),
            _ => self.open_elsewhere(path),
        }
    }
}
