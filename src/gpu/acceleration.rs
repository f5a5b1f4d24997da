//! The hardware's acceleration structures, for ray queries.
//!
//! They are experimental in wgpu, so a device has to pass a self-test before any is used.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use glam::{Affine3A, Vec3};
use wgpu::{AccelerationStructureFlags, AccelerationStructureGeometryFlags, BufferUsages};

use super::{Binding, Error, Gpu, Result, Step, WorkQueue};

const FAST_TRACE: AccelerationStructureFlags = AccelerationStructureFlags::PREFER_FAST_TRACE;
const BUILD: wgpu::AccelerationStructureUpdateMode = wgpu::AccelerationStructureUpdateMode::Build;

/// What a bottom-level structure holds. It is not empty.
pub enum Geometry {
    /// Quad n is triangle 2n, of its corners (a, b, c), and triangle 2n + 1, of (a, c, d).
    Quads(Vec<[Vec3; 4]>),
    /// The least and the greatest corner of each. The shader tests what is inside.
    Boxes(Vec<[Vec3; 2]>),
}

/// A top-level structure.
pub struct AccelerationStructure(Arc<wgpu::Tlas>);

impl AccelerationStructure {
    pub fn binding(&self) -> Binding<'_> {
        Binding::Structure(&self.0)
    }
}

/// A bottom-level structure, and what it is built from.
struct Bottom {
    blas: wgpu::Blas,
    sizes: wgpu::BlasGeometrySizeDescriptors,
    points: wgpu::Buffer,
    indices: Option<wgpu::Buffer>,
}

impl Bottom {
    /// `None` if it is too large for the device.
    fn new(gpu: &Gpu, geometry: &Geometry) -> Option<Self> {
        let (points, primitives) = match geometry {
            Geometry::Quads(quads) => (quads.as_flattened(), 2 * quads.len()),
            Geometry::Boxes(boxes) => (boxes.as_flattened(), boxes.len()),
        };
        let limits = gpu.device.limits();
        let count =
            u32::try_from(primitives).ok().filter(|&n| n <= limits.max_blas_primitive_count)?;
        if size_of_val(points) as u64 > limits.max_buffer_size {
            return None;
        }
        let (sizes, indices) = if matches!(geometry, Geometry::Quads(_)) {
            let indices: Vec<_> =
                (0..count / 2).map(|n| [0, 1, 2, 0, 2, 3].map(|i| 4 * n + i)).collect();
            let size = wgpu::BlasTriangleGeometrySizeDescriptor {
                vertex_format: wgpu::VertexFormat::Float32x3,
                vertex_count: 2 * count,
                index_format: Some(wgpu::IndexFormat::Uint32),
                index_count: Some(3 * count),
                flags: AccelerationStructureGeometryFlags::OPAQUE,
            };
            let indices = gpu.upload("indices", &indices, BufferUsages::BLAS_INPUT);
            (
                wgpu::BlasGeometrySizeDescriptors::Triangles { descriptors: vec![size] },
                Some(indices),
            )
        } else {
            let flags = AccelerationStructureGeometryFlags::empty();
            let size = wgpu::BlasAABBGeometrySizeDescriptor { primitive_count: count, flags };
            (wgpu::BlasGeometrySizeDescriptors::AABBs { descriptors: vec![size] }, None)
        };
        let descriptor =
            wgpu::CreateBlasDescriptor { label: None, flags: FAST_TRACE, update_mode: BUILD };
        let blas = gpu.device.create_blas(&descriptor, sizes.clone());
        Some(Self {
            blas,
            sizes,
            points: gpu.upload("points", points, BufferUsages::BLAS_INPUT),
            indices,
        })
    }

    fn entry(&self) -> wgpu::BlasBuildEntry<'_> {
        let geometry = match &self.sizes {
            wgpu::BlasGeometrySizeDescriptors::Triangles { descriptors } => {
                wgpu::BlasGeometries::TriangleGeometries(vec![wgpu::BlasTriangleGeometry {
                    size: &descriptors[0],
                    vertex_buffer: &self.points,
                    first_vertex: 0,
                    vertex_stride: size_of::<Vec3>() as u64,
                    index_buffer: self.indices.as_ref(),
                    first_index: Some(0),
                    transform_buffer: None,
                    transform_buffer_offset: None,
                }])
            }
            wgpu::BlasGeometrySizeDescriptors::AABBs { descriptors } => {
                wgpu::BlasGeometries::AabbGeometries(vec![wgpu::BlasAabbGeometry {
                    size: &descriptors[0],
                    stride: size_of::<[Vec3; 2]>() as u64,
                    aabb_buffer: &self.points,
                    primitive_offset: 0,
                }])
            }
        };
        wgpu::BlasBuildEntry { blas: &self.blas, geometry }
    }
}

impl Gpu {
    /// A structure of `instances`, each an index into `geometries` and a place, which `work_queue`
    /// is to build. `None` if it is too large for the device.
    pub fn acceleration_structure(
        &self,
        geometries: &[Geometry],
        instances: &[(usize, Affine3A)],
        work_queue: &mut WorkQueue,
    ) -> Option<AccelerationStructure> {
        let most = self.device.limits().max_tlas_instance_count;
        let max_instances = u32::try_from(instances.len().max(1)).ok().filter(|&n| n <= most)?;
        let bottoms: Vec<_> =
            geometries.iter().map(|g| Bottom::new(self, g)).collect::<Option<_>>()?;
        let descriptor = wgpu::CreateTlasDescriptor {
            label: None,
            max_instances,
            flags: FAST_TRACE,
            update_mode: BUILD,
        };
        let mut tlas = self.device.create_tlas(&descriptor);
        for (slot, (geometry, place)) in instances.iter().enumerate() {
            let columns = place.to_cols_array_2d();
            let rows = std::array::from_fn(|i| columns[i % 4][i / 4]);
            tlas[slot] = Some(wgpu::TlasInstance::new(&bottoms[*geometry].blas, rows, 0, u8::MAX));
        }
        let tlas = Arc::new(tlas);
        let structure = AccelerationStructure(Arc::clone(&tlas));
        let lower: Step = Box::new(move |batch| {
            let entries: Vec<_> = bottoms.iter().map(Bottom::entry).collect();
            batch.encoder.build_acceleration_structures(&entries, []);
        });
        let upper: Step =
            Box::new(move |batch| batch.encoder.build_acceleration_structures([], [&*tlas]));
        // On Metal, wgpu puts no barrier between the two builds (gfx-rs/wgpu 9215), so the top
        // level could be built over bottom levels that are not there yet.
        work_queue.add_fenced([lower, upper]);
        Some(structure)
    }

    /// Why the device's ray queries cannot be used, if they cannot. The first call compiles a
    /// shader and waits for it to run, so it belongs with the other slow work.
    pub fn ray_query_fault(&self) -> Option<&str> {
        let find = || {
            if !self.device.features().contains(wgpu::Features::EXPERIMENTAL_RAY_QUERY) {
                return Some("the adapter has none".to_owned());
            }
            match panic::catch_unwind(AssertUnwindSafe(|| self.guard(|| self.test_ray_queries()))) {
                Ok(outcome) => {
                    outcome.err().map(|cause| format!("their self-test failed: {cause}"))
                }
                Err(_) => Some("their self-test panicked".to_owned()),
            }
        };
        self.shared.ray_query_fault.get_or_init(find).as_deref()
    }

    /// Rays go along z at x = 0, 4, 8 and 12: into a quad, into a box, into a quad that stands
    /// in a box and before its shape, and into nothing.
    fn test_ray_queries(&self) -> Result<()> {
        let quad =
            [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|[x, y]| Vec3::new(x, y, 0.0));
        let geometries =
            [Geometry::Quads(vec![quad]), Geometry::Boxes(vec![[-Vec3::ONE, Vec3::ONE]])];
        let at = |x, z| Affine3A::from_translation(Vec3::new(x, 0.0, z));
        let instances =
            [(0, at(0.0, 2.0)), (1, at(4.0, 3.0)), (0, at(8.0, 4.5)), (1, at(8.0, 5.0))];
        // The distance in halves, the instance and the primitive.
        let expected = [[4, 0, 1], [6, 1, 0], [9, 2, 1], [0, 0, 0]];

        let mut work_queue = WorkQueue::default();
        let Some(structure) = self.acceleration_structure(&geometries, &instances, &mut work_queue)
        else {
            return Err(Error::Unfit("four instances do not fit".into()));
        };
        let kernel =
            self.kernel_from("ray query test", include_str!("ray_query_test.wgsl").into())?;
        let answers = self.storage("answers", size_of::<[[u32; 3]; 4]>() as u64);
        let bindings = [("structure", structure.binding()), ("answers", Binding::Buffer(&answers))];
        let launch = kernel.bind(self, &bindings, [1, 1]);
        let steps: Vec<Step> =
            vec![launch.into(), Box::new(move |batch| batch.read_buffer(&answers))];
        let found: Vec<[u32; 3]> = work_queue.finish_with(self, steps)?;
        let wrong = || Error::Unfit(format!("it found {found:?}, not {expected:?}"));
        (found == expected).then_some(()).ok_or_else(wrong)
    }
}
