//! Exact shapes in their own unit spaces. A node's transform gives each its place and size.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};
use serde::{Deserialize, Serialize};

use super::{Bounds, ClippedQuadric, Cloud, Mesh, wire};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    /// Radius 1, at the origin.
    Sphere,
    /// From -1 to 1 on each axis.
    Cube,
    /// Radius 1 at y = -1 and `top`, in 0..=1, at y = 1. A cylinder's `top` is 1.
    Cone {
        top: f64,
        capped: bool,
    },
    /// In the plane y = 0, facing +y, from radius `inner` to 1.
    Ring {
        inner: f64,
    },
    /// The endless plane y = 0, facing +y; if `solid`, all that is under it. Only the tracers and
    /// some formats can do without ends: see [`Shape::drawn`].
    Plane {
        solid: bool,
    },
    /// The points within `tube` of the circle of radius 1 about y.
    Torus {
        tube: f64,
    },
    Quadric(Box<ClippedQuadric>),
    Mesh(#[serde(with = "wire")] Arc<Mesh>),
    /// The origin. It shows as a sphere: see [`Shape::drawn`].
    Point,
    /// The y axis from -1 to 1. It shows as a capped cylinder.
    Segment,
    Cloud(#[serde(with = "wire")] Arc<Cloud>),
}

impl Shape {
    /// How many of the file's shapes it stands for. Polygons may have been packed into one mesh.
    pub fn count(&self) -> u64 {
        match self {
            Self::Mesh(mesh) => mesh.packed.len().max(1) as u64,
            _ => 1,
        }
    }

    /// A sphere and its transform.
    pub fn sphere(center: DVec3, radius: f64) -> (Self, DAffine3) {
        let scale = DMat3::from_diagonal(DVec3::splat(radius));
        (Self::Sphere, DAffine3::from_mat3_translation(scale, center))
    }

    /// The cone between two circles, each a centre and a radius, and its transform.
    pub fn cone(a: (DVec3, f64), b: (DVec3, f64), capped: bool) -> (Self, DAffine3) {
        let ((base, wide), (tip, narrow)) = if a.1 >= b.1 { (a, b) } else { (b, a) };
        let top = if wide > 0.0 { narrow / wide } else { 1.0 };
        (Self::Cone { top, capped }, along(base.midpoint(tip), (tip - base) / 2.0, wide))
    }

    /// The ring between two radii, given in either order, and its transform.
    pub fn ring(center: DVec3, normal: DVec3, radii: [f64; 2]) -> (Self, DAffine3) {
        let (inner, outer) = (radii[0].min(radii[1]), radii[0].max(radii[1]));
        let inner = if outer > 0.0 { inner / outer } else { 0.0 };
        (Self::Ring { inner }, along(center, normal.normalize_or_zero() * outer, outer))
    }

    /// A plane and its transform. `subject` is the box round all else, the camera included, and
    /// `frame` takes the plane z = 0 to this one, with +z outside.
    pub fn plane(frame: &DAffine3, subject: Bounds, solid: bool) -> (Self, DAffine3) {
        /// Where a plane must end, it does so at this many times the size of all else. A solid
        /// that large would cost the precision of what is cut from it.
        const REACH: f64 = 1000.0;
        const SOLID_REACH: f64 = 100.0;
        let normal = (frame.matrix3.inverse().transpose() * DVec3::Z).normalize_or_zero();
        let height = (subject.center() - frame.translation).dot(normal);
        let size = subject.diagonal() + height.abs();
        let radius = (size * if solid { SOLID_REACH } else { REACH }).min(size.max(1e9));
        let depth = if solid { radius } else { size };
        (Self::Plane { solid }, along(subject.center() - normal * height, normal * depth, radius))
    }

    /// A torus about y and its transform. One with next to no ring is a sphere.
    pub fn torus(ring: f64, tube: f64) -> (Self, DAffine3) {
        if ring <= 1e-4 * tube {
            return Self::sphere(DVec3::ZERO, tube);
        }
        (Self::Torus { tube: tube / ring }, DAffine3::from_scale(DVec3::splat(ring)))
    }

    /// A point and its transform.
    pub fn point(at: DVec3) -> (Self, DAffine3) {
        (Self::Point, DAffine3::from_translation(at))
    }

    /// A line segment and its transform.
    pub fn segment(from: DVec3, to: DVec3) -> (Self, DAffine3) {
        (Self::Segment, along(from.midpoint(to), (to - from) / 2.0, from.distance(to)))
    }

    /// The shape as it is drawn at `world`. Points and segments get `radius`, a plane becomes the
    /// unit disc or the cube under it, and others are kept.
    pub fn drawn(&self, world: &DAffine3, radius: f64) -> (Self, DAffine3) {
        match self {
            Self::Point => Self::sphere(world.translation, radius),
            Self::Segment => {
                let place = along(world.translation, world.matrix3.y_axis, radius);
                (Self::Cone { top: 1.0, capped: true }, place)
            }
            Self::Plane { solid: false } => (Self::Ring { inner: 0.0 }, *world),
            Self::Plane { solid: true } => {
                (Self::Cube, *world * DAffine3::from_translation(DVec3::NEG_Y))
            }
            _ => (self.clone(), *world),
        }
    }

    /// The box around the shape after `transform`, or around what is drawn of a plane. It is tight,
    /// except round a turned cloud or quadric.
    pub fn bounds(&self, transform: &DAffine3) -> Bounds {
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = transform.matrix3;
        let center = transform.translation;
        let circle = (x * x + z * z).map(f64::sqrt);
        let ball = || (x * x + y * y + z * z).map(f64::sqrt);
        match self {
            Self::Sphere => Bounds::around(center, ball()),
            Self::Cube => Bounds::around(center, x.abs() + y.abs() + z.abs()),
            Self::Cone { top, .. } => {
                Bounds::around(center - y, circle).union(Bounds::around(center + y, circle * top))
            }
            Self::Ring { .. } | Self::Plane { solid: false } => Bounds::around(center, circle),
            Self::Plane { solid: true } => Bounds::around(center - y, x.abs() + y.abs() + z.abs()),
            Self::Torus { tube } => Bounds::around(center, circle + tube * ball()),
            Self::Quadric(clipped) => clipped.bounds.transformed(transform),
            Self::Mesh(mesh) => {
                Bounds::of(mesh.positions.iter().map(|&p| transform.transform_point3(p)))
            }
            Self::Point => Bounds::around(center, DVec3::ZERO),
            Self::Cloud(cloud) if *transform == DAffine3::IDENTITY => cloud.bounds(),
            Self::Cloud(cloud) => cloud.bounds().transformed(transform),
            Self::Segment => Bounds::around(center, y.abs()),
        }
    }

    /// What a user would call it.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Sphere => "sphere",
            Self::Cube => "box",
            Self::Cone { top: 1.0, .. } => "cylinder",
            Self::Cone { .. } => "cone",
            Self::Ring { inner: 0.0 } => "disc",
            Self::Ring { .. } => "ring",
            Self::Plane { .. } => "plane",
            Self::Torus { .. } => "torus",
            Self::Quadric(_) => "quadric",
            Self::Mesh(_) => "mesh",
            Self::Point => "point",
            Self::Segment => "line",
            Self::Cloud(_) => "point cloud",
        }
    }
}

/// The right-handed frame at `center` whose y is `axis` and whose x and z are `radius` long.
fn along(center: DVec3, axis: DVec3, radius: f64) -> DAffine3 {
    let (z, x) = axis.normalize_or(DVec3::Y).any_orthonormal_pair();
    DAffine3::from_cols(x * radius, axis, z * radius, center)
}
