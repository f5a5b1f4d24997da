// The broad lobes, which are all sampled by the cosine, and the phase functions of media.

import package::bsdf::closure::{Closure, Scattered, has};
import package::bsdf::fresnel::schlick_weight;
import package::bsdf::microfacet::tabulated;
import package::host::{BURLEY, LAMBERT, RAYLEIGH, RIM, SATURATES, SHEEN, SUBSTRATE};
import package::math::{PI, TAU, on_circle, unit};

const MATTE = LAMBERT | BURLEY | SUBSTRATE | SHEEN | RIM;

// The share of the lobe that lies beyond the surface.
fn translucency_of(c: Closure) -> f32 {
    @if(translucency) {
        return select(0.0, c.parameter, has(c.traits, LAMBERT));
    }
    @else {
        return 0.0;
    }
}

fn matte_eval(c: Closure, wo: vec3f, wi: vec3f) -> Scattered {
    let pdf = wi.z * select(-translucency_of(c), 1.0 - translucency_of(c), wi.z > 0.0) / PI;
    return Scattered(c.weight * over_lambert(c, wo, vec3f(wi.xy, abs(wi.z))) * pdf, pdf);
}

fn matte_sample(c: Closure, u: vec3f) -> vec3f {
    let height = sqrt(max(1.0 - u.x, 1e-12));
    return vec3f(sqrt(u.x) * on_circle(u.y), select(height, -height, u.z < translucency_of(c)));
}

// The lobe's BSDF, over that of a white surface which follows Lambert's law.
fn over_lambert(c: Closure, wo: vec3f, wi: vec3f) -> vec3f {
    let halfway = unit(wo + wi);
    if has(c.traits, BURLEY) {
        return vec3f(burley_diffuse(wo.z, wi.z, dot(wi, halfway), sqrt(c.alpha.x), c.parameter));
    }
    if has(c.traits, SUBSTRATE) {
        // Light enters, bounces between the base and the surface any number of times, and leaves.
        let returned = c.parameter * select(vec3f(1.0), c.body, has(c.traits, SATURATES));
        let crossings = tabulated(c.table_at, wo.z, 0.0) * tabulated(c.table_at, wi.z, 0.0);
        return c.body * crossings / (c.eta * c.eta * max(1.0 - returned, vec3f(1e-3)));
    }
    if has(c.traits, SHEEN) {
        // At grazing angles the plain lobe would return more light than it gets.
        let excess = max(max(sheen_albedo(c, wo.z), sheen_albedo(c, wi.z)), 1.0);
        return vec3f(PI * fibre_lobe(wo.z, wi.z, halfway.z, c.alpha.x) / excess);
    }
    if has(c.traits, RIM) {
        return vec3f(PI * schlick_weight(dot(wi, halfway)));
    }
    // The weight holds the viewer's part of the loss. Schlick's weight averages 1/21.
    @if(schlick) {
        return vec3f((1.0 - c.grazing_loss * schlick_weight(wi.z)) / (1.0 - c.grazing_loss / 21.0));
    }
    @else {
        return vec3f(1.0);
    }
}

// The arguments are the cosines of the viewer, of the light, and of half the angle between them.
fn burley_diffuse(viewer: f32, light: f32, half_angle: f32, roughness: f32, flatness: f32) -> f32 {
    let grazing = vec2f(schlick_weight(viewer), schlick_weight(light));
    let backwards = roughness * half_angle * half_angle;
    let retroreflection = 2.0 * backwards * (grazing.x + grazing.y + grazing.x * grazing.y * (2.0 * backwards - 1.0));
    let plain = (1.0 - 0.5 * grazing.x) * (1.0 - 0.5 * grazing.y);
    let flattened = 1.0 + (backwards - 1.0) * grazing;
    let subsurface = 1.25 * (flattened.x * flattened.y * (1.0 / (viewer + light) - 0.5) + 0.5);
    return mix(plain + retroreflection, subsurface, flatness);
}

// Estevez and Kulla's distribution of fibres, with Neubelt and Pettineo's visibility.
// `render::closures::tables` integrates the same function.
fn fibre_lobe(viewer: f32, light: f32, halfway: f32, alpha: f32) -> f32 {
    let fibres = (2.0 + 1.0 / alpha) * pow(max(1.0 - halfway * halfway, 1e-12), 0.5 / alpha) / TAU;
    return fibres / (4.0 * (viewer + light - viewer * light));
}

fn sheen_albedo(c: Closure, cosine: f32) -> f32 {
    return tabulated(c.table_at, cosine, c.alpha.x);
}

// In a medium the frame's z is `wo`, so light that goes straight on has a `wi.z` of -1.
fn phase_eval(c: Closure, wi: vec3f) -> Scattered {
    let g = c.parameter;
    let spread = max(1.0 + g * g + 2.0 * g * wi.z, 1e-9);
    var pdf = (1.0 - g * g) / (4.0 * PI * spread * sqrt(spread));
    if has(c.traits, RAYLEIGH) {
        pdf = 3.0 * (1.0 + wi.z * wi.z) / (16.0 * PI);
    }
    return Scattered(c.weight * pdf, pdf);
}

fn phase_sample(c: Closure, u: vec2f) -> vec3f {
    // The inverse of Henyey and Greenstein's distribution, in a form that holds at g = 0 too.
    let g = c.parameter;
    let x = 2.0 * u.x - 1.0;
    let forwards = (x + g) / (1.0 + g * x);
    var cosine = forwards + 0.5 * g * (1.0 - forwards * forwards);
    if has(c.traits, RAYLEIGH) {
        // Cardano's root of cosine³ + 3 cosine = 4x.
        let root = pow(2.0 * x + sqrt(4.0 * x * x + 1.0), 1.0 / 3.0);
        cosine = root - 1.0 / root;
    }
    return vec3f(sqrt(saturate(1.0 - cosine * cosine)) * on_circle(u.y), -cosine);
}
