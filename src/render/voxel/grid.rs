//! The volumes as the traversal reads them. Twin: `voxel/grid.wesl`.
//!
//! Each volume is stored eight times, mirrored so that a ray of each octant travels toward greater
//! coordinates. A cell's word holds a box that starts at the cell, reaches the way the ray goes,
//! and is all empty or all solid. A ray crosses that box in one step.
//!
//! Waiting for words is much of a ray's time, so the table is kept small enough for a cache. Boxes
//! are given by their far corners, which neighbours tend to share, and like bricks of 4 by 4 by 4
//! cells are stored once.

use std::collections::HashMap;

use glam::IVec3;
use rayon::prelude::*;

use crate::scene::voxels::{CELLS, Cell, SIDE, Voxels, cell_index};

const N: usize = SIDE as usize;
/// Cells along a brick's edge, and bricks along a volume's.
const EDGE: usize = 4;
const BRICKS: usize = N / EDGE;
/// A word's low three bytes are its box along x, y and z: the size while boxes grow, and then the
/// far corner. Its top byte is 0 for empty or a material's number, or, where there is no box, the
/// place in the table of the volume that it holds.
const SIZE: u32 = 0xff_ffff;

type Brick = [u32; EDGE.pow(3)];

pub struct Grid {
    /// Where each brick starts, by volume, octant, x, y and z; and then the bricks.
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

        let octants = (0..8 * stored.len()).into_par_iter().map(|index| {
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
            Bricks::of(&boxes)
        });
        Self { words: joined(&octants.collect::<Vec<_>>()), nested: stored.len() > 1 }
    }
}

/// One mirror image of a volume.
#[derive(Default)]
struct Bricks {
    /// For each place, an index into `distinct`.
    order: Vec<usize>,
    distinct: Vec<Brick>,
}

impl Bricks {
    fn of(boxes: &[u32]) -> Self {
        let axes = |index: usize, side: usize| {
            IVec3::from([index / side / side, index / side % side, index % side].map(|n| n as i32))
        };
        let (mut bricks, mut seen) = (Self::default(), HashMap::new());
        for place in 0..BRICKS.pow(3) {
            let first = axes(place, BRICKS) * EDGE as i32;
            let brick: Brick = std::array::from_fn(|within| {
                let at = first + axes(within, EDGE);
                let word = boxes[cell_index(at)];
                if word & SIZE == 0 { word } else { word + pack(at.as_uvec3().into(), 0) }
            });
            bricks.order.push(*seen.entry(brick).or_insert_with(|| {
                bricks.distinct.push(brick);
                bricks.distinct.len() - 1
            }));
        }
        bricks
    }
}

fn joined(octants: &[Bricks]) -> Vec<u32> {
    let places = BRICKS.pow(3);
    let mut words = vec![0; octants.len() * places];
    for (octant, bricks) in octants.iter().enumerate() {
        let first = words.len();
        let starts = bricks.order.iter().map(|index| (first + index * EDGE.pow(3)) as u32);
        words[octant * places..].iter_mut().zip(starts).for_each(|(word, start)| *word = start);
        words.extend(bricks.distinct.as_flattened());
    }
    words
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
