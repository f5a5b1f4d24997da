//! Noise on the host. `shaders/textures/noise.wesl` has the same functions.

use std::sync::LazyLock;

use glam::{DVec3, DVec4, IVec3};
use serde::{Deserialize, Serialize};

use super::node::MOST_OCTAVES;

/// Where value-gradient noise gets the random numbers at the corners of its lattice. Renderers that
/// agree on a pattern's formula still put its spots in other places unless they agree on this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum NoiseBasis {
    /// From a hash of the corner. It needs no table, and so is the quickest.
    Hashed,
    /// From a table that a shuffled congruential generator has permuted.
    ShuffledTable,
    /// From a table that `drand48` has permuted.
    Drand48Table,
}

/// A sum of ever finer noise.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Octaves {
    pub count: u32,
    /// The factor on the amplitude from one octave to the next.
    pub gain: f32,
    /// The factor on the frequency.
    pub lacunarity: f32,
}

impl Octaves {
    /// Sums `noise` at ever larger multiples of `point`.
    pub fn sum(self, mut point: DVec3, noise: impl Fn(DVec3) -> DVec3) -> DVec3 {
        let (mut sum, mut weight) = (DVec3::ZERO, 1.0);
        for _ in 0..self.count.min(MOST_OCTAVES) {
            sum += noise(point) * weight;
            (point, weight) = (point * f64::from(self.lacunarity), weight * f64::from(self.gain));
        }
        sum
    }
}

/// Each corner of the integer lattice hashes to a place in `values`. The four numbers from there
/// on are twice its value and its gradient; the next two fours serve vector noise.
pub struct Lattice {
    /// A permutation of `0..Lattice::PERIOD`.
    pub shuffle: Vec<u16>,
    /// From 0 for -1 to 65,536 for 1.
    pub values: Vec<u16>,
    /// What is added to a corner's coordinates before they are hashed.
    pub shift: u32,
    /// The next numbers in 0..1 from the generator that made the permutation.
    pub leftovers: [f64; 10],
}

impl NoiseBasis {
    pub fn lattice(self) -> Option<&'static Lattice> {
        static SHUFFLED: LazyLock<Lattice> =
            LazyLock::new(|| Lattice::new(shuffled_generator(), 4095));
        static DRAND48: LazyLock<Lattice> = LazyLock::new(|| Lattice::new(drand48(), 1_000_000));
        match self {
            Self::Hashed => None,
            Self::ShuffledTable => Some(&SHUFFLED),
            Self::Drand48Table => Some(&DRAND48),
        }
    }

    /// About -1/2..1/2, with a mean of 0.
    pub fn scalar(self, point: DVec3) -> f64 {
        self.channels::<1>(point)[0]
    }

    /// Three independent channels, of which the first is the scalar noise.
    pub fn vector(self, point: DVec3) -> DVec3 {
        self.channels(point).into()
    }

    fn channels<const N: usize>(self, point: DVec3) -> [f64; N] {
        let (floor, lattice) = (point.floor(), self.lattice());
        let (cell, near) = (floor.as_ivec3(), point - floor);
        let ease = near * near * (3.0 - 2.0 * near);
        let (weights, mut sums) = ([1.0 - ease, ease], [0.0; N]);
        for corner in 0..8 {
            let [x, y, z] = [corner & 1, corner >> 1 & 1, corner >> 2];
            let step = IVec3::new(x as i32, y as i32, z as i32);
            let (corner, away) = (cell.wrapping_add(step), near - step.as_dvec3());
            let weight = weights[x].x * weights[y].y * weights[z].z;
            let mut word = hash(corner);
            for (channel, sum) in sums.iter_mut().enumerate() {
                // Twice the corner's value, and then its gradient.
                let numbers = match lattice {
                    Some(lattice) => lattice.corner(corner, channel),
                    None => 2.0 * byte_fractions(word) - 1.0,
                };
                *sum += weight * numbers.dot(DVec4::new(0.5, away.x, away.y, away.z));
                word = avalanche(word);
            }
        }
        sums
    }
}

impl Lattice {
    pub const PERIOD: usize = 4096;
    /// The numbers that one corner uses.
    const SPAN: usize = 12;

    fn new(mut random: impl FnMut() -> f64, shift: u32) -> Self {
        let mut shuffle: Vec<u16> = (0..Self::PERIOD as u16).collect();
        for i in (1..Self::PERIOD).rev() {
            shuffle.swap(i, (random() * Self::PERIOD as f64) as usize);
        }
        let value = |i: usize| crc16(&(0.12345 * i as f64).to_le_bytes().repeat(3));
        let values = (0..255 + Self::SPAN).map(value).collect();
        Self { shuffle, values, shift, leftovers: std::array::from_fn(|_| random()) }
    }

    /// The numbers of a corner whose last look-up in `shuffle` is at `index`.
    pub fn numbers(&self, index: usize) -> &[u16] {
        &self.values[usize::from(self.shuffle[index] & 255)..][..Self::SPAN]
    }

    fn corner(&self, corner: IVec3, channel: usize) -> DVec4 {
        let wrapped = |n: i32| (n as u32).wrapping_add(self.shift) as usize % Self::PERIOD;
        let [x, y, z] = corner.to_array().map(wrapped);
        let mixed = |index: usize, with: usize| usize::from(self.shuffle[index]) ^ with;
        let numbers = &self.numbers(mixed(mixed(x, y), z))[4 * channel..];
        DVec4::from([0, 1, 2, 3].map(|i| f64::from(numbers[i]) / 32_768.0 - 1.0))
    }
}

fn avalanche(word: u32) -> u32 {
    let word = (word ^ word >> 16).wrapping_mul(0x7feb_352d);
    (word ^ word >> 15).wrapping_mul(0x846c_a68b)
}

fn hash(cell: IVec3) -> u32 {
    let factors = glam::UVec3::new(0x8da6_b343, 0xd816_3841, 0xcb1a_b31f);
    let mixed = cell.as_uvec3().wrapping_mul(factors);
    avalanche(mixed.x ^ mixed.y ^ mixed.z ^ 0x9e37_79b9)
}

fn byte_fractions(word: u32) -> DVec4 {
    DVec4::from(word.to_le_bytes().map(f64::from)) * (1.0 / 255.0)
}

/// Four random numbers in 0..1 for a cell of the integer lattice.
pub fn cell_fractions(cell: IVec3) -> DVec4 {
    byte_fractions(hash(cell))
}

/// Worley's noise, with one point in each cell: the distances to the three nearest in the p-norm
/// `metric`, and a random number for the nearest.
pub(super) fn nearest_points(point: DVec3, metric: f64) -> (DVec3, f64) {
    let (mut nearest, mut owner, floor) = (DVec3::MAX, 0.0, point.floor());
    for index in 0..27 {
        let step = IVec3::new(index % 3, index / 3 % 3, index / 9) - 1;
        let random = cell_fractions(floor.as_ivec3().wrapping_add(step));
        let offset = floor + step.as_dvec3() + random.truncate() - point;
        let sum =
            if metric == 2.0 { offset * offset } else { offset.abs().powf(metric) }.element_sum();
        owner = if sum < nearest.x { random.w } else { owner };
        nearest = nearest.min(DVec3::new(sum, sum.max(nearest.x), sum.max(nearest.y)));
    }
    (if metric == 2.0 { nearest.map(f64::sqrt) } else { nearest.powf(metric.recip()) }, owner)
}

/// Numbers in 0..1: ANSI C's linear congruential generator behind a Bays-Durham shuffle.
fn shuffled_generator() -> impl FnMut() -> f64 {
    const POOL: usize = 97;
    let mut state = 1_u32;
    let mut next = move || {
        state = state.wrapping_mul(1_103_515_245).wrapping_add(12_345) % (1 << 31);
        f64::from(state) / f64::from(1_u32 << 31)
    };
    (0..197).for_each(|_| _ = next());
    let mut pool: [f64; POOL] = std::array::from_fn(|_| next());
    let mut last = next();
    move || {
        last = std::mem::replace(&mut pool[(last * POOL as f64) as usize], next());
        last
    }
}

/// POSIX's `drand48`, after `srand48(1)`.
fn drand48() -> impl FnMut() -> f64 {
    const MODULUS: u64 = 1 << 48;
    let mut state = 0x1_330e_u64;
    move || {
        state = state.wrapping_mul(0x5_deec_e66d).wrapping_add(11) % MODULUS;
        state as f64 / MODULUS as f64
    }
}

/// CRC-16/ARC.
fn crc16(bytes: &[u8]) -> u16 {
    let shift = |crc: u16, _| crc >> 1 ^ if crc & 1 == 1 { 0xa001 } else { 0 };
    bytes.iter().fold(0, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), shift))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_start_as_rtraces_do() {
        let lattice = NoiseBasis::ShuffledTable.lattice().unwrap();
        assert_eq!(lattice.shuffle[..4], [0, 3174, 1665, 1972]);
        assert!((f64::from(lattice.values[1]) / 32_768.0 - 1.0 + 0.208435).abs() < 1e-6);
        assert!((drand48()() - 0.041_630_344_771_878).abs() < 1e-14);
        // The check value that catalogues of CRCs give.
        assert_eq!(crc16(b"123456789"), 0xbb3d);
    }
}
