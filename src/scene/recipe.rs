//! How a file asks to be rendered. Flags and the panel override it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::PixelFilter;

/// The default is what a file that says nothing gets.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RenderOptions {
    /// The scene's size is the file's own, and not a default.
    pub sets_size: bool,
    /// The file asks for light that bounces, so path mode is its own.
    pub global_illumination: bool,
    pub shadows: bool,
    pub reflections: bool,
    pub refractions: bool,
    pub textures: bool,
    pub depth_of_field: bool,
    /// The picture shows normals in place of shading.
    pub normals: bool,
    pub filtering: Filtering,
    pub pattern: SamplePattern,
    /// The tracers go by it, unless their samples lie in a pattern of cells.
    pub pixel_filter: PixelFilter,
    /// Samples a pixel in ray mode.
    pub samples: Option<u32>,
    /// Samples a pixel, and the most segments in a path, in the modes that follow bouncing light.
    pub path_samples: Option<u32>,
    pub path_depth: Option<u32>,
    /// Where the user's own renderer puts its picture of this file. It is never written.
    pub their_picture: Option<PathBuf>,
}

impl Default for RenderOptions {
    fn default() -> Self {
        Self {
            sets_size: false,
            global_illumination: false,
            shadows: true,
            reflections: true,
            refractions: true,
            textures: true,
            depth_of_field: false,
            normals: false,
            filtering: Filtering::default(),
            pattern: SamplePattern::default(),
            pixel_filter: PixelFilter::Box,
            samples: None,
            path_samples: None,
            path_depth: None,
            their_picture: None,
        }
    }
}

/// How an image becomes a colour at a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Filtering {
    pub filter: TextureFilter,
    /// Reads the level of a mipmap that fits the pixel's footprint. Trilinear needs it.
    pub mipmaps: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum TextureFilter {
    /// The texel that holds the point
    #[default]
    Nearest,
    /// A blend of the four texels around it
    Bilinear,
    /// A blend of two bilinear mip levels
    Trilinear,
}

/// Where a pixel's samples lie in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum SamplePattern {
    /// Evenly spread at any count; ray mode starts at the centre
    #[default]
    Sobol,
    /// The centres of n by n cells
    Grid,
    /// Anywhere, each on its own
    Random,
    /// Anywhere in each of n by n cells
    Stratified,
}

impl SamplePattern {
    /// Whether two right renderers place their samples differently.
    pub fn is_random(self) -> bool {
        matches!(self, Self::Random | Self::Stratified)
    }

    /// The samples that it takes when asked for `count`: cells come in whole squares.
    pub fn rounded(self, count: u32) -> u32 {
        match self {
            Self::Sobol | Self::Random => count,
            Self::Grid | Self::Stratified => {
                (count.saturating_sub(1).isqrt() + 1).saturating_pow(2)
            }
        }
    }
}
