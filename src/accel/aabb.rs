//! The single-precision box that trees are built from.

use glam::Vec3A;

use crate::scene::Bounds;

#[derive(Clone, Copy, Debug)]
pub struct Aabb {
    pub min: Vec3A,
    pub max: Vec3A,
}

impl Aabb {
    pub const EMPTY: Self = Self { min: Vec3A::INFINITY, max: Vec3A::NEG_INFINITY };

    pub fn point(at: impl Into<Vec3A>) -> Self {
        let at = at.into();
        Self { min: at, max: at }
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    pub fn is_empty(self) -> bool {
        !self.min.cmple(self.max).all()
    }

    pub fn center(self) -> Vec3A {
        self.min.midpoint(self.max)
    }

    pub fn diagonal(self) -> Vec3A {
        self.max - self.min
    }

    /// How far it reaches from the origin along each axis.
    pub fn reach(self) -> Vec3A {
        self.min.abs().max(self.max.abs())
    }

    /// In proportion to the chance that a random line meets it.
    pub fn half_area(self) -> f32 {
        let [x, y, z] = self.diagonal().to_array();
        x * (y + z) + y * z
    }
}

/// Rounds outwards.
impl From<Bounds> for Aabb {
    fn from(Bounds { min, max }: Bounds) -> Self {
        Self { min: min.as_vec3a().map(f32::next_down), max: max.as_vec3a().map(f32::next_up) }
    }
}
