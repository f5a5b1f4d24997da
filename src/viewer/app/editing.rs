//! What the Source tab asks for.

use std::io;
use std::time::Duration;

use super::{App, Modal, Question, Tab, Tone};
use crate::scene::Location;
use crate::viewer::document::Document;
use crate::viewer::folder;

/// Longer than the pause between two keys, so that half a word is not reported as an error.
const TYPING: Duration = Duration::from_millis(300);

impl App {
    /// Takes the Source tab's text after a key has changed it.
    pub fn edit_source(&mut self, new: String) {
        let stored = self.editor.edit(|text| text.set(new));
        self.source_edited(stored);
    }

    fn source_edited(&mut self, stored: io::Result<()>) {
        if let Err(cause) = stored {
            let text = format!("Your unsaved text will be lost when the window closes: {cause}");
            self.toast(Tone::Warning, text);
        }
        self.reload_after(TYPING);
    }

    /// Runs `save` if the file's encoding can hold the text, and otherwise asks first.
    pub(super) fn when_encodable(&mut self, save: fn(&mut Self)) {
        let Some(lack) = self.editor.unencodable() else { return save(self) };
        let text = format!(
            "The text does not fit the file's encoding: {lack}. You can remove that character, or \
             convert the file. Converting changes the bytes of every letter that is not ASCII, \
             and older programs may then misread them."
        );
        let consented = Box::new(move |app: &mut Self| {
            let stored = app.editor.edit(|text| text.convert_to_utf8());
            app.source_edited(stored);
            save(app);
        });
        let (title, verb) = ("Convert the file to UTF-8?".to_owned(), "Convert and save");
        let question = Question { title, text, files: Vec::new(), verb, consented };
        self.modal = Some(Modal::Question(question));
    }

    /// Shows the clicked object: its line if the Source tab is open, and otherwise its facts.
    pub(super) fn reveal_selection(&mut self) {
        if self.switches.tab != Tab::Source {
            self.switches.tab = Tab::Objects;
        }
        let Some(Document { scene, selection: Some(selection), .. }) =
            self.content.scene().map(|open| &open.document)
        else {
            return;
        };
        let Location { file, line } = selection.location(scene);
        if let Some(file) = scene.files.get(file as usize) {
            self.editor.show(file, Some(line));
        }
    }

    pub(super) fn save_source(&mut self) {
        let Some(buffer) = self.editor.buffer() else { return };
        if !buffer.writable {
            return self.save_source_copy();
        }
        let name = folder::name(&buffer.path);
        match self.editor.save() {
            Ok(()) => self.toast(Tone::Good, format!("Saved {name}")),
            Err(cause) => self.toast(Tone::Error, format!("{name} was not saved: {cause}")),
        }
    }

    pub(super) fn save_source_copy(&mut self) {
        match self.editor.save_copy(&self.output_folder()) {
            Ok(path) => self.toast(Tone::Good, format!("Saved {}", path.display())),
            Err(cause) => self.toast(Tone::Error, format!("No copy was saved: {cause}")),
        }
    }

    pub(super) fn discard_source(&mut self) {
        if let Err(cause) = self.editor.discard() {
            self.toast(Tone::Warning, format!("The text is still stored: {cause}"));
        }
        self.reload();
    }
}
