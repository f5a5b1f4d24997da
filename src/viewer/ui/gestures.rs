//! The buttons and the keys that would open a file dialog now.
//!
//! Safari opens one only while the page handles the user's click or key, which is before the
//! viewer's worker hears of it. So the page is told of these gestures beforehand.

use egui::{Context, Id, Order, Response};
use serde::Serialize;

use super::source;
use crate::platform::{self, Wanted};
use crate::viewer::app::{App, Command};
use crate::viewer::keys;

#[derive(Clone, Serialize)]
pub struct Gesture {
    /// A button's left, top, right and bottom, in points.
    button: Option<[f32; 4]>,
    /// A key such as `C` or `Ctrl+O`, where `Ctrl` stands for a Mac's `Cmd` too.
    key: Option<String>,
    folder: bool,
}

fn id() -> Id {
    Id::unique("gestures")
}

/// Records the button that runs `command`, if that would open a dialog.
pub fn note(app: &App, button: &Response, command: &Command) {
    let is_covered = button.layer_id.order == Order::Background && button.ctx.any_popup_open();
    if platform::HAS_DISK || !button.enabled() || is_covered {
        return;
    }
    if let Some(wanted) = app.asks_for(command) {
        let area = button.interact_rect;
        let sides = [area.left(), area.top(), area.right(), area.bottom()];
        let gesture = Gesture { button: Some(sides), key: None, folder: wanted == Wanted::Folder };
        button.ctx.data_mut(|data| data.get_temp_mut_or_default::<Vec<_>>(id()).push(gesture));
    }
}

/// The buttons that were recorded since the last call, and the keys.
#[cfg_attr(not(target_family = "wasm"), expect(dead_code, reason = "only a page needs them"))]
pub fn take(context: &Context, app: &App) -> Vec<Gesture> {
    let mut gestures: Vec<_> = context.data_mut(|data| data.remove_temp(id())).unwrap_or_default();
    for binding in keys::bindings().filter(|b| b.control || !source::has_focus(context)) {
        let name = format!("{}{}", if binding.control { "Ctrl+" } else { "" }, binding.key.name());
        let folder = app.asks_for(&binding.command).map(|wanted| wanted == Wanted::Folder);
        gestures.extend(folder.map(|folder| Gesture { button: None, key: Some(name), folder }));
    }
    gestures
}
