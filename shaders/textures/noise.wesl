// Value-gradient noise and Worley's noise. `scene::texture::noise` has their twins on the host.
// Noise always has three channels here, and the compiler drops those that a graph does not read.

import package::frame::shading;
import package::host::{MOST_OCTAVES, NOISE_PERIOD, NOISE_ROW_TEXELS, NoiseRow, read_noise_row};
import package::math::FAR;

// A sum of octaves that is under way. See `scene::texture::Op::Noise`.
struct OctaveSum {
    sum: vec3f,
    point: vec3f,
    weight: f32,
    left: u32,
}

// `octaves` are their count, their gain and their lacunarity.
fn first_octave(point: vec3f, octaves: vec3f) -> OctaveSum {
    return OctaveSum(vec3f(0.0), point, 1.0, clamp(u32(octaves.x), 1u, MOST_OCTAVES));
}

fn add_octave(so_far: OctaveSum, noise: vec3f, octaves: vec3f, absolute: bool, ceiling: f32) -> OctaveSum {
    let folded = clamp(select(noise, abs(noise), absolute), vec3f(-ceiling), vec3f(ceiling));
    return OctaveSum(so_far.sum + so_far.weight * folded, so_far.point * octaves.z, so_far.weight * octaves.y, so_far.left - 1u);
}

fn hashed_octaves(point: vec3f, octaves: vec3f, absolute: bool, ceiling: f32) -> vec3f {
    var state = first_octave(point, octaves);
    // Bound: MOST_OCTAVES.
    loop {
        state = add_octave(state, hashed_noise(state.point), octaves, absolute, ceiling);
        continuing {
            break if state.left == 0u;
        }
    }
    return state.sum;
}

fn tabled_octaves(lattice: vec2u, point: vec3f, octaves: vec3f, absolute: bool, ceiling: f32) -> vec3f {
    var state = first_octave(point, octaves);
    // Bound: MOST_OCTAVES.
    loop {
        state = add_octave(state, tabled_noise(lattice, state.point), octaves, absolute, ceiling);
        continuing {
            break if state.left == 0u;
        }
    }
    return state.sum;
}

fn avalanche(word: u32) -> u32 {
    let once = (word ^ (word >> 16u)) * 0x7feb352du;
    return (once ^ (once >> 15u)) * 0x846ca68bu;
}

fn hash_cell(cell: vec3f) -> u32 {
    let mixed = bitcast<vec3u>(vec3i(cell)) * vec3u(0x8da6b343u, 0xd8163841u, 0xcb1ab31fu);
    return avalanche(mixed.x ^ mixed.y ^ mixed.z ^ 0x9e3779b9u);
}

// The lowest `bits` of each number over 2^bits, by making them the mantissa of a float from 1 to 2. A GPU
// converts integers more slowly than it adds, and one noise needs up to 96 of them.
fn binary_fractions(numbers: vec4u, bits: u32) -> vec4f {
    return bitcast<vec4f>(((numbers << vec4u(23u - bits)) & vec4u(((1u << bits) - 1u) << (23u - bits))) | vec4u(0x3f800000u)) - 1.0;
}

fn byte_fractions(word: u32) -> vec4f {
    return binary_fractions(vec4u(word) >> vec4u(0u, 8u, 16u, 24u), 8u) * (256.0 / 255.0);
}

// Four random numbers in 0..1 for a cell of the integer lattice.
fn cell_fractions(cell: vec3f) -> vec4f {
    return byte_fractions(hash_cell(cell));
}

fn corner_noise(cell: vec3f, near: vec3f, corner: vec3f) -> vec3f {
    let x = hash_cell(cell + corner);
    let y = avalanche(x);
    let weights = vec4f(1.0, 2.0 * (near - corner));
    return weights * mat3x4f(byte_fractions(x) - 0.5, byte_fractions(y) - 0.5, byte_fractions(avalanche(y)) - 0.5);
}

// Three channels, each about -0.5..0.5.
fn hashed_noise(p: vec3f) -> vec3f {
    let cell = floor(p);
    let near = p - cell;
    let ease = near * near * (3.0 - 2.0 * near);
    let o = vec2f(0.0, 1.0);
    let a = mix(corner_noise(cell, near, o.xxx), corner_noise(cell, near, o.yxx), ease.x);
    let b = mix(corner_noise(cell, near, o.xyx), corner_noise(cell, near, o.yyx), ease.x);
    let c = mix(corner_noise(cell, near, o.xxy), corner_noise(cell, near, o.yxy), ease.x);
    let d = mix(corner_noise(cell, near, o.xyy), corner_noise(cell, near, o.yyy), ease.x);
    return mix(mix(a, b, ease.y), mix(c, d, ease.y), ease.z);
}

// Three channels, each about -0.5..0.5 with mean 0. `lattice` is where the rows of a
// `scene::texture::Lattice` start in `shading`, and its shift.
fn tabled_noise(lattice: vec2u, p: vec3f) -> vec3f {
    let table = lattice.x;
    let cell = floor(p);
    let near = p - cell;
    let far = near - 1.0;
    let ease = near * near * (3.0 - 2.0 * near);
    let low = (bitcast<vec3u>(vec3i(cell)) + lattice.y) % NOISE_PERIOD;
    let high = (low + 1u) % NOISE_PERIOD;
    let first = noise_row(table, low.x);
    let x = vec2u(first.shuffled, first.next_shuffled);
    let front = shuffled(table, x ^ vec2u(low.y));
    let back = shuffled(table, x ^ vec2u(high.y));
    let a = noise_edge(table, front ^ vec2u(low.z), near, ease.x);
    let b = noise_edge(table, back ^ vec2u(low.z), vec3f(near.x, far.y, near.z), ease.x);
    let c = noise_edge(table, front ^ vec2u(high.z), vec3f(near.xy, far.z), ease.x);
    let d = noise_edge(table, back ^ vec2u(high.z), vec3f(near.x, far.yz), ease.x);
    return mix(mix(a, b, ease.y), mix(c, d, ease.y), ease.z);
}

fn noise_row(table: u32, index: u32) -> NoiseRow {
    return read_noise_row(shading, table + index * NOISE_ROW_TEXELS);
}

fn shuffled(table: u32, indices: vec2u) -> vec2u {
    return vec2u(noise_row(table, indices.x).shuffled, noise_row(table, indices.y).shuffled);
}

// Blends the two corners of a cell's edge along x.
fn noise_edge(table: u32, corners: vec2u, offset: vec3f, ease: f32) -> vec3f {
    let beyond = offset - vec3f(1.0, 0.0, 0.0);
    return mix(noise_corner(noise_row(table, corners.x), offset), noise_corner(noise_row(table, corners.y), beyond), ease);
}

fn noise_corner(row: NoiseRow, offset: vec3f) -> vec3f {
    return vec4f(0.5, offset) * mat3x4f(value_and_gradient(row.x), value_and_gradient(row.y), value_and_gradient(row.z));
}

fn value_and_gradient(words: vec2u) -> vec4f {
    return 2.0 * binary_fractions(words.xxyy >> vec4u(0u, 16u, 0u, 16u), 16u) - 1.0;
}

// Worley's noise: the distances to the three nearest of one point in each cell, in a p-norm, and
// in w a random number for the nearest.
fn nearest_points(p: vec3f, metric: f32) -> vec4f {
    var nearest = vec4f(FAR);
    // Bound: 27 cells.
    for (var index = 0u; index < 27u; index++) {
        let cell = floor(p) + vec3f(vec3u(index, index / 3u, index / 9u) % 3u) - 1.0;
        let random = cell_fractions(cell);
        let d = dot(pow(max(abs(cell + random.xyz - p), vec3f(1e-9)), vec3f(metric)), vec3f(1.0));
        let sorted = min(nearest.xyz, max(vec3f(d), vec3f(0.0, nearest.xy)));
        nearest = vec4f(sorted, select(nearest.w, random.w, d < nearest.x));
    }
    return vec4f(pow(max(nearest.xyz, vec3f(1e-30)), vec3f(1.0 / metric)), nearest.w);
}
