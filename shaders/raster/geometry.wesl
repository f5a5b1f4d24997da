// What every pass of the rasterizer shares: the view, instances and vertices.

import package::frame::frame;

// Twin: `raster::view::Pose`.
struct Pose {
    // From a point less the eye. Depth is reversed: 1 at the near plane.
    to_clip: mat4x4f,
    eye: vec3f,
    // Pixels to a unit of length where clip space's w is 1.
    pixels: f32,
    // The distances ahead that the depth view shows brightest and darkest.
    depth_shades: vec2f,
    // One light in so many is used, and counts so many times.
    light_stride: u32,
}

@group(1) @binding(0) var<uniform> pose: Pose;

// Twin: `raster::list::Instance`.
struct Instance {
    // The rows of the transform to the stage's space.
    @location(0) x: vec4f,
    @location(1) y: vec4f,
    @location(2) z: vec4f,
    // The material, the node, and a quadric's kind.
    @location(3) ids: vec3u,
    // The radius of a cone's top or of a ring's hole.
    @location(4) taper: f32,
}

// Twin: `raster::models::Vertex`.
struct Vertex {
    @location(5) position: vec3f,
    // Zero for the face's own. A quadric's w is its part, in 32767ths.
    @location(6) normal: vec4f,
    @location(7) uv: vec2f,
    // The colour, or the weights of three materials. w is 1 where the taper applies.
    @location(8) tint: vec4f,
    // NONE for the instance's.
    @location(9) materials: vec3u,
}

fn tapered(instance: Instance, position: vec3f, applies: f32) -> vec3f {
    let radius = mix(1.0, instance.taper, applies);
    return position * vec3f(radius, 1.0, radius);
}

fn placed(instance: Instance, local: vec3f) -> vec3f {
    return vec4f(local, 1.0) * mat3x4f(instance.x, instance.y, instance.z);
}

fn projected(point: vec3f) -> vec4f {
    return pose.to_clip * vec4f(point - pose.eye, 1.0);
}

// A corner of the triangle that covers the target.
fn screen_corner(index: u32) -> vec4f {
    return vec4f(4.0 * vec2f(vec2u(index & 1u, index >> 1u)) - 1.0, 0.0, 1.0);
}

struct Sightline {
    // From the eye.
    start: vec3f,
    direction: vec3f,
}

fn sightline(pixel: vec2f) -> Sightline {
    let at = (vec2f(frame.tile_origin) + pixel) / vec2f(frame.size);
    let on_plane = frame.corner + at.x * frame.across + at.y * frame.down;
    let parallel = f32(frame.orthographic);
    return Sightline(on_plane * parallel, frame.ahead + on_plane * (1.0 - parallel));
}
