// The nodes of a texture graph that need more than one expression. `scene::texture::Op` describes
// them, and `scene::texture::evaluate` has their twins on the host.

import package::frame::{shading_floats, shading_words};
import package::host::{MOST_ITERATIONS, WRAP_BITS};
import package::images::image_lookup;
import package::math::TAU;

fn power(base: vec3f, exponent: vec3f) -> vec3f {
    let size = exp(min(log(max(abs(base), vec3f(1e-30))) * exponent, vec3f(40.0)));
    return select(size, -size, (vec3f(0.0) > base) & (fract(0.5 * exponent) == vec3f(0.5)));
}

// A driver's sine is precise only within half a turn of 0.
fn sine_of_turns(turns: vec3f) -> vec3f {
    return sin(TAU * (turns - round(turns)));
}

// `rows` is where the transform's three rows are in the table.
fn transformed(rows: u32, point: vec3f) -> vec3f {
    return vec4f(point, 1.0) * mat3x4f(shading_floats(rows), shading_floats(rows + 1u), shading_floats(rows + 2u));
}

fn escape_time(start: vec2f, c: vec2f, iterations: f32) -> f32 {
    let most = clamp(u32(iterations), 1u, MOST_ITERATIONS);
    var z = start;
    var count = 0u;
    for (; count < most; count++) {
        z = vec2f(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + c;
        if dot(z, z) > 4.0 {
            break;
        }
    }
    return f32(count) / f32(most);
}

// `stops` is where they start in the table, and their count. Each is a colour and its place.
fn ramp(stops: vec2u, value: f32) -> vec3f {
    var low = stops.x;
    var high = stops.x + stops.y - 1u;
    // Bound: each turn of this binary search halves the stops that are left.
    loop {
        let middle = (low + high) / 2u;
        let is_below = middle == low || shading_floats(middle).w < value;
        low = select(low, middle, is_below);
        high = select(middle, high, is_below);
        continuing {
            break if high <= low + 1u;
        }
    }
    let before = shading_floats(low);
    let after = shading_floats(high);
    return mix(before.rgb, after.rgb, saturate((value - before.w) / max(after.w - before.w, 1e-12)));
}

// The table has the image and its wrap modes at `data`. `filter_bits` are the rest of its sampler.
fn image_node(data: u32, filter_bits: u32, uv: vec3f, across: vec3f, down: vec3f) -> vec4f {
    let image = shading_words(data);
    return image_lookup(image.xyz, (image.w & WRAP_BITS) | filter_bits, uv.xy, mat2x2f(across.xy, down.xy));
}
