//! KeptEdits each scene's edits in the store, and offering them back when it is next opened.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use web_time::Instant;

use super::{App, OpenScene, Tone};
use crate::platform::{self, Section};
use crate::scene::Look;
use crate::source::{FileSystem, Files};
use crate::viewer::document::Visibility;
use crate::viewer::edits::{Edits, StoredEnvironment};

/// Edits are stored once they have rested this long, so that a drag writes once.
const REST: Duration = Duration::from_millis(250);

#[derive(Default)]
pub struct KeptEdits {
    /// The edits that show in the picture.
    pub shown: Edits,
    /// The edits from an earlier time that the user has neither restored nor discarded. They stay
    /// in the store meanwhile, under any newer ones.
    pub offered: Edits,
    /// The materials, lights and hidden objects from which `shown` was last worked out.
    seen: Option<(Look, Visibility)>,
    store_at: Option<Instant>,
}

impl KeptEdits {
    /// Adds edits that are being taken out of the picture to those that are offered.
    pub fn set_aside(&mut self, edits: Edits) {
        self.offered = std::mem::take(&mut self.offered).then(edits);
    }
}

fn key(scene: &Path) -> String {
    platform::store_key(&Files::default().canonical(scene))
}

impl App {
    /// Looks for the edits that the newly opened scene had when it was last closed.
    pub(super) fn offer_edits(&mut self) {
        let Some(OpenScene { path, document, kept, .. }) = self.content.scene_mut() else {
            return;
        };
        // What flags and the last scene have set is stored only once the user changes something.
        kept.shown = Edits::of(document);
        let stored = self.launch.store.get(Section::Edits, &key(path));
        let stored = stored.and_then(|json| Edits::read(&json)).unwrap_or_default();
        if stored.would_change(document) {
            kept.offered = stored;
        } else {
            stored.apply(document);
        }
    }

    pub(super) fn restore_edits(&mut self) {
        let Some(OpenScene { document, kept, .. }) = self.content.scene_mut() else { return };
        let (edits, unmatched) = (std::mem::take(&mut kept.offered), document.unmatched.count());
        kept.store_at = Some(Instant::now());
        if let Some(StoredEnvironment { picture: Some(path), strength, rotation }) =
            edits.apply(document)
        {
            self.read_environment(path, strength, rotation);
        }
        self.report_unmatched(unmatched);
    }

    /// Shows the file's own picture. The edits are offered back, so that nothing is lost.
    pub(super) fn revert_edits(&mut self) {
        if let Some(open) = self.content.scene_mut() {
            open.kept.set_aside(Edits::take_from(&mut open.document));
        }
    }

    pub(super) fn discard_edits(&mut self) {
        if let Some(OpenScene { kept, .. }) = self.content.scene_mut() {
            (kept.offered, kept.store_at) = (Edits::default(), Some(Instant::now()));
        }
    }

    /// Tells the user if more edits lack their items than the number `before`.
    pub(super) fn report_unmatched(&mut self, before: usize) {
        if self.document().is_some_and(|document| document.unmatched.count() > before) {
            let text = "The file no longer has something that you edited or hid. \
                        The edit is kept, and applies again if it comes back.";
            self.toast(Tone::Warning, text);
        }
    }

    /// Notices new edits, and stores those that have rested. Says when more will have.
    pub(super) fn update_edits(&mut self) -> Option<Instant> {
        let OpenScene { document, kept, .. } = self.content.scene_mut()?;
        let (look, now) = (&document.settings.look, Instant::now());
        let same_items = kept.seen.as_ref().is_some_and(|(seen, visibility)| {
            Arc::ptr_eq(&seen.materials, &look.materials)
                && Arc::ptr_eq(&seen.lights, &look.lights)
                && visibility == document.visibility()
        });
        if !same_items {
            kept.seen = Some((look.clone(), document.visibility().clone()));
        }
        if kept.shown.refresh(document, same_items) {
            kept.store_at = Some(now + REST);
        }
        let due = kept.store_at?;
        if due <= now {
            self.store_edits();
        }
        (due > now).then_some(due)
    }

    /// Stores any new edits at once, as the scene or the window closes.
    pub(super) fn flush_edits(&mut self) {
        if self.update_edits().is_some() {
            self.store_edits();
        }
    }

    fn store_edits(&mut self) {
        let Some(OpenScene { path, document, kept, .. }) = self.content.scene_mut() else {
            return;
        };
        kept.store_at = None;
        let earlier = kept.offered.clone().then(Edits::unmatched_in(document));
        let edits = earlier.then(kept.shown.clone());
        // Where nothing can be stored, a warning after every drag would be worse than the loss.
        let is_worth_a_warning = edits != edits.only_camera();
        let json = (!edits.is_empty()).then(|| edits.write()).transpose().map_err(Into::into);
        let store = &self.launch.store;
        let stored = json.and_then(|json| store.set(Section::Edits, &key(path), json.as_deref()));
        if let (Err(cause), true) = (stored, is_worth_a_warning) {
            let text = format!("Your edits will be lost when this scene closes: {cause}");
            self.toast(Tone::Warning, text);
        }
    }

    /// How the picture differs from the file's, such as `the camera, 2 materials`.
    pub fn differences(&self) -> Option<String> {
        let open = self.content.scene()?;
        let text = self.editor.has_unsaved().then(|| "unsaved text".to_owned());
        let parts = Vec::from_iter(text.into_iter().chain(open.kept.shown.parts()));
        (!parts.is_empty()).then(|| parts.join(", "))
    }
}
