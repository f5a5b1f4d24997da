// Adds one sample to the AOVs of each pixel, at the place of the picture's own sample.

import package::camera::film_at;
import package::frame::frame;
import package::host::{Aov, LANES};
import package::kernels::schedule::{dispatch, loops_are_whole, pixel_seed, scheduled_pixel};
import package::lane::take_slot;
import package::math::finite_or_black;
import package::receipt::{mark_unfinished, sign_receipt};
import package::sampler::{begin_sample, random4};
@if(voxels) import package::voxel::aov::aov_at;
@if(!voxels) import package::trace::aov::aov_at;

// The means so far, and the samples in each.
@group(0) @binding(18) var<storage, read_write> aovs: array<Aov>;
@group(0) @binding(19) var<storage, read_write> counts: array<u32>;
@group(0) @binding(20) var albedo_out: texture_storage_2d<rgba32float, write>;
@group(0) @binding(21) var geometry_out: texture_storage_2d<rgba32float, write>;

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) workgroup: vec3u, @builtin(local_invocation_index) lane: u32) {
    sign_receipt(lane);
    take_slot(lane);
    let pixel = scheduled_pixel(workgroup, lane);
    let index = pixel.y * frame.tile_size.x + pixel.x;
    if any(pixel >= frame.tile_size) || counts[index] >= dispatch.goal {
        return;
    }
    // A lane that is further behind, since an earlier dispatch was dropped, asks for another turn.
    let count = counts[index] + 1u;
    begin_sample(pixel_seed(pixel), count - 1u);
    let found = aov_at(film_at(vec2f(pixel) + random4(0u).xy));
    let whole = loops_are_whole();
    if !whole || count < dispatch.goal {
        mark_unfinished();
    }
    if whole {
        // A new view clears only the counts.
        var old: Aov;
        if count > 1u {
            old = aovs[index];
        }
        let share = 1.0 / f32(count);
        let albedo = mix(vec4f(old.albedo, old.coverage), vec4f(finite_or_black(found.albedo), found.coverage), share);
        let geometry = mix(vec4f(old.normal, old.depth), vec4f(found.normal, found.depth), share);
        aovs[index] = Aov(albedo.rgb, albedo.a, geometry.xyz, geometry.w);
        counts[index] = count;
        textureStore(albedo_out, pixel, albedo);
        textureStore(geometry_out, pixel, geometry);
    }
}
