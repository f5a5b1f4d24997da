//! The read-back belt: what becomes of each submission is learnt a turn or two later.
//!
//! Work is proved, not assumed, since Metal reports an aborted command buffer as complete. Each
//! workgroup signs a [`Receipt`], and a submission's last command copies that to the host.

use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use bytemuck::{Pod, Zeroable};
use web_time::Instant;
use wgpu::BufferUsages;

use super::batch::{Read, STAGING_BYTES};
use super::clock::STAMP_BYTES;
use super::timeline::{Hearing, Timeline};
use super::{Batch, Error, Gpu, Result, lock};
use crate::layout::{ShaderType, shared_struct};

const RECEIPT_BYTES: u64 = size_of::<Receipt>() as u64;
/// The time from one frame of a display to the next, at its usual rate.
const FRAME: Duration = Duration::from_millis(16);

#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
struct Counter(u32);

impl ShaderType for Counter {
    const WGSL: &str = "atomic<u32>";
}

shared_struct! {
    /// The evidence that a submission ran.
    pub struct Receipt {
        /// The submission's number, which tells its receipt from an older one.
        ticket: u32,
        workgroups: Counter,
        /// Set by a lane that ran, but could not do all that it was to.
        unfinished: Counter,
    }
}

pub(super) struct Belt {
    pub receipt: wgpu::Buffer,
    /// See [`Batch::write`].
    pub staging: wgpu::Buffer,
    /// The stubs of submissions that have been dropped. Each is used again once it has been mapped.
    spares: Arc<Mutex<Vec<Read>>>,
    /// The last one given out. It is held from the writing of a receipt to its submission.
    ticket: Mutex<u32>,
    timeline: Arc<Mutex<Timeline<wgpu::SubmissionIndex>>>,
}

impl Belt {
    pub fn new(device: &wgpu::Device) -> Self {
        let buffer = |label, size, usage| {
            let usage = usage | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
            let label = Some(label);
            device.create_buffer(&wgpu::BufferDescriptor {
                label,
                size,
                usage,
                mapped_at_creation: false,
            })
        };
        Self {
            receipt: buffer("receipt", RECEIPT_BYTES, BufferUsages::STORAGE),
            staging: buffer("staging", STAGING_BYTES, BufferUsages::empty()),
            spares: Arc::default(),
            ticket: Mutex::new(0),
            timeline: Arc::new(Mutex::new(Timeline::new(Instant::now()))),
        }
    }
}

/// Work that is in flight. It goes on if this is dropped.
pub struct Submission {
    ticket: u32,
    workgroups: u32,
    dispatches: u32,
    reads: Vec<Read>,
    /// Its copy of the receipt, and then of the timestamps. `None` only as it is dropped.
    stub: Option<Read>,
    spares: Arc<Mutex<Vec<Read>>>,
    took: Arc<OnceLock<[Duration; 2]>>,
}

pub struct Outcome {
    /// Every command ran. If not, any part of them may have.
    pub proved: bool,
    /// See [`Receipt`].
    pub unfinished: bool,
    /// The least and the most that it can have run for, by the host's clock.
    pub took: [Duration; 2],
    /// What each dispatch took by the device's own clock, if it has one.
    pub timestamps: Option<Vec<Duration>>,
    /// The bytes of each read, in order.
    pub data: Vec<Vec<u8>>,
}

impl Gpu {
    /// Submits the commands that `record` makes, without waiting for them.
    pub fn submit(&self, record: impl FnOnce(&mut Batch)) -> Submission {
        let belt = &self.shared.belt;
        let mut batch = Batch::new(self);
        record(&mut batch);
        let Batch { mut encoder, workgroups, dispatches, staged, reads, .. } = batch;
        let stub = self.stub();
        if let Some(stamps) =
            self.shared.clock.as_ref().and_then(|c| c.resolve(&mut encoder, dispatches))
        {
            encoder.copy_buffer_to_buffer(stamps, 0, &stub.buffer, RECEIPT_BYTES, None);
        }
        encoder.copy_buffer_to_buffer(&belt.receipt, 0, &stub.buffer, 0, None);

        let mut last_ticket = lock(&belt.ticket);
        *last_ticket = last_ticket.wrapping_add(1);
        let (ticket, submitted) = (*last_ticket, Instant::now());
        self.write(&belt.receipt, &[Receipt { ticket, ..Receipt::default() }]);
        if !staged.is_empty() {
            self.write(&belt.staging, &staged);
        }
        let index = self.queue.submit([encoder.finish()]);
        lock(&belt.timeline).begin(ticket, index, submitted);
        drop(last_ticket);
        let in_flight = self.in_flight();
        self.count(|counts| {
            counts.submissions += 1;
            counts.most_in_flight = counts.most_in_flight.max(in_flight);
        });

        for read in &reads {
            let mapped = Arc::clone(&read.mapped);
            read.buffer.map_async(wgpu::MapMode::Read, .., move |result| {
                mapped.get_or_init(|| result.is_ok());
            });
        }
        let took = Arc::new(OnceLock::new());
        let (mapped, timeline, time) = (stub.mapped.clone(), belt.timeline.clone(), took.clone());
        stub.buffer.map_async(wgpu::MapMode::Read, .., move |result| {
            time.get_or_init(|| lock(&timeline).end(ticket, Instant::now()));
            mapped.get_or_init(|| result.is_ok());
        });
        let (stub, spares) = (Some(stub), Arc::clone(&belt.spares));
        Submission { ticket, workgroups, dispatches, reads, stub, spares, took }
    }

    fn stub(&self) -> Read {
        let is_free = |spare: &mut Read| spare.mapped.get() == Some(&true);
        let spare = lock(&self.shared.belt.spares).extract_if(.., is_free).next();
        let fresh = || self.buffer("receipt", RECEIPT_BYTES + STAMP_BYTES, BufferUsages::MAP_READ);
        Read::whole(spare.map(|spare| spare.buffer).inspect(|b| b.unmap()).unwrap_or_else(fresh))
    }

    /// Learns which submissions have ended. It never waits.
    pub fn poll(&self) -> Result<()> {
        self.poll_as(wgpu::PollType::Poll)
    }

    /// The submissions that were in flight at the last poll, and those made since.
    pub fn in_flight(&self) -> usize {
        lock(&self.shared.belt.timeline).len()
    }

    pub fn is_busy(&self) -> bool {
        self.in_flight() > 0
    }

    /// How many frames one renderer keeps in flight: one that runs, one that waits, and those of
    /// which the host has yet to hear. A software driver takes no work until its last has ended,
    /// and a window must not wait for that.
    pub fn queue_depth(&self) -> usize {
        if self.is_paced() { 1 } else { 2 + self.lag().div_duration_f32(FRAME).round() as usize }
    }

    /// How late the host may hear that work has ended. It is zero outside a browser.
    pub fn lag(&self) -> Duration {
        lock(&self.shared.belt.timeline).lag()
    }

    /// Finds [`Self::lag`] from empty submissions. Each is made just after an answer, so it waits
    /// for the whole pause between two.
    #[cfg(target_family = "wasm")]
    pub(super) async fn measure_lag(&self) {
        let mut least = Duration::MAX;
        for round in 0..3 {
            let began = Instant::now();
            let (done, answer) = futures_channel::oneshot::channel();
            self.queue.submit([]);
            self.queue.on_submitted_work_done(move || _ = done.send(()));
            _ = answer.await;
            least = if round > 0 { least.min(began.elapsed()) } else { least };
        }
        lock(&self.shared.belt.timeline).hearing = Hearing::Within(least.min(10 * FRAME));
    }

    /// Waits for the oldest submission in flight. Only a program's outermost loop may.
    pub fn wait(&self) -> Result<()> {
        let timeline = &self.shared.belt.timeline;
        let Some((ticket, index)) = lock(timeline).oldest() else { return self.poll() };
        // What ended while the host was busy must not be timed as if it had just ended.
        self.poll()?;
        if lock(timeline).oldest().is_some_and(|(oldest, _)| oldest == ticket) {
            lock(timeline).hearing = Hearing::Within(Duration::ZERO);
            self.poll_as(wgpu::PollType::Wait { submission_index: Some(index), timeout: None })?;
        }
        Ok(())
    }

    fn poll_as(&self, how: wgpu::PollType) -> Result<()> {
        self.guard(|| {
            let polled = self.device.poll(how);
            if !cfg!(target_family = "wasm") {
                lock(&self.shared.belt.timeline).hearing = Hearing::Polled(Instant::now());
            }
            polled.map(drop).map_err(|cause| Error::Lost(cause.to_string()))
        })
    }
}

impl Submission {
    /// `None` while it is in flight. Call it no more once it has answered.
    pub fn outcome(&mut self, gpu: &Gpu) -> Result<Option<Outcome>> {
        let all = || self.reads.iter().chain(&self.stub);
        let ended = all().all(|read| read.mapped.get().is_some());
        let Some(&took) = self.took.get().filter(|_| ended) else { return Ok(None) };
        #[cfg(test)]
        if gpu.shared.withholding.load(std::sync::atomic::Ordering::Relaxed) < self.ticket {
            return Ok(None);
        }
        let data: Option<Vec<_>> = all().map(Read::bytes).collect();
        let lost = || Error::Lost("a buffer could not be read back".into());
        let mut data = data.ok_or_else(lost)?;
        let stub = data.pop().ok_or_else(lost)?;
        let (receipt, stamps) = stub.split_at(RECEIPT_BYTES as usize);
        let receipt: Receipt = bytemuck::pod_read_unaligned(receipt);
        let proved = receipt.ticket == self.ticket && receipt.workgroups.0 == self.workgroups;
        let clock = gpu.shared.clock.as_ref().filter(|_| proved);
        let timestamps = clock.and_then(|clock| clock.read(stamps, self.dispatches, took));
        Ok(Some(Outcome { proved, unfinished: receipt.unfinished.0 != 0, took, timestamps, data }))
    }
}

impl Drop for Submission {
    fn drop(&mut self) {
        lock(&self.spares).extend(self.stub.take());
    }
}

#[cfg(test)]
impl Gpu {
    pub fn last_ticket(&self) -> u32 {
        *lock(&self.shared.belt.ticket)
    }

    /// Plays a queue that answers late: no submission after this one has an outcome yet.
    pub fn answer_up_to(&self, ticket: u32) {
        self.shared.withholding.store(ticket, std::sync::atomic::Ordering::Relaxed);
    }
}

/// How long one piece of work is submitted again when it leaves no evidence of having run.
#[derive(Default)]
pub struct Retries {
    count: u32,
    since: Option<Instant>,
}

impl Retries {
    /// Work that is dropped fails at once, and work that a watchdog ends takes seconds.
    const MOST: u32 = 256;
    const LONGEST: Duration = Duration::from_secs(10);

    pub fn allow_another(&mut self) -> Result<()> {
        self.count += 1;
        let waited = self.since.get_or_insert_with(Instant::now).elapsed();
        if self.count > Self::MOST || waited > Self::LONGEST { Err(Error::Dropped) } else { Ok(()) }
    }
}
