//! A scene as Mitsuba's manual describes it: plugins, each with a type and named properties.

use std::cell::Cell;
use std::fmt::Display;
use std::rc::Rc;

use glam::{DAffine3, DVec3, Vec3};

use super::spectra::Spectrum;
use crate::scene::Location;
use crate::source::{Diagnostic, Loader, Result, Source};

/// An index into [`Document::objects`].
pub type PluginId = usize;

/// An offset into the text of one of the XML files.
#[derive(Clone, Copy)]
pub struct Place {
    /// 0 for the scene's own file, and from 1 for those that it includes.
    pub file: usize,
    pub offset: usize,
}

pub struct Files<'a> {
    pub main: &'a Source,
    pub included: Vec<Rc<Source>>,
    /// The folders that `<path>` elements add to the search for files.
    pub folders: Vec<String>,
}

impl Files<'_> {
    pub fn source(&self, place: Place) -> &Source {
        place.file.checked_sub(1).map_or(self.main, |index| &self.included[index])
    }

    /// Looks for a file from the scene's own folder, and then from the file that names it.
    pub fn find(&self, loader: &mut Loader, name: &str, place: Place) -> Result<Option<u32>> {
        let in_folders = self.folders.iter().rev().map(|folder| format!("{folder}/{name}"));
        for reference in in_folders.chain([name.to_owned()]) {
            let offset = if place.file == 0 { place.offset } else { 0 };
            if let Some(file) = loader.find(&reference, self.main, offset)? {
                return Ok(Some(file));
            }
        }
        loader.find(name, self.source(place), place.offset)
    }
}

pub struct Document<'a> {
    pub files: Files<'a>,
    /// The scene comes last. No plugin holds itself, however indirectly.
    pub objects: Vec<Object>,
    /// Whether the scene is for version 0.5 or 0.6, which have some other defaults.
    pub is_old: bool,
}

pub struct Object {
    /// The element's name, such as `bsdf`, and its `type`. Both are in lower case.
    pub tag: String,
    pub kind: String,
    pub id: String,
    pub place: Place,
    pub properties: Vec<Property>,
}

pub struct Property {
    /// As the file spells it. It may be empty.
    pub name: String,
    pub place: Place,
    pub value: Value,
    pub is_read: Cell<bool>,
}

pub enum Value {
    Flag(bool),
    Number(f64),
    Text(String),
    Vector(DVec3),
    Rgb(Vec3),
    Spectrum(Spectrum),
    Transform(Box<DAffine3>),
    Plugin(PluginId),
    /// A plugin's `id`. The parser turns each into a [`Value::Plugin`] in the end.
    Reference(String),
}

impl<'a> Document<'a> {
    pub fn scene(&'a self) -> Plugin<'a> {
        Plugin { document: self, id: self.objects.len() - 1 }
    }

    pub fn source(&self, place: Place) -> &Source {
        self.files.source(place)
    }

    /// A warning for each property that no reader asked for, in the plugins that the scene uses.
    pub fn unread(&self) -> Vec<(Place, String)> {
        let mut is_used = vec![false; self.objects.len()];
        let (mut waiting, mut warnings) = (vec![self.objects.len() - 1], Vec::new());
        while let Some(id) = waiting.pop() {
            let object = &self.objects[id];
            for property in &object.properties {
                match (&property.value, property.is_read.get()) {
                    // A plugin that was left out whole has none of its properties read.
                    (&Value::Plugin(child), true) if !is_used[child] => {
                        is_used[child] = true;
                        let properties = &self.objects[child].properties;
                        waiting.extend(properties.iter().any(|p| p.is_read.get()).then_some(child));
                    }
                    (_, true) => {}
                    // The scene may declare plugins that nothing refers to.
                    (Value::Plugin(_), false) if object.tag == "scene" => {}
                    (value, false) => {
                        let what = match value {
                            &Value::Plugin(child) if property.name.is_empty() => {
                                &self.objects[child].tag
                            }
                            _ => &property.name,
                        };
                        let owner = if object.kind.is_empty() { &object.tag } else { &object.kind };
                        warnings
                            .push((property.place, format!("`{what}` in `{owner}` is ignored")));
                    }
                }
            }
        }
        warnings.sort_by_key(|(place, _)| (place.file, place.offset));
        warnings
    }
}

/// Whether two names are one, in `snake_case` or in the older versions' `camelCase`.
pub fn same_name(a: &str, b: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes().filter(|&byte| byte != b'_').map(|byte| byte.to_ascii_lowercase())
    }
    letters(a).eq(letters(b))
}

/// One plugin of a document. Asking for a property marks it as read.
#[derive(Clone, Copy)]
pub struct Plugin<'a> {
    document: &'a Document<'a>,
    pub id: PluginId,
}

impl<'a> Plugin<'a> {
    fn object(self) -> &'a Object {
        &self.document.objects[self.id]
    }

    pub fn tag(self) -> &'a str {
        &self.object().tag
    }

    pub fn kind(self) -> &'a str {
        &self.object().kind
    }

    /// The `id` that the file gives it, which may be empty.
    pub fn name(self) -> &'a str {
        &self.object().id
    }

    pub fn place(self) -> Place {
        self.object().place
    }

    pub fn location(self) -> Location {
        self.document.source(self.place()).location(self.place().offset)
    }

    pub fn error(self, message: impl Display) -> Diagnostic {
        self.document.source(self.place()).at(self.place().offset, message)
    }

    /// An error at the property of this name.
    pub fn expected(self, name: &str, what: &str) -> Diagnostic {
        let property = self.property(name);
        let place = property.map_or(self.place(), |property| property.place);
        let name = property.map_or(name, |property| &property.name);
        self.document.source(place).at(place.offset, format!("`{name}` must be {what}"))
    }

    /// Marks all properties as read, so that none gets a warning.
    pub fn pass_over(self) {
        self.object().properties.iter().for_each(|property| property.is_read.set(true));
    }

    /// Marks as read the properties of these names, which have no effect on the picture.
    pub fn ignore(self, names: &str) {
        names.split_whitespace().for_each(|name| _ = self.property(name));
    }

    fn property(self, name: &str) -> Option<&'a Property> {
        let found = self.object().properties.iter().rfind(|own| same_name(&own.name, name))?;
        found.is_read.set(true);
        Some(found)
    }

    pub fn value(self, name: &str) -> Option<&'a Value> {
        self.property(name).map(|property| &property.value)
    }

    pub fn has(self, name: &str) -> bool {
        self.property(name).is_some()
    }

    /// The plugins with this tag that it holds or refers to.
    pub fn children(self, tag: &str) -> impl Iterator<Item = Self> {
        self.object().properties.iter().filter_map(move |property| {
            let Value::Plugin(id) = property.value else { return None };
            let child = Some(Self { id, ..self }).filter(|child| child.tag() == tag)?;
            property.is_read.set(true);
            Some(child)
        })
    }

    pub fn child(self, tag: &str) -> Option<Self> {
        self.children(tag).next()
    }

    /// The plugin that is the property of this name.
    pub fn plugin(self, name: &str) -> Option<Self> {
        let &Value::Plugin(id) = self.value(name)? else { return None };
        Some(Self { id, ..self })
    }

    fn typed<T>(
        self,
        name: &str,
        what: &str,
        get: impl Fn(&'a Value) -> Option<T>,
    ) -> Result<Option<T>> {
        let typed = |value| get(value).ok_or_else(|| self.expected(name, what));
        self.value(name).map(typed).transpose()
    }

    pub fn number(self, name: &str, default: f64) -> Result<f64> {
        let get =
            |value: &Value| if let Value::Number(number) = *value { Some(number) } else { None };
        Ok(self.typed(name, "a `<float>` or an `<integer>`", get)?.unwrap_or(default))
    }

    pub fn float(self, name: &str, default: f32) -> Result<f32> {
        Ok(self.number(name, default.into())? as f32)
    }

    pub fn flag(self, name: &str, default: bool) -> Result<bool> {
        let get = |value: &Value| if let Value::Flag(flag) = *value { Some(flag) } else { None };
        Ok(self.typed(name, "a `<boolean>`", get)?.unwrap_or(default))
    }

    pub fn text(self, name: &str) -> Result<Option<&'a str>> {
        let get =
            |value: &'a Value| if let Value::Text(text) = value { Some(&**text) } else { None };
        self.typed(name, "a `<string>`", get)
    }

    pub fn filename(self) -> Result<&'a str> {
        self.text("filename")?
            .ok_or_else(|| self.error(format!("`{}` needs a `filename`", self.kind())))
    }

    /// The meaning of a string that is one of `choices`. The first of them is the default.
    pub fn choice<T: Copy>(self, name: &str, choices: &[(&str, T)]) -> Result<T> {
        let word = self.text(name)?.unwrap_or(choices[0].0);
        let found = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(word.trim()));
        found.map(|choice| choice.1).ok_or_else(|| {
            let words: Vec<_> = choices.iter().map(|choice| choice.0).collect();
            self.expected(name, &format!("one of {}", words.join(", ")))
        })
    }

    pub fn vector(self, name: &str) -> Result<Option<DVec3>> {
        let get =
            |value: &Value| if let Value::Vector(vector) = *value { Some(vector) } else { None };
        self.typed(name, "a `<point>` or a `<vector>`", get)
    }

    pub fn transform(self, name: &str) -> Result<DAffine3> {
        let get =
            |value: &Value| if let Value::Transform(own) = value { Some(**own) } else { None };
        Ok(self.typed(name, "a `<transform>`", get)?.unwrap_or_default())
    }
}
