//! The passes from an integrator's sums to a linear picture: resolve, reproject, denoise, upsample.
//!
//! They are bound once, and run for every picture.

use super::plan::{Role, Task};
use super::upsample::Upsampler;
use super::{Aovs, Context, Costs, Integrator};
use crate::gpu::{Launch, Result, Step};
use crate::render::Settings;
use crate::render::denoise::{self, Denoiser, Noisy};
use crate::render::film::Film;
use crate::render::history::{History, Reprojection};

pub struct Filters {
    resolve: Launch,
    reprojection: Option<Reprojection>,
    denoiser: Option<Denoiser>,
    pub upsampler: Option<Upsampler>,
    /// `Rgba32Float`. It may be larger than the picture, which is then its top left corner.
    pub output: wgpu::Texture,
    costs: Costs,
    /// The pixels of all passes but the upsampler's.
    units: f64,
}

impl Filters {
    /// There are `aovs` if the settings need them.
    pub fn new(
        context: &Context,
        integrator: &dyn Integrator,
        aovs: Option<&Aovs>,
        history: &mut History,
        costs: &Costs,
    ) -> Result<Self> {
        let Context { gpu, settings, .. } = *context;
        let size = settings.region().size;
        let film = Film::new(gpu, size);
        let mut filters = Self {
            resolve: integrator.bind_resolve(context, &film)?,
            reprojection: None,
            denoiser: None,
            upsampler: None,
            output: film.color.clone(),
            costs: costs.clone(),
            units: settings.region().pixels() as f64 * f64::from(Self::passes(settings)),
        };
        let Some(Aovs { albedo, geometry, .. }) = aovs else { return Ok(filters) };
        let (Film { color, variance }, albedo, geometry) = (film, albedo.clone(), geometry.clone());
        let mut noisy = Noisy { size, color, variance, albedo, geometry };
        if settings.has_history() {
            let reprojection = filters.reprojection.insert(history.bind(context, &noisy)?);
            noisy = reprojection.blended.clone();
        }
        if settings.finish.denoise {
            noisy.color = filters.denoiser.insert(Denoiser::new(gpu, &noisy)?).clean.clone();
        }
        filters.output = match settings.upsampled_size() {
            Some(full) => {
                filters.upsampler.insert(Upsampler::new(context, &noisy, full)?).output.clone()
            }
            None => noisy.color,
        };
        Ok(filters)
    }

    pub fn suit(&self, settings: &Settings, history: &History) -> bool {
        self.denoiser.is_some() == settings.finish.denoise
            && self.upsampler.as_ref().map(Upsampler::size) == settings.upsampled_size()
            && self.reprojection.as_ref().map(|own| own.is_of(history))
                == settings.has_history().then_some(true)
    }

    /// The passes over the traced pixels, with the tone map's.
    pub fn passes(settings: &Settings) -> u32 {
        2 + 2 * u32::from(settings.has_history())
            + denoise::PASSES * u32::from(settings.finish.denoise)
    }

    /// The time that they are expected to take.
    pub fn seconds(&self) -> f64 {
        let upsampling =
            self.upsampler.as_ref().and_then(|u| self.costs.upsampling.seconds(u.pixels()));
        self.costs.filters.seconds(self.units).unwrap_or(0.0) + upsampling.unwrap_or(0.0)
    }

    /// For a picture of `spp` samples a pixel.
    pub fn tasks(&self, context: &Context, history: &mut History, spp: u32) -> Vec<Task> {
        let task = |step: Step, work| Task { step, role: Role::Picture, work };
        let pass = |launch: &Launch| {
            let pixels = f64::from(64 * launch.workgroups[0] * launch.workgroups[1]);
            task(launch.clone().into(), Some((self.costs.filters.clone(), pixels)))
        };
        let mut tasks = vec![pass(&self.resolve)];
        if let Some(reprojection) = &self.reprojection {
            let (setting, launches) = history.take_in(context, reprojection, spp);
            tasks.extend([task(setting, None)].into_iter().chain(launches.map(pass)));
        }
        if let Some(denoiser) = &self.denoiser {
            tasks.push(task(denoiser.setting(spp), None));
            tasks.extend(denoiser.launches.iter().map(pass));
        }
        if let Some(upsampler) = &self.upsampler {
            let work = (self.costs.upsampling.clone(), upsampler.pixels());
            tasks.push(task(upsampler.step(context), Some(work)));
        }
        tasks
    }
}
