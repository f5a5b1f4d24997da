// Direct light at a path's vertex. The format lights, the emitters and the environment each
// offer samples; one is kept in proportion to its brightness, and gets the only shadow ray.

import package::environment::{environment_density, environment_direction, environment_radiance, sample_environment};
import package::frame::frame;
import package::lights::{incidence, phong};
import package::material::NO_SHADOWS;
import package::math::{FAR, largest, unit};
import package::trace::bsdf::{Bsdf, weigh_light};
import package::trace::contact::{Contact, departure};
import package::trace::emitters::{Receiver, sample_emitters};
import package::trace::shadow::Shadow;

// With more format lights than this, an evenly spaced share of them is looked at.
const MOST_OFFERS = 32u;

struct Offer {
    direction: vec3f,
    distance: f32,
    // What it adds to the path if nothing is in the way.
    color: vec3f,
    format_light: bool,
}

struct Reservoir {
    kept: Offer,
    total: f32,
    // A uniform number, which each offer uses and leaves uniform.
    u: f32,
}

fn consider(reservoir: ptr<function, Reservoir>, offer: Offer) {
    let worth = largest(abs(offer.color));
    if worth > 0.0 {
        (*reservoir).total += worth;
        let chance = worth / (*reservoir).total;
        let u = (*reservoir).u;
        if u < chance {
            (*reservoir).kept = offer;
        }
        (*reservoir).u = min(select((u - chance) / max(1.0 - chance, 1e-9), u / chance, u < chance), 0.9999999);
    }
}

// Without shadows, light is gathered here alone and never by a bounce.
fn bounces_rival() -> f32 {
    @if(shadows) {
        return 1.0;
    }
    @else {
        return 0.0;
    }
}

// `medium` scales the radiance of emitters on this side of the surface: see `Path::medium`.
fn gather_direct(contact: Contact, bsdf: Bsdf, receiver: Receiver, to_eye: vec3f, medium: f32, u: vec4f) -> Shadow {
    var reservoir: Reservoir;
    reservoir.u = u.w;
    @if(lights) {
        let stride = (frame.light_count + MOST_OFFERS - 1u) / MOST_OFFERS;
        var light = u32(u.z * f32(stride));
        loop {
            let arriving = incidence(light, contact.point, contact.node, u.xy);
            let color = arriving.color * phong(contact.surface, arriving.direction, to_eye) * f32(stride);
            consider(&reservoir, Offer(arriving.direction, arriving.distance, color, true));
            light += stride;
            continuing {
                break if light >= frame.light_count;
            }
        }
    }
    @if(emitters) {
        let found = sample_emitters(receiver, u.xyz);
        let offset = found.point - departure(contact, found.point - contact.point);
        let direction = unit(offset);
        let beyond = select(1.0, 1.0 / (bsdf.eta * bsdf.eta), dot(direction, contact.normal) < 0.0);
        let color = found.radiance * medium * beyond * light_share(contact, bsdf, direction, found.density);
        let reach = dot(offset, direction) - 2e-6 * largest(abs(found.point));
        consider(&reservoir, Offer(direction, reach, color, false));
    }
    @if(environment) {
        let place = sample_environment(u.xy);
        let direction = environment_direction(place);
        let color = environment_radiance(place) * light_share(contact, bsdf, direction, environment_density(place));
        consider(&reservoir, Offer(direction, FAR, color, false));
    }
    let kept = reservoir.kept;
    let light = kept.color * (reservoir.total / max(largest(abs(kept.color)), 1e-30));
    var wanted = false;
    @if(shadows) {
        wanted = reservoir.total > 0.0 && !(kept.format_light && (contact.surface.flags & NO_SHADOWS) != 0u);
    }
    return Shadow(light, wanted, departure(contact, kept.direction), kept.direction, 0.9999 * kept.distance, kept.format_light);
}

// A bent normal must not bring light round to the surface's other side.
fn light_share(contact: Contact, bsdf: Bsdf, direction: vec3f, density: f32) -> vec3f {
    let agree = dot(direction, contact.normal) * dot(direction, bsdf.axes[2]) > 0.0;
    return select(vec3f(0.0), weigh_light(bsdf, direction, density, bounces_rival()) / density, agree && density > 0.0);
}
