//! One material for all the shapes that look alike.

use std::collections::HashMap;

use crate::scene::{Builder, Material, MaterialId};

/// The materials of a format that describes one by `N` numbers.
#[derive(Default)]
pub struct Palette<const N: usize>(HashMap<[u32; N], MaterialId>);

impl<const N: usize> Palette<N> {
    /// The material with these numbers, which `make` supplies the first time.
    pub fn material(
        &mut self,
        builder: &mut Builder,
        numbers: [f32; N],
        make: impl FnOnce() -> Material,
    ) -> MaterialId {
        *self.0.entry(numbers.map(f32::to_bits)).or_insert_with(|| builder.material(make()))
    }
}
