//! Qiming Hou's programmable voxel scenes. `docs/formats/voxel.md` describes the language.
//!
//! The volume shaders run here, once. The camera and the materials run here only for the preview:
//! the tracers compile them for the GPU.

mod camera;
mod code;
mod faces;
mod machine;
mod messages;
mod paint;
mod parse;
mod preview;
#[cfg(test)]
mod tests;
mod volumes;

use std::collections::BTreeMap;

use glam::{DVec3, Vec3};

use self::code::Code;
use self::machine::{Fault, Machine};
use self::messages::quoted;
use self::volumes::Filler;
use super::{Format, Likeness};
use crate::limits;
use crate::scene::voxels::{CAMERA, Cell, MOST_PATH_CALLS, NAME_BASE, Program, VoxelMaterial};
use crate::scene::{Builder, DisplayCurve, Voxels};
use crate::source::{Diagnostic, Loader, Result, Source};

pub const FORMAT: Format = Format {
    name: "voxel",
    title: "Hou's programmable voxel scene",
    extensions: &["scene"],
    recognise,
    read,
    write_camera: None,
};

const UNREAD: &str = "the rest is not read: a voxel scene ends at a NUL byte or after 256 KiB";

fn recognise(source: &Source) -> Likeness {
    let defines = |text: &[u8]| text.get(1) == Some(&b']') && parse::is_statement(&text[2..]);
    let has_both_shaders = |bytes: &[u8]| {
        let has =
            |name| bytes.windows(4).take(parse::MOST_BYTES).any(|w| w[0] == name && defines(w));
        has(b'A') && has(CAMERA)
    };
    let bytes = parse::scene_bytes(&source.bytes);
    let lines = bytes.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_start);
    match lines.filter(|line| defines(line)).count() {
        _ if has_both_shaders(bytes) => Likeness::Certain,
        2.. => Likeness::Likely,
        1 => Likeness::Possible,
        // Reading these can say what is wrong with them.
        0 if is_utf16(source) && has_both_shaders(source.text().as_bytes()) => Likeness::Likely,
        0 if has_both_shaders(&source.bytes) => Likeness::Possible,
        0 => Likeness::None,
    }
}

fn is_utf16(source: &Source) -> bool {
    matches!(source.bytes[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..])
}

fn read(loader: &mut Loader, source: &Source) -> Result<Builder> {
    let mut program = parse::program(source)?;
    let unread = program.bytes.len();
    if unread < source.bytes.len() {
        loader.warnings.push(source.at_byte(unread, UNREAD));
    }
    for define in &loader.options.defines {
        apply_switch(&mut program, define).map_err(|e| Diagnostic::about(&source.path, e))?;
    }
    require_shaders(&program, source)?;

    let code = Code::new(&program);
    let mut reader = Reader {
        source,
        program: &program,
        filler: Filler::new(&code),
        machine: Machine::new(&code, MOST_PATH_CALLS),
        warnings: Vec::new(),
    };
    let built = reader.build();
    let called = |name| reader.has_called(name);
    messages::check_damage(loader, source, &program, called, built.as_ref().err())?;
    loader.warnings.append(&mut reader.warnings);
    built
}

/// `-D BIG` sets the variable `B` to 0, and `-D BIG=2` to 2.
fn apply_switch(program: &mut Program, define: &str) -> Result<(), String> {
    let (name, value) = define.split_once('=').unwrap_or((define, "0"));
    let (Some(letter), Ok(value)) = (name.bytes().next(), value.trim().parse()) else {
        return Err(format!("`-D {define}`: a voxel scene takes NAME or NAME=NUMBER"));
    };
    program.variables[usize::from(letter)] = value;
    Ok(())
}

fn require_shaders(program: &Program, source: &Source) -> Result<()> {
    let shaders = [(b'A', "fills volume 0"), (CAMERA, "is the camera")];
    let Some((name, job)) = shaders.into_iter().find(|(name, _)| program.function(*name).is_none())
    else {
        return Ok(());
    };
    if is_utf16(source) {
        return Err(
            source.at(0, "the file is UTF-16, but a voxel scene is bytes; save it as UTF-8")
        );
    }
    let cause = match program.bytes.len() < source.bytes.len() {
        true => UNREAD.to_owned(),
        false => format!("the file has no `{}]`", char::from(name)),
    };
    let message = format!("missing function {}, which {job}; {cause}", quoted(name));
    Err(source.at_byte(program.bytes.trim_ascii_end().len(), message))
}

struct Reader<'a> {
    source: &'a Source,
    program: &'a Program,
    filler: Filler<'a>,
    /// Runs the camera and the materials.
    machine: Machine<'a, { machine::WIDE }>,
    warnings: Vec<Diagnostic>,
}

impl Reader<'_> {
    fn build(&mut self) -> Result<Builder> {
        let (program, source) = (self.program, self.source);
        let explain = |fault: Fault| messages::describe(&fault, program, source);
        let volumes = self.filler.fill_all().map_err(explain)?;
        let size = self.picture_size()?;
        let variables = self.filler.variables;
        let [i, j] = [b'I', b'J'].map(|name| variables[usize::from(name)] as f32);
        // A J that only occurs in the text, and was never set, is no request for a bias.
        let j = if j == f32::from(b'J' - b'0') { 0.0 } else { j };
        let [perturbation, stratification] = [i, j].map(|p| if p > 0.0 { p.min(1.0) } else { 0.0 });
        let mut voxels = Voxels {
            volumes,
            program: Program { variables, ..program.clone() },
            materials: Vec::new(),
            output_name: parse::output_name(&program.bytes),
            perturbation,
            stratification,
        };
        self.list_materials(&mut voxels);

        let mut builder = Builder { size: Some(size), ..Builder::default() };
        builder.background = Some(Vec3::ZERO);
        builder.conventions.up = DVec3::NEG_Y;
        builder.conventions.curve = DisplayCurve::SquareRoot;
        let aspect = f64::from(size[0]) / f64::from(size[1]);
        let camera = camera::fit(&mut self.machine, &voxels, aspect).map_err(explain)?;
        preview::build(&mut builder, &mut self.machine, &voxels, camera).map_err(explain)?;
        builder.voxels = Some(voxels);
        Ok(builder)
    }

    fn has_called(&self, name: u8) -> bool {
        self.filler.has_called(name) || self.machine.last_called[usize::from(name)] > 0
    }

    /// The last statement that could have set a variable for the volumes, or else `A` itself.
    fn assignment(&self, variable: u8) -> usize {
        let called = (0..=u8::MAX).filter(|&name| self.filler.has_called(name));
        let statements =
            called.filter_map(|n| self.program.function(n)).flat_map(|f| &f.statements);
        let found = statements.filter(|s| s.target == variable).map(|s| s.offset).max();
        found.or(self.program.function(b'A').map(|function| function.offset)).unwrap_or(0)
    }

    fn picture_size(&self) -> Result<[u32; 2]> {
        let side = |name: u8, what: &str| {
            let (value, most) = (self.filler.variables[usize::from(name)], limits::IMAGE_SIDE.most);
            if value >= 1.0 && value.trunc() <= most as f64 {
                return Ok(value as u32);
            }
            let value = if value.abs() < 1e15 { value.to_string() } else { format!("{value:e}") };
            let message = format!(
                "{}, the picture's {what}, is {value}; function `A` must set it to between 1 and \
                 the limit of {most}",
                quoted(name)
            );
            Err(self.source.at_byte(self.assignment(name), message))
        };
        let [width, height] = [side(b'G', "width")?, side(b'H', "height")?];
        limits::IMAGE_PIXELS.check(u64::from(width) * u64::from(height)).map_err(|limit| {
            let message = format!("`G` and `H` make the picture {width}x{height}, {limit}");
            self.source.at_byte(self.assignment(b'G'), message)
        })?;
        Ok([width, height])
    }

    /// Also warns of cells that name what the file does not define.
    fn list_materials(&mut self, voxels: &mut Voxels) {
        let (histograms, program) = (voxels.histograms(), self.program);
        let mut counts = BTreeMap::new();
        for volume in voxels.volumes_in_use() {
            let (legend, shader) = (voxels.legend(volume), Voxels::shader_name(volume) as u8);
            let offset = program.function(shader).map_or(0, |function| function.offset);
            for (&value, &cells) in &histograms[volume] {
                let missing = match legend[usize::from(value)] {
                    Cell::Material(number) => {
                        *counts.entry(number).or_insert(0) += u64::from(cells);
                        let name = number.wrapping_add(NAME_BASE);
                        let missing = program.function(name).is_none();
                        missing.then(|| format!("black, for there is no function {}", quoted(name)))
                    }
                    Cell::Empty if value % 64 != 0 => {
                        Some(format!("empty, for there is no volume {value}"))
                    }
                    _ => None,
                };
                self.warnings.extend(missing.map(|missing| {
                    let message = format!("{cells} cells of volume {volume} hold {value}");
                    self.source.at_byte(offset, format!("{message}: they are {missing}"))
                }));
            }
        }
        let material = |(number, cells): (u8, u64)| {
            let name = number.wrapping_add(NAME_BASE);
            let line = program.function(name).map_or(0, |f| messages::line_of(program, f.offset));
            VoxelMaterial { number, name: name.into(), line, cells }
        };
        voxels.materials = counts.into_iter().map(material).collect();
    }
}
