//! The surface where a function is 0, as a mesh: Gibson's surface nets, grown from the places
//! where a coarse grid finds the surface. Only the cells near the surface cost anything.

use glam::{DVec3, IVec3, Vec3};

use crate::limits::checkpoint;
use crate::scene::{Bounds, Mesh};

/// The most cells of a grid along an axis.
pub const MOST_CELLS: f64 = 768.0;
/// Fine cells in a coarse one along each axis, at the least; and the most coarse ones.
const STRIDE: i32 = 3;
const COARSE_CELLS: i32 = 40;
/// Grid points are stored in cubes of this side.
const BRICK: i32 = 8;

/// A function that is negative inside, and the grid on which its surface is sought.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub value: &'a dyn Fn(DVec3) -> f64,
    /// With it, vertices lie exactly on the surface. Without it, they are close.
    pub gradient: Option<&'a dyn Fn(DVec3) -> DVec3>,
    pub bounds: Bounds,
    /// Along each axis.
    pub cells: DVec3,
    /// The walls of the box close the surface.
    pub closed: bool,
}

impl Field<'_> {
    /// `seeds` are boxes through whose middles to look for parts that the coarse grid may miss.
    pub fn mesh(self, seeds: impl IntoIterator<Item = Bounds>) -> Mesh {
        let size = self.bounds.max - self.bounds.min;
        if !size.is_finite() || size.min_element() <= 0.0 {
            return Mesh::default();
        }
        let cells = self.cells.max(DVec3::ONE).min(DVec3::splat(MOST_CELLS)).ceil().as_ivec3();
        let sides = (cells + 1) / BRICK + 1;
        let bricks = vec![None; sides.element_product() as usize];
        let (waiting, mesh) = Default::default();
        let mut net = Net { field: self, cells, sides, bricks, waiting, mesh };
        net.seed_coarsely();
        seeds.into_iter().for_each(|seed| net.seed_within(seed));
        while let Some(cell) = net.waiting.pop() {
            for (corner, axis) in edges() {
                net.edge(cell + corner, axis, corner == IVec3::ZERO);
            }
        }
        net.mesh
    }
}

/// A grid point's value, and the vertex of the cell that starts there.
#[derive(Clone, Copy)]
struct Site {
    value: f32,
    vertex: u32,
}

impl Site {
    const UNKNOWN: Self = Self { value: f32::NAN, vertex: u32::MAX };
}

struct Net<'a> {
    field: Field<'a>,
    cells: IVec3,
    /// The bricks along each axis. They hold the points from -1 to `cells`.
    sides: IVec3,
    bricks: Vec<Option<Box<[Site; BRICK.pow(3) as usize]>>>,
    waiting: Vec<IVec3>,
    mesh: Mesh,
}

/// A cell's edges: where each starts, and its axis.
fn edges() -> impl Iterator<Item = (IVec3, usize)> {
    (0..12).map(|index| {
        let axis = index / 4;
        let [u, v] = [1, 2].map(|turn| IVec3::AXES[(axis + turn) % 3]);
        (u * (index as i32 & 1) + v * (index as i32 >> 1 & 1), axis)
    })
}

/// The points from 0 up to but without `end`, with x changing fastest.
pub(super) fn points(end: IVec3) -> impl Iterator<Item = IVec3> {
    (0..end.element_product())
        .map(move |index| IVec3::new(index % end.x, index / end.x % end.y, index / end.x / end.y))
}

/// The place of `point` among [`points`].
pub(super) fn index_of(point: IVec3, end: IVec3) -> usize {
    (point.x + end.x * (point.y + end.y * point.z)) as usize
}

impl Net<'_> {
    /// The points just outside the grid lie on its walls.
    fn place(&self, point: IVec3) -> DVec3 {
        let Bounds { min, max } = self.field.bounds;
        min + point.clamp(IVec3::ZERO, self.cells).as_dvec3() / self.cells.as_dvec3() * (max - min)
    }

    fn site(&mut self, point: IVec3) -> &mut Site {
        let brick = &mut self.bricks[index_of((point + 1) / BRICK, self.sides)];
        let sites = brick.get_or_insert_with(|| Box::new([Site::UNKNOWN; _]));
        &mut sites[index_of((point + 1) % BRICK, IVec3::splat(BRICK))]
    }

    fn value(&mut self, point: IVec3) -> f32 {
        if point.min_element() < 0 || point.cmpgt(self.cells).any() {
            return 1.0;
        }
        let known = self.site(point).value;
        if !known.is_nan() {
            return known;
        }
        checkpoint();
        let value = (self.field.value)(self.place(point)) as f32;
        let value = if value.is_nan() { 1.0 } else { value.clamp(-1e30, 1e30) };
        self.site(point).value = value;
        value
    }

    fn is_inside(&mut self, point: IVec3) -> bool {
        self.value(point) < 0.0
    }

    /// Follows the edges of a coarse grid to where they cross the surface.
    fn seed_coarsely(&mut self) {
        let stride = STRIDE.max(self.cells.max_element() / COARSE_CELLS);
        for point in points(self.cells / stride + 1).map(|point| point * stride) {
            for (axis, step) in IVec3::AXES.into_iter().enumerate() {
                if self.is_inside(point) != self.is_inside(point + stride * step) {
                    (0..stride).for_each(|i| self.edge(point + i * step, axis, false));
                }
                if point[axis] == 0 {
                    self.edge(point - step, axis, false);
                }
            }
        }
    }

    /// Follows three lines through the middle of a box.
    fn seed_within(&mut self, seed: Bounds) {
        let Bounds { min, max } = self.field.bounds;
        let [low, middle, high] = [seed.min, seed.center(), seed.max].map(|p| {
            let point = ((p - min) / (max - min) * self.cells.as_dvec3()).round().as_ivec3();
            point.clamp(IVec3::ZERO, self.cells)
        });
        for (axis, step) in IVec3::AXES.into_iter().enumerate() {
            for at in low[axis]..high[axis] {
                self.edge(middle + step * (at - middle[axis]), axis, false);
            }
        }
    }

    /// If the surface crosses this edge, gives its four cells vertices, and with `join` a face.
    fn edge(&mut self, from: IVec3, axis: usize, join: bool) {
        let inside = self.is_inside(from);
        if inside == self.is_inside(from + IVec3::AXES[axis]) {
            return;
        }
        let [u, v] = [1, 2].map(|turn| IVec3::AXES[(axis + turn) % 3]);
        let mut quad = [from - u - v, from - v, from, from - u].map(|cell| self.vertex(cell));
        let is_cap = from[axis] < 0 || from[axis] >= self.cells[axis];
        if join && (self.field.closed || !is_cap) {
            if !inside {
                quad.reverse();
            }
            // The shorter diagonal keeps closer to the surface.
            let [a, b, c, d] = quad.map(|vertex| self.mesh.positions[vertex as usize]);
            quad.rotate_left(usize::from(a.distance_squared(c) > b.distance_squared(d)));
            self.mesh.triangles.extend([[quad[0], quad[1], quad[2]], [quad[0], quad[2], quad[3]]]);
        }
    }

    fn vertex(&mut self, cell: IVec3) -> u32 {
        let known = self.site(cell).vertex;
        if known != Site::UNKNOWN.vertex {
            return known;
        }
        // On a wall, the surface's own crossings place the rim.
        let (mut sum, mut count) = (DVec3::ZERO, 0.0);
        for (corner, axis) in edges() {
            let ends = [cell + corner, cell + corner + IVec3::AXES[axis]];
            let [a, b] = ends.map(|end| f64::from(self.value(end)));
            if (a < 0.0) != (b < 0.0) {
                let [from, to] = ends.map(|end| self.place(end));
                let weight = if from == to { 1e-6 } else { 1.0 };
                (sum, count) = (sum + weight * from.lerp(to, a / (a - b)), count + weight);
            }
        }
        let (low, high) = (self.place(cell), self.place(cell + 1));
        let point = (sum / count).clamp(low, high);
        let (point, normal) =
            if count >= 1.0 { self.projected(point, [low, high]) } else { (point, DVec3::ZERO) };
        let vertex = self.mesh.positions.len() as u32;
        self.mesh.positions.push(point);
        self.mesh.normals.push(normal.normalize_or_zero().as_vec3());
        self.site(cell).vertex = vertex;
        self.waiting.push(cell);
        vertex
    }

    /// Brings a point of a cell on to the surface by Newton's method, and gives the gradient there.
    /// One on a wall stays on it.
    fn projected(&self, start: DVec3, [low, high]: [DVec3; 2]) -> (DVec3, DVec3) {
        let Field { value, gradient, bounds, .. } = self.field;
        let advance = |point: DVec3, here: f64, gradient: DVec3| {
            let way = DVec3::select(low.cmplt(high), gradient, DVec3::ZERO);
            let (moved, slack) = (point - way * (here / way.length_squared()), 0.25 * (high - low));
            if moved.is_finite() { moved.clamp(low - slack, high + slack) } else { point }
        };
        if let Some(gradient) = gradient {
            let point =
                (0..3).fold(start, |point, _| advance(point, value(point), gradient(point)));
            return (point, gradient(point));
        }
        let (here, step) = (value(start), 0.02 * (bounds.max - bounds.min) / self.cells.as_dvec3());
        let gradient = DVec3::from(DVec3::AXES.map(|way| value(start + way * step) - here)) / step;
        (advance(start, here, gradient), gradient)
    }
}

/// At a crease a face takes its own normal, and not its corner's.
pub fn sharpen(mesh: &mut Mesh) {
    for index in 0..mesh.triangles.len() {
        let corners = mesh.corners(mesh.triangles[index]);
        let [a, b, c] = corners;
        let own = (b - a).cross(c - a).normalize_or_zero().as_vec3();
        for (vertex, position) in mesh.triangles[index].iter_mut().zip(corners) {
            let normal = mesh.normals[*vertex as usize];
            if normal != Vec3::ZERO && normal.dot(own) < 0.7 {
                *vertex = mesh.positions.len() as u32;
                mesh.positions.push(position);
                mesh.normals.push(own);
            }
        }
    }
}
