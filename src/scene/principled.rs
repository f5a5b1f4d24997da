//! Burley's principled BSDF (2012 and 2015), as closures.

use glam::Vec2;

use super::closure::{Closure, Curve, Distribution, Fresnel, Input, Lobe, Microfacets, Side};

/// The parameters have Burley's names. Each input is a constant or one source.
#[derive(Clone, Debug)]
pub struct Principled {
    pub base_color: Input,
    pub roughness: Input,
    pub anisotropic: f32,
    pub metallic: Input,
    pub specular_transmission: Input,
    pub ior: f32,
    pub specular_tint: Input,
    pub sheen: Input,
    pub sheen_tint: Input,
    pub flatness: f32,
    pub clearcoat: Input,
    pub clearcoat_gloss: f32,
}

impl Default for Principled {
    fn default() -> Self {
        Self {
            base_color: 0.5.into(),
            roughness: 0.5.into(),
            anisotropic: 0.0,
            metallic: 0.0.into(),
            specular_transmission: 0.0.into(),
            ior: 1.5,
            specular_tint: 0.0.into(),
            sheen: 0.0.into(),
            sheen_tint: 0.0.into(),
            flatness: 0.0,
            clearcoat: 0.0.into(),
            clearcoat_gloss: 0.0,
        }
    }
}

impl Principled {
    pub fn closures(&self) -> Vec<Closure> {
        let not = |input: &Input| input.through(Curve::Complement);
        let aspect = (1.0 - 0.9 * self.anisotropic).sqrt();
        let scale = Vec2::new(1.0 / aspect, aspect);
        let facets = Microfacets { scale, ..Microfacets::ggx(self.roughness.clone()) };
        let reflection = |fresnel| Lobe::Conductor { facets: facets.clone(), fresnel, film: None };
        let glass = |reflectance: f32, transmittance| Lobe::Dielectric {
            facets: facets.clone(),
            ior: self.ior,
            outside: Some(1.0),
            reflectance: reflectance.into(),
            transmittance,
        };
        let hue = self.base_color.through(Curve::Hue);
        let head_on = ((self.ior - 1.0) / (self.ior + 1.0)).powi(2);
        let dielectric = not(&self.metallic);
        let opaque = dielectric.clone() * not(&self.specular_transmission);
        let clear = dielectric.clone() * self.specular_transmission.clone();
        let sheen = dielectric.clone() * self.sheen.clone();
        let coat_alpha = Vec2::splat(0.1 + (0.001 - 0.1) * self.clearcoat_gloss);
        let coat = Lobe::Conductor {
            facets: Microfacets::with_alphas(Distribution::Berry, coat_alpha),
            fresnel: Fresnel::Schlick(0.04.into()),
            film: None,
        };
        let diffuse = Lobe::Burley { roughness: self.roughness.clone(), flatness: self.flatness };
        let tint = self.base_color.through(Curve::SquareRoot);
        [
            (Side::Front, diffuse, opaque * self.base_color.clone()),
            (Side::Front, Lobe::Rim, sheen.clone() * not(&self.sheen_tint)),
            (Side::Front, Lobe::Rim, sheen * self.sheen_tint.clone() * hue.clone()),
            (
                Side::Front,
                reflection(Fresnel::Schlick(self.base_color.clone())),
                self.metallic.clone(),
            ),
            (
                Side::Front,
                reflection(Fresnel::dielectric(self.ior)),
                dielectric.clone() * not(&self.specular_tint),
            ),
            (
                Side::Front,
                reflection(Fresnel::Schlick(hue * head_on)),
                dielectric * self.specular_tint.clone(),
            ),
            (Side::Front, coat, self.clearcoat.clone() * 0.25),
            // From outside, the terms above hold the glass's reflection.
            (Side::Front, glass(0.0, tint.clone()), clear.clone()),
            (Side::Back, glass(1.0, tint), clear),
        ]
        .into_iter()
        .filter(|(_, _, weight)| !weight.is_zero())
        .map(|(side, lobe, weight)| Closure { lobe, weight, side })
        .collect()
    }
}
