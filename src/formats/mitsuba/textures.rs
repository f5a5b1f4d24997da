//! Colours and textures, as the values of a texture graph.
//!
//! Mitsuba counts v from an image's top, and the scene from its bottom. Shapes therefore carry
//! `1 - v`, and a texture's `to_uv` is turned over to suit.

use std::sync::Arc;

use glam::{Affine2, DAffine2, DVec2, DVec3, Vec2, Vec3, Vec3Swizzles};

use super::Reader;
use super::document::{self, Plugin};
use super::spectra::{self, Quantity, Spectrum};
use crate::formats::patterns::{Coordinates, transformed_uv};
use crate::limits;
use crate::scene::color::linear_to_srgb;
use crate::scene::texture::{self, Term, UvSet, Value};
use crate::scene::{Image, ImageId, Sampler, TextureFilter, Wrap};
use crate::source::Result;

/// An image as a texture reads it.
#[derive(Clone, Copy)]
pub struct Bitmap {
    pub image: ImageId,
    is_srgb: bool,
    /// What multiplies its values, since images hold none over 1.
    gain: f32,
}

/// The scene's images, and a shape's u and v. All else that a graph can ask for is 1.
pub struct At<'a>(pub &'a [Arc<Image>], pub DVec3);

impl texture::Context for At<'_> {
    fn input(&self, input: texture::Input) -> DVec3 {
        if matches!(input, texture::Input::Uv(_)) { self.1 } else { DVec3::ONE }
    }
    fn image(&self, image: ImageId) -> &Image {
        &self.0[image]
    }
}

impl Reader<'_> {
    /// A property that must be the same all over. A texture gives its mean, with a warning.
    pub fn constant(
        &mut self,
        owner: Plugin,
        name: &str,
        default: Vec3,
        quantity: Quantity,
    ) -> Result<Vec3> {
        let value = self.value(owner, name, default, quantity)?;
        if value.known().is_none() {
            let message = format!("`{name}` cannot vary here, so it is its texture's mean");
            self.warn(owner.plugin(name).unwrap_or(owner).place(), message);
        }
        Ok(self.mean(&value))
    }

    pub fn mean(&self, value: &Value) -> Vec3 {
        /// The points of a Fibonacci lattice over the unit square.
        const COUNT: u32 = 233;
        let mean = value.known().unwrap_or_else(|| {
            let graph = texture::Graph::new([(Term::Drift, value.clone())]);
            let uv =
                |i: u32| (DVec2::new(i.into(), (i * 144 % COUNT).into()) + 0.37) / f64::from(COUNT);
            let each =
                (0..COUNT).map(|i| graph.evaluate(&At(&self.loader.images, uv(i).extend(0.0)))[0]);
            each.sum::<DVec3>() / f64::from(COUNT)
        });
        mean.as_vec3()
    }

    pub fn value(
        &mut self,
        owner: Plugin,
        name: &str,
        default: Vec3,
        quantity: Quantity,
    ) -> Result<Value> {
        Ok(match (owner.value(name), owner.plugin(name)) {
            (None, _) => default.into(),
            (Some(&document::Value::Number(level)), _) => level.into(),
            (Some(&document::Value::Rgb(color)), _) => color.into(),
            (Some(document::Value::Spectrum(spectrum)), _) => spectrum.rgb(quantity).into(),
            (_, Some(texture)) if ["texture", "volume"].contains(&texture.tag()) => {
                let uv = Coordinates::own(UvSet::First).uv;
                self.texture(texture, &uv, quantity)?.unwrap_or(default.into())
            }
            _ => return Err(owner.expected(name, "a number, a colour, a spectrum or a texture")),
        })
    }

    /// A texture's value at a shape's `uv`; `None` if it is left out.
    pub fn texture(
        &mut self,
        texture: Plugin,
        uv: &Value,
        quantity: Quantity,
    ) -> Result<Option<Value>> {
        let mut part = |name, default| self.value(texture, name, Vec3::splat(default), quantity);
        Ok(Some(match texture.kind() {
            "uniform" | "constvolume" | "rawconstant" | "rgb" => part("value", 1.0)?,
            "srgb" => part("color", 1.0)?,
            "d65" => part("color", 1.0)? * part("scale", 1.0)?,
            "scale" => {
                let inner = texture.child("texture").map(|inner| self.texture(inner, uv, quantity));
                let inner = inner.transpose()?.flatten().unwrap_or(1.0.into());
                inner * self.value(texture, "scale", Vec3::ONE, Quantity::Coefficient)?
            }
            "blackbody" => spectra::blackbody(texture.number("temperature", 6504.0)?).into(),
            "regular" | "irregular" => sampled_spectrum(texture)?.rgb(quantity).into(),
            "checkerboard" => {
                // v is turned over, so the first colour is where just one of u and v is high.
                let is_high = placed(texture, uv)?.fract().greater(0.5);
                let is_first = (is_high.x() - is_high.y()).abs();
                let mut color = |name, default| {
                    let color = part(name, default)?;
                    Result::<_>::Ok(color.known().map_or(color, Value::parameter))
                };
                let (first, second) = (color("color0", 0.4)?, color("color1", 0.2)?);
                // Where Mitsuba wants one number, its two colours change places.
                match quantity {
                    Quantity::Share => is_first.select(second, first),
                    _ => is_first.select(first, second),
                }
            }
            "bitmap" => {
                let (sampler, place) = (sampler(texture)?, placed(texture, uv)?);
                let Some(Bitmap { image, is_srgb, gain }) = self.bitmap(texture)? else {
                    return Ok(None);
                };
                place.image(image, Sampler { srgb: is_srgb, ..sampler }) * gain
            }
            _ => {
                self.unsupported(texture, "the property keeps its default");
                return Ok(None);
            }
        }))
    }

    pub fn bitmap(&mut self, plugin: Plugin) -> Result<Option<Bitmap>> {
        plugin.ignore("accel format max_anisotropy cache");
        let is_raw = plugin.flag("raw", false)? || plugin.number("gamma", 0.0)? == 1.0;
        let (name, place) = (plugin.filename()?, plugin.place());
        let source = self.document.source(place);
        let Some(file) = self.document.files.find(self.loader, name, place)? else {
            return self.loader.image(name, source, place.offset).map(|_| None);
        };
        let path = self.loader.files[file as usize].clone();
        let extension = path.extension().unwrap_or_default();
        if !["exr", "hdr", "rgbe", "pfm"].iter().any(|own| extension.eq_ignore_ascii_case(own)) {
            let image = self.loader.image_at(&path, name, source, place.offset)?;
            return Ok(image.map(|image| Bitmap { image, is_srgb: !is_raw, gain: 1.0 }));
        }
        if !self.float_images.contains_key(&file) {
            let bitmap = self.quantized(plugin)?;
            self.float_images.insert(file, bitmap);
        }
        Ok(self.float_images[&file])
    }

    /// Half a texel of a texture's bitmap, in a shape's u and v.
    pub fn half_texel(&mut self, texture: Plugin) -> Result<DVec2> {
        if texture.kind() != "bitmap" {
            return texture
                .child("texture")
                .map_or(Ok(DVec2::splat(1e-3)), |inner| self.half_texel(inner));
        }
        let size = self.bitmap(texture)?.map_or([1; 2], |own| self.loader.images[own.image].size);
        let (size, turn) = (Vec2::from(size.map(|side| side as f32)), placement(texture)?.matrix2);
        let texels = Vec2::new((size * turn.x_axis).length(), (size * turn.y_axis).length());
        Ok(0.5 / texels.as_dvec2().max(DVec2::ONE))
    }

    /// A picture of floating-point values, in the 8 bits of sRGB that a texture has.
    fn quantized(&mut self, plugin: Plugin) -> Result<Option<Bitmap>> {
        let Some(picture) = self.picture(plugin)? else { return Ok(None) };
        let held: usize = self.loader.images.iter().map(|image| image.texels.len()).sum();
        limits::TEXELS.check(held + picture.pixels.len()).map_err(|limit| plugin.error(limit))?;
        let colors = picture.pixels.iter().map(|pixel| Vec3::from_slice(pixel));
        let gain = colors.clone().map(Vec3::max_element).fold(1e-12, f32::max);
        let coded = |color: Vec3| (color / gain).as_dvec3().map(linear_to_srgb).extend(1.0);
        let texels =
            colors.map(|color| (255.0 * coded(color)).round().as_u8vec4().to_array()).collect();
        let image = Image { name: plugin.filename()?.to_owned(), size: picture.size, texels };
        Ok(Some(Bitmap { image: self.loader.add_image(image), is_srgb: true, gain }))
    }
}

fn sampler(bitmap: Plugin) -> Result<Sampler> {
    use TextureFilter::{Bilinear, Nearest};
    let filters =
        [("bilinear", Bilinear), ("nearest", Nearest), ("trilinear", Bilinear), ("ewa", Bilinear)];
    let wraps = [("repeat", Wrap::Repeat), ("mirror", Wrap::Mirror), ("clamp", Wrap::Clamp)];
    let axis = |own| bitmap.choice(if bitmap.has(own) { own } else { "wrap_mode" }, &wraps);
    let wrap = [axis("wrap_mode_u")?, axis("wrap_mode_v")?];
    Ok(Sampler { wrap, ..Sampler::repeating(bitmap.choice("filter_type", &filters)?) })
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
pub fn placement(texture: Plugin) -> Result<Affine2> {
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

fn placed(texture: Plugin, uv: &Value) -> Result<Value> {
    Ok(transformed_uv(uv.clone(), placement(texture)?))
}
