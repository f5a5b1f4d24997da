// Sums what all the chains have measured, and draws from it what the next phase or the picture needs.

import package::frame::frame;
import package::host::{BOOTSTRAP, Census, RUNNING, SPLAT_UNIT, SURVEY, SURVEY_SIDE};
import package::metropolis::state::{chains, parameters, seeds};
import package::receipt::sign_receipt;

// In the survey, each lane's stretch of the chains has sampled one cell of the film.
const COUNTERS = SURVEY_SIDE * SURVEY_SIDE;
// Scores are divided by their cell's relative brightness to this power, or dark parts of the picture
// would get few samples (Veach's two-stage MLT). The factor stays within so many doublings of 1.
const EVENING = 0.75;
const MOST_EMPHASIS = 2.5;
// A cell's brightness is half believed if it rests on this many chains' samples.
const BELIEVED = 6.0;
// Successive samples of a chain are alike, so this many are worth one independent sample.
const CORRELATION = 8.0;

@group(0) @binding(25) var<storage, read_write> census: Census;

// Each lane's sums of scores, large steps, mutations and squared sums of scores, over its own stretch
// of the chains.
var<workgroup> totals: array<vec4f, COUNTERS>;

@compute @workgroup_size(COUNTERS)
fn main(@builtin(local_invocation_index) lane: u32) {
    sign_receipt(lane);
    let stretch = parameters.chains / COUNTERS;
    var own = vec4f(0.0);
    for (var id = lane * stretch; id < (lane + 1u) * stretch; id++) {
        let sum = chains[id].large_sum;
        own += vec4f(sum, f32(chains[id].large_steps), f32(chains[id].done - parameters.since), min(sum * sum, 1e30));
    }
    totals[lane] = own;
    workgroupBarrier();
    var before = 0.0;
    var all = vec4f(parameters.earlier_sum, parameters.earlier_steps, parameters.earlier_mutations, 0.0);
    for (var other = 0u; other < COUNTERS; other++) {
        before += select(0.0, totals[other].x, other < lane);
        all += totals[other];
    }
    let brightness = all.x / max(all.y, 1.0);

    // Quotas act on chains that follow plain brightness.
    if parameters.phase == SURVEY && parameters.stratification == 0.0 {
        // Kish's effective sample size, for a mean cell.
        let samples = all.x / max(all.w, 1e-30) * all.x / f32(COUNTERS);
        let belief = samples / (samples + BELIEVED);
        let relative = mix(1.0, own.x / max(own.y * brightness, 1e-30), belief);
        census.emphasis[lane] = clamp(-EVENING * belief * log2(relative), -MOST_EMPHASIS, MOST_EMPHASIS);
        if lane == 0u {
            // A path of this brightness is found as often by plain samples as, in effect, by chains.
            census.threshold = CORRELATION * brightness * parameters.easy_share / (1.0 - parameters.easy_share);
        }
    }
    if parameters.phase == BOOTSTRAP {
        var cumulative = 0.0;
        for (var id = lane * stretch; id < (lane + 1u) * stretch; id++) {
            cumulative += chains[id].large_sum;
            seeds[id].cumulative = before + cumulative;
        }
    }
    if parameters.phase == RUNNING && lane == 0u {
        let per_splat = brightness * f32(frame.tile_size.x * frame.tile_size.y) / max(all.z, 1.0);
        census.splat_scale = per_splat / f32(SPLAT_UNIT);
        census.variance_scale = per_splat * CORRELATION;
    }
}
