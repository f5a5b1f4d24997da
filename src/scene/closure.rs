//! Closures: the physically based terms whose weighted sum is a material's BSDF.

use std::ops::Mul;

use glam::{Vec2, Vec3};
use serde::{Deserialize, Serialize};

use super::Material;

/// One term of a BSDF.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Closure {
    pub lobe: Lobe,
    /// Multiplies the lobe. For a diffuse lobe it is the albedo.
    pub weight: Input,
    /// The side of the surface from which the closure is seen. From the other it is black.
    pub side: Side,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Side {
    Both,
    Front,
    Back,
}

/// How a closure scatters light.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Lobe {
    /// Lambert's law.
    Diffuse,
    /// Lambert's law on the far side of the surface, as for paper.
    Translucent,
    /// Burley's diffuse term of 2012, which a rough surface reflects back towards the light.
    /// `flatness` blends it with his imitation of subsurface scattering.
    Burley { roughness: Input, flatness: f32 },
    /// Reflection alone: a metal, or the surface of something opaque.
    Conductor { facets: Microfacets, fresnel: Fresnel, film: Option<ThinFilm> },
    /// The surface of a solid that reflects and refracts.
    Dielectric {
        facets: Microfacets,
        /// The index of refraction inside.
        ior: f32,
        /// The index outside. With `None` it is that of whichever solid this one lies in.
        outside: Option<f32>,
        /// These two multiply what is reflected and what is refracted.
        reflectance: Input,
        transmittance: Input,
    },
    /// Both faces of a sheet of glass, too thin to move a ray. Rough facets blur what shows through.
    Sheet { facets: Microfacets, ior: f32, reflectance: Input, transmittance: Input },
    /// A diffuse base of `albedo` under a dielectric surface, between which light bounces.
    Plastic {
        facets: Microfacets,
        ior: f32,
        albedo: Input,
        /// Multiplies what the surface reflects.
        reflectance: Input,
        /// The bounces deepen the colour, as they do in a wet cloth. If not, its hue is kept.
        saturates: bool,
    },
    /// A clear layer over all the closures after it in the list, which get the light that it does
    /// not reflect.
    Coat { facets: Microfacets, fresnel: Fresnel, film: Option<ThinFilm> },
    /// The fibres of a cloth (Estevez and Kulla 2017), as a layer over the closures after it.
    Sheen { roughness: Input },
    /// Burley's sheen: Schlick's grazing term alone. It takes no light from other closures.
    Rim,
    /// Light goes straight on, as through a hole or the boundary of a medium.
    Transparent,
}

/// The slopes of a rough surface.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Microfacets {
    pub distribution: Distribution,
    /// The distribution's alphas, along the tangent and across it, are `least + scale * roughness²`.
    /// The tangent is the direction in which the texture coordinate u grows.
    pub roughness: Input,
    pub scale: Vec2,
    pub least: Vec2,
    /// Turns the tangent about the normal, in radians.
    pub rotation: f32,
    /// For GGX: a conductor also returns the light that bounces between its facets, so a white one
    /// absorbs nothing. If not, that light is lost, as it is in most renderers.
    pub compensated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Distribution {
    Ggx,
    Beckmann,
    /// Berry's, or GTR1, whose long tail Burley uses for clear coats. It is isotropic.
    Berry,
}

/// The share of light that a facet reflects, as a function of the angle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Fresnel {
    /// Schlick's approximation, from the reflectance head on. With 1 it is a perfect mirror.
    Schlick(Input),
    /// Fresnel's equations, for the index of refraction `eta + ik`. A dielectric's `k` is 0.
    Exact { eta: Input, k: Input },
}

/// A film on the facets, in which light interferes: iridescence.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ThinFilm {
    /// In nanometres.
    pub thickness: Input,
    pub ior: f32,
}

/// A closure's parameter: a constant, times values that vary over the surface. Where one number
/// is needed, it is the first of the three.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Input {
    pub constant: Vec3,
    /// The renderer takes the first [`Input::MOST_FACTORS`].
    pub factors: Vec<(Source, Curve)>,
}

/// A value that varies over a surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Source {
    /// The material's fields of these names, as its textures leave them.
    Color,
    Roughness,
    Metalness,
    /// What the material's textures give the term of this name. It is 1 before them.
    Parameter(u8),
}

impl Source {
    pub const PARAMETERS: u8 = 4;
}

/// What is done to a source's value x before it multiplies an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Curve {
    Identity,
    /// 1 - x
    Complement,
    SquareRoot,
    /// x over its luminance.
    Hue,
}

impl Input {
    pub const MOST_FACTORS: usize = 4;

    /// Applies a curve to a constant, or to one plain source. Products have no such form.
    pub fn through(&self, curve: Curve) -> Self {
        match self.factors[..] {
            [(source, _), ..] => Self { constant: Vec3::ONE, factors: vec![(source, curve)] },
            [] => curve.at(self.constant).into(),
        }
    }

    /// Its value, given those of its sources.
    pub fn value(&self, source: impl Fn(Source) -> Vec3) -> Vec3 {
        self.factors.iter().fold(self.constant, |all, &(from, curve)| all * curve.at(source(from)))
    }

    pub fn is_zero(&self) -> bool {
        self.constant == Vec3::ZERO
    }
}

impl Material {
    /// A source's value before textures change it.
    pub fn untextured(&self, source: Source) -> Vec3 {
        match source {
            Source::Color => self.color,
            Source::Roughness => Vec3::splat(self.roughness),
            Source::Metalness => Vec3::splat(self.metalness),
            Source::Parameter(_) => Vec3::ONE,
        }
    }
}

impl Curve {
    fn at(self, x: Vec3) -> Vec3 {
        let luminance = x.dot(super::color::LUMINANCE);
        match self {
            Self::Identity => x,
            Self::Complement => (1.0 - x).max(Vec3::ZERO),
            Self::SquareRoot => x.max(Vec3::ZERO).map(f32::sqrt),
            Self::Hue if luminance > 0.0 => x / luminance,
            Self::Hue => Vec3::ONE,
        }
    }
}

impl From<Vec3> for Input {
    fn from(constant: Vec3) -> Self {
        Self { constant, factors: Vec::new() }
    }
}

impl From<f32> for Input {
    fn from(constant: f32) -> Self {
        Vec3::splat(constant).into()
    }
}

impl From<Source> for Input {
    fn from(source: Source) -> Self {
        Self { constant: Vec3::ONE, factors: vec![(source, Curve::Identity)] }
    }
}

impl<T: Into<Input>> Mul<T> for Input {
    type Output = Self;

    fn mul(mut self, other: T) -> Self {
        let other = other.into();
        self.constant *= other.constant;
        self.factors.extend(other.factors);
        self
    }
}

impl Microfacets {
    pub fn smooth() -> Self {
        Self::ggx(0.0)
    }

    /// Isotropic GGX facets whose alpha is the square of `roughness`.
    pub fn ggx(roughness: impl Into<Input>) -> Self {
        Self {
            distribution: Distribution::Ggx,
            roughness: roughness.into(),
            scale: Vec2::ONE,
            least: Vec2::ZERO,
            rotation: 0.0,
            compensated: false,
        }
    }

    /// Facets with these alphas, along the tangent and across it.
    pub fn with_alphas(distribution: Distribution, alphas: Vec2) -> Self {
        Self { distribution, scale: alphas, ..Self::ggx(1.0) }
    }

    /// The geometric mean of the two alphas, on a material without its textures.
    pub fn alpha_on(&self, material: &Material) -> f32 {
        let roughness = self.roughness.value(|source| material.untextured(source)).x;
        (self.least + self.scale * roughness * roughness).element_product().sqrt()
    }
}

impl Fresnel {
    pub fn dielectric(ior: f32) -> Self {
        Self::Exact { eta: ior.into(), k: 0.0.into() }
    }
}

impl Closure {
    /// A material has no more than these.
    pub const MOST: usize = 32;

    /// A closure that is seen from both sides.
    pub fn new(lobe: Lobe, weight: impl Into<Input>) -> Self {
        Self { lobe, weight: weight.into(), side: Side::Both }
    }

    /// Its weight, and its lobe's parameters.
    pub fn inputs(&self) -> Vec<&Input> {
        let own = match &self.lobe {
            Lobe::Diffuse | Lobe::Translucent | Lobe::Rim | Lobe::Transparent => Vec::new(),
            Lobe::Burley { roughness, .. } | Lobe::Sheen { roughness } => vec![roughness],
            Lobe::Conductor { facets, fresnel, film } | Lobe::Coat { facets, fresnel, film } => {
                let mut inputs = match fresnel {
                    Fresnel::Schlick(head_on) => vec![&facets.roughness, head_on],
                    Fresnel::Exact { eta, k } => vec![&facets.roughness, eta, k],
                };
                inputs.extend(film.iter().map(|film| &film.thickness));
                inputs
            }
            Lobe::Dielectric { facets, reflectance, transmittance: other, .. }
            | Lobe::Sheet { facets, reflectance, transmittance: other, .. }
            | Lobe::Plastic { facets, reflectance, albedo: other, .. } => {
                vec![&facets.roughness, reflectance, other]
            }
        };
        [vec![&self.weight], own].concat()
    }

    pub fn reads(&self, source: Source) -> bool {
        self.inputs().iter().any(|input| input.factors.iter().any(|&(from, _)| from == source))
    }

    /// `first` where `amount` is 0, and `second` where it is 1. A mask is a mix whose `first` is
    /// [`Lobe::Transparent`]. `amount` is a constant or one source.
    pub fn mix(first: Vec<Self>, second: Vec<Self>, amount: &Input) -> Vec<Self> {
        let scaled = |closures: Vec<Self>, share: Input| {
            closures.into_iter().map(move |c| Self { weight: c.weight * share.clone(), ..c })
        };
        scaled(first, amount.through(Curve::Complement))
            .chain(scaled(second, amount.clone()))
            .filter(|closure| !closure.weight.is_zero())
            .collect()
    }
}
