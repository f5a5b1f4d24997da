//! Participating media: what absorbs, scatters and emits light between surfaces.

use std::sync::Arc;

use glam::{DAffine3, UVec3, Vec3};
use serde::{Deserialize, Serialize};

use super::wire;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Medium {
    /// The extinction coefficient, per unit of length, where the density is 1.
    pub extinction: Vec3,
    /// The share of the extinction that is scattering. The rest is absorption.
    pub albedo: Vec3,
    /// The radiance that is added per unit of length, where the density is 1.
    pub emission: Vec3,
    pub phase: Phase,
    pub density: Density,
}

/// The distribution of the angle by which light is scattered.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Phase {
    /// Its parameter is the angle's mean cosine: 0 is isotropic, and over 0 scatters forwards.
    HenyeyGreenstein(f32),
    Rayleigh,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Density {
    /// 1 everywhere.
    Even,
    /// The grid fills the unit cube, which `to_world` places. Outside it the density is 0.
    Grid {
        #[serde(with = "wire")]
        grid: Arc<DensityGrid>,
        to_world: DAffine3,
    },
}

/// Densities at the centres of a box's cells, between which they are interpolated linearly.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct DensityGrid {
    pub size: UVec3,
    /// One for each cell. x changes fastest, and z slowest.
    pub values: Vec<f32>,
}

impl Medium {
    /// An even medium that scatters equally in all directions.
    pub fn even(extinction: Vec3, albedo: Vec3) -> Self {
        let phase = Phase::HenyeyGreenstein(0.0);
        Self { extinction, albedo, emission: Vec3::ZERO, phase, density: Density::Even }
    }
}
