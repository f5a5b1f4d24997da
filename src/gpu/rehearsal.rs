//! Has a driver compile a shader before the window's queue needs it.
//!
//! lavapipe compiles a shader on the queue's own thread, when it first runs, and a window that
//! paints through that queue would stand still for seconds. So the shader first runs on a scratch
//! device, with empty resources, and the driver then finds it in its cache on disk. No other driver
//! gets a second device.

use super::Gpu;

/// Room for any uniform, and for the first item of any array.
pub const BUFFER_BYTES: u64 = 16 << 10;

impl Gpu {
    /// The scratch device, where one is of use. Work on it may wait, since whatever compiles a
    /// shader is slow anyway, and is never done on the window's thread.
    pub fn understudy(&self) -> Option<&Self> {
        let cached = || std::env::var_os("MESA_SHADER_CACHE_DISABLE").is_none_or(|v| v == "false");
        let wanted = self.interactive && self.capabilities.compiles_on_first_use && cached();
        let adapter = self.adapter().filter(|_| wanted)?;
        let open = || {
            let gpu = pollster::block_on(Self::on_adapter(adapter.clone())).ok()?;
            Some(Self { capabilities: self.capabilities, ..gpu })
        };
        self.shared.understudy.get_or_init(open).as_ref()
    }

    /// A tiny texture for which the driver compiles the same code as for `real`.
    pub fn texture_like(&self, real: &wgpu::Texture) -> wgpu::Texture {
        self.texture_like_in(real, real.format())
    }

    /// The same for a view of all the layers of `real` in this format.
    pub fn layers_like(
        &self,
        real: &wgpu::Texture,
        format: wgpu::TextureFormat,
    ) -> wgpu::TextureView {
        let dimension = Some(wgpu::TextureViewDimension::D2Array);
        let descriptor = wgpu::TextureViewDescriptor { dimension, ..Default::default() };
        self.texture_like_in(real, format).create_view(&descriptor)
    }

    fn texture_like_in(&self, real: &wgpu::Texture, format: wgpu::TextureFormat) -> wgpu::Texture {
        let like = |side: u32| if side.is_power_of_two() { side.min(2) } else { 3 };
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("rehearsal"),
            size: wgpu::Extent3d {
                width: like(real.width()),
                height: like(real.height()),
                ..real.size()
            },
            mip_level_count: 1,
            sample_count: real.sample_count(),
            dimension: real.dimension(),
            format,
            usage: real.usage(),
            view_formats: &[],
        })
    }

    /// Waits for all that is in flight.
    pub fn finish_rehearsal(&self) {
        while self.is_busy() && self.wait().is_ok() {}
    }
}
