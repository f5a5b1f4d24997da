//! Modifiers: materials, and the patterns that tint them.

use std::rc::Rc;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};

use super::commands::Placement;
use super::geometry::Surface;
use super::patterns::Tint;
use super::reader::{Place, Reader};
use super::syntax::{self, Primitive};
use crate::scene::texture::{Input, Pattern, Sketch, Term, Value};
use crate::scene::{EmitterKind, Material, MaterialId, Procedural, Scattering};
use crate::source::Result;

/// A smooth surface with less specularity than this does not brighten at grazing angles.
const LEAST_POLISH: f32 = 0.018;
const GLASS_INDEX: f64 = 1.52;

/// What a name stands for.
#[derive(Clone, Default)]
pub struct Modifier {
    /// `None` for a pattern.
    pub paint: Option<Paint>,
    /// The product of the patterns on it.
    pub tint: Tint,
}

#[derive(Clone)]
pub struct Paint {
    pub material: Material,
    pub role: Role,
    pub tint: Tint,
    pub blend: Option<Blend>,
}

/// The lesser part of a mixture.
#[derive(Clone)]
pub struct Blend {
    /// It has the mean colour of its patterns.
    material: MaterialId,
    tint: Tint,
    share: Value,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Plain,
    /// Surfaces of it are not there.
    Absent,
    Light,
    /// It lights other surfaces only by way of interreflection.
    Glow,
    /// A light that the eye does not see. With no other material, the eye sees `nothing`.
    Illum {
        nothing: bool,
    },
    /// The cone is `angle` degrees across. Its tip is the length of `aim` behind the surface.
    Spot {
        angle: f64,
        aim: DVec3,
    },
}

fn rgb(reals: &[f64]) -> Vec3 {
    DVec3::from_slice(reals).as_vec3()
}

fn black() -> Material {
    Material { ambient: Vec3::ZERO, diffuse: Vec3::ZERO, ..Material::default() }
}

fn lamp(radiance: Vec3) -> Material {
    let peak = radiance.max_element().max(f32::MIN_POSITIVE);
    let (color, emission) = (radiance / peak, Vec3::splat(peak));
    Material { color, emission, emitter: EmitterKind::OneSided, ..black() }
}

/// Plastic, metal and trans. `through` is the share of what is not mirrored that goes through,
/// and the share of that which is not scattered.
fn ward(color: Vec3, metal: bool, [specularity, alpha]: [f64; 2], through: [f64; 2]) -> Material {
    let [specularity, alpha, through, clear] =
        [specularity, alpha, through[0], through[1]].map(|n| n.clamp(0.0, 1.0) as f32);
    let scattered = 1.0 - through * clear;
    let diffuse = Vec3::splat((1.0 - specularity) * scattered);
    let plain = if specularity > 0.0 { Scattering::Microfacet } else { Scattering::Classic };
    let polished = alpha < 1e-3 && specularity >= LEAST_POLISH;
    Material {
        color,
        ambient: diffuse,
        diffuse,
        translucency: through * (1.0 - clear) / scattered.max(1e-6),
        transmission: Vec3::splat((1.0 - specularity) * through * clear),
        mirror: Vec3::splat(specularity),
        metalness: f32::from(metal),
        roughness: if specularity > 0.0 { alpha.sqrt() } else { 0.0 },
        scattering: if polished { Scattering::Polished } else { plain },
        ..Material::default()
    }
}

fn matte(color: Vec3) -> Material {
    ward(color, false, [0.0; 2], [0.0; 2])
}

fn clear(color: Vec3, ior: f64) -> Material {
    Material { color, transmission: Vec3::ONE, ior: ior as f32, ..black() }
}

/// The material of a type that is not a pattern, a mixture or an alias, and how it falls short.
/// An error is the number of real arguments that the type takes.
fn material(kind: &str, r: &[f64]) -> Result<(Material, Option<&'static str>), usize> {
    let needed = match kind {
        "light" | "illum" | "mirror" | "glass" => 3,
        "glow" | "plasfunc" | "metfunc" | "plasdata" | "metdata" => 4,
        "plastic" | "metal" | "dielectric" => 5,
        "plastic2" | "metal2" | "transfunc" | "transdata" => 6,
        "trans" | "spotlight" => 7,
        "trans2" | "interface" | "ashik2" => 8,
        "BRTDfunc" | "WGMDfunc" => 9,
        _ => 0,
    };
    if r.len() < needed {
        return Err(needed);
    }
    let (metal, opaque) = (kind.starts_with("met"), [0.0; 2]);
    let round = Some("is drawn with the same roughness in all directions");
    let plain = Some("is drawn as its nearest plain material");
    Ok(match kind {
        "light" | "illum" => (lamp(rgb(r)), None),
        "spotlight" => (lamp(rgb(r)), Some("shines from a point, and its surface is drawn dark")),
        "glow" => {
            (lamp(rgb(r)), (r[3] < 0.0).then_some("with a negative radius still gives light"))
        }
        "plastic" | "metal" => (ward(rgb(r), metal, [r[3], r[4]], opaque), None),
        "trans" => {
            let blurs = r[4] > 0.0 && r[5] * r[6] > 0.0;
            let material = ward(rgb(r), false, [r[3], r[4]], [r[5], r[6]]);
            (material, blurs.then_some("does not blur what is seen through it"))
        }
        "plastic2" | "metal2" => (ward(rgb(r), metal, [r[3], (r[4] * r[5]).sqrt()], opaque), round),
        "trans2" => (ward(rgb(r), false, [r[3], (r[4] * r[5]).sqrt()], [r[6], r[7]]), round),
        "mirror" => {
            (Material { color: rgb(r), mirror: Vec3::ONE, metalness: 1.0, ..black() }, None)
        }
        "glass" => {
            let pane = clear(rgb(r), r.get(3).copied().unwrap_or(GLASS_INDEX));
            (Material { scattering: Scattering::Pane, ..pane }, None)
        }
        "dielectric" | "interface" => {
            let ior = if kind == "interface" { r[3] / r[7] } else { r[3] };
            let absorbs = (rgb(r) != Vec3::ONE).then_some("absorbs as if it were one unit thick");
            let disperses = (kind == "dielectric" && r[4] != 0.0).then_some(match absorbs {
                Some(_) => "absorbs as if it were one unit thick, and has no dispersion",
                None => "has no dispersion",
            });
            (clear(rgb(r).max(Vec3::ZERO).map(f32::sqrt), ior), disperses.or(absorbs))
        }
        "plasfunc" | "metfunc" | "plasdata" | "metdata" => {
            (ward(rgb(r), metal, [r[3], 0.1], opaque), plain)
        }
        "transfunc" | "transdata" => (ward(rgb(r), false, [r[3], 0.1], [r[4], r[5]]), plain),
        "ashik2" => {
            let alpha = (2.0 / ((r[6] * r[7]).sqrt() + 2.0)).sqrt();
            (ward(rgb(r), false, [r[4], alpha], opaque), round)
        }
        // With no diffuse part, it is nearly always a coated window.
        "BRTDfunc" if r[..9].iter().all(|&part| part == 0.0) => (
            Material { scattering: Scattering::Pane, ..clear(Vec3::splat(0.7), GLASS_INDEX) },
            plain,
        ),
        "BRTDfunc" | "WGMDfunc" => (matte(rgb(r)), plain),
        "prism1" | "prism2" | "aBSDF" => (clear(Vec3::splat(0.7), 1.0), plain),
        _ => (matte(Vec3::splat(0.5)), plain),
    })
}

/// `material` with its colour multiplied into its terms, and with this radiance.
fn glowing(material: &Material, radiance: Vec3) -> Material {
    let color = material.color;
    Material {
        color: Vec3::ONE,
        ambient: material.ambient * color,
        diffuse: material.diffuse * color,
        transmission: material.transmission * color,
        mirror: material.mirror * material.specular_tint(),
        emission: radiance,
        emitter: EmitterKind::Hidden,
        ..material.clone()
    }
}

impl Paint {
    fn pattern(&self) -> Arc<Pattern> {
        let (mut outputs, mut tilt) =
            (vec![(Term::Color, &self.tint.detail * Term::Color)], self.tint.tilt.clone());
        if let Some(Blend { tint, share, .. }) = &self.blend {
            let blended = |term| {
                let details = [&self.tint, tint]
                    .map(|own| if term == Term::Color { own.detail.clone() } else { 1.0.into() });
                (term, (&details[0] * term).mix(&details[1] * Input::Other(term), share))
            };
            // The way of scattering cannot be blended, so it is that of the part which shows more.
            outputs = Term::BLENDED
                .map(blended)
                .into_iter()
                .chain([(Term::Replaced, share - 0.5)])
                .collect();
            tilt = tilt.mix(&tint.tilt, share);
        }
        outputs.extend(
            (tilt.known() != Some(DVec3::ZERO))
                .then(|| (Term::Normal, (tilt + Term::Normal).unit())),
        );
        Pattern::new("", Sketch::Solid, outputs)
    }
}

impl Reader<'_> {
    /// `None` for `void`. An unknown name gets a warning.
    fn modifier(&mut self, name: &str, at: Place) -> Option<Rc<Modifier>> {
        if name != "void" && !self.modifiers.contains_key(name) {
            self.warn(at, format!("the modifier `{name}` is not defined; plain grey stands in"));
            let (material, tint) = (matte(Vec3::splat(0.5)), Tint::default());
            let paint = Some(Paint { material, role: Role::Plain, tint, blend: None });
            self.modifiers
                .insert(name.to_owned(), Rc::new(Modifier { paint, ..Default::default() }));
        }
        self.modifiers.get(name).cloned()
    }

    /// What a surface with this modifier is made of. Radiance's rays pass one with no material.
    pub fn paint(&mut self, name: &str, at: Place) -> Option<Paint> {
        self.modifier(name, at)?.paint.clone().filter(|paint| paint.role != Role::Absent)
    }

    pub fn define(&mut self, p: &Primitive, at: Place, placement: &Placement) -> Result<()> {
        let (kind, inherits) = (p.kind, p.kind == "alias" && p.modifier == "inherit");
        let base = if inherits { None } else { self.modifier(p.modifier, at) };
        let mut own = base.as_deref().cloned().unwrap_or_default();
        if kind == "alias" {
            let original = p.strings.first().and_then(|name| self.modifier(name, at));
            let original = original.as_deref().cloned().unwrap_or_default();
            match original.paint {
                Some(paint) if !inherits => {
                    own.paint = Some(Paint { tint: own.tint.clone(), ..paint })
                }
                _ => own = original,
            }
        } else if syntax::PATTERNS.contains(&kind) {
            let tint = self.pattern(p, at, placement)?;
            own.tint = own.tint.times(&tint);
            // A pattern may also stand between a material and its surface.
            if let Some(paint) = &mut own.paint {
                paint.tint = paint.tint.times(&tint);
            }
        } else if let Some(mixture) = self.mixture(p, at, placement, &own.tint) {
            own = mixture;
        } else if syntax::MIXTURES.contains(&kind) {
            self.warn(at, format!("`{kind}` is drawn as one of its two parts"));
            let parts = p.strings.iter().take(2).filter_map(|name| self.modifier(name, at));
            let mut parts: Vec<_> = parts.collect();
            if parts.len() == 2 && self.share_of_foreground(p, at) < 0.5 {
                parts.remove(0);
            }
            own = parts.first().map_or(own, |part| Modifier::clone(part));
        } else {
            own.paint = Some(self.new_paint(p, at, placement, own.tint.clone())?);
        }
        self.modifiers.insert(p.name.to_owned(), Rc::new(own));
        Ok(())
    }

    /// A `mixfunc` of two plain materials, or of two patterns, which the patterns `under` it tint.
    /// `void` is a hole beside a material, and white beside a pattern.
    fn mixture(
        &mut self,
        p: &Primitive,
        at: Place,
        placement: &Placement,
        under: &Tint,
    ) -> Option<Modifier> {
        let (share, _) = (p.kind == "mixfunc").then(|| self.lowered(p, 2..3, at, placement))??;
        let (mut share, mean) = (share.saturate(), self.share_of_foreground(p, at).min(1.0));
        let [front, back] =
            [0, 1].map(|part| self.modifier(p.strings[part], at).as_deref().cloned());
        let [front, back] = [front, back].map(Option::unwrap_or_default);
        let hole = || Paint {
            material: clear(Vec3::ONE, 1.0),
            role: Role::Plain,
            tint: Tint::default(),
            blend: None,
        };
        let is_void = |part: usize| p.strings[part] == "void";
        let (mut major, mut minor) = match (back.paint, front.paint) {
            (None, None) => {
                return Some(Modifier {
                    paint: None,
                    tint: under.times(&back.tint.mixed(&front.tint, &share, mean)),
                });
            }
            (Some(back), Some(front)) => (back, front),
            (Some(back), None) if is_void(0) => (back, hole()),
            (None, Some(front)) if is_void(1) => (hole(), front),
            _ => return None,
        };
        if [&major, &minor].iter().any(|part| part.role != Role::Plain || part.blend.is_some()) {
            return None;
        }
        // Exports and the panel show the major part, which is never the hole.
        if !is_void(0) && (mean >= 0.5 || is_void(1)) {
            (major, minor, share) = (minor, major, 1.0 - share);
        }
        let (tint, mut other) = (minor.tint.times(under), minor.material);
        (other.name, other.color) =
            (p.name.to_owned(), other.color * tint.mean(None, &mut self.formula_steps));
        let material = self.interner.id(&mut self.builder.materials, other).ok()?;
        let blend = Some(Blend { material, tint, share });
        Some(Modifier {
            paint: Some(Paint { tint: major.tint.times(under), blend, ..major }),
            tint: under.clone(),
        })
    }

    fn new_paint(
        &mut self,
        p: &Primitive,
        at: Place,
        outer: &Placement,
        tint: Tint,
    ) -> Result<Paint> {
        let (kind, found) = (p.kind, p.reals.len());
        let (mut material, shortfall) = material(kind, &p.reals).map_err(|needed| {
            at.error(format!("a {kind} has {found} real arguments, but takes {needed}"))
        })?;
        if kind == "mirror" {
            self.survey.mirror.get_or_insert(at.location());
        }
        let other = p.strings.first().filter(|_| matches!(kind, "illum" | "mirror"));
        let seen = other.and_then(|name| self.paint(name, at));
        let role = match kind {
            "light" => Role::Light,
            "glow" => Role::Glow,
            "illum" => {
                let nothing = clear(Vec3::ONE, 1.0);
                material =
                    glowing(seen.as_ref().map_or(&nothing, |s| &s.material), material.radiance());
                Role::Illum { nothing: seen.is_none() }
            }
            "spotlight" => {
                let aim = outer.transform.transform_vector3(DVec3::from_slice(&p.reals[4..]));
                Role::Spot { angle: p.reals[3], aim }
            }
            "mirror" if other.is_some() => {
                return Ok(seen.unwrap_or(Paint {
                    material,
                    role: Role::Absent,
                    tint,
                    blend: None,
                }));
            }
            "mist" | "antimatter" => Role::Absent,
            _ => Role::Plain,
        };
        match (role, shortfall) {
            (Role::Absent, _) => self.warn(at, format!("surfaces of `{kind}` are left out")),
            (_, Some(shortfall)) => self.warn(at, format!("`{kind}` {shortfall}")),
            _ => {}
        }
        Ok(Paint { material, role, tint, blend: None })
    }

    /// The paint's material, with its patterns averaged over the rays that reach the surface.
    pub fn material_on(&mut self, surface: &Surface, paint: &Paint, at: Place) -> Material {
        let mut material = paint.material.clone();
        // A lamp keeps an even colour, by which its light is sampled.
        let is_drawn = paint.role == Role::Plain;
        if paint.tint.varies() || paint.tint.has_detail() && !is_drawn {
            self.warn(at, "a pattern on a surface is drawn as its mean");
        }
        if is_drawn
            && (paint.tint.has_detail()
                || paint.tint.tilt.known() != Some(DVec3::ZERO)
                || paint.blend.is_some())
        {
            let blend = paint.blend.as_ref();
            let values = [&paint.tint]
                .into_iter()
                .chain(blend.map(|own| &own.tint))
                .flat_map(|own| [&own.detail, &own.tilt]);
            let source = Vec::from_iter(values.chain(blend.map(|own| &own.share)).map(Value::id));
            let pattern = self.interner.pattern(source, || paint.pattern());
            let other = blend.map(|own| own.material);
            material.textures.push(
                Procedural { other, ..Procedural::new(pattern, [DAffine3::IDENTITY]) }.into(),
            );
        }
        let tint = paint.tint.mean(surface.normal(), &mut self.formula_steps);
        match paint.role {
            Role::Illum { .. } => material.emission *= tint,
            _ => material.color *= tint,
        }
        if surface.faces_inward() {
            // The scene's round shapes all face outward.
            if material.scattering != Scattering::Pane {
                material.ior = material.ior.recip();
            }
            if material.emitter == EmitterKind::OneSided {
                material.emitter = EmitterKind::TwoSided;
            }
        }
        material
    }
}
