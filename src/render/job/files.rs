//! Reading and writing picture files.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;

use exr::prelude::{self as openexr, WritableImage};
use image::buffer::ConvertBuffer;
use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::codecs::pnm::{PnmEncoder, PnmSubtype, SampleEncoding};
use image::{RgbImage, RgbaImage};

use super::resume::Attributes;
use crate::output::write_whole;
use crate::picture::{Picture, decode_environment, decode_picture};

/// The extensions of the pictures that can be written.
pub const EXTENSIONS: [&str; 5] = ["png", "jpg", "ppm", "exr", "pfm"];

const JPEG_QUALITY: u8 = 95;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Png,
    Jpeg,
    Ppm,
    Exr,
    Pfm,
}

impl FileKind {
    /// The kind that a file name's extension asks for.
    pub fn of(path: &Path) -> io::Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => Ok(Self::Png),
            Some("jpg" | "jpeg") => Ok(Self::Jpeg),
            Some("ppm") => Ok(Self::Ppm),
            Some("exr") => Ok(Self::Exr),
            Some("pfm") => Ok(Self::Pfm),
            _ => Err(io::Error::other(format!(
                "a picture's name must end in one of .{}",
                EXTENSIONS.join(" .")
            ))),
        }
    }

    /// Whether it holds radiance, and not what a screen shows.
    pub fn is_linear(self) -> bool {
        matches!(self, Self::Exr | Self::Pfm)
    }

    pub fn has_alpha(self) -> bool {
        matches!(self, Self::Png | Self::Exr)
    }
}

/// Writes the bytes as they are. A PNG has an alpha channel only if it needs one.
pub fn write_display(path: &Path, image: &RgbaImage) -> io::Result<()> {
    let kind = FileKind::of(path)?;
    if kind.is_linear() {
        return write_linear(path, &image.into(), Attributes::new());
    }
    let rgb = || -> RgbImage { image.convert() };
    write_whole(path, |file| {
        let encoded = match kind {
            FileKind::Jpeg => {
                rgb().write_with_encoder(JpegEncoder::new_with_quality(file, JPEG_QUALITY))
            }
            FileKind::Ppm => {
                let pixmap = PnmSubtype::Pixmap(SampleEncoding::Binary);
                rgb().write_with_encoder(PnmEncoder::new(file).with_subtype(pixmap))
            }
            _ if image.pixels().all(|pixel| pixel[3] == u8::MAX) => {
                rgb().write_with_encoder(PngEncoder::new(file))
            }
            _ => image.write_with_encoder(PngEncoder::new(file)),
        };
        encoded.map_err(io::Error::other)
    })
}

/// Writes an EXR, with `attributes` in its header, or a PFM.
pub fn write_linear(path: &Path, picture: &Picture, attributes: Attributes) -> io::Result<()> {
    let [width, height] = picture.size.map(|side| side as usize);
    if FileKind::of(path)? == FileKind::Pfm {
        return write_whole(path, |file| {
            write!(file, "PF\n{width} {height}\n-1.0\n")?;
            picture.pixels.rchunks(width).try_for_each(|row| {
                let colors = row.iter().map(|&[r, g, b, _]| [r, g, b].map(f32::to_le_bytes));
                file.write_all(bytemuck::cast_slice(&Vec::from_iter(colors)))
            })
        });
    }
    let channels = openexr::SpecificChannels::rgba(|at: openexr::Vec2<usize>| {
        <(f32, f32, f32, f32)>::from(picture.pixels[at.y() * width + at.x()])
    });
    let attributes = openexr::LayerAttributes { other: attributes, ..Default::default() };
    let encoding = openexr::Encoding::SMALL_LOSSLESS;
    let layer = openexr::Layer::new((width, height), attributes, encoding, channels);
    let image = openexr::Image::from_layer(layer);
    write_whole(path, |file| image.write().to_buffered(file).map_err(io::Error::other))
}

/// The values that a picture file stores, whatever its name. Bytes are divided by 255.
pub fn read_picture(path: &Path) -> io::Result<Picture> {
    decode_picture(open(path)?, path)
}

/// A picture as radiance: bytes are taken to be sRGB, and what is not light becomes black.
pub fn read_environment(path: &Path) -> io::Result<Picture> {
    decode_environment(open(path)?, path)
}

/// Opens a regular file. A pipe could keep us waiting for ever.
pub fn open(path: &Path) -> io::Result<BufReader<File>> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    File::open(path).map(BufReader::new)
}
