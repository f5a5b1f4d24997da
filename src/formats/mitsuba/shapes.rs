//! Shapes, groups and instances, and the material that a shape's plugins make together.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec2, DVec3, Vec2};

use super::Reader;
use super::bsdfs::{self, Lowering};
use super::document::Plugin;
use super::meshes::{Treatment, turn_inside_out};
use crate::scene::closure::{Closure, Lobe};
use crate::scene::{Content, Material, MaterialId, Medium, Mesh, Node, NodeId, Shape};
use crate::source::Result;

const SURFACES: [&str; 8] =
    ["obj", "ply", "serialized", "sphere", "cylinder", "disk", "rectangle", "cube"];
/// Turns the scene's round shapes, whose axis is y, about z as Mitsuba's are.
const Y_TO_Z: DMat3 = DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y);
/// The facets round a curved shape that must become a mesh.
const FACETS: u32 = 192;

impl<'a> Reader<'a> {
    /// The node of a shape, unless it is left out. A plugin is read once, however often it is used.
    pub fn shape(&mut self, shape: Plugin<'a>) -> Result<Option<NodeId>> {
        if let Some(&known) = self.nodes.get(&shape.id) {
            return Ok(known);
        }
        let to_world = shape.transform("to_world")?;
        let placed = if ["shapegroup", "instance", "merge"].contains(&shape.kind()) {
            let members =
                shape.children("shape").filter_map(|member| self.shape(member).transpose());
            let members: Vec<_> = members.collect::<Result<_>>()?;
            (!members.is_empty()).then_some((Content::Group(members), to_world))
        } else if !SURFACES.contains(&shape.kind()) {
            self.unsupported(shape, "it is left out");
            None
        } else {
            let (material, is_painted) = self.material(shape)?;
            let geometry = self.geometry(shape, to_world, (material, is_painted))?;
            geometry.map(|(geometry, transform)| (Content::Shape(geometry, material), transform))
        };
        let node = placed.map(|(content, transform)| {
            let (name, location) = (shape.name().to_owned(), shape.location());
            self.builder.node(Node { name, location, transform, content })
        });
        let node = node.transpose().map_err(|limit| shape.error(limit))?;
        self.nodes.insert(shape.id, node);
        Ok(node)
    }

    fn geometry(
        &mut self,
        shape: Plugin,
        to_world: DAffine3,
        (material, is_painted): (MaterialId, bool),
    ) -> Result<Option<(Shape, DAffine3)>> {
        shape.ignore("silhouette_sampling_weight");
        let is_flipped = shape.flag("flip_normals", false)?;
        let kind = shape.kind();
        let (exact, place) = match kind {
            "obj" | "ply" | "serialized" => {
                let is_mirrored = to_world.matrix3.determinant() < 0.0;
                let mesh = self.mesh(shape, Treatment { is_flipped, is_mirrored, is_painted })?;
                return Ok(mesh.map(|mesh| (Shape::Mesh(mesh), to_world)));
            }
            "sphere" => {
                let center = shape.vector("center")?.unwrap_or_default();
                (Some(Shape::Sphere), Shape::sphere(center, shape.number("radius", 1.0)?.abs()).1)
            }
            "cylinder" => (Some(Shape::Cone { top: 1.0, capped: false }), cylinder_frame(shape)?),
            // A ring's own u and v are not polar, as a disk's are.
            "disk" if !reads_uv(&self.builder.materials[material]) => {
                (Some(Shape::Ring { inner: 0.0 }), DAffine3::IDENTITY)
            }
            _ => (None, DAffine3::IDENTITY),
        };
        let mut place = to_world * place;
        // Nothing depends on how thick a flat shape is, so files may scale that to 0.
        if ["disk", "rectangle"].contains(&kind) && place.matrix3.determinant() == 0.0 {
            place.matrix3.z_axis =
                place.matrix3.x_axis.cross(place.matrix3.y_axis).normalize_or_zero();
        }
        let mirror = |z| DAffine3::from_scale(DVec3::new(1.0, 1.0, z));
        let upright = DAffine3::from_mat3(Y_TO_Z);
        Ok(Some(match exact {
            Some(ring @ Shape::Ring { .. }) => {
                (ring, place * mirror(if is_flipped { -1.0 } else { 1.0 }) * upright)
            }
            // The cylinder is mirrored, since v is to fall along its axis.
            Some(tube @ Shape::Cone { .. }) if !is_flipped => {
                (tube, place * mirror(-1.0) * upright)
            }
            Some(sphere) if !is_flipped => (sphere, place * upright),
            _ => {
                let mesh = self.meshes.built_in(kind, is_flipped, || {
                    let mut mesh = facets(kind);
                    if is_flipped {
                        turn_inside_out(&mut mesh);
                    }
                    Arc::new(mesh)
                });
                (Shape::Mesh(mesh), place)
            }
        }))
    }

    /// The material, and whether it shows a mesh's colours.
    fn material(&mut self, shape: Plugin) -> Result<(MaterialId, bool)> {
        let (bsdf, emitter) = (shape.child("bsdf"), shape.child("emitter"));
        let (interior, exterior) = (shape.plugin("interior"), shape.plugin("exterior"));
        let key = [bsdf, emitter, interior, exterior].map(|plugin| plugin.map(|plugin| plugin.id));
        if let Some(&known) = self.materials.get(&key) {
            return Ok(known);
        }
        let name = bsdf.map_or("", Plugin::name).to_owned();
        let material = Material { name, ..Material::default() };
        let mut lowering = Lowering { reader: self, material, outputs: Default::default() };
        match emitter {
            Some(area) if area.kind() == "area" => lowering.glow(area)?,
            Some(other) => lowering.reader.unsupported(other, "the shape gives no light"),
            None => {}
        }
        let mut closures = match bsdf {
            Some(bsdf) => lowering.closures(bsdf)?,
            None if emitter.is_some() => bsdfs::plain(0.0),
            None if lowering.reader.document.is_old && interior.or(exterior).is_some() => {
                bsdfs::clear()
            }
            None => bsdfs::plain(0.5),
        };
        let Lowering { mut material, outputs, .. } = lowering;
        let is_painted = outputs.reads_vertex_colors;
        outputs.apply_to(&mut material);
        if closures.len() > Closure::MOST {
            self.warn(
                shape.place(),
                format!("a BSDF's terms past the first {} are left out", Closure::MOST),
            );
            closures.truncate(Closure::MOST);
        }
        // A ray that leaves a shape is back in the medium that it came from, so `exterior` only
        // says that there is none inside.
        let vacuum = self.medium(exterior)?.map(|_| Medium::VACUUM);
        material.interior = self.medium(interior)?.or(vacuum);
        let id = self.builder.material(material.with_closures(closures));
        Ok(*self.materials.entry(key).or_insert((id, is_painted)))
    }
}

/// Whether a material looks different where u and v do: it has a texture, or a grain.
fn reads_uv(material: &Material) -> bool {
    let has_grain = |closure: &Closure| match &closure.lobe {
        Lobe::Conductor { facets, .. }
        | Lobe::Dielectric { facets, .. }
        | Lobe::Sheet { facets, .. } => facets.scale.x != facets.scale.y,
        _ => false,
    };
    !material.textures.is_empty() || material.closures.iter().any(has_grain)
}

/// Places the cylinder of radius 1 from z = -1 to z = 1.
fn cylinder_frame(cylinder: Plugin) -> Result<DAffine3> {
    let (start, end) =
        (cylinder.vector("p0")?.unwrap_or_default(), cylinder.vector("p1")?.unwrap_or(DVec3::Z));
    let radius = cylinder.number("radius", 1.0)?.abs();
    let (x, y) = (end - start).normalize_or(DVec3::Z).any_orthonormal_pair();
    Ok(DAffine3::from_cols(x * radius, y * radius, (end - start) / 2.0, start.midpoint(end)))
}

/// A built-in shape as a mesh, with Mitsuba's u and v. See `textures` for why v is turned over.
fn facets(kind: &str) -> Mesh {
    let circle = |turns: f64| DVec2::from_angle(TAU * turns).extend(0.0);
    match kind {
        "sphere" => Mesh::grid([FACETS, FACETS / 2], |u, v| {
            let radius = if v.fract() == 0.0 { 0.0 } else { (PI * v).sin() };
            let point = circle(u) * radius - DVec3::Z * (PI * v).cos();
            (point, point)
        }),
        "cylinder" => {
            let mut mesh =
                Mesh::grid([FACETS, 1], |u, v| (circle(u) + DVec3::Z * (2.0 * v - 1.0), circle(u)));
            mesh.uvs.iter_mut().for_each(|uv| uv.y = 1.0 - uv.y);
            mesh
        }
        "disk" => {
            let mut mesh = Mesh::grid([FACETS / 8, FACETS], |u, v| (circle(v) * u, DVec3::Z));
            mesh.uvs.iter_mut().for_each(|uv| uv.y = 1.0 - uv.y);
            mesh
        }
        "rectangle" => square(DVec3::ZERO, DVec3::Z, DVec3::X, DVec3::Y),
        _ => {
            let [x, y, z] = DVec3::AXES;
            let faces = [(x, y, -z), (-x, y, z), (y, -x, -z), (-y, z, x), (z, y, x), (-z, -y, x)];
            faces.into_iter().fold(Mesh::default(), |mut cube, (normal, u, v)| {
                cube.append(square(normal, normal, u, v));
                cube
            })
        }
    }
}

/// A square of side 2. Mitsuba's u and v grow along the unit vectors `u` and `v`.
fn square(center: DVec3, normal: DVec3, u: DVec3, v: DVec3) -> Mesh {
    let corners = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];
    let mut mesh = Mesh {
        positions: corners
            .map(|at| center + u * (2.0 * at.x - 1.0) + v * (2.0 * at.y - 1.0))
            .into(),
        uvs: corners.map(|at| Vec2::new(at.x as f32, 1.0 - at.y as f32)).into(),
        triangles: vec![[0, 1, 2], [0, 2, 3]],
        ..Mesh::default()
    };
    if u.cross(v).dot(normal) < 0.0 {
        turn_inside_out(&mut mesh);
    }
    mesh
}
