// Materials and their texture chains. Twin: `render::shading`, which also sets the flags.

import package::frame::{shading_floats, shading_words};
import package::images::image_color;
import package::math::{luminance, unit};
import package::surface::Site;
import package::textures::solid::apply_solid;

const MATERIAL_TEXELS = 7u;
const LIMB_DARKENING = 1u;
const NO_SHADOWS = 2u;

// A texture step's first word. Larger values are solid patterns.
const DECAL = 0u;
const RELIEF = 1u;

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
    emission: vec3f,
    // The shading normal, which textures may bend.
    normal: vec3f,
}

// The material without its textures. Terms that the scene never uses stay constant zeros.
fn load_surface(material: u32, normal: vec3f) -> Surface {
    let at = material * MATERIAL_TEXELS;
    var s: Surface;
    let tint = shading_floats(at);
    s.color = tint.rgb;
    s.metalness = tint.w;
    let diffuse = shading_words(at + 1u);
    s.diffuse = bitcast<vec3f>(diffuse.rgb);
    s.flags = diffuse.w;
    s.ior = 1.0;
    s.normal = normal;
    @if(ambient) {
        s.ambient = shading_floats(at + 2u).rgb;
    }
    @if(highlights) {
        let highlight = shading_floats(at + 3u);
        s.highlight = highlight.rgb;
        s.shininess = highlight.w;
    }
    @if(mirrors || roughness) {
        let mirror = shading_floats(at + 4u);
        s.mirror = mirror.rgb;
        s.roughness = mirror.w;
    }
    @if(transmission) {
        let transmission = shading_floats(at + 5u);
        s.transmission = transmission.rgb;
        s.ior = transmission.w;
    }
    @if(emission) {
        s.emission = shading_floats(at + 6u).rgb;
    }
    return s;
}

// The weighted mean of three materials, for a face whose corners differ.
fn blend_surfaces(materials: vec3u, w: vec3f, normal: vec3f) -> Surface {
    let a = load_surface(materials.x, normal);
    let b = load_surface(materials.y, normal);
    let c = load_surface(materials.z, normal);
    return Surface(
        mat3x3f(a.color, b.color, c.color) * w,
        dot(vec3f(a.metalness, b.metalness, c.metalness), w),
        mat3x3f(a.ambient, b.ambient, c.ambient) * w,
        dot(vec3f(a.roughness, b.roughness, c.roughness), w),
        mat3x3f(a.diffuse, b.diffuse, c.diffuse) * w,
        a.flags,
        mat3x3f(a.highlight, b.highlight, c.highlight) * w,
        dot(vec3f(a.shininess, b.shininess, c.shininess), w),
        mat3x3f(a.mirror, b.mirror, c.mirror) * w,
        mat3x3f(a.transmission, b.transmission, c.transmission) * w,
        dot(vec3f(a.ior, b.ior, c.ior), w),
        mat3x3f(a.emission, b.emission, c.emission) * w,
        normal,
    );
}

// Runs the material's texture chain over `plain`, then multiplies `color` into the terms.
// The result is what the lighting equations take.
fn finish_surface(plain: Surface, material: u32, site: Site) -> Surface {
    var s = plain;
    @if(decals || reliefs || solids) {
        // A step's first texel is its kind, where the next step is (0 for none), and two spares.
        var step = shading_words(material * MATERIAL_TEXELS + 2u).w;
        if step != 0u {
            loop {
                let head = shading_words(step);
                @if(decals)
                if head.x == DECAL {
                    let how = shading_floats(step + 2u);
                    let texel = image_color(shading_words(step + 1u).xyz, site.uv * how.xy);
                    s.diffuse = mix(s.diffuse, texel, how.z);
                }
                @if(reliefs)
                if head.x == RELIEF {
                    s.normal = emboss(s.normal, step, site);
                }
                @if(solids)
                if head.x > RELIEF {
                    apply_solid(&s, step, head, site.point);
                }
                step = head.y;
                continuing {
                    break if step == 0u;
                }
            }
        }
    }
    let specular_tint = mix(vec3f(1.0), s.color, s.metalness);
    s.highlight *= specular_tint;
    s.mirror *= specular_tint;
    s.ambient *= s.color;
    s.diffuse *= s.color;
    s.transmission *= s.color;
    s.emission *= s.color;
    return s;
}

// Tilts a normal by a height map's slope. White stands 1/50 of the image's width above black.
fn emboss(normal: vec3f, step: u32, site: Site) -> vec3f {
    let image = shading_words(step + 1u).xyz;
    let uv = site.uv * shading_floats(step + 2u).xy;
    let reach = 1.0 / vec2f(image.yz);
    let du = vec2f(reach.x, 0.0);
    let dv = vec2f(0.0, reach.y);
    let rise = vec2f(
        luminance(image_color(image, uv + du) - image_color(image, uv - du)),
        luminance(image_color(image, uv + dv) - image_color(image, uv - dv)),
    );
    let slope = 0.02 * rise / (2.0 * reach);
    let u = unit(site.u_gradient - normal * dot(normal, site.u_gradient));
    let v = unit(site.v_gradient - normal * dot(normal, site.v_gradient));
    return normalize(normal - slope.x * u - slope.y * v);
}
