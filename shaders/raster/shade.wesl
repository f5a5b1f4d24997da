// Surfaces by ray mode's equation, or their normals, depths or texture coordinates.

@if(cutouts) import package::cutout::opacity_at;
import package::environment::backdrop;
import package::frame::frame;
import package::host::{Instance, NONE, NOT_IN_PICTURE, NO_SHADOWS, RECTANGLE_LIGHT, SIDE, SPHERE, SPHERE_LIGHT, Vertex};
import package::lights::{depth_share, incidence, light_row, reflected_light, unlit};
import package::material::{Surface, blend_surfaces, finish_surface, load_surface, material_row};
import package::math::{largest, unit};
import package::media::through_air;
import package::raster::geometry::{covered_samples, placed, pose, projected, tapered};
import package::raster::shadows::{casters, shadows_at};
@if(splats) import package::raster::splat::splat_of;
import package::scattering::{blurred_share, seen_from};
import package::strauss::strauss_mirror;
import package::surface::{Uv, ShadingPoint, shape_chart};

@if(tints) enable dual_source_blending;

struct Fragment {
    @builtin(position) pixel: vec4f,
    @location(0) @interpolate(perspective, centroid) point: vec3f,
    // The point less the eye, at the pixel's centre. Its derivatives are precise.
    @location(1) offset: vec3f,
    @location(2) @interpolate(perspective, centroid) normal: vec3f,
    // On a quadric, the point in the shape's space; on a mesh, u and v; on a splat, its bulge.
    @location(3) @interpolate(perspective, centroid) local: vec3f,
    // The material, the node, and a quadric's kind and part or two more materials.
    @location(4) @interpolate(flat) ids: vec4u,
    @if(!quadric) @location(5) @interpolate(perspective, centroid) tint: vec3f,
    // One corner of the triangle.
    @if(solid_textures && !splats) @location(6) @interpolate(flat) corner: vec3f,
    @if(cutouts && !quadric) @location(7) @interpolate(perspective, centroid) transparency: f32,
    @if(second_charts && !quadric && !splats) @location(8) @interpolate(perspective, centroid) second_uv: vec2f,
}

@vertex
fn place_vertex(instance: Instance, vertex: Vertex) -> Fragment {
    var out: Fragment;
    var normal = vertex.normal.xyz;
    @if(quadric) {
        let part = u32(round(vertex.normal.w * 32767.0));
        out.local = tapered(instance, vertex.position, vertex.tint.w);
        out.ids = vec4u(instance.ids, part);
        out.point = placed(instance, out.local);
        // A quadric's gradient is linear in the point, so it stays exact when interpolated.
        let slope = 0.5 * (1.0 - instance.taper) * f32(part == SIDE);
        let radius = mix(1.0, instance.taper, vertex.tint.w * f32(part == SIDE));
        normal = (normal + vec3f(0.0, slope, 0.0)) * radius;
    }
    @else {
        let material = select(vertex.materials.x, instance.ids.x, vertex.materials.x == NONE);
        out.local = vec3f(vertex.uv, 0.0);
        out.ids = vec4u(material, instance.ids.y, vertex.materials.yz);
        out.point = placed(instance, vertex.position);
        out.tint = vertex.tint.rgb;
        @if(cutouts) {
            out.transparency = vertex.normal.w;
        }
        @if(second_charts && !splats && !blends_materials) {
            out.second_uv = bitcast<vec2f>(vertex.materials.yz);
        }
    }
    out.normal = turned(instance, normal);
    @if(splats) {
        let splat = splat_of(instance, vertex);
        out.point = splat.corner;
        out.normal = splat.spoke;
        out.local = splat.bulge;
    }
    @if(solid_textures && !splats) {
        out.corner = out.point;
    }
    out.offset = out.point - pose.eye;
    out.pixel = projected(out.point);
    return out;
}

// A normal under the instance's transform, up to its sign and a length that the instance fixes.
fn turned(instance: Instance, normal: vec3f) -> vec3f {
    let size = largest(abs(instance.x.xyz) + abs(instance.y.xyz) + abs(instance.z.xyz));
    let x = instance.x.xyz / size;
    let y = instance.y.xyz / size;
    let z = instance.z.xyz / size;
    return normal * mat3x3f(cross(y, z), cross(z, x), cross(x, y));
}

fn chart(in: Fragment) -> vec2f {
    @if(quadric) {
        let local = select(in.local, unit(in.local), in.ids.z == SPHERE);
        return shape_chart(in.ids.z, in.ids.w, local).uv;
    }
    @elif(splats) {
        return vec2f(0.0);
    }
    @else {
        return in.local.xy;
    }
}

// How u and v change from one pixel to the next, across and down.
fn chart_steps(uv: vec2f) -> mat2x2f {
    var steps = vec4f(dpdx(uv), dpdy(uv));
    @if(quadric) {
        // Not by a whole turn, at the seam.
        steps -= round(steps);
    }
    return mat2x2f(steps.xy, steps.zw);
}

fn locate(in: Fragment, to_eye: vec3f) -> ShadingPoint {
    // In pixels, so that the products below stay in range at any scale.
    let across = dpdx(in.offset) * pose.pixels * in.pixel.w;
    let down = dpdy(in.offset) * pose.pixels * in.pixel.w;
    let plane = cross(across, down);
    let face = unit(plane) * select(-1.0, 1.0, dot(plane, to_eye) > 0.0);
    let side = dot(in.normal, face);
    var site: ShadingPoint;
    site.point = in.point;
    // A floor often lies just between two cells of a pattern, where interpolation's rounding would choose.
    @if(solid_textures && !splats) {
        let is_level = abs(in.normal) * 1e-7 > abs(in.normal.yzx) + abs(in.normal.zxy);
        site.point = select(in.point, in.corner, is_level & (abs(face) > vec3f(0.999)));
    }
    site.to_eye = to_eye;
    site.normal = select(unit(in.normal) * sign(side), face, side == 0.0);
    site.uv = chart(in);
    @if(mipmaps) {
        site.uv_steps = chart_steps(site.uv);
    }
    @if(textures) {
        let steps = transpose(chart_steps(site.uv));
        let duals = mat2x3f(cross(down, plane), cross(plane, across));
        site.u_gradient = duals * steps[0];
        site.v_gradient = duals * steps[1];
        @if(second_charts && !quadric && !splats) {
            site.second_steps = chart_steps(in.second_uv);
            let gradients = duals * transpose(site.second_steps);
            site.second_chart = Uv(in.second_uv, gradients[0], gradients[1]);
        }
    }
    return site;
}

fn dress(in: Fragment, site: ShadingPoint) -> Surface {
    var plain: Surface;
    @if(blends_materials) {
        plain = blend_surfaces(in.ids.xzw, in.tint, site.normal);
    }
    @else {
        plain = load_surface(in.ids.x, site.normal);
        @if(!quadric) {
            plain.color *= in.tint;
        }
    }
    return finish_surface(plain, in.ids.x, site);
}

// What one light adds if nothing is in its way. An extended one counts as four points.
fn lit_by(light: u32, s: Surface, in: Fragment, to_eye: vec3f) -> vec3f {
    var points = 1u;
    @if(area_lights) {
        let row = light_row(light);
        points = select(1u, 4u, (row.kind == SPHERE_LIGHT || row.kind == RECTANGLE_LIGHT) && row.grid_side == 0u);
    }
    var sum = vec3f(0.0);
    var point = 0u;
    // Bound: four points.
    loop {
        let u = 0.25 + 0.5 * vec2f(vec2u(point & 1u, point >> 1u));
        let arriving = incidence(light, in.point, in.ids.y, u);
        sum += reflected_light(s, arriving, to_eye);
        continuing {
            point++;
            break if point == points;
        }
    }
    return sum / f32(points);
}

fn radiance(s: Surface, in: Fragment, site: ShadingPoint, to_eye: vec3f) -> vec3f {
    var color = unlit(s, to_eye);
    @if(mirrors && strauss) {
        color += strauss_mirror(s, s.untinted.mirror, to_eye) * backdrop(reflect(-to_eye, s.smooth_normal));
    }
    @elif(mirrors && microfacets) {
        color += s.mirror * (1.0 - blurred_share(s)) * backdrop(reflect(-to_eye, s.normal));
    }
    @elif(mirrors) {
        color += s.mirror * backdrop(reflect(-to_eye, s.normal));
    }
    @if(lights) {
        var hidden = vec4f(0.0);
        @if(shadow_maps) {
            hidden = shadows_at(site.point, site.normal, in.pixel) * f32((s.flags & NO_SHADOWS) == 0u);
        }
        var light = 0u;
        // Bound: the number of lights.
        loop {
            var share = f32(min(pose.light_stride, frame.light_count - light));
            @if(shadow_maps) {
                share *= 1.0 - dot(hidden, vec4f(casters.lights == vec4u(light)));
            }
            color += share * lit_by(light, s, in, to_eye);
            continuing {
                light += pose.light_stride;
                break if light >= frame.light_count;
            }
        }
    }
    return color;
}

struct Shaded {
    @if(!tints) @location(0) color: vec4f,
    @if(tints) @location(0) @blend_src(0) color: vec4f,
    // What multiplies the colour behind.
    @if(tints) @location(0) @blend_src(1) through: vec4f,
    @if(splats || (cutouts && !quadric)) @builtin(sample_mask) samples: u32,
    @if(splats) @builtin(frag_depth) depth: f32,
}

// The largest number that the target holds.
const BRIGHTEST = 65504.0;

@fragment
fn shade(given: Fragment) -> Shaded {
    var in = given;
    var out: Shaded;
    @if(splats) {
        // From the disc to the sphere that it stands for. One of a pixel or so has no shape to
        // show, and its whole triangle counts, lest neighbours leave gaps.
        let pixel = max(length(dpdx(given.normal)), 1e-6);
        let spoke = given.normal * saturate(1.5 - 1.5 * pixel);
        let reach = length(spoke);
        let height = sqrt(saturate(1.0 - reach * reach));
        in.point += height * given.local;
        // With the disc's depth, only the far rims of crowded points would show.
        let clip = projected(in.point);
        out.depth = saturate(clip.z / clip.w);
        in.normal = spoke + max(height, 0.05) * unit(given.local);
        out.samples = covered_samples(saturate(0.5 + (1.0 - reach) / min(pixel, 1.0)), 0u);
    }
    let to_eye = select(-unit(in.offset), -frame.ahead, frame.orthographic != 0u);
    let site = locate(in, to_eye);
    @if(cutouts && !quadric && !splats) {
        out.samples = covered_samples(opacity_at(in.ids.x, site.uv, in.transparency), in.ids.x);
    }
    @if(normal_view) {
        out.color = vec4f(0.5 + 0.5 * dress(in, site).normal, 1.0);
    }
    @elif(depth_view) {
        let range = pose.depth_shades;
        let depth = (dot(in.point - pose.eye, frame.ahead) - range.x) / max(range.y - range.x, 1e-30);
        out.color = vec4f(vec3f(1.0 - 0.9 * saturate(depth)), 1.0);
    }
    @elif(uv_view) {
        out.color = vec4f(fract(site.uv), 0.0, 1.0);
    }
    @else {
        var s = dress(in, site);
        @if(schlick || panes) {
            s = seen_from(s, to_eye);
        }
        var color = radiance(s, in, site, to_eye);
        @if(depth_falloff) {
            color *= depth_share(-dot(in.offset, to_eye), false);
        }
        @if(fog) {
            // What shows through the surface has its own fog.
            let depth = -dot(in.offset, to_eye);
            let air = through_air(site.point + depth * to_eye, -to_eye, depth);
            color = color * air.transmittance + air.added * saturate(1.0 - s.transmission);
        }
        @if(see_through) {
            // Glass that bends nothing would be invisible, so it turns grey towards its rim.
            let slant = 1.0 - saturate(dot(s.normal, to_eye));
            let rim = 0.8 * slant * slant * slant * saturate(4.0 * abs(s.ior - 1.0));
            color += 0.4 * rim * s.transmission;
            s.transmission *= 1.0 - rim;
        }
        out.color = vec4f(clamp(color, vec3f(0.0), vec3f(BRIGHTEST)), 1.0);
        @if(see_through) {
            out.color.a = 1.0 - saturate(dot(s.transmission, vec3f(1.0 / 3.0)));
        }
        @if(tints) {
            out.through = vec4f(s.transmission, 0.0);
        }
    }
    @if(unseen)
    if (material_row(in.ids.x).flags & NOT_IN_PICTURE) != 0u {
        discard;
    }
    return out;
}
