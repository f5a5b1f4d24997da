//! Links and exports, which are made to leave this machine.
//!
//! A scene can name any file that its reader can read. So the user is told which files go, and is
//! asked first if any lies outside the scene's folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::saving::not_written;
use super::{App, Event, Modal, Question, Tone};
use crate::render::Settings;
use crate::scene::Scene;
use crate::source::{FileSystem, Files, bundled, printable};
use crate::viewer::link::{self, Contents};
use crate::viewer::tasks::{Awaited, Tasks};
use crate::viewer::{folder, ui};
use crate::{export, platform};

/// More files than this do not fit in a toast, and are listed in a question instead.
const MOST_IN_A_TOAST: usize = 8;

/// A link that is being packed.
pub struct NextLink {
    contents: Awaited<Result<Contents, String>>,
    /// Whether the view has something that a link cannot say.
    is_partial: bool,
}

/// Files as the user is shown them, each with whether it lies outside the scene's folder.
struct Listing(Vec<(String, bool)>);

impl Listing {
    fn of(scene: &Path, files: &[PathBuf], remark: &str) -> Self {
        let store = Files::default();
        let entry = |file: &PathBuf| match store.path_from_folder_of(scene, file) {
            _ if bundled::holds(file) => (folder::name(file) + remark, false),
            Some(inside) => (printable(&inside.to_string_lossy()) + remark, false),
            None => (printable(&store.canonical(file).to_string_lossy()) + remark, true),
        };
        Self(files.iter().map(entry).collect())
    }

    /// A sentence to follow the news of a link or an export. It is empty if there are no files.
    fn sentence(&self) -> String {
        match self.0.len() {
            0 => String::new(),
            1..=MOST_IN_A_TOAST => {
                let names = Vec::from_iter(self.0.iter().map(|(name, _)| &**name));
                format!("\nIt holds {}.", names.join(", "))
            }
            count => format!("\nIt holds the {count} files that were listed."),
        }
    }
}

impl App {
    /// Runs `share`, once the user has agreed if that is needed. `what` is `link` or `export`.
    fn with_consent(
        &mut self,
        (what, verb): (&str, &'static str),
        Listing(mut files): Listing,
        share: impl FnOnce(&mut Self) + 'static,
    ) {
        let outside = files.iter().filter(|(_, outside)| *outside).count();
        let title = match outside {
            0 if files.len() <= MOST_IN_A_TOAST => return share(self),
            0 => format!("The {what} will hold {} files", files.len()),
            _ => format!(
                "Include {} from outside the scene's folder?",
                ui::count(outside as u64, "file")
            ),
        };
        files.sort_by_key(|(_, outside)| !outside);
        let text = format!("Anyone who gets the {what} gets what the scene reads from these:");
        let question = Question { title, text, files, verb, consented: Box::new(share) };
        self.modal = Some(Modal::Question(question));
    }

    pub(super) fn copy_link(&mut self) {
        let Some(open) = self.content.scene_mut() else { return };
        if open.error.is_some() || self.launch.load.preprocess.is_some() {
            let text = "A link needs a scene that loads with no error and no --preprocess.";
            return self.toast(Tone::Error, text);
        }
        let (scene, mut settings) =
            (Arc::clone(&open.document.scene), open.document.settings.clone());
        let picture = settings.environment.take_if(|environment| environment.path.is_some());
        let is_partial = picture.is_some() || open.document.visibility().hides_anything();
        let (files, options) =
            (self.editor.held().over(Files::default()), self.launch.load.clone());
        let flags =
            (self.launch.view_flags)(&scene, &link::portable(&files, &scene, &options), &settings);
        let contents =
            self.tasks.awaited(move || Contents::gather(&files, &scene, &options, flags));
        open.next_link = Some(NextLink { contents, is_partial });
    }

    /// Copies the link, or asks first, once it is packed.
    pub(super) fn update_link(&mut self) {
        let Some(open) = self.content.scene_mut() else { return };
        let Some(NextLink { contents, is_partial }) = &open.next_link else { return };
        let (Some(contents), is_partial) = (contents.take(), *is_partial) else { return };
        open.next_link = None;
        let Contents { fragment, files, mentioned } = match contents {
            Ok(contents) => contents,
            Err(cause) => {
                return self.toast(Tone::Error, format!("This scene fits no link: {cause}"));
            }
        };
        let mut listing = Listing::of(&open.path, &files, "");
        listing.0.extend(Listing::of(&open.path, &mentioned, " (only that it exists)").0);
        let (site, holds) = (platform::site(), listing.sentence());
        let (tone, caveat) = match is_partial {
            true => (Tone::Warning, "\nIt hides nothing, and has no environment picture."),
            false => (Tone::Good, ""),
        };
        self.with_consent(("link", "Include and copy"), listing, move |app| {
            app.copied = Some(format!("{site}#{fragment}"));
            app.toast(tone, format!("Copied a link that opens this view at {site}{holds}{caveat}"));
        });
    }

    /// Exports what the window shows: with its edits and its camera, and without what is hidden.
    pub(super) fn export(&mut self, path: PathBuf) {
        let (Some(open), Some(exporter)) = (self.content.scene(), export::exporter_for(&path))
        else {
            return;
        };
        let Settings { look, camera, .. } = open.document.settings.clone();
        let shown = Arc::clone(open.document.shown());
        let listing = Listing::of(&open.path, &exporter.holds(&shown), "");
        let (target, holds) = (path.clone(), listing.sentence());
        let write = move |tasks: &Tasks| {
            let scene = Scene { look, camera, ..Scene::clone(&shown) };
            let exported = exporter.export(&scene, &target).map_err(|cause| cause.to_string())?;
            if !exported.losses.is_empty() {
                let text = format!("Lost in {}:\n{}", exporter.title, exported.losses.join("\n"));
                tasks.send(Event::Notice(Tone::Warning, text));
            }
            Ok(exported.side_files.join(", "))
        };
        let report = move |outcome: Result<String, String>| match outcome {
            Ok(beside) => {
                let beside =
                    if beside.is_empty() { beside } else { format!(", and beside it {beside}") };
                Event::Written(Tone::Good, format!("Saved {}{beside}{holds}", path.display()))
            }
            Err(cause) => not_written(&path, &cause),
        };
        self.with_consent(("export", "Include and export"), listing, move |app| {
            app.writes += 1;
            app.tasks.run(write, report);
        });
    }
}
