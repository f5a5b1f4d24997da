//! Solid textures as POV-Ray's nearest patterns. Its noise is not ours, so only
//! checkers, gradients and images land exactly where they do in our pictures.

use std::io;

use glam::{DAffine3, DMat3, DVec3, U8Vec4, Vec3};

use super::materials::Painter;
use crate::export::geometry::is_regular;
use crate::export::looks::sketches;
use crate::export::losses::Feature;
use crate::export::plan::Plan;
use crate::export::text::{angled, plain};
use crate::scene::texture::{Bumps, Field, Sketch};
use crate::scene::{ImageId, Material, MaterialId, Octaves};

/// Colours at places from 0 to 1.
type Stops = Vec<(f32, Vec3)>;

/// The sketches of a material's solid textures, each with its space and its other material.
fn solids(
    material: &Material,
) -> impl DoubleEndedIterator<Item = (&Sketch, &DAffine3, Option<MaterialId>)> {
    let solid = sketches(material).filter(|own| own.0.is_solid());
    solid.filter_map(|(sketch, own)| Some((sketch, own.spaces.first()?, own.other)))
}

/// Puts a pattern where `space` says it is.
fn placement(plan: &Plan, space: &DAffine3) -> String {
    let place = if is_regular(space) { plan.turn * space.inverse() } else { plan.turn };
    format!("matrix {}", angled(place))
}

/// The inside of a texture that is `even` on some unit cubes and `odd` on the others.
pub fn checkers(plan: &Plan, space: &DAffine3, even: &str, odd: &str) -> String {
    // A floor often lies just where the cubes change. Like ours, it then shows those below it.
    let cubes = "checker rgb 0, rgb 1 translate 0.0002";
    let cubes = format!("pigment_pattern {{ {cubes} {} }}", placement(plan, space));
    format!("{cubes} texture_map {{\n    [0.5 {even}]\n    [0.5 {odd}]\n  }}")
}

/// The pigment of the material's last colour pattern, multiplied by `diffuse`.
pub fn pigment(painter: &mut Painter, m: &Material, diffuse: Vec3) -> io::Result<Option<String>> {
    let plan = painter.plan;
    for (sketch, space, other) in solids(m).rev() {
        let body = if let Sketch::Projection { axes, image } = *sketch {
            let [u, v] = axes.map(|axis| DVec3::AXES[axis as usize % 3]);
            let plane = DAffine3::from_mat3(DMat3::from_cols(-u, v, u.cross(v)));
            let plane = if is_regular(&plane) { plane } else { DAffine3::IDENTITY };
            let image = format!("{} matrix {}", painter.image(image)?, angled(plane));
            let share = diffuse.max_element().min(1.0);
            let (lit, dark) = (plain(share), plain(1.0 - share));
            format!("average pigment_map {{ [{lit} {image}] [{dark} rgb 0] }}")
        } else if let Some((name, stops)) = ramp(plan, sketch, other, m.color) {
            let entry =
                |&(at, color): &_| format!(" [{} rgb {}]", plain(at), angled(color * diffuse));
            format!("{name} color_map {{{} }}", stops.iter().map(entry).collect::<String>())
        } else {
            continue;
        };
        plan.lose(Feature::OwnPatterns);
        return Ok(Some(format!("pigment {{ {body} {} }}", placement(plan, space))));
    }
    Ok(None)
}

/// POV-Ray's pattern, and the surface's colour along it.
fn ramp(
    plan: &Plan,
    sketch: &Sketch,
    other: Option<MaterialId>,
    color: Vec3,
) -> Option<(String, Stops)> {
    if let Sketch::Blotches { threshold } = *sketch {
        let other = plan.scene.look.materials[other?].color;
        return Some(("bozo".into(), vec![(threshold.clamp(0.0, 1.0), color), (1.0, other)]));
    }
    let Sketch::Tint { field, ref stops, map, gain } = *sketch else { return None };
    let stirred = |name: &str, turbulence: f32| format!("{name} turbulence {}", plain(turbulence));
    let name = match field {
        Field::Marble => stirred("marble", 1.0) + " scale 0.9 rotate 90 * y",
        Field::Wood => stirred("marble", 0.5) + " scale 0.4 rotate 23 * z",
        Field::Agate => "agate".into(),
        Field::Granite => "granite".into(),
        Field::Noise { turbulence } => stirred("bozo", turbulence),
        Field::Fractal(Octaves { count, gain, lacunarity }) => {
            let (count, gain, lacunarity) = (count.clamp(1, 10), plain(gain), plain(lacunarity));
            format!("bozo turbulence 1 octaves {count} omega {gain} lambda {lacunarity}")
        }
        Field::Gradient { direction, turbulence } => {
            let size = 1.0 / direction.length().max(1e-6);
            let name = format!("gradient {}", angled(direction.normalize_or(Vec3::X)));
            format!("{} scale {}", stirred(&name, turbulence), plain(size))
        }
    };
    let stops = map.map_or_else(|| stops.clone(), |map| sample(plan, map));
    let tinted = |(at, value): (f32, Vec3)| (at, (gain * color * value).min(color.max(Vec3::ONE)));
    Some((name, stops.into_iter().map(tinted).collect()))
}

/// A colour map, in as many stops as POV-Ray reads quickly.
fn sample(plan: &Plan, map: ImageId) -> Stops {
    const STEPS: usize = 32;
    let texels = &plan.scene.images[map].texels;
    let stop = |step: usize| {
        let texel = texels.get(step * texels.len().saturating_sub(1) / STEPS)?;
        Some((step as f32 / STEPS as f32, U8Vec4::from_array(*texel).truncate().as_vec3() / 255.0))
    };
    (0..=STEPS).filter_map(stop).collect()
}

/// The material's first pattern that bends the normal, after a space; or nothing.
pub fn normal(plan: &Plan, material: &Material) -> String {
    let bent = solids(material).find_map(|(sketch, space, _)| {
        if *sketch != Sketch::Checkers {
            plan.lose(Feature::OwnPatterns);
        }
        let Sketch::Bumps { kind, strength } = *sketch else { return None };
        let body = match kind {
            Bumps::Smooth => format!("bumps {}", plain(strength)),
            Bumps::Wrinkles => format!("wrinkles {}", plain(strength)),
            Bumps::Dents => format!("dents {}", plain(strength)),
            Bumps::Rings { frequency, phase, mixed } => {
                // POV-Ray's waves are far steeper than ours.
                let (name, strength) =
                    if mixed { ("waves", strength / 4.0) } else { ("ripples", strength) };
                let [frequency, phase, strength] = [frequency, phase, strength].map(plain);
                format!("{name} {strength} frequency {frequency} phase {phase}")
            }
        };
        Some(format!(" normal {{ {body} {} }}", placement(plan, space)))
    });
    bent.unwrap_or_default()
}
