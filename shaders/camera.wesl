// Rays from the camera.

import package::frame::frame;
import package::math::on_circle;
import package::sampler::random4;

struct Ray {
    origin: vec3f,
    direction: vec3f,
}

// `film` runs from (0, 0) at the picture's top left to (1, 1). `u` picks a point of the lens.
fn camera_ray(film: vec2f, u: vec2f) -> Ray {
    let on_plane = frame.corner + film.x * frame.across + film.y * frame.down;
    if frame.orthographic != 0u {
        return Ray(frame.eye + on_plane - frame.pull_back * frame.ahead, frame.ahead);
    }
    @if(lens) {
        let right = normalize(frame.across);
        let disc = frame.lens_radius * sqrt(u.x) * on_circle(u.y);
        let on_lens = disc.x * right + disc.y * cross(right, frame.ahead);
        return Ray(frame.eye + on_lens, normalize((frame.ahead + on_plane) * frame.focus - on_lens));
    }
    @else {
        return Ray(frame.eye, normalize(frame.ahead + on_plane));
    }
}

// The current sample's ray.
fn sample_camera(film: vec2f) -> Ray {
    @if(lens) {
        return camera_ray(film, random4(0u).zw);
    }
    @else {
        return camera_ray(film, vec2f(0.0));
    }
}

// `place` is in pixels from the tile's top left.
fn film_at(place: vec2f) -> vec2f {
    return (vec2f(frame.tile_origin) + place) / vec2f(frame.size);
}
