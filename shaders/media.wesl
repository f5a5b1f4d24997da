// What a ray passes through between two surfaces: fog, or the inside of a transparent object.

import package::frame::{frame, shading};
import package::host::{DECK_FOG, FOG_ROW_TEXELS, FogRow, GROUND_FOG, read_fog_row};
import package::material::Surface;
import package::math::FAR;
import package::textures::noise::tabled_octaves;

struct MediumSegment {
    transmittance: vec3f,
    // The fog's own light.
    added: vec3f,
}

// See `scene::Fog`.
fn through_air(origin: vec3f, direction: vec3f, distance: f32) -> MediumSegment {
    var air = MediumSegment(vec3f(1.0), vec3f(0.0));
    @if(fog) {
        @if(several_fogs) let count = frame.fog_count;
        @if(!several_fogs) let count = 1u;
        // What is left of a later fog's light.
        var unveiled = vec3f(1.0);
        var index = 0u;
        // Bound: the scene's fogs.
        loop {
            let fog = read_fog_row(shading, frame.fogs_at + index * FOG_ROW_TEXELS);
            let optical_depth = fog.density * fog_column(fog, origin, direction, min(distance, 1e14));
            let kept = max(exp(-min(optical_depth, vec3f(80.0))), vec3f(fog.transmit));
            air.transmittance *= kept * mix(vec3f(1.0), fog.color, fog.tinting);
            air.added += unveiled * fog.color * (1.0 - kept);
            unveiled *= select(vec3f(1.0), kept, fog.veils_others != 0u);
            continuing {
                index++;
                break if index >= count;
            }
        }
    }
    return air;
}

// The integral of a fog's profile along a ray.
fn fog_column(fog: FogRow, origin: vec3f, direction: vec3f, reach: f32) -> f32 {
    let start = dot(fog.height, vec4f(origin, 1.0));
    let climb = dot(fog.height.xyz, direction);
    @if(fog_decks)
    if fog.kind == DECK_FOG {
        let crossing = select(-start / climb, -1.0, abs(climb) < 1e-5);
        if crossing <= 0.0 || crossing >= reach {
            return 0.0;
        }
        let density = fog.offset + fog.amount * deck_turbulence(fog, origin + crossing * direction);
        return max(density, 0.0) * (reach - crossing);
    }
    let change = climb * reach;
    let heights = vec2f(start, start + change);
    let is_level = abs(change) < 1e-2;
    if fog.kind == GROUND_FOG {
        let columns = min(heights, vec2f(0.0)) + atan(clamp(heights, vec2f(0.0), vec2f(1e9)));
        let above = max(start, 0.0);
        return reach * select(abs((columns.x - columns.y) / change), 1.0 / (1.0 + above * above), is_level);
    }
    let ends = exp(clamp(-heights, vec2f(-80.0), vec2f(30.0)));
    return reach * select((ends.x - ends.y) / change, 0.5 * (ends.x + ends.y), is_level || start < -30.0);
}

// Perlin's turbulence: the sum of the sizes of ever finer noise.
fn deck_turbulence(fog: FogRow, point: vec3f) -> f32 {
    let at = point * fog.frequency + fog.phase;
    return tabled_octaves(fog.lattice, at, vec3f(f32(fog.octaves), 0.5, 2.0), true, FAR).x * f32(fog.octaves > 0u);
}

// The share of light that is left after `distance` inside a surface.
fn through_interior(s: Surface, distance: f32) -> vec3f {
    return vec3f(exp(-min(s.extinction * distance, 80.0)));
}

// For a ray that ends on `s`. One that meets the back of a surface that refracts or absorbs was inside it.
fn segment_to(s: Surface, front: bool, origin: vec3f, direction: vec3f, distance: f32) -> MediumSegment {
    if !front && any(s.transmission > vec3f(0.0)) && (s.ior != 1.0 || s.extinction > 0.0) {
        return MediumSegment(through_interior(s, distance), vec3f(0.0));
    }
    return through_air(origin, direction, distance);
}

// The last four transparent objects that a ray has entered and not left, the innermost first.
// See `scene::Conventions::nests_media`.
struct Media {
    // 0 where there is none.
    ior: vec4f,
    extinction: vec4f,
}

fn is_in_air(media: Media) -> bool {
    return media.ior.x == 0.0;
}

fn innermost_ior(media: Media) -> f32 {
    return select(media.ior.x, 1.0, is_in_air(media));
}

// What is left of a ray's list when it has gone through `s`, from the front or from the back.
fn beyond(media: Media, s: Surface, front: bool) -> Media {
    if front {
        return Media(vec4f(s.ior, media.ior.xyz), vec4f(s.extinction, media.extinction.xyz));
    }
    return Media(vec4f(media.ior.yzw, 0.0), vec4f(media.extinction.yzw, 0.0));
}
