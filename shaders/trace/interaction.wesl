// From a hit to all that shading needs.

@if(soft_cutouts) import package::cutout::opacity_at;
import package::differentials::{
    BounceDifferential, across_axis, footprint_from_camera, ray_differential, transfer_differential,
};
import package::host::{
    BACK_FACE, BLENDED, COLORED, EXTENDED, FACE_X, FACE_Y, FACE_Z, NONE, ONE_SIDED, PLANE, QUAD, QUADRIC, RING, Record,
    NOT_IN_MIRRORS, NOT_IN_PICTURE, SIDE, TORUS, read_corner_attributes, read_corner_extras,
};
import package::material::{Surface, blend_surfaces, finish_surface, load_surface};
import package::math::{TAU, largest, turns_to, unit};
import package::scattering::seen_from;
import package::surface::{Uv, ShadingPoint, shape_chart, shape_curvature, shape_plane};
import package::trace::bvh::{ENTERS_SOLID, Hit, ON_SOLID};
@if(general_quadrics) import package::trace::quadric::{load_quadric, squares_of};
import package::trace::records::{columns_of, detail_floats, details, kind_of, last_column_of, load_record, point_into};

// The rounding error of a coordinate, relative to the terms that made it, with room to spare.
const ROUNDING = 6e-7;

struct SurfaceInteraction {
    point: vec3f,
    // The true normal, on the side that the ray came from.
    normal: vec3f,
    // The ray came from outside.
    front: bool,
    // How far off the surface a ray must start, so as not to hit it again.
    clearance: f32,
    material: u32,
    node: u32,
    uv: vec2f,
    surface: Surface,
    // The surface as it is before the angle of view and its opacity change its terms.
    head_on: Surface,
    // The share of the ray that the surface covers.
    opacity: f32,
    // The direction in which u grows, of any length.
    @if(closures) tangent: vec3f,
    // For a point in a medium, where its `InteriorRow` is; else 0. Its normal faces the ray.
    @if(media) medium: u32,
    @if(mipmaps) differential: BounceDifferential,
}

// A primitive at one point, in some space.
struct LocalGeometry {
    // A function that is 0 on the surface and grows outwards: its gradient, value and error.
    gradient: vec3f,
    height: f32,
    error: f32,
    // Zero where there is none but the gradient.
    smooth_normal: vec3f,
    // The derivative of that normal, or else of the gradient, by the point.
    @if(mipmaps) curvature: mat3x3f,
    chart: Uv,
    // The corners' colours or materials, and their weights.
    corners: vec3u,
    weights: vec3f,
    // Zeros, unless a mesh has extras. The tangent and the bitangent transform as gradients do.
    second_chart: Uv,
    tangents: mat2x3f,
    transparency: f32,
}

// Where a ray in `direction` starts from an interaction.
fn offset_ray_origin(interaction: SurfaceInteraction, direction: vec3f) -> vec3f {
    let side = select(-interaction.clearance, interaction.clearance, dot(direction, interaction.normal) > 0.0);
    return interaction.point + side * interaction.normal;
}

// The normal that textures have bent, unless it faces away from `wo`.
fn shading_normal(interaction: SurfaceInteraction, wo: vec3f) -> vec3f {
    return select(interaction.normal, interaction.surface.normal, dot(interaction.surface.normal, wo) > 1e-3);
}

fn surface_interaction(origin: vec3f, direction: vec3f, hit: Hit) -> SurfaceInteraction {
    return interaction_for(origin, direction, hit, false);
}

// For a ray that `is_shadow`, only the geometry and the surface's transmission are right.
fn interaction_for(origin: vec3f, direction: vec3f, hit: Hit, is_shadow: bool) -> SurfaceInteraction {
    let rough_point = origin + hit.t * direction;
    var record = load_record(hit.record);
    var local = rough_point;
    @if(instances) let instance = load_record(select(hit.instance, 0u, hit.instance == NONE));
    @if(instances)
    if hit.instance != NONE {
        local = point_into(instance, rough_point);
        if instance.material != NONE {
            record.material = instance.material;
            record.node = instance.node;
        }
    }
    var here: LocalGeometry;
    @if(quads)
    if kind_of(record) == QUAD {
        here = quad_geometry(record, hit.part & 3u, local);
    }
    @if(spheres || cubes || cones || rings || planes || tori || general_quadrics)
    if kind_of(record) < QUAD {
        here = analytic_geometry(record, hit.part & 3u, local);
    }
    @if(instances)
    if hit.instance != NONE {
        here = geometry_out_of(instance, here, rough_point);
    }

    var into_shape: mat3x4f;
    @if(shape_spaces) {
        // A mesh's corners say where its transform is, if a texture needs that.
        let at = select(here.corners.x, 0u, kind_of(record) != QUAD || here.corners.x == NONE || (record.tag & (BLENDED | COLORED)) != 0u);
        into_shape = rows_of(record);
        if kind_of(record) == QUAD {
            into_shape = mat3x4f(detail_floats(at), detail_floats(at + 1u), detail_floats(at + 2u));
        }
        @if(instances)
        if hit.instance != NONE {
            let outer = rows_of(instance);
            into_shape = mat4x4f(outer[0], outer[1], outer[2], vec4f(0.0, 0.0, 0.0, 1.0)) * into_shape;
            if instance.material != NONE && kind_of(record) == QUAD {
                into_shape = outer;
            }
        }
    }

    // One step of Newton's method takes out the error of the ray's length.
    let per_length = inverseSqrt(max(dot(here.gradient, here.gradient), 1e-36));
    let outward = here.gradient * per_length;
    var interaction: SurfaceInteraction;
    interaction.point = rough_point - outward * (here.height * per_length);
    interaction.front = dot(outward, direction) < 0.0;
    interaction.normal = select(-outward, outward, interaction.front);
    interaction.clearance = ROUNDING * (here.error * per_length + 0.25 * largest(abs(rough_point)) + 0.01 * hit.t);
    @if(csg)
    if (hit.part & ON_SOLID) != 0u {
        interaction.front = (hit.part & ENTERS_SOLID) != 0u;
        interaction.clearance *= 4.0;
    }
    interaction.material = record.material;
    interaction.node = record.node;
    interaction.uv = here.chart.uv;

    var normal = interaction.normal;
    @if(attributes) {
        let given = unit(here.smooth_normal);
        let agreement = dot(given, normal);
        normal = select(normal, given * sign(agreement), abs(agreement) > 1e-3);
    }
    var from_behind = !interaction.front;
    // Strauss's model goes by the shading normal alone, which near an outline can face away.
    @if(attributes && strauss && whitted)
    if dot(normal, direction) > 0.0 {
        normal = -normal;
        from_behind = !from_behind;
    }
    var plain = load_surface(record.material, normal);
    @if(blends_materials)
    if (record.tag & BLENDED) != 0u {
        plain = blend_surfaces(here.corners, here.weights, normal);
    }
    @if(vertex_colors)
    if (record.tag & COLORED) != 0u {
        plain.color *= mat3x3f(color_of(here.corners.x), color_of(here.corners.y), color_of(here.corners.z)) * here.weights;
    }
    @if(strauss) {
        plain.flags |= select(0u, BACK_FACE, from_behind);
    }
    var site = ShadingPoint(interaction.point, normal, here.chart.uv, here.chart.u_gradient, here.chart.v_gradient, mat2x2f(), -direction, select(hit.t, 0.0, interaction.front), here.second_chart, mat2x2f(), here.tangents, is_shadow, into_shape);
    @if(mipmaps) {
        @if(whitted) let steps = transfer_differential(ray_differential, direction, hit.t, outward);
        @if(!whitted) let steps = footprint_from_camera(interaction.point, outward);
        site.uv_steps = transpose(mat2x3f(site.u_gradient, site.v_gradient)) * steps;
        @if(second_charts) {
            site.second_steps = transpose(mat2x3f(here.second_chart.u_gradient, here.second_chart.v_gradient)) * steps;
        }
        // Its part along `normal` is its length, with the sign of the side that is seen.
        let scale = dot(select(here.gradient, here.smooth_normal, any(here.smooth_normal != vec3f(0.0))), normal);
        let turn = across_axis(here.curvature * steps, normal) * select(1.0 / scale, 0.0, scale == 0.0);
        interaction.differential = BounceDifferential(steps, turn);
    }
    @if(one_sided_emitters)
    if (plain.flags & ONE_SIDED) != 0u && !interaction.front {
        plain.emission = vec3f(0.0);
    }
    interaction.surface = finish_surface(plain, record.material, site);
    interaction.head_on = interaction.surface;
    interaction.opacity = 1.0;
    @if(closures) {
        // While only u grows, v stays the same.
        let across = cross(unit(here.chart.v_gradient), outward);
        let along = select(across, -across, dot(across, here.chart.u_gradient) < 0.0);
        interaction.tangent = select(along, here.tangents[0], any(here.tangents[0] != vec3f(0.0)));
    }
    @if(schlick || panes) {
        interaction.surface = seen_from(interaction.surface, -direction);
    }
    @if(soft_cutouts) {
        interaction.opacity = opacity_at(record.material, interaction.uv, here.transparency);
        interaction.surface = faded(interaction.surface, interaction.opacity);
    }
    return interaction;
}

fn is_seen(s: Surface, unreflected: bool) -> bool {
    return (s.flags & select(NOT_IN_MIRRORS, NOT_IN_PICTURE, unreflected)) == 0u;
}

// A surface that is hidden from this kind of ray becomes perfectly clear.
fn seen_or_passed(s: Surface, unreflected: bool) -> Surface {
    if is_seen(s, unreflected) {
        return s;
    }
    var clear: Surface;
    clear.normal = s.normal;
    clear.transmission = vec3f(1.0);
    clear.ior = 1.0;
    return clear;
}

// The rows of a transform that a record holds.
fn rows_of(record: Record) -> mat3x4f {
    return mat3x4f(bitcast<vec4f>(record.a), bitcast<vec4f>(record.b), bitcast<vec4f>(record.c));
}

// A surface that covers only a share of the ray. The rest goes straight on, unless the surface is
// glass, which bends it all.
fn faded(whole: Surface, opacity: f32) -> Surface {
    var s = whole;
    s.ambient *= opacity;
    s.diffuse *= opacity;
    s.highlight *= opacity;
    s.mirror *= opacity;
    s.emission *= opacity;
    s.transmission = mix(vec3f(1.0), whole.transmission, opacity);
    if opacity < 1.0 && largest(whole.transmission) <= 0.0 {
        s.ior = 1.0;
        s.roughness = 0.0;
    }
    return s;
}

fn analytic_geometry(record: Record, part: u32, point: vec3f) -> LocalGeometry {
    let p = point_into(record, point);
    let plane = shape_plane(kind_of(record), bitcast<f32>(record.parameter), part, p);
    var here: LocalGeometry;
    here.gradient = plane.xyz;
    here.height = plane.w;
    here.error = 1.0;
    @if(vertex_colors) {
        here.corners.x = record.parameter;
        here.weights.x = 1.0;
    }
    here.chart = shape_chart(kind_of(record), part, p);
    @if(mipmaps) {
        here.curvature = shape_curvature(kind_of(record), part, p, plane.xyz);
    }
    @if(planes)
    if kind_of(record) == PLANE {
        here.gradient = vec3f(0.0, 1.0, 0.0);
        here.height = p.y;
        here.error = 0.0;
        here.chart = shape_chart(RING, part, p);
    }
    @if(tori)
    if kind_of(record) == TORUS {
        here = torus_geometry(bitcast<f32>(record.parameter), p);
    }
    @if(general_quadrics)
    if kind_of(record) == QUADRIC {
        here = quadric_geometry(record, part, p);
    }
    return geometry_out_of(record, here, point);
}

// u goes round as on a cone. v goes round the tube, from the inside and passing underneath.
fn torus_geometry(tube: f32, p: vec3f) -> LocalGeometry {
    let from_axis = max(length(p.xz), 1e-6);
    let out = vec3f(p.x, 0.0, p.z) / from_axis;
    let around = vec3f(out.z, 0.0, -out.x);
    let across = vec2f(from_axis - 1.0, p.y);
    let from_ring = max(length(across), 1e-12);
    var here: LocalGeometry;
    here.gradient = (out * across.x + vec3f(0.0, across.y, 0.0)) / from_ring;
    here.height = from_ring - tube;
    here.error = 2.0 + 2.0 * tube;
    let uv = fract(vec2f(-turns_to(p.xz), 0.5 + turns_to(across)));
    here.chart = Uv(uv, around / (TAU * from_axis), cross(here.gradient, around) / (TAU * from_ring));
    @if(mipmaps) {
        let turn = around / from_axis;
        let ring = mat3x3f(turn * around.x, turn * around.y, turn * around.z);
        here.curvature = (mat3x3f(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0) - ring) * (1.0 / from_ring);
    }
    return here;
}

// u and v are x and y.
fn quadric_geometry(record: Record, part: u32, p: vec3f) -> LocalGeometry {
    let quadric = load_quadric(record);
    var here: LocalGeometry;
    here.chart = Uv(p.xy, vec3f(1.0, 0.0, 0.0), vec3f(0.0, 1.0, 0.0));
    if part == SIDE {
        let squares = squares_of(quadric);
        let gradient = 2.0 * (squares * p) + quadric.linear;
        let per_length = inverseSqrt(max(dot(gradient, gradient), 1e-30));
        let sizes = mat3x3f(abs(squares[0]), abs(squares[1]), abs(squares[2])) * abs(p) + abs(quadric.linear);
        here.gradient = gradient * per_length;
        here.height = (dot(p, squares * p + quadric.linear) + quadric.constant) * per_length;
        here.error = 2.0 * (dot(abs(p), sizes) + abs(quadric.constant)) * per_length;
        @if(mipmaps) {
            here.curvature = squares * (2.0 * per_length);
        }
    } else {
        let is_high = p > 0.5 * (quadric.low + quadric.high);
        let wall = select(quadric.low, quadric.high, is_high);
        here.gradient = vec3f(vec3u(part) == vec3u(FACE_X, FACE_Y, FACE_Z)) * select(vec3f(-1.0), vec3f(1.0), is_high);
        here.height = dot(here.gradient, p - wall);
        here.error = abs(dot(here.gradient, wall));
    }
    return here;
}

// Takes geometry from a record's space to the one in which it lies at `point`.
fn geometry_out_of(record: Record, inner: LocalGeometry, point: vec3f) -> LocalGeometry {
    let m = columns_of(record);
    let terms = abs(point) * mat3x3f(abs(m[0]), abs(m[1]), abs(m[2])) + abs(last_column_of(record));
    var outer = inner;
    outer.gradient = m * inner.gradient;
    outer.error += 0.5 * dot(abs(inner.gradient), terms);
    outer.smooth_normal = m * inner.smooth_normal;
    @if(mipmaps) {
        outer.curvature = m * inner.curvature * transpose(m);
    }
    outer.chart.u_gradient = m * inner.chart.u_gradient;
    outer.chart.v_gradient = m * inner.chart.v_gradient;
    @if(corner_extras) {
        outer.second_chart.u_gradient = m * inner.second_chart.u_gradient;
        outer.second_chart.v_gradient = m * inner.second_chart.v_gradient;
        outer.tangents = m * inner.tangents;
    }
    return outer;
}

fn quad_geometry(record: Record, half: u32, point: vec3f) -> LocalGeometry {
    let abc = columns_of(record);
    let a = abc[0];
    let b = select(abc[1], abc[2], half == 1u);
    let c = select(abc[2], last_column_of(record), half == 1u);
    let across = cross(b - a, c - a);
    // Scaled first, so that the square of a tiny or huge area stays within range.
    let shrink = 1.0 / max(largest(abs(across)), 1e-36);
    var here: LocalGeometry;
    here.gradient = unit(across * shrink);
    here.height = dot(point - a, here.gradient);
    here.error = dot(abs(here.gradient), max(abs(a), max(abs(b), abs(c))));
    @if(attributes)
    if record.parameter != NONE {
        let per_area = shrink / dot(across * shrink, here.gradient);
        let to_b = cross(c - a, here.gradient) * per_area;
        let to_c = cross(here.gradient, b - a) * per_area;
        let bc = saturate(vec2f(dot(point - a, to_b), dot(point - a, to_c)));
        here.weights = vec3f(max(1.0 - bc.x - bc.y, 0.0), bc);
        let at_a = read_corner_attributes(details, record.parameter);
        let at_b = read_corner_attributes(details, record.parameter + 1u + half);
        let at_c = read_corner_attributes(details, record.parameter + 2u + half);
        let normals = mat3x3f(normal_of(at_a.normal), normal_of(at_b.normal), normal_of(at_c.normal));
        here.smooth_normal = normals * here.weights;
        @if(mipmaps) {
            here.curvature = normals * transpose(mat3x3f(-to_b - to_c, to_b, to_c));
        }
        here.chart = triangle_chart(mat3x2f(at_a.uv, at_b.uv, at_c.uv), bc, to_b, to_c);
        here.corners = vec3u(at_a.look, at_b.look, at_c.look);
        @if(corner_extras)
        if (record.tag & EXTENDED) != 0u {
            let of_a = read_corner_extras(details, record.parameter + 4u);
            let of_b = read_corner_extras(details, record.parameter + 5u + half);
            let of_c = read_corner_extras(details, record.parameter + 6u + half);
            here.second_chart = triangle_chart(mat3x2f(of_a.second_uv, of_b.second_uv, of_c.second_uv), bc, to_b, to_c);
            let tangent = mat3x3f(normal_of(of_a.tangent), normal_of(of_b.tangent), normal_of(of_c.tangent)) * here.weights;
            here.tangents = mat2x3f(tangent, sign(of_a.signed_opacity) * cross(here.smooth_normal, tangent));
            here.transparency = dot(2.0 - abs(vec3f(of_a.signed_opacity, of_b.signed_opacity, of_c.signed_opacity)), here.weights);
        }
    }
    return here;
}

// `bc` are the weights of the second and third corners, and `to_b` and `to_c` their gradients.
fn triangle_chart(uvs: mat3x2f, bc: vec2f, to_b: vec3f, to_c: vec3f) -> Uv {
    let along = mat2x2f(uvs[1] - uvs[0], uvs[2] - uvs[0]);
    return Uv(uvs[0] + along * bc, along[0].x * to_b + along[1].x * to_c, along[0].y * to_b + along[1].y * to_c);
}

// Undoes `accel::record::octahedral`.
fn normal_of(word: u32) -> vec3f {
    let xy = vec2f(vec2i(vec2u(word & 0xffffu, word >> 16u))) / 32767.0 - 1.0;
    let z = 1.0 - abs(xy.x) - abs(xy.y);
    let unfolded = xy - sign(xy) * max(-z, 0.0);
    return select(normalize(vec3f(unfolded, z)), vec3f(0.0), word == NONE);
}

fn color_of(word: u32) -> vec3f {
    let root = vec3f(vec3i((vec3u(word) >> vec3u(0u, 10u, 20u)) & vec3u(1023u))) / 1023.0;
    return root * root;
}
