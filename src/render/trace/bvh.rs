//! A scene of shapes as the tracers see it.

use std::sync::Arc;

use super::emitters::EmitterTables;
use super::hardware::HardwareTree;
use super::large::InlinedPrimitives;
use super::{Aggregate, Locator};
use crate::accel::{self, Accel, BLENDED, COLORED, EXTENDED, Kind, NONE};
use crate::gpu::{Binding, Error, Gpu, Result, Table, WorkQueue};
use crate::render::gpu_scene::GpuScene;
use crate::render::shaders::{Flag, Flags, Variant};
use crate::render::{Mode, Settings};
use crate::scene::Material;

/// In records.
const LARGE_TREE: usize = 10_000;
/// In levels. The stacks of a workgroup then take half of the memory that every device gives it.
const SHALLOW_TREE: usize = 32;

pub struct BvhAggregate {
    accel: Arc<Accel>,
    /// For ray mode, and for the modes that take many samples.
    inlined: [Option<InlinedPrimitives>; 2],
    many_samples: bool,
    hardware: Option<HardwareTree>,
    records: Table,
    details: Table,
    emitters: Option<Emitters>,
}

struct Emitters {
    /// The materials that the tables were made for.
    materials: Arc<Vec<Material>>,
    table: Table,
    index: Table,
    first: wgpu::Buffer,
    flags: Flags,
}

impl BvhAggregate {
    pub fn new(gpu: &Gpu, gpu_scene: &GpuScene) -> Result<Self> {
        let mut accel = Accel::build(&gpu_scene.scene, gpu_scene.origin)?;
        let details = Table::texels(gpu, "vertex attributes", &std::mem::take(&mut accel.details))?;
        let records = Table::texels(gpu, "shapes", bytemuck::cast_slice(&accel.records))?;
        // A window's scene is edited, and each edit of constants would be a new shader.
        let bakes = gpu.capabilities.quick_compiler && !gpu.interactive;
        let inlined = |many| InlinedPrimitives::of(&accel, many).filter(|_| bakes);
        Ok(Self {
            inlined: [false, true].map(inlined),
            many_samples: false,
            hardware: None,
            accel: Arc::new(accel),
            records,
            details,
            emitters: None,
        })
    }

    /// Adds the way in which hits are found.
    fn with_traversal(&self, mut variant: Variant) -> Variant {
        let inlined = self.inlined[usize::from(self.many_samples)].as_ref();
        // Shapes in the shader's text have no materials to look for holes in.
        let inlined =
            inlined.filter(|_| self.hardware.is_none() && !variant.flags.has(Flag::Cutouts));
        let (root, kinds) = match inlined {
            Some(inlined) => (inlined.others, &inlined.other_kinds),
            None => (Some(0), &self.accel.kinds),
        };
        variant.flags.add(Flag::TreeQuads, kinds.contains(&Kind::Quad));
        variant
            .flags
            .add(Flag::TreeAnalytic, kinds.first().is_some_and(|&kind| kind <= Kind::Plane));
        if let Some(InlinedPrimitives { module, .. }) = inlined {
            variant = variant.with(Flag::LargeShapes, true).generate("large", module.clone());
        }
        let Some(root) = root.filter(|_| self.hardware.is_none()) else {
            return variant.with(Flag::RayQueries, self.hardware.is_some());
        };
        // Rounded up, so that like scenes share a compiled shader.
        let depth = self.accel.depth.next_multiple_of(16);
        let has = |flag| variant.flags.has(flag);
        // A resumable traversal has no room for the loops of CSG or of shadows through glass
        // and media.
        let long_shadows = (has(Flag::Transmission) || has(Flag::Unshadowing)) && has(Flag::Lights);
        let resumable = !(has(Flag::Csg) || long_shadows || has(Flag::Media));
        // Breaking off pays where traversals are long and shading is cheap.
        let long = self.accel.records.len() > LARGE_TREE;
        let turns = if long && !has(Flag::SolidTextures) { 12 } else { 48 };
        let constants = format!(
            "const TREE_ROOT = {root}u; const TREE_DEPTH = {depth}u; const RECORDS_PER_STEP = {turns}u;"
        );
        let variant = variant.with(Flag::Tree, true).with(Flag::ResumableTraversal, resumable);
        variant.with(Flag::ShallowTree, depth <= SHALLOW_TREE).generate("hierarchy", constants)
    }
}

impl Aggregate for BvhAggregate {
    fn update(
        &mut self,
        gpu: &Gpu,
        gpu_scene: &GpuScene,
        settings: &Settings,
        work_queue: &mut WorkQueue,
    ) -> Result<()> {
        let wanted = settings.ray_queries.unwrap_or(gpu.capabilities.fast_ray_queries);
        if !(wanted && gpu.ray_query_fault().is_none()) {
            self.hardware = None;
        } else if self.hardware.is_none() {
            self.hardware = HardwareTree::new(gpu, &self.accel, work_queue)?;
        }
        if settings.ray_queries == Some(true) && self.hardware.is_none() {
            let cause = gpu.ray_query_fault().unwrap_or("the scene is too large for them");
            return Err(Error::Unfit(format!("ray queries were asked for, but {cause}")));
        }
        let materials = &settings.look.materials;
        self.many_samples = matches!(settings.mode, Mode::Path | Mode::Mlt);
        if !self.many_samples || !gpu_scene.shading.flags.has(Flag::Emission) {
            self.emitters = None;
        } else if self.emitters.as_ref().is_none_or(|old| old.materials != *materials) {
            let tables = EmitterTables::new(&self.accel, materials);
            self.emitters = Some(Emitters {
                materials: Arc::clone(materials),
                table: Table::texels(gpu, "emitters", &tables.texels)?,
                index: Table::words(gpu, "emitters", &tables.index)?,
                first: gpu.uniform("emitter", &tables.first),
                flags: tables.flags,
            });
        }
        Ok(())
    }

    fn specialise(&self, mut variant: Variant) -> Variant {
        variant
            .flags
            .add_all(&self.accel.kinds.iter().filter_map(|&kind| flag_for(kind)).collect());
        variant.flags.add(Flag::SharedOperands, self.accel.shares_operands);
        if let Some(tags) = self.accel.attributes {
            variant.flags.add(Flag::Attributes, true);
            variant.flags.add(Flag::VertexColors, tags & COLORED != 0);
            variant.flags.add(Flag::BlendsMaterials, tags & BLENDED != 0);
            variant.flags.add(Flag::CornerExtras, tags & EXTENDED != 0);
        }
        if let Some(emitters) = &self.emitters {
            variant.flags.add_all(&emitters.flags);
        }
        self.with_traversal(variant)
    }

    fn bindings(&self) -> Vec<(&'static str, Binding<'_>)> {
        let mut bindings =
            vec![("records", self.records.binding()), ("details", self.details.binding())];
        bindings.extend(self.hardware.iter().flat_map(HardwareTree::bindings));
        if let Some(Emitters { table, index, first, .. }) = &self.emitters {
            bindings.extend([
                ("emitters", table.binding()),
                ("emitter_index", index.binding()),
                ("sole_emitter", Binding::Buffer(first)),
            ]);
        }
        bindings
    }

    fn random_groups(&self, gpu_scene: &GpuScene) -> u32 {
        // One for the camera, one for the lights, and one for each bounce.
        gpu_scene.frame.max_depth.clamp(1, 24) + 1
    }

    fn locator(&self, gpu_scene: &GpuScene) -> Locator {
        let (accel, scene) = (Arc::clone(&self.accel), Arc::clone(&gpu_scene.scene));
        Box::new(move |pick| {
            let origin = |record: u32| accel.provenance[record as usize];
            let base = if pick.instance == NONE { 0 } else { origin(pick.instance).ordinal };
            let path = accel::path_to(&scene, base + origin(pick.record).ordinal);
            let is_quad = accel.records[pick.record as usize].kind() == Kind::Quad;
            (path, is_quad.then(|| origin(pick.record).index + pick.part))
        })
    }
}

/// The flag that compiles a kind's intersection.
fn flag_for(kind: Kind) -> Option<Flag> {
    Some(match kind {
        Kind::Sphere => Flag::Spheres,
        Kind::Cube => Flag::Cubes,
        Kind::Cone | Kind::OpenCone => Flag::Cones,
        Kind::Ring => Flag::Rings,
        Kind::Plane => Flag::Planes,
        Kind::Torus => Flag::Tori,
        Kind::Quadric => Flag::GeneralQuadrics,
        Kind::Quad => Flag::Quads,
        Kind::Instance => Flag::Instances,
        Kind::Solid => Flag::Csg,
        Kind::Node => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats;

    #[test]
    fn moving_or_adding_a_shape_in_the_window_needs_no_new_shader() {
        let mut gpu = Gpu::shared().clone();
        (gpu.interactive, gpu.capabilities.quick_compiler) = (true, true);
        let variant = |text: &str| {
            let loaded = formats::load_bytes("a".as_ref(), text.as_bytes(), &Default::default());
            let gpu_scene = GpuScene::new(&gpu, Arc::new(loaded.unwrap().scene)).unwrap();
            BvhAggregate::new(&gpu, &gpu_scene).unwrap().specialise(Variant::default())
        };
        let first = variant("sphere 0 0 0 1");
        assert_eq!(first, variant("sphere 0 2 0 0.5"));
        assert_eq!(first, variant("sphere 0 0 0 1 sphere 3 0 0 1 sphere 0 3 0 2"));
    }
}
