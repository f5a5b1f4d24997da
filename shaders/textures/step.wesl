// One solid texture, as it is stored and as it meets a point. Twin: `render::patterns`.

import package::frame::{shading_floats, shading_words};
import package::math::{largest, unit};

const CHECKERS = 2u;
const BLOTCH = 3u;
const IMAGE_MAP = 4u;
const GLOSS = 5u;
// These multiply the colour.
const MARBLE = 6u;
const FBM = 7u;
const WOOD = 8u;
const BOZO = 9u;
const SPOTTED = 10u;
const AGATE = 11u;
const GRANITE = 12u;
const GRADIENT = 13u;
// These bend the normal.
const BUMP = 14u;
const FBM_BUMP = 15u;
const ROUND = 16u;
const RIPPLES = 17u;
const WAVES = 18u;
const DENTS = 19u;
const WRINKLES = 20u;
const BUMP3 = 21u;

struct SolidStep {
    kind: u32,
    // The other material, or an image map's two axes and whether it shows once, a byte each.
    word: u32,
    // How often noise is looked up.
    taps: u32,
    gain: f32,
    lacunarity: f32,
    // The pattern's own numbers.
    own: vec3f,
    // The turbulence, or how far the normal is bent.
    amount: f32,
    // A colour map or an image, as `image_color` takes it; of width 0 if there is none.
    image: vec3u,
    // In the pattern's space.
    point: vec3f,
    // Takes directions from the pattern's space to the world, without its overall scale.
    turn: mat3x3f,
}

fn load_solid_step(at: u32, head: vec4u, point: vec3f, normal: vec3f) -> SolidStep {
    let rows = mat3x4f(shading_floats(at + 1u), shading_floats(at + 2u), shading_floats(at + 3u));
    let own = shading_floats(at + 4u);
    let octaves = shading_floats(at + 5u);
    let turn = mat3x3f(rows[0].xyz, rows[1].xyz, rows[2].xyz) * octaves.z;
    // A floor at y = 0 lies just where checkers change. Looking a hair below the surface keeps
    // rounding from picking the side.
    let on = vec4f(point, 1.0) * rows;
    let below = on - (2e-4 + 1e-5 * largest(abs(on))) * unit(normal * turn);
    let image = shading_words(at + 6u).xyz;
    return SolidStep(head.x, head.z, head.w, octaves.x, octaves.y, own.xyz, own.w, image, below, turn);
}
