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
const SIZE: u32 = 0xff_ffff;

pub struct Grid {
    /// By volume, by octant, and then in Morton order. Fetching words is most of a ray's time, and
    /// in that order a wall fills few cache lines whichever way it faces.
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

        let spread: [usize; N] =
            std::array::from_fn(|n| (0..6).map(|bit| (n >> bit & 1) << (3 * bit)).sum());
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
            let cells = &voxels.volumes[volume];
            let mut boxes: Vec<u32> =
                (0..CELLS).map(|cell| seeds[usize::from(cells[cell ^ flips])]).collect();
            grow_boxes(&mut boxes);
            for (row, boxes) in boxes.chunks(N).enumerate() {
                let first = spread[row / N] << 2 | spread[row % N] << 1;
                boxes.iter().zip(spread).for_each(|(&word, z)| words[first | z] = word);
            }
        });
        Self { words, nested: stored.len() > 1 }
    }
}

fn pack([x, y, z]: [u32; 3], content: u8) -> u32 {
    x | y << 8 | z << 16 | u32::from(content) << 24
}

#[inline]
fn unpack(size: u32) -> [u32; 3] {
    [size & 0xff, size >> 8 & 0xff, size >> 16]
}

/// Makes each cell's box from those of the three cells after it, which are done already.
fn grow_boxes(words: &mut [u32]) {
    // For each line along each axis, how many like cells follow without a break.
    let (mut runs_x, mut runs_y, mut run_z) = (vec![0; N * N], [0; N], 0);
    for cell in (0..CELLS).rev() {
        let word = words[cell];
        if word & SIZE == 0 {
            continue;
        }
        // The size of the next cell's box, or 0 if that cell is not like this one.
        let after = |stride: usize| {
            let next = if cell / stride % N == N - 1 { 0 } else { words[cell + stride] };
            if (next > SIZE) == (word > SIZE) { next & SIZE } else { 0 }
        };
        let (x, y, z) = (after(N * N), after(N), after(1));
        let extend = |run: &mut u32, next: u32| {
            *run = if next == 0 { 1 } else { *run + 1 };
            *run
        };
        let runs = [
            extend(&mut runs_x[cell % (N * N)], x),
            extend(&mut runs_y[cell % N], y),
            extend(&mut run_z, z),
        ];
        // In open space all three boxes end at the same corner.
        let size = match x + 1 {
            size if size == y + (1 << 8) && size == z + (1 << 16) => size,
            _ => pack(best_box(&[unpack(x), unpack(y), unpack(z)], runs), 0),
        };
        words[cell] = word & !SIZE | size;
    }
}

/// A box is its first slab and the box after that slab; the slab is its first line and the box
/// after that line. Of the six ways to choose their axes, this takes the best.
#[inline]
fn best_box(after: &[[u32; 3]; 3], run: [u32; 3]) -> [u32; 3] {
    let (mut best, mut best_score) = ([1; 3], 0);
    for [a, b, c] in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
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
    }
    best
}
