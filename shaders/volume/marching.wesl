// Ray mode's way through media: ray marching, in steps within which a medium is taken to be even.
// The media of nested solids add up, as far out as the first solid that has none.

import package::bsdf::closure::has;
import package::frame::{frame, shading};
import package::host::{GRIDDED, MEDIUM, PATTERNED, SHADOWLESS, read_interior_row};
import package::math::largest;
import package::sampler::sample_index;
import package::volume::density::{Coefficients, coefficients_along, medium_ray};
import package::volume::flight::{LONGEST_FLIGHT, surviving};
import package::volume::interior::Solids;

// The steps of a shadow ray through a medium that is not even.
const SHADOW_STEPS = 4u;

// Those of `solids` whose media a ray crosses, with any that have an `unwanted` trait left out.
struct Mixture {
    solids: Solids,
    // All the traits that occur.
    traits: u32,
}

fn mixture_in(solids: Solids, unwanted: u32) -> Mixture {
    var mixture: Mixture;
    for (var left = solids; left.x != 0u; left = Solids(left.yzw, 0u)) {
        let traits = read_interior_row(shading, left.x).traits;
        if !has(traits, MEDIUM) {
            left = Solids();
        } else if !has(traits, unwanted) {
            mixture = Mixture(Solids(left.x, mixture.solids.xyz), mixture.traits | traits);
        }
    }
    return mixture;
}

fn is_even(mixture: Mixture) -> bool {
    return !has(mixture.traits, GRIDDED | PATTERNED);
}

// The sum of the media at a point. Its extinction and its scattering follow `scene::LightResponse`.
fn coefficients_at(mixture: Mixture, point: vec3f) -> Coefficients {
    var sum: Coefficients;
    for (var left = mixture.solids; left.x != 0u; left = Solids(left.yzw, 0u)) {
        let medium = read_interior_row(shading, left.x);
        let ray = medium_ray(left.x, medium, point, vec3f(0.0), 1.0);
        let own = coefficients_along(medium, ray, 0.0);
        let inside = f32(ray.start < ray.end);
        sum.extinction += inside * max(own.extinction - (1.0 - medium.dimming) * own.scattering, vec3f(0.0));
        sum.scattering += inside * medium.gain * own.scattering;
        sum.emission += inside * own.emission;
    }
    return sum;
}

// Where in each step its point lies, 0..1. A pixel's first sample takes the middle, and the later
// ones fill the step evenly by the golden ratio.
fn place_in_step() -> f32 {
    return f32((0x80000000u + sample_index * 0x9e3779b9u) >> 8u) / 16777216.0;
}

// The distance at a share `u` of the way along a ray. Steps are even up to about `scale`, and grow
// beyond it, so that a ray with no end still has most of its steps where they show.
fn distance_at(u: f32, reach: f32, scale: f32) -> f32 {
    return reach * u / (1.0 + (1.0 - u) * reach / scale);
}

// That scale is a few times the mean free path, or the distance to what the camera looks at.
fn step_scale(mixture: Mixture, origin: vec3f) -> f32 {
    let medium = read_interior_row(shading, mixture.solids.x);
    let extinction = largest(medium.extinction - (1.0 - medium.dimming) * medium.scattering) * f32(is_even(mixture));
    return 2.0 / max(extinction, 0.5 / max(frame.focus, distance(origin, frame.eye)));
}

// The share of a light that crosses the media of `solids`.
fn marched_transmittance(solids: Solids, origin: vec3f, direction: vec3f, distance: f32) -> vec3f {
    let mixture = mixture_in(solids, SHADOWLESS);
    let steps = select(select(SHADOW_STEPS, 1u, is_even(mixture)), 0u, mixture.solids.x == 0u);
    let width = min(distance, LONGEST_FLIGHT) / f32(max(steps, 1u));
    var extinction = vec3f(0.0);
    for (var step = 0u; step < steps; step++) {
        extinction += coefficients_at(mixture, origin + (f32(step) + place_in_step()) * width * direction).extinction;
    }
    return surviving(extinction, width);
}
