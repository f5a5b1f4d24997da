//! What follows `map_Kd` and its kin: a file's name, with options before or after it.

use glam::Vec2;

use crate::formats::meshes::fields::{Fields, lower};
use crate::scene::ImageMap;
use crate::source::{Loader, Result, parse_number};

const OPTIONS: &str = "-s -o -t -mm -bm -boost -texres -clamp -blendu -blendv -cc -imfchan -type \
    -colorspace";
const EXTENSIONS: &str = "png jpg jpeg gif bmp tif tiff tga ppm pgm pbm pnm hdr dds exr webp psd";

#[derive(Clone, Copy)]
pub struct Map {
    pub placed: ImageMap,
    /// The factor on a height map.
    pub height: f32,
    pub tone: Tone,
}

/// What is done to an image's values.
#[derive(Clone, Copy, PartialEq)]
pub struct Tone {
    /// A value becomes `base + gain * value`.
    pub base: f32,
    pub gain: f32,
    /// Which of red, green, blue and alpha a map of single numbers reads; 4 for the luminance.
    pub channel: Option<usize>,
}

impl Tone {
    pub const PLAIN: Self = Self { base: 0.0, gain: 1.0, channel: None };
}

impl Map {
    /// `None` if there is no image, which has had its warning.
    pub fn read(fields: &mut Fields, loader: &mut Loader) -> Result<Option<Self>> {
        let source = fields.source;
        let (map, name) = Self::parse(fields, |offset, message| {
            loader.warn_once(source, offset, message);
        });
        let Some((name, offset)) = name else { return Ok(None) };
        let image = loader.image(name, source, offset)?;
        Ok(image.map(|image| Self { placed: ImageMap { image, ..map.placed }, ..map }))
    }

    /// Looks for the file of any map, shown or not, so that no output takes its place.
    pub fn find(keyword: &str, mut fields: Fields, loader: &mut Loader) -> Result<()> {
        let is_map = keyword.starts_with("map_")
            || ["bump", "norm", "disp", "decal", "refl"].contains(&keyword);
        if is_map && let (_, Some((name, offset))) = Self::parse(&mut fields, |_, _| {}) {
            loader.find(name, fields.source, offset)?;
        }
        Ok(())
    }

    /// The options, and the file's name with its offset.
    fn parse<'a>(
        fields: &mut Fields<'a>,
        mut warn: impl FnMut(usize, &str),
    ) -> (Self, Option<(&'a str, usize)>) {
        let mut map = Self { placed: ImageMap::new(0, Vec2::ONE), height: 1.0, tone: Tone::PLAIN };
        let mut name = None;
        while let Some(word) = fields.word_on_line() {
            if word.starts_with('-') && (name.is_some() || !has_extension(word)) {
                map.option(&lower(word), fields, &mut warn);
            } else if name.is_none() {
                fields.unread();
                let own = file_name(fields.clone().rest());
                name = Some((own.trim_matches('"'), fields.start));
                fields.skip(own.len());
            } else {
                warn(fields.start, "words after the file's name are skipped");
            }
        }
        (map, name)
    }

    fn option(&mut self, option: &str, fields: &mut Fields, warn: &mut impl FnMut(usize, &str)) {
        let start = fields.start;
        match option {
            "-s" => self.placed.repeat = Vec2::from_slice(&numbers(fields, [1.0; 3])),
            "-o" => self.placed.offset = Vec2::from_slice(&numbers(fields, [0.0; 3])),
            "-mm" => [self.tone.base, self.tone.gain] = numbers(fields, [0.0, 1.0]),
            "-bm" => [self.height] = numbers(fields, [1.0]),
            "-t" => {
                if numbers(fields, [0.0; 3]) != [0.0; 3] {
                    warn(start, "the turbulence `-t` is not shown");
                }
            }
            _ => {
                if !is_option(option) {
                    warn(start, &format!("skipped the unknown option `{option}`"));
                }
                let value = fields.clone().word_on_line().filter(|value| !has_extension(value));
                let value = lower(value.and_then(|_| fields.word_on_line()).unwrap_or_default());
                match option {
                    "-clamp" => self.placed.clamp = !matches!(&*value, "off" | "0"),
                    "-imfchan" => {
                        self.tone.channel =
                            ["r", "g", "b", "m", "l"].iter().position(|c| *c == value);
                    }
                    _ => {}
                }
            }
        }
    }
}

/// As many of the `N` numbers as are there.
fn numbers<const N: usize>(fields: &mut Fields, mut values: [f32; N]) -> [f32; N] {
    for value in &mut values {
        let Some(Ok(number)) = fields.clone().word_on_line().map(parse_number) else { break };
        fields.word_on_line();
        if (number as f32).is_finite() {
            *value = number as f32;
        }
    }
    values
}

fn is_option(word: &str) -> bool {
    OPTIONS.split(' ').any(|option| option.eq_ignore_ascii_case(word))
}

fn has_extension(word: &str) -> bool {
    let ending = word.trim_end_matches('"').rsplit_once('.').map_or("", |(_, ending)| ending);
    EXTENSIONS.split(' ').any(|known| known.eq_ignore_ascii_case(ending))
}

/// The name that `line` starts with. It may hold spaces, so it ends at its closing quote, at an
/// image's extension, or before an option or a comment.
fn file_name(line: &str) -> &str {
    if let Some(length) = line.strip_prefix('"').and_then(|rest| rest.find('"')) {
        return &line[..length + 2];
    }
    let start_of = |word: &str| word.as_ptr().addr() - line.as_ptr().addr();
    let mut words = line.split_ascii_whitespace();
    if let Some(last) = words.clone().find(|word| has_extension(word)) {
        return &line[..start_of(last) + last.len()];
    }
    let after = words.find(|word| start_of(word) > 0 && (is_option(word) || word.starts_with('#')));
    line[..after.map_or(line.len(), start_of)].trim_end()
}
