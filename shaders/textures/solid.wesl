// Solid textures: functions of the point in space. Each pattern is behind a flag of its own.

import package::images::image_color;
import package::material::{Surface, load_surface};
import package::textures::bumps::pattern_normal;
import package::textures::colors::pattern_tint;
import package::textures::octaves::{NoiseSums, sum_noise};
import package::textures::step::{
    BLOTCH, BUMP, CHECKERS, GLOSS, IMAGE_MAP, MARBLE, SolidStep, load_solid_step
};

// `at` is the step's first texel in `shading`, `head` that texel, `point` in the stage's space.
fn apply_solid(s: ptr<function, Surface>, at: u32, head: vec4u, point: vec3f) {
    let normal = (*s).normal;
    let solid = load_solid_step(at, head, point, normal);
    var noise: NoiseSums;
    @if(pattern_noise)
    if solid.taps > 0u {
        noise = sum_noise(solid, normal);
    }
    @if(pattern_checkers)
    if solid.kind == CHECKERS && (dot(vec3i(floor(solid.point)), vec3i(1)) & 1) == 1 {
        *s = load_surface(solid.word, normal);
    }
    @if(pattern_blotch)
    if solid.kind == BLOTCH {
        let share = saturate((noise.level - solid.own.x) / max(1.0 - solid.own.x, 1e-6));
        (*s).color = mix((*s).color, load_surface(solid.word, normal).color, share);
    }
    @if(pattern_imagemap)
    if solid.kind == IMAGE_MAP {
        (*s).color = mapped_image(solid, noise, (*s).color);
    }
    @if(pattern_gloss)
    if solid.kind == GLOSS {
        polish(s, saturate(solid.own.x * noise.level));
    }
    @if(pattern_tints)
    if solid.kind >= MARBLE && solid.kind < BUMP {
        var tint = pattern_tint(solid, noise);
        @if(pattern_maps)
        if solid.image.y > 0u {
            tint = vec4f(image_color(solid.image, vec2f(clamp(tint.w, 0.0, 0.99999), 0.0)), 0.0);
        }
        // Only an emitter's colour can be above 1 to begin with.
        (*s).color = clamp(2.0 * tint.rgb * (*s).color, vec3f(0.0), max((*s).color, vec3f(1.0)));
    }
    @if(pattern_bends)
    if solid.kind >= BUMP {
        (*s).normal = pattern_normal(solid, noise, normal);
    }
}

fn mapped_image(solid: SolidStep, noise: NoiseSums, outside: vec3f) -> vec3f {
    let p = solid.point + solid.amount * noise.vector;
    let how = (vec3u(solid.word) >> vec3u(0u, 8u, 16u)) & vec3u(255u);
    let uv = select(select(p.xx, p.yy, how.xy == vec2u(1u)), p.zz, how.xy == vec2u(2u));
    let shown = how.z == 0u || all(floor(uv) == vec2f(0.0));
    return select(outside, image_color(solid.image, uv), shown);
}

// Moves a share of the diffuse term into the specular terms, and sharpens the highlight.
fn polish(s: ptr<function, Surface>, share: f32) {
    let moved = (*s).diffuse * share;
    (*s).diffuse -= moved;
    (*s).ambient *= 1.0 - share;
    (*s).highlight += moved;
    (*s).shininess = select((*s).shininess, 1.0 + 1000.0 * share, share > 0.0);
    @if(mirrors) {
        (*s).mirror += moved;
    }
}
