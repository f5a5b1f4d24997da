// Averages the warped picture with the new samples, as far as the two agree.
//
// Highlights and reflections do not move with their surfaces. Where they have moved, the two
// pictures differ by more than noise, and the old one counts for less.

import package::band::pixel_in_band;
import package::frame::frame;
import package::host::HistoryPass;
import package::math::luminance;
import package::receipt::sign_receipt;

@group(0) @binding(16) var<uniform> history_pass: HistoryPass;
@group(0) @binding(18) var colors: texture_2d<f32>;
@group(0) @binding(19) var albedos: texture_2d<f32>;
@group(0) @binding(20) var variances: texture_2d<f32>;
// As `warp.wesl` leaves them.
@group(0) @binding(21) var warped_colors: texture_2d<f32>;
@group(0) @binding(22) var warped_albedos: texture_2d<f32>;
@group(0) @binding(23) var color_out: texture_storage_2d<rgba32float, write>;
@group(0) @binding(24) var albedo_out: texture_storage_2d<rgba32float, write>;
// The variance of the mean luminance, the samples that are inherited, and one sample's variance.
@group(0) @binding(25) var variance_out: texture_storage_2d<rgba32float, write>;
// The next view needs these beside the colours.
@group(0) @binding(26) var geometries: texture_2d<f32>;
@group(0) @binding(27) var geometry_out: texture_storage_2d<rgba32float, write>;

// A mean difference of up to this many standard errors is taken for noise.
const CHANCE = 2.0;
// Much of a pixel's variance is that of its edges, which the old samples have resolved better than
// their number says. The denoiser is told of this share, or it would blur them again.
const STRATIFIED = 0.15;

// How the pictures compare about a pixel.
struct Neighbourhood {
    // The mean of new less old, over 5 by 5 pixels.
    gap: vec3f,
    // The variance of those differences, averaged over the channels, and their number.
    spread: f32,
    count: f32,
    // Over 3 by 3: the same mean, and the range of the new colours.
    near_gap: vec3f,
    least: vec3f,
    most: vec3f,
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    sign_receipt(lane);
    let here = pixel_in_band(id);
    if any(here >= frame.size) {
        return;
    }
    let spp = history_pass.spp;
    let fresh = textureLoad(colors, here, 0);
    let albedo = textureLoad(albedos, here, 0);
    textureStore(geometry_out, here, textureLoad(geometries, here, 0));
    if history_pass.fade <= 0.0 {
        textureStore(color_out, here, fresh);
        textureStore(albedo_out, here, albedo);
        textureStore(variance_out, here, vec4f(textureLoad(variances, here, 0).x, 0.0, 0.0, 0.0));
        return;
    }
    let warped = textureLoad(warped_colors, here, 0);
    let warped_albedo = textureLoad(warped_albedos, here, 0);
    let around = neighbourhood(vec2i(here));

    // A few samples may all miss a light, so the old variance counts too.
    let old_noise = warped_albedo.a / spp;
    let noise = max(around.spread, old_noise) + 1e-12;
    let squared_bias = max(beyond_chance(around.gap, noise / around.count), beyond_chance(around.near_gap, noise / 9.0));
    // Each estimate is weighted by the inverse of its mean squared error.
    let inherited = history_pass.fade * warped.a / (1.0 + warped.a * squared_bias / (noise * spp));
    let share = inherited / (inherited + spp);
    let margin = sqrt(old_noise);
    let old = clamp(warped.rgb, around.least - margin, around.most + margin);

    // The variance of the two sets of samples together. One sample has none of its own, and the
    // film's guess stands only while there is nothing better.
    let own = textureLoad(variances, here, 0).x * select(spp, saturate(1.0 - inherited), spp < 2.0);
    let gap = luminance(fresh.rgb - old);
    let pooled = mix(own, warped_albedo.a, share) + share * (1.0 - share) * gap * gap;
    textureStore(color_out, here, vec4f(mix(fresh.rgb, old, share), fresh.a));
    textureStore(albedo_out, here, vec4f(mix(albedo.rgb, warped_albedo.rgb, share), albedo.a));
    let left = pooled / (inherited + spp) * mix(1.0, STRATIFIED, share * share);
    textureStore(variance_out, here, vec4f(left, inherited, pooled, 0.0));
}

// The part of a gap's square that a standard error with this square does not account for.
fn beyond_chance(gap: vec3f, variance: f32) -> f32 {
    return max(dot(gap, gap) / 3.0 - CHANCE * CHANCE * variance, 0.0);
}

fn neighbourhood(center: vec2i) -> Neighbourhood {
    var around = Neighbourhood(vec3f(0.0), 0.0, 1e-3, vec3f(0.0), vec3f(1e30), vec3f(-1e30));
    for (var tap = 0; tap < 25; tap++) {
        let step = vec2i(tap % 5, tap / 5) - 2;
        let pixel = clamp(center + step, vec2i(0), vec2i(frame.size) - 1);
        let fresh = textureLoad(colors, pixel, 0).rgb;
        let warped = textureLoad(warped_colors, pixel, 0);
        let known = f32(warped.a > 0.0);
        let gap = known * (fresh - warped.rgb);
        around.gap += gap;
        around.spread += dot(gap, gap);
        around.count += known;
        if all(abs(step) < vec2i(2)) {
            around.near_gap += gap / 9.0;
            around.least = min(around.least, fresh);
            around.most = max(around.most, fresh);
        }
    }
    around.gap /= around.count;
    around.spread = max(around.spread / around.count - dot(around.gap, around.gap), 0.0) / 3.0;
    return around;
}
