//! `scenelens doctor --bench`: rates, frame times and the time to a first picture.

mod measures;
mod scenes;

use serde_json::json;

use self::measures::{Frame, SceneReport, measure};
use self::scenes::SUBJECTS;
use super::VERSION;
use crate::cli::arguments::Doctor;
use crate::cli::{Failure, Result, terminal};
use crate::gpu::{self, Gpu};

/// A software driver would take minutes over the full size.
const FULL_SIZE: [u32; 2] = [1920, 1080];
const SMALL_SIZE: [u32; 2] = [320, 180];

const HEADINGS: &str = "
scene                 first      path        in       a move's denoised picture     ray mode's
                      picture    samples/s   kernels  time     turns  allocations   picture";

pub fn run(arguments: &Doctor) -> Result {
    let print = |line: String| if arguments.json { Ok(()) } else { terminal::answer(line) };
    let gpu = Gpu::new(arguments.adapter.as_deref()).map_err(Failure::other)?;
    let info = gpu.device.adapter_info();
    let (adapter, driver) = (gpu::adapter_title(&info), super::driver(&info));
    let size = if gpu.capabilities.few_lanes { SMALL_SIZE } else { FULL_SIZE };
    print(format!("scenelens {VERSION} on {adapter}, {driver}, at {}x{}", size[0], size[1]))?;
    print(HEADINGS.into())?;
    let mut reports = Vec::new();
    for subject in SUBJECTS {
        let report = measure(&gpu, subject, size);
        let report =
            report.map_err(|cause| Failure::Other(format!("{}: {cause}", subject.name)))?;
        print(line(&report))?;
        reports.push(report);
    }
    if arguments.json {
        let all = json!({
            "version": VERSION, "adapter": adapter, "driver": driver, "size": size, "scenes": reports,
        });
        return terminal::answer(all);
    }
    print(
        "\nMetropolis            samples/s  chains      over path mode: rate  error in equal time"
            .into(),
    )?;
    for (scene, mlt) in reports.iter().filter_map(|own| Some((own.scene, own.mlt.as_ref()?))) {
        let (rate, chains) = (millions(mlt.rate.samples_per_second), mlt.chains);
        print(format!(
            "{scene:<22}{rate:<11}{chains:<28}{:<6.2}{:.2}",
            mlt.rate_ratio, mlt.error_ratio
        ))?;
    }
    Ok(())
}

fn millions(count: f64) -> String {
    format!("{:.*} M", if count < 1e8 { 2 } else { 0 }, count / 1e6)
}

fn line(
    SceneReport { scene, first_picture_seconds, path, path_frame, ray_frame, .. }: &SceneReport,
) -> String {
    let time = |frame: &Frame| format!("{:.1} ms", frame.milliseconds);
    format!(
        "{scene:<22}{:<11}{:<12}{:<9}{:<9}{:<7}{:<14}{}",
        format!("{first_picture_seconds:.2} s"),
        millions(path.samples_per_second),
        path.kernel_share.map_or("-".into(), |share| format!("{:.0}%", 100.0 * share)),
        time(path_frame),
        path_frame.turns,
        path_frame.allocations,
        ray_frame.as_ref().map_or("-".into(), time),
    )
}
