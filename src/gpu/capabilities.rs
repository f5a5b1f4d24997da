//! The facts about a driver that decide how the renderers use it.
//!
//! `SCENELENS_CAPABILITIES=+serial_stores,-caps_loops` forces any of them, so that one adapter can
//! run the code that another would get.

use super::{Error, Result};

macro_rules! capabilities {
    ($($(#[$meta:meta])* $name:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct Capabilities { $($(#[$meta])* pub $name: bool,)* }

        impl Capabilities {
            /// Each with its name.
            pub fn each(&mut self) -> Vec<(&'static str, &mut bool)> {
                vec![$((stringify!($name), &mut self.$name),)*]
            }
        }
    };
}

capabilities! {
    /// A storage texture is fetched inline, and a sampled one by a slow call. Tables are then
    /// storage textures.
    inline_storage_fetch,
    /// A uniform that decides a branch is baked into the shader, which is then compiled again at
    /// each dispatch. Kernels then read their uniforms from storage buffers.
    bakes_uniforms,
    /// All of a shader's loops silently end after 65,535 turns in all. A result then counts only if
    /// a test loop still runs after it.
    caps_loops,
    /// A loop that tests at its top runs its body once more, for no lane. Loops then test at the
    /// bottom, as they are written; see `rewrite::test_loops_at_top` for why they do not elsewhere.
    overruns_loops,
    /// Lanes store one after another, so a store that all make is cheaper than a branch round it.
    serial_stores,
    /// Workgroup memory is nearly as quick as registers, and the fewer of those a kernel uses, the
    /// more lanes run at once. The traversal's stack and a pixel's sums are then kept there.
    scarce_registers,
    /// A shader is compiled when it first runs, and the queue stands still meanwhile.
    compiles_on_first_use,
    /// Long straight code compiles quickly, and runs far faster than a tree's fetches. Large shapes
    /// are then constants in the shader. SwiftShader takes minutes and gigabytes over such code.
    quick_compiler,
    /// There is hardware behind the ray queries, so they are used unless the user says not.
    fast_ray_queries,
    /// A lane that ends its path early idles until its neighbours end theirs. Paths are then
    /// interleaved; without it they are traced by the plain integrator.
    lockstep_lanes,
    /// A few hundred lanes fill the device, so Metropolis runs few and long chains.
    few_lanes,
    /// Triangles and pixels are drawn by the CPU. The preview then has smaller budgets, and the
    /// window draws it in slices.
    slow_rasterizer,
    /// Blending can take a second colour, which tints what is behind glass in the preview.
    dual_source_blending,
}

impl Capabilities {
    pub fn of(device: &wgpu::Device) -> Result<Self> {
        let mut found = Self::detect(&device.adapter_info(), device.features());
        // WebGPU's default limit is four, which a kernel's tables and outputs together exceed.
        found.inline_storage_fetch &= device.limits().max_storage_textures_per_shader_stage >= 16;
        found.force(&std::env::var("SCENELENS_CAPABILITIES").unwrap_or_default())?;
        found.dual_source_blending &=
            device.features().contains(wgpu::Features::DUAL_SOURCE_BLENDING);
        Ok(found)
    }

    fn detect(adapter: &wgpu::AdapterInfo, features: wgpu::Features) -> Self {
        let on_cpu = adapter.device_type == wgpu::DeviceType::Cpu;
        let lavapipe = adapter.name.starts_with("llvmpipe");
        Self {
            inline_storage_fetch: lavapipe,
            bakes_uniforms: lavapipe,
            caps_loops: lavapipe && mesa_version(&adapter.driver_info).is_none_or(|v| v < 26),
            overruns_loops: lavapipe,
            serial_stores: on_cpu,
            scarce_registers: !on_cpu,
            compiles_on_first_use: lavapipe,
            quick_compiler: lavapipe,
            fast_ray_queries: !on_cpu
                && !lavapipe
                && features.contains(wgpu::Features::EXPERIMENTAL_RAY_QUERY),
            lockstep_lanes: true,
            few_lanes: on_cpu,
            slow_rasterizer: on_cpu,
            dual_source_blending: features.contains(wgpu::Features::DUAL_SOURCE_BLENDING),
        }
    }

    /// Obeys a list such as `+serial_stores,-caps_loops`.
    pub fn force(&mut self, list: &str) -> Result<()> {
        for word in list.split(',').map(str::trim).filter(|word| !word.is_empty()) {
            let wanted = word.trim_start_matches(['+', '-']);
            let mut all = self.each();
            let names: Vec<_> = all.iter().map(|(name, _)| *name).collect();
            let Some((_, value)) = all.iter_mut().find(|(name, _)| *name == wanted) else {
                return Err(Error::Capability(wanted.to_owned(), names.join(", ")));
            };
            **value = !word.starts_with('-');
        }
        Ok(())
    }
}

/// The major version in a text such as `Mesa 22.3.6 (LLVM 15.0.6)`.
fn mesa_version(driver: &str) -> Option<u32> {
    driver.strip_prefix("Mesa ")?.split('.').next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::Gpu;

    #[test]
    fn a_capability_is_forced_by_name_and_an_unknown_one_is_an_error() {
        let mut capabilities = Gpu::shared().capabilities;
        capabilities.force("+caps_loops, -few_lanes").unwrap();
        assert!(capabilities.caps_loops && !capabilities.few_lanes);
        assert!(capabilities.force("+fast").unwrap_err().to_string().contains("few_lanes"));
    }

    #[test]
    fn a_drivers_quirks_do_not_depend_on_what_kind_of_device_it_claims_to_be() {
        let adapter = |driver: &str| wgpu::AdapterInfo {
            name: "llvmpipe (LLVM 15.0.6, 256 bits)".into(),
            driver_info: driver.into(),
            device_type: wgpu::DeviceType::IntegratedGpu,
            ..Gpu::shared().device.adapter_info()
        };
        let of = |driver| Capabilities::detect(&adapter(driver), wgpu::Features::empty());
        assert!(of("Mesa 22.3.6 (LLVM 15.0.6)").caps_loops && !of("Mesa 26.0.1").caps_loops);
        assert!(!of("Mesa 22.3.6").few_lanes);
    }
}
