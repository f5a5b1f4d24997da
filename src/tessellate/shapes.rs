//! The exact shapes as meshes. Vertices on a seam are doubled, and agree to the last bit.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec2};

use super::quadric;
use crate::scene::{ClippedQuadric, Mesh, Shape};

/// A shape in its unit space, with normals, u and v, and `segments` facets round each circle.
/// A mesh is returned as it is; points, segments and planes must be [`Shape::drawn`] first.
pub fn shape(shape: &Shape, segments: u32) -> Arc<Mesh> {
    turned_shape(shape, segments, 0.0)
}

/// A shape's noun, and the bits that tell it from others of its kind.
pub type Identity = (&'static str, Vec<u64>);

/// Equal for shapes that tessellate to the same mesh.
pub fn identity(shape: &Shape) -> Identity {
    let bits = match shape {
        Shape::Sphere | Shape::Cube | Shape::Point | Shape::Segment => Vec::new(),
        Shape::Cone { top, capped } => vec![top.to_bits(), u64::from(*capped)],
        Shape::Ring { inner: ratio } | Shape::Torus { tube: ratio } => vec![ratio.to_bits()],
        Shape::Plane { solid } => vec![u64::from(*solid)],
        Shape::Quadric(clipped) => {
            let ClippedQuadric { quadric, bounds, capped } = **clipped;
            let [squares, mixed] = quadric.factors();
            let vectors = [squares, mixed, quadric.linear, bounds.min, bounds.max];
            let numbers = vectors.into_iter().flat_map(|v| v.to_array()).chain([quadric.constant]);
            numbers.map(f64::to_bits).chain([capped.into()]).collect()
        }
        Shape::Mesh(mesh) => vec![Arc::as_ptr(mesh).addr() as u64],
        Shape::Cloud(cloud) => vec![Arc::as_ptr(cloud).addr() as u64],
    };
    (shape.noun(), bits)
}

/// The most triangles that [`shape`] makes; for a quadric, about as many.
pub fn facets(shape: &Shape, segments: u32) -> u64 {
    let segments = u64::from(segments.max(3));
    match shape {
        Shape::Sphere => 2 * segments * (segments.div_ceil(2) - 1),
        Shape::Cube => 12,
        Shape::Cone { capped: true, .. } => 4 * segments,
        Shape::Cone { .. } | Shape::Ring { .. } => 2 * segments,
        Shape::Torus { .. } => 2 * segments * u64::from(tube_segments(segments as u32)),
        Shape::Quadric(_) => 12 * u64::from(quadric::cells(segments as u32)).pow(2),
        Shape::Mesh(mesh) => mesh.triangles.len() as u64,
        Shape::Plane { .. } | Shape::Point | Shape::Segment | Shape::Cloud(_) => 0,
    }
}

/// As [`shape`], with the first vertex of each circle at u = `start`.
pub(super) fn turned_shape(shape: &Shape, segments: u32, start: f64) -> Arc<Mesh> {
    crate::limits::checkpoint();
    let mut lathe = Lathe { mesh: Mesh::default(), segments: segments.max(3), start };
    match *shape {
        Shape::Mesh(ref mesh) => return mesh.clone(),
        Shape::Cube => return Arc::new(cube()),
        Shape::Sphere => lathe.sphere(),
        Shape::Cone { top, capped } => lathe.cone(top, capped),
        Shape::Ring { inner } => lathe.flat(0.0, 1.0, inner),
        Shape::Torus { tube } => lathe.torus(tube),
        Shape::Quadric(ref clipped) => return Arc::new(quadric::mesh(clipped, segments)),
        Shape::Plane { .. } | Shape::Point | Shape::Segment | Shape::Cloud(_) => {}
    }
    Arc::new(lathe.mesh)
}

/// A multiple of 4, which keeps a torus's extent.
fn tube_segments(segments: u32) -> u32 {
    (segments / 2).next_multiple_of(4)
}

fn cube() -> Mesh {
    let [x, y, z] = DVec3::AXES;
    let mut mesh = Mesh::default();
    for (u, v) in [(-z, y), (z, y), (x, -z), (x, z), (x, y), (-x, y)] {
        let (normal, first) = (u.cross(v), mesh.positions.len() as u32);
        for uv in [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y] {
            let along = 2.0 * uv.as_dvec2() - 1.0;
            mesh.positions.push(normal + along.x * u + along.y * v);
            mesh.normals.push(normal.as_vec3());
            mesh.uvs.push(uv);
        }
        mesh.triangles.extend([[0, 1, 2], [0, 2, 3]].map(|corners| corners.map(|i| first + i)));
    }
    mesh
}

/// Turns outlines about the y axis. An outline's x is the radius, and it runs upwards on the
/// outside of the shape.
struct Lathe {
    mesh: Mesh,
    segments: u32,
    start: f64,
}

impl Lathe {
    fn sphere(&mut self) {
        let bands = self.segments.div_ceil(2);
        let outline = (0..=bands).map(|band| {
            let (sin, cos) = (PI * f64::from(band) / f64::from(bands)).sin_cos();
            let point = DVec2::new(if band == bands { 0.0 } else { sin }, -cos);
            (point, point)
        });
        self.turn(&outline.collect::<Vec<_>>());
    }

    /// A tube that reaches the axis ends there.
    fn torus(&mut self, tube: f64) {
        let (bands, half) = (tube_segments(self.segments), (-1.0 / tube).max(-1.0).acos());
        let outline = (0..=bands).map(|band| {
            let normal = DVec2::from_angle(half * (2.0 * f64::from(band) / f64::from(bands) - 1.0));
            match band % bands {
                0 if tube < 1.0 => (DVec2::new(1.0 - tube, 0.0), DVec2::NEG_X),
                0 => (DVec2::new(0.0, tube * normal.y), normal),
                _ => (DVec2::X + tube * normal, normal),
            }
        });
        self.turn(&outline.collect::<Vec<_>>());
        self.mesh.uvs.iter_mut().for_each(|uv| uv.y = 0.5 + (uv.y - 0.5) * (half / PI) as f32);
    }

    fn cone(&mut self, top: f64, capped: bool) {
        let normal = DVec2::new(2.0, 1.0 - top).normalize();
        self.turn(&[(DVec2::new(1.0, -1.0), normal), (DVec2::new(top, 1.0), normal)]);
        if capped {
            self.flat(-1.0, 0.0, 1.0);
            self.flat(1.0, top, 0.0);
        }
    }

    /// A ring at height `y`. It faces up if it runs inwards.
    fn flat(&mut self, y: f64, from: f64, to: f64) {
        if from == to {
            return;
        }
        let (first, facing) = (self.mesh.positions.len(), (from - to).signum());
        self.turn(&[from, to].map(|radius| (DVec2::new(radius, y), DVec2::Y * facing)));
        for (uv, p) in self.mesh.uvs[first..].iter_mut().zip(&self.mesh.positions[first..]) {
            *uv = (DVec2::new(p.x, -facing * p.z).as_vec2() + 1.0) / 2.0;
        }
    }

    /// Adds the surface swept by points with their normals. v rises evenly along them.
    fn turn(&mut self, outline: &[(DVec2, DVec2)]) {
        let (first, stride) = (self.mesh.positions.len() as u32, self.segments + 1);
        for (row, &(point, normal)) in outline.iter().enumerate() {
            self.circle(point, normal, row as f32 / (outline.len() - 1) as f32);
        }
        for (row, pair) in (0..).zip(outline.windows(2)) {
            for low in (0..self.segments).map(|step| first + row * stride + step) {
                let high = low + stride;
                let (wide_below, wide_above) = (pair[0].0.x > 0.0, pair[1].0.x > 0.0);
                self.mesh.triangles.extend(wide_below.then_some([low, low + 1, high]));
                let shared = if wide_below { low + 1 } else { low };
                self.mesh.triangles.extend(wide_above.then_some([shared, high + 1, high]));
            }
        }
    }

    fn circle(&mut self, point: DVec2, normal: DVec2, v: f32) {
        // A vertex on the axis serves one facet, so it takes the middle of that facet.
        let shift = if point.x == 0.0 { 0.5 } else { 0.0 };
        let u_at = |step: u32| self.start + (f64::from(step) + shift) / f64::from(self.segments);
        for step in 0..=self.segments {
            let (sin, cos) = (TAU * u_at(step % self.segments)).sin_cos();
            // Adding zero turns -0 into 0.
            let swept = |p: DVec2| DVec3::new(p.x * cos, p.y, -p.x * sin) + 0.0;
            self.mesh.positions.push(swept(point));
            self.mesh.normals.push(swept(normal).as_vec3());
            self.mesh.uvs.push(Vec2::new(u_at(step) as f32, v));
        }
    }
}
