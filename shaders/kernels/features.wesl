// What a kind of scene tells about a place on the film, besides its light.

// For the denoiser. Its depth and normal are zero where nothing is hit.
struct Guide {
    albedo: vec3f,
    // 1 where the camera ray hits something.
    coverage: f32,
    normal: vec3f,
    depth: f32,
}

// For picking. Twin: `trace::Sighting`.
struct Sighting {
    point: vec3f,
    // NONE where nothing is hit.
    material: u32,
    // Outward.
    normal: vec3f,
    part: u32,
    uv: vec2f,
    record: u32,
    instance: u32,
}
