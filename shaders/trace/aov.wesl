// What a classic scene shows the denoiser and the picker.

import package::bsdf::fresnel::fresnel_dielectric;
import package::camera::{camera_ray, sample_camera};
import package::environment::backdrop_for;
import package::frame::frame;
import package::host::{Aov, NONE, Pick};
import package::math::{FAR, largest, mean};
import package::trace::bvh::intersect;
import package::trace::interaction::{offset_ray_origin, seen_or_passed, surface_interaction};

// How many mirrors and panes of glass an AOV looks through.
const AOV_DEPTH = 4u;

// Describes the first surface that is more matte than it is a mirror or glass.
fn aov_at(film: vec2f) -> Aov {
    var ray = sample_camera(film);
    var aov: Aov;
    @if(transparent_background) let clear = background_seen(ray.origin, ray.direction);
    var tint = vec3f(1.0);
    // The albedo of the partly opaque texels that the ray has passed.
    @if(soft_cutouts) var veil = vec3f(0.0);
    var left = AOV_DEPTH;
    // Bound: AOV_DEPTH.
    loop {
        let hit = intersect(ray.origin, ray.direction, FAR, false);
        var onward = false;
        aov.albedo = tint * backdrop_for(ray.direction, left == AOV_DEPTH);
        if hit.record != NONE {
            let interaction = surface_interaction(ray.origin, ray.direction, hit);
            @if(unseen) let s = seen_or_passed(interaction.surface, all(tint == vec3f(1.0)));
            @if(!unseen) let s = interaction.surface;
            // Only a lamp may go above 1, which is how the denoiser knows it.
            let reflected = max(s.diffuse, s.ambient * 0.25) + s.mirror + s.transmission;
            aov.albedo = tint * (reflected / max(largest(reflected), 1.0) + s.emission);
            aov.normal = s.normal;
            aov.depth += hit.t;
            aov.coverage = 1.0;
            @if(mirrors || transmission) {
                let bent = refract(ray.direction, s.normal, select(s.ior, 1.0 / s.ior, interaction.front));
                let through = largest(s.transmission) > largest(s.mirror) && any(bent != vec3f(0.0));
                let sharp = s.mirror + s.transmission;
                onward = s.roughness < 0.1 && largest(sharp) > 2.0 * largest(s.diffuse + s.emission);
                // To stop at some opacity would leave a seam there, so each layer adds its share.
                @if(soft_cutouts)
                if through && s.ior == 1.0 && left > 1u {
                    veil += tint * (s.diffuse + s.emission);
                    onward = true;
                }
                tint *= sharp / max(largest(sharp), 1.0);
                ray.direction = select(reflect(ray.direction, s.normal), bent, through);
                ray.origin = offset_ray_origin(interaction, ray.direction);
            }
        }
        left--;
        continuing {
            break if !onward || left == 0u;
        }
    }
    @if(soft_cutouts) {
        @if(transparent_background) let behind = select(1.0, 0.0, clear > 0.0 && largest(veil) > 0.0);
        @if(!transparent_background) let behind = 1.0;
        aov.albedo = veil + behind * aov.albedo;
    }
    @if(transparent_background) {
        aov.coverage = 1.0 - clear;
    }
    return aov;
}

// The share of a ray that reaches the background by refraction alone.
fn background_seen(start: vec3f, heading: vec3f) -> f32 {
    var origin = start;
    var direction = heading;
    var share = vec3f(1.0);
    // Bound: `frame.max_depth`.
    for (var depth = 0u; depth < frame.max_depth && largest(share) > 0.0; depth++) {
        let hit = intersect(origin, direction, FAR, false);
        if hit.record == NONE {
            return saturate(mean(share));
        }
        let interaction = surface_interaction(origin, direction, hit);
        let s = interaction.surface;
        let eta = select(1.0 / s.ior, s.ior, interaction.front);
        share *= s.transmission * (1.0 - fresnel_dielectric(abs(dot(s.normal, direction)), eta));
        direction = refract(direction, s.normal, 1.0 / eta);
        share *= f32(any(direction != vec3f(0.0)));
        origin = offset_ray_origin(interaction, direction);
    }
    return 0.0;
}

fn pick_at(film: vec2f) -> Pick {
    let ray = camera_ray(film, vec2f(0.0));
    let hit = intersect(ray.origin, ray.direction, FAR, false);
    var seen: Pick;
    seen.material = NONE;
    if hit.record != NONE {
        let interaction = surface_interaction(ray.origin, ray.direction, hit);
        let normal = select(-interaction.surface.normal, interaction.surface.normal, interaction.front);
        seen = Pick(interaction.point, interaction.material, normal, hit.part & 3u, interaction.uv, hit.record, hit.instance);
    }
    return seen;
}
