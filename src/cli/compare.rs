//! `scenelens compare`

use std::path::Path;

use serde_json::json;

use super::arguments::Compare;
use super::{Failure, Result, terminal};
use crate::output;
use crate::render::job::{self, FileKind};

pub fn run(arguments: &Compare) -> Result {
    if let Some(path) = &arguments.output {
        FileKind::of(path).map_err(|cause| Failure::Usage(cause.to_string()))?;
        if [&arguments.a, &arguments.b].iter().any(|input| output::same_file(input, path)) {
            return Err(Failure::cannot("write", path, "it is one of the two pictures"));
        }
    }
    let read = |path: &Path| job::read_picture(path).map_err(|e| Failure::cannot("read", path, e));
    for path in [&arguments.a, &arguments.b] {
        let lacking = job::lacking_in(path).join(", ");
        let fault = format!("{} was rendered without {lacking}", path.display());
        match arguments.min_psnr {
            _ if lacking.is_empty() => {}
            Some(_) => return Err(Failure::Other(format!("{fault}, so there is no verdict"))),
            None => terminal::warn(fault),
        }
    }
    let (mut a, mut b) = (read(&arguments.a)?, read(&arguments.b)?);
    // Bytes cannot hold what is brighter than white, so that is no difference.
    if [&arguments.a, &arguments.b]
        .iter()
        .any(|path| FileKind::of(path).is_ok_and(|k| !k.is_linear()))
    {
        let values = a.pixels.iter_mut().chain(&mut b.pixels).flatten();
        values.for_each(|value| *value = value.clamp(0.0, 1.0));
    }
    if a.size != b.size {
        let [a, b] = [(&arguments.a, a.size), (&arguments.b, b.size)]
            .map(|(path, [width, height])| format!("{} is {width}x{height}", path.display()));
        return Err(Failure::Other(format!("the sizes differ: {a}, and {b}")));
    }
    if let Some(path) = &arguments.output {
        job::write_display(path, &job::difference(&a, &b, arguments.gain as f32))
            .map_err(|cause| Failure::cannot("write", path, cause))?;
    }
    let psnr = job::psnr(&a, &b);
    if arguments.json {
        terminal::answer(json!({"size": a.size, "psnr": psnr, "identical": psnr.is_infinite()}))?;
    } else {
        terminal::answer(format_args!("PSNR {psnr:.2} dB"))?;
    }
    match arguments.min_psnr {
        Some(least) if psnr < least => Err(Failure::Other(format!("the PSNR is below {least} dB"))),
        _ => Ok(()),
    }
}
