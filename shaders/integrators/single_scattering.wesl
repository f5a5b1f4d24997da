// What media do to a ray in ray mode. They absorb and emit, and scatter the format lights once.

import package::bsdf::closure::{Closure, has, is_used};
import package::bsdf::matte::phase_eval;
import package::frame::{frame, shading};
import package::host::{GRIDDED, INTERIOR_ROW_TEXELS, PATTERNED, SCATTERING, read_closure_row, read_interior_row};
import package::kernels::schedule::dispatch;
import package::lights::{incidence, lights_media};
import package::math::{PI, largest};
import package::media::MediumSegment;
import package::sampler::{fractions, sample_index, sobol_pair};
import package::trace::shadow::{ShadowRay, unoccluded};
import package::volume::flight::{LONGEST_FLIGHT, surviving, visible_length};
import package::volume::interior::Solids;
import package::volume::marching::{Mixture, coefficients_at, distance_at, is_even, mixture_in, place_in_step, step_scale};

// The steps of a ray of full weight. A fainter one takes fewer.
const MOST_STEPS = 32.0;
// When a sample's rays have taken this many steps, each further ray takes half as many, and so on.
const PLENTY_OF_STEPS = 64u;
// A step whose shadow rays may march too counts as this many, where the driver limits a sample's loops.
@if(caps_loops) const COSTLY_STEP = 3u;
@if(!caps_loops) const COSTLY_STEP = 1u;
// With more lights than this, each step looks at a different few of them.
const LIGHTS_PER_STEP = 4u;

struct MarchedRay {
    origin: vec3f,
    direction: vec3f,
    distance: f32,
    solids: Solids,
    // How much of its light reaches the pixel.
    importance: f32,
    // The first of the lights that this part of the sample takes. See `whitted::light_slice`.
    light_slice: u32,
}

// `spent` counts the steps of all rays of the sample.
fn march(ray: MarchedRay, spent: ptr<function, u32>) -> MediumSegment {
    let mixture = mixture_in(ray.solids, 0u);
    var segment = MediumSegment(vec3f(1.0), vec3f(0.0));
    if mixture.solids.x == 0u {
        return segment;
    }
    let cost = select(1u, COSTLY_STEP, has(mixture.traits, SCATTERING) && is_used(GRIDDED | PATTERNED));
    let wanted = (u32(MOST_STEPS * sqrt(saturate(ray.importance))) / cost) >> min(*spent / PLENTY_OF_STEPS, 8u);
    let steps = select(max(wanted, 1u), 1u, is_even(mixture) && !has(mixture.traits, SCATTERING));
    *spent += steps * cost;
    let reach = min(ray.distance, LONGEST_FLIGHT);
    let scale = step_scale(mixture, ray.origin);
    var start = 0.0;
    for (var step = 0u; step < steps; step++) {
        let end = distance_at(f32(step + 1u) / f32(steps), reach, scale);
        let point = ray.origin + distance_at((f32(step) + place_in_step()) / f32(steps), reach, scale) * ray.direction;
        let here = coefficients_at(mixture, point);
        var source = here.emission;
        @if(lights)
        if has(mixture.traits, SCATTERING) && largest(here.scattering * segment.transmittance) > 0.0 {
            source += here.scattering * scattered_light(ray, mixture, point, step);
        }
        segment.added += segment.transmittance * source * visible_length(here.extinction, end - start);
        segment.transmittance *= surviving(here.extinction, end - start);
        start = end;
    }
    return segment;
}

// The light that a point scatters back along the ray, for a scattering coefficient of 1.
fn scattered_light(ray: MarchedRay, mixture: Mixture, point: vec3f, step: u32) -> vec3f {
    let in_slice = (frame.light_count - ray.light_slice + dispatch.slices - 1u) / dispatch.slices;
    let taken = min(in_slice, LIGHTS_PER_STEP);
    var sum = vec3f(0.0);
    for (var turn = 0u; turn < taken; turn++) {
        let light = ray.light_slice + ((step + sample_index) * taken + turn) % in_slice * dispatch.slices;
        let u = fractions(sobol_pair(sample_index * u32(MOST_STEPS) + step, 2u + light).xyxy).xy;
        let arriving = incidence(light, point, 0u, u);
        // A format light's colour is its irradiance over π.
        let unshadowed = PI * arriving.color * phase(mixture, dot(arriving.direction, ray.direction));
        if lights_media(light) && any(unshadowed != vec3f(0.0)) {
            sum += unoccluded(ShadowRay(unshadowed, true, point, arriving.shadow_direction, 0.9999 * arriving.shadow_distance, true, ray.solids));
        }
    }
    return sum * f32(dispatch.slices * in_slice) / f32(max(taken, 1u));
}

// The phase function of the innermost medium that scatters, for the cosine of the angle that light turns by.
fn phase(mixture: Mixture, cosine: f32) -> f32 {
    var interior = 0u;
    for (var left = mixture.solids; left.x != 0u; left = Solids(left.yzw, 0u)) {
        interior = select(interior, left.x, has(read_interior_row(shading, left.x).traits, SCATTERING));
    }
    let row = read_closure_row(shading, interior + INTERIOR_ROW_TEXELS);
    var closure: Closure;
    closure.traits = row.traits;
    closure.parameter = row.parameter;
    // See `scene::Phase::Nishita`.
    let lobe = read_interior_row(shading, interior).forward_lobe;
    let nishita = (1.0 + lobe.x * pow(max(0.5 + 0.5 * cosine, 1e-3), lobe.y)) / (4.0 * PI * (1.0 + lobe.x / (lobe.y + 1.0)));
    return select(phase_eval(closure, vec3f(0.0, 0.0, -cosine)).pdf, nishita, lobe.x > 0.0);
}
