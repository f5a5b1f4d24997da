//! The classic terms that glTF has no place for, as `extras`. `formats::gltf` reads them back.

use glam::Vec3;
use serde_json::{Value, json};

use crate::export::plan::Plan;
use crate::export::{looks, view};
use crate::extras::{MaterialExtras, Stage, VERSION};
use crate::scene::{DisplayCurve, Lighting, Material};

/// `Null` for a scene that glTF's own terms describe.
pub fn stage(plan: &Plan) -> Value {
    let (scene, conventions) = (plan.scene, &plan.scene.conventions);
    if conventions.curve == DisplayCurve::Neutral {
        return Value::Null;
    }
    let stage = Stage {
        version: VERSION,
        lights: view::lights(plan).map(Into::into).collect(),
        ambient: scene.look.ambient,
        sets_ambient: scene.lighting != Lighting::Emitters,
        photometric: scene.lighting == Lighting::Photometric,
        background: scene.look.background,
        size: scene.size,
        curve: conventions.curve.into(),
        shading: conventions.shading.into(),
        mirror_depth: conventions.mirror_depth.try_into().unwrap_or(u8::MAX),
        opaque_shadows: conventions.opaque_shadows,
        shade_exits: conventions.shade_exits,
    };
    json!({ "scenelens": stage })
}

pub fn material(material: &Material) -> Value {
    let mut own = material.clone();
    let has_decal = looks::decal(material).is_some();
    if has_decal {
        // The exported image holds the colour already.
        let (color, tint) = (own.color, own.specular_tint());
        for term in [&mut own.ambient, &mut own.transmission, &mut own.emission] {
            *term *= color;
        }
        (own.highlight, own.mirror, own.color) =
            (own.highlight * tint, own.mirror * tint, Vec3::ONE);
    }
    json!(MaterialExtras { scenelens: own.into(), decal: has_decal })
}
