// The BSDF at a path's vertex: a sum of closures. Integrators reach it through `bsdf_eval`,
// `bsdf_pdf` and `bsdf_sample`, whose directions are in the world and point towards the light.
//
// The closures are the material's own list, or else the three that its classic terms become.
// In a medium the list holds the phase function.

import package::bsdf::classic::{ClassicClosures, classic_closures};
import package::bsdf::closure::{Closure, Scattered, has, is_used};
import package::bsdf::list::{ClosureList, closure_eval, closure_list, closure_strength, left_beneath, listed_closure, summarize};
import package::bsdf::matte::{MATTE, matte_eval, matte_sample, phase_sample};
import package::bsdf::microfacet::is_smooth;
import package::bsdf::specular::{SPECULAR, specular_eval, specular_sample};
import package::host::{ANISOTROPIC, DIELECTRIC, NONE, PHASE, UNLISTED};
import package::math::{basis_around, unit};
import package::trace::interaction::{SurfaceInteraction, shading_normal};

struct Bsdf {
    // From the surface's frame to the world.
    axes: mat3x3f,
    // Towards the viewer, in the surface's frame.
    wo: vec3f,
    // The index of refraction beyond the surface, over the index on the viewer's side.
    eta: f32,
    // Light from beyond the surface can be sampled.
    two_sided: bool,
    // `bsdf_sample` takes a direction by the cosine whenever its `u.z` is below this.
    matte_chance: f32,
    classic: ClassicClosures,
    @if(closures) list: ClosureList,
    // The sum of the list's `closure_strength`.
    @if(closures) strength: f32,
    // The share of the light that goes straight through. The three functions leave it out.
    @if(closures) transparency: vec3f,
}

struct BsdfSample {
    direction: vec3f,
    // `bsdf_eval` over `bsdf_pdf`.
    weight: vec3f,
    // `bsdf_pdf`, or 0 for a perfectly sharp lobe.
    pdf: f32,
    // The same weight as if the closure that was sampled were the only one to scatter light.
    own_weight: vec3f,
    // That closure is a broad one.
    diffuse: bool,
    // The direction is beyond the surface.
    crosses: bool,
    // The relative index of refraction of the boundary that the direction crosses, or 1.
    eta: f32,
}

// `wo` points to the viewer, and `outside` is the index of refraction of what the surface lies in.
fn make_bsdf(interaction: SurfaceInteraction, wo: vec3f, outside: f32) -> Bsdf {
    let normal = shading_normal(interaction, wo);
    var b: Bsdf;
    b.axes = basis_around(normal);
    @if(closures)
    if is_used(ANISOTROPIC) {
        let across = unit(cross(normal, interaction.tangent));
        if dot(across, across) > 0.5 {
            b.axes = mat3x3f(cross(across, normal), across, normal);
        }
    }
    b.wo = wo * b.axes;
    b.wo.z = max(b.wo.z, 1e-6);
    b.classic = classic_closures(interaction, b.wo.z, outside);
    b.eta = b.classic.glass.eta;
    b.two_sided = (!is_smooth(b.classic.glass) && b.classic.pmf.z > 0.0) || b.classic.diffuse.parameter > 0.0;
    b.matte_chance = b.classic.pmf.x;
    @if(closures) {
        b.list = closure_list(interaction, outside);
        if is_listed(b) {
            let sum = summarize(b.list, b.wo.z);
            b.strength = sum.strength;
            b.transparency = sum.transparency;
            b.eta = sum.eta;
            b.two_sided = sum.two_sided;
            b.matte_chance = sum.matte_strength / max(sum.strength, 1e-20);
        }
    }
    return b;
}

// Whether the material has closures of its own.
fn is_listed(b: Bsdf) -> bool {
    @if(closures) {
        return b.list.count > 0u || !is_used(UNLISTED);
    }
    @else {
        return false;
    }
}

// The BSDF times the cosine of `direction`. It leaves out the factor 1 / eta² by which refraction
// changes radiance, which paths keep track of by themselves.
fn bsdf_eval(b: Bsdf, direction: vec3f) -> vec3f {
    return bsdf_eval_and_pdf(b, direction).value;
}

// The density with which `bsdf_sample` takes `direction`, per solid angle.
fn bsdf_pdf(b: Bsdf, direction: vec3f) -> f32 {
    return bsdf_eval_and_pdf(b, direction).pdf;
}

// Both at once, which is half the work.
fn bsdf_eval_and_pdf(b: Bsdf, direction: vec3f) -> Scattered {
    return sum_closures(b, direction * b.axes, NONE).all;
}

// `u.z` picks the closure, and `u.xy` the direction.
fn bsdf_sample(b: Bsdf, u: vec3f) -> BsdfSample {
    let choice = choose_closure(b, u.z);
    let c = choice.closure;
    var wi = matte_sample(c, vec3f(u.xy, choice.u));
    var out: BsdfSample;
    out.diffuse = true;
    if has(c.traits, PHASE) {
        wi = phase_sample(c, u.xy);
    }
    out.crosses = wi.z < 0.0;
    @if(mirrors || transmission || gloss)
    if has(c.traits, SPECULAR) {
        let bounce = specular_sample(c, b.wo, vec3f(u.xy, choice.u));
        wi = bounce.wi;
        out.diffuse = false;
        out.crosses = bounce.crosses;
        out.weight = bounce.weight * choice.gain;
        out.own_weight = out.weight;
    }
    if out.diffuse || !is_smooth(c) {
        let sums = sum_closures(b, wi, choice.index);
        // A steep facet can send a ray to the wrong side of the surface.
        let counts = f32((wi.z < 0.0) == out.crosses);
        out.pdf = max(sums.all.pdf, 1e-20);
        out.weight = sums.all.value * (counts / out.pdf);
        out.own_weight = sums.own.value * (counts / max(sums.own.pdf, 1e-20));
    }
    out.direction = b.axes * wi;
    out.eta = select(1.0, c.eta, out.crosses && has(c.traits, DIELECTRIC));
    return out;
}

struct Sums {
    all: Scattered,
    // The part of one closure.
    own: Scattered,
}

fn add(sums: ptr<function, Sums>, lobe: Scattered, chance: f32, is_own: bool) {
    (*sums).all.value += lobe.value;
    (*sums).all.pdf += lobe.pdf * chance;
    if is_own {
        (*sums).own = Scattered(lobe.value, lobe.pdf * chance);
    }
}

fn sum_closures(b: Bsdf, wi: vec3f, own: u32) -> Sums {
    var sums: Sums;
    @if(closures)
    if is_listed(b) {
        // What the layers so far leave of the viewer's light, and of the light for both directions.
        // The lesser of the two directions' shares makes layering reciprocal.
        var left = vec2f(1.0);
        for (var index = 0u; index < b.list.count; index++) {
            let c = listed_closure(b.list, index);
            let lobe = closure_eval(c, b.wo, wi);
            let chance = closure_strength(c, b.wo.z) * left.x / max(b.strength, 1e-20);
            add(&sums, Scattered(lobe.value * left.y, lobe.pdf), chance, index == own);
            let beneath = left_beneath(c, b.wo.z);
            left *= vec2f(beneath, min(beneath, left_beneath(c, abs(wi.z))));
        }
        return sums;
    }
    add(&sums, matte_eval(b.classic.diffuse, b.wo, wi), b.classic.pmf.x, own == 0u);
    @if(gloss)
    if !is_smooth(b.classic.mirror) {
        add(&sums, specular_eval(b.classic.mirror, b.wo, wi), b.classic.pmf.y, own == 1u);
    }
    @if(roughness && transmission)
    if !is_smooth(b.classic.glass) {
        add(&sums, specular_eval(b.classic.glass, b.wo, wi), b.classic.pmf.z, own == 2u);
    }
    return sums;
}

struct Choice {
    closure: Closure,
    index: u32,
    // What the layers above it leave of the viewer's light, over the chance of this choice.
    gain: f32,
    // What is left of the number that chose it, which is uniform again.
    u: f32,
}

// Takes a closure if `u` is at or past `start`, where its share of the unit interval begins.
fn consider_closure(choice: ptr<function, Choice>, c: Closure, index: u32, start: f32, chance: f32, left: f32, u: f32) {
    if u >= start && chance > 0.0 {
        *choice = Choice(c, index, left / chance, min((u - start) / chance, 0.9999999));
    }
}

fn choose_closure(b: Bsdf, u: f32) -> Choice {
    let pmf = b.classic.pmf;
    var choice = Choice(b.classic.diffuse, 0u, 1.0, u / max(pmf.x, 1e-20));
    @if(closures)
    if is_listed(b) {
        var start = 0.0;
        var left = 1.0;
        for (var index = 0u; index < b.list.count; index++) {
            let c = listed_closure(b.list, index);
            let chance = closure_strength(c, b.wo.z) * left / max(b.strength, 1e-20);
            consider_closure(&choice, c, index, start, chance, left, u);
            start += chance;
            left *= left_beneath(c, b.wo.z);
        }
        return choice;
    }
    @if(mirrors || gloss) consider_closure(&choice, b.classic.mirror, 1u, pmf.x, pmf.y, 1.0, u);
    @if(transmission) consider_closure(&choice, b.classic.glass, 2u, pmf.x + pmf.y, pmf.z, 1.0, u);
    return choice;
}
