// Images that drive one property of a material: `scene::Texture::Map`.

import package::host::{
    COLOR_MAP, EMISSION_MAP, METALLIC_ROUGHNESS_MAP, MapRow, NORMAL_MAP, OCCLUSION_MAP, SPECULAR_MAP,
};
import package::images::image_lookup;
import package::material::{FILTER_BITS, Surface};
import package::math::{largest, unit};
import package::surface::{Chart, ShadingPoint};

fn apply_map(s: ptr<function, Surface>, map: MapRow, site: ShadingPoint) {
    let turn = mat2x2f(map.x_axis, map.y_axis);
    var chart = Chart(site.uv, site.u_gradient, site.v_gradient);
    var steps = site.uv_steps;
    @if(second_charts)
    if map.second_chart != 0u {
        chart = site.second_chart;
        steps = site.second_steps;
    }
    let texel = image_lookup(map.image, map.how & FILTER_BITS, turn * chart.uv + map.offset, turn * steps).rgb;
    if map.role == COLOR_MAP {
        (*s).color *= texel;
    } else if map.role == METALLIC_ROUGHNESS_MAP {
        (*s).roughness *= texel.g;
        (*s).metalness *= texel.b;
    } else if map.role == NORMAL_MAP {
        var gradients = mat2x3f(chart.u_gradient, chart.v_gradient) * transpose(turn);
        @if(corner_extras)
        if any(site.tangents[1] != vec3f(0.0)) {
            gradients = site.tangents;
        }
        (*s).normal = bent_normal((*s).normal, gradients, (2.0 * texel - 1.0) * vec3f(map.amount, map.amount, 1.0));
    } else if map.role == OCCLUSION_MAP {
        (*s).occlusion = map.amount * (1.0 - texel.r);
    } else if map.role == EMISSION_MAP {
        (*s).emission *= texel;
    } else if map.role == SPECULAR_MAP {
        (*s).mirror *= texel;
    } else {
        // What no longer goes through is scattered.
        (*s).diffuse = mix(vec3f(1.0), (*s).diffuse, texel.r);
        (*s).transmission *= texel.r;
    }
}

// From tangent space. The tangent is the way in which u grows while v stays, and so lies across
// the gradient of v.
fn bent_normal(normal: vec3f, gradients: mat2x3f, local: vec3f) -> vec3f {
    let size = max(largest(abs(gradients[0]) + abs(gradients[1])), 1e-30);
    let tangent = unit(cross(gradients[1] / size, normal));
    let bitangent = cross(normal, tangent);
    let hand = sign(dot(tangent, gradients[0]));
    return unit(hand * local.x * tangent + local.y * bitangent + max(local.z, 1e-3) * normal);
}
