//! The six lights. Transforms do not move them.

use glam::{DVec3, Vec3};

use super::expression::HUGE;
use super::files::Spot;
use super::input::Input;
use super::keywords;
use crate::scene::{Cone, ConeEdge, Light, LightShape};
use crate::source::Result;

pub struct Lamp {
    light: Light,
    fades: bool,
}

impl Lamp {
    /// What follows `light`.
    pub fn read(input: &mut Input, spot: Spot) -> Result<Self> {
        let kind = input.choose(keywords::LIGHTS)?;
        let center =
            input.finite(if kind == "directional" { Input::vector } else { Input::point })?;
        let axis = if kind == "spot" { Some(input.finite(Input::vector)?) } else { None };
        let colorless = matches!(kind, "point" | "directional") && !input.sees_color();
        let color = if colorless { Vec3::ONE } else { input.extended_color()? };
        let cone = axis.map(|axis| cone(input, axis)).transpose()?;
        let samples = |input: &mut Input| input.count("the number of samples", 1);
        let (shape, samples) = match kind {
            "directional" => (LightShape::Directional(center.normalize()), 1),
            "extended" => {
                let radius = input.within("the radius", 0.0..=HUGE)?;
                (LightShape::Sphere { center, radius }, samples(input)?.saturating_pow(2))
            }
            "linear" => {
                let edges = [input.finite(Input::vector)?, DVec3::ZERO];
                (LightShape::Rectangle { center, edges }, samples(input)?)
            }
            "planar" => {
                let edges = [input.finite(Input::vector)?, input.finite(Input::vector)?];
                let samples = samples(input)?.saturating_mul(samples(input)?);
                (LightShape::Rectangle { center, edges }, samples)
            }
            _ => (LightShape::Point(center), 1),
        };
        let plain = Light::new(shape, color.abs(), Some(input.files().location(spot)));
        let fades = kind != "directional" && color.min_element() >= 0.0;
        Ok(Self { light: Light { cone, samples, ..plain }, fades })
    }

    /// The fall-off is `g / (g + d / 4)`, with `g` the distance from the eye to the look point.
    pub fn finish(mut self, gaze: f64) -> Light {
        if self.fades {
            self.light.falloff.y = (0.25 / gaze).min(HUGE) as f32;
        }
        self.light
    }
}

fn cone(input: &mut Input, axis: DVec3) -> Result<Cone> {
    let mut optional = |what, range, default| {
        if input.sees_number() { input.within(what, range) } else { Ok(default) }
    };
    let angle = optional("a spot's angle", 0.0..=180.0, 45.0)?.to_radians() as f32;
    let edge = ConeEdge::Power(optional("a spot's factor", 0.0..=HUGE, 1.0)? as f32);
    Ok(Cone { axis: axis.normalize(), angle, edge })
}
