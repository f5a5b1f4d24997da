//! Noticing that files have been saved.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use notify_debouncer_mini::notify::{self, EventKindMask, RecommendedWatcher, RecursiveMode};
use notify_debouncer_mini::{
    Config, DebounceEventResult, DebouncedEvent, DebouncedEventBatch, DebouncedEventKind, Debouncer,
};

/// Watches the files' folders, since an editor that saves by renaming replaces the file itself.
pub struct Watch {
    debouncer: notify::Result<Debouncer<RecommendedWatcher>>,
    /// The paths of the files, in lower case.
    wanted: Arc<Mutex<HashSet<String>>>,
    folders: HashSet<PathBuf>,
}

impl Watch {
    /// Calls `changed`, on another thread, when one of the followed files has been written, made
    /// or removed, and then left alone for the time `settle`.
    pub fn new(settle: Duration, changed: impl Fn() + Send + 'static) -> Self {
        let wanted = Arc::new(Mutex::new(HashSet::new()));
        let shared = Arc::clone(&wanted);
        let is_save = move |event: &DebouncedEvent| {
            let wanted = shared.lock().unwrap_or_else(PoisonError::into_inner);
            event.kind == DebouncedEventKind::Any && wanted.contains(&fold_case(&event.path))
        };
        let report = move |batch: DebounceEventResult| match batch {
            Ok(DebouncedEventBatch::Events(events)) if events.iter().any(&is_save) => changed(),
            Ok(DebouncedEventBatch::Rescan) => changed(),
            _ => {}
        };
        // Our own reading opens a file and sets its time of access, and must not count as a change.
        let kinds = EventKindMask::CORE - EventKindMask::MODIFY_META;
        let config = Config::default().with_timeout(settle).with_batch_mode(false);
        let config = config.with_notify_config(notify::Config::default().with_event_kinds(kinds));
        let debouncer = notify_debouncer_mini::new_debouncer_opt(config, report);
        Self { debouncer, wanted, folders: HashSet::new() }
    }

    /// Follows these files in place of the earlier ones. A save that is still settling is kept.
    pub fn follow(&mut self, files: &[PathBuf]) -> io::Result<()> {
        let files: HashSet<_> = files.iter().flat_map(|file| aliases(file)).collect();
        *self.wanted.lock().unwrap_or_else(PoisonError::into_inner) =
            files.iter().map(|file| fold_case(file)).collect();
        let folders = files.iter().filter_map(|file| file.parent()).map(Path::to_owned).collect();
        let earlier = std::mem::replace(&mut self.folders, folders);
        let watcher = match &mut self.debouncer {
            Ok(debouncer) => debouncer.watcher(),
            Err(_) if files.is_empty() => return Ok(()),
            Err(cause) => return Err(io::Error::other(cause.to_string())),
        };
        // The watch on a folder that has been removed has ended by itself, so this may fail.
        earlier.difference(&self.folders).for_each(|folder| drop(watcher.unwatch(folder)));
        // Every folder is watched anew, since it may have been removed and made again.
        let outcomes = self.folders.iter().map(|f| watcher.watch(f, RecursiveMode::NonRecursive));
        outcomes.fold(Ok(()), Result::and).map_err(io::Error::other)
    }
}

/// The paths under which a change to `file` is reported: its own, and a link's target. For a file
/// in a folder that is yet to be made, it is that folder's.
fn aliases(file: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let own = std::path::absolute(file).ok().and_then(|file| {
        file.ancestors()
            .find_map(|part| Some(part.parent()?.canonicalize().ok()?.join(part.file_name()?)))
    });
    own.into_iter().chain(file.canonicalize())
}

/// Paths are compared in lower case, since a scene may name a file in the wrong case.
fn fold_case(path: &Path) -> String {
    path.to_string_lossy().to_lowercase()
}
