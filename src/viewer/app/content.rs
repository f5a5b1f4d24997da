//! What the window shows: the gallery, a file that does not load, or a scene.

use std::path::{Path, PathBuf};

use super::ClickedPixel;
use super::comparing::Comparing;
use super::inspect::Picking;
use super::keeping::KeptEdits;
use super::sharing::NextLink;
use crate::render::Environment;
use crate::source::Diagnostic;
use crate::viewer::comparison::Comparison;
use crate::viewer::document::Document;
use crate::viewer::tasks::Awaited;

pub enum Content {
    Gallery,
    /// A file that has not loaded since it was opened. It is watched, so that it can be mended.
    Broken {
        path: PathBuf,
        error: Diagnostic,
    },
    Scene(Box<OpenScene>),
}

/// A scene, and everything that ends when it is closed.
pub struct OpenScene {
    pub path: PathBuf,
    pub document: Document,
    /// Why the last reload failed. The document is then the last version that loaded.
    pub error: Option<Diagnostic>,
    pub kept: KeptEdits,
    pub comparing: Option<Comparing>,
    pub clicked: Option<ClickedPixel>,
    pub(super) picking: Option<Picking>,
    pub(super) next_link: Option<NextLink>,
    /// The pictures that are being read for this scene. An error is a message for the user.
    pub(super) next_comparison: Option<Awaited<Result<Comparison, String>>>,
    pub(super) next_environment: Option<Awaited<Result<Environment, String>>>,
}

impl OpenScene {
    pub(super) fn new(path: PathBuf, document: Document) -> Self {
        Self {
            path,
            document,
            error: None,
            kept: KeptEdits::default(),
            comparing: None,
            clicked: None,
            picking: None,
            next_link: None,
            next_comparison: None,
            next_environment: None,
        }
    }
}

impl Content {
    pub fn scene(&self) -> Option<&OpenScene> {
        match self {
            Self::Scene(open) => Some(open),
            _ => None,
        }
    }

    pub fn scene_mut(&mut self) -> Option<&mut OpenScene> {
        match self {
            Self::Scene(open) => Some(open),
            _ => None,
        }
    }

    pub fn document_mut(&mut self) -> Option<&mut Document> {
        self.scene_mut().map(|open| &mut open.document)
    }

    pub fn comparing(&self) -> Option<&Comparing> {
        self.scene()?.comparing.as_ref()
    }

    pub fn comparing_mut(&mut self) -> Option<&mut Comparing> {
        self.scene_mut()?.comparing.as_mut()
    }

    pub fn clicked(&self) -> Option<&ClickedPixel> {
        self.scene()?.clicked.as_ref()
    }

    /// The file that is shown, or that failed to open.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Gallery => None,
            Self::Broken { path, .. } => Some(path),
            Self::Scene(open) => Some(&open.path),
        }
    }

    /// Why the file's present text is not what is shown.
    pub fn error(&self) -> Option<&Diagnostic> {
        match self {
            Self::Gallery => None,
            Self::Broken { error, .. } => Some(error),
            Self::Scene(open) => open.error.as_ref(),
        }
    }
}
