import package::kernels::features::{Guide, Sighting};

fn guide_at(film: vec2f) -> Guide {
    return Guide();
}

fn sighting_at(film: vec2f) -> Sighting {
    return Sighting();
}
