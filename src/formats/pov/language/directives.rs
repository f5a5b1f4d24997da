//! What starts with `#`, and the values that can be declared.

use std::rc::Rc;

use super::function::Function;
use super::lexer::{Directive, Kind, Links, NONE, Symbol};
use super::stream::{Loop, Seen};
use super::value::{Array, Macro, Numbers, Value};
use crate::formats::pov::reader::Reader;
use crate::limits;
use crate::source::Result;

/// Numbers that differ by less are equal, and a smaller one is false.
pub const EPSILON: f64 = 1e-10;

impl Reader<'_> {
    /// The directive itself has been passed.
    pub(super) fn obey(&mut self, directive: Directive, links: Links) -> Result<()> {
        use Directive::*;
        let here = self.machine.frame().next - 1;
        match directive {
            Declare => self.declare(None)?,
            Local => self.declare(Some(self.machine.frames.len() - 1))?,
            Undef => {
                let symbol = self.name()?;
                self.machine.bindings.get_mut(symbol as usize).and_then(Vec::pop);
            }
            Include => self.include()?,
            Version => {
                self.machine.barrier = self.machine.frames.len();
                let is_own = self.machine.at.script == 0;
                self.machine.version = self.float()?;
                if is_own {
                    self.settings.version = self.machine.version;
                    self.settings.adapt_default();
                }
                self.semicolon()?;
            }
            Default => self.defaults()?,
            Macro => self.define_macro(links.block)?,
            If | Ifdef | Ifndef => {
                let holds = match directive {
                    If => self.condition()?,
                    _ => self.is_defined()? == (directive == Ifdef),
                };
                if !holds {
                    self.choose_branch(links.next, 0.0)?;
                }
            }
            Switch => {
                let value = self.parenthesised()?.parts[0];
                self.choose_branch(links.next, value)?;
            }
            // The clause before has no `#break`, and runs on into this one.
            Case | Range => _ = self.bounds_of_clause(directive)?,
            Else | Elseif => self.leave_block(links.block),
            Break if links.block == NONE => {
                return Err(self.error("this `#break` is in no loop, switch or macro"));
            }
            Break => self.leave_block(links.block),
            While => {
                if !self.condition()? {
                    self.leave_block(here);
                }
            }
            For => self.start_loop(here)?,
            End => self.end(links.block),
            Message => _ = self.string()?,
            Warning => {
                let (at, text) = (self.machine.at, self.string()?);
                self.warn_at(at, format!("the scene says: {}", text.trim()));
            }
            Error => {
                let (at, text) = (self.machine.at, self.string()?);
                return Err(self.error_at(at, format!("the scene stops itself: {}", text.trim())));
            }
            Fopen => self.open_data()?,
            Fclose => self.close_data()?,
            Read => self.read_data()?,
            Write => self.write_data()?,
        }
        Ok(())
    }

    /// The next word as it is written, whatever it stands for.
    pub(super) fn name(&mut self) -> Result<Symbol> {
        if let Some(symbol) = self.machine.peeked.as_ref().and_then(|token| token.symbol) {
            return self.take().map(|_| symbol);
        }
        match self.machine.raw().filter(|_| self.machine.peeked.is_none()) {
            Some(Kind::Word(symbol)) => {
                self.machine.frame().next += 1;
                Ok(symbol)
            }
            _ => self.expected("an identifier"),
        }
    }

    /// Passes this mark if it is written next. Nothing else is looked at.
    pub(super) fn skip_mark(&mut self, mark: u8) -> bool {
        let found = self.next_is(mark);
        self.machine.frame().next += u32::from(found);
        found
    }

    /// Names up to `)`.
    pub(super) fn parameters(&mut self) -> Result<Vec<Symbol>> {
        let mut names = Vec::new();
        while !self.skip_mark(b')') {
            names.push(self.name()?);
            self.skip_mark(b',');
            self.spend(1)?;
        }
        Ok(names)
    }

    fn semicolon(&mut self) -> Result<()> {
        if matches!(self.glance(true)?, Seen::Mark(b';')) {
            self.take()?;
        }
        Ok(())
    }

    fn declare(&mut self, scope: Option<usize>) -> Result<()> {
        let mut symbol = self.name()?;
        if &*self.machine.symbols.names[symbol as usize] == "deprecated" {
            while matches!(self.peek()?, Seen::Value(Value::Text(_))) || self.eat_word("once")? {
                self.identifier(|value| matches!(value, Value::Text(_)).then_some(()))?;
            }
            symbol = self.name()?;
        }
        let mut path = Vec::new();
        let slot = self.machine.slot(symbol).cloned();
        let mut part = slot.as_ref().map(|slot| slot.borrow().clone());
        while self.next_is(b'[') {
            let Some(Value::Array(array)) = part else {
                return Err(self.error("only an array takes a subscript"));
            };
            let index = self.subscripts(&array)?;
            path.push(index);
            part = array.items[index].clone();
        }
        // It would make the array look shared, and so be copied.
        drop(part);
        self.expect(b'=')?;
        self.machine.barrier = self.machine.frames.len();
        let value = self.value()?;
        self.semicolon()?;
        match slot.filter(|_| !path.is_empty()) {
            Some(slot) => {
                let depth = depth_of(&value) + path.len() as u32;
                self.within(limits::NESTING.check(depth))?;
                let copied = store(&mut slot.borrow_mut(), &path, value, depth);
                self.allocate(copied * size_of::<Value>())
            }
            None => {
                self.machine.assign(symbol, scope, value);
                Ok(())
            }
        }
    }

    /// Anything that can be declared or passed to a macro.
    pub fn value(&mut self) -> Result<Value> {
        if self.starts_color_keyword()? {
            return self.color().map(Value::Numbers);
        }
        if self.starts_string()? {
            return self.string().map(Value::Text);
        }
        let is_called = matches!(self.peek()?, Seen::Value(Value::Function(_) | Value::Spline(_)))
            && self.machine.raw() == Some(Kind::Mark(b'('));
        let whole = |value: &Value| {
            Some(value.clone()).filter(|_| !is_called && !matches!(value, Value::Numbers(_)))
        };
        if let Some(value) = self.identifier(whole)? {
            return match value {
                Value::Pattern(role, draft) => self.further_layers(role, draft),
                value => Ok(value),
            };
        }
        if self.starts_number()? {
            let numbers = self.expression()?;
            return Ok(Value::Numbers(match numbers.len {
                5 => self.color_components(numbers)?,
                _ => numbers,
            }));
        }
        let token = self.take()?;
        let value = match &token.seen {
            Seen::Word(word) => match &**word {
                "array" => Some(self.array()?),
                "function" => Some(Value::Function(self.stored_function()?)),
                "spline" => Some(Value::Spline(Rc::new(self.spline()?))),
                "transform" => Some(Value::Transform(Rc::new(self.transform()?))),
                word => self.declarable(word)?,
            },
            _ => None,
        };
        value.ok_or_else(|| self.unexpected(&token, "a value"))
    }

    /// What follows `function`, counted towards the limit on memory.
    pub fn stored_function(&mut self) -> Result<Rc<Function>> {
        const TERM_BYTES: usize = 176;
        let before = self.machine.work.left();
        let function = self.function()?;
        // Each term is at least one token, and costs at least one unit.
        let terms = before.saturating_sub(self.machine.work.left()).max(16).min(function.cost);
        self.allocate(terms as usize * TERM_BYTES).map(|()| function)
    }

    fn array(&mut self) -> Result<Value> {
        let mut array = Array { sizes: Vec::new(), items: Vec::new(), depth: 1 };
        let mut count = 1_usize;
        while array.sizes.is_empty() || matches!(self.glance(true)?, Seen::Mark(b'[')) {
            self.expect(b'[')?;
            let size = (self.nested(Self::float)? + 1e-8) as usize;
            self.expect(b']')?;
            if size == 0 || array.sizes.len() == 5 {
                return Err(self.error("an array has one to five dimensions, each of 1 or more"));
            }
            count = count.saturating_mul(size);
            array.sizes.push(size);
        }
        self.within(limits::POV_ELEMENTS.check(count))?;
        self.allocate(count * size_of::<Value>())?;
        if matches!(self.glance(false)?, Seen::Mark(b'{')) {
            self.initialiser(&array.sizes, &mut array.items)?;
        }
        array.items.resize(count, None);
        array.depth += array.items.iter().flatten().map(depth_of).max().unwrap_or(0);
        self.within(limits::NESTING.check(array.depth))?;
        Ok(Value::Array(Rc::new(array)))
    }

    fn initialiser(&mut self, sizes: &[usize], items: &mut Vec<Option<Value>>) -> Result<()> {
        self.braced(|reader| {
            for _ in 0..sizes[0] {
                match sizes {
                    [_] => items.push(Some(reader.value()?)),
                    _ => reader.initialiser(&sizes[1..], items)?,
                }
                reader.comma()?;
            }
            reader.expect(b'}')
        })
    }

    fn define_macro(&mut self, end: u32) -> Result<()> {
        let name = self.name()?;
        if !self.skip_mark(b'(') {
            return self.expected("`(`");
        }
        let parameters = self.parameters()?;
        let frame = self.machine.frame();
        let defined = Macro { name, parameters, script: frame.number, start: frame.next };
        frame.next = end + 1;
        self.machine.assign(name, Some(0), Value::Macro(Rc::new(defined)));
        Ok(())
    }

    /// Reads a directive's own arguments, which must not end in another frame.
    fn header<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let script = self.machine.frame().number;
        let before = (self.machine.frames.len(), script);
        let value = read(self)?;
        if (self.machine.frames.len(), self.machine.frame().number) != before {
            return Err(self.error("a directive's `)` must stand in the same macro as its `(`"));
        }
        Ok(value)
    }

    fn parenthesised(&mut self) -> Result<Numbers> {
        self.header(|reader| {
            reader.expect(b'(')?;
            let value = reader.conditional()?;
            reader.expect(b')').map(|()| value)
        })
    }

    fn condition(&mut self) -> Result<bool> {
        Ok(self.parenthesised()?.parts[0].abs() > EPSILON)
    }

    /// `(IDENTIFIER)`, perhaps with subscripts.
    pub(super) fn is_defined(&mut self) -> Result<bool> {
        self.header(|reader| {
            reader.expect(b'(')?;
            let symbol = reader.name()?;
            let value = reader.machine.slot(symbol).map(|slot| slot.borrow().clone());
            let defined = match value {
                Some(value) => reader.element(value)?.is_some(),
                None => super::builtins::is_builtin(&reader.machine.symbols.names[symbol as usize]),
            };
            while reader.eat(b'[')? {
                reader.float()?;
                reader.expect(b']')?;
            }
            reader.expect(b')').map(|()| defined)
        })
    }

    /// Goes into the first branch from `next` on that holds. `value` is a switch's.
    fn choose_branch(&mut self, mut next: u32, value: f64) -> Result<()> {
        while let Some((directive, links)) = self.machine.frame().script.directive(next) {
            self.machine.frame().next = next + 1;
            let holds = match directive {
                Directive::Elseif => self.condition()?,
                Directive::Case | Directive::Range => {
                    let [low, high] = self.bounds_of_clause(directive)?;
                    (low..=high).contains(&value)
                }
                _ => true,
            };
            next = if holds { NONE } else { links.next };
        }
        Ok(())
    }

    fn bounds_of_clause(&mut self, directive: Directive) -> Result<[f64; 2]> {
        if directive == Directive::Case {
            return self.parenthesised().map(|n| [n.parts[0] - EPSILON, n.parts[0] + EPSILON]);
        }
        self.header(|reader| {
            reader.expect(b'(')?;
            let range = reader.floats()?;
            reader.expect(b')').map(|()| range)
        })
    }

    /// Goes past the `#end` of the block that starts at `opener`.
    fn leave_block(&mut self, opener: u32) {
        let frame = self.machine.frame();
        match frame.script.directive(opener) {
            Some((Directive::Macro, _)) => self.machine.leave(),
            Some((_, links)) => {
                frame.next = links.block + 1;
                frame.loops.pop_if(|running| running.opener == opener);
            }
            None => {}
        }
    }

    fn start_loop(&mut self, opener: u32) -> Result<()> {
        let (symbol, [first, last], step) = self.header(|reader| {
            reader.expect(b'(')?;
            let symbol = reader.name()?;
            reader.comma()?;
            let (range, step) = (reader.floats()?, reader.float_or(1.0)?);
            reader.expect(b')').map(|()| (symbol, range, step))
        })?;
        if step.abs() < EPSILON {
            return Err(self.error("the step of a `#for` must not be 0"));
        }
        let scope = Some(self.machine.frames.len() - 1);
        let counter = self.machine.assign(symbol, scope, Value::Numbers(first.into()));
        let frame = self.machine.frame();
        frame.loops.push(Loop { opener, body: frame.next, counter, last, step });
        if (first - last) * step.signum() > EPSILON {
            self.leave_block(opener);
        }
        Ok(())
    }

    fn end(&mut self, opener: u32) {
        let frame = self.machine.frame();
        match frame.script.directive(opener) {
            Some((Directive::Macro, _)) => self.machine.leave(),
            Some((Directive::While, _)) => frame.next = opener,
            Some((Directive::For, _)) => {
                let Some(running) = frame.loops.pop() else { return };
                let goes_on = match &mut *running.counter.borrow_mut() {
                    Value::Numbers(Numbers { parts: [count, ..], .. }) => {
                        *count += running.step;
                        (*count - running.last) * running.step.signum() <= EPSILON
                    }
                    _ => false,
                };
                if goes_on {
                    frame.next = running.body;
                    frame.loops.push(running);
                }
            }
            _ => {}
        }
    }
}

fn depth_of(value: &Value) -> u32 {
    match value {
        Value::Array(array) => array.depth,
        _ => 0,
    }
}

/// Puts `value` at `path` in nested arrays. Returns how many elements had to be copied.
fn store(target: &mut Value, path: &[usize], value: Value, depth: u32) -> usize {
    let Value::Array(array) = target else { return 0 };
    let copied = if Rc::strong_count(array) > 1 { array.items.len() } else { 0 };
    let array = Rc::make_mut(array);
    array.depth = array.depth.max(depth);
    match (array.items.get_mut(path[0]), &path[1..]) {
        (Some(item), []) => *item = Some(value),
        (Some(Some(inner)), rest) => return copied + store(inner, rest, value, depth - 1),
        _ => {}
    }
    copied
}
