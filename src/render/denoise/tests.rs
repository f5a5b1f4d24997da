use super::*;
use crate::gpu::WorkQueue;

const SIDE: u32 = 48;

/// One grey pixel of a made-up render.
#[derive(Clone, Copy)]
struct Truth {
    light: f32,
    albedo: f32,
    normal: [f32; 3],
}

const WALL: Truth = Truth { light: 0.5, albedo: 0.8, normal: [0.0, 0.0, 1.0] };

fn pixels() -> impl Iterator<Item = (u32, u32)> {
    (0..SIDE * SIDE).map(|index| (index % SIDE, index / SIDE))
}

/// Adds noise whose standard deviation is `noise` times the value, and denoises. Returns the
/// relative error of each pixel.
fn errors(noise: f32, truth: impl Fn(u32, u32) -> Truth) -> Vec<f32> {
    let gpu = Gpu::shared();
    let truths: Vec<Truth> = pixels().map(|(x, y)| truth(x, y)).collect();
    let upload = |texel: &dyn Fn(usize, Truth) -> [f32; 4]| {
        let format = TextureFormat::Rgba32Float;
        let texture = gpu.texture("test", [SIDE; 2], format, TextureUsages::COPY_DST);
        let texels: Vec<_> = truths.iter().enumerate().map(|(i, &t)| texel(i, t)).collect();
        gpu.write_rows(&texture, 0, SIDE, &texels);
        texture
    };
    let white_noise = |index: usize| {
        let bits = (0..3).fold(index as u32, |x, _| (x ^ (x >> 15)).wrapping_mul(0x2c1b_3c6d));
        12_f32.sqrt() * (bits as f32 / u32::MAX as f32 - 0.5)
    };
    let grey = |value| [value, value, value, 1.0];
    let noisy = Noisy {
        color: upload(&|i, t| grey(t.light * t.albedo * (1.0 + noise * white_noise(i)))),
        variance: upload(&|_, t| grey((noise * t.light * t.albedo).powi(2))),
        albedo: view(&upload(&|_, t| grey(t.albedo))),
        geometry: view(&upload(&|_, t| [t.normal[0], t.normal[1], t.normal[2], 5.0])),
        size: [SIDE; 2],
    };
    let denoiser = Denoiser::new(gpu, &noisy).unwrap();
    let mut steps = vec![denoiser.setting(16)];
    steps.extend(denoiser.launches.into_iter().map(Step::from));
    steps.push(WorkQueue::reading(&denoiser.clean));
    let clean: Vec<[f32; 4]> = WorkQueue::run(gpu, steps).unwrap();
    clean.iter().zip(truths).map(|(c, t)| c[1] / (t.light * t.albedo) - 1.0).collect()
}

fn root_mean_square(errors: &[f32]) -> f32 {
    (errors.iter().map(|error| error * error).sum::<f32>() / errors.len() as f32).sqrt()
}

#[test]
fn noise_on_a_wall_falls_and_its_brightness_stays() {
    let errors = errors(0.3, |_, _| WALL);
    assert!(root_mean_square(&errors) < 0.3 / 8.0, "{}", root_mean_square(&errors));
    assert!((errors.iter().sum::<f32>() / errors.len() as f32).abs() < 0.02);
}

#[test]
fn a_texture_as_fine_as_the_pixels_survives() {
    let checks = |x, y| Truth { albedo: if (x + y) % 2 == 0 { 0.9 } else { 0.4 }, ..WALL };
    assert!(root_mean_square(&errors(0.3, checks)) < 0.3 / 6.0);
}

#[test]
fn a_crease_stays_sharp_though_its_step_is_under_the_noise() {
    let side = Truth { light: 0.65, normal: [1.0, 0.0, 0.0], ..WALL };
    let errors = errors(0.3, |x, _| if x < SIDE / 2 { WALL } else { side });
    for column in [SIDE / 2 - 1, SIDE / 2] {
        let sum: f32 = errors.iter().skip(column as usize).step_by(SIDE as usize).sum();
        assert!((sum / SIDE as f32).abs() < 0.04, "column {column}: {}", sum / SIDE as f32);
    }
}

#[test]
fn the_filter_fades_out_as_the_picture_converges() {
    // Shadows and highlights a pixel wide, which no AOV shows.
    let dappled = |x, y| Truth { light: [0.1, 0.5, 0.2, 3.0][((x + 2 * y) % 4) as usize], ..WALL };
    for noise in [0.01, 0.0] {
        assert!(errors(noise, dappled).iter().all(|error| error.abs() < 3.0 * noise + 1e-3));
    }
}

#[test]
fn a_small_lamp_is_no_firefly() {
    let lamp = Truth { light: 1.0, albedo: 50.0, ..WALL };
    let errors = errors(0.3, |x, y| if (x, y) == (9, 9) { lamp } else { WALL });
    assert!(errors[(9 * SIDE + 9) as usize].abs() < 0.3 * 3_f32.sqrt());
    assert!(errors[(9 * SIDE + 10) as usize].abs() < 0.1);
}
