// The environment behind the scene.

import package::environment::backdrop;
import package::raster::geometry::{screen_corner, sightline};

@vertex
fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return screen_corner(index);
}

@fragment
fn sky(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    // No brighter than the target holds.
    return vec4f(min(backdrop(normalize(sightline(pixel.xy).direction)), vec3f(65504.0)), 1.0);
}
