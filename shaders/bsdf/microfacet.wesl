// The distributions of a rough surface's facets, how they hide each other, and how they are sampled.

import package::bsdf::closure::{Closure, has};
import package::frame::shading_floats;
import package::host::{BECKMANN, BERRY, COMPENSATED, TABLE_CELLS};
import package::math::{PI, on_circle};

// Facets whose alphas are below this make a perfectly sharp lobe.
const SHARPEST = 1e-3;
// Burley's clear coat hides its facets as GGX does at this alpha, whatever its own.
const BERRY_MASKING_ALPHA = 0.25;

fn is_smooth(c: Closure) -> bool {
    @if(gloss) {
        return max(c.alpha.x, c.alpha.y) < SHARPEST && !has(c.traits, BERRY);
    }
    @else {
        return true;
    }
}

fn ggx_distribution(facet: vec3f, alpha: vec2f) -> f32 {
    let stretched = vec3f(facet.xy / alpha, facet.z);
    let spread = dot(stretched, stretched);
    return 1.0 / (PI * alpha.x * alpha.y * spread * spread);
}

// The area of the facets that face this way, per solid angle and per area of the surface.
fn facet_distribution(c: Closure, facet: vec3f) -> f32 {
    let cosine_squared = max(facet.z * facet.z, 1e-12);
    if has(c.traits, BECKMANN) {
        let slope = facet.xy / c.alpha;
        return exp(-dot(slope, slope) / cosine_squared) / (PI * c.alpha.x * c.alpha.y * cosine_squared * cosine_squared);
    }
    if has(c.traits, BERRY) {
        let squared = c.alpha.x * c.alpha.x;
        return (squared - 1.0) / (PI * log(squared) * (dot(facet.xy, facet.xy) + squared * cosine_squared));
    }
    return ggx_distribution(facet, c.alpha);
}

// The square of alpha times the tangent of a direction's angle to the normal.
fn slant_squared(direction: vec3f, alpha: vec2f) -> f32 {
    let stretched = direction.xy * alpha;
    return dot(stretched, stretched) / max(direction.z * direction.z, 1e-12);
}

// Smith's function: 1 / (1 + lambda) of the facets that face a direction are seen from it.
fn ggx_lambda(direction: vec3f, alpha: vec2f) -> f32 {
    return 0.5 * (sqrt(1.0 + slant_squared(direction, alpha)) - 1.0);
}

fn smith_lambda(c: Closure, direction: vec3f) -> f32 {
    if has(c.traits, BECKMANN) {
        // The rational approximation of Walter et al. (2007).
        let a = min(inverseSqrt(max(slant_squared(direction, c.alpha), 1e-12)), 1.6);
        return max((1.0 - 1.259 * a + 0.396 * a * a) / (3.535 * a + 2.181 * a * a), 0.0);
    }
    return ggx_lambda(direction, select(c.alpha, vec2f(BERRY_MASKING_ALPHA), has(c.traits, BERRY)));
}

// The share of the facets that is seen from both directions. Compensated facets take Heitz's
// height-correlated form, and others the separable one.
fn masking_shadowing(c: Closure, wo: vec3f, wi: vec3f) -> f32 {
    let lambda = vec2f(smith_lambda(c, wo), smith_lambda(c, wi));
    return 1.0 / (1.0 + lambda.x + lambda.y + select(lambda.x * lambda.y, 0.0, has(c.traits, COMPENSATED)));
}

// A facet's normal, more or less in proportion to how much of it is seen from `wo`.
fn sample_facet(c: Closure, wo: vec3f, u: vec2f) -> vec3f {
    if has(c.traits, BECKMANN | BERRY) {
        return sample_groove(c, wo, u);
    }
    // GGX's visible normals, by Dupuy and Benyoub's spherical caps (2023).
    let stretch = vec3f(c.alpha, 1.0);
    let view = normalize(wo * stretch);
    let z = (1.0 - u.x) * (1.0 + view.z) - view.z;
    let on_cap = vec3f(sqrt(saturate(1.0 - z * z)) * on_circle(u.y), z);
    return normalize((on_cap + view) * stretch);
}

// Takes a slope from the distribution, and then the wall of that V-shaped groove which `wo` sees
// (Heitz and d'Eon 2014).
fn sample_groove(c: Closure, wo: vec3f, u: vec2f) -> vec3f {
    var tangent_squared = -log(1.0 - u.x);
    if has(c.traits, BERRY) {
        let squared = c.alpha.x * c.alpha.x;
        tangent_squared = (pow(squared, -u.x) - 1.0) / max(1.0 - pow(squared, 1.0 - u.x), 1e-9);
    }
    // The leading bits of `u.y` give the groove's direction, and the trailing ones pick the wall.
    let pick = fract(256.0 * u.y);
    let slope = sqrt(max(tangent_squared, 0.0)) * c.alpha * on_circle(0.5 * u.y);
    let facet = normalize(vec3f(slope, 1.0));
    return select(vec3f(-facet.xy, facet.z), facet, pick < wall_chance(wo, facet));
}

// The share of a groove's visible area that lies on the wall whose normal is `facet`.
fn wall_chance(wo: vec3f, facet: vec3f) -> f32 {
    return saturate(0.5 * dot(wo, facet) / max(wo.z * facet.z, 1e-12));
}

// The density of `sample_facet` per solid angle, over `facet_distribution`.
fn facet_chance(c: Closure, wo: vec3f, facet: vec3f) -> f32 {
    if has(c.traits, BECKMANN | BERRY) {
        return 2.0 * facet.z * wall_chance(wo, facet);
    }
    return max(dot(wo, facet), 0.0) / (wo.z * (1.0 + ggx_lambda(wo, c.alpha)));
}

// Interpolates a table of `render::closures::tables`, whose axes are the roots of these two.
fn tabulated(table_at: u32, cosine: f32, alpha: f32) -> f32 {
    let at = min(sqrt(vec2f(cosine, alpha)), vec2f(0.9999)) * f32(TABLE_CELLS);
    let cell = min(vec2u(at), vec2u(TABLE_CELLS - 1u));
    let corners = shading_floats(table_at + cell.y * TABLE_CELLS + cell.x);
    let rows = mix(corners.xz, corners.yw, fract(at.x));
    return mix(rows.x, rows.y, fract(at.y));
}

// The one alpha that stands for both.
fn mean_alpha(c: Closure) -> f32 {
    return 0.5 * (c.alpha.x + c.alpha.y);
}
