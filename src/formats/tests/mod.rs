//! Tests that hold for every format, and helpers for the readers' own tests.

mod files;
mod limits;
mod mutations;
mod odd;
mod runaway;
mod variants;

use std::fs;
use std::path::Path;

use glam::{DVec2, DVec3};
use tempfile::TempDir;

use super::{Loaded, load, load_bytes};
use crate::scene::{Content, Material, Projection, Scene, Shape};
use crate::source::{Diagnostic, LoadOptions, Result};

/// A small scene in the format of this name.
fn sample(format: &str) -> String {
    let path = format!("{}/tests/samples/{format}.txt", env!("CARGO_MANIFEST_DIR"));
    fs::read_to_string(path).unwrap()
}

/// Loads a file whose name says nothing about its format.
fn detected(bytes: impl AsRef<[u8]>) -> Result<Loaded> {
    load_bytes(Path::new("bundled:sample"), bytes.as_ref(), &LoadOptions::default())
}

pub fn attempt(format: &str, text: &str) -> Result<Loaded> {
    let options = LoadOptions { format: Some(format.to_owned()), ..LoadOptions::default() };
    load_bytes(Path::new("bundled:sample"), text.as_bytes(), &options)
}

/// A scene that must load without a warning.
#[track_caller]
pub fn clean(format: &str, text: &str) -> Scene {
    let loaded = attempt(format, text).unwrap();
    assert_eq!(loaded.warnings, []);
    loaded.scene
}

/// A scene that must load with just one warning, on `line` and holding `words`.
#[track_caller]
pub fn warned(format: &str, text: &str, line: u32, words: &str) -> Scene {
    let Loaded { scene, warnings, .. } = attempt(format, text).unwrap();
    assert_eq!(warnings.len(), 1, "{warnings:?}");
    assert_says(&warnings[0], line, words);
    scene
}

#[track_caller]
pub fn refused(format: &str, text: &str, line: u32, words: &str) -> Diagnostic {
    let error = attempt(format, text).err().expect("a refusal");
    assert_says(&error, line, words);
    error
}

#[track_caller]
pub fn assert_says(message: &Diagnostic, line: u32, words: &str) {
    assert!(message.line == line && message.message.contains(words), "{message}");
}

#[track_caller]
pub fn assert_near(found: DVec3, expected: [f64; 3]) {
    assert!(found.abs_diff_eq(expected.into(), 1e-6), "{found} is not {expected:?}");
}

#[track_caller]
pub fn assert_bounds(scene: &Scene, min: [f64; 3], max: [f64; 3]) {
    assert_near(scene.bounds.min, min);
    assert_near(scene.bounds.max, max);
}

/// The stored shapes, in the order of the file.
pub fn leaves(scene: &Scene) -> Vec<(&Shape, &Material)> {
    let each = scene.nodes.iter().filter_map(|node| match &node.content {
        Content::Shape(shape, material) => Some((shape, &scene.look.materials[*material])),
        _ => None,
    });
    each.collect()
}

/// The faces of all stored meshes.
pub fn faces(scene: &Scene) -> Vec<[DVec3; 3]> {
    let meshes = leaves(scene).into_iter().filter_map(|leaf| match leaf.0 {
        Shape::Mesh(mesh) => Some(mesh),
        _ => None,
    });
    meshes.flat_map(|mesh| mesh.triangles.iter().map(|&face| mesh.corners(face))).collect()
}

/// Where a point shows in the scene's own picture, in pixels from the top left corner.
pub fn pixel_of(scene: &Scene, point: DVec3) -> DVec2 {
    let (camera, size) = (scene.camera, DVec2::from(scene.size.map(f64::from)));
    let seen = camera.axes().transpose() * (point - camera.eye);
    let depth =
        if matches!(camera.projection, Projection::Perspective { .. }) { seen.z } else { 1.0 };
    assert!(depth > 0.0, "{point} is behind the camera");
    let film =
        camera.view_plane(size.x / size.y).inverse().transform_point2(seen.truncate() / depth);
    size * DVec2::new(1.0 + film.x, 1.0 - film.y) / 2.0
}

/// Files in a folder of their own.
pub struct Folder(pub TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn load(&self, name: &str) -> Result<Loaded> {
        load(&self.0.path().join(name), &LoadOptions::default())
    }
}

/// A CS123 file whose root holds `blocks`, all on line 1.
pub fn xml_root(blocks: &str) -> String {
    format!(r#"<scenefile><object type="tree" name="root">{blocks}</object></scenefile>"#)
}

/// A CS123 file of one cube with this texture.
fn textured(file: &str) -> String {
    xml_root(&format!(r#"<object type="primitive" name="cube"><texture file="{file}"/></object>"#))
}
