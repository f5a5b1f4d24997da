//! From keys and the pointer to commands.
//!
//! The raw events are read in order, so that nothing is lost or swapped when a whole drag and a
//! key arrive between two frames.

use egui::{Context, Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, Rect, Vec2};
use glam::{DVec2, dvec2};

use super::source;
use crate::viewer::app::{App, Command, Tab};
use crate::viewer::{folder, keys};

/// A press that moves less than this many points is a click.
const CLICK_REACH: f32 = 4.0;
const DOUBLE_CLICK_SECONDS: f64 = 0.4;
/// How near the wipe's line a press must be to take hold of it, in points.
pub const WIPE_REACH: f32 = 10.0;
/// What one notch of the wheel magnifies by.
const NOTCH: f64 = 1.12;
const POINTS_PER_NOTCH: f32 = 40.0;

#[derive(Default)]
pub struct Input {
    pointer: Option<Pos2>,
    press: Option<Press>,
    /// Where and when the last single click was.
    click: Option<(Pos2, f64)>,
}

struct Press {
    drag: Drag,
    button: PointerButton,
    /// The pointer's place up to which the drag has been turned into commands.
    at: Pos2,
    moved: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Drag {
    Orbit,
    Pan,
    Zoom,
    Wipe,
}

/// Where the last pass of the interface put the view and the picture.
#[derive(Clone, Copy)]
pub struct ViewLayout {
    pub view: Rect,
    /// The part of the view that the picture fills.
    pub picture: Rect,
}

impl Default for ViewLayout {
    fn default() -> Self {
        Self { view: Rect::NOTHING, picture: Rect::NOTHING }
    }
}

impl Input {
    /// Obeys the input, but for a key that saves the text, which it returns. That has to wait for
    /// the text field, which has yet to take in what was typed just before.
    pub fn read(
        &mut self,
        context: &Context,
        places: ViewLayout,
        app: &mut App,
    ) -> Option<Command> {
        let mut save = None;
        let (events, dropped) =
            context.input(|input| (input.events.clone(), input.raw.dropped_files.clone()));
        for event in events {
            let command = match event {
                Event::Key { key, physical_key, pressed: true, repeat, modifiers } => {
                    let key = physical_key.filter(|&key| is_digit(key)).unwrap_or(key);
                    keys::command(key, modifiers, repeat)
                        .map(|command| match command {
                            Command::AskRender if saves_text(context, app) => Command::SaveSource,
                            command => command,
                        })
                        .filter(|command| claim(context, app, command, key, modifiers))
                }
                event => self.point(context, &event, places, app),
            };
            match command {
                Some(Command::SaveSource) => save = command,
                Some(command) => app.run(command),
                None => {}
            }
        }
        if let Some(path) = folder::principal(dropped.iter().map(|f| f.path().into()).collect()) {
            app.run(Command::Drop(path));
        }
        save
    }

    fn point(
        &mut self,
        context: &Context,
        event: &Event,
        places: ViewLayout,
        app: &App,
    ) -> Option<Command> {
        let in_view = |at: &Pos2| {
            let covered = context
                .layer_id_at(*at)
                .is_some_and(|layer| layer.order != egui::Order::Background);
            places.view.contains(*at) && !covered && app.modal.is_none()
        };
        match *event {
            Event::PointerMoved(to) => {
                self.pointer = Some(to);
                self.press.as_mut()?.drag_to(to, places.picture)
            }
            Event::PointerButton { pos, button, pressed: true, modifiers } if in_view(&pos) => {
                let wipe = app.wipe().map(|share| egui::lerp(places.picture.x_range(), share));
                let drag = match button {
                    PointerButton::Secondary => Drag::Zoom,
                    PointerButton::Primary
                        if wipe.is_some_and(|x| (x - pos.x).abs() < WIPE_REACH) =>
                    {
                        Drag::Wipe
                    }
                    PointerButton::Primary if !modifiers.shift => Drag::Orbit,
                    _ => Drag::Pan,
                };
                // A click that closes a menu selects nothing.
                self.press = Some(Press { drag, button, at: pos, moved: context.any_popup_open() });
                None
            }
            Event::PointerButton { pos, button, pressed: false, .. } => {
                let press = self.press.take_if(|press| press.button == button)?;
                let clicked =
                    !press.moved && press.drag == Drag::Orbit && places.picture.contains(pos);
                clicked.then(|| self.click(pos, context.time(), places.picture))
            }
            Event::MouseWheel { unit, delta, .. } if self.pointer.as_ref().is_some_and(in_view) => {
                let notches = if unit == MouseWheelUnit::Point {
                    delta.y / POINTS_PER_NOTCH
                } else {
                    delta.y
                };
                Some(Command::Zoom(NOTCH.powf(notches.into())))
            }
            Event::Zoom(factor) if self.pointer.as_ref().is_some_and(in_view) => {
                Some(Command::Zoom(factor.into()))
            }
            _ => None,
        }
    }

    fn click(&mut self, at: Pos2, now: f64, picture: Rect) -> Command {
        let place = wide((at - picture.min) / picture.size());
        match self.click.take() {
            Some((last, then))
                if now - then < DOUBLE_CLICK_SECONDS && last.distance(at) < CLICK_REACH =>
            {
                Command::Pivot(place)
            }
            _ => {
                self.click = Some((at, now));
                Command::Pick(place)
            }
        }
    }
}

impl Press {
    fn drag_to(&mut self, to: Pos2, picture: Rect) -> Option<Command> {
        self.moved |= self.at.distance(to) >= CLICK_REACH;
        if !self.moved || to == self.at {
            return None;
        }
        let by = wide((to - self.at) / picture.height()) * dvec2(1.0, -1.0);
        self.at = to;
        Some(match self.drag {
            Drag::Orbit => Command::Orbit(by),
            Drag::Pan => Command::Pan(by),
            Drag::Zoom => Command::Zoom((3.0 * by.y).exp()),
            Drag::Wipe => Command::Wipe(egui::remap_clamp(to.x, picture.x_range(), 0.0..=1.0)),
        })
    }
}

/// Whether the key for saving means the Source tab's text, and not a render.
fn saves_text(context: &Context, app: &App) -> bool {
    let shown = app.switches.tab == Tab::Source && app.switches.panel;
    shown && (source::has_focus(context) || app.editor.buffer_is_unsaved())
}

/// Takes a shortcut away from the widgets, unless the one with the focus has a use for the key.
fn claim(context: &Context, app: &App, command: &Command, key: Key, modifiers: Modifiers) -> bool {
    let always = key == Key::F12 || (key == Key::Q && modifiers.command);
    if app.modal.is_some() || always {
        return always;
    }
    let Some(focused) = context.memory(|memory| memory.focused()) else { return true };
    if source::has_focus(context) || *command == Command::SaveSource {
        return matches!(command, Command::SaveSource | Command::AskScene | Command::Reload);
    }
    // Every other field outside a form takes a number, so it needs only the keys of numbers.
    let types =
        is_digit(key) || matches!(key, Key::E | Key::Delete | Key::Backspace) || modifiers.command;
    let operates =
        matches!(key, Key::Enter | Key::Space | Key::Escape | Key::ArrowLeft | Key::ArrowRight);
    if operates || (types && context.text_edit_focused()) {
        return false;
    }
    context.memory_mut(|memory| memory.surrender_focus(focused));
    true
}

/// On some layouts the digits need Shift, so they go by their place on the keyboard.
fn is_digit(key: Key) -> bool {
    (Key::Num0..=Key::Num9).contains(&key)
}

fn wide(vector: Vec2) -> DVec2 {
    dvec2(vector.x.into(), vector.y.into())
}
