// Physically based materials: `scene::Scattering`. Each is turned into the classic terms at the
// angle from which it is seen, so that every integrator can take it from there.

import package::bsdf::fresnel::schlick_weight;
import package::bsdf::microfacet::{ggx_distribution, ggx_lambda};
import package::environment::blurred_environment;
import package::frame::frame;
import package::host::{METALLIC_ROUGHNESS, MICROFACET, PANE, SCHLICK};
import package::material::Surface;
import package::math::{PI, basis_around, largest, unit};

// A smoother surface would show a point light in too few samples to be seen.
const SMALLEST_HIGHLIGHT = 0.01;

// The terms for a viewer at `to_eye`.
fn seen_from(head_on: Surface, to_eye: vec3f) -> Surface {
    var s = head_on;
    let cosine = clamp(abs(dot(s.normal, to_eye)), 1e-4, 1.0);
    @if(schlick && mirrors)
    if (s.flags & SCHLICK) != 0u {
        let left = 1.0 - grazing_loss(s.mirror, s.roughness) * schlick_weight(cosine);
        s.mirror = mix(s.mirror, grazing_reflectance(s.mirror, s.roughness), schlick_weight(cosine));
        s.ambient *= left;
        s.diffuse *= left;
        s.transmission *= left;
    }
    @if(panes)
    if (s.flags & PANE) != 0u {
        // The sum over all the bounces between a slab's two faces, for each polarization.
        let inside = sqrt(max(1.0 - (1.0 - cosine * cosine) / (s.ior * s.ior), 1e-8));
        let kept = pow(clamp(s.transmission, vec3f(1e-15), vec3f(1.0)), vec3f(1.0 / inside));
        let across = slab(kept, (cosine - s.ior * inside) / (cosine + s.ior * inside));
        let along = slab(kept, (s.ior * cosine - inside) / (s.ior * cosine + inside));
        s.transmission = 0.5 * (across[0] + along[0]);
        @if(mirrors) {
            s.mirror = 0.5 * (across[1] + along[1]);
        }
        s.ior = 1.0;
    }
    return s;
}

// Where Schlick's approximation ends. Roughness lowers it (Lagarde), and a surface that reflects
// nothing head on reflects nothing at all.
fn grazing_reflectance(head_on: vec3f, roughness: f32) -> vec3f {
    return max(vec3f((1.0 - roughness) * saturate(50.0 * largest(head_on))), head_on);
}

// The share of their light that the other terms have given up to the mirror by then.
fn grazing_loss(head_on: vec3f, roughness: f32) -> f32 {
    let gain = largest(grazing_reflectance(head_on, roughness)) - largest(head_on);
    return saturate(gain / max(1.0 - largest(head_on), 1e-4));
}

// Transmittance and reflectance, from what one crossing keeps and one face's Fresnel amplitude.
fn slab(kept: vec3f, amplitude: f32) -> mat2x3f {
    let r = amplitude * amplitude;
    let through = (1.0 - r) * (1.0 - r) * kept / max(1.0 - r * r * kept * kept, vec3f(1e-8));
    return mat2x3f(through, r * (1.0 + kept * through));
}

// The GGX lobe times the cosine, for a light whose colour is its irradiance over π.
fn microfacet_highlight(s: Surface, to_light: vec3f, to_eye: vec3f) -> vec3f {
    let axes = basis_around(s.normal);
    let wi = to_light * axes;
    let wo = to_eye * axes;
    let alpha = vec2f(max(s.roughness * s.roughness, SMALLEST_HIGHLIGHT));
    let visible = 1.0 / (1.0 + ggx_lambda(wo, alpha) + ggx_lambda(wi, alpha));
    let lobe = ggx_distribution(unit(wi + wo), alpha) * visible / (4.0 * max(wo.z, 1e-3));
    return s.mirror * (PI * lobe);
}

// In the preview and in ray mode: the share of a mirror that is too rough to be traced.
fn blurred_share(s: Surface) -> f32 {
    return select(0.0, smoothstep(0.08, 0.2, s.roughness), (s.flags & MICROFACET) != 0u);
}

// In those modes, the light from all round: image-based lighting, or the ambient colour.
fn surrounding_light(s: Surface, to_eye: vec3f) -> vec3f {
    var matte = frame.ambient;
    var glossy = frame.ambient;
    @if(environment && metallic_roughness)
    if (s.flags & METALLIC_ROUGHNESS) != 0u {
        // A rough lobe leans from the mirror direction towards the normal.
        let lobe = unit(mix(reflect(-to_eye, s.normal), s.normal, s.roughness * s.roughness));
        matte = blurred_environment(s.normal, 1.0);
        glossy = blurred_environment(lobe, s.roughness);
    }
    return (1.0 - s.occlusion) * (s.ambient * matte + s.mirror * blurred_share(s) * glossy);
}
