//! Changed values, by name. The names are stored, and are the flags' where there is a flag.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::render::Settings;
use crate::scene::fields::{Field, HasFields};
use crate::scene::{Light, Material, Texture};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Changes(BTreeMap<String, Change>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Change {
    /// The file's value at the time of the edit.
    file: Value,
    user: Value,
}

/// A value that is read and written as JSON.
pub trait Setting {
    fn get(&self) -> Value;
    /// A value of the wrong type is ignored.
    fn set(&mut self, value: &Value);
}

impl<T: Serialize + DeserializeOwned> Setting for T {
    fn get(&self) -> Value {
        serde_json::to_value(self).unwrap_or_default()
    }

    fn set(&mut self, value: &Value) {
        if let Ok(value) = T::deserialize(value) {
            *self = value;
        }
    }
}

type Visit<'a> = &'a mut dyn FnMut(&str, &mut dyn Setting);

/// Something whose values the panel edits.
pub trait Editable: Clone {
    fn visit(&mut self, visit: Visit);

    fn values(&self) -> BTreeMap<String, Value> {
        let mut values = BTreeMap::new();
        self.clone().visit(&mut |name, setting| drop(values.insert(name.into(), setting.get())));
        values
    }
}

impl Changes {
    pub fn between<T: Editable>(file: &T, edited: &T) -> Self {
        let mut edited = edited.values();
        let change = |(name, file): (String, Value)| {
            let user = edited.remove(&name).filter(|user| *user != file)?;
            Some((name, Change { file, user }))
        };
        Self(file.values().into_iter().filter_map(change).collect())
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// Makes the changes in `edited`, except where `file` has itself changed the value since.
    pub fn apply<T: Editable>(&self, file: &T, edited: &mut T) {
        let file = file.values();
        edited.visit(&mut |name, setting| {
            if let Some(change) = self.0.get(name).filter(|c| file.get(name) == Some(&c.file)) {
                setting.set(&change.user);
            }
        });
    }

    pub fn undo(&self, edited: &mut impl Editable) {
        edited.visit(&mut |name, setting| {
            self.0.get(name).into_iter().for_each(|change| setting.set(&change.file));
        });
    }

    /// Adds changes that were made later, and so win.
    pub fn extend(&mut self, later: Self) {
        self.0.extend(later.0);
    }
}

fn visit_fields(item: &mut impl HasFields, visit: Visit) {
    for (name, field) in item.fields() {
        match field {
            Field::Color(color) => visit(name, color),
            Field::Number(number, _) => visit(name, number),
            Field::Switch(on) => visit(name, on),
        }
    }
}

impl Editable for Material {
    fn visit(&mut self, visit: Visit) {
        visit_fields(self, visit);
        for (number, texture) in self.textures.iter_mut().enumerate() {
            if let Texture::Decal { map, .. } | Texture::Relief { map, .. } = texture {
                visit(&format!("repeat-{number}"), &mut map.repeat);
            }
            if let Texture::Decal { blend, .. } = texture {
                visit(&format!("blend-{number}"), blend);
            }
        }
    }
}

impl Editable for Light {
    fn visit(&mut self, visit: Visit) {
        visit_fields(self, visit);
    }
}

/// The mode, the channel, the overlays and the denoiser are ways of looking, and are not edits.
impl Editable for Settings {
    fn visit(&mut self, visit: Visit) {
        visit("ambient", &mut self.look.ambient);
        visit("background", &mut self.look.background);
        visit("dof", &mut self.depth_of_field);
        visit("exposure", &mut self.finish.exposure);
        visit("tonemap", &mut self.finish.tone_map);
        visit("pattern", &mut self.sampling.pattern);
        visit("texture-filter", &mut self.filtering.filter);
        visit("mipmaps", &mut self.filtering.mipmaps);
        visit("max-depth", &mut self.max_depth);
        visit("seed", &mut self.seed);
        visit("perturbation", &mut self.metropolis.perturbation);
        visit("stratification", &mut self.metropolis.stratification);
        visit("shadows", &mut self.terms.shadows);
        visit("reflections", &mut self.terms.reflections);
        visit("refractions", &mut self.terms.refractions);
        visit("textures", &mut self.terms.textures);
    }
}
