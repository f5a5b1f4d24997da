//! The Metropolis integrator's state, as a checkpoint stores it.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::Shares;
use super::shared::{Census, Chain, Phase, SPLAT_UNIT};
use crate::layout::Texel;
use crate::render::trace::accumulate::{Sums, Tally};
use crate::render::{Picture, Settings};

/// A pixel's red, green and blue, each as its low word and its high word.
type Splat = [[u32; 2]; 3];

/// All that the host knows of the work.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub struct Counters {
    /// The mutations in the splats that were made before turn `since`.
    pub earlier_mutations: u64,
    /// Those of them that were not counted in the demand.
    pub uncounted_mutations: u64,
    /// Those that were counted when the epoch began.
    pub epoch_mutations: u64,
    /// A picture of version 1 is in the pixels' sums. It stands for so many mutations, and for
    /// `inherited_passes`, which hold the hard light too.
    pub inherited_mutations: u64,
    pub inherited_passes: u32,
    /// The passes over the pixels, and the turns that every chain has had.
    pub passes: u32,
    pub turns: u32,
    pub phase: u32,
    /// 0 before the chains have been begun.
    pub chains: u32,
    /// The turn at which the phase began, or the chains were last cloned.
    pub since: u32,
    /// The turn at which the epoch ends; `u32::MAX` for never.
    pub epoch_end: u32,
    /// The large steps of chains that are no more, and the sum of their scores.
    pub earlier_steps: f32,
    pub earlier_sum: f32,
    pub padding: u32,
}

impl Counters {
    /// Chains that are not yet running are left out, and are begun again.
    pub fn stored(mut self) -> Vec<u32> {
        if self.phase != Phase::Running as u32 {
            (self.phase, self.chains, self.turns, self.since) = Default::default();
        }
        bytemuck::cast_slice(&[self]).to_vec()
    }

    pub fn read(words: &[u32]) -> Option<Self> {
        let own: Self = bytemuck::try_pod_read_unaligned(bytemuck::cast_slice(words)).ok()?;
        let phase = if own.chains == 0 { Phase::Survey } else { Phase::Running };
        let counts = [own.earlier_mutations, own.inherited_mutations, own.epoch_mutations];
        let is_sound = own.phase == phase as u32
            && own.since <= own.turns
            && own.uncounted_mutations <= own.earlier_mutations
            && counts.iter().all(|&count| count < 1 << 52);
        is_sound.then_some(own)
    }

    /// Keeps what a chain has measured, when the chain itself is given up.
    pub fn retire(&mut self, chain: &Chain) {
        self.earlier_mutations += u64::from(chain.done.saturating_sub(self.since));
        self.earlier_steps += chain.large_steps as f32;
        self.earlier_sum += chain.large_sum;
    }
}

/// The words that follow the counters, in this order.
pub struct State<'a> {
    pub counters: Counters,
    pub census: Census,
    pub sums: &'a [u32],
    pub splats: &'a [Splat],
    /// Under quotas: the demand for each pixel, and then what it was when the epoch began.
    pub demand: &'a [u32],
    pub chains: &'a [Chain],
    /// For each chain, the groups that it uses.
    pub points: &'a [Texel],
}

/// Cuts `count` items off the front.
fn take<'a, T: Pod>(words: &mut &'a [u32], count: usize) -> Option<&'a [T]> {
    words.split_off(..count.checked_mul(size_of::<T>() / 4)?).map(bytemuck::cast_slice)
}

impl<'a> State<'a> {
    pub fn parse(
        counters: Counters,
        mut words: &'a [u32],
        pixels: usize,
        rationed: bool,
    ) -> Option<Self> {
        Some(Self {
            counters,
            census: take(&mut words, 1)?[0],
            sums: take(&mut words, Sums::WORDS * pixels)?,
            splats: take(&mut words, pixels)?,
            demand: take(&mut words, 2 * pixels * usize::from(rationed))?,
            chains: take(&mut words, counters.chains as usize)?,
            points: bytemuck::try_cast_slice(words).ok()?,
        })
    }
}

/// The light that the splats hold, once all chains have been retired into `counters`.
fn splatted(counters: &Counters, splats: &[Splat]) -> impl Iterator<Item = Vec3> {
    let brightness = f64::from(counters.earlier_sum / counters.earlier_steps.max(1.0));
    let per_pixel = counters.earlier_mutations.max(1) as f64 / splats.len() as f64;
    let scale = brightness / per_pixel / f64::from(SPLAT_UNIT);
    let channel =
        move |[low, high]: [u32; 2]| scale * (u64::from(high) << 32 | u64::from(low)) as f64;
    splats.iter().map(move |splat| splat.map(|halves| channel(halves) as f32).into())
}

/// What `kernels/resolve.wesl` would make of a state.
pub fn estimate(settings: &Settings, counters: &[u32], words: &[u32]) -> Option<Picture> {
    let (region, rationed) = (settings.region(), settings.metropolis.stratification > 0.0);
    let count = region.pixels() as usize;
    let State { mut counters, sums, splats, chains, .. } =
        State::parse(Counters::read(counters)?, words, count, rationed)?;
    chains.iter().for_each(|chain| counters.retire(chain));
    let (sums, tallies) = Sums::parse(sums, count)?;
    let pixel = |((sum, tally), hard): ((&[f32; 4], &Tally), Vec3)| {
        let all = tally.units.max(1) as f32;
        let own = tally.units.saturating_sub(counters.inherited_passes) as f32;
        let weight = if counters.inherited_passes > 0 { own / all } else { 1.0 };
        let alpha = if own > 0.0 { sum[3] / own } else { 1.0 };
        (Vec3::from_slice(sum) / all + weight * hard).extend(alpha).into()
    };
    let pixels = sums.iter().zip(tallies).zip(splatted(&counters, splats)).map(pixel).collect();
    Some(Picture { size: region.size, pixels })
}

/// The counters and the words of a state of version 1, in the present version.
///
/// Its counters were the turns, the phase, the number of chains and a brightness. Its words were the
/// chains, their points, the splats and, under quotas, two words a pixel. Its chains carried all the
/// light. Under quotas they still do, so its splats are kept; otherwise its picture becomes the
/// pixels' first samples. New chains are begun either way.
pub fn from_version_1(
    settings: &Settings,
    counters: &[u32],
    words: &[u32],
) -> Option<(Vec<u32>, Vec<u32>)> {
    let &[_, phase, count, _] = counters else { return None };
    let (pixels, shares) = (settings.region().pixels() as usize, Shares::of(settings));
    let rationed = settings.metropolis.stratification > 0.0;
    let demand = vec![0; 2 * pixels * usize::from(rationed)];
    let mut sums = (vec![[0.0; 4]; pixels], vec![Tally::default(); pixels]);
    let (mut kept, mut splats) = (Counters::default(), vec![Splat::default(); pixels]);
    if phase == Phase::Running as u32 {
        let chains: &[Chain] = take(&mut &words[..], count as usize)?;
        let start = words.len().checked_sub(demand.len() + 6 * pixels)?;
        let old: &[Splat] = take(&mut &words[start..], pixels)?;
        let mut all = Counters::default();
        chains.iter().for_each(|chain| all.retire(chain));
        if rationed {
            kept = Counters { uncounted_mutations: all.earlier_mutations, ..all };
            splats = old.to_vec();
        } else {
            let spp = (all.earlier_mutations / pixels as u64) as u32;
            let units = shares.passes(spp);
            (kept.passes, kept.inherited_passes) = (units, units);
            kept.inherited_mutations = shares.mutations(spp, pixels as u64);
            let tally = |color: Vec3| {
                let squares = units as f32 * (color.element_sum() / 3.0).powi(2);
                (<[f32; 4]>::from((units as f32 * color).extend(0.0)), Tally { units, squares })
            };
            sums = splatted(&all, old).map(tally).unzip();
        }
    }
    let census = [Census::default()];
    let parts: [&[u32]; 5] = [
        bytemuck::cast_slice(&census),
        bytemuck::cast_slice(&sums.0),
        bytemuck::cast_slice(&sums.1),
        bytemuck::cast_slice(&splats),
        &demand,
    ];
    Some((kept.stored(), parts.concat()))
}
