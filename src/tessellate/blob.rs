//! Blobs, or metaballs: the surface on which a sum of fields about points and segments has a given
//! strength.

use std::f64::consts::PI;

use glam::{DAffine3, DMat3, DVec3, IVec3};

use super::surface_nets::{Field, MOST_CELLS, index_of, points};
use crate::scene::{Bounds, Mesh};

/// The cells along the smallest component's radius, if the mesh then has no more vertices than
/// `VERTICES` times the square of its resolution.
const CELLS: f64 = 16.0;
const VERTICES: f64 = 10.0;
/// The most entries in all the lists of the components that are near a place.
const MOST_ENTRIES: i64 = 4_000_000;

/// Its field is `strength * (1 - r² / radius²)²` at a distance r within the radius.
pub struct Component {
    /// To the space in which the radius is 1, and the segment starts at the origin.
    back: DAffine3,
    /// The segment there, which is zero for a ball.
    along: DVec3,
    strength: f64,
    bounds: Bounds,
}

impl Component {
    /// About the segment between `ends`, which may be one point. `place` moves it all.
    pub fn new(ends: [DVec3; 2], radius: f64, strength: f64, place: &DAffine3) -> Self {
        let size = DMat3::from_diagonal(DVec3::splat(radius));
        let place = *place * DAffine3::from_mat3_translation(size, ends[0]);
        let along = (ends[1] - ends[0]) / radius;
        let reach = DVec3::from([0, 1, 2].map(|axis| place.matrix3.row(axis).length()));
        let ball = |center| Bounds::around(place.transform_point3(center), reach);
        let back = place.inverse();
        let is_sound = back.is_finite() && along.is_finite() && strength.is_finite();
        let bounds = if is_sound { ball(DVec3::ZERO).union(ball(along)) } else { Bounds::EMPTY };
        Self { back, along, strength, bounds }
    }

    /// From the nearest point of the segment, in radii.
    fn offset(&self, point: DVec3) -> DVec3 {
        let offset = self.back.transform_point3(point);
        let share = offset.dot(self.along) / self.along.length_squared().max(1e-300);
        offset - share.clamp(0.0, 1.0) * self.along
    }

    fn density(&self, point: DVec3) -> f64 {
        self.strength * (1.0 - self.offset(point).length_squared()).max(0.0).powi(2)
    }

    fn gradient(&self, point: DVec3) -> DVec3 {
        let offset = self.offset(point);
        let slope = -4.0 * self.strength * (1.0 - offset.length_squared()).max(0.0);
        self.back.matrix3.transpose_mul_vec3(slope * offset)
    }

    /// Its least radius.
    fn thickness(&self) -> f64 {
        [0, 1, 2]
            .map(|i| self.back.matrix3.row(i).length().recip())
            .into_iter()
            .fold(f64::MAX, f64::min)
    }

    /// About how much surface it makes, which is seldom beyond two thirds of its radius.
    fn area(&self) -> f64 {
        let radius = self.back.matrix3.determinant().abs().cbrt().recip();
        PI * radius * radius * (16.0 / 9.0 + 4.0 / 3.0 * self.along.length())
    }
}

pub struct Blob {
    components: Vec<Component>,
    threshold: f64,
    bounds: Bounds,
    /// The components that reach into each cell of a grid over the bounds, and its size.
    near: Vec<Vec<u32>>,
    size: IVec3,
}

impl Blob {
    pub fn new(components: Vec<Component>, threshold: f64) -> Self {
        let positive = components.iter().filter(|component| component.strength > 0.0);
        let bounds = positive.fold(Bounds::EMPTY, |all, component| all.union(component.bounds));
        let size = IVec3::splat((8.0 * (components.len() as f64).cbrt()).clamp(1.0, 48.0) as i32);
        let mut blob =
            Self { components, threshold: threshold.max(1e-6), bounds, near: vec![], size };
        let entries = |blob: &Self| -> i64 {
            blob.spans().map(|(_, _, size)| i64::from(size.element_product())).sum()
        };
        while blob.size.x > 1 && entries(&blob) > MOST_ENTRIES {
            blob.size /= 2;
        }
        let mut near = vec![Vec::new(); blob.size.element_product() as usize];
        for (index, first, size) in blob.spans() {
            points(size).for_each(|cell| near[index_of(first + cell, blob.size)].push(index));
        }
        Self { near, ..blob }
    }

    /// The components that matter, each with the first cell that it reaches, and how many.
    fn spans(&self) -> impl Iterator<Item = (u32, IVec3, IVec3)> {
        let boxes = self.components.iter().map(|own| own.bounds.intersection(self.bounds));
        (0..).zip(boxes).filter(|(_, bounds)| !bounds.is_empty()).map(|(index, bounds)| {
            let first = self.cell(bounds.min);
            (index, first, self.cell(bounds.max) - first + 1)
        })
    }

    fn cell(&self, point: DVec3) -> IVec3 {
        let share = (point - self.bounds.min) / (self.bounds.max - self.bounds.min);
        (share * self.size.as_dvec3()).as_ivec3().clamp(IVec3::ZERO, self.size - 1)
    }

    fn near(&self, point: DVec3) -> impl ExactSizeIterator<Item = (usize, &Component)> {
        let indices = self.near[index_of(self.cell(point), self.size)].iter();
        indices.map(|&index| (index as usize, &self.components[index as usize]))
    }

    /// Outside them the field is too weak.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The memory that its grid takes.
    pub fn bytes(&self) -> usize {
        // An allocation takes at least 32 bytes.
        let list = |list: &Vec<u32>| size_of_val(list) + (4 * list.capacity()).next_multiple_of(32);
        self.near.iter().map(list).sum()
    }

    /// How many components are summed at an average point.
    pub fn crowding(&self) -> usize {
        self.near.iter().map(Vec::len).sum::<usize>() / self.near.len()
    }

    /// The threshold less the field, and so negative inside.
    pub fn value(&self, point: DVec3) -> f64 {
        self.threshold - self.near(point).map(|(_, own)| own.density(point)).sum::<f64>()
    }

    /// The index of the component that has the most effect at a point.
    pub fn strongest(&self, point: DVec3) -> Option<usize> {
        let each = self.near(point).map(|(index, own)| (index, own.density(point).abs()));
        each.max_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
    }

    /// A closed mesh whose vertices and normals are exact. It has `resolution` cells along its
    /// longest side, or more if small components need them.
    ///
    /// `afford` is asked before components are summed, with their number. Once it refuses, the mesh
    /// is finished at once, and means nothing.
    pub fn mesh(&self, resolution: f64, afford: impl Fn(usize) -> bool) -> Mesh {
        let all = || self.spans().map(|(index, ..)| &self.components[index as usize]);
        let size = self.bounds.max - self.bounds.min;
        let wanted = all().map(Component::thickness).fold(f64::MAX, f64::min) / CELLS;
        // A surface has about three vertices to two squares of the grid.
        let area: f64 = all().map(Component::area).sum();
        let affordable = (1.5 * area / VERTICES).sqrt() / resolution;
        let longest = size.max_element();
        let step = wanted.max(affordable).min(longest / resolution).max(longest / MOST_CELLS);
        let paid = |point| afford(1 + self.near(point).len());
        let slope = |point| -self.near(point).map(|(_, own)| own.gradient(point)).sum::<DVec3>();
        let field = Field {
            value: &|point| if paid(point) { self.value(point) } else { 1.0 },
            gradient: Some(&|point| if paid(point) { slope(point) } else { DVec3::ZERO }),
            bounds: self.bounds,
            cells: (size / step)
                .max(DVec3::splat(0.3 * resolution.min(size.min_element() / wanted))),
            closed: true,
        };
        field.mesh(all().map(|own| own.bounds).take_while(|_| afford(100)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 2 (1 - r² / radius²)² = 0.5 at r = radius / √2.
    fn mesh(parts: &[([DVec3; 2], f64)]) -> Mesh {
        let part = |&(ends, radius): &_| Component::new(ends, radius, 2.0, &DAffine3::IDENTITY);
        Blob::new(parts.iter().map(part).collect(), 0.5).mesh(32.0, |_| true)
    }

    #[test]
    fn one_segment_is_a_capsule_that_faces_outward() {
        let mesh = mesh(&[([DVec3::ZERO, DVec3::X], 2.0)]);
        for (point, normal) in mesh.positions.iter().zip(&mesh.normals) {
            let offset = point.with_x(point.x - point.x.clamp(0.0, 1.0));
            assert!((offset.length() - 2_f64.sqrt()).abs() < 1e-9, "{point}");
            assert!(normal.as_dvec3().abs_diff_eq(offset.normalize(), 1e-6));
        }
        let cones =
            mesh.triangles.iter().map(|&t| mesh.corners(t)).map(|[a, b, c]| a.dot(b.cross(c)));
        let volume = 4.0 / 3.0 * PI * 8_f64.sqrt() + 2.0 * PI;
        assert!((cones.sum::<f64>() / 6.0 / volume - 1.0).abs() < 0.01);
    }

    #[test]
    fn small_balls_that_lie_far_apart_are_all_found() {
        let centers = [DVec3::ZERO, DVec3::new(31.3, 17.1, 9.4), DVec3::new(60.0, 55.0, 70.0)];
        let mesh = mesh(&centers.map(|center| ([center; 2], 0.5)));
        for center in centers {
            assert!(mesh.positions.iter().filter(|p| p.distance(center) < 0.36).count() > 200);
        }
    }
}
