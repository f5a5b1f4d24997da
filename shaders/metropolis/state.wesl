// The chains' memory, which all the Metropolis kernels share.

import package::chain_size::CHAIN_GROUPS;
import package::host::{Chain, LANES, MltParameters, Seed};

@group(0) @binding(20) var<uniform> parameters: MltParameters;
@group(0) @binding(21) var<storage, read_write> chains: array<Chain>;
@group(0) @binding(22) var<storage, read_write> seeds: array<Seed>;
// Each chain has two places for a point: one holds the current point, and the other the proposal.
@group(0) @binding(23) var<storage, read_write> points: array<vec4u>;

// A workgroup's lanes lie side by side, so that they read a group together.
// Twin: `point_index` in `render::trace::metropolis`.
fn point_index(id: u32, place: u32, group: u32) -> u32 {
    return ((id / LANES * 2u + place) * CHAIN_GROUPS + group) * LANES + id % LANES;
}
