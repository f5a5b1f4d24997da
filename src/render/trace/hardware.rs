//! A hierarchy's primitives in the hardware's acceleration structure, for `trace/query.wesl`.
//!
//! Each of our trees becomes up to two bottom-level structures: its quads, and the boxes of all
//! else. Hits are still named by our records, so shading is the same.

use glam::{Affine3A, DVec3};

use crate::accel::{Accel, Kind, NONE};
use crate::gpu::{AccelerationStructure, Binding, Geometry, Gpu, Result, Table, WorkQueue};

pub struct HardwareTree {
    structure: AccelerationStructure,
    /// For each instance, where its geometry's list starts and our instance's record; and then the
    /// lists, which hold each quad's or box's record.
    index: Table,
}

#[derive(Default)]
struct Geometries {
    all: Vec<Geometry>,
    starts: Vec<u32>,
    lists: Vec<u32>,
}

impl Geometries {
    /// Adds the tree at `root`, and returns its geometries and its instances' records.
    fn add(&mut self, accel: &Accel, root: usize) -> (std::ops::Range<usize>, Vec<usize>) {
        let (mut quads, mut boxes, mut instances) =
            <((Vec<_>, Vec<_>), (Vec<_>, Vec<_>), Vec<_>)>::default();
        for (at, bounds) in accel.leaves(root) {
            match accel.records[at].kind() {
                Kind::Instance => instances.push(at),
                Kind::Quad => {
                    quads.extend([(at as u32, accel.records[at].corners().map(DVec3::as_vec3))])
                }
                _ => boxes.extend([(at as u32, [bounds.min.into(), bounds.max.into()])]),
            }
        }
        let first = self.all.len();
        for (list, geometry) in
            [(quads.0, Geometry::Quads(quads.1)), (boxes.0, Geometry::Boxes(boxes.1))]
        {
            if !list.is_empty() {
                self.all.push(geometry);
                self.starts.push(self.lists.len() as u32);
                self.lists.extend(list);
            }
        }
        (first..self.all.len(), instances)
    }
}

impl HardwareTree {
    /// `None` if it is too large for the device.
    pub fn new(gpu: &Gpu, accel: &Accel, work_queue: &mut WorkQueue) -> Result<Option<Self>> {
        let mut geometries = Geometries::default();
        let shared: Vec<_> =
            accel.shared.iter().map(|tree| geometries.add(accel, tree.start).0).collect();
        let (own, instances) = geometries.add(accel, 0);
        let placed = instances.into_iter().map(|at| {
            let place = accel.records[at].transform().as_affine3a();
            (shared[accel.provenance[at].index as usize].clone(), place, at as u32)
        });
        let (mut instances, mut index) = (Vec::new(), Vec::new());
        for (range, place, record) in [(own, Affine3A::IDENTITY, NONE)].into_iter().chain(placed) {
            instances.extend(range.clone().map(|geometry| (geometry, place)));
            index.extend(range.flat_map(|geometry| [geometries.starts[geometry], record]));
        }
        let lists_start = index.len() as u32;
        index.iter_mut().step_by(2).for_each(|start| *start += lists_start);
        index.extend(geometries.lists);

        let Some(structure) = gpu.acceleration_structure(&geometries.all, &instances, work_queue)
        else {
            return Ok(None);
        };
        let index = Table::words(gpu, "shapes", &index)?;
        Ok(Some(Self { structure, index }))
    }

    pub fn bindings(&self) -> [(&'static str, Binding<'_>); 2] {
        [("structure", self.structure.binding()), ("structure_index", self.index.binding())]
    }
}
