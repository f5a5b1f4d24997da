//! The scenes that are timed: bundled ones, and generated ones that are hard in other ways.

use std::f64::consts::TAU;
use std::fmt::Write;
use std::path::Path;

use crate::formats;
use crate::gpu::{Error, Result};
use crate::scene::Scene;

pub struct Subject {
    pub name: &'static str,
    /// Makes its text. `None` for a bundled scene.
    text: Option<fn() -> String>,
    /// Whether Metropolis is measured on it.
    pub metropolis: bool,
}

pub const SUBJECTS: &[Subject] = &[
    Subject { name: "still-life.xml", text: None, metropolis: false },
    Subject { name: "lantern.scene", text: None, metropolis: true },
    Subject { name: "orrery.pov", text: None, metropolis: false },
    Subject { name: "pavilion.ray", text: None, metropolis: false },
    Subject { name: "sponge.scene", text: None, metropolis: true },
    Subject { name: "512 balls", text: Some(balls), metropolis: false },
    Subject { name: "180,000 triangles", text: Some(terrain), metropolis: false },
    Subject { name: "light through a gap", text: Some(gap), metropolis: true },
];

impl Subject {
    /// Returns what loads it, so that making its text is not timed.
    pub fn loader(&self) -> impl FnOnce() -> Result<Scene> {
        let text = self.text.map(|make| make());
        move || {
            let loaded = match text {
                Some(text) => {
                    formats::load_bytes(Path::new("bench"), text.as_bytes(), &Default::default())
                }
                None => {
                    formats::load(Path::new(&format!("bundled:{}", self.name)), &Default::default())
                }
            };
            loaded.map(|loaded| loaded.scene).map_err(|fault| Error::Unfit(fault.to_string()))
        }
    }
}

/// A closed room from -4 to 4 on each axis, seen from inside, in Heckbert's format.
fn room() -> String {
    let wall = |turn| format!("push rotate {turn} poly3 4 -4 -4 4 4 -4 4 4 -4 -4 -4 -4 -4 pop\n");
    let walls = ["x 0", "x 90", "x 180", "x 270", "z 90", "z 270"].map(wall).concat();
    format!(
        "persp 80 1.778 scale 1 1 -1 lookat 1 0.5 3.9 0 -1 0 0 1 0 world_space
        diffuse 0.9 0.85 0.8 0.7\n{walls}"
    )
}

const LAMP: &str = "emissive 1 0.9 0.8 20 poly3 4 -1 3.9 -1 1 3.9 -1 1 3.9 1 -1 3.9 1\n";

/// A lattice of matte, mirror and glass balls.
fn balls() -> String {
    let mut text = room() + LAMP;
    for index in 0..512 {
        let [x, y, z] = [index % 8, index / 8 % 8, index / 64].map(|cell| f64::from(cell) / 7.0);
        let material = match index % 7 {
            0 => "diffspec 1 1 1 0 1 0 100 1".to_owned(),
            3 => "diffspec 1 1 1 0 0 1 100 1.5".to_owned(),
            _ => format!("diffuse {x} {y} {z} 0.7"),
        };
        let [x, y, z] = [6.0 * x - 3.0, 5.0 * y - 3.5, 5.0 * z - 3.5];
        let _ = writeln!(text, "{material} sphere {x} {y} {z} 0.22");
    }
    text
}

/// Rough hills on the floor.
fn terrain() -> String {
    const SIDE: u32 = 300;
    let point = |column: u32, row: u32| {
        let [u, v] = [column, row].map(|step| f64::from(step) / f64::from(SIDE));
        let wave = |count: f64| (count * TAU * u).sin() * (count * TAU * v).cos() / count;
        let height = 1.5 * (wave(2.0) + wave(7.0) + wave(29.0)) - 2.5;
        format!("{:.4} {height:.4} {:.4}", 8.0 * u - 4.0, 8.0 * v - 4.0)
    };
    let mut text = room() + LAMP + "diffuse 0.5 0.8 0.4 0.7\n";
    for (x, y) in (0..SIDE * SIDE).map(|index| (index % SIDE, index / SIDE)) {
        let [a, b, c, d] = [point(x, y), point(x, y + 1), point(x + 1, y + 1), point(x + 1, y)];
        let _ = writeln!(text, "poly3 3 {a} {b} {c}\npoly3 3 {a} {c} {d}");
    }
    text
}

/// The only lamp is behind a partition that stops just short of the far wall.
fn gap() -> String {
    room()
        + "poly3 4 -2.5 -4 4 -2.5 4 4 -2.5 4 -3.9 -2.5 -4 -3.9
        diffuse 0.9 0.4 0.3 0.7 sphere 1.5 -3 -1.5 1
        diffspec 1 1 1 0 0 1 100 1.5 sphere -0.8 -3.2 -1 0.8
        emissive 1 0.9 0.7 9000 sphere -3.3 2.5 2.5 0.2"
}
