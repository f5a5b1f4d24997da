// Images and stripes that a mapping lays over a surface. See `scene::Wrapping`.

import package::frame::shading;
import package::host::{
    AMBIENT_TERM, BILINEAR, COLOR_TERM, CYLINDRICAL_MAPPING, DIFFUSE_TERM, HEIGHT_TERM, INDEX_TERM, MIRROR_TERM, NONE, OWN_MAPPING,
    PLANAR_MAPPING, SHININESS_TERM, SPECULAR_TERM, SPHERICAL_MAPPING, TRANSMISSION_TERM, WrappingRow, read_wrapping_row,
};
import package::images::image_lookup;
import package::material::{Surface, load_surface, mix_surfaces};
import package::math::{PI, TAU, unit};
import package::surface::{Chart, ShadingPoint};
import package::textures::pattern::swap_material;

// `at` is the wrapping's row in `shading`.
fn apply_wrapping(s: ptr<function, Surface>, at: u32, site: ShadingPoint) {
    let row = read_wrapping_row(shading, at);
    let chart = mapped(row, site);
    let place = mat2x2f(row.place.xy, row.place.zw);
    let uv = place * chart.uv + row.shift;
    // The rise along the motif's u and v.
    var slope = vec2f(0.0);
    if row.image.y == 0u {
        slope = stripes(s, row, fract(uv));
    } else if is_tiled(row.tiles, uv) {
        slope = picture(s, row, fract(uv) * vec2f(row.image.yz));
    }
    let gradients = mat2x3f(chart.u_gradient, chart.v_gradient) * transpose(place);
    let normal = (*s).normal;
    let u = unit(gradients[0] - normal * dot(normal, gradients[0]));
    let v = unit(gradients[1] - normal * dot(normal, gradients[1]));
    (*s).normal = unit(normal + slope.x * cross(normal, v) - slope.y * cross(normal, u));
}

fn is_tiled(tiles: vec2f, uv: vec2f) -> bool {
    let within = (uv >= vec2f(0.0)) & (uv <= abs(tiles));
    let is_gap = tiles < vec2f(0.0);
    return all(within | (tiles <= vec2f(0.0))) && !(any(is_gap) && all(within | !is_gap));
}

fn mapped(row: WrappingRow, site: ShadingPoint) -> Chart {
    if row.mapping == OWN_MAPPING {
        return Chart(site.uv, site.u_gradient, site.v_gradient);
    }
    let p = vec4f(site.point, 1.0) * mat3x4f(row.x, row.y, row.z);
    let turn = fract(atan2(p.y, select(p.x, 1e-20, p.x == 0.0)) / TAU);
    var chart = Chart(vec2f(turn, length(p.xy)), vec3f(-p.y, p.x, 0.0), vec3f(p.xy, 0.0));
    if row.mapping == PLANAR_MAPPING {
        chart = Chart(p.xy, vec3f(1.0, 0.0, 0.0), vec3f(0.0, 1.0, 0.0));
    } else if row.mapping == CYLINDRICAL_MAPPING {
        chart = Chart(vec2f(turn, p.z), unit(chart.u_gradient) / (TAU * max(chart.uv.y, 1e-9)), vec3f(0.0, 0.0, 1.0));
    } else if row.mapping == SPHERICAL_MAPPING {
        let north = cross(unit(p), unit(chart.u_gradient));
        let east = unit(chart.u_gradient) * length(p) / (2.0 * max(chart.uv.y, 1e-9));
        chart = Chart(vec2f(turn, acos(clamp(-unit(p).z, -1.0, 1.0)) / PI), east, north);
    }
    let out = mat3x3f(row.x.xyz, row.y.xyz, row.z.xyz);
    return Chart(chart.uv, out * chart.u_gradient, out * chart.v_gradient);
}

// The other material lies along two sides of each unit square, and the tile that is left has a
// bevel of the same width.
fn stripes(s: ptr<function, Surface>, row: WrappingRow, uv: vec2f) -> vec2f {
    let width = row.range.x;
    if any(uv < vec2f(width)) {
        swap_material(s, load_surface(row.other, (*s).normal));
        return vec2f(0.0);
    }
    if all(uv > vec2f(2.0 * width)) && all(uv <= vec2f(1.0 - width)) {
        return vec2f(0.0);
    }
    let from_middle = uv - 0.5 * (1.0 + width);
    let nearest_side = abs(from_middle) >= abs(from_middle.yx);
    return select(vec2f(0.0), row.range.y * sign(from_middle), nearest_side);
}

// `texel` counts from the bottom left.
fn picture(s: ptr<function, Surface>, row: WrappingRow, texel: vec2f) -> vec2f {
    let read = wrapped_texel(row, texel);
    let value = mix(vec3f(row.range.x), vec3f(row.range.y), read.rgb);
    @if(wrapped_heights)
    if row.term == HEIGHT_TERM {
        let onward = vec2f(wrapped_texel(row, texel + vec2f(1.0, 0.0)).r, wrapped_texel(row, texel + vec2f(0.0, 1.0)).r);
        return mix(vec2f(row.range.x), vec2f(row.range.y), onward - read.r) * step(1e-3, read.a);
    }
    var painted = *s;
    if row.other != NONE {
        painted = load_surface(row.other, painted.normal);
    }
    let whole = row.term == COLOR_TERM;
    let specular = whole || row.term == SPECULAR_TERM;
    painted.ambient *= select(vec3f(1.0), value, whole || row.term == AMBIENT_TERM);
    painted.diffuse *= select(vec3f(1.0), value, whole || row.term == DIFFUSE_TERM);
    painted.highlight *= select(vec3f(1.0), value, specular);
    painted.mirror *= select(vec3f(1.0), value, specular || row.term == MIRROR_TERM);
    painted.transmission *= select(vec3f(1.0), value, row.term == TRANSMISSION_TERM);
    painted.shininess *= select(1.0, value.r, row.term == SHININESS_TERM);
    painted.ior *= select(1.0, max(value.r, 1e-3), row.term == INDEX_TERM);
    *s = mix_surfaces(*s, painted, read.a);
    return vec2f(0.0);
}

// The texel that holds the point, or a blend of it and the three after it.
fn wrapped_texel(row: WrappingRow, texel: vec2f) -> vec4f {
    return image_lookup(row.image, row.blends * BILINEAR, (texel + 0.5 * f32(row.blends)) / vec2f(row.image.yz), mat2x2f());
}
