//! Short messages that show for a few seconds in a corner of the view.

use std::time::Duration;

use web_time::Instant;

const MOST_SHOWN: usize = 3;

#[derive(Default)]
pub struct Toasts(Vec<Toast>);

pub struct Toast {
    pub tone: Tone,
    pub text: String,
    until: Instant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Good,
    Warning,
    Error,
}

impl Toasts {
    /// Adds a message. It replaces any good news, which needs no second look.
    pub fn show(&mut self, tone: Tone, text: impl Into<String>) {
        let (text, seconds) = (text.into(), if tone == Tone::Good { 4 } else { 10 });
        self.0.retain(|toast| toast.text != text && toast.tone != Tone::Good);
        self.0.drain(..self.0.len().saturating_sub(MOST_SHOWN - 1));
        self.0.push(Toast { tone, text, until: Instant::now() + Duration::from_secs(seconds) });
    }

    /// Removes the messages whose time is up, and says when the next one's will be.
    pub fn expire(&mut self) -> Option<Instant> {
        let now = Instant::now();
        self.0.retain(|toast| toast.until > now);
        self.0.iter().map(|toast| toast.until).min()
    }

    pub fn shown(&self) -> &[Toast] {
        &self.0
    }
}
