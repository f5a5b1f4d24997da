//! The one material that every format maps onto.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::closure::Closure;
use super::{Cutout, Medium, Texture};

/// An index into [`super::Look::materials`].
pub type MaterialId = usize;

/// A surface's terms in ray mode's equation, its closures for light transport, and its interior.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Material {
    /// May be empty.
    pub name: String,
    /// Multiplies `ambient`, `diffuse`, `transmission` and `emission`. Patterns change it.
    pub color: Vec3,
    /// The share of the ambient light that is reflected.
    pub ambient: Vec3,
    pub diffuse: Vec3,
    /// The share of the diffuse light that leaves by the far side, 0..1.
    pub translucency: f32,
    pub scattering: Scattering,
    /// The strength of the Phong highlight.
    pub highlight: Vec3,
    /// The Phong exponent.
    pub shininess: f32,
    pub mirror: Vec3,
    /// How far `color` tints the highlight and the mirror, 0..1.
    pub metalness: f32,
    pub transmission: Vec3,
    /// The index of refraction inside.
    pub ior: f32,
    /// Inside, light keeps `exp(-extinction * d)` of itself over a distance d.
    pub extinction: f32,
    /// Blurs the mirror and the transmission in path mode, 0..1. GGX's alpha is its square.
    pub roughness: f32,
    /// Radiance.
    pub emission: Vec3,
    pub emitter: EmitterKind,
    pub seen_by: Rays,
    pub classic: Classic,
    /// Applied in order.
    pub textures: Vec<Texture>,
    /// A decal takes the ambient colour's place too, as it does the diffuse one's.
    pub ambient_decals: bool,
    /// The BSDF for light transport. If there are none, it is derived from the terms above.
    pub closures: Vec<Closure>,
    /// What fills the solid that the surface bounds.
    pub interior: Option<Medium>,
    /// Only meshes have holes.
    pub cutout: Option<Cutout>,
}

/// The kinds of ray that meet a surface. The others pass it as if it were not there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Rays {
    /// Rays from the camera that have not been reflected, though they may have been refracted.
    pub camera: bool,
    /// Rays that a sharp mirror has reflected.
    pub reflected: bool,
    /// The shadow rays of the file's lights.
    pub shadow: bool,
}

impl Rays {
    pub const ALL: Self = Self { camera: true, reflected: true, shadow: true };
}

/// What classic renderers do that is not physics. Only ray mode, the preview and the file's lights
/// read it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Classic {
    pub backlight: Option<Backlight>,
    /// Emission is multiplied by the cosine to the eye.
    pub limb_darkening: bool,
    /// If not, the file's lights reach the surface through anything.
    pub receives_shadows: bool,
    /// The file's lights do not shine through the surface, however much it transmits.
    pub casts_full_shadows: bool,
    /// If not, shadow rays and mirror rays pass through the primitive that they start on.
    pub occludes_itself: bool,
    /// The surface cannot be seen from behind. It still casts a shadow.
    pub hides_back: bool,
}

impl Default for Classic {
    fn default() -> Self {
        Self {
            backlight: None,
            limb_darkening: false,
            receives_shadows: true,
            casts_full_shadows: false,
            occludes_itself: true,
            hides_back: false,
        }
    }
}

/// What a surface shows of a format light that is behind it: Lambert's term, and Phong's about the
/// mirror ray's opposite. `share` multiplies both. In ray mode each such light also multiplies the
/// ambient term by it, and the terms of the lights after it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Backlight {
    pub share: f32,
    pub diffuse: Vec3,
    pub highlight: Vec3,
    pub shininess: f32,
}

/// How a material's terms depend on the directions of the light and the eye.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Scattering {
    /// By the scene's shading model alone.
    Classic,
    /// The mirror is a GGX lobe in every mode, and so makes the highlight.
    Microfacet,
    /// The mirror is sharp, and grows towards grazing angles by Schlick's approximation.
    Polished,
    /// Thin glass of index `ior`, which bends nothing. `transmission` is what one crossing keeps,
    /// and Fresnel's equations give the mirror.
    Pane,
    /// A blend, by `metalness`, of a metal of `color` and a dielectric that mirrors `mirror` head
    /// on. Both have GGX facets and Schlick's approximation. `color` does not tint the emission.
    MetallicRoughness,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum EmitterKind {
    TwoSided,
    /// The tracers see it shine from the outside only.
    OneSided,
    /// One-sided, and opaque and glowing only to the light that surfaces gather. To the eye, and
    /// in mirrors, it shows its other terms.
    Hidden,
}

impl Default for Material {
    /// Matte white.
    fn default() -> Self {
        Self {
            name: String::new(),
            color: Vec3::ONE,
            ambient: Vec3::ONE,
            diffuse: Vec3::ONE,
            translucency: 0.0,
            scattering: Scattering::Classic,
            highlight: Vec3::ZERO,
            shininess: 0.0,
            mirror: Vec3::ZERO,
            metalness: 0.0,
            transmission: Vec3::ZERO,
            ior: 1.0,
            extinction: 0.0,
            roughness: 0.0,
            emission: Vec3::ZERO,
            emitter: EmitterKind::TwoSided,
            seen_by: Rays::ALL,
            classic: Classic::default(),
            textures: Vec::new(),
            ambient_decals: false,
            closures: Vec::new(),
            interior: None,
            cutout: None,
        }
    }
}

impl Material {
    /// What multiplies `highlight` and `mirror`.
    pub fn specular_tint(&self) -> Vec3 {
        Vec3::ONE.lerp(self.color, self.metalness)
    }

    pub fn radiance(&self) -> Vec3 {
        let is_tinted = self.scattering != Scattering::MetallicRoughness;
        if is_tinted { self.color * self.emission } else { self.emission }
    }

    /// Whether all light passes it unchanged.
    pub fn is_invisible(&self) -> bool {
        let own = self.ambient + self.diffuse + self.highlight + self.mirror + self.emission;
        (own, self.color * self.transmission, self.ior) == (Vec3::ZERO, Vec3::ONE, 1.0)
            && self.textures.is_empty()
            && self.interior.is_none()
    }

    pub fn emits(&self) -> bool {
        self.radiance().max_element() > 0.0
    }
}
