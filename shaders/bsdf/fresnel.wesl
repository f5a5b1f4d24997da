// How much light a facet reflects. Each function takes the cosine of the angle to the facet's own
// normal, which is the same for the viewer and for the light, so all of them are reciprocal.

import package::bsdf::closure::{Closure, has};
import package::host::{EXACT_FRESNEL, SCHLICK_FRESNEL, THIN_FILM};
import package::math::{PI, TAU};

// The middle of the red, green and blue bands, and their standard deviation, in waves a nanometre.
const WAVENUMBERS = 1.0 / vec3f(610.0, 545.0, 455.0);
const BANDWIDTH = 1e-4;

// What a conductor's or a coat's facet reflects.
fn facet_reflectance(c: Closure, cosine: f32) -> vec3f {
    if has(c.traits, THIN_FILM) && c.film.x > 0.0 {
        return thin_film(cosine, bare_reflectance(c, 1.0), c.film.x, c.film.y);
    }
    return bare_reflectance(c, cosine);
}

fn bare_reflectance(c: Closure, cosine: f32) -> vec3f {
    if has(c.traits, EXACT_FRESNEL) {
        return fresnel_conductor(cosine, c.reflectance, c.body);
    }
    if has(c.traits, SCHLICK_FRESNEL) {
        return mix(c.reflectance, c.body, schlick_weight(cosine));
    }
    return vec3f(1.0);
}

fn schlick_weight(cosine: f32) -> f32 {
    let slant = saturate(1.0 - cosine);
    return slant * slant * slant * slant * slant;
}

// `eta` is the index beyond the surface over the index here.
fn fresnel_dielectric(cosine: f32, eta: f32) -> f32 {
    let beyond_squared = 1.0 - (1.0 - cosine * cosine) / (eta * eta);
    let beyond = sqrt(max(beyond_squared, 0.0));
    let amplitudes = vec2f(cosine - eta * beyond, eta * cosine - beyond)
        / max(vec2f(cosine + eta * beyond, eta * cosine + beyond), vec2f(1e-12));
    return select(1.0, 0.5 * dot(amplitudes, amplitudes), beyond_squared > 0.0);
}

// For the complex index eta + ik (Born and Wolf). a + ib is the root of (eta + ik)² - sin².
fn fresnel_conductor(cosine: f32, eta: vec3f, k: vec3f) -> vec3f {
    let cosine_squared = cosine * cosine;
    let sine_squared = 1.0 - cosine_squared;
    let real = eta * eta - k * k - sine_squared;
    let modulus = sqrt(real * real + 4.0 * eta * eta * k * k);
    let twice_a_cosine = sqrt(max(2.0 * (modulus + real), vec3f(0.0))) * cosine;
    let first = modulus + cosine_squared;
    let across = (first - twice_a_cosine) / max(first + twice_a_cosine, vec3f(1e-12));
    let second = modulus * cosine_squared + sine_squared * sine_squared;
    let cross_term = twice_a_cosine * sine_squared;
    let along = across * (second - cross_term) / max(second + cross_term, vec3f(1e-12));
    return 0.5 * (across + along);
}

// Airy's sum of the waves that bounce in a film, on a base that reflects `head_on` when it is bare.
// Each harmonic fades as it is averaged over a colour's band (Belcour and Barla 2017).
fn thin_film(cosine: f32, head_on: vec3f, thickness: f32, ior: f32) -> vec3f {
    let inside = sqrt(max(1.0 - (1.0 - cosine * cosine) / (ior * ior), 0.0));
    let root = sqrt(min(head_on, vec3f(0.9999)));
    let base_ior = (1.0 + root) / (1.0 - root);
    let amplitude = (base_ior - ior) / (base_ior + ior);
    let top = fresnel_dielectric(cosine, ior);
    let bottom = mix(amplitude * amplitude, vec3f(1.0), schlick_weight(inside));
    let path = 2.0 * ior * thickness * inside;
    // A wave turns over where it is reflected by something denser.
    let turns = select(vec3f(0.0), vec3f(PI), (base_ior > vec3f(ior)) != vec3<bool>(ior < 1.0));
    let phase = TAU * path * WAVENUMBERS + turns;
    let returned = (1.0 - top) * (1.0 - top) * bottom / max(1.0 - top * bottom, vec3f(1e-9));
    var sum = top + returned;
    var harmonic = 2.0 * (returned - (1.0 - top));
    for (var order = 1; order <= 3; order++) {
        let spread = TAU * f32(order) * path * BANDWIDTH;
        harmonic *= sqrt(top * bottom);
        sum += harmonic * cos(f32(order) * phase) * exp(-0.5 * spread * spread);
    }
    return saturate(sum);
}
