//! Fogs as the rows that `media.wesl` reads.

use glam::{DVec3, Vec3, Vec4};

use super::textures::Table;
use crate::layout::{shared_enum, shared_struct};
use crate::scene::{Fog, FogProfile};

shared_enum! {
    #[allow(clippy::enum_variant_names, reason = "the shaders' constants share one scope")]
    pub enum FogKind {
        ExponentialFog,
        GroundFog,
        DeckFog,
    }
}

shared_struct! {
    /// [`Fog`] and [`FogProfile`] describe the fields.
    pub struct FogRow {
        color: Vec3,
        tinting: f32,
        density: Vec3,
        transmit: f32,
        /// The height over the profile's scale, as a plane's equation.
        height: Vec4,
        kind: u32,
        veils_others: u32,
        /// The rest are a deck's.
        offset: f32,
        amount: f32,
        frequency: Vec3,
        octaves: u32,
        /// Where the GPU scene's origin is in the noise.
        phase: Vec3,
        padding: u32,
        /// Where the noise's table is, and its shift.
        lattice: [u32; 2],
        padding_at_end: [u32; 2],
    }
}

pub fn row(fog: &Fog, origin: DVec3, table: &mut Table) -> FogRow {
    let height = fog.up.extend(fog.up.dot(origin) - fog.level).as_vec4();
    let even = FogRow {
        color: fog.color,
        tinting: fog.filter,
        density: fog.density,
        transmit: fog.transmit,
        kind: FogKind::ExponentialFog as u32,
        veils_others: fog.veils_others.into(),
        ..FogRow::default()
    };
    match fog.profile {
        FogProfile::Even => even,
        FogProfile::Exponential { scale } => FogRow { height: height / scale, ..even },
        FogProfile::Ground { scale } => {
            FogRow { kind: FogKind::GroundFog as u32, height: height / scale, ..even }
        }
        FogProfile::Deck { offset, amount, frequency, octaves, basis } => {
            let lattice = table.lattice(basis);
            let (kind, phase) = (FogKind::DeckFog as u32, origin.as_vec3() * frequency);
            FogRow { kind, height, offset, amount, frequency, octaves, phase, lattice, ..even }
        }
    }
}
