//! The numbers and words in an element's attributes.

use glam::{DVec3, DVec4, Vec3};

use super::Reader;
use crate::formats::xml::{Attribute, Element};
use crate::scene::NodeId;
use crate::source::{Diagnostic, Result, expected_number, parse_number};

/// The names that each component of a vector, a colour or a matrix's row goes by.
const COMPONENTS: [&[&str]; 3] = [&["x", "r", "v1"], &["y", "g", "v2"], &["z", "b", "v3"]];
const CHANNELS: [&[&str]; 3] = [&["r", "x", "v1"], &["g", "y", "v2"], &["b", "z", "v3"]];
const COLUMNS: [&[&str]; 4] =
    [&["v1", "a", "x"], &["v2", "b", "y"], &["v3", "c", "z"], &["v4", "d", "w"]];
const VALUE: &[&str] = &["v", "value"];

impl<'a> Reader<'a> {
    pub(super) fn offset(&self, element: &Element) -> usize {
        self.course.source.offset_of(element.name())
    }

    pub(super) fn optional(&self, element: &Element<'a>, names: &[&str]) -> Option<Attribute<'a>> {
        element.attribute(self.course.source, names)
    }

    /// An attribute for each of `slots`, which list the names that it goes by. Some courses'
    /// parsers read by position, so their files use any names. A lone stranger fills a lone gap;
    /// with more, position decides them all.
    pub(super) fn slots<const N: usize>(
        &mut self,
        element: &Element<'a>,
        slots: [&[&str]; N],
    ) -> [Option<Attribute<'a>>; N] {
        let mut found = slots.map(|names| self.optional(element, names));
        let gaps = found.iter().filter(|attribute| attribute.is_none()).count();
        if gaps == 0 {
            return found;
        }
        let fits = |names: &[&str], key: &str| names.iter().any(|n| n.eq_ignore_ascii_case(key));
        let mut given = element.attributes(self.course.source);
        let is_stranger = |key: &str| !slots.iter().any(|names| fits(names, key));
        let by_position = gaps > 1 && given.len() >= N;
        if !by_position {
            given.retain(|(key, _)| is_stranger(key));
        }
        let open = found.iter_mut().zip(slots).filter(|(slot, _)| by_position || slot.is_none());
        for ((slot, names), (key, attribute)) in open.zip(given) {
            if !fits(names, key) {
                let (name, tag) = (names[0], element.name());
                let message = format!("`{key}` in `<{tag}>` is read as `{name}`, by its position");
                self.course.warn_once(attribute.offset, message);
            }
            *slot = Some(attribute);
        }
        found
    }

    /// The one attribute of an element such as `<type v="spot"/>`.
    pub(super) fn word(&mut self, element: &Element<'a>) -> Result<Attribute<'a>> {
        let [word] = self.slots(element, [VALUE]);
        word.ok_or_else(|| self.lacks(element, VALUE))
    }

    pub(super) fn lacks(&self, element: &Element, names: &[&str]) -> Diagnostic {
        let (names, name) = (names.join("` or `"), element.name());
        let message = format!("expected the attribute `{names}` in `<{name}>`");
        self.course.source.at(self.offset(element), message)
    }

    /// An `object`'s type and name.
    pub(super) fn type_and_name(&mut self, object: &Element<'a>) -> [Option<Attribute<'a>>; 2] {
        self.slots(object, [&["type"], &["name"]])
    }

    /// Leaves out an object that lacks an attribute.
    pub(super) fn incomplete(&mut self, object: &Element, name: &str) -> Option<NodeId> {
        let cause = self.lacks(object, &[name]).message;
        self.course.leave_out(self.offset(object), || cause);
        None
    }

    pub(super) fn number(&mut self, element: &Element, attribute: Attribute) -> Result<f64> {
        let Attribute { value, offset } = attribute;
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
        self.numbers(element, [VALUE]).map(|[value]| value)
    }

    pub(super) fn vector(&mut self, element: &Element<'a>) -> Result<DVec3> {
        self.numbers(element, COMPONENTS).map(DVec3::from_array)
    }

    /// An axis, and an angle in degrees.
    pub(super) fn turn(&mut self, element: &Element<'a>) -> Result<(DVec3, f64)> {
        let [x, y, z] = COMPONENTS;
        let [x, y, z, angle] = self.numbers(element, [x, y, z, &["angle"]])?;
        Ok((DVec3::new(x, y, z), angle))
    }

    pub(super) fn color(&mut self, element: &Element<'a>) -> Result<Vec3> {
        self.numbers(element, CHANNELS).map(|rgb| DVec3::from_array(rgb).as_vec3())
    }

    pub(super) fn row(&mut self, element: &Element<'a>) -> Result<DVec4> {
        self.numbers(element, COLUMNS).map(DVec4::from_array)
    }

    fn numbers<const N: usize>(
        &mut self,
        element: &Element<'a>,
        names: [&[&str]; N],
    ) -> Result<[f64; N]> {
        let mut values = [0.0; N];
        for (index, attribute) in self.slots(element, names).into_iter().enumerate() {
            let attribute = attribute.ok_or_else(|| self.lacks(element, names[index]))?;
            values[index] = self.number(element, attribute)?;
        }
        Ok(values)
    }

    /// Warns of an element that is none of `known`, which are separated by spaces.
    pub(super) fn ignore(&mut self, element: &Element, parent: &Element, known: &str) {
        let known: Vec<_> = known.split(' ').collect();
        self.course.ignore((element.name(), self.offset(element)), parent.name(), &known);
    }
}
