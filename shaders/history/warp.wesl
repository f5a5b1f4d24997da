// Finds each pixel in the previous view's picture, unless its surface was hidden there.

import package::band::pixel_in_band;
import package::camera::{Ray, camera_ray, film_at};
import package::frame::frame;
import package::host::{Frame, HistoryPass};
import package::receipt::sign_receipt;

@group(0) @binding(16) var<uniform> history_pass: HistoryPass;
@group(0) @binding(17) var<uniform> old_frame: Frame;
@group(0) @binding(18) var geometries: texture_2d<f32>;
@group(0) @binding(19) var albedos: texture_2d<f32>;
@group(0) @binding(20) var old_colors: texture_2d<f32>;
@group(0) @binding(21) var old_albedos: texture_2d<f32>;
@group(0) @binding(22) var old_geometries: texture_2d<f32>;
// As `blend.wesl` leaves them. A picture that had no history has only the first channel.
@group(0) @binding(23) var old_variances: texture_2d<f32>;
// The colour, and the samples that it counts for.
@group(0) @binding(24) var warped_color_out: texture_storage_2d<rgba32float, write>;
// The albedo, and the variance of one sample's luminance.
@group(0) @binding(25) var warped_albedo_out: texture_storage_2d<rgba32float, write>;

// The depth of the background.
const HORIZON = 1e15;
// The error that each move adds, as a share of one sample's variance: a Kalman filter's process
// noise. A long drag then keeps about 8 samples, since more would lag behind a highlight.
const MOVE_ERROR = 1.0 / 64.0;
// And where two surfaces slide a pixel or more past each other. It keeps edges from smearing.
const EDGE_ERROR = 0.12;

struct Nearest {
    pixel: vec2i,
    normal: vec3f,
    depth: f32,
    // The greatest depth among the same pixels.
    farthest: f32,
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
    sign_receipt(lane);
    let here = pixel_in_band(id);
    if any(here >= frame.size) {
        return;
    }
    let pixel = vec2i(here);
    let size = vec2f(frame.size);
    let old_size = vec2f(old_frame.size);
    let nearest = nearest_around(geometries, albedos, frame.size, pixel);
    let ray = ray_through(nearest.pixel);
    let near = in_old_view(ray, nearest.depth);
    // On a slope, the depth changes within the pixels that are searched.
    let pixel_width = length(frame.down) / min(size.y, old_size.y) * select(nearest.depth, 1.0, frame.orthographic != 0u);
    let slope = 1.0 / max(abs(dot(nearest.normal, ray.direction)), 0.1);
    let tolerance = 0.005 * near.z + 3.0 * slope * pixel_width;

    // An edge moves with the nearer of its two surfaces, and so does the pixel beyond it.
    let depth = depth_of(textureLoad(geometries, pixel, 0), textureLoad(albedos, pixel, 0).a);
    let is_beyond = depth > max(mix(nearest.depth, nearest.farthest, 0.6), nearest.depth * 1.005 + 3.0 * pixel_width);
    let anchor = select(in_old_view(ray_through(pixel), depth).xy, near.xy, is_beyond);
    let film = anchor + select(vec2f(0.0), vec2f(pixel - nearest.pixel) / size, is_beyond);
    let place = saturate(film) * old_size - 0.5;
    let found = nearest_around(old_geometries, old_albedos, old_frame.size, vec2i(saturate(anchor) * old_size));
    let valid = abs(found.depth - near.z) < tolerance && all(film == saturate(film));

    let noise = texel_inside(old_variances, old_frame.size, vec2i(round(place)));
    let samples = history_pass.old_spp + noise.y;
    // A coarser picture's samples are shared among the pixels that one of its own covers.
    let share = min(old_size.y / size.y, 1.0);
    let slide = min(length((in_old_view(ray, nearest.farthest).xy - near.xy) * size), 1.0);
    let worth = select(0.0, share * share / (1.0 / samples + MOVE_ERROR + EDGE_ERROR * slide * slide), valid);
    textureStore(warped_color_out, here, vec4f(catmull_rom(old_colors, place), worth));
    textureStore(warped_albedo_out, here, vec4f(catmull_rom(old_albedos, place), select(noise.x * samples, noise.z, noise.y > 0.0)));
}

// A picture is the top left corner of its textures.
fn texel_inside(picture: texture_2d<f32>, size: vec2u, pixel: vec2i) -> vec4f {
    return textureLoad(picture, clamp(pixel, vec2i(0), vec2i(size) - 1), 0);
}

// The mean over the samples that hit something.
fn depth_of(aov: vec4f, covered: f32) -> f32 {
    return select(HORIZON, aov.w / max(covered, 0.01), covered > 0.01);
}

// Of a pixel and its eight neighbours.
fn nearest_around(aovs: texture_2d<f32>, coverages: texture_2d<f32>, size: vec2u, center: vec2i) -> Nearest {
    var nearest = Nearest(center, vec3f(0.0), HORIZON, 0.0);
    for (var tap = 0; tap < 9; tap++) {
        let pixel = center + vec2i(tap % 3, tap / 3) - 1;
        let aov = texel_inside(aovs, size, pixel);
        let depth = depth_of(aov, texel_inside(coverages, size, pixel).a);
        if depth < nearest.depth {
            nearest = Nearest(pixel, aov.xyz, depth, nearest.farthest);
        }
        nearest.farthest = max(nearest.farthest, depth);
    }
    return nearest;
}

fn ray_through(pixel: vec2i) -> Ray {
    return camera_ray(film_at(vec2f(pixel) + 0.5), vec2f(0.0));
}

// For a point of a ray, its place on the old camera's film and its depth there.
fn in_old_view(ray: Ray, depth: f32) -> vec3f {
    let offset = ray.origin - old_frame.eye + depth * ray.direction;
    let ahead = dot(offset, old_frame.ahead);
    let parallel = old_frame.orthographic != 0u;
    if !parallel && ahead <= 0.0 {
        return vec3f(-1.0);
    }
    let on_plane = offset / select(ahead, 1.0, parallel) - old_frame.corner;
    // The film's edges need not be at right angles.
    let normals = mat2x3f(cross(old_frame.down, old_frame.ahead), cross(old_frame.ahead, old_frame.across));
    let film = on_plane * normals / dot(old_frame.across, normals[0]);
    return vec3f(film, select(length(offset), ahead + old_frame.pull_back, parallel));
}

// Bilinear resampling would blur a little more with every frame. The result is kept within the
// four nearest texels, or it would ring.
fn catmull_rom(picture: texture_2d<f32>, place: vec2f) -> vec3f {
    let corner = vec2i(floor(place));
    let across = catmull_rom_weights(fract(place.x));
    let down = catmull_rom_weights(fract(place.y));
    var sum = vec3f(0.0);
    var least = vec3f(1e30);
    var most = vec3f(-1e30);
    for (var tap = 0; tap < 16; tap++) {
        let step = vec2i(tap % 4, tap / 4);
        let color = texel_inside(picture, old_frame.size, corner + step - 1).rgb;
        sum += across[step.x] * down[step.y] * color;
        if all(step == clamp(step, vec2i(1), vec2i(2))) {
            least = min(least, color);
            most = max(most, color);
        }
    }
    return clamp(sum, least, most);
}

fn catmull_rom_weights(t: f32) -> vec4f {
    return ((vec4f(-0.5, 1.5, -1.5, 0.5) * t + vec4f(1.0, -2.5, 2.0, -0.5)) * t + vec4f(-0.5, 0.0, 0.5, 0.0)) * t
        + vec4f(0.0, 1.0, 0.0, 0.0);
}
