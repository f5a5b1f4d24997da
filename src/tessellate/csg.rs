//! Constructive solid geometry on meshes.
//!
//! Every operand is grown by a hair, each by a different one, so that no two faces lie in one
//! plane. Solids that touch then fuse, and a cutter, which grows more than what it cuts, leaves no
//! skin over a flush hole.

use std::f64::consts::TAU;
use std::panic::{AssertUnwindSafe, catch_unwind};

use boolmesh::prelude::{Manifold, OpType, compute_boolean};
use glam::{DAffine3, DVec3};

use super::shapes::{facets, turned_shape};
use super::shell::{Corner, Face, Shell};
use crate::limits;
use crate::scene::{Bounds, Content, Material, MaterialId, Mesh, NodeId, Operation, Scene, Shape};

/// Circles get fewer segments until the operands have no more triangles than this, and no more
/// segments than that: a face's holes cost the square of their corners.
const COMFORTABLE_FACETS: u64 = 120_000;
const COMFORTABLE_SEGMENTS: u64 = 5_000;
/// So many large, closed operands keep all their segments nevertheless.
const PRINCIPALS: u32 = 4;
const FEWEST_SEGMENTS: u32 = 8;
/// The least growth, as a share of the operands' extent.
const HAIR: f64 = 1e-9;

/// The surface of a CSG node in the node's own space, a mesh for each material that shows.
///
/// An operand that cannot be made to bound a volume is shown uncut and cuts nothing. So are all
/// the operands of a solid with more facets than [`limits::TESSELLATION`].
pub fn solid(scene: &Scene, node: NodeId, wanted: u32) -> Vec<(Mesh, MaterialId)> {
    let mut segments = wanted;
    let mut survey = Survey::of(scene, node, segments);
    while segments > FEWEST_SEGMENTS && survey.is_heavy(segments) {
        segments = (segments * 3 / 16 * 4).max(FEWEST_SEGMENTS);
        survey = Survey::of(scene, node, segments);
    }
    let mut carver = Carver {
        scene,
        segments,
        wanted,
        principals: 0,
        extent: survey.bounds.diagonal(),
        cuts: limits::TESSELLATION.check(survey.facets).is_ok(),
        operands: 0,
        facets: 0,
    };
    let Solid { mut closed, loose } = carver.solid(node, &DAffine3::IDENTITY, 0);
    closed.weld();
    closed.append(loose);
    let mut meshes = closed.meshes();
    meshes.retain(|(_, id)| !scene.look.materials.get(*id).is_some_and(Material::is_invisible));
    meshes
}

/// The size of the job.
struct Survey {
    facets: u64,
    /// The operands that have circles.
    curved: u64,
    bounds: Bounds,
}

impl Survey {
    fn of(scene: &Scene, node: NodeId, segments: u32) -> Self {
        let mut survey = Self { facets: 0, curved: 0, bounds: Bounds::EMPTY };
        for &child in scene.nodes[node].children() {
            scene.walk(child, &DAffine3::IDENTITY, &mut |_, node, place| {
                let going = limits::TESSELLATION.check(survey.facets).is_ok();
                if let (true, Content::Shape(shape, _)) = (going, &node.content) {
                    let (shape, place) = shape.drawn(place, scene.line_radius);
                    survey.facets += facets(&shape, segments).max(1);
                    survey.curved += u64::from(!matches!(shape, Shape::Cube | Shape::Mesh(_)));
                    survey.bounds = survey.bounds.union(shape.bounds(&place));
                }
                going
            });
        }
        survey
    }

    fn is_heavy(&self, segments: u32) -> bool {
        let segments = self.curved * u64::from(segments);
        segments > COMFORTABLE_SEGMENTS || (segments > 0 && self.facets > COMFORTABLE_FACETS)
    }
}

#[derive(Default)]
struct Solid {
    closed: Shell,
    /// Surfaces that take no part in the cutting.
    loose: Shell,
}

struct Carver<'a> {
    scene: &'a Scene,
    segments: u32,
    /// The segments of the principal operands, and how many of those there have been.
    wanted: u32,
    principals: u32,
    extent: f64,
    cuts: bool,
    /// How many have been grown so far.
    operands: u32,
    /// How many have been made so far.
    facets: u64,
}

impl Carver<'_> {
    /// `place` takes the node's own space to the result's. `depth` counts the cutters that the
    /// node is part of.
    fn solid(&mut self, node: NodeId, place: &DAffine3, depth: i32) -> Solid {
        let scene = self.scene;
        let Content::Csg(operation, operands) = &scene.nodes[node].content else {
            return union(self.members(scene.nodes[node].children(), place, depth));
        };
        let each = operands.iter().map(|&operand| union(self.members(&[operand], place, depth)));
        match operation {
            Operation::Union => union(each.collect()),
            Operation::Intersection => {
                each.reduce(|a, b| combine(a, b, Operation::Intersection)).unwrap_or_default()
            }
            Operation::Difference => self.difference(operands, *place, depth),
        }
    }

    /// `(a - b) - c` is done as `a - (b + c)`, so that a drilled plate is cut only once.
    fn difference(&mut self, operands: &[NodeId], mut place: DAffine3, depth: i32) -> Solid {
        let (scene, mut operands, mut cutters) = (self.scene, operands, Vec::new());
        while let Some((&first, rest)) = operands.split_first() {
            for &cutter in rest {
                cutters.extend(self.members(&[cutter], &place, depth + 1));
            }
            let Content::Csg(Operation::Difference, inner) = &scene.nodes[first].content else {
                let body = union(self.members(&[first], &place, depth));
                return combine(body, union(cutters), Operation::Difference);
            };
            place *= scene.nodes[first].transform;
            operands = inner;
        }
        Solid::default()
    }

    /// The solids whose union the nodes are. Their open shapes are sewn together.
    fn members(&mut self, nodes: &[NodeId], parent: &DAffine3, depth: i32) -> Vec<Solid> {
        let (scene, mut solids, mut open) = (self.scene, Vec::new(), Shell::default());
        for &node in nodes {
            scene.walk(node, parent, &mut |id, node, place| {
                match &node.content {
                    _ if limits::TRIANGLES.check(self.facets).is_err() => {}
                    Content::Group(_) => return true,
                    Content::Csg(..) => solids.push(self.solid(id, place, depth)),
                    Content::Shape(shape, material) => match self.shell(shape, place, *material) {
                        loose if !self.cuts => solids.push(Solid { loose, ..Solid::default() }),
                        shell if shell.is_closed() => solids.push(self.operand(shell, depth)),
                        shell => open.append(shell),
                    },
                }
                false
            });
        }
        open.weld();
        solids.extend(open.pieces().into_iter().map(|piece| self.operand(piece, depth)));
        solids
    }

    fn shell(&mut self, shape: &Shape, place: &DAffine3, material: MaterialId) -> Shell {
        let (shape, place) = shape.drawn(place, self.scene.line_radius);
        let principal = matches!(shape, Shape::Sphere | Shape::Cone { capped: true, .. })
            && place.matrix3.x_axis.length() > 0.15 * self.extent
            && self.principals < PRINCIPALS;
        self.principals += u32::from(principal);
        let segments = if principal { self.wanted } else { self.segments };
        self.facets += facets(&shape, segments).max(1);
        let mesh = turned_shape(&shape, segments, first_vertex(&place));
        let mut shell = Shell::new(&mesh, &place, material);
        if !shell.positions.iter().all(|p| p.is_finite()) {
            return Shell::default();
        }
        shell.weld();
        shell
    }

    fn operand(&mut self, surface: Shell, depth: i32) -> Solid {
        let mut closed = surface.clone();
        closed.cap();
        let flat = closed.volume().abs() <= 1e-12 * closed.bounds().diagonal().powi(3);
        if flat || !closed.is_closed() {
            return Solid { loose: surface, ..Solid::default() };
        }
        self.operands += 1;
        let own = 1.0 + (f64::from(self.operands) * 0.618_033_988_75).fract();
        closed.face_outwards();
        closed.grow(HAIR * self.extent * own * 12_f64.powi(depth.min(3)));
        Solid { closed, ..Solid::default() }
    }
}

/// The u at which a circle under `place` reaches farthest along a fixed axis. Circles that start
/// there share their vertices wherever they coincide, however their shapes are turned.
fn first_vertex(place: &DAffine3) -> f64 {
    let (x, z) = (place.matrix3.x_axis, place.matrix3.z_axis);
    let axis = if x.cross(z).normalize_or_zero().x.abs() < 0.83 { DVec3::X } else { DVec3::Z };
    (-z.dot(axis)).atan2(x.dot(axis)) / TAU
}

/// Joins neighbours first: halves that lie apart need no cutting.
fn union(solids: Vec<Solid>) -> Solid {
    fn join(solids: &mut [(DVec3, Solid)]) -> Solid {
        if solids.len() < 2 {
            return solids.first_mut().map(|(_, solid)| std::mem::take(solid)).unwrap_or_default();
        }
        let spread = Bounds::of(solids.iter().map(|(center, _)| *center));
        let axis = (spread.max - spread.min).max_position();
        solids.sort_by(|a, b| a.0[axis].total_cmp(&b.0[axis]));
        // The widest gap in the middle half, so that a row of a grid stays together.
        let gap = |i: &usize| solids[*i].0[axis] - solids[*i - 1].0[axis];
        let middle = solids.len().div_ceil(4)..=solids.len() * 3 / 4;
        let split = middle.max_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(1);
        let (low, high) = solids.split_at_mut(split);
        combine(join(low), join(high), Operation::Union)
    }
    join(&mut solids.into_iter().map(|s| (s.closed.bounds().center(), s)).collect::<Vec<_>>())
}

fn combine(mut a: Solid, b: Solid, operation: Operation) -> Solid {
    limits::checkpoint();
    if operation != Operation::Difference {
        a.loose.append(b.loose);
    }
    let apart = a.closed.bounds().intersection(b.closed.bounds()).is_empty();
    let cut = if apart { None } else { boolean(&a.closed, &b.closed, operation) };
    match (cut, operation) {
        (Some(cut), _) => a.closed = cut,
        (None, Operation::Union) if apart => a.closed.append(b.closed),
        (None, Operation::Union) => a.loose.append(b.closed),
        (None, Operation::Intersection) if apart => a.closed = Shell::default(),
        (None, _) => {}
    }
    a
}

/// `None` if the library fails, which a surface that passes through itself can make it do.
fn boolean(a: &Shell, b: &Shell, operation: Operation) -> Option<Shell> {
    let operation = match operation {
        Operation::Union => OpType::Add,
        Operation::Intersection => OpType::Intersect,
        Operation::Difference => OpType::Subtract,
    };
    let compute = || Some(compute_boolean(&manifold(a)?, &manifold(b)?, operation));
    match catch_unwind(AssertUnwindSafe(compute)).ok()?? {
        Ok(result) => Some(shell(&result)),
        // The library has no empty mesh, and reports one as an error.
        Err(message) => message.starts_with("empty").then(Shell::default),
    }
}

fn manifold(shell: &Shell) -> Option<Manifold<Corner>> {
    let vertices: Vec<_> = shell.faces.iter().flat_map(|face| face.vertices).collect();
    let corners: Vec<_> = shell.faces.iter().flat_map(|face| face.corners).collect();
    Manifold::new_with_values(bytemuck::cast_slice(&shell.positions), &vertices, &corners).ok()
}

fn shell(manifold: &Manifold<Corner>) -> Shell {
    let faces = manifold.hs.as_chunks::<3>().0.iter().zip(manifold.vals.as_chunks().0);
    let faces =
        faces.map(|(edges, &corners)| Face { vertices: edges.each_ref().map(|e| e.tail), corners });
    let positions = manifold.ps.iter().map(|p| DVec3::from(p.to_array()));
    Shell { positions: positions.collect(), faces: faces.collect() }
}
