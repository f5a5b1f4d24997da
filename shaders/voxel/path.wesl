struct Path {
    radiance: vec3f,
    alpha: f32,
    alive: bool,
}

fn path_start(film: vec2f) -> Path {
    return Path(vec3f(film, 0.0), 1.0, true);
}

fn path_step(path: ptr<function, Path>) {
    (*path).alive = false;
}
