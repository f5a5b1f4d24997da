//! What a browser's workers call. A page's address is its command line.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Deserialize;
use wasm_bindgen::prelude::*;

use super::arguments::Arguments;
use crate::platform;
use crate::source::LoadOptions;
use crate::viewer::link::{self, Link};
use crate::viewer::page::Viewer;
use crate::viewer::{self, Launch};

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = host)]
    fn panicked(message: &str);
}

#[derive(Default, Deserialize)]
struct Address {
    scene: Option<PathBuf>,
    mode: Option<String>,
    /// The fragment.
    link: Option<String>,
}

#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| panicked(&panic.to_string())));
    platform::replace_disk();
}

#[wasm_bindgen]
pub async fn open(canvas: web_sys::OffscreenCanvas, address: String) -> Result<Viewer, String> {
    let address = serde_json::from_str(&address).map_err(|cause| cause.to_string())?;
    let (launch, problem) = match launch(address) {
        Ok(launch) => (launch, None),
        Err(cause) => {
            (launch(Address::default())?, Some(format!("This address cannot be opened: {cause}")))
        }
    };
    Viewer::open(canvas, launch, problem).await.map_err(|cause| cause.to_string())
}

/// In a helper: answers the viewer's request for a scene.
#[wasm_bindgen]
pub fn load(request: &[u8]) -> Result<Vec<u8>, String> {
    viewer::load::serve(request)
}

fn launch(Address { scene, mode, link }: Address) -> Result<Launch, String> {
    let (path, flags, linked, libraries) = match link.as_deref().map(link::unpack).transpose()? {
        Some(Link { scene, flags, held, libraries }) => (Some(scene), flags, held, libraries),
        None => (scene, String::new(), Default::default(), Vec::new()),
    };
    let flags = shlex::split(&flags).ok_or("its view is damaged")?;
    let mode = mode.map(|mode| format!("--mode={mode}"));
    let words = ["scenelens".to_owned()].into_iter().chain(flags).chain(mode);
    let Arguments { window, input, .. } = Arguments::read(words).map_err(|mistake| {
        let text = mistake.to_string();
        text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ").to_owned()
    })?;
    let load = LoadOptions { libraries, ..input.options() };
    let launch = super::launch(window, load).map_err(|_| "it names a missing file")?;
    // The address's view is that of its own scene, not of those that are opened after it.
    let (adjust, used) = (launch.adjust, AtomicBool::new(false));
    let adjust = Box::new(move |settings: &mut _| {
        if !used.swap(true, Ordering::Relaxed) {
            adjust(settings);
        }
    });
    Ok(Launch { path, linked, adjust, ..launch })
}
