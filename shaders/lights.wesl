// Format lights, and ray mode's lighting equation.

import package::frame::{frame, shading};
import package::host::{
    DIRECTIONAL_LIGHT, HEADLIGHT, LIGHT_ROW_TEXELS, LIMB_DARKENING, LightRow, MICROFACET, SPHERE_LIGHT, read_light_row,
};
import package::material::Surface;
import package::math::{FAR, on_sphere, tangents, unit};
import package::scattering::{microfacet_highlight, surrounding_light};
import package::strauss::strauss_highlight;
@if(explain) import package::notes::{note_diffuse, note_falloff, note_specular, note_spot, note_unlit};

fn light_row(light: u32) -> LightRow {
    return read_light_row(shading, frame.lights_at + light * LIGHT_ROW_TEXELS);
}

// What one point of a light sends to a surface, if nothing is in the way.
struct LightSample {
    // A unit vector towards the light.
    direction: vec3f,
    distance: f32,
    color: vec3f,
    // The share that a spot's cone lets out. It is in `color` already.
    cone: f32,
    // Where the shadow ray goes: along `direction`, unless the light's extent only softens shadows.
    shadow_direction: vec3f,
    // 0 for a light that casts no shadows.
    shadow_distance: f32,
    // 0 for a light that makes no highlights, and else 1.
    gloss: f32,
}

// How many points of the light ray mode takes in one sample.
fn light_samples(light: u32) -> u32 {
    @if(area_lights) {
        return light_row(light).samples;
    }
    @else {
        return 1u;
    }
}

// Whether media scatter the light.
fn lights_media(light: u32) -> bool {
    return (light_row(light).shadowless & 4u) == 0u;
}

// `node` is the shape at `point`. `u` picks a point of an extended light; (0.5, 0.5) is a
// rectangle's centre.
fn incidence(light: u32, point: vec3f, node: u32, u: vec2f) -> LightSample {
    let row = light_row(light);
    var position = row.position;
    var color = row.color;
    // From the light's centre to the point that `u` picks.
    var aside = vec3f(0.0);
    @if(area_lights) {
        aside = (u.x - 0.5) * row.first_edge + (u.y - 0.5) * row.second_edge;
        aside = select(aside, row.first_edge.x * on_sphere(u), row.kind == SPHERE_LIGHT);
    }
    var on_grid = false;
    @if(shadow_grids) {
        on_grid = row.grid_side > 0u;
    }
    position += select(aside, vec3f(0.0), on_grid);
    var parallel = row.kind == DIRECTIONAL_LIGHT;
    @if(headlight)
    if row.kind == HEADLIGHT {
        parallel = frame.orthographic != 0u;
        position = select(frame.eye, -frame.ahead, parallel);
    }
    let offset = select(position - point, position, parallel);
    let direction = unit(offset);
    let distance = dot(offset, direction);
    @if(falloff) {
        var c = row.falloff;
        @if(falloff_powers) {
            c.z *= min(pow(max(distance, 1e-9), row.falloff_power - 2.0), 1e30);
        }
        @if(bulbs) let beyond = max(distance, row.bulb);
        @if(bulbs) let dimming = max(c.x + beyond * (c.y + beyond * c.z), select(1.0, 1e-30, row.bulb > 0.0));
        @if(!bulbs) let dimming = max(c.x + distance * (c.y + distance * c.z), 1.0);
        color = select(color, color / dimming, (vec3u(row.fading) & vec3u(1u, 2u, 4u)) != vec3u(0u));
        @if(explain) note_falloff(1.0 / dimming);
    }
    @if(ranges) {
        let part = min(distance * row.inverse_range, 1.0);
        color *= 1.0 - part * part * part * part;
    }
    var cone = 1.0;
    @if(spots) {
        cone = spot(row, direction);
        color *= cone;
        @if(explain) note_spot(cone);
    }
    @if(scopes) {
        color *= f32(row.scope.x <= node && node < row.scope.y);
    }
    var shadow_direction = direction;
    @if(shadow_grids)
    if on_grid {
        if row.kind == SPHERE_LIGHT {
            aside = tangents(direction) * (2.0 * row.first_edge.x * on_notched_square(u, f32(row.grid_side)));
        }
        shadow_direction = unit(offset + aside);
    }
    let reach = select(distance, FAR, parallel);
    var shadow_distance = reach;
    // A light that is flush with a ceiling must not be sought beyond it.
    @if(shadow_grids)
    if on_grid && row.kind != SPHERE_LIGHT {
        shadow_distance = length(offset + aside);
    }
    @if(beams)
    if row.beam_start.w != 0.0 {
        let to_start = row.beam_start.xyz - point;
        let behind = dot(to_start, direction);
        shadow_distance = max(behind, 0.0);
        color *= beam_share(row.beam_edge, length(to_start - behind * direction), behind);
    }
    @if(bulbs) {
        shadow_distance = max(shadow_distance - row.bulb, 0.0);
    }
    @if(shadowless) {
        shadow_distance *= f32((row.shadowless & 1u) == 0u);
    }
    var gloss = 1.0;
    @if(fill_lights) {
        gloss = f32((row.shadowless & 2u) == 0u);
    }
    return LightSample(direction, reach, color, cone, shadow_direction, shadow_distance, gloss);
}

// What reaches a point that is `radius` off a beam's axis and `depth` along it. See `scene::Beam`.
fn beam_share(edge: vec3f, radius: f32, depth: f32) -> f32 {
    let x = saturate((edge.y - radius) / max(edge.y - edge.x, 1e-9));
    let share = x * x * (3.0 - 2.0 * x) * pow(max(1.0 - radius / edge.y, 1e-20), edge.z);
    return select(select(0.0, share, depth > 0.0), 1.0, edge.y >= 1e18);
}

// A uniform point of a centred unit square of `side` cells an edge, less the four corner cells.
fn on_notched_square(u: vec2f, side: f32) -> vec2f {
    let short = max(side - 2.0, 1.0);
    let middle = 0.5 * (side - 2.0) * side;
    // The cells between the centre line and the point, which come in whole columns and then a short one.
    let cells = abs(2.0 * u.x - 1.0) * (middle + short);
    let x = min(cells, middle) / side + max(cells - middle, 0.0) / short;
    return vec2f(x * sign(u.x - 0.5), (u.y - 0.5) * select(side, short, cells > middle)) / side;
}

// The share of a spot light that leaves against `to_light`.
fn spot(row: LightRow, to_light: vec3f) -> f32 {
    let cosine = clamp(-dot(row.axis, to_light), -1.0, 1.0);
    let inside = row.angle - acos(cosine);
    // With both a penumbra and an exponent, each works on the cosine.
    let both = row.penumbra >= 0.0 && row.exponent >= 0.0;
    let squared = row.exponent == -2.0;
    let by_cosine = both || squared;
    let share = (cosine - cos(row.angle)) / max(select(1.0, cos(row.angle - row.penumbra), by_cosine) - cos(row.angle), 1e-7);
    let x = saturate(select(inside / max(row.penumbra, 1e-6), share, by_cosine));
    let power = pow(max(select(share, cosine, both), 1e-20), max(row.exponent, 0.0));
    let ramp = select(x * x * select(3.0 - 2.0 * x, 1.0, squared), x, row.exponent == -3.0);
    let strength = power * select(ramp, 1.0, row.penumbra < 0.0);
    return select(select(0.0, strength, inside > 0.0), 1.0, row.angle == 0.0);
}

fn is_backlit(s: Surface, arriving: LightSample) -> bool {
    return s.back.share > 0.0 && dot(s.normal, arriving.direction) <= 0.0 && any(arriving.color != vec3f(0.0));
}

// Lambert's term for the far side, and Phong's about the mirror ray's opposite.
fn backlight(s: Surface, arriving: LightSample, to_eye: vec3f) -> vec3f {
    let cosine = -dot(s.normal, arriving.direction);
    let aligned = dot(reflect(arriving.direction, s.normal), to_eye);
    let diffuse = s.back.share * s.back.diffuse * cosine;
    let highlight = s.back.share * s.back.highlight * pow(clamp(aligned, 1e-30, 1.0), s.back.shininess);
    @if(explain) note_diffuse(cosine, diffuse);
    @if(explain) note_specular(aligned, highlight);
    return arriving.color * (diffuse + highlight);
}

// The light that goes to the viewer: Lambert's term, and Phong's or Strauss's.
fn reflected_light(s: Surface, arriving: LightSample, to_eye: vec3f) -> vec3f {
    @if(backlights)
    if is_backlit(s, arriving) {
        return backlight(s, arriving, to_eye);
    }
    let cosine = dot(s.normal, arriving.direction) * (1.0 + s.stretch);
    var share = s.diffuse * cosine;
    @if(brilliance) {
        share *= pow(max(abs(cosine), 1e-6), s.lobes.brilliance);
    }
    @if(translucency) {
        share *= select(-s.translucency, 1.0 - s.translucency, cosine > 0.0);
    }
    @if(explain) note_diffuse(select(cosine, abs(cosine), s.translucency > 0.0), share);
    @if(translucency)
    if cosine <= 0.0 {
        return arriving.color * share;
    }
    @if(highlights) {
        @if(strauss) let normal = s.smooth_normal;
        @if(!strauss) let normal = s.normal * (1.0 + s.stretch);
        let aligned = dot(reflect(-arriving.direction, normal), to_eye);
        @if(strauss) let strength = strauss_highlight(s, cosine * arriving.cone, to_eye);
        @if(!strauss) let strength = s.highlight;
        var highlight = strength * pow(clamp(aligned, 1e-30, 1.0), s.shininess);
        @if(long_normals)
        if aligned > 1.0 {
            // Where light is passed on, so bright a highlight would scatter fireflies.
            @if(whitted) let most = 12.0;
            @if(!whitted) let most = 1.0;
            highlight = strength * exp(min(s.shininess * log(aligned), most));
        }
        @if(blinn_highlights) {
            let halfway = dot(s.normal, unit(arriving.direction + to_eye));
            highlight += s.lobes.blinn * pow(clamp(halfway, 1e-30, 1.0), s.lobes.blinn_exponent);
        }
        highlight *= arriving.gloss;
        share += highlight;
        @if(explain) note_specular(aligned, highlight);
    }
    @if(microfacets)
    if (s.flags & MICROFACET) != 0u {
        let highlight = microfacet_highlight(s, arriving.direction, to_eye);
        share += highlight;
        @if(explain) note_specular(dot(reflect(-arriving.direction, s.normal), to_eye), highlight);
    }
    return select(vec3f(0.0), arriving.color * share, cosine > 0.0);
}

// The share of a surface's light that is left after `distance`. A camera ray's counts from the eye.
fn depth_share(distance: f32, from_camera: bool) -> f32 {
    let behind = select(0.0, frame.pull_back, from_camera && frame.orthographic != 0u);
    return 1.0 / (1.0 + frame.depth_falloff * max(distance - behind, 0.0));
}

// What a surface shows with no light on it, in the preview and in ray mode.
fn unlit(s: Surface, to_eye: vec3f) -> vec3f {
    let limb = select(1.0, abs(dot(s.normal, to_eye)), (s.flags & LIMB_DARKENING) != 0u);
    @if(microfacets) let ambient = surrounding_light(s, to_eye);
    @if(!microfacets) let ambient = s.ambient * frame.ambient;
    let emission = s.emission * limb;
    @if(explain) note_unlit(ambient, emission);
    return ambient + emission;
}
