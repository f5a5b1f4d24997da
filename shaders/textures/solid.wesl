import package::material::Surface;

// `step` is the step's first texel in `shading`, `head` that texel, `point` in the stage's space.
fn apply_solid(s: ptr<function, Surface>, step: u32, head: vec4u, point: vec3f) {}
