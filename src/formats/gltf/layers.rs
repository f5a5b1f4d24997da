//! The extensions that a metallic-roughness material's terms cannot hold, as closures and a medium:
//! clear coat, sheen, anisotropy, iridescence, volume and rough transmission.

use glam::{Vec2, Vec3};
use serde_json::Value;

use super::maps::{Channel, Role};
use super::materials::extension;
use super::textures::{number, numbers};
use crate::scene::closure::{Closure, Curve, Fresnel, Input, Lobe, Microfacets, Source, ThinFilm};
use crate::scene::{Material, Medium};

/// What a clear coat reflects head on.
const COAT_REFLECTANCE: f32 = 0.04;

/// Reads the extensions of one material.
pub struct Layers<'a> {
    json: &'a Value,
    /// The references to textures that give the closures' parameters.
    pub references: Vec<(Role, &'a Value)>,
    /// Some texture found no parameter free.
    pub is_short: bool,
}

/// A factor of an extension, and the texture that multiplies it.
struct Factor<'a> {
    value: Vec3,
    texture: &'a Value,
    channel: Channel,
}

fn rest_of(share: &Input) -> Input {
    share.through(Curve::Complement)
}

impl<'a> Layers<'a> {
    /// Gives `material` its closures and its interior, unless its terms say all there is to say.
    /// `may_nest` says that the file has several solids, so one can lie in another.
    pub fn add_to(material: &mut Material, json: &'a Value, may_nest: bool) -> Self {
        let mut layers = Self { json, references: Vec::new(), is_short: false };
        let is_on = |name, key| layers.factor(name, key, 0.0, Channel::Red).value.x > 0.0;
        let is_clear = is_on("transmission", "transmission");
        let is_solid = material.ior != 1.0;
        let is_needed = is_on("clearcoat", "clearcoat")
            || is_on("iridescence", "iridescence")
            || layers.sheen_color().value != Vec3::ZERO
            || layers.anisotropy() > 0.0
            || is_clear && is_solid && (may_nest || layers.interior().is_some())
            || is_clear && !is_solid && material.roughness > 0.0;
        if is_needed && !extension(json, "unlit").is_object() {
            material.closures = layers.closures(material);
            material.interior = layers.interior().filter(|_| is_clear);
            layers.stand_in(material);
        }
        layers
    }

    /// The members `KEYFactor` and `KEYTexture` of an extension.
    fn factor(&self, name: &str, key: &str, default: f32, channel: Channel) -> Factor<'a> {
        let own = extension(self.json, name);
        let value = match channel {
            Channel::Color => numbers(&own[format!("{key}Factor")], default).into(),
            _ => Vec3::splat(number(&own[format!("{key}Factor")], default).clamp(0.0, 1.0)),
        };
        Factor { value, texture: &own[format!("{key}Texture")], channel }
    }

    fn sheen_color(&self) -> Factor<'a> {
        self.factor("sheen", "sheenColor", 0.0, Channel::Color)
    }

    fn anisotropy(&self) -> f32 {
        number(&extension(self.json, "anisotropy")["anisotropyStrength"], 0.0).clamp(0.0, 1.0)
    }

    fn input(&mut self, factor: Factor<'a>) -> Input {
        self.between(Vec3::ZERO, factor)
    }

    /// A constant, or a parameter that the texture takes from `least` to the factor's value.
    fn between(&mut self, least: Vec3, Factor { value, texture, channel }: Factor<'a>) -> Input {
        if !texture.is_object() || value == least {
            return value.into();
        }
        let index = self.references.len() as u8;
        if index == Source::PARAMETERS {
            self.is_short = true;
            return value.into();
        }
        self.references.push((Role::Parameter { index, channel, range: [least, value] }, texture));
        Source::Parameter(index).into()
    }

    /// From the top layer down.
    fn closures(&mut self, material: &Material) -> Vec<Closure> {
        let clear = self.input(self.factor("transmission", "transmission", 0.0, Channel::Red));
        let mut closures = Vec::new();
        let coat = self.input(self.factor("clearcoat", "clearcoat", 0.0, Channel::Red));
        if !coat.is_zero() {
            let roughness = self.factor("clearcoat", "clearcoatRoughness", 0.0, Channel::Green);
            let facets = Microfacets::ggx(self.input(roughness));
            let fresnel = Fresnel::Schlick(COAT_REFLECTANCE.into());
            closures.push(Closure::new(Lobe::Coat { facets, fresnel, film: None }, coat));
        }
        let sheen = self.input(self.sheen_color());
        if !sheen.is_zero() {
            let roughness = self.input(self.factor("sheen", "sheenRoughness", 0.0, Channel::Alpha));
            closures.push(Closure::new(Lobe::Sheen { roughness }, sheen));
        }
        closures.extend(self.base(material, &clear));
        closures.retain(|closure| !closure.weight.is_zero());
        closures
    }

    /// The metal, and the dielectric with what lies under its surface.
    fn base(&mut self, material: &Material, clear: &Input) -> Vec<Closure> {
        let color = Input::from(Source::Color);
        let metal = if material.metalness > 0.0 { Source::Metalness.into() } else { 0.0.into() };
        let dielectric = rest_of(&metal);
        let facets = self.facets();
        let iridescent = self.input(self.factor("iridescence", "iridescence", 0.0, Channel::Red));
        let film = (!iridescent.is_zero()).then(|| self.film());
        let films = [(None, rest_of(&iridescent)), (film, iridescent)];
        let strength = self.input(self.factor("specular", "specular", 1.0, Channel::Alpha));
        let ior = number(&extension(self.json, "ior")["ior"], 1.5);
        let tint = self.factor("specular", "specularColor", 1.0, Channel::Color);
        let value = (tint.value * ((ior - 1.0) / (ior + 1.0)).powi(2)).min(Vec3::ONE);
        let head_on = self.input(Factor { value, ..tint });
        let is_solid = material.ior != 1.0;

        let mut closures = Vec::new();
        for (film, amount) in films.clone() {
            // A solid reflects by itself, but not with a film's colours.
            let bare = if is_solid && film.is_none() { rest_of(clear) } else { 1.0.into() };
            let fresnel = Fresnel::Schlick(head_on.clone());
            let surface = Lobe::Coat { facets: facets.clone(), fresnel, film };
            let weight = dielectric.clone() * amount * bare * strength.clone();
            closures.push(Closure::new(surface, weight));
        }
        for (film, amount) in films {
            let fresnel = Fresnel::Schlick(color.clone());
            let lobe = Lobe::Conductor { facets: facets.clone(), fresnel, film };
            closures.push(Closure::new(lobe, metal.clone() * amount));
        }
        let opaque = dielectric.clone() * rest_of(clear);
        closures.push(Closure::new(Lobe::Diffuse, opaque * color.clone()));
        let (reflectance, transmittance) = (strength, color);
        let glass = if is_solid {
            Lobe::Dielectric { facets, ior, outside: None, reflectance, transmittance }
        } else {
            // The surface above has taken what is reflected.
            Lobe::Sheet { facets, ior: 1.0, reflectance, transmittance }
        };
        closures.push(Closure::new(glass, dielectric * clear.clone()));
        closures
    }

    /// Anisotropy widens the alpha along the tangent towards 1.
    fn facets(&self) -> Microfacets {
        let stretch = self.anisotropy().powi(2);
        Microfacets {
            scale: Vec2::new(1.0 - stretch, 1.0),
            least: Vec2::new(stretch, 0.0),
            rotation: number(&extension(self.json, "anisotropy")["anisotropyRotation"], 0.0),
            compensated: true,
            ..Microfacets::ggx(Source::Roughness)
        }
    }

    fn film(&mut self) -> ThinFilm {
        let own = extension(self.json, "iridescence");
        let least = Vec3::splat(number(&own["iridescenceThicknessMinimum"], 100.0));
        let value = Vec3::splat(number(&own["iridescenceThicknessMaximum"], 400.0));
        let texture = &own["iridescenceThicknessTexture"];
        let thickness = self.between(least, Factor { value, texture, channel: Channel::Green });
        ThinFilm { thickness, ior: number(&own["iridescenceIor"], 1.3) }
    }

    fn interior(&self) -> Option<Medium> {
        let volume = extension(self.json, "volume");
        let kept = Vec3::from(numbers(&volume["attenuationColor"], 1.0));
        let depth = -kept.clamp(Vec3::splat(1e-6), Vec3::ONE).map(f32::ln);
        let extinction = depth / number(&volume["attenuationDistance"], f32::INFINITY).max(1e-9);
        let thickness = number(&volume["thicknessFactor"], 0.0);
        let medium = Medium { thickness, ..Medium::even(extinction, Vec3::ZERO) };
        (thickness > 0.0 && extinction.max_element() > 0.0).then_some(medium)
    }

    /// In ray mode and the preview, a clear coat is a Phong highlight of its energy, and a sheen
    /// tints the mirror.
    fn stand_in(&self, material: &mut Material) {
        let coat = self.factor("clearcoat", "clearcoat", 0.0, Channel::Red).value;
        let roughness = self.factor("clearcoat", "clearcoatRoughness", 0.0, Channel::Green).value.x;
        if coat != Vec3::ZERO {
            material.shininess = (0.5 / roughness.powi(4).max(1e-3) - 0.5).max(1.0);
            material.highlight = coat * COAT_REFLECTANCE * (material.shininess + 2.0) / 2.0;
        }
        material.mirror = material.mirror.max(0.1 * self.sheen_color().value);
    }
}
