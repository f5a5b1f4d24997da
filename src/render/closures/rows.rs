//! A closure's row.

use glam::{Vec2, Vec3};

use super::Writer;
use super::tables::{self, Interface};
use crate::layout::{shared_constants, shared_struct};
use crate::render::shaders::Flag;
use crate::scene::closure::{
    Closure, Curve, Distribution, Fresnel, Input, Lobe, Microfacets, Side, Source, ThinFilm,
};
use crate::scene::{Material, Rays};

shared_constants! {
    CONSTANTS:
    /// A closure's traits. First come the kinds, of which it has one.
    const LAMBERT = 1;
    const BURLEY = 1 << 1;
    /// The diffuse base of a plastic.
    const SUBSTRATE = 1 << 2;
    const SHEEN = 1 << 3;
    const RIM = 1 << 4;
    const CONDUCTOR = 1 << 5;
    const DIELECTRIC = 1 << 6;
    const SHEET = 1 << 7;
    const TRANSPARENT = 1 << 8;
    /// A medium's phase function, which is Henyey and Greenstein's unless it is Rayleigh's.
    pub(super) const PHASE = 1 << 9;
    pub(super) const RAYLEIGH = 1 << 10;
    /// Facets follow GGX unless they have one of these two.
    const BECKMANN = 1 << 11;
    const BERRY = 1 << 12;
    const ANISOTROPIC = 1 << 13;
    /// See [`Microfacets::compensated`].
    const COMPENSATED = 1 << 14;
    const SCHLICK_FRESNEL = 1 << 15;
    const EXACT_FRESNEL = 1 << 16;
    const THIN_FILM = 1 << 17;
    /// The conductor lies over the closures after it.
    const COAT = 1 << 18;
    /// The dielectric's index is divided by that of the solid that it lies in.
    const NESTS = 1 << 19;
    const SATURATES = 1 << 20;
    const FRONT_ONLY = 1 << 21;
    const BACK_ONLY = 1 << 22;
    /// It spreads light that comes from beyond the surface.
    pub(super) const TWO_SIDED = 1 << 23;
    /// Some input has factors.
    const TEXTURED = 1 << 24;
    /// These two are a medium's: it has a grid, and it emits.
    pub(super) const GRIDDED = 1 << 25;
    pub(super) const GLOWING = 1 << 26;

    /// Not a closure's: some material has none, and so needs the code for classic terms.
    pub(super) const UNLISTED = 1 << 27;

    /// An interior has a medium; its density is a texture's; it scatters; it casts no shadows.
    pub(super) const MEDIUM = 1 << 28;
    pub(super) const PATTERNED = 1 << 29;
    pub(super) const SCATTERING = 1 << 30;
    pub(super) const SHADOWLESS = 1 << 31;

    const COMPLEMENT_CURVE = Curve::Complement as u32;
    const ROOT_CURVE = Curve::SquareRoot as u32;
    const HUE_CURVE = Curve::Hue as u32;
}

/// Those of the closures that classic terms become.
pub const CLASSIC_TRAITS: u32 = LAMBERT | CONDUCTOR | DIELECTRIC | SCHLICK_FRESNEL | COMPENSATED;

/// Alphas are kept within these where a distribution needs it.
const BERRY_ALPHAS: [f32; 2] = [1e-3, 0.99];
const LEAST_SHEEN_ALPHA: f32 = 0.01;

shared_struct! {
    /// `bsdf/closure.wesl` describes the fields. Each `_factors` holds an input's factors, a byte each.
    pub struct ClosureRow {
        pub(super) weight: Vec3,
        weight_factors: u32,
        pub(super) traits: u32,
        pub(super) parameter: f32,
        /// A dielectric's, a sheet's, a plastic's or a film's.
        ior: f32,
        table_at: u32,
        reflectance: Vec3,
        reflectance_factors: u32,
        body: Vec3,
        body_factors: u32,
        /// The alphas are `least` plus `scale` times the square of the roughness's factors.
        scale: Vec2,
        least: Vec2,
        tangent: Vec2,
        thickness: f32,
        thickness_factors: u32,
        roughness_factors: u32,
        padding: [u32; 3],
    }
}

fn packed(input: &Input) -> (Vec3, u32) {
    let factors = input.factors.iter().take(Input::MOST_FACTORS);
    let number = |source| match source {
        Source::Color => 1,
        Source::Roughness => 2,
        Source::Metalness => 3,
        Source::Parameter(index) => 4 + u32::from(index % Source::PARAMETERS),
    };
    let bytes = factors.map(|&(source, curve)| number(source) | (curve as u32) << 4);
    (input.constant.max(Vec3::ZERO), bytes.fold(0, |word, byte| word << 8 | byte))
}

pub(super) fn bit(bit: u32, is_on: bool) -> u32 {
    if is_on { bit } else { 0 }
}

/// An index of refraction that can be divided by.
fn usable(ior: f32) -> f32 {
    if ior > 1e-3 { ior } else { 1.0 }
}

impl ClosureRow {
    fn of_kind(traits: u32) -> Self {
        Self { traits, ior: 1.0, tangent: Vec2::X, ..Self::default() }
    }

    fn with_inputs(mut self, reflectance: &Input, body: &Input) -> Self {
        (self.reflectance, self.reflectance_factors) = packed(reflectance);
        (self.body, self.body_factors) = packed(body);
        self
    }

    fn with_facets(mut self, facets: &Microfacets) -> Self {
        let (roughness, factors) = packed(&facets.roughness);
        self.roughness_factors = factors;
        (self.scale, self.least) = (facets.scale * roughness.x * roughness.x, facets.least);
        self.tangent = Vec2::from_angle(facets.rotation);
        let is_round = self.scale.x == self.scale.y && self.least.x == self.least.y;
        self.traits |= bit(ANISOTROPIC, !is_round) | bit(COMPENSATED, facets.compensated);
        match facets.distribution {
            Distribution::Ggx => {}
            Distribution::Beckmann => self.traits |= BECKMANN,
            Distribution::Berry => {
                let alpha = (self.least + self.scale).x.clamp(BERRY_ALPHAS[0], BERRY_ALPHAS[1]);
                (self.least, self.scale) = (Vec2::splat(alpha), Vec2::ZERO);
                self.traits |= BERRY;
            }
        }
        self
    }

    fn conductor(facets: &Microfacets, fresnel: &Fresnel, film: Option<&ThinFilm>) -> Self {
        let mut row = match fresnel {
            Fresnel::Schlick(head_on) => {
                Self::of_kind(CONDUCTOR | SCHLICK_FRESNEL).with_inputs(head_on, &1.0.into())
            }
            Fresnel::Exact { eta, k } => {
                Self::of_kind(CONDUCTOR | EXACT_FRESNEL).with_inputs(eta, k)
            }
        };
        if let Some(film) = film {
            let (thickness, factors) = packed(&film.thickness);
            (row.thickness, row.thickness_factors) = (thickness.x, factors);
            (row.traits, row.ior) = (row.traits | THIN_FILM, usable(film.ior));
        }
        row.with_facets(facets)
    }

    fn with_traits(self, traits: u32) -> Self {
        Self { traits: self.traits | traits, ..self }
    }

    fn is_rough(&self) -> bool {
        (self.least + self.scale).max_element() > 0.0
    }
}

impl Writer<'_> {
    /// Also adds their traits and flags.
    pub(super) fn closure_rows(&mut self, material: &Material) -> Vec<ClosureRow> {
        let mut rows = Vec::new();
        for Closure { lobe, weight, side } in material.closures.iter().take(Closure::MOST) {
            for (mut row, factor) in self.lobe_rows(lobe, material) {
                (row.weight, row.weight_factors) = packed(&(weight.clone() * factor));
                let factors = row.weight_factors | row.reflectance_factors | row.body_factors;
                let factors = factors | row.roughness_factors | row.thickness_factors;
                row.traits |= bit(FRONT_ONLY, *side == Side::Front)
                    | bit(BACK_ONLY, *side == Side::Back)
                    | bit(TWO_SIDED, row.traits & (DIELECTRIC | SHEET) != 0 && row.is_rough())
                    | bit(TEXTURED, factors != 0);
                rows.push(self.with_terms(row));
            }
        }
        for row in &rows {
            let is = |kinds| row.traits & kinds != 0;
            self.traits |= row.traits;
            self.flags.add(Flag::Mirrors, is(CONDUCTOR));
            self.flags.add(Flag::Transmission, is(DIELECTRIC | SHEET));
            self.flags.add(Flag::Gloss, is(CONDUCTOR | DIELECTRIC | SHEET) && row.is_rough());
            self.flags.add(Flag::Translucency, is(LAMBERT) && is(TWO_SIDED));
            let has_holes = material.cutout.is_some() || material.seen_by != Rays::ALL;
            self.flags.add(Flag::Media, is(TRANSPARENT | SHEET) || has_holes);
        }
        rows
    }

    /// Leaves out the reflections or the refractions, if the user has switched them off.
    fn with_terms(&self, mut row: ClosureRow) -> ClosureRow {
        let is_glass = row.traits & (DIELECTRIC | SHEET) != 0;
        if !self.terms.reflections && row.traits & CONDUCTOR != 0 {
            row.weight = Vec3::ZERO;
        }
        if !self.terms.reflections && is_glass {
            row.reflectance = Vec3::ZERO;
        }
        if !self.terms.refractions && is_glass {
            row.body = Vec3::ZERO;
        }
        row
    }

    /// The rows without their weights, each with a factor on its weight.
    fn lobe_rows(&mut self, lobe: &Lobe, material: &Material) -> Vec<(ClosureRow, Input)> {
        let kind = ClosureRow::of_kind;
        let row = match lobe {
            Lobe::Diffuse => kind(LAMBERT),
            Lobe::Translucent => ClosureRow { parameter: 1.0, ..kind(LAMBERT | TWO_SIDED) },
            Lobe::Burley { roughness, flatness } => {
                ClosureRow { parameter: *flatness, ..kind(BURLEY) }
                    .with_facets(&Microfacets::ggx(roughness.clone()))
            }
            Lobe::Conductor { facets, fresnel, film } => {
                ClosureRow::conductor(facets, fresnel, film.as_ref())
            }
            Lobe::Coat { facets, fresnel, film } => {
                ClosureRow::conductor(facets, fresnel, film.as_ref()).with_traits(COAT)
            }
            Lobe::Dielectric { facets, ior, outside, reflectance, transmittance } => {
                let ior = usable(*ior) / outside.map_or(1.0, usable);
                ClosureRow { ior, ..kind(DIELECTRIC | bit(NESTS, outside.is_none())) }
                    .with_inputs(reflectance, transmittance)
                    .with_facets(facets)
            }
            Lobe::Sheet { facets, ior, reflectance, transmittance } => {
                ClosureRow { ior: usable(*ior), ..kind(SHEET) }
                    .with_inputs(reflectance, transmittance)
                    .with_facets(facets)
            }
            Lobe::Plastic { facets, ior, albedo, reflectance, saturates } => {
                let ior = usable(*ior);
                let interface = Interface::new(facets.distribution, facets.alpha_on(material), ior);
                let base = ClosureRow {
                    ior,
                    parameter: interface.mean_reflectance_from_inside(),
                    table_at: self.table(tables::Kind::Transmittance(interface)),
                    ..kind(SUBSTRATE | bit(SATURATES, *saturates))
                };
                let surface = ClosureRow::conductor(facets, &Fresnel::dielectric(ior), None);
                return vec![
                    (base.with_inputs(&0.0.into(), albedo), 1.0.into()),
                    (surface, reflectance.clone()),
                ];
            }
            Lobe::Sheen { roughness } => {
                let least = Vec2::splat(LEAST_SHEEN_ALPHA);
                ClosureRow { table_at: self.table(tables::Kind::SheenAlbedo), ..kind(SHEEN) }
                    .with_facets(&Microfacets { least, ..Microfacets::ggx(roughness.clone()) })
            }
            Lobe::Rim => kind(RIM),
            Lobe::Transparent => kind(TRANSPARENT),
        };
        vec![(row, 1.0.into())]
    }
}
