//! Laws that the tracers must keep. Every expected value is worked out by hand.

mod closures;
mod densities;
mod film;
mod formulas;
mod frames;
mod furnaces;
mod hardware;
mod marching;
mod media;
mod patterns;
mod precision;
mod progress;
mod ray_mode;
mod shapes;
mod strauss;
mod transport;
mod volumes;
mod wrappings;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use glam::{DVec3, Vec3, Vec4};

use super::{Environment, Mode, Picture, Renderer, Settings};
use crate::formats;
use crate::gpu::Gpu;
use crate::scene::{Camera, Material, Scene};

/// A scene and its settings, about to be rendered.
struct Shot {
    scene: Arc<Scene>,
    settings: Settings,
}

impl Shot {
    /// A 16 by 16 picture of a scene in any format.
    fn new(text: &str, mode: Mode) -> Self {
        let loaded = formats::load_bytes(Path::new("test"), text.as_bytes(), &Default::default());
        Self::of(loaded.unwrap().scene, mode)
    }

    fn of(scene: Scene, mode: Mode) -> Self {
        let settings = Settings { mode, size: [16, 16], ..Settings::for_scene(&scene) };
        Self { scene: Arc::new(scene), settings }
    }

    fn seen_from(mut self, eye: [f64; 3], target: [f64; 3], fov: f64) -> Self {
        self.settings.camera = Camera::new(eye.into(), target.into(), DVec3::Y, fov);
        self
    }

    /// So narrow a view that every pixel shows `target`.
    fn aimed(self, eye: [f64; 3], target: [f64; 3]) -> Self {
        self.seen_from(eye, target, 0.05)
    }

    fn with(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.settings);
        self
    }

    fn with_materials(self, change: impl Fn(&mut Material)) -> Self {
        self.with(|s| Arc::make_mut(&mut s.look.materials).iter_mut().for_each(change))
    }

    fn renderer(&self) -> Renderer {
        Renderer::new(Gpu::shared(), Arc::clone(&self.scene), self.settings.clone())
    }

    fn picture(&self, spp: u32) -> Picture {
        finish(&mut self.renderer(), spp)
    }

    fn mean(&self, spp: u32) -> Vec3 {
        let picture = self.picture(spp);
        colors(&picture).sum::<Vec3>() / picture.pixels.len() as f32
    }
}

fn finish(renderer: &mut Renderer, spp: u32) -> Picture {
    while renderer.step(Duration::from_secs(1), spp).unwrap().spp < spp {}
    renderer.fetch(Renderer::picture).unwrap()
}

fn colors(picture: &Picture) -> impl Iterator<Item = Vec3> {
    picture.pixels.iter().map(|&pixel| Vec4::from(pixel).truncate())
}

/// An environment whose radiance is a function of the column and the row of a 16 by 8 map.
fn environment(radiance: impl Fn(u32, u32) -> f32) -> Option<Environment> {
    let pixels = (0..128).map(|i| [radiance(i % 16, i / 16); 4]).collect();
    let image = Some(Arc::new(Picture { size: [16, 8], pixels }));
    Some(Environment { image, path: None, strength: 1.0, rotation: 0.0 })
}

/// A square floor at height `y`, facing up, as Heckbert text.
fn floor(y: f64, half: f64) -> String {
    format!(
        "poly3 4 -{half} {y} {half}  {half} {y} {half}  {half} {y} -{half}  -{half} {y} -{half}\n"
    )
}

/// The cube from -1 to 1, facing out, as Heckbert text.
fn cube() -> String {
    let turns = ["x 0", "x 90", "x 180", "x 270", "z 90", "z 270"];
    turns.map(|turn| format!("push rotate {turn} {} pop\n", floor(1.0, 1.0))).concat()
}

/// Enough far specks that a scene gets a tree.
fn specks() -> String {
    (0..70).map(|i| format!("sphere {} -900 0 0.001\n", 900 + i)).collect()
}

#[track_caller]
fn assert_near(found: Vec3, expected: impl Into<Vec3>, tolerance: f32) {
    let expected = expected.into();
    assert!(found.abs_diff_eq(expected, tolerance), "found {found}, expected {expected}");
}

#[track_caller]
fn assert_grey(found: Vec3, expected: f32, tolerance: f32) {
    assert_near(found, [expected; 3], tolerance);
}
