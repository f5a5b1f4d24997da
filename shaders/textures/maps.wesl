// Images and colour maps, as solid textures read them.

import package::host::BILINEAR;
import package::images::image_lookup;
import package::textures::step::PatternStep;

// `place` counts from the top left.
fn map_texel(image: vec3u, place: vec2u) -> vec3f {
    return image_lookup(image, 0u, (vec2f(place) + 0.5) / vec2f(image.yz) * vec2f(1.0, -1.0), mat2x2f()).rgb;
}

// The colour of the row that a value in 0..1 has reached.
@if(signed_noise)
fn mapped_color(map: vec3u, value: f32) -> vec3f {
    return map_texel(map, vec2u(u32(saturate(value) * f32(map.y - 1u)), 0u));
}

// The colour for a value in 0..1. RTrace blends each row with the next the wrong way round, and the
// last with the first; a map with sharp changes shows it.
@if(!signed_noise)
fn mapped_color(map: vec3u, value: f32) -> vec3f {
    let place = saturate(value) * f32(map.y);
    let row = min(u32(place), map.y - 1u);
    let share = select(fract(place), 1.0, value < 0.0 || value >= 1.0);
    return mix(map_texel(map, vec2u(row + 1u, 0u)), map_texel(map, vec2u(row, 0u)), share);
}

// The image's corner texels lie on the corners of each unit square, with a bilinear blend between.
fn mapped_image(pattern: PatternStep, p: vec3f, outside: vec3f) -> vec3f {
    let how = pattern.mapping;
    let uv = select(select(p.xx, p.yy, how.xy == vec2u(1u)), p.zz, how.xy == vec2u(2u));
    let place = (1.0 - fract(uv)) * vec2f(pattern.image.yz - 1u);
    let color = image_lookup(pattern.image, BILINEAR, (place + 0.5) / vec2f(pattern.image.yz) * vec2f(1.0, -1.0), mat2x2f()).rgb;
    let shown = how.z == 0u || all(floor(uv) == vec2f(0.0));
    return select(outside, color * (255.0 / 256.0), shown);
}
