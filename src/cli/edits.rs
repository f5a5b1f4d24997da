//! `--material` and `--light`: changes to one field, written `WHICH.FIELD=VALUE`.

use std::sync::Arc;

use glam::Vec3;

use super::values;
use crate::scene::fields::{Domain, Field, HasFields};
use crate::scene::{Light, Material};
use crate::source::suggestion;

fn set(field: Field, text: &str) -> Result<(), String> {
    match field {
        Field::Color(color) => *color = values::color(text)?,
        Field::Number(number, Domain::NotNegative) => *number = values::not_negative(text)? as f32,
        Field::Number(number, Domain::Positive) => *number = values::positive(text)? as f32,
        Field::Number(number, Domain::Fraction) => *number = values::fraction(text)? as f32,
        Field::Switch(on) => *on = values::switch(text)?,
    }
    Ok(())
}

fn spell(field: &Field) -> String {
    match field {
        Field::Color(color) if **color == Vec3::splat(color.x) => color.x.to_string(),
        Field::Color(color) => values::spell(color.to_array()),
        Field::Number(number, _) => number.to_string(),
        Field::Switch(on) => if **on { "on" } else { "off" }.to_owned(),
    }
}

pub trait Editable: HasFields {
    /// What it is called, and so its flag.
    const NOUN: &str;
    /// The words that choose all of one kind.
    const KINDS: &[&str] = &[];

    /// One to try values on.
    fn specimen() -> Self;

    fn name(&self) -> &str;

    fn is_of_kind(&self, _kind: &str) -> bool {
        false
    }

    /// Each field as `FIELD=VALUE`.
    fn assignments(&self) -> Vec<String> {
        let mut copy = self.clone();
        copy.fields().iter().map(|(name, field)| format!("{name}={}", spell(field))).collect()
    }
}

impl Editable for Material {
    const NOUN: &str = "material";

    fn specimen() -> Self {
        Self::default()
    }

    fn name(&self) -> &str {
        &self.name
    }
}

impl Editable for Light {
    const NOUN: &str = "light";
    const KINDS: &[&str] = &Self::KINDS;

    fn is_of_kind(&self, kind: &str) -> bool {
        self.kind() == kind
    }

    fn specimen() -> Self {
        Self::new(crate::scene::LightShape::Point(glam::DVec3::ZERO), Vec3::ONE, None)
    }

    fn name(&self) -> &str {
        &self.name
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Edit<T> {
    /// A number, a name, a kind, or `all`.
    which: String,
    /// An index into the item's fields.
    field: usize,
    value: String,
    of: std::marker::PhantomData<T>,
}

impl<T: Editable> Edit<T> {
    pub fn parse(text: &str) -> Result<Self, String> {
        let parts = text.rsplit_once('=').and_then(|(left, v)| Some((left.rsplit_once('.')?, v)));
        let ((which, name), value) = parts.ok_or("expected something like 0.color=1,0,0")?;
        let mut specimen = T::specimen();
        let (names, mut fields): (Vec<_>, Vec<_>) = specimen.fields().into_iter().unzip();
        let field = names.iter().position(|known| *known == name).ok_or_else(|| {
            let hint = suggestion(name, names.iter().copied());
            format!("a {} has only {}{hint}", T::NOUN, names.join(", "))
        })?;
        set(fields.swap_remove(field), value)?;
        Ok(Self { which: which.into(), field, value: value.into(), of: std::marker::PhantomData })
    }

    pub fn apply(&self, items: &mut Arc<Vec<T>>) -> Result<(), String> {
        let mut chosen: Vec<usize> = match self.which.parse() {
            Ok(index) => Vec::from_iter((index < items.len()).then_some(index)),
            Err(_) if self.which == "all" => (0..items.len()).collect(),
            Err(_) => (0..items.len()).filter(|&i| items[i].name() == self.which).collect(),
        };
        if chosen.is_empty() && T::KINDS.contains(&&*self.which) {
            // A scene with none of the kind needs no change, so one flag can serve many scenes.
            chosen.extend((0..items.len()).filter(|&i| items[i].is_of_kind(&self.which)));
        } else if chosen.is_empty() {
            let (noun, which, count) = (T::NOUN, &self.which, items.len());
            return Err(format!(
                "no {noun} `{which}` is among the {count} that `info --list` shows"
            ));
        }
        let items = Arc::make_mut(items);
        chosen
            .into_iter()
            .try_for_each(|i| set(items[i].fields().swap_remove(self.field).1, &self.value))
    }
}

/// The values of the flags that turn `own` into `edited`.
pub fn between<T: Editable + PartialEq>(own: &[T], edited: &[T]) -> Vec<String> {
    let changed = own.iter().zip(edited).enumerate().filter(|(_, (own, edited))| own != edited);
    changed
        .flat_map(|(index, (own, edited))| {
            let fields = own.assignments().into_iter().zip(edited.assignments());
            fields.filter(|(old, new)| old != new).map(move |(_, new)| format!("{index}.{new}"))
        })
        .collect()
}
