//! A web worker. `web/site/worker.js` supplies the functions that are imported here.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use super::{FileRequest, NoDialog, Reply, Section, Wanted};
use crate::output;
use crate::source::files::{Entry, FileSystem, Files, normalized, not_found};

#[wasm_bindgen]
extern "C" {
    /// Sends JSON, and bytes with it, to the page.
    #[wasm_bindgen(js_namespace = host)]
    fn post(message: &str, bytes: &[u8]);
    /// One of the facts that the page started the worker with.
    #[wasm_bindgen(js_namespace = host)]
    fn fact(name: &str) -> String;
    /// A file's length; -1 for a folder.
    #[wasm_bindgen(js_namespace = host, catch)]
    fn entry(path: &str) -> Result<Option<f64>, JsValue>;
    #[wasm_bindgen(js_namespace = host, catch)]
    fn read(path: &str, most: f64) -> Result<Vec<u8>, JsValue>;
    #[wasm_bindgen(js_namespace = host)]
    fn list(folder: &str) -> Option<Vec<String>>;
}

/// Has files read from the page, and written as downloads.
pub fn replace_disk() {
    Files::mount(PageFiles);
    let download =
        |name: &str, bytes: &[u8]| tell_with(json!({ "type": "download", "name": name }), bytes);
    output::DOWNLOAD.get_or_init(|| download);
}

pub const HELPER: Option<fn(u32, Vec<u8>, Reply)> = Some(|channel, request, reply| {
    let id = expect(Waiting::Helper(reply));
    tell_with(json!({ "type": "load", "id": id, "channel": channel }), &request);
});

pub const CAN_QUIT: bool = false;

/// What waits for a message from the page.
enum Waiting {
    Helper(Reply),
    Dialog(Box<dyn FnOnce(Vec<PathBuf>)>),
    Watch(Box<dyn Fn()>),
}

thread_local! {
    static WAITING: RefCell<(u32, HashMap<u32, Waiting>)> = RefCell::default();
}

fn expect(waiting: Waiting) -> u32 {
    WAITING.with_borrow_mut(|(last, all)| {
        *last += 1;
        all.insert(*last, waiting);
        *last
    })
}

/// The page's answer to the message `id`: a helper's bytes or its failure, or chosen paths.
#[wasm_bindgen]
pub fn answer(id: u32, bytes: Vec<u8>, mut texts: Vec<String>) {
    match WAITING.with_borrow_mut(|(_, all)| all.remove(&id)) {
        Some(Waiting::Helper(reply)) => reply(texts.pop().map_or(Ok(bytes), Err)),
        Some(Waiting::Dialog(chosen)) => chosen(texts.into_iter().map(PathBuf::from).collect()),
        Some(Waiting::Watch(changed)) => {
            changed();
            WAITING.with_borrow_mut(|(_, all)| all.insert(id, Waiting::Watch(changed)));
        }
        None => {}
    }
}

pub fn tell(message: Value) {
    tell_with(message, &[]);
}

fn tell_with(message: Value, bytes: &[u8]) {
    post(&message.to_string(), bytes);
}

pub fn cache_folder() -> Option<std::path::PathBuf> {
    None
}

pub fn is_apple() -> bool {
    fact("system") == "apple"
}

pub fn is_windows() -> bool {
    fact("system") == "windows"
}

pub fn site() -> String {
    fact("site")
}

pub fn output_folder() -> PathBuf {
    PathBuf::new()
}

pub fn on_interrupt(_: fn()) {}

pub fn tidy_on_interrupt() {}

pub fn log(text: &str) {
    tell(json!({ "type": "log", "text": text }));
}

/// Runs `work` at once. The viewer is itself a worker, so the page stays live.
pub fn spawn(work: impl FnOnce() + Send + 'static) {
    work();
}

pub fn choose(
    request: FileRequest,
    answer: impl FnOnce(Result<Vec<PathBuf>, NoDialog>) + Send + 'static,
) {
    let id = expect(Waiting::Dialog(Box::new(|paths| answer(Ok(paths)))));
    tell(json!({ "type": "choose", "id": id, "folder": request.kind == Wanted::Folder }));
}

/// Has the page poll files for changes, where the browser lets it read them again.
pub struct Watch(u32);

impl Watch {
    /// The page's polls are far enough apart that a save needs no further time to settle.
    pub fn new(_settle: Duration, changed: impl Fn() + Send + 'static) -> Self {
        Self(expect(Waiting::Watch(Box::new(changed))))
    }

    pub fn follow(&mut self, files: &[PathBuf]) -> io::Result<()> {
        let paths: Vec<_> = files.iter().map(|file| name(file)).collect();
        tell(json!({ "type": "watch", "id": self.0, "paths": paths }));
        Ok(())
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        WAITING.with_borrow_mut(|(_, all)| all.remove(&self.0));
        tell(json!({ "type": "watch", "id": self.0, "paths": [] }));
    }
}

/// The page's local storage.
#[derive(Clone, Debug)]
pub struct Store;

thread_local! {
    /// A worker cannot read the storage, so this is its copy, by `SECTION:KEY`. It is `None` where
    /// the browser forbids storage.
    static STORED: RefCell<Option<HashMap<String, String>>> =
        RefCell::new(serde_json::from_str(&fact("stored")).ok());
}

impl Store {
    pub fn of_user() -> Self {
        Self
    }

    pub fn get(&self, section: Section, key: &str) -> Option<String> {
        STORED.with_borrow(|all| all.as_ref()?.get(&format!("{}:{key}", section.name())).cloned())
    }

    pub fn all(&self, section: Section) -> Vec<String> {
        STORED.with_borrow(|all| {
            let within = all.iter().flatten().filter(|(key, _)| key.starts_with(section.name()));
            within.map(|(_, text)| text.clone()).collect()
        })
    }

    /// If the storage refuses unsaved text, the page also asks before it closes.
    pub fn set(&self, section: Section, key: &str, text: Option<&str>) -> io::Result<()> {
        let (key, asks) = (format!("{}:{key}", section.name()), section == Section::UnsavedText);
        tell(json!({ "type": "store", "key": key, "text": text, "asks": asks }));
        STORED.with_borrow_mut(|all| {
            match (all, text) {
                (Some(all), Some(text)) => drop(all.insert(key, text.to_owned())),
                (Some(all), None) => drop(all.remove(&key)),
                (None, Some(_)) => return Err(io::Error::other("the browser forbids storage")),
                (None, None) => {}
            }
            Ok(())
        })
    }
}

/// The files that the user has given the page, and those beside a scene on a web server.
#[derive(Debug)]
struct PageFiles;

impl FileSystem for PageFiles {
    fn entry(&self, path: &Path) -> io::Result<Entry> {
        match entry(&name(path)).map_err(thrown)? {
            Some(length @ 0.0..) => Ok(Entry::File(length as u64)),
            Some(_) => Ok(Entry::Folder),
            None => Err(not_found()),
        }
    }

    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>> {
        read(&name(path), most as f64).map_err(thrown)
    }

    fn list(&self, folder: &Path) -> Option<Vec<OsString>> {
        Some(list(&name(folder))?.into_iter().map(OsString::from).collect())
    }
}

fn name(path: &Path) -> String {
    normalized(path).to_string_lossy().into_owned()
}

fn thrown(cause: JsValue) -> io::Error {
    io::Error::other(cause.as_string().unwrap_or_else(|| "the browser cannot read it".to_owned()))
}
