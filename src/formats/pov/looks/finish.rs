//! `finish` and `interior`.

use std::rc::Rc;

use glam::{Vec2, Vec3};

use super::media::Particles;
use super::model::{Fade, Finish};
use crate::formats::pov::language::{Place, Value};
use crate::formats::pov::reader::Reader;
use crate::source::Result;

/// The keyword of an effect that is not drawn. It gets its warning only if an object wears it, as
/// the standard files declare many.
pub type Omission = (Place, Rc<str>);

/// A finish as it is written.
#[derive(Clone)]
pub struct FinishDraft {
    terms: Finish,
    /// Whether the diffuse term, Phong's and Blinn's are given as albedos.
    albedos: [bool; 3],
    /// Old scenes give it here, and not in an interior.
    pub ior: Option<f32>,
    /// The diffuse term for light from the far side.
    pub behind: f32,
    ambient_glows: bool,
    pub omissions: Vec<Omission>,
}

#[derive(Clone, Default)]
pub struct Interior {
    pub ior: Option<f32>,
    fade_color: Vec3,
    fade_distance: f32,
    fade_power: f32,
    pub media: Vec<Particles>,
    pub omissions: Vec<Omission>,
}

impl Default for FinishDraft {
    fn default() -> Self {
        let terms = Finish {
            ambient: Vec3::splat(0.1),
            diffuse: 0.6,
            brilliance: 1.0,
            phong: Vec2::new(0.0, 40.0),
            blinn: Vec2::new(0.0, 20.0),
            mirror_falloff: Some(1.0),
            ..Finish::default()
        };
        Self {
            terms,
            albedos: [false; 3],
            ior: None,
            behind: 0.0,
            ambient_glows: false,
            omissions: vec![],
        }
    }
}

impl FinishDraft {
    /// An albedo is multiplied by what normalises its lobe.
    pub fn resolved(&self) -> Finish {
        let mut terms = self.terms;
        let [diffuse, phong, blinn] = self.albedos;
        let gain = |applies: bool, gain: f32| if applies { gain } else { 1.0 };
        terms.diffuse *= gain(diffuse, (terms.brilliance + 1.0) / 2.0);
        terms.phong.x *= gain(phong, (terms.phong.y + 1.0) / 2.0);
        terms.blinn.x *=
            gain(blinn, (terms.blinn.y + 2.0) / (8.0 - 4.0 * (-terms.blinn.y / 2.0).exp2()));
        // The far side's is given as a multiple of it.
        if self.behind > 0.0 {
            terms.diffuse = terms.diffuse.max(1e-3 * self.behind);
        }
        if self.ambient_glows {
            terms.emission += std::mem::take(&mut terms.ambient);
        }
        terms
    }

    pub fn in_scene(mut self, is_old: bool, has_radiosity: bool) -> Self {
        (self.terms.dark_filters_cover, self.ambient_glows) = (is_old, is_old && has_radiosity);
        self
    }
}

impl Interior {
    pub fn fade(&self) -> Option<Fade> {
        (self.fade_distance > 0.0).then_some(Fade {
            color: self.fade_color,
            distance: self.fade_distance,
            power: Some(self.fade_power.max(1e-6)).filter(|&power| power < 1000.0),
        })
    }
}

impl Reader<'_> {
    pub fn rgb(&mut self) -> Result<Vec3> {
        Ok(self.color()?.tint().color)
    }

    /// Passes the block of an effect that is not drawn.
    pub fn leave_out(&mut self, word: &str) -> Result<()> {
        self.warn(format!("`{word}` is not drawn"));
        self.skip_block()
    }

    /// Passes the block or the number after `word`, which is noted unless the number is `neutral`.
    fn omit(&mut self, word: &str, neutral: Option<f64>, all: &mut Vec<Omission>) -> Result<()> {
        let at = self.machine.at;
        all.retain(|own| &*own.1 != word);
        let matters = match neutral {
            Some(neutral) => self.float()? != neutral,
            None => self.skip_block().map(|()| true)?,
        };
        all.extend(matters.then(|| (at, word.into())));
        Ok(())
    }

    /// What follows `finish`, as a change to `base`.
    pub fn finish(&mut self, base: &FinishDraft) -> Result<Rc<FinishDraft>> {
        self.braced(|reader| {
            let named = reader.identifier(|value| match value {
                Value::Finish(finish) => Some(FinishDraft::clone(finish)),
                _ => None,
            })?;
            let mut polish = named.unwrap_or_else(|| base.clone());
            reader.items(("finish", b'}'), |reader, word| reader.finish_item(word, &mut polish))?;
            Ok(reader.settings.adapted(polish))
        })
    }

    fn finish_item(&mut self, word: &str, polish: &mut FinishDraft) -> Result<bool> {
        let terms = &mut polish.terms;
        match word {
            "ambient" => terms.ambient = self.rgb()?,
            "emission" => terms.emission = self.rgb()?,
            "diffuse" => {
                polish.albedos[0] = self.eat_word("albedo")?;
                terms.diffuse = self.single()?;
                self.comma()?;
                polish.behind = self.float_or(0.0)?.clamp(0.0, 1e3) as f32;
            }
            "phong" => {
                (polish.albedos[1], terms.phong.x) = (self.eat_word("albedo")?, self.single()?)
            }
            "specular" => {
                (polish.albedos[2], terms.blinn.x) = (self.eat_word("albedo")?, self.single()?)
            }
            "brilliance" => terms.brilliance = self.single()?.max(0.0),
            "phong_size" => terms.phong.y = self.single()?.max(0.0),
            "roughness" => terms.blinn.y = self.single()?.max(1e-6).recip(),
            "metallic" => terms.metallic.x = self.float_or(1.0)? as f32,
            "conserve_energy" => terms.conserves_energy = self.switch()?,
            "reflection" if self.eat(b'{')? => self.reflection(polish)?,
            "reflection" => (terms.mirror, terms.mirror_falloff) = ([self.rgb()?; 2], Some(1.0)),
            "ior" => polish.ior = Some(self.single()?),
            "refraction" => _ = self.float()?,
            "crand" | "caustics" | "fade_distance" | "fade_power" => {
                self.omit(word, Some(0.0), &mut polish.omissions)?
            }
            "reflection_exponent" => self.omit(word, Some(1.0), &mut polish.omissions)?,
            "irid" | "subsurface" => self.omit(word, None, &mut polish.omissions)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn reflection(&mut self, polish: &mut FinishDraft) -> Result<()> {
        let FinishDraft { terms, omissions, .. } = polish;
        let first = self.rgb()?;
        self.comma()?;
        let second = if self.starts_color()? { Some(self.rgb()?) } else { None };
        let mut fresnel = false;
        self.items(("reflection", b'}'), |reader, word| {
            match word {
                "fresnel" => fresnel = reader.switch()?,
                "falloff" => terms.mirror_falloff = Some(reader.single()?.max(0.0)),
                "metallic" => terms.metallic.y = reader.float_or(1.0)? as f32,
                "exponent" => reader.omit("reflection_exponent", Some(1.0), omissions)?,
                _ => return Ok(false),
            }
            Ok(true)
        })?;
        terms.mirror = match second {
            Some(second) => [first, second],
            None => [if fresnel { Vec3::ZERO } else { first }, first],
        };
        terms.mirror_falloff = terms.mirror_falloff.or(Some(1.0)).filter(|_| !fresnel);
        Ok(())
    }

    /// What follows `interior`.
    pub fn interior(&mut self, base: Option<&Interior>) -> Result<Rc<Interior>> {
        self.braced(|reader| {
            let named = reader.identifier(|value| match value {
                Value::Interior(interior) => Some(Interior::clone(interior)),
                _ => None,
            })?;
            let mut interior = named.or(base.cloned()).unwrap_or_default();
            reader.items(("interior", b'}'), |reader, word| {
                match word {
                    "ior" => interior.ior = Some(reader.single()?),
                    "fade_color" | "fade_colour" => interior.fade_color = reader.rgb()?,
                    "fade_distance" => interior.fade_distance = reader.single()?,
                    "fade_power" => interior.fade_power = reader.single()?,
                    "dispersion_samples" | "refraction" => _ = reader.float()?,
                    "caustics" => reader.omit(word, Some(0.0), &mut interior.omissions)?,
                    "dispersion" => reader.omit(word, Some(1.0), &mut interior.omissions)?,
                    "media" => reader.add_media(&mut interior.media)?,
                    _ => return Ok(false),
                }
                Ok(true)
            })?;
            Ok(Rc::new(interior))
        })
    }
}
