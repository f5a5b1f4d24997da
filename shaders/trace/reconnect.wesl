// A mutation that moves a path to another pixel and joins it to its old self again.
//
// Light that came through a narrow gap is lost by almost any move on the film, so plain small
// steps leave a chain on one pixel. This step aims the first diffuse bounce at the point that it
// hit before, the anchor, which keeps the rest of the path. It is Veach's lens perturbation, done
// in primary sample space by inverting the bounce's sampling.

import package::metropolis::chain::{current_anchor, mutation, proposed_anchor, replace_proposed};
import package::math::{TAU, unit};
import package::trace::bsdf::Bsdf;

// Call with the numbers of group `group` before a bounce at the end of segment `depth`.
fn aim_at_anchor(u: vec4f, group: u32, depth: u32, point: vec3f, bsdf: Bsdf) -> vec4f {
    let first_diffuse = proposed_anchor.depth == 0u && u.z < bsdf.matte_chance;
    let onward = unit(current_anchor().point - point) * bsdf.axes;
    let turn = fract(atan2(onward.y, select(onward.x, 1e-20, onward.x == 0.0)) / TAU);
    let aims = first_diffuse && mutation.reconnects && current_anchor().density > 0.0;
    let aimed = vec4f(select(u.xy, min(vec2f(dot(onward.xy, onward.xy), turn), vec2f(0.9999999)), aims), u.zw);
    if first_diffuse {
        proposed_anchor.depth = depth;
        replace_proposed(group, aimed);
    }
    return aimed;
}

// Call at each hit. `cosine` is the last bounce's, and `normal` the hit's.
fn note_anchor(depth: u32, start: vec3f, cosine: f32, point: vec3f, normal: vec3f) {
    if proposed_anchor.depth != 0u && depth == proposed_anchor.depth + 1u {
        let offset = point - start;
        let squared = dot(offset, offset);
        proposed_anchor.point = point;
        proposed_anchor.density = cosine * abs(dot(normal, unit(offset))) / max(squared, 1e-30);
        proposed_anchor.missed = distance(point, current_anchor().point) > 3e-3 * sqrt(squared);
    }
}
