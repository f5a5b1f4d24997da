//! Outermost loops that wait for the device, for commands and tests. Nothing else in `render`
//! waits, and neither a window nor a page may use these.

use std::time::Duration;

use web_time::Instant;

use super::job::{self, Flow, Job, Report, Run, Status, Turn};
use super::{Progress, Renderer};
use crate::gpu::{Gpu, Pending, Result};

/// How much work a command keeps in flight.
const BUDGET: Duration = Duration::from_millis(250);

impl Renderer {
    /// Adds samples for about `budget`, and at least some, but none past `spp` a pixel.
    pub fn step(&mut self, budget: Duration, spp: u32) -> Result<Progress> {
        self.prepare()?;
        self.settle()?;
        let start = Instant::now();
        let left = || budget.saturating_sub(start.elapsed());
        while self.advance(left().min(BUDGET), spp)?.spp < spp && !left().is_zero() {
            self.gpu().wait()?;
        }
        self.settle()
    }

    /// Waits until it is not busy.
    fn settle(&mut self) -> Result<Progress> {
        loop {
            let progress = self.advance(BUDGET, 0)?;
            if !self.is_busy() {
                return Ok(progress);
            }
            self.gpu().wait()?;
        }
    }

    /// Asks for something, as in `renderer.fetch(Renderer::picture)`, and waits for it.
    pub fn fetch<T: Send + 'static>(
        &mut self,
        ask: impl FnOnce(&mut Self) -> Result<Pending<T>>,
    ) -> Result<T> {
        let mut pending = ask(self)?;
        self.settle()?;
        Ok(pending.try_take().expect("all that was pending has come"))
    }
}

impl Job {
    /// Renders the picture. `observe` is called several times a second. A device that is lost, or
    /// drops its work, is opened again, so the caller should hold no clone of it.
    pub fn run(
        &self,
        mut gpu: Gpu,
        observe: &mut dyn FnMut(&Status) -> Flow,
    ) -> Result<Report, job::Error> {
        let mut run = Run::new(self.clone())?;
        loop {
            let mut cause = match drive(&mut run, &gpu, observe) {
                Err(job::Error::Gpu(cause)) if cause.needs_new_device() => cause,
                outcome => return outcome,
            };
            if let Some(mut renderer) = run.detach()
                && let Some((progress, mut state)) = renderer.salvage()
                && let Some(state) = renderer.settle().ok().and_then(|_| state.try_take())
            {
                run.keep(progress, state);
            }
            if run.survives_loss() {
                match gpu.reopen() {
                    Ok(fresh) => {
                        gpu = fresh;
                        continue;
                    }
                    Err(refusal) => cause = refusal,
                }
            }
            return Err(run.give_up(cause));
        }
    }
}

fn drive(
    run: &mut Run,
    gpu: &Gpu,
    observe: &mut dyn FnMut(&Status) -> Flow,
) -> Result<Report, job::Error> {
    loop {
        if observe(&run.status()) == Flow::Finish {
            run.finish_early();
        }
        match run.advance(BUDGET)? {
            Turn::Device => gpu.wait()?,
            Turn::Host => run.work(gpu)?,
            Turn::Done(report) => return Ok(report),
        }
    }
}
