//! An image's mip levels.

use glam::Vec4;
use rayon::prelude::*;

use crate::scene::Image;
use crate::scene::color::{linear_to_srgb, srgb_to_linear};

/// Levels 1 and up. Each is half as wide and high as the last, rounded down, and the last is a
/// single texel. The colours of an image that `is_srgb` are decoded before they are averaged.
pub fn coarser_levels(image: &Image, is_srgb: bool) -> Vec<Image> {
    let levels = image.size[0].max(image.size[1]).max(1).ilog2();
    let level = |level: u32| {
        let size = image.size.map(|side| (side >> level).max(1));
        Image { name: String::new(), size, texels: shrink(image, size, is_srgb) }
    };
    (1..=levels).into_par_iter().map(level).collect()
}

/// Resamples the original with a separable triangle filter that is two new texels wide.
fn shrink(image: &Image, [width, height]: [u32; 2], is_srgb: bool) -> Vec<[u8; 4]> {
    let curved = move |curve: fn(f64) -> f64, value: f32| match is_srgb {
        true => 255.0 * curve(f64::from(value) / 255.0) as f32,
        false => value,
    };
    let decoded: [f32; 256] = std::array::from_fn(|byte| curved(srgb_to_linear, byte as f32));
    let stride = image.size[0] as usize;
    let columns: Vec<_> = (0..width).map(|x| triangle(x, width, image.size[0])).collect();
    let row = |y| {
        let (first, weights) = triangle(y, height, image.size[1]);
        let mut sums = vec![Vec4::ZERO; stride];
        for (row, weight) in image.texels[first * stride..].chunks(stride).zip(weights) {
            for (sum, &[r, g, b, alpha]) in sums.iter_mut().zip(row) {
                let [r, g, b] = [r, g, b].map(|byte| decoded[usize::from(byte)]);
                *sum += weight * Vec4::new(r, g, b, alpha.into());
            }
        }
        columns.iter().map(move |(first, weights)| {
            let mean: Vec4 = sums[*first..].iter().zip(weights).map(|(sum, w)| *sum * *w).sum();
            let color = mean.truncate().map(|value| curved(linear_to_srgb, value));
            color.extend(mean.w).round().to_array().map(|value| value as u8)
        })
    };
    (0..height).into_par_iter().flat_map_iter(row).collect()
}

/// The first old texel under new texel `index`, and the weights from there on. The filter is cut
/// off at the image's edges, and its weights still sum to 1.
fn triangle(index: u32, new_count: u32, old_count: u32) -> (usize, Vec<f32>) {
    let radius = old_count as f32 / new_count as f32;
    let centre = (index as f32 + 0.5) * radius - 0.5;
    let first = (centre - radius).ceil().max(0.0) as usize;
    let last = ((centre + radius) as usize).min(old_count as usize - 1);
    let weights = (first..=last).map(|old| (1.0 - (old as f32 - centre).abs() / radius).max(0.0));
    let total: f32 = weights.clone().sum();
    (first, weights.map(|weight| weight / total).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reds(size: [u32; 2], values: &[u8]) -> Vec<u8> {
        let texels = values.iter().map(|&value| [value, 0, 0, 255]).collect();
        let image = Image { name: String::new(), size, texels };
        let levels = coarser_levels(&image, false);
        levels.iter().flat_map(|level| &level.texels).map(|texel| texel[0]).collect()
    }

    #[test]
    fn each_level_is_a_triangle_filter_of_the_original_cut_off_at_its_edges() {
        // Level 1 weighs by 3, 3, 1 and by 1, 3, 3 sevenths; level 2 by 5, 7, 7, 5 of 24.
        for size in [[4, 1], [1, 4]] {
            assert_eq!(reds(size, &[0, 168, 0, 0]), [72, 24, 49]);
        }
    }

    #[test]
    fn a_flat_image_of_any_size_stays_flat_down_to_one_texel() {
        assert_eq!(reds([7, 5], &[90; 35]), [90; 3 * 2 + 1]);
        assert_eq!(reds([1, 1], &[90]), [0u8; 0]);
    }
}
