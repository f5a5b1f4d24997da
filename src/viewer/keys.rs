//! The keys. The help, the menus and the tool tips all come from this table.

use egui::{Key, Modifiers};

use super::app::{Command, Toggle};
use super::document::navigate::Side;
use crate::platform;

pub struct Binding {
    pub control: bool,
    pub key: Key,
    pub command: Command,
    pub help: &'static str,
}

const fn key(key: Key, command: Command, help: &'static str) -> Binding {
    Binding { control: false, key, command, help }
}

const fn control(key: Key, command: Command, help: &'static str) -> Binding {
    Binding { control: true, key, command, help }
}

pub const POINTER: &[(&str, &str)] = &[
    ("Drag", "Orbit"),
    ("Shift+drag", "Pan (or middle drag)"),
    ("Wheel", "Zoom (or right drag)"),
    ("Click", "Select, and explain the pixel"),
    ("Double-click", "Set pivot and focus"),
];

pub static GROUPS: &[(&str, &[Binding])] = &[
    (
        "Camera",
        &[
            key(Key::Enter, Command::FileCamera, "The file's camera"),
            key(Key::Num1, Command::LookFrom(Side::Front), "Front"),
            key(Key::Num3, Command::LookFrom(Side::Right), "Right"),
            key(Key::Num7, Command::LookFrom(Side::Top), "Top"),
            key(Key::Num5, Command::Toggle(Toggle::Orthographic), "Orthographic"),
            key(Key::F, Command::Frame, "Frame the selection"),
        ],
    ),
    (
        "Objects",
        &[
            key(Key::Delete, Command::Hide, "Hide the selection"),
            key(Key::I, Command::Isolate, "Isolate the selection"),
            key(Key::U, Command::ShowAll, "Show everything"),
            key(Key::Escape, Command::Dismiss, "Close, or deselect"),
        ],
    ),
    (
        "Picture",
        &[
            key(Key::R, Command::ToggleTracing, "Preview or path tracing"),
            key(Key::M, Command::NextMode, "Next mode"),
            key(Key::N, Command::NextChannel, "Normals, depth, UV"),
            key(Key::D, Command::Toggle(Toggle::Denoise), "Denoise"),
            key(Key::Space, Command::Toggle(Toggle::Pause), "Pause"),
            key(Key::E, Command::Toggle(Toggle::Edges), "Edges"),
            key(Key::G, Command::Toggle(Toggle::Grid), "Grid"),
            key(Key::X, Command::Toggle(Toggle::Axes), "Axes"),
            key(Key::L, Command::Toggle(Toggle::Lights), "Light markers"),
            key(Key::A, Command::Toggle(Toggle::Aspect), "The file's aspect"),
        ],
    ),
    (
        "Files and window",
        &[
            key(Key::ArrowLeft, Command::Step(-1), "Previous scene"),
            key(Key::ArrowRight, Command::Step(1), "Next scene"),
            key(Key::F5, Command::Reload, "Reload"),
            key(Key::B, Command::RestoreEdits, "Bring back your earlier edits"),
            key(Key::F12, Command::Screenshot, "Screenshot"),
            key(Key::C, Command::Compare, "Compare with your picture"),
            control(Key::O, Command::AskScene, "Open"),
            control(Key::S, Command::AskRender, "Save render"),
            control(Key::E, Command::AskExport, "Export"),
            key(Key::P, Command::Toggle(Toggle::Panel), "Panel"),
            key(Key::H, Command::Toggle(Toggle::Help), "Help"),
            control(Key::Q, Command::Quit, "Quit"),
        ],
    ),
];

pub fn bindings() -> impl Iterator<Item = &'static Binding> {
    GROUPS.iter().flat_map(|(_, bindings)| *bindings)
}

/// The command of a key. Only the keys that step through the folder repeat while they are held.
pub fn command(key: Key, modifiers: Modifiers, repeat: bool) -> Option<Command> {
    // Backspace is the key that a Mac labels delete.
    let key = if key == Key::Backspace { Key::Delete } else { key };
    let control = modifiers.ctrl || modifiers.command;
    let binding = bindings().find(|binding| (binding.key, binding.control) == (key, control))?;
    let wanted = !modifiers.alt && (!repeat || matches!(binding.command, Command::Step(_)));
    wanted.then(|| binding.command.clone())
}

/// The name of the key for `command`; empty if it has none.
pub fn shortcut(command: &Command) -> String {
    let command = if *command == Command::SaveSource { &Command::AskRender } else { command };
    bindings().find(|binding| binding.command == *command).map(Binding::name).unwrap_or_default()
}

impl Binding {
    pub fn name(&self) -> String {
        match self.key {
            Key::ArrowLeft => "←".to_owned(),
            Key::ArrowRight => "→".to_owned(),
            key if self.control && platform::is_apple() => format!("Cmd+{}", key.name()),
            key if self.control => format!("Ctrl+{}", key.name()),
            key => key.name().to_owned(),
        }
    }
}
