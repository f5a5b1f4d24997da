//! A voxel scene as the tracers see it: its cells in a table, and its shaders compiled to WGSL.

mod compile;
mod grid;
#[cfg(test)]
mod tests;
mod view;

use self::compile::{Compiled, compile};
use self::grid::Grid;
pub use self::view::VoxelView;
use super::Settings;
use super::gpu_scene::GpuScene;
use super::trace::Aggregate;
use crate::gpu::{Binding, Gpu, Result, Table, WorkQueue};
use crate::render::shaders::{Flag, Variant};
use crate::scene::Voxels;

pub struct VoxelAggregate {
    compiled: Compiled,
    nested: bool,
    cells: Table,
    /// The file's bytes as floats, with a zero before and after.
    file: Table,
    /// For each material's number, its index in the preview's materials.
    material_ids: Table,
    view: wgpu::Buffer,
}

impl VoxelAggregate {
    pub fn new(gpu: &Gpu, voxels: &Voxels) -> Result<Self> {
        let shaders: Vec<u8> = voxels.materials.iter().map(|m| m.name as u8).collect();
        let compiled = compile(&voxels.program, &shaders)?;
        let grid = Grid::new(voxels);
        let bytes = [&[0], &voxels.program.bytes[..], &[0]].concat();
        let file: Vec<u32> = bytes.iter().map(|b| f32::from(b.cast_signed()).to_bits()).collect();
        let id = |number| voxels.materials.partition_point(|m| m.number < number) as u32;
        Ok(Self {
            compiled,
            nested: grid.nested,
            cells: Table::words(gpu, "volumes", &grid.words)?,
            file: Table::words(gpu, "bytes", &file)?,
            material_ids: Table::words(gpu, "materials", &Vec::from_iter((0..=u8::MAX).map(id)))?,
            view: gpu.uniform("view", &VoxelView::default()),
        })
    }
}

impl Aggregate for VoxelAggregate {
    fn update(
        &mut self,
        gpu: &Gpu,
        gpu_scene: &GpuScene,
        settings: &Settings,
        _: &mut WorkQueue,
    ) -> Result<()> {
        gpu.write(&self.view, &[VoxelView::new(&gpu_scene.scene, settings)]);
        Ok(())
    }

    fn specialise(&self, program: Variant) -> Variant {
        let program = program.with(Flag::Voxels, true).with(Flag::Nested, self.nested);
        program.generate("voxel/program", self.compiled.wgsl.clone())
    }

    fn bindings(&self) -> Vec<(&'static str, Binding<'_>)> {
        vec![
            ("view", Binding::Buffer(&self.view)),
            ("cells", self.cells.binding()),
            ("file_bytes", self.file.binding()),
            ("material_ids", self.material_ids.binding()),
        ]
    }

    fn random_groups(&self, _gpu_scene: &GpuScene) -> u32 {
        self.compiled.random_groups
    }
}
