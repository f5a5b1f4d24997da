//! Colours and textures, as the inputs of closures.
//!
//! Mitsuba counts v from an image's top, and the scene from its bottom. Shapes therefore carry
//! `1 - v`, and a texture's `to_uv` is turned over to suit.

use glam::{Affine2, DAffine2, DVec2, Vec3, Vec3Swizzles};

use super::Reader;
use super::bsdfs::Lowering;
use super::document::{Plugin, Value};
use super::spectra::{self, Quantity, Spectrum};
use crate::formats::patterns::{odd, transformed_uv};
use crate::scene::closure::{Input, Source};
use crate::scene::texture::{self as graph, Pattern, Sketch, Term, UvSet};
use crate::scene::{ImageId, ImageMap, Procedural, Sampler, Texture, TextureFilter, Wrap};
use crate::source::Result;

impl Reader<'_> {
    /// A property that must be the same all over. A texture gives its typical value, with a warning.
    pub fn constant(
        &mut self,
        owner: Plugin,
        name: &str,
        default: Vec3,
        quantity: Quantity,
    ) -> Result<Vec3> {
        match (owner.value(name), owner.plugin(name)) {
            (None, _) => Ok(default),
            (Some(&Value::Number(level)), _) => Ok(Vec3::splat(level as f32)),
            (Some(&Value::Rgb(color)), _) => Ok(color),
            (Some(Value::Spectrum(spectrum)), _) => Ok(spectrum.rgb(quantity)),
            (_, Some(texture)) if ["texture", "volume"].contains(&texture.tag()) => {
                if varies(texture) {
                    self.warn(
                        texture.place(),
                        format!("`{name}` cannot vary here, so it is its texture's mean"),
                    );
                }
                Ok(self.mean(texture, quantity)?.unwrap_or(default))
            }
            _ => Err(owner.expected(name, "a number, a colour, a spectrum or a texture")),
        }
    }

    fn mean(&mut self, texture: Plugin, quantity: Quantity) -> Result<Option<Vec3>> {
        let mut part = |name, default| self.constant(texture, name, Vec3::splat(default), quantity);
        Ok(Some(match texture.kind() {
            "uniform" | "constvolume" | "rawconstant" | "rgb" => part("value", 1.0)?,
            "srgb" => part("color", 1.0)?,
            "d65" => part("color", 1.0)? * part("scale", 1.0)?,
            "scale" => {
                let inner = texture.child("texture").map(|inner| self.mean(inner, quantity));
                let scale = self.constant(texture, "scale", Vec3::ONE, Quantity::Coefficient)?;
                inner.transpose()?.flatten().unwrap_or(Vec3::ONE) * scale
            }
            "blackbody" => spectra::blackbody(texture.number("temperature", 6504.0)?),
            "regular" | "irregular" => sampled_spectrum(texture)?.rgb(quantity),
            "checkerboard" => {
                texture.pass_over();
                (part("color0", 0.4)? + part("color1", 0.2)?) / 2.0
            }
            "bitmap" => {
                texture.pass_over();
                let Some(picture) = self.picture(texture)? else { return Ok(None) };
                let sum: glam::DVec3 =
                    picture.pixels.iter().map(|pixel| Vec3::from_slice(pixel).as_dvec3()).sum();
                (sum / picture.pixels.len() as f64).as_vec3()
            }
            _ => {
                self.unsupported(texture, "the property keeps its default");
                return Ok(None);
            }
        }))
    }

    fn image(&mut self, bitmap: Plugin) -> Result<Option<ImageId>> {
        let (name, place) = (bitmap.filename()?, bitmap.place());
        let source = self.document.source(place);
        match self.document.files.find(self.loader, name, place)? {
            Some(file) => {
                let path = self.loader.files[file as usize].clone();
                self.loader.image_at(&path, name, source, place.offset)
            }
            None => self.loader.image(name, source, place.offset),
        }
    }
}

fn varies(texture: Plugin) -> bool {
    ["bitmap", "checkerboard", "gridvolume"].contains(&texture.kind())
        || texture.children("texture").any(varies)
}

/// The spectrum of a `regular` or an `irregular` plugin.
fn sampled_spectrum(plugin: Plugin) -> Result<Spectrum> {
    let list = |name| -> Result<Vec<f64>> {
        let words = plugin
            .text(name)?
            .unwrap_or_default()
            .split([',', ' '])
            .filter(|word| !word.is_empty());
        let number =
            |word: &str| word.trim().parse::<f32>().ok().filter(|n| n.is_finite()).map(f64::from);
        words
            .map(number)
            .collect::<Option<_>>()
            .ok_or_else(|| plugin.expected(name, "a list of numbers"))
    };
    let (values, mut wavelengths) = (list("values")?, list("wavelengths")?);
    if plugin.kind() == "regular" {
        let low = plugin.number("wavelength_min", plugin.number("lambda_min", 360.0)?)?;
        let high = plugin.number("wavelength_max", plugin.number("lambda_max", 830.0)?)?;
        let step = (high - low) / (values.len() as f64 - 1.0);
        wavelengths = (0..values.len()).map(|index| low + step * index as f64).collect();
    }
    let samples = wavelengths.iter().zip(&values).map(|(&at, &value)| [at, value]).collect();
    let spectrum = Spectrum::sampled(samples).filter(|_| wavelengths.len() == values.len());
    spectrum.ok_or_else(|| plugin.error(spectra::MALFORMED))
}

/// Takes a shape's u and v to the texture's.
fn placement(texture: Plugin) -> Result<Affine2> {
    let to_uv = texture.transform("to_uv")?;
    let [x, y] = [to_uv.matrix3.x_axis, to_uv.matrix3.y_axis].map(Vec3Swizzles::xy);
    let pair = |u, v, default| {
        Result::<_>::Ok(DVec2::new(texture.number(u, default)?, texture.number(v, default)?))
    };
    let scale = pair("uscale", "vscale", texture.number("uvscale", 1.0)?)?;
    let older =
        DAffine2::from_scale_angle_translation(scale, 0.0, pair("uoffset", "voffset", 0.0)?);
    let flip = DAffine2::from_cols(DVec2::X, DVec2::NEG_Y, DVec2::Y);
    Ok((flip * DAffine2::from_cols(x, y, to_uv.translation.xy()) * older * flip).as_affine2())
}

impl Lowering<'_, '_> {
    pub fn color(&mut self, owner: Plugin, name: &str, default: f32) -> Result<Input> {
        self.input(owner, name, Vec3::splat(default), Quantity::Reflectance)
    }

    /// An input that is one number at each point.
    pub fn share(&mut self, owner: Plugin, name: &str, default: f32) -> Result<Input> {
        let input = self.color(owner, name, default)?;
        Ok(Input { constant: Vec3::splat(input.constant.element_sum() / 3.0), ..input })
    }

    /// One number for the whole surface.
    pub fn uniform(&mut self, owner: Plugin, name: &str, default: f32) -> Result<f32> {
        let value =
            self.reader.constant(owner, name, Vec3::splat(default), Quantity::Coefficient)?;
        Ok(value.element_sum() / 3.0)
    }

    pub fn input(
        &mut self,
        owner: Plugin,
        name: &str,
        default: Vec3,
        quantity: Quantity,
    ) -> Result<Input> {
        let is_free = self.material.textures.is_empty();
        match owner
            .plugin(name)
            .filter(|texture| is_free && ["bitmap", "checkerboard"].contains(&texture.kind()))
        {
            Some(texture) => {
                let map = self.map(texture)?;
                let input = if map.is_some() { Source::Color.into() } else { default.into() };
                self.material.textures.extend(map);
                Ok(input)
            }
            None => Ok(self.reader.constant(owner, name, default, quantity)?.into()),
        }
    }

    pub fn bend_normal(&mut self, bsdf: Plugin) -> Result<()> {
        bsdf.pass_over();
        self.reader.warn(bsdf.place(), "bumps are left out");
        Ok(())
    }

    /// A texture that multiplies the colour; `None` if its image is missing.
    fn map(&mut self, texture: Plugin) -> Result<Option<Texture>> {
        let place = placement(texture)?;
        let uv = transformed_uv(graph::Input::Uv(UvSet::First).into(), place);
        texture.ignore("accel format");
        let (name, color, base_color) = if texture.kind() == "checkerboard" {
            let mut color = |name, default| {
                self.reader.constant(texture, name, Vec3::splat(default), Quantity::Reflectance)
            };
            let colors =
                [color("color0", 0.4)?, color("color1", 0.2)?].map(graph::Value::parameter);
            // v is turned over, so the first colour is on the odd squares.
            ("checkerboard", odd(&(uv * 2.0).floor().dot(1.0)).select(&colors[0], &colors[1]), None)
        } else {
            let wraps =
                [("repeat", Wrap::Repeat), ("mirror", Wrap::Mirror), ("clamp", Wrap::Clamp)];
            let filters =
                [("bilinear", TextureFilter::Bilinear), ("nearest", TextureFilter::Nearest)];
            let sampler = Sampler {
                wrap: [texture.choice("wrap_mode", &wraps)?; 2],
                filter: Some(texture.choice("filter_type", &filters)?),
                srgb: !texture.flag("raw", false)?,
            };
            let Some(image) = self.reader.image(texture)? else { return Ok(None) };
            let plain = ImageMap {
                clamp: sampler.wrap[0] == Wrap::Clamp,
                ..ImageMap::new(image, glam::Vec2::ONE)
            };
            ("", uv.image(image, sampler), (place == Affine2::IDENTITY).then_some(plain))
        };
        let pattern =
            Pattern::new(name, Sketch::Maps { base_color }, [(Term::Color, color * Term::Color)]);
        Ok(Some(Procedural::new(pattern, []).into()))
    }
}
