//! The camera and the lights in a format's own axes.

use glam::{DAffine2, DMat3, DVec2, DVec3, Vec3};

use super::losses::Feature;
use super::plan::Plan;
use crate::scene::{Cone, ConeEdge, Light, LightShape, Projection};

pub struct View {
    /// For a parallel view, it has been moved back behind every shape.
    pub eye: DVec3,
    /// Right, up and ahead.
    pub axes: DMat3,
    /// See [`crate::scene::Camera::view_plane`].
    pub plane: DAffine2,
    pub parallel: bool,
    pub aspect: f64,
    /// From the eye to the camera's target.
    pub distance: f64,
    /// Distances ahead that hold every shape between them.
    pub clip: [f64; 2],
}

impl View {
    pub fn of(plan: &Plan) -> Self {
        let (scene, camera) = (plan.scene, plan.scene.camera);
        let aspect = f64::from(scene.size[0]) / f64::from(scene.size[1]);
        let parallel = matches!(camera.projection, Projection::Orthographic { .. });
        let (axes, span) = (camera.axes(), scene.bounds.diagonal() + scene.line_radius);
        let depth = (scene.bounds.center() - camera.eye).dot(axes.z_axis);
        let reach = scene.extent.diagonal() + scene.line_radius;
        let retreat = if parallel { (span - depth).max(0.0) } else { 0.0 };
        let distance = camera.distance().max(1e-6 * span) + retreat;
        Self {
            eye: plan.turn.transform_point3(camera.eye - retreat * axes.z_axis),
            axes: plan.turn.matrix3 * axes,
            plane: camera.view_plane(aspect),
            parallel,
            aspect,
            distance,
            clip: [1e-3 * distance, 2.0 * (depth.abs() + retreat + reach).max(distance)],
        }
    }

    /// Half the view plane's width and height.
    pub fn reach(&self) -> DVec2 {
        DVec2::new(self.plane.matrix2.x_axis.length(), self.plane.matrix2.y_axis.length())
    }

    /// The horizontal and vertical fields of view in degrees, on a plane this far ahead.
    pub fn angles(&self, ahead: f64) -> DVec2 {
        (self.reach() / ahead).map(|slope| 2.0 * slope.atan().to_degrees())
    }
}

/// The lights that shine, with their strength taken into their colour.
pub fn lights<'a>(plan: &'a Plan) -> impl Iterator<Item = Light> + 'a {
    let turn = plan.turn.matrix3;
    let shining = plan.scene.look.lights.iter().filter(|light| light.intensity() != Vec3::ZERO);
    shining.map(move |light| Light {
        shape: match light.shape {
            LightShape::Point(at) => LightShape::Point(turn * at),
            LightShape::Directional(way) => {
                LightShape::Directional(turn * way.normalize_or(DVec3::NEG_Y))
            }
            LightShape::Sphere { center, radius } => {
                LightShape::Sphere { center: turn * center, radius }
            }
            LightShape::Rectangle { center, edges } => {
                LightShape::Rectangle { center: turn * center, edges: edges.map(|e| turn * e) }
            }
        },
        cone: light.cone.map(|c| Cone { axis: turn * c.axis.normalize_or(DVec3::NEG_Y), ..c }),
        color: light.intensity(),
        strength: 1.0,
        ..light.clone()
    })
}

/// The share of a light's colour that is left at this distance.
pub fn fading(light: &Light, distance: f64) -> f64 {
    light.fading_at(distance)
}

/// For a format whose lights fade with this power of the distance: the colour at distance 1 that
/// gives the same light in the scene's midst.
pub fn matched_color(plan: &Plan, light: &Light, power: i32) -> Vec3 {
    let Some(position) = light.position() else { return light.color };
    let camera = &plan.scene.camera;
    let distance = position.distance(plan.turn.transform_point3(camera.target));
    let distance = distance.max(0.25 * camera.distance());
    let at = |d: f64| fading(light, d) * d.powi(power);
    if (at(2.0 * distance) / at(distance) - 1.0).abs() > 1e-3 {
        plan.lose(Feature::Falloff);
    }
    light.color * at(distance) as f32
}

/// The share of a spot's colour that goes out at this angle from its axis.
pub fn beam(cone: &Cone, angle: f64) -> f64 {
    let edge = f64::from(cone.angle);
    match cone.edge {
        _ if angle >= edge => 0.0,
        ConeEdge::Penumbra(width) => smoothstep((edge - angle) / f64::from(width).max(1e-9)),
        ConeEdge::Linear(width) => ((edge - angle) / f64::from(width).max(1e-9)).min(1.0),
        ConeEdge::Cosine { exponent, penumbra } => {
            let width = ((edge - f64::from(penumbra)).cos() - edge.cos()).max(1e-12);
            angle.cos().powf(exponent.into()) * smoothstep((angle.cos() - edge.cos()) / width)
        }
        ConeEdge::Squared(penumbra) => {
            let width = ((edge - f64::from(penumbra)).cos() - edge.cos()).max(1e-12);
            ((angle.cos() - edge.cos()) / width).min(1.0).powi(2)
        }
        ConeEdge::Power(n) => ((angle.cos() - edge.cos()) / (1.0 - edge.cos())).powf(n.into()),
    }
}

pub fn smoothstep(x: f64) -> f64 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

/// The angles in radians between which a spot goes from full to dark. No format passes 90°.
pub fn penumbra(cone: &Cone) -> [f64; 2] {
    let outer = f64::from(cone.angle).clamp(1e-3, 1.57);
    let inner = match cone.edge {
        ConeEdge::Penumbra(width) | ConeEdge::Linear(width) | ConeEdge::Squared(width) => {
            outer - f64::from(width)
        }
        ConeEdge::Cosine { penumbra, .. } => outer - f64::from(penumbra),
        ConeEdge::Power(n) => outer * (1.0 - f64::from(n)),
    };
    [inner.clamp(0.0, 0.999 * outer), outer]
}

/// How many points to take along each edge of an extended light.
pub fn grid_side(light: &Light) -> u32 {
    light.samples.isqrt().clamp(4, 16)
}
