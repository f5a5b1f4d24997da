// Joint bilateral upsampling (Kopf et al. 2007). Each full-size pixel takes its light from the nearby
// pixels of the draft that show the same surface, and multiplies that by its own albedo. Edges and
// textures so keep the full resolution, and only the light is coarse.

import package::frame::frame;
import package::receipt::sign_receipt;

@group(0) @binding(18) var draft_colors: texture_2d<f32>;
@group(0) @binding(19) var draft_albedos: texture_2d<f32>;
@group(0) @binding(20) var draft_geometries: texture_2d<f32>;
@group(0) @binding(21) var full_albedos: texture_2d<f32>;
@group(0) @binding(22) var full_geometries: texture_2d<f32>;
@group(0) @binding(23) var color_out: texture_storage_2d<rgba32float, write>;

// Keeps the division by a black albedo tame.
const DARKEST_ALBEDO = 0.03;
// A neighbour counts half if it differs by this much: in its normal, in its depth as a share of the
// pixel's own, and in its albedo.
const NORMAL_GAP = 0.2;
const DEPTH_GAP = 0.03;
const ALBEDO_GAP = 0.25;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    sign_receipt(lane);
    let size = textureDimensions(color_out);
    if any(id.xy >= size) {
        return;
    }
    let albedo = max(textureLoad(full_albedos, id.xy, 0).rgb, vec3f(0.0)) + DARKEST_ALBEDO;
    let geometry = textureLoad(full_geometries, id.xy, 0);
    let place = (vec2f(id.xy) + 0.5) * vec2f(frame.size) / vec2f(size) - 0.5;
    var sum = vec4f(0.0);
    var total = 0.0;
    for (var tap = 0; tap < 9; tap++) {
        let pixel = clamp(vec2i(round(place)) + vec2i(tap % 3, tap / 3) - 1, vec2i(0), vec2i(frame.size) - 1);
        let its_albedo = max(textureLoad(draft_albedos, pixel, 0).rgb, vec3f(0.0)) + DARKEST_ALBEDO;
        let its_geometry = textureLoad(draft_geometries, pixel, 0);
        let gaps = vec3f(
            distance(its_geometry.xyz, geometry.xyz) / NORMAL_GAP,
            abs(its_geometry.w - geometry.w) / (DEPTH_GAP * max(its_geometry.w, geometry.w) + 1e-30),
            distance(its_albedo, albedo) / ALBEDO_GAP,
        );
        let offset = vec2f(pixel) - place;
        let unlikeness = 1.0 + min(dot(gaps, gaps), 1e6);
        let weight = exp2(-3.0 * dot(offset, offset)) / (unlikeness * unlikeness);
        let color = textureLoad(draft_colors, pixel, 0);
        sum += weight * vec4f(color.rgb / its_albedo, color.a);
        total += weight;
    }
    textureStore(color_out, id.xy, sum / total * vec4f(albedo, 1.0));
}
