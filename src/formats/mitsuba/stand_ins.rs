//! The light of the preview and of ray mode, which get none from glowing shapes or from the sky.

use std::f64::consts::PI;

use glam::{DVec3, Vec3};

use crate::scene::{Builder, Cone, ConeEdge, Content, Light, LightShape, Node};
use crate::tessellate;

const MOST_STAND_INS: usize = 16;
/// The facets round a curved shape, by which its area is measured.
const SEGMENTS: u32 = 24;

/// Adds an ambient light for the environment, and a light for each glowing shape. A scene that has
/// only such shapes is left to the headlight, since they often light it by bounces alone.
pub fn add(builder: &mut Builder) {
    if builder.lights.is_empty() && builder.environment.is_none() {
        return;
    }
    let lamp = |&node: &usize| stand_in(builder, &builder.nodes[node]);
    let mut lights: Vec<_> = builder.top.iter().filter_map(lamp).collect();
    Light::keep_brightest(&mut lights, MOST_STAND_INS);
    builder.lights.append(&mut lights);
    if let Some(sky) = &builder.environment {
        // A row's solid angle is in proportion to the sine of its colatitude, whose mean is 2 / π.
        let rows = sky.radiance.chunks(sky.size[0] as usize).zip(0..);
        let sine = |row: u32| (PI * (f64::from(row) + 0.5) / f64::from(sky.size[1])).sin();
        let sum: DVec3 =
            rows.map(|(row, index)| row.iter().sum::<Vec3>().as_dvec3() * sine(index)).sum();
        builder.ambient = (sum * PI / 2.0 / sky.radiance.len() as f64).as_vec3();
    }
    builder.photometric = true;
}

/// A point light that is as bright from afar as the node's shape, if that glows.
fn stand_in(builder: &Builder, node: &Node) -> Option<Light> {
    let Content::Shape(shape, material) = &node.content else { return None };
    let material = Some(&builder.materials[*material]).filter(|material| material.emits())?;
    let mesh = tessellate::shape(shape, SEGMENTS);
    let (mut area, mut facing) = (0.0, DVec3::ZERO);
    for &triangle in &mesh.triangles {
        let [a, b, c] = mesh.corners(triangle).map(|corner| node.transform.matrix3 * corner);
        let own = (b - a).cross(c - a) / 2.0;
        (area, facing) = (area + own.length(), facing + own);
    }
    let bounds = shape.bounds(&node.transform);
    // A flat shape shines by the cosine. A convex one shows a quarter of its area on average.
    let is_flat = facing.length() > 0.5 * area;
    let axis = facing * node.transform.matrix3.determinant().signum();
    let cone = Cone { axis, angle: std::f32::consts::FRAC_PI_2, edge: ConeEdge::Power(1.0) };
    let shown = if is_flat { facing.length() } else { area / 4.0 };
    let color = material.radiance() * (shown / PI) as f32;
    let light = Light {
        name: node.name.clone(),
        cone: is_flat.then_some(cone),
        bulb: 0.501 * (bounds.max - bounds.min).max_element(),
        falloff: Vec3::Z,
        stands_in: true,
        ..Light::new(LightShape::Point(bounds.center()), color, Some(node.location))
    };
    (area > 0.0 && color.is_finite()).then_some(light)
}
