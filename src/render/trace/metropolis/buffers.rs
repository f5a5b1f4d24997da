//! The Metropolis integrator's memory on the device, and its way to and from a [`State`].

use super::quota::Quota;
use super::state::{Counters, State};
use super::{Census, Chain, FEWEST_CHAINS, MltParameters, Seed};
use crate::gpu::{Binding, Gpu, Pending, WorkQueue};
use crate::layout::Texel;
use crate::render::trace::accumulate::Sums;
use crate::render::trace::schedule::WORKGROUP_LANES;
use crate::render::trace::words_of;

pub struct Buffers {
    /// The most chains, and the groups of four numbers that each keeps.
    pub capacity: u32,
    groups: u32,
    pub parameters: wgpu::Buffer,
    census: wgpu::Buffer,
    sums: Sums,
    splats: wgpu::Buffer,
    pub quota: Option<Quota>,
    chains: wgpu::Buffer,
    points: wgpu::Buffer,
    seeds: wgpu::Buffer,
}

/// Twin: `point_index` in `metropolis/state.wesl`.
fn point_index(groups: u32, id: u32, place: u32, group: u32) -> usize {
    (((id / WORKGROUP_LANES * 2 + place) * groups + group) * WORKGROUP_LANES + id % WORKGROUP_LANES)
        as usize
}

/// The groups that a chain's current sample uses.
fn used_groups(chain: &Chain) -> impl Iterator<Item = u32> + use<> {
    let mask = chain.groups;
    (0..u32::BITS).filter(move |group| mask >> group & 1 != 0)
}

impl Buffers {
    /// For `most` chains, or as many as one binding holds.
    pub fn new(gpu: &Gpu, pixels: u64, most: u32, groups: u32, stratification: f32) -> Self {
        let point_bytes = 2 * groups as usize * size_of::<Texel>();
        let fitting = gpu.device.limits().max_storage_buffer_binding_size / point_bytes as u64;
        let capacity = 1 << fitting.min(most.into()).ilog2();
        let each = |label, bytes: usize| gpu.storage(label, u64::from(capacity) * bytes as u64);
        Self {
            capacity,
            groups,
            parameters: gpu.uniform("parameters", &MltParameters::default()),
            census: gpu.storage("census", size_of::<Census>() as u64),
            sums: Sums::new(gpu, pixels),
            splats: gpu.storage("splats", size_of::<[u64; 3]>() as u64 * pixels),
            quota: (stratification > 0.0).then(|| Quota::new(gpu, pixels, stratification)),
            chains: each("chains", size_of::<Chain>()),
            points: each("points", point_bytes),
            seeds: each("seeds", size_of::<Seed>()),
        }
    }

    pub fn bindings(&self) -> Vec<(&'static str, Binding<'_>)> {
        let own = [
            ("parameters", &self.parameters),
            ("census", &self.census),
            ("splats", &self.splats),
            ("chains", &self.chains),
            ("points", &self.points),
            ("seeds", &self.seeds),
        ]
        .map(|(name, buffer)| (name, Binding::Buffer(buffer)));
        let quota = self.quota.iter().flat_map(Quota::bindings);
        own.into_iter().chain(self.sums.bindings()).chain(quota).collect()
    }

    /// Those that a new view needs as zeros, in the order in which a [`State`] has them.
    pub fn cleared(&self) -> Vec<&wgpu::Buffer> {
        let mut buffers = [vec![&self.census], self.sums.buffers(), vec![&self.splats]].concat();
        buffers.extend(self.quota.iter().flat_map(|quota| [&quota.demand, &quota.demand_before]));
        buffers.push(&self.chains);
        buffers
    }

    /// The words of a [`State`] with the first `count` chains.
    pub fn save(&self, count: u32, work_queue: &mut WorkQueue) -> Pending<Vec<u32>> {
        let groups = self.groups;
        let mut wanted: Vec<_> = self.cleared().iter().map(|&b| (b.clone(), b.size())).collect();
        wanted.pop();
        let used =
            |buffer: &wgpu::Buffer| buffer.size() / u64::from(self.capacity) * u64::from(count);
        let own = [&self.chains, &self.points].map(|buffer| (buffer.clone(), used(buffer)));
        wanted.extend(own.into_iter().filter(|_| count > 0));
        work_queue.read_starts(wanted).map(move |mut data| {
            let points = data.pop_if(|_| count > 0).unwrap_or_default();
            let mut words = words_of(&data);
            let chains = &words[words.len() - count as usize * size_of::<Chain>() / 4..];
            let chains: Vec<Chain> = bytemuck::cast_slice(chains).to_vec();
            let points = points.as_chunks::<16>().0;
            for (id, chain) in (0..).zip(&chains) {
                let point = |group| points[point_index(groups, id, chain.place, group)];
                words.extend(used_groups(chain).flat_map(|g| bytemuck::cast::<_, Texel>(point(g))));
            }
            words
        })
    }

    /// Uploads a state, and returns the counters to go on with. `None` if it does not fit.
    pub fn restore(&self, gpu: &Gpu, counters: Counters, words: &[u32]) -> Option<Counters> {
        let pixels = self.splats.size() as usize / size_of::<[u64; 3]>();
        let mut state = State::parse(counters, words, pixels, self.quota.is_some())?;
        // The kernel indexes with these, and loops until a chain has caught up.
        let sound = |chain: &Chain| {
            (chain.pixel as usize) < pixels && chain.place < 2 && chain.done >= counters.turns
        };
        let count = counters.chains;
        let is_count = count == 0 || (count.is_power_of_two() && count >= FEWEST_CHAINS);
        let used: usize = state.chains.iter().map(|chain| used_groups(chain).count()).sum();
        if !(is_count && state.chains.iter().all(sound) && used == state.points.len()) {
            return None;
        }
        let (mut chains, mut points) = (Vec::new(), Vec::new());
        // A render that was begun on a larger device has more chains than this one holds.
        let kept = count.min(self.capacity);
        points.resize(point_index(self.groups, kept, 0, 0), Texel::default());
        let mut stored = state.points.iter();
        for (index, chain) in (0..).zip(state.chains) {
            let numbers: Vec<_> = used_groups(chain).zip(stored.by_ref()).collect();
            if index % (count / kept) != 0 {
                state.counters.retire(chain);
                continue;
            }
            let id = chains.len() as u32;
            for (group, texel) in numbers.into_iter().filter(|(group, _)| *group < self.groups) {
                points[point_index(self.groups, id, chain.place, group)] = *texel;
            }
            chains.push(Chain { groups: chain.groups & ((1 << self.groups) - 1), ..*chain });
        }
        // Chains that are begun again make their survey again too.
        gpu.write(&self.census, &[if count > 0 { state.census } else { Census::default() }]);
        gpu.write(&self.splats, state.splats);
        if let Some(quota) = &self.quota {
            gpu.write(&quota.demand, &state.demand[..pixels]);
            gpu.write(&quota.demand_before, &state.demand[pixels..]);
        }
        gpu.write(&self.chains, &chains);
        gpu.write(&self.points, &points);
        let counters = Counters { chains: kept, ..state.counters };
        self.sums.restore(gpu, state.sums, counters.passes).then_some(counters)
    }
}
