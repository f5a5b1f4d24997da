//! The scene's ordinary graph: meshes of the visible faces, with materials and lights.
//!
//! All beyond volume 0 counts as solid and every face is one-sided, so from outside a closed room
//! the near walls vanish.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DAffine3, IVec3, Vec3};

use super::faces::{Face, Grid, Side};
use super::machine::{Fault, Machine, WIDE};
use super::messages::line_of;
use super::paint::{Painter, Swatch};
use crate::scene::voxels::{CELLS, Cell, SIDE, Voxels, cell_index, cell_position};
use crate::scene::{
    Builder, Camera, Content, Light, LightShape, Location, Mesh, Node, NodeId, Shape,
};

/// The most faces in all the volumes that volume 0 holds. Past it they lose their finest detail.
const MOST_INNER_FACES: usize = 1_000_000;

type ByMaterial = BTreeMap<u8, Vec<Face>>;

fn by_material(faces: Vec<(u8, Face)>) -> ByMaterial {
    let mut sorted = ByMaterial::new();
    for (material, face) in faces {
        sorted.entry(material).or_default().push(face);
    }
    sorted
}

fn grid(voxels: &Voxels, volume: usize) -> Grid {
    let numbers = voxels.legend(volume).map(|cell| match cell {
        Cell::Material(number) => number,
        Cell::Empty | Cell::Volume(_) => 0,
    });
    let cells = voxels.volumes[volume].iter().map(|&value| numbers[usize::from(value)]).collect();
    Grid { count: SIDE, pitch: if volume == 0 { SIDE } else { 1 }, cells }
}

/// Some faces of a volume, from the finest grid to the coarsest, each with its cell's width.
type Levels = Vec<(i32, ByMaterial)>;

/// A volume that volume 0 holds.
struct Inner {
    inside: Levels,
    /// The faces on each side of its cube, which a neighbour may hide.
    sides: BTreeMap<Side, Levels>,
    /// Which cells of the outermost layer on each side are solid, a bit each.
    borders: BTreeMap<Side, Vec<u64>>,
}

impl Inner {
    fn new(finest: Grid, most_faces: usize) -> Self {
        let border = |side| {
            let layer = finest.layer(side, finest.border(side));
            let bits = |row: &[u8]| row.iter().fold(0, |bits, &m| bits << 1 | u64::from(m != 0));
            (side, layer.chunks(SIDE as usize).map(bits).collect())
        };
        let borders = Side::all().map(border).collect();
        let mut inner = Self { inside: Vec::new(), sides: BTreeMap::new(), borders };
        for grid in std::iter::successors(Some(finest), Grid::halved) {
            let faces = grid.inner_faces();
            if faces.len() <= most_faces {
                inner.inside.push((grid.pitch, by_material(faces)));
                for side in Side::all() {
                    let faces = by_material(grid.outer_faces(side));
                    inner.sides.entry(side).or_default().push((grid.pitch, faces));
                }
            }
        }
        inner.rehouse();
        inner
    }

    /// A coarse face stands in for a fine shape of the same part and material. One that has no
    /// such shape, as on the side of a ball that has become a cube, goes to one of the inside's.
    fn rehouse(&mut self) {
        let strays = |levels: &mut Levels, level: usize| -> Vec<_> {
            let (finer, coarse) = levels.split_at_mut(level);
            coarse[0].1.extract_if(.., |number, _| !finer[0].1.contains_key(number)).collect()
        };
        for level in 1..self.inside.len() {
            let parts = self.sides.values_mut().chain([&mut self.inside]);
            let homeless: Vec<_> = parts.flat_map(|levels| strays(levels, level)).collect();
            for (number, faces) in homeless {
                let homes = self.inside[0].1.keys().copied();
                if let Some(home) = homes.min_by_key(|&home| home != number) {
                    self.inside[level].1.entry(home).or_default().extend(faces);
                }
            }
        }
    }

    fn is_covered_by(&self, side: Side, neighbour: &Self) -> bool {
        let mut rows = self.borders[&side].iter().zip(&neighbour.borders[&side.opposite()]);
        rows.all(|(own, theirs)| own & !theirs == 0)
    }
}

pub fn build(
    builder: &mut Builder,
    machine: &mut Machine<WIDE>,
    voxels: &Voxels,
    camera: Camera,
) -> Result<(), Fault> {
    let held = &voxels.volumes_in_use()[1..];
    let inner = |&volume| (volume, Inner::new(grid(voxels, volume), MOST_INNER_FACES / held.len()));
    let inners: BTreeMap<usize, Inner> = held.iter().map(inner).collect();
    let walls = by_material(grid(voxels, 0).inner_faces());

    machine.load(&voxels.program.variables);
    let mut painter = Painter { machine, voxels };
    let mut swatches = BTreeMap::new();
    for material in &voxels.materials {
        let faces = walls.get(&material.number).cloned();
        let faces = faces.unwrap_or_else(|| typical_faces(voxels, material.number));
        let swatch = painter.swatch(material.number, &faces)?;
        builder.material(swatch.material.clone());
        swatches.insert(material.number, swatch);
    }
    let mut graph = Graph { builder, voxels, swatches };
    graph.add_walls(&mut painter, &walls)?;
    graph.add_instances(&inners)?;
    add_lights(builder, &camera);
    builder.camera = Some(camera);
    Ok(())
}

/// For a material with no face in volume 0: the sides of some cells that hold it, or hold a
/// volume that does.
fn typical_faces(voxels: &Voxels, number: u8) -> Vec<Face> {
    let holds = |cell| match cell {
        Cell::Volume(volume) => {
            let legend = voxels.legend(volume);
            voxels.volumes[volume].iter().any(|&v| legend[usize::from(v)] == Cell::Material(number))
        }
        _ => cell == Cell::Material(number),
    };
    let holders = voxels.legend(0).map(holds);
    let cells = (0..CELLS).filter(|&index| holders[usize::from(voxels.volumes[0][index])]);
    let sides = |index| {
        let at = cell_position(index) * SIDE;
        Side::all().map(move |side| Face {
            side,
            plane: at[side.axis] + SIDE / 2,
            corner: [1, 2].map(|turn| at[(side.axis + turn) % 3]),
            size: [SIDE; 2],
        })
    };
    cells.take(4096).flat_map(sides).collect()
}

struct Graph<'a> {
    builder: &'a mut Builder,
    voxels: &'a Voxels,
    swatches: BTreeMap<u8, Swatch>,
}

impl Graph<'_> {
    fn node(
        &mut self,
        name: String,
        line: u32,
        at: IVec3,
        content: Content,
    ) -> Result<NodeId, Fault> {
        let (location, transform) =
            (Location { file: 0, line }, DAffine3::from_translation(at.into()));
        self.builder.node(Node { name, location, transform, content }).map_err(Fault::Limit)
    }

    fn group(
        &mut self,
        volume: usize,
        at: IVec3,
        children: Vec<NodeId>,
        line: u32,
    ) -> Result<NodeId, Fault> {
        self.node(format!("volume {volume}"), line, at, Content::Group(children))
    }

    fn shader_line(&self, volume: usize) -> u32 {
        let program = &self.voxels.program;
        program
            .function(Voxels::shader_name(volume) as u8)
            .map_or(0, |f| line_of(program, f.offset))
    }

    fn shape(&mut self, number: u8, mesh: Mesh) -> Result<NodeId, Fault> {
        let id = self.voxels.materials.partition_point(|material| material.number < number);
        let name = format!("material {}", self.builder.materials[id].name);
        let shape = Shape::Mesh(Arc::new(Mesh { one_sided: true, ..mesh }));
        self.node(name, self.voxels.materials[id].line, IVec3::ZERO, Content::Shape(shape, id))
    }

    /// Faces in their material's mean colour.
    fn plain_mesh(&self, number: u8, faces: &[Face]) -> Mesh {
        let mut mesh = Mesh { one_sided: true, ..Mesh::default() };
        faces.iter().for_each(|face| face.add_to(&mut mesh));
        let swatch = &self.swatches[&number];
        if swatch.patterned {
            mesh.colors = vec![swatch.mean; mesh.positions.len()];
        }
        mesh
    }

    /// The cells of volume 0 that hold materials.
    fn add_walls(&mut self, painter: &mut Painter, walls: &ByMaterial) -> Result<(), Fault> {
        let area = |number: &u8| match self.swatches[number].patterned {
            true => walls[number].iter().map(Face::area).sum(),
            false => 0.0,
        };
        let areas: Vec<f64> = walls.keys().map(area).collect();
        let mut shapes = Vec::new();
        for ((&number, faces), &area) in walls.iter().zip(&areas) {
            let share = area / areas.iter().sum::<f64>();
            let pattern = match area > 0.0 {
                true => painter.pattern(number, &self.swatches[&number], faces, share)?,
                false => None,
            };
            let mesh = pattern.unwrap_or_else(|| self.plain_mesh(number, faces));
            shapes.push(self.shape(number, mesh)?);
        }
        let group = self.group(0, IVec3::ZERO, shapes, self.shader_line(0))?;
        self.builder.top.push(group);
        Ok(())
    }

    /// A shape for each material, with the coarser levels as its stand-ins; grouped if several.
    fn part(&mut self, levels: &Levels, line: u32) -> Result<Option<NodeId>, Fault> {
        let mut shapes = Vec::new();
        for (&number, faces) in &levels[0].1 {
            let stand_in = |(pitch, coarse): &(i32, ByMaterial)| {
                let faces = coarse.get(&number).map_or(&[][..], Vec::as_slice);
                (f64::from(*pitch) / 2.0, Arc::new(self.plain_mesh(number, faces)))
            };
            let stand_ins = levels[1..].iter().map(stand_in).collect();
            shapes.push(self.shape(number, Mesh { stand_ins, ..self.plain_mesh(number, faces) })?);
        }
        if shapes.len() < 2 {
            return Ok(shapes.pop());
        }
        self.node("faces".to_owned(), line, IVec3::ZERO, Content::Group(shapes)).map(Some)
    }

    /// The cells of volume 0 that hold volumes. They share their shapes.
    fn add_instances(&mut self, inners: &BTreeMap<usize, Inner>) -> Result<(), Fault> {
        let (voxels, legend) = (self.voxels, self.voxels.legend(0));
        let cell = |at: IVec3| {
            let inside = at.min_element() >= 0 && at.max_element() < SIDE;
            inside.then(|| legend[usize::from(voxels.volumes[0][cell_index(at)])])
        };
        for (&volume, inner) in inners {
            let line = self.shader_line(volume);
            let inside = self.part(&inner.inside, line)?;
            let mut sides = Vec::new();
            for (&side, levels) in &inner.sides {
                sides.push((side, self.part(levels, line)?));
            }
            let own = (0..CELLS).filter(|&index| usize::from(voxels.volumes[0][index]) == volume);
            let mut instances = Vec::new();
            for at in own.map(cell_position) {
                let open = |side: Side| match cell(at + side.normal()) {
                    Some(Cell::Empty) => true,
                    Some(Cell::Volume(other)) => !inner.is_covered_by(side, &inners[&other]),
                    Some(Cell::Material(_)) | None => false,
                };
                let shown = sides.iter().filter(|(side, _)| open(*side)).flat_map(|(_, s)| s);
                let children: Vec<_> = inside.iter().chain(shown).copied().collect();
                if !children.is_empty() {
                    instances.push(self.group(volume, at * SIDE, children, line)?);
                }
            }
            let group = self.group(volume, IVec3::ZERO, instances, line)?;
            self.builder.top.push(group);
        }
        Ok(())
    }
}

/// The shaders' own light needs tracing, so the preview has lamps in the open space between the
/// eye and what it looks at.
fn add_lights(builder: &mut Builder, camera: &Camera) {
    let lamp = |name: &str, toward_target: f64, strength| {
        let shape = LightShape::Point(camera.eye.lerp(camera.target, toward_target));
        Light { name: name.to_owned(), ..Light::new(shape, Vec3::splat(strength), None) }
    };
    builder.lights = vec![lamp("preview key", 0.7, 0.35), lamp("preview fill", 0.0, 0.2)];
    builder.ambient = Vec3::splat(0.15);
}
