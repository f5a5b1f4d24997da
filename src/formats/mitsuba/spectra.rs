//! Spectra as linear sRGB, which is what Mitsuba's `rgb` variants make of them.

use glam::{DMat3, DVec3, Vec3};

pub const MALFORMED: &str =
    "a spectrum needs two or more pairs of a wavelength and a value, with rising wavelengths";

pub enum Spectrum {
    Uniform(f64),
    /// Rising wavelengths in nanometres, each with its value. It is 0 outside them.
    Sampled(Vec<[f64; 2]>),
}

/// What a spectrum measures, which decides the colour that stands for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    /// A share of the light, seen in daylight. A flat spectrum is grey.
    Reflectance,
    /// The same, where one number is wanted.
    Share,
    /// Light itself. A flat spectrum is the pinkish illuminant E.
    Radiance,
    /// An index of refraction or an extinction coefficient.
    Coefficient,
}

impl Spectrum {
    pub fn sampled(samples: Vec<[f64; 2]>) -> Option<Self> {
        let rises = samples.len() > 1 && samples.is_sorted_by(|a, b| a[0] < b[0]);
        rises.then_some(Self::Sampled(samples))
    }

    pub fn rgb(&self, quantity: Quantity) -> Vec3 {
        let daylight = |wavelength| planck(wavelength, 6504.0);
        let color = match (self, quantity) {
            (
                &Self::Uniform(level),
                Quantity::Reflectance | Quantity::Share | Quantity::Coefficient,
            ) => DVec3::splat(level),
            (_, Quantity::Reflectance | Quantity::Share) => {
                (integrate(|at| self.at(at) * daylight(at)) / integrate(daylight)).min(DVec3::ONE)
            }
            _ => integrate(|at| self.at(at)),
        };
        color.max(DVec3::ZERO).as_vec3()
    }

    fn at(&self, wavelength: f64) -> f64 {
        let samples = match self {
            Self::Uniform(level) => return *level,
            Self::Sampled(samples) => samples,
        };
        let above = samples.partition_point(|sample| sample[0] < wavelength);
        match (samples.get(above.wrapping_sub(1)), samples.get(above)) {
            (Some(a), Some(b)) => a[1] + (b[1] - a[1]) * (wavelength - a[0]) / (b[0] - a[0]),
            _ => 0.0,
        }
    }
}

/// The colour of a black body's radiance, in watts per square metre, steradian and nanometre.
pub fn blackbody(kelvin: f64) -> Vec3 {
    integrate(|wavelength| planck(wavelength, kelvin.max(1.0))).max(DVec3::ZERO).as_vec3()
}

/// Planck's law, for a wavelength in nanometres.
fn planck(wavelength: f64, kelvin: f64) -> f64 {
    1.191_043e20 / wavelength.powi(5) / (1.438_777e7 / (wavelength * kelvin)).exp_m1()
}

/// The colour of a spectrum. One that is 1 everywhere has a luminance of 1.
fn integrate(spectrum: impl Fn(f64) -> f64) -> DVec3 {
    const XYZ_TO_RGB: DMat3 = DMat3::from_cols_array(&[
        3.2406, -0.9689, 0.0557, -1.5372, 1.8758, -0.2040, -0.4986, 0.0415, 1.0570,
    ]);
    let (mut xyz, mut flat) = (DVec3::ZERO, DVec3::ZERO);
    for wavelength in (360..830).map(|nanometres| f64::from(nanometres) + 0.5) {
        let response = standard_observer(wavelength);
        xyz += response * spectrum(wavelength);
        flat += response;
    }
    XYZ_TO_RGB * (xyz / flat)
}

/// The CIE 1931 colour matching functions, by the fit of Wyman, Sloan and Shirley (2013).
fn standard_observer(wavelength: f64) -> DVec3 {
    let lobe = |peak: f64, below: f64, above: f64| {
        let width = if wavelength < peak { below } else { above };
        (-0.5 * ((wavelength - peak) / width).powi(2)).exp()
    };
    DVec3::new(
        1.056 * lobe(599.8, 37.9, 31.0) + 0.362 * lobe(442.0, 16.0, 26.7)
            - 0.065 * lobe(501.1, 20.4, 26.2),
        0.821 * lobe(568.8, 46.9, 40.5) + 0.286 * lobe(530.9, 16.3, 31.1),
        1.217 * lobe(437.0, 11.8, 36.0) + 0.681 * lobe(459.0, 26.0, 13.8),
    )
}
