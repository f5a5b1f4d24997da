//! The language of `.cal` files, in which generators and patterns take their formulas.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::hash::{DefaultHasher, Hasher};
use std::rc::Rc;

use glam::DVec3;

use crate::limits::{self, Limit};

/// The weights of red, green and blue in Radiance's brightness.
pub const LUMINANCE: DVec3 = DVec3::new(0.265, 0.67, 0.065);
pub const DEPTH: Limit = Limit::new(100, "levels of nesting in a formula");

type Result<T> = std::result::Result<T, String>;

#[derive(Debug)]
pub enum Formula {
    Number(f64),
    Parameter(usize),
    /// A variable is a function of no arguments.
    Call(String, Vec<Formula>),
    /// Each operator applies to the value so far, which starts at 0.
    Chain(Vec<(u8, Formula)>),
}

thread_local! {
    static LIBRARY: Calculator = {
        let mut library = Calculator::default();
        library.define(include_str!("library.cal")).expect("the library is well formed");
        library
    };
}

#[derive(Default)]
pub struct Calculator {
    definitions: HashMap<String, (usize, Rc<Formula>)>,
    /// The values that a pattern is asked about, such as `Dx`.
    pub inputs: Vec<(&'static str, f64)>,
    /// A pattern's real arguments: `A1` and on.
    pub reals: Vec<f64>,
    pub steps: u64,
    /// Only a mean is wanted, so any noise of the right spread will do for Radiance's.
    pub guesses_noise: bool,
}

impl Calculator {
    /// Takes in definitions, such as `r = 2; f(x) = r * x;`.
    pub fn define(&mut self, text: &str) -> Result<()> {
        let mut parser = Parser { rest: text, parameters: Vec::new() };
        while parser.peek().is_some() {
            if parser.eat(b';') {
                continue;
            }
            let name = parser.name()?;
            parser.parameters.clear();
            if parser.eat(b'(') {
                while parser.parameters.is_empty() || parser.eat(b',') {
                    let parameter = parser.name()?;
                    parser.parameters.push(parameter);
                }
                parser.expect(b')')?;
            }
            if !parser.eat(b':') {
                parser.expect(b'=')?;
            }
            let body = Rc::new(parser.sum(0)?);
            self.definitions.insert(name.to_owned(), (parser.parameters.len(), body));
            if parser.peek().is_some() {
                parser.expect(b';')?;
            }
        }
        Ok(())
    }

    pub fn defines(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
    }

    /// The body of a function that is called with `given` arguments: the file's own, or else the library's.
    pub fn definition(&self, name: &str, given: usize) -> Result<Option<Rc<Formula>>> {
        let own = self.definitions.get(name).cloned();
        match own.or_else(|| LIBRARY.with(|library| library.definitions.get(name).cloned())) {
            Some((count, _)) if given < count => Err(format!("`{name}` takes {count} arguments")),
            found => Ok(found.map(|(_, body)| body)),
        }
    }

    /// The value of `A1` and on, of their count `AC`, or of `arg(n)`.
    pub fn real(&self, name: &str, arguments: &[f64]) -> Option<f64> {
        let number = match (name, arguments) {
            ("arg", [number]) => number.round() as usize,
            ("AC", []) => 0,
            (_, []) => name.strip_prefix('A')?.parse().ok()?,
            _ => return None,
        };
        number
            .checked_sub(1)
            .map_or(Some(self.reals.len() as f64), |at| self.reals.get(at).copied())
    }

    pub fn value(&mut self, formula: &Formula, parameters: &[f64]) -> Result<f64> {
        self.evaluate(formula, parameters, 0)
    }

    fn evaluate(&mut self, formula: &Formula, parameters: &[f64], depth: u32) -> Result<f64> {
        self.steps += 1;
        let within = limits::FORMULA_STEPS.check(self.steps).and(DEPTH.check(depth));
        within.map_err(|limit| limit.to_string())?;
        match formula {
            Formula::Number(value) => Ok(*value),
            Formula::Parameter(index) => Ok(parameters[*index]),
            Formula::Chain(terms) => terms.iter().try_fold(0.0, |left: f64, (operator, term)| {
                let right = self.evaluate(term, parameters, depth + 1)?;
                Ok(match operator {
                    b'+' => left + right,
                    b'-' => left - right,
                    b'*' => left * right,
                    b'/' => or_zero(left / right),
                    _ => or_zero(left.powf(right)),
                })
            }),
            Formula::Call(name, arguments) => self.call(name, arguments, parameters, depth + 1),
        }
    }

    fn call(&mut self, name: &str, given: &[Formula], outer: &[f64], depth: u32) -> Result<f64> {
        // These two evaluate only the argument that they choose, so that a recursion can end.
        match (name, given) {
            ("if", [test, yes, no]) => {
                let chosen = if self.evaluate(test, outer, depth)? > 0.0 { yes } else { no };
                return self.evaluate(chosen, outer, depth);
            }
            ("select", [index, choices @ ..]) => {
                let index = self.evaluate(index, outer, depth)?.round() as usize;
                return match index.checked_sub(1) {
                    None => Ok(choices.len() as f64),
                    Some(i) => choices.get(i).map_or(Ok(0.0), |c| self.evaluate(c, outer, depth)),
                };
            }
            _ => {}
        }
        let values = given.iter().map(|argument| self.evaluate(argument, outer, depth));
        let values = values.collect::<Result<Vec<_>>>()?;
        if let Some(body) = self.definition(name, values.len())? {
            return self.evaluate(&body, &values, depth);
        }
        let input = || self.inputs.iter().find(|input| input.0 == name).map(|input| input.1);
        let known = self.real(name, &values).or_else(input);
        let known = known.or_else(|| built_in(name, &values).map(or_zero));
        let known = known.or_else(|| guessed_noise(name, &values).filter(|_| self.guesses_noise));
        known.ok_or_else(|| format!("`{name}` is not defined"))
    }
}

/// Radiance goes on with 0 after a division by zero or an argument out of range.
fn or_zero(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}

/// A hash of the arguments, with about the mean and the spread of the function of that name.
fn guessed_noise(name: &str, arguments: &[f64]) -> Option<f64> {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytemuck::cast_slice(arguments));
    let [a, b] = [0, 32].map(|shift| f64::from((hasher.finish() >> shift) as u32) / 32_f64.exp2());
    match name {
        "rand" => Some(a),
        "turbulence" => Some(0.3 * (a + b)),
        _ if name.trim_start_matches('f').starts_with("noise3") => Some(a - b),
        _ => None,
    }
}

/// `library.cal` defines the other functions from these.
fn built_in(name: &str, arguments: &[f64]) -> Option<f64> {
    Some(match (name, arguments) {
        ("PI", []) => PI,
        ("sqrt", &[x]) => x.sqrt(),
        ("sin", &[x]) => x.sin(),
        ("cos", &[x]) => x.cos(),
        ("asin", &[x]) => x.clamp(-1.0, 1.0).asin(),
        ("acos", &[x]) => x.clamp(-1.0, 1.0).acos(),
        ("atan2", &[y, x]) => y.atan2(x),
        ("exp", &[x]) => x.exp(),
        ("log", &[x]) => x.ln(),
        ("floor", &[x]) => x.floor(),
        ("abs", &[x]) => x.abs(),
        ("luminance", &[r, g, b]) => LUMINANCE.dot(DVec3::new(r, g, b)),
        ("min", [_, ..]) => arguments.iter().copied().fold(f64::INFINITY, f64::min),
        ("max", [_, ..]) => arguments.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        _ => return None,
    })
}

/// Parses a formula of these parameters.
pub fn formula(text: &str, parameters: &[&str]) -> Result<Formula> {
    let mut parser = Parser { rest: text, parameters: parameters.to_vec() };
    let formula = parser.sum(0)?;
    parser.peek().map_or(Ok(formula), |_| Err(parser.expected("an operator")))
}

struct Parser<'a> {
    rest: &'a str,
    parameters: Vec<&'a str>,
}

impl<'a> Parser<'a> {
    /// The next byte after any spaces and comments. Comments stand in braces, and nest.
    fn peek(&mut self) -> Option<u8> {
        let mut depth = 0_usize;
        self.rest = self.rest.trim_start_matches(|c: char| {
            let skipped = depth > 0 || c == '{' || c.is_whitespace();
            depth = (depth + usize::from(c == '{')).saturating_sub(usize::from(c == '}'));
            skipped
        });
        self.rest.bytes().next()
    }

    fn eat(&mut self, mark: u8) -> bool {
        let found = self.peek() == Some(mark);
        self.rest = &self.rest[usize::from(found)..];
        found
    }

    fn expect(&mut self, mark: u8) -> Result<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{}`", mark as char))) }
    }

    fn expected(&self, what: &str) -> String {
        match self.rest.chars().take(20).collect::<String>() {
            found if found.is_empty() => format!("expected {what}, found the end of the formula"),
            found => format!("expected {what} in a formula, found `{found}`"),
        }
    }

    fn take(&mut self, mut belongs: impl FnMut(char) -> bool) -> &'a str {
        let end = self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }

    fn name(&mut self) -> Result<&'a str> {
        if !self.peek().is_some_and(|byte| byte.is_ascii_alphabetic() || byte == b'`') {
            return Err(self.expected("a name or a number"));
        }
        Ok(self.take(|c| c.is_ascii_alphanumeric() || "_.`".contains(c)).trim_matches('`'))
    }

    fn chain(
        &mut self,
        operators: &[u8],
        mut operand: impl FnMut(&mut Self) -> Result<Formula>,
    ) -> Result<Formula> {
        let mut terms = vec![(b'+', operand(self)?)];
        while let Some(&operator) = operators.iter().find(|&&operator| self.eat(operator)) {
            terms.push((operator, operand(self)?));
        }
        Ok(if terms.len() == 1 { terms.remove(0).1 } else { Formula::Chain(terms) })
    }

    fn sum(&mut self, depth: u32) -> Result<Formula> {
        self.chain(b"+-", |parser| parser.chain(b"*/", |parser| parser.power(depth + 1)))
    }

    /// A sign binds more tightly than `^`, which groups from the right.
    fn power(&mut self, depth: u32) -> Result<Formula> {
        DEPTH.check(depth).map_err(|limit| limit.to_string())?;
        let negative = !self.eat(b'+') && self.eat(b'-');
        let mut base = self.atom(depth)?;
        if negative {
            base = Formula::Chain(vec![(b'-', base)]);
        }
        if self.eat(b'^') {
            base = Formula::Chain(vec![(b'+', base), (b'^', self.power(depth + 1)?)]);
        }
        Ok(base)
    }

    fn atom(&mut self, depth: u32) -> Result<Formula> {
        if self.eat(b'(') {
            let inner = self.sum(depth)?;
            return self.expect(b')').map(|()| inner);
        }
        if self.peek().is_some_and(|byte| byte.is_ascii_digit() || byte == b'.') {
            let mut last = ' ';
            let digits = self.take(|c| {
                let signs_exponent = "eE".contains(std::mem::replace(&mut last, c));
                c.is_ascii_digit() || ".eE".contains(c) || (signs_exponent && "+-".contains(c))
            });
            let number = digits.parse().map_err(|_| format!("`{digits}` is not a number"));
            return number.map(Formula::Number);
        }
        let (name, mut arguments) = (self.name()?, Vec::new());
        if self.eat(b'(') {
            while arguments.is_empty() || self.eat(b',') {
                arguments.push(self.sum(depth)?);
            }
            self.expect(b')')?;
        } else if let Some(index) = self.parameters.iter().position(|known| *known == name) {
            return Ok(Formula::Parameter(index));
        }
        Ok(Formula::Call(name.to_owned(), arguments))
    }
}
