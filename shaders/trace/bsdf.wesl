// The physical material: a Lambert lobe, a mirror lobe and a glass lobe.

import package::material::Surface;
import package::math::{PI, frame_around, largest, on_circle, unit};
import package::trace::ggx::{fresnel, sample_facet, seen_facet_density, single_bounce_albedo, unshadowed};

// A lobe whose GGX alpha is below this is perfectly sharp.
const SHARPEST = 1e-3;

struct Bsdf {
    // From the surface's frame to the world.
    axes: mat3x3f,
    // In the surface's frame.
    to_eye: vec3f,
    diffuse: vec3f,
    mirror: vec3f,
    glass: vec3f,
    // The chance of each of those lobes.
    chances: vec3f,
    mirror_alpha: f32,
    glass_alpha: f32,
    // The index beyond the surface over the index on the viewer's side.
    eta: f32,
}

struct Scattering {
    direction: vec3f,
    // The lobe times the cosine, over the density.
    weight: vec3f,
    // Per solid angle, the lobe's chance included; 0 for a sharp lobe.
    density: f32,
    diffuse: bool,
    refracted: bool,
}

// `to_eye` must be on the side of `normal`. `front` says that this is the outside.
fn make_bsdf(s: Surface, normal: vec3f, to_eye: vec3f, front: bool) -> Bsdf {
    var b: Bsdf;
    b.axes = frame_around(normal);
    b.to_eye = to_eye * b.axes;
    b.to_eye.z = max(b.to_eye.z, 1e-6);
    b.diffuse = max(s.diffuse, vec3f(0.0));
    b.mirror = max(s.mirror, vec3f(0.0));
    b.glass = max(s.transmission, vec3f(0.0));
    b.eta = select(1.0 / s.ior, s.ior, front);
    @if(roughness) {
        b.mirror_alpha = s.roughness * s.roughness;
        b.glass_alpha = select(b.mirror_alpha, 0.0, abs(b.eta - 1.0) < 1e-3);
    }
    @if(glossy_highlights)
    if largest(b.mirror) <= 0.0 {
        b.mirror = max(s.highlight, vec3f(0.0)) * 2.0 / (s.shininess + 2.0);
        // The width of Phong's lobe, which is Blinn's with four times the exponent.
        b.mirror_alpha = inverseSqrt(2.0 * s.shininess + 1.0);
    }
    var sky = 0.0;
    @if(ambient && !environment) {
        sky = min(largest(s.ambient), 1.0);
    }
    @if(transmission && !shade_exits)
    if !front && largest(b.glass) > 0.0 {
        b.diffuse = vec3f(0.0);
        b.mirror = vec3f(0.0);
        b.glass = vec3f(1.0);
        sky = 0.0;
    }
    let scale = 1.0 / max(largest(b.diffuse + b.mirror + b.glass), 1.0);
    b.diffuse *= scale;
    b.mirror *= scale;
    b.glass *= scale;
    let strengths = vec3f(max(largest(b.diffuse), sky), largest(b.mirror), largest(b.glass));
    b.chances = strengths / max(strengths.x + strengths.y + strengths.z, 1e-20);
    @if(gloss)
    if b.mirror_alpha >= SHARPEST {
        b.mirror /= single_bounce_albedo(b.to_eye.z, b.mirror_alpha);
    }
    return b;
}

// `u.xy` picks the direction and `u.z` the lobe.
fn sample_bsdf(b: Bsdf, u: vec3f) -> Scattering {
    let circle = sqrt(u.x) * on_circle(u.y);
    var onward = vec3f(circle, sqrt(max(1.0 - u.x, 1e-12)));
    var out = Scattering(onward, b.diffuse / max(b.chances.x, 1e-20), b.chances.x * onward.z / PI, true, false);
    @if(mirrors || transmission || gloss)
    if u.z >= b.chances.x && b.chances.y + b.chances.z > 0.0 {
        let glassy = u.z >= b.chances.x + b.chances.y && b.chances.z > 0.0;
        let alpha = select(b.mirror_alpha, b.glass_alpha, glassy);
        var facet = vec3f(0.0, 0.0, 1.0);
        @if(gloss)
        if alpha >= SHARPEST {
            facet = sample_facet(b.to_eye, alpha, u.xy);
        }
        onward = reflect(-b.to_eye, facet);
        out = Scattering(onward, b.mirror / max(b.chances.y, 1e-20), 0.0, false, false);
        @if(transmission)
        if glassy {
            out.weight = b.glass / b.chances.z;
            let reflectance = fresnel(dot(b.to_eye, facet), b.eta);
            out.refracted = reflectance < 1.0 && u.z >= 1.0 - b.chances.z * (1.0 - reflectance);
            onward = select(onward, refract(-b.to_eye, facet, 1.0 / b.eta), out.refracted);
        }
        @if(gloss)
        if alpha >= SHARPEST {
            out.weight *= unshadowed(b.to_eye, onward, alpha) * f32((onward.z < 0.0) == out.refracted);
            out.density = b.chances.y * mirror_density(b, onward);
            @if(roughness && transmission)
            if glassy {
                out.density = b.chances.z * glass_density(b, onward);
            }
        }
    }
    out.direction = b.axes * onward;
    return out;
}

// The density with which the rough mirror lobe, once chosen, sends a ray onward.
fn mirror_density(b: Bsdf, onward: vec3f) -> f32 {
    let facet = unit(b.to_eye + onward);
    let density = seen_facet_density(b.to_eye, facet, max(b.mirror_alpha, SHARPEST)) / max(4.0 * dot(b.to_eye, facet), 1e-12);
    return select(0.0, density, onward.z > 0.0 && b.mirror_alpha >= SHARPEST);
}

// The same for the rough glass lobe (Walter et al. 2007).
fn glass_density(b: Bsdf, onward: vec3f) -> f32 {
    let refracted = onward.z < 0.0;
    let between = unit(b.to_eye + onward * select(1.0, b.eta, refracted));
    let facet = between * sign(between.z);
    let here = dot(b.to_eye, facet);
    let there = dot(onward, facet);
    let reflectance = fresnel(max(here, 0.0), b.eta);
    let spread = here + b.eta * there;
    let through = (1.0 - reflectance) * b.eta * b.eta * max(-there, 0.0) / max(spread * spread, 1e-12);
    let share = select(reflectance / max(4.0 * here, 1e-12), through, refracted);
    return select(0.0, share * seen_facet_density(b.to_eye, facet, max(b.glass_alpha, SHARPEST)), b.glass_alpha >= SHARPEST);
}

// Veach's power heuristic: the weight of a sample that had density `own`.
fn power_heuristic(own: f32, other: f32) -> f32 {
    let ratio = min(other / max(own, 1e-30), 1e18);
    return 1.0 / (1.0 + ratio * ratio);
}

// The lobes times the cosine, for a light that was sampled with `density`. Each lobe is weighted
// against the chance that it would have found the light itself, if `rivals` is 1.
fn weigh_light(b: Bsdf, direction: vec3f, density: f32, rivals: f32) -> vec3f {
    let onward = direction * b.axes;
    let lambert = max(onward.z, 0.0) / PI;
    var sum = b.diffuse * (lambert * power_heuristic(density, rivals * b.chances.x * lambert));
    @if(gloss) {
        let own = mirror_density(b, onward);
        sum += b.mirror * (own * unshadowed(b.to_eye, onward, b.mirror_alpha) * power_heuristic(density, rivals * b.chances.y * own));
    }
    @if(roughness && transmission) {
        let own = glass_density(b, onward);
        sum += b.glass * (own * unshadowed(b.to_eye, onward, b.glass_alpha) * power_heuristic(density, rivals * b.chances.z * own));
    }
    return sum;
}
