//! How much a scene may ask for. `docs/limits.md` lists the same figures for users.

mod cancel;
mod work;

use thiserror::Error;

pub use self::cancel::{Cancel, checkpoint};
pub use self::work::Work;

/// A ceiling on one resource.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// What is counted, as a message says it.
    pub what: &'static str,
    pub most: u64,
}

/// How every message about a limit starts.
pub const OVER: &str = "over the limit";

#[derive(Clone, Copy, Debug, Error)]
#[error("{OVER} of {} {}", .0.most, .0.what)]
pub struct Exceeded(pub Limit);

impl Limit {
    pub const fn new(most: u64, what: &'static str) -> Self {
        Self { what, most }
    }

    /// Work that has been cancelled stops here too.
    pub fn check(self, count: impl TryInto<u64>) -> Result<(), Exceeded> {
        checkpoint();
        match count.try_into() {
            Ok(count) if count <= self.most => Ok(()),
            _ => Err(Exceeded(self)),
        }
    }
}

pub const FILE_SIZE: Limit = Limit::new(512 << 20, "bytes in a file");
pub const BYTES_READ: Limit = Limit::new(1 << 30, "bytes read for one scene");
pub const FILES: Limit = Limit::new(16_384, "files named by a scene");
pub const ARCHIVED_FILES: Limit = Limit::new(200_000, "files in a zip archive");
pub const LINK_BYTES: Limit = Limit::new(4 << 20, "unpacked bytes in a link");
pub const LINK_LENGTH: Limit = Limit::new(200_000, "characters in a link");
pub const ELEMENTS: Limit = Limit::new(12_000_000, "XML tags or JSON values");
pub const NUMBERS: Limit = Limit::new(24_000_000, "numbers in one command");
pub const SAVED_STATES: Limit = Limit::new(65_536, "levels of nesting by push and gpush");
pub const INHERITED_NAMES: Limit = Limit::new(8_000_000, "names passed to instanced files");
pub const NESTING: Limit = Limit::new(256, "levels of nesting");
pub const OBJECT_NESTING: Limit = Limit::new(64, "levels of nesting of Rayshade objects");
pub const EXPRESSION_DEPTH: Limit = Limit::new(100, "levels of nesting in an expression");
pub const INCLUDE_DEPTH: Limit = Limit::new(32, "levels of included files");
const STEPS: Limit = Limit::new(100_000_000, "steps of work in loops, macros and commands");
const MEMORY: Limit = Limit::new(1_500_000_000, "bytes made by loops, macros and commands");
pub const FORMULA_STEPS: Limit = Limit::new(150_000_000, "steps in Radiance's formulas");
pub const ACCESSED_ITEMS: Limit = Limit::new(100_000_000, "items read from glTF's buffers");
pub const MITSUBA_NESTING: Limit = Limit::new(64, "levels of plugins within plugins");
pub const MITSUBA_PARTS: Limit = Limit::new(1024, "plugins in one BSDF or medium");
pub const MITSUBA_EXPANSION: Limit = Limit::new(64 << 20, "bytes that take the place of $names");
pub const MITSUBA_FOLDERS: Limit = Limit::new(64, "folders to search for files");
pub const GRID_CELLS: Limit = Limit::new(128 << 20, "cells in a scene's density grids");
pub const NODES: Limit = Limit::new(4_000_000, "objects and groups");
pub const SHAPES: Limit = Limit::new(10_000_000_000, "shapes after instancing");
pub const TRIANGLES: Limit = Limit::new(12_000_000, "stored triangles");
pub const MESH_VERTICES: Limit = Limit::new(36_000_000, "vertices in a mesh file");
pub const EXPORTED_SHAPES: Limit = Limit::new(12_000_000, "shapes and triangles in an export");
pub const EXPORTED_NODES: Limit = Limit::new(1_000_000, "instances in a glTF export");
pub const PRIMITIVES: Limit = Limit::new(16_000_000, "traced primitives after sharing instances");
pub const TESSELLATION: Limit = Limit::new(1_000_000, "facets in one generated shape");
/// Cutting a jagged polygon into triangles takes time quadratic in its corners.
pub const CORNERS: Limit = Limit::new(100_000, "corners in one polygon");
pub const COORDINATE: Limit = Limit::new(1_000_000_000_000_000, "units from the origin");
pub const LIGHTS: Limit = Limit::new(65_536, "lights");
pub const TEXTURE_CHAIN: Limit = Limit::new(32, "textures on one object");
pub const TEXTURES: Limit = Limit::new(500_000, "textures on all materials together");
pub const TEXTURE_NODES: Limit = Limit::new(20_000_000, "nodes in all texture graphs together");
pub const TEXTURE_SIDE: Limit = Limit::new(16_384, "texels along a texture's side");
pub const TEXELS: Limit = Limit::new(128 << 20, "texels in a scene's textures");
pub const TEXTURE_BYTES: Limit = Limit::new(768 << 20, "bytes in a decoded texture");
pub const IMAGE_SIDE: Limit = Limit::new(32_768, "pixels along a picture's side");
pub const IMAGE_PIXELS: Limit = Limit::new(128 << 20, "pixels in a picture");
pub const VOXEL_TERMS: Limit = Limit::new(32_768, "variables and operators in a voxel scene");
pub const VOXEL_ANALYSIS: Limit = Limit::new(2_000_000, "steps to analyse a voxel scene's shaders");
pub const VOXEL_OPERATIONS: Limit = Limit::new(8192, "operations in a camera and its materials");
pub const VOXEL_WORK: Limit = Limit::new(1_000_000_000, "steps to fill a voxel scene's volumes");
pub const POV_TOKENS: Limit = Limit::new(60_000_000, "tokens in a POV-Ray scene's files");
pub const POV_NESTING: Limit = Limit::new(160, "levels of brackets in a POV-Ray scene");
pub const POV_CALLS: Limit = Limit::new(1000, "macros running within each other");
pub const POV_ELEMENTS: Limit = Limit::new(8_000_000, "elements in an array");
pub const POV_STRING: Limit = Limit::new(1 << 20, "bytes in a string");
pub const POV_PARAMETERS: Limit = Limit::new(64, "parameters of a function");
pub const POV_OBJECT_DEPTH: Limit = Limit::new(120, "levels of objects within objects");
pub const POV_MEDIA: Limit = Limit::new(64, "media in one place or densities in one medium");
pub const POV_MAP: Limit = Limit::new(1024, "entries in a map");
pub const POV_PATTERN_DEPTH: Limit = Limit::new(64, "levels of patterns and layers");
pub const POV_PATTERN_COST: Limit = Limit::new(500_000, "parts in one texture");
