//! The faces between solid and empty cells, merged into rectangles.

use glam::{DVec3, IVec3};

use crate::scene::Mesh;

/// One of the six ways in which a face can look.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Side {
    pub axis: usize,
    pub positive: bool,
}

impl Side {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..6).map(|index| Self { axis: index / 2, positive: index % 2 == 1 })
    }

    pub fn normal(self) -> IVec3 {
        IVec3::AXES[self.axis] * if self.positive { 1 } else { -1 }
    }

    pub fn opposite(self) -> Self {
        Self { positive: !self.positive, ..self }
    }

    /// The point at `depth` on the axis, and at `[u, v]` on the two axes that follow it.
    pub fn point(self, depth: i32, [u, v]: [i32; 2]) -> IVec3 {
        match self.axis {
            0 => IVec3::new(depth, u, v),
            1 => IVec3::new(v, depth, u),
            _ => IVec3::new(u, v, depth),
        }
    }
}

/// In units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Face {
    pub side: Side,
    pub plane: i32,
    pub corner: [i32; 2],
    pub size: [i32; 2],
}

impl Face {
    pub fn area(&self) -> f64 {
        f64::from(self.size[0]) * f64::from(self.size[1])
    }

    /// The point at these fractions of its two edges.
    pub fn point(&self, [u, v]: [f64; 2]) -> DVec3 {
        let edge = |extent| self.side.point(0, extent).as_dvec3();
        let corner = self.side.point(self.plane, self.corner).as_dvec3();
        corner + u * edge([self.size[0], 0]) + v * edge([0, self.size[1]])
    }

    /// A rectangle of it, measured in squares `pitch` units wide.
    pub fn part(&self, pitch: i32, corner: [i32; 2], size: [i32; 2]) -> Self {
        let corner = [0, 1].map(|i| self.corner[i] + pitch * corner[i]);
        Self { corner, size: size.map(|n| pitch * n), ..*self }
    }

    pub fn add_to(&self, mesh: &mut Mesh) {
        let first = mesh.positions.len() as u32;
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
        mesh.positions.extend(corners.map(|at| self.point(at)));
        let halves =
            if self.side.positive { [[0, 1, 2], [0, 2, 3]] } else { [[0, 2, 1], [0, 3, 2]] };
        mesh.triangles.extend(halves.map(|half| half.map(|corner| first + corner)));
    }
}

/// Covers the items of a picture that are not zero with rectangles of one value each, greedily.
/// `found` gets the value, the corner and the size. The picture is left all zero.
pub fn merge<T: Copy + Default + PartialEq>(
    picture: &mut [T],
    width: usize,
    mut found: impl FnMut(T, [i32; 2], [i32; 2]),
) {
    for start in 0..picture.len() {
        let value = picture[start];
        if value == T::default() {
            continue;
        }
        let (u, v) = (start % width, start / width);
        let run = picture[start..start + width - u].iter().take_while(|&&x| x == value).count();
        let mut rows = 0;
        for row in picture[start..].chunks_mut(width) {
            if row[..run].iter().any(|&x| x != value) {
                break;
            }
            row[..run].fill(T::default());
            rows += 1;
        }
        found(value, [u as i32, v as i32], [run as i32, rows]);
    }
}

/// A cube of cells, each a material's number or 0.
pub struct Grid {
    /// Cells along an edge.
    pub count: i32,
    /// Units along a cell's edge.
    pub pitch: i32,
    /// x changes slowest.
    pub cells: Vec<u8>,
}

impl Grid {
    fn index(&self, at: IVec3) -> usize {
        ((at.x * self.count + at.y) * self.count + at.z) as usize
    }

    /// `None` outside.
    pub fn get(&self, at: IVec3) -> Option<u8> {
        (at.min_element() >= 0 && at.max_element() < self.count).then(|| self.cells[self.index(at)])
    }

    /// The cells at one depth along a side's axis, in rows.
    pub fn layer(&self, side: Side, depth: i32) -> Vec<u8> {
        let [first, across, down] = [(depth, [0, 0]), (0, [1, 0]), (0, [0, 1])]
            .map(|(depth, at)| self.index(side.point(depth, at)));
        let count = self.count as usize;
        let mut layer = Vec::with_capacity(count * count);
        for row in 0..count {
            layer.extend((0..count).map(|column| self.cells[first + row * down + column * across]));
        }
        layer
    }

    /// The depth of the outermost layer on a side.
    pub fn border(&self, side: Side) -> i32 {
        if side.positive { self.count - 1 } else { 0 }
    }

    /// The faces that look at an empty cell of the grid, each with its material.
    pub fn inner_faces(&self) -> Vec<(u8, Face)> {
        let mut faces = Vec::new();
        for axis in 0..3 {
            let side = Side { axis, positive: true };
            let layers: Vec<_> = (0..self.count).map(|depth| self.layer(side, depth)).collect();
            for (plane, pair) in (1..).zip(layers.windows(2)).filter(|(_, p)| p[0] != p[1]) {
                for (side, solid, beyond) in [(side, 0, 1), (side.opposite(), 1, 0)] {
                    let cells = pair[solid].iter().zip(&pair[beyond]);
                    let exposed = cells.map(|(&cell, &beyond)| if beyond == 0 { cell } else { 0 });
                    self.add_faces(exposed.collect(), side, plane, &mut faces);
                }
            }
        }
        faces
    }

    /// The faces on one side of the whole cube.
    pub fn outer_faces(&self, side: Side) -> Vec<(u8, Face)> {
        let (mut faces, depth) = (Vec::new(), self.border(side));
        self.add_faces(self.layer(side, depth), side, depth + i32::from(side.positive), &mut faces);
        faces
    }

    fn add_faces(&self, mut layer: Vec<u8>, side: Side, plane: i32, faces: &mut Vec<(u8, Face)>) {
        let whole = Face { side, plane: plane * self.pitch, corner: [0; 2], size: [0; 2] };
        merge(&mut layer, self.count as usize, |material, corner, size| {
            faces.push((material, whole.part(self.pitch, corner, size)));
        });
    }

    /// The same at half the resolution, unless that would leave too little to show.
    pub fn halved(&self) -> Option<Self> {
        let count = self.count / 2;
        let at = |i| IVec3::new(i / (count * count), i / count % count, i % count);
        let cells: Vec<u8> = (0..count.pow(3)).map(|i| self.summary(2 * at(i))).collect();
        let shows = count > 1 && cells.iter().any(|&material| material != 0);
        shows.then_some(Self { count, pitch: 2 * self.pitch, cells })
    }

    /// One cell for the eight from `corner` on. It is solid if half of them are, or if they have
    /// as much surface as a sheet across them would; and it takes the material that shows most.
    fn summary(&self, corner: IVec3) -> u8 {
        let parts = [0, 1, 2, 3, 4, 5, 6, 7].map(|i| corner + IVec3::new(i / 4, i / 2 % 2, i % 2));
        let materials = parts.map(|part| self.cells[self.index(part)]);
        if materials == [materials[0]; 8] {
            return materials[0];
        }
        let (mut solid, mut surface, mut shown) = (0, 0, [0; 8]);
        for (&part, material) in parts.iter().zip(materials).filter(|&(_, m)| m != 0) {
            let kind = materials.iter().position(|&other| other == material).unwrap_or(0);
            solid += 1;
            shown[kind] += 1;
            for beyond in Side::all().map(|side| self.get(part + side.normal())) {
                surface += usize::from(beyond == Some(0));
                shown[kind] += 8 * usize::from(beyond.unwrap_or(0) == 0);
            }
        }
        let most = (0..8).max_by_key(|&kind| shown[kind]).unwrap_or(0);
        if solid >= 4 || surface >= 8 { materials[most] } else { 0 }
    }
}
