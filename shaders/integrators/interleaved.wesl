// The integrator of `path.wesl`, cut into steps so that lanes do not wait for each other.
//
// A step is one vertex, so a lane whose path ends can start its next at once (path regeneration).
// In a large tree one ray takes five records and its neighbour fifty, so there a step is a few
// records: lanes that are through go off to shade, while the others carry on where they were.

import package::frame::frame;
import package::host::NONE;
import package::integrators::classic::escape;
import package::integrators::path::{bsdf_at, emitted, environment_mis_weight, next_event, scatter};
import package::integrators::segment::{next_vertex, passes_through};
import package::integrators::state::{PathState, camera_path};
import package::math::FAR;
import package::sampler::random4;
import package::trace::bvh::{Hit, Traversal, begin_traversal, first_bound, intersect, is_over, visit};
import package::trace::reconnect::{aim_at_anchor, note_anchor};
import package::trace::records::load_record;
import package::trace::shadow::{ShadowRay, unoccluded};
@if(resumable_traversal) import package::hierarchy::RECORDS_PER_STEP;

// The steps of Roberts's sequence in four dimensions.
const LIGHT_SHIFT = vec4f(0.8566749, 0.7338919, 0.6287067, 0.5385973);

struct Path {
    radiance: vec3f,
    alpha: f32,
    // There are steps to come. The last shadow ray can outlive `state`.
    alive: bool,
    state: PathState,
    // The vertex's shadow ray, and then the path's next ray.
    @if(resumable_traversal) traversal: Traversal,
    // What the shadow ray brings if it gets through.
    @if(resumable_traversal) light: vec3f,
    // What the next ray meets outside the tree.
    @if(resumable_traversal) bound: Hit,
    @if(metropolis) light_numbers: vec4f,
    // The light that the camera's own ray met.
    @if(metropolis) direct: vec3f,
}

fn path_start(film: vec2f) -> Path {
    var path: Path;
    path.state = camera_path(film);
    path.alive = true;
    @if(metropolis) {
        path.light_numbers = random4(1u);
    }
    @if(resumable_traversal) {
        begin_rays(&path, ShadowRay());
    }
    return path;
}

fn path_step(path: ptr<function, Path>) {
    @if(resumable_traversal) {
        resume_rays(path);
        if (*path).traversal.at == NONE {
            (*path).alive = false;
            if (*path).state.alive {
                let shadow = shade_vertex(path, (*path).traversal.hit);
                (*path).state.radiance += select(shadow.light, vec3f(0.0), shadow.wanted);
                begin_rays(path, shadow);
                (*path).alive = (*path).state.alive || shadow.wanted;
            }
        }
    }
    @else {
        let hit = intersect((*path).state.origin, (*path).state.direction, FAR, false);
        let light = unoccluded(shade_vertex(path, hit));
        (*path).state.radiance += light;
        (*path).alive = (*path).state.alive;
    }
    (*path).radiance = (*path).state.radiance;
    (*path).alpha = (*path).state.alpha;
}

// The body of `trace_path`'s loop, without its two rays.
fn shade_vertex(path: ptr<function, Path>, hit: Hit) -> ShadowRay {
    var state = (*path).state;
    var shadow: ShadowRay;
    state.alive = false;
    let vertex = next_vertex(&state, hit);
    if vertex.escapes {
        escape(&state, environment_mis_weight(state));
        note_direct(path, state);
    } else {
        let interaction = vertex.interaction;
        @if(chains) {
            let cosine = abs(dot(state.direction, state.context.normal));
            // A point in a medium is no anchor.
            let normal = select(interaction.normal, vec3f(0.0), interaction.material == NONE);
            note_anchor(state.depth, state.context.point, cosine, interaction.point, normal);
        }
        state.radiance += emitted(state, hit, interaction);
        note_direct(path, state);
        let bsdf = bsdf_at(state, interaction);
        if !passes_through(&state, interaction, bsdf) && state.depth < frame.max_depth {
            @if(metropolis) {
                // The light's numbers never steer the path, so its vertices can share them without
                // bias, and a chain has half as many to keep.
                let shifted = fract((*path).light_numbers + f32(state.depth) * LIGHT_SHIFT);
                shadow = next_event(state, interaction, bsdf, shifted);
                let group = state.depth + 1u;
                var u = random4(group);
                @if(chains) {
                    u = aim_at_anchor(u, group, state.depth, interaction.point, bsdf);
                }
                scatter(&state, interaction, bsdf, u);
            }
            @else {
                shadow = next_event(state, interaction, bsdf, random4(2u * state.depth - 1u));
                scatter(&state, interaction, bsdf, random4(2u * state.depth));
            }
        }
    }
    (*path).state = state;
    return shadow;
}

fn note_direct(path: ptr<function, Path>, state: PathState) {
    @if(metropolis)
    if state.depth == 1u {
        (*path).direct = state.radiance;
    }
}

@if(resumable_traversal)
fn begin_rays(path: ptr<function, Path>, shadow: ShadowRay) {
    (*path).light = shadow.light;
    (*path).bound = first_bound((*path).state.origin, (*path).state.direction, FAR);
    (*path).traversal = begin_traversal((*path).state.origin, (*path).state.direction, (*path).bound, false);
    if shadow.wanted {
        let blocker = first_bound(shadow.origin, shadow.direction, shadow.distance);
        (*path).traversal = begin_traversal(shadow.origin, shadow.direction, blocker, true);
    }
}

// Traces the shadow ray and then the next ray in one loop, for a few records.
@if(resumable_traversal)
fn resume_rays(path: ptr<function, Path>) {
    let next_ray = begin_traversal((*path).state.origin, (*path).state.direction, (*path).bound, false);
    var traversal = (*path).traversal;
    var clear = false;
    var visited = 0u;
    // Bound: RECORDS_PER_STEP.
    loop {
        visit(&traversal, load_record(traversal.at));
        if traversal.any_hit && is_over(traversal) {
            clear = traversal.hit.record == NONE;
            traversal = next_ray;
            traversal.at = select(NONE, next_ray.at, (*path).state.alive);
        }
        visited++;
        continuing {
            break if traversal.at == NONE || visited == RECORDS_PER_STEP;
        }
    }
    (*path).traversal = traversal;
    (*path).state.radiance += select(vec3f(0.0), (*path).light, clear);
}
