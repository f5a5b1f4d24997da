//! The numbers and words in an element's attributes.

use glam::{DVec3, DVec4, Vec3};

use super::Reader;
use super::document::{Attribute, Element};
use crate::source::{Result, expected_number, parse_number};

/// The names that each component of a vector, a colour or a matrix's row goes by.
const COMPONENTS: [[&str; 3]; 3] = [["x", "r", "v1"], ["y", "g", "v2"], ["z", "b", "v3"]];
const COLUMNS: [[&str; 3]; 4] =
    [["v1", "a", "x"], ["v2", "b", "y"], ["v3", "c", "z"], ["v4", "d", "w"]];

impl<'a> Reader<'a> {
    pub(super) fn offset(&self, element: &Element) -> usize {
        self.course.source.offset_of(element.name())
    }

    pub(super) fn optional(&self, element: &Element<'a>, names: &[&str]) -> Option<Attribute<'a>> {
        element.attribute(self.course.source, names)
    }

    pub(super) fn required(&self, element: &Element<'a>, names: &[&str]) -> Result<Attribute<'a>> {
        self.optional(element, names).ok_or_else(|| {
            let (names, name) = (names.join("` or `"), element.name());
            let message = format!("expected the attribute `{names}` in `<{name}>`");
            self.course.source.at(self.offset(element), message)
        })
    }

    pub(super) fn number(&mut self, element: &Element<'a>, names: &[&str]) -> Result<f64> {
        let Attribute { value, offset } = self.required(element, names)?;
        if value.trim().is_empty() {
            self.course.warn(offset, "an empty attribute is read as 0");
            return Ok(0.0);
        }
        parse_number(value.trim()).map_err(|_| {
            let what = format!("a value of `<{}>`", element.name());
            self.course.source.at(offset, expected_number(&what, value.trim()))
        })
    }

    pub(super) fn scalar(&mut self, element: &Element<'a>) -> Result<f64> {
        self.number(element, &["v", "value"])
    }

    pub(super) fn vector(&mut self, element: &Element<'a>) -> Result<DVec3> {
        self.numbers(element, COMPONENTS).map(DVec3::from_array)
    }

    pub(super) fn color(&mut self, element: &Element<'a>) -> Result<Vec3> {
        Ok(self.vector(element)?.as_vec3())
    }

    pub(super) fn row(&mut self, element: &Element<'a>) -> Result<DVec4> {
        self.numbers(element, COLUMNS).map(DVec4::from_array)
    }

    fn numbers<const N: usize>(
        &mut self,
        element: &Element<'a>,
        names: [[&str; 3]; N],
    ) -> Result<[f64; N]> {
        let mut values = [0.0; N];
        for (value, names) in values.iter_mut().zip(names) {
            *value = self.number(element, &names)?;
        }
        Ok(values)
    }

    /// Warns of an element that is none of `known`, which are separated by spaces.
    pub(super) fn ignore(&mut self, element: &Element, parent: &Element, known: &str) {
        let known: Vec<_> = known.split(' ').collect();
        self.course.ignore((element.name(), self.offset(element)), parent.name(), &known);
    }
}
