// A Markov chain's point in primary sample space, and its mutations. The numbers are 32-bit
// fractions, so adding to them wraps round.

import package::groups::CHAIN_GROUPS;
import package::sampler::{fractions, hash4};

var<private> chain_point: array<vec4u, CHAIN_GROUPS>;
var<private> mutation: Mutation;

struct Mutation {
    // With a group's number, it seeds that group's change.
    key: vec3u,
    // The width of a small step, as a share of 0..1. A large step has 1 or more.
    size: f32,
    // A large step's place on the film.
    film: vec2u,
}

// A group of the point that the mutation proposes. Groups past the chain's are always fresh.
fn proposed(group: u32) -> vec4u {
    var fresh = hash4(vec4u(mutation.key, group));
    if mutation.size >= 1.0 || group >= CHAIN_GROUPS {
        return select(fresh, vec4u(mutation.film, fresh.zw), group == 0u);
    }
    let step = vec4i((fractions(fresh) - 0.5) * mutation.size * 4294967296.0);
    return chain_point[min(group, CHAIN_GROUPS - 1u)] + bitcast<vec4u>(step);
}
