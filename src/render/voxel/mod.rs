//! A voxel scene as the tracers see it: its cells in a table, and its shaders compiled to WGSL.

mod compile;
mod grid;
#[cfg(test)]
mod tests;
mod view;

use self::compile::{Compiled, compile};
use self::grid::Grid;
pub use self::view::View;
use super::Settings;
use super::stage::Stage;
use super::trace::World;
use crate::gpu::{Binding, Gpu, Program, Result, Table};
use crate::scene::Voxels;
use crate::scene::voxels::CELLS;

pub struct VoxelWorld {
    compiled: Compiled,
    nested: bool,
    cells: wgpu::TextureView,
    /// The file's bytes as floats, with a zero before and after.
    file: Table,
    /// For each material's number, its index in the preview's materials.
    material_ids: Table,
    view: wgpu::Buffer,
}

impl VoxelWorld {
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
            cells: upload(gpu, &grid)?,
            file: Table::words(gpu, "bytes", &file)?,
            material_ids: Table::words(gpu, "materials", &Vec::from_iter((0..=u8::MAX).map(id)))?,
            view: gpu.uniform("view", &View::default()),
        })
    }
}

/// As a table, but in a storage texture. All 32 volumes just fit WebGPU's least texture size.
fn upload(gpu: &Gpu, grid: &Grid) -> Result<wgpu::TextureView> {
    const WIDTH: u32 = 8192;
    /// One volume, so that the staging copy stays small.
    const ROWS: u32 = 8 * CELLS as u32 / WIDTH;
    let size = [WIDTH, grid.words.len() as u32 / WIDTH];
    let usage = wgpu::TextureUsages::COPY_DST | wgpu::TextureUsages::STORAGE_BINDING;
    let texture = gpu.texture("volumes", size, wgpu::TextureFormat::R32Uint, usage);
    for (volume, words) in (0..).zip(grid.words.chunks(8 * CELLS)) {
        gpu.write_rows(&texture, volume * ROWS, WIDTH, words);
        gpu.submit(|_| ());
        gpu.wait()?;
    }
    Ok(texture.create_view(&Default::default()))
}

impl World for VoxelWorld {
    fn update(&mut self, gpu: &Gpu, stage: &Stage, settings: &Settings) -> Result<()> {
        gpu.write(&self.view, &[View::new(&stage.scene, settings)]);
        Ok(())
    }

    fn specialise(&self, program: Program) -> Program {
        let program = program.with("voxels", true).with("nested", self.nested);
        program.generate("voxel/program", self.compiled.wgsl.clone())
    }

    fn bindings(&self) -> Vec<(&'static str, Binding<'_>)> {
        vec![
            ("view", Binding::Buffer(&self.view)),
            ("cells", Binding::Texture(&self.cells)),
            ("file_bytes", self.file.binding()),
            ("material_ids", self.material_ids.binding()),
        ]
    }

    fn random_groups(&self, _stage: &Stage) -> u32 {
        self.compiled.random_groups
    }
}
