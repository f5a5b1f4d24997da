// A vertex's shadow ray and then its bounce, traced a few records at a time.
//
// In a large tree one ray takes five steps and its neighbour fifty. Lanes that are through go off
// to shade and come back with new rays, while the others carry on where they were.

import package::hierarchy::RELAY_TURNS;
import package::math::{FAR, NONE};
import package::trace::bvh::{Walk, begin_walk, is_over, visit};
import package::trace::records::load_record;
import package::trace::shadow::Shadow;

struct Relay {
    walk: Walk,
    // What the shadow ray brings if it gets through.
    light: vec3f,
    // There is a bounce.
    goes_on: bool,
}

fn begin_relay(shadow: Shadow, origin: vec3f, direction: vec3f, goes_on: bool) -> Relay {
    let walk = begin_walk(
        select(origin, shadow.origin, shadow.wanted),
        select(direction, shadow.direction, shadow.wanted),
        select(FAR, shadow.distance, shadow.wanted),
        shadow.wanted,
    );
    return Relay(walk, shadow.light, goes_on);
}

// Returns the light that has got through. `origin` and `direction` are the bounce's.
fn run_relay(relay: ptr<function, Relay>, origin: vec3f, direction: vec3f) -> vec3f {
    let bounce = begin_walk(origin, direction, FAR, false);
    var walk = (*relay).walk;
    var clear = false;
    var turns = 0u;
    loop {
        visit(&walk, load_record(walk.at));
        if walk.any_hit && is_over(walk) {
            clear = walk.hit.record == NONE;
            walk = bounce;
            walk.at = select(NONE, 0u, (*relay).goes_on);
        }
        turns++;
        continuing {
            break if walk.at == NONE || turns == RELAY_TURNS;
        }
    }
    (*relay).walk = walk;
    return select(vec3f(0.0), (*relay).light, clear);
}
