//! Solids whose functions are distances or sums of fields, as POV-Ray's manual describes them.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, Vec2Swizzles, Vec3Swizzles};

type Solid = fn(DVec3, &[f64]) -> f64;

/// How many parameters it takes, and the function.
pub fn solid(number: u32) -> Option<(usize, Solid)> {
    Some(match number {
        // Two blobs with quartic fields, and two with Gaussian ones.
        6 => (5, |p, k| {
            let field = |side: f64, strength: f64, per_radius: f64| {
                let away = (p + DVec3::X * side * k[0]) * per_radius;
                strength * (1.0 - away.length_squared()).max(0.0).powi(2)
            };
            -field(0.5, k[1], k[2]) - field(-0.5, k[3], k[4])
        }),
        7 => (4, |p, k| {
            let field = |p: DVec3| (-k[1] * p.length_squared()).exp();
            k[3] - k[2] * (field(p) + field(p - DVec3::X * k[0]))
        }),
        // The union, the sum and the intersection of three ellipsoids, and spikes.
        10 => (4, |p, k| k[3] - k[2] * ellipsoids(p, k).max_element()),
        19 => (4, |p, k| k[3] - k[2] * ellipsoids(p, k).element_sum()),
        32 => (4, |p, k| k[3] - k[2] * ellipsoids(p, k).min_element()),
        62 => (5, |p, k| {
            k[2] * (ellipsoids(p, k).element_sum() - k[4] * (-k[3] * p.length_squared()).exp())
        }),
        17 => (3, |p, k| (p * DVec3::from_slice(k)).length()),
        25 => (7, |p, k| {
            let (count, rate) = (k[0], k[1]);
            let pitch = TAU / (rate * count);
            let rise = wrapped(p.y + p.xz().to_angle() / rate + pitch / 2.0, pitch);
            section(DVec2::new(p.xz().length() - k[3], rise / k[4]), k[5], k[6]) - k[2]
        }),
        // A helix that is thicker than it is wide.
        26 => (7, |p, k| {
            let turned = DVec2::from_angle(-k[1] * p.y).rotate(p.xz());
            norm(turned - DVec2::X * k[3], k[5]) - k[2]
        }),
        27 => (1, |p, _| hexagons(p.xy())),
        // The distance from the lines of a triangular grid.
        28 => (1, |p, _| {
            let across = [0.0, 120.0, 240.0].map(|a: f64| DVec2::from_angle(a.to_radians()).perp());
            DVec3::from(across.map(|way| wrapped(way.dot(p.xy()), 1.5).abs())).min_element()
        }),
        40 => (5, weave),
        // The angle from y.
        47 => (0, |p, _| p.xz().length().atan2(p.y)),
        51 => (5, |p, k| p.xz().length() - quartic(p.y, k)),
        52 => (6, |p, k| {
            let reach = quartic(p.y, &k[1..]);
            let angle = wrapped((p.zx() * reach.signum()).to_angle(), TAU / k[0]);
            (p.xz().length() * DVec2::from_angle(angle)).distance(DVec2::X * reach.abs())
        }),
        // Hydrogen's 3d orbital.
        53 => (1, |p, _| {
            let lobes = 2.0 * p.y * p.y - p.xz().length_squared();
            1.2 - 1.6 * (-4.0 / 3.0 * p.length()).exp() * lobes * lobes
        }),
        57 => (0, |p, _| p.length()),
        // A rounded box, and a sphere.
        60 => (4, |p, k| {
            (p.abs() - DVec3::from_slice(&k[1..]) + k[0]).max(DVec3::ZERO).length() - k[0]
        }),
        61 => (1, |p, k| p.length() - k[0]),
        // A height field of spikes.
        63 => (4, |p, k| {
            let waves = (k[1] * p.x).cos() * (k[2] * p.z).cos();
            p.y - k[0] * waves * (-k[3] * p.xz().length_squared()).exp()
        }),
        // Archimedes' spiral, within a ball.
        64 => (6, |p, k| {
            let radius = p.xz().length();
            let aside = wrapped(radius + k[0] * (p.xz().to_angle() / TAU - 0.5), k[0]).abs();
            (norm(DVec2::new(aside.min(radius), p.y), k[5]) - k[1]).max(p.length() - k[2])
        }),
        // Barr's superellipsoid.
        68 => (2, |p, k| 1.0 - norm(DVec2::new(norm(p.xy(), k[0]), p.z), k[1])),
        // The angle round y, and a torus.
        69 => (0, |p, _| p.x.atan2(p.z)),
        70 => (2, |p, k| DVec2::new(p.xz().length() - k[0], p.y).length() - k[1]),
        _ => return None,
    })
}

/// What is left of `value` after the nearest whole number of periods.
fn wrapped(value: f64, period: f64) -> f64 {
    value - period * (value / period).round()
}

/// Its unit circle is a square for a `shape` of 0, round for 1, and a diamond for 2.
fn norm(v: DVec2, shape: f64) -> f64 {
    match shape {
        0.0 => v.abs().max_element(),
        1.0 => v.length(),
        _ => v.abs().powf(2.0 / shape).element_sum().powf(shape / 2.0),
    }
}

fn section(v: DVec2, shape: f64, degrees: f64) -> f64 {
    norm(DVec2::from_angle(degrees.to_radians()).rotate(v), shape)
}

/// A Gaussian field along each axis. The parameters are the eccentricity and the steepness.
fn ellipsoids(p: DVec3, k: &[f64]) -> DVec3 {
    (-k[1] * (k[0] * p.length_squared() + (1.0 - k[0]) * p * p)).exp()
}

fn quartic(y: f64, k: &[f64]) -> f64 {
    k[..5].iter().rev().fold(0.0, |sum, term| sum * y + term)
}

/// The distance from the centre of the nearest hexagon, in the measure that makes it a circle.
fn hexagons(p: DVec2) -> f64 {
    let size = DVec2::new(3.0_f64.sqrt(), 3.0);
    let [one, other] = [p, p + size / 2.0].map(|p| {
        let away = (p - size * (p / size).round()).abs();
        away.x.max((away.x + size.x * away.y) / 2.0)
    });
    one.min(other)
}

/// Threads along x and z, which pass over and under each other.
fn weave(p: DVec3, k: &[f64]) -> f64 {
    let threads = |p: DVec3, spacing: DVec2, height: f64| {
        let before = (p.x / spacing.x).floor();
        let [one, other] = [before, before + 1.0].map(|thread| {
            let wave = height * (PI * (p.z / spacing.y + thread)).cos();
            DVec2::new((p.x - thread * spacing.x) * k[2], (p.y + wave) * k[4]).length()
        });
        one.min(other)
    };
    let spacing = DVec2::from_slice(k);
    threads(p, spacing, k[3]).min(threads(p.zyx(), spacing.yx(), -k[3]))
}
