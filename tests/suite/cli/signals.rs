//! However a command is stopped, it leaves no file but whole ones.

use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use super::{Desk, Running};
use crate::common::{stderr, succeed};

fn send(signal: i32, Running(child): &Running) {
    succeed(Command::new("sh").arg("-c").arg(format!("kill -{signal} {}", child.id())));
}

/// The program, as a shell runs it after `setup`.
fn after(setup: &str, desk: &Desk, line: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.current_dir(desk.path("")).stdout(Stdio::null());
    shell
        .arg("-c")
        .arg(format!("{setup}; exec \"$0\" {line}"))
        .arg(env!("CARGO_BIN_EXE_scenelens"));
    shell
}

/// Balls that take hundreds of megabytes as triangles.
fn heavy_desk() -> Desk {
    let desk = Desk::new();
    desk.put("ball.scene", String::from_iter((0..2000).map(|x| format!("sphere {x} 0 0 1\n"))));
    desk
}

#[cfg(target_os = "linux")]
#[test]
fn an_export_that_is_stopped_dies_of_the_signal_and_leaves_nothing() {
    let desk = heavy_desk();
    let has_written = |id: u32| {
        let folder = desk.path("").canonicalize().unwrap();
        let open = std::fs::read_dir(format!("/proc/{id}/fd")).into_iter().flatten().flatten();
        open.map(|file| file.path()).any(|file| {
            file.read_link().is_ok_and(|target| target.starts_with(&folder))
                && file.metadata().is_ok_and(|file| file.len() > 1 << 20)
        })
    };
    for signal in [1, 2, 3, 15] {
        let mut convert = after("ulimit -c 0", &desk, "convert ball.scene -o a.obj");
        let mut running = desk.start(&mut convert, has_written);
        // Tests that are run under `nohup` hand its deafness on.
        let status = std::fs::read_to_string(format!("/proc/{}/status", running.0.id())).unwrap();
        let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
        let signal =
            signal.max(1 + i32::from(u64::from_str_radix(ignored.trim(), 16).unwrap() & 1 == 1));
        send(signal, &running);
        assert_eq!(running.0.wait().unwrap().signal(), Some(signal));
        assert_eq!(desk.names(), ["ball.scene"]);
    }
}

#[test]
fn a_limit_on_a_files_size_is_an_error_like_a_full_disk() {
    let desk = heavy_desk();
    let output = after("ulimit -f 100", &desk, "convert ball.scene -o a.obj").output().unwrap();
    assert!(stderr(&output).contains("cannot write a.obj"), "{output:?}");
    assert_eq!(desk.names(), ["ball.scene"]);
}

#[test]
fn a_render_under_nohup_outlives_its_terminal_and_takes_its_lock_with_it_when_it_quits() {
    let desk = Desk::new();
    let line = "render ball.scene -o a.exr --time 9999";
    let mut render = after("ulimit -c 0; trap '' HUP", &desk, line);
    let mut running = desk.start(&mut render, |_| desk.is_locked());
    // If they were heard, the first would finish the render and the second would give it up.
    for signal in [1, 1, 3] {
        send(signal, &running);
    }
    assert_eq!(running.0.wait().unwrap().signal(), Some(3));
    assert!(desk.names().iter().all(|name| !name.starts_with('.')));
}
