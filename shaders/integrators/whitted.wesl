// The Whitted integrator, for ray mode: a tree of mirror and refracted rays, one ray to a step.

import package::camera::{film_exposure, sample_camera};
import package::differentials::{
    RayDifferential, camera_differential, mirrored_differential, ray_differential, refracted_differential,
};
import package::environment::backdrop_for;
import package::frame::frame;
import package::host::{HIDES_BACK, MOST_MIRRORS, NONE, NO_SHADOWS, SKIPS_SOURCE};
import package::integrators::single_scattering::{MarchedRay, march};
import package::kernels::schedule::dispatch;
import package::lights::{depth_share, incidence, is_backlit, light_row, light_samples, reflected_light, unlit};
import package::math::{FAR, largest, mean, unit};
import package::media::{Media, MediumSegment, beyond, innermost_ior, is_in_air, segment_to, through_air};
import package::sampler::{fractions, sample_index, sobol_pair};
import package::scattering::blurred_share;
import package::strauss::{strauss_mirror, strauss_transmission};
import package::trace::bvh::intersect;
import package::trace::interaction::{SurfaceInteraction, offset_ray_origin, seen_or_passed, surface_interaction};
import package::trace::shadow::{ShadowRay, shadow_transmittance};
import package::volume::interior::{Solids, solids_at_camera, solids_beyond};
@if(explain) import package::notes::{
    begin_light_note, file_light_note, note_background, note_bounce, note_hit, note_segment, note_ray, note_shadow, note_unlit,
};

// Where a mirror and glass are both strong, the tree doubles with each level. After this many forks
// in one sample, only the refracted ray is followed.
const MOST_FORKS = 1024u;
// A ray with less weight cannot change an 8-bit pixel.
const FAINTEST = 1e-3;
// Strauss's model drops a ray when the product of its head-on shares is no more than this.
const LEAST_NOMINAL = 0.01;

struct Branch {
    origin: vec3f,
    direction: vec3f,
    weight: vec3f,
    // The segments from the camera to this ray's end.
    depth: u32,
    // It has only gone through glass, so the background that it finds is the picture's own.
    unreflected: bool,
    // The product of the head-on shares.
    @if(strauss) nominal: vec3f,
    // It has been refracted an odd number of times.
    @if(strauss) inside: bool,
    // The primitive that it passes through, if any.
    @if(skips_source) source: vec2u,
    @if(nested_media) media: Media,
    // That of the medium which it was refracted into. A mirror ray has none.
    @if(nested_media) extinction: f32,
    // Those that it is in, for their participating media.
    @if(media) solids: Solids,
}

struct Path {
    radiance: vec3f,
    alpha: f32,
    alive: bool,
    ray: Branch,
    // How many of `branches` are still to trace.
    waiting: u32,
    forks: u32,
    // The steps that its rays have taken through media.
    steps: u32,
}

var<private> branches: array<Branch, MOST_MIRRORS>;
@if(mipmaps) var<private> branch_differentials: array<RayDifferential, MOST_MIRRORS>;
// With many lights a sample is done in `dispatch.slices` parts, and this is the part in hand.
var<private> light_slice: u32;

fn path_start(film: vec2f) -> Path {
    let ray = sample_camera(film);
    @if(mipmaps) {
        ray_differential = camera_differential(ray.direction);
    }
    var first: Branch;
    first.origin = ray.origin;
    first.direction = ray.direction;
    first.weight = vec3f(film_exposure(film));
    first.depth = 1u;
    first.unreflected = true;
    @if(strauss) {
        first.nominal = vec3f(1.0);
    }
    @if(skips_source) {
        first.source = vec2u(NONE);
    }
    @if(media) {
        first.solids = solids_at_camera();
    }
    return Path(vec3f(0.0), 1.0, true, first, 0u, 0u, 0u);
}

fn path_step(path: ptr<function, Path>) {
    var ray = (*path).ray;
    @if(skips_source) {
        skipped = ray.source;
    }
    let hit = intersect(ray.origin, ray.direction, FAR, false);
    @if(depth_falloff) {
        ray.weight *= select(depth_share(hit.t, ray.depth == 1u), 1.0, hit.record == NONE);
    }
    @if(explain) note_ray(ray.origin, ray.direction, ray.weight, ray.depth);
    (*path).alive = false;
    @if(media) let solids = ray.solids;
    @if(!media) let solids = Solids();
    @if(media) {
        let distance = select(hit.t, FAR, hit.record == NONE);
        var steps = (*path).steps;
        pass_through(path, &ray, march(MarchedRay(ray.origin, ray.direction, distance, solids, largest(ray.weight), light_slice), &steps));
        (*path).steps = steps;
    }
    @if(nested_media && (fog || extinction))
    pass_through(path, &ray, through_media(ray, select(hit.t, FAR, hit.record == NONE)));
    if hit.record == NONE {
        @if(fog && !nested_media) pass_through(path, &ray, through_air(ray.origin, ray.direction, FAR));
        @if(transparent_background) let seen_through = ray.unreflected;
        @if(!transparent_background) let seen_through = ray.depth == 1u;
        let shown = select(1.0, frame.background_alpha, seen_through);
        (*path).alpha -= (1.0 - shown) * saturate(mean(ray.weight));
        let background = backdrop_for(ray.direction, seen_through) * shown;
        (*path).radiance += ray.weight * background;
        @if(explain) note_background(background);
    } else {
        var interaction = surface_interaction(ray.origin, ray.direction, hit);
        @if(unseen) {
            interaction.surface = seen_or_passed(interaction.surface, ray.unreflected);
        }
        @if(skips_source) {
            let skips = (interaction.surface.flags & SKIPS_SOURCE) != 0u;
            ray.source = select(vec2u(NONE), vec2u(hit.record, hit.instance), skips);
            skipped = ray.source;
            // A displaced point may lie under its own surface, so that must not be in the way.
            interaction.point += select(vec3f(0.0), interaction.surface.displacement, skips);
        }
        @if(!nested_media && (fog || extinction))
        pass_through(path, &ray, segment_to(interaction.surface, interaction.front, ray.origin, ray.direction, hit.t));
        @if(explain) note_hit(hit, interaction);
        // Going on counts as a fork, which bounds it.
        @if(hidden_backs)
        if !interaction.front && (interaction.surface.flags & HIDES_BACK) != 0u && (*path).forks < MOST_FORKS {
            (*path).forks++;
            (*path).ray.origin = offset_ray_origin(interaction, ray.direction);
            (*path).alive = true;
            @if(mipmaps) {
                ray_differential = refracted_differential(interaction.differential, ray.direction, interaction.normal, ray.direction, 1.0);
            }
            return;
        }
        var shaded = true;
        @if(transmission && !shade_exits)
        if !interaction.front && largest(interaction.surface.transmission) > 0.0 {
            shaded = false;
            interaction.surface.mirror = vec3f(0.0);
            interaction.surface.transmission = vec3f(1.0);
        }
        if frame.max_depth == 1u {
            (*path).radiance += ray.weight * interaction.surface.emission;
            @if(explain) note_unlit(vec3f(0.0), interaction.surface.emission);
        } else if shaded {
            (*path).radiance += ray.weight * shade(interaction, -ray.direction, solids);
        }
        @if(microfacets) {
            interaction.surface.mirror *= 1.0 - blurred_share(interaction.surface);
        }
        @if(mirrors || transmission)
        if ray.depth + 1u < frame.max_depth {
            branch_out(path, ray, interaction);
        }
    }
    @if(mirrors && transmission)
    if !(*path).alive && (*path).waiting > 0u {
        (*path).waiting--;
        (*path).ray = branches[(*path).waiting];
        @if(mipmaps) {
            ray_differential = branch_differentials[(*path).waiting];
        }
        (*path).alive = true;
    }
}

@if(nested_media)
fn through_media(ray: Branch, distance: f32) -> MediumSegment {
    if is_in_air(ray.media) {
        return through_air(ray.origin, ray.direction, distance);
    }
    return MediumSegment(vec3f(exp(-min(ray.extinction * min(distance, 1e14), 80.0))), vec3f(0.0));
}

fn pass_through(path: ptr<function, Path>, ray: ptr<function, Branch>, segment: MediumSegment) {
    (*path).radiance += (*ray).weight * segment.added;
    (*ray).weight *= segment.transmittance;
    @if(explain) note_segment(segment.transmittance, segment.added);
}

// The two rays that leave a surface.
struct Fork {
    mirrored: Branch,
    refracted: Branch,
    // What the refraction went by, and whether it failed.
    normal: vec3f,
    eta: f32,
    trapped: bool,
}

// The next segment of `ray`, which keeps `share` of its weight.
fn extend(ray: Branch, interaction: SurfaceInteraction, direction: vec3f, share: vec3f) -> Branch {
    var next = ray;
    next.origin = offset_ray_origin(interaction, direction);
    next.direction = direction;
    next.weight *= share;
    next.depth++;
    return next;
}

// A ray that cannot refract gives its share to the mirror ray.
@if(!strauss)
fn fork(ray: Branch, interaction: SurfaceInteraction) -> Fork {
    let s = interaction.surface;
    // A bump can turn the normal away from the ray. See `scene::Conventions::keeps_averted_normals`.
    @if(averted_normals) let averted = -s.normal;
    @if(!averted_normals) let averted = interaction.normal;
    let normal = select(averted, s.normal, dot(s.normal, ray.direction) < 0.0);
    var outer_ior = 1.0;
    @if(nested_media) let media = beyond(ray.media, s, interaction.front);
    @if(nested_media) {
        outer_ior = select(innermost_ior(media), innermost_ior(ray.media), interaction.front);
    }
    let eta = select(s.ior / outer_ior, outer_ior / s.ior, interaction.front);
    let bent = refract(ray.direction, normal, eta);
    let trapped = all(bent == vec3f(0.0));
    var mirrored = reflect(ray.direction, normal);
    @if(long_normals) {
        mirrored = unit(reflect(ray.direction, normal * (1.0 + s.stretch)));
    }
    var rays = Fork(
        extend(ray, interaction, mirrored, select(s.mirror, s.mirror + s.transmission, trapped)),
        extend(ray, interaction, bent, select(s.transmission, vec3f(0.0), trapped)),
        normal,
        eta,
        trapped,
    );
    @if(nested_media) {
        rays.mirrored.extinction = 0.0;
        rays.refracted.media = media;
        rays.refracted.extinction = media.extinction.x;
    }
    return rays;
}

@if(strauss)
fn fork(ray: Branch, interaction: SurfaceInteraction) -> Fork {
    let s = interaction.surface;
    let wo = -ray.direction;
    let clear = select(vec3f(0.0), s.untinted.transmission, largest(ray.nominal * s.untinted.transmission) > LEAST_NOMINAL);
    let eta = select(1.0 / s.ior, s.ior, ray.inside);
    let bent = refract(ray.direction, s.normal, eta);
    let trapped = all(bent == vec3f(0.0));
    let mirror = s.untinted.mirror + select(vec3f(0.0), clear, trapped);
    let back = select(vec3f(0.0), strauss_mirror(s, mirror, wo), largest(ray.nominal * mirror) > LEAST_NOMINAL);
    let through = select(strauss_transmission(s, bent, wo), vec3f(0.0), trapped || largest(clear) <= 0.0);
    let mirrored = extend(ray, interaction, reflect(ray.direction, s.smooth_normal), back);
    var rays = Fork(mirrored, extend(ray, interaction, bent, through), s.normal, eta, trapped);
    rays.mirrored.nominal *= mirror;
    rays.refracted.nominal *= clear;
    rays.refracted.inside = !ray.inside;
    return rays;
}

// Goes on with the refracted ray or the mirror ray; if there are both, the latter waits.
fn branch_out(path: ptr<function, Path>, ray: Branch, interaction: SurfaceInteraction) {
    var rays = fork(ray, interaction);
    @if(media) {
        rays.refracted.solids = solids_beyond(ray.solids, interaction.material, interaction.front);
    }
    (*path).ray = rays.mirrored;
    (*path).ray.unreflected = false;
    (*path).alive = largest(abs(rays.mirrored.weight)) > FAINTEST;
    @if(explain) note_bounce(rays.mirrored.direction, rays.trapped && largest(interaction.surface.transmission) > 0.0);
    @if(mipmaps) var onward = mirrored_differential(interaction.differential, ray.direction, rays.normal);
    @if(transmission)
    if largest(abs(rays.refracted.weight)) > FAINTEST {
        @if(mirrors)
        if (*path).alive && (*path).forks < MOST_FORKS && (*path).waiting < MOST_MIRRORS {
            (*path).forks++;
            branches[(*path).waiting] = (*path).ray;
            @if(mipmaps) {
                branch_differentials[(*path).waiting] = onward;
            }
            (*path).waiting++;
        }
        (*path).ray = rays.refracted;
        (*path).alive = true;
        // They count as forks, which bounds them.
        @if(free_straight_rays)
        if rays.eta == 1.0 && (*path).forks < MOST_FORKS {
            (*path).forks++;
            (*path).ray.depth--;
        }
        @if(mipmaps) {
            onward = refracted_differential(interaction.differential, ray.direction, rays.normal, rays.refracted.direction, rays.eta);
        }
    }
    @if(mipmaps) {
        ray_differential = onward;
    }
}

// The surface's own light, and this slice's lights, each weighted as if it stood for the other
// slices too. `solids` are those on the viewer's side of the surface.
fn shade(interaction: SurfaceInteraction, wo: vec3f, solids: Solids) -> vec3f {
    var sum = vec3f(0.0);
    // What the lights behind the surface have left of all else. See `scene::Backlight`.
    var undimmed = 1.0;
    @if(lights) {
        var light = light_slice;
        var point = 0u;
        // Bound: the points of all the lights.
        loop {
            let count = light_samples(light);
            var u = vec2f(0.5);
            @if(area_lights) {
                u = fractions(sobol_pair(sample_index * count + point, 2u + light).xyxy).xy;
            }
            @if(explain) begin_light_note(light, count);
            var arriving = incidence(light, interaction.point, interaction.node, u);
            arriving.color *= undimmed;
            var color = reflected_light(interaction.surface, arriving, wo) / f32(count);
            var dims = is_backlit(interaction.surface, arriving);
            @if(shadows)
            if (dims || any(color != vec3f(0.0))) && (interaction.surface.flags & NO_SHADOWS) == 0u {
                let way = arriving.shadow_direction;
                let origin = offset_ray_origin(interaction, way);
                var around = solids;
                @if(media)
                if dot(way, interaction.normal) < 0.0 {
                    around = solids_beyond(solids, interaction.material, interaction.front);
                }
                let passes = shadow_transmittance(ShadowRay(vec3f(1.0), true, origin, way, 0.9999 * arriving.shadow_distance, true, around));
                color *= passes;
                dims &= largest(passes) > 0.0;
                @if(explain) note_shadow(origin, passes);
            }
            @if(explain) file_light_note(arriving);
            // A light that shines from its centre counts once, however many shadow rays it has.
            @if(backlights)
            if dims {
                undimmed *= pow(interaction.surface.back.share, select(1.0, 1.0 / f32(count), light_row(light).grid_side > 0u));
            }
            sum += color;
            point++;
            if point >= count {
                point = 0u;
                light += dispatch.slices;
            }
            continuing {
                break if light >= frame.light_count;
            }
        }
    }
    var own = interaction.surface;
    own.ambient *= undimmed;
    return unlit(own, wo) + sum * f32(dispatch.slices);
}
