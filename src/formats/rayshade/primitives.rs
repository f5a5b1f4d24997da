//! The primitives: their numbers, and their own u and v.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use glam::{DAffine3, DMat3, DQuat, DVec3, Vec2};

use super::input::Input;
use super::mappings::Mapping;
use super::reader::Reader;
use super::surfaces::SurfaceId;
use crate::formats::cpp::files::Spot;
use crate::limits::{self, Exceeded};
use crate::scene::{Mesh, Shape};
use crate::source::Result;
use crate::tessellate::blob::{Blob, Component};

/// The fewest cells along a blob.
const BLOB_CELLS: f64 = 64.0;
/// A height field has a hole where it is no higher than this.
const UNSET: f64 = -1000.0;

pub struct Primitive {
    /// `None` for an endless plane, which lies at z = 0 of `frame`.
    pub shape: Option<Shape>,
    /// From the shape's space to the one that the file's numbers are in.
    pub place: DAffine3,
    /// Gives the primitive's own u and v, in the space that `frame` places.
    pub mapping: Mapping,
    pub frame: DAffine3,
    pub is_polygon: bool,
}

impl Primitive {
    fn new((shape, place): (Shape, DAffine3), mapping: Mapping, frame: DAffine3) -> Self {
        Self { shape: Some(shape), place, mapping, frame, is_polygon: false }
    }

    /// One that has no u and v takes them from x and y.
    fn of_mesh(mesh: Arc<Mesh>, place: DAffine3) -> Self {
        let mapping = if mesh.uvs.is_empty() { Mapping::Planar } else { Mapping::Own };
        Self::new((Shape::Mesh(mesh), place), mapping, DAffine3::IDENTITY)
    }
}

impl Reader<'_> {
    /// What follows one of [`super::input::PRIMITIVES`].
    pub(super) fn primitive(
        &mut self,
        kind: &str,
        spot: Spot,
    ) -> Result<(Option<SurfaceId>, Primitive)> {
        if kind == "heightfield" {
            let (surface, name) = self.surface_and_name("a file name")?;
            let file = self.input.files().open(&name.text, name.spot)?;
            let words = self.input.files().source(file).bytes.len() / 4;
            self.input.files().spend(spot, words as u64)?;
            let mesh = height_field(&self.input.files().source(file).bytes);
            let mesh = mesh.map_err(|problem| self.input.error(name.spot, problem))?;
            return Ok((surface, Primitive::of_mesh(self.kept(mesh, spot)?, DAffine3::IDENTITY)));
        }
        let surface = self.optional_surface()?;
        let primitive = match kind {
            "torus" => torus(&mut self.input)?,
            "blob" => {
                let mesh = self.blob(spot)?;
                Primitive::of_mesh(self.kept(mesh, spot)?, DAffine3::IDENTITY)
            }
            "triangle" | "triangleuv" | "poly" | "polygon" => {
                let mesh = polygon(&mut self.input, kind, spot)?;
                let whole = Primitive::of_mesh(self.kept(mesh, spot)?, DAffine3::IDENTITY);
                Primitive { is_polygon: true, ..whole }
            }
            _ => exact(&mut self.input, kind)?,
        };
        Ok((surface, primitive))
    }

    /// Counts a new mesh against the limit.
    fn kept(&mut self, mesh: Mesh, spot: Spot) -> Result<Arc<Mesh>> {
        if mesh.triangles.is_empty() {
            self.input.files().warn(spot, "this object has no area and is left out");
        }
        self.polygons.count(mesh.triangles.len()).map_err(|over| self.input.error(spot, over))?;
        self.input.files().allocate(spot, mesh.bytes())?;
        Ok(Arc::new(mesh))
    }

    fn blob(&mut self, spot: Spot) -> Result<Mesh> {
        let input = &mut self.input;
        let (threshold, mut balls) = (input.number()?, Vec::new());
        while input.sees_number() {
            let (strength, radius) = (input.number()?, input.number()?);
            balls.push(Component::new([input.point()?; 2], radius, strength, &DAffine3::IDENTITY));
            input.files().check(spot, limits::NUMBERS, 5 * balls.len())?;
        }
        let work = input.files().loader.work.clone();
        let before = work.left();
        let mesh = Blob::new(balls, threshold)
            .mesh(BLOB_CELLS, |terms| work.spend(2 + terms as u64).is_ok());
        work.spend(10 * mesh.triangles.len() as u64).map_err(|limit| input.error(spot, limit))?;
        if self.blobs.insert(spot) {
            work.refund_since(before);
        }
        Ok(mesh)
    }
}

fn torus(input: &mut Input) -> Result<Primitive> {
    let (shape, size) = Shape::torus(input.number()?.abs(), input.number()?.abs());
    let frame = upright(input.point()?, input.direction("a torus's axis")?, [1.0; 2]);
    let place = frame * DAffine3::from_rotation_x(FRAC_PI_2) * size;
    Ok(Primitive::new((shape, place), Mapping::Own, DAffine3::IDENTITY))
}

/// The frame at `origin` whose z has turned to `axis` by the shortest way, and then been scaled.
fn upright(origin: DVec3, axis: DVec3, [radius, height]: [f64; 2]) -> DAffine3 {
    let turn = match axis.z < -0.99999 {
        true => DQuat::from_rotation_arc(DVec3::NEG_Z, axis) * DQuat::from_rotation_x(PI),
        false => DQuat::from_rotation_arc(DVec3::Z, axis),
    };
    DAffine3::from_scale_rotation_translation(DVec3::new(radius, radius, height), turn, origin)
}

/// The primitives that the tracer intersects as they are.
fn exact(input: &mut Input, kind: &str) -> Result<Primitive> {
    if kind == "box" {
        let (a, b) = (input.point()?, input.point()?);
        let reach = DMat3::from_diagonal((b - a).abs() / 2.0);
        let place = DAffine3::from_mat3_translation(reach, a.midpoint(b));
        return Ok(Primitive::new((Shape::Cube, place), Mapping::Own, place));
    }
    if kind == "plane" {
        let (point, normal) = (input.point()?, input.direction("a plane's normal")?);
        let u = DVec3::Z.cross(normal).normalize_or(normal.z * DVec3::X);
        let (frame, place) =
            (DAffine3::from_cols(u, normal.cross(u), normal, point), DAffine3::IDENTITY);
        return Ok(Primitive {
            shape: None,
            place,
            mapping: Mapping::Planar,
            frame,
            is_polygon: false,
        });
    }
    let (radius, center) = (input.number()?.abs(), input.point()?);
    Ok(match kind {
        "sphere" => {
            let placed = Shape::sphere(center, radius);
            Primitive::new(placed, Mapping::Spherical, DAffine3::from_translation(center))
        }
        "disc" => {
            let normal = input.direction("a disc's normal")?;
            let frame = upright(center, normal, [radius; 2]);
            Primitive::new(Shape::ring(center, normal, [radius, 0.0]), Mapping::Polar, frame)
        }
        _ => {
            let other_radius = if kind == "cone" { input.number()?.abs() } else { radius };
            let (a, b) = ((center, radius), (input.point()?, other_radius));
            // v runs from a cone's narrow end.
            let (from, to) = if other_radius < radius { (b.0, a.0) } else { (a.0, b.0) };
            let frame = upright(from, (to - from).normalize_or(DVec3::Z), [1.0, from.distance(to)]);
            Primitive::new(Shape::cone(a, b, false), Mapping::Cylindrical, frame)
        }
    })
}

fn polygon(input: &mut Input, kind: &str, spot: Spot) -> Result<Mesh> {
    let (mut points, mut uvs) = (Vec::new(), Vec::new());
    while input.sees_number() {
        points.push(input.point()?);
        input.files().check(spot, limits::CORNERS, points.len())?;
        if kind == "triangleuv" && points.len() % 2 == 0 {
            uvs.push(Vec2::new(input.real()?, input.real()?));
        }
    }
    let is_smooth = match (kind, points.len()) {
        ("triangle" | "triangleuv", 6) => true,
        ("triangle", 3) | ("poly" | "polygon", 3..) => false,
        (_, count) => {
            let wanted = match kind {
                "triangle" => "3 points, or 3 with a normal each",
                "triangleuv" => "3 points with a normal, a u and a v each",
                _ => "at least 3 points",
            };
            return Err(
                input.error(spot, format!("a {kind} needs {wanted}, but {count} vectors follow"))
            );
        }
    };
    if !is_smooth {
        return Ok(Mesh::polygon(&points));
    }
    let mut mesh = Mesh::polygon(&[0, 2, 4].map(|i| points[i]));
    if let [a, b, c] = mesh.positions[..] {
        // The first normal says which side is the outside.
        if (b - a).cross(c - a).dot(points[1]) < 0.0 {
            mesh.triangles[0].swap(1, 2);
        }
        mesh.normals = [1, 3, 5].map(|i| points[i].normalize_or_zero().as_vec3()).to_vec();
        mesh.uvs = uvs;
    }
    Ok(mesh)
}

/// The file holds a side's length, then its square of 32-bit floats, in its writer's byte order.
/// They are the heights over the unit square, row by row from y = 0.
fn height_field(bytes: &[u8]) -> Result<Mesh, String> {
    let (words, _) = bytes.as_chunks();
    let fits = |word: fn([u8; 4]) -> u32| {
        let side = words.first().map_or(0, |&first| word(first));
        (side > 1 && u64::from(side).pow(2) < words.len() as u64).then_some((word, side))
    };
    let (word, side) = fits(u32::from_le_bytes).or_else(|| fits(u32::from_be_bytes)).ok_or(
        "a height field must hold a 32-bit size, and then that many rows of as many 32-bit floats",
    )?;
    let too_large = |over: Exceeded| over.to_string();
    limits::TRIANGLES.check(2 * u64::from(side - 1).pow(2)).map_err(too_large)?;
    let (mut mesh, mut indices) = (Mesh::default(), Vec::new());
    for (at, &bits) in (0..side * side).zip(&words[1..]) {
        let [x, y] = [at % side, at / side].map(|step| f64::from(step) / f64::from(side - 1));
        let height = f64::from(f32::from_bits(word(bits)));
        let is_set = height > UNSET && height.is_finite();
        indices.push(is_set.then_some(mesh.positions.len() as u32));
        mesh.positions.extend(is_set.then_some(DVec3::new(x, y, height)));
        if x > 0.0 && y > 0.0 {
            let [a, b, c, d] = [side + 1, side, 0, 1].map(|back| indices[(at - back) as usize]);
            let whole = |[a, b, c]: [Option<u32>; 3]| Some([a?, b?, c?]);
            mesh.triangles.extend([[a, b, d], [b, c, d]].into_iter().filter_map(whole));
        }
    }
    Ok(mesh)
}
