//! Tasks that are done once and in order, and are done again if they leave no proof.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use super::{Batch, Gpu, Launch, Result, Retries, Submission, lock};

/// Commands that can be recorded any number of times.
pub type Step = Box<dyn Fn(&mut Batch) + Send + Sync>;

impl From<Launch> for Step {
    fn from(launch: Launch) -> Self {
        Box::new(move |batch| batch.dispatch(&launch))
    }
}

/// A value that is on its way.
pub struct Pending<T>(Box<dyn FnMut() -> Option<T> + Send>);

impl<T: Send + 'static> Pending<T> {
    /// With the function that supplies the value.
    pub fn new() -> (Self, impl FnOnce(T) + Send) {
        let slot = Arc::new(Mutex::new(None));
        let own = Arc::clone(&slot);
        (Self(Box::new(move || lock(&own).take())), move |value| *lock(&slot) = Some(value))
    }

    /// The value, once: at the first call after it has come.
    pub fn try_take(&mut self) -> Option<T> {
        (self.0)()
    }

    pub fn map<U>(mut self, change: impl FnOnce(T) -> U + Send + 'static) -> Pending<U> {
        let mut change = Some(change);
        Pending(Box::new(move || self.try_take().and_then(|value| Some(change.take()?(value)))))
    }
}

type Delivery = Box<dyn FnOnce(Vec<Vec<u8>>) + Send>;

#[derive(Default)]
pub struct WorkQueue {
    tasks: VecDeque<Task>,
    retries: Retries,
}

/// Its steps give the same result however often they are run from the first.
struct Task {
    steps: Vec<Step>,
    /// How many of them have been submitted, and the submissions that are not yet proved.
    submitted: usize,
    in_flight: VecDeque<Submission>,
    data: Vec<Vec<u8>>,
    deliver: Option<Delivery>,
    lasting: bool,
    /// No later task is submitted until this one has been proved.
    fence: bool,
}

impl WorkQueue {
    /// Adds a task. Its value is the bytes that its steps read back.
    pub fn add(&mut self, steps: Vec<Step>) -> Pending<Vec<Vec<u8>>> {
        let (pending, deliver) = Pending::new();
        self.push(steps, Some(Box::new(deliver)), false);
        pending
    }

    /// Adds a task that reads these buffers back.
    pub fn read(&mut self, buffers: Vec<&wgpu::Buffer>) -> Pending<Vec<Vec<u8>>> {
        self.read_starts(
            buffers.into_iter().map(|buffer| (buffer.clone(), buffer.size())).collect(),
        )
    }

    /// The same for so many bytes at the start of each.
    pub fn read_starts(&mut self, buffers: Vec<(wgpu::Buffer, u64)>) -> Pending<Vec<Vec<u8>>> {
        self.add(vec![Box::new(move |batch| {
            buffers.iter().for_each(|(buffer, bytes)| batch.read_start(buffer, *bytes));
        })])
    }

    /// The step that reads a texture back.
    pub fn reading(texture: &wgpu::Texture) -> Step {
        let texture = texture.clone();
        Box::new(move |batch| batch.read_texture(&texture))
    }

    /// Runs steps, waits for them, and returns the last thing that they read. It is for tests.
    #[cfg(test)]
    pub fn run<T: bytemuck::Pod>(gpu: &Gpu, steps: Vec<Step>) -> Result<Vec<T>> {
        Self::default().finish_with(gpu, steps)
    }

    /// Runs its tasks and then `steps`, waits, and returns the last thing that those read.
    pub(super) fn finish_with<T: bytemuck::Pod>(
        mut self,
        gpu: &Gpu,
        steps: Vec<Step>,
    ) -> Result<Vec<T>> {
        let mut data = self.add(steps);
        while !self.is_empty() {
            self.submit(gpu);
            gpu.wait().and_then(|()| self.collect(gpu))?;
        }
        let last = data.try_take().and_then(|mut data| data.pop());
        Ok(bytemuck::pod_collect_to_vec(&last.unwrap_or_default()))
    }

    /// Adds a task that [`Self::abandon`] spares, since later ones rely on what it makes.
    pub fn add_lasting(&mut self, steps: Vec<Step>) {
        self.push(steps, None, true);
    }

    /// Adds a lasting task for each step, and has all that follows each wait for its proof. It is
    /// for work whose order the queue may not keep, or whose absence no later receipt would show.
    pub fn add_fenced(&mut self, steps: impl IntoIterator<Item = Step>) {
        for step in steps {
            self.push(vec![step], None, true).fence = true;
        }
    }

    fn push(&mut self, steps: Vec<Step>, deliver: Option<Delivery>, lasting: bool) -> &mut Task {
        let (submitted, in_flight, data, fence) = Default::default();
        self.tasks.push_back_mut(Task {
            steps,
            submitted,
            in_flight,
            data,
            deliver,
            lasting,
            fence,
        })
    }

    /// The values of the tasks that are dropped never come.
    pub fn abandon(&mut self) {
        self.tasks.retain(|task| task.lasting);
    }

    pub fn is_empty(&self) -> bool {
        self.tasks.is_empty()
    }

    /// Whether any task that others rely on is still to be proved.
    pub fn has_lasting(&self) -> bool {
        self.tasks.iter().any(|task| task.lasting)
    }

    /// Whether any step is still to be submitted.
    pub fn has_steps(&self) -> bool {
        self.tasks.iter().any(|task| task.submitted < task.steps.len())
    }

    /// Delivers the tasks that have been proved. Says whether one has failed, and will be done again.
    pub fn collect(&mut self, gpu: &Gpu) -> Result<bool> {
        while let Some(task) = self.tasks.front_mut() {
            while let Some(submission) = task.in_flight.front_mut() {
                let Some(outcome) = submission.outcome(gpu)? else { return Ok(false) };
                if !outcome.proved {
                    // The later tasks may have used what this one did not make.
                    self.tasks.iter_mut().for_each(Task::rewind);
                    return self.retries.allow_another().map(|()| true);
                }
                task.in_flight.pop_front();
                task.data.extend(outcome.data);
            }
            if task.submitted < task.steps.len() {
                break;
            }
            if let Some(deliver) = task.deliver.take() {
                deliver(std::mem::take(&mut task.data));
            }
            self.tasks.pop_front();
            self.retries = Retries::default();
        }
        Ok(false)
    }

    /// Submits every step that is left, or on a paced queue the next one, once the last has ended.
    pub fn submit(&mut self, gpu: &Gpu) {
        for task in &mut self.tasks {
            let left = &task.steps[task.submitted..];
            let count = if gpu.is_paced() { task.in_flight.is_empty().into() } else { usize::MAX };
            let steps = &left[..left.len().min(count)];
            if !steps.is_empty() {
                task.in_flight.push_back(gpu.submit(|b| steps.iter().for_each(|step| step(b))));
                task.submitted += steps.len();
            }
            if gpu.is_paced() || task.fence {
                break;
            }
        }
    }
}

impl Task {
    fn rewind(&mut self) {
        (self.submitted, self.in_flight, self.data) = Default::default();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_submitted_behind_a_fence_before_its_proof() {
        let gpu = Gpu::forced("");
        let mut work_queue = WorkQueue::default();
        work_queue.add_fenced([(); 2].map(|()| Box::new(|_: &mut Batch| {}) as Step));
        work_queue.add(vec![Box::new(|_| {})]);
        for _ in 0..3 {
            work_queue.submit(&gpu);
            work_queue.submit(&gpu);
            assert_eq!(gpu.take_counts().submissions, 1);
            gpu.wait().and_then(|()| work_queue.collect(&gpu)).unwrap();
        }
        assert!(work_queue.is_empty());
    }
}
