//! Imports point one way: down the table in `docs/architecture.md`.

use std::fs;
use std::path::{Path, PathBuf};

/// From the top down. A module may use those of later rows only.
const LAYERS: &[&[&str]] = &[
    &["cli", "library", "fuzzing"],
    &["viewer"],
    &["platform", "diagnosis"],
    &["render", "formats", "export"],
    &["gpu", "source", "accel", "extras"],
    &["tessellate"],
    &["picture"],
    &["scene", "output"],
    &["layout", "limits"],
];

/// What a module must not name, though it lies lower or is another crate.
const UNKNOWN: &[(&str, &[&str])] = &[
    ("gpu", &["crate::scene"]),
    ("render", &["clap", "egui", "winit", "crate::source"]),
    ("formats", &["wgpu", "crate::gpu"]),
    ("export", &["wgpu", "crate::gpu"]),
    ("source", &["clap"]),
    ("scene", &["clap", "wgpu"]),
    ("accel", &["wgpu"]),
    ("tessellate", &["wgpu"]),
];

/// Each source file that is not a test, with its code up to its own tests.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.file_stem().unwrap().to_string_lossy().ends_with("tests") {
            continue;
        }
        if path.is_dir() {
            found.extend(sources(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            let code = Vec::from_iter(code.filter(|line| !line.trim_start().starts_with("//")));
            found.push((path, code.join("\n")));
        }
    }
    found
}

/// The modules that follow `crate::`, alone or in braces.
fn imports(code: &str) -> Vec<&str> {
    fn word(text: &str) -> &str {
        text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
    }
    let each = code.split("crate::").skip(1).flat_map(|after| match after.strip_prefix('{') {
        Some(list) => list[..list.find('}').unwrap()].split(',').map(word).collect(),
        None => vec![word(after)],
    });
    each.filter(|name| !name.is_empty()).collect()
}

#[test]
fn every_module_uses_only_those_below_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let row = |module: &str| LAYERS.iter().position(|row| row.contains(&module));
    let mut breaches = Vec::new();
    for (path, code) in sources(&root) {
        let top = path.strip_prefix(&root).unwrap().iter().next().unwrap().to_str().unwrap();
        let module = top.trim_end_matches(".rs");
        if ["lib", "main"].contains(&module) {
            continue;
        }
        let own = row(module).unwrap_or_else(|| panic!("{module} has no row"));
        let used: Vec<_> = imports(&code).into_iter().filter(|&name| name != module).collect();
        let upward = used.iter().filter(|name| row(name).is_some_and(|theirs| theirs <= own));
        breaches.extend(upward.map(|name| format!("{} uses {name}", path.display())));

        let unknown =
            UNKNOWN.iter().filter(|(own, _)| *own == module).flat_map(|(_, names)| *names);
        let named = unknown.filter(|name| match name.strip_prefix("crate::") {
            Some(lower) => used.contains(&lower),
            None => code.contains(&format!("{name}::")),
        });
        breaches.extend(named.map(|name| format!("{} uses {name}", path.display())));
    }
    assert!(breaches.is_empty(), "{}", breaches.join("\n"));
}

#[test]
fn in_the_renderer_and_the_window_only_the_outermost_loops_wait_for_the_device() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (path, code) in ["render", "viewer"].iter().flat_map(|top| sources(&root.join(top))) {
        let waits =
            [".wait()", "PollType", ".fetch(", ".settle()"].iter().any(|w| code.contains(w));
        assert_eq!(waits, path.ends_with("render/blocking.rs"), "{}", path.display());
    }
}
