//! The scene's images as one texture atlas, which `images.wesl` reads through a hardware sampler.
//!
//! WebGPU has no arrays of textures, so all images and their mip levels share the layers of one.
//! Each level is cut into pages, which lets an image be larger than any texture. A page has one more
//! column and row than it covers: the texels that follow it when the image repeats. A bilinear blend
//! therefore never leaves its page, and never meets another image.

mod mipmaps;

use std::borrow::Cow;
use std::sync::Arc;

use wgpu::TextureFormat::{Rgba8Unorm, Rgba8UnormSrgb};

use crate::gpu::{Binding, Error, Gpu, Result};
use crate::layout::{Shared, Texel, shared_constants, shared_struct};
use crate::scene::{Filtering, Image, ImageId, Sampler, TextureFilter, Wrap};

shared_constants! {
    CONSTANTS:
    /// The most texels of an image that one page covers, along each side.
    const PAGE_SIDE = 1024;
    /// The bits of a sampler. Those for v are twice those for u.
    const CLAMPS_U = 1;
    const MIRRORS_U = 4;
    pub const WRAP_BITS = 3 * (CLAMPS_U | MIRRORS_U);
    const BILINEAR = 16;
    const TRILINEAR = 32;
    const DECODES_SRGB = 64;
    /// The look-up takes its filter from the settings, so `explain` reports it.
    const EXPLAINED = 128;
}

/// Four by four whole pages fill a layer of this size.
const LAYER_SIDE: u32 = 4 * (PAGE_SIDE + 1);

shared_struct! {
    /// Where a page's first texel is in the atlas. An image's pages are listed level by level, and
    /// within a level row by row from the bottom.
    pub struct PageRow {
        corner: [u32; 2],
        layer: u32,
        padding: u32,
    }
}

/// A sampler as shaders take it. `chosen` is the filter for one that has none of its own.
pub fn sampler_bits(sampler: Sampler, chosen: Filtering) -> u32 {
    let [u, v] = sampler.wrap.map(|wrap| match wrap {
        Wrap::Repeat => 0,
        Wrap::Clamp => CLAMPS_U,
        Wrap::Mirror => CLAMPS_U | MIRRORS_U,
    });
    let filter = match sampler.filter.unwrap_or(chosen.filter) {
        TextureFilter::Nearest => 0,
        TextureFilter::Trilinear if chosen.mipmaps => BILINEAR | TRILINEAR,
        TextureFilter::Bilinear | TextureFilter::Trilinear => BILINEAR,
    };
    let bit = |bit, on| if on { bit } else { 0 };
    u | v << 1 | filter | bit(DECODES_SRGB, sampler.srgb) | bit(EXPLAINED, sampler.filter.is_none())
}

/// Where the images are in an [`Atlas`].
#[derive(Clone, Default)]
pub struct Directory {
    /// The [`PageRow`]s of all images.
    pub pages: Vec<Texel>,
    /// For each image, the index of its first page, its width and its height.
    images: Vec<[u32; 3]>,
}

impl Directory {
    /// An image as shaders take it, if the pages start at item `pages_at` of the shading table.
    pub fn handle(&self, image: ImageId, pages_at: u32) -> [u32; 3] {
        let [first, width, height] = self.images[image];
        [pages_at + first, width, height]
    }

    /// The image whose first page has this index.
    pub fn image_at(&self, page: u32) -> Option<ImageId> {
        self.images.iter().position(|image| image[0] == page)
    }
}

#[derive(Clone)]
pub struct Atlas {
    pub directory: Arc<Directory>,
    /// The texels as they are stored, and the same decoded from sRGB.
    views: [wgpu::TextureView; 2],
    sampler: wgpu::Sampler,
}

/// A part of one mip level.
struct Page {
    level: usize,
    /// Counted from the level's bottom left.
    start: [u32; 2],
    /// With the extra column and row.
    size: [u32; 2],
}

impl Atlas {
    /// With `mipmaps`, each image is followed by its coarser levels. Those of an image that
    /// `is_srgb` are means of its decoded colours.
    pub fn new(
        gpu: &Gpu,
        images: &[Arc<Image>],
        mipmaps: bool,
        is_srgb: &dyn Fn(ImageId) -> bool,
    ) -> Result<Self> {
        let (mut directory, mut levels, mut pages) = (Directory::default(), Vec::new(), Vec::new());
        for (id, image) in images.iter().enumerate() {
            directory.images.push([pages.len() as u32, image.size[0], image.size[1]]);
            let coarser =
                if mipmaps { mipmaps::coarser_levels(image, is_srgb(id)) } else { vec![] };
            for level in
                [Cow::Borrowed(&**image)].into_iter().chain(coarser.into_iter().map(Cow::Owned))
            {
                pages.extend(pages_of(level.size, levels.len()));
                levels.push(level);
            }
        }
        let (rows, size) = pack(&pages);
        let most = gpu.device.limits().max_texture_array_layers;
        if size.depth_or_array_layers > most {
            return Err(Error::Unfit(format!(
                "the textures need over {most} layers on this device"
            )));
        }
        let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("images"),
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: Rgba8Unorm,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[Rgba8UnormSrgb],
        });
        let mut staged = 0;
        for (page, row) in pages.iter().zip(&rows) {
            let ([x, y], [width, height]) = (row.corner, page.size);
            let origin = wgpu::Origin3d { x, y, z: row.layer };
            gpu.queue.write_texture(
                wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
                page.texels(&levels[page.level]).as_flattened(),
                wgpu::TexelCopyBufferLayout {
                    bytes_per_row: Some(4 * width),
                    ..Default::default()
                },
                wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            );
            // Submitting frees the staging copies, which would otherwise double the memory.
            staged += width * height;
            if staged > 8 << 20 {
                gpu.queue.submit([]);
                staged = gpu.poll().map(|_| 0)?;
            }
        }
        directory.pages = rows.iter().flat_map(Shared::texels).copied().collect();
        let views = [Rgba8Unorm, Rgba8UnormSrgb].map(|format| {
            texture.create_view(&wgpu::TextureViewDescriptor {
                format: Some(format),
                dimension: Some(wgpu::TextureViewDimension::D2Array),
                ..Default::default()
            })
        });
        let (directory, sampler) = (Arc::new(directory), gpu.bilinear_sampler());
        Ok(Self { directory, views, sampler })
    }

    /// Each with its number in group 0.
    pub fn bindings(&self) -> [(u32, &'static str, Binding<'_>); 3] {
        [
            (2, "images", Binding::Layers(&self.views[0], Rgba8Unorm)),
            (61, "decoded_images", Binding::Layers(&self.views[1], Rgba8UnormSrgb)),
            (62, "image_sampler", Binding::Sampler(&self.sampler)),
        ]
    }
}

fn pages_of([width, height]: [u32; 2], level: usize) -> impl Iterator<Item = Page> {
    let starts = |side| (0..side).step_by(PAGE_SIDE as usize);
    starts(height).flat_map(move |y| {
        starts(width).map(move |x| {
            let size = [width - x, height - y].map(|left| left.min(PAGE_SIDE) + 1);
            Page { level, start: [x, y], size }
        })
    })
}

impl Page {
    /// The bottom row first.
    fn texels(&self, level: &Image) -> Vec<[u8; 4]> {
        let [[width, height], [left, bottom], [columns, rows]] =
            [level.size, self.start, self.size].map(|pair| pair.map(|n| n as usize));
        let mut texels = Vec::with_capacity(columns * rows);
        for y in bottom..bottom + rows {
            let row = &level.texels[(height - 1 - y % height) * width..][..width];
            texels.extend(&row[left..left + columns - 1]);
            texels.push(row[(left + columns - 1) % width]);
        }
        texels
    }
}

/// Shelf packing: the pages go into rows from the tallest to the lowest. Returns each page's place,
/// and the size of the atlas.
fn pack(pages: &[Page]) -> (Vec<PageRow>, wgpu::Extent3d) {
    let area: u64 = pages.iter().map(|page| u64::from(page.size[0] * page.size[1])).sum();
    let widest = pages.iter().map(|page| page.size[0]).max().unwrap_or(1);
    let width = (area.isqrt() as u32).next_multiple_of(widest).clamp(widest, LAYER_SIDE);
    let mut order = Vec::from_iter(0..pages.len());
    order.sort_by_key(|&index| std::cmp::Reverse(pages[index].size[1]));
    let mut rows = vec![PageRow::default(); pages.len()];
    let (mut x, mut shelf, mut layer, mut height) = (width, 0..0, 0, 1);
    for index in order {
        let [columns, lines] = pages[index].size;
        if x + columns > width {
            (x, shelf) = (0, shelf.end..shelf.end + lines);
            if shelf.end > LAYER_SIDE {
                (layer, shelf) = (layer + 1, 0..lines);
            }
            height = height.max(shelf.end);
        }
        rows[index] = PageRow { corner: [x, shelf.start], layer, padding: 0 };
        x += columns;
    }
    (rows, wgpu::Extent3d { width, height, depth_or_array_layers: layer + 1 })
}

#[cfg(test)]
mod tests;
