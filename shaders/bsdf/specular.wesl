// The lobes of facets that reflect and refract (Walter et al. 2007): conductors, coats, dielectrics
// and thin sheets, smooth or rough.

import package::bsdf::closure::{Closure, Scattered, has};
import package::bsdf::fresnel::{facet_reflectance, fresnel_dielectric};
import package::bsdf::microfacet::{
    facet_chance, facet_distribution, is_smooth, masking_shadowing, mean_alpha, sample_facet, tabulated,
};
import package::frame::frame;
import package::host::{ANISOTROPIC, BERRY, COMPENSATED, CONDUCTOR, DIELECTRIC, SHEET};
import package::math::{largest, unit};

const SPECULAR = CONDUCTOR | DIELECTRIC | SHEET;

// What one facet does with the light.
struct Split {
    reflected: vec3f,
    transmitted: vec3f,
    // The chance that a sample follows the transmitted light.
    chance: f32,
}

struct SpecularSample {
    wi: vec3f,
    crosses: bool,
    // For a smooth surface: the share of the light that goes this way, over the chance of that.
    weight: vec3f,
}

fn split_at_facet(c: Closure, cosine: f32) -> Split {
    @if(transmission)
    if has(c.traits, DIELECTRIC | SHEET) {
        let once = fresnel_dielectric(cosine, c.eta);
        // A sheet reflects at both faces, and light bounces between them.
        let share = select(once, 2.0 * once / (1.0 + once), has(c.traits, SHEET));
        let reflected = c.reflectance * share;
        let transmitted = c.body * (1.0 - share);
        return Split(reflected, transmitted, largest(transmitted) / max(largest(reflected) + largest(transmitted), 1e-20));
    }
    return Split(facet_reflectance(c, cosine), vec3f(0.0), 0.0);
}

// Light that crosses a smooth sheet is not scattered at all. It is the BSDF's `transparency`.
fn is_clear_sheet(c: Closure) -> bool {
    return has(c.traits, SHEET) && is_smooth(c);
}

// Turns a direction about the normal by the angle whose cosine and sine are `turn`.
fn turned(c: Closure, w: vec3f, turn: vec2f) -> vec3f {
    return select(w, vec3f(turn.x * w.x - turn.y * w.y, turn.y * w.x + turn.x * w.y, w.z), has(c.traits, ANISOTROPIC));
}

// The factor, for each of the two directions, that gives a conductor back the light which bounces
// between its facets more than once.
fn compensation(c: Closure, cosine: f32) -> f32 {
    if has(c.traits, CONDUCTOR) && has(c.traits, COMPENSATED) {
        return tabulated(frame.compensation_at, cosine, mean_alpha(c));
    }
    return 1.0;
}

// For rough facets. The closure's weight holds the viewer's `compensation`.
fn specular_eval(c: Closure, viewer: vec3f, light: vec3f) -> Scattered {
    let back = vec2f(c.tangent.x, -c.tangent.y);
    let wo = turned(c, viewer, back);
    let crosses = light.z < 0.0 && has(c.traits, DIELECTRIC | SHEET);
    let bends = crosses && has(c.traits, DIELECTRIC);
    // What crosses a sheet is the mirror image of what it reflects.
    let wi = turned(c, vec3f(light.xy, select(light.z, -light.z, crosses && !bends)), back);
    let between = unit(wo + wi * select(1.0, c.eta, bends));
    let facet = select(between, -between, bends && between.z < 0.0);
    let here = max(dot(wo, facet), 0.0);
    let there = dot(wi, facet);
    // The solid angle of facet normals that leads to a unit solid angle about `wi`.
    let spread = here + c.eta * there;
    let jacobian = select(0.25 / max(here, 1e-12), c.eta * c.eta * max(-there, 0.0) / max(spread * spread, 1e-12), bends);
    let density = select(0.0, facet_distribution(c, facet) * jacobian, facet.z > 0.0 && (crosses || light.z > 0.0));
    // Burley's clear coat leaves the cosines out of the usual denominator.
    let projection = select(1.0 / wo.z, 4.0 * wi.z, has(c.traits, BERRY));
    let seen = density * here * projection * masking_shadowing(c, wo, wi) * compensation(c, abs(wi.z));
    let split = split_at_facet(c, here);
    let pdf = density * facet_chance(c, wo, facet) * select(1.0 - split.chance, split.chance, crosses);
    return Scattered(c.weight * select(split.reflected, split.transmitted, crosses) * seen, pdf);
}

// `u.xy` picks the facet, and `u.z` the side.
fn specular_sample(c: Closure, viewer: vec3f, u: vec3f) -> SpecularSample {
    let wo = turned(c, viewer, vec2f(c.tangent.x, -c.tangent.y));
    var facet = vec3f(0.0, 0.0, 1.0);
    if !is_smooth(c) {
        facet = sample_facet(c, wo, u.xy);
    }
    let split = split_at_facet(c, dot(wo, facet));
    let chance = select(split.chance, 0.0, is_clear_sheet(c));
    let crosses = u.z < chance;
    var wi = reflect(-wo, facet);
    if crosses {
        wi = select(refract(-wo, facet, 1.0 / c.eta), vec3f(wi.xy, -wi.z), has(c.traits, SHEET));
    }
    let share = select(split.reflected, split.transmitted, crosses) / max(select(1.0 - chance, chance, crosses), 1e-20);
    return SpecularSample(turned(c, wi, c.tangent), crosses, c.weight * share);
}
