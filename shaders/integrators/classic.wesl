// What the path integrators do for classic scenes that is not physics: ambient light, the backdrop,
// fog, fading with distance, limits on bounces, and surfaces that only some rays see.
// `docs/rendering.md` gives the rules.

import package::environment::backdrop;
import package::frame::frame;
import package::integrators::state::{PathState, attenuate};
import package::lights::depth_share;
import package::math::{FAR, largest, mean};
import package::media::{MediumSegment, segment_to, through_air};
import package::trace::bsdf::{Bsdf, BsdfSample, is_listed};
import package::trace::bvh::Hit;
import package::trace::interaction::{SurfaceInteraction, is_seen, seen_or_passed, surface_interaction};

// The surface at a hit, as this path sees it. Also dims the segment that leads there, if ray mode
// has that segment too: the camera's, and those after a specular bounce.
fn arrive_at_surface(path: ptr<function, PathState>, hit: Hit) -> SurfaceInteraction {
    var interaction = surface_interaction((*path).origin, (*path).direction, hit);
    if (*path).bsdf_pdf == 0.0 {
        @if(unseen) {
            // A list of closures lets the ray through by its opacity.
            interaction.opacity *= f32(is_seen(interaction.surface, !(*path).reflected));
            interaction.surface = seen_or_passed(interaction.surface, !(*path).reflected);
        }
        @if(fog || extinction)
        pass_through(path, segment_to(interaction.surface, interaction.front, (*path).origin, (*path).direction, hit.t));
        @if(depth_falloff) attenuate(path, vec3f(depth_share(hit.t, (*path).depth == 1u)));
    }
    // A bounce that gathers light ends on a hidden emitter. Any other ray sees its other terms.
    @if(hidden_emitters)
    if (*path).bsdf_pdf > 0.0 && largest(interaction.surface.hidden_emission) > 0.0 {
        interaction.surface.emission = interaction.surface.hidden_emission;
        interaction.surface.diffuse = vec3f(0.0);
        interaction.surface.mirror = vec3f(0.0);
        interaction.surface.transmission = vec3f(0.0);
    }
    return interaction;
}

fn pass_through(path: ptr<function, PathState>, segment: MediumSegment) {
    (*path).radiance += (*path).throughput * segment.added;
    attenuate(path, segment.transmittance);
}

// Adds the light of a ray that leaves the scene, and sets the path's alpha. `mis_weight` is for the
// environment.
fn escape(path: ptr<function, PathState>, mis_weight: f32) {
    @if(fog)
    if (*path).bsdf_pdf == 0.0 {
        pass_through(path, through_air((*path).origin, (*path).direction, FAR));
    }
    @if(environment || sky) var light = (*path).throughput * backdrop((*path).direction) * mis_weight;
    @if(!environment && !sky) var light = (*path).sky;
    @if(transparent_background) let seen_through = !(*path).reflected;
    @if(!transparent_background) let seen_through = (*path).depth == 1u;
    @if(plain_backdrop) {
        light = select(light, (*path).throughput * frame.background, seen_through && (*path).bsdf_pdf == 0.0);
    }
    let shown = select(1.0, frame.background_alpha, seen_through);
    // One sample's alpha can be negative, as its weight can be over 1. Their mean is right.
    (*path).alpha = 1.0 - (1.0 - shown) * mean((*path).throughput);
    (*path).radiance += light * shown;
}

// The factor on the light that the path's next vertex gathers. See `scene::Gathering`.
fn gather_gain(path: PathState) -> f32 {
    @if(gathering) {
        return select(0.0, frame.gather_gain, path.gathers < frame.gathers);
    }
    @else {
        return 1.0;
    }
}

// Takes the ambient light, the backdrop and the limit on bounces past a vertex. Call it before the
// sample's weight goes into the throughput.
fn classic_bounce(path: ptr<function, PathState>, interaction: SurfaceInteraction, bsdf: Bsdf, onward: BsdfSample) {
    let own_term = interaction.surface.ambient / max(bsdf.matte_chance, 1e-20);
    var ambient = select(own_term, onward.own_weight, is_listed(bsdf)) * frame.ambient;
    // The ambient light is a term of surfaces, and no medium scatters it.
    @if(media) {
        ambient *= f32(interaction.medium == 0u);
    }
    @if(gathering)
    if (*path).gathers >= frame.gathers {
        (*path).radiance += (*path).throughput * interaction.surface.ambient * frame.ambient;
        ambient = vec3f(0.0);
        (*path).sky *= f32(onward.pdf == 0.0);
    }
    (*path).sky = select((*path).sky * onward.own_weight, (*path).throughput * ambient, onward.diffuse);
    @if(gathering)
    if onward.pdf > 0.0 {
        (*path).throughput *= gather_gain(*path);
        (*path).gathers++;
    }
    @if(transparent_background || unseen) {
        (*path).reflected |= onward.diffuse || !onward.crosses;
    }
}

// The most that the path still carries, of emitters' light or of the ambient light.
fn carried_share(path: PathState) -> f32 {
    @if(ambient && !environment) {
        return max(largest(path.throughput), largest(path.sky) / max(largest(frame.ambient), 1e-20));
    }
    @else {
        return largest(path.throughput);
    }
}
