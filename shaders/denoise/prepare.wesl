// Divides the albedo out, judges each pixel's noise, and packs the result with the AOVs.

import package::band::pixel_in_band;
import package::denoise::texel::{
    GLOW, Texel, colors, floored_albedo, nearest_inside, samples, squash, store_texel, this_pass,
};
import package::math::{largest, luminance};
import package::receipt::sign_receipt;

@group(0) @binding(7) var variances: texture_2d<f32>;
@group(0) @binding(8) var geometries: texture_2d<f32>;

// The least of four squared second differences understates the variance by about this.
const BEND_TO_VARIANCE = 4.5;
// How far the neighbours may correct the sampler's variance: a few samples miss rare light, and
// Metropolis chains are worse than it says.
const LEAST_SHARE = 2.4;
const MOST_SHARE = 8.0;
// One sample has no variance, and its square stands in.
const LEAST_SHARE_OF_A_GUESS = 0.02;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    sign_receipt(lane);
    if any(pixel_in_band(id) >= this_pass.size) {
        return;
    }
    let pixel = vec2i(pixel_in_band(id));
    let albedo = floored_albedo(pixel);
    let light = textureLoad(colors, pixel, 0).rgb / albedo;
    let level = luminance(light);
    let reported = textureLoad(variances, pixel, 0).x / (luminance(albedo) * luminance(albedo));

    // Along an edge or a gradient some line through the pixel is straight. In noise none is.
    let ahead = levels_around(pixel, 1);
    let behind = levels_around(pixel, -1);
    let bends = abs(ahead + behind - 2.0 * level);
    let bend = min(min(bends.x, bends.y), min(bends.z, bends.w));
    let least = select(LEAST_SHARE, LEAST_SHARE_OF_A_GUESS, samples < 2u);
    let variance = clamp(BEND_TO_VARIANCE * bend * bend, least * reported, MOST_SHARE * reported);

    let geometry = textureLoad(geometries, pixel, 0);
    let depth = clamp(log2(max(geometry.w, 1e-30)), -48.0, 63.0);
    let memory = vec3f(squash(bend, sqrt(reported) + 1e-8), 0.0, 0.0);
    let matte = f32(largest(albedo) <= GLOW);
    store_texel(pixel, Texel(light, min(variance, 1e30), memory, geometry.xyz, depth, luminance(albedo), matte));
}

// The light's luminance one step along each of the four lines through a pixel.
fn levels_around(pixel: vec2i, step: i32) -> vec4f {
    return vec4f(
        level_at(pixel + vec2i(step, 0)),
        level_at(pixel + vec2i(0, step)),
        level_at(pixel + vec2i(step, step)),
        level_at(pixel + vec2i(step, -step)),
    );
}

fn level_at(place: vec2i) -> f32 {
    // Mirrored at the border, since a pixel that is its own neighbour never seems noisy.
    let pixel = nearest_inside(2 * nearest_inside(place) - place);
    return luminance(textureLoad(colors, pixel, 0).rgb / floored_albedo(pixel));
}
