//! Opening a device, or adopting the caller's, and noticing when it fails.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use super::belt::Belt;
use super::clock::Clock;
use super::counts::Counts;
use super::pipeline_cache::PipelineCache;
use super::{Capabilities, Error, Kernel, Result};

/// A device and its queue. Clones share them, and the kernels compiled so far.
#[derive(Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub capabilities: Capabilities,
    /// A window paints through this queue too, so nothing may hold it for long.
    pub interactive: bool,
    pub(super) shared: Arc<Shared>,
}

pub(super) struct Shared {
    /// `None` for a device that is the caller's.
    adapter: Option<wgpu::Adapter>,
    /// By the hash of their shaders.
    pub kernels: Mutex<HashMap<u64, Kernel>>,
    pipeline_cache: Option<PipelineCache>,
    pub ray_query_fault: OnceLock<Option<String>>,
    pub belt: Belt,
    pub clock: Option<Clock>,
    pub counts: Mutex<Counts>,
    /// The last ticket whose submission may answer.
    #[cfg(test)]
    pub withholding: std::sync::atomic::AtomicU32,
    pub loss: Loss,
    /// See [`super::rehearsal`].
    pub understudy: OnceLock<Option<Gpu>>,
}

/// Set when the device is lost.
pub(super) type Loss = Arc<OnceLock<Error>>;

/// An instance that obeys wgpu's environment variables, such as `WGPU_BACKEND`.
///
/// Each is new, so that it sees the adapters as they are after a reset. The last one is kept, so
/// that the drivers are not unloaded between a lost device and the next.
pub fn instance() -> wgpu::Instance {
    static LAST: Mutex<Option<wgpu::Instance>> = Mutex::new(None);
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.flags = wgpu::InstanceFlags::empty();
    let program = std::env::current_exe().and_then(std::fs::canonicalize);
    descriptor.backend_options.dx12.shader_compiler =
        super::dx12::compiler(program.ok().as_deref());
    let fresh = wgpu::Instance::new(descriptor.with_env());
    super::lock(&LAST).insert(fresh).clone()
}

/// As `doctor` prints it and `--adapter` matches it. One card may be there for two backends.
pub fn adapter_title(info: &wgpu::AdapterInfo) -> String {
    format!("{} [{}]", info.name, info.backend)
}

/// Those whose titles hold `name`, in any letter case; with no name, all. There is at least one.
pub async fn adapters(instance: &wgpu::Instance, name: Option<&str>) -> Result<Vec<wgpu::Adapter>> {
    let mut found = instance.enumerate_adapters(wgpu::Backends::all()).await;
    if found.is_empty() {
        return Err(Error::NoAdapter);
    }
    if let Some(name) = name {
        let title = |adapter: &wgpu::Adapter| adapter_title(&adapter.get_info());
        let all = Vec::from_iter(found.iter().map(title)).join(", ");
        found.retain(|adapter| title(adapter).to_lowercase().contains(&name.to_lowercase()));
        if found.is_empty() {
            return Err(Error::NoSuchAdapter(name.to_owned(), all));
        }
    }
    Ok(found)
}

impl Gpu {
    /// Opens the adapter with `name` in its title, or else the best. It can present to `surface`.
    pub async fn open(
        instance: &wgpu::Instance,
        name: Option<&str>,
        surface: Option<&wgpu::Surface<'_>>,
    ) -> Result<Self> {
        let adapter = if name.is_some() {
            let mut named = adapters(instance, name).await?.into_iter();
            let presents = |adapter: &wgpu::Adapter| {
                surface.is_none_or(|surface| adapter.is_surface_supported(surface))
            };
            named.find(presents).ok_or(Error::Device("it cannot draw to this display".into()))?
        } else {
            let options = wgpu::RequestAdapterOptions {
                power_preference: wgpu::PowerPreference::from_env()
                    .unwrap_or(wgpu::PowerPreference::HighPerformance),
                compatible_surface: surface,
                ..Default::default()
            };
            instance.request_adapter(&options).await.map_err(|_| Error::NoAdapter)?
        };
        Self::on_adapter(adapter).await
    }

    pub async fn on_adapter(adapter: wgpu::Adapter) -> Result<Self> {
        // The shaders need only WebGPU's default limits; larger ones hold larger scenes.
        let limits = adapter.limits();
        Self::with_limits(adapter, limits).await
    }

    async fn with_limits(adapter: wgpu::Adapter, limits: wgpu::Limits) -> Result<Self> {
        let mut useful = wgpu::Features::DUAL_SOURCE_BLENDING
            | wgpu::Features::PIPELINE_CACHE
            | wgpu::Features::TIMESTAMP_QUERY;
        useful.set(wgpu::Features::EXPERIMENTAL_RAY_QUERY, limits.max_tlas_instance_count > 0);
        let descriptor = wgpu::DeviceDescriptor {
            required_limits: limits,
            required_features: adapter.features() & useful,
            // SAFETY: the only one is used after its self-test, with wgpu's checks on.
            experimental_features: unsafe { wgpu::ExperimentalFeatures::enabled() },
            ..Default::default()
        };
        let opened = adapter.request_device(&descriptor).await;
        let (device, queue) = opened.map_err(|cause| Error::Device(cause.to_string()))?;

        #[cfg(not(target_family = "wasm"))]
        device.on_uncaptured_error(Arc::new(super::guard::note));
        let loss = Loss::default();
        let slot = Arc::clone(&loss);
        device.set_device_lost_callback(move |_, cause| _ = slot.set(Error::Lost(cause)));
        let gpu = Self::assembled(device, queue, Some(adapter), loss)?;
        #[cfg(target_family = "wasm")]
        gpu.measure_lag().await;
        Ok(gpu)
    }

    /// Uses the caller's device, and leaves its handlers for errors and for loss alone.
    pub fn adopt(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        Self::assembled(device.clone(), queue.clone(), None, Loss::default())
    }

    fn assembled(
        device: wgpu::Device,
        queue: wgpu::Queue,
        adapter: Option<wgpu::Adapter>,
        loss: Loss,
    ) -> Result<Self> {
        let shared = Shared {
            adapter,
            kernels: Mutex::default(),
            pipeline_cache: PipelineCache::open(&device, &loss),
            ray_query_fault: OnceLock::new(),
            belt: Belt::new(&device),
            clock: Clock::new(&device, &queue),
            counts: Mutex::default(),
            #[cfg(test)]
            withholding: u32::MAX.into(),
            loss,
            understudy: OnceLock::new(),
        };
        let capabilities = Capabilities::of(&device)?;
        Ok(Self { device, queue, capabilities, interactive: false, shared: Arc::new(shared) })
    }

    /// Opens a device with no window, and waits for it.
    pub fn new(adapter: Option<&str>) -> Result<Self> {
        pollster::block_on(Self::open(&instance(), adapter, None))
    }

    /// A new device on the same adapter. Direct3D 12 makes none while any part of a lost one is
    /// held, so all else that was made with this one must be gone.
    pub fn reopen(self) -> Result<Self> {
        let title = adapter_title(&self.device.adapter_info());
        let (capabilities, interactive) = (self.capabilities, self.interactive);
        drop(self);
        Ok(Self { capabilities, interactive, ..Self::new(Some(&title))? })
    }

    /// Says, when it is called, whether every clone of this is gone.
    pub fn release_check(&self) -> Box<dyn Fn() -> bool> {
        let shared = Arc::downgrade(&self.shared);
        Box::new(move || shared.strong_count() == 0)
    }

    /// One device for all the tests of a process.
    #[cfg(test)]
    pub fn shared() -> &'static Self {
        static GPU: OnceLock<Gpu> = OnceLock::new();
        GPU.get_or_init(|| Self::new(None).expect("the GPU tests need an adapter"))
    }

    /// A device with WebGPU's default limits, and with capabilities forced as `list` says.
    #[cfg(test)]
    pub fn forced(list: &str) -> Self {
        let adapter = Self::shared().adapter().expect("it is our own").clone();
        let limits = wgpu::Limits::default();
        let mut gpu = pollster::block_on(Self::with_limits(adapter, limits)).expect("a device");
        gpu.capabilities.force(list).expect("known names");
        gpu
    }

    pub fn adapter(&self) -> Option<&wgpu::Adapter> {
        self.shared.adapter.as_ref()
    }

    pub fn pipeline_cache(&self) -> Option<&wgpu::PipelineCache> {
        self.shared.pipeline_cache.as_ref().map(|cache| &cache.inner)
    }

    pub fn name(&self) -> String {
        self.device.adapter_info().name
    }

    /// Whether long work goes to the queue in short slices, one at a time.
    pub fn is_paced(&self) -> bool {
        self.interactive && self.capabilities.slow_rasterizer
    }
}
