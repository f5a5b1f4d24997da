//! How the user's picture differs from the file's: the camera and the panel's edits.
//!
//! They are kept for each scene in the platform's store, as JSON. Version 1 is [`Edits`] with a
//! `version` beside its fields. It names values as the flags do, and so does not depend on how the
//! scene holds them.

mod changes;
mod identity;
mod items;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

use self::changes::Changes;
pub use self::identity::ItemIndices;
pub use self::items::ItemEdits;
use super::document::{Document, Visibility};
use super::ui::count;
use crate::render::{Environment, Settings};
use crate::scene::{Camera, Projection};

const VERSION: u32 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Edits {
    camera: Option<View>,
    environment: Option<StoredEnvironment>,
    settings: Changes,
    #[serde(flatten)]
    items: ItemEdits,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    #[serde(flatten)]
    edits: Edits,
}

/// The parts of a camera that the user can move.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct View {
    eye: DVec3,
    target: DVec3,
    up: DVec3,
    #[serde(flatten)]
    extent: Extent,
    shift: DVec2,
    aperture: f64,
    focus: Option<f64>,
}

/// A field of view in degrees, or the height of a parallel view.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Extent {
    Fov(f64),
    Ortho(f64),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredEnvironment {
    /// `None` for the built-in sky.
    pub picture: Option<PathBuf>,
    pub strength: f32,
    pub rotation: f32,
}

impl View {
    fn of(&Camera { eye, target, up, projection, window, aperture, focus, .. }: &Camera) -> Self {
        let extent = match projection {
            Projection::Perspective { fov } => Extent::Fov(fov),
            Projection::Orthographic { height } => Extent::Ortho(height),
        };
        Self { eye, target, up, extent, shift: window.translation, aperture, focus }
    }

    fn apply(self, mut file: Camera) -> Camera {
        let Self { eye, target, up, extent, shift, aperture, focus } = self;
        let projection = match extent {
            Extent::Fov(fov) => Projection::Perspective { fov },
            Extent::Ortho(height) => Projection::Orthographic { height },
        };
        file.window.translation = shift;
        Camera { eye, target, up, projection, aperture, focus, clip: None, ..file }
    }
}

impl Edits {
    /// The edits that show in the document's picture.
    pub fn of(document: &Document) -> Self {
        Self { items: ItemEdits::of(document), ..Self::without_items(document) }
    }

    /// Brings these edits up to date with `document`, and says whether they changed. Listing those
    /// of items can be slow, so it is left out if the caller knows that they are the same.
    pub fn refresh(&mut self, document: &Document, same_items: bool) -> bool {
        let (old_items, mut new) = (std::mem::take(&mut self.items), Self::without_items(document));
        let items = (!same_items).then(|| ItemEdits::of(document)).filter(|new| *new != old_items);
        let changed = new != *self || items.is_some();
        new.items = items.unwrap_or(old_items);
        *self = new;
        changed
    }

    fn without_items(document: &Document) -> Self {
        let (file, own) = (Settings::for_scene(&document.scene), &document.settings);
        let absolute = |path: &PathBuf| std::path::absolute(path).unwrap_or_else(|_| path.clone());
        let environment = own.environment.as_ref().map(|environment| StoredEnvironment {
            picture: environment.path.as_ref().map(absolute),
            strength: environment.strength,
            rotation: environment.rotation,
        });
        Self {
            camera: Some(View::of(&own.camera)).filter(|view| *view != View::of(&file.camera)),
            environment,
            settings: Changes::between(&file, own),
            items: ItemEdits::default(),
        }
    }

    /// The edits that are waiting for their materials, lights or objects to come back.
    pub fn unmatched_in(document: &Document) -> Self {
        Self { items: document.unmatched.clone(), ..Self::default() }
    }

    /// `None` for text that is damaged, or is from a later release.
    pub fn read(json: &str) -> Option<Self> {
        let stored: Stored = serde_json::from_str(json).ok()?;
        (stored.version == VERSION).then_some(stored.edits)
    }

    pub fn write(self) -> serde_json::Result<String> {
        serde_json::to_string(&Stored { version: VERSION, edits: self })
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn only_camera(&self) -> Self {
        Self { camera: self.camera.clone(), ..Self::default() }
    }

    /// These edits, and after them `later` ones, which win.
    pub fn then(mut self, later: Self) -> Self {
        self.settings.extend(later.settings);
        Self {
            camera: later.camera.or(self.camera),
            environment: later.environment.or(self.environment),
            settings: self.settings,
            items: self.items.then(later.items),
        }
    }

    /// Makes the edits in `document`. An environment with a picture is returned instead, since its
    /// file has yet to be read.
    pub fn apply(self, document: &mut Document) -> Option<StoredEnvironment> {
        let (file, own) = (Settings::for_scene(&document.scene), &mut document.settings);
        own.camera = self.camera.map_or(own.camera, |view| view.apply(file.camera));
        self.settings.apply(&file, own);
        if let Some(StoredEnvironment { picture: None, strength, rotation }) = self.environment {
            own.environment = Some(Environment { image: None, path: None, strength, rotation });
        }
        let unmatched = self.items.apply(document);
        document.unmatched = std::mem::take(&mut document.unmatched).then(unmatched);
        self.environment.filter(|environment| environment.picture.is_some())
    }

    /// Whether applying the edits would make any difference to the picture of `document`.
    pub fn would_change(&self, document: &mut Document) -> bool {
        let before = Self::of(document);
        let saved =
            (document.settings.clone(), document.visibility().clone(), document.unmatched.clone());
        let unread = self.clone().apply(document);
        let differs =
            Self::of(document) != before || (unread.is_some() && unread != before.environment);
        (document.settings, document.unmatched) = (saved.0, saved.2);
        document.change_visibility(|visibility| *visibility = saved.1);
        differs
    }

    /// Returns `document` to the file's picture, and gives the edits that it had.
    pub fn take_from(document: &mut Document) -> Self {
        let edits = Self::unmatched_in(document).then(Self::of(document));
        let Document { scene, settings, .. } = document;
        edits.settings.undo(settings);
        (settings.camera, settings.look) = (scene.camera, scene.look.clone());
        (settings.environment, document.unmatched) = Default::default();
        document.change_visibility(|visibility| *visibility = Visibility::default());
        edits
    }

    /// What has been edited, in words such as `the camera` and `2 materials`.
    pub fn parts(&self) -> Vec<String> {
        let ItemEdits { materials, lights, hidden, isolated } = &self.items;
        let counted = |number: usize, noun| (number > 0).then(|| count(number as u64, noun));
        let parts = [
            self.camera.as_ref().map(|_| "the camera".to_owned()),
            counted(materials.len(), "material"),
            counted(lights.len(), "light"),
            counted(hidden.len(), "hidden object"),
            counted(isolated.iter().len(), "isolated object"),
            self.environment.as_ref().map(|_| "the environment".to_owned()),
        ];
        parts.into_iter().flatten().chain(self.settings.names().map(str::to_owned)).collect()
    }
}
