//! `media`: particles that absorb, emit and scatter light inside an object, or all round.

use std::rc::Rc;

use glam::{DAffine3, Vec3};

use super::draft::{Draft, Kind, Role};
use super::lower::Lowering;
use super::model::Tint;
use crate::formats::pov::language::Value as Declared;
use crate::formats::pov::reader::Reader;
use crate::limits::{self, Exceeded};
use crate::scene::texture::{Input, Pattern, Sketch, Value};
use crate::scene::{Density, LightResponse, Material, MaterialId, Medium, Phase, Procedural};
use crate::source::Result;

/// One `media` statement.
#[derive(Clone)]
pub struct Particles {
    absorption: Vec3,
    scattering: Vec3,
    emission: Vec3,
    /// The share of the scattering that also dims what lies behind.
    extinction: f32,
    phase: Phase,
    /// How much more it scatters than its phase function would, if that had a mean of 1.
    gain: f32,
    /// Pigments, whose product multiplies the three colours.
    densities: Vec<Rc<Draft>>,
}

impl Default for Particles {
    fn default() -> Self {
        let (absorption, scattering, emission, densities) = Default::default();
        let phase = Phase::HenyeyGreenstein(0.0);
        Self { absorption, scattering, emission, extinction: 1.0, phase, gain: 1.0, densities }
    }
}

impl Particles {
    pub fn transform(&mut self, change: &DAffine3) {
        self.densities.iter_mut().for_each(|density| Draft::transform(density, change));
    }

    pub fn is_even(&self) -> bool {
        self.densities.iter().all(|density| matches!(density.kind, Kind::Color(_)))
    }

    /// The absorption, the scattering and the emission where the density is as great as it can be.
    fn peaks(&self) -> [Vec3; 3] {
        let density: Vec3 = self.densities.iter().map(|own| brightest(own)).product();
        self.colors().map(|color| (color * density).min(Vec3::splat(1e12)))
    }

    fn colors(&self) -> [Vec3; 3] {
        [self.absorption, self.scattering, self.emission].map(|color| color.max(Vec3::ZERO))
    }
}

/// The most that a pigment has of each colour.
fn brightest(pigment: &Draft) -> Vec3 {
    match &pigment.kind {
        Kind::Color(tint) => tint.color.max(Vec3::ZERO),
        Kind::Image(..) => Vec3::ONE,
        _ => pigment.entries().iter().map(|entry| brightest(&entry.1)).fold(Vec3::ZERO, Vec3::max),
    }
}

/// The sum of some media as one of the scene's, with the phase function of the one that scatters
/// most. `place` leads from their space to the world, and `add` stores a density's material.
pub fn medium(
    media: &[Particles],
    place: &DAffine3,
    casts_shadows: bool,
    add: impl FnOnce(Material) -> Result<MaterialId, Exceeded>,
) -> Result<Option<Medium>, Exceeded> {
    let strength = |own: &Particles| own.peaks()[1].element_sum();
    let peaks = [0, 1, 2].map(|term| media.iter().map(|own| own.peaks()[term]).sum::<Vec3>());
    let strongest = media.iter().max_by(|a, b| strength(a).total_cmp(&strength(b)));
    let Some(strongest) = strongest.filter(|_| peaks != [Vec3::ZERO; 3]) else { return Ok(None) };
    let density = match media.iter().all(Particles::is_even) {
        true => Density::Even,
        false => Density::Pattern(add(density_material(media, peaks, place))?),
    };
    let [absorption, scattering, emission] = peaks;
    let dimming = media.iter().map(|own| own.extinction * strength(own)).sum::<f32>();
    Ok(Some(Medium {
        thickness: 0.0,
        extinction: absorption + scattering,
        albedo: scattering / (absorption + scattering).max(Vec3::splat(f32::MIN_POSITIVE)),
        emission,
        phase: strongest.phase,
        density,
        response: LightResponse {
            // POV-Ray's particles show as a white surface does, which is four times too bright.
            gain: 4.0 * strongest.gain,
            dimming: dimming / scattering.element_sum().max(f32::MIN_POSITIVE),
            casts_shadows,
        },
    }))
}

/// See [`Density::Pattern`].
fn density_material(media: &[Particles], peaks: [Vec3; 3], place: &DAffine3) -> Material {
    let (mut lowering, point) = (Lowering::default(), Value::from(Input::Point(0)));
    lowering.normal = None;
    let mut shares = [0.0; 3].map(Value::from);
    for particles in media {
        let factors =
            particles.densities.iter().map(|own| lowering.pigment(own, &point)[0].clone());
        let density = factors.fold(Value::from(1.0), |all, factor| all * factor);
        for ((share, color), peak) in shares.iter_mut().zip(particles.colors()).zip(peaks) {
            *share = &*share + &density * (color / peak.max(Vec3::splat(1e-12)));
        }
    }
    let pattern = Pattern::new("", Sketch::Solid, Density::TERMS.into_iter().zip(shares));
    let textures = vec![Procedural::new(pattern, [place.inverse()]).into()];
    Material { name: "density".to_owned(), textures, ..Material::default() }
}

impl Reader<'_> {
    /// What follows `media`.
    pub fn media(&mut self) -> Result<Particles> {
        self.settings.has_media = true;
        self.braced(|reader| {
            let named = reader.identifier(|value| match value {
                Declared::Media(particles) => Some(Particles::clone(particles)),
                _ => None,
            })?;
            let mut particles = named.unwrap_or_default();
            reader
                .items(("media", b'}'), |reader, word| reader.media_item(word, &mut particles))?;
            Ok(particles)
        })
    }

    /// Reads a `media` statement into a list of them.
    pub fn add_media(&mut self, all: &mut Vec<Particles>) -> Result<()> {
        all.push(self.media()?);
        self.within(limits::POV_MEDIA.check(all.len()))
    }

    /// What follows `density`, which is a pigment under another name.
    pub fn density(&mut self) -> Result<Rc<Draft>> {
        self.pattern(Role::Pigment, Some(Draft::plain(Tint::default())))
    }

    fn media_item(&mut self, word: &str, particles: &mut Particles) -> Result<bool> {
        match word {
            "absorption" => particles.absorption = self.rgb()?,
            "emission" => particles.emission = self.rgb()?,
            "scattering" => self.braced(|reader| reader.scattering(particles))?,
            "density" => {
                particles.densities.push(self.density()?);
                self.within(limits::POV_MEDIA.check(particles.densities.len()))?;
            }
            // These say how POV-Ray samples the medium, and not what it looks like.
            "method" | "intervals" | "confidence" | "variance" | "ratio" | "jitter"
            | "aa_level" | "aa_threshold" => _ = self.float()?,
            "samples" => {
                self.floats::<1>()?;
                self.float_or(0.0)?;
            }
            "collect" => _ = self.switch()?,
            _ => match self.transformation(word)? {
                Some(change) => particles.transform(&change),
                None => return Ok(false),
            },
        }
        Ok(true)
    }

    fn scattering(&mut self, particles: &mut Particles) -> Result<()> {
        let kind = self.float()?;
        self.comma()?;
        particles.scattering = self.rgb()?;
        let mut eccentricity = 0.0;
        self.items(("scattering", b'}'), |reader, word| {
            match word {
                "eccentricity" => eccentricity = reader.single()?,
                "extinction" => particles.extinction = reader.single()?.max(0.0),
                _ => return Ok(false),
            }
            Ok(true)
        })?;
        // The gains are measured from POV-Ray's pictures of a lit slab.
        (particles.phase, particles.gain) = match kind as i32 {
            1 => (Phase::HenyeyGreenstein(0.0), 1.0),
            2 => (Phase::Nishita { peak: 9.0, exponent: 8.0 }, 1.153),
            3 => (Phase::Nishita { peak: 50.0, exponent: 32.0 }, 1.247),
            4 => (Phase::Rayleigh, 1.066),
            5 => (Phase::HenyeyGreenstein(eccentricity), 1.0),
            _ => return Err(self.error("the type of scattering must be from 1 to 5")),
        };
        Ok(())
    }
}
