// What stays the same for a whole picture. Positions are relative to `Stage::origin`.
// Bindings 0 to 3 of group 0 are the stage's, in every shader.

import package::table::{Quads, quad_at, table_texel};

// Twin: `stage::Frame`.
struct Frame {
    eye: vec3f,
    orthographic: u32,
    // The view plane's top left corner from the eye, and its two edges.
    corner: vec3f,
    lens_radius: f32,
    across: vec3f,
    focus: f32,
    down: vec3f,
    // How far behind the eye an orthographic view's rays start.
    pull_back: f32,
    ahead: vec3f,
    seed: u32,
    ambient: vec3f,
    // Segments in a path; in ray mode, the mirror depth plus 2.
    max_depth: u32,
    background: vec3f,
    // 0 for a transparent background, else 1.
    background_alpha: f32,
    // The environment map's axes: where its longitude starts, and up.
    east: vec3f,
    environment_strength: f32,
    zenith: vec3f,
    light_count: u32,
    size: vec2u,
    tile_origin: vec2u,
    tile_size: vec2u,
    // Where the lights and the table of GGX albedos start in `shading`.
    lights_at: u32,
    albedos_at: u32,
}

@group(0) @binding(0) var<uniform> frame: Frame;
// Materials, then their texture steps, then lights.
@group(0) @binding(1) var shading: Quads;

fn shading_words(index: u32) -> vec4u {
    return quad_at(shading, table_texel(index));
}

fn shading_floats(index: u32) -> vec4f {
    return bitcast<vec4f>(shading_words(index));
}
