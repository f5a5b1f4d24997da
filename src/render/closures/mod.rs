//! Closures and media as the rows that `shaders/bsdf` and `shaders/volume` read.

mod media;
mod rows;
mod tables;

use std::collections::HashMap;

use glam::DVec3;

pub use self::media::{GridRow, InteriorRow};
pub use self::rows::{CONSTANTS, ClosureRow};
pub use self::tables::{TABLE_CONSTANTS, compensation_table};
use super::Terms;
use super::shaders::{Flag, Flags};
use crate::layout::{Shared, Texel, shared_struct};
use crate::scene::{Material, Medium};

shared_struct! {
    /// There is one for each material. The one before the first is the atmosphere's.
    pub struct ClosureIndex {
        /// Where the material's first [`ClosureRow`] is, and how many it has.
        first: u32,
        count: u32,
        /// Where the [`InteriorRow`] of the solid that it bounds is; 0 if it bounds none.
        interior: u32,
        padding: u32,
    }
}

/// What the rows depend on, besides the materials.
#[derive(Clone, Default, PartialEq)]
pub struct Surroundings {
    pub atmosphere: Option<Medium>,
    /// See `scene::Conventions::nests_media`.
    pub classic_glass_nests: bool,
    pub origin: DVec3,
}

/// What shaders need to know of the rows.
#[derive(Clone, Copy, Default)]
pub struct Written {
    /// Where the first material's [`ClosureIndex`] is.
    pub index_at: u32,
    /// All the traits that occur.
    traits: u32,
}

impl Written {
    /// The text of the module `used_traits`.
    pub fn module(self) -> String {
        format!("const USED_TRAITS = {}u;", self.traits | rows::CLASSIC_TRAITS)
    }
}

/// Appends to the shading table.
struct Writer<'a> {
    texels: &'a mut Vec<Texel>,
    flags: &'a mut Flags,
    terms: Terms,
    origin: DVec3,
    traits: u32,
    /// Where each table, grid and interior is that has been written already.
    tables: HashMap<tables::Kind, u32>,
    grids: HashMap<usize, (u32, f32)>,
    interiors: HashMap<Vec<Texel>, u32>,
}

/// Appends the closures and the interiors of `materials` to the shading table, and adds their flags.
pub fn write(
    (texels, flags): (&mut Vec<Texel>, &mut Flags),
    materials: &[Material],
    surroundings: &Surroundings,
    terms: Terms,
) -> Written {
    let (tables, grids, interiors) = Default::default();
    let origin = surroundings.origin;
    let mut writer = Writer { texels, flags, terms, origin, traits: 0, tables, grids, interiors };
    // No row may start at 0, which stands for none.
    writer.texels.push(Texel::default());
    let mut index = vec![ClosureIndex::default()];
    for material in materials {
        let interior = writer.interior_of(material, surroundings.classic_glass_nests);
        let rows = writer.closure_rows(material);
        let first = writer.append(&rows);
        index.push(ClosureIndex { first, count: rows.len() as u32, interior, padding: 0 });
    }
    if let air @ Some(_) = &surroundings.atmosphere {
        // A camera in a solid's medium is in that solid, and rays can leave it.
        let solid = materials.iter().position(|material| material.interior == *air);
        let bounded = solid.map(|id| index[id + 1].interior);
        index[0].interior = bounded.unwrap_or_else(|| writer.interior(air.as_ref(), 0.0));
    }
    let index_at = writer.append(&index) + 1;
    writer.flags.add(Flag::Closures, writer.traits != 0);
    let has_unlisted = materials.iter().any(|material| material.closures.is_empty());
    Written { index_at, traits: writer.traits | if has_unlisted { rows::UNLISTED } else { 0 } }
}

impl Writer<'_> {
    /// Returns where the first row starts.
    fn append(&mut self, rows: &[impl Shared]) -> u32 {
        let at = self.texels.len() as u32;
        self.texels.extend(rows.iter().flat_map(Shared::texels));
        at
    }

    fn table(&mut self, kind: tables::Kind) -> u32 {
        *self.tables.entry(kind).or_insert_with(|| {
            let at = self.texels.len() as u32;
            self.texels.extend(kind.texels());
            at
        })
    }
}
