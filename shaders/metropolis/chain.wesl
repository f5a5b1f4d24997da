// A Markov chain's point in primary sample space, and its mutations. The numbers are 32-bit
// fractions, so adding to them wraps round.
//
// A group of numbers that the current path did not use cannot affect it, so it is drawn afresh
// when a proposal needs it. Only used groups are ever mutated or stored.

import package::chain_size::CHAIN_GROUPS;
import package::host::Chain;
import package::lane::{SLOTS, own_slot};
import package::metropolis::state::{point_index, points};
import package::sampler::{fractions, hash4};

// Each lane's chain, while a dispatch works on it.
@if(scarce_registers) var<workgroup> working: array<Chain, SLOTS>;
@if(!scarce_registers) var<private> working: array<Chain, SLOTS>;

var<private> chain_id: u32;
var<private> mutation: Mutation;
// A bit for each group that the proposal has used so far.
var<private> proposed_groups: u32;
var<private> proposed_anchor: Anchor;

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
        let place = working[own_slot].place;
        if !mutation.large && ((working[own_slot].groups >> group) & 1u) != 0u {
            let width = vec4f(select(vec2f(mutation.step), mutation.film_step, group == 0u), vec2f(mutation.step));
            let step = bitcast<vec4u>(vec4i((fractions(noise) - 0.5) * width * 4294967296.0));
            numbers = points[point_index(chain_id, place, group)] + step;
        }
        numbers = select(numbers, vec4u(mutation.film, numbers.zw), group == 0u && mutation.placed);
        points[point_index(chain_id, 1u - place, group)] = numbers;
        proposed_groups |= 1u << group;
    }
    return numbers;
}

// Puts other numbers in the place of a group that has been proposed.
fn replace_proposed(group: u32, numbers: vec4f) {
    if group < CHAIN_GROUPS {
        points[point_index(chain_id, 1u - working[own_slot].place, group)] = vec4u(numbers * 16777216.0) << vec4u(8u);
    }
}

fn current_anchor() -> Anchor {
    let chain = &working[own_slot];
    return Anchor((*chain).anchor, (*chain).anchor_density, (*chain).anchor_depth, false);
}

// The factor on the chance of acceptance that makes up for a mutation that is not symmetric.
fn proposal_ratio() -> f32 {
    let current = current_anchor();
    let anchored = vec2f(current.density, proposed_anchor.density) > vec2f(0.0);
    let kept = all(anchored) && !proposed_anchor.missed && proposed_anchor.depth == current.depth;
    let jacobian = proposed_anchor.density / max(current.density, 1e-36);
    return select(1.0, select(0.0, jacobian, kept), mutation.reconnects && any(anchored));
}

fn begin_proposal(chosen: Mutation) {
    mutation = chosen;
    proposed_groups = 0u;
    proposed_anchor = Anchor();
}

fn accept_proposal() {
    let chain = &working[own_slot];
    (*chain).place = 1u - (*chain).place;
    (*chain).groups = proposed_groups;
    (*chain).anchor = proposed_anchor.point;
    (*chain).anchor_density = proposed_anchor.density;
    (*chain).anchor_depth = proposed_anchor.depth;
}
