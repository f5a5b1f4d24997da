//! Cameras, lights and materials that make no sense.

use glam::{DAffine2, DVec3, Vec3};

use super::FAR;
use crate::scene::{
    Builder, Camera, ConeEdge, Content, Light, LightShape, Location, Material, Projection, Texture,
};

/// Products of a few such values still fit an `f32`.
const BRIGHTEST: f32 = 1e12;

pub fn mend(builder: &mut Builder, warn: &mut impl FnMut(Location, &str)) {
    let whole_file = Location::default();
    if let Some(problem) = camera(&mut builder.camera) {
        warn(whole_file, problem);
    }
    let mut mended: Vec<bool> = builder.materials.iter_mut().map(material).collect();
    for node in &builder.nodes {
        if let Content::Shape(_, material) = node.content
            && std::mem::take(&mut mended[material])
        {
            warn(node.location, "this shape's material has a NaN or infinite number, read as 0");
        }
    }
    builder.lights.retain_mut(|candidate| {
        let problem = light(candidate);
        if let Some(problem) = problem {
            let location = candidate.location.unwrap_or(whole_file);
            warn(location, &format!("this light {problem} and is left out"));
        }
        problem.is_none()
    });
    if colors(builder.background.iter_mut().chain([&mut builder.ambient])) {
        warn(
            whole_file,
            "a NaN or infinite number in the background or ambient light is read as 0",
        );
    }
}

/// Makes a camera usable, or removes it. Returns a warning if it had to.
pub fn camera(slot: &mut Option<Camera>) -> Option<&'static str> {
    let camera = slot.as_mut()?;
    if !(is_near(camera.eye) && is_near(camera.target)) {
        *slot = None;
        return Some(
            "the camera's place is NaN, infinite or too far away; the view frames the scene",
        );
    }
    let positive = |value: &f64| (f64::MIN_POSITIVE..FAR).contains(value);
    camera.aperture = Some(camera.aperture).filter(positive).unwrap_or(0.0);
    camera.focus = camera.focus.filter(positive);
    camera.clip = camera.clip.filter(|&[near, far]| near < far && (far - near).is_finite());
    camera.stretch = camera.stretch.filter(|(aspect, factor)| positive(aspect) && positive(factor));

    let mut problem = None;
    let window = camera.window.to_cols_array();
    if !(window.iter().all(|n| n.abs() < FAR) && camera.window.matrix2.determinant().is_normal()) {
        camera.window = DAffine2::IDENTITY;
        problem = Some("the camera's window is degenerate; a centred one is used");
    }
    let usable = match camera.projection {
        Projection::Perspective { fov } => fov > 1e-9 && fov < 180.0,
        Projection::Orthographic { height } => (1.0 / FAR..FAR).contains(&height),
    };
    if !usable {
        camera.projection = Projection::Perspective { fov: 45.0 };
        problem = Some("the camera's field of view is not between 0 and 180 degrees; 45 is used");
    }
    let axes = camera.axes();
    if axes.z_axis.cross(camera.up.normalize_or_zero()).length() <= 1e-9 {
        camera.up = axes.y_axis;
        problem = Some("the camera's up vector is zero or lies along the view; another is used");
    }
    if !camera.distance().is_normal() {
        camera.target = camera.eye + axes.z_axis * camera.eye.length().max(1.0);
        problem = Some("the camera has no direction of view; it looks along -z");
    }
    problem
}

/// False for NaN too.
fn is_near(point: DVec3) -> bool {
    point.abs().cmple(DVec3::splat(FAR)).all()
}

/// Returns whether a number was not finite.
fn material(material: &mut Material) -> bool {
    let Material { color, ambient, diffuse, highlight, mirror, transmission, emission, .. } =
        material;
    let mut mended = colors([color, ambient, diffuse, highlight, mirror, transmission, emission]);
    mended |= numbers([&mut material.shininess, &mut material.ior]);
    mended |= numbers([&mut material.metalness, &mut material.roughness, &mut material.extinction]);
    mended |= numbers([&mut material.translucency]);
    if let Some(back) = &mut material.classic.backlight {
        mended |= colors([&mut back.diffuse, &mut back.highlight]);
        mended |= numbers([&mut back.share, &mut back.shininess]);
    }
    for texture in &mut material.textures {
        if let Texture::Decal { map, blend: amount } | Texture::Relief { map, height: amount } =
            texture
        {
            mended |=
                numbers(map.repeat.as_mut().iter_mut().chain(map.offset.as_mut()).chain([amount]));
        }
    }
    material.shininess = material.shininess.max(0.0);
    // Files write an index of 0 for a surface that does not refract.
    if material.ior < 1e-3 {
        material.ior = 1.0;
    }
    mended
}

/// Returns why a light is of no use, if so.
fn light(light: &mut Light) -> Option<&'static str> {
    let (place, extent) = match light.shape {
        LightShape::Point(at) => (at, DVec3::ZERO),
        LightShape::Directional(direction) => (DVec3::ZERO, direction),
        LightShape::Sphere { center, radius } => (center, DVec3::splat(radius)),
        LightShape::Rectangle { center, edges } => (center, edges[0].abs() + edges[1].abs()),
    };
    let mut broken = colors([&mut light.color, &mut light.falloff]);
    if let Some(cone) = &mut light.cone {
        broken |= match &mut cone.edge {
            ConeEdge::Penumbra(edge)
            | ConeEdge::Linear(edge)
            | ConeEdge::Power(edge)
            | ConeEdge::Squared(edge) => numbers([&mut cone.angle, edge]),
            ConeEdge::Cosine { exponent, penumbra } => {
                numbers([&mut cone.angle, exponent, penumbra])
            }
        };
    }
    light.bulb = Some(light.bulb).filter(|radius| (0.0..FAR).contains(radius)).unwrap_or(0.0);
    light.range = Some(light.range).filter(|range| (1.0 / FAR..FAR).contains(range)).unwrap_or(0.0);
    // 1 / 0 is past the fall-off's ceiling of 1.
    if light.falloff == Vec3::ZERO {
        light.falloff = Vec3::X;
    }
    let aim = match light.shape {
        LightShape::Directional(direction) => Some(direction),
        _ => light.cone.map(|cone| cone.axis),
    };
    if broken || !is_near(place) || !is_near(extent) {
        Some("has a NaN, infinite or huge number")
    } else if aim.is_some_and(|aim| aim.try_normalize().is_none()) {
        Some("has no direction")
    } else {
        None
    }
}

fn colors<'a>(all: impl IntoIterator<Item = &'a mut Vec3>) -> bool {
    numbers(all.into_iter().flat_map(AsMut::<[f32; 3]>::as_mut))
}

/// Sets the numbers that are not finite to 0, and returns whether there were any.
fn numbers<'a>(all: impl IntoIterator<Item = &'a mut f32>) -> bool {
    let mut mended = false;
    for number in all {
        mended |= !number.is_finite();
        *number = if number.is_finite() { number.clamp(-BRIGHTEST, BRIGHTEST) } else { 0.0 };
    }
    mended
}
