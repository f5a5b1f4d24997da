//! Rayshade 4.

use std::collections::HashMap;
use std::io::{self, Write};

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::Exporter;
use super::adapt::Need;
use super::geometry::{normals, plane_normal};
use super::losses::Feature;
use super::plan::{Placed, Plan, Reuse, Step, Target};
use super::side_files::SideFiles;
use super::text::plain;
use super::view::{self, View};
use crate::scene::{Light, LightShape, Material, Mesh, Operation, Shape};

pub const EXPORTER: Exporter = Exporter {
    title: "Rayshade",
    extension: "ray",
    target: Target {
        axes: DMat3::IDENTITY,
        reuse: Reuse::Groups,
        keeps: |shape, _| {
            matches!(
                shape,
                Shape::Sphere
                    | Shape::Cube
                    | Shape::Cone { .. }
                    | Shape::Ring { inner: 0.0 }
                    | Shape::Plane { .. }
                    | Shape::Torus { .. }
            )
        },
        needs: &[Need::SinglePoints, Need::Headlight, Need::Size, Need::Pairs],
        holds: &[
            Feature::Solids,
            Feature::Normals,
            Feature::Emission,
            Feature::Unshadowed,
            Feature::Camera,
            Feature::Lights,
            Feature::AreaLights,
            Feature::OpaqueShadows,
            Feature::Ambient,
            Feature::Background,
        ],
    },
    write,
};

/// Rayshade drops a triangle whose area is under half of this, and takes a transform for singular
/// if its determinant is under the square.
const EPSILON: f64 = 1e-5;
/// The most objects that Rayshade can have inside one another.
const DEEPEST: usize = 32;

fn write(plan: &Plan, out: &mut dyn Write, _: &mut SideFiles) -> io::Result<()> {
    let scene = plan.scene;
    writeln!(out, "/* Written by scenelens */")?;
    camera(plan, out)?;
    writeln!(out, "background {}", plain(scene.look.background))?;
    writeln!(out, "maxdepth {}", scene.conventions.mirror_depth)?;
    // It switches off what is on to begin with.
    if scene.conventions.opaque_shadows {
        writeln!(out, "shadowtransp")?;
    }
    view::lights(plan).try_for_each(|light| source(plan, out, &light))?;
    if plan.is_empty() {
        return Ok(());
    }
    // Rayshade tests every member of a plain list against every ray.
    writeln!(out, "grid 24 24 24")?;
    if depth(plan)? > DEEPEST {
        plan.lose(Feature::Nesting);
    }
    plan.each(|step| match step {
        Step::Material(label, material) => define(out, label, material, scene.look.ambient),
        Step::Define(label) => writeln!(out, "name {label} list"),
        Step::Use(label, place) => writeln!(out, "object {label}{}", transform(place)),
        Step::Solid(Operation::Union) => writeln!(out, "union"),
        Step::Solid(Operation::Intersection) => writeln!(out, "intersect"),
        Step::Solid(Operation::Difference) => writeln!(out, "difference"),
        Step::EndDefinition | Step::EndSolid => writeln!(out, "end"),
        Step::Shape(placed) => shape(plan, out, &placed),
    })?;
    writeln!(out, "end")
}

/// How deeply the file's objects nest.
fn depth(plan: &Plan) -> io::Result<usize> {
    let (mut defined, mut name, mut open, mut deepest) = (HashMap::new(), String::new(), 0, 0);
    plan.each(|step| {
        match step {
            Step::Define(label) => name = label.to_owned(),
            Step::EndDefinition => _ = defined.insert(name.clone(), std::mem::take(&mut deepest)),
            // An instance, and the list that it names.
            Step::Use(label, _) => deepest = deepest.max(2 + defined.get(label).unwrap_or(&0)),
            Step::Solid(_) => open += 1,
            Step::EndSolid => open -= 1,
            // A shape may be a list of its parts.
            Step::Shape(_) => deepest = deepest.max(open + 2),
            Step::Material(..) => {}
        }
        Ok(())
    })?;
    // The world, and its grid.
    Ok(deepest + 2)
}

/// What follows an object to place it. A transform that shrinks too much goes in steps.
fn transform(place: &DAffine3) -> String {
    const STEP: f64 = 0.01;
    let (mut place, mut steps) = (*place, String::new());
    while place.matrix3.determinant().abs() < 10.0 * EPSILON * EPSILON && steps.len() < 200 {
        place.matrix3 /= STEP;
        steps += &format!(" scale {}", plain(DVec3::splat(STEP)));
    }
    format!("{steps} transform {}", plain(place))
}

fn camera(plan: &Plan, out: &mut dyn Write) -> io::Result<()> {
    /// How many times farther off the eye stands to stand for a parallel view.
    const LONG_LENS: f64 = 50.0;
    let (view, [width, height]) = (View::of(plan), plan.scene.size);
    let target = view.eye + view.axes.z_axis * view.distance;
    let distance = view.distance * if view.parallel { LONG_LENS } else { 1.0 };
    let angles = view.angles(if view.parallel { distance } else { 1.0 });
    writeln!(out, "eyep {}", plain(target - view.axes.z_axis * distance))?;
    writeln!(out, "lookp {}\nup {}", plain(target), plain(view.axes.y_axis))?;
    writeln!(out, "fov {} {}\nscreen {width} {height}", plain(angles.x), plain(angles.y))
}

/// Rayshade's lights do not fade.
fn source(plan: &Plan, out: &mut dyn Write, light: &Light) -> io::Result<()> {
    write!(out, "light {} ", plain(view::matched_color(plan, light, 0)))?;
    let at = light.position().unwrap_or_default();
    match (light.shape, &light.cone) {
        (LightShape::Directional(way), _) => writeln!(out, "directional {}", plain(-way)),
        (_, Some(cone)) => {
            let [inner, outer] = view::penumbra(cone).map(|angle| plain(angle.to_degrees()));
            writeln!(out, "spot {}  {}  0 {inner} {outer}", plain(at), plain(at + cone.axis))
        }
        (LightShape::Sphere { radius, .. }, _) => {
            writeln!(out, "extended {} {}", plain(radius), plain(at))
        }
        (LightShape::Rectangle { edges: [u, v], .. }, _) => {
            // A line gets a hair's breadth, since Rayshade refuses an edge of no length.
            let hair = 1e-3 * (u + v).length().max(plan.scene.line_radius);
            let (a, b) = (u + v).normalize_or(glam::DVec3::Y).any_orthonormal_pair();
            let [(u, across), (v, along)] = [(u, a), (v, b)].map(|(edge, spare)| {
                if edge.length() < hair {
                    (spare * hair, 1)
                } else {
                    (edge, view::grid_side(light))
                }
            });
            let corner = at - (u + v) / 2.0;
            let [corner, u, v] = [corner, corner + u, corner + v].map(plain);
            writeln!(out, "area {corner}  {u} {across}  {v} {along}")
        }
        (LightShape::Point(_), _) => writeln!(out, "point {}", plain(at)),
    }
}

/// The ambient light stays at Rayshade's white, so that `ambient` can hold the emission too.
fn define(out: &mut dyn Write, label: &str, m: &Material, ambient: Vec3) -> io::Result<()> {
    // The mirror ray takes the highlight's colour, times `reflect`.
    let specular = m.specular_tint() * m.highlight.max(m.mirror);
    let reflect = m.mirror.max_element() / m.highlight.max(m.mirror).max_element();
    let passed = m.color * m.transmission;
    write!(out, "surface {label} ambient {}", plain(m.color * m.ambient * ambient + m.radiance()))?;
    write!(out, " diffuse {} specular {}", plain(m.color * m.diffuse), plain(specular))?;
    write!(out, " specpow {} reflect {}", plain(m.shininess), plain(reflect))?;
    if passed.max_element() > 0.0 {
        let (share, body) = (passed.max_element(), passed / passed.max_element());
        write!(out, " transp {} body {} index {}", plain(share), plain(body), plain(m.ior))?;
    }
    writeln!(out, "{}", if m.classic.receives_shadows { "" } else { " noshadow" })
}

fn shape(plan: &Plan, out: &mut dyn Write, placed: &Placed) -> io::Result<()> {
    let Placed { shape, place: &(mut place), paint, .. } = *placed;
    match *shape {
        Shape::Mesh(ref mesh) => {
            let factor = enlargement(mesh);
            triangles(plan, out, mesh, factor, paint)?;
            place.matrix3 /= factor;
        }
        Shape::Cube => write!(out, "box {paint} -1 -1 -1  1 1 1")?,
        Shape::Ring { .. } => write!(out, "disc {paint} 1  0 0 0  0 1 0")?,
        Shape::Plane { .. } => {
            let (point, normal) = (plain(place.translation), plain(plane_normal(&place)));
            return writeln!(out, "plane {paint} {point}  {normal}");
        }
        Shape::Torus { tube } => write!(out, "torus {paint} 1 {}  0 0 0  0 1 0", plain(tube))?,
        Shape::Cone { top, capped } => {
            writeln!(out, "list\n  cone {paint} 1  0 -1 0  {}  0 1 0", plain(top))?;
            if capped {
                writeln!(out, "  disc {paint} 1  0 -1 0  0 -1 0")?;
            }
            if capped && top > 0.0 {
                writeln!(out, "  disc {paint} {}  0 1 0  0 1 0", plain(top))?;
            }
            write!(out, "end")?;
        }
        _ => write!(out, "sphere {paint} 1  0 0 0")?,
    }
    writeln!(out, "{}", transform(&place))
}

/// Twice a triangle's area.
fn span([a, b, c]: [DVec3; 3]) -> f64 {
    (b - a).cross(c - a).length()
}

/// The power of ten by which a mesh is written larger, so that Rayshade keeps its small triangles.
/// Slivers of next to no area do not count.
fn enlargement(mesh: &Mesh) -> f64 {
    let spans = || mesh.triangles.iter().map(|&triangle| span(mesh.corners(triangle)));
    let sliver = 1e-12 * spans().fold(f64::MIN_POSITIVE, f64::max);
    let smallest = spans().filter(|&span| span > sliver).fold(1.0, f64::min);
    10_f64.powf((2.0 * EPSILON / smallest).sqrt().log10().ceil().max(0.0))
}

fn triangles(
    plan: &Plan,
    out: &mut dyn Write,
    mesh: &Mesh,
    factor: f64,
    paint: &str,
) -> io::Result<()> {
    match (mesh.triangles.len() as f64).cbrt() as u32 {
        ..=2 => writeln!(out, "list")?,
        cells => writeln!(out, "grid {cells} {cells} {cells}")?,
    }
    let normals = normals(mesh);
    for triangle in &mesh.triangles {
        let span = span(mesh.corners(*triangle)) * factor * factor;
        if span < EPSILON {
            if span > 0.0 {
                plan.lose(Feature::Specks);
            }
            continue;
        }
        write!(out, "  triangle {paint}")?;
        for index in triangle.map(|index| index as usize) {
            write!(out, "  {}", plain(mesh.positions[index] * factor))?;
            normals.get(index).map_or(Ok(()), |&normal| write!(out, " {}", plain(normal)))?;
        }
        writeln!(out)?;
    }
    write!(out, "end")
}
