//! Linux, Windows and macOS.

mod signals;
mod store;
mod watch;

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use etcetera::base_strategy::{BaseStrategy, choose_native_strategy};

pub use self::signals::{on_interrupt, tidy_on_interrupt};
pub use self::store::Store;
pub use self::watch::Watch;
use super::{FileRequest, NoDialog, Reply, Wanted};

/// In a browser, this sends a request to a worker that loads scenes, and ends the one before it on
/// the same channel. A desktop has threads, and needs no such helper.
pub const HELPER: Option<fn(u32, Vec<u8>, Reply)> = None;

pub const CAN_QUIT: bool = true;

/// The folder for this program's files that can be made again.
pub fn cache_folder() -> Option<PathBuf> {
    own_folder("XDG_CACHE_HOME", |system| system.cache_dir())
}

/// The folder for what the user would miss, such as unsaved text.
fn state_folder() -> Option<PathBuf> {
    // On Windows, the data folder roams between machines, and the cache folder is LocalAppData.
    own_folder("XDG_STATE_HOME", |system| match system.state_dir() {
        Some(state) => state,
        None if is_windows() => system.cache_dir(),
        None => system.data_dir(),
    })
}

/// Our folder within the one that `variable` names, on any system, or else within the usual one.
fn own_folder(variable: &str, usual: fn(&dyn BaseStrategy) -> PathBuf) -> Option<PathBuf> {
    let named = std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let folder = named.or_else(|| Some(usual(&choose_native_strategy().ok()?)))?;
    Some(folder.join("scenelens"))
}

pub fn is_apple() -> bool {
    cfg!(target_vendor = "apple")
}

pub fn is_windows() -> bool {
    cfg!(windows)
}

/// The address of the viewer's site, which links start with. A release has its own built in.
pub fn site() -> String {
    let built_in = option_env!("SCENELENS_SITE").filter(|site| !site.is_empty());
    std::env::var("SCENELENS_SITE")
        .unwrap_or_else(|_| built_in.unwrap_or("http://localhost:8000/").to_owned())
}

/// Where pictures go unless the user says: the current folder. A program that macOS's Finder
/// starts is in the root, which it cannot write to.
pub fn output_folder() -> PathBuf {
    let here = std::env::current_dir().unwrap_or_else(|_| ".".into());
    let pictures = std::env::home_dir().map(|home| home.join("Pictures"));
    pictures.filter(|_| is_apple() && here.parent().is_none()).unwrap_or(here)
}

/// Writes a line to standard error.
pub fn log(text: &str) {
    writeln!(io::stderr(), "{text}").ok();
}

/// Runs `work` on a new thread.
pub fn spawn(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new()
        // The stack is as large as a main thread's, where the commands run the same code.
        .stack_size(8 << 20)
        .spawn(work)
        .expect("the system can start a thread");
}

/// Shows the system's file dialog. The answer is empty if the user cancels it.
pub fn choose(
    FileRequest { title, kind, folder, name }: FileRequest,
    answer: impl FnOnce(Result<Vec<PathBuf>, NoDialog>) + Send + 'static,
) {
    /// A failed dialog looks like a cancelled one, but no user cancels it this quickly.
    const FAILED: Duration = Duration::from_millis(600);
    let mut dialog = rfd::FileDialog::new().set_title(title);
    if let Some(folder) = folder {
        dialog = dialog.set_directory(folder);
    }
    if let Some(name) = name {
        dialog = dialog.set_file_name(name);
    }
    let begun = Instant::now();
    let show = move || match kind {
        Wanted::File => dialog.pick_file(),
        Wanted::Folder => dialog.pick_folder(),
        Wanted::Name => dialog.save_file(),
    };
    spawn(move || {
        answer(match std::panic::catch_unwind(std::panic::AssertUnwindSafe(show)) {
            Ok(path) if path.is_some() || begun.elapsed() > FAILED => Ok(Vec::from_iter(path)),
            _ => Err(NoDialog),
        });
    });
}
