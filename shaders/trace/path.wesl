// The path function of classic scenes, for `path` and `mlt`. `docs/rendering.md` gives its rules.

import package::camera::sample_camera;
import package::environment::{backdrop, environment_density, environment_place};
import package::frame::frame;
import package::math::{FAR, NONE, largest};
import package::sampler::random4;
import package::trace::bsdf::{Bsdf, make_bsdf, power_heuristic, sample_bsdf};
import package::trace::bvh::{Hit, trace};
import package::trace::contact::{Contact, departure, make_contact};
import package::trace::direct::{bounces_rival, gather_direct};
import package::trace::emitters::{Receiver, emitter_density};
import package::trace::reconnect::{aim_at_anchor, note_anchor};
@if(relay) import package::trace::relay::{Relay, begin_relay, run_relay};
import package::trace::shadow::{Shadow, transmittance};

// Russian roulette spares a path's first segments, and any path that carries this much.
const SPARED_SEGMENTS = 3u;
@if(!metropolis) const SPARED_WEIGHT = 0.25;
// A chain would get stuck on the rare, bright paths that the roulette makes.
@if(metropolis) const SPARED_WEIGHT = 0.02;
// The steps of Roberts's sequence in four dimensions.
const LIGHT_SHIFT = vec4f(0.8566749, 0.7338919, 0.6287067, 0.5385973);

struct Path {
    radiance: vec3f,
    alpha: f32,
    alive: bool,
    origin: vec3f,
    direction: vec3f,
    // The segments so far, the one about to be traced included.
    depth: u32,
    throughput: vec3f,
    // What the path gains if it escapes: the backdrop, or the last diffuse vertex's ambient term.
    sky: vec3f,
    // Radiance is denser inside glass by the square of its index. This undoes that for emitters;
    // the sky is always in air.
    medium: f32,
    // The last vertex, and the density of the direction taken there; 0 after a sharp bounce.
    receiver: Receiver,
    density: f32,
    @if(relay) relay: Relay,
    @if(metropolis) light_numbers: vec4f,
}

fn path_start(film: vec2f) -> Path {
    let ray = sample_camera(film);
    var path: Path;
    path.alpha = 1.0;
    path.alive = true;
    path.origin = ray.origin;
    path.direction = ray.direction;
    path.depth = 1u;
    path.throughput = vec3f(1.0);
    path.sky = frame.background;
    path.medium = 1.0;
    @if(metropolis) {
        path.light_numbers = random4(1u);
    }
    @if(relay) {
        path.relay = begin_relay(Shadow(), ray.origin, ray.direction, true);
    }
    return path;
}

@if(!relay)
fn path_step(path: ptr<function, Path>) {
    var shadow = arrive(path, trace((*path).origin, (*path).direction, FAR, false));
    @if(shadows && (lights || emitters || environment))
    if shadow.wanted {
        shadow.light *= transmittance(shadow.origin, shadow.direction, shadow.distance, shadow.through_glass);
    }
    (*path).radiance += shadow.light;
}

@if(relay)
fn path_step(path: ptr<function, Path>) {
    var relay = (*path).relay;
    (*path).radiance += run_relay(&relay, (*path).origin, (*path).direction);
    if relay.walk.at == NONE {
        (*path).alive = false;
        if relay.goes_on {
            let shadow = arrive(path, relay.walk.hit);
            (*path).radiance += select(shadow.light, vec3f(0.0), shadow.wanted);
            relay = begin_relay(shadow, (*path).origin, (*path).direction, (*path).alive);
            (*path).alive = (*path).alive || shadow.wanted;
        }
    }
    (*path).relay = relay;
}

// Ends a segment and aims the next. Returns the vertex's direct light.
fn arrive(path: ptr<function, Path>, hit: Hit) -> Shadow {
    var shadow: Shadow;
    (*path).alive = false;
    if hit.record == NONE {
        (*path).alpha = select(1.0, frame.background_alpha, (*path).depth == 1u);
        (*path).radiance += escape(*path) * (*path).alpha;
    } else {
        var contact = make_contact((*path).origin, (*path).direction, hit);
        @if(metropolis) {
            let cosine = abs(dot((*path).direction, (*path).receiver.normal));
            note_anchor((*path).depth, (*path).receiver.point, cosine, contact.point, contact.normal);
        }
        @if(emission) {
            (*path).radiance += glow(*path, hit, contact);
        }
        if (*path).depth < frame.max_depth {
            let to_eye = -(*path).direction;
            let s = contact.surface;
            let normal = select(contact.normal, s.normal, dot(s.normal, to_eye) > 1e-3);
            let bsdf = make_bsdf(s, normal, to_eye, contact.front);
            let two_sided = bsdf.glass_alpha > 0.0 && bsdf.chances.z > 0.0;
            (*path).receiver = Receiver(contact.point, select(normal, vec3f(0.0), two_sided));
            @if(transmission && !shade_exits)
            if !contact.front && bsdf.chances.z > 0.0 {
                contact.surface.diffuse = vec3f(0.0);
                contact.surface.highlight = vec3f(0.0);
            }
            @if(lights || emitters || environment) {
                @if(!metropolis) let u = random4(2u * (*path).depth - 1u);
                // These numbers never steer the path, so its vertices can share them without bias,
                // and a chain has half as many to keep.
                @if(metropolis) let u = fract((*path).light_numbers + f32((*path).depth) * LIGHT_SHIFT);
                shadow = gather_direct(contact, bsdf, (*path).receiver, to_eye, (*path).medium, u);
                shadow.light *= (*path).throughput;
            }
            @if(!metropolis) let group = 2u * (*path).depth;
            @if(metropolis) let group = (*path).depth + 1u;
            var u = random4(group);
            @if(metropolis) {
                u = aim_at_anchor(u, group, (*path).depth, contact.point, bsdf);
            }
            bounce(path, contact, bsdf, u);
        }
    }
    return shadow;
}

// The weight of light that a bounce found, and that sampling finds with density `sampled`.
fn found_by_bounce(path: Path, sampled: f32) -> f32 {
    return select(bounces_rival() * power_heuristic(path.density, sampled), 1.0, path.density == 0.0 || sampled == 0.0);
}

fn escape(path: Path) -> vec3f {
    @if(environment) {
        let sampled = environment_density(environment_place(path.direction));
        return path.throughput * backdrop(path.direction) * found_by_bounce(path, sampled);
    }
    @else {
        return path.sky;
    }
}

fn glow(path: Path, hit: Hit, contact: Contact) -> vec3f {
    var weight = path.medium;
    @if(emitters)
    if path.density > 0.0 && largest(contact.surface.emission) > 0.0 {
        weight *= found_by_bounce(path, emitter_density(path.receiver, hit, contact.point, contact.normal));
    }
    return path.throughput * contact.surface.emission * weight;
}

fn bounce(path: ptr<function, Path>, contact: Contact, bsdf: Bsdf, u: vec4f) {
    let onward = sample_bsdf(bsdf, u.xyz);
    let ambient = contact.surface.ambient * frame.ambient / max(bsdf.chances.x, 1e-20);
    (*path).sky = select((*path).sky * onward.weight, (*path).throughput * ambient, onward.diffuse);
    (*path).throughput *= onward.weight;
    (*path).medium *= select(1.0, 1.0 / (bsdf.eta * bsdf.eta), onward.refracted);
    (*path).density = onward.density;
    (*path).direction = onward.direction;
    (*path).origin = departure(contact, onward.direction);

    var carried = largest((*path).throughput);
    @if(ambient && !environment) {
        carried = max(carried, largest((*path).sky) / max(largest(frame.ambient), 1e-20));
    }
    let survival = select(min(carried / SPARED_WEIGHT, 1.0), f32(carried > 0.0), (*path).depth < SPARED_SEGMENTS);
    let right_side = (dot(onward.direction, contact.normal) < 0.0) == onward.refracted;
    (*path).alive = u.w < survival && right_side;
    (*path).throughput /= max(survival, 1e-20);
    (*path).sky /= max(survival, 1e-20);
    (*path).depth++;
}
