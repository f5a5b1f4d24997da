// A Markov chain's point in primary sample space, and its mutations. The numbers are 32-bit
// fractions, so adding to them wraps round.
//
// A group of numbers that the current path did not use cannot affect it, so it is drawn afresh
// when a proposal needs it. Only used groups are ever mutated or stored.

import package::chain_size::CHAIN_GROUPS;
import package::sampler::{fractions, hash4};

// Two points, one after the other: the current one and the proposal, in either order.
var<private> chain_points: array<vec4u, 2u * CHAIN_GROUPS>;
// Where the current point starts.
var<private> current_at: u32;
// A bit for each group that the current path used, and that the proposal has used so far.
var<private> current_groups: u32;
var<private> proposed_groups: u32;
var<private> current_anchor: Anchor;
var<private> proposed_anchor: Anchor;
var<private> mutation: Mutation;
var<private> replaced_group: u32;
var<private> replacement: vec4f;

struct Mutation {
    // With a group's number, it seeds that group's change.
    key: vec3u,
    large: bool,
    // A small step that keeps the anchor.
    reconnects: bool,
    // The width of a small step, as a share of 0..1: on the film, and in all other dimensions.
    film_step: vec2f,
    step: f32,
    // The place on the film, if it is `placed` there and not stepped.
    film: vec2u,
    placed: bool,
}

// Where a path's first diffuse bounce landed: see `trace/reconnect.wesl`.
struct Anchor {
    point: vec3f,
    // In proportion to the chance of landing there, per area; 0 if the path has no anchor.
    density: f32,
    // The segments before the bounce.
    depth: u32,
    // A proposal's anchor is not the current one.
    missed: bool,
}

// A group of the point that the mutation proposes. Groups past the chain's are always fresh.
fn proposed(group: u32) -> vec4u {
    let noise = hash4(vec4u(mutation.key, group));
    var numbers = noise;
    if group < CHAIN_GROUPS {
        let width = vec4f(select(vec2f(mutation.step), mutation.film_step, group == 0u), vec2f(mutation.step));
        let step = bitcast<vec4u>(vec4i((fractions(noise) - 0.5) * width * 4294967296.0));
        let known = ((current_groups >> group) & 1u) != 0u;
        numbers = select(numbers, chain_points[current_at + group] + step, known && !mutation.large);
        numbers = select(numbers, vec4u(mutation.film, numbers.zw), group == 0u && mutation.placed);
        chain_points[CHAIN_GROUPS - current_at + group] = numbers;
        proposed_groups |= 1u << group;
    }
    return numbers;
}

// The store waits until the proposal is accepted: made at every bounce, it is slow.
fn replace_proposed(group: u32, numbers: vec4f) {
    replaced_group = group;
    replacement = numbers;
}

// The factor on the chance of acceptance that makes up for a mutation that is not symmetric.
fn proposal_ratio() -> f32 {
    let anchored = vec2f(current_anchor.density, proposed_anchor.density) > vec2f(0.0);
    let kept = all(anchored) && !proposed_anchor.missed && proposed_anchor.depth == current_anchor.depth;
    let jacobian = proposed_anchor.density / max(current_anchor.density, 1e-36);
    return select(1.0, select(0.0, jacobian, kept), mutation.reconnects && any(anchored));
}

fn accept_proposal() {
    current_at = CHAIN_GROUPS - current_at;
    if replaced_group < CHAIN_GROUPS {
        chain_points[current_at + replaced_group] = vec4u(replacement * 16777216.0) << vec4u(8u);
    }
    current_groups = proposed_groups;
    current_anchor = proposed_anchor;
}

fn begin_proposal(chosen: Mutation) {
    mutation = chosen;
    proposed_groups = 0u;
    replaced_group = CHAIN_GROUPS;
    proposed_anchor = Anchor();
}
