// Turns the coverage from `marks.wesl` into a wireframe, or into lines over a finished picture.

import package::frame::frame;
import package::math::luminance;
import package::raster::geometry::screen_corner;

const OUTLINE = vec3f(1.0, 0.6, 0.1);

@group(2) @binding(0) var coverage: texture_2d<f32>;
// With straight alpha.
@group(2) @binding(1) var below: texture_2d<f32>;

@vertex
fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return screen_corner(index);
}

// Lays `color` over a colour with premultiplied alpha.
fn over(under: vec4f, color: vec3f, opacity: f32) -> vec4f {
    return mix(under, vec4f(color, 1.0), opacity);
}

// White over colours darker than `dark`, and black over the rest.
fn ink_for(color: vec3f, dark: f32) -> vec3f {
    return vec3f(f32(luminance(color) < dark));
}

// How much of the selection is at `pixel` or `reach` away from it in one of eight directions.
fn selected_around(pixel: vec2i, reach: i32) -> f32 {
    let last = vec2i(textureDimensions(coverage)) - 1;
    var most = 0.0;
    for (var i = 0; i < 9; i++) {
        let step = vec2i(i % 3, i / 3) - 1;
        let far = reach - i32(all(step != vec2i(0)));
        most = max(most, textureLoad(coverage, clamp(pixel + step * far, vec2i(0), last), 0).b);
    }
    return most;
}

@fragment
fn ink(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(position.xy);
    let marks = textureLoad(coverage, pixel, 0);
    @if(wireframe) {
        let paper = saturate(frame.background);
        let pen = ink_for(paper, 0.5);
        let blank = vec4f(paper, 1.0) * frame.background_alpha;
        return over(over(blank, mix(paper, pen, 0.1), marks.a), pen, 0.9 * marks.r);
    }
    @else {
        let picture = textureLoad(below, pixel, 0);
        var color = vec4f(picture.rgb * picture.a, picture.a);
        color = over(color, ink_for(picture.rgb, 0.5), 0.4 * marks.g);
        color = over(color, ink_for(picture.rgb, 0.2), 0.75 * marks.r);
        @if(selection) {
            // Outside the shape, with a dark rim for when the picture is the outline's colour.
            color = over(color, vec3f(0.0), 0.6 * (selected_around(pixel, 3) - marks.b));
            color = over(color, OUTLINE, selected_around(pixel, 2) - marks.b);
        }
        return select(picture, vec4f(color.rgb / color.a, color.a), color.a > 0.0);
    }
}
