//! Integrals of lobes that have no closed form, as tables that `tabulated` in the shaders reads.
//!
//! A table's columns go by the root of a cosine, and its rows by the root of alpha. A texel holds
//! its cell's four corners, so one fetch is enough to interpolate.

use std::array::from_fn;
use std::f32::consts::{PI, TAU};
use std::sync::LazyLock;

use glam::{Vec2, Vec3};

use crate::layout::{Texel, shared_constants};
use crate::scene::closure::Distribution;

shared_constants! {
    TABLE_CONSTANTS:
    /// Cells along each axis.
    const TABLE_CELLS = 16;
}
const CELLS: usize = TABLE_CELLS as usize;

/// The values at the corners of one row.
type Row = [f32; CELLS + 1];

/// The cosine or the alpha at a corner.
fn corner(index: usize) -> f32 {
    (index as f32 / CELLS as f32).powi(2).max(1e-3)
}

fn interpolate(row: &Row, cosine: f32) -> f32 {
    let at = cosine.sqrt().min(0.9999) * CELLS as f32;
    row[at as usize] * (1.0 - at.fract()) + row[at as usize + 1] * at.fract()
}

fn cells_of(rows: &[Row]) -> Vec<Texel> {
    let cell = |two: &[Row], x: usize| [two[0][x], two[0][x + 1], two[1][x], two[1][x + 1]];
    let cells = rows.windows(2).flat_map(|two| (0..CELLS).map(move |x| cell(two, x)));
    cells.map(|corners| corners.map(f32::to_bits)).collect()
}

/// A Fibonacci lattice in the unit square.
fn lattice() -> impl ExactSizeIterator<Item = Vec2> {
    (0..377).map(|i| Vec2::new(i as f32 + 0.5, (i * 233 % 377) as f32 + 0.5) / 377.0)
}

fn at_cosine(cosine: f32) -> Vec3 {
    Vec3::new((1.0 - cosine * cosine).max(0.0).sqrt(), 0.0, cosine)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    SheenAlbedo,
    /// It has one row.
    Transmittance(Interface),
}

impl Kind {
    pub fn texels(self) -> Vec<Texel> {
        static SHEEN: LazyLock<Vec<Texel>> = LazyLock::new(|| {
            let row = |y| from_fn(|x| sheen_albedo(corner(x), corner(y)));
            cells_of(&from_fn::<Row, { CELLS + 1 }, _>(row))
        });
        match self {
            Self::SheenAlbedo => SHEEN.clone(),
            Self::Transmittance(interface) => {
                cells_of(&[from_fn(|x| interface.shares(corner(x), interface.ior()).y); 2])
            }
        }
    }
}

/// Integrates `fibre_lobe` of `bsdf/matte.wesl`. The points crowd towards the horizon, as it does.
fn sheen_albedo(cosine: f32, alpha: f32) -> f32 {
    let viewer = at_cosine(cosine);
    let part = |u: Vec2| {
        let height = u.x * u.x;
        let light = (Vec2::from_angle(PI * u.y) * at_cosine(height).x).extend(height);
        let sine_squared = 1.0 - (viewer + light).normalize().z.powi(2);
        let fibres = (2.0 + 1.0 / alpha) * sine_squared.max(0.0).powf(0.5 / alpha);
        fibres / (4.0 * (cosine + height - cosine * height)) * height * 2.0 * u.x
    };
    lattice().map(part).sum::<f32>() / lattice().len() as f32
}

/// One bounce off a GGX mirror loses the light that meets a second facet. With this table's factor
/// for each of its two directions, the lobe returns all the light and is still reciprocal. The
/// factors are found by Sinkhorn's iteration.
pub fn compensation_table() -> &'static [Texel] {
    static TABLE: LazyLock<Vec<Texel>> =
        LazyLock::new(|| cells_of(&from_fn::<Row, { CELLS + 1 }, _>(|y| compensation(corner(y)))));
    &TABLE
}

fn compensation(alpha: f32) -> Row {
    let lambda = |cosine| smith_lambda(Distribution::Ggx, alpha, cosine);
    // For each viewer, the share of its light that goes to each corner's cosine.
    let shares: [Row; CELLS + 1] = from_fn(|x| {
        let (viewer, mut shares) = (at_cosine(corner(x)), Row::default());
        for (facet, weight) in visible_facets(Distribution::Ggx, alpha, viewer) {
            let out = (-viewer).reflect(facet).z;
            if out > 0.0 {
                let seen = 1.0 + lambda(viewer.z);
                let share = weight * seen / (seen + lambda(out));
                let at = out.sqrt().min(0.9999) * CELLS as f32;
                shares[at as usize] += share * (1.0 - at.fract());
                shares[at as usize + 1] += share * at.fract();
            }
        }
        shares
    });
    (0..16).fold([1.0; CELLS + 1], |factors, _| {
        let gathered = |x: usize| shares[x].iter().zip(factors).map(|(s, f)| s * f).sum::<f32>();
        from_fn(|x| (factors[x] / gathered(x)).sqrt())
    })
}

fn smith_lambda(distribution: Distribution, alpha: f32, cosine: f32) -> f32 {
    let slant = alpha * at_cosine(cosine).x / cosine.abs();
    match distribution {
        Distribution::Beckmann => {
            let a = slant.recip().min(1.6);
            ((1.0 - 1.259 * a + 0.396 * a * a) / (3.535 * a + 2.181 * a * a)).max(0.0)
        }
        Distribution::Ggx | Distribution::Berry => ((1.0 + slant * slant).sqrt() - 1.0) / 2.0,
    }
}

/// A quadrature rule over the facets that `viewer` sees: their normals, and weights that sum to 1.
fn visible_facets(distribution: Distribution, alpha: f32, viewer: Vec3) -> Vec<(Vec3, f32)> {
    let stretch = Vec3::new(alpha, alpha, 1.0);
    let view = (viewer * stretch).normalize();
    let facet = |u: Vec2| {
        let around = Vec2::from_angle(TAU * u.y);
        if distribution == Distribution::Beckmann {
            let unscaled = (around * (-u.x.ln()).sqrt()).extend(1.0) * stretch;
            return (unscaled.normalize(), unscaled.dot(viewer).max(0.0));
        }
        let z = u.x * (1.0 + view.z) - view.z;
        ((((around * at_cosine(z).x).extend(z) + view) * stretch).normalize(), 1.0)
    };
    let facets: Vec<_> = lattice().map(facet).collect();
    let total: f32 = facets.iter().map(|(_, weight)| weight).sum();
    facets.into_iter().map(|(normal, weight)| (normal, weight / total)).collect()
}

/// The surface of a plastic. Its numbers are kept as their bits, so that it can be hashed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Interface {
    distribution: Distribution,
    alpha: u32,
    ior: u32,
}

impl Interface {
    pub fn new(distribution: Distribution, alpha: f32, ior: f32) -> Self {
        Self { distribution, alpha: alpha.max(1e-6).to_bits(), ior: ior.to_bits() }
    }

    fn ior(self) -> f32 {
        f32::from_bits(self.ior)
    }

    /// The share of the diffuse light beneath it that it reflects back down.
    pub fn mean_reflectance_from_inside(self) -> f32 {
        if f32::from_bits(self.alpha) < 1e-3 {
            // Total reflection sets in too sharply for quadrature. Reciprocity gives the mean from
            // the light that enters instead.
            let entering: Row = from_fn(|x| self.shares(corner(x), self.ior()).y);
            return 1.0 - cosine_mean(|cosine| interpolate(&entering, cosine)) / self.ior().powi(2);
        }
        cosine_mean(|cosine| self.shares(cosine, self.ior().recip()).x)
    }

    /// The shares of the light at this cosine that one bounce reflects and transmits.
    fn shares(self, cosine: f32, eta: f32) -> Vec2 {
        let (viewer, alpha) = (at_cosine(cosine), f32::from_bits(self.alpha));
        let unshadowed = |z: f32| {
            if z > 0.0 { 1.0 / (1.0 + smith_lambda(self.distribution, alpha, z)) } else { 0.0 }
        };
        let part = |(facet, weight): (Vec3, f32)| {
            let reflected = fresnel_dielectric(viewer.dot(facet).max(0.0), eta);
            let back = unshadowed((-viewer).reflect(facet).z);
            let through = unshadowed(-(-viewer).refract(facet, eta.recip()).z);
            weight * Vec2::new(reflected * back, (1.0 - reflected) * through)
        };
        visible_facets(self.distribution, alpha, viewer).into_iter().map(part).sum()
    }
}

/// The mean of a function of the cosine over a hemisphere, weighted by the cosine.
fn cosine_mean(function: impl Fn(f32) -> f32) -> f32 {
    let cosines = (0..64).map(|i| (i as f32 + 0.5) / 64.0);
    cosines.map(|cosine| function(cosine) * cosine / 32.0).sum()
}

fn fresnel_dielectric(cosine: f32, eta: f32) -> f32 {
    let beyond_squared = 1.0 - (1.0 - cosine * cosine) / (eta * eta);
    if beyond_squared <= 0.0 {
        return 1.0;
    }
    let beyond = beyond_squared.sqrt();
    let amplitudes = Vec2::new(cosine - eta * beyond, eta * cosine - beyond)
        / Vec2::new(cosine + eta * beyond, eta * cosine + beyond);
    amplitudes.length_squared() / 2.0
}
