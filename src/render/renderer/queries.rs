//! What a renderer can be asked for. Each answer comes to the host some turns later.

use glam::{DVec3, Vec2};
use image::RgbaImage;

use super::{Renderer, Tracing};
use crate::gpu::{Pending, Result, Step, WorkQueue};
use crate::render::explain::{self, Explanation};
use crate::render::film::Developer;
use crate::render::{Picture, film};
use crate::scene::{MaterialId, NodeId};

/// What the ray through a pixel's centre meets first.
#[derive(Clone, Debug, PartialEq)]
pub struct Probe {
    /// The nodes from the root down to the shape. Only the root in a voxel scene.
    pub path: Vec<NodeId>,
    /// The triangle, if the shape is a mesh.
    pub triangle: Option<u32>,
    pub material: MaterialId,
    pub point: DVec3,
    /// Outward.
    pub normal: DVec3,
    pub uv: Vec2,
}

impl Renderer {
    /// The linear picture so far, denoised if the settings say so.
    pub fn picture(&mut self) -> Result<Pending<Picture>> {
        self.prepare()?;
        self.guarded(|this| {
            let (linear, size) = (this.linear().clone(), this.settings.developed_size());
            let mut steps = this.filtering()?;
            steps.push(WorkQueue::reading(&linear));
            Ok(this
                .work_queue
                .add(steps)
                .map(move |data| film::picture_of(&linear, size, &data[0])))
        })
    }

    /// The pixels of the picture so far as it is shown. The frames' textures are left alone.
    pub fn display(&mut self) -> Result<Pending<RgbaImage>> {
        self.prepare()?;
        self.guarded(|this| {
            let Self { gpu, settings, scene, .. } = &*this;
            let mut developer = Developer::new(gpu, this.linear(), settings, &scene.conventions)?;
            let (_, texture, develop) = developer.next();
            let mut steps = this.filtering()?;
            steps.push(develop);
            steps.extend(this.overlays(&texture)?);
            Ok(this.read_after(steps, texture))
        })
    }

    /// The pixels of a frame that has just been made.
    pub fn read(&mut self, texture: &wgpu::Texture) -> Pending<RgbaImage> {
        self.read_after(Vec::new(), texture.clone())
    }

    fn read_after(&mut self, mut steps: Vec<Step>, texture: wgpu::Texture) -> Pending<RgbaImage> {
        steps.push(WorkQueue::reading(&texture));
        self.work_queue.add(steps).map(move |mut data| {
            let image = |bytes| RgbaImage::from_raw(texture.width(), texture.height(), bytes);
            data.pop().and_then(image).unwrap_or_default()
        })
    }

    /// The steps that bring the linear picture up to date.
    fn filtering(&mut self) -> Result<Vec<Step>> {
        if !self.current.has_tracer {
            return Ok(Vec::new());
        }
        let Tracing { context, outfit, history, current, .. } = self.tracing()?;
        let tracer = outfit.tracer.as_mut().expect("it has one");
        // A frame that is half made shares the filters' textures.
        if tracer.is_picturing() {
            tracer.drop_picture();
            current.showing.give_up();
            history.forget();
        }
        Ok(tracer.filter(&context, history, Vec::new()).into_iter().map(|task| task.step).collect())
    }

    /// Looks along the ray through `pixel`, counted from the picture's top left. The first call may
    /// be slow, like [`Self::prepare`].
    pub fn probe(&mut self, pixel: [u32; 2]) -> Result<Pending<Option<Probe>>> {
        self.guarded(|this| {
            let (context, work_queue) = this.context()?;
            context.probe(work_queue, pixel)
        })
    }

    /// Traces `pixel` in ray mode, whatever the mode is, and keeps the samples so far. The first
    /// call may be slow.
    pub fn explain(&mut self, pixel: [u32; 2]) -> Result<Pending<Result<Explanation>>> {
        self.guarded(|this| {
            let (context, work_queue) = this.context()?;
            explain::explain(&context, work_queue, pixel)
        })
    }
}
