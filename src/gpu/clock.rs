//! The device's own measure of the time that its dispatches take, by timestamp queries.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use wgpu::BufferUsages;

use super::{Gpu, lock};

/// A submission with more is not timed.
const MOST_DISPATCHES: u32 = 64;
/// What a submission may take besides its dispatches.
const SLACK: Duration = Duration::from_millis(2);
/// A beginning and an end for each.
pub const STAMP_BYTES: u64 = (2 * MOST_DISPATCHES * wgpu::QUERY_SIZE) as u64;

pub(super) struct Clock {
    /// Each submission resolves the ones that it wrote, so the next can use them again.
    queries: wgpu::QuerySet,
    resolved: wgpu::Buffer,
    nanoseconds_per_tick: f64,
    total: Arc<Mutex<Duration>>,
}

impl Clock {
    /// `None` if the device has no timestamps.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Option<Self> {
        let (ty, count) = (wgpu::QueryType::Timestamp, 2 * MOST_DISPATCHES);
        device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| Self {
            queries: device.create_query_set(&wgpu::QuerySetDescriptor { label: None, ty, count }),
            resolved: device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("timestamps"),
                size: STAMP_BYTES,
                usage: BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
                mapped_at_creation: false,
            }),
            nanoseconds_per_tick: queue.get_timestamp_period().into(),
            total: Arc::default(),
        })
    }

    /// For a submission's dispatch of this number.
    pub fn writes(&self, dispatch: u32) -> Option<wgpu::ComputePassTimestampWrites<'_>> {
        (dispatch < MOST_DISPATCHES).then(|| wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(2 * dispatch),
            end_of_pass_write_index: Some(2 * dispatch + 1),
        })
    }

    /// The buffer that then begins with the stamps of so many dispatches, if they are timed.
    pub fn resolve(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        dispatches: u32,
    ) -> Option<&wgpu::Buffer> {
        (1..=MOST_DISPATCHES).contains(&dispatches).then(|| {
            encoder.resolve_query_set(&self.queries, 0..2 * dispatches, &self.resolved, 0);
            &self.resolved
        })
    }

    /// Each dispatch's time. Some drivers write zeros, and lavapipe writes its stamps late once it has
    /// drawn. So they are believed only if their sum is near what the host's clock allows.
    pub fn read(
        &self,
        stamps: &[u8],
        dispatches: u32,
        [least, most]: [Duration; 2],
    ) -> Option<Vec<Duration>> {
        let stamps: Vec<[u64; 2]> = bytemuck::pod_collect_to_vec(stamps);
        let time = |[begin, end]: &[u64; 2]| {
            let ticks = end.checked_sub(*begin)?;
            Some(Duration::from_nanos((ticks as f64 * self.nanoseconds_per_tick) as u64))
        };
        let times =
            stamps.get(..dispatches as usize)?.iter().map(time).collect::<Option<Vec<_>>>()?;
        let sum: Duration = times.iter().sum();
        let plausible = (least * 3 / 4).saturating_sub(SLACK)..=2 * most + SLACK;
        *lock(&self.total) += sum.min(*plausible.end());
        (!sum.is_zero() && plausible.contains(&sum)).then_some(times)
    }
}

impl Gpu {
    /// Returns what reads the time of all dispatches from now on. That holds no part of the device,
    /// and gives `None` if the device has no timestamps or has been lost.
    pub fn start_clock(&self) -> impl Fn() -> Option<Duration> + use<> {
        let total = self.shared.clock.as_ref().map(|clock| Arc::clone(&clock.total));
        let (total, loss) = (total.unwrap_or_default(), Arc::clone(&self.shared.loss));
        let start = *lock(&total);
        move || Some(*lock(&total) - start).filter(|time| !time.is_zero() && loss.get().is_none())
    }
}
