//! A programmable voxel scene: volumes and a program.

#[derive(Debug)]
pub struct Voxels {
    /// Each has 64³ cells.
    pub volumes: Vec<Vec<u8>>,
    /// The picture's file name as the scene gives it.
    pub output_name: Option<String>,
    /// The chance that a Metropolis mutation is a small one: the scene's I, in 0..=1.
    pub perturbation: f32,
    /// The chance that a fresh sample's pixel is stratified: the scene's J, in 0..=1.
    pub stratification: f32,
}
