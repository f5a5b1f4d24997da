//! Solid textures as POV-Ray's patterns of the same names. Its noise is not ours, so only
//! checkers, gradients and images land exactly where they do in our pictures.

use std::io;

use glam::{DAffine3, DMat3, DVec3, U8Vec4, Vec3};

use super::materials::Painter;
use crate::export::geometry::is_regular;
use crate::export::losses::Feature;
use crate::export::plan::Plan;
use crate::export::text::{angled, plain};
use crate::scene::{ImageId, Material, Octaves, Pattern, Texture};

/// Colours at places from 0 to 1.
type Stops = Vec<(f32, Vec3)>;

fn solids(material: &Material) -> impl DoubleEndedIterator<Item = (&Pattern, &DAffine3)> {
    material.textures.iter().filter_map(|texture| match texture {
        Texture::Solid { pattern, space } => Some((pattern, space)),
        _ => None,
    })
}

/// Puts a pattern where `space` says it is.
fn placement(plan: &Plan, space: &DAffine3) -> String {
    let place = if is_regular(space) { plan.turn * space.inverse() } else { plan.turn };
    format!("matrix {}", angled(place))
}

/// The inside of a texture that is `even` on some unit cubes and `odd` on the others.
pub fn checkers(plan: &Plan, space: &DAffine3, even: &str, odd: &str) -> String {
    let cubes = format!("pigment_pattern {{ checker rgb 0, rgb 1 {} }}", placement(plan, space));
    format!("{cubes} texture_map {{\n    [0.5 {even}]\n    [0.5 {odd}]\n  }}")
}

/// The pigment of the material's last colour pattern, multiplied by `diffuse`.
pub fn pigment(painter: &mut Painter, m: &Material, diffuse: Vec3) -> io::Result<Option<String>> {
    let plan = painter.plan;
    for (pattern, space) in solids(m).rev() {
        let body = if let Pattern::ImageMap { axes, image, .. } = *pattern {
            let [u, v] = axes.map(|axis| DVec3::AXES[axis as usize % 3]);
            let plane = DAffine3::from_mat3(DMat3::from_cols(u, v, u.cross(v)));
            let plane = if is_regular(&plane) { plane } else { DAffine3::IDENTITY };
            let image = format!("{} matrix {}", painter.image(image)?, angled(plane));
            let share = diffuse.max_element().min(1.0);
            let (lit, dark) = (plain(share), plain(1.0 - share));
            format!("average pigment_map {{ [{lit} {image}] [{dark} rgb 0] }}")
        } else if let Some((name, stops)) = ramp(plan, pattern, m.color) {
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
fn ramp(plan: &Plan, pattern: &Pattern, color: Vec3) -> Option<(String, Stops)> {
    let greys = vec![(0.0, Vec3::ZERO), (1.0, Vec3::ONE)];
    let stirred = |name: &str, turbulence: f32| format!("{name} turbulence {}", plain(turbulence));
    let (name, own, map) = match *pattern {
        Pattern::Blotch { threshold, other } => {
            let other = plan.scene.look.materials[other].color;
            return Some(("bozo".into(), vec![(threshold.clamp(0.0, 1.0), color), (1.0, other)]));
        }
        Pattern::Marble { map } => (stirred("marble", 1.0), greys, map),
        Pattern::Spotted { map } => ("spotted".into(), greys, map),
        Pattern::Granite { map } => ("granite".into(), greys, map),
        Pattern::Fbm {
            offset, scale, octaves: Octaves { count, gain, lacunarity }, map, ..
        } => {
            let (count, gain, lacunarity) = (count.clamp(1, 10), plain(gain), plain(lacunarity));
            let name =
                format!("bozo turbulence 1 octaves {count} omega {gain} lambda {lacunarity}");
            let ends = [offset, offset + scale].map(|value| Vec3::splat(value.max(0.0)));
            (name, vec![(0.5, ends[0]), (1.0, ends[1])], map)
        }
        Pattern::Gradient { turbulence, direction, map } => {
            let size = 1.0 / direction.length().max(1e-6);
            let name = format!("gradient {}", angled(direction.normalize_or(Vec3::X)));
            (format!("{} scale {}", stirred(&name, turbulence), plain(size)), greys, map)
        }
        Pattern::Bozo { turbulence, map } => {
            let patches = [
                (0.4, Vec3::ONE),
                (0.4, Vec3::Y),
                (0.6, Vec3::Y),
                (0.6, Vec3::Z),
                (0.8, Vec3::Z),
                (0.8, Vec3::X),
            ];
            (stirred("bozo", turbulence), patches.to_vec(), map)
        }
        Pattern::Agate { map } => {
            let bands = vec![(0.0, Vec3::new(1.0, 0.95, 0.85)), (1.0, Vec3::new(0.5, 0.3, 0.15))];
            ("agate".into(), bands, map)
        }
        Pattern::Wood { color } => {
            (stirred("wood", 0.1), vec![(0.0, color), (1.0, 0.6 * color)], None)
        }
        _ => return None,
    };
    let stops = map.map_or(own, |map| sample(plan, map));
    Some((name, stops.into_iter().map(|(at, value)| (at, 2.0 * color * value)).collect()))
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
    let bent = solids(material).find_map(|(pattern, space)| {
        if !matches!(pattern, Pattern::Checkers { .. }) {
            plan.lose(Feature::OwnPatterns);
        }
        let rings = |name, frequency: f32, phase: f32, strength: f32| {
            let [frequency, phase, strength] = [frequency, phase, strength].map(plain);
            format!("{name} {strength} frequency {frequency} phase {phase}")
        };
        let body = match *pattern {
            Pattern::Bump { strength }
            | Pattern::Round { strength }
            | Pattern::Bump3 { strength, .. } => format!("bumps {}", plain(strength)),
            Pattern::FbmBump { strength, .. } | Pattern::Wrinkles { strength } => {
                format!("wrinkles {}", plain(strength))
            }
            Pattern::Dents { strength } => format!("dents {}", plain(strength)),
            Pattern::Ripples { frequency: f, phase, strength } => {
                rings("ripples", f, phase, strength)
            }
            Pattern::Waves { frequency: f, phase, strength } => rings("waves", f, phase, strength),
            _ => return None,
        };
        Some(format!(" normal {{ {body} {} }}", placement(plan, space)))
    });
    bent.unwrap_or_default()
}
