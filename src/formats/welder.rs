//! From the corners of faces to the vertices that they share.

use std::collections::HashMap;
use std::hash::Hash;

const NONE: u32 = u32::MAX;

/// Gives each distinct corner `C` the index of one vertex.
pub struct Welder<C> {
    /// The corner that each vertex stands for.
    corners: Vec<C>,
    /// For each of the file's positions, its first vertex. Most have no other, and need no hashing.
    first: Vec<u32>,
    /// The positions that have a first vertex.
    used: Vec<u32>,
    others: HashMap<C, u32>,
}

impl<C> Default for Welder<C> {
    fn default() -> Self {
        Self { corners: Vec::new(), first: Vec::new(), used: Vec::new(), others: HashMap::new() }
    }
}

impl<C: Copy + Eq + Hash> Welder<C> {
    /// The vertex of a corner, and whether it is new. `position` is the index of the corner's
    /// position, if the file lists its positions.
    pub fn index(&mut self, corner: C, position: Option<u32>) -> (u32, bool) {
        let fresh = self.corners.len() as u32;
        let first = position.map(|position| {
            self.first.resize(self.first.len().max(position as usize + 1), NONE);
            let first = &mut self.first[position as usize];
            if *first == NONE {
                *first = fresh;
                self.used.push(position);
            }
            *first
        });
        let index = match first {
            Some(first) if first == fresh || self.corners[first as usize] == corner => first,
            _ => *self.others.entry(corner).or_insert(fresh),
        };
        if index == fresh {
            self.corners.push(corner);
        }
        (index, index == fresh)
    }

    /// Ends a mesh, and returns the corner of each of its vertices.
    pub fn take(&mut self) -> Vec<C> {
        self.used.drain(..).for_each(|position| self.first[position as usize] = NONE);
        self.others = HashMap::new();
        std::mem::take(&mut self.corners)
    }
}
