// Lattice noise with a random value and gradient at each corner, from a hash and no table.

// Four channels at once, each about -0.5..0.5 with mean 0, and uncorrelated with the others.
fn lattice_noise(p: vec3f) -> vec4f {
    let cell = floor(p);
    let near = p - cell;
    let far = near - 1.0;
    let ease = near * near * (3.0 - 2.0 * near);
    let stride = vec3u(0x8da6b343u, 0xd8163841u, 0xcb1ab31fu);
    let low = bitcast<vec3u>(vec3i(cell)) * stride;
    let high = low + stride;
    let a = noise_edge(low.x, high.x, low.y + low.z, near, ease.x);
    let b = noise_edge(low.x, high.x, high.y + low.z, vec3f(near.x, far.y, near.z), ease.x);
    let c = noise_edge(low.x, high.x, low.y + high.z, vec3f(near.xy, far.z), ease.x);
    let d = noise_edge(low.x, high.x, high.y + high.z, vec3f(near.x, far.yz), ease.x);
    return mix(mix(a, b, ease.y), mix(c, d, ease.y), ease.z) / 128.0;
}

// Blends the two corners of a cell's edge along x.
fn noise_edge(low: u32, high: u32, row: u32, offset: vec3f, ease: f32) -> vec4f {
    let beyond = offset - vec3f(1.0, 0.0, 0.0);
    return mix(noise_corner(low + row, offset), noise_corner(high + row, beyond), ease);
}

// The product of a random quaternion and (offset, 1/2). Its four rows are orthogonal, so one hash
// serves as a value and a gradient for all four channels.
fn noise_corner(key: u32, offset: vec3f) -> vec4f {
    var h = (key ^ (key >> 16u) ^ 0x5bd1e995u) * 0x7feb352du;
    h = (h ^ (h >> 15u)) * 0x846ca68bu;
    h ^= h >> 16u;
    let q = vec4f(vec4i((vec4u(h) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u))) - 127.5;
    return vec4f(0.5 * q.xyz + q.w * offset + cross(q.xyz, offset), 0.5 * q.w - dot(q.xyz, offset));
}
