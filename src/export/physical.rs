//! Physically based scenes, in the classic terms that the writers take.

use std::borrow::Cow;
use std::sync::Arc;

use glam::Vec3;

use super::looks::sketches;
use super::losses::Feature;
use crate::scene::texture::{Sketch, Term};
use crate::scene::{EmitterKind, Light, Lighting, Material, Scattering, Scene, Texture};

/// `lamps_shine` says that the target's glowing surfaces light others, in real units.
pub fn simplify(scene: &mut Cow<Scene>, lamps_shine: bool, changes: &mut Vec<Feature>) {
    let is_mapped = |m: &Material| sketches(m).any(|own| matches!(own.0, Sketch::Maps { .. }));
    let is_physical = |m: &Material| {
        m.scattering != Scattering::Classic || m.emitter == EmitterKind::Hidden || is_mapped(m)
    };
    if scene.look.materials.iter().any(is_physical) {
        for material in Arc::make_mut(&mut scene.to_mut().look.materials) {
            make_classic(material, changes);
        }
    }
    if scene.environment.as_ref().is_some_and(|map| map.visible) {
        changes.push(Feature::Sky);
    }
    if scene.lighting == Lighting::Photometric && lamps_shine {
        Arc::make_mut(&mut scene.to_mut().look.lights).retain(|light| !light.stands_in);
    }
    let gain = scene.conventions.exposure.exp2();
    if gain != 1.0 {
        // No target has an exposure, so it goes into the light.
        let scene = scene.to_mut();
        let (look, scale) = (&mut scene.look, |light: &mut Light| light.color *= gain);
        Arc::make_mut(&mut look.lights).iter_mut().for_each(scale);
        Arc::make_mut(&mut look.materials).iter_mut().for_each(|m| m.emission *= gain);
        (look.ambient, look.background) = (look.ambient * gain, look.background * gain);
        scene.conventions.exposure = 0.0;
    }
}

fn make_classic(m: &mut Material, changes: &mut Vec<Feature>) {
    let has = |wanted| {
        sketches(m).any(|(sketch, own)| {
            matches!(sketch, Sketch::Maps { .. }) && own.pattern.graph.sets(wanted)
        })
    };
    // A factor that a map multiplies says little alone.
    let (varies, glows_in_parts) = (has(Term::Roughness), has(Term::Emission));
    match m.scattering {
        Scattering::MetallicRoughness => {
            let (metal, roughness) = match varies {
                true => (0.0, m.roughness / 2.0),
                false => (m.metalness, m.roughness),
            };
            let (matte, radiance) = (m.color * (1.0 - metal), m.radiance());
            (m.diffuse, m.transmission) = (m.diffuse * matte, m.transmission * matte);
            (m.ambient, m.mirror) = (m.diffuse, m.mirror.lerp(m.color, metal));
            (m.color, m.metalness, m.roughness) = (Vec3::ONE, 0.0, roughness);
            m.emission = if glows_in_parts { Vec3::ZERO } else { radiance };
        }
        Scattering::Pane => (m.transmission, m.ior) = (0.92 * m.transmission, 1.0),
        _ => {}
    }
    if m.roughness > 0.2 && m.mirror.max_element() < 0.1 {
        // Most targets' mirrors are sharp. This is the Phong lobe of the same width and energy.
        m.shininess = ((m.roughness.powi(-4) - 1.0) / 2.0).max(1.0);
        (m.highlight, m.mirror) =
            ((m.mirror * (m.shininess + 2.0) / 2.0).min(Vec3::ONE), Vec3::ZERO);
    }
    if m.emitter == EmitterKind::Hidden {
        (m.emission, m.emitter) = (Vec3::ZERO, EmitterKind::TwoSided);
    }
    m.scattering = Scattering::Classic;
    m.textures.retain_mut(|texture| {
        let Some(pattern) = texture.procedural().map(|own| &own.pattern) else { return true };
        let Sketch::Maps { base_color } = pattern.sketch else { return true };
        if pattern.graph.outputs.len() > usize::from(base_color.is_some()) {
            changes.push(Feature::Maps);
        }
        let Some(map) = base_color else { return false };
        *texture = Texture::Decal { map, blend: 1.0 };
        // A decal takes the diffuse colour's place, so that must multiply it from outside.
        if m.diffuse != Vec3::ZERO && m.emission == Vec3::ZERO {
            (m.color, m.diffuse) = (m.color * m.diffuse, Vec3::ONE);
        }
        true
    });
}
