//! The meshes that a scene names, each read once, and the materials that their own files give them.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;

use super::course::Spot;
use super::model::{Coefficients, Surface};
use crate::formats::meshes::{self, Wanted};
use crate::limits;
use crate::scene::{Builder, MaterialId, Mesh, Texture};
use crate::source::{Loader, Result, Source};

#[derive(Clone)]
pub struct Part {
    pub mesh: Arc<Mesh>,
    /// The mesh file's; `None` where the scene's applies.
    pub material: Option<MaterialId>,
    /// What is added to the scene's material.
    pub emission: Vec3,
}

#[derive(Default)]
pub struct MeshFiles {
    /// A failure is kept too, so that a broken file is read once.
    known: HashMap<(u32, Wanted), Result<Vec<Part>>>,
    /// The materials that came from mesh files, in rising order.
    adopted: Vec<MaterialId>,
    triangles: usize,
}

impl MeshFiles {
    /// The parts of the file that `scene` names, for a primitive with this surface.
    pub fn parts(
        &mut self,
        loader: &mut Loader,
        builder: &mut Builder,
        (scene, (name, offset)): (&Source, Spot),
        surface: &Surface,
    ) -> Result<Vec<Part>> {
        let Some(file) = loader.find_or_warn(name, scene, offset)? else { return Ok(Vec::new()) };
        let wanted = if surface.given { Wanted::Emission } else { Wanted::CourseMaterials };
        if let Some(known) = self.known.get(&(file, wanted)) {
            return known.clone();
        }
        let source = loader.open(name, scene, offset);
        let pieces = source.and_then(|source| meshes::read_mesh(loader, &source, wanted));
        let pieces = pieces.inspect_err(|_| loader.lack(name));
        let mut adopt = |(mesh, own): meshes::Piece| {
            self.triangles += mesh.triangles.len();
            let emission = own.as_ref().map_or(Vec3::ZERO, |own| own.radiance());
            let material = own.filter(|_| !surface.given).map(|own| builder.material(own));
            self.adopted.extend(material);
            Part { mesh, material, emission }
        };
        let parts = pieces.map(|pieces| pieces.into_iter().map(&mut adopt).collect());
        limits::TRIANGLES.check(self.triangles).map_err(|limit| scene.at(offset, limit))?;
        self.known.entry((file, wanted)).or_insert(parts).clone()
    }

    /// Only the scene's own materials ask for ambient light. Libraries give every material a
    /// `Ka`, often of 1, so theirs counts only in a lit scene, and no more than the diffuse colour.
    pub fn settle_ambient(&self, builder: &mut Builder, global: Coefficients) {
        let mut own = builder.materials.iter().enumerate();
        builder.sets_ambient =
            own.any(|(id, m)| m.ambient != Vec3::ZERO && self.adopted.binary_search(&id).is_err());
        let lit = builder.sets_ambient || !builder.lights.is_empty();
        for &id in &self.adopted {
            let material = &mut builder.materials[id];
            let share = if lit { global.ambient } else { 0.0 };
            // It would lie over an image as a grey veil.
            let plain = material.textures.iter().all(|t| !matches!(t, Texture::Decal { .. }));
            material.ambient =
                if plain { share } else { 0.0 } * material.ambient.min(material.diffuse);
        }
    }
}
