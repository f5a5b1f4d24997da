//! The constants and structs that the host shares with `shaders/metropolis`.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use crate::layout::{ShaderType, shared_constants, shared_enum, shared_struct};

shared_constants! {
    MLT_CONSTANTS:
    /// A splat of weight 1 adds this much to a pixel's 64-bit sum.
    pub const SPLAT_UNIT = 65_536;
    /// The survey divides the film into this many cells along each side.
    const SURVEY_SIDE = 16;
}

shared_enum! {
    pub enum Phase {
        /// Measures the mean brightness.
        Survey,
        /// Scores independent samples, of which each chain keeps one.
        Bootstrap,
        /// Each chain replays a sample that one of them kept.
        Start,
        Running,
    }
}

shared_struct! {
    pub struct MltParameters {
        pub phase: u32,
        pub chains: u32,
        /// The turn at which the phase began, or the chains were last cloned.
        pub since: u32,
        /// The chains that there were before that.
        pub originals: u32,
        pub perturbation: f32,
        /// The share of the samples that is taken pixel by pixel.
        pub easy_share: f32,
        /// The share of proposals that is rationed, and the mean demand at the start of the epoch.
        pub stratification: f32,
        pub mean_demand: f32,
        /// 1 if the demand is still counted.
        pub counts_demand: u32,
        /// The mutations that were made before `since`.
        pub earlier_mutations: f32,
        /// See [`super::state::Counters`].
        pub earlier_steps: f32,
        pub earlier_sum: f32,
        pub inherited_passes: u32,
    }
}

/// For each cell of the survey, row by row, the base 2 logarithm of the factor on its paths' scores.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Emphasis([f32; (SURVEY_SIDE * SURVEY_SIDE) as usize]);

impl Default for Emphasis {
    fn default() -> Self {
        Self::zeroed()
    }
}

impl ShaderType for Emphasis {
    const WGSL: &str = "array<f32, 256>";
}

shared_struct! {
    /// What `metropolis/census.wesl` has found out about all the chains.
    pub struct Census {
        /// The brightness at which half of a path's light is easy.
        pub threshold: f32,
        /// What one unit of a splat is worth, and the variance of a splatted luminance of 1.
        pub splat_scale: f32,
        pub variance_scale: f32,
        pub emphasis: Emphasis,
    }
}

shared_struct! {
    /// The sample that a chain has kept from the bootstrap.
    pub struct Seed {
        pub turn: u32,
        /// The sum of all the scores that this chain and those before it have seen.
        pub cumulative: f32,
    }
}

shared_struct! {
    pub struct Chain {
        pub color: Vec3,
        pub pixel: u32,
        pub anchor: Vec3,
        pub anchor_density: f32,
        pub anchor_depth: u32,
        pub score: f32,
        /// The groups that the current sample used, and which of the chain's two places in
        /// `points` holds them.
        pub groups: u32,
        pub place: u32,
        /// Its turns so far, in all phases.
        pub done: u32,
        /// The weight that the current sample has earned since it was last splatted.
        pub earned: f32,
        /// The number of large steps and the sum of their scores, which scales the picture.
        pub large_steps: u32,
        pub large_sum: f32,
    }
}
