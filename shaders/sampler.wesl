// The random numbers that a path function draws, four to a group. The first two of group 0
// place the sample on the film, so path functions start at the third.

@if(chains) import package::metropolis::chain::proposed;

var<private> sample_index: u32;
var<private> sample_seed: u32;

// Chooses the `index`th sample of the sequence that `seed` scrambles.
fn begin_sample(seed: u32, index: u32) {
    sample_seed = seed;
    sample_index = index;
}

// In [0, 1).
fn random4(group: u32) -> vec4f {
    @if(chains) {
        return fractions(proposed(group));
    }
    @else {
        return fractions(vec4u(sobol_pair(sample_index, 2u * group), sobol_pair(sample_index, 2u * group + 1u)));
    }
}

// The same numbers, one at a time.
fn random(dimension: u32) -> f32 {
    @if(chains) let four = proposed(dimension / 4u);
    @if(chains) let pair = select(four.xy, four.zw, (dimension & 2u) != 0u);
    @if(!chains) let pair = sobol_pair(sample_index, dimension / 2u);
    return fractions(vec4u(select(pair.x, pair.y, (dimension & 1u) != 0u))).x;
}

fn fractions(bits: vec4u) -> vec4f {
    return vec4f(vec4i(bits >> vec4u(8u))) * (1.0 / 16777216.0);
}

// The first two Sobol dimensions, Owen-scrambled. Each pair of dimensions takes the points in
// an order of its own, which makes the pairs independent (Burley 2020).
fn sobol_pair(index: u32, pair: u32) -> vec2u {
    let seed = hash(sample_seed + pair * 0x9e3779b9u);
    let x = reverseBits(scramble(reverseBits(index), seed));
    // The second dimension's matrix is Pascal's triangle modulo 2.
    var y = x;
    y ^= (y >> 1u) & 0x55555555u;
    y ^= (y >> 2u) & 0x33333333u;
    y ^= (y >> 4u) & 0x0f0f0f0fu;
    y ^= (y >> 8u) & 0x00ff00ffu;
    y ^= y >> 16u;
    let second_seed = hash(seed);
    return reverseBits(vec2u(scramble(x, second_seed), scramble(y, hash(second_seed + 1u))));
}

// A permutation in which each bit depends only on those below it: an Owen scramble of the
// reversed bits. The constants are Vegdahl's.
fn scramble(bits: u32, seed: u32) -> u32 {
    var x = bits;
    x ^= x * 0x3d20adeau;
    x += seed;
    x *= (seed >> 16u) | 1u;
    x ^= x * 0x05526c56u;
    return x ^ (x * 0x53a22864u);
}

// The constants are Wellons's.
fn hash(value: u32) -> u32 {
    var x = value;
    x = (x ^ (x >> 16u)) * 0x21f0aaadu;
    x = (x ^ (x >> 15u)) * 0x735a2d97u;
    return x ^ (x >> 15u);
}

// Four words from four (pcg4d: Jarzynski and Olano 2020).
fn hash4(value: vec4u) -> vec4u {
    let v = stir(value * 1664525u + 1013904223u);
    return stir(v ^ (v >> vec4u(16u)));
}

fn stir(value: vec4u) -> vec4u {
    var v = value;
    v.x += v.y * v.w;
    v.y += v.z * v.x;
    v.z += v.x * v.y;
    v.w += v.y * v.z;
    return v;
}
