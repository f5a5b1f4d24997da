// A material's own list of closures, which `render::closures` writes into the shading table.

import package::bsdf::closure::{Closure, Scattered, has};
import package::bsdf::fresnel::facet_reflectance;
import package::bsdf::matte::{MATTE, matte_eval, phase_eval, sheen_albedo};
import package::bsdf::microfacet::{is_smooth, mean_alpha};
import package::bsdf::specular::{SPECULAR, compensation, is_clear_sheet, specular_eval, split_at_facet};
import package::frame::{frame, shading};
import package::host::{
    BACK_ONLY, CLOSURE_ROW_TEXELS, COAT, COMPLEMENT_CURVE, ClosureIndex, DIELECTRIC, FRONT_ONLY, HUE_CURVE,
    INTERIOR_ROW_TEXELS, NESTS, PHASE, RIM, ROOT_CURVE, SHEEN, SHEET, SUBSTRATE, TEXTURED, TRANSPARENT, TWO_SIDED,
    read_closure_index, read_closure_row,
};
import package::math::{largest, luminance};
import package::trace::interaction::SurfaceInteraction;

// No lobe of facets is sampled less than if it reflected this much. A dim lobe can still hold a
// bright highlight.
const LEAST_REFLECTANCE = 0.1;

struct ClosureList {
    first: u32,
    count: u32,
    // The viewer is outside the surface.
    front: bool,
    // The index of refraction of what the surface lies in.
    outside: f32,
    // The share of the ray that the surface covers.
    opacity: f32,
    // The values of `scene::Source`, in its order.
    color: vec3f,
    roughness: f32,
    metalness: f32,
    parameters: mat4x3f,
}

fn closure_index(material: u32) -> ClosureIndex {
    return read_closure_index(shading, frame.closures_at + material);
}

fn closure_list(interaction: SurfaceInteraction, outside: f32) -> ClosureList {
    var index = closure_index(interaction.material);
    @if(media)
    if interaction.medium != 0u {
        index = ClosureIndex(interaction.medium + INTERIOR_ROW_TEXELS, 1u, 0u);
    }
    let s = interaction.head_on;
    return ClosureList(index.first, index.count, interaction.front, outside, interaction.opacity, s.color, s.roughness, s.metalness, s.parameters);
}

// The product of an input's textured factors. Each is a byte: its source from 1, and its curve.
fn factors(list: ClosureList, traits: u32, packed: u32) -> vec3f {
    var product = vec3f(1.0);
    if has(traits, TEXTURED) {
        for (var left = packed; left != 0u; left >>= 8u) {
            let source = left & 15u;
            let curve = (left >> 4u) & 15u;
            let term = select(vec3f(select(list.metalness, list.roughness, source == 2u)), list.color, source == 1u);
            let parameter = list.parameters * vec4f(vec4u(source) == vec4u(4u, 5u, 6u, 7u));
            let x = max(select(term, parameter, source >= 4u), vec3f(0.0));
            var y = select(x, saturate(1.0 - x), curve == COMPLEMENT_CURVE);
            y = select(y, sqrt(x), curve == ROOT_CURVE);
            product *= select(y, (x + 1e-9) / (luminance(x) + 1e-9), curve == HUE_CURVE);
        }
    }
    return product;
}

fn listed_closure(list: ClosureList, index: u32) -> Closure {
    let row = read_closure_row(shading, list.first + index * CLOSURE_ROW_TEXELS);
    var c: Closure;
    c.traits = row.traits;
    let is_seen = !has(c.traits, select(FRONT_ONLY, BACK_ONLY, list.front));
    c.weight = row.weight * factors(list, c.traits, row.weight_factors) * select(0.0, list.opacity, is_seen);
    c.reflectance = row.reflectance * factors(list, c.traits, row.reflectance_factors);
    c.body = row.body * factors(list, c.traits, row.body_factors);
    let roughness = factors(list, c.traits, row.roughness_factors).x;
    c.alpha = max(row.least + row.scale * roughness * roughness, vec2f(1e-4));
    c.tangent = vec2f(row.tangent.x, select(-row.tangent.y, row.tangent.y, list.front));
    c.eta = row.ior;
    if has(c.traits, DIELECTRIC) {
        let relative = row.ior / select(1.0, list.outside, has(c.traits, NESTS));
        c.eta = select(1.0 / relative, relative, list.front);
        // Between equal indices, facets bend nothing.
        c.alpha = select(c.alpha, vec2f(1e-4), abs(relative - 1.0) < 1e-3);
    }
    c.parameter = row.parameter;
    c.film = vec2f(row.thickness * factors(list, c.traits, row.thickness_factors).x, row.ior);
    c.table_at = row.table_at;
    return c;
}

// Here a conductor's weight does not hold the viewer's compensation yet.
fn closure_eval(c: Closure, wo: vec3f, wi: vec3f) -> Scattered {
    if has(c.traits, MATTE) {
        return matte_eval(c, wo, wi);
    }
    if has(c.traits, PHASE) {
        return phase_eval(c, wi);
    }
    if has(c.traits, SPECULAR) && !is_smooth(c) {
        let lobe = specular_eval(c, wo, wi);
        return Scattered(lobe.value * compensation(c, wo.z), lobe.pdf);
    }
    return Scattered();
}

// Roughly the share of the light that a closure scatters. Closures are sampled in proportion to it.
fn closure_strength(c: Closure, cosine: f32) -> f32 {
    var share = 1.0;
    if has(c.traits, SPECULAR) {
        let split = split_at_facet(c, cosine);
        let scattered = largest(split.reflected + select(split.transmitted, vec3f(0.0), is_clear_sheet(c)));
        share = max(scattered, select(LEAST_REFLECTANCE, 0.0, is_smooth(c) && scattered <= 0.0));
    }
    share = select(share, largest(c.body), has(c.traits, SUBSTRATE));
    share = select(share, LEAST_REFLECTANCE, has(c.traits, SHEEN | RIM));
    return select(largest(c.weight) * share, 0.0, has(c.traits, TRANSPARENT));
}

// The share of the light that goes straight through a closure.
fn closure_transparency(c: Closure, cosine: f32) -> vec3f {
    if is_clear_sheet(c) {
        return c.weight * split_at_facet(c, cosine).transmitted;
    }
    return select(vec3f(0.0), c.weight, has(c.traits, TRANSPARENT));
}

// The share of the light at this angle that a layer leaves to the closures after it.
fn left_beneath(c: Closure, cosine: f32) -> f32 {
    var albedo = 0.0;
    if has(c.traits, COAT) {
        // Rough facets see less of a grazing angle (Lagarde).
        let grazing = 1.0 - saturate(sqrt(mean_alpha(c)));
        albedo = largest(mix(facet_reflectance(c, 1.0), facet_reflectance(c, cosine), grazing));
    }
    if has(c.traits, SHEEN) {
        albedo = min(sheen_albedo(c, cosine), 1.0);
    }
    return saturate(1.0 - largest(c.weight) * albedo);
}

// What a whole list does for a viewer at one angle.
struct ListSummary {
    // The sum of the closures' strengths, and the first one's if it is sampled by the cosine.
    strength: f32,
    matte_strength: f32,
    transparency: vec3f,
    // The tint of the glass that bends or blurs light, for shadow rays that pass it unbent.
    refracted: vec3f,
    // That of its dielectric, or 1.
    eta: f32,
    // Light from beyond the surface can be sampled.
    two_sided: bool,
}

fn summarize(list: ClosureList, cosine: f32) -> ListSummary {
    var sum = ListSummary(0.0, 0.0, vec3f(1.0 - list.opacity), vec3f(0.0), 1.0, false);
    var left = 1.0;
    for (var index = 0u; index < list.count; index++) {
        let c = listed_closure(list, index);
        let strength = closure_strength(c, cosine) * left;
        sum.strength += strength;
        sum.matte_strength += select(0.0, strength, index == 0u && has(c.traits, MATTE));
        sum.transparency += closure_transparency(c, cosine) * left;
        sum.refracted += select(vec3f(0.0), c.weight * c.body * left, has(c.traits, DIELECTRIC | SHEET) && !is_clear_sheet(c));
        sum.eta = select(sum.eta, c.eta, has(c.traits, DIELECTRIC) && strength > 0.0);
        sum.two_sided |= has(c.traits, TWO_SIDED);
        left *= left_beneath(c, cosine);
    }
    return sum;
}
