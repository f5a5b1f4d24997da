//! The command line's contract: exit codes, streams and files.

mod compare;
mod doctor;
mod info;
mod keeping;
mod merge;
mod privacy;
mod render;
#[cfg(unix)]
mod signals;
mod unused;
mod usage;

use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use crate::common::{scenelens, stderr};

/// A red ball of radius 1 at the origin, under one light.
const BALL: &str = "screensize 32 24 2\npersp 45 1.3333333\nscale 1 1 -1\nlookat 0 0 5 0 0 0 0 1 0
world_space\npointlight 0 0 5 1 1 1 1\ndiffuse 1 0 0 1\nsphere 0 0 0 1\n";

/// A folder to run in, which starts with `ball.scene`.
struct Desk(tempfile::TempDir);

/// A program that a failed test does not leave running.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.put("ball.scene", BALL);
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn put(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    fn get(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = scenelens();
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    fn succeed(&self, line: &str) -> String {
        crate::common::succeed(&mut self.command(line))
    }

    fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.succeed(&format!("{line} --json"))).unwrap()
    }

    /// Runs a command that must succeed, and returns its messages.
    fn messages(&self, line: &str) -> String {
        let output = self.command(line).output().unwrap();
        assert!(output.status.success(), "{line}: {}", stderr(&output));
        stderr(&output)
    }

    /// The names in the folder, hidden ones too, in order.
    fn names(&self) -> Vec<String> {
        let entries = self.0.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name());
        let mut names = Vec::from_iter(entries.map(|name| name.into_string().unwrap()));
        names.sort();
        names
    }

    /// Starts a command, and returns once it has got as far as `ready` asks.
    fn start(&self, command: &mut Command, ready: impl Fn(u32) -> bool) -> Running {
        let mut running = Running(command.stderr(Stdio::null()).spawn().unwrap());
        while !ready(running.0.id()) {
            assert_eq!(running.0.try_wait().unwrap(), None, "{command:?} has ended");
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        running
    }

    /// Whether a render is writing to an EXR here.
    fn is_locked(&self) -> bool {
        self.names().iter().any(|name| name.ends_with(".lock"))
    }

    /// Checks the exit code, the message, and that standard output is empty.
    fn refuse(&self, line: &str, code: i32, reason: &str) {
        let output = self.command(line).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{line}: {}", stderr(&output));
        assert!(stderr(&output).contains(reason), "{line}: {}", stderr(&output));
        assert!(output.stdout.is_empty(), "{line}");
    }
}
