// Shadow rays.

import package::bsdf::closure::has;
import package::bsdf::list::{closure_list, summarize};
import package::frame::shading;
import package::host::{CASTS_FULL_SHADOW, CASTS_NO_SHADOW, NONE, SHADOWLESS, read_interior_row};
import package::math::largest;
import package::media::through_interior;
import package::sampler::{fractions, hash4};
import package::trace::bvh::intersect;
import package::trace::interaction::{SurfaceInteraction, interaction_for, offset_ray_origin, shading_normal};
import package::volume::flight::fly;
import package::volume::interior::{Solids, solids_beyond};
import package::volume::marching::marched_transmittance;
@if(explain) import package::notes::note_blocker;

// A ray that meets more transparent surfaces than this is taken to be blocked.
const MOST_LAYERS = 256u;

// Any blocker will do, unless it is to be named.
@if(explain) const ANY_BLOCKER = false;
@if(!explain) const ANY_BLOCKER = true;

// Light that counts if nothing is in its way.
struct ShadowRay {
    light: vec3f,
    // If not, it counts without a ray.
    wanted: bool,
    origin: vec3f,
    direction: vec3f,
    distance: f32,
    // Glass dims it and does not bend it. If not, glass stops it.
    through_glass: bool,
    // Those that its origin is in.
    solids: Solids,
}

// The part of a shadow ray's light that gets through.
fn unoccluded(shadow: ShadowRay) -> vec3f {
    var light = shadow.light;
    @if(shadows && (lights || emitters || environment))
    if shadow.wanted {
        light *= shadow_transmittance(shadow);
    }
    return light;
}

// The share of light that gets along a ray, through media and transparent surfaces.
fn shadow_transmittance(ray: ShadowRay) -> vec3f {
    let direction = ray.direction;
    @if(((transmission || unshadowing) && lights && glass_passes_light) || media) {
        var share = vec3f(1.0);
        var origin = ray.origin;
        var t_max = ray.distance;
        var solids = ray.solids;
        var clear = false;
        var layers = 0u;
        @if(media && !whitted) let any_stops_it = false;
        @if(!media || whitted) let any_stops_it = !ray.through_glass;
        // Bound: MOST_LAYERS.
        loop {
            let hit = intersect(origin, direction, t_max, any_stops_it);
            clear = hit.record == NONE;
            @if(explain) note_blocker(hit, origin, direction);
            let start = origin;
            let distance = select(hit.t, t_max, clear);
            let crossed = solids;
            if !clear {
                let interaction = interaction_for(origin, direction, hit, true);
                share *= surface_transmittance(ray, interaction, hit.t);
                @if(media) {
                    solids = solids_beyond(solids, interaction.material, interaction.front);
                }
                // In a shape thinner than rounding, the offset alone can lead back to the same hit.
                let beyond = offset_ray_origin(interaction, direction);
                let gained = dot(beyond - origin, direction);
                let step = max(gained, hit.t + f32(layers + 1u) * interaction.clearance);
                origin = beyond + (step - gained) * direction;
                t_max -= step;
            }
            @if(media && !whitted)
            if largest(share) > 0.0 && !(ray.through_glass && has(read_interior_row(shading, crossed.x).traits, SHADOWLESS)) {
                // Only a grid needs a random number, and the ray's own bits are random enough.
                let u = fractions(hash4(bitcast<vec4u>(vec4f(start + direction, distance)))).x;
                share *= fly(crossed.x, start, direction, distance, share, false, u).weight;
            }
            @if(media && whitted)
            if largest(share) > 0.0 {
                share *= marched_transmittance(crossed, start, direction, distance);
            }
            layers++;
            continuing {
                break if clear || layers == MOST_LAYERS || largest(share) < 1e-4;
            }
        }
        return select(vec3f(0.0), share, clear);
    }
    @else {
        let hit = intersect(ray.origin, direction, ray.distance, ANY_BLOCKER);
        @if(explain) note_blocker(hit, ray.origin, direction);
        return vec3f(f32(hit.record == NONE));
    }
}

// The share of a shadow ray's light that crosses a surface, `distance` after the last one.
fn surface_transmittance(ray: ShadowRay, interaction: SurfaceInteraction, distance: f32) -> vec3f {
    let s = interaction.surface;
    var kept = s.transmission;
    // What goes straight through closures, which any shadow ray does.
    var straight = vec3f(0.0);
    @if(!shade_exits) {
        kept = select(vec3f(1.0), kept, interaction.front || largest(kept) <= 0.0);
    }
    @if(extinction) {
        kept *= select(through_interior(s, distance), vec3f(1.0), interaction.front);
    }
    @if(media && !whitted) {
        let list = closure_list(interaction, 1.0);
        if list.count > 0u {
            let sum = summarize(list, abs(dot(shading_normal(interaction, -ray.direction), ray.direction)));
            straight = sum.transparency;
            kept = sum.refracted;
        }
    }
    @if(full_shadows) {
        kept *= f32((s.flags & CASTS_FULL_SHADOW) == 0u);
    }
    @if(unshadowing) {
        kept = select(kept, 1.0 - straight, (s.flags & CASTS_NO_SHADOW) != 0u);
    }
    return straight + select(vec3f(0.0), kept, ray.through_glass);
}
