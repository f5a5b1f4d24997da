//! Buffers and textures: making them and filling them.

use bytemuck::Pod;
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

use super::{Binding, Error, Gpu, Result};
use crate::layout::shared_constants;

shared_constants! {
    TABLE_CONSTANTS:
    /// Items in a row of a table's texture.
    const TABLE_WIDTH = 8192;
}

/// A long read-only array, kept in the rows of an integer texture.
///
/// A texture holds far more than one buffer binding, goes through a GPU's texture cache, and on
/// lavapipe is fetched several times faster. `shaders/table.wesl` finds an item's texel.
#[derive(Clone)]
pub struct Table {
    pub view: wgpu::TextureView,
}

impl Table {
    const WIDTH: usize = TABLE_WIDTH as usize;

    /// A table of four words an item. `what` names the data if it does not fit.
    pub fn texels(gpu: &Gpu, what: &str, items: &[[u32; 4]]) -> Result<Self> {
        Self::new(gpu, what, TextureFormat::Rgba32Uint, items)
    }

    /// A table of one word an item.
    pub fn words(gpu: &Gpu, what: &str, items: &[u32]) -> Result<Self> {
        Self::new(gpu, what, TextureFormat::R32Uint, items)
    }

    fn new<T: Pod>(gpu: &Gpu, what: &str, format: TextureFormat, items: &[T]) -> Result<Self> {
        let rows = items.len().div_ceil(Self::WIDTH).max(1);
        let most = gpu.device.limits().max_texture_dimension_2d as usize;
        if rows > most {
            let mib = |count: usize| (count * size_of::<T>()) >> 20;
            return Err(Error::Unfit(format!(
                "the {what} take {} MiB, over this device's limit of {} MiB in one binding",
                mib(items.len()),
                mib(most * Self::WIDTH),
            )));
        }
        let size = [items.len().clamp(1, Self::WIDTH) as u32, rows as u32];
        let storage = if gpu.capabilities.inline_storage_fetch {
            TextureUsages::STORAGE_BINDING
        } else {
            TextureUsages::empty()
        };
        let texture = gpu.texture(what, size, format, TextureUsages::COPY_DST | storage);
        let (whole, rest) = items.split_at(items.len() / Self::WIDTH * Self::WIDTH);
        // In blocks, so that the staging copies can be freed as it goes.
        let mut row = 0;
        for block in whole.chunks(256 * Self::WIDTH).chain(rest.chunks(Self::WIDTH)) {
            let width = block.len().min(Self::WIDTH);
            gpu.write_rows(&texture, row, width as u32, block);
            row += (block.len() / width) as u32;
            if rows > 256 {
                gpu.queue.submit([]);
                gpu.poll()?;
            }
        }
        Ok(Self { view: texture.create_view(&Default::default()) })
    }

    pub fn binding(&self) -> Binding<'_> {
        Binding::Texture(&self.view)
    }
}

impl Gpu {
    /// A 2D texture that shaders can read, besides `usage`.
    pub fn texture(
        &self,
        label: &str,
        [width, height]: [u32; 2],
        format: TextureFormat,
        usage: TextureUsages,
    ) -> wgpu::Texture {
        self.count(|counts| counts.allocations += 1);
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: usage | TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        })
    }

    pub fn bilinear_sampler(&self) -> wgpu::Sampler {
        self.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        })
    }

    /// Writes rows of `width` texels, from row `first` down.
    pub fn write_rows<T: Pod>(
        &self,
        texture: &wgpu::Texture,
        first: u32,
        width: u32,
        texels: &[T],
    ) {
        let origin = wgpu::Origin3d { x: 0, y: first, z: 0 };
        self.queue.write_texture(
            wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
            bytemuck::cast_slice(texels),
            row_layout(width * size_of::<T>() as u32),
            wgpu::Extent3d { width, height: texels.len() as u32 / width, depth_or_array_layers: 1 },
        );
    }

    /// A buffer that holds `items`, which are whole words.
    pub fn upload<T: Pod>(&self, label: &str, items: &[T], usage: BufferUsages) -> wgpu::Buffer {
        let buffer = self.buffer(label, size_of_val(items) as u64, usage);
        self.write(&buffer, items);
        buffer
    }

    /// A uniform buffer that holds `value`, and can be written again.
    pub fn uniform<T: Pod>(&self, label: &str, value: &T) -> wgpu::Buffer {
        // A kernel may read it as storage: see `rewrite::uniforms_to_storage`.
        self.upload(label, &[*value], BufferUsages::UNIFORM | BufferUsages::STORAGE)
    }

    /// A storage buffer of `bytes` zeros.
    pub fn storage(&self, label: &str, bytes: u64) -> wgpu::Buffer {
        self.buffer(label, bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
    }

    pub fn buffer(&self, label: &str, size: u64, usage: BufferUsages) -> wgpu::Buffer {
        self.count(|counts| counts.allocations += 1);
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage: usage | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        })
    }

    pub fn write<T: Pod>(&self, buffer: &wgpu::Buffer, items: &[T]) {
        self.queue.write_buffer(buffer, 0, bytemuck::cast_slice(items));
    }
}

pub(super) fn row_layout(bytes: u32) -> wgpu::TexelCopyBufferLayout {
    wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(bytes), rows_per_image: None }
}
