//! The programs that make surfaces, built in.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DVec2, DVec3};

use super::calc::{Calculator, Formula, formula};
use super::geometry::{Surface, area_vector};
use super::syntax::{Arguments, unknown_option};
use crate::limits::{self, Work};
use crate::scene::Mesh;
use crate::source::parse_number;

pub const NAMES: [&str; 7] =
    ["genbox", "genrbox", "genprism", "genrev", "gensurf", "genworm", "genblinds"];

type Result<T> = std::result::Result<T, String>;

/// One run of a generator.
pub struct Generator<'a> {
    /// Those after the material and the name.
    pub arguments: Arguments<'a>,
    pub calculator: Calculator,
    pub work: &'a Work,
    /// The text of the file of this name.
    pub open: &'a mut dyn FnMut(&str) -> Result<String>,
    /// What was approximated.
    pub warning: Option<&'static str>,
}

impl Generator<'_> {
    pub fn run(&mut self, program: &str) -> Result<Vec<Surface>> {
        match program {
            "genprism" => self.prism(),
            "genrev" => self.revolution(),
            "gensurf" => self.patch(),
            "genworm" => self.worm(),
            "genblinds" => self.blinds(),
            _ => self.cuboid(),
        }
    }

    fn cuboid(&mut self) -> Result<Vec<Surface>> {
        let size = self.arguments.vec3("the box's size")?;
        let (mut inward, mut radius, mut steps, mut round) = (false, 0.0, None, false);
        let mut smooth = false;
        while let Some(option) = self.arguments.take() {
            match option {
                "-i" => inward = true,
                "-s" => smooth = true,
                "-n" => steps = Some(self.arguments.number("a count")?.clamp(1.0, 64.0) as u32),
                "-b" | "-r" => (radius, round) = (self.arguments.number("a size")?, option == "-r"),
                _ => return Err(unknown_option(option)),
            }
        }
        let radius = radius.min(size.abs().min_element() / 2.0).max(0.0);
        let smooth = round && (smooth || steps.is_none());
        let steps = if round { steps.unwrap_or(8) } else { 1 };
        self.afford((steps as usize + 1).pow(2))?;
        let mut mesh = rounded_box(size.abs(), radius, steps);
        mesh.positions.iter_mut().for_each(|point| *point += size.min(DVec3::ZERO));
        mesh.normals.retain(|_| smooth);
        let mut surface = Surface::Mesh(Box::new(mesh));
        surface.place(&glam::DAffine3::IDENTITY, inward != (size.element_product() < 0.0));
        Ok(vec![surface])
    }

    fn prism(&mut self) -> Result<Vec<Surface>> {
        let first = self.arguments.word("a number of corners, or a file")?;
        let numbers = match first.parse::<usize>() {
            Ok(count) => (0..count.saturating_mul(2))
                .map(|_| self.arguments.number("a corner"))
                .collect::<Result<_>>()?,
            Err(_) => numbers(&(self.open)(first)?)?,
        };
        let base: Vec<_> =
            numbers.as_chunks().0.iter().map(|&[x, y]| DVec3::new(x, y, 0.0)).collect();
        let (mut along, mut closed, mut ends) = (DVec3::Z, true, true);
        while let Some(option) = self.arguments.take() {
            match option {
                "-l" => along = self.arguments.vec3("the extrusion")?,
                "-c" => closed = false,
                "-e" => ends = false,
                "-r" => {
                    self.arguments.number("a radius")?;
                    self.warning = Some("genprism's rounded edges are drawn sharp");
                }
                _ => return Err(unknown_option(option)),
            }
        }
        limits::CORNERS.check(base.len()).map_err(|limit| limit.to_string())?;
        self.afford(base.len())?;
        let mut mesh = Mesh::default();
        if ends {
            mesh.add_polygon(&base);
            mesh.add_polygon(&base.iter().rev().map(|p| *p + along).collect::<Vec<_>>());
        }
        for i in 0..base.len().saturating_sub(usize::from(!closed)) {
            let (a, b) = (base[i], base[(i + 1) % base.len()]);
            mesh.add_polygon(&[a, a + along, b + along, b]);
        }
        Ok(vec![Surface::Mesh(Box::new(mesh))])
    }

    fn revolution(&mut self) -> Result<Vec<Surface>> {
        const SMOOTH_SEGMENTS: usize = 48;
        let (profile, smooth) = self.curve(["z(t)", "r(t)"])?;
        if smooth {
            let mut grid = self.grid([SMOOTH_SEGMENTS, profile.len() - 1])?;
            for [z, r] in profile {
                let turn = |i| DVec2::from_angle(TAU * i as f64 / SMOOTH_SEGMENTS as f64);
                grid.points.extend((0..=SMOOTH_SEGMENTS).map(|i| Some((r * turn(i)).extend(z))));
            }
            return Ok(vec![Surface::Mesh(Box::new(grid.mesh(true)))]);
        }
        let band = |pair: &[[f64; 2]]| {
            let ([z0, r0], [z1, r1]) = (pair[0], pair[1]);
            let ends = [(z0 * DVec3::Z, r0.abs()), (z1 * DVec3::Z, r1.abs())];
            if (z1 - z0).abs() > 1e-6 {
                return Surface::Cone { ends, inward: z1 < z0 };
            }
            let normal = DVec3::Z * (r0 - r1).signum();
            Surface::Ring { center: ends[1].0, normal, radii: ends.map(|end| end.1) }
        };
        Ok(profile.windows(2).map(band).filter(|band| band.area() > 0.0).collect())
    }

    /// Spheres, and the cones that touch each one and the next.
    fn worm(&mut self) -> Result<Vec<Surface>> {
        let (curve, _) = self.curve(["x(t)", "y(t)", "z(t)", "r(t)"])?;
        let balls: Vec<_> =
            curve.iter().map(|&[x, y, z, r]| (DVec3::new(x, y, z), r.abs())).collect();
        let joint = |pair: &[(DVec3, f64)]| {
            let (axis, length) = (pair[1].0 - pair[0].0).normalize_and_length();
            let sine = (pair[0].1 - pair[1].1) / length;
            let touch =
                |(at, r): (DVec3, f64)| (at + r * sine * axis, r * (1.0 - sine * sine).sqrt());
            Surface::Cone { ends: [touch(pair[0]), touch(pair[1])], inward: false }
        };
        let ball = |&(center, radius): &_| Surface::Sphere { center, radius, inward: false };
        let all = balls.iter().map(ball).chain(balls.windows(2).map(joint));
        Ok(all.filter(|part| part.area() > 0.0).collect())
    }

    fn patch(&mut self) -> Result<Vec<Surface>> {
        let [x, y, z] = self.words(["x(s,t)", "y(s,t)", "z(s,t)"])?;
        let counts = self.words(["the steps in s", "the steps in t"])?;
        let switches = self.options()?;
        let steps = [self.count(&counts[0])?, self.count(&counts[1])?];
        let mut grid = self.grid(steps)?;
        let of_both = |text: &str| formula(text, &["s", "t"]);
        let might_be_file = !z.contains(['(', '*', '+', ' ']) && parse_number(&z).is_err();
        let is_formula = matches!(&*z, "s" | "t") || !might_be_file;
        let data = if is_formula { None } else { (self.open)(&z).ok() };
        let width = if x == z && y == z { 3 } else { 1 };
        let data = data.map(|text| Table::new(numbers(&text)?, width, grid.steps)).transpose()?;
        let computed = 3 - data.as_ref().map_or(0, |_| width);
        let formulas: Vec<Formula> =
            [x, y, z][..computed].iter().map(|text| of_both(text)).collect::<Result<_>>()?;
        let valid = self.calculator.defines("valid").then(|| of_both("valid(s,t)")).transpose()?;
        let [m, n] = grid.steps;
        for index in 0..(m + 1) * (n + 1) {
            let st = [(index % (m + 1)) as f64 / m as f64, (index / (m + 1)) as f64 / n as f64];
            let mut point = DVec3::ZERO;
            for axis in 0..3 {
                point[axis] = match (formulas.get(axis), &data) {
                    (Some(formula), _) => self.calculator.value(formula, &st)?,
                    (None, data) => data.as_ref().map_or(0.0, |data| data.at(st, axis - computed)),
                };
            }
            let kept = valid.as_ref().map_or(Ok(1.0), |valid| self.calculator.value(valid, &st))?;
            grid.points.push((kept > 0.0).then_some(point));
        }
        let mut surface = Surface::Mesh(Box::new(grid.mesh(switches.contains('s'))));
        surface.place(&glam::DAffine3::IDENTITY, switches.contains('i'));
        Ok(vec![surface])
    }

    /// Slats along y, stacked in z. A curved slat is an arc over the flat one.
    fn blinds(&mut self) -> Result<Vec<Surface>> {
        let DVec3 { x: depth, y: width, z: height } = self.arguments.vec3("the blinds' size")?;
        let slats = self.arguments.number("the number of slats")? as usize;
        let tilt = DVec2::from_angle(self.arguments.number("an angle")?.to_radians());
        let radius = match self.arguments.take() {
            None => 0.0,
            Some("-r") => self.arguments.number("a radius")?,
            Some("+r") => -self.arguments.number("a radius")?,
            Some(option) => return Err(unknown_option(option)),
        };
        let mut section = vec![DVec2::ZERO, depth * DVec2::X];
        if radius != 0.0 {
            let half = (depth / (2.0 * radius.abs())).clamp(-1.0, 1.0).asin();
            let steps = (2.0 * half.to_degrees() / 3.0).ceil().max(1.0);
            let on_arc = |step: u32| {
                let (sin, cos) = (half * (2.0 * f64::from(step) / steps - 1.0)).sin_cos();
                DVec2::new(depth / 2.0 + radius.abs() * sin, radius * (half.cos() - cos))
            };
            section = (0..=steps as u32).map(on_arc).collect();
        }
        self.grid([slats, section.len()])?;
        let mut mesh = Mesh::default();
        for slat in 0..slats {
            let level = height * (slat as f64 + 0.5) / slats as f64;
            for pair in section.windows(2) {
                let [a, b] = [pair[0], pair[1]].map(|point| tilt.rotate(point));
                let corner = |p: DVec2, y| DVec3::new(p.x, y, p.y + level);
                mesh.add_polygon(&[
                    corner(a, 0.0),
                    corner(a, width),
                    corner(b, width),
                    corner(b, 0.0),
                ]);
            }
        }
        Ok(vec![Surface::Mesh(Box::new(mesh))])
    }

    /// Counts the work of making this many facets, even if they turn out to have no area.
    fn afford(&self, facets: usize) -> Result<()> {
        const FACET_STEPS: u64 = 40;
        let within = limits::TESSELLATION.check(facets);
        within
            .and_then(|()| self.work.spend(FACET_STEPS * facets as u64))
            .map_err(|e| e.to_string())
    }

    fn grid(&self, steps: [usize; 2]) -> Result<Grid> {
        self.afford(steps[0].saturating_mul(steps[1])).map(|()| Grid { steps, points: Vec::new() })
    }

    fn words<const N: usize>(&mut self, what: [&str; N]) -> Result<[String; N]> {
        let mut words = what.map(String::from);
        for word in &mut words {
            *word = self.arguments.word(word)?.to_owned();
        }
        Ok(words)
    }

    /// Takes in `-e` and `-f`, and returns the letters of the other options.
    fn options(&mut self) -> Result<String> {
        let mut switches = String::new();
        while let Some(option) = self.arguments.take() {
            match option {
                "-e" => self.calculator.define(self.arguments.word("definitions")?)?,
                "-f" => self.calculator.define(&(self.open)(self.arguments.word("a file")?)?)?,
                "-s" | "-i" => switches += &option[1..],
                _ => return Err(unknown_option(option)),
            }
        }
        Ok(switches)
    }

    fn count(&mut self, text: &str) -> Result<usize> {
        let count = self.calculator.value(&formula(text, &[])?, &[])?.round() as usize;
        limits::TESSELLATION.check(count).map_err(|limit| limit.to_string())?;
        if count > 0 { Ok(count) } else { Err(format!("`{text}` is not a number of steps")) }
    }

    /// The values of some formulas of t at even steps, and whether `-s` was given.
    fn curve<const N: usize>(&mut self, what: [&str; N]) -> Result<(Vec<[f64; N]>, bool)> {
        let (texts, [steps]) = (self.words(what)?, self.words(["the number of steps"])?);
        let smooth = self.options()?.contains('s');
        let steps = self.count(&steps)?;
        self.afford(steps / 4)?;
        let mut points = vec![[0.0; N]; steps + 1];
        for (axis, text) in texts.iter().enumerate() {
            let formula = formula(text, &["t"])?;
            for (step, point) in points.iter_mut().enumerate() {
                point[axis] = self.calculator.value(&formula, &[step as f64 / steps as f64])?;
            }
        }
        Ok((points, smooth))
    }
}

/// The numbers of a data file.
pub fn numbers(text: &str) -> Result<Vec<f64>> {
    let lines = text.lines().filter_map(|line| line.split('#').next());
    let words = lines.flat_map(|line| line.split([' ', '\t', ','])).filter(|word| !word.is_empty());
    words.map(|word| parse_number(word).map_err(|cause| format!("`{word}` {cause}"))).collect()
}

/// A box from the origin to `size`. Each edge has `steps` facets, so one step is a bevel.
fn rounded_box(size: DVec3, radius: f64, steps: u32) -> Mesh {
    // Each quarter turn has its own first and last point, so that flat faces lie between them.
    let quarters = |count: u32| {
        (0..count).flat_map(move |quarter| (0..=steps).map(move |step| (quarter, step))).map(
            move |(quarter, step)| {
                let at = |part: f64| DVec2::from_angle(FRAC_PI_2 * (f64::from(quarter) + part));
                let exact = (at(f64::from(step) / f64::from(steps)) * 1e12).round() / 1e12;
                (exact, at(0.5).signum())
            },
        )
    };
    let mut mesh = Mesh::default();
    for (polar, level) in quarters(2) {
        for (around, corner) in quarters(4) {
            let normal = (around * polar.y).extend(-polar.x);
            let center = size / 2.0 + (size / 2.0 - radius) * corner.extend(-level.x);
            mesh.positions.push(center + radius * normal);
            mesh.normals.push(normal.as_vec3());
        }
    }
    let (columns, last_row) = (4 * (steps + 1), 2 * steps + 1);
    let mut add = |face: [u32; 4]| {
        let at = |i: usize| mesh.positions[face[i % 4] as usize];
        let distinct: Vec<_> = (0..4).filter(|&i| at(i) != at(i + 1)).map(|i| face[i]).collect();
        mesh.add_face(&distinct);
    };
    for (row, column) in (0..last_row * columns).map(|i| (i - i % columns, i % columns)) {
        let (a, b) = (row + column, row + (column + 1) % columns);
        add([a, b, b + columns, a + columns]);
    }
    add([3, 2, 1, 0].map(|quarter| quarter * (steps + 1)));
    add([0, 1, 2, 3].map(|quarter| last_row * columns + quarter * (steps + 1)));
    mesh
}

/// Points over s and t, with s changing faster. `None` is a hole.
struct Grid {
    steps: [usize; 2],
    points: Vec<Option<DVec3>>,
}

impl Grid {
    fn mesh(&self, smooth: bool) -> Mesh {
        let [m, n] = self.steps;
        let filler = self.points.iter().flatten().next().copied().unwrap_or_default();
        let positions = self.points.iter().map(|point| point.unwrap_or(filler)).collect();
        let mut mesh = Mesh { positions, ..Mesh::default() };
        let close = 1e-9 * crate::scene::Bounds::of(mesh.positions.iter().copied()).diagonal();
        // Points that meet, at a seam or a pole, share a normal.
        let key = |point: DVec3| ((point - filler) / (1e3 * close)).round().as_i64vec3();
        let mut sums = std::collections::HashMap::<_, DVec3>::new();
        for a in (0..m * n).map(|cell| cell / m * (m + 1) + cell % m) {
            let cell = [a, a + 1, a + m + 2, a + m + 1];
            let face: Vec<_> = cell.into_iter().filter(|&i| self.points[i].is_some()).collect();
            let corners: Vec<_> = face.iter().map(|&i| mesh.positions[i]).collect();
            for i in 2..face.len() {
                let half = area_vector(&[corners[0], corners[i - 1], corners[i]]);
                if half.length() > close * close * 1e3 {
                    mesh.triangles.push([face[0], face[i - 1], face[i]].map(|i| i as u32));
                }
            }
            let normal = area_vector(&corners).normalize_or_zero();
            for &corner in corners.iter().filter(|_| smooth) {
                *sums.entry(key(corner)).or_default() += normal;
            }
        }
        if smooth {
            let sum = |point: &DVec3| sums.get(&key(*point)).copied().unwrap_or_default();
            mesh.normals =
                mesh.positions.iter().map(|p| sum(p).normalize_or_zero().as_vec3()).collect();
        }
        mesh
    }
}

/// A data file's values at a grid's corners, or at the middles of its cells.
struct Table {
    values: Vec<f64>,
    /// The values for one point.
    width: usize,
    size: [usize; 2],
    centred: bool,
}

impl Table {
    fn new(values: Vec<f64>, width: usize, [m, n]: [usize; 2]) -> Result<Self> {
        let (cells, corners) = (m * n * width, (m + 1) * (n + 1) * width);
        let centred = values.len() == cells;
        if !centred && values.len() != corners {
            return Err(format!("its data has {} numbers, not {cells} or {corners}", values.len()));
        }
        Ok(Self { values, width, size: if centred { [m, n] } else { [m + 1, n + 1] }, centred })
    }

    /// Bilinear, and straight on past the outer values.
    fn at(&self, st: [f64; 2], part: usize) -> f64 {
        let [(i, u), (j, v)] = [0, 1].map(|axis| {
            let size = self.size[axis] as f64;
            let place = if self.centred { st[axis] * size - 0.5 } else { st[axis] * (size - 1.0) };
            let low = (place as usize).min(self.size[axis].saturating_sub(2));
            ([low, (low + 1).min(self.size[axis] - 1)], place - low as f64)
        });
        let value = |i: usize, j: usize| self.values[(j * self.size[0] + i) * self.width + part];
        let row = |j| (1.0 - u) * value(i[0], j) + u * value(i[1], j);
        (1.0 - v) * row(j[0]) + v * row(j[1])
    }
}
