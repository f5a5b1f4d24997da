//! Surfaces over a square of parameters: Bézier patches, parametric surfaces and height fields.

use std::io::Cursor;
use std::rc::Rc;
use std::sync::Arc;

use glam::{DVec2, DVec3};
use image::{DynamicImage, ImageFormat, ImageReader, Limits};

use super::facets::{Facets, add_flat, add_grid, smooth};
use super::object::Form;
use crate::formats::pov::language::{Function, GRAY, hermite};
use crate::formats::pov::looks::{IMAGE_TYPES, indexed};
use crate::formats::pov::reader::Reader;
use crate::limits;
use crate::scene::Mesh;
use crate::source::{Result, Source};

/// A larger height field is thinned to this many points along a side.
const LONGEST_SIDE: usize = 1025;

/// Heights in 0..1, from the top row.
type Heights = ([usize; 2], Vec<f32>);

fn cubic([a, b, c, d]: [DVec3; 4], t: f64) -> DVec3 {
    hermite([a, d], [3.0 * (b - a), 3.0 * (d - c)], t)
}

/// Images with 16 bits keep them all, and Targa and PPM hold a second byte in green.
fn decoded_heights(file: &Source, kind: &str) -> Option<Heights> {
    let format = image::guess_format(&file.bytes).unwrap_or(ImageFormat::Tga);
    let (mut reader, mut most) =
        (ImageReader::with_format(Cursor::new(&file.bytes), format), Limits::default());
    most.max_alloc = Some(limits::TEXTURE_BYTES.most / 8);
    reader.limits(most);
    let image = reader.decode().ok()?;
    let is_split = matches!(image, DynamicImage::ImageRgb8(_)) && matches!(kind, "tga" | "ppm");
    let (image, halves) = (image.into_rgb16(), if kind == "pot" { 2 } else { 1 });
    let size = [image.width() as usize / halves, image.height() as usize];
    let height = |pixel: &image::Rgb<u16>| {
        let color = DVec3::from(pixel.0.map(f64::from)) / 65_535.0;
        (if is_split { (color.x * 256.0 + color.y) / 257.0 } else { color.dot(GRAY) }) as f32
    };
    Some((size, image.rows().flat_map(|row| row.take(size[0]).map(height)).collect()))
}

/// The walls from a grid's rim down to below 0, and the floor between them.
fn base(surface: &Mesh, [columns, rows]: [usize; 2]) -> Mesh {
    let near = 0..columns - 1;
    let right = (0..rows - 1).map(|row| row * columns + columns - 1);
    let far = (1..columns).rev().map(|column| (rows - 1) * columns + column);
    let left = (1..rows).rev().map(|row| row * columns);
    let rim: Vec<DVec3> =
        near.chain(right).chain(far).chain(left).map(|i| surface.positions[i]).collect();
    let (mut mesh, count) = (Mesh::default(), rim.len() as u32);
    let floor = rim.iter().map(|p| p.with_y(-1e-3)).chain([DVec3::new(0.5, -1e-3, 0.5)]);
    let faces = (0..count).flat_map(|i| {
        let next = (i + 1) % count;
        [
            [next, i, count + i],
            [next, count + i, count + next],
            [count + next, count + i, 2 * count],
        ]
    });
    add_flat(&mut mesh, rim.iter().copied().chain(floor), faces);
    mesh
}

impl Reader<'_> {
    pub(super) fn bicubic_patch(&mut self) -> Result<Form> {
        let (mut steps, mut uvs) = ([3; 2], [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y]);
        while let Some(word) =
            self.one_of(&["type", "flatness", "u_steps", "v_steps", "uv_vectors"])?
        {
            match word {
                "u_steps" | "v_steps" => {
                    steps[usize::from(word == "u_steps")] = self.float()? as u32
                }
                "uv_vectors" => {
                    for uv in &mut uvs {
                        *uv = self.point()?.truncate();
                    }
                }
                _ => _ = self.float()?,
            }
            self.comma()?;
        }
        let mut points = [[DVec3::ZERO; 4]; 4];
        for point in points.as_flattened_mut() {
            *point = self.point()?;
        }
        let sides = steps.map(|steps| (1_usize << steps.clamp(1, 4)) + 1);
        let at = |uv: DVec2| cubic(points.map(|row| cubic(row, uv.x)), uv.y);
        self.generated(0, || {
            let mut mesh = Mesh::default();
            add_grid(&mut mesh, sides, |i, j| {
                let place =
                    DVec2::new(i as f64 / (sides[0] - 1) as f64, j as f64 / (sides[1] - 1) as f64);
                // A little inside, where an edge that shrinks to a point still has a normal.
                let inner = place.clamp(DVec2::splat(1e-3), DVec2::splat(1.0 - 1e-3));
                let [du, dv] =
                    DVec2::AXES.map(|way| at(inner + 1e-4 * way) - at(inner - 1e-4 * way));
                let uv = uvs[0].lerp(uvs[1], place.x).lerp(uvs[3].lerp(uvs[2], place.x), place.y);
                (at(place), du.cross(dv), uv)
            });
            mesh
        })
    }

    pub(super) fn parametric(&mut self) -> Result<Form> {
        const SIDE: usize = 97;
        let mut functions = Vec::new();
        for _ in 0..3 {
            if !self.eat_word("function")? {
                return self.expected("`function`");
            }
            functions.push(self.stored_function()?);
            self.comma()?;
        }
        let (low, high) = (self.point()?.truncate(), self.point()?.truncate());
        while let Some(word) =
            self.one_of(&["contained_by", "max_gradient", "accuracy", "precompute", "max_trace"])?
        {
            match word {
                "contained_by" => _ = self.container()?,
                _ => _ = self.floats::<1>()?,
            }
            while word == "precompute" && self.one_of(&["x", "y", "z"])?.is_some() {
                self.comma()?;
            }
        }
        let cost = functions.iter().fold(8_u64, |sum, function| sum.saturating_add(function.cost));
        self.spend((cost / Function::SPEED).saturating_mul((SIDE * SIDE) as u64))?;
        self.generated(0, || {
            let mut mesh = Mesh::default();
            add_grid(&mut mesh, [SIDE; 2], |i, j| {
                let uv = low + (high - low) * DVec2::new(i as f64, j as f64) / (SIDE - 1) as f64;
                ([0, 1, 2].map(|axis| functions[axis].at(uv.extend(0.0))).into(), DVec3::ZERO, uv)
            });
            smooth(&mut mesh);
            mesh
        })
    }

    fn heights(&mut self) -> Result<Option<Heights>> {
        if self.eat_word("function")? {
            let (size, values) = self.function_image()?;
            let height = |color: [f32; 3]| color[0].clamp(0.0, 1.0);
            return Ok(Some((
                size.map(|side| side as usize),
                values.into_iter().map(height).collect(),
            )));
        }
        let kind = self.one_of(&IMAGE_TYPES)?.unwrap_or("png");
        let name = self.name_with(Some(kind))?;
        let file = self.find(&name)?.map(|path| self.read_file(&path)).transpose()?;
        let file = file.map(|file| indexed(&file).map_or(file, |(_, indices)| indices));
        let heights = file.and_then(|file| decoded_heights(&file, kind));
        let heights = heights.filter(|(size, _)| size[0] > 1 && size[1] > 1);
        match &heights {
            None => {
                self.warn(format!(
                    "the height field `{name}` is missing or broken, and is left out"
                ));
                self.loader.lack(&name);
            }
            Some((_, all)) => self.spend(all.len() as u64 / 4)?,
        }
        Ok(heights)
    }

    pub(super) fn height_field(&mut self) -> Result<Form> {
        let heights = self.heights()?;
        let (mut is_smooth, mut water) = (false, 0.0);
        while let Some(word) =
            self.one_of(&["smooth", "water_level", "hierarchy", "gamma", "premultiplied"])?
        {
            match word {
                "smooth" => is_smooth = self.switch()?,
                "water_level" => water = self.float()?,
                _ if self.eat_word("srgb")? => {}
                _ => _ = self.switch()?,
            }
        }
        let Some((size, heights)) = heights else { return Ok(Form::Union(Vec::new())) };
        let sides = size.map(|side| side.min(LONGEST_SIDE));
        if sides != size {
            self.warn(format!("a height field is thinned to {LONGEST_SIDE} points along a side"));
        }
        self.count_triangles(2 * sides[0] * sides[1])?;
        let mut mesh = Mesh::default();
        add_grid(&mut mesh, sides, |i, j| {
            let [x, y] = [(i, 0), (j, 1)].map(|(n, axis)| n * (size[axis] - 1) / (sides[axis] - 1));
            let (u, v) = (x as f64 / (size[0] - 1) as f64, 1.0 - y as f64 / (size[1] - 1) as f64);
            (DVec3::new(u, heights[y * size[0] + x].into(), v), DVec3::ZERO, DVec2::ZERO)
        });
        (mesh.normals, mesh.uvs) = Default::default();
        if is_smooth {
            smooth(&mut mesh);
        }
        let base = Some(Arc::new(base(&mesh, sides))).filter(|_| water <= 0.0);
        if water > 0.0 {
            mesh = super::facets::clipped(&mesh, f64::MAX, 0, |p| p.y >= water);
        }
        let mut facets = Facets::new(mesh, Vec::new(), &[]);
        facets.base = base;
        Ok(Form::Facets(Rc::new(facets)))
    }
}
