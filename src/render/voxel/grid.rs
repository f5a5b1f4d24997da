//! The volumes as the traversal reads them. Twin: `voxel/grid.wesl`.
//!
//! Each volume is stored eight times, mirrored so that a ray of each octant travels toward greater
//! coordinates. A cell's word holds a box that starts at the cell, reaches the way the ray goes,
//! and is all empty or all solid. A ray crosses that box in one step.

use rayon::prelude::*;

use crate::scene::voxels::{CELLS, Cell, SIDE, Voxels};

const N: usize = SIDE as usize;
/// A word's low three bytes are its box's size along x, y and z. Its top byte is 0 for empty or
/// a material's number, or, where the size is 0, the place in the table of the volume that it holds.
const CONTENT_SHIFT: u32 = 24;

pub struct Grid {
    /// By volume, octant, x, y and z.
    pub words: Vec<u32>,
    /// Volume 0 holds other volumes.
    pub nested: bool,
}

impl Grid {
    pub fn new(voxels: &Voxels) -> Self {
        let used = voxels.volumes_in_use();
        // Volumes with the same cells share a place.
        let same = |a: usize, b: usize| a == b || a > 0 && voxels.volumes[a] == voxels.volumes[b];
        let first_like = |volume| used.iter().copied().find(|&other| same(other, volume));
        let stored: Vec<usize> =
            used.iter().copied().filter(|&v| first_like(v) == Some(v)).collect();
        let place = |volume| stored.iter().position(|&other| same(other, volume)).unwrap_or(0);

        let mut words = vec![0; stored.len() * 8 * CELLS];
        words.par_chunks_mut(CELLS).enumerate().for_each(|(index, words)| {
            let volume = stored[index / 8];
            let seeds = voxels.legend(volume).map(|cell| match cell {
                Cell::Empty => pack([1; 3], 0),
                Cell::Material(number) => pack([1; 3], number),
                Cell::Volume(inner) => pack([0; 3], place(inner) as u8),
            });
            let mirror = [0, 1, 2].map(|axis| (index >> axis & 1) * (CELLS / N.pow(axis + 1)));
            let flips = mirror.iter().sum::<usize>() * (N - 1);
            for (cell, word) in words.iter_mut().enumerate() {
                *word = seeds[usize::from(voxels.volumes[volume][cell ^ flips])];
            }
            grow_boxes(words);
        });
        Self { words, nested: stored.len() > 1 }
    }
}

fn pack([x, y, z]: [u32; 3], content: u8) -> u32 {
    x | y << 8 | z << 16 | u32::from(content) << CONTENT_SHIFT
}

/// Makes each cell's box from those of the three cells after it, which are done already.
fn grow_boxes(words: &mut [u32]) {
    const STRIDES: [usize; 3] = [N * N, N, 1];
    // For each line along each axis, how many like cells follow without a break.
    let mut runs = vec![[0; 3]; N * N];
    for cell in (0..CELLS).rev() {
        let word = words[cell];
        if word & 0xff == 0 {
            continue;
        }
        let is_empty = word >> CONTENT_SHIFT == 0;
        let (x, y, z) = (cell / (N * N), cell / N % N, cell % N);
        let mut after = [[0; 3]; 3];
        let mut run = [1; 3];
        for (axis, (at, line)) in [(x, y * N + z), (y, z), (z, 0)].into_iter().enumerate() {
            let next = if at + 1 < N { words[cell + STRIDES[axis]] } else { 0 };
            if next & 0xff != 0 && (next >> CONTENT_SHIFT == 0) == is_empty {
                after[axis] = [next & 0xff, next >> 8 & 0xff, next >> 16 & 0xff];
                run[axis] += runs[line][axis];
            }
            runs[line][axis] = run[axis];
        }
        words[cell] = pack(best_box(&after, run), (word >> CONTENT_SHIFT) as u8);
    }
}

/// A box is its first slab and the box after that slab; the slab is its first line and the box
/// after that line. Of the six ways to choose their axes, this takes the best.
#[inline]
fn best_box(after: &[[u32; 3]; 3], run: [u32; 3]) -> [u32; 3] {
    let (mut best, mut best_score) = ([1; 3], 0);
    let mut consider = |a: usize, b: usize, c: usize| {
        let mut size = [0; 3];
        size[a] = after[a][a] + 1;
        size[b] = after[b][b] + 1;
        size[c] = run[c];
        if size[b] > 1 {
            size[c] = size[c].min(after[b][c]);
        }
        if size[a] > 1 {
            size[b] = size[b].min(after[a][b]);
            size[c] = size[c].min(after[a][c]);
        }
        let score = size[0] * size[1] * size[2];
        if score > best_score {
            (best, best_score) = (size, score);
        }
    };
    consider(0, 1, 2);
    consider(0, 2, 1);
    consider(1, 0, 2);
    consider(1, 2, 0);
    consider(2, 0, 1);
    consider(2, 1, 0);
    best
}
