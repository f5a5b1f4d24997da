// Runs an integrator, a lane to a pixel. A lane whose path ends starts its next
// one at once, so short paths do not wait for long ones.

import package::camera::film_at;
import package::frame::frame;
import package::host::{LANES, Tally};
import package::kernels::schedule::{dispatch, loops_are_whole, pixel_seed, scheduled_pixel};
import package::lane::{SLOTS, own_slot, take_slot};
import package::math::{finite_or_black, luminance};
import package::pixel::begin_pixel_sample;
import package::receipt::{mark_unfinished, sign_receipt};
@if(metropolis) import package::metropolis::split::hard_part;
@if(voxels) import package::integrators::voxel::{Path, path_start, path_step};
@if(whitted) import package::integrators::whitted::{Path, light_slice, path_start, path_step};
@if(!voxels && !whitted && interleaved) import package::integrators::interleaved::{Path, path_start, path_step};
@if(!voxels && !whitted && !interleaved) import package::integrators::path::trace_path;

// The sums of colour and alpha.
@group(0) @binding(18) var<storage, read_write> sums: array<vec4f>;
@group(0) @binding(19) var<storage, read_write> tallies: array<Tally>;

// A pixel, and what its samples have come to.
struct PixelAccumulator {
    sum: vec4f,
    squares: f32,
    seed: u32,
    pixel: vec2u,
    // The pixel filter's, for the sample in hand.
    @if(pixel_filter) weight: f32,
}

@if(scarce_registers) var<workgroup> accumulators: array<PixelAccumulator, SLOTS>;
@if(!scarce_registers) var<private> accumulators: array<PixelAccumulator, SLOTS>;

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) lane: u32) {
    sign_receipt(lane);
    take_slot(lane);
    let pixel = scheduled_pixel(workgroup, lane);
    if any(pixel >= frame.tile_size) {
        return;
    }
    let tally = tallies[index_of(pixel)];
    var done = tally.units;
    if done >= dispatch.goal {
        return;
    }
    // Samples are added one by one in order, so the sums do not depend on how work is divided.
    let accumulator = &accumulators[own_slot];
    (*accumulator).sum = sums[index_of(pixel)];
    (*accumulator).squares = tally.squares;
    (*accumulator).seed = pixel_seed(pixel);
    (*accumulator).pixel = pixel;
    @if(voxels || whitted || interleaved) var path: Path;
    // Bound: the goal, since every path ends within its greatest depth, or its fuel.
    loop {
        @if(voxels || whitted || interleaved) {
            if !path.alive {
                path = path_start(begin_unit(done));
            }
            path_step(&path);
        }
        @if(!voxels && !whitted && !interleaved) let path = trace_path(begin_unit(done));
        if loops_are_whole() && !path.alive {
            var color = finite_or_black(path.radiance);
            @if(metropolis) {
                color -= hard_part(color, finite_or_black(path.direct));
            }
            var sample = vec4f(color, path.alpha);
            @if(pixel_filter) {
                // The weights are 1 only on average. With the pixel's mean so far as a control variate,
                // their noise is gone wherever the picture is even.
                let so_far = select((*accumulator).sum / f32(max(done, 1u)), sample, done == 0u);
                sample = select(mix(so_far, sample, (*accumulator).weight), sample, (*accumulator).weight == 1.0);
            }
            (*accumulator).sum += sample;
            (*accumulator).squares += luminance(sample.rgb) * luminance(sample.rgb);
            done++;
        }
        continuing {
            break if done >= dispatch.goal;
        }
    }
    sums[index_of((*accumulator).pixel)] = (*accumulator).sum;
    tallies[index_of((*accumulator).pixel)] = Tally(done, (*accumulator).squares);
    if done < dispatch.goal {
        mark_unfinished();
    }
}

fn index_of(pixel: vec2u) -> u32 {
    return pixel.y * frame.tile_size.x + pixel.x;
}

// Returns the unit's place on the film.
fn begin_unit(number: u32) -> vec2f {
    var sample = number;
    @if(whitted) {
        sample = number / dispatch.slices;
        light_slice = number - sample * dispatch.slices;
    }
    let accumulator = &accumulators[own_slot];
    let drawn = begin_pixel_sample((*accumulator).seed, sample);
    @if(pixel_filter) {
        (*accumulator).weight = drawn.weight;
    }
    return film_at(vec2f((*accumulator).pixel) + drawn.place);
}
