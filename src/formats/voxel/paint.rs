//! Finds what a material looks like by running its shader.

use glam::{DVec3, Vec3};

use super::faces::{Face, Side, merge};
use super::machine::{Fault, Machine, Numbers, WIDE};
use crate::scene::voxels::{NAME_BASE, Voxels};
use crate::scene::{Material, Mesh};

/// Batches of points at which a material is tried.
const TRIALS: usize = 64;
/// The instructions that may be spent on all materials' trials, and again on their patterns.
const PATIENCE: usize = 3_000_000;
/// The most rectangles in all materials' patterns.
const MOST_PATCHES: usize = 200_000;
/// The widths, in units, at which patterns are sampled.
const PITCHES: [i32; 4] = [8, 16, 32, 64];
/// Steps of each channel of a pattern.
const LEVELS: f32 = 128.0;

/// Evenly spread numbers in 0..1. Lanes come in pairs whose mean is a half.
pub fn scatter(lane: usize, dimension: u32) -> f64 {
    const PRIMES: [f64; 8] = [2.0, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0, 19.0];
    let step = PRIMES[dimension as usize % 8].sqrt() * f64::from(1 + dimension / 8);
    let value = ((lane / 2 + 1) as f64 * step).fract();
    if lane.is_multiple_of(2) { value } else { 1.0 - value }
}

/// Three variables of each lane.
pub fn vectors(machine: &Machine<WIDE>, names: &[u8; 3]) -> [DVec3; WIDE] {
    let [x, y, z] = names.map(|name| machine.get(name));
    std::array::from_fn(|lane| DVec3::new(x[lane], y[lane], z[lane]))
}

/// What a material did with a ray of white light.
#[derive(Clone, Copy)]
struct Response {
    emitted: Vec3,
    reflected: Vec3,
    mirrored: bool,
}

impl Response {
    /// The colour that the eye takes the surface to have.
    fn tone(&self) -> Vec3 {
        self.emitted + self.reflected
    }
}

pub struct Painter<'m, 'a> {
    pub machine: &'m mut Machine<'a, WIDE>,
    pub voxels: &'m Voxels,
}

/// A material as the preview shows it.
pub struct Swatch {
    pub material: Material,
    /// Its colour changes from place to place.
    pub patterned: bool,
    /// The mean tone over its brightest, which is the vertex colour that stands for a pattern.
    pub mean: Vec3,
    /// The tone that a vertex colour of 1 stands for.
    brightest: f32,
    /// Instructions for a batch of points.
    cost: usize,
}

impl Painter<'_, '_> {
    fn respond(
        &mut self,
        number: u8,
        points: &[(DVec3, Side); WIDE],
        numbers: Numbers,
    ) -> Result<[Response; WIDE], Fault> {
        // Nearly head on, and just inside the solid, as the tracer's hits are.
        let normals = points.map(|(_, side)| side.normal().as_dvec3());
        let incoming = normals.map(|n| 0.25 * DVec3::new(n.y, n.z, n.x) - n);
        let machine = &mut *self.machine;
        machine.reset(&self.voxels.program.variables);
        for axis in 0..3 {
            let point = |lane: usize| points[lane].0[axis] - normals[lane][axis] / 1024.0;
            machine.set(b"UVW"[axis], std::array::from_fn(point));
            machine.set(b"XYZ"[axis], incoming.map(|direction| direction[axis]));
            machine.set(b"ABC"[axis], [0.0; WIDE]);
            machine.set(b"DEF"[axis], [1.0; WIDE]);
        }
        machine.set(b'T', points.map(|(_, side)| side.axis as f64));
        machine.set(b'S', points.map(|(_, side)| if side.positive { -1.0 } else { 1.0 }));
        machine.set(b'P', [0.0; WIDE]);
        machine.run(number.wrapping_add(NAME_BASE), Some(numbers))?;

        let [emitted, reflected, outgoing] = [b"ABC", b"DEF", b"XYZ"].map(|v| vectors(machine, v));
        let color = |c: DVec3| if c.is_finite() { c.as_vec3() } else { Vec3::ZERO };
        Ok(std::array::from_fn(|lane| {
            let goes_on = machine.get(b'R')[lane] == 0.0 && machine.get(b'P')[lane] < 4.0;
            let reflected = if goes_on { color(reflected[lane]) } else { Vec3::ZERO };
            Response {
                emitted: color(emitted[lane]).clamp(Vec3::ZERO, Vec3::splat(1e6)),
                reflected: reflected.clamp(Vec3::ZERO, Vec3::ONE),
                mirrored: outgoing[lane].abs_diff_eq(incoming[lane].reflect(normals[lane]), 1e-3),
            }
        }))
    }

    /// Tries a material at points all over `faces`, of which there must be some.
    pub fn swatch(&mut self, number: u8, faces: &[Face]) -> Result<Swatch, Fault> {
        let mut area = 0.0;
        let running_total = |face: &Face| {
            area += face.area();
            area
        };
        let totals: Vec<f64> = faces.iter().map(running_total).collect();
        let (mut random, mut fixed) = (Vec::new(), Vec::new());
        let (start, patience) = (self.machine.steps, PATIENCE / self.voxels.materials.len());
        while random.len() < TRIALS * WIDE && self.machine.steps - start <= patience {
            let first = random.len();
            let points = std::array::from_fn(|lane| {
                let [pick, u, v] = [5, 6, 7].map(|dimension| scatter(first + lane, dimension));
                let face = faces[totals.partition_point(|&total| total < pick * area)];
                (face.point([u, v]), face.side)
            });
            random.extend(self.respond(number, &points, &|lane, n| scatter(first + lane, n))?);
            fixed.extend(self.respond(number, &points, &|_, _| 0.5)?.map(|r| r.tone()));
        }
        let count = random.len() as f32;
        let mean = |part: fn(&Response) -> Vec3| random.iter().map(part).sum::<Vec3>() / count;
        let patterned = fixed.iter().any(|tone| !tone.abs_diff_eq(fixed[0], 0.01));
        let tone = mean(Response::tone).max(Vec3::splat(1e-6));
        let brightest = fixed.iter().fold(tone.max_element(), |a, b| a.max(b.max_element()));
        // A small sun must not take the levels that the rest of its sky needs.
        let brightest = brightest.min(tone.max_element().max(1.0));

        // `color` multiplies every term, and vertex colours multiply it.
        let scale = brightest.max(1.0);
        let color = if patterned { Vec3::splat(brightest) } else { tone } / scale;
        let share = |part: Vec3| part / tone * scale;
        let mirror = share(mean(|r| if r.mirrored { r.reflected } else { Vec3::ZERO }));
        let reflected = share(mean(|r| r.reflected));
        let material = Material {
            name: char::from(number.wrapping_add(NAME_BASE)).escape_debug().to_string(),
            color,
            ambient: reflected,
            diffuse: (reflected - mirror).max(Vec3::ZERO),
            mirror,
            highlight: mirror,
            shininess: 12.0,
            metalness: 1.0,
            emission: share(mean(|r| r.emitted)),
            ..Material::default()
        };
        let cost = (self.machine.steps - start) * WIDE / (2 * random.len());
        Ok(Swatch { material, patterned, mean: tone / brightest, brightest, cost })
    }

    /// Cuts `faces` into rectangles of one colour each, as finely as this material's `share` of
    /// the time and the rectangles allows.
    pub fn pattern(
        &mut self,
        number: u8,
        swatch: &Swatch,
        faces: &[Face],
        share: f64,
    ) -> Result<Option<Mesh>, Fault> {
        let area: f64 = faces.iter().map(Face::area).sum();
        let work = |pitch: i32| area / f64::from(pitch * pitch) / WIDE as f64 * swatch.cost as f64;
        let most_corners = 4 * (faces.len() + (share * MOST_PATCHES as f64) as usize);
        for pitch in PITCHES.into_iter().filter(|&pitch| work(pitch) <= share * PATIENCE as f64) {
            let mut colors = self.sample(number, swatch, faces, pitch)?;
            let (mut mesh, mut rest) = (Mesh::default(), &mut colors[..]);
            for face in faces {
                let [width, height] = face.size.map(|units| (units / pitch) as usize);
                let picture = rest.split_off_mut(..width * height).expect("sampled");
                merge(picture, width, |[red, green, blue, _], corner, size| {
                    if mesh.positions.len() <= most_corners {
                        face.part(pitch, corner, size).add_to(&mut mesh);
                        let root = Vec3::from([red, green, blue].map(f32::from)) / LEVELS;
                        mesh.colors.extend([root * root; 4]);
                    }
                });
            }
            if mesh.positions.len() <= most_corners {
                return Ok(Some(mesh));
            }
        }
        Ok(None)
    }

    /// The colour in the middle of each square of each face: three levels, and a 1 for "present".
    fn sample(
        &mut self,
        number: u8,
        swatch: &Swatch,
        faces: &[Face],
        pitch: i32,
    ) -> Result<Vec<[u8; 4]>, Fault> {
        let mut points = faces.iter().flat_map(|face| {
            let [width, height] = face.size.map(|units| units / pitch);
            let square = move |i| face.part(pitch, [i % width, i / width], [1, 1]);
            (0..width * height).map(move |i| (square(i).point([0.5; 2]), face.side))
        });
        let mut colors = Vec::new();
        while let Some(first) = points.next() {
            let mut batch = [first; WIDE];
            let count = 1 + batch[1..].iter_mut().zip(&mut points).map(|(to, p)| *to = p).count();
            let responses = self.respond(number, &batch, &|_, _| 0.5)?;
            colors.extend(responses[..count].iter().map(|response| {
                let level = |value: f32| (value.min(1.0).sqrt() * LEVELS + 0.5) as u8;
                let tone = response.tone() / swatch.brightest;
                [level(tone.x), level(tone.y), level(tone.z), 1]
            }));
        }
        Ok(colors)
    }
}
