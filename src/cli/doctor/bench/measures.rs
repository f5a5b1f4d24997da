//! The measurements of one scene. Each drives a renderer as a command or a window does.

use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::DQuat;
use serde::Serialize;

use super::scenes::Subject;
use crate::gpu::{Gpu, Result};
use crate::render::{LONGEST_FLIGHT, Mode, Pace, Picture, Renderer, Settings, WORKGROUP_LANES};
use crate::scene::Scene;

/// The time of each timed render.
const RENDER: Duration = Duration::from_millis(500);
/// The most moves of the camera that are timed, and the time after which no other is begun.
const MOVES: usize = 15;
const MOVING: Duration = Duration::from_millis(400);
/// One sample, as soon as can be.
const ONE_SAMPLE: Pace =
    Pace { budget: LONGEST_FLIGHT, patience: LONGEST_FLIGHT.saturating_mul(4), spp: 1 };

#[derive(Serialize)]
pub struct SceneReport {
    pub scene: &'static str,
    /// From the start of reading to path mode's first denoised picture, with compiling.
    pub first_picture_seconds: f64,
    pub path: Rate,
    /// From a move of the camera to its denoised picture.
    pub path_frame: Frame,
    /// `None` for a voxel scene, which has no ray mode.
    pub ray_frame: Option<Frame>,
    pub mlt: Option<Metropolis>,
}

#[derive(Serialize)]
pub struct Rate {
    pub samples_per_second: f64,
    /// The share of the time that was in kernels; `None` without timestamps.
    pub kernel_share: Option<f64>,
    /// In the largest dispatch.
    pub lanes: u32,
}

/// The median time, and the most of each count, over the moves.
#[derive(Serialize)]
pub struct Frame {
    pub milliseconds: f64,
    pub kernel_milliseconds: Option<f64>,
    /// The turns of the caller's loop until the picture was proved.
    pub turns: u32,
    pub submissions: u64,
    pub allocations: u64,
}

#[derive(Serialize)]
pub struct Metropolis {
    #[serde(flatten)]
    pub rate: Rate,
    pub chains: u32,
    /// Its samples a second, and its error in equal time, over path mode's.
    pub rate_ratio: f64,
    pub error_ratio: f64,
}

pub fn measure(gpu: &Gpu, subject: &Subject, size: [u32; 2]) -> Result<SceneReport> {
    let (load, began) = (subject.loader(), Instant::now());
    let scene: Arc<Scene> = load()?.into();
    let mut path = Settings { mode: Mode::Path, ..Settings::at_size(&scene, Some(size)) };
    // The bias of stratification is no noise, and would not show in the error.
    path.metropolis.stratification = 0.0;
    let mut denoised = path.clone();
    denoised.finish.denoise = true;
    let mut renderer = Renderer::new(gpu, Arc::clone(&scene), denoised.clone());
    show(&mut renderer)?;
    let first_picture_seconds = began.elapsed().as_secs_f64();
    let path_frame = orbit(&mut renderer)?;

    let (path_rate, path_runs) =
        race(&mut renderer, &path, if subject.metropolis { 2 } else { 1 })?;
    let mlt = subject.metropolis.then(|| -> Result<_> {
        // Errors are relative to the true picture, which the denoiser comes near enough for that.
        renderer.configure(Settings { seed: renderer.settings().seed, ..denoised });
        let truth = renderer.fetch(Renderer::picture)?;
        let (rate, runs) = race(&mut renderer, &Settings { mode: Mode::Mlt, ..path.clone() }, 2)?;
        Ok(Metropolis {
            rate_ratio: rate.samples_per_second / path_rate.samples_per_second,
            error_ratio: runs.error_seconds(&truth) / path_runs.error_seconds(&truth),
            chains: renderer.chains(),
            rate,
        })
    });
    let mlt = mlt.transpose()?;
    let ray_frame = scene.voxels.is_none().then(|| {
        renderer.configure(Settings { mode: Mode::Ray, ..path });
        show(&mut renderer).and_then(|_| orbit(&mut renderer))
    });
    let (scene, ray_frame) = (subject.name, ray_frame.transpose()?);
    Ok(SceneReport { scene, first_picture_seconds, path: path_rate, path_frame, ray_frame, mlt })
}

/// Takes turns until a picture of one sample has been proved, and returns their number.
fn show(renderer: &mut Renderer) -> Result<u32> {
    for turns in 1.. {
        renderer.frame(ONE_SAMPLE, true)?;
        if renderer.is_shown() {
            return Ok(turns);
        }
        while renderer.gpu().is_busy() {
            renderer.gpu().wait()?;
        }
    }
    unreachable!("every turn adds to the picture")
}

/// Turns the camera about its target, a little at a time.
fn orbit(renderer: &mut Renderer) -> Result<Frame> {
    let gpu = renderer.gpu().clone();
    let turn = DQuat::from_axis_angle(renderer.scene().conventions.up, 0.002);
    let (mut times, mut kernels, mut most) = (Vec::new(), Vec::new(), (0, 0, 0));
    let start = Instant::now();
    while times.len() < MOVES && start.elapsed() < MOVING {
        let mut settings = renderer.settings().clone();
        let camera = &mut settings.camera;
        camera.eye = camera.target + turn * (camera.eye - camera.target);
        gpu.take_counts();
        let (began, clock) = (Instant::now(), gpu.start_clock());
        renderer.configure(settings);
        let turns = show(renderer)?;
        times.push(began.elapsed());
        kernels.extend(clock());
        let counts = gpu.take_counts();
        most = (most.0.max(turns), most.1.max(counts.submissions), most.2.max(counts.allocations));
    }
    let median = |mut all: Vec<Duration>| {
        all.sort();
        all.get(all.len() / 2).map(|time| 1e3 * time.as_secs_f64())
    };
    let (turns, submissions, allocations) = most;
    let milliseconds = median(times).unwrap_or_default();
    Ok(Frame {
        milliseconds,
        kernel_milliseconds: median(kernels),
        turns,
        submissions,
        allocations,
    })
}

/// Renders of one view that differ only in their seeds.
#[derive(Default)]
struct Runs {
    pictures: Vec<Picture>,
    mean_seconds: f64,
}

/// Renders for a fixed time with each of so many seeds. Returns the last rate.
fn race(renderer: &mut Renderer, settings: &Settings, seeds: u64) -> Result<(Rate, Runs)> {
    let gpu = renderer.gpu().clone();
    // Some drivers compile a shader only when it first runs.
    renderer.configure(Settings { seed: u64::MAX, ..settings.clone() });
    renderer.step(Duration::MAX, 1)?;
    let mut runs = Runs::default();
    let mut rate = Rate { samples_per_second: 0.0, kernel_share: None, lanes: 0 };
    for seed in 0..seeds {
        renderer.configure(Settings { seed, ..settings.clone() });
        gpu.take_counts();
        let (began, clock) = (Instant::now(), gpu.start_clock());
        renderer.step(RENDER, crate::render::job::MAX_SPP)?;
        let samples = renderer.step(Duration::MAX, 1)?.samples;
        let took = began.elapsed().as_secs_f64();
        rate = Rate {
            samples_per_second: samples as f64 / took,
            kernel_share: clock().map(|kernels| kernels.as_secs_f64() / took),
            lanes: WORKGROUP_LANES * gpu.take_counts().most_workgroups,
        };
        runs.mean_seconds += took / seeds as f64;
        if seeds > 1 {
            runs.pictures.push(renderer.fetch(Renderer::picture)?);
        }
    }
    Ok((rate, runs))
}

impl Runs {
    /// The error that one second would leave. The error is the mean of (a - truth)² / (truth² + 0.01)
    /// with values clamped at 4; half of the squared difference of two runs is one's variance.
    fn error_seconds(&self, truth: &Picture) -> f64 {
        let [a, b, truth] = [&self.pictures[0], &self.pictures[1], truth].map(|picture| {
            picture.pixels.iter().flat_map(|pixel| &pixel[..3]).map(|&v| f64::from(v.min(4.0)))
        });
        let each = a
            .zip(b)
            .zip(truth)
            .map(|((a, b), truth)| 0.5 * (a - b).powi(2) / (truth * truth + 0.01));
        each.sum::<f64>() / (3 * self.pictures[0].pixels.len()) as f64 * self.mean_seconds
    }
}
