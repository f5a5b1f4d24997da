// The one look-up for all of a scene's images. `render::images` describes the atlas and its pages.

import package::frame::shading;
import package::host::{BILINEAR, CLAMPS_U, DECODES_SRGB, EXPLAINED, MIRRORS_U, PAGE_SIDE, TRILINEAR, read_page_row};
@if(explain) import package::notes::note_texel;

@group(0) @binding(2) var images: texture_2d_array<f32>;
// The same texels, which the hardware decodes from sRGB before it filters them.
@group(0) @binding(61) var decoded_images: texture_2d_array<f32>;
@group(0) @binding(62) var image_sampler: sampler;

// The colour and the alpha at `uv`, where v = 0 is the bottom row. `image` is its first page, its
// width and its height, and `how` holds the bits of its sampler. The columns of `steps` are how far
// `uv` moves from one sample to the next, which chooses the mip level.
fn image_lookup(image: vec3u, how: u32, uv: vec2f, steps: mat2x2f) -> vec4f {
    var level = 0.0;
    var finer = image;
    @if(mipmaps) {
        let size = vec2f(image.yz);
        let footprint = max(length(steps[0] * size), length(steps[1] * size));
        level = min(log2(max(footprint, 1.0)), f32(firstLeadingBit(max(image.y, image.z))));
        // Where levels are not blended, it is the first whose texels are as large as the footprint.
        finer = mip_level(image, u32(select(ceil(level), level, (how & TRILINEAR) != 0u)));
    }
    var color = level_lookup(finer, how, uv);
    @if(mipmaps)
    if (how & TRILINEAR) != 0u && fract(level) > 0.0 {
        color = mix(color, level_lookup(next_mip_level(finer), how, uv), fract(level));
    }
    @if(explain)
    if (how & EXPLAINED) != 0u {
        note_texel(image, wrapped_place(image, how, uv), level, color.rgb);
    }
    return color;
}

fn page_counts(image: vec3u) -> vec2u {
    return (image.yz + PAGE_SIDE - 1u) / PAGE_SIDE;
}

fn next_mip_level(image: vec3u) -> vec3u {
    let pages = page_counts(image);
    return vec3u(image.x + pages.x * pages.y, max(image.yz >> vec2u(1u), vec2u(1u)));
}

fn mip_level(image: vec3u, level: u32) -> vec3u {
    var found = image;
    for (var left = min(level, firstLeadingBit(max(image.y, image.z))); left > 0u; left--) {
        found = next_mip_level(found);
    }
    return found;
}

// Takes `uv` into the unit square. An image that does not repeat ends at the centres of its outer
// texels, so that no blend reaches round to the other edge.
fn wrapped_place(image: vec3u, how: u32, uv: vec2f) -> vec2f {
    let folded = select(uv, 1.0 - abs(2.0 * fract(0.5 * uv) - 1.0), (vec2u(how) & (MIRRORS_U * vec2u(1u, 2u))) != vec2u(0u));
    let margin = 0.5 / vec2f(image.yz);
    return select(fract(uv), clamp(folded, margin, 1.0 - margin), (vec2u(how) & (CLAMPS_U * vec2u(1u, 2u))) != vec2u(0u));
}

fn level_lookup(level: vec3u, how: u32, uv: vec2f) -> vec4f {
    let size = vec2f(level.yz);
    var place = wrapped_place(level, how, uv) * size;
    if (how & BILINEAR) != 0u {
        // A texel's own colour lies at its centre. Before the first centre, a blend starts at the last.
        place = select(place - 0.5, place - 0.5 + size, place < vec2f(0.5));
    }
    let texel = min(vec2u(place), level.yz - 1u);
    let page = read_page_row(shading, level.x + texel.y / PAGE_SIDE * page_counts(level).x + texel.x / PAGE_SIDE);
    let in_atlas = page.corner + texel % PAGE_SIDE;
    // A load is exact, where a sampler at a texel's centre could round a little of the next one in.
    if (how & BILINEAR) == 0u {
        if (how & DECODES_SRGB) != 0u {
            return textureLoad(decoded_images, in_atlas, page.layer, 0);
        }
        return textureLoad(images, in_atlas, page.layer, 0);
    }
    let at = (vec2f(in_atlas) + (place - vec2f(texel)) + 0.5) / vec2f(textureDimensions(images));
    if (how & DECODES_SRGB) != 0u {
        return textureSampleLevel(decoded_images, image_sampler, at, page.layer, 0.0);
    }
    return textureSampleLevel(images, image_sampler, at, page.layer, 0.0);
}
