// The GGX distribution of facets, and Fresnel's equations. Directions are in the surface's
// frame, whose z is the normal.

import package::frame::{frame, shading_floats};
import package::math::{PI, on_circle};

// Twin: `ggx::CELLS`.
const ALBEDO_CELLS = 16u;

fn facet_density(facet: vec3f, alpha: f32) -> f32 {
    let spread = dot(facet.xy, facet.xy) / (alpha * alpha) + facet.z * facet.z;
    return 1.0 / (PI * alpha * alpha * spread * spread);
}

// Smith's function: 1 / (1 + lambda) of the facets that face a direction are seen from it.
fn smith_lambda(direction: vec3f, alpha: f32) -> f32 {
    let tangent_squared = dot(direction.xy, direction.xy) / max(direction.z * direction.z, 1e-12);
    return 0.5 * (sqrt(1.0 + alpha * alpha * tangent_squared) - 1.0);
}

// The share of the facets seen from `to_eye` that are also seen from `onward`.
fn unshadowed(to_eye: vec3f, onward: vec3f, alpha: f32) -> f32 {
    let seen = 1.0 + smith_lambda(to_eye, alpha);
    return seen / (seen + smith_lambda(onward, alpha));
}

// A facet's normal, in proportion to how much of it is seen (Dupuy and Benyoub 2023).
fn sample_facet(to_eye: vec3f, alpha: f32, u: vec2f) -> vec3f {
    let stretch = vec3f(alpha, alpha, 1.0);
    let view = normalize(to_eye * stretch);
    let z = (1.0 - u.x) * (1.0 + view.z) - view.z;
    let on_cap = vec3f(sqrt(saturate(1.0 - z * z)) * on_circle(u.y), z);
    return normalize((on_cap + view) * stretch);
}

// The density of `sample_facet`, per solid angle.
fn seen_facet_density(to_eye: vec3f, facet: vec3f, alpha: f32) -> f32 {
    let seen = max(dot(to_eye, facet), 0.0) / (to_eye.z * (1.0 + smith_lambda(to_eye, alpha)));
    return facet_density(facet, alpha) * seen;
}

// The share of light that one bounce off the facets returns.
fn single_bounce_albedo(cosine: f32, alpha: f32) -> f32 {
    let at = min(sqrt(vec2f(cosine, alpha)), vec2f(0.9999)) * f32(ALBEDO_CELLS);
    let corners = shading_floats(frame.albedos_at + u32(at.y) * ALBEDO_CELLS + u32(at.x));
    let rows = mix(corners.xz, corners.yw, fract(at.x));
    return mix(rows.x, rows.y, fract(at.y));
}

// The share that a dielectric reflects. `eta` is the index beyond it over the index here.
fn fresnel(cosine: f32, eta: f32) -> f32 {
    let beyond_squared = 1.0 - (1.0 - cosine * cosine) / (eta * eta);
    let beyond = sqrt(max(beyond_squared, 0.0));
    let amplitudes = vec2f(cosine - eta * beyond, eta * cosine - beyond)
        / max(vec2f(cosine + eta * beyond, eta * cosine + beyond), vec2f(1e-12));
    return select(1.0, 0.5 * dot(amplitudes, amplitudes), beyond_squared > 0.0);
}
