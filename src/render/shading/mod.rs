//! Materials and lights as the table that `material.wesl` and `lights.wesl` read.

mod lights;
mod materials;

use std::borrow::Cow;

use glam::{DVec3, Vec3};

pub use self::lights::{LightKind, LightRow};
pub use self::materials::{CONSTANTS, CutoutRow, MaterialRow};
use super::closures::{self, Surroundings};
use super::images::Directory;
use super::shaders::{Flag, Flags};
use super::textures::{self, Table, Textures};
use super::{Terms, fogs};
use crate::layout::{Shared, Texel};
use crate::scene::{FogProfile, Look, Material, Scene};

/// All that the table depends on, besides the scene.
#[derive(Clone, PartialEq)]
pub struct Inputs {
    pub look: Look,
    pub terms: Terms,
    pub headlight: bool,
    /// Lights that stand in for glowing surfaces are kept.
    pub stand_ins: bool,
    pub texturing: textures::Options,
    pub surroundings: Surroundings,
    pub is_raster: bool,
}

#[derive(Clone, Default)]
pub struct Shading {
    /// The materials, the images' pages, the textures, the lights, the fogs,
    /// the closures, and the table that compensates GGX.
    pub texels: Vec<Texel>,
    /// For the terms that occur.
    pub flags: Flags,
    pub compensation_at: u32,
    pub closures: closures::Written,
    pub lights_at: u32,
    pub fogs_at: u32,
    pub pages_at: u32,
    /// Where the sky's texture is; 0 for none.
    pub sky_at: u32,
    /// The text of the module `graphs`; empty if there are no textures.
    pub graphs: String,
    /// Each of the table's lights as an index into [`Look::lights`]; `None` for the headlight.
    /// Lights that are dark are left out.
    pub lights: Vec<Option<usize>>,
    /// Shadow rays for one point in ray mode.
    pub light_samples: u32,
}

/// The look's materials, without the closures that edits have outdated. The rasterizer cannot
/// measure the way through a medium, so for it the surface takes the medium's tint.
fn in_effect<'a>(inputs: &'a Inputs, scene: &Scene) -> Cow<'a, [Material]> {
    let mut materials = Cow::Borrowed(&inputs.look.materials[..]);
    for (id, (own, file)) in inputs.look.materials.iter().zip(&*scene.look.materials).enumerate() {
        if own.outdates_closures_of(file) {
            materials.to_mut()[id].closures.clear();
        }
        if inputs.is_raster && own.interior_tint() != Vec3::ONE {
            materials.to_mut()[id].transmission *= own.interior_tint();
        }
    }
    materials
}

impl Shading {
    pub fn new(inputs: &Inputs, scene: &Scene, origin: DVec3, images: &Directory) -> Self {
        let (mut table, terms, fogs) = (Self::default(), inputs.terms, &scene.fogs);
        let materials = &in_effect(inputs, scene)[..];
        let mut rows = Vec::from_iter(materials.iter().map(|own| table.material_row(own, terms)));
        let mut texels = vec![Texel::default(); rows.len() * MaterialRow::TEXELS];
        let mut textures = Table::new(&mut texels, images, inputs.texturing);
        table.pages_at = textures.pages_at;
        if terms.textures
            && materials.iter().any(|own| !own.textures.is_empty() || own.cutout.is_some())
        {
            for (row, material) in rows.iter_mut().zip(materials) {
                row.cutout =
                    material.cutout.map_or(0, |own| table.add_cutout(own, terms, &mut textures));
            }
            let Textures { firsts, module } =
                textures.add_textures((scene, materials), origin, terms, &mut table.flags);
            for ((row, material), &first) in rows.iter_mut().zip(materials).zip(&firsts) {
                row.set_textures(material, first);
            }
            (table.sky_at, table.graphs) =
                (scene.conventions.sky.map_or(0, |sky| firsts[sky]), module);
        }
        let fog_rows = Vec::from_iter(fogs.iter().map(|fog| fogs::row(fog, origin, &mut textures)));
        texels
            .iter_mut()
            .zip(rows.iter().flat_map(Shared::texels))
            .for_each(|(to, row)| *to = *row);
        table.texels = texels;
        table.add_lights(inputs, origin);
        table.fogs_at = table.texels.len() as u32;
        table.texels.extend(fog_rows.iter().flat_map(Shared::texels));
        table.flags.add(Flag::Fog, !fogs.is_empty());
        table.flags.add(Flag::SeveralFogs, fogs.len() > 1);
        table.flags.add(
            Flag::FogDecks,
            fogs.iter().any(|fog| matches!(fog.profile, FogProfile::Deck { .. })),
        );
        let written = (&mut table.texels, &mut table.flags);
        table.closures = closures::write(written, materials, &inputs.surroundings, terms);
        table.compensation_at = table.texels.len() as u32;
        if table.flags.has(Flag::Gloss) {
            table.texels.extend(closures::compensation_table());
        }
        table
    }

    /// Returns where the row starts.
    fn push(&mut self, row: &impl Shared) -> usize {
        let at = self.texels.len();
        self.texels.extend(row.texels());
        at
    }
}
