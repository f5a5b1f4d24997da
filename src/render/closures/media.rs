//! The rows for what lies inside a solid: its medium, and its index of refraction.

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec2, Vec3, Vec4};

use super::Writer;
use super::rows::{
    ClosureRow, GLOWING, GRIDDED, MEDIUM, PATTERNED, PHASE, RAYLEIGH, SCATTERING, SHADOWLESS,
    TWO_SIDED, bit,
};
use crate::layout::{Shared, rows_of, shared_struct};
use crate::render::shaders::Flag;
use crate::scene::closure::Lobe;
use crate::scene::{Density, DensityGrid, Material, Medium, Phase};

shared_struct! {
    /// The coefficients hold where the density is greatest. The row is followed by its phase
    /// function's [`ClosureRow`], and then by a [`GridRow`] if it has a grid.
    pub struct InteriorRow {
        extinction: Vec3,
        ior: f32,
        scattering: Vec3,
        traits: u32,
        emission: Vec3,
        /// The material whose texture is its density.
        pattern: u32,
        /// See [`crate::scene::LightResponse`].
        gain: f32,
        dimming: f32,
        /// The peak and the exponent of [`Phase::Nishita`]; 0 for any other phase function.
        forward_lobe: Vec2,
    }
}

shared_struct! {
    pub struct GridRow {
        /// The rows of the transform from the world to the unit cube.
        x: Vec4,
        y: Vec4,
        z: Vec4,
        size: [u32; 3],
        /// Where the densities are, over the greatest. A texel holds a cell's own, and those of
        /// the seven cells after it along the axes, in 16 bits each.
        cells_at: u32,
    }
}

/// Henyey and Greenstein's function has no density at a mean cosine of 1.
const MOST_FORWARDS: f32 = 0.999;

impl Writer<'_> {
    /// Where the interior of the solid that a material bounds is; 0 if it bounds none.
    pub(super) fn interior_of(&mut self, material: &Material, classic_glass_nests: bool) -> u32 {
        let own = material.closures.iter().find_map(|closure| match closure.lobe {
            Lobe::Dielectric { ior, .. } => Some(ior),
            _ => None,
        });
        let is_classic_glass = material.closures.is_empty() && material.transmission != Vec3::ZERO;
        let ior = own.or((classic_glass_nests && is_classic_glass).then_some(material.ior));
        if ior.is_none() && material.interior.is_none() {
            return 0;
        }
        // A medium with no surface takes the index of what it lies in, which 0 stands for.
        self.interior(material.interior.as_ref(), ior.unwrap_or(0.0))
    }

    /// Equal interiors share a row, so a path can tell that it is leaving the one that it is in.
    pub(super) fn interior(&mut self, medium: Option<&Medium>, ior: f32) -> u32 {
        let mut row = InteriorRow { ior, ..InteriorRow::default() };
        let mut rest = Vec::new();
        if let Some(medium) = medium.filter(|&medium| *medium != Medium::VACUUM) {
            rest.extend(phase_row(medium.phase).texels());
            let mut greatest = 1.0;
            if let Density::Grid { grid, to_world } = &medium.density {
                let (cells_at, most) = self.grid(grid);
                let [x, y, z] = rows_of(self.shifted(*to_world).inverse());
                rest.extend(GridRow { x, y, z, size: grid.size.into(), cells_at }.texels());
                greatest = if (x + y + z).is_finite() { most } else { 0.0 };
                row.traits |= GRIDDED;
            }
            row.extinction = (medium.extinction * greatest).clamp(Vec3::ZERO, Vec3::splat(1e15));
            row.scattering = row.extinction * medium.albedo.clamp(Vec3::ZERO, Vec3::ONE);
            row.emission = medium.emission * greatest;
            (row.gain, row.dimming) = (medium.response.gain, medium.response.dimming);
            if let Phase::Nishita { peak, exponent } = medium.phase {
                row.forward_lobe = Vec2::new(peak, exponent);
            }
            // Without textures, a pattern's density is its greatest everywhere.
            let pattern = medium.pattern().filter(|_| self.terms.textures);
            row.pattern = pattern.unwrap_or(0) as u32;
            row.traits |= MEDIUM
                | bit(PATTERNED, pattern.is_some())
                | bit(GLOWING, row.emission != Vec3::ZERO)
                | bit(SCATTERING, row.scattering != Vec3::ZERO)
                | bit(SHADOWLESS, !medium.response.casts_shadows);
            self.flags.add(Flag::DensityPatterns, pattern.is_some());
            self.traits |= row.traits | phase_row(medium.phase).traits;
            self.flags.add(Flag::Media, true);
        }
        *self.interiors.entry([row.texels(), &rest].concat()).or_insert_with_key(|texels| {
            let at = self.texels.len() as u32;
            self.texels.extend(texels);
            at
        })
    }

    fn shifted(&self, to_world: DAffine3) -> DAffine3 {
        DAffine3::from_translation(DVec3::ZERO - self.origin) * to_world
    }

    /// Where the grid's cells are, and its greatest density.
    fn grid(&mut self, grid: &Arc<DensityGrid>) -> (u32, f32) {
        *self.grids.entry(Arc::as_ptr(grid).addr()).or_insert_with(|| {
            let at = self.texels.len() as u32;
            let greatest = grid.values.iter().fold(0.0, |most, value| value.max(most));
            let [width, height, depth] = grid.size.to_array().map(|n| n as usize);
            let level = |x: usize, y: usize, z: usize| {
                let index = (z.min(depth - 1) * height + y.min(height - 1)) * width;
                let value = grid.values.get(index + x.min(width - 1)).map_or(0.0, |&v| v);
                (value / greatest * 65535.0).round() as u32
            };
            self.texels.extend((0..width * height * depth).map(|i| {
                let (x, y, z) = (i % width, i / width % height, i / (width * height));
                [(y, z), (y + 1, z), (y, z + 1), (y + 1, z + 1)]
                    .map(|(y, z)| level(x, y, z) | level(x + 1, y, z) << 16)
            }));
            (at, greatest)
        })
    }
}

fn phase_row(phase: Phase) -> ClosureRow {
    let mut row = ClosureRow::default();
    (row.weight, row.traits) = (Vec3::ONE, PHASE | TWO_SIDED);
    match phase {
        Phase::HenyeyGreenstein(g) => row.parameter = g.clamp(-MOST_FORWARDS, MOST_FORWARDS),
        Phase::Nishita { peak, exponent } => {
            row.parameter = peak / (peak + exponent + 1.0) * exponent / (exponent + 2.0);
        }
        Phase::Rayleigh => row.traits |= RAYLEIGH,
    }
    row
}
