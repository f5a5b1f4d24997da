//! Patterns. Those that depend on a ray's direction alone are kept as functions, for skies. Formulas
//! of the point become parts of a texture graph. The rest are reduced to one colour, by `means`.

use std::cell::RefCell;
use std::f64::consts::PI;
use std::ops::Range;
use std::rc::Rc;

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::calc::{Calculator, Formula, formula};
use super::commands::{Placement, transforms};
use super::lower::{Lowering, rotation};
use super::reader::{Place, Reader};
use super::sky::Sky;
use super::syntax::{Arguments, Primitive};
use crate::limits::Limit;
use crate::scene::texture::Value;
use crate::source::Result;

/// A formula that divides by nearly nothing is cut off here.
const BRIGHTEST: f64 = 16.0;
const FUNCTIONS: Limit = Limit::new(8, "functions on one material");

/// The product of some patterns.
#[derive(Clone)]
pub struct Tint {
    constant: Vec3,
    /// Each with the rotation from the world to its own axes.
    functions: Vec<(Rc<Function>, DMat3)>,
    /// The patterns' colour at a point of a surface, over their mean colour.
    pub detail: Value,
    /// What textures add to the normal there.
    pub tilt: Value,
}

enum Function {
    Sky(Sky),
    Formulas(RefCell<Formulas>),
}

impl Default for Tint {
    fn default() -> Self {
        Self::plain(Vec3::ONE)
    }
}

impl Function {
    fn toward(&self, way: DVec3, steps: &mut u64) -> Result<Vec3, String> {
        let mut formulas = match self {
            Self::Sky(sky) => return Ok(Vec3::splat(sky.radiance(way) as f32)),
            Self::Formulas(formulas) => formulas.borrow_mut(),
        };
        formulas.calculator.inputs = vec![("Dx", way.x), ("Dy", way.y), ("Dz", way.z)];
        formulas.color(&[], steps)
    }
}

/// Evenly spread over the sphere, on a Fibonacci spiral.
pub fn directions(count: u32) -> impl Iterator<Item = DVec3> {
    (0..count).map(move |i| {
        let z = 1.0 - (2.0 * f64::from(i) + 1.0) / f64::from(count);
        let around = glam::DVec2::from_angle(f64::from(i) * PI * (3.0 - 5_f64.sqrt()));
        (around * (1.0 - z * z).sqrt()).extend(z)
    })
}

impl Tint {
    fn plain(constant: Vec3) -> Self {
        Self { constant, functions: Vec::new(), detail: 1.0.into(), tilt: 0.0.into() }
    }

    pub fn times(&self, other: &Self) -> Self {
        let functions = self.functions.iter().chain(&other.functions);
        let functions = functions.take(FUNCTIONS.most as usize).cloned().collect();
        let (detail, tilt) = (&self.detail * &other.detail, &self.tilt + &other.tilt);
        Self { constant: self.constant * other.constant, functions, detail, tilt }
    }

    /// A blend with `other`, whose `share` has this `mean`. Functions of the direction are left out.
    pub fn mixed(&self, other: &Self, share: &Value, mean: f32) -> Self {
        let color = (&self.detail * self.constant).mix(&other.detail * other.constant, share);
        let tilt = self.tilt.mix(&other.tilt, share);
        Self { tilt, ..Self::drawn(color, self.constant.lerp(other.constant, mean)) }
    }

    /// The mean stands for the pattern in exports and on lamps. It need not be exact, as it cancels.
    fn drawn(color: Value, mean: Vec3) -> Self {
        let mean = mean.max(Vec3::splat(1e-3));
        color.known().map_or_else(
            || Self { detail: &color / mean, ..Self::plain(mean) },
            |even| Self::plain(even.as_vec3()),
        )
    }

    pub fn has_detail(&self) -> bool {
        self.detail.known().is_none()
    }

    pub fn varies(&self) -> bool {
        !self.functions.is_empty()
    }

    /// `steps` counts the work of formulas. One that fails here counts as 1.
    pub fn toward(&self, way: DVec3, steps: &mut u64) -> Vec3 {
        self.functions.iter().fold(self.constant, |product, (function, turn)| {
            product * function.toward(*turn * way, steps).unwrap_or(Vec3::ONE)
        })
    }

    /// Over the rays that meet the front of a flat surface, or over all.
    pub fn mean(&self, normal: Option<DVec3>, steps: &mut u64) -> Vec3 {
        const RAYS: u32 = 512;
        *steps += u64::from(RAYS) * self.functions.len() as u64;
        if !self.varies() || crate::limits::FORMULA_STEPS.check(*steps).is_err() {
            return self.constant;
        }
        let weighted = directions(RAYS).map(|way| {
            let weight = normal.map_or(1.0, |normal| -normal.dot(way)).max(0.0) as f32;
            self.toward(way, steps).extend(1.0) * weight
        });
        let sum: glam::Vec4 = weighted.sum();
        sum.truncate() / sum.w
    }
}

/// What a pattern's arguments say to compute, and where.
pub struct Formulas {
    /// One for grey, or three.
    pub channels: Vec<Formula>,
    pub calculator: Calculator,
}

impl Formulas {
    /// `steps` counts the work.
    pub fn color(&mut self, parameters: &[f64], steps: &mut u64) -> Result<Vec3, String> {
        let Self { channels, calculator } = self;
        calculator.steps = *steps;
        let values = channels.iter().map(|formula| calculator.value(formula, parameters));
        let values: Result<Vec<_>, _> = values.collect();
        *steps = calculator.steps;
        values.map(|values| Vec3::from_array([0, 1, 2].map(|i| values[i % values.len()] as f32)))
    }
}

impl Reader<'_> {
    pub fn pattern(&mut self, p: &Primitive, at: Place, placement: &Placement) -> Result<Tint> {
        let (kind, name) = (p.kind, p.name);
        if matches!(kind, "brightfunc" | "colorfunc")
            && let Ok(tint) = self.function(p, at, placement)
        {
            return Ok(tint);
        }
        let mean = self.mean_of_pattern(p, at);
        let channels = match kind {
            "brightfunc" => 0..1,
            "colorfunc" | "texfunc" => 0..3,
            _ => 0..0,
        };
        match self.lowered(p, channels, at, placement) {
            Some((push, place)) if kind == "texfunc" => {
                let tilt = push.clamp(-1e6, 1e6).transformed(DAffine3::from_mat3(rotation(place)));
                return Ok(Tint { tilt, ..Tint::default() });
            }
            Some((color, _)) => {
                return Ok(Tint::drawn(
                    color.clamp(0.0, BRIGHTEST),
                    mean.unwrap_or(Vec3::splat(0.5)),
                ));
            }
            None => {}
        }
        let (color, fate) = match mean {
            Ok(mean) => (mean, "is drawn as one plain colour".to_owned()),
            Err(cause) => (Vec3::ONE, format!("is left out: {cause}")),
        };
        self.warn(at, format!("the {kind} `{name}` {fate}"));
        Ok(Tint::plain(color))
    }

    /// `texts` are formulas of `parameters`, which the definitions in `file` may serve.
    pub fn formulas(
        &mut self,
        (texts, parameters): (&[impl AsRef<str>], &[&str]),
        file: &str,
        p: &Primitive,
        at: Place,
    ) -> Result<Formulas, String> {
        let channels = texts.iter().map(|text| formula(text.as_ref(), parameters));
        let channels = channels.collect::<Result<_, _>>()?;
        let mut calculator = Calculator::default();
        calculator.reals.clone_from(&p.reals);
        if file != "." {
            calculator.define(&self.text_of(file, at)?)?;
        }
        Ok(Formulas { channels, calculator })
    }

    /// The value of the formulas that are these of a primitive's strings, and the transform from their
    /// space to the world. Their file and their transform follow them. `None` if they need more than a
    /// point of a surface, or are too long.
    pub fn lowered(
        &mut self,
        p: &Primitive,
        formulas: Range<usize>,
        at: Place,
        outer: &Placement,
    ) -> Option<(Value, DAffine3)> {
        let texts = p.strings.get(formulas.clone()).filter(|texts| !texts.is_empty())?;
        let words: Vec<String> =
            p.strings[formulas.end..].iter().map(|&word| word.to_owned()).collect();
        let mut arguments = Arguments(&words);
        let file = arguments.word("a file").ok()?;
        let place =
            outer.transform * transforms(&mut arguments).ok()?.first().copied().unwrap_or_default();
        let Formulas { channels, calculator } = self.formulas((texts, &[]), file, p, at).ok()?;
        let started = Value::made();
        let value = Lowering::new(&calculator, place).channels(&channels);
        self.spend(64 * (Value::made() - started) as usize, at).ok()?;
        Some((value.ok()?, place)).filter(|_| place.inverse().is_finite())
    }

    /// Fails unless the pattern can be computed from a direction.
    fn function(&mut self, p: &Primitive, at: Place, outer: &Placement) -> Result<Tint, String> {
        let words: Vec<String> = p.strings.iter().map(|&word| word.to_owned()).collect();
        let channels = if p.kind == "colorfunc" { 3 } else { 1 };
        let mut arguments = Arguments(words.get(channels..).unwrap_or_default());
        let file = arguments.word("a file")?;
        let own = transforms(&mut arguments)?.first().copied().unwrap_or_default();
        let function = match Sky::of(file, &p.reals).filter(|_| words[0] == "skybr") {
            Some(sky) => Function::Sky(sky),
            None => {
                Function::Formulas(self.formulas((&words[..channels], &[]), file, p, at)?.into())
            }
        };
        let probes = directions(32).map(|way| function.toward(way, &mut self.formula_steps));
        let probes = probes.collect::<Result<Vec<_>, _>>()?;
        if let Function::Formulas(..) = function
            && file == "."
            && !words[..channels].iter().any(|word| word.contains('D'))
        {
            return Ok(Tint::plain(probes[0]));
        }
        let turn = rotation(outer.transform * own).transpose();
        Ok(Tint { functions: vec![(Rc::new(function), turn)], ..Tint::default() })
    }
}
