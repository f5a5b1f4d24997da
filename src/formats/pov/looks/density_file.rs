//! The pattern `density_file`: a `.df3` grid over the unit cube, as an image of its slices.

use std::rc::Rc;
use std::sync::Arc;

use glam::{DVec3, UVec3};

use super::draft::{Custom, Kind};
use crate::formats::pov::reader::Reader;
use crate::limits;
use crate::scene::texture::{Context, Graph, Input, Term, Value};
use crate::scene::{Image, ImageId, Sampler, TextureFilter};
use crate::source::Result;

#[derive(Clone)]
pub struct DensityFile {
    size: UVec3,
    /// How many slices lie side by side in the image. Each has one more row and column than the
    /// grid, which repeat its first. A density's high byte is in red, and its low byte in green.
    columns: u32,
    id: ImageId,
    image: Arc<Image>,
}

impl Reader<'_> {
    /// What follows `density_file`. A missing file gets a warning and `None`.
    pub(super) fn density_file(&mut self) -> Result<Option<DensityFile>> {
        self.eat_word("df3")?;
        let name = self.string()?;
        let Some(path) = self.find(&name)? else {
            self.loader.lack_texture(&name);
            self.warn(format!("cannot find the density file `{name}`, so its density is 0"));
            return Ok(None);
        };
        if let Some(known) = self.shapes.density_files.get(&path) {
            return Ok(Some(known.clone()));
        }
        let file = self.read_file(&path)?;
        let (size, levels) = parse(&file.bytes).ok_or_else(|| {
            self.error(format!(
                "`{name}` is not a df3 file: its length does not fit the size in its header"
            ))
        })?;
        let cell = size + UVec3::new(1, 1, 0);
        let columns = ((f64::from(size.z) * f64::from(cell.y) / f64::from(cell.x)).sqrt() as u32)
            .clamp(1, size.z);
        let [width, height] = [columns * cell.x, size.z.div_ceil(columns) * cell.y];
        let held: u64 = self.loader.images.iter().map(|image| image.texels.len() as u64).sum();
        self.within(limits::TEXTURE_SIDE.check(width.max(height)))?;
        self.within(limits::TEXELS.check(held + u64::from(width) * u64::from(height)))?;
        let texel = |index: u32| {
            let (x, y) = (index % width, height - 1 - index / width);
            let slice = (y / cell.y * columns + x / cell.x) % size.z;
            let (x, y) = (x % cell.x % size.x, y % cell.y % size.y);
            let [high, low] = levels(((slice * size.y + y) * size.x + x) as usize);
            [high, low, 0, 255]
        };
        let texels = (0..width * height).map(texel).collect();
        let id =
            self.loader.add_image(Image { name: name.to_string(), size: [width, height], texels });
        let read = DensityFile { size, columns, id, image: self.loader.images[id].clone() };
        self.shapes.density_files.insert(path.clone(), read.clone());
        Ok(Some(read))
    }
}

/// The grid's size, and a function from a cell's index to its first two bytes. The header is three
/// sizes of 16 bits, and the file's length tells whether a cell has 1, 2 or 4 bytes.
fn parse(file: &[u8]) -> Option<(UVec3, impl Fn(usize) -> [u8; 2])> {
    let (header, cells) = file.split_first_chunk::<6>()?;
    let size =
        UVec3::from([0, 2, 4].map(|at| u16::from_be_bytes([header[at], header[at + 1]]).into()));
    let count = size.as_u64vec3().element_product();
    let width = [1, 2, 4]
        .into_iter()
        .find(|&width| count > 0 && cells.len() as u64 == width as u64 * count)?;
    Some((size, move |index: usize| [cells[index * width], cells[index * width + 1 % width]]))
}

impl DensityFile {
    pub fn pattern(&self, interpolates: bool) -> Kind {
        let (drawn, own) = (self.clone(), self.clone());
        let graph = Graph::new([(Term::Color, self.at(&Input::Point(0).into(), interpolates))]);
        Kind::Custom(Rc::new(Custom {
            value: Box::new(move |point| graph.evaluate(&Lookup(&own.image, point))[0].x),
            drawn: Some(Box::new(move |point| drawn.at(point, interpolates))),
            cost: 30,
            depth: 0,
        }))
    }

    /// As in POV-Ray, a cell's value holds at its lowest corner, and the last blends into the first.
    fn at(&self, point: &Value, interpolates: bool) -> Value {
        let (size, columns) = (self.size.as_dvec3(), f64::from(self.columns));
        let is_outside = point.floor().abs().largest().min(1.0);
        let place = if interpolates { point * size } else { (point * size).floor() };
        let filter = if interpolates { TextureFilter::Bilinear } else { TextureFilter::Nearest };
        let in_slice = |slice: Value| {
            let row = ((&slice + 0.5) / columns).floor();
            let corner = Value::join(slice - &row * columns, row, 0.0) * (size + 1.0);
            let [width, height] = self.image.size.map(f64::from);
            let uv = (corner + &place + 0.5) * DVec3::new(1.0 / width, 1.0 / height, 0.0);
            // A full cell stays just under 1, where a pattern's wave would start again.
            uv.image(self.id, Sampler::repeating(filter)).dot(DVec3::new(256.0, 1.0, 0.0) / 257.01)
        };
        let (slice, next) = (place.z().floor(), place.z().floor() + 1.0);
        let mut density = in_slice(slice);
        if interpolates {
            density = density.mix(in_slice(&next * next.less(size.z)), place.z().fract());
        }
        is_outside.select(0.0, density)
    }
}

struct Lookup<'a>(&'a Image, DVec3);

impl Context for Lookup<'_> {
    fn input(&self, _: Input) -> DVec3 {
        self.1
    }

    fn image(&self, _: ImageId) -> &Image {
        self.0
    }
}
