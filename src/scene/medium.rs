//! Participating media: what absorbs, scatters and emits light between surfaces.

use std::sync::Arc;

use glam::{DAffine3, UVec3, Vec3};
use serde::{Deserialize, Serialize};

use super::texture::Term;
use super::{MaterialId, wire};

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
    pub response: LightResponse,
    /// The usual length of a ray's way through it, for the preview, which cannot measure that.
    /// With 0 the preview leaves the medium out.
    pub thickness: f32,
}

/// How a medium meets the format lights, where its file's renderer does not follow physics.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct LightResponse {
    /// Multiplies what it scatters of their light.
    pub gain: f32,
    /// The share of the scattering that also dims what lies behind, in ray mode.
    pub dimming: f32,
    /// If not, their light crosses it undimmed.
    pub casts_shadows: bool,
}

/// The distribution of the angle by which light is scattered.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Phase {
    /// Its parameter is the angle's mean cosine: 0 is isotropic, and over 0 scatters forwards.
    HenyeyGreenstein(f32),
    Rayleigh,
    /// `1 + peak * cos(angle / 2)^(2 exponent)`, which Nishita and others (1987) fitted to haze and
    /// to murk. Path mode takes the Henyey-Greenstein function that has its mean cosine.
    Nishita {
        peak: f32,
        exponent: f32,
    },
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
    /// The texture of a material that no surface has. Its [`Density::TERMS`] are three densities,
    /// each in 0..1 for each colour.
    Pattern(MaterialId),
}

impl Density {
    /// The terms that multiply the absorption, the scattering and the emission.
    pub const TERMS: [Term; 3] = [Term::Color, Term::Diffuse, Term::Emission];
}

/// Densities at the centres of a box's cells, between which they are interpolated linearly.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct DensityGrid {
    pub size: UVec3,
    /// One for each cell. x changes fastest, and z slowest.
    pub values: Vec<f32>,
}

impl Medium {
    /// A solid that holds it keeps out the medium that it lies in.
    pub const VACUUM: Self = Self::even(Vec3::ZERO, Vec3::ZERO);

    /// An even medium that scatters equally in all directions.
    pub const fn even(extinction: Vec3, albedo: Vec3) -> Self {
        let phase = Phase::HenyeyGreenstein(0.0);
        let response = LightResponse { gain: 1.0, dimming: 1.0, casts_shadows: true };
        Self {
            extinction,
            albedo,
            emission: Vec3::ZERO,
            phase,
            density: Density::Even,
            response,
            thickness: 0.0,
        }
    }

    /// The material that gives its density, if one does.
    pub fn pattern(&self) -> Option<MaterialId> {
        if let Density::Pattern(material) = self.density { Some(material) } else { None }
    }
}
