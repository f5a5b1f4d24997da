//! How far two pictures of one size are apart. Transparent pixels count as black.

use image::{Rgba, RgbaImage};

use crate::render::Picture;

/// The peak signal-to-noise ratio in dB, for a peak of 1. It is infinite for equal pictures.
pub fn psnr(a: &Picture, b: &Picture) -> f64 {
    let squares = gaps(a, b).flatten().map(|gap| f64::from(gap).powi(2));
    10.0 * ((3 * a.pixels.len()) as f64 / squares.sum::<f64>()).log10()
}

/// The absolute difference of each channel, times `gain`.
pub fn difference(a: &Picture, b: &Picture, gain: f32) -> RgbaImage {
    let mut image = RgbaImage::new(a.size[0], a.size[1]);
    for (pixel, gap) in image.pixels_mut().zip(gaps(a, b)) {
        let [r, g, b] = gap.map(|gap| (255.0 * gain * gap).round() as u8);
        *pixel = Rgba([r, g, b, u8::MAX]);
    }
    image
}

fn gaps<'a>(a: &'a Picture, b: &'a Picture) -> impl Iterator<Item = [f32; 3]> + 'a {
    // A value that is no number is as wrong as can be, and must not pass for a match.
    let gap = |a: f32, b: f32| if a == b { 0.0 } else { (a - b).abs().min(f32::MAX) };
    a.pixels.iter().zip(&b.pixels).map(move |(a, b)| [0, 1, 2].map(|c| gap(a[c], b[c])))
}
