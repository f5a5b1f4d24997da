//! Walks the graph for one view: what is in sight, how finely it is drawn, and in which order.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use glam::{DAffine3, DMat3, DVec3, DVec4, Vec4};

use super::graph::{Body, Child, Graph, Impostor, Part, SPHERE_FILL};
use super::models::{Faces, Model, Prototype, Quadric};
use super::view::View;
use crate::layout::shared_struct;
use crate::scene::{Scene, Shape};
use crate::tessellate;

/// The facets round a circle at each level of detail.
const SEGMENTS: [u32; 13] = [4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256];
/// How far a facet may lie from its surface, in grains.
const SAG: f64 = 0.3;
/// Parts with a smaller radius are left out, in grains.
const SPECK: f64 = 0.1;
/// Facets whose edges are shown are about this wide, in pixels, and no more than so many.
const WIRE_FACET: f64 = 14.0;
const WIRE_SEGMENTS: f64 = 32.0;
/// What an instance and a look at a part cost, in triangles.
const INSTANCE_COST: u64 = 16;
const VISIT_COST: u64 = 1;
/// What a point of a cloud costs: its triangle is large beside a mesh's.
const SPLAT_COST: u64 = 2;

shared_struct! {
    pub struct Instance {
        /// The rows of the transform to the GPU scene's space.
        x: Vec4,
        y: Vec4,
        z: Vec4,
        /// The material, the node, and a quadric's kind.
        ids: [u32; 3],
        /// The radius of a cone's top, of a ring's hole, or of a cloud's points.
        taper: f32,
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Surfaces,
    /// With few enough facets for their edges to be told apart.
    Edges,
    /// Without what is transparent, or has a shorter diagonal than this.
    Shadows {
        smallest: f64,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    pub view: View,
    pub purpose: Purpose,
    /// Whether each material is transparent. May be empty if none is.
    pub transparent: Vec<bool>,
    /// Some material has holes, through which a mesh's inside may show.
    pub cutouts: bool,
    /// In triangles, over and above one copy of each of the scene's meshes.
    pub budget: u64,
}

pub struct Batch {
    pub model: Model,
    pub transparent: bool,
    pub instances: Range<u32>,
    /// About how many pixels they cover.
    pub coverage: f64,
}

/// Opaque batches, each from near to far, and then transparent ones from far to near.
pub struct List {
    pub batches: Vec<Batch>,
    pub instances: Vec<Instance>,
    /// The size of the detail that was given up, in pixels: 1 unless the budget was tight.
    pub grain: f64,
}

impl List {
    /// `origin` is the GPU scene's.
    pub fn new(scene: &Scene, graph: &Graph, origin: DVec3, request: &Request) -> Self {
        let stored: usize = graph.meshes.iter().map(|mesh| mesh.level(0).triangles.len()).sum();
        let mut culling = Culling {
            scene,
            graph,
            origin,
            request,
            planes: request.view.planes(),
            pixels: request.view.pixels(),
            transparent_meshes: graph.meshes.iter().map(|m| request.passes(&m.materials)).collect(),
            grain: 1.0,
            allowance: request.budget + stored as u64 + INSTANCE_COST * graph.meshes.len() as u64,
            spent: 0,
            found: Vec::new(),
        };
        // Only parts that surround the eye still cost anything at the last grain.
        while culling.visit(&graph.root, &DAffine3::IDENTITY).is_none() && culling.grain < 1e4 {
            culling.grain *= if culling.grain < 8.0 { 1.4 } else { 2.0 };
            culling.spent = 0;
            culling.found.clear();
        }
        Self::sorted(culling.found, culling.grain)
    }

    fn sorted(mut found: Vec<Found>, grain: f64) -> Self {
        let rank = |f: &Found| (f.transparent, (!f.transparent).then_some(f.model));
        found.sort_by(|a, b| rank(a).cmp(&rank(b)).then(a.order.total_cmp(&b.order)));
        let (mut batches, mut first) = (Vec::new(), 0);
        for run in found.chunk_by(|a, b| (a.model, a.transparent) == (b.model, b.transparent)) {
            let (Found { model, transparent, .. }, end) = (run[0], first + run.len() as u32);
            let coverage = run.iter().map(|found| f64::from(found.coverage)).sum();
            batches.push(Batch { model, transparent, instances: first..end, coverage });
            first = end;
        }
        Self { batches, instances: found.iter().map(|f| f.instance).collect(), grain }
    }
}

impl Request {
    fn is_for_shadows(&self) -> bool {
        matches!(self.purpose, Purpose::Shadows { .. })
    }

    /// Whether something made of these materials counts as transparent.
    fn passes(&self, materials: &[usize]) -> bool {
        let mut each = materials.iter().map(|&id| self.transparent.get(id) == Some(&true));
        if self.is_for_shadows() { each.all(|is| is) } else { each.any(|is| is) }
    }
}

#[derive(Clone, Copy)]
struct Found {
    model: Model,
    transparent: bool,
    order: f32,
    coverage: f32,
    instance: Instance,
}

/// How a part's box lies in the view.
#[derive(Clone, Copy)]
struct Sight {
    /// From the cube of -1..1 to the box in the world.
    cube: DAffine3,
    /// The distances ahead at which it begins and ends.
    depths: [f64; 2],
    /// Grains to a unit of length where it is nearest.
    scale: f64,
}

struct Culling<'a> {
    scene: &'a Scene,
    graph: &'a Graph,
    origin: DVec3,
    request: &'a Request,
    planes: [DVec4; 6],
    pixels: f64,
    transparent_meshes: Vec<bool>,
    /// In pixels.
    grain: f64,
    allowance: u64,
    spent: u64,
    found: Vec<Found>,
}

impl Culling<'_> {
    /// `None` once the budget is spent.
    fn visit(&mut self, child: &Child, parent: &DAffine3) -> Option<()> {
        let (part, world) = (&self.graph.parts[child.part], *parent * child.place);
        self.spent += VISIT_COST;
        if let Some(sight) = self.sight(part, &world) {
            let reach = lengths(&sight.cube.matrix3).length();
            let radius = sight.scale * reach;
            match &part.body {
                _ if radius < SPECK => {}
                _ if let Purpose::Shadows { smallest } = self.request.purpose
                    && 2.0 * reach < smallest => {}
                Body::Shape(shape) => {
                    let (shape, world) = shape.drawn(&world, self.scene.line_radius);
                    self.add_shape(&shape, &world, part.impostor, sight);
                }
                Body::Splats(index) => self.add_splats(*index, &world, part.impostor, sight),
                _ if radius < 1.0 => self.add_blob(part.impostor, sight),
                Body::Mesh(index) => self.add_mesh(*index, &world, part.impostor, sight),
                Body::Group(children) => children.iter().try_for_each(|c| self.visit(c, &world))?,
            }
        }
        (self.spent <= self.allowance).then_some(())
    }

    /// `None` for a part that is out of sight.
    fn sight(&self, part: &Part, world: &DAffine3) -> Option<Sight> {
        let (view, mut cube) = (&self.request.view, *world);
        let mut reach = (part.bounds.max - part.bounds.min) / 2.0;
        if part.impostor.thin {
            if cube.matrix3.determinant() == 0.0 {
                let bounds = part.bounds.transformed(world);
                (cube.matrix3, reach) = (DMat3::IDENTITY, (bounds.max - bounds.min) / 2.0);
            }
            reach += self.scene.line_radius * lengths(&cube.matrix3.inverse().transpose());
        }
        cube.translation = world.transform_point3(part.bounds.center());
        cube.matrix3 = cube.matrix3.mul_diagonal_scale(reach);

        let offset = cube.translation - view.eye;
        let extent = |along: DVec3| cube.matrix3.transpose_mul_vec3(along).abs().element_sum();
        let reaches = |plane: &DVec4| plane.dot(offset.extend(1.0)) >= -extent(plane.truncate());
        (!part.bounds.is_empty() && self.planes.iter().all(reaches)).then(|| {
            let (middle, half) = (offset.dot(view.axes.z_axis), extent(view.axes.z_axis));
            let distance = if view.perspective { (middle - half).max(view.range[0]) } else { 1.0 };
            let scale = self.pixels / (self.grain * distance);
            Sight { cube, depths: [middle - half, middle + half], scale }
        })
    }

    /// Stands in for a part with a ball or a box of about as much surface.
    fn add_blob(&mut self, impostor: Impostor, sight: Sight) {
        let (shape, full) =
            if impostor.round { (Shape::Sphere, SPHERE_FILL) } else { (Shape::Cube, 1.0) };
        // Neighbours' boxes overlap, so a dense part fills its box, lest a tiling show gaps.
        let share = if impostor.thin { 1.0 } else { impostor.fill * (1.0 + impostor.fill) / full };
        let shrink = DAffine3::from_scale(DVec3::splat(share.min(1.0).sqrt()));
        self.add_shape(&shape, &(sight.cube * shrink), impostor, sight);
    }

    fn add_shape(&mut self, shape: &Shape, world: &DAffine3, impostor: Impostor, sight: Sight) {
        let Some((quadric, taper)) = Quadric::of(shape) else { return };
        let radii = lengths(&world.matrix3) * sight.scale;
        let segments = match quadric {
            Quadric::Cube => 0,
            Quadric::Sphere => self.segments(radii.max_element()),
            _ => self.segments(radii.x.max(radii.z)),
        };
        let closed = matches!(quadric, Quadric::Sphere | Quadric::Cube | Quadric::Cone);
        let solid = closed && world.matrix3.determinant() != 0.0;
        let from_outside = solid && sight.depths[0] > self.request.view.range[0];
        let transparent = self.request.passes(&[impostor.material]);
        let faces = if from_outside && !transparent { Faces::Front } else { Faces::BackThenFront };
        let model =
            Model { prototype: Prototype::Quadric(quadric, std::cmp::Reverse(segments)), faces };
        self.spent += tessellate::facets(shape, segments);
        let instance = Instance {
            taper: taper as f32,
            ..self.instance(world, impostor, quadric.kind() as u32)
        };
        self.add(model, transparent, world, instance, sight);
    }

    /// For a circle whose radius is given in grains.
    fn segments(&self, radius: f64) -> u32 {
        let smooth = PI * (radius / (2.0 * SAG)).sqrt();
        let wanted = match self.request.purpose {
            Purpose::Edges => {
                smooth.min((TAU * radius * self.grain / WIRE_FACET).clamp(8.0, WIRE_SEGMENTS))
            }
            _ => smooth,
        };
        let enough = SEGMENTS.partition_point(|&segments| f64::from(segments) < wanted);
        SEGMENTS[enough.min(SEGMENTS.len() - 1)]
    }

    fn add_mesh(&mut self, index: usize, world: &DAffine3, impostor: Impostor, sight: Sight) {
        let detailed = &self.graph.meshes[index];
        let scale = sight.scale * lengths(&world.matrix3).max_element();
        let level = detailed.levels.iter().rposition(|(lost, _)| lost * scale <= 1.0).unwrap_or(0);
        let transparent = match detailed.materials[..] {
            [] => self.request.passes(&[impostor.material]),
            _ => self.transparent_meshes[index],
        };
        let from_outside = sight.depths[0] > self.request.view.range[0] && !self.request.cutouts;
        let faces = match (detailed.level(0).one_sided, transparent) {
            (true, _) => Faces::Front,
            (false, true) => Faces::BackThenFront,
            (false, false) if from_outside && detailed.hides_its_backs() => Faces::Front,
            (false, false) => Faces::Either,
        };
        self.spent += detailed.level(level).triangles.len() as u64;
        let centered = *world * DAffine3::from_translation(detailed.bounds.center());
        let model = Model { prototype: Prototype::Mesh { index, level }, faces };
        self.add(model, transparent, world, self.instance(&centered, impostor, 0), sight);
    }

    /// Points that are closer than a grain, or than half their radius, look like one. Where that
    /// would open gaps, those that are left swell.
    fn add_splats(&mut self, index: usize, world: &DAffine3, impostor: Impostor, sight: Sight) {
        let (splats, stretch) = (&self.graph.splats[index], lengths(&world.matrix3).max_element());
        let radius = self.scene.line_radius;
        let (level, spacing) = splats.level((1.0 / sight.scale).max(radius / 2.0) / stretch);
        // Under half a pixel, a point would fall between the samples.
        let radius =
            radius.max(0.8 * spacing * stretch).max(0.5 / (sight.scale * self.grain).max(1e-30));
        self.spent += SPLAT_COST * splats.cluster.counts[level] as u64;
        let centered = *world * DAffine3::from_translation(splats.cluster.bounds.center());
        let instance = Instance { taper: radius as f32, ..self.instance(&centered, impostor, 0) };
        let model = Model { prototype: Prototype::Splats { index, level }, faces: Faces::Either };
        self.add(model, self.request.passes(&[impostor.material]), world, instance, sight);
    }

    fn instance(&self, world: &DAffine3, impostor: Impostor, kind: u32) -> Instance {
        let translation = world.translation - self.origin;
        let [x, y, z] = [0, 1, 2].map(|i| world.matrix3.row(i).extend(translation[i]).as_vec4());
        Instance {
            x,
            y,
            z,
            ids: [impostor.material as u32, impostor.node as u32, kind],
            taper: 1.0,
        }
    }

    fn add(
        &mut self,
        mut model: Model,
        transparent: bool,
        world: &DAffine3,
        instance: Instance,
        sight: Sight,
    ) {
        self.spent += INSTANCE_COST;
        if transparent && self.request.is_for_shadows() {
            return;
        }
        if transparent && !self.scene.conventions.shade_exits && model.faces != Faces::Either {
            model.faces = Faces::Front;
        }
        if (world.matrix3.determinant() < 0.0) != self.request.view.is_mirrored() {
            model.faces = model.faces.mirrored();
        }
        // By its far end, a floor or a room comes before what stands on it or in it.
        let order = if transparent { -sight.depths[1] } else { sight.depths[0] } as f32;
        let coverage =
            (sight.scale * self.grain * lengths(&sight.cube.matrix3)).length_squared() as f32;
        self.found.push(Found { model, transparent, order, coverage, instance });
    }
}

/// Those of the columns.
fn lengths(matrix: &DMat3) -> DVec3 {
    DVec3::new(matrix.x_axis.length(), matrix.y_axis.length(), matrix.z_axis.length())
}
