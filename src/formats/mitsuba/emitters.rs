//! The emitters that are no shape's: lights, and the environment.

use std::f32::consts::PI;
use std::f64::consts::TAU;
use std::io::Cursor;

use glam::{DVec2, DVec3, Vec3};

use super::Reader;
use super::document::Plugin;
use super::spectra::Quantity;
use crate::formats::extent;
use crate::limits;
use crate::picture::{Picture, decode_environment};
use crate::scene::{Cone, ConeEdge, EnvironmentMap, Light, LightShape};
use crate::source::Result;

/// The widths between which an environment map is resampled. The least keeps a tiny map smooth.
const MAP_WIDTHS: [u32; 2] = [512, 8192];

impl Reader<'_> {
    /// The shapes and the up axis must be known.
    pub fn emitters(&mut self, scene: Plugin) -> Result<()> {
        let size = extent::of_scene(&self.builder).diagonal();
        let bulb = Some(1e-5 * size).filter(|bulb| bulb.is_normal()).unwrap_or(1e-5);
        for emitter in scene.children("emitter") {
            emitter.ignore("sampling_weight");
            // A light is in the medium that surrounds it, whichever the file names.
            emitter.child("medium");
            match emitter.kind() {
                "point" | "spot" | "directional" => {
                    let light = self.light(emitter, bulb)?;
                    self.builder.lights.push(Light { name: emitter.name().to_owned(), ..light });
                    limits::LIGHTS
                        .check(self.builder.lights.len())
                        .map_err(|limit| emitter.error(limit))?;
                }
                "constant" | "envmap" if self.builder.environment.is_some() => {
                    self.warn(
                        emitter.place(),
                        "a scene has one environment, so this one is left out",
                    );
                }
                "constant" | "envmap" => {
                    self.builder.environment = self.environment(emitter, !self.hides_emitters)?;
                }
                "area" => {
                    self.warn(emitter.place(), "an `area` emitter outside any shape is left out")
                }
                _ => self.unsupported(emitter, "it is left out"),
            }
        }
        Ok(())
    }

    /// The scene's lights are stronger by π than an irradiance: one of 1 shows a white surface as 1.
    fn light(&mut self, emitter: Plugin, bulb: f64) -> Result<Light> {
        let (to_world, location) = (emitter.transform("to_world")?, Some(emitter.location()));
        let axis = to_world.matrix3.z_axis;
        if emitter.kind() == "directional" {
            let shape = LightShape::Directional(emitter.vector("direction")?.unwrap_or(axis));
            let irradiance = self.constant(emitter, "irradiance", Vec3::ONE, Quantity::Radiance)?;
            return Ok(Light::new(shape, irradiance / PI, location));
        }
        let mut cone = None;
        if emitter.kind() == "spot" {
            let cutoff = emitter.float("cutoff_angle", 20.0)?.clamp(1e-3, 180.0);
            let fading = (cutoff - emitter.float("beam_width", 0.75 * cutoff)?).max(0.0);
            cone = Some(Cone {
                axis,
                angle: cutoff.to_radians(),
                edge: ConeEdge::Linear(fading.to_radians()),
            });
        }
        let shape = LightShape::Point(emitter.vector("position")?.unwrap_or(to_world.translation));
        let intensity = self.constant(emitter, "intensity", Vec3::ONE, Quantity::Radiance)?;
        Ok(Light { cone, bulb, falloff: Vec3::Z, ..Light::new(shape, intensity / PI, location) })
    }

    fn environment(&mut self, emitter: Plugin, is_visible: bool) -> Result<Option<EnvironmentMap>> {
        let up = self.builder.conventions.up;
        let to_map = emitter.transform("to_world")?.matrix3.inverse();
        if emitter.kind() == "constant" {
            let radiance =
                self.constant(emitter, "radiance", Vec3::ONE, Quantity::Radiance)?.max(Vec3::ZERO);
            return Ok(Some(EnvironmentMap::new(32, up, is_visible, |_| radiance.min(BRIGHTEST))));
        }
        if !to_map.is_finite() {
            return Err(emitter.expected("to_world", "a rotation"));
        }
        emitter.ignore("mis_compensation cache");
        let scale = emitter.float("scale", 1.0)?.max(0.0);
        let Some(picture) = self.picture(emitter)? else { return Ok(None) };
        // A whole multiple of the picture's width puts texels on texels, unless the map is turned.
        let width = picture.size[0].max(2 * picture.size[1]);
        let width = (width * MAP_WIDTHS[0].div_ceil(width)).min(MAP_WIDTHS[1]);
        let radiance = |direction| (scale * look_up(&picture, to_map * direction)).min(BRIGHTEST);
        Ok(Some(EnvironmentMap::new(width, up, is_visible, radiance)))
    }

    /// The linear values of the file that a plugin names, or a warning if it cannot be read.
    pub fn picture(&mut self, plugin: Plugin) -> Result<Option<Picture>> {
        let Some(file) = self.file(plugin)? else { return Ok(None) };
        let (name, source) =
            (plugin.filename()?, self.loader.reopen(file).map_err(|cause| plugin.error(cause))?);
        let picture =
            decode_environment(Cursor::new(&source.bytes), &source.path).inspect_err(|cause| {
                self.loader.lack(name);
                self.warn(plugin.place(), format!("cannot read the image `{name}`: {cause}"));
            });
        Ok(picture.ok())
    }
}

/// Products of a few such values still fit an `f32`.
const BRIGHTEST: Vec3 = Vec3::splat(1e12);

/// A latitude-longitude map's value, interpolated. Its left edge is at -z and its middle at +z, and
/// its first and last rows lie on the poles of y.
fn look_up(map: &Picture, direction: DVec3) -> Vec3 {
    let [width, height] = map.size.map(i64::from);
    let longitude = direction.x.atan2(-direction.z) / TAU;
    let colatitude = 2.0 * direction.x.hypot(direction.z).atan2(direction.y) / TAU;
    let place = DVec2::new(longitude * width as f64 - 0.5, colatitude * (height - 1) as f64);
    let (corner, share) = (place.floor().as_i64vec2(), (place - place.floor()).as_vec2());
    let row = |y: i64| {
        let texel = |x: i64| {
            Vec3::from_slice(
                &map.pixels[(y.clamp(0, height - 1) * width + x.rem_euclid(width)) as usize],
            )
        };
        texel(corner.x).lerp(texel(corner.x + 1), share.x)
    };
    row(corner.y).lerp(row(corner.y + 1), share.y)
}
