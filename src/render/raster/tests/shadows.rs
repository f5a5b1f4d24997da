use std::sync::Arc;

use glam::{DVec3, Vec3, dvec3};

use super::{Studio, at, placed, shoot, square};
use crate::render::Renderer;
use crate::scene::{Cone, ConeEdge, Light, LightShape, Material, Shape};

/// A wall at z = 0 that reaches `reach` each way, and a tile 0.5 wide that hovers at (-1, 0, 1).
fn wall_and_tile(reach: f64, light: LightShape) -> Renderer {
    let mut studio = Studio::new();
    studio.add(placed(square(DVec3::ZERO, reach)), Material::default());
    studio.add(placed(square(dvec3(-1.0, 0.0, 1.0), 0.25)), Material::default());
    studio.light(light);
    studio.renderer()
}

/// The share of the light that arrives at each of some points.
fn shares<const N: usize>(renderer: &mut Renderer, points: [(f32, f32); N]) -> [f32; N] {
    let [open, shaded] = [false, true].map(|on| shoot(renderer, |s| s.terms.shadows = on));
    points.map(|(x, y)| (100.0 * at(&shaded, x, y).x / at(&open, x, y).x).round() / 100.0)
}

#[test]
fn a_shadow_falls_where_the_light_projects_the_caster() {
    let sun = LightShape::Directional(dvec3(1.0, 0.0, -1.0));
    let (far, close) = (dvec3(-21.0, 0.0, 21.0), dvec3(-2.0, 0.0, 2.0));
    for reach in [2.0, 5000.0] {
        for (light, half) in
            [(sun, 0.25), (LightShape::Point(far), 0.26), (LightShape::Point(close), 0.5)]
        {
            let [inside, outside] = [half - 0.09, half + 0.09];
            let points = [
                (-inside, inside),
                (inside, -inside),
                (outside, 0.0),
                (0.0, -outside),
                (-1.0, 0.0),
            ];
            let found = shares(&mut wall_and_tile(reach, light), points);
            assert_eq!(found, [0.0, 0.0, 1.0, 1.0, 1.0], "{light:?} on a wall of {reach}");
        }
    }
}

#[test]
fn a_light_among_the_casters_shadows_every_way() {
    let mut studio = Studio::new();
    studio.add(placed(square(DVec3::ZERO, 2.0)), Material::default());
    let ways = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)];
    for (x, y) in ways {
        studio.add(Shape::sphere(dvec3(0.7 * x, 0.7 * y, 0.25), 0.12), Material::default());
    }
    studio.light(LightShape::Point(0.5 * DVec3::Z));
    let mut renderer = studio.renderer();
    assert_eq!(
        shares(&mut renderer, ways.map(|(x, y)| (1.4 * x as f32, 1.4 * y as f32))),
        [0.0; 4]
    );
    assert_eq!(shares(&mut renderer, [(0.0, 0.0), (1.0, 1.0), (-1.9, 1.5), (0.3, -0.3)]), [1.0; 4]);
}

#[test]
fn an_extended_light_has_a_penumbra() {
    let center = dvec3(-11.0, 0.0, 11.0);
    let mut renderer = wall_and_tile(2.0, LightShape::Sphere { center, radius: 2.0 });
    let [core, edge, clear] = shares(&mut renderer, [(0.0, 0.0), (0.0, 0.26), (0.0, 0.8)]);
    assert!(core < 0.15 && (0.2..0.8).contains(&edge) && clear == 1.0, "{core} {edge} {clear}");
}

#[test]
fn shadows_follow_edits_to_lights_and_materials() {
    let mut renderer = wall_and_tile(2.0, LightShape::Point(dvec3(-2.0, 0.0, 2.0)));
    let mut after = |edit: &dyn Fn(&mut Light, &mut [Material])| {
        shoot(&mut renderer, |s| {
            edit(
                &mut Arc::make_mut(&mut s.look.lights)[0],
                Arc::make_mut(&mut s.look.materials).as_mut(),
            );
        });
        shares(&mut renderer, [(0.0, 0.0), (0.0, 1.0)])
    };
    assert_eq!(after(&|_, _| ()), [0.0, 1.0]);
    assert_eq!(
        after(&|light, _| light.shape = LightShape::Point(dvec3(-2.0, -1.0, 2.0))),
        [1.0, 0.0]
    );
    let cone = Cone { axis: dvec3(1.0, 0.8, -1.0), angle: 0.5, edge: ConeEdge::Penumbra(0.0) };
    assert_eq!(after(&|light, _| light.cone = Some(cone)), [1.0, 0.0]);
    assert_eq!(after(&|_, materials| materials[0].classic.receives_shadows = false), [1.0, 1.0]);
    assert_eq!(after(&|_, materials| materials[0].classic.receives_shadows = true), [1.0, 0.0]);
    assert_eq!(after(&|_, materials| materials[1].transmission = Vec3::splat(0.9)), [1.0, 1.0]);
}

#[test]
fn a_convex_shape_does_not_shadow_itself() {
    let mut studio = Studio::new();
    studio.add(Shape::sphere(DVec3::ZERO, 1.9), Material::default());
    studio.light(LightShape::Point(dvec3(9.0, 4.0, 3.0)));
    let mut renderer = studio.renderer();
    let [open, shaded] = [false, true].map(|on| shoot(&mut renderer, |s| s.terms.shadows = on));
    assert!(open.pixels.iter().zip(&shaded.pixels).all(|(a, b)| a[0] - b[0] < 0.02));
}
