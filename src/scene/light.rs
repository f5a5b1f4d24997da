//! The one light that every format maps onto. It is invisible, and no ray hits it.

use std::ops::Range;

use glam::{BVec3, DVec3, Vec3};
use serde::{Deserialize, Serialize};

use super::{Location, NodeId};

/// In world space.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Light {
    /// May be empty.
    pub name: String,
    /// `None` for a light of the default rig.
    pub location: Option<Location>,
    pub shape: LightShape,
    pub color: Vec3,
    /// Multiplies `color`. Files leave it at 1.
    pub strength: f32,
    pub enabled: bool,
    pub casts_shadows: bool,
    /// `c` in `min(1, 1 / (c.x + c.y d + c.z d²))`, at distance `d`.
    pub falloff: Vec3,
    /// Takes the place of the square in that.
    pub falloff_power: Option<f32>,
    /// It makes no highlights.
    pub is_fill: bool,
    /// If not, media scatter none of it.
    pub lights_media: bool,
    /// Only a directional light has one.
    pub beam: Option<Beam>,
    /// The colour channels that fall off.
    pub fading: BVec3,
    /// Above 0, the radius of the lamp that holds the light. The fall-off then has no ceiling
    /// outside the lamp, and nothing inside it casts a shadow.
    pub bulb: f64,
    /// Above 0, the fall-off is multiplied by `1 - (d / range)⁴`, and so ends there.
    pub range: f64,
    /// It stands in for a glowing surface, in the preview and in ray mode only.
    pub stands_in: bool,
    pub cone: Option<Cone>,
    /// How many points of an extended light the file asks for.
    pub samples: u32,
    /// If set, an extended light shines from its centre, and its shape only softens shadows. They
    /// are tested from this many points on each edge, from end to end, jittered by half a step.
    /// A sphere stands for a square of its diameter that faces the surface, less the corner points.
    pub shadow_grid: Option<[u32; 2]>,
    /// The shape nodes that it shines on.
    pub scope: Range<NodeId>,
}

/// An extended light is the mean of point lights over its shape.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum LightShape {
    Point(DVec3),
    /// The direction in which the light travels.
    Directional(DVec3),
    Sphere {
        center: DVec3,
        radius: f64,
    },
    /// Whole edges, centred on `center`. A line's second edge is zero.
    Rectangle {
        center: DVec3,
        edges: [DVec3; 2],
    },
}

/// Where parallel light starts. Nothing behind the plane through that point casts a shadow.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Beam {
    pub start: DVec3,
    /// If set, it is a cylinder ahead of the start, and fades by a smoothstep between these.
    pub radii: Option<[f32; 2]>,
    /// It is multiplied by `1 - r / outer radius` to this power.
    pub exponent: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cone {
    pub axis: DVec3,
    /// From the axis to the edge, in radians.
    pub angle: f32,
    pub edge: ConeEdge,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum ConeEdge {
    /// A smoothstep over this many radians inside the edge.
    Penumbra(f32),
    /// A straight ramp over this many radians inside the edge.
    Linear(f32),
    /// `((cos a - cos angle) / (1 - cos angle))` to this power.
    Power(f32),
    /// The square of a ramp in `cos a`, over this many radians inside the edge.
    Squared(f32),
    /// `cos a` to a power, times a smoothstep in `cos a` over `penumbra` radians inside the edge.
    Cosine { exponent: f32, penumbra: f32 },
}

impl Light {
    /// The scope of a light that shines on every shape.
    pub const EVERYWHERE: Range<NodeId> = 0..NodeId::MAX;
    pub const KINDS: [&str; 4] = ["point", "directional", "spot", "area"];

    /// A light with no fall-off and no cone, which shines on everything.
    pub fn new(shape: LightShape, color: Vec3, location: Option<Location>) -> Self {
        Self {
            name: String::new(),
            location,
            shape,
            color,
            strength: 1.0,
            enabled: true,
            casts_shadows: true,
            falloff: Vec3::X,
            falloff_power: None,
            is_fill: false,
            lights_media: true,
            beam: None,
            fading: BVec3::TRUE,
            bulb: 0.0,
            range: 0.0,
            stands_in: false,
            cone: None,
            samples: 1,
            shadow_grid: None,
            scope: Self::EVERYWHERE,
        }
    }

    /// Keeps the `most` brightest, with the light of all.
    pub fn keep_brightest(lights: &mut Vec<Self>, most: usize) {
        let power = |light: &Self| light.color.as_dvec3().element_sum();
        if lights.len() > most {
            let before: f64 = lights.iter().map(power).sum();
            lights.sort_by(|a, b| power(b).total_cmp(&power(a)));
            lights.truncate(most);
            let gain = (before / lights.iter().map(power).sum::<f64>()) as f32;
            lights.iter_mut().for_each(|light| light.color *= gain);
        }
    }

    /// What a user would call it: one of [`Self::KINDS`].
    pub fn kind(&self) -> &'static str {
        match self.shape {
            _ if self.cone.is_some() => "spot",
            LightShape::Point(_) => "point",
            LightShape::Directional(_) => "directional",
            LightShape::Sphere { .. } | LightShape::Rectangle { .. } => "area",
        }
    }

    /// The colour with the strength and the switch applied.
    pub fn intensity(&self) -> Vec3 {
        if self.enabled { self.color * self.strength } else { Vec3::ZERO }
    }

    /// What the fall-off multiplies the colour by at this distance.
    pub fn fading_at(&self, distance: f64) -> f64 {
        let (reach, least) =
            if self.bulb > 0.0 { (distance.max(self.bulb), 0.0) } else { (distance, 1.0) };
        let last = self.falloff_power.map_or(reach * reach, |power| reach.powf(power.into()));
        let left = if self.range > 0.0 { 1.0 - (distance / self.range).powi(4) } else { 1.0 };
        left.max(0.0) / self.falloff.as_dvec3().dot(DVec3::new(1.0, reach, last)).max(least)
    }

    /// `None` for a directional light.
    pub fn position(&self) -> Option<DVec3> {
        match self.shape {
            LightShape::Directional(_) => None,
            LightShape::Point(center)
            | LightShape::Sphere { center, .. }
            | LightShape::Rectangle { center, .. } => Some(center),
        }
    }
}
