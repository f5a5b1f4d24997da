//! What keys, buttons and the pointer can ask for.

use std::path::PathBuf;

use glam::DVec2;

use super::{App, Purpose, Tone};
use crate::render::{Channel, Mode};
use crate::scene::Projection;
use crate::source::Dialect;
use crate::viewer::comparison::Layout;
use crate::viewer::document::navigate::{self, Side};
use crate::viewer::document::{Document, Visibility};

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Open(PathBuf),
    /// Takes a file as a scene, a picture to compare or an environment, as its name suggests.
    Drop(PathBuf),
    /// Opens the next or the previous scene in the folder.
    Step(i32),
    Reload,
    /// Reads the scene again in this dialect.
    Dialect(Dialect),
    Gallery,
    AskScene,
    AskFolder,
    AskComparison,
    AskEnvironment,
    AskRender,
    AskExport,
    Screenshot,
    CancelRender,
    CopyCamera,
    /// Copies the `render` command for this view.
    CopyFlags,
    CopyLink,
    SaveSource,
    SaveSourceCopy,
    DiscardSource,
    /// Applies the edits that are offered from an earlier time.
    RestoreEdits,
    DiscardEdits,
    /// Returns to the file's own picture, and offers the edits back.
    RevertEdits,
    /// Compares with the picture that a job names as its output, or else with one that is asked for.
    Compare,
    ExplainWorstPixel,
    EndComparison,
    /// Moves the wipe to this share of the picture's width.
    Wipe(f32),
    Toggle(Toggle),
    Mode(Mode),
    NextMode,
    ToggleTracing,
    NextChannel,
    /// A drag, here and in `Pan`, is measured in heights of the picture, with y up.
    Orbit(DVec2),
    Pan(DVec2),
    Zoom(f64),
    LookFrom(Side),
    FileCamera,
    Frame,
    /// A place, here and in `Pivot`, is in fractions of the picture's size, from its top left.
    Pick(DVec2),
    Pivot(DVec2),
    Hide,
    Isolate,
    ShowAll,
    /// Closes what floats over the view, or else deselects.
    Dismiss,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Toggle {
    Edges,
    Grid,
    Denoise,
    Orthographic,
    Axes,
    Lights,
    Aspect,
    Pause,
    Panel,
    Help,
    Warnings,
}

impl App {
    pub fn run(&mut self, command: Command) {
        if self.must_wait(&command) {
            return self.loading.deferred.push(command);
        }
        match command {
            Command::Open(path) => self.open_elsewhere(path),
            Command::Drop(path) => self.dropped(path),
            Command::Step(step) => self.step(step),
            Command::Reload => self.reload(),
            Command::Dialect(dialect) => self.read_as(dialect),
            Command::Gallery => self.show_gallery(),
            Command::AskScene => self.ask(Purpose::Scene),
            Command::AskFolder => self.ask(Purpose::Folder),
            Command::AskComparison => self.ask(Purpose::Comparison),
            Command::AskEnvironment => self.ask(Purpose::Environment),
            Command::AskRender => self.ask(Purpose::Render),
            Command::AskExport => self.ask(Purpose::Export),
            Command::Screenshot => self.screenshot(),
            Command::CancelRender => self.cancel_render(),
            Command::CopyCamera => self.copy_camera(),
            Command::CopyFlags => self.copy_command(),
            Command::CopyLink => self.copy_link(),
            Command::SaveSource => self.when_encodable(Self::save_source),
            Command::SaveSourceCopy => self.when_encodable(Self::save_source_copy),
            Command::DiscardSource => self.discard_source(),
            Command::RestoreEdits => self.restore_edits(),
            Command::DiscardEdits => self.discard_edits(),
            Command::RevertEdits => self.revert_edits(),
            Command::Compare => self.compare_with_output(),
            Command::ExplainWorstPixel => self.explain_worst_pixel(),
            Command::EndComparison => self.end_comparison(),
            Command::Wipe(share) => {
                self.content.comparing_mut().into_iter().for_each(|c| c.comparison.wipe = share)
            }
            Command::Toggle(toggle) => self.toggle(toggle),
            Command::Pick(place) => self.probe(place, false),
            Command::Pivot(place) => self.probe(place, true),
            Command::Dismiss if self.switches.help || self.switches.warnings => {
                (self.switches.help, self.switches.warnings) = (false, false);
            }
            Command::Dismiss => {
                if let Some(open) = self.content.scene_mut() {
                    (open.clicked, open.document.selection) = (None, None);
                }
            }
            Command::Hide | Command::Isolate if self.document().is_some_and(|d| !d.can_hide()) => {
                self.toast(Tone::Warning, "The cells of a voxel scene cannot be hidden.");
            }
            Command::Quit if !crate::platform::CAN_QUIT => {}
            Command::Quit => {
                self.cancel_render();
                self.flush_edits();
                self.quitting = true;
            }
            command => {
                let [width, height] = self.picture_size().map(f64::from);
                if let Some(document) = self.content.document_mut() {
                    edit(document, &command, width / height);
                }
            }
        }
    }

    /// Whether `command` is meant for a scene that is still loading, and so must wait for it.
    pub(super) fn must_wait(&self, command: &Command) -> bool {
        match command {
            Command::Open(_) | Command::Gallery | Command::AskScene | Command::CancelRender => {
                false
            }
            Command::Toggle(Toggle::Help | Toggle::Panel) => false,
            Command::Quit | Command::Step(_) => {
                self.loading.deferred.contains(&Command::Screenshot)
            }
            Command::Screenshot | Command::CopyLink => self.loading.wanted().is_some(),
            _ => self.loading.opening().is_some() || !self.loading.deferred.is_empty(),
        }
    }

    fn toggle(&mut self, toggle: Toggle) {
        let switch = match (toggle, self.content.document_mut()) {
            (Toggle::Axes, _) => &mut self.switches.axes,
            (Toggle::Lights, _) => &mut self.switches.lights,
            (Toggle::Aspect, _) => &mut self.switches.aspect,
            (Toggle::Pause, _) => &mut self.switches.paused,
            (Toggle::Panel, _) => &mut self.switches.panel,
            (Toggle::Help, _) => &mut self.switches.help,
            (Toggle::Warnings, _) => &mut self.switches.warnings,
            (_, None) => return,
            (Toggle::Edges, Some(document)) => &mut document.settings.finish.edges,
            (Toggle::Grid, Some(document)) => &mut document.settings.finish.grid,
            (Toggle::Denoise, Some(document)) => &mut document.settings.finish.denoise,
            (Toggle::Orthographic, Some(document)) => return document.toggle_projection(),
        };
        *switch ^= true;
    }

    pub fn is_on(&self, toggle: Toggle) -> bool {
        match (toggle, self.document().map(|document| &document.settings)) {
            (Toggle::Axes, _) => self.switches.axes,
            (Toggle::Lights, _) => self.switches.lights,
            (Toggle::Aspect, _) => self.switches.aspect,
            (Toggle::Pause, _) => self.switches.paused,
            (Toggle::Panel, _) => self.switches.panel,
            (Toggle::Help, _) => self.switches.help,
            (Toggle::Warnings, _) => self.switches.warnings,
            (_, None) => false,
            (Toggle::Edges, Some(settings)) => settings.finish.edges,
            (Toggle::Grid, Some(settings)) => settings.finish.grid,
            (Toggle::Denoise, Some(settings)) => settings.finish.denoise,
            (Toggle::Orthographic, Some(settings)) => {
                matches!(settings.camera.projection, Projection::Orthographic { .. })
            }
        }
    }

    /// Where the wipe's line is, if it shows.
    pub fn wipe(&self) -> Option<f32> {
        self.comparison().filter(|c| c.layout == Layout::Wipe).map(|c| c.wipe)
    }
}

/// Obeys the commands that concern the document alone.
fn edit(document: &mut Document, command: &Command, aspect: f64) {
    let (up, scale) = (document.scene.conventions.up, document.scale());
    let (mode, camera) = (document.settings.mode, &mut document.settings.camera);
    match *command {
        Command::Orbit(drag) => navigate::orbit(camera, drag, up),
        Command::Pan(drag) => navigate::pan(camera, drag),
        Command::Zoom(factor) => navigate::zoom(camera, factor, scale),
        Command::LookFrom(side) => {
            navigate::look_from(camera, side, up);
            camera.frame(document.subject, aspect);
        }
        Command::FileCamera => *camera = document.scene.camera,
        Command::Frame => document.frame(aspect),
        Command::Mode(mode) => set_mode(document, mode),
        Command::NextMode => set_mode(document, after(document.modes(), mode)),
        Command::ToggleTracing => {
            let tracing = matches!(mode, Mode::Path | Mode::Mlt);
            set_mode(document, if tracing { Mode::Preview } else { Mode::Path });
        }
        Command::NextChannel => {
            let channels = [Channel::Shaded, Channel::Normal, Channel::Depth, Channel::Uv];
            document.settings.channel = after(channels.into_iter(), document.settings.channel);
        }
        Command::Hide => {
            if let Some(selection) = document.selection.take() {
                document.change_visibility(|visibility| visibility.hide(&selection.path));
            }
        }
        Command::Isolate => {
            if let Some(path) = document.selection.as_ref().map(|selection| selection.path.clone())
            {
                document.change_visibility(|visibility| visibility.isolate(&path));
            }
        }
        Command::ShowAll => {
            document.change_visibility(|visibility| *visibility = Visibility::default())
        }
        _ => {}
    }
}

fn set_mode(document: &mut Document, mode: Mode) {
    document.settings.mode = mode.on(&document.scene);
    document.settings.channel = Channel::Shaded;
}

/// The item that follows `current`, going round.
fn after<T: Copy + PartialEq>(items: impl Iterator<Item = T> + Clone, current: T) -> T {
    items.clone().chain(items).skip_while(|&item| item != current).nth(1).unwrap_or(current)
}
