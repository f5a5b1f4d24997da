//! An integrator's state as words, which users keep in resumable renders.
//!
//! It is: the version; the number of counters; the counters; the buffers, back to back. A change to
//! any integrator's counters or buffers needs a new version, and a way to read the older ones.
//! Version 2 differs from 1 only for Metropolis.

use std::borrow::Cow;

use super::trace::{self, Tracer};
use super::{Picture, Settings};
use crate::gpu::{Error, Gpu, Pending, Result, WorkQueue};

const VERSION: u32 = 2;

/// The state of a traced render, from which it can go on exactly as it would have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    pub words: Vec<u32>,
}

fn unfit(why: &str) -> Error {
    Error::Unfit(format!("the saved samples {why}"))
}

impl Checkpoint {
    /// Of the samples that have been proved. More may be added meanwhile.
    pub(super) fn of(tracer: &Tracer, work_queue: &mut WorkQueue) -> Pending<Self> {
        tracer.save(work_queue).map(|(counters, words)| Self {
            words: [&[VERSION, counters.len() as u32], &counters[..], &words].concat(),
        })
    }

    /// The counters and the words of the buffers, in the present version.
    fn parts(&self, settings: &Settings) -> Result<[Cow<'_, [u32]>; 2]> {
        let [version @ 1..=VERSION, count, rest @ ..] = &self.words[..] else {
            return Err(unfit("were stored by a newer version of scenelens"));
        };
        let damaged = || unfit("are damaged");
        let (counters, words) = rest.split_at_checked(*count as usize).ok_or_else(damaged)?;
        if *version == 1 && counters.len() > 2 {
            let new = trace::from_version_1(settings, counters, words).ok_or_else(damaged)?;
            return Ok([new.0.into(), new.1.into()]);
        }
        Ok([counters.into(), words.into()])
    }

    pub(super) fn restore(&self, gpu: &Gpu, settings: &Settings, to: &mut Tracer) -> Result<()> {
        let [counters, words] = self.parts(settings)?;
        let fits = to.restore(gpu, &counters, &words);
        fits.then_some(()).ok_or_else(|| unfit("do not fit this picture"))
    }

    /// The picture so far, not denoised, for when there is no device left to resolve it.
    pub fn estimate(&self, settings: &Settings) -> Option<Picture> {
        let [counters, words] = self.parts(settings).ok()?;
        trace::estimate(settings, &counters, &words)
    }
}
