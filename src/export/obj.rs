//! Wavefront OBJ, with its materials in an MTL file.

use std::io::{self, Write};

use glam::{DMat3, Vec2, Vec3};

use super::Exporter;
use super::geometry::{normals, wound};
use super::looks::{self, Picture};
use super::losses::Feature;
use super::plan::{Placed, Plan, Reuse, Step, Target};
use super::side_files::SideFiles;
use super::text::{label, plain};
use crate::scene::{Cloud, ImageMap, Material, Mesh, Shape};

pub const EXPORTER: Exporter = Exporter {
    title: "Wavefront OBJ",
    extension: "obj",
    target: Target {
        axes: DMat3::IDENTITY,
        reuse: Reuse::Nothing,
        keeps: |shape, _| matches!(shape, Shape::Point | Shape::Segment | Shape::Cloud(_)),
        needs: &[],
        holds: &[
            Feature::Normals,
            Feature::VertexColors,
            Feature::Images,
            Feature::Clamps,
            Feature::Cutouts,
            Feature::Reliefs,
            Feature::Emission,
        ],
    },
    write,
};

fn write(plan: &Plan, out: &mut dyn Write, beside: &mut SideFiles) -> io::Result<()> {
    looks::check_pictures(plan.scene)?;
    let (name, mut library) = (beside.name(".mtl"), Vec::new());
    writeln!(out, "# Written by scenelens\nmtllib {name}")?;
    let mut writer = Writer { out, objects: 0, positions: 0, uvs: 0, normals: 0 };
    plan.each(|step| match step {
        Step::Material(label, material) => define(&mut library, label, material, beside),
        Step::Shape(placed) => writer.object(&placed),
        _ => Ok(()),
    })?;
    beside.add(name, library);
    beside.record(out, "#")
}

fn define(out: &mut Vec<u8>, label: &str, m: &Material, beside: &mut SideFiles) -> io::Result<()> {
    let picture = Picture::diffuse(m);
    let opacity = (1.0 - m.transmission.max_element()).clamp(0.0, 1.0);
    // Readers multiply the diffuse colour by the opacity, and by the image.
    let diffuse = if picture.is_some() { Vec3::ONE } else { m.color * m.diffuse };
    let diffuse =
        if opacity > 0.0 { (diffuse / opacity).min(diffuse.max(Vec3::ONE)) } else { m.color };
    let mirrors = m.mirror.max_element() > 0.0;
    let specular = m.specular_tint() * if mirrors { m.mirror } else { m.highlight };
    writeln!(out, "newmtl {label}")?;
    writeln!(out, "Ka {}\nKd {}", plain(m.color * m.ambient), plain(diffuse))?;
    writeln!(out, "Ks {}\nNs {}", plain(specular), plain(m.shininess))?;
    writeln!(out, "Ke {}\nNi {}\nd {}", plain(m.radiance()), plain(m.ior), plain(opacity))?;
    if opacity < 1.0 {
        writeln!(out, "Tf {}", plain(m.color * m.transmission))?;
    }
    writeln!(
        out,
        "illum {}",
        if !mirrors {
            2
        } else if opacity < 1.0 {
            6
        } else {
            3
        }
    )?;
    if let Some(picture) = picture {
        writeln!(out, "map_Kd{} {}", options(looks::chart(m), m), beside.picture(picture)?)?;
    }
    if let Some((map, height)) = looks::relief(m) {
        let file = beside.picture(Picture::plain(map.image))?;
        writeln!(out, "bump -bm {}{} {file}", plain(height), options(map, m))?;
    }
    if let Some(map) = m.cutout.map(|cutout| cutout.map) {
        writeln!(out, "map_d{} {}", options(map, m), beside.picture(Picture::mask(map.image))?)?;
    }
    writeln!(out)
}

/// Those that lay one of a material's maps, each after a space.
fn options(map: ImageMap, material: &Material) -> String {
    let ImageMap { repeat, offset, clamp, .. } = looks::relative(map, material);
    let each = [
        (repeat != Vec2::ONE).then(|| format!(" -s {} 1", plain(repeat))),
        (offset != Vec2::ZERO).then(|| format!(" -o {} 0", plain(offset))),
        clamp.then(|| " -clamp on".to_owned()),
    ];
    each.into_iter().flatten().collect()
}

/// The counts are of what has been written, since indices run through the whole file.
struct Writer<'a> {
    out: &'a mut dyn Write,
    objects: usize,
    positions: usize,
    uvs: usize,
    normals: usize,
}

impl Writer<'_> {
    fn object(&mut self, placed: &Placed) -> io::Result<()> {
        self.objects += 1;
        let name = label("object", self.objects, placed.name);
        writeln!(self.out, "o {name}\nusemtl {}", placed.paint)?;
        let (center, half) = (placed.place.translation, placed.place.matrix3.y_axis);
        let next = self.positions + 1;
        match placed.shape {
            Shape::Mesh(mesh) => self.mesh(mesh, placed),
            Shape::Cloud(cloud) => self.cloud(cloud, placed),
            Shape::Segment => {
                self.positions += 2;
                let (from, to) = (plain(center - half), plain(center + half));
                writeln!(self.out, "v {from}\nv {to}\nl {next} {}", next + 1)
            }
            _ => {
                self.positions += 1;
                writeln!(self.out, "v {}\np {next}", plain(center))
            }
        }
    }

    fn cloud(&mut self, cloud: &Cloud, placed: &Placed) -> io::Result<()> {
        for point in 0..cloud.offsets().len() {
            write!(self.out, "v {}", plain(placed.place.transform_point3(cloud.position(point))))?;
            cloud.color(point).map_or(Ok(()), |color| write!(self.out, " {}", plain(color)))?;
            self.positions += 1;
            writeln!(self.out, "\np {}", self.positions)?;
        }
        Ok(())
    }

    fn mesh(&mut self, mesh: &Mesh, Placed { place, material, .. }: &Placed) -> io::Result<()> {
        let out = &mut *self.out;
        for (index, &position) in mesh.positions.iter().enumerate() {
            write!(out, "v {}", plain(place.transform_point3(position)))?;
            match mesh.colors.get(index) {
                Some(&color) => writeln!(out, " {}", plain(color))?,
                None => writeln!(out)?,
            }
        }
        let chart = looks::chart(material);
        for &uv in &mesh.uvs {
            writeln!(out, "vt {}", plain(chart.place(uv)))?;
        }
        let turn = place.matrix3.inverse().transpose();
        for normal in normals(mesh) {
            writeln!(out, "vn {}", plain((turn * normal.as_dvec3()).normalize().as_vec3()))?;
        }
        for triangle in wound(mesh, place) {
            write!(out, "f")?;
            for index in triangle.map(|index| index as usize + 1) {
                let (v, vt, vn) = (self.positions + index, self.uvs + index, self.normals + index);
                match (mesh.uvs.is_empty(), mesh.normals.is_empty()) {
                    (true, true) => write!(out, " {v}")?,
                    (false, true) => write!(out, " {v}/{vt}")?,
                    (true, false) => write!(out, " {v}//{vn}")?,
                    (false, false) => write!(out, " {v}/{vt}/{vn}")?,
                }
            }
            writeln!(out)?;
        }
        self.positions += mesh.positions.len();
        self.uvs += mesh.uvs.len();
        self.normals += mesh.normals.len();
        Ok(())
    }
}
