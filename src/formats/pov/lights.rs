//! Light sources.

use glam::{DAffine3, DVec3, Vec3};

use super::reader::Reader;
use super::shapes::{Form, Object};
use crate::scene::{self, Cone, ConeEdge, Light, LightShape, Location};
use crate::source::Result;

/// A light in the space of its statement. Transformations inside that have been applied.
#[derive(Clone)]
pub struct Lamp {
    position: DVec3,
    color: Vec3,
    point_at: DVec3,
    is_parallel: bool,
    beam: Beam,
    /// A spot's angles in degrees, or a cylinder's radii.
    radius: f64,
    falloff: f64,
    tightness: f64,
    edges: [DVec3; 2],
    grid: [u32; 2],
    is_round: bool,
    lights_from_area: bool,
    fade_distance: f64,
    fade_power: f64,
    casts_shadows: bool,
    lights_media: bool,
    pub looks_like: Option<Object>,
}

#[derive(Clone, Copy, PartialEq)]
enum Beam {
    None,
    Spot,
    Cylinder,
}

impl Lamp {
    fn transform(&mut self, change: &DAffine3) {
        self.position = change.transform_point3(self.position);
        self.point_at = change.transform_point3(self.point_at);
        self.edges = self.edges.map(|edge| change.transform_vector3(edge));
        self.looks_like.iter_mut().for_each(|object| object.transform(change));
    }

    /// The terms of `2 / (1 + (d / distance)^power)`, the last one's power, and the colour's factor.
    fn fade(&self) -> (Vec3, Option<f32>, f32) {
        let power = self.fade_power.min(8.0);
        let term = self.fade_distance.powf(-power).min(1e30) as f32;
        match power {
            _ if self.fade_distance <= 0.0 || power <= 0.0 => (Vec3::X, None, 1.0),
            1.0 => (Vec3::new(1.0, term, 0.0), None, 2.0),
            _ => (Vec3::new(1.0, 0.0, term), Some(power as f32).filter(|_| power != 2.0), 2.0),
        }
    }

    /// Whether its rays are parallel.
    fn is_directional(&self) -> bool {
        self.beam == Beam::Cylinder || self.is_parallel && self.beam == Beam::None
    }

    pub fn placed(&self, world: &DAffine3, location: Location) -> Light {
        let mut lamp = Self { looks_like: None, ..self.clone() };
        lamp.transform(world);
        let Self { position: center, edges, grid, radius, falloff, .. } = lamp;
        let axis = lamp.point_at - center;
        let is_area = grid[0] * grid[1] > 1;
        let shape = match () {
            _ if self.is_directional() => LightShape::Directional(axis),
            _ if !is_area => LightShape::Point(center),
            _ if self.is_round => LightShape::Sphere { center, radius: 0.45 * edges[0].length() },
            _ => LightShape::Rectangle { center, edges },
        };
        let (terms, falloff_power, gain) = self.fade();
        let beam = self.is_directional().then(|| scene::Beam {
            start: center,
            radii: (self.beam == Beam::Cylinder)
                .then(|| [radius.min(falloff), falloff].map(|r| r.max(1e-9) as f32)),
            exponent: self.tightness.max(0.0) as f32,
        });
        // Parallel light is as bright everywhere as it is where it points.
        let fading = 1.0 + (axis.length() / self.fade_distance).powf(self.fade_power);
        let gain = if beam.is_some() && terms != Vec3::X { gain / fading as f32 } else { gain };
        let [inner, outer] =
            [radius, falloff].map(|angle| angle.abs().min(90.0).to_radians() as f32);
        let outer = outer.max(inner);
        let edge = ConeEdge::Cosine {
            penumbra: (outer - inner).max(0.0),
            exponent: self.tightness.max(0.0) as f32,
        };
        Light {
            falloff: if beam.is_some() { Vec3::X } else { terms },
            falloff_power,
            beam,
            is_fill: !self.casts_shadows,
            lights_media: self.lights_media && self.casts_shadows,
            cone: (self.beam == Beam::Spot).then_some(Cone { axis, angle: outer, edge }),
            samples: (grid[0] * grid[1]).max(1),
            shadow_grid: Some(grid).filter(|_| is_area && !self.lights_from_area && beam.is_none()),
            casts_shadows: self.casts_shadows,
            ..Light::new(shape, gain * self.color, Some(location))
        }
    }
}

impl Reader<'_> {
    /// The whole block of a new light.
    pub fn light_source(&mut self) -> Result<Object> {
        let lamp = Lamp {
            position: self.point()?,
            color: self.rgb()?,
            point_at: DVec3::Z,
            is_parallel: false,
            beam: Beam::None,
            radius: 30.0,
            falloff: 45.0,
            tightness: 0.0,
            edges: [DVec3::ZERO; 2],
            grid: [1; 2],
            is_round: false,
            lights_from_area: false,
            fade_distance: 0.0,
            fade_power: 0.0,
            casts_shadows: true,
            lights_media: true,
            looks_like: None,
        };
        self.lamp_modifiers(&lamp, DAffine3::IDENTITY)
    }

    /// Reads up to the `}` of a light that starts as `base` after `place`.
    pub fn lamp_modifiers(&mut self, base: &Lamp, place: DAffine3) -> Result<Object> {
        let (mut lamp, at) = (base.clone(), self.machine.at);
        lamp.transform(&place);
        self.items(("light_source", b'}'), |reader, word| reader.lamp_item(word, &mut lamp))?;
        if lamp.is_directional() && (lamp.fade().0 != Vec3::X || lamp.grid != [1; 2]) {
            self.warn_at(at, "a parallel or cylindrical light does not fade, and has no area");
        }
        if lamp.is_parallel && lamp.beam == Beam::Spot {
            self.warn_at(at, "a spot's rays are not made parallel");
        }
        Ok(Object::new(Form::Lamp(Box::new(lamp)), at))
    }

    fn lamp_item(&mut self, word: &str, lamp: &mut Lamp) -> Result<bool> {
        match word {
            "spotlight" => (lamp.beam, lamp.radius, lamp.falloff) = (Beam::Spot, 30.0, 45.0),
            "cylinder" => (lamp.beam, lamp.radius, lamp.falloff) = (Beam::Cylinder, 0.75, 1.0),
            "parallel" => lamp.is_parallel = true,
            "point_at" => lamp.point_at = self.vector()?,
            "radius" => lamp.radius = self.float()?,
            "falloff" => lamp.falloff = self.float()?,
            "tightness" => lamp.tightness = self.float()?,
            "shadowless" => lamp.casts_shadows = false,
            "area_light" => {
                lamp.edges = [self.point()?, self.point()?];
                lamp.grid = self.floats()?.map(|count: f64| (count as u32).clamp(1, 1000));
            }
            "area_illumination" => lamp.lights_from_area = self.switch()?,
            "orient" => lamp.is_round = self.switch()?,
            "fade_distance" => lamp.fade_distance = self.float()?,
            "fade_power" => lamp.fade_power = self.float()?,
            "looks_like" => {
                let mut object = self.braced(|reader| {
                    let object = reader.expect_object()?;
                    reader.modifiers(object, "looks_like")
                })?;
                object.transform(&DAffine3::from_translation(lamp.position));
                object.dress.no_shadow = true;
                lamp.looks_like = Some(object);
            }
            "media_attenuation" => {
                if self.switch()? {
                    self.settings.attenuated_light = Some(self.machine.at);
                }
            }
            "media_interaction" => lamp.lights_media = self.switch()?,
            "projected_through" => self.leave_out(word)?,
            "adaptive" | "jitter" | "circular" => {
                self.switch()?;
            }
            _ => match self.transformation(word)? {
                Some(change) => lamp.transform(&change),
                None => return self.hint(word),
            },
        }
        Ok(true)
    }
}
