//! Whole textures as graphs: how layers of pigments and finishes make a material's terms.

use std::sync::Arc;

use glam::{DAffine3, Vec3};

use super::draft::{Coat, Draft, Kind};
use super::lower::{Lowering, Paint};
use super::model::{Fade, Finish};
use crate::scene::texture::{Input, Pattern, Sketch, Term, UvSet, Value};

/// The terms that a texture sums over its layers. Its other sums follow these in a [`Sums`].
const TERMS: [Term; 7] = [
    Term::Ambient,
    Term::Emission,
    Term::Diffuse,
    Term::Highlight,
    Term::Blinn,
    Term::Mirror,
    Term::Transmission,
];

/// The [`TERMS`]; then the sizes of the diffuse term and of the two highlights, as one vector; their
/// exponents times those sizes; and what is added to the normal. A blend of textures blends each.
type Sums = [Value; 10];

/// What an object wears.
pub struct Wearing<'a> {
    pub outside: &'a Draft,
    /// The texture on the back of the surface, and the transform from the other's space to its own.
    pub inside: Option<(&'a Draft, DAffine3)>,
    /// Both lie over the shape's u and v.
    pub charted: bool,
    pub fade: Option<Fade>,
    /// Light passes somewhere.
    pub is_clear: bool,
}

impl Wearing<'_> {
    pub fn pattern(&self, lowering: &mut Lowering) -> Arc<Pattern> {
        let point =
            Value::from(if self.charted { Input::Uv(UvSet::First) } else { Input::Point(0) });
        let from_inside = is_from_inside();
        let mut sums = lowering.texture(self.outside, &point);
        if let Some((inside, place)) = self.inside {
            let back = lowering
                .texture(inside, &if self.charted { point } else { point.transformed(place) });
            sums = std::array::from_fn(|index| sums[index].mix(&back[index], &from_inside));
        }
        let [terms @ .., sizes, weighted, tilt] = sums;
        let kept = self.fade.map_or(1.0.into(), |fade| from_inside.select(fade.kept(), 1.0));
        let mut outputs =
            Vec::from_iter(TERMS.into_iter().zip(terms).map(|(term, sum)| match term {
                // The material's translucency takes its share of this for the far side.
                Term::Diffuse => {
                    (term, sum * &kept / (1.0 - Value::from(Term::Translucency)).max(1e-4))
                }
                _ => (term, sum * &kept),
            }));
        outputs.retain(|output| self.is_clear || output.0 != Term::Transmission);
        // A surface has one exponent for each lobe, so layers that differ in it get their mean.
        let lobes = [(Term::Brilliance, 1.0), (Term::Shininess, 0.0), (Term::BlinnExponent, 0.0)];
        for (lobe, (term, less)) in lobes.into_iter().enumerate() {
            let mut exponents = lowering.exponents.iter().map(|own| own[lobe]);
            let first = exponents.next().unwrap_or(less);
            outputs.push(match exponents.all(|own| own == first) {
                true => (term, Value::parameter(first - less)),
                false => (term, weighted.part(lobe) / sizes.part(lobe) - less),
            });
        }
        outputs
            .extend(tilt.known().is_none().then(|| (Term::Normal, (tilt + Term::Normal).unit())));
        Pattern::new("", Sketch::Solid, outputs)
    }
}

/// A sky sphere's pigments, the first of them lowest, as the light that they give and let through.
pub fn sky_pattern(pigments: &[Draft]) -> Arc<Pattern> {
    let (mut lowering, mut emission, mut through) =
        (Lowering::default(), Value::from(0.0), Value::from(1.0));
    for pigment in pigments.iter().rev() {
        let [color, filter, transmit] = lowering.pigment(pigment, &Input::Point(0).into());
        emission = emission + &through * &color * (1.0 - &filter - &transmit);
        through = through * (color * filter + transmit);
    }
    Pattern::new("", Sketch::Solid, [(Term::Emission, emission), (Term::Transmission, through)])
}

fn is_from_inside() -> Value {
    Value::from(Input::LengthInside).greater(0.0)
}

impl Fade {
    /// The share of the light that is left at the end of a ray inside.
    fn kept(self) -> Value {
        let depth = Value::from(Input::LengthInside) / self.distance;
        match self.power {
            Some(power) => {
                Value::from(Vec3::ONE - self.color) / (1.0 + depth.pow(power)) + self.color
            }
            None => (depth * (self.color - 1.0)).exp(),
        }
    }
}

impl Lowering {
    fn texture(&mut self, draft: &Draft, point: &Value) -> Sums {
        let point = &Self::moved(draft, point);
        match &draft.kind {
            Kind::Layers(coats) => self.layers(Draft::visible(coats), point),
            _ => self.mapped(draft, point, Self::texture),
        }
    }

    /// Only the highest normal counts.
    fn layers(&mut self, coats: &[Coat], point: &Value) -> Sums {
        let bumps = coats.iter().rev().find_map(|coat| coat.normal.as_ref());
        let [tilt] = bumps.map_or([0.0.into()], |bumps| self.tilt(bumps, point));
        let normal =
            if bumps.is_some() { (&tilt + Term::Normal).unit() } else { Term::Normal.into() };
        let cosine = normal.dot(Input::ToEye).abs();
        let unbumped = self.normal.replace(normal);
        let mut sums: [Value; 8] = std::array::from_fn(|_| 0.0.into());
        // The share of a layer that shows through those above it.
        let mut through = Value::from(1.0);
        for coat in coats.iter().rev() {
            let finish = coat.finish.resolved();
            self.exponents.push(finish.exponents());
            let (own, passed) =
                finish.answer(self.pigment(&coat.pigment, point), &through, &cosine);
            sums = std::array::from_fn(|index| &sums[index] + &own[index]);
            through = through * passed;
        }
        self.normal = unbumped;
        let [ambient, emission, diffuse, phong, blinn, mirror, sizes, weighted] = sums;
        [ambient, emission, diffuse, phong, blinn, mirror, through, sizes, weighted, tilt]
    }
}

impl Finish {
    fn exponents(&self) -> Vec3 {
        Vec3::new(self.brilliance, self.phong.y, self.blinn.y)
    }

    /// What a layer adds to the [`Sums`] but for the transmission and the tilt, and the share of what
    /// is under it that shows through. `share` of it shows, at an angle that has this cosine.
    fn answer(
        &self,
        [color, filter, transmit]: Paint,
        share: &Value,
        cosine: &Value,
    ) -> ([Value; 8], Value) {
        let cover = if self.dark_filters_cover { color.largest() } else { 1.0.into() };
        let body = share * &color * (1.0 - &filter * cover - &transmit);
        let [ambient, emission] =
            [self.ambient, self.emission].map(|own| &body * Value::parameter(own));
        let diffuse = body * Value::parameter(self.diffuse);
        let head_on = 1.0 - metal_whitening(cosine);
        let [gloss, sheen] =
            self.metallic.to_array().map(|metal| 1.0 + (&color - 1.0) * (&head_on * metal));
        let [phong, blinn] =
            [self.phong, self.blinn].map(|own| share * &gloss * Value::parameter(own.x));
        let [facing, grazing] = self.mirror.map(Value::parameter);
        let mirror = sheen
            * match self.mirror_falloff {
                _ if self.mirror[0] == self.mirror[1] => facing,
                Some(power) => &facing + (grazing - &facing) * (1.0 - cosine).max(1e-9).pow(power),
                None => &facing + (grazing - &facing) * fresnel(cosine),
            };
        let mut passed = color * filter + transmit;
        if self.conserves_energy {
            // Shadows do not take part in it.
            passed = passed * (1.0 - (1.0 - Value::from(Input::IsShadow)) * mirror.saturate());
        }
        let sizes = Value::join(diffuse.largest(), phong.largest(), blinn.largest()).abs();
        let weighted = &sizes * self.exponents();
        ([ambient, emission, diffuse, phong, blinn, share * mirror, sizes, weighted], passed)
    }
}

/// Strauss's stand-in for a metal's Fresnel term: 0 head on, and 1 at a grazing angle.
fn metal_whitening(cosine: &Value) -> Value {
    const POLE: f64 = 1.12;
    let [head_on, grazing] = [0.0, 1.0].map(|angle: f64| (angle - POLE).powi(-2));
    let right_angles = 4.0 * cosine.acos_turns();
    ((1.0 / (right_angles - POLE).squared() - head_on) / (grazing - head_on)).saturate()
}

/// Fresnel's equations for unpolarised light, with the surface's index of refraction.
fn fresnel(cosine: &Value) -> Value {
    let eta = is_from_inside().select(1.0 / Value::from(Term::Ior), Term::Ior);
    let g = (eta.squared() + cosine.squared() - 1.0).sqrt();
    let across = (&g - cosine) / (&g + cosine).max(1e-9);
    let along = (cosine * (&g + cosine) - 1.0) / (cosine * (&g - cosine) + 1.0).max(1e-9);
    (0.5 * across.squared() * (1.0 + along.squared())).saturate()
}
