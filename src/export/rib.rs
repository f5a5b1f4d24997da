//! The RenderMan Interface Bytestream, with the standard shaders. Groups are inline archives.

use std::fmt::Display;
use std::io::{self, Write};

use glam::{DAffine3, DMat3, DVec2, DVec3, Vec3};

use super::Exporter;
use super::adapt::Need;
use super::geometry::normals;
use super::looks::{Likeness, Substance};
use super::losses::Feature;
use super::plan::{Placed, Plan, Reuse, Step, Target};
use super::side_files::SideFiles;
use super::text::{Numbers, clean, plain};
use super::view::{self, View};
use crate::scene::{Light, LightShape, Material, Mesh, Operation, Shape};

pub const EXPORTER: Exporter = Exporter {
    title: "RenderMan RIB",
    extension: "rib",
    target: Target {
        axes: DMat3::IDENTITY,
        reuse: Reuse::Groups,
        keeps: |shape, _| {
            matches!(
                shape,
                Shape::Sphere
                    | Shape::Cone { .. }
                    | Shape::Ring { .. }
                    | Shape::Torus { tube: ..=1.0 }
            )
        },
        needs: &[Need::SinglePoints, Need::Headlight, Need::CentredMeshes, Need::CentredScene],
        holds: &[
            Feature::Solids,
            Feature::Normals,
            Feature::VertexColors,
            Feature::Emission,
            Feature::Camera,
            Feature::ParallelView,
            Feature::ShiftedView,
            Feature::Lights,
            Feature::Ambient,
            Feature::Background,
        ],
    },
    write,
};

fn write(plan: &Plan, out: &mut dyn Write, beside: &mut SideFiles) -> io::Result<()> {
    let look = &plan.scene.look;
    writeln!(out, "##RenderMan RIB\n##Creator scenelens\nversion 3.03")?;
    writeln!(out, "Display \"{}\" \"file\" \"rgb\"", beside.output_name(".tif"))?;
    writeln!(out, "Imager \"background\" \"color background\" [{}]", plain(look.background))?;
    camera(plan, out)?;
    writeln!(out, "WorldBegin")?;
    writeln!(out, "LightSource \"ambientlight\" 1 \"lightcolor\" [{}]", plain(look.ambient))?;
    for (number, light) in view::lights(plan).enumerate() {
        source(plan, out, number + 2, &light)?;
    }
    let mut depth = 0;
    plan.each(|step| match step {
        Step::Material(..) => Ok(()),
        Step::Define(label) => writeln!(out, "ArchiveBegin \"{label}\""),
        Step::EndDefinition => writeln!(out, "ArchiveEnd"),
        Step::Use(label, place) => {
            let matrix = matrix(place);
            writeln!(out, "TransformBegin\nConcatTransform {matrix}")?;
            writeln!(out, "ReadArchive \"{label}\"\nTransformEnd")
        }
        Step::Solid(operation) => {
            depth += 1;
            let name = match operation {
                Operation::Union => "union",
                Operation::Intersection => "intersection",
                Operation::Difference => "difference",
            };
            writeln!(out, "SolidBegin \"{name}\"")
        }
        Step::EndSolid => {
            depth -= 1;
            writeln!(out, "SolidEnd")
        }
        Step::Shape(placed) if depth > 0 => {
            writeln!(out, "SolidBegin \"primitive\"")?;
            shape(plan, out, &placed)?;
            writeln!(out, "SolidEnd")
        }
        Step::Shape(placed) => shape(plan, out, &placed),
    })?;
    writeln!(out, "WorldEnd")
}

fn matrix(place: &DAffine3) -> impl Display + use<> {
    let [x, y, z, w] = place.to_cols_array_2d().map(|row| plain(DVec3::from(row)));
    format!("[{x} 0  {y} 0  {z} 0  {w} 1]")
}

/// Camera space is left-handed, with z ahead. At 90° the screen is the plane 1 ahead.
fn camera(plan: &Plan, out: &mut dyn Write) -> io::Result<()> {
    let (view, [width, height]) = (View::of(plan), plan.scene.size);
    let [low, high] =
        [DVec2::NEG_ONE, DVec2::ONE].map(|corner| view.plane.transform_point2(corner));
    let [left, right, bottom, top] = [low.x, high.x, low.y, high.y].map(plain);
    let projection =
        if view.parallel { "\"orthographic\"" } else { "\"perspective\" \"fov\" [90]" };
    writeln!(out, "Format {width} {height} 1\nProjection {projection}")?;
    writeln!(out, "ScreenWindow {left} {right} {bottom} {top}")?;
    writeln!(out, "Clipping {} {}", plain(view.clip[0]), plain(view.clip[1]))?;
    let to_camera = DAffine3::from_mat3_translation(view.axes, view.eye).inverse();
    writeln!(out, "ConcatTransform {}", matrix(&to_camera))
}

fn source(plan: &Plan, out: &mut dyn Write, handle: usize, light: &Light) -> io::Result<()> {
    let from = light.position().unwrap_or_default();
    let (shader, axis) = match (light.shape, &light.cone) {
        (LightShape::Directional(way), _) => ("distantlight", Some(way)),
        (_, Some(cone)) => ("spotlight", Some(cone.axis)),
        (_, None) => ("pointlight", None),
    };
    let color = plain(view::matched_color(plan, light, 2));
    write!(out, "LightSource \"{shader}\" {handle} \"lightcolor\" [{color}]")?;
    write!(out, " \"from\" [{}]", plain(from))?;
    if let Some(axis) = axis {
        write!(out, " \"to\" [{}]", plain(from + axis))?;
    }
    if let Some(cone) = light.cone.filter(|_| light.position().is_some()) {
        let [inner, outer] = view::penumbra(&cone);
        let (angle, delta) = (plain(outer), plain(outer - inner));
        write!(out, " \"coneangle\" [{angle}] \"conedeltaangle\" [{delta}]")?;
        write!(out, " \"beamdistribution\" [0]")?;
    }
    writeln!(out)
}

/// Sets the surface, and returns its colour.
fn surface(plan: &Plan, out: &mut dyn Write, m: &Material) -> io::Result<Vec3> {
    if m.emits() {
        writeln!(out, "Color [{}]\nSurface \"constant\"", plain(m.radiance()))?;
        return Ok(m.radiance());
    }
    if m.mirror.max_element() > 0.0 || (m.transmission.max_element() > 0.0 && m.ior != 1.0) {
        plan.lose(Feature::Rays);
    }
    let Likeness { substance, color, transparency, .. } = Likeness::of(m);
    let share = |term: Vec3| plain((m.color * term).max_element() / color.max_element());
    // A clear surface would lose its highlight too, since opacity multiplies everything.
    let opacity = if substance == Substance::Glass {
        (1.0 - transparency).max(0.2)
    } else {
        1.0 - transparency
    };
    writeln!(out, "Color [{}]\nOpacity [{}]", plain(color), plain(Vec3::splat(opacity)))?;
    write!(out, "Surface \"plastic\" \"Ka\" [{}] \"Kd\" [{}]", share(m.ambient), share(m.diffuse))?;
    let (roughness, highlight) = (2.0 / m.shininess.max(2.0), m.specular_tint() * m.highlight);
    write!(out, " \"Ks\" [1] \"roughness\" [{}]", plain(roughness))?;
    writeln!(out, " \"specularcolor\" [{}]", plain(highlight))?;
    Ok(color)
}

fn shape(plan: &Plan, out: &mut dyn Write, placed: &Placed) -> io::Result<()> {
    writeln!(out, "AttributeBegin")?;
    if !placed.name.is_empty() {
        writeln!(out, "Attribute \"identifier\" \"name\" [\"{}\"]", clean(placed.name))?;
    }
    let color = surface(plan, out, placed.material)?;
    writeln!(out, "ConcatTransform {}", matrix(placed.place))?;
    // RenderMan's quadrics stand on z.
    const UPRIGHT: &str = "Rotate -90 1 0 0";
    match *placed.shape {
        Shape::Mesh(ref mesh) => polygons(out, mesh, color)?,
        Shape::Cone { top, capped } => {
            writeln!(out, "{UPRIGHT}\nHyperboloid 1 0 -1  {} 0 1  360", plain(top))?;
            if capped && top > 0.0 {
                writeln!(out, "Disk 1 {} 360", plain(top))?;
            }
            if capped {
                writeln!(out, "ReverseOrientation\nDisk -1 1 360")?;
            }
        }
        Shape::Ring { inner } => {
            writeln!(out, "{UPRIGHT}\nHyperboloid 1 0 0  {} 0 0  360", plain(inner))?;
        }
        Shape::Torus { tube } => writeln!(out, "{UPRIGHT}\nTorus 1 {} 0 360 360", plain(tube))?,
        _ => writeln!(out, "Sphere 1 -1 1 360")?,
    }
    writeln!(out, "AttributeEnd")
}

fn polygons(out: &mut dyn Write, mesh: &Mesh, color: Vec3) -> io::Result<()> {
    write!(out, "PointsPolygons [")?;
    mesh.triangles.chunks(32).try_for_each(|row| writeln!(out, "{}", " 3".repeat(row.len())))?;
    writeln!(out, "] [")?;
    mesh.triangles.iter().try_for_each(|[a, b, c]| writeln!(out, " {a} {b} {c}"))?;
    writeln!(out, "]")?;
    parameter(out, "P", &mesh.positions)?;
    parameter(out, "N", &normals(mesh))?;
    parameter(out, "Cs", &mesh.colors.iter().map(|&own| own * color).collect::<Vec<_>>())
}

fn parameter(out: &mut dyn Write, name: &str, values: &[impl Numbers]) -> io::Result<()> {
    if values.is_empty() {
        return Ok(());
    }
    writeln!(out, "\"{name}\" [")?;
    values.iter().try_for_each(|&value| writeln!(out, " {}", plain(value)))?;
    writeln!(out, "]")
}
