//! Parsers for the values of flags. Each refuses what no picture can be made from.

use std::time::Duration;

use glam::{DVec3, Vec3};

use crate::limits;

pub type Parsed<T> = Result<T, String>;

/// A number that stays finite in the shaders' single precision.
pub fn number(text: &str) -> Parsed<f64> {
    let number = text.trim().parse().ok().filter(|&number: &f64| (number as f32).is_finite());
    number.ok_or_else(|| format!("`{text}` is not a finite number"))
}

fn such_that(text: &str, holds: impl Fn(f64) -> bool, must_be: &str) -> Parsed<f64> {
    Some(number(text)?).filter(|&v| holds(v)).ok_or_else(|| format!("it must be {must_be}"))
}

pub fn positive(text: &str) -> Parsed<f64> {
    such_that(text, |v| v > 0.0, "above 0")
}

pub fn not_negative(text: &str) -> Parsed<f64> {
    such_that(text, |v| v >= 0.0, "0 or more")
}

pub fn fraction(text: &str) -> Parsed<f64> {
    such_that(text, |v| (0.0..=1.0).contains(&v), "from 0 to 1")
}

pub fn field_of_view(text: &str) -> Parsed<f64> {
    such_that(text, |v| v > 0.0 && v < 180.0, "between 0 and 180 degrees")
}

pub fn stops(text: &str) -> Parsed<f64> {
    such_that(text, |v| v.abs() <= 64.0, "from -64 to 64")
}

pub fn seconds(text: &str) -> Parsed<Duration> {
    Ok(Duration::try_from_secs_f64(positive(text)?).unwrap_or(Duration::MAX))
}

pub fn switch(text: &str) -> Parsed<bool> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "on" | "yes" | "1" => Ok(true),
        "false" | "off" | "no" | "0" => Ok(false),
        _ => Err("expected `on` or `off`".into()),
    }
}

fn list<T, const N: usize>(text: &str, item: fn(&str) -> Parsed<T>) -> Parsed<[T; N]> {
    let items = text.split(',').map(item).collect::<Parsed<Vec<T>>>()?;
    items.try_into().map_err(|_| format!("expected {N} numbers with commas between them"))
}

pub fn pair(text: &str) -> Parsed<[f64; 2]> {
    list(text, number)
}

pub fn point(text: &str) -> Parsed<DVec3> {
    list(text, number).map(DVec3::from_array)
}

pub fn direction(text: &str) -> Parsed<DVec3> {
    Some(point(text)?).filter(|&v| v != DVec3::ZERO).ok_or_else(|| "it has no direction".into())
}

/// `R,G,B`, or one number for a grey.
pub fn color(text: &str) -> Parsed<Vec3> {
    let rgb = if text.contains(',') { list(text, not_negative)? } else { [not_negative(text)?; 3] };
    Ok(DVec3::from_array(rgb).as_vec3())
}

fn pixels(text: &str) -> Parsed<u32> {
    let count: u64 = text.trim().parse().map_err(|_| format!("`{text}` is not a whole number"))?;
    limits::IMAGE_SIDE.check(count).map_err(|limit| limit.to_string())?;
    Ok(count as u32)
}

fn not_empty(size: [u32; 2]) -> Parsed<[u32; 2]> {
    if size.contains(&0) { Err("a picture needs at least one pixel".into()) } else { Ok(size) }
}

pub fn size(text: &str) -> Parsed<[u32; 2]> {
    let (width, height) = text.split_once(['x', 'X', '×']).ok_or("expected a size like 640x480")?;
    let size = not_empty([pixels(width)?, pixels(height)?])?;
    limits::IMAGE_PIXELS.check(size[0] * size[1]).map_err(|limit| limit.to_string())?;
    Ok(size)
}

pub fn pixel(text: &str) -> Parsed<[u32; 2]> {
    list(text, pixels)
}

pub fn region(text: &str) -> Parsed<[u32; 4]> {
    let region @ [_, _, width, height] = list(text, pixels)?;
    not_empty([width, height]).map(|_| region)
}

pub fn define(text: &str) -> Parsed<String> {
    if text.is_empty() || text.starts_with('=') {
        return Err("expected NAME or NAME=VALUE".into());
    }
    Ok(text.to_owned())
}

/// Numbers as the parsers above take them, to the last bit.
pub fn spell<T: ToString>(numbers: impl IntoIterator<Item = T>) -> String {
    numbers.into_iter().map(|number| number.to_string()).collect::<Vec<_>>().join(",")
}
