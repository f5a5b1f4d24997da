//! Changes to a whole scene without which a format's programs cannot draw it.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};

use super::clouds::split_clouds;
use super::losses::Feature;
use super::physical;
use crate::scene::{
    Bounds, Content, Light, LightShape, Lighting, Mesh, Projection, Scene, ShadingModel, Shape,
    Texture,
};

/// What a format's programs need of a scene.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// Glowing surfaces light nothing, so a scene with no other light gets ray mode's headlight.
    Headlight,
    /// Its viewers bring an environment of their own, so a scene needs no light.
    NoRig,
    /// Tolerances are fixed lengths, which a scene must be well above.
    Size,
    /// Vertices are single precision, so each mesh must lie near its own origin.
    CentredMeshes,
    /// Transforms are single precision, so the scene must lie near the origin.
    CentredScene,
    /// There is no cloud, so each of its points is a shape.
    SinglePoints,
    /// A CSG operator takes exactly two operands.
    Pairs,
}

/// Ray mode's.
const HEADLIGHT: f32 = 0.8;
/// What lies this many times its own size from the origin has lost 7 of a float's 24 bits.
const REMOTE: f64 = 128.0;
/// A scene smaller than this is enlarged to between 1 and 10.
const SMALLEST: f64 = 0.5;

/// The scene that meets `needs`, and the changes that the user must be told of.
pub fn adapted<'a>(scene: &'a Scene, needs: &[Need]) -> (Cow<'a, Scene>, Vec<Feature>) {
    let (mut scene, mut changes) = (Cow::Borrowed(scene), Vec::new());
    if scene.conventions.shading != ShadingModel::Phong || scene.conventions.depth_falloff > 0.0 {
        super::strauss::as_phong(scene.to_mut());
        changes.push(Feature::Strauss);
    }
    physical::simplify(&mut scene, !needs.contains(&Need::Headlight), &mut changes);
    if scene.environment.as_ref().is_some_and(|map| !map.visible) && !needs.contains(&Need::NoRig) {
        let own = Arc::clone(&scene.look.lights);
        scene.to_mut().light_with_rig();
        if !own.is_empty() {
            (scene.to_mut().look.lights, scene.to_mut().lighting) = (own, Lighting::Own);
        }
    }
    if needs.contains(&Need::Headlight) && scene.lighting == Lighting::Emitters {
        add_headlight(scene.to_mut());
        changes.push(Feature::Lamps);
    }
    if needs.contains(&Need::SinglePoints) && split_clouds(&mut scene) {
        changes.push(Feature::ThinnedClouds);
    }
    let size = scene.bounds.diagonal();
    if needs.contains(&Need::Size) && size > 0.0 && size < SMALLEST {
        move_world(scene.to_mut(), DVec3::ZERO, 10_f64.powf(-size.log10().floor()));
        changes.push(Feature::Units);
    }
    if needs.contains(&Need::CentredScene)
        && let Some(center) = remote_center(scene.bounds)
    {
        move_world(scene.to_mut(), center, 1.0);
        changes.push(Feature::Origin);
    }
    if needs.contains(&Need::CentredMeshes) {
        center_meshes(&mut scene);
    }
    (scene, changes)
}

/// The middle of a remote box, as a point that single precision holds exactly.
fn remote_center(bounds: Bounds) -> Option<DVec3> {
    let (center, size) = (bounds.center(), bounds.diagonal());
    (size > 0.0 && center.length() > REMOTE * size).then(|| center.as_vec3().as_dvec3())
}

fn add_headlight(scene: &mut Scene) {
    let shape = match scene.camera.projection {
        Projection::Perspective { .. } => LightShape::Point(scene.camera.eye),
        Projection::Orthographic { .. } => LightShape::Directional(scene.camera.axes().z_axis),
    };
    Arc::make_mut(&mut scene.look.lights).push(Light::new(shape, Vec3::splat(HEADLIGHT), None));
}

/// Takes `origin` to the origin, and then enlarges everything by `factor`.
fn move_world(scene: &mut Scene, origin: DVec3, factor: f64) {
    let change = DAffine3::from_scale(DVec3::splat(factor)) * DAffine3::from_translation(-origin);
    let moved = |point: &mut DVec3| *point = (*point - origin) * factor;
    let root = &mut scene.nodes[scene.root].transform;
    *root = change * *root;
    scene.bounds = scene.bounds.transformed(&change);
    scene.extent = scene.extent.transformed(&change);
    scene.line_radius *= factor;
    moved(&mut scene.camera.eye);
    moved(&mut scene.camera.target);
    if let Projection::Orthographic { height } = &mut scene.camera.projection {
        *height *= factor;
    }
    for material in Arc::make_mut(&mut scene.look.materials) {
        for texture in &mut material.textures {
            if let Texture::Procedural(own) = texture {
                own.spaces.iter_mut().for_each(|space| *space *= change.inverse());
            }
        }
    }
    for light in Arc::make_mut(&mut scene.look.lights) {
        light.bulb *= factor;
        light.falloff /= DVec3::new(1.0, factor, factor * factor).as_vec3();
        match &mut light.shape {
            LightShape::Directional(_) => {}
            LightShape::Point(center) => moved(center),
            LightShape::Sphere { center, radius } => {
                moved(center);
                *radius *= factor;
            }
            LightShape::Rectangle { center, edges } => {
                moved(center);
                *edges = edges.map(|edge| edge * factor);
            }
        }
    }
}

/// Moves each remote mesh to its own origin, and back again by its node's transform.
fn center_meshes(scene: &mut Cow<Scene>) {
    let mut known: HashMap<*const Mesh, Option<(Arc<Mesh>, DVec3)>> = HashMap::new();
    let mut moves = Vec::new();
    for (id, node) in scene.nodes.iter().enumerate() {
        if let Content::Shape(Shape::Mesh(mesh), material) = &node.content {
            let centered = known.entry(Arc::as_ptr(mesh)).or_insert_with(|| {
                let center = remote_center(Bounds::of(mesh.positions.iter().copied()))?;
                let positions = mesh.positions.iter().map(|position| position - center).collect();
                Some((Arc::new(Mesh { positions, ..Mesh::clone(mesh) }), center))
            });
            moves.extend(centered.clone().map(|centered| (id, centered, *material)));
        }
    }
    for (id, (mesh, center), material) in moves {
        let node = &mut scene.to_mut().nodes[id];
        node.content = Content::Shape(Shape::Mesh(mesh), material);
        node.transform *= DAffine3::from_translation(center);
    }
}
