//! Algebraic surfaces, and plane curves that are extruded along z or turned round y. The first
//! parameter of each is its "field strength", a factor.
//!
//! POV-Ray's manual gives no equations for them. `polynomials.txt` holds the terms that
//! `scripts/measure_povray.py` finds by interpolating the values that the program prints.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Formula;

const POLYNOMIALS: &str = include_str!("polynomials.txt");
/// The letters of that file's variables: the point, the size of its x, and the parameters.
const VARIABLES: &[u8; 9] = b"xyzXabcde";
/// Far from its surface, a function with no "field limit" of its own is seen to level off at this.
const FIELD_LIMIT: f64 = 10.0;
const ENNEPER: u32 = 18;

/// Each term is a coefficient, and the indices of the variables that it is multiplied by.
struct Polynomial(Vec<(f64, Vec<usize>)>);

impl Polynomial {
    /// From terms such as `-2xxa`.
    fn parse<'a>(terms: impl Iterator<Item = &'a str>) -> Option<Self> {
        let term = |term: &str| {
            let (coefficient, letters) =
                term.split_at(term.rfind(|c: char| c.is_ascii_digit())? + 1);
            let factors = letters.bytes().map(|own| VARIABLES.iter().position(|&v| v == own));
            Some((coefficient.parse().ok()?, factors.collect::<Option<_>>()?))
        };
        terms.map(term).collect::<Option<_>>().map(Self)
    }

    fn value(&self, point: DVec3, parameters: &[f64]) -> f64 {
        let mut values = [point.x, point.y, point.z, point.x.abs(), 0.0, 0.0, 0.0, 0.0, 0.0];
        values[4..4 + parameters.len()].copy_from_slice(parameters);
        let product = |(coefficient, factors): &(f64, Vec<usize>)| {
            factors.iter().fold(*coefficient, |product, &index| product * values[index])
        };
        self.0.iter().map(product).sum()
    }
}

/// How many parameters the function of this number takes, its cost, and the function.
pub fn surface(number: u32) -> Option<(usize, u64, Formula)> {
    if number == ENNEPER {
        return Some((1, 12, Box::new(|p, k| limited(k[0] * enneper(p), FIELD_LIMIT))));
    }
    let start = format!("{number} ");
    let mut words = POLYNOMIALS.lines().find(|line| line.starts_with(&start))?.split(' ').skip(2);
    let (kind, count) = (words.next()?, words.next()?.parse::<usize>().ok()?);
    let polynomial = Polynomial::parse(words)?;
    let cost = (2 * polynomial.0.len() as u64).max(12);
    let field = move |point: DVec3, k: &[f64]| k[0] * polynomial.value(point, &k[1..=count]);
    let (extra, run): (usize, Formula) = match kind {
        "surface" => (0, Box::new(move |p, k| limited(field(p, k), FIELD_LIMIT))),
        "curve" => {
            (3, Box::new(move |p, k| limited(field(section(p, &k[1 + count..]), k), FIELD_LIMIT)))
        }
        _ => (4, Box::new(move |p, k| limited(field(section(p, &k[2..]), k), k[1]))),
    };
    Some((1 + count + extra, cost, run))
}

fn limited(value: f64, limit: f64) -> f64 {
    value.max(-limit).min(limit)
}

/// The point of a curve's plane that is swept to `point`. The parameters are the manual's SOR
/// switch, offset and angle.
fn section(point: DVec3, k: &[f64]) -> DVec3 {
    if k[0] <= 0.0 {
        return point;
    }
    let meridian = DVec2::new(point.xz().length() - k[1], point.y);
    DVec2::from_angle(k[2].to_radians()).rotate(meridian).extend(0.0)
}

/// Enneper's minimal surface, (u - u³/3 + uv², v - v³/3 + vu², u² - v²), with u and v eliminated.
fn enneper(point: DVec3) -> f64 {
    let DVec3 { x, y, z } = point;
    let saddle = (y * y - x * x) / (2.0 * z);
    let cubed = saddle + 2.0 / 9.0 * z * z + 2.0 / 3.0;
    let squared = saddle / 2.0 - (x * x + y * y + 8.0 / 9.0 * z * z) / 4.0 + 2.0 / 9.0;
    6.0 * squared * squared - cubed.powi(3)
}
