// What a ray sees when it leaves the scene. Twin: `render::environment`.

import package::frame::frame;
import package::math::{PI, TAU, on_circle};
import package::table::{Quads, quad_at, table_texel};

// The map's size and the sampling grid's; then the grid's rows, its cells, and the map's texels.
@group(0) @binding(3) var environment: Quads;

// The environment if there is one, else the background colour.
fn backdrop(direction: vec3f) -> vec3f {
    @if(environment) {
        return environment_radiance(environment_place(direction));
    }
    @else {
        return frame.background;
    }
}

fn environment_words(index: u32) -> vec4u {
    return quad_at(environment, table_texel(index));
}

fn environment_axes() -> mat3x3f {
    return mat3x3f(frame.east, cross(frame.east, frame.zenith), frame.zenith);
}

// Longitude and colatitude, each in 0..1.
fn environment_place(direction: vec3f) -> vec2f {
    let d = direction * environment_axes();
    let longitude = atan2(d.y, select(d.x, 1e-20, d.x == 0.0)) / TAU;
    return vec2f(fract(longitude), atan2(length(d.xy), d.z) / PI);
}

fn environment_radiance(place: vec2f) -> vec3f {
    let sizes = environment_words(0u);
    let first = 1u + sizes.w * (1u + sizes.z);
    let at = place * vec2f(sizes.xy) - 0.5;
    let low = vec2i(floor(at));
    let x = vec2u(low.xx + vec2i(0, 1) + i32(sizes.x)) % sizes.x;
    let y = vec2u(clamp(low.yy + vec2i(0, 1), vec2i(0), vec2i(i32(sizes.y) - 1)));
    let row = first + y * sizes.x;
    let w = fract(at);
    let upper = mix(environment_texel(row.x + x.x), environment_texel(row.x + x.y), w.x);
    let lower = mix(environment_texel(row.y + x.x), environment_texel(row.y + x.y), w.x);
    return frame.environment_strength * mix(upper, lower, w.y);
}

fn environment_texel(index: u32) -> vec3f {
    return bitcast<vec3f>(environment_words(index).rgb);
}

// The density of `sample_environment`, per solid angle.
fn environment_density(place: vec2f) -> f32 {
    let grid = environment_words(0u).zw;
    let cell = min(vec2u(place * vec2f(grid)), grid - 1u);
    let per_area = bitcast<f32>(environment_words(1u + grid.y + cell.y * grid.x + cell.x).z);
    return per_area / (TAU * PI * max(sin(PI * place.y), 1e-6));
}

// A place on the map, in proportion to the light that comes from it.
fn sample_environment(u: vec2f) -> vec2f {
    let grid = environment_words(0u).zw;
    let row = pick_alias(1u, grid.y, u.y);
    let column = pick_alias(1u + grid.y + u32(row) * grid.x, grid.x, u.x);
    return vec2f(column, row) / vec2f(grid);
}

fn environment_direction(place: vec2f) -> vec3f {
    let polar = on_circle(0.5 * place.y);
    return environment_axes() * vec3f(polar.y * on_circle(place.x), polar.x);
}

// Walker's alias method over `count` entries. The result's fraction is uniform again.
fn pick_alias(first: u32, count: u32, u: f32) -> f32 {
    let slot = min(u32(u * f32(count)), count - 1u);
    let coin = u * f32(count) - f32(slot);
    let entry = environment_words(first + slot);
    let keep = bitcast<f32>(entry.x);
    let rest = select((coin - keep) / max(1.0 - keep, 1e-9), coin / max(keep, 1e-9), coin < keep);
    return f32(select(entry.y, slot, coin < keep)) + clamp(rest, 0.001, 0.999);
}
