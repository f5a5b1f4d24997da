//! A light's row, and the flags that it turns on.

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::{Inputs, Shading};
use crate::layout::{shared_enum, shared_struct};
use crate::render::shaders::Flag;
use crate::scene::{Beam, ConeEdge, Light, LightShape};

/// The most points of an extended light that ray mode takes in one sample.
const LIGHT_SAMPLES: u32 = 16;
const HEADLIGHT: Vec3 = Vec3::splat(0.8);

shared_enum! {
    pub enum LightKind {
        PointLight,
        DirectionalLight,
        SphereLight,
        RectangleLight,
        Headlight,
    }
}

shared_struct! {
    pub struct LightRow {
        /// For a directional light, the way to it.
        position: Vec3,
        kind: u32,
        color: Vec3,
        /// How many of its points ray mode takes in one sample.
        samples: u32,
        /// The constant, linear and quadratic terms.
        falloff: Vec3,
        /// A bit for each colour channel that falls off.
        fading: u32,
        axis: Vec3,
        /// The cone's; 0 for no cone.
        angle: f32,
        /// A [`Beam`]'s start, and 1 if there is one; its two radii, and its exponent.
        beam_start: Vec4,
        beam_edge: Vec3,
        falloff_power: f32,
        /// A rectangle's edges. A sphere's radius is in every part of both.
        first_edge: Vec3,
        /// The points along the first edge of a [`Light::shadow_grid`]; 0 for none.
        grid_side: u32,
        second_edge: Vec3,
        /// 1 if it casts no shadows, 2 more if it makes no highlights, and 4 more if it lights no media.
        shadowless: u32,
        /// The first node that it shines on, and the one after the last.
        scope: [u32; 2],
        /// How the cone's edge fades: over an angle, by a power, or both. An unused one is negative,
        /// and powers of -2 and -3 stand for [`ConeEdge::Squared`] and [`ConeEdge::Linear`].
        penumbra: f32,
        exponent: f32,
        bulb: f32,
        /// 0 for no end.
        inverse_range: f32,
        padding: [u32; 2],
    }
}

impl Shading {
    pub(super) fn add_lights(&mut self, inputs: &Inputs, origin: DVec3) {
        let Inputs { look, stand_ins, headlight, .. } = inputs;
        self.lights_at = self.texels.len() as u32;
        for (index, light) in look.lights.iter().enumerate() {
            if light.intensity() != Vec3::ZERO && (*stand_ins || !light.stands_in) {
                let row = self.light_row(light, origin);
                self.push(&row);
                self.lights.push(Some(index));
            }
        }
        if *headlight {
            let light = Light::new(LightShape::Point(origin), HEADLIGHT, None);
            let row = self.light_row(&light, origin);
            self.push(&LightRow { kind: LightKind::Headlight as u32, ..row });
            self.lights.push(None);
            self.flags.add(Flag::Headlight, true);
        }
    }

    fn light_row(&mut self, light: &Light, origin: DVec3) -> LightRow {
        use LightKind::{DirectionalLight, PointLight, RectangleLight, SphereLight};
        let no_edges = [DVec3::ZERO; 2];
        let (kind, position, edges) = match light.shape {
            LightShape::Point(at) => (PointLight, at - origin, no_edges),
            LightShape::Directional(way) => (DirectionalLight, -way.normalize_or_zero(), no_edges),
            LightShape::Sphere { center, radius } => {
                (SphereLight, center - origin, [DVec3::splat(radius); 2])
            }
            LightShape::Rectangle { center, edges } => (RectangleLight, center - origin, edges),
        };
        // A grid's points stand on both ends of an edge, and their jitter reaches past those.
        let grid = light.shadow_grid.unwrap_or_default().map(f64::from);
        let edges = match light.shadow_grid {
            Some(_) => [0, 1]
                .map(|i| edges[i] * if grid[i] > 1.0 { grid[i] / (grid[i] - 1.0) } else { 0.0 }),
            None => edges,
        };
        let extended = edges != no_edges;
        let samples = if extended { light.samples.clamp(1, LIGHT_SAMPLES) } else { 1 };
        let falloff = if light.position().is_some() { light.falloff } else { Vec3::X };
        let [penumbra, exponent] = match light.cone.map(|cone| cone.edge) {
            None => [0.0, -1.0],
            Some(ConeEdge::Penumbra(width)) => [width, -1.0],
            Some(ConeEdge::Squared(width)) => [width.max(0.0), -2.0],
            Some(ConeEdge::Linear(width)) => [width.max(0.0), -3.0],
            Some(ConeEdge::Power(exponent)) => [-1.0, exponent.max(0.0)],
            Some(ConeEdge::Cosine { exponent, penumbra }) => [penumbra.max(0.0), exponent.max(0.0)],
        };
        self.flags.add(Flag::Lights, true);
        self.flags.add(Flag::AreaLights, extended);
        self.flags.add(Flag::ShadowGrids, light.shadow_grid.is_some());
        self.flags.add(Flag::Falloff, falloff != Vec3::X);
        self.flags.add(Flag::Bulbs, light.bulb > 0.0);
        self.flags.add(Flag::Ranges, light.range > 0.0);
        self.flags.add(Flag::Spots, light.cone.is_some());
        self.flags.add(Flag::Shadowless, !light.casts_shadows);
        self.flags.add(Flag::FillLights, light.is_fill);
        self.flags.add(Flag::Beams, light.beam.is_some());
        self.flags.add(Flag::FalloffPowers, light.falloff_power.is_some());
        self.flags.add(Flag::Scopes, light.scope != Light::EVERYWHERE);
        self.light_samples += samples;
        LightRow {
            position: position.as_vec3(),
            kind: kind as u32,
            color: light.intensity(),
            samples,
            falloff,
            falloff_power: light.falloff_power.unwrap_or(2.0),
            beam_start: light.beam.map_or(Vec4::ZERO, |b| (b.start - origin).as_vec3().extend(1.0)),
            beam_edge: light.beam.map_or(Vec3::ZERO, |Beam { radii, exponent, .. }| {
                Vec2::from(radii.unwrap_or([1e18; 2])).extend(exponent)
            }),
            fading: light.fading.bitmask(),
            grid_side: grid[0] as u32,
            axis: light.cone.map_or(Vec3::ZERO, |cone| cone.axis.normalize_or_zero().as_vec3()),
            angle: light.cone.map_or(0.0, |cone| cone.angle.max(1e-9)),
            first_edge: edges[0].as_vec3(),
            second_edge: edges[1].as_vec3(),
            scope: [light.scope.start, light.scope.end].map(|n| n.min(u32::MAX as usize) as u32),
            bulb: light.bulb as f32,
            penumbra,
            exponent,
            shadowless: u32::from(!light.casts_shadows)
                + 2 * u32::from(light.is_fill)
                + 4 * u32::from(!light.lights_media),
            inverse_range: if light.range > 0.0 { light.range.recip() as f32 } else { 0.0 },
            padding: [0; 2],
        }
    }
}
