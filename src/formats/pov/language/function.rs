//! User functions, which are compiled to trees and run later, as for an isosurface.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use glam::{DAffine3, DVec3};

use super::builtins::{binary, constant, is_builtin, selected, unary};
use super::expression::{Operator, operator};
use super::internal::{NOISE, internal};
use super::lexer::{AT_LEAST, AT_MOST, Symbol, UNEQUAL};
use super::spline::Spline;
use super::stream::{Seen, Work};
use super::value::{Numbers, Value};
use crate::formats::pov::looks::{Callable, Draft, Role};
use crate::formats::pov::reader::Reader;
use crate::limits;
use crate::source::Result;

pub struct Function {
    /// How many values it takes, and how many it gives.
    pub(super) arity: usize,
    len: usize,
    /// About how many of the scene's steps one call is worth, times [`Self::SPEED`].
    pub cost: u64,
    pub depth: u32,
    /// Functions that are written alike have the same.
    pub signature: u64,
    pub(super) body: Body,
}

type Native = Box<dyn Fn(&[f64]) -> [f64; 5]>;

pub(super) enum Body {
    Term(Term),
    Native(Native, Source),
}

/// What a native function was made from.
pub(super) enum Source {
    Pigment(Rc<Draft>),
    Pattern(Rc<Draft>),
    Transform(DAffine3),
    Spline(Rc<Spline>),
    Internal(u32),
}

/// An operator or a built-in function, with its name.
type Named<F> = (Rc<str>, F);

pub(super) enum Term {
    Constant(f64),
    /// A parameter, or the counter of a sum.
    Variable(usize),
    Unary(Named<fn(f64) -> f64>, Box<Term>),
    /// Operators applied from the left.
    Chain(Box<Term>, Vec<(Named<Operator>, Term)>),
    Select(Vec<Term>),
    /// With a weight for each part of the result.
    Call(Rc<Function>, Vec<Term>, [f64; 5]),
    Series(Box<Series>),
}

/// `sum` or `prod`.
pub(super) struct Series {
    pub is_product: bool,
    pub counter: usize,
    /// The first and last counts, and the term.
    pub terms: [Term; 3],
    cost: u64,
    work: Work,
}

impl Term {
    /// Most terms are leaves, which need no call.
    #[inline]
    fn quick_value(&self, stack: &mut Vec<f64>, base: usize) -> f64 {
        match self {
            Self::Constant(number) => *number,
            Self::Variable(index) => stack[base + index],
            _ => self.value(stack, base),
        }
    }

    fn sign(&self, hasher: &mut DefaultHasher) {
        std::mem::discriminant(self).hash(hasher);
        let below: Vec<&Self> = match self {
            Self::Constant(number) => return number.to_bits().hash(hasher),
            Self::Variable(index) => return index.hash(hasher),
            Self::Unary((name, _), operand) => {
                name.hash(hasher);
                vec![operand]
            }
            Self::Chain(first, rest) => {
                rest.iter().for_each(|((name, _), _)| name.hash(hasher));
                [&**first].into_iter().chain(rest.iter().map(|own| &own.1)).collect()
            }
            Self::Select(terms) => terms.iter().collect(),
            Self::Call(function, terms, weights) => {
                (function.signature, weights.map(f64::to_bits)).hash(hasher);
                terms.iter().collect()
            }
            Self::Series(series) => {
                (series.is_product, series.counter).hash(hasher);
                series.terms.iter().collect()
            }
        };
        below.len().hash(hasher);
        below.iter().for_each(|term| term.sign(hasher));
    }

    /// A constant, if all its operands are.
    fn folded(self) -> Self {
        let is_known = |term: &Self| matches!(term, Self::Constant(_));
        let is_constant = match &self {
            Self::Unary(_, operand) => is_known(operand),
            Self::Chain(first, rest) => is_known(first) && rest.iter().all(|own| is_known(&own.1)),
            _ => false,
        };
        if is_constant { Self::Constant(self.value(&mut Vec::new(), 0)) } else { self }
    }

    /// The variables start at `base` of `stack`.
    fn value(&self, stack: &mut Vec<f64>, base: usize) -> f64 {
        match self {
            Self::Constant(number) => *number,
            Self::Variable(index) => stack[base + index],
            Self::Unary((_, apply), operand) => apply(operand.quick_value(stack, base)),
            Self::Chain(first, rest) => {
                let mut value = first.quick_value(stack, base);
                for ((_, apply), term) in rest {
                    value = apply(value, term.quick_value(stack, base));
                }
                value
            }
            Self::Select(terms) => {
                let test = terms[0].value(stack, base);
                terms[1 + selected(test, terms.len() - 1)].value(stack, base)
            }
            Self::Call(function, arguments, weights) => {
                let start = stack.len();
                for argument in arguments {
                    let value = argument.quick_value(stack, base);
                    stack.push(value);
                }
                let parts = function.run(stack, start);
                stack.truncate(start);
                match function.len {
                    1 => parts[0],
                    _ => parts.iter().zip(weights).map(|(a, b)| a * b).sum(),
                }
            }
            Self::Series(series) => {
                let [first, last, term] = &series.terms;
                let (mut count, last) = (first.value(stack, base), last.value(stack, base));
                let mut total = f64::from(series.is_product);
                while count <= last && series.work.spend(series.cost).is_ok() {
                    stack[base + series.counter] = count;
                    let value = term.value(stack, base);
                    total = if series.is_product { total * value } else { total + value };
                    count += 1.0;
                }
                total
            }
        }
    }
}

impl Function {
    /// A term takes this much less time than a token.
    pub const SPEED: u64 = 8;
    /// Room for the counters of nested sums, after the parameters.
    const COUNTERS: usize = 4;

    fn native(arity: usize, len: usize, cost: u64, run: Native, source: Source) -> Self {
        // The closure keeps its address taken, as it always holds something.
        let signature = match source {
            Source::Internal(number) => number.into(),
            _ => std::ptr::from_ref(&*run).addr() as u64,
        };
        Self { arity, len, cost, depth: 1, signature, body: Body::Native(run, source) }
    }

    /// The arguments are all of `stack` from `base` on.
    fn run(&self, stack: &mut Vec<f64>, base: usize) -> [f64; 5] {
        match &self.body {
            Body::Native(run, _) => run(&stack[base..]),
            Body::Term(term) => {
                stack.resize(base + self.arity + Self::COUNTERS, 0.0);
                [term.value(stack, base), 0.0, 0.0, 0.0, 0.0]
            }
        }
    }

    /// Its first part at a point.
    pub fn at(&self, point: DVec3) -> f64 {
        self.color(point)[0]
    }

    /// Its first three parts at a point. A float fills them all.
    pub fn color(&self, point: DVec3) -> [f64; 3] {
        let mut stack = Vec::with_capacity(48);
        stack.extend(point.to_array());
        stack.resize(self.arity.min(limits::POV_PARAMETERS.most as usize), 0.0);
        let [r, g, b, ..] = self.run(&mut stack, 0);
        if self.len == 1 { [r; 3] } else { [r, g, b] }
    }
}

/// The function that is being compiled.
#[derive(Default)]
struct Compiler {
    /// The parameters, then the counters that are in scope.
    variables: Vec<Rc<str>>,
    arity: usize,
    cost: u64,
    depth: u32,
    level: u32,
}

/// `u` and `v` are other names for `x` and `y`.
fn canonical(name: &str) -> &str {
    match name {
        "u" => "x",
        "v" => "y",
        name => name,
    }
}

impl Reader<'_> {
    /// What follows `function`.
    pub fn function(&mut self) -> Result<Rc<Function>> {
        let names: Vec<Symbol> = match self.eat(b'(')? {
            true => self.parameters()?,
            false => ["x", "y", "z"].map(|name| self.machine.symbols.intern(name)).into(),
        };
        self.within(limits::POV_PARAMETERS.check(names.len()))?;
        let variables = names.iter().map(|&name| self.machine.symbols.names[name as usize].clone());
        let (variables, arity) = (variables.collect(), names.len());
        self.braced(|reader| {
            let function = match reader.special_function()? {
                Some(function) => function,
                None => {
                    let mut compiler = Compiler { variables, arity, ..Compiler::default() };
                    let (term, mut hasher) =
                        (reader.terms(&mut compiler, 0)?, DefaultHasher::new());
                    term.sign(&mut hasher);
                    let (signature, body) = (hasher.finish(), Body::Term(term));
                    let Compiler { cost, depth, .. } = compiler;
                    Function { arity, len: 1, cost, depth: depth + 1, signature, body }
                }
            };
            reader.within(limits::NESTING.check(function.depth))?;
            reader.expect(b'}').map(|()| Rc::new(function))
        })
    }

    fn special_function(&mut self) -> Result<Option<Function>> {
        let kinds = ["pigment", "pattern", "transform", "spline", "internal"];
        let Some(kind) = self.one_of(&kinds)? else { return Ok(None) };
        Ok(Some(match kind {
            "transform" => {
                let transform = self.transform()?;
                let moved = move |p: &[f64]| transform.transform_point3(DVec3::from_slice(p));
                Function::native(
                    3,
                    3,
                    8,
                    Box::new(move |p| Numbers::from(moved(p)).parts),
                    Source::Transform(transform),
                )
            }
            "spline" => {
                let spline = Rc::new(self.spline()?);
                let source = Source::Spline(spline.clone());
                Function::native(
                    1,
                    spline.len(),
                    40,
                    Box::new(move |t| spline.at(t[0]).parts),
                    source,
                )
            }
            "internal" => {
                self.expect(b'(')?;
                let number = self.float()? as u32;
                self.expect(b')')?;
                let Some((count, cost, run)) = internal(number, self.noise_generator()) else {
                    return Err(self.error(format!("there is no internal function {number}")));
                };
                let source = match number {
                    NOISE => Source::Pattern(Rc::new(Draft::noise(self.noise_generator()))),
                    _ => Source::Internal(number),
                };
                let run = move |p: &[f64]| [run(DVec3::from_slice(p), &p[3..]); 5];
                Function::native(3 + count, 1, cost, Box::new(run), source)
            }
            _ => {
                let draft = self.braced(|reader| reader.pattern_body(Role::Pigment, None, b'}'))?;
                let (cost, depth, own) =
                    (draft.cost, draft.depth + 1, Callable::new(&draft, kind == "pigment"));
                let (len, source) = match kind {
                    "pattern" => (1, Source::Pattern(draft)),
                    _ => (5, Source::Pigment(draft)),
                };
                let run = Box::new(move |p: &[f64]| own.at(DVec3::from_slice(p)));
                Function { depth, ..Function::native(3, len, cost, run, source) }
            }
        }))
    }

    /// A call in an ordinary expression.
    pub(super) fn apply(&mut self, function: &Function) -> Result<Numbers> {
        self.expect(b'(')?;
        let mut stack = self.arguments()?;
        self.expect(b')')?;
        self.check_arity(function, stack.len())?;
        self.spend(function.cost / Function::SPEED)?;
        let parts = function.run(&mut stack, 0);
        self.spend(0).map(|()| Numbers::of(&parts[..function.len]))
    }

    fn check_arity(&self, function: &Function, given: usize) -> Result<()> {
        match function.arity {
            wanted if wanted == given => Ok(()),
            wanted => Err(self.error(format!("this function takes {wanted} values, not {given}"))),
        }
    }

    /// The operators that bind more tightly than `above`. Here `&` binds more tightly than `|`.
    fn terms(&mut self, compiler: &mut Compiler, above: u8) -> Result<Term> {
        let (first, mut rest) = (self.term(compiler)?, Vec::new());
        while let &Seen::Mark(mark) = self.peek()?
            && let Some((apply, binding)) = operator(mark)
            && let binding = 2 * binding + u8::from(mark == b'&')
            && binding > above
        {
            self.take()?;
            let name = match mark {
                AT_MOST => "<=".into(),
                AT_LEAST => ">=".into(),
                UNEQUAL => "!=".into(),
                _ => char::from(mark).to_string().into(),
            };
            rest.push(((name, apply), self.terms(compiler, binding)?));
        }
        Ok(if rest.is_empty() { first } else { Term::Chain(Box::new(first), rest).folded() })
    }

    fn term(&mut self, compiler: &mut Compiler) -> Result<Term> {
        compiler.cost = compiler.cost.saturating_add(1);
        compiler.level += 1;
        compiler.depth = compiler.depth.max(compiler.level);
        let term = self.nested(|reader| reader.operand(compiler));
        compiler.level -= 1;
        term.map(Term::folded)
    }

    fn operand(&mut self, compiler: &mut Compiler) -> Result<Term> {
        self.peek()?;
        if let Some(name) = self.peeked_name()
            && let Some(index) =
                compiler.variables.iter().rposition(|own| canonical(own) == canonical(&name))
        {
            return self.take().map(|_| Term::Variable(index));
        }
        let token = self.take()?;
        Ok(match &token.seen {
            Seen::Number(number) => Term::Constant(*number),
            Seen::Value(Value::Numbers(numbers)) if numbers.len == 1 => {
                Term::Constant(numbers.parts[0])
            }
            Seen::Value(Value::Numbers(numbers)) => {
                self.expect(b'.')?;
                let parts = numbers.parts.into_iter().zip(self.component()?);
                Term::Constant(parts.map(|(a, b)| a * b).sum())
            }
            Seen::Mark(b'+') => self.term(compiler)?,
            Seen::Mark(b'-') => Term::Unary(("-".into(), |a| -a), Box::new(self.term(compiler)?)),
            Seen::Mark(b'!') => {
                Term::Unary(("!".into(), |a| f64::from(a == 0.0)), Box::new(self.term(compiler)?))
            }
            Seen::Mark(b'(') => {
                let inner = self.terms(compiler, 0)?;
                self.expect(b')').map(|()| inner)?
            }
            Seen::Value(Value::Function(function)) => {
                let arguments = self.operands(compiler)?;
                self.check_arity(function, arguments.len())?;
                compiler.cost = compiler.cost.saturating_add(function.cost);
                compiler.depth = compiler.depth.max(compiler.level + function.depth);
                let weights = match function.len {
                    1 => [0.0; 5],
                    _ => self.expect(b'.').and_then(|()| self.component())?,
                };
                Term::Call(function.clone(), arguments, weights)
            }
            Seen::Word(word) if matches!(&**word, "sum" | "prod") => {
                self.series(compiler, &**word == "prod")?
            }
            Seen::Word(word) if is_builtin(word) => self.builtin_term(compiler, word)?,
            _ => return Err(self.unexpected(&token, "a term of a function")),
        })
    }

    fn builtin_term(&mut self, compiler: &mut Compiler, word: &str) -> Result<Term> {
        if unary(word).is_none() && binary(word).is_none() && word != "select" {
            return match constant(word) {
                Some(Numbers { len: 2.., .. }) => {
                    Err(self.error(format!("`{word}` is no parameter of this function")))
                }
                _ => Ok(Term::Constant(self.builtin(word)?.parts[0])),
            };
        }
        let mut operands = self.operands(compiler)?;
        compiler.cost = compiler.cost.saturating_add(3);
        match (unary(word), binary(word), operands.len()) {
            (Some(apply), _, 1) => {
                Ok(Term::Unary((word.into(), apply), Box::new(operands.remove(0))))
            }
            (_, Some(apply), 2..) => {
                let first = Box::new(operands.remove(0));
                Ok(Term::Chain(
                    first,
                    operands.into_iter().map(|term| ((word.into(), apply), term)).collect(),
                ))
            }
            (None, None, 3 | 4) => Ok(Term::Select(operands)),
            (.., count) => Err(self.error(format!("`{word}` does not take {count} values"))),
        }
    }

    fn operands(&mut self, compiler: &mut Compiler) -> Result<Vec<Term>> {
        self.expect(b'(')?;
        let mut all = vec![self.terms(compiler, 0)?];
        while self.eat(b',')? {
            all.push(self.terms(compiler, 0)?);
        }
        self.expect(b')').map(|()| all)
    }

    fn series(&mut self, compiler: &mut Compiler, is_product: bool) -> Result<Term> {
        let counter = compiler.variables.len();
        if counter == compiler.arity + Function::COUNTERS {
            return Err(self.error("sums and products nest only four deep"));
        }
        self.expect(b'(')?;
        let name = self.name()?;
        let next = |reader: &mut Self, compiler: &mut Compiler| {
            reader.expect(b',').and_then(|()| reader.terms(compiler, 0))
        };
        let (first, last) = (next(self, compiler)?, next(self, compiler)?);
        compiler.variables.push(self.machine.symbols.names[name as usize].clone());
        let before = compiler.cost;
        let terms = [first, last, next(self, compiler)?];
        compiler.variables.pop();
        self.expect(b')')?;
        let cost = (compiler.cost - before).div_ceil(Function::SPEED).max(1);
        let cost = if compiler.cost == u64::MAX { u64::MAX } else { cost };
        let work = self.machine.work.clone();
        Ok(Term::Series(Box::new(Series { is_product, counter, terms, cost, work })))
    }
}
