//! From the events that `web/site/input.js` sends to egui's.

use std::path::PathBuf;

use egui::{Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, PointerButton, TouchPhase};
use serde::Deserialize;

use crate::platform;

/// ViewLayout are in CSS pixels, which are egui's points.
#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Input {
    Screen(Screen),
    Drop { paths: Vec<PathBuf> },
    Key { key: String, code: String, pressed: bool, repeat: bool, modifiers: Held },
    Text { text: String },
    Paste { text: String },
    Copy,
    Cut,
    Focus { on: bool },
    Move { at: [f32; 2] },
    Button { at: [f32; 2], button: u8, pressed: bool, modifiers: Held },
    Touch { at: [f32; 2], down: bool },
    Leave,
    Zoom { factor: f32 },
    Wheel { delta: [f32; 2], lines: bool, modifiers: Held },
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
pub struct Screen {
    /// The canvas's size in the device's pixels.
    pub size: [u32; 2],
    pub scale: f32,
    pub hidden: bool,
}

#[derive(Clone, Copy, Deserialize)]
pub struct Held {
    alt: bool,
    ctrl: bool,
    shift: bool,
    meta: bool,
}

impl From<Held> for Modifiers {
    fn from(Held { alt, ctrl, shift, meta }: Held) -> Self {
        let apple = platform::is_apple();
        Self { alt, ctrl, shift, mac_cmd: apple && meta, command: if apple { meta } else { ctrl } }
    }
}

impl Input {
    pub fn push_onto(self, events: &mut Vec<Event>) {
        if let Self::Key { modifiers, .. }
        | Self::Button { modifiers, .. }
        | Self::Wheel { modifiers, .. } = self
        {
            events.push(Event::ModifiersChanged(modifiers.into()));
        }
        events.extend(self.event());
    }

    fn event(self) -> Option<Event> {
        Some(match self {
            Self::Screen(_) | Self::Drop { .. } => return None,
            Self::Key { key, code, pressed, repeat, modifiers } => {
                let physical_key = Key::from_name(code.strip_prefix("Key").unwrap_or(&code));
                // A letter of another alphabet is taken for the Latin one at its place on the keyboard.
                let key = Key::from_name(&key).or(physical_key)?;
                Event::Key { key, physical_key, pressed, repeat, modifiers: modifiers.into() }
            }
            Self::Text { text } => Event::Text(text),
            Self::Paste { text } => Event::Paste(text.replace("\r\n", "\n")),
            Self::Copy => Event::Copy,
            Self::Cut => Event::Cut,
            Self::Focus { on } => Event::WindowFocused(on),
            Self::Move { at } => Event::PointerMoved(at.into()),
            Self::Button { at, button, pressed, modifiers } => {
                let all = [PointerButton::Primary, PointerButton::Middle, PointerButton::Secondary];
                let (pos, button) = (at.into(), *all.get(usize::from(button))?);
                Event::PointerButton { pos, button, pressed, modifiers: modifiers.into() }
            }
            Self::Touch { at, down } => Event::Touch {
                device_id: egui::TouchDeviceId(0),
                id: egui::TouchId(0),
                phase: if down { TouchPhase::Start } else { TouchPhase::End },
                pos: at.into(),
                force: None,
            },
            Self::Leave => Event::PointerGone,
            Self::Zoom { factor } => Event::Zoom(factor),
            Self::Wheel { delta, lines, modifiers } => Event::MouseWheel {
                unit: if lines { MouseWheelUnit::Line } else { MouseWheelUnit::Point },
                delta: delta.into(),
                phase: TouchPhase::Move,
                source: MouseWheelSource::Unknown,
                modifiers: modifiers.into(),
            },
        })
    }
}
