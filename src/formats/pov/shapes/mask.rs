//! The `object` pattern, which is 1 inside an object and 0 outside.

use glam::{DAffine3, DMat3, DVec3, UVec3};

use super::object::{Form, Object};
use crate::formats::pov::looks::Drawn;
use crate::formats::pov::reader::Reader;
use crate::scene::texture::{Input, Value};
use crate::scene::{Bounds, Image, Sampler, Shape, TextureFilter};
use crate::source::Result;

/// An object of more parts, or of other shapes than the simplest, is sampled on a grid.
const MOST_PARTS: u64 = 24;
const CELLS: f64 = 150_000.0;

/// `None` if some part has no formula.
fn exact(object: &Object, point: &Value) -> Option<Value> {
    let point = point.transformed(object.transform.inverse());
    let mut members = object.body.form.members().iter();
    let within = |place: &DAffine3| point.transformed(place.inverse());
    let inside = match &object.body.form {
        Form::Exact(Shape::Sphere, place) => within(place).length().less(1.0),
        Form::Exact(Shape::Cube, place) => within(place).abs().largest().less(1.0),
        Form::Exact(Shape::Cone { top: 1.0, .. }, place) => {
            let own = within(place);
            (&own * DVec3::new(1.0, 0.0, 1.0)).length().max(own.y().abs()).less(1.0)
        }
        Form::HalfSpace(plane) => 1.0 - point.dot(plane.truncate()).greater(-plane.w),
        Form::Intersection(_) => {
            members.try_fold(1.0.into(), |all: Value, own| Some(all * exact(own, &point)?))?
        }
        Form::Union(_) | Form::Merge(_) => {
            members.try_fold(0.0.into(), |any: Value, own| Some(any.max(exact(own, &point)?)))?
        }
        _ => return None,
    };
    Some(if object.inverse { 1.0 - inside } else { inside })
}

impl Reader<'_> {
    /// `None` for an endless object that has no formula.
    pub fn mask(&mut self, object: &Object) -> Result<Option<Drawn>> {
        if object.body.size <= MOST_PARTS && exact(object, &Input::Point(0).into()).is_some() {
            let object = object.clone();
            return Ok(Some(Box::new(move |point| exact(&object, point).unwrap_or(0.0.into()))));
        }
        let Some(bounds) = object.body.bounds.filter(|bounds| !bounds.is_empty()) else {
            return Ok(None);
        };
        self.warn("this object pattern is drawn from a grid, and its finest detail is lost");
        let body = Object { transform: DAffine3::IDENTITY, ..object.clone() };
        let (grid, place) = self.sampled(&body, bounds)?;
        let (into_cube, outside) =
            ((object.transform * place).inverse(), f64::from(object.inverse));
        Ok(Some(Box::new(move |point| {
            let point = point.transformed(into_cube);
            point.abs().largest().less(1.0).select(grid(&point), outside)
        })))
    }

    /// A pattern for the cube from -1 to 1, and that cube's place. Its image has a slice for each z.
    fn sampled(&mut self, object: &Object, bounds: Bounds) -> Result<(Drawn, DAffine3)> {
        let work = self.machine.work.clone();
        let half = ((bounds.max - bounds.min) / 2.0).max(DVec3::splat(1e-9));
        // Text and prisms are the same all along one axis, and need only one slice across it.
        let is_even = |&axis: &usize| {
            (0..400).all(|index| {
                let spread = DVec3::new(0.819_172_5, 0.671_043_6, 0.549_700_5) * f64::from(index);
                let offset = (2.0 * (spread + 0.3).fract() - 1.0) * half * 0.999;
                let [one, other] = [offset, offset - DVec3::AXES[axis] * offset];
                object.contains(bounds.center() + one, &work)
                    == object.contains(bounds.center() + other, &work)
            })
        };
        let even = [2, 1, 0].into_iter().find(is_even);
        let order = [1, 2, 0].map(|turn| (even.unwrap_or(2) + turn) % 3);
        let [x, y, z] = order.map(|axis| DVec3::AXES[axis] * half);
        let place = DAffine3::from_mat3_translation(DMat3::from_cols(x, y, z), bounds.center());
        let size = DVec3::from(order.map(|axis| half[axis]));
        let cells = match even {
            Some(_) => (size * (CELLS / (size.x * size.y)).sqrt()).with_z(1.0),
            None => size * (CELLS / size.element_product()).cbrt(),
        };
        let cells = cells.as_uvec3().clamp(UVec3::ONE, UVec3::new(4096, 4096, 128));
        let cells = cells.with_y(cells.y.min(8192 / cells.z));
        let cells = cells.with_x(cells.x.min(2 * CELLS as u32 / (cells.y * cells.z)));
        let rows = cells.y * cells.z;
        let texel = |index: u32| {
            let row = rows - 1 - index / cells.x;
            let cell = UVec3::new(index % cells.x, row % cells.y, row / cells.y).as_dvec3();
            let point = place.transform_point3(2.0 * (cell + 0.5) / cells.as_dvec3() - 1.0);
            let level = if object.contains(point, &work) { 255 } else { 0 };
            [level, level, level, 255]
        };
        let texels = (0..cells.x * rows).map(texel).collect();
        self.spend(0)?;
        let image = self.loader.add_image(Image {
            name: "object".to_owned(),
            size: [cells.x, rows],
            texels,
        });
        let slices = f64::from(cells.z);
        let grid = move |point: &Value| {
            let unit = 0.5 * point + 0.5;
            let place =
                Value::join(unit.x(), (unit.y() + (unit.z() * slices).floor()) / slices, 0.0);
            place.image(image, Sampler::repeating(TextureFilter::Nearest)).x()
        };
        Ok((Box::new(grid), place))
    }
}
