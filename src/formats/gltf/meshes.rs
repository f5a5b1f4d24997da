//! Meshes and their primitives.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3, Vec3, Vec4, Vec4Swizzles};
use gltf_json::Index;
use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::validation::Checked::Valid;

use super::Reader;
use super::accessor::Accessor;
use super::document::{Part, legal};
use super::materials::Paint;
use crate::limits;
use crate::scene::{Cloud, Mesh, NodeId, Shape};
use crate::source::Result;

/// What a node does to its mesh's vertices.
pub struct Pose<'a> {
    /// Of the morph targets.
    pub weights: Option<&'a [f32]>,
    pub joints: Option<Vec<DAffine3>>,
}

impl<'a> Reader<'a> {
    /// Counts work that a small file can multiply, as by naming one accessor many times.
    pub fn spend(&mut self, items: usize, part: Part) -> Result<()> {
        self.work += items as u64;
        limits::ACCESSED_ITEMS.check(self.work).map_err(|limit| self.document.about(part, limit))
    }

    /// Counts the memory of a primitive's vertices and corners before it is taken.
    fn allocate(&self, vertices: usize, corners: usize, part: Part) -> Result<()> {
        let bytes = vertices.saturating_mul(80).saturating_add(corners.saturating_mul(12));
        self.loader.work.allocate(bytes).map_err(|limit| self.document.about(part, limit))
    }

    pub fn accessor(
        &mut self,
        index: Index<gltf_json::Accessor>,
        from: Part,
    ) -> Result<Accessor<'a>> {
        let own = self.document.item(&self.document.root.accessors, index, from)?;
        let replaced = own.sparse.as_ref().map_or(0, |sparse| sparse.count.0.min(own.count.0));
        self.spend(replaced.min(u32::MAX.into()) as usize, from)?;
        self.document.accessor(index, from)
    }

    fn attribute(
        &mut self,
        of: &Primitive,
        name: Semantic,
        part: Part,
    ) -> Result<Option<Accessor<'a>>> {
        of.attributes.get(&Valid(name)).map(|&index| self.accessor(index, part)).transpose()
    }

    pub fn mesh(
        &mut self,
        index: Index<gltf_json::Mesh>,
        pose: &Pose,
        from: Part,
    ) -> Result<Vec<NodeId>> {
        let document = self.document;
        let (mesh, part) =
            (document.item(&document.root.meshes, index, from)?, ("meshes", index.value()));
        let is_shared = pose.weights.is_none() && pose.joints.is_none();
        if let Some(known) = self.meshes.get(&index.value()).filter(|_| is_shared) {
            return Ok(known.clone());
        }
        let weights = pose.weights.or(mesh.weights.as_deref()).unwrap_or_default();
        let mut nodes = Vec::new();
        for primitive in &mesh.primitives {
            let fades = self.fades(primitive, part)?;
            let paint = self.paint(primitive.material, fades, part)?;
            for shape in
                self.primitive(primitive, &paint, (weights, pose.joints.as_deref()), part)?
            {
                let node = self.builder.shape(shape, paint.material, document.location(part));
                let node = node.map_err(|limit| document.about(part, limit))?;
                self.builder.nodes[node].name = mesh.name.clone().unwrap_or_default();
                nodes.push(node);
            }
        }
        if is_shared {
            self.meshes.insert(index.value(), nodes.clone());
        }
        Ok(nodes)
    }

    /// Whether some vertex colour has an alpha under 1.
    fn fades(&mut self, primitive: &Primitive, part: Part) -> Result<bool> {
        let colors = self.attribute(primitive, Semantic::Colors(0), part)?;
        let Some(colors) = colors.filter(|colors| colors.width == 4) else { return Ok(false) };
        self.spend(colors.count / 8, part)?;
        Ok((0..colors.count).any(|i| colors.number(i, 3) < 1.0))
    }

    /// The attributes of the vertices that are `used`, as far as `paint` needs them.
    fn attributes(
        &mut self,
        primitive: &Primitive,
        paint: &Paint,
        used: &[usize],
        part: Part,
    ) -> Result<Mesh> {
        let one_sided = self.builder.materials[paint.material].classic.hides_back;
        let mut mesh = Mesh { one_sided, ..Mesh::default() };
        let mut read = |name| -> Result<Vec<Vec4>> {
            let all = self.attribute(primitive, name, part)?;
            Ok(all.iter().flat_map(|all| used.iter().map(|&i| all.vec4(i).as_vec4())).collect())
        };
        mesh.normals = read(Semantic::Normals)?.iter().map(|normal| normal.xyz()).collect();
        if paint.uses_tangents && !mesh.normals.is_empty() {
            mesh.tangents = read(Semantic::Tangents)?;
        }
        for color in read(Semantic::Colors(0))? {
            let color =
                Vec4::select(color.is_nan_mask(), Vec4::ONE, color).clamp(Vec4::ZERO, Vec4::ONE);
            mesh.colors.push(color.truncate());
            mesh.opacities.extend(paint.uses_alpha.then_some(color.w));
        }
        for (chart, uvs) in
            [(Some(paint.chart), &mut mesh.uvs), (paint.second_chart, &mut mesh.second_uvs)]
        {
            let Some(chart) = chart else { continue };
            uvs.extend(read(Semantic::TexCoords(chart.set))?.iter().map(|uv| chart.place(uv.xy())));
        }
        Ok(mesh)
    }

    fn primitive(
        &mut self,
        primitive: &Primitive,
        paint: &Paint,
        (weights, joints): (&[f32], Option<&[DAffine3]>),
        part: Part,
    ) -> Result<Vec<(Shape, DAffine3)>> {
        let document = self.document;
        let mode =
            legal(primitive.mode).ok_or_else(|| document.about(part, "its mode is not 0 to 6"))?;
        let Some(positions) = self.attribute(primitive, Semantic::Positions, part)? else {
            self.warn(part, "a primitive with no positions is left out");
            return Ok(Vec::new());
        };
        let (used, corners) = self.corners(primitive, positions.count, part)?;
        let mut mesh = self.attributes(primitive, paint, &used, part)?;
        mesh.positions.extend(used.iter().map(|&i| positions.vec3(i)));
        self.morph(&mut mesh, primitive, (&used, weights), part)?;
        if let Some(joints) = joints {
            self.skin(&mut mesh, primitive, (&used, joints), part)?;
        }
        mesh.normals.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());

        let (count, at) = (corners.len(), |i: usize| corners[i]);
        let segment = |(a, b): (usize, usize)| {
            Shape::segment(mesh.positions[at(a) as usize], mesh.positions[at(b) as usize])
        };
        if matches!(mode, Mode::Lines | Mode::LineStrip | Mode::LineLoop) {
            limits::NODES.check(count / 2).map_err(|limit| document.about(part, limit))?;
        }
        mesh.triangles = match mode {
            Mode::Points => return Ok(Vec::from_iter(cloud(&mesh))),
            Mode::Lines => {
                return Ok((0..count / 2).map(|i| (2 * i, 2 * i + 1)).map(segment).collect());
            }
            Mode::LineStrip => return Ok((1..count).map(|i| (i - 1, i)).map(segment).collect()),
            Mode::LineLoop => {
                return Ok((0..count).map(|i| (i, (i + 1) % count)).map(segment).collect());
            }
            Mode::Triangles => corners.as_chunks().0.to_vec(),
            Mode::TriangleStrip => {
                (2..count).map(|i| [i - 2, i - 1 + i % 2, i - i % 2].map(at)).collect()
            }
            Mode::TriangleFan => (2..count).map(|i| [0, i - 1, i].map(at)).collect(),
        };
        self.triangles += mesh.triangles.len();
        limits::TRIANGLES.check(self.triangles).map_err(|limit| document.about(part, limit))?;
        let any = !mesh.triangles.is_empty();
        Ok(Vec::from_iter(any.then(|| (Shape::Mesh(Arc::new(mesh)), DAffine3::IDENTITY))))
    }

    /// The vertices that a primitive uses, and its corners as indices into that list. Primitives
    /// may share one long list of vertices.
    fn corners(
        &mut self,
        of: &Primitive,
        vertices: usize,
        part: Part,
    ) -> Result<(Vec<usize>, Vec<u32>)> {
        let Some(indices) = of.indices.map(|index| self.accessor(index, part)).transpose()? else {
            self.spend(vertices, part)?;
            self.allocate(vertices, vertices, part)?;
            return Ok(((0..vertices).collect(), (0..vertices as u32).collect()));
        };
        self.spend(indices.count, part)?;
        self.allocate(vertices.min(indices.count), indices.count, part)?;
        let (mut used, mut known) = (Vec::new(), HashMap::new());
        let corners = (0..indices.count).map(|i| {
            let vertex = indices.number(i, 0) as usize;
            if vertex >= vertices {
                let message = format!("it uses vertex {vertex}, but has only {vertices}");
                return Err(self.document.about(part, message));
            }
            Ok(*known.entry(vertex).or_insert_with(|| {
                used.push(vertex);
                used.len() as u32 - 1
            }))
        });
        let corners = corners.collect::<Result<_>>()?;
        Ok((used, corners))
    }

    fn morph(
        &mut self,
        mesh: &mut Mesh,
        primitive: &Primitive,
        (used, weights): (&[usize], &[f32]),
        part: Part,
    ) -> Result<()> {
        let targets = primitive.targets.iter().flatten().zip(weights);
        for (target, &weight) in targets.filter(|(_, weight)| **weight != 0.0) {
            self.spend(used.len(), part)?;
            if let Some(index) = target.positions {
                let (shifts, each) =
                    (self.accessor(index, part)?, mesh.positions.iter_mut().zip(used));
                each.for_each(|(position, &i)| *position += f64::from(weight) * shifts.vec3(i));
            }
            if let Some(index) = target.normals {
                let (shifts, each) =
                    (self.accessor(index, part)?, mesh.normals.iter_mut().zip(used));
                each.for_each(|(normal, &i)| *normal += weight * shifts.vec3(i).as_vec3());
            }
            if let Some(index) = target.tangents {
                let (shifts, each) =
                    (self.accessor(index, part)?, mesh.tangents.iter_mut().zip(used));
                each.for_each(|(tangent, &i)| {
                    *tangent += weight * shifts.vec3(i).as_vec3().extend(0.0)
                });
            }
        }
        Ok(())
    }

    /// Linear blend skinning, by up to eight joints a vertex.
    fn skin(
        &mut self,
        mesh: &mut Mesh,
        primitive: &Primitive,
        (used, joints): (&[usize], &[DAffine3]),
        part: Part,
    ) -> Result<()> {
        let mut sets = Vec::new();
        for set in 0..2 {
            let which = self.attribute(primitive, Semantic::Joints(set), part)?;
            sets.extend(which.zip(self.attribute(primitive, Semantic::Weights(set), part)?));
        }
        for (index, &vertex) in used.iter().enumerate() {
            let (mut matrix, mut shift, mut total) = (DMat3::ZERO, DVec3::ZERO, 0.0);
            for ((which, weights), slot) in
                sets.iter().flat_map(|set| [0, 1, 2, 3].map(|i| (set, i)))
            {
                if let Some(joint) = joints.get(which.number(vertex, slot) as usize) {
                    let weight = weights.number(vertex, slot);
                    (matrix, shift) =
                        (matrix + joint.matrix3 * weight, shift + joint.translation * weight);
                    total += weight;
                }
            }
            if total > 0.0 {
                mesh.positions[index] = (matrix * mesh.positions[index] + shift) / total;
                if let Some(normal) = mesh.normals.get_mut(index) {
                    *normal = (matrix * normal.as_dvec3()).as_vec3();
                }
                if let Some(tangent) = mesh.tangents.get_mut(index) {
                    *tangent = (matrix * tangent.xyz().as_dvec3()).as_vec3().extend(tangent.w);
                }
            }
        }
        Ok(())
    }
}

fn cloud(mesh: &Mesh) -> Option<(Shape, DAffine3)> {
    let kept = (0..mesh.positions.len()).filter(|&i| mesh.positions[i].is_finite());
    let bytes = |color: &Vec3| (255.0 * color).round().as_u8vec3().to_array();
    let colors = kept.clone().filter_map(|i| mesh.colors.get(i)).map(bytes).collect();
    kept.clone().next()?;
    let cloud = Cloud::new(kept.map(|i| mesh.positions[i]), colors);
    Some((Shape::Cloud(Arc::new(cloud)), DAffine3::IDENTITY))
}
