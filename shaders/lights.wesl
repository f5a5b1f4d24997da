// Format lights, and ray mode's lighting equation. Twin: `render::shading`.

import package::frame::{frame, shading_floats, shading_words};
import package::material::{LIMB_DARKENING, Surface};
import package::math::{FAR, on_sphere, unit};

const LIGHT_TEXELS = 7u;
const POINT_LIGHT = 0u;
const DIRECTIONAL_LIGHT = 1u;
const SPHERE_LIGHT = 2u;
const RECTANGLE_LIGHT = 3u;
const HEADLIGHT = 4u;

// What one point of a light sends to a surface, if nothing is in the way.
struct Incidence {
    // A unit vector towards the light.
    direction: vec3f,
    distance: f32,
    color: vec3f,
}

// How many points of the light ray mode takes in one sample.
fn light_samples(light: u32) -> u32 {
    @if(area_lights) {
        return shading_words(frame.lights_at + light * LIGHT_TEXELS + 1u).w;
    }
    @else {
        return 1u;
    }
}

// `node` is the shape at `point`. `u` picks a point of an extended light; (0.5, 0.5) is a
// rectangle's centre.
fn incidence(light: u32, point: vec3f, node: u32, u: vec2f) -> Incidence {
    let at = frame.lights_at + light * LIGHT_TEXELS;
    let head = shading_words(at);
    let kind = head.w;
    var position = bitcast<vec3f>(head.xyz);
    var color = shading_floats(at + 1u).rgb;
    @if(area_lights) {
        let first = shading_floats(at + 4u).xyz;
        if kind == SPHERE_LIGHT {
            position += first.x * on_sphere(u);
        } else {
            position += (u.x - 0.5) * first + (u.y - 0.5) * shading_floats(at + 5u).xyz;
        }
    }
    var parallel = kind == DIRECTIONAL_LIGHT;
    @if(headlight)
    if kind == HEADLIGHT {
        parallel = frame.orthographic != 0u;
        position = select(frame.eye, -frame.ahead, parallel);
    }
    let offset = select(position - point, position, parallel);
    let direction = unit(offset);
    let distance = dot(offset, direction);
    @if(falloff) {
        let c = shading_floats(at + 2u).xyz;
        color /= max(c.x + distance * (c.y + distance * c.z), 1.0);
    }
    @if(spots) {
        color *= spot(shading_floats(at + 3u), shading_floats(at + 6u).zw, direction);
    }
    @if(scopes) {
        let scope = shading_words(at + 6u).xy;
        color *= f32(scope.x <= node && node < scope.y);
    }
    return Incidence(direction, select(distance, FAR, parallel), color);
}

// `cone` is the axis and the angle, which is 0 for no cone. `edge` is the penumbra's angle and
// the exponent, of which the unused one is negative.
fn spot(cone: vec4f, edge: vec2f, to_light: vec3f) -> f32 {
    let cosine = clamp(-dot(cone.xyz, to_light), -1.0, 1.0);
    let inside = cone.w - acos(cosine);
    let x = saturate(inside / max(edge.x, 1e-6));
    let share = (cosine - cos(cone.w)) / max(1.0 - cos(cone.w), 1e-7);
    let strength = select(x * x * (3.0 - 2.0 * x), pow(max(share, 1e-20), edge.y), edge.y >= 0.0);
    return select(select(0.0, strength, inside > 0.0), 1.0, cone.w == 0.0);
}

// The share of a light's colour that goes to the viewer: Lambert's term and Phong's.
fn phong(s: Surface, to_light: vec3f, to_eye: vec3f) -> vec3f {
    let cosine = dot(s.normal, to_light);
    var share = s.diffuse * cosine;
    @if(highlights) {
        let aligned = dot(reflect(-to_light, s.normal), to_eye);
        share += s.highlight * pow(clamp(aligned, 1e-30, 1.0), s.shininess);
    }
    return select(vec3f(0.0), share, cosine > 0.0);
}

// What a surface shows with no light on it, in the preview and in ray mode.
fn unlit(s: Surface, to_eye: vec3f) -> vec3f {
    let limb = select(1.0, abs(dot(s.normal, to_eye)), (s.flags & LIMB_DARKENING) != 0u);
    return s.ambient * frame.ambient + s.emission * limb;
}
