//! A voxel scene as the tracers see it.

use super::Settings;
use super::stage::Stage;
use super::trace::World;
use crate::gpu::{Binding, Gpu, Program, Result};
use crate::scene::Voxels;

pub struct VoxelWorld;

impl VoxelWorld {
    pub fn new(_gpu: &Gpu, _voxels: &Voxels) -> Result<Self> {
        Ok(Self)
    }
}

impl World for VoxelWorld {
    fn update(&mut self, _gpu: &Gpu, _stage: &Stage, _settings: &Settings) -> Result<()> {
        Ok(())
    }

    fn specialise(&self, program: Program) -> Program {
        program.with("voxels", true)
    }

    fn bindings(&self) -> Vec<(&'static str, Binding<'_>)> {
        Vec::new()
    }

    fn random_groups(&self, _stage: &Stage) -> u32 {
        8
    }
}
