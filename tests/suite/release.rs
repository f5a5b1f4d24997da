//! The checks that a release goes through.

use std::process::Command;

#[test]
fn only_the_versions_own_tag_is_released() {
    let passes = |tag: &str| {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/check-tag");
        Command::new(script).arg(tag).output().unwrap().status.success()
    };
    let version = env!("CARGO_PKG_VERSION");
    assert!(passes(&format!("v{version}")));
    assert!(!passes("v0.1.0") && !passes(&format!("v{version}-rc1")) && !passes(version));
}
