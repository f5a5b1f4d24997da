//! Pictures of floating-point values, and decoding them from files.

use std::io::{self, BufRead, Read, Seek};
use std::path::Path;

use exr::prelude::{self as openexr, ReadChannels, ReadLayers};
use image::{ColorType, DynamicImage, ImageDecoder, ImageReader, RgbaImage};

use crate::limits;
use crate::scene::color::srgb_to_linear;

const EXR_SIGNATURE: [u8; 4] = [0x76, 0x2f, 0x31, 0x01];

/// Linear RGBA with premultiplied alpha, the top row first.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture {
    pub size: [u32; 2],
    pub pixels: Vec<[f32; 4]>,
}

impl From<&RgbaImage> for Picture {
    /// A value is its byte / 255.
    fn from(image: &RgbaImage) -> Self {
        let pixels = image.pixels().map(|pixel| premultiply(pixel.0.map(|v| f32::from(v) / 255.0)));
        Self { size: image.dimensions().into(), pixels: pixels.collect() }
    }
}

fn premultiply([r, g, b, a]: [f32; 4]) -> [f32; 4] {
    [r * a, g * a, b * a, a]
}

/// The values that a picture file stores, whatever its name. Bytes are divided by 255.
pub fn decode_picture(file: impl BufRead + Seek, name: &Path) -> io::Result<Picture> {
    decode(file, name).map(|(picture, _)| picture)
}

/// A picture as radiance: bytes are taken to be sRGB, and what is not light becomes black.
pub fn decode_environment(file: impl BufRead + Seek, name: &Path) -> io::Result<Picture> {
    let (mut picture, linear) = decode(file, name)?;
    limits::TEXTURE_SIDE.check(picture.size[0].max(picture.size[1])).map_err(io::Error::other)?;
    for value in picture.pixels.iter_mut().flat_map(|pixel| &mut pixel[..3]) {
        *value = match *value {
            v if !v.is_finite() || v < 0.0 => 0.0,
            v if linear => v,
            v => srgb_to_linear(v.into()) as f32,
        };
    }
    Ok(picture)
}

/// The picture, and whether the file holds floating-point values.
fn decode(mut file: impl BufRead + Seek, name: &Path) -> io::Result<(Picture, bool)> {
    let start = file.fill_buf()?;
    if start.starts_with(&EXR_SIGNATURE) {
        return Ok((read_exr(file)?, true));
    }
    if start.starts_with(b"PF") || start.starts_with(b"Pf") {
        return Ok((read_pfm(file)?, true));
    }
    let mut reader = ImageReader::new(file);
    if let Ok(named) = image::ImageFormat::from_path(name) {
        reader.set_format(named);
    }
    let decoder = reader.with_guessed_format()?.into_decoder().map_err(io::Error::other)?;
    let size = checked_size(<[u32; 2]>::from(decoder.dimensions()).map(|side| side as usize))?;
    let linear = matches!(decoder.color_type(), ColorType::Rgb32F | ColorType::Rgba32F);
    let image = DynamicImage::from_decoder(decoder).map_err(io::Error::other)?.into_rgba32f();
    Ok((
        Picture { size, pixels: image.pixels().map(|pixel| premultiply(pixel.0)).collect() },
        linear,
    ))
}

fn checked_size([width, height]: [usize; 2]) -> io::Result<[u32; 2]> {
    limits::IMAGE_SIDE
        .check(width.max(height))
        .and_then(|()| limits::IMAGE_PIXELS.check(width * height))
        .map_err(io::Error::other)?;
    if width * height == 0 {
        return Err(io::Error::other("it has no pixels"));
    }
    Ok([width as u32, height as u32])
}

fn read_exr(mut file: impl BufRead + Seek) -> io::Result<Picture> {
    let meta = exr::meta::MetaData::read_from_buffered(&mut file, false);
    for header in meta.map_err(io::Error::other)?.headers {
        checked_size([header.layer_size.width(), header.layer_size.height()])?;
    }
    file.rewind()?;
    let blank = |size: openexr::Vec2<usize>, _: &openexr::RgbaChannels| Picture {
        size: [size.width() as u32, size.height() as u32],
        pixels: vec![[0.0; 4]; size.area()],
    };
    let set = |picture: &mut Picture, at: openexr::Vec2<usize>, rgba: (f32, f32, f32, f32)| {
        picture.pixels[at.y() * picture.size[0] as usize + at.x()] = rgba.into();
    };
    let channels = openexr::read().no_deep_data().largest_resolution_level();
    let reader = channels.rgba_channels(blank, set).first_valid_layer().all_attributes();
    Ok(reader.from_buffered(file).map_err(io::Error::other)?.layer_data.channel_data.pixels)
}

/// `PF` for colour or `Pf` for grey, the size, a scale that is negative for little-endian
/// numbers, and the rows from the bottom up.
fn read_pfm(file: impl Read) -> io::Result<Picture> {
    let mut bytes = Vec::new();
    file.take(12 * limits::IMAGE_PIXELS.most + 256).read_to_end(&mut bytes)?;
    let mut rest = bytes.as_slice();
    let [magic, width, height, scale] = [(); 4].map(|()| {
        let mut parts = rest.trim_ascii_start().splitn(2, u8::is_ascii_whitespace);
        let word = parts.next().and_then(|word| str::from_utf8(word).ok());
        rest = parts.next().unwrap_or_default();
        word.unwrap_or_default()
    });
    let (Ok(width), Ok(height), Ok(scale)) = (width.parse(), height.parse(), scale.parse::<f32>())
    else {
        return Err(io::Error::other("its PFM header is damaged"));
    };
    let size = checked_size([width, height])?;
    let channels = if magic == "PF" { 3 } else { 1 };
    let values = rest.as_chunks().0.get(..width * height * channels);
    let values = values.ok_or_else(|| io::Error::other("it ends before its last pixel"))?;
    let decode = if scale < 0.0 { f32::from_le_bytes } else { f32::from_be_bytes };
    let pixels = values.rchunks(width * channels).flat_map(|row| row.chunks(channels));
    let pixels =
        pixels.map(|v| [decode(v[0]), decode(v[channels / 2]), decode(v[channels - 1]), 1.0]);
    Ok(Picture { size, pixels: pixels.collect() })
}
