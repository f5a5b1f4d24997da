//! The real window, on an X server of its own with no window manager.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use image::RgbImage;

use crate::common::{scenelens, succeed};

/// Shaders compile slowly on a busy machine with a software driver.
const PATIENCE: Duration = Duration::from_secs(300);

/// Ends with the test, whether that passes or not.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

pub struct Desktop {
    program: Process,
    _server: Process,
    display: String,
    output: tempfile::TempDir,
}

impl Desktop {
    /// Starts the program on `path`, with `flags` separated by spaces.
    pub fn open(path: &Path, flags: &str) -> Self {
        Self::open_with(path, flags, &[])
    }

    pub fn open_with(path: &Path, flags: &str, variables: &[(&str, PathBuf)]) -> Self {
        let mut xvfb = Command::new("Xvfb");
        xvfb.args("-displayfd 1 -screen 0 1280x800x24 -nolisten tcp -noreset".split(' '));
        let server = xvfb.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut server = Process(server.expect("the window's tests need Xvfb"));
        let mut number = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
        let display = format!(":{}", number.trim());

        let output = tempfile::tempdir().unwrap();
        let mut command = scenelens();
        command.arg(path).arg("--screenshot-dir").arg(output.path()).args(flags.split_whitespace());
        command
            .env("DISPLAY", &display)
            .env_remove("WAYLAND_DISPLAY")
            .env("WINIT_X11_SCALE_FACTOR", "1")
            .env("XDG_STATE_HOME", output.path());
        command.envs(variables.iter().cloned());
        command.stderr(File::create(output.path().join("messages")).unwrap());
        Self { program: Process(command.spawn().unwrap()), _server: server, display, output }
    }

    fn xdotool(&self, words: &str) -> Command {
        let mut command = Command::new("xdotool");
        command.env("DISPLAY", &self.display).args(words.split_whitespace());
        command
    }

    /// Runs a chain of xdotool's commands.
    pub fn send(&self, words: &str) {
        succeed(&mut self.xdotool(words));
    }

    /// What the program has written to standard error.
    pub fn messages(&self) -> String {
        std::fs::read_to_string(self.output.path().join("messages")).unwrap()
    }

    pub fn wait_for<T>(&mut self, what: &str, mut found: impl FnMut(&mut Self) -> Option<T>) -> T {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let running = self.program.0.try_wait().unwrap().is_none();
            if let Some(found) = found(self) {
                return found;
            }
            assert!(running && Instant::now() < deadline, "no {what}\n{}", self.messages());
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    pub fn wait_for_title(&mut self, title: &str) {
        self.wait_for(title, |desktop| {
            let found = desktop.xdotool("search --name scenelens getwindowname").output();
            (found.expect("the window's tests need xdotool").stdout.trim_ascii()
                == title.as_bytes())
            .then_some(())
        });
    }

    pub fn screenshots(&self) -> Vec<PathBuf> {
        let files = self.output.path().read_dir().unwrap().map(|entry| entry.unwrap().path());
        files.filter(|file| file.extension().is_some_and(|extension| extension == "png")).collect()
    }

    pub fn screenshot(&mut self) -> RgbImage {
        let before = self.screenshots();
        self.send("key F12");
        let new = |desktop: &mut Self| {
            desktop.screenshots().into_iter().find(|file| !before.contains(file))
        };
        image::open(self.wait_for("screenshot", new)).unwrap().into_rgb8()
    }

    /// Takes screenshots until one is as wanted.
    pub fn wait_to_see(&mut self, what: &str, wanted: impl Fn(&RgbImage) -> bool) -> RgbImage {
        self.wait_for(what, |desktop| Some(desktop.screenshot()).filter(&wanted))
    }

    pub fn quit(&mut self) -> ExitStatus {
        self.send("key ctrl+q");
        self.wait_for("exit", |desktop| desktop.program.0.try_wait().unwrap())
    }
}
