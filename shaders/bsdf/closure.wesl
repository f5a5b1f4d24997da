// A closure at one point of a surface, with its textures applied. `scene::Lobe` describes the kinds.
//
// In all of `bsdf/`, directions are unit vectors in the surface's frame, whose z is the normal.
// `wo` points to the viewer and has a positive z, and `wi` points to the light.

import package::host::{COMPENSATED, CONDUCTOR, DIELECTRIC, LAMBERT, SCHLICK_FRESNEL};
@if(closures) import package::used_traits::USED_TRAITS;

// These are the traits of the closures that classic terms become.
@if(!closures) const USED_TRAITS = LAMBERT | CONDUCTOR | DIELECTRIC | SCHLICK_FRESNEL | COMPENSATED;

struct Closure {
    // Its kind and its options, as the bits that `render::closures` lists.
    traits: u32,
    weight: vec3f,
    // The widths of the facets' distribution, along the tangent and across it.
    alpha: vec2f,
    // The cosine and the sine of the angle from the frame's x to that tangent.
    tangent: vec2f,
    // Schlick's reflectance head on, a conductor's eta, or the factor on what glass reflects.
    reflectance: vec3f,
    // Schlick's reflectance at grazing angles, a conductor's k, the factor on what glass transmits,
    // or a substrate's albedo.
    body: vec3f,
    // The index of refraction beyond the surface, over the index on the viewer's side.
    eta: f32,
    // Lambert's share that lies beyond the surface, Burley's flatness, the share of a substrate's
    // light that its surface sends back down, or a phase function's mean cosine.
    parameter: f32,
    // How much of the light at grazing angles a polished surface keeps from Lambert's lobe.
    grazing_loss: f32,
    // A thin film's thickness in nanometres, and its index of refraction.
    film: vec2f,
    // Where the closure's table of values by angle starts in `shading`.
    table_at: u32,
}

// What a closure does for one pair of directions. A perfectly sharp lobe has no part in it.
struct Scattered {
    // The BSDF times the cosine of `wi`.
    value: vec3f,
    // The density with which `wi` is sampled, per solid angle.
    pdf: f32,
}

// Whether any of the bits `wanted` is in `traits`. The answer is a constant for traits that the
// scene never uses, so the compiler drops their code.
fn has(traits: u32, wanted: u32) -> bool {
    return (traits & (wanted & USED_TRAITS)) != 0u;
}

// Whether anything in the scene has one of these traits.
fn is_used(traits: u32) -> bool {
    return (traits & USED_TRAITS) != 0u;
}
