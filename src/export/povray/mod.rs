//! POV-Ray 3.7, set up to draw what ray mode draws.

mod charts;
mod lights;
mod materials;
mod patterns;

use std::collections::HashSet;
use std::io::{self, Write};

use glam::{DMat3, DVec3};

use super::Exporter;
use super::adapt::Need;
use super::geometry::{Round, normals, plane_normal};
use super::losses::Feature;
use super::plan::{Placed, Plan, Reuse, Step, Target};
use super::side_files::SideFiles;
use super::text::{Numbers, angled, clean, plain};
use super::view::View;
use crate::scene::{ClippedQuadric, DisplayCurve, Mesh, Operation, Shape};
use charts::Chart;
use materials::Painter;

pub const EXPORTER: Exporter = Exporter {
    title: "POV-Ray",
    extension: "pov",
    target: Target {
        // POV-Ray is left-handed.
        axes: DMat3::from_cols(DVec3::X, DVec3::Y, DVec3::NEG_Z),
        reuse: Reuse::Groups,
        keeps: |shape, _| !matches!(shape, Shape::Point | Shape::Segment),
        needs: &[Need::SinglePoints, Need::CentredMeshes, Need::CentredScene],
        holds: &[
            Feature::Solids,
            Feature::Normals,
            Feature::Images,
            Feature::Cutouts,
            Feature::Reliefs,
            Feature::Patterns,
            Feature::Emission,
            Feature::Camera,
            Feature::ParallelView,
            Feature::ShiftedView,
            Feature::ShearedView,
            Feature::Lights,
            Feature::Shadowless,
            Feature::AreaLights,
            Feature::AreaSpots,
            Feature::Ambient,
            Feature::Background,
        ],
    },
    write,
};

fn write(plan: &Plan, out: &mut dyn Write, beside: &mut SideFiles) -> io::Result<()> {
    let (scene, view) = (plan.scene, View::of(plan));
    let [width, height] = scene.size;
    let gamma = match scene.conventions.curve {
        DisplayCurve::Linear | DisplayCurve::Rounded => "1".to_owned(),
        DisplayCurve::SquareRoot => "2".to_owned(),
        DisplayCurve::Gamma(100) | DisplayCurve::Neutral => "sRGB".to_owned(),
        // A power of 2.2 stands for sRGB.
        DisplayCurve::Gamma(hundredths) => plain(220.0 / f32::from(hundredths)).to_string(),
    };
    let options = format!("+W{width} +H{height} File_Gamma={gamma}");
    writeln!(out, "// Written by scenelens. Render it with {options}")?;
    writeln!(out, "#version 3.7;\n\nglobal_settings {{\n  assumed_gamma 1")?;
    writeln!(out, "  ambient_light rgb {}", angled(scene.look.ambient))?;
    writeln!(out, "  max_trace_level {}\n}}", scene.conventions.mirror_depth.min(255) + 1)?;
    writeln!(out, "background {{ rgb {} }}", angled(scene.look.background))?;
    camera(out, &view)?;
    lights::write(plan, &view, out)?;
    let painter = Painter::new(plan, beside);
    let (unions, declared) = (unions(plan)?, HashSet::new());
    let mut writer = Writer { out, painter, unions, declared, depth: 0, ior: None };
    plan.each(|step| writer.step(step))?;
    beside.record(out, "//")
}

/// The definitions that hold more than one object. POV-Ray warns about any other `union`.
fn unions(plan: &Plan) -> io::Result<HashSet<String>> {
    let (mut unions, mut name, mut objects, mut depth) = (HashSet::new(), String::new(), 0, 0);
    plan.each(|step| {
        match step {
            Step::Define(label) => (name, objects) = (label.to_owned(), 0),
            Step::EndDefinition if objects > 1 => _ = unions.insert(name.clone()),
            Step::Solid(_) => depth += 1,
            Step::EndSolid => depth -= 1,
            _ => {}
        }
        let whole = matches!(step, Step::Use(..) | Step::Shape(_) | Step::EndSolid);
        objects += usize::from(whole && depth == 0);
        Ok(())
    })?;
    Ok(unions)
}

/// `right` follows the picture's aspect, so that any size keeps the vertical view.
fn camera(out: &mut dyn Write, view: &View) -> io::Result<()> {
    let across = |v: glam::DVec2| view.axes * v.extend(0.0);
    let (plane, shift) = (view.plane.matrix2, across(view.plane.translation));
    let (kind, eye, ahead) = if view.parallel {
        ("orthographic", view.eye + shift, view.axes.z_axis)
    } else {
        ("perspective", view.eye, view.axes.z_axis + shift)
    };
    let right = angled(2.0 * across(plane.x_axis) / view.aspect);
    writeln!(
        out,
        "camera {{\n  {kind}\n  location {}\n  direction {}",
        angled(eye),
        angled(ahead)
    )?;
    writeln!(out, "  right {right} * image_width / image_height")?;
    writeln!(out, "  up {}\n}}", angled(2.0 * across(plane.y_axis)))
}

struct Writer<'a, 'b> {
    out: &'a mut dyn Write,
    painter: Painter<'a, 'b>,
    unions: HashSet<String>,
    /// The identifiers of the materials so far.
    declared: HashSet<String>,
    /// How many CSG solids are open.
    depth: usize,
    /// The index of refraction for the object or the solid that is being written.
    ior: Option<f32>,
}

impl Writer<'_, '_> {
    fn step(&mut self, step: Step) -> io::Result<()> {
        match step {
            // How an image lies depends on the shape, so a material waits for its first.
            Step::Material(..) => Ok(()),
            Step::Define(label) => {
                let keyword = if self.unions.contains(label) { "union" } else { "object" };
                writeln!(self.out, "#declare {label} = {keyword} {{")
            }
            Step::EndDefinition => writeln!(self.out, "}}"),
            Step::Use(label, place) => {
                writeln!(self.out, "object {{ {label} matrix {} }}", angled(*place))
            }
            Step::Solid(operation) => {
                self.depth += 1;
                let keyword = match operation {
                    Operation::Union => "merge",
                    Operation::Intersection => "intersection",
                    Operation::Difference => "difference",
                };
                writeln!(self.out, "{keyword} {{")
            }
            Step::EndSolid => {
                self.depth -= 1;
                self.close()?;
                writeln!(self.out)
            }
            Step::Shape(placed) => self.object(&placed),
        }
    }

    fn object(&mut self, placed: &Placed) -> io::Result<()> {
        let chart = Chart::of(placed.shape, placed.material);
        let paint = format!("{}{}", chart.map_or("", Chart::prefix), placed.paint);
        if !self.declared.contains(&paint) {
            self.painter.declare(self.out, &paint, placed.material, chart)?;
            self.declared.insert(paint.clone());
        }
        let (material, matrix) = (format!("material {{ {paint} }}"), angled(*placed.place));
        // Images move with their shape, and patterns stay in the world.
        if chart.is_some() {
            self.unit_shape(placed.shape)?;
            write!(self.out, " {material} matrix {matrix}")?;
        } else if let Some(round) = Round::of(placed.shape, placed.place) {
            self.round(&round)?;
            write!(self.out, " {material}")?;
        } else if let Shape::Plane { .. } = placed.shape {
            let normal = plane_normal(placed.place);
            let distance = plain(normal.dot(placed.place.translation));
            write!(self.out, "plane {{ {}, {distance} hollow {material}", angled(normal))?;
        } else {
            self.unit_shape(placed.shape)?;
            write!(self.out, " matrix {matrix} {material}")?;
        }
        if placed.material.transmission.max_element() > 0.0 {
            self.ior.get_or_insert(placed.material.ior);
        }
        self.close()?;
        match placed.name {
            "" => writeln!(self.out),
            name => writeln!(self.out, " // {}", clean(name)),
        }
    }

    /// A solid has one interior, or a ray that enters by one operand could not leave by another.
    fn close(&mut self) -> io::Result<()> {
        if let Some(ior) = self.ior.take_if(|_| self.depth == 0) {
            write!(self.out, " interior {{ ior {} }}", plain(ior))?;
        }
        write!(self.out, " }}")
    }

    /// Like the three after it, it leaves the braces open.
    fn unit_shape(&mut self, shape: &Shape) -> io::Result<()> {
        match (shape, Round::of(shape, &glam::DAffine3::IDENTITY)) {
            (Shape::Mesh(mesh), _) => self.mesh(mesh),
            (Shape::Plane { .. }, _) => write!(self.out, "plane {{ y, 0 hollow"),
            // POV-Ray's u starts on the other side.
            (Shape::Torus { tube }, _) => {
                write!(self.out, "torus {{ 1, {} sturm rotate 180 * y", plain(*tube))
            }
            (Shape::Quadric(clipped), _) => self.quadric(clipped),
            (_, Some(round)) => self.round(&round),
            _ => write!(self.out, "box {{ -1, 1"),
        }
    }

    fn quadric(&mut self, clipped: &ClippedQuadric) -> io::Result<()> {
        let ClippedQuadric { quadric, bounds, capped } = clipped;
        let [squares, mixed] = quadric.factors().map(angled);
        let (linear, constant) = (angled(quadric.linear), plain(quadric.constant));
        let surface = format!("quadric {{ {squares}, {mixed}, {linear}, {constant}");
        let walls = format!("box {{ {}, {} }}", angled(bounds.min), angled(bounds.max));
        match capped {
            true => write!(self.out, "intersection {{ {surface} }} {walls}"),
            false => write!(self.out, "{surface} clipped_by {{ {walls} }}"),
        }
    }

    fn round(&mut self, round: &Round) -> io::Result<()> {
        match *round {
            Round::Sphere { center, radius } => {
                write!(self.out, "sphere {{ {}, {}", angled(center), plain(radius))
            }
            Round::Cone { ends: [(base, wide), (tip, narrow)], capped } => {
                let (base, tip, open) =
                    (angled(base), angled(tip), if capped { "" } else { " open" });
                if wide == narrow {
                    write!(self.out, "cylinder {{ {base}, {tip}, {}{open}", plain(wide))
                } else {
                    write!(
                        self.out,
                        "cone {{ {base}, {}, {tip}, {}{open}",
                        plain(wide),
                        plain(narrow)
                    )
                }
            }
            Round::Ring { center, normal, inner, outer } => {
                let (center, normal) = (angled(center), angled(normal));
                write!(self.out, "disc {{ {center}, {normal}, {}, {}", plain(outer), plain(inner))
            }
        }
    }

    /// Normals, and u and v, take the faces' indices when there are as many as there are vertices.
    fn mesh(&mut self, mesh: &Mesh) -> io::Result<()> {
        writeln!(self.out, "mesh2 {{")?;
        self.vectors("vertex", &mesh.positions)?;
        self.vectors("normal", &normals(mesh))?;
        self.vectors("uv", &mesh.uvs)?;
        write!(self.out, "  face_indices {{ {}", mesh.triangles.len())?;
        // Clockwise, which is the outside for POV-Ray.
        mesh.triangles
            .iter()
            .try_for_each(|[a, b, c]| write!(self.out, ",\n    <{a}, {c}, {b}>"))?;
        writeln!(self.out, " }}")?;
        if self.depth > 0 {
            // Along no axis, so that the ray that tells inside from outside misses the edges.
            writeln!(self.out, "  inside_vector <0.3127, 0.8461, 0.4317>")?;
        }
        Ok(())
    }

    fn vectors(&mut self, kind: &str, values: &[impl Numbers]) -> io::Result<()> {
        if values.is_empty() {
            return Ok(());
        }
        write!(self.out, "  {kind}_vectors {{ {}", values.len())?;
        values.iter().try_for_each(|&value| write!(self.out, ",\n    {}", angled(value)))?;
        writeln!(self.out, " }}")
    }
}
