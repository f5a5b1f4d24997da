//! Arguments, progress and exit codes.

mod arguments;
mod check;
mod choices;
mod compare;
mod convert;
mod doctor;
mod edits;
mod explain;
mod flags;
mod info;
mod merge;
mod own_output;
#[cfg(target_family = "wasm")]
mod page;
mod render;
mod shell;
mod terminal;
#[cfg(test)]
mod tests;
mod unused;
mod values;
mod view;

use std::ffi::OsString;
use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;

use clap::CommandFactory;

use crate::formats::{self, Loaded};
use crate::scene::Scene;
use crate::source::{Diagnostic, FileSystem, Files, LoadOptions};
use crate::{output, viewer};
use arguments::{Arguments, Command, Input, Window};

type Result<T = ()> = std::result::Result<T, Failure>;

#[derive(Debug)]
enum Failure {
    /// The arguments are wrong: exit code 2.
    Usage(String),
    Scene(Box<Diagnostic>),
    Other(String),
}

impl Failure {
    fn other(cause: impl Display) -> Self {
        Self::Other(cause.to_string())
    }

    fn cannot(verb: &str, path: &Path, cause: impl Display) -> Self {
        Self::Other(format!("cannot {verb} {}: {cause}", path.display()))
    }
}

/// Runs the `scenelens` command. The first argument is the program's name.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    crate::platform::cache_folder().into_iter().for_each(crate::gpu::keep_pipelines_in);
    let outcome = match Arguments::read(arguments) {
        Ok(arguments) => dispatch(arguments),
        Err(mistake) if mistake.use_stderr() => {
            terminal::say(mistake.render());
            return ExitCode::from(2);
        }
        Err(help) => terminal::answer(help.render()),
    };
    let (code, message) = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Usage(message)) => (2, terminal::one_line(format_args!("error: {message}"))),
        Err(Failure::Scene(diagnostic)) => (1, diagnostic.report("error")),
        Err(Failure::Other(message)) => (1, terminal::one_line(format_args!("error: {message}"))),
    };
    terminal::say(message);
    ExitCode::from(code)
}

fn dispatch(Arguments { command, window, input }: Arguments) -> Result {
    // `render` has its own answer to Ctrl-C, once it has anything to write.
    if !matches!(command, Some(Command::Render(_))) {
        crate::platform::tidy_on_interrupt();
    }
    let Some(command) = command else {
        return open_window(window, input.options());
    };
    if window != Window::default() {
        return Err(Failure::Usage("a command's file and flags go after its name".into()));
    }
    match command {
        Command::Render(own) => render::run(&own, &input.and(&own.input).options()),
        Command::Info(own) => info::run(&own, &input.and(&own.input).options()),
        Command::Convert(own) => convert::run(&own, &input.and(&own.input).options()),
        Command::Explain(own) => explain::run(&own, &input.and(&own.input).options()),
        Command::Check(own) => check::run(&own, &input.and(&own.input).options()),
        _ if input != Input::default() => {
            Err(Failure::Usage("this command reads no scene, so it takes no flag for one".into()))
        }
        Command::Compare(own) => compare::run(&own),
        Command::Merge(own) => merge::run(&own),
        Command::Doctor(own) => doctor::run(&own),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "scenelens", &mut script);
            terminal::answer(String::from_utf8_lossy(&script))
        }
    }
}

fn open_window(window: Window, load: LoadOptions) -> Result {
    viewer::run(launch(window, load)?).map_err(Failure::other)
}

fn launch(window: Window, load: LoadOptions) -> Result<viewer::Launch> {
    let Window { path, screenshot_dir, flags } = window;
    unused::refuse(&flags.given(), "region", "the window shows whole pictures")?;
    if let Some(path) = &path {
        Files::default().entry(path).map_err(|cause| Failure::cannot("open", path, cause))?;
    }
    let environment = flags.environment()?;
    Ok(viewer::Launch {
        path,
        load,
        adapter: flags.adapter.clone(),
        screenshot_dir,
        spp: flags.spp,
        adjust: Box::new(move |settings| {
            // The window goes on to other scenes, which a flag need not fit.
            if let Err(misfit) = flags.apply(environment.as_ref(), settings) {
                terminal::warn(misfit);
            }
        }),
        render_command: view::local_command,
        view_flags: view::flags,
        store: crate::platform::Store::of_user(),
        linked: Default::default(),
    })
}

/// Like [`load`], for a command whose flags are meant for this one scene.
fn load_only(path: &Path, options: &LoadOptions) -> Result<Loaded> {
    let loaded = load(path, options)?;
    unused::in_reading(loaded.format, options).map(|()| loaded)
}

/// Reads a scene, and shows its first warnings.
fn load(path: &Path, options: &LoadOptions) -> Result<Loaded> {
    const SHOWN: usize = 20;
    let loaded = formats::load(path, options).map_err(|fault| Failure::Scene(fault.into()))?;
    for warning in loaded.warnings.iter().take(SHOWN) {
        terminal::say(warning.report("warning"));
    }
    if let hidden @ 1.. = loaded.warnings.len().saturating_sub(SHOWN) {
        terminal::say(format_args!("warning: and {hidden} more, which `info --json` lists"));
    }
    Ok(loaded)
}

/// Refuses an output that would take the place of a file that the scene is read from.
fn spare_sources(scene: &Scene, output: &Path) -> Result {
    if output.exists() && scene.files.iter().any(|file| output::same_file(file, output)) {
        return Err(Failure::cannot("write", output, "the scene names it, or is read from it"));
    }
    if scene.recipe.their_picture.as_ref().is_some_and(|theirs| output::same_place(theirs, output))
    {
        return Err(Failure::cannot("write", output, "the job keeps it for your own renderer"));
    }
    Ok(())
}
