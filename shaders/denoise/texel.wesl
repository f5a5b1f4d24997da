// What the denoiser's passes share. A tap costs two fetches.

import package::host::DenoisePass;
import package::table::{TexelTable, texel_at};

struct Texel {
    // The colour over the albedo. It is smooth where only the texture changes.
    light: vec3f,
    // Of the light's luminance.
    variance: f32,
    // What the network tells its next pass of this pixel, in -1..1.
    memory: vec3f,
    normal: vec3f,
    // Its logarithm.
    depth: f32,
    // Its luminance.
    albedo: f32,
    // 0 if a lamp is in the pixel, which is then left as it is and lends nothing. Otherwise 1.
    matte: f32,
}

// Keeps the division by a black albedo tame.
const ALBEDO_FLOOR = 0.02;
// The albedo includes emission, so above this a lamp is in the pixel. Its variance is that of the
// lamp's edge, which stratified samples have resolved far better than it says.
const GLOW = 1.3;

@group(0) @binding(0) var<uniform> this_pass: DenoisePass;
// The samples that each pixel has.
@group(0) @binding(9) var<uniform> samples: u32;
@group(0) @binding(1) var colors: texture_2d<f32>;
@group(0) @binding(2) var albedos: texture_2d<f32>;
@group(0) @binding(3) var lights_in: TexelTable;
@group(0) @binding(4) var aovs_in: TexelTable;
@group(0) @binding(5) var lights_out: texture_storage_2d<rgba32uint, write>;
@group(0) @binding(6) var aovs_out: texture_storage_2d<rgba32uint, write>;

fn store_texel(pixel: vec2i, texel: Texel) {
    textureStore(lights_out, pixel, bitcast<vec4u>(vec4f(texel.light, texel.variance)));
    let aovs = vec4u(
        pack4x8snorm(vec4f(texel.normal, texel.matte)),
        pack2x16snorm(texel.memory.xy),
        pack2x16snorm(vec2f(texel.memory.z, texel.albedo / GLOW)),
        bitcast<u32>(texel.depth),
    );
    textureStore(aovs_out, pixel, aovs);
}

fn load_texel(pixel: vec2i) -> Texel {
    let values = bitcast<vec4f>(texel_at(lights_in, vec2u(pixel)));
    let aovs = texel_at(aovs_in, vec2u(pixel));
    let first = unpack4x8snorm(aovs.x);
    let second = vec4f(unpack2x16snorm(aovs.y), unpack2x16snorm(aovs.z));
    return Texel(values.xyz, values.w, second.xyz, first.xyz, bitcast<f32>(aovs.w), GLOW * second.w, first.w);
}

fn nearest_inside(pixel: vec2i) -> vec2i {
    return clamp(pixel, vec2i(0), vec2i(this_pass.size) - 1);
}

fn floored_albedo(pixel: vec2i) -> vec3f {
    return max(textureLoad(albedos, pixel, 0).rgb, vec3f(0.0)) + ALBEDO_FLOOR;
}

// Into -1..1. It is a half where the value is `scale`.
fn squash(value: f32, scale: f32) -> f32 {
    return value / (abs(value) + scale);
}
