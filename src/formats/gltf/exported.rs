//! What our own exporter leaves in `extras`, so that a classic scene comes back as it went out.
//!
//! glTF has no ambient light, no Phong highlight and no lights that do not fade. The extras count
//! only while the file is as we wrote it: another program puts its own name in `generator`.

use serde::Deserialize;
use serde_json::Value;

use super::Reader;
use crate::extras::{MaterialExtras, OLDEST_VERSION, Stage, VERSION};
use crate::scene::texture::Sketch;
use crate::scene::{Light, Material, Scattering, Texture};

/// The extras of the whole file, if it is ours.
pub fn extras(asset: &Value) -> Option<Stage> {
    let stage = Stage::deserialize(&asset["extras"]["scenelens"]).ok()?;
    let is_known = (OLDEST_VERSION..=VERSION).contains(&stage.version);
    (asset["generator"] == "scenelens" && is_known).then_some(stage)
}

impl Reader<'_> {
    /// `standard` is the material as any viewer reads it.
    pub fn exported_material(&self, standard: Material, json: &Value) -> Material {
        let (Some(_), Ok(extras)) = (&self.extras, MaterialExtras::deserialize(&json["extras"]))
        else {
            return standard;
        };
        let own = Material::from(extras.scenelens);
        if own.scattering == Scattering::MetallicRoughness {
            return standard;
        }
        let decal = standard.textures.iter().find_map(|texture| {
            match texture.procedural()?.pattern.sketch {
                Sketch::Maps { base_color } => {
                    Some(Texture::Decal { map: base_color?, blend: 1.0 })
                }
                _ => None,
            }
        });
        Material {
            textures: Vec::from_iter(decal.filter(|_| extras.decal)),
            cutout: standard.cutout,
            ..own
        }
    }

    /// Returns whether the file has such a stage.
    pub fn exported_stage(&mut self) -> bool {
        let Some(stage) = self.extras.clone() else { return false };
        let (builder, location) = (&mut self.builder, Some(self.document.location(("asset", 0))));
        builder.lights =
            stage.lights.into_iter().map(|own| Light { location, ..own.into() }).collect();
        (builder.ambient, builder.sets_ambient) = (stage.ambient, stage.sets_ambient);
        (builder.background, builder.size) = (Some(stage.background), Some(stage.size));
        builder.photometric = stage.photometric;
        let conventions = &mut builder.conventions;
        (conventions.curve, conventions.shading) = (stage.curve.into(), stage.shading.into());
        conventions.mirror_depth = stage.mirror_depth.into();
        conventions.opaque_shadows = stage.opaque_shadows;
        conventions.shade_exits = stage.shade_exits;
        true
    }
}
