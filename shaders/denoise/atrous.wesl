// One pass of the à-trous filter: a 3 by 3 kernel with gaps between its taps.
//
// A network with one hidden layer gives each tap its weight, from how the tap differs from the
// centre. All that it sees is a ratio, so exposure and the scene's scale change nothing.
// `scripts/denoiser/network.py` is the same filter, and trains it: change the two together.

import package::band::pixel_in_band;
import package::denoise::texel::{Texel, load_texel, nearest_inside, samples, squash, store_texel, this_pass};
import package::denoise::weights::{CENTER, SUMMARY, TAP, VOTE};
import package::math::luminance;
import package::receipt::sign_receipt;

// Whatever the network says, a gap whose square is this many times the noise's halves a tap's
// weight. So as the variance falls, the filter fades out.
const WIDEST_GAP = 40.0;
// In doublings. Under the least, a weight is as good as none, and its square is a slow denormal.
const LEAST_VOTE = -30.0;
const MOST_VOTE = 10.0;

// The network's twelve hidden values, and its sixteen inputs.
alias Hidden = mat3x4f;
alias Inputs = mat4x4f;

struct Tap {
    texel: Texel,
    // The light's luminance, and its standard deviation.
    level: f32,
    noise: f32,
}

struct Blend {
    // The weighted sums of the taps' gaps from the centre, and of their variances.
    gap: vec3f,
    variance: f32,
    weight: f32,
    hidden: Hidden,
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    sign_receipt(lane);
    if any(pixel_in_band(id) >= this_pass.size) {
        return;
    }
    let pixel = vec2i(pixel_in_band(id));
    let center = tap_at(pixel);
    let context = hidden_layer(CENTER, describe_center(center));
    var blend: Blend;
    var line = 0;
    // Bound: the four lines through the pixel.
    loop {
        let diagonal = line >= 2;
        let step = select(vec2i(1 - line, line), vec2i(1, 5 - 2 * line), diagonal) * i32(this_pass.stride);
        let ahead = tap_at(pixel + step);
        let behind = tap_at(pixel - step);
        add_tap(&blend, center, ahead, context + hidden_layer(TAP, describe_tap(center, ahead, behind, diagonal)));
        add_tap(&blend, center, behind, context + hidden_layer(TAP, describe_tap(center, behind, ahead, diagonal)));
        continuing {
            line++;
            break if line == 4;
        }
    }
    store_texel(pixel, blended(center, blend));
}

// One outside the picture lends nothing.
fn tap_at(place: vec2i) -> Tap {
    let inside = nearest_inside(place);
    var texel = load_texel(inside);
    texel.matte *= f32(all(inside == place));
    return Tap(texel, abs(luminance(texel.light)), sqrt(texel.variance + 1e-16));
}

fn describe_center(center: Tap) -> Inputs {
    let number = vec4u(this_pass.number);
    return Inputs(
        vec4f(center.texel.memory, squash(center.noise, 0.2 * center.level)),
        vec4f(inverseSqrt(max(f32(samples), 1.0)), length(center.texel.normal), squash(center.texel.albedo, 0.5), 1.0),
        vec4f(number == vec4u(0u, 1u, 2u, 3u)),
        vec4f(number == vec4u(4u, 5u, 6u, 7u)),
    );
}

// With the opposite tap, a slope can be told from an edge.
fn describe_tap(center: Tap, tap: Tap, opposite: Tap, diagonal: bool) -> Inputs {
    let here = center.texel;
    let there = tap.texel;
    let stride = f32(this_pass.stride);
    let noise = center.noise + tap.noise;
    let step = tap.level - center.level;
    let turn = there.normal - here.normal;
    let depth = there.depth - here.depth;
    return Inputs(
        squash(step, 2.0 * center.noise),
        squash(step, 2.0 * tap.noise),
        squash(step + opposite.level - center.level, noise),
        squash(length(there.light - here.light - step), 0.5 * noise),

        squash(step, 0.2 * (center.level + tap.level) + 1e-8),
        (tap.noise - center.noise) / noise,
        squash(tap.noise, 0.2 * tap.level),
        f32(diagonal),

        squash(length(turn), 0.3),
        squash(length(turn + opposite.texel.normal - here.normal), 0.2),
        squash(abs(depth), 0.05 * sqrt(stride)),
        squash(abs(depth + opposite.texel.depth - here.depth), 0.02 * stride),

        there.memory.x,
        there.memory.y,
        there.memory.z,
        squash(abs(there.albedo - here.albedo), 0.2 * here.albedo),
    );
}

fn add_tap(blend: ptr<function, Blend>, center: Tap, tap: Tap, sums: Hidden) {
    let hidden = Hidden(max(sums[0], vec4f(0.0)), max(sums[1], vec4f(0.0)), max(sums[2], vec4f(0.0)));
    let gap = tap.texel.light - center.texel.light;
    let in_noises = gap / (center.noise + tap.noise);
    let vote = 2.0 * (dot(VOTE[0], hidden[0]) + dot(VOTE[1], hidden[1]) + dot(VOTE[2], hidden[2]))
        - dot(in_noises, in_noises) / WIDEST_GAP;
    let weight = select(0.0, tap.texel.matte * exp2(clamp(vote, LEAST_VOTE, MOST_VOTE)), vote > LEAST_VOTE);
    (*blend).gap += weight * gap;
    (*blend).variance += weight * weight * tap.texel.variance;
    (*blend).weight += weight;
    (*blend).hidden += hidden;
}

// The taps' mean hidden values decide the centre's own weight, its memory and two corrections.
fn blended(center: Tap, blend: Blend) -> Texel {
    let mean = blend.hidden * (1.0 / 8.0);
    let first = SUMMARY[0] * mean[0] + SUMMARY[1] * mean[1] + SUMMARY[2] * mean[2];
    let second = SUMMARY[3] * mean[0] + SUMMARY[4] * mean[1] + SUMMARY[5] * mean[2];
    let own = exp2(clamp(2.0 * second.x, -MOST_VOTE, MOST_VOTE));
    let total = own + blend.weight;
    var texel = center.texel;
    let variance = (own * own * texel.variance + blend.variance) / (total * total);
    // To turn fireflies away loses light. This gives it back, and fades with the noise.
    let gain = 1.0 + 0.5 * squash(second.y, 1.0) * squash(sqrt(variance + 1e-16), center.level);
    let memory = 2.0 * (texel.memory + first.xyz);
    texel.light = gain * (texel.light + blend.gap / total);
    texel.variance = min(variance * exp2(clamp(first.w, -4.0, 4.0)), 1e30);
    texel.memory = memory / (abs(memory) + 1.0);
    return texel;
}

fn hidden_layer(weights: array<mat4x4f, 12>, x: Inputs) -> Hidden {
    return Hidden(
        weights[0] * x[0] + weights[1] * x[1] + weights[2] * x[2] + weights[3] * x[3],
        weights[4] * x[0] + weights[5] * x[1] + weights[6] * x[2] + weights[7] * x[3],
        weights[8] * x[0] + weights[9] * x[1] + weights[10] * x[2] + weights[11] * x[3],
    );
}
