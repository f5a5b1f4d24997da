//! The camera, the lights, and what glTF leaves to the viewer: the environment and the exposure.

use std::f32::consts::PI;

use glam::{DAffine3, DVec3, Vec3};
use gltf_json::extensions::scene::khr_lights_punctual::{self as punctual, Type};

use super::Reader;
use super::document::{Part, legal};
use super::nodes::Placed;
use super::textures::is_blocky;
use crate::formats::{extent, views};
use crate::scene::{
    Camera, Cone, ConeEdge, DisplayCurve, EnvironmentMap, Filtering, Light, LightShape, Projection,
    TextureFilter,
};
use crate::source::Result;

/// Lights that would show a white surface brighter than this are taken to be in real units.
const OVEREXPOSED: f32 = 6.0;

/// A grey room with three soft boxes: a key, a fill and a rim. A white ball comes out near 1.
fn studio(way: DVec3) -> Vec3 {
    let lamp = |toward: DVec3, degrees: f64, radiance: f64| {
        let inside = (degrees - way.angle_between(toward).to_degrees()) / 5.0;
        radiance * inside.clamp(0.0, 1.0)
    };
    let walls = 0.45 + 0.22 * (4.0 * way.y).tanh();
    let lamps = lamp(DVec3::new(-0.4, 0.8, 0.7), 22.0, 6.0)
        + lamp(DVec3::new(1.0, 0.35, 0.3), 20.0, 2.5)
        + lamp(DVec3::new(-0.3, 0.6, -1.0), 18.0, 4.0);
    Vec3::splat((walls + lamps) as f32)
}

impl Reader<'_> {
    pub fn stage(&mut self, placed: &Placed) -> Result<()> {
        let (document, root) = (self.document, &self.document.root);
        let nodes = root.nodes.iter().zip(placed).enumerate();
        let nodes =
            nodes.filter_map(|(index, (node, world))| Some((("nodes", index), node, (*world)?)));
        let lights = root.extensions.as_ref().and_then(|all| all.khr_lights_punctual.as_ref());
        let lights = lights.map_or(&[][..], |all| &all.lights);
        let bounds = extent::of_scene(&self.builder);
        let (mut names, mut cameras) = (Vec::new(), Vec::new());
        for (part, node, world) in nodes {
            if let Some(index) = node.camera {
                let camera = document.item(&root.cameras, index, part)?;
                names.push(node.name.clone().or(camera.name.clone()).unwrap_or_default());
                cameras.push((camera, world));
            }
            if let Some(link) =
                node.extensions.as_ref().and_then(|all| all.khr_lights_punctual.as_ref())
            {
                let own = document.item(lights, link.light, part)?;
                let mut light = self.light(own, &world, part)?;
                light.name = own.name.clone().or(node.name.clone()).unwrap_or_default();
                light.bulb =
                    Some(1e-4 * bounds.diagonal()).filter(|size| size.is_normal()).unwrap_or(1e-4);
                self.builder.lights.push(light);
            }
        }
        let chosen = views::chosen(self.loader, document.source, &names)?.unwrap_or(0);
        if let Some((camera, world)) = cameras.get(chosen) {
            self.camera(camera, world);
        }
        if self.exported_stage() {
            return Ok(());
        }

        let builder = &mut self.builder;
        if root.samplers.is_empty() || !root.samplers.iter().all(is_blocky) {
            builder.recipe.filtering =
                Filtering { filter: TextureFilter::Trilinear, mipmaps: true };
        }
        let shown = |light: &Light| {
            let distance = light
                .position()
                .map(|at| at.distance(bounds.center()).max(bounds.diagonal() / 4.0));
            light.color.max_element() / distance.map_or(1.0, |distance| distance.powi(2) as f32)
        };
        let white: f32 = builder.lights.iter().map(shown).sum();
        let level =
            if white > OVEREXPOSED && white.is_finite() { white.log2().round() } else { 0.0 };
        // The file's own lights are to lead, so the studio is dimmed for them.
        let strength = level.exp2() * if builder.lights.is_empty() { 1.0 } else { 0.3 };
        builder.environment =
            Some(EnvironmentMap::new(256, DVec3::Y, false, |way| strength * studio(way)));
        builder.background = Some(Vec3::splat(0.12 * level.exp2()));
        builder.sets_ambient = true;
        (builder.conventions.curve, builder.conventions.exposure) = (DisplayCurve::Neutral, -level);
        Ok(())
    }

    /// Intensities are in candela or lux. A white surface has a radiance of 1 under π lux.
    fn light(&mut self, own: &punctual::Light, world: &DAffine3, part: Part) -> Result<Light> {
        let kind = legal(own.type_);
        let kind =
            kind.ok_or_else(|| self.document.about(part, "its light is of no known type"))?;
        let (axis, color) = (-world.matrix3.z_axis, Vec3::from(own.color) * own.intensity / PI);
        let location = Some(self.document.location(part));
        if kind == Type::Directional {
            return Ok(Light::new(LightShape::Directional(axis), color, location));
        }
        let angles = own.spot.as_ref().map(|spot| (spot.inner_cone_angle, spot.outer_cone_angle));
        let (inner, angle) = angles.unwrap_or((0.0, PI / 4.0));
        let cone = (kind == Type::Spot).then_some(Cone {
            axis,
            angle,
            edge: ConeEdge::Squared(angle - inner),
        });
        let light = Light::new(LightShape::Point(world.translation), color, location);
        Ok(Light { cone, falloff: Vec3::Z, range: own.range.map_or(0.0, f64::from), ..light })
    }

    fn camera(&mut self, own: &gltf_json::Camera, world: &DAffine3) {
        let (eye, axes) = (world.translation, world.matrix3);
        let mut camera = Camera::new(eye, eye - axes.z_axis.normalize_or_zero(), axes.y_axis, 45.0);
        if let Some(lens) = &own.perspective {
            camera.projection = Projection::Perspective { fov: f64::from(lens.yfov).to_degrees() };
            self.builder.aspect = lens.aspect_ratio.map(f64::from);
        } else if let Some(lens) = &own.orthographic {
            camera.projection =
                Projection::Orthographic { height: 2.0 * f64::from(lens.ymag.abs()) };
            self.builder.aspect = Some(f64::from(lens.xmag / lens.ymag).abs());
        }
        self.builder.camera = Some(camera);
        extent::aim_at_contents(&mut self.builder);
    }
}
