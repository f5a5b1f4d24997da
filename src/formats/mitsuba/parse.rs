//! From XML to a [`Document`]: defaults, includes, references, values and transforms.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::rc::Rc;

use glam::{DAffine3, DMat3, DMat4, DVec3, Vec3};

use super::document::{Document, Files, Object, Place, PluginId, Property, Value};
use super::spectra::{self, Spectrum};
use crate::formats::xml::{self, Element};
use crate::limits;
use crate::scene::color::srgb_to_linear;
use crate::source::{
    Diagnostic, Loader, Result, Source, expected_number, parse_number, suggestion,
};

const PLUGINS: &str = "bsdf emitter film integrator medium phase rfilter sampler sensor shape subsurface texture volume";
const OTHER_TAGS: &str = "alias boolean default float include integer path point ref rgb spectrum \
    string transform vector";

pub fn document<'a>(loader: &mut Loader, main: &'a Source) -> Result<Document<'a>> {
    let defines = loader.options.defines.iter().map(|define| {
        let (name, value) = define.split_once('=').unwrap_or((define, "1"));
        (name.to_owned(), value.to_owned())
    });
    let mut parser = Parser {
        parameters: defines.collect(),
        loader,
        files: Files { main, included: Vec::new(), folders: Vec::new() },
        objects: Vec::new(),
        ids: HashMap::new(),
        aliases: HashMap::new(),
        used_parameters: HashSet::new(),
        expanded_bytes: 0,
        elements: 0,
        ever_included: HashSet::new(),
        including: vec![main.file],
        depth: 0,
    };
    let root = xml::parse(parser.loader, main)?;
    let tag = Tag { element: &root, source: main, file: 0 };
    if !root.is("scene") {
        return Err(tag.error(format!("expected `<scene>`, found `<{}>`", root.name())));
    }
    parser.plugin(tag, "scene".to_owned())?;
    parser.resolve_references()?;
    parser.measure(parser.objects.len() - 1, 0, &mut vec![None; parser.objects.len()])?;
    for define in parser.loader.options.defines.clone() {
        let name = define.split('=').next().unwrap_or_default();
        if !parser.used_parameters.contains(name) {
            let hint = suggestion(name, parser.used_parameters.iter().map(String::as_str));
            let message = format!("`-D {name}` has no effect: the scene has no `${name}`{hint}");
            parser.loader.warnings.push(Diagnostic::about(&main.path, message));
        }
    }
    let is_old = parser.attribute(tag, "version")?.is_some_and(|version| version.starts_with("0."));
    Ok(Document { files: parser.files, objects: parser.objects, is_old })
}

/// An element, and the file that holds it.
#[derive(Clone, Copy)]
struct Tag<'t> {
    element: &'t Element<'t>,
    source: &'t Source,
    file: usize,
}

impl<'t> Tag<'t> {
    fn place(self) -> Place {
        Place { file: self.file, offset: self.source.offset_of(self.element.name()) }
    }

    fn error(self, message: impl Display) -> Diagnostic {
        self.source.at(self.place().offset, message)
    }

    fn children(self) -> impl Iterator<Item = Self> {
        self.element.children.iter().map(move |element| Self { element, ..self })
    }
}

struct Parser<'a, 'l> {
    loader: &'l mut Loader,
    files: Files<'a>,
    objects: Vec<Object>,
    ids: HashMap<String, PluginId>,
    /// For each alias, the `id` that it stands for.
    aliases: HashMap<String, String>,
    /// What each `$name` stands for.
    parameters: HashMap<String, String>,
    used_parameters: HashSet<String>,
    expanded_bytes: usize,
    elements: usize,
    /// The files that are being read, from the scene's own inwards.
    including: Vec<u32>,
    ever_included: HashSet<u32>,
    /// How many plugins hold the element that is being read.
    depth: usize,
}

impl Parser<'_, '_> {
    fn plugin(&mut self, tag: Tag, name: String) -> Result<PluginId> {
        self.depth += 1;
        limits::MITSUBA_NESTING.check(self.depth).map_err(|limit| tag.error(limit))?;
        let kind = if name == "scene" { String::new() } else { self.required(tag, "type")? };
        let mut properties = Vec::new();
        tag.children().try_for_each(|child| self.element(child, &mut properties))?;
        let id = self.attribute(tag, "id")?.unwrap_or_default();
        if !id.is_empty() && self.ids.insert(id.clone(), self.objects.len()).is_some() {
            return Err(tag.error(format!("the id `{id}` is given twice")));
        }
        let kind = kind.trim().to_ascii_lowercase();
        self.objects.push(Object { tag: name, kind, id, place: tag.place(), properties });
        self.depth -= 1;
        Ok(self.objects.len() - 1)
    }

    /// Reads a child of the plugin that has these `properties`.
    fn element(&mut self, tag: Tag, properties: &mut Vec<Property>) -> Result<()> {
        self.elements += 1;
        limits::ELEMENTS.check(self.elements).map_err(|limit| tag.error(limit))?;
        let name = tag.element.name().to_ascii_lowercase();
        let value = match name.as_str() {
            "default" => {
                let (name, value) = (self.required(tag, "name")?, self.required(tag, "value")?);
                self.used_parameters.insert(name.clone());
                self.parameters.entry(name).or_insert(value);
                return Ok(());
            }
            "alias" => {
                let (id, alias) = (self.required(tag, "id")?, self.required(tag, "as")?);
                self.aliases.insert(alias, self.aliases.get(&id).unwrap_or(&id).clone());
                return Ok(());
            }
            "path" => {
                let folder = self.required(tag, "value")?;
                self.files.folders.push(folder);
                return limits::MITSUBA_FOLDERS
                    .check(self.files.folders.len())
                    .map_err(|e| tag.error(e));
            }
            "include" => return self.include(tag, properties),
            "ref" => Value::Reference(self.required(tag, "id")?),
            "boolean" => match self.required(tag, "value")?.trim().to_ascii_lowercase().as_str() {
                "true" => Value::Flag(true),
                "false" => Value::Flag(false),
                other => {
                    return Err(tag.error(format!("expected `true` or `false`, found `{other}`")));
                }
            },
            "float" | "integer" => Value::Number(self.required_number(tag, "value")?),
            "string" => Value::Text(self.required(tag, "value")?),
            "point" | "vector" => Value::Vector(self.components(tag, 0.0)?),
            "rgb" => Value::Rgb(self.color(tag)?),
            "srgb" => Value::Rgb(self.color(tag)?.as_dvec3().map(srgb_to_linear).as_vec3()),
            "spectrum" if tag.element.attribute(tag.source, &["type"]).is_some() => {
                Value::Plugin(self.plugin(tag, "texture".to_owned())?)
            }
            "spectrum" => self.spectrum(tag)?,
            "blackbody" => {
                let text = self.required(tag, "temperature")?;
                let kelvin =
                    number(tag, "the temperature", text.trim().trim_end_matches(['k', 'K']))?;
                Value::Rgb(
                    spectra::blackbody(kelvin) * self.number(tag, "scale")?.unwrap_or(1.0) as f32,
                )
            }
            "transform" => Value::Transform(Box::new(self.transform(tag)?)),
            "animation" => {
                self.warn(tag, "an animation stands still at its first transform");
                let first = tag.children().next().map(|first| self.transform(first));
                Value::Transform(Box::new(first.transpose()?.unwrap_or_default()))
            }
            _ if PLUGINS.split(' ').any(|own| own == name) => {
                Value::Plugin(self.plugin(tag, name)?)
            }
            _ => {
                let hint = suggestion(&name, PLUGINS.split(' ').chain(OTHER_TAGS.split(' ')));
                self.warn(tag, format!("the unknown element `<{name}>` is left out{hint}"));
                return Ok(());
            }
        };
        let name = self.attribute(tag, "name")?.unwrap_or_default();
        if name.is_empty() && !matches!(value, Value::Plugin(_) | Value::Reference(_)) {
            return Err(tag.error(format!("`<{}>` needs the attribute `name`", tag.element.name())));
        }
        properties.push(Property { name, place: tag.place(), value, is_read: Cell::new(false) });
        Ok(())
    }

    fn warn(&mut self, tag: Tag, message: impl Display) {
        self.loader.warn_once(tag.source, tag.place().offset, message);
    }

    /// Finds and reads the file that the element's `filename` names.
    fn open(&mut self, tag: Tag) -> Result<Source> {
        let name = self.required(tag, "filename")?;
        match self.files.find(self.loader, &name, tag.place())? {
            Some(file) => self.loader.reopen(file).map_err(|cause| tag.error(cause)),
            None => self.loader.open(&name, tag.source, tag.place().offset),
        }
    }

    fn include(&mut self, tag: Tag, properties: &mut Vec<Property>) -> Result<()> {
        let source = Rc::new(self.open(tag)?);
        if self.including.contains(&source.file) {
            return Err(tag.error("this file includes itself"));
        }
        limits::INCLUDE_DEPTH.check(self.including.len()).map_err(|limit| tag.error(limit))?;
        if !self.ever_included.insert(source.file) {
            // The file is kept, and its elements take about ten times its size.
            let bytes = 12 * source.bytes.len() + 16_384;
            self.loader.work.allocate(bytes).map_err(|limit| tag.error(limit))?;
            self.loader
                .work
                .spend(source.bytes.len() as u64 / 2)
                .map_err(|limit| tag.error(limit))?;
        }
        self.including.push(source.file);
        self.files.included.push(source.clone());
        let element = &xml::parse(self.loader, &source)?;
        let root = Tag { element, source: &source, file: self.files.included.len() };
        if element.is("scene") {
            root.children().try_for_each(|child| self.element(child, properties))?;
        } else {
            self.element(root, properties)?;
        }
        self.including.pop();
        Ok(())
    }

    /// An attribute's value, with each `$name` replaced. The longest name that fits is meant.
    fn attribute(&mut self, tag: Tag, name: &str) -> Result<Option<String>> {
        const LONGEST_NAME: usize = 128;
        let Some(attribute) = tag.element.attribute(tag.source, &[name]) else { return Ok(None) };
        let error = |message: &dyn Display| tag.source.at(attribute.offset, message);
        let mut parts = attribute.value.split('$');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            if text.ends_with('\\') {
                text.pop();
                text.extend(["$", part]);
                continue;
            }
            let ends = (1..=part.len().min(LONGEST_NAME)).rev();
            let found = ends
                .filter_map(|end| part.get(..end))
                .find_map(|name| self.parameters.get_key_value(name));
            let Some((name, value)) = found else {
                let name = part
                    .split(|c: char| !c.is_alphanumeric() && c != '_')
                    .next()
                    .unwrap_or_default();
                return Err(error(&format!(
                    "`${name}` has no `<default>`; give it with `-D {name}=VALUE`"
                )));
            };
            self.expanded_bytes += value.len();
            limits::MITSUBA_EXPANSION.check(self.expanded_bytes).map_err(|limit| error(&limit))?;
            text.extend([value, &part[name.len()..]]);
            self.used_parameters.insert(name.clone());
        }
        Ok(Some(text))
    }

    fn required(&mut self, tag: Tag, name: &str) -> Result<String> {
        self.attribute(tag, name)?.ok_or_else(|| lacks(tag, name))
    }

    fn number(&mut self, tag: Tag, name: &str) -> Result<Option<f64>> {
        let text = self.attribute(tag, name)?;
        text.map(|text| number(tag, &format!("`{name}`"), &text)).transpose()
    }

    fn required_number(&mut self, tag: Tag, name: &str) -> Result<f64> {
        self.number(tag, name)?.ok_or_else(|| lacks(tag, name))
    }

    /// An attribute that holds three numbers, or one for all three.
    fn triple(&mut self, tag: Tag, name: &str) -> Result<Option<DVec3>> {
        let Some(text) = self.attribute(tag, name)? else { return Ok(None) };
        match numbers(tag, &text)?[..] {
            [all] => Ok(Some(DVec3::splat(all))),
            [x, y, z] => Ok(Some(DVec3::new(x, y, z))),
            ref other => Err(miscounted(tag, "1 or 3", other.len())),
        }
    }

    /// A vector that is given as `value`, or as any of `x`, `y` and `z`.
    fn components(&mut self, tag: Tag, default: f64) -> Result<DVec3> {
        let mut vector = self.triple(tag, "value")?.unwrap_or(DVec3::splat(default));
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            vector[axis] = self.number(tag, name)?.unwrap_or(vector[axis]);
        }
        Ok(vector)
    }

    fn color(&mut self, tag: Tag) -> Result<Vec3> {
        let text = self.required(tag, "value")?;
        let digits = text.trim().strip_prefix('#').filter(|digits| digits.len() == 6);
        if let Some(code) = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok()) {
            let [_, rgb @ ..] = code.to_be_bytes();
            return Ok(Vec3::from(rgb.map(f32::from)) / 255.0);
        }
        Ok(self.triple(tag, "value")?.unwrap_or_default().as_vec3())
    }

    /// One number, `wavelength:value` pairs, a file of such pairs, or as in version 0.6 a colour.
    fn spectrum(&mut self, tag: Tag) -> Result<Value> {
        let values = match self.attribute(tag, "value")? {
            Some(text) if text.contains(':') => numbers(tag, &text.replace(':', " "))?,
            Some(text) => {
                return Ok(match numbers(tag, &text)?[..] {
                    [level] => Value::Spectrum(Spectrum::Uniform(level)),
                    _ => Value::Rgb(self.color(tag)?),
                });
            }
            None => {
                let file = self.open(tag)?;
                let lines = file.text().lines().filter_map(|line| line.split('#').next());
                let each = lines.flat_map(str::split_whitespace).map(|word| {
                    let error =
                        || file.at(file.offset_of(word), expected_number("a spectrum", word));
                    parse_number(word).ok().filter(|value| value.is_finite()).ok_or_else(error)
                });
                each.collect::<Result<_>>()?
            }
        };
        let (pairs, rest) = values.as_chunks();
        let spectrum = Spectrum::sampled(pairs.to_vec()).filter(|_| rest.is_empty());
        spectrum.map(Value::Spectrum).ok_or_else(|| tag.error(spectra::MALFORMED))
    }

    /// Each step acts on the result of those before it.
    fn transform(&mut self, tag: Tag) -> Result<DAffine3> {
        tag.children().try_fold(DAffine3::IDENTITY, |all, step| Ok(self.step(step)? * all))
    }

    fn step(&mut self, tag: Tag) -> Result<DAffine3> {
        Ok(match tag.element.name().to_ascii_lowercase().as_str() {
            "translate" => DAffine3::from_translation(self.components(tag, 0.0)?),
            "scale" => DAffine3::from_scale(self.components(tag, 1.0)?),
            "rotate" => {
                let axis = self.components(tag, 0.0)?.try_normalize();
                let axis = axis.ok_or_else(|| tag.error("this rotation has no axis"))?;
                DAffine3::from_axis_angle(axis, self.required_number(tag, "angle")?.to_radians())
            }
            "matrix" => {
                let rows = numbers(tag, &self.required(tag, "value")?)?;
                match rows.len() {
                    9 => DAffine3::from_mat3(DMat3::from_cols_slice(&rows).transpose()),
                    16 => DAffine3::from_mat4(DMat4::from_cols_slice(&rows).transpose()),
                    count => return Err(miscounted(tag, "9 or 16", count)),
                }
            }
            "lookat" => {
                let mut point = |name| self.triple(tag, name)?.ok_or_else(|| lacks(tag, name));
                let (origin, target) = (point("origin")?, point("target")?);
                let ahead = (target - origin).try_normalize();
                let ahead =
                    ahead.ok_or_else(|| tag.error("`origin` and `target` are one point"))?;
                let up = self.triple(tag, "up")?.filter(|&up| up != DVec3::ZERO);
                let left =
                    up.unwrap_or(ahead.any_orthonormal_pair().0).cross(ahead).try_normalize();
                let left = left.ok_or_else(|| tag.error("`up` lies along the line of sight"))?;
                DAffine3::from_cols(left, ahead.cross(left), ahead, origin)
            }
            other => {
                let hint = suggestion(other, ["translate", "scale", "rotate", "matrix", "lookat"]);
                return Err(tag.error(format!("`<{other}>` is no step of a transform{hint}")));
            }
        })
    }

    fn resolve_references(&mut self) -> Result<()> {
        for property in self.objects.iter_mut().flat_map(|object| &mut object.properties) {
            let Value::Reference(id) = &property.value else { continue };
            let Some(&found) = self.ids.get(self.aliases.get(id).unwrap_or(id)) else {
                let hint = suggestion(id, self.ids.keys().map(String::as_str));
                let message = format!("nothing has the id `{id}`{hint}");
                return Err(self.files.source(property.place).at(property.place.offset, message));
            };
            property.value = Value::Plugin(found);
        }
        Ok(())
    }

    /// Refuses references that lead in a circle or too deep, and materials that they make huge.
    /// Returns the levels below a plugin, and its parts if every reference were written out.
    fn measure(
        &self,
        id: PluginId,
        depth: usize,
        known: &mut [Option<[usize; 2]>],
    ) -> Result<[usize; 2]> {
        let object = &self.objects[id];
        let error = |message: &dyn Display| {
            self.files.source(object.place).at(object.place.offset, message)
        };
        let [mut levels, mut parts] = known[id].unwrap_or([0, 1]);
        if let Err(limit) = limits::MITSUBA_NESTING.check(depth + levels) {
            return Err(error(&format!("{limit}; does this refer to itself?")));
        }
        let unmeasured = if known[id].is_none() { &object.properties[..] } else { &[] };
        for property in unmeasured {
            if let Value::Plugin(child) = property.value {
                let [below, more] = self.measure(child, depth + 1, known)?;
                (levels, parts) = (levels.max(below + 1), parts.saturating_add(more));
            }
        }
        if !["scene", "shape"].contains(&object.tag.as_str()) {
            limits::MITSUBA_PARTS.check(parts).map_err(|limit| error(&limit))?;
        }
        Ok(*known[id].insert([levels, parts]))
    }
}

fn lacks(tag: Tag, attribute: &str) -> Diagnostic {
    tag.error(format!("`<{}>` needs the attribute `{attribute}`", tag.element.name()))
}

fn miscounted(tag: Tag, expected: &str, found: usize) -> Diagnostic {
    tag.error(format!(
        "expected {expected} numbers, found {found}; commas separate them, so write 1.5"
    ))
}

fn number(tag: Tag, what: &str, word: &str) -> Result<f64> {
    let found = parse_number(word.trim()).ok().filter(|&value| (value as f32).is_finite());
    found.ok_or_else(|| tag.error(expected_number(what, word.trim())))
}

/// Numbers between commas or spaces.
fn numbers(tag: Tag, text: &str) -> Result<Vec<f64>> {
    let words = text.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
    words.map(|word| number(tag, "a finite value", word)).collect()
}
