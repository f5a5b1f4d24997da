// Sampling glowing surfaces. A tree picks one by its likely contribution, then a point is taken
// on it. Twin: `render::trace::emitters`, which describes the tables.

import package::math::{NONE, PI, TAU, frame_around, largest, on_circle, on_sphere, unit};
import package::surface::{CUBE, RING, SPHERE};
import package::table::{Quads, Words, quad_at, table_texel, word_at};
import package::trace::bvh::Hit;
import package::trace::records::QUAD;

// A sphere that is still round, and so can be sampled by solid angle.
const BALL = 9u;
// Both triangles of a quad at once: the unit square from 0 to x + y.
const PANEL = 10u;
const EMITTER_TEXELS = 6u;
// Marks a child that is an emitter, not a node.
const LEAF = 0x80000000u;

@group(0) @binding(6) var emitters: Quads;
@group(0) @binding(7) var emitter_index: Words;
// A scene's only emitter needs no fetches.
@group(0) @binding(8) var<uniform> sole_emitter: array<vec4u, EMITTER_TEXELS>;

// Where light is gathered. Light from behind `normal` is of no use; a zero normal takes all.
struct Receiver {
    point: vec3f,
    normal: vec3f,
}

struct Emitter {
    // From the unit shape to the world. The unit triangle has its corners at 0, x and y.
    axes: mat3x3f,
    center: vec3f,
    radiance: vec3f,
    kind: u32,
    // The chance of each part: a cube's axes; a cone's side, base and top.
    chances: vec3f,
    parameter: f32,
}

struct EmitterSample {
    point: vec3f,
    radiance: vec3f,
    // Per solid angle, the choice of emitter included.
    density: f32,
}

fn emitter_words(index: u32) -> vec4u {
    return quad_at(emitters, table_texel(index));
}

fn emitter_floats(index: u32) -> vec4f {
    return bitcast<vec4f>(emitter_words(index));
}

fn emitter_row(at: u32, row: u32) -> vec4u {
    @if(emitter_tree) {
        return emitter_words(at + row);
    }
    @else {
        return sole_emitter[row];
    }
}

fn load_emitter(at: u32) -> Emitter {
    let x = bitcast<vec4f>(emitter_row(at, 0u));
    let y = bitcast<vec4f>(emitter_row(at, 1u));
    let z = bitcast<vec4f>(emitter_row(at, 2u));
    let glow = emitter_row(at, 3u);
    let parts = bitcast<vec4f>(emitter_row(at, 4u));
    return Emitter(mat3x3f(x.xyz, y.xyz, z.xyz), vec3f(x.w, y.w, z.w), bitcast<vec3f>(glow.rgb), glow.w, parts.xyz, parts.w);
}

// The chance of each of a node's children: its power over its squared distance, times the
// greatest cosine at the receiver that its bounding sphere allows.
fn child_chances(node: u32, receiver: Receiver) -> vec4f {
    let x = emitter_floats(node) - receiver.point.x;
    let y = emitter_floats(node + 1u) - receiver.point.y;
    let z = emitter_floats(node + 2u) - receiver.point.z;
    let radius = emitter_floats(node + 3u);
    let squared = max(x * x + y * y + z * z, max(0.5 * radius * radius, vec4f(1e-30)));
    let height = x * receiver.normal.x + y * receiver.normal.y + z * receiver.normal.z + radius;
    let cosine = select(saturate(height * inverseSqrt(squared)), vec4f(1.0), all(receiver.normal == vec3f(0.0)));
    let worth = emitter_floats(node + 4u) * cosine / squared;
    return worth / max(dot(worth, vec4f(1.0)), 1e-36);
}

// `u.z` picks the emitter and `u.xy` the point.
fn sample_emitters(receiver: Receiver, u: vec3f) -> EmitterSample {
    var at = 0u;
    var chance = 1.0;
    @if(emitter_tree) {
        var pick = u.z;
        at = emitter_words(0u).x;
        loop {
            let chances = child_chances(at, receiver);
            let before = vec4f(0.0, chances.x, chances.x + chances.y, chances.x + chances.y + chances.z);
            let reached = (before <= vec4f(pick)) & (chances > vec4f(0.0));
            let own = last_of(chances, reached);
            let children = emitter_words(at + 5u);
            at = select(select(select(children.x, children.y, reached.y), children.z, reached.z), children.w, reached.w);
            pick = min((pick - last_of(before, reached)) / max(own, 1e-30), 0.9999999);
            chance *= own;
            continuing {
                break if at >= LEAF;
            }
        }
    }
    let emitter = load_emitter(at & ~LEAF);
    var found = EmitterSample(vec3f(0.0), emitter.radiance, 0.0);
    @if(flat_emitters || curved_emitters) {
        let on_shape = point_on_shape(emitter, u.xy);
        let m = emitter.axes;
        let normal = mat3x3f(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])) * on_shape[1];
        found.point = emitter.center + m * on_shape[0];
        found.density = area_density(emitter, receiver.point, found.point, unit(normal / max(largest(abs(normal)), 1e-36)));
    }
    @if(ball_emitters)
    if emitter.kind == BALL {
        found.point = point_on_ball(emitter, receiver.point, u.xy);
        // From the ball's own surface, half of all directions lead to the receiver itself.
        let itself = distance(found.point, receiver.point) < 1e-3 * length(emitter.axes[0]);
        let cap = ball_cap(emitter, receiver.point);
        found.density = select(1.0 / (TAU * cap), 0.0, itself && cap > 1.5);
    }
    found.density *= chance;
    return found;
}

fn last_of(values: vec4f, marked: vec4<bool>) -> f32 {
    return select(select(select(values.x, values.y, marked.y), values.z, marked.z), values.w, marked.w);
}

// The density with which `sample_emitters` would have found a hit; 0 if it never does.
fn emitter_density(receiver: Receiver, hit: Hit, point: vec3f, normal: vec3f) -> f32 {
    let own = word_at(emitter_index, hit.record);
    var base = 0u;
    @if(instances)
    if hit.instance != NONE {
        base = word_at(emitter_index, hit.instance);
    }
    var density = 0.0;
    if own != NONE && base != NONE {
        // The lowest bit says that the record has an emitter for each of its two triangles.
        let at = 1u + EMITTER_TEXELS * (base + (own >> 1u) + (own & hit.part & 1u));
        let emitter = load_emitter(at);
        @if(flat_emitters || curved_emitters) {
            density = area_density(emitter, receiver.point, point, normal);
        }
        @if(ball_emitters)
        if emitter.kind == BALL {
            density = 1.0 / (TAU * ball_cap(emitter, receiver.point));
        }
        @if(emitter_tree) {
            var link = emitter_words(at + 5u).x;
            loop {
                let chances = child_chances(link >> 2u, receiver);
                density *= last_of(chances, vec4u(link & 3u) == vec4u(0u, 1u, 2u, 3u));
                link = emitter_words((link >> 2u) + 6u).x;
                continuing {
                    break if link == NONE;
                }
            }
        }
    }
    return density;
}

// One minus the cosine of the angle that a ball fills; 2 from inside it.
fn ball_cap(ball: Emitter, eye: vec3f) -> f32 {
    let offset = ball.center - eye;
    let sine_squared = dot(ball.axes[0], ball.axes[0]) / dot(offset, offset);
    return select(2.0, sine_squared / (1.0 + sqrt(max(1.0 - sine_squared, 0.0))), sine_squared < 0.9999);
}

// The point of a ball that is seen in a uniformly chosen direction.
fn point_on_ball(ball: Emitter, eye: vec3f, u: vec2f) -> vec3f {
    let cap = ball_cap(ball, eye);
    let drop = u.x * cap;
    let sine_squared = max(drop * (2.0 - drop), 0.0);
    let offset = ball.center - eye;
    let distance = length(offset);
    let axis = select(vec3f(0.0, 0.0, 1.0), offset / distance, distance > 0.0);
    let direction = frame_around(axis) * vec3f(sqrt(sine_squared) * on_circle(u.y), 1.0 - drop);
    let half_chord = sqrt(max(dot(ball.axes[0], ball.axes[0]) - distance * distance * sine_squared, 0.0));
    return eye + direction * (distance * (1.0 - drop) + select(-half_chord, half_chord, cap > 1.5));
}

// A point of the unit shape, uniform over the chosen part, and the normal there.
fn point_on_shape(emitter: Emitter, u: vec2f) -> mat2x3f {
    let root = sqrt(u.x);
    var point = vec3f(select(root * vec2f(1.0 - u.y, u.y), u, emitter.kind == PANEL), 0.0);
    var normal = vec3f(0.0, 0.0, 1.0);
    @if(curved_emitters) {
        let chances = emitter.chances;
        let before = vec3f(0.0, chances.x, chances.x + chances.y);
        let reached = vec4<bool>((before <= vec3f(u.x)) & (chances > vec3f(0.0)), false);
        let part = vec3f(vec3<bool>(!reached.y && !reached.z, reached.y && !reached.z, reached.z));
        let v = saturate((u.x - dot(before, part)) / dot(chances, part));
        let circle = on_circle(u.y);
        let top = emitter.parameter;
        if emitter.kind == SPHERE {
            point = on_sphere(u);
            normal = point;
        } else if emitter.kind == CUBE {
            normal = part * select(-1.0, 1.0, v >= 0.5);
            point = normal + part.yzx * (2.0 * fract(2.0 * v) - 1.0) + part.zxy * (2.0 * u.y - 1.0);
        } else if emitter.kind == RING {
            point = vec3f(circle.x, 0.0, circle.y) * sqrt(mix(top * top, 1.0, v));
            normal = vec3f(0.0, 1.0, 0.0);
        } else if emitter.kind < QUAD {
            let side = sqrt(mix(1.0, top * top, v));
            let radius = dot(part, vec3f(side, sqrt(v), top * sqrt(v)));
            let y = dot(part, vec3f(2.0 * v * (1.0 + top) / max(1.0 + side, 1e-9) - 1.0, -1.0, 1.0));
            point = vec3f(radius * circle.x, y, radius * circle.y);
            normal = select(vec3f(0.0, y, 0.0), vec3f(circle.x, 0.5 * (1.0 - top), circle.y), part.x > 0.0);
        }
    }
    return mat2x3f(point, normal);
}

// The density of `point_on_shape` per solid angle at `eye`. `normal` is the world's.
fn area_density(emitter: Emitter, eye: vec3f, point: vec3f, normal: vec3f) -> f32 {
    let m = emitter.axes;
    let inner = normal * m;
    var per_unit_area = select(2.0, 1.0, emitter.kind == PANEL);
    @if(curved_emitters) {
        let size = abs(normalize(inner));
        let top = emitter.parameter;
        if emitter.kind == SPHERE {
            per_unit_area = 0.25 / PI;
        } else if emitter.kind == CUBE {
            per_unit_area = dot(emitter.chances, step(vec3f(0.7), size)) / 8.0;
        } else if emitter.kind == RING {
            per_unit_area = 1.0 / (PI * (1.0 - top * top));
        } else if emitter.kind < QUAD {
            // A cone's caps are chosen by their areas, so they have one density.
            let side = emitter.chances.x / (PI * (1.0 + top) * length(vec2f(2.0, 1.0 - top)));
            per_unit_area = select(side, emitter.chances.y / PI, size.y > 0.9);
        }
    }
    let stretch = abs(determinant(m)) / length(inner);
    let offset = point - eye;
    return per_unit_area / max(stretch, 1e-36) * dot(offset, offset) / max(abs(dot(normal, unit(offset))), 1e-9);
}
