// The normal and the texture coordinates at a point of a unit shape.

import package::host::{FACE_X, FACE_Y, FACE_Z, RING, SIDE, SPHERE};
import package::math::{PI, TAU, turns_to};

// A point that is about to be shaded, in world space.
struct ShadingPoint {
    point: vec3f,
    // A unit vector on the viewer's side.
    normal: vec3f,
    uv: vec2f,
    // The directions in which u and v grow, of any length. Only textures need them.
    u_gradient: vec3f,
    v_gradient: vec3f,
    // How uv changes from one sample to the next, across and down. Only mipmaps need it.
    uv_steps: mat2x2f,
    // A unit vector, and the length of a ray that came from inside.
    to_eye: vec3f,
    length_inside: f32,
    // Only maps need these: a mesh's second u and v, and its own tangent and bitangent, or zeros.
    second_chart: Uv,
    second_steps: mat2x2f,
    tangents: mat2x3f,
    // The ray is a shadow ray, which needs only the surface's transmission.
    is_shadow: bool,
    // The rows of the transform from the GPU scene's space to the shape's. Only the tracers know them.
    into_shape: mat3x4f,
}

// The outward unit normal in the shape's space, and how far outside the surface `p` lies.
// `top` is a cone's top radius.
fn shape_plane(kind: u32, top: f32, part: u32, p: vec3f) -> vec4f {
    if part != SIDE {
        let axis = vec3f(vec3u(part) == vec3u(FACE_X, FACE_Y, FACE_Z));
        if kind == RING {
            return vec4f(axis, p.y);
        }
        return vec4f(axis * sign(p), abs(dot(axis, p)) - 1.0);
    }
    if kind == SPHERE {
        let radius = length(p);
        return vec4f(p / radius, radius - 1.0);
    }
    let slope = 0.5 * (top - 1.0);
    let radius = max(length(p.xz), 1e-12);
    let outside = radius - (1.0 + slope * (p.y + 1.0));
    return vec4f(p.x / radius, -slope, p.z / radius, outside) * inverseSqrt(1.0 + slope * slope);
}

// How the normal of `shape_plane` changes as `p` moves over the surface.
fn shape_curvature(kind: u32, part: u32, p: vec3f, normal: vec3f) -> mat3x3f {
    if part == SIDE && kind == SPHERE {
        return mat3x3f(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);
    }
    // A cone bends only round its axis.
    let from_axis = max(length(p.xz), 1e-6);
    let around = vec3f(p.z, 0.0, -p.x) / from_axis;
    let turn = around * select(0.0, length(normal.xz) / from_axis, part == SIDE);
    return mat3x3f(turn * around.x, turn * around.y, turn * around.z);
}

struct Uv {
    uv: vec2f,
    // In the shape's space. They transform as normals do.
    u_gradient: vec3f,
    v_gradient: vec3f,
}

// A point on the line between two texels gets the one to the right or below, as it does in a
// tracer that counts them from the top left. Without this, rounding would decide.
const TIE_BREAK = vec2f(1e-7, -1e-7);

fn shape_chart(kind: u32, part: u32, p: vec3f) -> Uv {
    var u = vec3f(p.z, 0.0, -p.x);
    var v = vec3f(0.0, 1.0, 0.0);
    if part == SIDE {
        // A unit sphere's distance from its axis is the cosine of the latitude.
        let from_axis = max(length(p.xz), 1e-6);
        let height = select(0.5 * p.y, 2.0 * turns_to(vec2f(from_axis, p.y)), kind == SPHERE);
        u /= TAU * from_axis * from_axis;
        v *= select(0.5, 1.0 / (PI * from_axis), kind == SPHERE);
        let uv = vec2f(-turns_to(p.xz), height + 0.5) + TIE_BREAK;
        return Uv(vec2f(fract(uv.x), clamp(uv.y, 0.0, 0.999999)), u, v);
    }
    if part == FACE_X {
        u = vec3f(0.0, 0.0, -sign(p.x));
    } else if part == FACE_Z {
        u = vec3f(sign(p.z), 0.0, 0.0);
    } else {
        u = vec3f(1.0, 0.0, 0.0);
        v = vec3f(0.0, 0.0, select(-sign(p.y), -1.0, kind == RING));
    }
    let uv = 0.5 * vec2f(dot(u, p), dot(v, p)) + 0.5 + TIE_BREAK;
    return Uv(clamp(uv, vec2f(0.0), vec2f(0.999999)), 0.5 * u, 0.5 * v);
}
