//! What the user sees of bad input. The readers' own tests are beside them in `src/formats`.

use std::fs;
use std::process::Output;

use crate::common::{scenelens, stderr};

/// Runs `info --json` on a file called `my scène.dat`.
fn info_on(bytes: &[u8], flags: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("my scène.dat"), bytes).unwrap();
    let mut command = scenelens();
    command.current_dir(&folder).args(["info", "my scène.dat", "--json"]).args(flags);
    command.output().unwrap()
}

#[test]
fn a_syntax_error_shows_its_place_and_line_and_exits_1() {
    let output = info_on(b"diffuse 1 1 1 1\r\nsphere 0 0 0,5 1 # \x1b[2J\r\n", &[]);
    let message = stderr(&output);
    assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0));
    assert!(message.starts_with("my scène.dat:2:12: error: "), "{message}");
    assert!(message.contains("decimal comma") && message.contains("sphere 0 0 0,5 1"), "{message}");
    assert!(!message.contains('\x1b'));
}

#[test]
fn a_warning_is_listed_and_the_rest_loads() {
    let output = info_on(b"diffuse 1 1 1 1\nsphere 0 0 0 0\nsphere 0 0 0 1\n", &[]);
    let info: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.success());
    assert_eq!((info["shapes"].as_u64(), info["warnings"][0]["line"].as_u64()), (Some(1), Some(2)));
}

#[test]
fn format_overrides_what_the_content_suggests() {
    assert!(stderr(&info_on(b"spere 0 0 0 1", &[])).contains("--format"));
    let named = info_on(b"spere 0 0 0 1", &["--format", "heckbert"]);
    assert!(stderr(&named).contains("did you mean `sphere`"));
}
