//! Light transport against Mitsuba's converged pictures.

use std::path::Path;

use crate::common::{corpus, scenelens, succeed};

/// The size and the values of a little-endian PFM whose header has three lines.
fn read_pfm(path: &Path) -> ([usize; 2], Vec<f64>) {
    let bytes = std::fs::read(path).unwrap();
    let parts = Vec::from_iter(bytes.splitn(4, |&byte| byte == b'\n'));
    let (width, height) = str::from_utf8(parts[1]).unwrap().split_once(' ').unwrap();
    let values = parts[3].as_chunks().0.iter().map(|&word| f32::from_le_bytes(word).into());
    ([width, height].map(|side| side.parse().unwrap()), values.collect())
}

pub struct Score {
    /// The mean of (a - b)² / (b² + 0.01), with both clamped at 4.
    pub error: f64,
    /// Ours over the reference's.
    pub brightness: f64,
}

impl Score {
    /// Renders at the reference's size. The error is over blocks of `block` pixels a side.
    pub fn of(scene: &Path, reference: &Path, flags: &str, block: usize) -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let (([width, height], reference), out) =
            (read_pfm(reference), scratch.path().join("out.pfm"));
        let flags = format!("{flags} --size {width}x{height}");
        succeed(scenelens().arg("render").arg(scene).arg("-o").arg(&out).args(flags.split(' ')));
        let ours = read_pfm(&out).1;
        let blocks = |values: &[f64]| {
            let columns = width.div_ceil(block);
            let mut means = vec![0.0; 3 * columns * height.div_ceil(block)];
            for (index, value) in values.iter().enumerate() {
                let (x, y) = (index / 3 % width, index / 3 / width);
                means[3 * (y / block * columns + x / block) + index % 3] +=
                    value.min(4.0) / (block * block) as f64;
            }
            means
        };
        let errors = blocks(&ours)
            .into_iter()
            .zip(blocks(&reference))
            .map(|(a, b)| (a - b).powi(2) / (b * b + 0.01));
        Self {
            error: errors.clone().sum::<f64>() / errors.len() as f64,
            brightness: ours.iter().sum::<f64>() / reference.iter().sum::<f64>(),
        }
    }
}

fn score(folder: &Path, name: &str, flags: &str) -> Score {
    let scene = folder.join(format!("{name}.scene"));
    Score::of(&scene, &scene.with_extension("pfm"), flags, 1)
}

/// Noise alone would fall 8 times over 8 times the samples; a bias would stop it.
fn converges(name: &str, spp: u32, tolerance: f64) {
    let folder = corpus("physics");
    for mode in ["path", "mlt"] {
        let [early, late] =
            [spp / 8, spp].map(|spp| score(&folder, name, &format!("--mode {mode} --spp {spp}")));
        assert!((late.brightness - 1.0).abs() < tolerance, "{mode}: {}", late.brightness);
        assert!(late.error < early.error / 3.0, "{mode}: {} to {}", early.error, late.error);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn both_samplers_converge_on_the_box() {
    converges("box", 256, 0.02);
}

#[test]
#[ignore = "needs the corpus"]
fn both_samplers_converge_under_many_lamps() {
    // At 256 samples, the noise in what Metropolis makes of the brightness is itself 1%.
    converges("lamps", 768, 0.02);
}

#[test]
#[ignore = "needs the corpus"]
fn both_samplers_converge_on_light_through_a_gap() {
    converges("ajar", 2048, 0.05);
}

#[test]
#[ignore = "needs the corpus"]
fn the_denoiser_cuts_the_boxs_error_five_times_at_sixteen_samples() {
    let folder = corpus("physics");
    let [noisy, clean] = ["--spp 16", "--spp 16 --denoise"].map(|f| score(&folder, "box", f).error);
    assert!(clean < noisy / 5.0, "{noisy} to {clean}");
}
