//! Sensors, with their films and samplers.

use glam::{DAffine2, DVec2, DVec3};

use super::Reader;
use super::document::{Plugin, Value};
use crate::formats::{extent, repair, views};
use crate::scene::{Camera, PixelFilter, Projection};
use crate::source::Result;

const DEFAULT_SIZE: DVec2 = DVec2::new(768.0, 576.0);
const DEFAULT_FILTER: PixelFilter = PixelFilter::Gaussian { deviation: 0.5 };
const DEFAULT_SAMPLES: f64 = 4.0;

impl Reader<'_> {
    /// Reads the sensor that `--view` names, or else the first. The shapes must be known.
    pub fn sensors(&mut self, scene: Plugin) -> Result<()> {
        let sensors: Vec<_> = scene.children("sensor").collect();
        let names: Vec<_> = sensors.iter().map(|sensor| sensor.name().to_owned()).collect();
        let chosen = views::chosen(self.loader, self.document.files.main, &names)?;
        let Some(&sensor) = sensors.get(chosen.unwrap_or(0)) else { return Ok(()) };

        self.builder.atmosphere = self.medium(sensor.child("medium"))?;
        let sampler = sensor.child("sampler");
        let samples = sampler
            .map_or(Ok(DEFAULT_SAMPLES), |own| own.number("sample_count", DEFAULT_SAMPLES))?;
        sampler.inspect(|sampler| sampler.pass_over());
        self.builder.recipe.path_samples = Some(samples.clamp(1.0, 1e9) as u32);
        self.builder.recipe.pixel_filter =
            self.pixel_filter(sensor.child("film").and_then(|film| film.child("rfilter")))?;
        let (size, window) = match sensor.child("film") {
            Some(film) => self.film(film)?,
            None => (DEFAULT_SIZE, [DVec2::ZERO, DEFAULT_SIZE]),
        };
        let pixels = window[1].as_uvec2().to_array();
        repair::check_picture(pixels).map_err(|limit| sensor.error(limit))?;
        self.builder.size = Some(pixels);
        self.camera(sensor, size, window)
    }

    fn pixel_filter(&mut self, filter: Option<Plugin>) -> Result<PixelFilter> {
        let Some(filter) = filter else { return Ok(DEFAULT_FILTER) };
        let width = |name, default| Result::<_>::Ok(filter.float(name, default)?.clamp(1e-3, 64.0));
        let shape = |name| Result::<_>::Ok(filter.float(name, 1.0 / 3.0)?.clamp(0.0, 1.0));
        Ok(match filter.kind() {
            "box" => PixelFilter::Box,
            "tent" => PixelFilter::Tent { radius: width("radius", 1.0)? },
            "gaussian" => PixelFilter::Gaussian { deviation: width("stddev", 0.5)? },
            "mitchell" => PixelFilter::Mitchell { b: shape("B")?, c: shape("C")? },
            "catmullrom" => PixelFilter::Mitchell { b: 0.0, c: 0.5 },
            "lanczos" => PixelFilter::Lanczos { lobes: width("lobes", 3.0)?.clamp(1.0, 8.0) },
            _ => {
                self.unsupported(filter, "a Gaussian takes its place");
                DEFAULT_FILTER
            }
        })
    }

    /// The film's size, and the corner and the size of the part of it that is rendered.
    fn film(&mut self, film: Plugin) -> Result<(DVec2, [DVec2; 2])> {
        let pair = |names: [&str; 2], default: DVec2| {
            Result::<_>::Ok(
                DVec2::new(film.number(names[0], default.x)?, film.number(names[1], default.y)?)
                    .floor(),
            )
        };
        let size = pair(["width", "height"], DEFAULT_SIZE)?;
        let corner = pair(["crop_offset_x", "crop_offset_y"], DVec2::ZERO)?;
        let part = pair(["crop_width", "crop_height"], size - corner)?;
        if size.min(part).min_element() < 1.0 {
            return Err(film.error("this film has no pixels"));
        }
        if !["hdrfilm", "ldrfilm", "tiledhdrfilm", "mfilm"].contains(&film.kind()) {
            self.unsupported(film, "the picture is in RGB");
        }
        self.builder.conventions.exposure = film.float("exposure", 0.0)?.clamp(-60.0, 60.0);
        // Its other properties are about the file that Mitsuba would write.
        film.pass_over();
        Ok((size, [corner, part]))
    }

    fn camera(&mut self, sensor: Plugin, size: DVec2, [corner, part]: [DVec2; 2]) -> Result<()> {
        sensor.ignore("shutter_open shutter_close");
        let to_world = sensor.transform("to_world")?;
        let (eye, axes) = (to_world.translation, to_world.matrix3);
        let mut camera = Camera::new(eye, eye + axes.z_axis.normalize_or_zero(), axes.y_axis, 45.0);
        let clip = [sensor.number("near_clip", 0.01)?, sensor.number("far_clip", 1e4)?];
        let (aspect, zoom) = (size.x / size.y, part.y / size.y);
        // The sensor's x axis points to the picture's left, unless its transform mirrors it.
        let mut stretch = axes.determinant().signum();
        if sensor.kind() == "orthographic" {
            let lengths = DVec3::from([0, 1, 2].map(|axis| axes.col(axis).length()));
            camera.projection =
                Projection::Orthographic { height: 2.0 * lengths.y / aspect * zoom };
            camera.clip = Some(clip.map(|distance| distance * lengths.z));
            self.builder.conventions.clips_rays = true;
            stretch *= lengths.x / lengths.y;
        } else {
            if !["perspective", "thinlens"].contains(&sensor.kind()) {
                self.unsupported(sensor, "a perspective one takes its place");
            }
            let fov = 2.0 * (half_height(sensor, aspect)? * zoom).atan().to_degrees();
            camera.projection = Projection::Perspective { fov };
        }
        let focus = sensor.number("focus_distance", clip[1])?;
        if sensor.kind() == "thinlens" {
            (camera.aperture, camera.focus) =
                (2.0 * sensor.number("aperture_radius", 0.0)?, Some(focus));
            self.builder.recipe.depth_of_field = camera.aperture > 0.0;
        }
        let offset = DVec2::new(
            sensor.number("principal_point_offset_x", 0.0)?,
            sensor.number("principal_point_offset_y", 0.0)?,
        );
        let middle = corner + part / 2.0 + size * (offset - 0.5);
        let shift = DVec2::new(2.0, -2.0) * middle / part.y;
        camera.window =
            DAffine2::from_scale(DVec2::new(stretch, 1.0)) * DAffine2::from_translation(shift);
        // The world's up axis is the one that the camera is level with, and most nearly upright on.
        let tilt =
            |up: DVec3| 10.0 * camera.axes().x_axis.dot(up).abs() - camera.axes().y_axis.dot(up);
        self.builder.conventions.up =
            if tilt(DVec3::Z) < tilt(DVec3::Y) { DVec3::Z } else { DVec3::Y };
        self.builder.camera = Some(camera);
        extent::aim_at_contents(&mut self.builder);
        Ok(())
    }
}

/// The tangent of half the vertical field of view.
fn half_height(sensor: Plugin, aspect: f64) -> Result<f64> {
    let diagonal = aspect.hypot(1.0);
    let axes = [
        ("x", aspect),
        ("y", 1.0),
        ("diagonal", diagonal),
        ("smaller", aspect.min(1.0)),
        ("larger", aspect.max(1.0)),
    ];
    let length = sensor.choice("fov_axis", &axes)?;
    if sensor.has("fov") {
        let fov = Some(sensor.number("fov", 0.0)?).filter(|&fov| fov > 0.0 && fov < 180.0);
        let fov = fov.ok_or_else(|| sensor.expected("fov", "between 0 and 180 degrees"))?;
        return Ok((fov.to_radians() / 2.0).tan() / length);
    }
    let millimetres = match sensor.value("focal_length") {
        Some(Value::Text(text)) => {
            text.to_ascii_lowercase().trim().trim_end_matches("mm").trim().parse().unwrap_or(0.0)
        }
        _ => sensor.number("focal_length", 50.0)?,
    };
    if !(1e-3..1e9).contains(&millimetres) {
        return Err(sensor.expected("focal_length", "a length such as 50mm"));
    }
    // A focal length is that for a film of 36 by 24 mm with the same diagonal field of view.
    Ok(36_f64.hypot(24.0) / 2.0 / millimetres / diagonal)
}

/// A `<sensor>` element for this view.
pub fn write(camera: &Camera, [width, height]: [u32; 2]) -> String {
    let triple = |vector: DVec3| vector.to_array().map(|part| (part as f32).to_string()).join(", ");
    let (kind, lens, scale) = match camera.projection {
        Projection::Perspective { fov } => {
            let fov = fov as f32;
            let lens = format!(
                "  <float name=\"fov\" value=\"{fov}\"/>\n  <string name=\"fov_axis\" value=\"y\"/>\n"
            );
            ("perspective", lens, String::new())
        }
        Projection::Orthographic { height: extent } => {
            let half = (extent * f64::from(width) / f64::from(height) / 2.0) as f32;
            ("orthographic", String::new(), format!("    <scale x=\"{half}\" y=\"{half}\"/>\n"))
        }
    };
    let [origin, target, up] = [camera.eye, camera.target, camera.axes().y_axis].map(triple);
    format!(
        r#"<sensor type="{kind}">
{lens}  <transform name="to_world">
{scale}    <lookat origin="{origin}" target="{target}" up="{up}"/>
  </transform>
  <film type="hdrfilm">
    <integer name="width" value="{width}"/>
    <integer name="height" value="{height}"/>
  </film>
</sensor>
"#
    )
}
