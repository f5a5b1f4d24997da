// Turns an integrator's sums into a linear picture, and the variance of each pixel's luminance.

import package::frame::frame;
import package::host::{Census, MltParameters, Tally};
import package::math::luminance;
import package::receipt::sign_receipt;

@group(0) @binding(18) var<storage, read> sums: array<vec4f>;
@group(0) @binding(19) var<storage, read> tallies: array<Tally>;
@group(0) @binding(20) var color_out: texture_storage_2d<rgba32float, write>;
@group(0) @binding(21) var variance_out: texture_storage_2d<r32float, write>;

@group(0) @binding(22) var<storage, read> splats: array<vec2u>;
@group(0) @binding(23) var<storage, read> census: Census;
@group(0) @binding(24) var<uniform> parameters: MltParameters;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    sign_receipt(lane);
    let pixel = id.xy;
    if any(pixel >= frame.tile_size) {
        return;
    }
    let index = pixel.y * frame.tile_size.x + pixel.x;
    let tally = tallies[index];
    let count = max(f32(tally.units), 1.0);
    var color = sums[index] / count;
    let squared = luminance(color.rgb) * luminance(color.rgb);
    let spread = max(tally.squares / count - squared, 0.0);
    var variance = select(spread / max(count - 1.0, 1.0), squared, tally.units < 2u);
    @if(metropolis) {
        // Samples that were inherited from an older release hold their own hard light, and no alpha.
        let own = f32(tally.units - min(tally.units, parameters.inherited_passes));
        let scale = census.splat_scale * select(1.0, own / count, parameters.inherited_passes > 0u);
        // The chains leave out the size of the pixel filter's weight, which is the same for all samples.
        let hard = scale * frame.filter_gain * frame.filter_gain * vec3f(wide(3u * index), wide(3u * index + 1u), wide(3u * index + 2u));
        color = vec4f(color.rgb + hard, select(1.0, sums[index].a / max(own, 1.0), own > 0.0));
        variance += census.variance_scale * abs(luminance(hard));
    }
    textureStore(color_out, pixel, vec4f(color.rgb, saturate(color.a)));
    textureStore(variance_out, pixel, vec4f(variance));
}

// A sum of 64 bits, in two's complement.
fn wide(index: u32) -> f32 {
    let is_negative = splats[index].y >= 0x80000000u;
    let words = select(splats[index], ~splats[index], is_negative);
    let size = f32(words.x) + 4294967296.0 * f32(words.y);
    return select(size, -1.0 - size, is_negative);
}
