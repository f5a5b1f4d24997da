//! The camera commands' matrices, and the view that their product stands for.

use glam::{DAffine2, DAffine3, DMat3, DMat4, DVec2, DVec3, DVec4};

use crate::formats::extent;
use crate::scene::{Builder, Camera, Projection};

/// From normalised screen space to pixels.
pub fn screensize(size: DVec3) -> DAffine3 {
    DAffine3::from_scale(size * DVec3::new(0.5, -0.5, 0.5))
        * DAffine3::from_translation(DVec3::new(1.0, -1.0, 0.0))
}

/// From a box to normalised screen space.
pub fn xyzrange(min: DVec3, max: DVec3) -> DAffine3 {
    DAffine3::from_scale(2.0 / (max - min)) * DAffine3::from_translation(-min.midpoint(max))
}

/// After [`persp`], sends `near` to -1 and `far` to 1.
pub fn zrange(near: f64, far: f64) -> DAffine3 {
    DAffine3::from_translation(DVec3::Z * (far + near) / (far - near))
        * DAffine3::from_scale(DVec3::new(1.0, 1.0, -2.0 / (1.0 / near - 1.0 / far)))
}

/// Sends (x, y, z) to (x / zt, y aspect / zt, 1 / z), where t is the tangent of half of `fov`.
pub fn persp(fov: f64, aspect: f64) -> DMat4 {
    let t = (fov.to_radians() / 2.0).tan();
    DMat4::from_cols(DVec4::X / t, DVec4::Y * aspect / t, DVec4::W, DVec4::Z)
}

/// Moves the eye to the origin, and turns its view to -z and its up vector to +y.
pub fn lookat(camera: &Camera) -> DAffine3 {
    let turn = (camera.axes() * DMat3::from_diagonal(DVec3::new(1.0, 1.0, -1.0))).transpose();
    DAffine3::from_mat3(turn) * DAffine3::from_translation(-camera.eye)
}

/// What the camera commands say besides their matrices.
#[derive(Default)]
pub struct Hints {
    /// The parameters of `screensize`.
    pub screen: Option<DVec3>,
    /// `persp` or `xyzrange` chose what is in the picture.
    pub projects: bool,
    /// `zrange` or `xyzrange` chose a range of depths.
    pub clips: bool,
    /// The to-point of `lookat`, in homogeneous screen coordinates.
    pub target: Option<DVec4>,
}

/// Gives `builder` the camera that maps the world to the screen as `matrix` does. Returns false
/// if there is none, because the matrix squashes the picture to a line or a point.
pub fn install(builder: &mut Builder, matrix: DMat4, hints: &Hints) -> bool {
    let to_normalised = match hints.screen {
        Some(size) => screensize(size).inverse(),
        // Without `screensize`, other camera commands end in normalised space.
        None if hints.projects || hints.target.is_some() => DAffine3::IDENTITY,
        None => DAffine3::from_scale(DVec3::new(1.0, -1.0, 1.0)),
    };
    let normalised = DMat4::from(to_normalised) * matrix;
    let Some((mut camera, aspect)) = decompose(normalised) else { return false };
    match hints.screen {
        Some(size) => {
            let pixels = size.x / size.y;
            camera.stretch = Some((pixels, aspect / pixels)).filter(|s| (s.1 - 1.0).abs() > 1e-6);
        }
        None if hints.projects => builder.aspect = Some(aspect),
        None => builder.frame_bounds = true,
    }
    if hints.clips {
        camera.clip = Some(clip_distances(normalised, &camera));
    }
    let ahead = camera.axes().z_axis;
    let target = hints.target.and_then(|target| to_world(matrix, target));
    let distance = target
        .map(|target| (target - camera.eye).dot(ahead))
        .filter(|&d| d > 1e-9 && matches!(camera.projection, Projection::Perspective { .. }));
    camera.target = camera.eye + ahead * distance.unwrap_or(1.0);
    builder.camera = Some(camera);
    if distance.is_none() {
        extent::aim_at_contents(builder);
    }
    true
}

/// The point of the world that `matrix` sends to `screen`.
pub fn to_world(matrix: DMat4, screen: DVec4) -> Option<DVec3> {
    let world = matrix.determinant().is_normal().then(|| matrix.inverse() * screen)?;
    Some(world.truncate() / world.w).filter(|point| point.is_finite())
}

/// The camera of a matrix from the world to normalised screen space, and its view's aspect.
fn decompose(matrix: DMat4) -> Option<(Camera, f64)> {
    let [x, y, z, w] = [0, 1, 2, 3].map(|row| matrix.row(row));
    let perspective = w.truncate() != DVec3::ZERO;
    // Scaled so that the last row gives the distance ahead in perspective, and 1 otherwise.
    let scale = if perspective { w.truncate().length() } else { w.w };
    let [x, y, z, w] = [x, y, z, w].map(|row| row / scale);
    let (ahead, depth) = if perspective {
        (w.truncate(), w.w)
    } else {
        // Parallel rays run where neither x nor y changes, towards greater z.
        let along = y.truncate().cross(x.truncate()).try_normalize()?;
        (if along.dot(z.truncate()) < 0.0 { -along } else { along }, 0.0)
    };
    let rows = DMat3::from_cols(x.truncate(), y.truncate(), ahead).transpose();
    let back = rows.determinant().is_normal().then(|| rows.inverse())?;
    let eye = back * -DVec3::new(x.w, y.w, depth);
    let half_height = back.y_axis.length();
    let up = back.y_axis / half_height;
    let on_film = |v: DVec3| DVec2::new(v.dot(ahead.cross(up)), v.dot(up)) / half_height;
    let across = on_film(back.x_axis);
    let aspect = across.x.abs();
    let center = if perspective { on_film(back.z_axis) } else { DVec2::ZERO };
    let window = DAffine2::from_cols(across / aspect, DVec2::Y, center);
    let camera = Camera {
        projection: match perspective {
            true => Projection::Perspective { fov: 2.0 * half_height.atan().to_degrees() },
            false => Projection::Orthographic { height: 2.0 * half_height },
        },
        window: if window.abs_diff_eq(DAffine2::IDENTITY, 1e-9) {
            DAffine2::IDENTITY
        } else {
            window
        },
        ..Camera::new(eye, eye + ahead, up, 0.0)
    };
    (eye.is_finite() && window.is_finite()).then_some((camera, aspect))
}

/// How far ahead of the eye normalised z is -1 and 1, the nearer first.
fn clip_distances(matrix: DMat4, camera: &Camera) -> [f64; 2] {
    let start = matrix * camera.eye.extend(1.0);
    let step = matrix * camera.axes().z_axis.extend(0.0);
    let [a, b] = [-1.0, 1.0].map(|z| (z * start.w - start.z) / (step.z - z * step.w));
    [a.min(b), a.max(b)]
}
