//! Errors are root mean squares of the displayed values, against many plain samples.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use glam::{DQuat, Vec3};

use crate::formats;
use crate::gpu::Gpu;
use crate::render::{Mode, Picture, Renderer, Settings, job};
use crate::scene::{Projection, Scene};

const FADE: u32 = 32;

/// A renderer in path mode that keeps a history.
struct Orbit(Renderer);

impl Orbit {
    fn of(scene: Scene, size: [u32; 2]) -> Self {
        let mut settings = Settings { mode: Mode::Path, size, ..Settings::for_scene(&scene) };
        settings.finish.history = FADE;
        Self(Renderer::new(Gpu::shared(), Arc::new(scene), settings))
    }

    fn bundled(name: &str) -> Self {
        let loaded = formats::load(Path::new(&format!("bundled:{name}")), &Default::default());
        Self::of(loaded.unwrap().scene, [128, 96])
    }

    /// A red ball before a green wall, both of one flat colour, so that there is no noise.
    fn flat() -> Self {
        let text = "persp 40 1\nscale 1 1 -1\nlookat 0 0 6  0 0 0  0 1 0\nworld_space\nambient 1 1 1 1\n\
                    diffuse 1 0 0 1\nsphere 0 0 2 0.5\ndiffuse 0 1 0 1\n\
                    poly3 4 -20 -20 -3  20 -20 -3  20 20 -3  -20 20 -3\n";
        let loaded = formats::load_bytes(Path::new("a"), text.as_bytes(), &Default::default());
        let mut orbit = Self::of(loaded.unwrap().scene, [64, 64]);
        orbit.change(|settings| {
            settings.max_depth = Some(1);
            for material in Arc::make_mut(&mut settings.look.materials) {
                material.emission = Vec3::ONE;
            }
        });
        orbit
    }

    fn change(&mut self, change: impl FnOnce(&mut Settings)) {
        let mut settings = self.0.settings().clone();
        change(&mut settings);
        self.0.configure(settings);
    }

    fn turn(&mut self, degrees: f64) {
        let turn = DQuat::from_axis_angle(self.0.scene().conventions.up, degrees.to_radians());
        self.change(|Settings { camera, seed, .. }| {
            camera.eye = camera.target + turn * (camera.eye - camera.target);
            camera.up = turn * camera.up;
            *seed += 1;
        });
    }

    fn frame(&mut self, spp: u32) -> Picture {
        self.0.step(Duration::MAX, spp).unwrap();
        Picture::from(&self.0.fetch(Renderer::display).unwrap())
    }

    /// The same view with no history.
    fn afresh(&self) -> Self {
        Self(Renderer::new(Gpu::shared(), self.0.scene().clone(), self.0.settings().clone()))
    }

    fn truth(&self) -> Picture {
        let mut plain = self.afresh();
        plain.change(|settings| (settings.seed, settings.finish) = (999, Default::default()));
        plain.frame(128)
    }

    /// The next frame's error over a fresh start's, without the denoiser and with it.
    fn error_ratios(&mut self) -> [f64; 2] {
        let (truth, mut fresh) = (self.truth(), self.afresh());
        [false, true].map(|denoise| {
            let [ours, fresh] = [&mut *self, &mut fresh].map(|orbit| {
                orbit.change(|settings| settings.finish.denoise = denoise);
                job::psnr(&orbit.frame(1), &truth)
            });
            10f64.powf((fresh - ours) / 20.0)
        })
    }
}

/// Denoised, a fresh start is nearer already, and glass and caustics keep some error of their own.
#[test]
fn after_a_turn_of_two_degrees_the_first_frame_has_half_the_error_of_a_fresh_start() {
    for (name, most_denoised) in [
        ("tutorial/balls.json", 0.5),
        ("lighthouse.scene", 0.5),
        ("still-life.xml", 0.55),
        ("lantern.scene", 0.9),
    ] {
        let mut orbit = Orbit::bundled(name);
        orbit.frame(64);
        orbit.turn(2.0);
        let [noisy, denoised] = orbit.error_ratios();
        println!("{name}: {noisy:.2}, denoised {denoised:.2}");
        assert!(noisy <= 0.5 && denoised <= most_denoised, "{name}: {noisy}, {denoised}");
    }
}

#[test]
fn a_long_orbit_gathers_its_single_samples() {
    let mut orbit = Orbit::bundled("tutorial/balls.json");
    for _ in 0..15 {
        orbit.frame(1);
        orbit.turn(2.0);
    }
    let [noisy, denoised] = orbit.error_ratios();
    println!("{noisy:.2}, denoised {denoised:.2}");
    assert!(noisy <= 0.5 && denoised <= 0.7, "{noisy}, {denoised}");
}

#[test]
fn a_history_of_another_size_is_found_in_its_place() {
    for size in [[40, 40], [96, 96]] {
        let mut orbit = Orbit::flat();
        orbit.frame(1);
        orbit.change(|settings| settings.size = size);
        orbit.frame(FADE);
        orbit.change(|settings| settings.size = [64, 64]);
        let [ratio, _] = orbit.error_ratios();
        assert!(ratio < 0.8, "{size:?}: {ratio}");
    }
}

#[test]
fn what_comes_out_from_behind_an_object_takes_none_of_its_colour() {
    for projection in
        [Projection::Perspective { fov: 40.0 }, Projection::Orthographic { height: 4.0 }]
    {
        let mut orbit = Orbit::flat();
        orbit.change(|settings| settings.camera.projection = projection);
        orbit.frame(FADE);
        orbit.turn(3.0);
        let (ours, truth) = (orbit.frame(1), orbit.truth());
        let is_wall = |at: usize| truth.pixels[at][0] == 0.0;
        assert!((0..64 * 64).filter(|&at| !is_wall(at)).count() > 100);
        // The ball's own edge may spread by a pixel.
        let clear = |at: &usize| {
            [0, 1, 2, 64, 65, 66, 128, 129, 130].iter().all(|step| is_wall(at + step - 65))
        };
        for at in (65..63 * 64 - 1).filter(clear) {
            assert_eq!(ours.pixels[at], truth.pixels[at], "{projection:?} at {at}");
        }
        let gain = job::psnr(&ours, &truth) - job::psnr(&orbit.afresh().frame(1), &truth);
        assert!(gain > 2.0, "{projection:?}: its edge gains only {gain} dB");
    }
}

#[test]
fn at_rest_or_under_another_light_the_picture_is_the_plain_one() {
    let mut orbit = Orbit::flat();
    orbit.frame(4);
    orbit.turn(2.0);
    assert_ne!(orbit.frame(1), orbit.afresh().frame(1));
    assert_eq!(orbit.frame(FADE), orbit.afresh().frame(FADE));
    orbit.change(|settings| settings.look.background = Vec3::ONE);
    assert_eq!(orbit.frame(1), orbit.afresh().frame(1));
}
