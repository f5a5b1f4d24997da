//! Frames: the picture as it grows, for a window or a program that shows it.
//!
//! A frame is one submission of samples, filters and tone map. Its texture is handed out as soon as
//! that has been submitted, since whatever the caller draws with it comes later in the queue.

use std::sync::Arc;

use super::{Renderer, Tracing};
use crate::gpu::{Result, Step};
use crate::render::Settings;
use crate::render::film::Developer;
use crate::render::raster::Raster;
use crate::render::trace::{Ending, Pace, Tracer};

/// A picture as it is shown: tone-mapped, with overlays, and with straight alpha.
#[derive(Clone)]
pub struct Developed {
    /// `Rgba8Unorm`. The frame after the next is written to it again.
    pub texture: wgpu::Texture,
    /// The samples that each pixel has in it.
    pub spp: u32,
}

/// The pictures of the present settings.
#[derive(Default)]
pub struct Showing {
    /// The samples a pixel of the last one that was begun.
    begun: Option<u32>,
    /// It has been begun, and some of its steps are still to be submitted.
    coming: Option<Developed>,
    /// For each of the developer's textures, the steps that draw the overlays on it.
    overlays: [Arc<Vec<Step>>; 2],
}

impl Showing {
    /// The last picture may lack a part, so it is to be made again.
    pub fn spoil(&mut self) {
        self.begun = None;
    }

    pub fn give_up(&mut self) {
        (self.begun, self.coming) = (None, None);
    }

    fn lacks(&self, spp: u32) -> bool {
        self.begun.is_none_or(|begun| begun < spp)
    }

    /// Returns the steps from the linear picture to the one that is shown.
    fn begin(&mut self, developer: &mut Developer, spp: u32) -> Vec<Step> {
        let (index, texture, step) = developer.next();
        (self.begun, self.coming) = (Some(spp), Some(Developed { texture, spp }));
        let overlay = |number: usize| -> Step {
            let steps = Arc::clone(&self.overlays[index]);
            Box::new(move |batch| steps[number](batch))
        };
        [step].into_iter().chain((0..self.overlays[index].len()).map(overlay)).collect()
    }
}

impl Renderer {
    /// One turn of work, as by [`Self::advance`]. With `show`, it ends in a picture if there are
    /// samples that none has shown. Returns a picture once all its commands are in the queue.
    pub fn frame(&mut self, pace: Pace, show: bool) -> Result<Option<Developed>> {
        self.prepare()?;
        self.guarded(|this| {
            let is_submitted = match this.collect()? {
                _ if this.settings.is_raster() => this.raster_frame(show),
                may_sample => this.traced_frame(pace, may_sample, show)?,
            };
            Ok(this.current.showing.coming.take_if(|_| is_submitted))
        })
    }

    /// Has the next frame that is to show anything make a picture, even of the same samples.
    pub fn show_again(&mut self) {
        self.current.showing.spoil();
    }

    /// Whether the last frame shows all the samples that there are, and has been proved.
    pub fn is_shown(&self) -> bool {
        let showing = &self.current.showing;
        !self.is_busy() && showing.coming.is_none() && !showing.lacks(self.progress().spp)
    }

    fn raster_frame(&mut self, show: bool) -> bool {
        let index = self.outfit_index();
        if show && self.current.showing.lacks(1) {
            let developer = self.outfits[index].developer.as_mut().expect("it is prepared");
            self.work_queue.add(self.current.showing.begin(developer, 1));
            self.work_queue.submit(&self.gpu);
        }
        !self.work_queue.has_steps()
    }

    fn traced_frame(&mut self, pace: Pace, may_sample: bool, show: bool) -> Result<bool> {
        let Tracing { context, outfit, history, work_queue, current } = self.tracing()?;
        let (Some(tracer), Some(developer)) = (&mut outfit.tracer, &mut outfit.developer) else {
            unreachable!("it is prepared");
        };
        let pace = Pace { spp: pace.spp * u32::from(may_sample), ..pace };
        let is_new_view = !tracer.is_begun();
        let mut ending = |tracer: &Tracer, spp: u32| match current.showing.lacks(spp) {
            true => tracer.filter(&context, history, current.showing.begin(developer, spp)),
            false => Vec::new(),
        };
        // A caller shows one picture a turn, so a second submission only takes samples.
        let wanted = show && may_sample && !tracer.is_picturing();
        let mut ending = wanted.then_some(&mut ending as Ending);
        while !work_queue.has_lasting() && tracer.submit(&context, pace, ending.take()) {
            // The camera may well move on, and samples after the picture would never be seen.
            if wanted && is_new_view {
                break;
            }
        }
        Ok(!tracer.is_picturing())
    }

    pub(super) fn prepare_frames(&mut self) -> Result<()> {
        let linear = self.linear().clone();
        let (index, conventions) = (self.outfit_index(), &self.scene.conventions);
        let kept = self.outfits[index].developer.take();
        let mut developer = match kept.filter(|own| own.suits(&linear, &self.settings, conventions))
        {
            Some(developer) => developer,
            None => Developer::new(&self.gpu, &linear, &self.settings, conventions)?,
        };
        developer.configure(&self.settings, conventions);
        let [first, second] = developer.textures().map(|texture| self.overlays(&texture));
        self.current.showing.overlays = [Arc::new(first?), Arc::new(second?)];
        self.outfits[index].developer = Some(developer);
        Ok(())
    }

    /// The steps that draw edges, grid and outline over a developed picture.
    pub(super) fn overlays(&mut self, texture: &wgpu::Texture) -> Result<Vec<Step>> {
        let Self { gpu, settings, scene, work_queue, .. } = self;
        if !settings.finish.has_overlays() {
            return Ok(Vec::new());
        }
        let size = settings.upsampled_size().unwrap_or(settings.size);
        let settings = Settings { size, ..settings.clone() };
        let gpu_scene = self.gpu_scene.as_ref().expect("it is updated first");
        let raster = self.raster.get_or_insert_with(|| Raster::new(scene));
        raster.overlay(gpu, gpu_scene, &settings, work_queue, texture)
    }
}
