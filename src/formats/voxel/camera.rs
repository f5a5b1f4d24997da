//! Finds the ordinary camera that comes nearest to the camera shader.

use glam::{DAffine2, DMat2, DVec2, DVec3};

use super::machine::{Fault, Machine, WIDE};
use super::paint::{scatter, vectors};
use crate::scene::voxels::{CAMERA, Cell, SIDE, Voxels, WORLD, cell_index, cell_position};
use crate::scene::{Camera, Projection};

/// The rays that the shader makes for one point of the film, over its whole lens.
struct Bundle {
    origins: [DVec3; WIDE],
    directions: [DVec3; WIDE],
}

impl Bundle {
    fn new(machine: &mut Machine<WIDE>, voxels: &Voxels, film: [f64; 2]) -> Result<Self, Fault> {
        machine.load(&voxels.program.variables);
        machine.set(b'P', [-1.0; WIDE]);
        let numbers = |lane, n: u32| film.get(n as usize).copied().unwrap_or(scatter(lane, n));
        machine.run(CAMERA, Some(&numbers))?;
        Ok(Self { origins: vectors(machine, b"UVW"), directions: vectors(machine, b"XYZ") })
    }

    fn origin(&self) -> DVec3 {
        self.origins.iter().sum::<DVec3>() / WIDE as f64
    }

    fn direction(&self) -> DVec3 {
        self.directions.iter().sum::<DVec3>() / WIDE as f64
    }

    /// The lens's diameter, and the distance at which the rays come closest together.
    fn lens(&self, ahead: DVec3) -> (f64, Option<f64>) {
        let slope = |direction: DVec3| direction / direction.dot(ahead);
        let (middle, mean_slope) = (self.origin(), slope(self.direction()));
        let (mut spread, mut closing) = (0.0, 0.0);
        for (&origin, &direction) in self.origins.iter().zip(&self.directions) {
            spread += (origin - middle).length_squared();
            closing -= (origin - middle).dot(slope(direction) - mean_slope);
        }
        // The mean square distance from a disc's centre is an eighth of its diameter's square.
        let diameter = (8.0 * spread / WIDE as f64).sqrt();
        let focus = spread / closing;
        (diameter, (diameter > 1e-6 && focus > 1.0 && focus < 100.0 * WORLD).then_some(focus))
    }
}

pub fn fit(machine: &mut Machine<WIDE>, voxels: &Voxels, aspect: f64) -> Result<Camera, Fault> {
    let mut bundle = |film| Bundle::new(machine, voxels, film);
    let middle = bundle([0.5, 0.5])?;
    // A quarter of the picture's width or height apart.
    let across = [bundle([0.375, 0.5])?, bundle([0.625, 0.5])?];
    let upward = [bundle([0.5, 0.625])?, bundle([0.5, 0.375])?];

    let (eye, ahead) = (middle.origin(), middle.direction().normalize());
    let slope = |bundle: &Bundle| bundle.direction() / bundle.direction().dot(ahead);
    let turns = [&across, &upward].map(|[from, to]| 2.0 * (slope(to) - slope(from)));
    let shifts = [&across, &upward].map(|[from, to]| 2.0 * (to.origin() - from.origin()));
    let parallel = turns[1].length() < 1e-9;
    // From the view plane's middle to the middle of its right edge and of its top edge.
    let [right, up] = if parallel { shifts } else { turns };

    let mut camera = Camera::new(eye, eye + ahead, up.normalize(), 0.0);
    let half_height = up.length();
    camera.projection = match parallel {
        true => Projection::Orthographic { height: 2.0 * half_height },
        false => Projection::Perspective { fov: 2.0 * half_height.atan().to_degrees() },
    };
    let axes = camera.axes().transpose();
    let window = DMat2::from_cols((axes * right).truncate() / aspect / half_height, DVec2::Y);
    if !(eye.is_finite() && window.is_finite() && window.determinant().abs() > 1e-6) {
        return Ok(fallback(voxels, eye, ahead));
    }
    if !window.abs_diff_eq(DMat2::IDENTITY, 1e-6) {
        camera.window = DAffine2::from_mat2(window);
    }
    (camera.aperture, camera.focus) = middle.lens(ahead);
    camera.target = eye + ahead * pivot_distance(voxels, eye, ahead);
    Ok(camera)
}

/// For a shader whose rays do not fan out over the film: whatever of it can be used.
fn fallback(voxels: &Voxels, eye: DVec3, ahead: DVec3) -> Camera {
    let eye = if eye.length() < 1e9 { eye } else { DVec3::splat(WORLD / 2.0) };
    let ahead = ahead.normalize_or(DVec3::Z);
    Camera::new(eye, eye + ahead * pivot_distance(voxels, eye, ahead), DVec3::NEG_Y, 60.0)
}

/// How far ahead to put the point that orbiting turns about: level with the middle of the empty
/// space, but not behind what the camera looks at.
fn pivot_distance(voxels: &Voxels, eye: DVec3, ahead: DVec3) -> f64 {
    let (legend, width) = (voxels.legend(0), f64::from(SIDE));
    let is_empty = |index: usize| legend[usize::from(voxels.volumes[0][index])] == Cell::Empty;
    let (sum, count) = (0..voxels.volumes[0].len())
        .filter(|&index| is_empty(index))
        .fold((DVec3::ZERO, 0.0), |(sum, n), index| {
            (sum + cell_position(index).as_dvec3(), n + 1.0)
        });
    let middle = if count > 0.0 { (sum / count + 0.5) * width } else { DVec3::splat(WORLD / 2.0) };
    let wanted = (middle - eye).dot(ahead).max(WORLD / 4.0);

    let in_world = |point: DVec3| point.min_element() >= 0.0 && point.max_element() < WORLD;
    let free = |distance: &f64| {
        let point = eye + ahead * *distance;
        in_world(point) && is_empty(cell_index((point / width).as_ivec3()))
    };
    // From the wanted point back toward the eye, half a cell at a time.
    let mut candidates = (0..256).map(|step| wanted - f64::from(step) * width / 2.0);
    candidates.find(|distance| *distance > 0.0 && free(distance)).unwrap_or(wanted)
}
