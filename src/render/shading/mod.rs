//! Materials and lights as the table that `material.wesl` and `lights.wesl` read.

mod lights;
mod materials;
mod textures;

use glam::DVec3;

pub use self::lights::{LightKind, LightRow};
pub use self::materials::{CONSTANTS, MaterialRow};
pub use self::textures::{ImageRow, TextureKind, TextureLink};
use super::closures::{self, Surroundings};
use super::images::Directory;
use super::shaders::{Flag, Flags};
use super::{Terms, fogs, layered, patterns};
use crate::layout::{Shared, Texel};
use crate::scene::{Filtering, Fog, Look, Noise, Texture};

/// All that the table depends on, besides the scene.
#[derive(Clone, PartialEq)]
pub struct Inputs {
    pub look: Look,
    pub terms: Terms,
    pub headlight: bool,
    /// Lights that stand in for glowing surfaces are kept.
    pub stand_ins: bool,
    pub noise: Noise,
    pub fogs: Vec<Fog>,
    pub filtering: Filtering,
    pub surroundings: Surroundings,
}

#[derive(Clone, Default)]
pub struct Shading {
    /// The materials, the images' pages, the noise, the textures, the lights, the fogs,
    /// the closures, and the table that compensates GGX.
    pub texels: Vec<Texel>,
    /// For the terms that occur.
    pub flags: Flags,
    pub compensation_at: u32,
    pub closures: closures::Written,
    pub lights_at: u32,
    pub fogs_at: u32,
    pub pages_at: u32,
    filtering: Filtering,
    /// For each material, where its first [`TextureLink`] is.
    first_textures: Vec<u32>,
    procedures: layered::Written,
    noise_at: u32,
    /// Each of the table's lights as an index into [`Look::lights`]; `None` for the headlight.
    /// Lights that are dark are left out.
    pub lights: Vec<Option<usize>>,
    /// Shadow rays for one point in ray mode.
    pub light_samples: u32,
}

impl Shading {
    pub fn new(inputs: &Inputs, origin: DVec3, images: &Directory) -> Self {
        let Inputs { look, terms, noise, fogs, .. } = inputs;
        let mut table = Self::default();
        for material in look.materials.iter() {
            let row = table.material_row(material, *terms);
            table.push(&row);
        }
        (table.pages_at, table.filtering) = (table.texels.len() as u32, inputs.filtering);
        table.texels.extend(&images.pages);
        let mut textures = look.materials.iter().flat_map(|material| &material.textures);
        let is_noisy = |t: &_| matches!(t, Texture::Solid { pattern, .. } if patterns::needs_noise_table(pattern));
        table.flags.add(Flag::SignedNoise, *noise == Noise::Signed);
        let has_decks = fogs.iter().any(fogs::needs_noise_table);
        if has_decks || terms.textures && textures.any(is_noisy) {
            table.noise_at = table.texels.len() as u32;
            table.texels.extend(patterns::noise_table(noise.lattice()));
        }
        for (index, material) in look.materials.iter().enumerate().filter(|_| terms.textures) {
            table.dress(index, material, *terms, origin, images);
        }
        if !terms.reflections {
            // The gloss texture asks for it.
            table.flags.remove(Flag::Mirrors);
        }
        table.add_lights(inputs, origin);
        table.fogs_at = table.texels.len() as u32;
        for fog in fogs {
            table.push(&fogs::row(fog, origin, table.noise_at));
        }
        table.flags.add(Flag::Fog, !fogs.is_empty());
        table.flags.add(Flag::SeveralFogs, fogs.len() > 1);
        table.flags.add(Flag::FogDecks, has_decks);
        let written = (&mut table.texels, &mut table.flags);
        table.closures = closures::write(written, &look.materials, &inputs.surroundings, *terms);
        table.compensation_at = table.texels.len() as u32;
        if table.flags.has(Flag::Gloss) {
            table.texels.extend(closures::compensation_table());
        }
        table
    }

    /// Where the row of a material's first texture is; 0 for none.
    pub fn texture_of(&self, material: Option<usize>) -> u32 {
        let link = material.and_then(|id| self.first_textures.get(id)).filter(|&&at| at != 0);
        link.map_or(0, |at| at + TextureLink::TEXELS as u32)
    }

    /// Returns where the row starts.
    fn push(&mut self, row: &impl Shared) -> usize {
        let at = self.texels.len();
        self.texels.extend(row.texels());
        at
    }
}
