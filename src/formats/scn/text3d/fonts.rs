//! RTrace's `.ppf` fonts with their `.ppe` encodings, and TrueType fonts.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use epaint_default_fonts::HACK_REGULAR;
use glam::DVec2;
use ttf_parser::Face;

use super::Named;
use crate::formats::cpp::files::{FileId, Files, quote};
use crate::formats::outlines::{Fill, Outline};
use crate::scene::Mesh;
use crate::source::{Comments, Result, Source, Words};

/// The width of a space in a `.ppf` font, and of a letter that a font lacks, in ems.
pub const SPACE: f64 = 0.5;
/// The straight pieces that stand for one curve of a glyph.
const PIECES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Font {
    BuiltIn,
    TrueType(FileId),
    Ppf { glyphs: FileId, encoding: Option<FileId> },
}

#[derive(Clone, Copy)]
pub enum Letter<'a> {
    Coded(char),
    /// By its PostScript name.
    Named(&'a str),
}

pub struct Glyph {
    /// In ems, from z = 0 to 1.
    pub solid: Mesh,
    pub advance: f64,
}

#[derive(Default)]
pub struct Fonts {
    outlines: HashMap<FileId, HashMap<String, Outline>>,
    encodings: HashMap<FileId, HashMap<u32, String>>,
    /// By the letter, or by the name after a slash.
    glyphs: HashMap<(Font, String), Option<Rc<Glyph>>>,
}

impl Fonts {
    /// The built-in font stands in, with a warning, for one that is missing or of no known kind.
    pub fn open(
        &mut self,
        files: &mut Files,
        font: Option<&Named>,
        encoding: Option<&Named>,
    ) -> Result<Font> {
        let Some((name, spot)) = font else { return Ok(Font::BuiltIn) };
        match files.open(name, *spot).ok().map(|file| (file, files.source(file))) {
            Some((file, source)) if Face::parse(&source.bytes, 0).is_ok() => {
                Ok(Font::TrueType(file))
            }
            Some((file, source)) if source.text().trim_start().starts_with('/') => {
                if let Entry::Vacant(slot) = self.outlines.entry(file) {
                    slot.insert(read_ppf(source)?);
                }
                let encoding = encoding.map(|named| self.encoding(files, named)).transpose()?;
                Ok(Font::Ppf { glyphs: file, encoding: encoding.flatten() })
            }
            _ => {
                let kinds = "a .ppf or TrueType font; the built-in one is used";
                files.warn(*spot, format!("cannot read {} as {kinds}", quote(name)));
                Ok(Font::BuiltIn)
            }
        }
    }

    fn encoding(&mut self, files: &mut Files, (name, spot): &Named) -> Result<Option<FileId>> {
        let Ok(file) = files.open(name, *spot) else {
            files.warn(
                *spot,
                format!("cannot read {}; letters have their usual names", quote(name)),
            );
            return Ok(None);
        };
        if let Entry::Vacant(slot) = self.encodings.entry(file) {
            slot.insert(read_ppe(files.source(file))?);
        }
        Ok(Some(file))
    }

    /// `None` if the font lacks it.
    pub fn glyph(&mut self, files: &Files, font: Font, letter: Letter) -> Option<Rc<Glyph>> {
        let key = match letter {
            Letter::Coded(letter) => (font, letter.to_string()),
            Letter::Named(name) => (font, format!("/{name}")),
        };
        if !self.glyphs.contains_key(&key) {
            let glyph = match font {
                Font::BuiltIn => true_type_glyph(HACK_REGULAR, letter),
                Font::TrueType(file) => true_type_glyph(&files.source(file).bytes, letter),
                Font::Ppf { glyphs, encoding } => self.ppf_glyph(glyphs, encoding, letter),
            };
            self.glyphs.insert(key.clone(), glyph.map(Rc::new));
        }
        self.glyphs[&key].clone()
    }

    fn ppf_glyph(&self, file: FileId, encoding: Option<FileId>, letter: Letter) -> Option<Glyph> {
        let name = match (letter, encoding) {
            (Letter::Coded(' '), _) => {
                return Some(Glyph { solid: Mesh::default(), advance: SPACE });
            }
            (Letter::Named(name), _) => name.to_owned(),
            (Letter::Coded(letter), Some(file)) => {
                self.encodings[&file].get(&letter.into())?.clone()
            }
            // The built-in font knows the PostScript name of each of its letters.
            (Letter::Coded(letter), None) => {
                let face = Face::parse(HACK_REGULAR, 0).ok()?;
                face.glyph_name(face.glyph_index(letter)?)?.to_owned()
            }
        };
        let outline = self.outlines[&file].get(&name)?;
        Some(Glyph { solid: outline.extrude(Fill::EvenOdd), advance: outline.right_edge() })
    }
}

fn true_type_glyph(bytes: &[u8], letter: Letter) -> Option<Glyph> {
    let face = Face::parse(bytes, 0).ok()?;
    let id = match letter {
        Letter::Coded(letter) => face.glyph_index(letter),
        Letter::Named(name) => {
            face.glyph_index_by_name(name).or_else(|| face.glyph_index(character_named(name)?))
        }
    }?;
    let em = f64::from(face.units_per_em());
    let mut outline = Outline::new(em, PIECES);
    face.outline_glyph(id, &mut outline);
    let advance = f64::from(face.glyph_hor_advance(id).unwrap_or(0)) / em;
    Some(Glyph { solid: outline.extrude(Fill::ByWinding), advance })
}

/// What a PostScript name stands for, among the signs and accented letters of Latin 1.
fn character_named(name: &str) -> Option<char> {
    const SIGNS: &str = "©copyright ®registered ™trademark °degree §section ¶paragraph £sterling \
        ¥yen ¢cent ±plusminus ×multiply ÷divide •bullet ßgermandbls /slash \"quotedbl çccedilla \
        ÇCcedilla ñntilde ÑNtilde ãatilde ÃAtilde õotilde ÕOtilde";
    const ACCENTED: [(&str, &str); 4] = [
        ("acute", "áéíóúÁÉÍÓÚ"),
        ("grave", "àèìòùÀÈÌÒÙ"),
        ("circumflex", "âêîôûÂÊÎÔÛ"),
        ("dieresis", "äëïöüÄËÏÖÜ"),
    ];
    let accented = ACCENTED.into_iter().find_map(|(accent, letters)| {
        let vowel = name.strip_suffix(accent).filter(|vowel| vowel.len() == 1)?;
        letters.chars().nth("aeiouAEIOU".find(vowel)?)
    });
    accented.or_else(|| {
        let mut entries = SIGNS.split(' ').map(str::chars);
        entries.find_map(|mut entry| entry.next().filter(|_| entry.as_str() == name))
    })
}

/// For each glyph, `/name` and a count of contours; for each of those, a count of segments.
fn read_ppf(source: &Source) -> Result<HashMap<String, Outline>> {
    let (mut words, mut glyphs) = (Words::new(source, Comments::None), HashMap::new());
    while let Some(word) = words.next() {
        let name = word.text.strip_prefix('/').ok_or_else(|| {
            source.at(word.offset, format!("expected a glyph's /name, found {}", quote(word.text)))
        })?;
        let mut outline = Outline::new(1.0, PIECES);
        for _ in 0..words.whole_number("a count of contours")? {
            let mut segments = Vec::new();
            for _ in 0..words.whole_number("a count of segments")? {
                segments.push(segment(source, &mut words)?);
            }
            // Each segment ends where the next starts, and the last where the first does.
            outline.start(segments.first().map_or(DVec2::ZERO, |first| first[0]));
            for (segment, next) in segments.iter().zip(segments.iter().cycle().skip(1)) {
                outline.draw(&[&segment[1..], &next[..1]].concat());
            }
        }
        glyphs.entry(name.to_owned()).or_insert(outline);
    }
    Ok(glyphs)
}

/// A line's start, or a cubic Bézier curve's start and two controls.
fn segment(source: &Source, words: &mut Words) -> Result<Vec<DVec2>> {
    let kind = words.word("a segment")?;
    let points = match kind.text {
        "l" => 1,
        "c" => 3,
        other => {
            return Err(
                source.at(kind.offset, format!("expected `l` or `c`, found {}", quote(other)))
            );
        }
    };
    let mut point = || match DVec2::new(words.number("a point")?, words.number("a point")?) {
        point if point.is_finite() => Ok(point),
        _ => Err(source.at(kind.offset, "a glyph's points must be finite")),
    };
    (0..points).map(|_| point()).collect()
}

/// Lines of `code/name`.
fn read_ppe(source: &Source) -> Result<HashMap<u32, String>> {
    let entry = |line: &str| {
        let parts = line.split_once('/');
        let entry =
            parts.and_then(|(code, name)| Some((code.trim().parse().ok()?, name.trim().into())));
        entry.ok_or_else(|| {
            source.at(source.offset_of(line), "expected a code and a name, as in 65/A")
        })
    };
    source.text().lines().filter(|line| !line.trim().is_empty()).map(entry).collect()
}
