//! Commands on their way into one submission.

use std::sync::{Arc, OnceLock};

use bytemuck::Pod;
use wgpu::BufferUsages;

use super::transfer::row_layout;
use super::{Gpu, Launch};

/// The room for all of one submission's [`Batch::write`]s.
pub(super) const STAGING_BYTES: u64 = 64 << 10;

pub struct Batch<'a> {
    gpu: &'a Gpu,
    pub encoder: wgpu::CommandEncoder,
    /// Those that are to sign the receipt.
    pub(super) workgroups: u32,
    pub(super) dispatches: u32,
    /// What the staging buffer must hold when the submission starts.
    pub(super) staged: Vec<u8>,
    pub(super) reads: Vec<Read>,
}

/// A buffer that the host will map: rows of `row` bytes, `stride` apart.
pub(super) struct Read {
    pub buffer: wgpu::Buffer,
    row: usize,
    stride: usize,
    /// Whether the mapping has succeeded, once that is known.
    pub mapped: Arc<OnceLock<bool>>,
}

impl<'a> Batch<'a> {
    pub(super) fn new(gpu: &'a Gpu) -> Self {
        let encoder = gpu.device.create_command_encoder(&Default::default());
        Self { gpu, encoder, workgroups: 0, dispatches: 0, staged: Vec::new(), reads: Vec::new() }
    }

    pub fn dispatch(&mut self, launch: &Launch) {
        let stamps = self.gpu.shared.clock.as_ref().and_then(|clock| clock.writes(self.dispatches));
        self.workgroups += launch.record(&mut self.encoder, stamps);
        self.dispatches += 1;
        self.gpu.count(|counts| {
            counts.dispatches += 1;
            counts.most_workgroups = counts.most_workgroups.max(launch.workgroups.iter().product());
        });
    }

    /// The dispatches so far.
    pub fn dispatches(&self) -> usize {
        self.dispatches as usize
    }

    /// Writes a small value to a buffer between the commands before and those after. The queue's
    /// own writes all come before a submission's first command, so each uniform could have only
    /// one value in it.
    pub fn write<T: Pod>(&mut self, buffer: &wgpu::Buffer, value: &T) {
        let (staging, at) = (&self.gpu.shared.belt.staging, self.staged.len() as u64);
        self.staged.extend_from_slice(bytemuck::bytes_of(value));
        self.encoder.copy_buffer_to_buffer(staging, at, buffer, 0, size_of::<T>() as u64);
    }

    /// Adds a buffer's content to the outcome's data.
    pub fn read_buffer(&mut self, from: &wgpu::Buffer) {
        self.read_start(from, from.size());
    }

    /// Adds the first `bytes` of a buffer to the outcome's data.
    pub fn read_start(&mut self, from: &wgpu::Buffer, bytes: u64) {
        let to = self.gpu.buffer("read-back", bytes, BufferUsages::MAP_READ);
        self.encoder.copy_buffer_to_buffer(from, 0, &to, 0, bytes);
        self.reads.push(Read::whole(to));
    }

    /// Adds a texture's texels to the outcome's data, the top row first.
    pub fn read_texture(&mut self, from: &wgpu::Texture) {
        let row = from.width() * from.format().block_copy_size(None).expect("a colour format");
        let stride = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let bytes = u64::from(stride) * u64::from(from.height());
        let buffer = self.gpu.buffer("read-back", bytes, BufferUsages::MAP_READ);
        let to = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout: row_layout(stride) };
        self.encoder.copy_texture_to_buffer(from.as_image_copy(), to, from.size());
        let (row, stride) = (row as usize, stride as usize);
        self.reads.push(Read { buffer, row, stride, mapped: Arc::default() });
    }
}

impl Read {
    pub fn whole(buffer: wgpu::Buffer) -> Self {
        let row = buffer.size() as usize;
        Self { buffer, row, stride: row, mapped: Arc::default() }
    }

    /// `None` unless it has been mapped.
    pub fn bytes(&self) -> Option<Vec<u8>> {
        self.mapped.get().filter(|&&mapped| mapped)?;
        let padded = self.buffer.get_mapped_range(..).ok()?;
        let mut bytes = Vec::with_capacity(padded.len() / self.stride * self.row);
        padded.chunks(self.stride).for_each(|row| bytes.extend_from_slice(&row[..self.row]));
        Some(bytes)
    }
}
