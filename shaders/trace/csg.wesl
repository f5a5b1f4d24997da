// Exact constructive solid geometry. Twin: `accel::csg`, which compiles the programs.

import package::math::{FAR, NONE, largest, smallest};
import package::trace::bvh::{ENTERS_SOLID, Hit, ON_SOLID, record_crossings};
import package::trace::records::{Record, load_detail, load_record};
import package::trace::shapes::Beam;

const INSIDE = 0xffffffffu;
const OUTSIDE = 0xfffffffeu;
const DECIDES = 1u;
const COUNTS = 2u;

// Goes from one operand's surface to the next, until the ray enters or leaves the solid.
// Surfaces that coincide are passed together, so a flush cut leaves no skin.
fn cross_solid(solid: Record, beam: Beam, hit: ptr<function, Hit>, instance: u32) {
    let pace = 1.0 / largest(abs(beam.direction));
    let scale = pace * (largest(abs(beam.origin)) + bitcast<f32>(solid.a.x));
    var passed = Hit(0.0, NONE, 0u, instance);
    var after = 0.0;
    var was_inside = false;
    var done = false;
    loop {
        var next = Hit((*hit).t, NONE, 0u, instance);
        let inside = is_inside(solid.parameter, beam, after, &next);
        if passed.record != NONE && inside != was_inside {
            passed.part |= ON_SOLID | select(0u, ENTERS_SOLID, inside);
            *hit = passed;
            done = true;
        }
        was_inside = inside;
        passed = next;
        after = next.t + 3e-6 * (scale + next.t);
        continuing {
            break if done || passed.record == NONE;
        }
    }
}

// Runs the program for the ray's point at `t`, and brings `next` in to the first crossing after
// it among the operands that decided the answer.
fn is_inside(program: u32, beam: Beam, t: f32, next: ptr<function, Hit>) -> bool {
    var at = program;
    var odd = false;
    loop {
        let low = load_detail(at);
        let high = load_detail(at + 1u);
        let step = load_detail(at + 2u);
        let one = (bitcast<vec3f>(low.xyz) - beam.origin) * beam.inverse;
        let other = (bitcast<vec3f>(high.xyz) - beam.origin) * beam.inverse;
        let reach = select(max((*next).t, t), FAR, (step.y & COUNTS) != 0u);
        var passes = max(largest(min(one, other)), t) <= min(1.000001 * smallest(max(one, other)), reach);
        if passes && step.x != NONE {
            let found = record_crossings(load_record(step.x), beam, true);
            let ahead = found.t > vec2f(t);
            odd = odd != (ahead.x != ahead.y);
            let first = select(found.t.y, found.t.x, ahead.x);
            if any(ahead) && first < (*next).t {
                *next = Hit(first, step.x, select(found.part.y, found.part.x, ahead.x), (*next).instance);
            }
        }
        if (step.y & DECIDES) != 0u {
            passes = odd;
            odd = false;
        }
        at = select(high.w, low.w, passes);
        continuing {
            break if at >= OUTSIDE;
        }
    }
    return at == INSIDE;
}
