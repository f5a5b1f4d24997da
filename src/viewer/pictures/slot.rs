//! Keeps slow work off the window's thread, by lending a value to another while it is worked on.

use std::sync::Arc;

use crate::gpu::{Error, Gpu, Pending, Result};
use crate::limits::Cancel;
use crate::render::{Renderer, Settings};
use crate::scene::Scene;
use crate::viewer::tasks::Tasks;

/// A value that is here, or away with some work whose result is an `R`.
pub enum Lent<T, R> {
    Here(Box<T>),
    Away(Pending<Result<(Box<T>, R), String>>),
}

impl<T: Send + 'static, R: Send + 'static> Lent<T, R> {
    /// Has `work` done on the value, if it is here, on another thread.
    pub fn lend(&mut self, tasks: &Tasks, work: impl FnOnce(&mut T) -> R + Send + 'static) {
        *self = match std::mem::replace(self, Self::Away(Pending::new().0)) {
            Self::Here(mut value) => Self::Away(tasks.background(move || {
                let result = work(&mut value);
                (value, result)
            })),
            away => away,
        };
    }

    /// The work's result, once, when the value has come back. An error is a panic's message.
    pub fn take_back(&mut self) -> Result<Option<R>, String> {
        let Self::Away(pending) = self else { return Ok(None) };
        let Some((value, result)) = pending.try_take().transpose()? else { return Ok(None) };
        *self = Self::Here(value);
        Ok(Some(result))
    }
}

/// Holds the renderer of one scene at a time.
#[derive(Default)]
pub struct Slot {
    held: Option<(Arc<Scene>, LentRenderer, Cancel)>,
    /// The renderers of earlier scenes that are still away. Their work is cancelled, but a driver's
    /// compiler cannot be stopped.
    stopping: Vec<LentRenderer>,
}

/// No new renderer is made while this many are stopping, which bounds the threads and their memory.
const MOST_STOPPING: usize = 2;

type LentRenderer = Lent<Renderer, Result<()>>;

impl Slot {
    /// The renderer, once it is here and prepared for this view.
    pub fn prepared(
        &mut self,
        (gpu, tasks): (&Gpu, &Tasks),
        scene: &Arc<Scene>,
        settings: &Settings,
    ) -> Result<Option<&mut Renderer>> {
        let Some(renderer) = self.configured(gpu, scene, settings)? else { return Ok(None) };
        if !renderer.is_prepared() {
            self.lend(tasks, Renderer::prepare);
        }
        self.here()
    }

    /// The renderer with these settings, unless it is away. One of another scene is let go.
    pub fn configured(
        &mut self,
        gpu: &Gpu,
        scene: &Arc<Scene>,
        settings: &Settings,
    ) -> Result<Option<&mut Renderer>> {
        if self.held.as_ref().is_some_and(|(own, ..)| !Arc::ptr_eq(own, scene)) {
            self.release();
        }
        self.forget_stopped();
        if self.held.is_none() && self.stopping.len() >= MOST_STOPPING {
            return Ok(None);
        }
        self.held.get_or_insert_with(|| {
            let renderer = Renderer::new(gpu, Arc::clone(scene), settings.clone());
            (Arc::clone(scene), Lent::Here(Box::new(renderer)), Cancel::default())
        });
        let mut renderer = self.here()?;
        if let Some(renderer) = renderer.as_mut().filter(|own| own.settings() != settings) {
            renderer.configure(settings.clone());
        }
        Ok(renderer)
    }

    /// Lets go of the renderer, and cancels any work that it is away for.
    pub fn release(&mut self) {
        if let Some((_, lent @ Lent::Away(_), cancel)) = self.held.take() {
            cancel.cancel();
            self.stopping.push(lent);
        }
    }

    pub fn forget_stopped(&mut self) {
        self.stopping.retain_mut(|lent| matches!(lent.take_back(), Ok(None)));
    }

    /// The renderer as it is, unless it is away. An error is that of the work that it was away for.
    pub fn here(&mut self) -> Result<Option<&mut Renderer>> {
        let Some((_, lent, _)) = &mut self.held else { return Ok(None) };
        lent.take_back().map_err(Error::Unfit)?.transpose()?;
        Ok(if let Lent::Here(renderer) = lent { Some(renderer) } else { None })
    }

    /// Has `work` done on the renderer, which must be here, on another thread.
    pub fn lend(
        &mut self,
        tasks: &Tasks,
        work: impl FnOnce(&mut Renderer) -> Result<()> + Send + 'static,
    ) {
        if let Some((_, lent, cancel)) = &mut self.held {
            let cancel = cancel.clone();
            lent.lend(tasks, move |renderer| cancel.run(|| work(renderer)).unwrap_or(Ok(())));
        }
    }
}
