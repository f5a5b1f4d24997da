//! The lines that start with `!`. Some programs are built in, and none is ever run.

use glam::{DAffine3, DVec3};

use super::calc::Calculator;
use super::generators::{self, Generator};
use super::reader::{Place, Reader};
use super::sky;
use super::syntax::{self, Arguments, Pipeline, Primitive, unknown_option};
use crate::limits::{self, Limit, Work};
use crate::source::{Diagnostic, Result, Source};

const COPIES: Limit = Limit::new(1_000_000, "copies made by one xform");

/// The work of making a sky, which is sampled to find its mean.
const SKY_STEPS: u64 = 3000;

/// What `xform` does to one copy of its input.
#[derive(Clone, Debug, Default)]
pub struct Placement {
    pub transform: DAffine3,
    pub invert: bool,
    /// Takes the place of every surface's modifier.
    pub modifier: Option<String>,
}

impl Placement {
    /// `inner`, and then this.
    pub fn after(&self, inner: &Self) -> Self {
        Self {
            transform: self.transform * inner.transform,
            invert: self.invert != inner.invert,
            modifier: self.modifier.clone().or_else(|| inner.modifier.clone()),
        }
    }
}

/// Why a command stopped.
enum Failure {
    /// The scene can do without it, unless the cause is a limit.
    Command(String),
    Scene(Diagnostic),
}

impl From<String> for Failure {
    fn from(cause: String) -> Self {
        Self::Command(cause)
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self::Scene(error)
    }
}

/// The program's name, without a folder or `.exe`.
fn program(word: &str) -> &str {
    word.rsplit('/').next().unwrap_or(word).trim_end_matches(".exe")
}

pub fn is_known(line: &str) -> bool {
    let name = program(line.split_whitespace().next().unwrap_or_default());
    generators::NAMES.contains(&name) || ["xform", "gensky", "gendaylit"].contains(&name)
}

/// The copies that a list of transform options asks for. It stops at any other word.
pub fn transforms(arguments: &mut Arguments) -> Result<Vec<DAffine3>, String> {
    counted_transforms(arguments, &Work::default())
}

/// As [`transforms`], adding the products that it takes to `work`.
pub fn counted_transforms(arguments: &mut Arguments, work: &Work) -> Result<Vec<DAffine3>, String> {
    // The options since the last `-a` or `-i` make one step, of which these powers are wanted.
    let (mut copies, mut step, mut powers) = (vec![DAffine3::IDENTITY], DAffine3::IDENTITY, 1..2);
    loop {
        let option = arguments.peek().filter(|word| word.starts_with('-'));
        if matches!(option, None | Some("-a" | "-i")) {
            let count = copies.len().saturating_mul(powers.len());
            COPIES.check(count).map_err(|limit| limit.to_string())?;
            let products = count.saturating_add(powers.start);
            work.spend(products as u64).map_err(|limit| limit.to_string())?;
            let all = std::iter::successors(Some(DAffine3::IDENTITY), |last| Some(step * *last));
            let wanted = all.skip(powers.start).take(powers.len().min(count));
            copies = wanted.flat_map(|power| copies.iter().map(move |c| power * *c)).collect();
            step = DAffine3::IDENTITY;
        }
        let Some(option) = option else { return Ok(copies) };
        arguments.take();
        let mut angle = || arguments.number("an angle").map(f64::to_radians);
        let own = match option {
            "-rx" => DAffine3::from_rotation_x(angle()?),
            "-ry" => DAffine3::from_rotation_y(angle()?),
            "-rz" => DAffine3::from_rotation_z(angle()?),
            "-t" => DAffine3::from_translation(arguments.vec3("a translation")?),
            "-s" => DAffine3::from_scale(DVec3::splat(arguments.number("a scale")?)),
            "-mx" => DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0)),
            "-my" => DAffine3::from_scale(DVec3::new(1.0, -1.0, 1.0)),
            "-mz" => DAffine3::from_scale(DVec3::new(1.0, 1.0, -1.0)),
            "-a" | "-i" => {
                let count = arguments.number("a count")?.min(1e9) as usize;
                powers = if option == "-a" { 0..count } else { count..count + 1 };
                DAffine3::IDENTITY
            }
            _ => return Err(unknown_option(option)),
        };
        step = own * step;
    }
}

impl Reader<'_> {
    pub fn command(&mut self, line: &str, at: Place, outer: &Placement) -> Result<()> {
        self.spend_steps(line.len() as u64, at)?;
        let outcome = syntax::pipelines(line).map_err(Failure::from).and_then(|all| {
            all.iter().try_for_each(|pipeline: &Pipeline| self.pipeline(pipeline, at, outer))
        });
        match outcome {
            Ok(()) => {}
            Err(Failure::Scene(error)) => return Err(error),
            Err(Failure::Command(cause)) if cause.starts_with(limits::OVER) => {
                return Err(at.error(cause));
            }
            Err(Failure::Command(cause)) => {
                self.warn(at, format!("this command is left out: {cause}"));
            }
        }
        Ok(())
    }

    /// Runs the last program, which runs the earlier ones for its input.
    fn pipeline(
        &mut self,
        stages: &[Vec<String>],
        at: Place,
        outer: &Placement,
    ) -> Result<(), Failure> {
        let Some((last, earlier)) = stages.split_last() else {
            return Err("it has no input".to_owned().into());
        };
        limits::INCLUDE_DEPTH.check(earlier.len()).map_err(|limit| at.error(limit))?;
        self.spend_steps(last.iter().map(|word| 2 + word.len() as u64 / 2).sum(), at)?;
        let (name, mut arguments) = (program(&last[0]), Arguments(&last[1..]));
        match name {
            "xform" | "cat" => self.xform(arguments.0, earlier, at, outer),
            "gensky" => {
                self.spend_steps(SKY_STEPS, at)?;
                let made = sky::gensky(&mut arguments)?;
                made.into_iter().try_for_each(|mut primitive: Primitive| {
                    primitive.offset = at.offset;
                    Ok(self.primitive(&primitive, at.source, outer)?)
                })
            }
            _ if generators::NAMES.contains(&name) => self.generate(name, arguments, at, outer),
            _ => Err(format!("`{name}` is not built in, and a scene can run no program").into()),
        }
    }

    fn xform(
        &mut self,
        words: &[String],
        input: &[Vec<String>],
        at: Place,
        outer: &Placement,
    ) -> Result<(), Failure> {
        // Each line of an argument file takes the place of `-f FILE` in a run of its own.
        if let Some(place) = words.iter().position(|word| word == "-f") {
            let name = Arguments(&words[place + 1..]).word("a file of arguments")?;
            let Some(file) = self.open(name, at)? else { return Ok(()) };
            return self.nested(at, |reader| {
                file.text().lines().try_for_each(|line| {
                    reader.spend(line.len() + words.len(), at)?;
                    let line = line.trim().trim_start_matches('!').trim_start_matches("xform");
                    match shlex::split(line).filter(|own| !own.is_empty()) {
                        None => Ok(()),
                        Some(own) => {
                            let words = [&words[..place], &own, &words[place + 2..]].concat();
                            reader.xform(&words, input, at, outer)
                        }
                    }
                })
            });
        }
        let (mut arguments, mut own, mut name) = (Arguments(words), Placement::default(), None);
        while let Some(option @ ("-e" | "-c" | "-I" | "-n" | "-m")) = arguments.peek() {
            arguments.take();
            match option {
                "-I" => own.invert = !own.invert,
                "-n" => name = Some(arguments.word("a name")?),
                "-m" => own.modifier = Some(arguments.word("a modifier")?.to_owned()),
                _ => {}
            }
        }
        let copies = counted_transforms(&mut arguments, &self.loader.work)?;
        let mut files: Vec<std::rc::Rc<Source>> = Vec::new();
        for name in arguments.0 {
            files.extend(self.open(name, at)?);
        }
        let name = name.or(arguments.peek().map(crate::scene::bare_name)).unwrap_or_default();
        self.group(name, at, |reader| {
            copies.iter().try_for_each(|&transform| {
                reader.spend(0, at)?;
                let placement = outer.after(&Placement { transform, ..own.clone() });
                if arguments.0.is_empty() {
                    return reader.pipeline(input, at, &placement);
                }
                files.iter().try_for_each(|file| Ok(reader.include(file, at, &placement)?))
            })
        })
    }

    fn generate(
        &mut self,
        program: &str,
        mut arguments: Arguments,
        at: Place,
        placement: &Placement,
    ) -> Result<(), Failure> {
        let (modifier, name) = (arguments.word("a material")?, arguments.word("a name")?);
        let mut calculator = Calculator::default();
        calculator.steps = self.formula_steps;
        let work = self.loader.work.clone();
        let before = work.left();
        let open = &mut |file: &str| self.text_of(file, at);
        let mut generator = Generator { arguments, calculator, work: &work, open, warning: None };
        let made = generator.run(program).map_err(|cause| match cause.starts_with(limits::OVER) {
            true => cause,
            false => format!("{program}: {cause}"),
        });
        let (steps, warning) = (generator.calculator.steps, generator.warning);
        // A step of a formula takes about half as long as one of the loader's.
        self.spend_steps(40 + (steps - self.formula_steps) / 2, at)?;
        self.formula_steps = steps;
        if self.generators_run.insert((at.source.file, at.offset)) {
            work.refund_since(before);
        }
        if let Some(warning) = warning {
            self.warn(at, warning);
        }
        let mut surfaces = made?;
        if surfaces.len() == 1 {
            return Ok(self.surface(surfaces.remove(0), (modifier, name), at, placement)?);
        }
        self.group(name, at, |reader| {
            let add = |surface| Ok(reader.surface(surface, (modifier, ""), at, placement)?);
            surfaces.into_iter().try_for_each(add)
        })
    }
}
