//! Moving the camera. Drags are in heights of the view, with x right and y up.

use std::f64::consts::PI;

use glam::{DQuat, DVec2, DVec3};

use crate::scene::{Camera, Projection};

/// Radians turned by a drag across the view's height.
const ORBIT_SPEED: f64 = PI;
/// How near to its pole an orbit comes, in radians. At the pole itself "up" would be lost.
const POLE_GAP: f64 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Front,
    Right,
    Top,
}

/// Turns about the target like a turntable, so that the scene follows the pointer.
pub fn orbit(camera: &mut Camera, drag: DVec2, world_up: DVec3) {
    // A mirrored view would otherwise turn against the pointer.
    let turn = (camera.window.matrix2 * drag).normalize_or_zero() * drag.length() * ORBIT_SPEED;
    let (pole, axes) = (pole(camera, world_up), camera.axes());
    let back = -axes.z_axis;
    let from_pole = back.angle_between(pole);
    let tilt = (from_pole + turn.y).clamp(POLE_GAP, PI - POLE_GAP) - from_pole;
    let rotation =
        DQuat::from_axis_angle(pole, -turn.x) * DQuat::from_axis_angle(axes.x_axis, tilt);
    camera.eye = camera.target + rotation * back * camera.distance();
    camera.up = pole;
    camera.clip = None;
}

/// The turntable's axis. Many files give an up vector that leans with the view, and mean the
/// axis to which their horizon is level.
fn pole(camera: &Camera, world_up: DVec3) -> DVec3 {
    let axes = camera.axes();
    let Some(up) = camera.up.try_normalize().filter(|up| up.dot(axes.y_axis) > 1e-9) else {
        return axes.y_axis;
    };
    if up.abs().max_element() > 1.0 - 1e-12 {
        return up;
    }
    let level = |axis: &DVec3| axis.dot(axes.x_axis).abs() < 1e-4 && axis.dot(axes.y_axis) > 0.0;
    [world_up, DVec3::Y, DVec3::Z].into_iter().find(level).unwrap_or(up)
}

/// Slides sideways, so that what is as far away as the target stays under the pointer.
pub fn pan(camera: &mut Camera, drag: DVec2) {
    let depth = match camera.projection {
        Projection::Perspective { .. } => camera.distance(),
        Projection::Orthographic { .. } => 1.0,
    };
    let shift = camera.view_plane(1.0).matrix2 * drag * 2.0 * depth;
    slide(camera, -(camera.axes() * shift.extend(0.0)));
}

fn slide(camera: &mut Camera, by: DVec3) {
    camera.eye += by;
    camera.target += by;
    camera.clip = None;
}

/// Magnifies what is at the target by `factor`. `scale` is the scene's size, which sets how near
/// and how far the camera can go.
pub fn zoom(camera: &mut Camera, factor: f64, scale: f64) {
    let shrink =
        |length: f64| (length / factor).clamp(length.min(1e-6 * scale), length.max(1e4 * scale));
    match &mut camera.projection {
        Projection::Perspective { .. } => set_distance(camera, shrink(camera.distance())),
        Projection::Orthographic { height } => *height = shrink(*height),
    }
    camera.clip = None;
}

fn set_distance(camera: &mut Camera, distance: f64) {
    camera.eye = camera.target - camera.axes().z_axis * distance;
}

/// Switches between the projections, keeping the size of what is at the target.
pub fn toggle_projection(camera: &mut Camera, fov: f64) {
    let spread = |fov: f64| 2.0 * (fov.to_radians() / 2.0).tan();
    camera.projection = match camera.projection {
        Projection::Perspective { fov } => {
            Projection::Orthographic { height: camera.distance() * spread(fov) }
        }
        Projection::Orthographic { height } => {
            set_distance(camera, height / spread(fov));
            Projection::Perspective { fov }
        }
    };
    camera.clip = None;
}

pub fn look_from(camera: &mut Camera, side: Side, up: DVec3) {
    let front = DVec3::X.cross(up).normalize_or(DVec3::Z);
    let back = match side {
        Side::Front => front,
        Side::Right => up.cross(front),
        Side::Top => up + POLE_GAP * front,
    };
    camera.eye = camera.target + back * camera.distance().max(1e-9);
    camera.up = up;
}

/// Makes `point` the middle of the view, the centre of orbits and the sharpest distance.
pub fn set_pivot(camera: &mut Camera, point: DVec3) {
    if let Projection::Orthographic { .. } = camera.projection {
        slide(camera, point - camera.target);
    }
    camera.target = point;
    camera.focus = None;
    camera.clip = None;
}

/// Where `point` shows, -1..1 on both axes with y up; `None` if it is behind the eye.
pub fn project(camera: &Camera, aspect: f64, point: DVec3) -> Option<DVec2> {
    let seen = camera.axes().transpose() * (point - camera.eye);
    let on_plane = match camera.projection {
        Projection::Perspective { .. } => (seen.z > 0.0).then(|| seen.truncate() / seen.z)?,
        Projection::Orthographic { .. } => seen.truncate(),
    };
    Some(camera.view_plane(aspect).inverse().transform_point2(on_plane))
}

#[cfg(test)]
mod tests {
    use glam::{DAffine2, dvec2, dvec3};

    use super::*;

    fn camera() -> Camera {
        Camera::new(dvec3(0.0, 0.0, 5.0), DVec3::ZERO, DVec3::Y, 90.0)
    }

    #[test]
    fn a_drag_of_half_the_height_is_a_quarter_turn() {
        let mut camera = camera();
        orbit(&mut camera, dvec2(0.5, 0.0), DVec3::Y);
        assert!(camera.eye.abs_diff_eq(dvec3(-5.0, 0.0, 0.0), 1e-9), "{}", camera.eye);
    }

    #[test]
    fn the_near_side_follows_the_pointer_even_in_a_mirrored_view() {
        for mirror in [1.0, -1.0] {
            let mut camera =
                Camera { window: DAffine2::from_scale(dvec2(mirror, 1.0)), ..camera() };
            orbit(&mut camera, dvec2(0.05, 0.05), DVec3::Y);
            assert!(project(&camera, 1.0, DVec3::Z).unwrap().min_element() > 0.0);
        }
    }

    #[test]
    fn an_orbit_stops_at_the_pole_and_comes_back() {
        let mut camera = camera();
        orbit(&mut camera, dvec2(0.0, -3.0), DVec3::Y);
        assert!(camera.eye.abs_diff_eq(dvec3(0.0, 5.0, 0.0), 1e-3));
        orbit(&mut camera, dvec2(0.0, 0.5), DVec3::Y);
        assert!(camera.eye.abs_diff_eq(dvec3(0.0, 0.0, 5.0), 1e-3));
    }

    #[test]
    fn a_leaning_up_vector_still_orbits_level() {
        let mut camera =
            Camera::new(dvec3(0.0, 3.0, 4.0), DVec3::ZERO, dvec3(0.0, 4.0, -3.0), 40.0);
        orbit(&mut camera, dvec2(0.3, 0.0), DVec3::Y);
        assert!((camera.eye.y - 3.0).abs() < 1e-9);
    }

    #[test]
    fn panning_keeps_the_target_under_the_pointer() {
        for projection in
            [Projection::Perspective { fov: 30.0 }, Projection::Orthographic { height: 7.0 }]
        {
            let mut camera = Camera { projection, ..camera() };
            pan(&mut camera, dvec2(0.25, -0.1));
            assert!(
                project(&camera, 2.0, DVec3::ZERO).unwrap().abs_diff_eq(dvec2(0.25, -0.2), 1e-9)
            );
        }
    }

    #[test]
    fn switching_projection_keeps_sizes_at_the_target() {
        let mut camera = camera();
        toggle_projection(&mut camera, 90.0);
        zoom(&mut camera, 2.0, 1.0);
        assert!((project(&camera, 1.0, DVec3::Y).unwrap().y - 0.4).abs() < 1e-9);
        toggle_projection(&mut camera, 90.0);
        assert!((camera.eye.z - 2.5).abs() < 1e-9);
    }

    #[test]
    fn the_top_view_has_x_to_the_right_and_the_front_below() {
        for (up, front) in [(DVec3::Y, DVec3::Z), (DVec3::Z, DVec3::NEG_Y)] {
            let mut camera = camera();
            look_from(&mut camera, Side::Top, up);
            let seen = project(&camera, 1.0, DVec3::X + front).unwrap();
            assert!(seen.abs_diff_eq(dvec2(0.2, -0.2), 1e-3), "{seen}");
        }
    }
}
