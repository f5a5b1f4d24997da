//! `scenelens render`

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;
use std::{fmt, panic, thread};

use glam::Vec3;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use serde_json::json;

use super::arguments::Render;
use super::{Failure, Result, own_output, terminal, unused, view};
use crate::gpu::Gpu;
use crate::output;
use crate::render::job::{self, FileKind, Flow, Identity, Job, Output, RELEASE, Report};
use crate::render::{Channel, Mode, Settings};
use crate::scene::Scene;
use crate::source::{Files, LoadOptions};

pub fn run(arguments: &Render, options: &LoadOptions) -> Result {
    let started = Instant::now();
    if let Some(path) = &arguments.output {
        check_output(path, arguments.resume)?;
    }
    let (plan, gpu) = thread::scope(|scope| {
        let gpu = scope.spawn(|| Gpu::new(arguments.flags.adapter.as_deref()));
        (Plan::new(arguments, options), gpu.join().unwrap_or_else(|e| panic::resume_unwind(e)))
    });
    let (Plan { scene, settings, output, identity }, gpu) = (plan?, gpu.map_err(Failure::other)?);
    let mode = if settings.channel == Channel::Shaded { settings.mode } else { Mode::Preview };
    let size = settings.region().size;
    let job = Job {
        spp: arguments.flags.spp,
        time: arguments.time,
        resume: arguments.resume,
        identity,
        metered: arguments.pixel.clone(),
        ..Job::new(Arc::new(scene), settings, Output::File(output.clone()))
    };
    let (loading, adapter) = (started.elapsed(), gpu.name());
    let clock = arguments.timestamps.then(|| gpu.start_clock());
    let Report { progress, preparation, duration, readings, .. } =
        watch(&job, gpu, &output).map_err(Failure::other)?;

    if arguments.output.is_none() {
        own_output::remember(&output);
    }
    if arguments.output.is_none() || INTERRUPTED.load(Ordering::Relaxed) {
        terminal::say_line(format_args!("wrote {} at {} spp", output.display(), progress.spp));
    }
    let weights = job.scene.conventions.luminance;
    let mut readings = arguments.pixel.iter().zip(readings).map(|(&pixel, color)| Reading {
        pixel,
        color,
        luminance: weights.map(|weights| color.dot(weights)),
    });
    if !arguments.json {
        return readings.try_for_each(terminal::answer);
    }
    let mut report = json!({
        "mode": mode.name(),
        "size": size,
        "spp": progress.spp,
        "samples": progress.samples,
        "adapter": adapter,
        "load_seconds": (loading + preparation).as_secs_f64(),
        "seconds": duration.as_secs_f64(),
    });
    if !arguments.pixel.is_empty() {
        report["pixels"] = json!(Vec::from_iter(readings));
    }
    if let Some(clock) = clock {
        report["gpu_seconds"] = clock().map(|time| time.as_secs_f64()).into();
    }
    terminal::answer(report)
}

/// What `--pixel` prints.
#[derive(Serialize)]
struct Reading {
    pixel: [u32; 2],
    color: Vec3,
    /// In cd/m².
    #[serde(skip_serializing_if = "Option::is_none")]
    luminance: Option<f32>,
}

impl fmt::Display for Reading {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let ([x, y], [red, green, blue]) = (self.pixel, self.color.to_array());
        write!(out, "{x},{y}: {red} {green} {blue}")?;
        self.luminance.map_or(Ok(()), |luminance| write!(out, ", {luminance} cd/m²"))
    }
}

/// All that can be settled without a device.
struct Plan {
    scene: Scene,
    settings: Settings,
    output: PathBuf,
    identity: Option<Identity>,
}

impl Plan {
    fn new(arguments: &Render, options: &LoadOptions) -> Result<Self> {
        let environment = arguments.flags.environment()?;
        let loaded = super::load_only(&arguments.file, options)?;
        let scene = &loaded.scene;
        let output = arguments.output.clone().map_or_else(|| own_output::choose(scene), Ok)?;
        let kind = check_output(&output, arguments.resume)?;
        super::spare_sources(scene, &output)?;
        let environment_file = arguments.flags.environment_file();
        if environment_file.is_some_and(|file| output::same_file(file, &output)) {
            return Err(Failure::cannot("write", &output, "the environment is read from it"));
        }

        let mut settings = Settings::at_size(scene, arguments.flags.size);
        arguments.flags.apply(environment.as_ref(), &mut settings).map_err(Failure::Usage)?;
        settings.mode = settings.mode.on(scene);
        if let Some([x, y]) = arguments.pixel.iter().find(|&&at| !settings.region().contains(at)) {
            return Err(Failure::Usage(format!("pixel {x},{y} is outside what is rendered")));
        }
        unused::in_render(arguments, &settings, kind)?;
        if settings.transparent && !kind.has_alpha() {
            terminal::warn("only PNG and EXR hold alpha, so the background is kept");
            settings.transparent = false;
        }
        let identity = (kind == FileKind::Exr).then(|| identity(scene, options, &settings));
        Ok(Self { scene: loaded.scene, settings, output, identity })
    }
}

fn check_output(path: &Path, resume: bool) -> Result<FileKind> {
    let kind = FileKind::of(path).map_err(|cause| Failure::Usage(cause.to_string()))?;
    if resume && kind != FileKind::Exr {
        return Err(Failure::Usage("--resume needs an output that ends in .exr".into()));
    }
    output::check_writable(path).map_err(|cause| Failure::cannot("write", path, cause))?;
    Ok(kind)
}

fn identity(scene: &Scene, options: &LoadOptions, settings: &Settings) -> Identity {
    let store = Files::default();
    let read = Vec::from_iter(scene.inputs.read.iter().map(|file| &file.path));
    let environment = settings.environment.as_ref().and_then(|own| own.path.as_ref());
    let checksum = |path: &PathBuf| {
        let in_archive = || store.read_whole(path).ok().map(|bytes| crc32fast::hash(&bytes));
        let checksum = output::checksum(path).or_else(in_archive)?;
        Some((path.file_name()?.to_string_lossy().into_owned(), checksum))
    };
    let unread = scene.files.iter().filter(|f| FileKind::of(f).is_ok() && !read.contains(f));
    Identity {
        release: RELEASE.to_owned(),
        files: read.iter().copied().chain(environment).filter_map(checksum).collect(),
        settings: view::sampling(scene, options, settings),
        unread: unread.filter_map(|path| output::checksum(path)).collect(),
        lacking: scene
            .inputs
            .lacking(settings.terms.textures)
            .into_iter()
            .map(Into::into)
            .collect(),
    }
}

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Runs the job with a progress bar, which only a terminal shows, and lets Ctrl-C end it early.
fn watch(job: &Job, gpu: Gpu, output: &Path) -> std::result::Result<Report, job::Error> {
    const TICKS: f32 = 1000.0;
    crate::platform::on_interrupt(|| INTERRUPTED.store(true, Ordering::Relaxed));
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}  {eta} left");
    let bar = ProgressBar::new(TICKS as u64).with_style(style.expect("the template is valid"));
    let (mut losses, mut is_inherited, mut kept) = (0, false, None);
    let report = job.run(gpu, &mut |status| {
        let warn = |text: &str| bar.suspend(|| terminal::warn(text));
        if !std::mem::replace(&mut is_inherited, status.is_inherited) && is_inherited {
            warn(
                "the saved samples are from an older release, whose picture may have been \
                 corrected since; they are kept, and mixed with new ones",
            );
        }
        match (std::mem::replace(&mut kept, status.kept.clone()), &status.kept) {
            (None, Some(kept)) => warn(&format!(
                "{}: {kept}. To go on from that, give its name to -o, with --resume",
                output.display()
            )),
            (Some(kept), None) => {
                warn(&format!(
                    "this render has overtaken {}, and replaces it",
                    kept.path.display()
                ));
            }
            _ => {}
        }
        if std::mem::replace(&mut losses, status.losses) < status.losses {
            warn("the graphics device failed, and has been opened again");
        }
        bar.set_position((status.fraction * TICKS) as u64);
        if INTERRUPTED.load(Ordering::Relaxed) {
            bar.set_message("finishing; Ctrl-C again gives up");
            return Flow::Finish;
        }
        bar.set_message(format!("{} spp", status.spp));
        Flow::Continue
    });
    bar.finish_and_clear();
    report
}
