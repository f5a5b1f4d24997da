//! Divides boxes in two by the surface area heuristic, over bins (Wald 2007).
//!
//! Boxes are binned by their size as well as along each axis, which parts a room's walls from the
//! fine mesh within it.

use glam::{UVec4, Vec4};

use super::Aabb;

const MOST_BINS: usize = 16;

#[derive(Clone, Copy)]
pub struct Item {
    pub bounds: Aabb,
    pub index: u32,
}

#[derive(Clone, Copy)]
struct Bin {
    bounds: Aabb,
    count: u32,
}

impl Item {
    fn keys(&self) -> Vec4 {
        self.bounds.center().extend(self.bounds.diagonal().max_element())
    }
}

impl Bin {
    const EMPTY: Self = Self { bounds: Aabb::EMPTY, count: 0 };

    fn with(self, other: Self) -> Self {
        Self { bounds: self.bounds.union(other.bounds), count: self.count + other.count }
    }

    fn cost(self) -> f32 {
        if self.count == 0 { f32::INFINITY } else { self.bounds.half_area() * self.count as f32 }
    }
}

/// Moves one part to the front, and returns its length. `None` if nothing tells the items apart.
pub fn split(items: &mut [Item]) -> Option<usize> {
    let (low, high) = items
        .iter()
        .map(Item::keys)
        .fold((Vec4::MAX, Vec4::MIN), |(low, high), keys| (low.min(keys), high.max(keys)));
    let count = items.len().min(MOST_BINS);
    let scale = (count as f32 / (high - low)).min(Vec4::MAX);
    let last = UVec4::splat(count as u32 - 1);
    let bins_of = |item: &Item| ((item.keys() - low) * scale).as_uvec4().min(last).to_array();

    let mut bins = [[Bin::EMPTY; MOST_BINS]; 4];
    for item in &*items {
        for (row, at) in bins.iter_mut().zip(bins_of(item)) {
            row[at as usize] = row[at as usize].with(Bin { bounds: item.bounds, count: 1 });
        }
    }
    let cuts = bins.iter().enumerate().map(|(key, row)| (key, cheapest_cut(&row[..count])));
    let (key, (cut, _)) =
        cuts.filter(|(_, (_, cost))| cost.is_finite()).min_by(|a, b| a.1.1.total_cmp(&b.1.1))?;

    let mut front = 0;
    for at in 0..items.len() {
        let before = (bins_of(&items[at])[key] as usize) < cut;
        items.swap(front, at);
        front += usize::from(before);
    }
    Some(front)
}

/// The number of bins before the cut, and its cost.
fn cheapest_cut(bins: &[Bin]) -> (usize, f32) {
    let mut after = [0.0; MOST_BINS];
    let mut sum = Bin::EMPTY;
    for cut in (1..bins.len()).rev() {
        sum = sum.with(bins[cut]);
        after[cut] = sum.cost();
    }
    let mut best = (0, f32::INFINITY);
    sum = Bin::EMPTY;
    for cut in 1..bins.len() {
        sum = sum.with(bins[cut - 1]);
        let cost = sum.cost() + after[cut];
        if cost < best.1 {
            best = (cut, cost);
        }
    }
    best
}
