// One dispatch's share of the work. Twin: `trace::sweep`.

import package::frame::frame;
import package::sampler::hash;

// Twin: `sweep::Work`.
struct Sweep {
    // The first run of workgroups, the number in all, and a stride that shuffles them.
    first: u32,
    runs: u32,
    stride: u32,
    // Each lane works until it has done this many units in all.
    goal: u32,
    // The units that make one sample.
    slices: u32,
    // Always 2, which the compiler cannot know.
    two: u32,
}

const LANES = 64u;
const RUN = 4u;

@group(0) @binding(16) var<uniform> sweep: Sweep;
// Set by a lane that did not reach the goal.
@group(0) @binding(17) var<storage, read_write> unfinished: atomic<u32>;

// Shuffling spreads cheap and costly parts of the picture evenly over dispatches. A driver that
// gives each thread a stretch of the workgroups gives it a like share of every run.
fn shuffled_group(workgroup: vec3u) -> u32 {
    return (sweep.first + workgroup.x) * sweep.stride % sweep.runs * RUN + workgroup.y;
}

// A workgroup is a square of 8 by 8 pixels in Morton order, so that neighbouring lanes stay close.
fn swept_pixel(workgroup: vec3u, lane: u32) -> vec2u {
    let group = shuffled_group(workgroup);
    let columns = (frame.tile_size.x + 7u) / 8u;
    let bits = vec2u(lane, lane >> 1u);
    let within = (bits & vec2u(1u)) | ((bits >> vec2u(1u)) & vec2u(2u)) | ((bits >> vec2u(2u)) & vec2u(4u));
    return 8u * vec2u(group % columns, group / columns) + within;
}

// It depends on the pixel's place in the whole picture, so tiles do not show.
fn pixel_seed(pixel: vec2u) -> u32 {
    let place = frame.tile_origin + pixel;
    return hash(hash(frame.seed + 0x51ed270bu) ^ ((place.y << 16u) | place.x));
}

// lavapipe 22 ends every loop after one turn once a shader has made 65,535 turns in all. A result
// counts only if a loop still runs twice after it.
fn loops_are_whole() -> bool {
    var turns = 0u;
    loop {
        turns++;
        continuing {
            break if turns >= sweep.two;
        }
    }
    return turns == 2u;
}
