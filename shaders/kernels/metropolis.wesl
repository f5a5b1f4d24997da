// Metropolis light transport in primary sample space (Kelemen et al. 2002) over a path function,
// a lane to a chain. Twin: `trace::metropolis`, which runs the three phases.

import package::camera::film_at;
import package::chain::{Mutation, chain_point, mutation, proposed};
import package::groups::{accept_groups, load_groups, store_groups};
import package::frame::frame;
import package::kernels::sweep::{LANES, loops_are_whole, pixel_seed, shuffled_group, sweep, unfinished};
import package::math::{finite_or_black, largest};
import package::sampler::{fractions, hash4};
@if(voxels) import package::voxel::path::{Path, path_start, path_step};
@if(!voxels) import package::trace::path::{Path, path_start, path_step};

// Scores independent samples, from which the host draws each chain's start.
const BOOTSTRAP = 0u;
// Goes to the sample that `Chain::start` names.
const START = 1u;
const RUN_CHAINS = 2u;
// A splat of weight 1 adds this much to a pixel's 64-bit sum. Twin: `metropolis::SPLAT_UNIT`.
const SPLAT_UNIT = 1048576.0;

// Twin: `metropolis::Parameters`.
struct Parameters {
    phase: u32,
    chains: u32,
    perturbation: f32,
    stratification: f32,
}

// Twin: `metropolis::Chain`.
struct Chain {
    // The current sample's colour and pixel.
    color: vec3f,
    pixel: u32,
    // The mutations so far in this phase.
    done: u32,
    start: u32,
    // The number of large steps and the sum of their brightness, which is the picture's.
    large_steps: u32,
    large_sum: f32,
}

@group(0) @binding(18) var<uniform> parameters: Parameters;
@group(0) @binding(19) var<storage, read_write> chains: array<Chain>;
@group(0) @binding(20) var<storage, read_write> points: array<vec4u>;
@group(0) @binding(21) var<storage, read_write> scores: array<f32>;
// For each pixel and channel, the low word and the high word.
@group(0) @binding(22) var<storage, read_write> splats: array<atomic<u32>>;

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) lane: u32) {
    let id = shuffled_group(workgroup) * LANES + lane;
    var chain = chains[id];
    if chain.done >= sweep.goal {
        return;
    }
    load_groups(id);
    // What the current sample has earned since it was last splatted.
    var earned = 0.0;
    loop {
        let coin = begin_mutation(id, chain);
        let place = fractions(proposed(0u)).xy * vec2f(frame.tile_size);
        var path = path_start(film_at(place));
        loop {
            path_step(&path);
            continuing {
                break if !path.alive;
            }
        }
        let whole = loops_are_whole();
        let color = finite_or_black(path.radiance);
        let brightness = largest(color);
        let pixel = min(vec2u(place), frame.tile_size - 1u);
        let running = parameters.phase == RUN_CHAINS;

        // Both samples get their expected share, and the one that is left behind is splatted.
        let chance = select(1.0, min(brightness / max(largest(chain.color), 1e-36), 1.0), running);
        let accepted = coin < chance;
        if whole {
            var left = Chain(color, pixel.y * frame.tile_size.x + pixel.x, 0u, 0u, 0u, 0.0);
            var weight = chance;
            earned += 1.0 - chance;
            if accepted {
                let arrived = left;
                left = chain;
                weight = earned;
                chain.color = arrived.color;
                chain.pixel = arrived.pixel;
                earned = chance;
                accept_groups(id);
            }
            if running {
                splat(left, weight);
            } else if parameters.phase == BOOTSTRAP {
                scores[chain.done * parameters.chains + id] = brightness;
            }
            if mutation.size >= 1.0 && parameters.phase != START {
                chain.large_steps++;
                chain.large_sum += brightness;
            }
            chain.done++;
        }
        continuing {
            break if chain.done == sweep.goal || !whole;
        }
    }
    if parameters.phase == RUN_CHAINS {
        splat(chain, earned);
    }
    store_groups(id);
    chains[id] = chain;
    if chain.done < sweep.goal {
        atomicStore(&unfinished, 1u);
    }
}

// The module `groups` calls each of these three for every group of the chain's point. It is
// generated without loops, so the point stays whole when the driver has begun to cut them short.
fn load_group(id: u32, group: u32) {
    chain_point[group] = points[group * parameters.chains + id];
}

fn accept_group(id: u32, group: u32) {
    chain_point[group] = proposed(group);
}

fn store_group(id: u32, group: u32) {
    points[group * parameters.chains + id] = chain_point[group];
}

// Sets `mutation`, and returns the number that decides its acceptance.
fn begin_mutation(id: u32, chain: Chain) -> f32 {
    // Starting replays one of the bootstrap's samples.
    let starting = parameters.phase == START;
    let running = parameters.phase == RUN_CHAINS;
    let lane = select(id, chain.start & (parameters.chains - 1u), starting);
    let turn = select(chain.done, chain.start >> firstTrailingBit(parameters.chains), starting);
    let seed = pixel_seed(vec2u(0u)) + u32(running);
    let key = vec3u(lane, turn, seed);
    let u = fractions(hash4(vec4u(key, 0xffffffffu)));

    // On a lattice that is shifted anew each turn, the chains' large steps cover the film evenly,
    // while each chain's own are still independent and uniform.
    let lattice = lane * vec2u(0xc13fa9a9u, 0x91e10da5u) + hash4(vec4u(turn, seed, 0u, 0xfffffffeu)).xy;
    let film = select(hash4(vec4u(key, 0u)).xy, lattice, u.w < parameters.stratification);
    let small = running && u.x < parameters.perturbation;
    mutation = Mutation(key, select(1.0, min(u.y * u.y * u.y * u.y, 0.999), small), film);
    return u.z;
}

// Adds a sample's colour, scaled to brightness 1. Integer sums do not depend on their order.
fn splat(sample: Chain, weight: f32) {
    let amount = vec3u(sample.color * (weight * SPLAT_UNIT / max(largest(sample.color), 1e-36)) + 0.5);
    add_wide(6u * sample.pixel, amount.r);
    add_wide(6u * sample.pixel + 2u, amount.g);
    add_wide(6u * sample.pixel + 4u, amount.b);
}

fn add_wide(low: u32, amount: u32) {
    if amount != 0u {
        if atomicAdd(&splats[low], amount) + amount < amount {
            atomicAdd(&splats[low + 1u], 1u);
        }
    }
}
