//! `scenelens check`

mod case;
mod marking;
mod report;
mod search;

use std::path::PathBuf;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};

use super::arguments::Input;
use super::flags::Flags;
use super::{Failure, Result, terminal, unused, values};
use crate::output;
use crate::source::LoadOptions;
use case::{Case, Verdict};
use marking::Marker;

#[derive(Debug, Args)]
pub struct Check {
    /// Jobs, scenes, or folders of either
    #[arg(required = true, value_name = "JOB.ini|SCENE|FOLDER")]
    files: Vec<PathBuf>,
    /// The folder of the pictures to mark [default: each job's output; beside each scene]
    #[arg(long, value_name = "DIR")]
    pictures: Option<PathBuf>,
    /// The folder of the right pictures [default: the course's own; else they are rendered]
    #[arg(long, value_name = "DIR")]
    references: Option<PathBuf>,
    /// Write a report that a browser opens
    #[arg(short, long, value_name = "REPORT.html")]
    output: Option<PathBuf>,
    /// A picture passes from this many dB [default: 40, or less for random samples]
    #[arg(long, value_name = "N", alias = "threshold", allow_hyphen_values = true)]
    #[arg(value_parser = values::number)]
    min_psnr: Option<f64>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    pub input: Input,
}

pub fn run(arguments: &Check, options: &LoadOptions) -> Result {
    if let Some(path) = &arguments.output {
        // No other name is taken, so the report cannot replace a picture or a scene.
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if extension != "html" && extension != "htm" {
            return Err(Failure::Usage("the report's name must end in .html".into()));
        }
        output::check_writable(path).map_err(|cause| Failure::cannot("write", path, cause))?;
    }
    unused::refuse(&arguments.flags.given(), "region", "`check` marks whole pictures")?;
    let files = search::cases(&arguments.files)?;
    let mut marker = Marker::new(arguments, options)?;

    let style = ProgressStyle::with_template("{bar:30} {pos}/{len}  {wide_msg}");
    let bar =
        ProgressBar::new(files.len() as u64).with_style(style.expect("the template is valid"));
    let mut cases = Vec::new();
    for file in &files {
        bar.set_message(crate::source::printable(&file.to_string_lossy()));
        let case = marker.mark(file)?;
        bar.inc(1);
        match arguments.json {
            true => bar.suspend(|| terminal::say(line(&case))),
            false => bar.suspend(|| terminal::answer(line(&case)))?,
        }
        cases.push(case);
    }
    bar.finish_and_clear();

    if arguments.json {
        terminal::answer(json!({"cases": cases.iter().map(json).collect::<Value>()}))?;
    }
    if let Some(path) = &arguments.output {
        output::write_whole(path, |file| file.write_all(report::page(&cases).as_bytes()))
            .map_err(|cause| Failure::cannot("write", path, cause))?;
    }
    match cases.iter().all(|case| case.verdict == Verdict::Pass) {
        true if arguments.json => Ok(()),
        true => terminal::answer(tally(&cases)),
        false => Err(Failure::Other(tally(&cases))),
    }
}

fn line(case: &Case) -> String {
    let psnr = case.psnr.map(|psnr| format!("{psnr:.1} dB")).unwrap_or_default();
    let hint = case.hint.as_ref().map(|hint| format!("\n{:18}{}", "", terminal::one_line(hint)));
    let (name, hint) = (terminal::one_line(&case.name), hint.unwrap_or_default());
    format!("{:<8}{psnr:>8}  {name}{hint}", case.verdict.name())
}

/// Such as `3 of 5 pass, 1 missing`.
fn tally(cases: &[Case]) -> String {
    let count = |verdict| cases.iter().filter(|case| case.verdict == verdict).count();
    let mut tally = format!("{} of {} pass", count(Verdict::Pass), cases.len());
    for verdict in [Verdict::Missing, Verdict::Unmarked].into_iter().filter(|&v| count(v) > 0) {
        tally += &format!(", {} {}", count(verdict), verdict.name());
    }
    tally
}

fn json(case: &Case) -> Value {
    let path = |path: &Option<PathBuf>| path.as_ref().map(|path| path.display().to_string());
    json!({
        "name": case.name,
        "verdict": case.verdict.name(),
        "psnr": case.psnr,
        "hint": case.hint,
        "mistake": case.mistake,
        "lacking": case.lacking,
        "threshold": case.threshold,
        "file": case.file.display().to_string(),
        "picture": path(&case.picture),
        "reference": path(&case.reference),
    })
}
