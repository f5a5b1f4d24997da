//! Mesh files that other programs wrote: those of Debian's `assimp-testmodels`.

use std::fs;
use std::path::Path;

use crate::common::{info, scenelens, stderr};

const MODELS: &str = "/usr/share/assimp/models";

#[test]
#[ignore = "needs assimp-testmodels"]
fn every_ordinary_model_opens_as_its_own_format() {
    for format in ["obj", "off", "ply", "stl", "dxf"] {
        for entry in fs::read_dir(Path::new(MODELS).join(format.to_uppercase())).unwrap() {
            let path = entry.unwrap().path();
            let side_file = path.extension().is_some_and(|e| e == "mtl" || e == "jpg");
            if !side_file && !path.ends_with("invalid.off") {
                let facts = info(&path);
                assert!(facts["format"] == format && facts["shapes"] != 0, "{path:?}: {facts}");
            }
        }
    }
}

#[test]
#[ignore = "needs assimp-testmodels"]
fn one_model_has_one_extent_in_every_format() {
    let corners = |name: &str| -> Vec<f64> {
        let bounds = &info(&Path::new(MODELS).join(name))["bounds"];
        let values = ["min", "max"].into_iter().flat_map(|end| bounds[end].as_array().unwrap());
        values.map(|value| value.as_f64().unwrap()).collect()
    };
    let wanted = corners("OFF/Wuson.off");
    for name in ["OBJ/WusonOBJ.obj", "PLY/Wuson.ply", "STL/Wuson.stl", "DXF/wuson.dxf"] {
        let got = corners(name);
        assert!(got.iter().zip(&wanted).all(|(a, b)| (a - b).abs() < 1e-5), "{name}: {got:?}");
    }
}

#[test]
#[ignore = "needs assimp-testmodels"]
fn every_broken_model_is_refused_with_its_cause() {
    for (name, cause) in [
        ("invalid/malformed.obj", "no vertex 12"),
        ("invalid/malformed2.obj", "names no vertex"),
        ("invalid/OutOfMemory.off", "the file ends"),
        ("OFF/invalid.off", "no vertex 4"),
        ("invalid/empty.obj", "empty"),
        ("invalid/empty.off", "empty"),
        ("invalid/empty.ply", "empty"),
    ] {
        let output = scenelens().arg("info").arg(Path::new(MODELS).join(name)).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{name}");
        assert!(stderr(&output).contains(cause), "{}", stderr(&output));
    }
}
