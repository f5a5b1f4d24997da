//! Expressions of floats, vectors and colours.

use glam::DVec3;

use super::builtins::is_builtin;
use super::directives::EPSILON;
use super::lexer::{AT_LEAST, AT_MOST, UNEQUAL};
use super::stream::Seen;
use super::value::{Numbers, Value};
use crate::formats::pov::reader::Reader;
use crate::scene::color::srgb_to_linear;
use crate::source::Result;

const COLOR_VECTORS: [&str; 8] =
    ["rgb", "rgbf", "rgbt", "rgbft", "srgb", "srgbf", "srgbt", "srgbft"];
/// The weights of red, green and blue in `.gray`, as POV-Ray prints them for `<1, 0, 0>.gray` and so on.
pub const GRAY: DVec3 = DVec3::new(0.297, 0.589, 0.114);

pub type Operator = fn(f64, f64) -> f64;

/// An operator's function, and how tightly it binds.
pub fn operator(mark: u8) -> Option<(Operator, u8)> {
    let found: (Operator, u8) = match mark {
        b'*' => (|a, b| a * b, 4),
        b'/' => (|a, b| a / b, 4),
        b'+' => (|a, b| a + b, 3),
        b'-' => (|a, b| a - b, 3),
        b'<' => (|a, b| f64::from(a < b), 2),
        b'>' => (|a, b| f64::from(a > b), 2),
        b'=' => (|a, b| f64::from((a - b).abs() <= EPSILON), 2),
        AT_MOST => (|a, b| f64::from(a <= b + EPSILON), 2),
        AT_LEAST => (|a, b| f64::from(a >= b - EPSILON), 2),
        UNEQUAL => (|a, b| f64::from((a - b).abs() > EPSILON), 2),
        b'&' => (|a, b| f64::from(a.abs() > EPSILON && b.abs() > EPSILON), 1),
        b'|' => (|a, b| f64::from(a.abs() > EPSILON || b.abs() > EPSILON), 1),
        _ => return None,
    };
    Some(found)
}

fn color_component(word: &str) -> Option<usize> {
    ["red", "green", "blue", "filter", "transmit"]
        .iter()
        .position(|known| *known == word)
        .or((word == "alpha").then_some(3))
}

fn is_color_keyword(word: &str) -> bool {
    matches!(word, "color" | "colour")
        || COLOR_VECTORS.contains(&word)
        || color_component(word).is_some()
}

impl Reader<'_> {
    /// Outside parentheses there are no comparisons, as `<` and `>` enclose vectors.
    pub fn expression(&mut self) -> Result<Numbers> {
        self.operations(3)
    }

    /// What may stand in parentheses.
    pub(super) fn conditional(&mut self) -> Result<Numbers> {
        let test = self.operations(1)?;
        if !self.eat(b'?')? {
            return Ok(test);
        }
        let yes = self.nested(Self::conditional)?;
        self.expect(b':')?;
        let no = self.nested(Self::conditional)?;
        Ok(if test.parts[0].abs() > EPSILON { yes } else { no })
    }

    /// Precedence climbing, over the operators that bind at least as tightly as `least`.
    fn operations(&mut self, least: u8) -> Result<Numbers> {
        let is_text = least <= 2 && self.starts_string()?;
        let mut left = if is_text { self.string_comparison()? } else { self.factor()? };
        while let &Seen::Mark(mark) = self.glance(false)?
            && let Some((apply, binding)) = operator(mark).filter(|found| found.1 >= least)
        {
            self.take()?;
            let right = self.operations(binding + 1)?;
            left = match mark {
                // A vector's missing parts are 0, and must stay finite.
                b'/' => left.zip(right, |a, b| if a == 0.0 { 0.0 } else { a / b }),
                _ => left.zip(right, apply),
            };
        }
        Ok(left)
    }

    fn string_comparison(&mut self) -> Result<Numbers> {
        let left = self.string()?;
        let token = self.take()?;
        let found = if let Seen::Mark(mark) = token.seen { operator(mark) } else { None };
        let Some((apply, 2)) = found else { return Err(self.unexpected(&token, "a comparison")) };
        Ok(apply(f64::from(left.cmp(&self.string()?) as i8), 0.0).into())
    }

    fn factor(&mut self) -> Result<Numbers> {
        if self.starts_color_keyword()? {
            return self.nested(Self::color);
        }
        let token = self.take()?;
        let value = match &token.seen {
            Seen::Number(number) => return Ok((*number).into()),
            Seen::Mark(sign @ (b'+' | b'-' | b'!')) => {
                let barrier = self.machine.barrier;
                let operand = self.nested(|reader| {
                    reader.machine.barrier = barrier;
                    reader.factor()
                })?;
                return Ok(operand.zip(0.0.into(), |a, _| match sign {
                    b'+' => a,
                    b'-' => -a,
                    _ => f64::from(a.abs() <= EPSILON),
                }));
            }
            Seen::Mark(b'(') => {
                let inner = self.nested(Self::conditional)?;
                self.expect(b')')?;
                inner
            }
            Seen::Mark(b'<') => self.nested(Self::vector_literal)?,
            Seen::Value(Value::Numbers(numbers)) => *numbers,
            Seen::Value(Value::Function(function)) => self.nested(|r| r.apply(function))?,
            Seen::Value(Value::Spline(spline)) => self.nested(|r| r.sample_spline(spline))?,
            Seen::Word(word) if is_builtin(word) => self.nested(|r| r.builtin(word))?,
            _ => return Err(self.unexpected(&token, "a number or a vector")),
        };
        if !matches!(self.glance(false)?, Seen::Mark(b'.')) {
            return Ok(value);
        }
        self.take()?;
        let weights = self.component()?;
        let parts = value.promoted(5).parts.into_iter().zip(weights);
        Ok(parts.filter(|part| part.1 != 0.0).map(|(a, b)| a * b).sum::<f64>().into())
    }

    /// The word after a dot, as a weight for each part.
    pub(super) fn component(&mut self) -> Result<[f64; 5]> {
        let token = self.take()?;
        let word = token.symbol.map(|symbol| self.machine.symbols.names[symbol as usize].clone());
        let index = match word.as_deref().unwrap_or_default() {
            "gray" | "grey" => return Ok([GRAY.x, GRAY.y, GRAY.z, 0.0, 0.0]),
            // A height field's high and low bytes, with the weights that POV-Ray prints for them.
            "hf" => return Ok([0.996093, 0.003906247, 0.0, 0.0, 0.0]),
            "x" | "u" => Some(0),
            "y" | "v" => Some(1),
            "z" => Some(2),
            "t" => Some(3),
            word => color_component(word),
        };
        let index = index.ok_or_else(|| self.unexpected(&token, "a component, such as `x`"))?;
        Ok(std::array::from_fn(|i| f64::from(i == index)))
    }

    fn vector_literal(&mut self) -> Result<Numbers> {
        let mut vector = Numbers::of(&[]);
        while vector.len == 0 || !self.eat(b'>')? {
            if vector.len == 5 {
                return self.expected("`>`");
            }
            vector.parts[vector.len] = self.float()?;
            vector.len += 1;
            self.comma()?;
        }
        Ok(vector)
    }

    pub fn float(&mut self) -> Result<f64> {
        match self.expression()? {
            Numbers { parts: [float, ..], len: 1 } => Ok(float),
            _ => Err(self.error("expected a float, found a vector or a colour")),
        }
    }

    /// A float as the shaders take it: finite.
    pub fn single(&mut self) -> Result<f32> {
        Ok(Numbers::from(self.float()?).tint().filter)
    }

    /// Each may be followed by a comma.
    pub fn floats<const N: usize>(&mut self) -> Result<[f64; N]> {
        let mut all = [0.0; N];
        for float in &mut all {
            *float = self.float()?;
            self.comma()?;
        }
        Ok(all)
    }

    pub fn float_or(&mut self, default: f64) -> Result<f64> {
        if self.starts_number()? { self.float() } else { Ok(default) }
    }

    /// What follows a keyword such as `hollow`, which is on if nothing does.
    pub fn switch(&mut self) -> Result<bool> {
        Ok(self.float_or(1.0)?.abs() > EPSILON)
    }

    pub fn vector(&mut self) -> Result<DVec3> {
        self.expression().map(Numbers::vector)
    }

    /// A vector, and the comma that may follow it.
    pub fn point(&mut self) -> Result<DVec3> {
        let point = self.vector()?;
        self.comma().map(|()| point)
    }

    pub fn starts_number(&mut self) -> Result<bool> {
        Ok(match self.peek()? {
            Seen::Number(_) | Seen::Mark(b'+' | b'-' | b'!' | b'(' | b'<') => true,
            Seen::Value(Value::Numbers(_) | Value::Function(_) | Value::Spline(_)) => true,
            Seen::Word(word) => is_builtin(word),
            _ => false,
        })
    }

    /// Where a vector may come instead.
    pub fn starts_float(&mut self) -> Result<bool> {
        let is_vector = matches!(
            self.peek()?,
            Seen::Mark(b'<') | Seen::Value(Value::Numbers(Numbers { len: 2.., .. }))
        );
        Ok(!is_vector && self.starts_number()?)
    }

    pub(super) fn starts_color_keyword(&mut self) -> Result<bool> {
        Ok(matches!(self.peek()?, Seen::Word(word) if is_color_keyword(word)))
    }

    pub fn starts_color(&mut self) -> Result<bool> {
        Ok(self.starts_color_keyword()? || self.starts_number()?)
    }

    pub fn color(&mut self) -> Result<Numbers> {
        // A colour in a pigment or a map becomes a pattern of its own.
        const PATTERN_BYTES: usize = 320;
        self.allocate(PATTERN_BYTES)?;
        while self.one_of(&["color", "colour"])?.is_some() {}
        let color = if let Some(word) = self.one_of(&COLOR_VECTORS)? {
            let letters = word.trim_start_matches('s');
            let given = self.expression()?;
            let [r, g, b, fourth, fifth] = given.promoted(letters.len()).parts;
            let [r, g, b] = [r, g, b].map(|part| match word.starts_with('s') {
                true => srgb_to_linear(part).powf(self.gamma().unwrap_or(2.2).recip()),
                false => part,
            });
            match letters {
                "rgbt" if given.len < 5 => [r, g, b, 0.0, fourth],
                _ => [r, g, b, fourth, fifth],
            }
        } else if self.keyword()?.is_some_and(|word| color_component(&word).is_some()) {
            [0.0; 5]
        } else {
            self.expression()?.promoted(5).parts
        };
        self.color_components(Numbers::of(&color))
    }

    /// Keywords such as `filter` that change a colour.
    pub fn color_components(&mut self, mut color: Numbers) -> Result<Numbers> {
        while let Seen::Word(word) = self.glance(false)?
            && let Some(index) = color_component(word)
        {
            self.take()?;
            color.parts[index] = self.float()?;
        }
        Ok(color)
    }
}
