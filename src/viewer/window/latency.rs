//! With `SCENELENS_LATENCY` set, prints how long each key or drag waits for its answer.

use std::time::Instant;

use winit::event::WindowEvent;

#[derive(Default)]
pub struct Latency {
    /// The oldest input that the interface has not yet seen.
    unseen: Option<Instant>,
    /// The oldest input that changed the view and has not been followed by a paint.
    unpainted: Option<Instant>,
    /// The orders that input has caused and no picture has answered, with its times.
    waiting: Vec<(u64, Instant)>,
    serial: u64,
    /// Whether a picture has been shown. Input before that is not timed, since it waits for a load.
    started: bool,
}

impl Latency {
    pub fn from_environment() -> Option<Self> {
        std::env::var_os("SCENELENS_LATENCY").map(|_| Self::default())
    }

    pub fn input(&mut self, event: &WindowEvent) {
        use WindowEvent::{CursorMoved, KeyboardInput, MouseWheel};
        let is_input =
            matches!(event, KeyboardInput { .. } | CursorMoved { .. } | MouseWheel { .. });
        if is_input && self.started {
            self.unseen.get_or_insert_with(Instant::now);
        }
    }

    /// Is called after a pass of the interface, with the serial of the latest order.
    pub fn ordered(&mut self, serial: u64) {
        if let Some(input) = self.unseen.take().filter(|_| serial > self.serial) {
            self.unpainted.get_or_insert(input);
            self.waiting.push((serial, input));
        }
        self.serial = serial;
    }

    /// Is called after a paint, with the serial of the picture in it.
    pub fn presented(&mut self, serial: u64) {
        self.started |= serial > 0;
        let answered =
            self.waiting.iter().find(|(order, _)| *order <= serial).map(|(_, input)| *input);
        self.waiting.retain(|(order, _)| *order > serial);
        for (what, input) in [("window", self.unpainted.take()), ("picture", answered)] {
            if let Some(input) = input {
                eprintln!("latency: {what} {:.1} ms", input.elapsed().as_secs_f64() * 1e3);
            }
        }
    }
}
