// Where a pixel's samples lie in it. See `scene::SamplePattern` and `scene::PixelFilter`.

import package::frame::frame;
import package::sampler::{begin_sample, fractions, hash4, random4, sobol_pair};

struct PixelSample {
    // From the pixel's top left corner, in pixels. A wide filter's may lie outside the pixel.
    place: vec2f,
    // What multiplies the sample's light. It is 1, unless the filter has negative lobes.
    weight: f32,
}

// Starts a sample of the pixel with this seed.
fn begin_pixel_sample(seed: u32, sample: u32) -> PixelSample {
    begin_sample(seed, sample);
    return sample_filter(pattern_point(seed, sample));
}

// Filter importance sampling (Ernst, Stamminger and Greiner 2006): a sample counts for its own
// pixel alone, so pixels stay independent. `u` is uniform in the unit square.
fn sample_filter(u: vec2f) -> PixelSample {
    @if(pixel_filter) {
        let x = sample_profile(u.x);
        let y = sample_profile(u.y);
        return PixelSample(vec2f(x.x, y.x), x.y * y.y);
    }
    @else {
        return PixelSample(u, 1.0);
    }
}

// The place and the weight along one axis, by inverting the distribution of `render::filter`.
fn sample_profile(u: f32) -> vec2f {
    let signed = 2.0 * u - 1.0;
    let passed = bins_passed(0u, abs(signed)) + bins_passed(1u, abs(signed)) + bins_passed(2u, abs(signed)) + bins_passed(3u, abs(signed));
    let bin = min(u32(passed), 15u);
    let weight = frame.filter_gain * sign(frame.filter_slopes[bin / 4u][bin % 4u]);
    return vec2f(0.5 + sign(signed) * passed * frame.filter_bin_width, weight);
}

// How many of a column's four bins lie below this cumulative probability, with the part of the one that holds it.
fn bins_passed(column: u32, probability: f32) -> f32 {
    return dot(saturate((probability - frame.filter_starts[column]) * abs(frame.filter_slopes[column])), vec4f(1.0));
}

// A sample's point of the unit square.
fn pattern_point(seed: u32, sample: u32) -> vec2f {
    @if(pixel_cells) {
        // Diagonal by diagonal, so that an unfinished round is spread over the pixel.
        let column = sample % frame.cells;
        let cell = vec2u(column, (sample / frame.cells + column) % frame.cells);
        let within = mix(vec2f(0.5), fractions(hash4(vec4u(seed, sample, 0u, 0u))).xy, frame.jitter);
        return (vec2f(cell) + within) / f32(frame.cells);
    }
    @elif(whitted && grid_first) {
        // Sobol's first 16 points lie one to a cell of the grid, and move to its centre.
        let place = fractions(sobol_pair(sample, 0u).xyxy).xy;
        return select(place, (floor(4.0 * place) + 0.5) / 4.0, sample < 16u);
    }
    @elif(whitted) {
        // Shifted so that the first sample is the pixel's centre.
        return fractions((sobol_pair(sample, 0u) - sobol_pair(0u, 0u) + 0x80000000u).xyxy).xy;
    }
    @else {
        return random4(0u).xy;
    }
}
