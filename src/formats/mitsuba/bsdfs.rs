//! BSDFs as closures.

use glam::{Vec2, Vec3};

use super::Reader;
use super::document::{Plugin, Value};
use super::inputs::Outputs;
use super::optics::{AIR, BK7, CONDUCTORS, DIELECTRICS, POLYPROPYLENE};
use super::spectra::Quantity;
use crate::scene::closure::{
    Closure, Curve, Distribution, Fresnel, Input, Lobe, Microfacets, Side,
};
use crate::scene::{Material, Principled};
use crate::source::{Result, suggestion};

/// Lowers the BSDF of one material, which collects the textures that the closures read.
pub struct Lowering<'r, 'a> {
    pub reader: &'r mut Reader<'a>,
    pub material: Material,
    pub outputs: Outputs,
}

/// Mitsuba's opaque BSDFs are black from behind.
fn front(lobe: Lobe, weight: impl Into<Input>) -> Closure {
    Closure { side: Side::Front, ..Closure::new(lobe, weight) }
}

/// What a shape with no BSDF has.
pub fn plain(reflectance: f32) -> Vec<Closure> {
    vec![front(Lobe::Diffuse, reflectance)]
}

pub fn clear() -> Vec<Closure> {
    vec![Closure::new(Lobe::Transparent, 1.0)]
}

impl Lowering<'_, '_> {
    pub fn closures(&mut self, bsdf: Plugin) -> Result<Vec<Closure>> {
        Ok(match bsdf.kind() {
            "diffuse" => vec![self.diffuse(bsdf)?],
            "conductor" | "roughconductor" => vec![self.conductor(bsdf)?],
            "dielectric" | "roughdielectric" | "thindielectric" => vec![self.dielectric(bsdf)?],
            "plastic" | "roughplastic" => vec![self.plastic(bsdf)?],
            "principled" => self.principled(bsdf)?.closures(),
            "principledthin" => self.thin_principled(bsdf)?,
            "null" => clear(),
            "twosided" => self.two_sided(bsdf)?,
            "mask" => Closure::mix(clear(), self.nested(bsdf)?, &self.share(bsdf, "opacity", 0.5)?),
            "blendbsdf" => {
                let [first, second] = bsdf.children("bsdf").collect::<Vec<_>>()[..] else {
                    return Err(bsdf.error("`blendbsdf` needs two BSDFs"));
                };
                let (first, second) = (self.closures(first)?, self.closures(second)?);
                Closure::mix(first, second, &self.share(bsdf, "weight", 0.5)?)
            }
            "bumpmap" | "bump" | "normalmap" => {
                self.bend_normal(bsdf)?;
                self.nested(bsdf)?
            }
            // These are version 0.6's.
            "difftrans" => {
                vec![Closure::new(Lobe::Translucent, self.color(bsdf, "transmittance", 0.5)?)]
            }
            "mixturebsdf" => self.mixture(bsdf)?,
            "coating" | "roughcoating" => {
                let (facets, fresnel) =
                    (self.facets(bsdf)?, Fresnel::dielectric(relative_ior(bsdf, BK7)?));
                let coat = Lobe::Coat { facets, fresnel, film: None };
                let coat = front(coat, self.color(bsdf, "specular_reflectance", 1.0)?);
                [vec![coat], self.nested(bsdf)?].concat()
            }
            "phong" | "ward" => self.glossy(bsdf)?,
            _ => {
                self.reader.unsupported(bsdf, "a diffuse one takes its place");
                vec![self.diffuse(bsdf)?]
            }
        })
    }

    fn nested(&mut self, bsdf: Plugin) -> Result<Vec<Closure>> {
        let lacks = || bsdf.error(format!("`{}` needs a BSDF inside it", bsdf.kind()));
        self.closures(bsdf.child("bsdf").ok_or_else(lacks)?)
    }

    fn diffuse(&mut self, bsdf: Plugin) -> Result<Closure> {
        let name =
            if bsdf.has("diffuse_reflectance") { "diffuse_reflectance" } else { "reflectance" };
        Ok(front(Lobe::Diffuse, self.color(bsdf, name, 0.5)?))
    }

    /// Shows the front of the first BSDF on the front, and the front of the last on the back.
    fn two_sided(&mut self, bsdf: Plugin) -> Result<Vec<Closure>> {
        let on = |side: Side, closures: Vec<Closure>| {
            let seen = closures.into_iter().filter(|closure| closure.side != Side::Back);
            seen.map(move |closure| Closure { side, ..closure })
        };
        let first = self.nested(bsdf)?;
        Ok(match bsdf.children("bsdf").nth(1) {
            None => on(Side::Both, first).collect(),
            Some(back) => {
                on(Side::Front, first).chain(on(Side::Back, self.closures(back)?)).collect()
            }
        })
    }

    fn facets(&mut self, bsdf: Plugin) -> Result<Microfacets> {
        use Distribution::{Beckmann, Ggx};
        if !bsdf.kind().starts_with("rough") && bsdf.kind() != "ward" {
            return Ok(Microfacets::smooth());
        }
        bsdf.ignore("sample_visible");
        // Version 0.6 converts an alpha to the Phong exponent whose lobe is like Beckmann's.
        let names = [("beckmann", Beckmann), ("ggx", Ggx), ("phong", Beckmann), ("as", Beckmann)];
        let distribution = bsdf.choice("distribution", &names)?;
        if bsdf.has("alpha_u") || bsdf.has("alpha_v") {
            let alphas =
                Vec2::new(self.uniform(bsdf, "alpha_u", 0.1)?, self.uniform(bsdf, "alpha_v", 0.1)?);
            return Ok(Microfacets::with_alphas(distribution, alphas.max(Vec2::ZERO)));
        }
        let roughness = self.share(bsdf, "alpha", 0.1)?.through(Curve::SquareRoot);
        Ok(Microfacets { distribution, ..Microfacets::ggx(roughness) })
    }

    fn conductor(&mut self, bsdf: Plugin) -> Result<Closure> {
        let name = bsdf.text("material")?.unwrap_or("none").to_ascii_lowercase();
        let name = name.trim().trim_end_matches("_palik").trim_end_matches("-e");
        let Some(&(_, eta, k)) = CONDUCTORS.iter().find(|own| own.0.eq_ignore_ascii_case(name))
        else {
            let hint = suggestion(name, CONDUCTORS.iter().map(|own| own.0));
            return Err(bsdf.expected("material", &format!("a conductor's name, such as Au{hint}")));
        };
        let outside = ior(bsdf, "ext_eta", 1.0)?.recip();
        let eta = self.input(bsdf, "eta", eta.into(), Quantity::Coefficient)? * outside;
        let k = self.input(bsdf, "k", k.into(), Quantity::Coefficient)? * outside;
        let fresnel =
            if eta.is_zero() { Fresnel::Schlick(1.0.into()) } else { Fresnel::Exact { eta, k } };
        let lobe = Lobe::Conductor { facets: self.facets(bsdf)?, fresnel, film: None };
        Ok(front(lobe, self.color(bsdf, "specular_reflectance", 1.0)?))
    }

    fn dielectric(&mut self, bsdf: Plugin) -> Result<Closure> {
        let facets = self.facets(bsdf)?;
        let reflectance = self.color(bsdf, "specular_reflectance", 1.0)?;
        let transmittance = self.color(bsdf, "specular_transmittance", 1.0)?;
        let lobe = if bsdf.kind() == "thindielectric" {
            Lobe::Sheet { facets, ior: relative_ior(bsdf, BK7)?, reflectance, transmittance }
        } else {
            let (ior, outside) = (ior(bsdf, "int_ior", BK7)?, Some(ior(bsdf, "ext_ior", AIR)?));
            Lobe::Dielectric { facets, ior, outside, reflectance, transmittance }
        };
        Ok(Closure::new(lobe, 1.0))
    }

    fn plastic(&mut self, bsdf: Plugin) -> Result<Closure> {
        let lobe = Lobe::Plastic {
            albedo: self.color(bsdf, "diffuse_reflectance", 0.5)?,
            facets: self.facets(bsdf)?,
            ior: relative_ior(bsdf, POLYPROPYLENE)?,
            reflectance: self.color(bsdf, "specular_reflectance", 1.0)?,
            saturates: bsdf.flag("nonlinear", false)?,
        };
        Ok(front(lobe, 1.0))
    }

    fn principled(&mut self, bsdf: Plugin) -> Result<Principled> {
        bsdf.ignore(
            "diffuse_reflectance_sampling_rate main_specular_sampling_rate clearcoat_sampling_rate \
             specular_reflectance_sampling_rate specular_transmittance_sampling_rate \
             diffuse_transmittance_sampling_rate",
        );
        // Burley's `specular` of 1 reflects 8% head on.
        let amplitude = (0.08 * bsdf.float("specular", 0.5)?.clamp(1e-3, 10.0)).sqrt();
        Ok(Principled {
            base_color: self.color(bsdf, "base_color", 0.5)?,
            roughness: self.share(bsdf, "roughness", 0.5)?,
            metallic: self.share(bsdf, "metallic", 0.0)?,
            anisotropic: self.uniform(bsdf, "anisotropic", 0.0)?.clamp(0.0, 1.0),
            specular_transmission: self.share(bsdf, "spec_trans", 0.0)?,
            ior: self.uniform(bsdf, "eta", (1.0 + amplitude) / (1.0 - amplitude))?.max(1e-3),
            specular_tint: self.share(bsdf, "spec_tint", 0.0)?,
            sheen: self.share(bsdf, "sheen", 0.0)?,
            sheen_tint: self.share(bsdf, "sheen_tint", 0.0)?,
            flatness: self.uniform(bsdf, "flatness", 0.0)?.clamp(0.0, 1.0),
            clearcoat: self.share(bsdf, "clearcoat", 0.0)?,
            clearcoat_gloss: self.uniform(bsdf, "clearcoat_gloss", 0.0)?.clamp(0.0, 1.0),
        })
    }

    /// Burley's thin surface of 2015: a blend of diffuse terms on both sides with a sheet of glass.
    fn thin_principled(&mut self, bsdf: Plugin) -> Result<Vec<Closure>> {
        let whole = self.principled(bsdf)?;
        let translucency = self.uniform(bsdf, "diff_trans", 0.0)?.clamp(0.0, 2.0) / 2.0;
        let opaque = Principled { specular_transmission: 0.0.into(), ..whole.clone() }.closures();
        let facets = opaque.iter().find_map(|closure| match &closure.lobe {
            Lobe::Conductor { facets, .. } => Some(facets.clone()),
            _ => None,
        });
        let diffuse = opaque
            .into_iter()
            .filter(|closure| matches!(closure.lobe, Lobe::Burley { .. } | Lobe::Rim));
        let diffuse = diffuse.map(|closure| Closure { side: Side::Both, ..closure }).collect();
        let through = vec![Closure::new(Lobe::Translucent, whole.base_color.clone())];
        // Only one face reflects, and what shows through is blurred as Burley's fit to a sheet says.
        let (facets, ior) = (facets.unwrap_or_else(Microfacets::smooth), whole.ior);
        let blurred =
            Microfacets { scale: facets.scale * (0.65 * ior - 0.35).powi(2), ..facets.clone() };
        let transmittance = whole.base_color * (1.0 + ((ior - 1.0) / (ior + 1.0)).powi(2));
        let sheet = Lobe::Sheet { facets: blurred, ior, reflectance: 0.0.into(), transmittance };
        let face = Lobe::Conductor { facets, fresnel: Fresnel::dielectric(ior), film: None };
        let glass = [face, sheet].map(|lobe| Closure::new(lobe, 1.0)).into();
        let diffuse = Closure::mix(diffuse, through, &translucency.into());
        Ok(Closure::mix(diffuse, glass, &whole.specular_transmission))
    }

    fn mixture(&mut self, bsdf: Plugin) -> Result<Vec<Closure>> {
        let text = bsdf.text("weights")?.unwrap_or_default();
        let mut weights = text.split([',', ';', ' ']).filter(|word| !word.is_empty());
        let mut all = Vec::new();
        for part in bsdf.children("bsdf") {
            let weight = weights
                .next()
                .and_then(|word| word.parse::<f32>().ok())
                .filter(|own| own.is_finite());
            let weight =
                weight.ok_or_else(|| bsdf.expected("weights", "a number for each BSDF"))?;
            all.extend(Closure::mix(Vec::new(), self.closures(part)?, &weight.into()));
        }
        Ok(all)
    }

    /// Phong's and Ward's models, as a diffuse term and Beckmann's facets of the same width.
    fn glossy(&mut self, bsdf: Plugin) -> Result<Vec<Closure>> {
        bsdf.ignore("variant");
        let facets = if bsdf.kind() == "phong" {
            let exponent = self.uniform(bsdf, "exponent", 30.0)?.max(0.0);
            let alpha = (2.0 / (4.0 * exponent + 2.0)).sqrt();
            Microfacets::with_alphas(Distribution::Beckmann, Vec2::splat(alpha))
        } else {
            self.facets(bsdf)?
        };
        let lobe =
            Lobe::Conductor { facets, fresnel: Fresnel::Schlick(Vec3::ONE.into()), film: None };
        Ok(vec![self.diffuse(bsdf)?, front(lobe, self.color(bsdf, "specular_reflectance", 0.2)?)])
    }
}

/// An index of refraction, which is a number or a material's name.
fn ior(bsdf: Plugin, name: &str, default: f32) -> Result<f32> {
    let ior = match bsdf.value(name) {
        Some(Value::Text(text)) => text.parse().or_else(|_| bsdf.choice(name, DIELECTRICS))?,
        _ => bsdf.float(name, default)?,
    };
    if (1e-3..1e4).contains(&ior) {
        Ok(ior)
    } else {
        Err(bsdf.expected(name, "between 0.001 and 10000"))
    }
}

fn relative_ior(bsdf: Plugin, default: f32) -> Result<f32> {
    Ok(ior(bsdf, "int_ior", default)? / ior(bsdf, "ext_ior", AIR)?)
}
