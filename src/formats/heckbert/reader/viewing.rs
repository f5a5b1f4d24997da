//! The camera commands.

use glam::{DAffine3, DMat4, DVec3};

use super::{Frame, Reader};
use crate::formats::heckbert::camera;
use crate::formats::repair;
use crate::scene::{Camera, LightShape};
use crate::source::Result;

impl Reader<'_> {
    pub(super) fn screensize(&mut self) -> Result<()> {
        let mut size = self.words.vec3("the width, height and depth")?;
        self.require_camera_phase()?;
        if !(size.x >= 1.0 && size.y >= 1.0) {
            return Err(self.error("expected a width and a height of at least 1 pixel"));
        }
        let pixels = size.truncate().round().as_uvec2().to_array();
        repair::check_picture(pixels).map_err(|limit| self.error(limit))?;
        if !size.z.is_normal() {
            self.warn("this depth makes the camera degenerate; 2 is used");
            size.z = 2.0;
        }
        (self.builder.size, self.hints.screen) = (Some(pixels), Some(size));
        self.view(camera::screensize(size));
        Ok(())
    }

    pub(super) fn xyzrange(&mut self) -> Result<()> {
        let (mut min, mut max) = (DVec3::ZERO, DVec3::ZERO);
        for axis in 0..3 {
            min[axis] = self.words.number("the start of a range")?;
            max[axis] = self.words.number("the end of a range")?;
        }
        let has_depth = (max.z - min.z).is_normal();
        if !has_depth {
            self.warn("the range of z is empty and is ignored");
            (min.z, max.z) = (-1.0, 1.0);
        }
        if self.view(camera::xyzrange(min, max)) {
            self.hints.projects = true;
            self.hints.clips |= has_depth;
        }
        Ok(())
    }

    pub(super) fn zrange(&mut self) -> Result<()> {
        let near = self.words.number("the near distance")?;
        let transform = camera::zrange(near, self.words.number("the far distance")?);
        if transform.is_finite() && transform.matrix3.determinant().is_normal() {
            self.hints.clips |= self.view(transform);
        } else {
            self.warn("this range is empty or reaches the eye, and is ignored");
        }
        Ok(())
    }

    pub(super) fn persp(&mut self) -> Result<()> {
        let mut fov = self.words.number("the field of view")?;
        let aspect = self.words.number("the aspect ratio")?;
        self.require_camera_phase()?;
        if !(fov.abs() > 0.0 && fov.abs() < 180.0) {
            self.warn("the field of view is not between 0 and 180 degrees; 45 is used");
            fov = 45.0;
        }
        self.hints.projects = true;
        self.fold(camera::persp(fov, aspect));
        Ok(())
    }

    pub(super) fn lookat(&mut self) -> Result<()> {
        let (from, to) = (self.words.vec3("the from-point")?, self.words.vec3("the to-point")?);
        let given = Camera::new(from, to, self.words.vec3("the up vector")?, 45.0);
        let mut usable = Some(given);
        if let Some(problem) = repair::camera(&mut usable) {
            self.warn(problem);
        }
        if self.view(camera::lookat(&usable.unwrap_or(given))) {
            self.hints.target = Some(self.frame.view * to.extend(1.0));
        }
        Ok(())
    }

    pub(super) fn world_space(&mut self) {
        if self.camera.is_some() {
            return self.warn("world space is already set, so this `world_space` is ignored");
        }
        self.fold(DMat4::IDENTITY);
        self.end_camera();
    }

    /// Makes the space after the last camera command the world.
    pub(super) fn end_camera(&mut self) -> (DMat4, usize) {
        let matrix = self.frame.view;
        for (light, screen) in self.early_lights.drain(..) {
            if let Some(position) = camera::to_world(matrix, screen) {
                self.builder.lights[light].shape = LightShape::Point(position);
            }
        }
        // No `pop` leads back out of the world.
        for saved in self.saved.iter_mut().filter(|saved| saved.frame.view != matrix) {
            saved.frame = Frame { view: matrix, local: DAffine3::IDENTITY };
        }
        *self.camera.insert((matrix, self.command.offset))
    }

    /// Applies an affine camera command, and returns whether it is part of the camera. In the
    /// world it is a transformation like any other.
    fn view(&mut self, transform: DAffine3) -> bool {
        if self.camera.is_some() {
            self.warn(
                "this comes after `world_space` or a shape, so it moves shapes, not the camera",
            );
            self.frame.local *= transform;
        } else {
            self.fold(transform.into());
        }
        self.camera.is_none()
    }

    fn fold(&mut self, matrix: DMat4) {
        self.frame = Frame { view: self.frame.whole() * matrix, local: DAffine3::IDENTITY };
    }

    fn require_camera_phase(&self) -> Result<()> {
        if self.camera.is_none() {
            return Ok(());
        }
        let name = self.command.text;
        Err(self.error(format!("`{name}` must come before `world_space` and the first shape")))
    }
}
