//! Equal materials are stored once, however often a macro or a script repeats them. So are their graphs.

use std::collections::HashMap;
use std::fmt::Debug;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use crate::limits::{self, Exceeded};
use crate::scene::texture::Pattern;
use crate::scene::{Material, MaterialId, Procedural, Texture};

#[derive(Default)]
pub struct Interner {
    /// The last material to have each fingerprint.
    latest: HashMap<u64, MaterialId>,
    textures: usize,
    /// By the text of what they were made from, and by their graphs' fingerprints.
    made: HashMap<String, Arc<Pattern>>,
    patterns: HashMap<u64, Arc<Pattern>>,
    nodes: usize,
}

impl Interner {
    /// The place of a material in `all`, to which it is added if it is new.
    pub fn id(
        &mut self,
        all: &mut Vec<Material>,
        material: Material,
    ) -> Result<MaterialId, Exceeded> {
        let id = self.latest.entry(fingerprint(&material)).or_insert(all.len());
        if !all.get(*id).is_some_and(|known| is_alike(known, &material)) {
            self.textures += material.textures.len();
            *id = all.len();
            all.push(material);
        }
        limits::TEXTURES.check(self.textures)?;
        limits::TEXTURE_NODES.check(self.nodes).map(|()| *id)
    }

    /// The pattern that `make` gives, which must depend on nothing but `source`.
    pub fn pattern(
        &mut self,
        source: impl Debug,
        make: impl FnOnce() -> Arc<Pattern>,
    ) -> Arc<Pattern> {
        let made = self.made.entry(format!("{source:?}")).or_insert_with(|| {
            let new = make();
            match self.patterns.get(&new.graph.fingerprint) {
                Some(known) if *known == new => known.clone(),
                _ => {
                    self.nodes += new.graph.nodes.len();
                    self.patterns.insert(new.graph.fingerprint, new.clone());
                    new
                }
            }
        });
        made.clone()
    }
}

/// An anchored texture moves with each shape, so it does not matter where in the world it first lay.
fn is_alike(known: &Material, new: &Material) -> bool {
    let unplaced = |material: &Material| {
        let mut copy = material.clone();
        for texture in &mut copy.textures {
            if let Texture::Procedural(own @ Procedural { anchor: Some(_), .. }) = texture {
                own.spaces.clear();
            }
        }
        copy
    };
    known == new || unplaced(known) == unplaced(new)
}

/// It leaves out the rarer differences, which at worst has a material stored again.
fn fingerprint(m: &Material) -> u64 {
    let mut hasher = DefaultHasher::new();
    let terms = [m.color, m.diffuse, m.mirror, m.transmission, m.emission];
    hasher.write(bytemuck::cast_slice(&terms));
    hasher.write(bytemuck::cast_slice(&[m.shininess, m.ior]));
    (&m.name, m.classic.occludes_itself, m.classic.receives_shadows, m.seen_by.shadow)
        .hash(&mut hasher);
    for texture in m.textures.iter().filter_map(Texture::procedural) {
        texture.pattern.graph.fingerprint.hash(&mut hasher);
        if let Some(place) = texture.anchor.as_deref().or(texture.spaces.first()) {
            hasher.write(bytemuck::cast_slice(&place.to_cols_array()));
        }
    }
    hasher.finish()
}
