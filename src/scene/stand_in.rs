//! The classic terms that stand for closures in ray mode, the preview and the exporters.

use glam::Vec3;

use super::closure::{Closure, Fresnel, Input, Lobe, Microfacets, Side, Source};
use super::{Classic, Material, Medium, Scattering};

impl Material {
    /// Gives the material these closures, and classic terms that look like them. Set `color`,
    /// `roughness` and `metalness` first, if closures take them as sources.
    pub fn with_closures(self, closures: Vec<Closure>) -> Self {
        let mut terms = Terms::none(&self);
        closures.iter().filter(|c| c.side != Side::Back).for_each(|c| terms.add(c));
        let Terms { diffuse, mirror, transmission, ior, roughness, .. } = terms;
        let is_roughness_read = closures.iter().any(|c| c.reads(Source::Roughness));
        let roughness = roughness / mirror.max_element().max(1e-6);
        // Light that glass bends does not go straight to a point light.
        let has = |is_kind: fn(&Lobe) -> bool| closures.iter().any(|c| is_kind(&c.lobe));
        let casts_full_shadows = has(|lobe| matches!(lobe, Lobe::Dielectric { .. }))
            && !has(|lobe| *lobe == Lobe::Transparent);
        Self {
            classic: Classic { casts_full_shadows, ..self.classic },
            ambient: diffuse,
            diffuse,
            mirror,
            transmission,
            ior,
            roughness: if is_roughness_read { self.roughness } else { roughness.min(1.0) },
            scattering: Scattering::Microfacet,
            closures,
            ..self
        }
    }

    /// Whether an edit has changed a term that only stands for the closures of `original`. It would
    /// have no effect on light transport while they are there.
    pub fn outdates_closures_of(&self, original: &Self) -> bool {
        let terms =
            |m: &Self| (m.diffuse, m.highlight, m.shininess, m.mirror, m.transmission, m.ior);
        let is_lost = |source| {
            self.untextured(source) != original.untextured(source)
                && !self.closures.iter().any(|closure| closure.reads(source))
        };
        !self.closures.is_empty()
            && self.closures == original.closures
            && (terms(self) != terms(original)
                || [Source::Color, Source::Roughness, Source::Metalness].into_iter().any(is_lost))
    }

    /// What each of a solid's two surfaces must keep, to stand for the medium between them.
    pub fn interior_tint(&self) -> Vec3 {
        let depth = |medium: &Medium| medium.extinction * medium.thickness / 2.0;
        (-self.interior.as_ref().map_or(Vec3::ZERO, depth)).exp()
    }
}

/// The sums of the closures so far, seen head on.
struct Terms<'a> {
    material: &'a Material,
    /// The material's colour multiplies these two later, so they leave it out.
    diffuse: Vec3,
    transmission: Vec3,
    mirror: Vec3,
    ior: f32,
    /// Weighted by each closure's part of the mirror.
    roughness: f32,
}

impl<'a> Terms<'a> {
    fn none(material: &'a Material) -> Self {
        let zero = Vec3::ZERO;
        Self { material, diffuse: zero, transmission: zero, mirror: zero, ior: 1.0, roughness: 0.0 }
    }

    fn untinted(&self, input: &Input) -> Vec3 {
        input.value(|source| match source {
            Source::Color => Vec3::ONE,
            other => self.material.untextured(other),
        })
    }

    fn tinted(&self, input: &Input) -> Vec3 {
        input.value(|source| self.material.untextured(source))
    }

    fn add(&mut self, closure: &Closure) {
        let weight = self.untinted(&closure.weight);
        let head_on = |ior: f32| ((ior - 1.0) / (ior + 1.0)).powi(2);
        match &closure.lobe {
            Lobe::Diffuse | Lobe::Translucent | Lobe::Burley { .. } => self.diffuse += weight,
            Lobe::Sheen { .. } | Lobe::Rim => self.diffuse += 0.05 * weight,
            Lobe::Transparent => self.transmission += weight,
            Lobe::Conductor { facets, fresnel, .. } | Lobe::Coat { facets, fresnel, .. } => {
                let reflectance = match fresnel {
                    Fresnel::Schlick(head_on) => self.tinted(head_on),
                    Fresnel::Exact { eta, k } => {
                        let (eta, k) = (self.tinted(eta), self.tinted(k));
                        ((eta - 1.0).powf(2.0) + k * k) / ((eta + 1.0).powf(2.0) + k * k)
                    }
                };
                self.reflect(self.tinted(&closure.weight) * reflectance, facets);
            }
            Lobe::Dielectric { facets, ior, outside, reflectance, transmittance } => {
                self.ior = ior / outside.unwrap_or(1.0);
                let share = head_on(self.ior);
                self.transmission += weight * self.untinted(transmittance) * (1.0 - share);
                self.reflect(weight * self.tinted(reflectance) * share, facets);
            }
            Lobe::Sheet { facets, ior, reflectance, transmittance } => {
                let share = 2.0 * head_on(*ior) / (1.0 + head_on(*ior));
                self.transmission += weight * self.untinted(transmittance) * (1.0 - share);
                self.reflect(weight * self.tinted(reflectance) * share, facets);
            }
            Lobe::Plastic { facets, ior, albedo, reflectance, .. } => {
                self.diffuse += weight * self.untinted(albedo) * (1.0 - head_on(*ior));
                self.reflect(weight * self.tinted(reflectance) * head_on(*ior), facets);
            }
        }
    }

    fn reflect(&mut self, share: Vec3, facets: &Microfacets) {
        self.mirror += share;
        self.roughness += share.max_element() * facets.alpha_on(self.material).sqrt();
    }
}
