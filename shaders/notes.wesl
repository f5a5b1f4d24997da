// What ray mode writes down as it goes, under the `explain` flag. `render::explain` reads it.

import package::host::{LightNote, NONE, PixelNote, RayNote};
import package::lights::LightSample;
import package::trace::bvh::Hit;
import package::trace::interaction::SurfaceInteraction;

@group(0) @binding(18) var<storage, read_write> pixel_note: PixelNote;
@group(0) @binding(19) var<storage, read_write> ray_notes: array<RayNote>;
@group(0) @binding(20) var<storage, read_write> light_notes: array<LightNote>;

// The ray in hand, and the point of a light that is being tried at its end.
var<private> ray_note: RayNote;
var<private> light_note: LightNote;

fn note_ray(origin: vec3f, direction: vec3f, weight: vec3f, depth: u32) {
    ray_note = RayNote();
    ray_note.origin = origin;
    ray_note.direction = direction;
    ray_note.weight = weight;
    ray_note.depth = depth;
    ray_note.record = NONE;
    ray_note.image = NONE;
    ray_note.transmittance = vec4f(1.0);
}

fn note_segment(transmittance: vec3f, fog: vec3f) {
    ray_note.fog += vec4f(ray_note.transmittance.rgb * fog, 0.0);
    ray_note.transmittance *= vec4f(transmittance, 0.0);
}

fn note_texel(image: vec3u, uv: vec2f, level: f32, color: vec3f) {
    // A surface after the ray's own is glass that a shadow ray passes.
    if ray_note.record == NONE {
        ray_note.image = image.x;
        ray_note.texel_place = vec2f(fract(uv.x), 1.0 - fract(uv.y)) * vec2f(image.yz);
        ray_note.mip_level = level;
        ray_note.texel = color;
    }
}

fn note_hit(hit: Hit, interaction: SurfaceInteraction) {
    ray_note.t = hit.t;
    ray_note.record = hit.record;
    ray_note.instance = hit.instance;
    ray_note.part = hit.part;
    ray_note.point = interaction.point;
    ray_note.front = u32(interaction.front);
    ray_note.material = interaction.material;
    ray_note.uv = interaction.uv;
    ray_note.normal = interaction.surface.normal;
    ray_note.diffuse = interaction.surface.diffuse;
    ray_note.specular = interaction.surface.highlight;
    ray_note.shininess = interaction.surface.shininess;
}

fn note_background(background: vec3f) {
    ray_note.background = background;
}

fn note_unlit(ambient: vec3f, emission: vec3f) {
    ray_note.ambient = ambient;
    ray_note.emission = emission;
}

fn note_bounce(mirrored: vec3f, total_reflection: bool) {
    ray_note.mirrored = mirrored;
    ray_note.total_reflection = u32(total_reflection);
}

// Notes that do not fit are only counted.
fn file_ray_note() {
    if pixel_note.rays < arrayLength(&ray_notes) {
        ray_notes[pixel_note.rays] = ray_note;
    }
    pixel_note.rays++;
}

fn begin_light_note(light: u32, points: u32) {
    light_note = LightNote();
    light_note.ray = pixel_note.rays;
    light_note.light = light;
    light_note.points = points;
    light_note.falloff = 1.0;
    light_note.spot = 1.0;
    light_note.passes = vec3f(1.0);
    light_note.record = NONE;
}

fn note_falloff(falloff: f32) {
    light_note.falloff = falloff;
}

fn note_spot(share: f32) {
    light_note.spot = share;
}

fn note_diffuse(n_dot_l: f32, share: vec3f) {
    light_note.n_dot_l = n_dot_l;
    light_note.diffuse = share;
}

fn note_specular(r_dot_v: f32, share: vec3f) {
    light_note.r_dot_v = r_dot_v;
    light_note.specular = share;
}

fn note_blocker(hit: Hit, origin: vec3f, direction: vec3f) {
    if hit.record != NONE {
        light_note.record = hit.record;
        light_note.instance = hit.instance;
        light_note.part = hit.part;
        light_note.blocked_at = origin + hit.t * direction;
    }
}

fn note_shadow(origin: vec3f, passes: vec3f) {
    light_note.shadowed = 1u;
    light_note.shadow_origin = origin;
    light_note.passes = passes;
}

fn file_light_note(arriving: LightSample) {
    light_note.direction = arriving.direction;
    light_note.distance = arriving.distance;
    light_note.arriving = arriving.color;
    if pixel_note.lights < arrayLength(&light_notes) {
        light_notes[pixel_note.lights] = light_note;
    }
    pixel_note.lights++;
}
