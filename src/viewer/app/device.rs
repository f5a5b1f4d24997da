//! The app's turns on the window's device, and what it does when that fails.

use web_time::Instant;

use super::{App, Tone};
use crate::gpu::{self, Gpu};
use crate::viewer::pictures::pace;

/// Work is given up after this many devices in a row have failed with no picture in between.
const MOST_LOSSES: u32 = 3;

impl App {
    /// One turn of all work on the device. It never waits. Says whether there is anything new to
    /// show. After an error the caller must call [`Self::lose_device`], and open another.
    pub fn advance(&mut self, gpu: &Gpu) -> gpu::Result<bool> {
        gpu.poll()?;
        self.gallery.previews_only = gpu.capabilities.slow_rasterizer;
        let news = self.pictures.advance(gpu)? | self.advance_saving(Some(gpu))?;
        if self.pictures.settled().is_some() && self.saving.is_none() && news {
            self.losses = 0;
        }
        Ok(news)
    }

    /// A turn between a device's failure and the opening of the next.
    pub fn advance_without_device(&mut self) {
        // An error asks for a new device, which is already on its way.
        self.advance_saving(None).ok();
    }

    /// When [`Self::advance`] should next be called.
    pub fn next_turn(&self) -> Option<Instant> {
        let soon = Instant::now() + pace::TURN;
        let due = self.saving.as_ref().map(|_| soon).or(self.pictures.due());
        due.map(|due| due.max(soon))
    }

    /// Lets go of all that was made on the device, and arranges to make it again.
    pub fn lose_device(&mut self, cause: &gpu::Error) {
        self.pictures.detach();
        self.detach_saving(cause);
        self.losses += 1;
        if self.losses > MOST_LOSSES {
            self.pictures.give_up(&cause.to_string());
        } else {
            self.toast(Tone::Warning, "The graphics device was lost. Starting it again.");
        }
    }
}
