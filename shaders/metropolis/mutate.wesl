// Metropolis light transport in primary sample space (Kelemen et al. 2002) over a path function,
// a lane to a chain. `render::trace::metropolis` runs the phases.

import package::camera::film_at;
import package::frame::frame;
import package::host::{BOOTSTRAP, LANES, RUNNING, SPLAT_UNIT, START, SURVEY, SURVEY_SIDE};
import package::kernels::schedule::{dispatch, loops_are_whole, pixel_seed, shuffled_group};
import package::lane::{own_slot, take_slot};
import package::math::{finite_or_black, largest};
import package::metropolis::chain::{
    Mutation, accept_proposal, begin_proposal, chain_id, mutation, proposal_ratio, proposed, working,
};
import package::metropolis::split::{census, hard_part};
import package::metropolis::state::{chains, parameters, seeds};
import package::pixel::sample_filter;
import package::receipt::{mark_unfinished, sign_receipt};
import package::sampler::{fractions, hash4};
@if(quotas) import package::metropolis::quota::{count_demand, obey_quota};
@if(voxels) import package::integrators::voxel::{Path, path_start, path_step};
@if(!voxels) import package::integrators::interleaved::{Path, path_start, path_step};

// The share of small steps that reconnect, for few chains and for many. Those steps only spread a
// path over the film, and few chains must spend more of theirs on finding other paths.
const RECONNECTING = vec2f(0.6, 0.8);
const MANY_CHAINS = 1u << 14u;
const NOT_RATIONED = 0xffffffffu;
// This bit of a pixel's index says that the sample lies in a negative lobe of the pixel filter.
const NEGATIVE = 0x80000000u;

// For each pixel and channel, the low word and the high word.
@group(0) @binding(24) var<storage, read_write> splats: array<atomic<u32>>;

// What a path brings to which pixel.
struct Sample {
    color: vec3f,
    pixel: u32,
    // What the chains visit in proportion to.
    score: f32,
}

// A mutation whose path is being traced.
struct Proposal {
    pixel: u32,
    // It is accepted if its chance is greater than this.
    coin: f32,
    // The pixel that it would have been on without quotas.
    @if(quotas) wanted: u32,
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) lane: u32) {
    sign_receipt(lane);
    take_slot(lane);
    chain_id = shuffled_group(workgroup) * LANES + lane;
    let chain = &working[own_slot];
    *chain = chains[chain_id];
    if (*chain).done >= dispatch.goal {
        return;
    }
    var path: Path;
    var proposal: Proposal;
    // Bound: the goal. Where the driver has cut the loops, it ends this one too.
    loop {
        if !path.alive {
            proposal = begin_mutation();
            path = start_proposal(&proposal);
        }
        // Lanes wait for the longest of their paths: to start a new mutation at any step, as path
        // mode starts a new sample, costs more than it saves. But paths through media differ far
        // more in length, and with one more loop round theirs SwiftShader's compiler runs out of memory.
        @if(media) path_step(&path);
        // Bound: a path ends within its greatest depth, or its fuel.
        @if(!media) loop {
            path_step(&path);
            continuing {
                break if !path.alive;
            }
        }
        if loops_are_whole() && !path.alive {
            let color = hard_part(finite_or_black(path.radiance), finite_or_black(path.direct));
            let score = largest(color) * emphasis_at(proposal.pixel & ~NEGATIVE);
            end_mutation(proposal, Sample(color, proposal.pixel, score));
        }
        continuing {
            break if working[own_slot].done >= dispatch.goal;
        }
    }
    splat(current_sample(), (*chain).earned);
    (*chain).earned = 0.0;
    chains[chain_id] = *chain;
    if (*chain).done < dispatch.goal {
        mark_unfinished();
    }
}

// Sets `mutation`.
fn begin_mutation() -> Proposal {
    let running = parameters.phase == RUNNING;
    var lane = chain_id;
    var turn = working[own_slot].done;
    if parameters.phase == START {
        lane = chosen_seed();
        turn = seeds[lane].turn;
    }
    let seed = pixel_seed(vec2u(0u));
    let key = vec3u(lane, turn, seed);
    let u = fractions(hash4(vec4u(key, 0xffffffffu)));
    // All lanes of a workgroup make the same kind of mutation, and so run the same code.
    let kind = fractions(hash4(vec4u(lane / LANES, turn, seed, 0xfffffffcu))).x;

    // On a lattice that is shifted anew each turn, the chains' large steps cover the film evenly,
    // while each chain's own are still independent and uniform.
    var film = lane * vec2u(0xc13fa9a9u, 0x91e10da5u) + hash4(vec4u(turn, seed, 0u, 0xfffffffeu)).xy;
    if parameters.phase == SURVEY {
        let cell = lane / (parameters.chains / (SURVEY_SIDE * SURVEY_SIDE));
        film = vec2u(cell % SURVEY_SIDE, cell / SURVEY_SIDE) * (0xffffffffu / SURVEY_SIDE + 1u) + film / SURVEY_SIDE;
    }
    let large = !running || kind >= parameters.perturbation;
    @if(voxels) {
        // The spread of steps that these scenes were written for.
        let step = 0.999 * u.y * u.y * u.y * u.y;
        begin_proposal(Mutation(key, large, false, vec2f(step), step, film, large));
    }
    @else {
        // The film's axes get widths of their own, since light from a slit allows long moves
        // along it and only short ones across. All are spread evenly on a logarithmic scale.
        let v = fractions(hash4(vec4u(key, 0xfffffffdu))).xy;
        let pixel = min(1.0 / vec2f(frame.tile_size), vec2f(0.5));
        let share = select(RECONNECTING.x, RECONNECTING.y, parameters.chains >= MANY_CHAINS);
        let reconnects = !large && kind < share * parameters.perturbation;
        let film_step = select(exp2(-2.0 - 5.0 * v), pixel * pow(0.5 / pixel, v), reconnects);
        let step = select(exp2(-4.0 - 4.5 * u.y), 0.0, reconnects);
        begin_proposal(Mutation(key, large, reconnects, film_step, step, film, large));
    }
    var proposal: Proposal;
    proposal.coin = u.z;
    @if(quotas) {
        proposal.wanted = NOT_RATIONED;
        if running && u.w < parameters.stratification {
            proposal.wanted = obey_quota();
        }
    }
    return proposal;
}

// Begins the path that the mutation proposes, and notes its pixel.
fn start_proposal(proposal: ptr<function, Proposal>) -> Path {
    var place = fractions(proposed(0u)).xy * vec2f(frame.tile_size);
    let pixel = min(vec2u(place), frame.tile_size - 1u);
    (*proposal).pixel = pixel.y * frame.tile_size.x + pixel.x;
    @if(pixel_filter) {
        let filtered = sample_filter(saturate(place - vec2f(pixel)));
        place = vec2f(pixel) + filtered.place;
        (*proposal).pixel |= select(0u, NEGATIVE, filtered.weight < 0.0);
    }
    return path_start(film_at(place));
}

// The factor that draws the chains to a pixel, blended from the survey's four nearest cells.
fn emphasis_at(pixel: u32) -> f32 {
    @if(quotas) {
        return 1.0;
    }
    @else {
        let film = (vec2f(vec2u(pixel % frame.tile_size.x, pixel / frame.tile_size.x)) + 0.5) / vec2f(frame.tile_size);
        let place = clamp(film * f32(SURVEY_SIDE) - 0.5, vec2f(0.0), vec2f(f32(SURVEY_SIDE) - 1.001));
        let at = u32(place.y) * SURVEY_SIDE + u32(place.x);
        let upper = mix(census.emphasis[at], census.emphasis[at + 1u], fract(place.x));
        let lower = mix(census.emphasis[at + SURVEY_SIDE], census.emphasis[at + SURVEY_SIDE + 1u], fract(place.x));
        return exp2(mix(upper, lower, fract(place.y)));
    }
}

// The chain whose bootstrap sample this one starts at, by systematic resampling.
fn chosen_seed() -> u32 {
    let wanted = (f32(chain_id) + 0.5) / f32(parameters.chains) * seeds[parameters.chains - 1u].cumulative;
    var first = 0u;
    for (var half = parameters.chains / 2u; half > 0u; half /= 2u) {
        first += select(0u, half, seeds[first + half - 1u].cumulative < wanted);
    }
    return first;
}

// Accepts or rejects a proposal.
fn end_mutation(proposal: Proposal, sample: Sample) {
    let chain = &working[own_slot];
    let score = sample.score;
    // The survey measured another score.
    if parameters.phase == BOOTSTRAP && (*chain).done == parameters.since {
        (*chain).large_steps = 0u;
        (*chain).large_sum = 0.0;
    }
    if mutation.large && parameters.phase != START {
        (*chain).large_steps++;
        (*chain).large_sum += score;
    }
    // Reservoir sampling: the chain keeps one of its samples, in proportion to their scores.
    if parameters.phase == BOOTSTRAP && proposal.coin * (*chain).large_sum <= score {
        seeds[chain_id].turn = (*chain).done;
    }
    @if(quotas)
    if proposal.wanted != NOT_RATIONED {
        count_demand(proposal.wanted);
    }

    // Both samples get their expected share, and the one that is left behind is splatted.
    let running = parameters.phase == RUNNING;
    let chance = select(1.0, min(score * proposal_ratio() / max((*chain).score, 1e-36), 1.0), running);
    var left = sample;
    var weight = select(0.0, chance, running);
    (*chain).earned += 1.0 - chance;
    if proposal.coin < chance {
        left = current_sample();
        weight = (*chain).earned;
        (*chain).color = sample.color;
        (*chain).pixel = sample.pixel;
        (*chain).score = score;
        (*chain).earned = select(0.0, chance, running);
        accept_proposal();
    }
    splat(left, weight);
    (*chain).done++;
}

fn current_sample() -> Sample {
    return Sample(working[own_slot].color, working[own_slot].pixel, working[own_slot].score);
}

// Adds a sample's colour over its score, times `weight`. Integer sums do not depend on their order.
fn splat(sample: Sample, weight: f32) {
    let pixel = sample.pixel;
    // Rounded at random, so that faint splats are not lost.
    let dither = fractions(vec4u(mutation.film.x * 0x9e3779b9u)).x * 0.999;
    let amount = vec3u(sample.color / max(sample.score, 1e-30) * (weight * f32(SPLAT_UNIT)) + dither);
    if any(amount != vec3u(0u)) {
        // The two words of the amount, in two's complement.
        var low = amount;
        var high = vec3u(0u);
        @if(pixel_filter)
        if pixel >= NEGATIVE {
            low = vec3u(0u) - amount;
            high = vec3u(0u) - vec3u(amount != vec3u(0u));
        }
        let at = 6u * (pixel & ~NEGATIVE);
        let before = vec3u(atomicAdd(&splats[at], low.r), atomicAdd(&splats[at + 2u], low.g), atomicAdd(&splats[at + 4u], low.b));
        high += vec3u(before + low < low);
        if any(high != vec3u(0u)) {
            atomicAdd(&splats[at + 1u], high.r);
            atomicAdd(&splats[at + 3u], high.g);
            atomicAdd(&splats[at + 5u], high.b);
        }
    }
}
