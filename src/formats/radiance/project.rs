//! `.rif` files: the variables of `rad`, which name a scene's files and its views.

use glam::{DVec2, DVec3};

use super::commands::Placement;
use super::reader::{Place, Reader};
use super::syntax::{Arguments, Primitive, joined_line};
use super::view::{Options, View, words};
use crate::formats::{extent, views};
use crate::scene::Bounds;
use crate::source::{Result, Source, parse_number};

/// One line, `name = value`.
struct Variable<'a> {
    name: String,
    value: String,
    at: Place<'a>,
}

impl Variable<'_> {
    /// A name may be cut down to three letters, or to its first two if it has only those.
    fn is(&self, full: &str) -> bool {
        self.name.len() >= full.len().min(3) && full.starts_with(&self.name)
    }
}

/// The variables, and in place of any other line its offset.
fn variables(source: &Source) -> impl Iterator<Item = Result<Variable<'_>, usize>> {
    let (text, mut next) = (source.text(), 0);
    let lines = std::iter::from_fn(move || {
        let (line, length) = joined_line(&text[next..]);
        next += length;
        (length > 0).then_some((line, next - length))
    });
    lines.filter_map(move |(line, offset)| {
        let line = line.split('#').next().map(str::trim).filter(|line| !line.is_empty())?;
        let parts = line.split_once('=').map(|(name, value)| (name.trim(), value.trim()));
        let parts = parts.filter(|(name, _)| name.chars().all(|c| c.is_ascii_alphanumeric()));
        let at = Place { source, offset };
        Some(
            parts
                .map(|(name, value)| Variable { name: name.into(), value: value.into(), at })
                .ok_or(offset),
        )
    })
}

/// It starts with variables, and one of them names the scene or its octree.
pub fn is_project(source: &Source) -> bool {
    let mut first = variables(source).take(1000).map_while(Result::ok);
    first.any(|variable| variable.is("scene") || variable.is("OCTREE"))
}

pub fn read(reader: &mut Reader, source: &Source) -> Result<Options> {
    let all: Result<Vec<_>, _> = variables(source).collect();
    let all = all.map_err(|offset| source.at(offset, "expected `variable = value`"))?;
    let each = |name: &'static str| all.iter().filter(move |variable| variable.is(name));
    // mkillum's surfaces only help Radiance to find the light that comes through them.
    for variable in each("materials").chain(each("scene")).chain(each("illum")) {
        let (at, value) = (variable.at, variable.value.replace('\\', "/"));
        for name in shlex::split(&value).ok_or_else(|| at.error("a quote is not closed"))? {
            if let Some(command) = name.strip_prefix('!') {
                reader.command(command, at, &Placement::default())?;
            } else if let Some(file) = reader.open(&name, at)? {
                reader.group(crate::scene::bare_name(&name), at, |reader| {
                    reader.include(&file, at, &Placement::default())
                })?;
            }
        }
    }
    // With no scene, the octree was made some other way.
    if let (None, Some(Variable { value, at, .. })) = (each("scene").next(), each("OCTREE").next())
    {
        let (modifier, kind, name) = ("void", "instance", value.as_str());
        let (strings, reals, offset) = (vec![name], Vec::new(), at.offset);
        let octree = Primitive { modifier, kind, name, strings, reals, offset };
        reader.primitive(&octree, source, &Placement::default())?;
    }

    let mut options = Options::default();
    let mut zone = extent::of_scene(&reader.builder);
    for variable in &all {
        let words = words(&variable.value);
        if variable.is("render") {
            reader.options(&words, variable.at, &mut options)?;
        } else if !words.is_empty() {
            set(variable, Arguments(&words), &mut options, &mut zone)
                .map_err(|cause| variable.at.error(cause))?;
        }
    }

    let (mut names, mut found) = (Vec::new(), Vec::new());
    for variable in each("view") {
        let (words, mut own) = (words(&variable.value), options.clone());
        let name = words.first().filter(|word| !word.starts_with('-')).cloned().unwrap_or_default();
        own.view = standard_view(&name, zone, &options);
        reader.options(&words, variable.at, &mut own)?;
        names.push(name);
        found.push((own.view, variable.at));
    }
    let planar = found.iter().position(|(view, _)| view.is_some_and(|view| view.is_planar()));
    let chosen = views::chosen(reader.loader, source, &names)?.or(planar).unwrap_or(0);
    if let Some(&(Some(view), at)) = found.get(chosen) {
        reader.warn_about_view(&view, at);
        options.view = Some(view);
    }
    Ok(options)
}

fn set(
    variable: &Variable,
    mut value: Arguments,
    options: &mut Options,
    zone: &mut Bounds,
) -> Result<(), String> {
    let first = value.peek().unwrap_or_default();
    if variable.is("UP") {
        let axis = "XYZ".find(&first.trim_start_matches(['+', '-']).to_uppercase());
        let axis = axis.ok_or_else(|| format!("expected an axis, found `{first}`"))?;
        options.up = Some(DVec3::AXES[axis] * if first.starts_with('-') { -1.0 } else { 1.0 });
    } else if variable.is("EXPOSURE") {
        // With a sign it is in stops, and without one it is a factor.
        let number = value.number("an exposure")?;
        let stops = if first.starts_with(['+', '-']) { number } else { number.log2() };
        options.exposure = Some(stops.clamp(-60.0, 60.0) as f32);
    } else if variable.is("RESOLUTION") {
        let width = value.number("a resolution")?;
        let height = value.take().and_then(|word| parse_number(word).ok()).unwrap_or(width);
        options.resolution = Some(DVec2::new(width, height));
    } else if variable.is("ZONE") {
        options.indoors = Some(value.word("I or E")?.starts_with(['I', 'i']));
        for axis in 0..3 {
            (zone.min[axis], zone.max[axis]) = (value.number("a bound")?, value.number("a bound")?);
        }
    }
    Ok(())
}

/// A name such as `xY` or `Zl` is a view of the zone's middle from its low x and high y, or a
/// parallel one from above.
fn standard_view(name: &str, zone: Bounds, options: &Options) -> Option<View> {
    let (mut rest, mut side) = (name, DVec3::ZERO);
    for (axis, letters) in [['x', 'X'], ['y', 'Y'], ['z', 'Z']].into_iter().enumerate() {
        if let Some(after) = rest.strip_prefix(letters) {
            side[axis] = if rest.starts_with(letters[0]) { -1.0 } else { 1.0 };
            rest = after;
        }
    }
    if side == DVec3::ZERO || rest.len() > 1 || !"vlcahs".contains(rest) {
        return None;
    }
    let (size, indoors) = (zone.max - zone.min, options.indoors == Some(true));
    let offset = side * size * if indoors { 0.5 - 1.0 / 30.0 } else { 1.5 };
    let mut view = View::new(options.up.unwrap_or(DVec3::Z));
    (view.eye, view.direction) = (zone.center() + offset, -offset);
    if view.direction.cross(view.up) == DVec3::ZERO {
        view.up = DVec3::new(view.up.y, view.up.z, view.up.x).abs();
    }
    view.kind = rest.chars().next().unwrap_or('v');
    match view.kind {
        'v' => {}
        'l' => view.size = DVec2::splat(size.length()),
        _ => view.size = DVec2::splat(180.0),
    }
    Some(view)
}
