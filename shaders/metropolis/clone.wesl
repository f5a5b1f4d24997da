// Makes more chains, each a copy of one that is there.

import package::chain_size::CHAIN_GROUPS;
import package::host::LANES;
import package::metropolis::state::{chains, parameters, point_index, points};
import package::receipt::sign_receipt;

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    sign_receipt(lane);
    let original = id.x % parameters.originals;
    let copy = parameters.originals + id.x;
    var chain = chains[original];
    // What it has measured of the picture's brightness counts once.
    chain.large_steps = 0u;
    chain.large_sum = 0.0;
    chains[copy] = chain;
    for (var group = 0u; group < CHAIN_GROUPS; group++) {
        points[point_index(copy, chain.place, group)] = points[point_index(original, chain.place, group)];
    }
}
