//! What the mesh formats have in common: tables of vertex data, and faces that index them.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec2, Vec3};

use crate::formats::repair::Faults;
use crate::formats::welder::Welder;
use crate::limits::{self, Exceeded};
use crate::scene::{Builder, Cloud, Content, Location, Material, MaterialId, Mesh, Node, Shape};
use crate::source::{Diagnostic, Loader, Result, Source};

/// An index that is past the end of any table.
pub const NONE: u32 = u32::MAX;

/// The colour of whatever a file leaves without one.
pub const GREY: Vec3 = Vec3::splat(0.8);

/// What becomes of a fault.
pub const FACE_LOST: &str = "the face is left out";
pub const VERTEX_LOST: &str = "whatever uses this vertex is left out";
pub const REST_LOST: &str = "what comes before is shown";

/// Indices into the tables of a [`Model`]. Only `position` must be in range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Corner {
    pub position: u32,
    pub normal: u32,
    pub uv: u32,
    pub color: u32,
}

impl Corner {
    /// For formats in which one index stands for all of a vertex's data.
    pub fn at(index: u32) -> Self {
        Self { position: index, normal: index, uv: index, color: index }
    }
}

/// Faces with one name and one material. A face of two corners is a line, and of one a point.
#[derive(Debug, Default)]
pub struct Part {
    pub name: String,
    pub location: Location,
    /// `None` for the plain material.
    pub material: Option<MaterialId>,
    pub corners: Vec<Corner>,
    /// Where each face ends in `corners`.
    ends: Vec<usize>,
}

impl Part {
    pub fn new(name: &str, location: Location) -> Self {
        Self { name: name.to_owned(), location, ..Self::default() }
    }

    pub fn faces(&self) -> impl Iterator<Item = &[Corner]> + Clone {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.corners[start..end])
    }
}

/// A shape, its transform, and the colour of a point or a line that has its own.
pub type Piece = (Shape, DAffine3, Option<Vec3>);

#[derive(Debug, Default)]
pub struct Model {
    pub positions: Vec<DVec3>,
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    pub colors: Vec<Vec3>,
    pub parts: Vec<Part>,
    pub faults: Faults,
    /// Faces were named, if only to be left out, so the file is no cloud of points.
    pub has_faces: bool,
    /// Some vertex or face is given as partly transparent, which no mesh of ours can hold.
    has_alpha: bool,
    triangles: usize,
    lines: usize,
    points: usize,
    /// Faces left out because a coordinate is not finite.
    dropped: usize,
}

impl Model {
    /// A model with one part, which stands for the whole file.
    pub fn whole(source: &Source) -> Self {
        let part = Part::new("", Location { file: source.file, line: 0 });
        Self { parts: vec![part], ..Self::default() }
    }

    pub fn vertex(&mut self, position: DVec3) -> Result<Corner, Exceeded> {
        limits::MESH_VERTICES.check(self.positions.len() + 1)?;
        self.positions.push(position);
        Ok(Corner::at(self.positions.len() as u32 - 1))
    }

    /// The position that a file calls `index`, when it counts from `base`.
    fn index(&self, index: i64, base: i64) -> Result<Corner, String> {
        let count = self.positions.len() as i64;
        if (base..base + count).contains(&index) {
            Ok(Corner::at((index - base) as u32))
        } else {
            Err(format!("there is no vertex {index}: there are {count}, counted from {base}"))
        }
    }

    /// Puts the positions that a file calls `indices` in `face`. If one is missing, the face is
    /// left empty, and `place` makes its fault from the cause.
    pub fn gather(
        &mut self,
        face: &mut Vec<Corner>,
        (indices, base): (impl IntoIterator<Item = i64>, i64),
        place: impl FnOnce(String) -> Diagnostic,
    ) {
        self.has_faces = true;
        face.clear();
        for index in indices {
            match self.index(index, base) {
                Ok(corner) => face.push(corner),
                Err(cause) => {
                    self.faults.add(FACE_LOST, || place(cause));
                    return face.clear();
                }
            }
        }
    }

    /// Gives a face a colour in place of its vertices'. All vertices must have been read.
    pub fn paint(&mut self, face: &mut [Corner], color: Vec3) {
        if self.colors.len() <= self.positions.len() || self.colors.last() != Some(&color) {
            self.colors.resize(self.colors.len().max(self.positions.len()), Vec3::NAN);
            self.colors.push(color);
        }
        for corner in face {
            corner.color = self.colors.len() as u32 - 1;
        }
    }

    /// Takes note of a colour's alpha, from 0 to 1 or to 255. Exporters that have none write 0.
    pub fn alpha(&mut self, alpha: f64) {
        self.has_alpha |= (0.001..0.99).contains(&alpha) || (2.0..252.0).contains(&alpha);
    }

    /// Files write colours from 0 to 1 or from 0 to 255, and do not say which.
    pub fn rescale_colors(&mut self) {
        if self.colors.iter().any(|color| color.max_element() >= 2.0) {
            self.colors.iter_mut().for_each(|color| *color /= 255.0);
        }
    }

    pub fn face(&mut self, part: usize, corners: &[Corner]) -> Result<(), Exceeded> {
        match corners.len() {
            0 => return Ok(()),
            1 => self.points += 1,
            2 => self.lines += 1,
            count => self.triangles += count - 2,
        }
        self.has_faces = true;
        limits::CORNERS.check(corners.len())?;
        limits::MESH_VERTICES.check(self.points)?;
        limits::NODES.check(self.lines)?;
        limits::TRIANGLES.check(self.triangles)?;
        // The GPU works in single precision.
        if corners.iter().all(|c| self.positions[c.position as usize].as_vec3().is_finite()) {
            let part = &mut self.parts[part];
            part.corners.extend(corners);
            part.ends.push(part.corners.len());
        } else {
            self.dropped += 1;
        }
        Ok(())
    }

    /// Adds a line between each two neighbours.
    pub fn polyline(&mut self, part: usize, corners: &[Corner]) -> Result<(), Exceeded> {
        corners.windows(2).try_for_each(|ends| self.face(part, ends))
    }

    /// The shapes of each part.
    pub fn pieces(&mut self, loader: &mut Loader, source: &Source) -> Result<Vec<Vec<Piece>>> {
        let faults = std::mem::take(&mut self.faults);
        let bare = if self.has_faces { None } else { self.bare_cloud() };
        if bare.is_some() {
            // The cloud has its own copy, and these may take a gigabyte.
            (self.positions, self.normals, self.colors) = Default::default();
        }
        let mut welder = Welder::default();
        let mut empty = 0;
        let each = self.parts.iter().map(|part| {
            let pieces = self.pieces_of(part, &mut welder);
            // A sliver among sound faces is common and harmless, but a part must not just vanish.
            if pieces.is_empty() && !part.corners.is_empty() {
                empty += part.ends.len();
            }
            pieces
        });
        let mut all: Vec<_> = each.collect();
        if let Some(whole_file) = all.first_mut() {
            whole_file.extend(bare);
        }
        faults.report(loader, empty > 0 || all.iter().any(|pieces| !pieces.is_empty()))?;
        let not_finite = self.normals.iter().filter(|normal| !normal.is_finite()).count();
        if not_finite > 0 {
            let message =
                format!("NaN or infinite normals give way to the faces' own: {not_finite} in all");
            loader.warnings.push(Diagnostic::about(&source.path, message));
        }
        if self.has_alpha {
            let message = "the alpha of vertices and faces is not shown, so they are opaque";
            loader.warnings.push(Diagnostic::about(&source.path, message));
        }
        let things = if self.has_faces { "faces" } else { "points" };
        for (count, fault) in [(self.dropped, "NaN or infinite numbers"), (empty, "no area")] {
            if count > 0 {
                let message = format!("{things} with {fault} are left out: {count} in all");
                loader.warnings.push(Diagnostic::about(&source.path, message));
            }
        }
        Ok(all)
    }

    fn pieces_of(&self, part: &Part, welder: &mut Welder<Corner>) -> Vec<Piece> {
        let at = |corner: &Corner| self.positions[corner.position as usize];
        let mut pieces = Vec::new();
        let mut mesh = Mesh::default();
        let mut indices = Vec::new();
        let points = part.faces().filter(|face| face.len() == 1).map(|face| face[0]);
        let is_cloud = points.clone().nth(1).is_some();
        pieces.extend(is_cloud.then(|| self.cloud(points)));
        for face in part.faces() {
            let (shape, transform) = match face {
                [a, b] if at(a) != at(b) => Shape::segment(at(a), at(b)),
                [_] if is_cloud => continue,
                [a] | [a, _] => Shape::point(at(a)),
                _ => {
                    indices.clear();
                    for corner in face {
                        let (index, is_new) = welder.index(*corner, Some(corner.position));
                        mesh.positions.extend(is_new.then(|| at(corner)));
                        indices.push(index);
                    }
                    mesh.add_face(&indices);
                    continue;
                }
            };
            pieces.push((shape, transform, self.color(&face[0])));
        }
        let corners = welder.take();
        if !mesh.triangles.is_empty() {
            let normal = |c: &Corner| self.normals.get(c.normal as usize)?.try_normalize();
            let uv = |c: &Corner| self.uvs.get(c.uv as usize).copied().filter(|uv| uv.is_finite());
            mesh.normals = attribute(&corners, normal, Vec3::ZERO);
            mesh.uvs = attribute(&corners, uv, Vec2::ZERO);
            mesh.colors = attribute(&corners, |corner| self.color(corner), GREY);
            pieces.push((Shape::Mesh(Arc::new(mesh)), DAffine3::IDENTITY, None));
        }
        pieces
    }

    fn cloud(&self, points: impl Iterator<Item = Corner> + Clone) -> Piece {
        let bytes =
            |point| (self.color(&point).unwrap_or(GREY) * 255.0).round().as_u8vec3().to_array();
        let painted = points.clone().any(|point| self.color(&point).is_some());
        let colors = if painted { points.clone().map(bytes).collect() } else { Vec::new() };
        let cloud = Cloud::new(points.map(|point| self.positions[point.position as usize]), colors);
        (Shape::Cloud(Arc::new(cloud)), DAffine3::IDENTITY, None)
    }

    /// All the vertices of a file that has no face.
    fn bare_cloud(&mut self) -> Option<Piece> {
        let finite = |point: &Corner| self.positions[point.position as usize].as_vec3().is_finite();
        let points = (0..self.positions.len() as u32).map(Corner::at).filter(finite);
        let count = points.clone().count();
        let cloud = (count > 0).then(|| self.cloud(points));
        self.dropped += self.positions.len() - count;
        cloud
    }

    fn color(&self, corner: &Corner) -> Option<Vec3> {
        let color = self.colors.get(corner.color as usize).filter(|color| color.is_finite())?;
        Some(color.clamp(Vec3::ZERO, Vec3::ONE))
    }

    /// Adds a node for each part to `scene`. A file with no face at all is a cloud of points.
    pub fn finish(
        mut self,
        mut scene: Builder,
        loader: &mut Loader,
        source: &Source,
    ) -> Result<Builder> {
        let over = |limit| Diagnostic::about(&source.path, limit);
        let mut palette = Palette::default();
        let pieces = self.pieces(loader, source)?;
        for (part, pieces) in self.parts.iter().zip(pieces) {
            place(&mut scene, &mut palette, part, pieces).map_err(over)?;
        }
        Ok(scene)
    }
}

/// A value for each corner, or none if no corner has one.
fn attribute<T: Copy>(corners: &[Corner], of: impl Fn(&Corner) -> Option<T>, lacking: T) -> Vec<T> {
    if corners.iter().all(|corner| of(corner).is_none()) {
        return Vec::new();
    }
    corners.iter().map(|corner| of(corner).unwrap_or(lacking)).collect()
}

fn place(
    scene: &mut Builder,
    palette: &mut Palette,
    part: &Part,
    pieces: Vec<Piece>,
) -> Result<(), Exceeded> {
    let mut children = Vec::new();
    for (shape, transform, color) in pieces {
        let painted = matches!(&shape, Shape::Mesh(mesh) if !mesh.colors.is_empty())
            || matches!(&shape, Shape::Cloud(cloud) if cloud.has_colors());
        let material = match (color, part.material) {
            // 32 levels a channel keep a million lines from having a material for each.
            (Some(color), _) => palette.material(scene, (color * 31.0).round() / 31.0),
            (None, Some(material)) => material,
            (None, None) => palette.material(scene, if painted { Vec3::ONE } else { GREY }),
        };
        children.push(scene.shape((shape, transform), material, part.location)?);
    }
    let id = match children[..] {
        [] => return Ok(()),
        [only] => only,
        _ => scene.node(group(children, part.location, DAffine3::IDENTITY))?,
    };
    scene.nodes[id].name.clone_from(&part.name);
    scene.top.push(id);
    Ok(())
}

pub fn group(children: Vec<usize>, location: Location, transform: DAffine3) -> Node {
    Node { name: String::new(), location, transform, content: Content::Group(children) }
}

/// One plain material for each colour.
#[derive(Default)]
pub struct Palette(HashMap<[u32; 3], MaterialId>);

impl Palette {
    pub fn material(&mut self, scene: &mut Builder, color: Vec3) -> MaterialId {
        *self.0.entry(color.to_array().map(f32::to_bits)).or_insert_with(|| {
            let (highlight, shininess) = (Vec3::splat(0.15), 30.0);
            scene.material(Material { color, highlight, shininess, ..Material::default() })
        })
    }
}
