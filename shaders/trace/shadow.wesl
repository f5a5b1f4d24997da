// Shadow rays.

import package::math::{NONE, largest};
import package::trace::bvh::trace;
import package::trace::contact::{departure, make_contact};

// Light that counts if nothing is in its way.
struct Shadow {
    light: vec3f,
    // If not, it counts without a ray.
    wanted: bool,
    origin: vec3f,
    direction: vec3f,
    distance: f32,
    through_glass: bool,
}

// The share of light that gets along a ray. With `through_glass`, transparent surfaces dim it
// and do not bend it; else any surface stops it.
fn transmittance(start: vec3f, direction: vec3f, distance: f32, through_glass: bool) -> vec3f {
    @if(transmission && lights && glass_passes_light) {
        var share = vec3f(1.0);
        var origin = start;
        var reach = distance;
        var clear = false;
        loop {
            let hit = trace(origin, direction, reach, !through_glass);
            clear = hit.record == NONE;
            if !clear {
                let contact = make_contact(origin, direction, hit);
                var kept = contact.surface.transmission;
                @if(!shade_exits) {
                    kept = select(vec3f(1.0), kept, contact.front || largest(kept) <= 0.0);
                }
                share *= select(vec3f(0.0), kept, through_glass);
                origin = departure(contact, direction);
                reach -= hit.t;
            }
            continuing {
                break if clear || largest(share) < 1e-4;
            }
        }
        return select(vec3f(0.0), share, clear);
    }
    @else {
        return vec3f(f32(trace(start, direction, distance, true).record == NONE));
    }
}
