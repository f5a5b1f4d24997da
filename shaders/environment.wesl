// What a ray sees when it leaves the scene.

import package::frame::frame;
import package::host::{BLUR_LEVELS, BLUR_WIDTH, read_alias_entry, read_environment_header};
import package::math::{PI, TAU, on_circle};
import package::table::{TexelTable, table_place, texel_at};
@if(sky) import package::textures::chain::sky_color;

// `EnvironmentHeader` describes it.
@group(0) @binding(3) var environment: TexelTable;

// The environment if there is one, else the sky or the background colour.
fn backdrop(direction: vec3f) -> vec3f {
    @if(environment) {
        return environment_radiance(environment_place(direction));
    }
    @elif(sky) {
        return sky_color(direction);
    }
    @else {
        return frame.background;
    }
}

// What a ray that leaves the scene brings back. One that is `unreflected` shows the picture's own
// background.
fn backdrop_for(direction: vec3f, unreflected: bool) -> vec3f {
    @if(plain_backdrop)
    if unreflected {
        return frame.background;
    }
    return backdrop(direction);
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
    let header = read_environment_header(environment, 0u);
    return map_radiance(1u + header.grid_size.y * (1u + header.grid_size.x), header.map_size, place);
}

// The mean radiance in a GGX lobe about `direction`. At a roughness of 1 it is a cosine lobe.
fn blurred_environment(direction: vec3f, roughness: f32) -> vec3f {
    let header = read_environment_header(environment, 0u);
    let first = 1u + header.grid_size.y * (1u + header.grid_size.x) + header.map_size.x * header.map_size.y;
    let size = vec2u(BLUR_WIDTH, BLUR_WIDTH / 2u);
    let level = max(roughness * f32(BLUR_LEVELS) - 1.0, 0.0);
    let finer = min(u32(level), BLUR_LEVELS - 2u);
    let at = first + finer * size.x * size.y;
    let place = environment_place(direction);
    return mix(map_radiance(at, size, place), map_radiance(at + size.x * size.y, size, place), level - f32(finer));
}

// Bilinear, in the map whose texels start at `first`.
fn map_radiance(first: u32, size: vec2u, place: vec2f) -> vec3f {
    let at = place * vec2f(size) - 0.5;
    let low = vec2i(floor(at));
    let x = vec2u(low.xx + vec2i(0, 1) + i32(size.x)) % size.x;
    let y = vec2u(clamp(low.yy + vec2i(0, 1), vec2i(0), vec2i(i32(size.y) - 1)));
    let row = first + y * size.x;
    let w = fract(at);
    let upper = mix(environment_texel(row.x + x.x), environment_texel(row.x + x.y), w.x);
    let lower = mix(environment_texel(row.y + x.x), environment_texel(row.y + x.y), w.x);
    return frame.environment_strength * mix(upper, lower, w.y);
}

fn environment_texel(index: u32) -> vec3f {
    return bitcast<vec3f>(texel_at(environment, table_place(index)).rgb);
}

// The density of `sample_environment`, per solid angle.
fn environment_pdf(place: vec2f) -> f32 {
    let grid = read_environment_header(environment, 0u).grid_size;
    let cell = min(vec2u(place * vec2f(grid)), grid - 1u);
    let per_area = read_alias_entry(environment, 1u + grid.y + cell.y * grid.x + cell.x).pdf;
    return per_area / (TAU * PI * max(sin(PI * place.y), 1e-6));
}

// A place on the map, in proportion to the light that comes from it.
fn sample_environment(u: vec2f) -> vec2f {
    let grid = read_environment_header(environment, 0u).grid_size;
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
    let entry = read_alias_entry(environment, first + slot);
    let keep = entry.keep;
    let rest = select((coin - keep) / max(1.0 - keep, 1e-9), coin / max(keep, 1e-9), coin < keep);
    return f32(select(entry.other, slot, coin < keep)) + clamp(rest, 0.001, 0.999);
}
