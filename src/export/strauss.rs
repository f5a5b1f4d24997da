//! Strauss's shading and the depth fall-off, for formats that have neither.

use std::sync::Arc;

use glam::Vec3;

use crate::scene::texture::Term;
use crate::scene::{Material, Scene, ShadingModel, Texture};

/// Gives the scene the Phong materials and the lights that look the same head-on, at the distance
/// of the camera's target.
pub fn as_phong(scene: &mut Scene) {
    let share = 1.0 / (1.0 + scene.conventions.depth_falloff);
    let look = &mut scene.look;
    look.ambient *= share;
    Arc::make_mut(&mut look.lights).iter_mut().for_each(|light| light.strength *= share);
    for material in Arc::make_mut(&mut look.materials) {
        material.emission *= share;
        // A mirror shows things that are dimmed already and a background that is not, so it
        // takes half of the dimming. A ray through glass meets two faces.
        material.mirror *= share.sqrt();
        material.transmission *= share.powf(0.25);
        if scene.conventions.shading == ShadingModel::Strauss {
            untint_transmission(material);
        }
    }
    (scene.conventions.shading, scene.conventions.depth_falloff) = (ShadingModel::Phong, 0.0);
}

/// Takes the colour into the terms that it tints, so that it leaves the transmission alone.
fn untint_transmission(m: &mut Material) {
    let tints =
        |t: &Texture| t.procedural().is_some_and(|own| !own.pattern.graph.sets(Term::Normal));
    // A pattern needs the colour, and shows more than the tint does where there is a diffuse term.
    if m.transmission == Vec3::ZERO || m.diffuse != Vec3::ZERO && m.textures.iter().any(tints) {
        return;
    }
    let tint = m.specular_tint();
    [&mut m.ambient, &mut m.diffuse, &mut m.emission].into_iter().for_each(|term| *term *= m.color);
    [&mut m.highlight, &mut m.mirror, &mut m.transmission]
        .into_iter()
        .for_each(|term| *term *= tint);
    (m.color, m.metalness) = (Vec3::ONE, 0.0);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::load_bytes;

    #[test]
    fn red_glass_is_clear_and_a_light_is_as_dim_as_at_the_look_point() {
        let text = b"light point 1 1 1 surface glass red mono 0.9 sphere 0 0 0 1";
        let mut scene = load_bytes("a.scn".as_ref(), text, &Default::default()).unwrap().scene;
        as_phong(&mut scene);
        let glass = &scene.look.materials[0];
        let passed = glass.color * glass.transmission;
        assert!(passed.min_element() > 0.8 && passed.max_element() == passed.min_element());
        assert_eq!(scene.look.lights[0].intensity(), Vec3::splat(0.8));
    }
}
