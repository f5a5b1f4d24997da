// The coefficients of a medium that is not even, whose density is a grid's or a texture's.

import package::bsdf::closure::has;
import package::frame::shading;
import package::host::{CLOSURE_ROW_TEXELS, GRIDDED, GridRow, INTERIOR_ROW_TEXELS, InteriorRow, PATTERNED, read_grid_row};
import package::math::{largest, reciprocal, smallest};
import package::table::{table_place, texel_at};
@if(density_patterns) import package::material::material_row;
@if(density_patterns) import package::textures::chain::texture_in_space;

struct Coefficients {
    extinction: vec3f,
    scattering: vec3f,
    emission: vec3f,
}

// A stretch of a ray through a medium. If that has a grid, it is in the unit cube that the grid fills.
struct MediumRay {
    grid: GridRow,
    origin: vec3f,
    // It is not a unit vector: distances along the ray are still the world's.
    direction: vec3f,
    start: f32,
    end: f32,
}

// `interior` is where the medium's `InteriorRow` is.
fn medium_ray(interior: u32, medium: InteriorRow, origin: vec3f, direction: vec3f, distance: f32) -> MediumRay {
    if !has(medium.traits, GRIDDED) {
        return MediumRay(GridRow(), origin, direction, 0.0, distance);
    }
    let grid = read_grid_row(shading, interior + INTERIOR_ROW_TEXELS + CLOSURE_ROW_TEXELS);
    let into_cube = mat3x4f(grid.x, grid.y, grid.z);
    let start = vec4f(origin, 1.0) * into_cube;
    let heading = vec4f(direction, 0.0) * into_cube;
    let low = -start * reciprocal(heading);
    let high = (1.0 - start) * reciprocal(heading);
    return MediumRay(grid, start, heading, max(largest(min(low, high)), 0.0), min(smallest(max(low, high)), distance));
}

fn coefficients_along(medium: InteriorRow, ray: MediumRay, t: f32) -> Coefficients {
    @if(density_patterns)
    if has(medium.traits, PATTERNED) {
        // See `scene::Density::TERMS`.
        let densities = texture_in_space(material_row(medium.pattern).first_texture, ray.origin + t * ray.direction);
        let scattering = medium.scattering * saturate(densities.diffuse);
        let absorption = (medium.extinction - medium.scattering) * saturate(densities.color);
        return Coefficients(absorption + scattering, scattering, medium.emission * saturate(densities.emission));
    }
    var density = 1.0;
    if has(medium.traits, GRIDDED) {
        density = density_along(ray, t);
    }
    return Coefficients(density * medium.extinction, density * medium.scattering, density * medium.emission);
}

// Interpolates between the centres of the eight cells round a point of the ray.
fn density_along(ray: MediumRay, t: f32) -> f32 {
    let size = ray.grid.size;
    let place = clamp((ray.origin + t * ray.direction) * vec3f(size) - 0.5, vec3f(0.0), vec3f(size - 1u));
    let cell = vec3u(place);
    let pairs = texel_at(shading, table_place(ray.grid.cells_at + (cell.z * size.y + cell.y) * size.x + cell.x));
    let part = fract(place);
    let edges = mix(vec4f(vec4i(pairs & vec4u(0xffffu))), vec4f(vec4i(pairs >> vec4u(16u))), part.x);
    let faces = mix(edges.xz, edges.yw, part.y);
    return mix(faces.x, faces.y, part.z) / 65535.0;
}
