//! The graph of nodes, and walks over it. A node with several parents is instanced.

use glam::{DAffine3, DVec3};
use serde::{Deserialize, Serialize};

use super::{Bounds, Location, MaterialId, Scene, Shape};

/// An index into [`Scene::nodes`].
pub type NodeId = usize;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Node {
    /// May be empty.
    pub name: String,
    pub location: Location,
    /// From this node's space to its parent's.
    pub transform: DAffine3,
    pub content: Content,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Content {
    Shape(Shape, MaterialId),
    Group(Vec<NodeId>),
    /// A solid made from the children. A group among them is the union of its members, whose
    /// open shapes, such as rings and polygons, bound one volume together.
    Csg(Operation, Vec<NodeId>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Operation {
    Union,
    Intersection,
    /// The first child less all the others.
    Difference,
}

impl Node {
    pub fn children(&self) -> &[NodeId] {
        match &self.content {
            Content::Shape(..) => &[],
            Content::Group(children) | Content::Csg(_, children) => children,
        }
    }
}

impl Scene {
    /// For each node, the sum of `weigh` over the shapes below it, once for each instance.
    pub fn totals(&self, weigh: impl Fn(&Shape) -> u64) -> Vec<u64> {
        let mut totals: Vec<u64> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            totals.push(match &node.content {
                Content::Shape(shape, _) => weigh(shape),
                _ => node.children().iter().fold(0, |sum, &c| totals[c].saturating_add(sum)),
            });
        }
        totals
    }

    /// The number of shapes, once for each instance.
    pub fn shape_count(&self) -> u64 {
        self.totals(Shape::count)[self.root]
    }

    /// Calls `visit` for `node` and each instance below it, depth first, with the transform from
    /// the visited node's space to the world. A node's children are skipped if it returns false.
    pub fn walk(
        &self,
        node: NodeId,
        parent: &DAffine3,
        visit: &mut impl FnMut(NodeId, &Node, &DAffine3) -> bool,
    ) {
        let here = &self.nodes[node];
        let world = *parent * here.transform;
        if visit(node, here, &world) {
            for &child in here.children() {
                self.walk(child, &world, visit);
            }
        }
    }

    /// For each node, a box around it in its own space. Turned children make it loose.
    pub fn local_bounds(&self) -> Vec<Bounds> {
        let mut all: Vec<Bounds> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let children = node.children().iter().map(|&c| match &self.nodes[c] {
                Node { content: Content::Shape(shape, _), transform, .. }
                    if !matches!(shape, Shape::Mesh(_)) =>
                {
                    shape.bounds(transform)
                }
                child => all[c].transformed(&child.transform),
            });
            all.push(match &node.content {
                Content::Shape(shape, _) => shape.bounds(&DAffine3::IDENTITY),
                Content::Group(_) => combine(Operation::Union, children),
                Content::Csg(operation, _) => combine(*operation, children),
            });
        }
        all
    }

    /// The bounds, without any floors and walls that are so vast that all else is a speck on them.
    pub fn subject(&self) -> Bounds {
        let (size, local) = (self.bounds.diagonal(), self.local_bounds());
        let top = self.nodes[self.root].children().iter();
        let each = top.map(|&child| local[child].transformed(&self.nodes[child].transform));
        let rest = each.filter(|bounds| bounds.diagonal() < size / 4.0).reduce(Bounds::union);
        let is_speck = |rest: &Bounds| rest.diagonal() > 0.0 && rest.diagonal() < size / 200.0;
        rest.filter(is_speck).unwrap_or(self.bounds)
    }

    /// The tight box around `node` under `parent`, without endless planes.
    pub fn bounds_of(&self, node: NodeId, parent: &DAffine3) -> Bounds {
        self.bounds_and_extent(node, parent)[0]
    }

    /// [`Self::bounds`] and [`Self::extent`] for `node` under `parent`. Planes with nothing else
    /// get a small box on themselves. Instances that cannot widen a box are skipped.
    pub(super) fn bounds_and_extent(&self, node: NodeId, parent: &DAffine3) -> [Bounds; 2] {
        let mut search = BoundsSearch { scene: self, local: self.local_bounds(), work: 0 };
        let (mut extent, endless) = (Bounds::EMPTY, self.endless());
        search.widen(node, parent, &mut extent);
        if !endless[node] {
            return [extent; 2];
        }
        let (mut finite, mut planes) = (Bounds::EMPTY, Bounds::EMPTY);
        self.walk(node, parent, &mut |id, node, world| {
            if !endless[id] {
                return false;
            }
            if node.children().is_empty() {
                planes = planes.union(Bounds::around(world.translation, DVec3::ONE));
            }
            for &child in node.children().iter().filter(|&&child| !endless[child]) {
                search.widen(child, world, &mut finite);
            }
            search.work += BoundsSearch::NODE_WORK;
            search.work <= BoundsSearch::PATIENCE
        });
        [if finite.is_empty() { planes } else { finite }, extent]
    }

    /// For each node, whether a plane gives it no end.
    fn endless(&self) -> Vec<bool> {
        let mut all: Vec<bool> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let mut children = node.children().iter().map(|&child| all[child]);
            all.push(match &node.content {
                Content::Shape(shape, _) => matches!(shape, Shape::Plane { .. }),
                Content::Group(_) | Content::Csg(Operation::Union, _) => children.any(|is| is),
                Content::Csg(Operation::Intersection, _) => children.min() == Some(true),
                Content::Csg(Operation::Difference, _) => children.next() == Some(true),
            });
        }
        all
    }
}

fn combine(operation: Operation, mut operands: impl Iterator<Item = Bounds>) -> Bounds {
    match operation {
        Operation::Union => operands.reduce(Bounds::union),
        Operation::Intersection => operands.reduce(Bounds::intersection),
        Operation::Difference => operands.next(),
    }
    .unwrap_or(Bounds::EMPTY)
}

struct BoundsSearch<'a> {
    scene: &'a Scene,
    local: Vec<Bounds>,
    /// Nodes and vertices looked at so far.
    work: usize,
}

impl BoundsSearch<'_> {
    /// About half a second. Past it, loose boxes stand for the instances that are left.
    const PATIENCE: usize = 400_000_000;
    /// A node costs as much as this many vertices.
    const NODE_WORK: usize = 25;

    fn widen(&mut self, node: NodeId, parent: &DAffine3, bounds: &mut Bounds) {
        self.scene.walk(node, parent, &mut |id, node, world| {
            self.work += Self::NODE_WORK;
            let loose = self.local[id].transformed(world);
            if loose.is_empty() || bounds.contains(loose) {
                return false;
            }
            let found = match &node.content {
                _ if self.work > Self::PATIENCE => loose,
                Content::Group(_) => return true,
                Content::Shape(shape, _) => {
                    if let Shape::Mesh(mesh) = shape {
                        self.work += 2 * mesh.positions.len();
                    }
                    shape.bounds(world)
                }
                Content::Csg(operation, operands) => {
                    let each = operands.iter().map(|&operand| {
                        let mut own = Bounds::EMPTY;
                        self.widen(operand, world, &mut own);
                        own
                    });
                    combine(*operation, each)
                }
            };
            *bounds = bounds.union(found);
            false
        });
    }
}
