// Materials and their texture chains. `render::shading` writes the table, and sets the flags.

import package::frame::shading;
import package::host::{HIDDEN_EMITTER, MATERIAL_ROW_TEXELS, METALLIC_ROUGHNESS, MaterialRow, read_material_row};
import package::math::largest;
import package::surface::ShadingPoint;
@if(textures) import package::textures::chain::apply_textures;

// A material at one point. See `scene::Material` for the fields.
struct Surface {
    color: vec3f,
    metalness: f32,
    ambient: vec3f,
    roughness: f32,
    diffuse: vec3f,
    flags: u32,
    highlight: vec3f,
    shininess: f32,
    mirror: vec3f,
    transmission: vec3f,
    ior: f32,
    extinction: f32,
    emission: vec3f,
    // The shading normal, which textures may bend.
    normal: vec3f,
    // How much longer than 1 a texture has left it, for the lighting equation.
    stretch: f32,
    // The normal before they did.
    smooth_normal: vec3f,
    // How far a texture has moved the point, for ray mode's later rays.
    displacement: vec3f,
    // What the textures of a chain hand on to one another.
    drift: vec3f,
    // What they hand on to closures.
    parameters: mat4x3f,
    // For Strauss's model, whose tint depends on the angle.
    untinted: SpecularTerms,
    translucency: f32,
    // The share of the light from all round that a map takes away.
    occlusion: f32,
    // What a hidden emitter sends to the surfaces that gather light.
    hidden_emission: vec3f,
    lobes: Lobes,
    back: Backlight,
}

// See `scene::Backlight`.
struct Backlight {
    diffuse: vec3f,
    share: f32,
    highlight: vec3f,
    shininess: f32,
}

// The terms that only a texture gives.
struct Lobes {
    // The diffuse term's cosine is raised to one more than this.
    brilliance: f32,
    blinn: vec3f,
    blinn_exponent: f32,
}

struct SpecularTerms {
    highlight: vec3f,
    mirror: vec3f,
    transmission: vec3f,
}

fn material_row(material: u32) -> MaterialRow {
    return read_material_row(shading, material * MATERIAL_ROW_TEXELS);
}

// The material without its textures. Terms that the scene never uses stay constant zeros.
fn load_surface(material: u32, normal: vec3f) -> Surface {
    let row = material_row(material);
    var s: Surface;
    s.color = row.color;
    s.metalness = row.metalness;
    s.diffuse = row.diffuse;
    s.flags = row.flags;
    s.ior = 1.0;
    s.parameters = mat4x3f(vec3f(1.0), vec3f(1.0), vec3f(1.0), vec3f(1.0));
    s.normal = normal;
    @if(ambient) {
        s.ambient = row.ambient;
    }
    @if(highlights) {
        s.highlight = row.highlight;
        s.shininess = row.shininess;
    }
    @if(mirrors || roughness) {
        s.mirror = row.mirror;
        s.roughness = row.roughness;
    }
    @if(transmission) {
        s.transmission = row.transmission;
        s.ior = row.ior;
    }
    @if(extinction) {
        s.extinction = row.extinction;
    }
    @if(emission) {
        s.emission = row.emission;
    }
    @if(translucency) {
        s.translucency = row.translucency;
    }
    @if(backlights) {
        s.back = Backlight(row.back_diffuse, row.back_share, row.back_highlight, row.back_shininess);
    }
    return s;
}

// The weighted mean of three materials, for a face whose corners differ.
fn blend_surfaces(materials: vec3u, w: vec3f, normal: vec3f) -> Surface {
    let two = mix_surfaces(load_surface(materials.x, normal), load_surface(materials.y, normal), w.y / max(w.x + w.y, 1e-20));
    return mix_surfaces(two, load_surface(materials.z, normal), w.z);
}

// Blends the terms, and keeps all else of `a`.
fn mix_surfaces(a: Surface, b: Surface, t: f32) -> Surface {
    var s = a;
    s.color = mix(a.color, b.color, t);
    s.metalness = mix(a.metalness, b.metalness, t);
    s.ambient = mix(a.ambient, b.ambient, t);
    s.roughness = mix(a.roughness, b.roughness, t);
    s.diffuse = mix(a.diffuse, b.diffuse, t);
    s.highlight = mix(a.highlight, b.highlight, t);
    s.shininess = mix(a.shininess, b.shininess, t);
    s.mirror = mix(a.mirror, b.mirror, t);
    s.transmission = mix(a.transmission, b.transmission, t);
    s.ior = mix(a.ior, b.ior, t);
    s.extinction = mix(a.extinction, b.extinction, t);
    s.emission = mix(a.emission, b.emission, t);
    s.back.diffuse = mix(a.back.diffuse, b.back.diffuse, t);
    s.back.share = mix(a.back.share, b.back.share, t);
    s.back.highlight = mix(a.back.highlight, b.back.highlight, t);
    s.back.shininess = mix(a.back.shininess, b.back.shininess, t);
    return s;
}

// Runs the material's texture chain over `plain`, then multiplies `color` into the terms.
// The result is what the lighting equations take.
fn finish_surface(plain: Surface, material: u32, site: ShadingPoint) -> Surface {
    var s = plain;
    @if(textures) {
        let row = material_row(material);
        apply_textures(&s, select(row.first_texture, row.shadow_texture, site.is_shadow), site);
    }
    s.smooth_normal = plain.normal;
    s.untinted = SpecularTerms(s.highlight, s.mirror, s.transmission);
    @if(metallic_roughness)
    if (s.flags & METALLIC_ROUGHNESS) != 0u {
        return metal_and_dielectric(s);
    }
    let specular_tint = mix(vec3f(1.0), s.color, s.metalness);
    s.highlight *= specular_tint;
    s.mirror *= specular_tint;
    s.ambient *= s.color;
    s.diffuse *= s.color;
    @if(strauss) {
        s.transmission *= specular_tint;
    }
    @else {
        s.transmission *= s.color;
    }
    s.emission *= s.color;
    @if(hidden_emitters)
    if (s.flags & HIDDEN_EMITTER) != 0u {
        s.hidden_emission = s.emission;
        s.emission = vec3f(0.0);
    }
    return s;
}

// The terms of a metallic-roughness material that is seen head on.
fn metal_and_dielectric(factors: Surface) -> Surface {
    var s = factors;
    let body = s.color * (1.0 - s.metalness) * saturate(1.0 - largest(s.mirror));
    s.diffuse *= body;
    s.ambient = s.diffuse;
    s.transmission *= body;
    @if(mirrors) {
        s.mirror = mix(s.mirror, s.color, s.metalness);
    }
    return s;
}
