//! Walks the scene graph into primitives, and lays trees over them.

use std::collections::{HashMap, HashSet};

use bytemuck::Zeroable;
use glam::{DAffine3, DMat3, DVec3};

use super::csg::Routine;
use super::plan::{self, Key};
use super::record::{self, BLENDED, COLORED, EXTENDED, Kind, NONE, QuadricRow, Record};
use super::{Aabb, Accel, Provenance, WideTree};
use crate::layout::{Shared, rows_of};
use crate::limits::Exceeded;
use crate::scene::{
    Bounds, Cloud, Content, MaterialId, Mesh, NodeId, Scene, Shape, Texture, octree,
};

/// Rays meet a plane this many times as far out as it is drawn elsewhere, which is at the horizon
/// for any direction that `f32` can tell from it.
const PLANE_REACH: f64 = 1e4;
/// But no farther than this, so that the areas of boxes can be summed.
const FARTHEST: f64 = 1e15;

/// What goes into one tree.
#[derive(Default)]
pub struct Primitives {
    pub records: Vec<Record>,
    pub boxes: Vec<Aabb>,
    pub provenance: Vec<Provenance>,
}

pub struct Flattener<'a> {
    pub scene: &'a Scene,
    pub accel: Accel,
    /// The shapes below each node.
    pub counts: Vec<u64>,
    /// What is shared. It is empty while a shared tree is being built.
    pub shared: HashSet<Key>,
    /// Each shared tree's index into [`Accel::shared`], and its box.
    built: HashMap<Key, (u32, Bounds)>,
    /// For each shared operand, its steps.
    pub routines: HashMap<Key, Option<Routine>>,
    /// In the units of the tree that is being built.
    line_radius: f64,
}

pub fn build(scene: &Scene, origin: DVec3, small: u64) -> Result<Accel, Exceeded> {
    let mut flattener = Flattener {
        scene,
        accel: Accel::default(),
        counts: super::shape_counts(scene),
        shared: plan::shared(scene, small)?,
        built: HashMap::new(),
        routines: HashMap::new(),
        line_radius: scene.line_radius,
    };
    flattener.accel.reserve(1);
    let mut top = Primitives::default();
    let place = DAffine3::from_translation(-origin) * scene.nodes[scene.root].transform;
    flattener.gather(scene.root, &place, 0, &mut top);
    let mut accel = flattener.accel;
    let first = accel.records.len();
    accel.depth += accel.lay_top_tree(top) + 1;
    accel.top = first..accel.records.len();
    Ok(accel)
}

impl Flattener<'_> {
    /// Adds the content of `node`, whose own transform is already part of `place`.
    fn gather(&mut self, node: NodeId, place: &DAffine3, ordinal: u64, out: &mut Primitives) {
        let scene = self.scene;
        if self.shared.contains(&Key::of(scene, node)) {
            return self.instance(node, place, ordinal, out);
        }
        match &scene.nodes[node].content {
            Content::Shape(..) => self.shape(node, place, ordinal, out),
            Content::Csg(..) => self.solid(node, place, ordinal, out),
            Content::Group(_) => {
                for (child, place, ordinal) in self.members(node, place, ordinal) {
                    self.gather(child, &place, ordinal, out);
                }
            }
        }
    }

    /// The children that hold any shape, each with its place and ordinal.
    pub fn members(
        &self,
        node: NodeId,
        place: &DAffine3,
        mut ordinal: u64,
    ) -> Vec<(NodeId, DAffine3, u64)> {
        let children = self.scene.nodes[node].children().iter();
        let member = |&child: &NodeId| {
            let first = ordinal;
            ordinal += self.counts[child];
            (child, *place * self.scene.nodes[child].transform, first)
        };
        children.filter(|&&child| self.counts[child] > 0).map(member).collect()
    }

    fn instance(&mut self, node: NodeId, place: &DAffine3, ordinal: u64, out: &mut Primitives) {
        let Some(mut record) = Record::placed(Kind::Instance, place, NONE) else { return };
        let key = Key::of(self.scene, node);
        if !self.built.contains_key(&key) {
            let tree = self.shared_tree(node, place.matrix3.determinant().abs().cbrt());
            self.built.insert(key, tree);
        }
        let (index, bounds) = self.built[&key];
        record.parameter = self.accel.shared[index as usize].start as u32;
        if let Content::Shape(_, material) = self.scene.nodes[node].content {
            (record.material, record.node) = (material as u32, node as u32);
        }
        self.add(record, bounds.transformed(place).into(), Provenance { ordinal, index }, out);
    }

    /// `scale` is that of the first instance, which sets the thickness of lines in them all.
    fn shared_tree(&mut self, node: NodeId, scale: f64) -> (u32, Bounds) {
        let shared = std::mem::take(&mut self.shared);
        self.line_radius = self.scene.line_radius / scale;
        let mut primitives = Primitives::default();
        self.gather(node, &DAffine3::IDENTITY, 0, &mut primitives);
        (self.shared, self.line_radius) = (shared, self.scene.line_radius);

        let corners = primitives.boxes.iter().flat_map(|b| [b.min.as_dvec3(), b.max.as_dvec3()]);
        let bounds = Bounds::of(corners);
        let root = self.accel.reserve(1);
        self.accel.depth = self.accel.lay_tree(root, primitives).max(self.accel.depth);
        self.accel.shared.push(root..self.accel.records.len());
        (self.accel.shared.len() as u32 - 1, bounds)
    }

    /// Adds a shape node.
    pub fn shape(&mut self, node: NodeId, place: &DAffine3, ordinal: u64, out: &mut Primitives) {
        let Content::Shape(shape, material) = &self.scene.nodes[node].content else { return };
        let first = out.records.len();
        match shape {
            Shape::Mesh(mesh) => {
                let anchor = self.anchor(*material, place);
                self.mesh(mesh, (place, anchor), ordinal, out);
            }
            Shape::Cloud(cloud) => self.cloud(cloud, place, ordinal, out),
            _ => {
                if let Some((record, bounds)) = self.analytic(shape, place) {
                    self.add(record, bounds.into(), Provenance { ordinal, index: 0 }, out);
                }
            }
        }
        for record in &mut out.records[first..] {
            (record.material, record.node) = (*material as u32, node as u32);
        }
    }

    fn analytic(&mut self, shape: &Shape, place: &DAffine3) -> Option<(Record, Bounds)> {
        match shape {
            Shape::Plane { .. } => {
                let reach = PLANE_REACH.min(FARTHEST / shape.bounds(place).diagonal()).max(1.0);
                let record = Record::placed(Kind::Plane, place, (reach as f32).to_bits())?;
                Some((record, shape.bounds(&(*place * DAffine3::from_scale(DVec3::splat(reach))))))
            }
            Shape::Quadric(clipped) => {
                let record = Record::placed(Kind::Quadric, place, self.accel.details.len() as u32)?;
                self.accel.details.extend(QuadricRow::from(&**clipped).texels());
                Some((record, shape.bounds(place)))
            }
            _ => {
                let (shape, place) = shape.drawn(place, self.line_radius);
                Some((Record::analytic(&shape, &place)?, shape.bounds(&place)))
            }
        }
    }

    /// Stores the transform into a mesh's space, if its texture lies in that, and says where.
    fn anchor(&mut self, material: MaterialId, place: &DAffine3) -> Option<u32> {
        let is_anchored = |own: &_| matches!(own, Texture::Procedural(own) if own.anchor.is_some());
        self.scene.look.materials.get(material)?.textures.iter().any(is_anchored).then(|| {
            let rows = rows_of(place.inverse()).map(|row| row.to_array().map(f32::to_bits));
            self.accel.details.extend(rows);
            self.accel.details.len() as u32 - 3
        })
    }

    fn cloud(&mut self, cloud: &Cloud, place: &DAffine3, ordinal: u64, out: &mut Primitives) {
        if cloud.has_colors() {
            *self.accel.attributes.get_or_insert(0) |= COLORED;
        }
        for index in octree::thinned(cloud, plan::MOST_POINTS) {
            let center = place.transform_point3(cloud.position(index as usize));
            let (ball, place) = Shape::sphere(center, self.line_radius);
            let Some(mut record) = Record::analytic(&ball, &place) else { continue };
            if let Some(color) = cloud.color(index as usize) {
                (record.parameter, record.tag) =
                    (record::packed_color(color), record.tag | COLORED);
            }
            self.add(record, ball.bounds(&place).into(), Provenance { ordinal, index }, out);
        }
    }

    /// Triangles that share an edge become one quad.
    fn mesh(
        &mut self,
        mesh: &Mesh,
        (place, anchor): (&DAffine3, Option<u32>),
        ordinal: u64,
        out: &mut Primitives,
    ) {
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = place.matrix3;
        let mirrored = place.matrix3.determinant() < 0.0;
        let normal_matrix = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        let flags = match (mesh.materials.is_empty(), mesh.colors.is_empty()) {
            (false, _) => BLENDED,
            (_, false) => COLORED,
            _ => 0,
        };
        let anchor = anchor.filter(|_| flags == 0);
        let flags = flags | if record::has_extras(mesh) { EXTENDED } else { 0 };
        let detailed =
            flags != 0 || anchor.is_some() || !mesh.normals.is_empty() || !mesh.uvs.is_empty();
        if detailed {
            *self.accel.attributes.get_or_insert(0) |= flags;
        }
        let same = |a: u32, b: u32| {
            a == b || (!detailed && mesh.positions[a as usize] == mesh.positions[b as usize])
        };
        let triangle = |index: usize| {
            mesh.triangles.get(index).map(|&[a, b, c]| if mirrored { [a, c, b] } else { [a, b, c] })
        };
        let mut index = 0;
        while let Some([a, b, c]) = triangle(index) {
            let joined = triangle(index + 1).and_then(|next| join([a, b, c], next, same));
            let vertices = joined.unwrap_or([a, b, c, c]).map(|vertex| vertex as usize);
            let corners = vertices.map(|v| place.transform_point3(mesh.positions[v]).as_vec3());
            let mut record = Record::quad(corners, NONE);
            if detailed {
                record.parameter = self.accel.details.len() as u32;
                record.tag |= flags;
                let attributes =
                    vertices.map(|v| record::attributes(mesh, v, &normal_matrix, anchor));
                self.accel.details.extend(attributes.iter().flat_map(Shared::texels));
                if flags & EXTENDED != 0 {
                    let extras = vertices.map(|v| record::extras(mesh, v, &place.matrix3));
                    self.accel.details.extend(extras.iter().flat_map(Shared::texels));
                }
            }
            if corners.iter().all(|corner| corner.is_finite()) {
                let provenance = Provenance { ordinal, index: index as u32 };
                let bounds = corners.into_iter().map(Aabb::point).fold(Aabb::EMPTY, Aabb::union);
                self.add(record, bounds, provenance, out);
            }
            index += 1 + usize::from(joined.is_some());
        }
    }

    /// Leaves out a primitive whose box is empty, or too large for its area to be an `f32`.
    pub fn add(
        &mut self,
        record: Record,
        bounds: Aabb,
        provenance: Provenance,
        out: &mut Primitives,
    ) {
        if !bounds.is_empty() && bounds.reach().max_element() < 1e18 {
            if out.records.last().is_none_or(|last| last.kind() != record.kind()) {
                self.accel.kinds.insert(record.kind());
            }
            out.records.push(record);
            out.boxes.push(bounds);
            out.provenance.push(provenance);
        }
    }
}

/// The quad (a, b, c, d) whose triangles (a, b, c) and (a, c, d) are these two, if they share an edge.
fn join(first: [u32; 3], second: [u32; 3], same: impl Fn(u32, u32) -> bool) -> Option<[u32; 4]> {
    let turns = |[a, b, c]: [u32; 3]| [[a, b, c], [b, c, a], [c, a, b]];
    turns(first).into_iter().find_map(|[a, b, c]| {
        let [_, _, d] = turns(second).into_iter().find(|&[p, q, _]| same(a, p) && same(c, q))?;
        Some([a, b, c, d])
    })
}

impl Accel {
    /// Makes room for records, and returns the first one's index.
    pub(super) fn reserve(&mut self, count: usize) -> usize {
        let first = self.records.len();
        self.records.resize(first + count, Record::zeroed());
        self.provenance.resize(first + count, Provenance::default());
        first
    }

    /// Writes a tree whose root is the reserved record `root`, and returns its depth.
    pub(super) fn lay_tree(&mut self, root: usize, primitives: Primitives) -> usize {
        if primitives.boxes.is_empty() {
            self.records[root] = Record::new(Kind::Node, Default::default(), 0);
            return 0;
        }
        let tree = WideTree::new(&primitives.boxes);
        drop(primitives.boxes);
        self.root_boxes.insert(root, tree.root().bounds);
        let mut deepest = 0;
        let mut waiting = vec![(root, tree.root(), 0)];
        while let Some((at, child, depth)) = waiting.pop() {
            deepest = deepest.max(depth);
            if let Some(item) = child.item {
                (self.records[at], self.provenance[at]) =
                    (primitives.records[item], primitives.provenance[item]);
            } else {
                let children = tree.children(child);
                let first = self.reserve(children.len());
                let boxes: Vec<Aabb> = children.iter().map(|child| child.bounds).collect();
                self.records[at] = Record::node(&boxes, first as u32);
                waiting.extend((first..).zip(children).map(|(at, child)| (at, child, depth + 1)));
            }
        }
        deepest
    }
}
