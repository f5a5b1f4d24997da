//! Picking the commands out of a text.

use glam::{DAffine3, DVec3};

use crate::limits::{self, Exceeded};
use crate::source::{Comments, Source, Word, Words, parse_number};

#[rustfmt::skip]
const KEYWORDS: [&str; 11] = [
    "Polygon", "Material", "Transformation", "Instance",
    "Point", "Line", "Grid", "Mesh", "Tube", "Sphere", "Disk",
];

#[derive(Clone, Copy)]
pub struct Keyword<'a> {
    pub word: Word<'a>,
    /// As the format spells it.
    pub name: &'static str,
    /// The file spells it so too.
    pub exact: bool,
}

pub enum Command<'a> {
    /// The name, the surface, and red, green, blue, specularity and transparency.
    Material(&'a str, Word<'a>, [f64; 5]),
    Transformation(&'a str, DAffine3),
    /// A file name and a transformation, and the rest of the line: the name may hold spaces.
    Instance(Vec<Word<'a>>),
    Shape(ShapeCommand<'a>),
}

pub struct ShapeCommand<'a> {
    pub name: &'a str,
    pub material: Word<'a>,
    pub transformation: Word<'a>,
    pub kind: Kind,
    /// The list after the counts.
    pub numbers: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Point,
    Line,
    Polygon,
    Grid { columns: usize },
    Mesh { columns: usize, capped: bool },
    Tube { capped: bool },
    Sphere,
    Disk,
}

pub enum Failure<'a> {
    /// What should have come, and the word that did. `None` is the next command or the end.
    Expected(&'static str, Option<Word<'a>>),
    Limit(Exceeded),
}

type Parsed<'a, T> = Result<T, Failure<'a>>;

/// Each line that starts with a keyword, and its command if the parameters are complete.
pub struct Commands<'a> {
    words: Words<'a>,
    /// How many words a text of this size can hold.
    most_words: usize,
}

impl<'a> Iterator for Commands<'a> {
    type Item = (Keyword<'a>, Parsed<'a, Command<'a>>);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let word = self.words.next()?;
            let name = KEYWORDS.into_iter().find(|name| word.starts_line && word.is(name));
            let Some(name) = name else {
                self.words.skip_line();
                continue;
            };
            let start = self.words.clone();
            let command = self.command(name);
            if command.is_err() {
                self.words = start;
            }
            return Some((Keyword { word, name, exact: word.text == name }, command));
        }
    }
}

impl<'a> Commands<'a> {
    pub fn new(source: &'a Source) -> Self {
        let most_words = source.text().len().div_ceil(2);
        Self { words: Words::new(source, Comments::HashWord), most_words }
    }

    /// Numbers straight after a command, which suggest that its count is too small. Prose may
    /// start with one number, so on a new line it takes three.
    pub fn surplus(&self) -> Option<Word<'a>> {
        let is_number = |word: &Word| parse_number(word.text).is_ok();
        let first = self.words.peek().filter(is_number)?;
        let three = self.words.clone().take(3).filter(is_number).count() == 3;
        (three || !first.starts_line).then_some(first)
    }

    fn command(&mut self, keyword: &str) -> Parsed<'a, Command<'a>> {
        const MOST_WORDS_IN_A_FILE_NAME: usize = 16;
        let name = self.word("a name")?;
        Ok(match keyword {
            "Material" => {
                let surface = self.word("a surface")?;
                let mut values = [0.0; 5];
                let names = ["red", "green", "blue", "the specularity", "the transparency"];
                for (value, what) in values.iter_mut().zip(names) {
                    *value = self.number(what)?;
                }
                Command::Material(name.text, surface, values)
            }
            "Transformation" => {
                let mut all = DAffine3::IDENTITY;
                for _ in 0..self.count(0, "the number of operations")? {
                    all = self.operation()? * all;
                }
                Command::Transformation(name.text, all)
            }
            "Instance" => {
                let mut words = vec![name, self.word("a transformation")?];
                let rest = std::iter::from_fn(|| self.words.next_on_line());
                words.extend(rest.take(MOST_WORDS_IN_A_FILE_NAME));
                Command::Instance(words)
            }
            _ => Command::Shape(self.shape(keyword, name.text)?),
        })
    }

    fn operation(&mut self) -> Parsed<'a, DAffine3> {
        const WHAT: &str = "an operation (TX, TY, TZ, RX, RY, RZ, MX, MY, MZ or S)";
        let word = self.word(WHAT)?;
        let axis = |letter: &u8| DVec3::AXES[usize::from(letter - b'X')];
        Ok(match word.text.to_ascii_uppercase().as_bytes() {
            [b'T', letter @ b'X'..=b'Z'] => {
                DAffine3::from_translation(axis(letter) * self.number("a distance")?)
            }
            [b'R', letter @ b'X'..=b'Z'] => {
                DAffine3::from_axis_angle(axis(letter), self.number("an angle")?.to_radians())
            }
            [b'M', letter @ b'X'..=b'Z'] => DAffine3::from_scale(1.0 - 2.0 * axis(letter)),
            b"S" => DAffine3::from_scale(DVec3::splat(self.number("a scale factor")?)),
            _ => return Err(Failure::Expected(WHAT, Some(word))),
        })
    }

    fn shape(&mut self, keyword: &str, name: &'a str) -> Parsed<'a, ShapeCommand<'a>> {
        const ONE: &str = "a count of at least 1";
        const TWO: &str = "a count of at least 2";
        let (material, transformation) = (self.word("a material")?, self.word("a transformation")?);
        // The kind, how many items its list has, and how many numbers make an item.
        let (kind, items, each) = match keyword {
            "Point" => (Kind::Point, self.count(1, ONE)?, 3),
            "Line" => (Kind::Line, self.count(2, TWO)?, 3),
            "Polygon" => (Kind::Polygon, self.count(3, "a count of at least 3")?, 3),
            "Grid" => {
                let (rows, columns) = (self.count(2, TWO)?, self.count(2, TWO)?);
                (Kind::Grid { columns }, rows.saturating_mul(columns), 3)
            }
            "Mesh" => {
                let (capped, rows, columns) =
                    (self.flag()?, self.count(2, TWO)?, self.count(2, TWO)?);
                (Kind::Mesh { columns, capped }, rows.saturating_mul(columns), 3)
            }
            "Tube" => (Kind::Tube { capped: self.flag()? }, self.count(2, TWO)?, 4),
            "Sphere" => (Kind::Sphere, self.count(1, ONE)?, 4),
            _ => (Kind::Disk, self.count(1, ONE)?, 8),
        };
        let length = items.saturating_mul(each);
        // A list that the file has no room for is merely incomplete.
        limits::NUMBERS.check(length.min(self.most_words)).map_err(Failure::Limit)?;
        let mut numbers = Vec::with_capacity(16);
        for _ in 0..length {
            numbers.push(self.number("a coordinate or radius")?);
        }
        Ok(ShapeCommand { name, material, transformation, kind, numbers })
    }

    /// The next parameter. A keyword at the start of a line is never one.
    fn word(&mut self, what: &'static str) -> Parsed<'a, Word<'a>> {
        let word = self.words.next();
        word.filter(|word| !(word.starts_line && KEYWORDS.contains(&word.text)))
            .ok_or(Failure::Expected(what, None))
    }

    fn number(&mut self, what: &'static str) -> Parsed<'a, f64> {
        let word = self.word(what)?;
        parse_number(word.text).map_err(|_| Failure::Expected(what, Some(word)))
    }

    fn count(&mut self, least: usize, what: &'static str) -> Parsed<'a, usize> {
        let word = self.word(what)?;
        word.count().filter(|&count| count >= least).ok_or(Failure::Expected(what, Some(word)))
    }

    fn flag(&mut self) -> Parsed<'a, bool> {
        const WHAT: &str = "TRUE or FALSE";
        match self.word(WHAT)? {
            word if word.is("TRUE") => Ok(true),
            word if word.is("FALSE") => Ok(false),
            word => Err(Failure::Expected(WHAT, Some(word))),
        }
    }
}
