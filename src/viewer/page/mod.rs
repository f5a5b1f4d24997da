//! The viewer in a browser: what `window` is on a desktop. It runs in a worker, on a canvas that
//! the page has handed over, and `web/site/worker.js` gives it its turns.

mod input;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::error::Error;
use std::rc::Rc;

use egui::{CursorIcon, OutputCommand, PlatformOutput, RawInput, Rect, ViewportId};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;
use web_sys::OffscreenCanvas;
use web_time::Instant;

use self::input::{Input, Screen};
use super::app::{App, Command, Tone};
use super::painter::{Canvas, Painter, Target};
use super::pictures::pace;
use super::ui::{self, Interface};
use super::{Launch, folder, tasks};
use crate::gpu::{self, Gpu};
use crate::platform;

#[wasm_bindgen]
extern "C" {
    /// Asks for a turn.
    #[wasm_bindgen(js_namespace = host)]
    fn wake();
}

/// The shortest pause between passes that the interface asks for itself.
const TICK: std::time::Duration = std::time::Duration::from_millis(16);

struct Surface {
    canvas: OffscreenCanvas,
    state: RefCell<SurfaceState>,
}

#[derive(Default)]
struct SurfaceState {
    screen: Screen,
    owes_paint: bool,
    /// A device that has been asked for, and then its outcome.
    opening: bool,
    opened: Option<Result<Target, Box<dyn Error>>>,
}

impl Canvas for Surface {
    fn surface(&self, instance: &wgpu::Instance) -> Result<wgpu::Surface<'static>, Box<dyn Error>> {
        Ok(instance.create_surface(wgpu::SurfaceTarget::OffscreenCanvas(self.canvas.clone()))?)
    }

    fn size(&self) -> [u32; 2] {
        self.state.borrow().screen.size
    }

    fn request_redraw(&self) {
        self.state.borrow_mut().owes_paint = true;
    }
}

#[wasm_bindgen]
pub struct Viewer {
    app: App,
    inbox: tasks::Inbox,
    interface: Interface,
    context: egui::Context,
    surface: Rc<Surface>,
    painter: Painter,
    events: Vec<egui::Event>,
    focused: bool,
    started: Instant,
    /// When the interface next needs a pass.
    due: Option<Instant>,
    /// What the page was last told to show.
    told: Value,
    has_painted: bool,
    /// The paints that the device is not yet known to have made.
    paintings: VecDeque<gpu::Submission>,
}

impl Viewer {
    /// `problem` is what was wrong with the page's address.
    pub async fn open(
        canvas: OffscreenCanvas,
        launch: Launch,
        problem: Option<String>,
    ) -> Result<Self, Box<dyn Error>> {
        let surface = Rc::new(Surface { canvas, state: RefCell::default() });
        let painter = Painter::new(surface.clone(), Target::open(&*surface, None).await?);
        let context = egui::Context::default();
        ui::install_theme(&context);
        // The browser has its own keys for the size of the interface.
        context.options_mut(|options| options.zoom_with_keyboard = false);
        let (tasks, inbox) = tasks::channel(wake);
        let mut app = App::new(launch, tasks);
        problem.into_iter().for_each(|problem| app.toast(Tone::Error, problem));
        Ok(Self {
            app,
            inbox,
            interface: Interface::default(),
            context,
            surface,
            painter,
            events: Vec::new(),
            focused: true,
            started: Instant::now(),
            due: Some(Instant::now()),
            told: Value::Null,
            has_painted: false,
            paintings: VecDeque::new(),
        })
    }
}

#[wasm_bindgen]
impl Viewer {
    pub fn input(&mut self, json: &str) {
        match serde_json::from_str(json) {
            Ok(Input::Screen(mut screen)) => {
                let most = self.painter.max_texture_side().max(2048) as f32;
                let shrink = (most / screen.size[0].max(screen.size[1]) as f32).min(1.0);
                screen.size = screen.size.map(|side| (side as f32 * shrink) as u32);
                screen.scale *= shrink;
                self.surface.state.borrow_mut().screen = screen;
                self.surface.request_redraw();
            }
            Ok(Input::Drop { paths }) => {
                folder::principal(paths).into_iter().for_each(|p| self.app.run(Command::Drop(p)));
            }
            Ok(input) => {
                if let Input::Focus { on } = input {
                    self.focused = on;
                }
                input.push_onto(&mut self.events);
            }
            Err(cause) => platform::log(&format!("an event was not understood: {cause}")),
        }
        self.due = Some(Instant::now());
    }

    /// Does what is due, and says in how many milliseconds more will be. An error is the end.
    pub fn turn(&mut self) -> Result<Option<f64>, String> {
        while let Some(event) = self.inbox.next() {
            self.app.receive(event);
            self.due = Some(Instant::now());
        }
        self.pass_if_due();
        self.use_device().map_err(|cause| cause.to_string())?;
        let now = Instant::now();
        let state = self.surface.state.borrow();
        let owed = state.owes_paint && !state.screen.hidden && !state.screen.size.contains(&0);
        let waits = owed || (self.painter.gpu().is_none() && !state.opening);
        let next = [self.due, self.app.next_turn(), waits.then(|| now + pace::TURN)];
        let next = next.into_iter().flatten().min();
        Ok(next.map(|due| 1e3 * due.saturating_duration_since(now).as_secs_f64()))
    }
}

impl Viewer {
    fn pass_if_due(&mut self) {
        let Screen { size, scale, hidden } = self.surface.state.borrow().screen;
        if self.due.take_if(|due| *due <= Instant::now()).is_none() || size.contains(&0) {
            return;
        }
        self.app.hidden = hidden;
        let points = size.map(|side| side as f32 / scale);
        let mut input = RawInput {
            screen_rect: Some(Rect::from_min_size(egui::Pos2::ZERO, points.into())),
            max_texture_side: Some(self.painter.max_texture_side().max(2048)),
            time: Some(self.started.elapsed().as_secs_f64()),
            events: std::mem::take(&mut self.events),
            focused: self.focused,
            ..RawInput::default()
        };
        input.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point = Some(scale);
        let output = self.context.run_ui(input, |ui| self.interface.show(ui, &mut self.app));
        self.tell_page(output.platform_output);
        let new_picture = self.painter.stage_underlay(self.interface.underlay());
        if self.painter.stage(&self.context, output.shapes, output.textures_delta) || new_picture {
            self.surface.request_redraw();
        }
        let delay = output.viewport_output.values().map(|viewport| viewport.repaint_delay).min();
        // egui's "never" is a time that no browser's timer holds.
        let delay = delay.filter(|delay| delay.as_secs() < 86_400);
        self.due = delay.map(|delay| Instant::now() + delay.max(TICK));
    }

    fn tell_page(&mut self, output: PlatformOutput) {
        for command in output.commands {
            if let OutputCommand::CopyText(text) = command {
                platform::tell(json!({ "type": "copy", "text": text }));
            }
        }
        let cursor = match output.cursor_icon {
            CursorIcon::PointingHand => "pointer",
            CursorIcon::Text => "text",
            CursorIcon::ResizeHorizontal | CursorIcon::ResizeColumn => "ew-resize",
            CursorIcon::ResizeEast => "e-resize",
            CursorIcon::ResizeWest => "w-resize",
            _ => "default",
        };
        let caret = output.ime.map(|ime| [ime.cursor_rect.left(), ime.cursor_rect.top()]);
        let (title, path) = (self.app.title(), self.app.content.path());
        let state = json!({
            "type": "state", "title": title, "path": path, "cursor": cursor, "caret": caret,
            "gestures": ui::gestures::take(&self.context, &self.app),
        });
        if self.told != state {
            platform::tell(state.clone());
            self.told = state;
        }
    }

    /// Paints, gives the device its next work, or replaces it. None of that waits.
    fn use_device(&mut self) -> Result<(), Box<dyn Error>> {
        let Some(gpu) = self.painter.gpu().cloned() else {
            self.app.advance_without_device();
            return self.replace_device();
        };
        if let Err(cause) = self.work_on(&gpu) {
            platform::log(&cause.to_string());
            self.paintings.clear();
            self.app.lose_device(&cause);
            self.interface.forget_picture();
            self.painter.lose_device(cause)?;
            self.due = Some(Instant::now());
        }
        Ok(())
    }

    /// The frame comes first, so that one paint shows both the input and its picture.
    fn work_on(&mut self, gpu: &Gpu) -> gpu::Result<()> {
        if self.app.advance(gpu)? {
            self.due = Some(Instant::now());
            self.pass_if_due();
        }
        // A browser takes paints as fast as they come, and a slow device would fall behind.
        while let Some(oldest) = self.paintings.front_mut()
            && oldest.outcome(gpu)?.is_some()
        {
            self.paintings.pop_front();
        }
        let SurfaceState { owes_paint, screen, .. } = *self.surface.state.borrow();
        if owes_paint && !screen.hidden && self.paintings.len() < gpu.queue_depth() {
            self.surface.state.borrow_mut().owes_paint = false;
            if self.painter.paint()? && !std::mem::replace(&mut self.has_painted, true) {
                platform::tell(json!({ "type": "started" }));
            }
            self.paintings.push_back(gpu.submit(|_| {}));
        }
        Ok(())
    }

    fn replace_device(&mut self) -> Result<(), Box<dyn Error>> {
        let opened = self.surface.state.borrow_mut().opened.take();
        if let Some(opened) = opened {
            self.surface.state.borrow_mut().opening = false;
            self.due = Some(Instant::now());
            return self.painter.replace_device(opened);
        }
        if !std::mem::replace(&mut self.surface.state.borrow_mut().opening, true) {
            let surface = Rc::clone(&self.surface);
            wasm_bindgen_futures::spawn_local(async move {
                let opened = Target::open(&*surface, None).await;
                // The cause would advise a desktop's drivers.
                let opened = opened.map_err(|_| "the browser offers no other".into());
                surface.state.borrow_mut().opened = Some(opened);
                wake();
            });
        }
        Ok(())
    }
}
