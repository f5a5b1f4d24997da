// The path integrator, as a textbook has it: next-event estimation and BSDF sampling, combined by
// multiple importance sampling (MIS), with Russian roulette. A vertex lies on a surface or in a
// medium, whose phase function is then its BSDF.
//
// `interleaved.wesl` makes the same calls in an order that keeps lanes busy, and is tested against
// this one.

import package::environment::{environment_pdf, environment_place};
import package::frame::frame;
import package::integrators::classic::{carried_share, classic_bounce, escape, gather_gain};
import package::integrators::segment::{next_vertex, passes_through, solids_towards};
import package::integrators::state::{PathState, attenuate, camera_path};
import package::math::{FAR, largest};
import package::sampler::random4;
import package::trace::bsdf::{Bsdf, bsdf_sample, make_bsdf};
import package::trace::bvh::{Hit, intersect};
import package::trace::direct::{bounce_mis_weight, light_context, sample_direct_light};
import package::trace::emitters::emitter_pdf;
import package::trace::interaction::{SurfaceInteraction, offset_ray_origin};
import package::trace::shadow::{ShadowRay, unoccluded};
import package::volume::interior::index_outside;

// Russian roulette spares a path's first segments, and any path that carries this much. A Markov
// chain would get stuck on the rare, bright paths that the roulette makes, so it spares more.
const SPARED_SEGMENTS = 3u;
@if(!metropolis) const SPARED_WEIGHT = 0.25;
@if(metropolis) const SPARED_WEIGHT = 0.02;

// The radiance that arrives at a place on the film.
fn trace_path(film: vec2f) -> PathState {
    var path = camera_path(film);
    // Bound: `frame.max_depth`, and the surfaces that a path may pass through.
    while path.alive {
        let hit = intersect(path.origin, path.direction, FAR, false);
        let vertex = next_vertex(&path, hit);
        if vertex.escapes {
            escape(&path, environment_mis_weight(path));
            break;
        }
        path.radiance += emitted(path, hit, vertex.interaction);
        let bsdf = bsdf_at(path, vertex.interaction);
        if passes_through(&path, vertex.interaction, bsdf) {
            continue;
        }
        if path.depth >= frame.max_depth {
            break;
        }
        path.radiance += unoccluded(next_event(path, vertex.interaction, bsdf, random4(2u * path.depth - 1u)));
        scatter(&path, vertex.interaction, bsdf, random4(2u * path.depth));
    }
    path.alive = false;
    return path;
}

// The last vertex could have sampled the environment too, so the bounce counts only in part.
fn environment_mis_weight(path: PathState) -> f32 {
    @if(environment) return bounce_mis_weight(path.bsdf_pdf, environment_pdf(environment_place(path.direction)));
    @if(!environment) return 1.0;
}

// The light that a surface itself sends along the path, with its MIS weight.
fn emitted(path: PathState, hit: Hit, interaction: SurfaceInteraction) -> vec3f {
    var light = vec3f(0.0);
    @if(emission) {
        light = path.throughput * interaction.surface.emission * path.radiance_scale;
    }
    @if(emitters)
    if path.bsdf_pdf > 0.0 && largest(interaction.surface.emission) > 0.0 {
        light *= bounce_mis_weight(path.bsdf_pdf, emitter_pdf(path.context, hit, interaction.point, interaction.normal));
    }
    return light;
}

fn bsdf_at(path: PathState, interaction: SurfaceInteraction) -> Bsdf {
    return make_bsdf(interaction, -path.direction, index_outside(path.solids, interaction.material, interaction.front));
}

// Next-event estimation: samples a light, and returns the shadow ray that decides whether it counts.
fn next_event(path: PathState, interaction: SurfaceInteraction, bsdf: Bsdf, u: vec4f) -> ShadowRay {
    var shadow = sample_direct_light(interaction, bsdf, -path.direction, path.radiance_scale * gather_gain(path), u);
    shadow.light *= path.throughput;
    shadow.solids = solids_towards(path, interaction, shadow.direction);
    return shadow;
}

// Samples the BSDF for the next ray with `u.xyz`, and plays Russian roulette with `u.w`.
fn scatter(path: ptr<function, PathState>, interaction: SurfaceInteraction, bsdf: Bsdf, u: vec4f) {
    let onward = bsdf_sample(bsdf, u.xyz);
    classic_bounce(path, interaction, bsdf, onward);
    (*path).throughput *= onward.weight;
    (*path).radiance_scale /= onward.eta * onward.eta;
    (*path).context = light_context(interaction, bsdf);
    (*path).bsdf_pdf = onward.pdf;
    (*path).solids = solids_towards(*path, interaction, onward.direction);
    (*path).origin = offset_ray_origin(interaction, onward.direction);
    (*path).direction = onward.direction;

    let carried = carried_share(*path);
    let survival = select(min(carried / SPARED_WEIGHT, 1.0), f32(carried > 0.0), (*path).depth < SPARED_SEGMENTS);
    // A bent normal can send a ray to the wrong side of the true surface.
    let is_on_its_side = (dot(onward.direction, interaction.normal) < 0.0) == onward.crosses;
    (*path).alive = u.w < survival && is_on_its_side;
    attenuate(path, vec3f(1.0 / max(survival, 1e-20)));
    // For a path that survives, what is left of the roulette's number is uniform again.
    @if(media) {
        (*path).flight = min(u.w / max(survival, 1e-20), 0.9999999);
    }
    (*path).depth++;
}
