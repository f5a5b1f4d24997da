// Sums what all the chains have measured, and draws from it what the next phase or the picture needs.

import package::frame::frame;
import package::host::{BOOTSTRAP, Census, RUNNING, SPLAT_UNIT, SURVEY};
import package::metropolis::state::{chains, parameters, seeds};
import package::receipt::sign_receipt;

const COUNTERS = 256u;
// Successive samples of a chain are alike, so this many are worth one independent sample.
const CORRELATION = 8.0;

@group(0) @binding(25) var<storage, read_write> census: Census;

// Each lane's sums of scores, large steps and mutations, over its own stretch of the chains.
var<workgroup> totals: array<vec3f, COUNTERS>;

@compute @workgroup_size(COUNTERS)
fn main(@builtin(local_invocation_index) lane: u32) {
    sign_receipt(lane);
    let stretch = parameters.chains / COUNTERS;
    var own = vec3f(0.0);
    for (var id = lane * stretch; id < (lane + 1u) * stretch; id++) {
        own += vec3f(chains[id].large_sum, f32(chains[id].large_steps), f32(chains[id].done - parameters.since));
    }
    totals[lane] = own;
    workgroupBarrier();
    var before = vec3f(0.0);
    for (var other = 0u; other < lane; other++) {
        before += totals[other];
    }

    if parameters.phase == BOOTSTRAP {
        var cumulative = 0.0;
        for (var id = lane * stretch; id < (lane + 1u) * stretch; id++) {
            cumulative += chains[id].large_sum;
            seeds[id].cumulative = before.x + cumulative;
        }
    }
    if lane == COUNTERS - 1u {
        let all = before + own + vec3f(parameters.earlier_sum, parameters.earlier_steps, parameters.earlier_mutations);
        let brightness = all.x / max(all.y, 1.0);
        if parameters.phase == SURVEY {
            // A path of this brightness is found as often by plain samples as, in effect, by chains.
            census.threshold = CORRELATION * brightness * parameters.easy_share / (1.0 - parameters.easy_share);
        }
        if parameters.phase == RUNNING {
            let per_splat = brightness * f32(frame.tile_size.x * frame.tile_size.y) / max(all.z, 1.0);
            census.splat_scale = per_splat / f32(SPLAT_UNIT);
            census.variance_scale = per_splat * CORRELATION;
        }
    }
}
